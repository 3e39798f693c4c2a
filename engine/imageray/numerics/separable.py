"""Quadratic penalties that are the product of a form across the columns of a model and one down them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
from scipy import sparse

from imageray.arrays import Floats, Integers
from imageray.numerics.gridding import difference_matrix
from imageray.numerics.grids import Lateral
from imageray.numerics.symmetric import Symmetric

_STATED_AT = 4000.0  # metres; a random walk's size is stated over this distance


@dataclass(frozen=True, eq=False)
class LateralForm:
    """|R f|^2 for a value f in each column. `spectrum` is its weight on each cosine, and `rank` that of R."""

    root: Any
    spectrum: Floats
    rank: int

    @classmethod
    def of_walk(cls, knots: Lateral, rounding: float) -> LateralForm:
        """A random walk that is smooth under `rounding` metres, and whose semivariance at 4 km is 1.

        With K the wavenumber, its spectrum is 1 / (K^2 + rounding^4 K^6). It leaves the mean free.
        """
        counts = [axis.count + 2 for axis in knots]

        def along(index: int) -> Any:
            factors = (difference_matrix(count, int(k == index)) for k, count in enumerate(counts))
            return reduce(sparse.kron, factors) / knots[index].step

        gradient = sparse.csr_array(sparse.vstack([along(index) for index in range(len(knots))]))
        root = sparse.vstack([gradient, rounding**2 * gradient @ (gradient.T @ gradient)])
        each = (
            (2 * np.sin(np.pi * np.arange(n) / (2 * n)) / a.step) ** 2
            for n, a in zip(counts, knots, strict=True)
        )
        square = reduce(np.add.outer, each)
        weight = math.prod(axis.step for axis in knots) * _semivariance(len(knots), rounding)
        return cls(
            sparse.csr_array(root * weight**0.5), weight * (square + rounding**4 * square**3), square.size - 1
        )

    @classmethod
    def of_mean(cls, knots: Lateral) -> LateralForm:
        """A line's middle column stands for its mean, so that the line's equations stay banded."""
        spectrum = np.zeros([axis.count + 2 for axis in knots])
        spectrum.flat[0], root = 1 / spectrum.size, np.full(spectrum.size, 1 / spectrum.size)
        if len(knots) == 1:
            root = 1.0 * (np.arange(spectrum.size) == spectrum.size // 2)
        return cls(sparse.csr_array(root[None]), spectrum, 1)

    @classmethod
    def of_each(cls, knots: Lateral) -> LateralForm:
        spectrum = np.ones([axis.count + 2 for axis in knots])
        return cls(sparse.eye_array(spectrum.size, format="csr"), spectrum, spectrum.size)

    @cached_property
    def matrix(self) -> Any:
        return sparse.csr_array(self.root.T @ self.root)

    @cached_property
    def upper(self) -> tuple[Integers, Integers, Floats]:
        """The rows, columns and values of the matrix's upper triangle."""
        entries = sparse.triu(self.matrix).tocoo()
        return entries.row, entries.col, entries.data


@dataclass(frozen=True, eq=False)
class Regression:
    """A part of a model that is free of a penalty: the sum of `patterns[:, b]` x `profiles[b]` x unknown b.

    Those unknowns are a named `block`, and stand in the vector from `first` on.
    """

    patterns: Floats
    profiles: Floats
    block: str
    first: int = 0

    @property
    def places(self) -> slice:
        return slice(self.first, self.first + len(self.profiles))


@dataclass(frozen=True, eq=False)
class Separable:
    """|R X C'|^2, where X has a row for each column of the model, R is `lateral`'s root, and C is `column`.

    It acts on vectors, or columns of them, that may go on past the model's parameters.
    """

    lateral: LateralForm
    column: Floats
    regression: Regression | None = None

    @cached_property
    def down(self) -> Floats:
        return self.column.T @ self.column

    def times(self, vectors: Floats) -> Floats:
        total = np.zeros(vectors.shape)
        self.add_times(vectors, 1.0, total)
        return total

    def add_times(self, vectors: Floats, weight: float, total: Floats) -> None:
        felt, lateral, total = self._felt, self.lateral, total.reshape(len(total), -1)
        pulls = _down_each(weight * self.down[felt, felt], self._across(self._fields(vectors)))
        if lateral.rank == 1:
            pulls = _sideways(lateral.root.T, pulls)
        self._of_model(total)[:, felt] += pulls
        if free := self.regression:
            along = np.tensordot(free.patterns, pulls, (0, 0))
            total[free.places] -= np.einsum("bck,bc->bk", along, free.profiles[:, felt])

    def row_energies(self, vectors: Floats) -> Floats:
        """The part of the penalty that each row of C makes, summed over the vectors."""
        column, fields = self.column[:, self._felt], self._fields(vectors)
        pulls = _down_each(column, self._across(fields))
        rows = pulls if self.lateral.rank == 1 else _down_each(column, fields)
        return np.asarray(np.einsum("nck,nck->c", rows, pulls))

    def energy(self, vector: Floats) -> float:
        return float(self.row_energies(vector).sum())

    def add_to(self, matrix: Symmetric, weight: float = 1.0) -> None:
        """Over the model's parameters alone."""
        columns, others, weights = self.lateral.upper
        matrix.add_blocks(columns, others, weight * weights, self.down)

    @cached_property
    def _felt(self) -> slice:
        """The part of each column's parameters that C bears on, which for delta is small."""
        felt = np.flatnonzero(self.column.any(axis=0))
        return slice(felt[0], felt[-1] + 1) if len(felt) else slice(None)

    def _of_model(self, vectors: Floats) -> Floats:
        count, size = self.lateral.spectrum.size, self.column.shape[1]
        return vectors[: count * size].reshape(count, size, -1)

    def _fields(self, vectors: Floats) -> Floats:
        """By (column of the model, parameter that is felt, vector), less the regression."""
        vectors = vectors.reshape(len(vectors), -1)
        fields = self._of_model(vectors)[:, self._felt]
        if free := self.regression:
            amounts = free.profiles[:, self._felt, None] * vectors[free.places][:, None]
            return fields - np.tensordot(free.patterns, amounts, 1)
        return fields

    def _across(self, fields: Floats) -> Floats:
        """R'R times them or, if R is one row, only R."""
        return _sideways(self.lateral.root if self.lateral.rank == 1 else self.lateral.matrix, fields)


def _sideways(matrix: Any, fields: Floats) -> Floats:
    return np.reshape(matrix @ fields.reshape(len(fields), -1), (-1, *fields.shape[1:]))


def _down_each(matrix: Floats, fields: Floats) -> Floats:
    return (fields[..., 0] @ matrix.T)[..., None] if fields.shape[2] == 1 else matrix @ fields


def _semivariance(dimensions: int, rounding: float) -> float:
    """Of the walk with unit weight: the integral of its spectrum times 1 - cos(K . h)."""
    logs, step = np.linspace(math.log(1e-8), math.log(100 / rounding), 2000, retstep=True)
    number, angles = np.exp(logs), np.linspace(0, np.pi, 64, endpoint=False) * (dimensions - 1)
    apart = 1 - np.cos(np.outer(number * _STATED_AT, np.cos(angles))).mean(axis=1)
    return float(
        (apart * number**dimensions / (number**2 + rounding**4 * number**6)).sum()
        * step
        / (dimensions * np.pi)
    )
