"""A line's normal equations. Only nearby knots are coupled, so a sparse Cholesky factor solves them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from threading import Lock
from typing import TYPE_CHECKING

import numpy as np

from imageray.arrays import Floats, Integers
from imageray.errors import ImageRayError
from imageray.numerics.cholesky import Cholesky
from imageray.numerics.envelope import Envelope
from imageray.numerics.kernels import in_chunks
from imageray.numerics.lanes import TILE
from imageray.numerics.splines import AT_KNOT
from imageray.numerics.symmetric import Symmetric
from imageray.progress import Progress
from imageray.solvers.fit.equations.covariance import Covariance, ModelInverse, between_rows
from imageray.solvers.fit.equations.normal import Normal
from imageray.solvers.fit.equations.parts import WeightedPenalties

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from imageray.numerics.separable import LateralForm

_MOST_ENTRIES = 400_000_000
_MOST_HALVES = 10_000_000  # numbers
_ENTRIES_AT_ONCE = 500_000


class DirectNormal(Normal):
    _kept: Symmetric | None = None

    def keep_matrix(self) -> None:
        """For trying several penalties. Otherwise the factor takes the matrix's memory."""
        self._kept = self._kept or self.matrix()

    def matrix(self) -> Symmetric:
        """Of the rows, over the model's own parameters. The caller may overwrite it."""
        if self._kept:
            return self._kept.copy()
        size = math.prod(self.shape)
        jacobians = [own for jacobian in self.jacobians if (own := jacobian.before(size))]
        shape = self.shape
        if self.basis is not None:
            from imageray.solvers.fit.equations.reduced import reduced_rows  # SciPy is slow to import

            jacobians, shape = (
                [reduced_rows(own, self.basis) for own in jacobians],
                (shape[0], self.basis.shape[1]),
            )
        envelope = Envelope.of(shape, [(jacobian.unknowns, jacobian.first) for jacobian in jacobians])
        check_size(math.prod(shape), envelope.entries // envelope.slots)
        return Symmetric.normal_of(envelope, jacobians, self.progress)

    def model_inverse(self, penalties: WeightedPenalties) -> ModelInverse:
        matrix = self.matrix()
        if self.basis is None:
            for penalty, weight in penalties:
                penalty.add_to(matrix, weight)
            return Factored(Cholesky.of(matrix, self.progress), self.shape[1], self.progress)
        from imageray.solvers.fit.equations.reduced import Expanded, add_reduced

        for penalty, weight in penalties:
            add_reduced(penalty, weight, self.basis, matrix)
        inner = Factored(Cholesky.of(matrix, self.progress), self.basis.shape[1], self.progress)
        return Expanded(inner, self.basis)

    def solve_columns(
        self, penalties: WeightedPenalties, covariance: Covariance, rhs: Floats, tolerance: float
    ) -> Floats:
        return covariance.times(rhs)


class Factored:
    """A `ModelInverse`, for columns of `depths` parameters."""

    def __init__(self, factor: Cholesky, depths: int, progress: Progress) -> None:
        self.factor, self.depths, self.progress = factor, depths, progress
        self._lock = Lock()
        self._inverse: Symmetric | None = None

    @property
    def size(self) -> int:
        return len(self.factor.envelope.slot)

    def times(self, columns: Floats) -> Floats:
        def some(first: int, stop: int) -> Floats:
            return self.factor.from_halves(self.factor.halves(columns[:, first:stop].T))

        return np.hstack(in_chunks(some, columns.shape[1], TILE))

    def of_rows(self, rows: csr_array[np.float64], progress: Progress) -> Floats:
        """From their halves, if there is room for all: a well's is zero up to its own stretch of line."""
        if math.prod(rows.shape) > _MOST_HALVES:
            return between_rows(rows, self.times, progress)
        parts = in_chunks(
            lambda i, j: self.factor.halves(rows[i:j].toarray()), rows.shape[0], 2 * TILE, progress
        )
        halves = np.concatenate(parts)
        return halves @ halves.T

    def prepare(self) -> None:
        with self._lock:
            self._inverse = self._inverse or self.factor.invert(self.progress)

    def row_traces(self, form: LateralForm, rows: Floats) -> Floats:
        (one, other, weights), felt = form.upper, np.asarray(rows.any(axis=0))  # few, for delta
        total = self._inverted.sum_of_blocks(one, other, weights * (1 + (one < other)), felt)
        return np.asarray((rows[:, felt] @ total * rows[:, felt]).sum(1))

    def knot_covariances(self) -> Iterator[Floats]:
        for knots in self._batches(np.arange(self.size // self.depths - 2)):
            total = sum(
                AT_KNOT[i] * AT_KNOT[j] * (1 + (i < j)) * self._between(knots + i, knots + j)
                for i in range(3)
                for j in range(i, 3)
            )
            yield (total + np.swapaxes(total, 1, 2)) / 2

    def draws(self, random: np.random.Generator, count: int) -> Floats:
        noise = random.standard_normal((count, self.factor.envelope.slots))
        return self.factor.from_halves(noise)

    @property
    def _inverted(self) -> Symmetric:
        self.prepare()
        assert self._inverse
        return self._inverse

    def _between(self, columns: Integers, others: Integers) -> Floats:
        return self._inverted.blocks(columns, others, self.depths)

    def _batches(self, indices: Integers) -> list[Integers]:
        return np.array_split(indices, len(indices) * self.depths**2 // _ENTRIES_AT_ONCE + 1)


def check_size(unknowns: int, bands: int) -> None:
    if unknowns * bands > _MOST_ENTRIES:
        raise ImageRayError(
            f"A fit with {unknowns:,} knots would need too much memory. Set the knots further apart.",
            "knot_spacing",
        )
