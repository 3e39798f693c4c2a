"""Normal equations in which each column of the model may change only in some ways.

The columns of a `basis` are those ways. The equations are solved for their few amounts, and then expanded.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from imageray.arrays import Floats
from imageray.numerics.jacobian import Jacobian
from imageray.numerics.penalty import Penalty
from imageray.numerics.separable import LateralForm, Separable
from imageray.numerics.symmetric import Symmetric
from imageray.progress import Progress
from imageray.solvers.fit.equations.covariance import ModelInverse


@dataclass(frozen=True, eq=False)
class Expanded:
    """A `ModelInverse` of the whole model, from the `inner` one of the amounts."""

    inner: ModelInverse
    basis: Floats

    @property
    def size(self) -> int:
        return self.inner.size // len(self.basis.T) * len(self.basis)

    def times(self, columns: Floats) -> Floats:
        return _by_column(self.basis, self.inner.times(_by_column(self.basis.T, columns)))

    def of_rows(self, rows: sparse.csr_array[np.float64], progress: Progress) -> Floats:
        return self.inner.of_rows(sparse.csr_array(rows @ _for_each_column(self.basis, self.size)), progress)

    def prepare(self) -> None:
        self.inner.prepare()

    def row_traces(self, form: LateralForm, rows: Floats) -> Floats:
        return self.inner.row_traces(form, rows @ self.basis)

    def knot_covariances(self) -> Iterator[Floats]:
        return (self.basis @ blocks @ self.basis.T for blocks in self.inner.knot_covariances())

    def draws(self, random: np.random.Generator, count: int) -> Floats:
        return _by_column(self.basis, self.inner.draws(random, count))


def reduced_rows(jacobian: Jacobian, basis: Floats) -> Jacobian:
    """Over the amounts. Each is placed where a ray first feels it, so shallow rows stay short."""
    ways, (depths, amounts), groups = sparse.csr_array(basis), basis.shape, []
    for unknowns, rows in map(jacobian.group, range(len(jacobian.counts))):
        felt = ways[unknowns % depths].tocoo()
        own, first, index = np.unique(
            unknowns[felt.row] // depths * amounts + felt.col, return_index=True, return_inverse=True
        )
        order = np.argsort(first)
        taking = sparse.csr_array(
            (felt.data, (np.argsort(order)[index], felt.row)), (len(own), len(unknowns))
        )
        groups.append((own[order], (taking @ rows.T).T))
    return Jacobian.of(groups)


def add_reduced(penalty: Penalty | Separable, weight: float, basis: Floats, matrix: Symmetric) -> None:
    if isinstance(penalty, Separable):
        replace(penalty, column=penalty.column @ basis).add_to(matrix, weight)
        return
    whole = _for_each_column(basis, penalty.matrix.shape[0])
    entries = sparse.triu(whole.T @ penalty.matrix @ whole).tocoo()
    matrix.add(entries.row, entries.col, weight * entries.data)


def _for_each_column(basis: Floats, size: int) -> sparse.csr_array[np.float64]:
    """Takes all the amounts to the model's `size` parameters."""
    return sparse.csr_array(sparse.kron(sparse.eye_array(size // len(basis)), sparse.csr_array(basis), "csr"))


def _by_column(matrix: Floats, vectors: Floats) -> Floats:
    """`matrix` times the part of each vector that belongs to each column of the model."""
    parts = vectors.reshape(-1, matrix.shape[1], vectors[0].size)
    product = parts[..., 0] @ matrix.T if parts.shape[2] == 1 else matrix @ parts
    return np.reshape(product, (-1, *vectors.shape[1:]))
