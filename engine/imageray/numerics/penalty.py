"""Quadratic penalties on an array, made of small stencils."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations_with_replacement
from typing import TYPE_CHECKING, Any

import numpy as np

from imageray.arrays import Floats, Integers
from imageray.numerics.cholesky import Cholesky
from imageray.numerics.envelope import Envelope
from imageray.numerics.kernels import lean
from imageray.numerics.symmetric import Symmetric

if TYPE_CHECKING:
    from scipy.sparse import csr_array

WeightedStencil = tuple[Floats, float | Floats]


@dataclass(frozen=True, eq=False)
class Penalty:
    """The sum of weight x (stencil applied)^2, over every place where each stencil fits in `shape`."""

    shape: tuple[int, ...]
    stencils: tuple[WeightedStencil, ...]

    def lengthened(self, size: int) -> Penalty:
        """The same, on an array whose last axis goes on to this size. Weights must be arrays along it."""
        if not (added := size - self.shape[-1]):
            return self
        stencils = (
            (stencil, np.pad(w, [(0, 0)] * (np.ndim(w) - 1) + [(0, added)])) for stencil, w in self.stencils
        )
        return Penalty((*self.shape[:-1], size), tuple(stencils))

    @property
    def reach(self) -> int:
        """How many coefficients it bears on."""
        return int(np.count_nonzero(self.diagonals[0]))

    @cached_property
    def diagonals(self) -> dict[int, Floats]:
        """The few diagonals of the form's matrix, by offset."""
        diagonals: dict[int, Floats] = {}
        for stencil, weight in self.stencils:
            taps = list(np.ndindex(stencil.shape))
            for first, second in combinations_with_replacement(taps, 2):
                offset = np.ravel_multi_index(second, self.shape) - np.ravel_multi_index(first, self.shape)
                diagonal = diagonals.setdefault(int(offset), np.zeros(self.shape))
                diagonal[_under(self.shape, stencil.shape, first)] += weight * (
                    stencil[first] * stencil[second]
                )
        return {offset: diagonal.ravel() for offset, diagonal in diagonals.items()}

    @cached_property
    def matrix(self) -> csr_array[np.float64]:
        from scipy.sparse import diags_array  # slow to import

        size, above = math.prod(self.shape), [offset for offset in self.diagonals if offset]
        offsets = [0, *above, *(-offset for offset in above)]
        diagonals: list[Any] = [self.diagonals[abs(offset)][: size - abs(offset)] for offset in offsets]
        return diags_array(diagonals, offsets=offsets, dtype=np.float64).tocsr()

    def times(self, coefficients: Floats) -> Floats:
        """Differences are taken first: the matrix's large entries would cancel, and leave mostly rounding."""
        return self._spread(
            [weight * self._applied(stencil, coefficients) for stencil, weight in self.stencils]
        )

    def add_times(self, vectors: Floats, weight: float, products: Floats) -> None:
        """Add to `products` the matrix times each row of `vectors`: quick, but less exact."""
        for offset, diagonal in self.diagonals.items():
            _add_diagonal_times(offset, diagonal, weight, vectors, products)

    def energy(self, coefficients: Floats) -> float:
        return sum(
            float((weight * self._applied(stencil, coefficients) ** 2).sum())
            for stencil, weight in self.stencils
        )

    def _applied(self, stencil: Floats, coefficients: Floats) -> Floats:
        applied = np.zeros(np.subtract(self.shape, stencil.shape) + 1)
        for tap in np.ndindex(stencil.shape):
            applied += stencil[tap] * coefficients[_under(self.shape, stencil.shape, tap)]
        return applied

    def _spread(self, values: Sequence[Floats]) -> Floats:
        """The adjoint of applying every stencil."""
        total = np.zeros(self.shape)
        for (stencil, _), own in zip(self.stencils, values, strict=True):
            for tap in np.ndindex(stencil.shape):
                total[_under(self.shape, stencil.shape, tap)] += stencil[tap] * own
        return total.ravel()

    def add_to(self, matrix: Symmetric, weight: float = 1.0) -> None:
        unknowns, others, values = self._entries
        matrix.add(unknowns, others, weight * values)

    @cached_property
    def _entries(self) -> tuple[Integers, Integers, Floats]:
        offsets, diagonals = np.array(list(self.diagonals)), np.array(list(self.diagonals.values()))
        which, unknowns = np.nonzero(diagonals)
        return unknowns, unknowns + offsets[which], diagonals[which, unknowns]

    @cached_property
    def log_determinant(self) -> float:
        """Of a line's form."""
        matrix, own = Symmetric.normal_of(Envelope.of(self.shape)), self.diagonals[0]
        self.add_to(matrix)
        every = np.arange(len(own))
        # The form ignores a constant, which the first of these pins down.
        matrix.add(every, every, np.where(own == 0, 1.0, own * (every == 0)))
        return Cholesky.of(matrix).log_determinant


@lean
def _add_diagonal_times(
    offset: int, diagonal: Floats, weight: float, vectors: Floats, products: Floats
) -> None:
    """Of one diagonal, and of its mirror image below the main one."""
    count = len(diagonal) - offset
    for index in range(len(vectors)):
        vector, product = vectors[index], products[index]
        later, lower = vector[offset:], product[offset:]
        for row in range(count):
            product[row] += weight * diagonal[row] * later[row]
        for row in range(count if offset else 0):
            lower[row] += weight * diagonal[row] * vector[row]


@lru_cache(maxsize=1024)
def _under(shape: tuple[int, ...], stencil: tuple[int, ...], tap: tuple[int, ...]) -> tuple[slice, ...]:
    """The coefficients that one tap of a stencil covers, over every place where the stencil fits."""
    return tuple(
        slice(first, first + size - reach + 1) for first, size, reach in zip(tap, shape, stencil, strict=True)
    )
