"""Uniform cubic B-splines along one axis of an array."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from imageray.arrays import Floats, Integers
from imageray.numerics.banded import difference_bands, solve_banded
from imageray.numerics.grids import Axis, Lateral
from imageray.numerics.kernels import inline, kernel
from imageray.numerics.lanes import lanes_of, tuple_of

AT_KNOT = np.array([1, 4, 1]) / 6  # the weights of the three coefficients that give the value at a knot
Four = tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class Basis:
    """The splines on `knots` at some positions: each has four `weights`, from coefficient `first` on.

    There are two more coefficients than knots. Positions past the ends take the end's value.
    """

    knots: Axis
    first: Integers
    weights: Floats

    @classmethod
    def at(cls, knots: Axis, positions: Floats) -> Basis:
        first, t = knots.bracket(positions)
        s = 1 - t
        cubics = [s**3, 4 - 3 * t * t * (1 + s), 4 - 3 * s * s * (1 + t), t**3]
        return cls(knots, first, np.stack(cubics, axis=1) / 6)

    def evaluate(self, coefficients: Floats, axis: int) -> Floats:
        rows = np.ascontiguousarray(np.moveaxis(coefficients, axis, 0), np.float64)
        values = np.empty((len(self.first), *rows.shape[1:]))
        _gather(rows.reshape(len(rows), -1), self.first, self.weights, values.reshape(len(values), -1))
        return np.moveaxis(values, 0, axis)

    def fit(self, values: Floats, axis: int) -> Floats:
        """The least-squares coefficients; where positions are too few, the straightest ones."""
        rows = np.ascontiguousarray(np.moveaxis(values, axis, 0), np.float64)
        count = self.knots.count + 2
        projected = np.zeros((count, rows[0].size))
        _scatter(rows.reshape(len(rows), -1), self.first, self.weights, projected)
        normal = 1e-6 * difference_bands(count, 2, 4)
        for low in range(4):
            for high in range(low, 4):
                products = self.weights[:, low] * self.weights[:, high]
                normal[:, high - low] += np.bincount(self.first + low, products, count)
        solve_banded(normal, projected)
        return np.moveaxis(projected.reshape(count, *rows.shape[1:]), 0, axis)


def at_positions(coefficients: Floats, lateral: Lateral, positions: Floats) -> Floats:
    """A spline over the first axes, with one row for each position. Later axes are carried along."""
    bases = [Basis.at(knots, at) for knots, at in zip(lateral, positions.T, strict=True)]
    if len(bases) == 1:
        return bases[0].evaluate(coefficients, axis=0)
    (a, b), values = bases, np.zeros((len(positions), *coefficients.shape[2:]))
    columns = np.ascontiguousarray(coefficients, np.float64).reshape(*coefficients.shape[:2], -1)
    _gather_over_area(
        columns, a.first, a.weights, b.first, b.weights, values.reshape(len(values), columns.shape[2])
    )
    return values


def on_nodes_at(surfaces: Floats, nodes: Lateral, positions: Floats) -> Floats:
    """A row for each of some surfaces, whose values at `nodes` are taken as a spline's coefficients."""
    if not len(surfaces):
        return np.empty((0, len(positions)))
    padded = np.pad(np.moveaxis(surfaces, 0, -1), [(1, 1)] * len(nodes) + [(0, 0)], "edge")
    return at_positions(padded, nodes, positions).T


@inline
def spline_weights(position: float, scale: float, cells: int) -> tuple[int, Four, Four, Four]:
    """The first coefficient, and the weights of the value and of two derivatives."""
    if not 0 <= position <= cells:
        position, scale = (cells if position > 0 else 0), 0.0
    cell = min(int(position), cells - 1)
    t = position - cell
    # The four cubics in t, side by side: this is most of the work in a ray's step.
    cubic, square = lanes_of((-1 / 6, 0.5, -0.5, 1 / 6)), lanes_of((0.5, -1.0, 0.5, 0.0))
    linear, constant = lanes_of((-0.5, 0.0, 0.5, 0.0)), lanes_of((1 / 6, 2 / 3, 1 / 6, 0.0))
    return (
        cell,
        tuple_of((cubic * t + square) * (t * t) + (linear * t + constant)),
        tuple_of(((cubic * 3.0 * t + square * 2.0) * t + linear) * scale),
        tuple_of((cubic * 6.0 * t + square * 2.0) * (scale * scale)),
    )


@kernel
def _gather(coefficients: Floats, first: Integers, weights: Floats, values: Floats) -> None:
    for i in range(len(first)):
        k = first[i]
        a, b, c, d = weights[i, 0], weights[i, 1], weights[i, 2], weights[i, 3]
        for j in range(values.shape[1]):
            values[i, j] = (
                a * coefficients[k, j]
                + b * coefficients[k + 1, j]
                + c * coefficients[k + 2, j]
                + d * coefficients[k + 3, j]
            )


@kernel
def _gather_over_area(
    columns: Floats, first_a: Integers, along_a: Floats, first_b: Integers, along_b: Floats, values: Floats
) -> None:
    for i in range(len(values)):
        for m in range(4):
            for n in range(4):
                column, weight = columns[first_a[i] + m, first_b[i] + n], along_a[i, m] * along_b[i, n]
                for k in range(len(column)):
                    values[i, k] += weight * column[k]


@kernel
def _scatter(values: Floats, first: Integers, weights: Floats, coefficients: Floats) -> None:
    for i in range(len(first)):
        for k in range(4):
            row, weight = coefficients[first[i] + k], weights[i, k]
            for j in range(values.shape[1]):
                row[j] += weight * values[i, j]
