"""The inverse of the normal matrix H, which is the covariance of the parameters.

It is built in three steps, alike on lines and surveys:

    inv(H) = inv(A) + Y Y' - U U'

A is the part of H for the model's own parameters, without exact rows. A line has its exact inverse, and a
survey that of a layered earth. Y adds the blocks that terms bring, by their Schur complement. U takes away
what exact rows determine, by a low-rank update.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Protocol

import numpy as np

from imageray.arrays import Floats
from imageray.numerics.conjugate_gradients import Operator
from imageray.numerics.kernels import in_chunks, together
from imageray.numerics.low_rank import low_rank_update
from imageray.progress import Progress

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from imageray.numerics.separable import LateralForm, Separable

_AT_ONCE = 16  # columns
_MOST_PROBES = 48


class ModelInverse(Protocol):
    """inv(A)."""

    @property
    def size(self) -> int: ...

    def times(self, columns: Floats) -> Floats: ...

    def of_rows(self, rows: csr_array[np.float64], progress: Progress) -> Floats:
        """The covariance of the quantities that these rows measure."""

    def prepare(self) -> None:
        """Do ahead, on any thread, the slow part of `row_traces` and `knot_covariances`."""

    def row_traces(self, form: LateralForm, rows: Floats) -> Floats:
        """For each row over a column: its covariances between all pairs of columns, summed by the form."""

    def knot_covariances(self) -> Iterator[Floats]:
        """Of the profile of parameters under each lateral knot in turn, a batch of knots at a time."""

    def draws(self, random: np.random.Generator, count: int) -> Floats:
        """Random columns with this covariance."""


@dataclass(frozen=True, eq=False)
class Covariance:
    """`added` is Y. `exact` holds the exact rows B, over their errors.

    `expected` is their covariance in the system without them, if that is known already.
    """

    of_model: ModelInverse
    added: Floats
    progress: Progress
    exact: csr_array[np.float64] | None = None
    expected: Floats | None = None

    @classmethod
    def of(cls, of_model: ModelInverse, size: int, normal_times: Operator, progress: Progress) -> Covariance:
        """For `size` parameters in all. Each added one moves the model with it as cheaply as it can."""
        moves = np.eye(size, size - of_model.size, -of_model.size)
        if moves.size:
            moves[: of_model.size] = -of_model.times(normal_times(moves)[: of_model.size])
            moves = moves @ np.linalg.inv(np.linalg.cholesky(moves.T @ normal_times(moves))).T
        return cls(of_model, moves, progress)

    def given(self, exact: csr_array[np.float64] | None, expected: Floats | None = None) -> Covariance:
        return self if exact is None else replace(self, exact=exact, expected=expected)

    def times(self, columns: Floats) -> Floats:
        found = self._without_exact(columns)
        if self.exact is None:
            return found
        return found - self._without_exact(self.exact.T @ self._update(self.exact @ found))

    def of_rows(self, rows: csr_array[np.float64]) -> Floats:
        """The covariance of a few linear functions of the parameters."""
        if self.exact is not None:
            return between_rows(rows, self.times, self.progress)
        added = rows @ self.added
        return np.asarray(
            self.of_model.of_rows(rows[:, : self.of_model.size], self.progress) + added @ added.T
        )

    def removed(self) -> Iterator[Floats]:
        """U, a few columns at a time."""
        for first in range(0, self._whitening.shape[1], _AT_ONCE):
            yield self._removed_by(self._whitening[:, first : first + _AT_ONCE])

    def row_traces(self, penalty: Separable) -> Floats:
        """The expected value of `penalty.row_energies` over departures that have this covariance."""

        def of_updates() -> Floats:
            removed = together(*(partial(penalty.row_energies, probe) for probe in self._probes))
            return np.asarray((penalty.row_energies(self.added) if self.added.size else 0.0) - sum(removed))

        own, updates = together(lambda: self.of_model.row_traces(penalty.lateral, penalty.column), of_updates)
        return own + updates

    def draws(self, random: np.random.Generator, count: int) -> Floats:
        """Random columns with this covariance."""
        drawn = self.added @ random.standard_normal((self.added.shape[1], count))
        drawn[: self.of_model.size] += self.of_model.draws(random, count)
        if self.exact is None:
            return drawn
        missed = self.exact @ drawn + random.standard_normal((self.exact.shape[0], count))
        return drawn - self._without_exact(self.exact.T @ self._update(missed))

    def _without_exact(self, columns: Floats) -> Floats:
        found = self.of_model.times(columns[: self.of_model.size])
        if not self.added.size:
            return found
        total = self.added @ (self.added.T @ columns)
        total[: len(found)] += found
        return total

    @cached_property
    def _of_exact(self) -> Floats:
        if self.expected is not None:
            return self.expected
        return np.zeros((0, 0)) if self.exact is None else replace(self, exact=None).of_rows(self.exact)

    @cached_property
    def _update(self) -> Operator:
        return low_rank_update(self._of_exact)

    @cached_property
    def _whitening(self) -> Floats:
        return np.linalg.inv(np.linalg.cholesky(self._of_exact + np.eye(len(self._of_exact)))).T

    def _removed_by(self, mixtures: Floats) -> Floats:
        assert self.exact is not None
        return self._without_exact(self.exact.T @ mixtures)

    @cached_property
    def _probes(self) -> list[Floats]:
        """U or, where it has many columns, a few random sums of them with the same expected square."""
        if (count := len(self._whitening)) <= _MOST_PROBES:
            return list(self.removed())
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (count, _MOST_PROBES))
        mixtures = self._whitening @ signs / _MOST_PROBES**0.5
        return in_chunks(lambda i, j: self._removed_by(mixtures[:, i:j]), _MOST_PROBES, _MOST_PROBES // 4)


def between_rows(rows: csr_array[np.float64], times: Operator, progress: Progress) -> Floats:
    """rows M rows', where `times` multiplies by the symmetric matrix M."""

    def some(first: int, stop: int) -> Floats:
        return np.asarray(rows @ times(rows[first:stop].T.toarray(order="C")))

    product = np.hstack(in_chunks(some, rows.shape[0], _AT_ONCE, progress))
    return (product + product.T) / 2
