"""The normal matrix H of one step: the J'J of all the rows, with any penalties added."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import TYPE_CHECKING

import numpy as np

from imageray.arrays import Floats
from imageray.numerics.conjugate_gradients import Operator
from imageray.numerics.jacobian import ABREAST, Jacobian
from imageray.numerics.kernels import together
from imageray.numerics.penalty import Penalty
from imageray.progress import Progress
from imageray.solvers.fit.equations.covariance import Covariance, ModelInverse
from imageray.solvers.fit.equations.parts import WeightedPenalties

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_PARTIAL_SUMS = 4  # of each product, whatever the number of cores, so that its rounding is the same


class Normal:
    """`shape` is that of the model's parameters, and `size` counts those of added blocks too.

    With a `basis`, the equations are `reduced` to the ways in which a column may change.
    """

    #: Whether the last solve ran out of iterations.
    fell_short = False

    def __init__(
        self,
        jacobians: Sequence[Jacobian],
        shape: tuple[int, ...],
        size: int,
        progress: Progress,
        basis: Floats | None = None,
    ) -> None:
        self.basis = basis
        self.jacobians, self.shape, self.size, self.progress = jacobians, shape, size, progress
        self._last: tuple[WeightedPenalties, ModelInverse] | None = None
        self._covariance: Covariance | None = None

    def model_inverse(self, penalties: WeightedPenalties) -> ModelInverse:
        raise NotImplementedError

    def solve(self, penalties: WeightedPenalties, covariance: Covariance, rhs: Floats) -> Floats:
        """With the exact rows that `covariance` has."""
        return self.solve_columns(penalties, covariance, rhs[:, None], 0.0)[:, 0]

    def solve_columns(
        self, penalties: WeightedPenalties, covariance: Covariance, rhs: Floats, tolerance: float
    ) -> Floats:
        raise NotImplementedError

    def inverse(self, penalties: WeightedPenalties) -> ModelInverse:
        """The last one is kept, and so is its `covariance`, since several things are asked of them."""
        if self._last is None or self._last[0] != penalties:
            self._last = self._covariance = None  # to free their memory first
            self._last = penalties, self.model_inverse(penalties)
        return self._last[1]

    def covariance(self, penalties: WeightedPenalties) -> Covariance:
        inverse = self.inverse(penalties)
        if self._covariance is None:
            self._covariance = Covariance.of(
                inverse, self.size, lambda columns: self.operator(penalties)(columns), self.progress
            )
        return self._covariance

    def operator(self, penalties: WeightedPenalties, exact: csr_array[np.float64] | None = None) -> Operator:
        """H times columns. Each core takes some of the Jacobians and some of the penalties."""
        earth = math.prod(self.shape)
        stencils = [(own, weight) for own, weight in penalties if isinstance(own, Penalty)]
        _ = [own.diagonals for own, _ in stencils]  # before two threads ask for them

        def of_separables(columns: Floats) -> Floats:
            total = np.zeros(columns.shape)
            for own, weight in penalties:
                if not isinstance(own, Penalty):
                    own.add_times(columns, weight, total)
            return total if exact is None else total + exact.T @ (exact @ columns)

        def of_stencils(columns: Floats) -> Floats:
            vectors, products = np.ascontiguousarray(columns.T), np.zeros(columns.T.shape)
            for own, weight in stencils:
                own.add_times(vectors, weight, products)
            return products.T

        def times(columns: Floats) -> Floats:
            jacobians = self.jacobians
            if not columns[:earth].any():  # as when added blocks are first moved, which few rows feel
                jacobians = [own for own in jacobians if (own.unknowns >= earth).any()]
            parts: list[Callable[[], Floats]] = [partial(of_separables, columns)]
            if stencils:
                parts.append(partial(of_stencils, columns))
            return reduce(operator.iadd, together(*parts, *_rows_times(jacobians, columns)))

        return times


def _rows_times(jacobians: Sequence[Jacobian], columns: Floats) -> list[Callable[[], Floats]]:
    """The parts of J'J times them. A survey's are single precision, and a few are faster side by side."""
    size, count = columns.shape
    is_abreast = bool(jacobians) and jacobians[0].entries.dtype == np.float32 and 3 < count <= ABREAST
    if is_abreast:
        packed: Floats = np.zeros((size, ABREAST), np.float32)
        packed[:, :count] = columns
    else:
        packed = np.ascontiguousarray(columns.T)

    def part(first: int) -> Floats:
        products = np.zeros_like(packed)
        for own in jacobians[first::_PARTIAL_SUMS]:
            (own.add_normal_times_abreast if is_abreast else own.add_normal_times)(packed, products)
        return products[:, :count] if is_abreast else products.T

    return [partial(part, first) for first in range(min(len(jacobians), _PARTIAL_SUMS))]
