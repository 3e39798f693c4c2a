"""Velocity in depth as a function smooth enough to trace rays through."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from imageray.arrays import Floats
from imageray.grids import Axis, Grid
from imageray.splines import Basis

MARGIN = 1500.0  # metres that a model reaches past its data, for the rays that leave it
_TREND_BASE = 100.0  # metres over which an edge's trend is measured
_TREND_CAP = 0.3  # the most that ln v may change in a margin


@dataclass(frozen=True, eq=False)
class VelocityModel:
    """ln v as a cubic B-spline with knots on `across` and `down`; constant past the last knots."""

    coefficients: Floats
    across: Axis
    down: Axis

    @classmethod
    def from_grid(cls, velocity: Grid, across_step: float = 0, down_step: float = 0) -> VelocityModel:
        """The closest model with knots at least these steps apart, continued past the sides and bottom."""
        logs, across = _extended(np.log(velocity.values, dtype=np.float64), velocity.across, both_ends=True)
        logs_down, down = _extended(logs.T, velocity.down, both_ends=False)
        knots_across = Axis.spanning(across.start, across.end, max(across_step, across.step))
        knots_down = Axis.spanning(down.start, down.end, max(down_step, down.step))
        columns = Basis.at(knots_down, down.values).fit(logs_down.T, axis=1)
        coefficients = Basis.at(knots_across, across.values).fit(columns, axis=0)
        return cls(np.ascontiguousarray(coefficients), knots_across, knots_down)

    def log_sampled(self, across: Floats, down: Floats) -> Floats:
        """ln v at every pair of `across` and `down`."""
        basis = Basis.at(self.across, across)
        low, high = basis.first.min(), basis.first.max() + 4
        columns = Basis.at(self.down, down).evaluate(self.coefficients[low:high], axis=1)
        return Basis(self.across, basis.first - low, basis.weights).evaluate(columns, axis=0)

    def sampled(self, across: Floats, down: Floats) -> Floats:
        logs = self.log_sampled(across, down)
        return np.exp(logs, out=logs)


def _extended(logs: Floats, axis: Axis, both_ends: bool) -> tuple[Floats, Axis]:
    """Add margins to axis 0 in which each edge's trend goes on and levels off."""
    added = min(math.ceil(MARGIN / axis.step), axis.count)
    base = min(max(math.ceil(_TREND_BASE / axis.step), 2), axis.count - 1)
    inward, outward = -np.arange(1.0, base + 1), np.arange(1.0, added + 1)
    to_trend = np.linalg.pinv(np.column_stack([inward, inward**2 / 2 * (base > 1)]))
    # Rays feel the second derivative, so it goes on past the edge too, but only briefly.
    reach = 2 * base
    shapes = np.column_stack([outward, reach * (outward + reach * np.expm1(-outward / reach))])

    def margin(rows: Floats) -> Floats:
        trend = shapes @ (to_trend @ (rows[::-1][1 : base + 1] - rows[-1]))
        continued: Floats = rows[-1] + _TREND_CAP * np.tanh(trend / _TREND_CAP)
        return continued

    before = margin(logs[::-1])[::-1] if both_ends else logs[:0]
    joined = np.concatenate([before, logs, margin(logs)])
    return joined, Axis(axis.start - len(before) * axis.step, axis.step, len(joined))
