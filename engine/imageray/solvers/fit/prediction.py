"""What a model predicts at the picks, and the normal equations for improving it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from imageray.arrays import Flags, Floats, Integers
from imageray.grids import Axis
from imageray.kernels import in_chunks
from imageray.models import VelocityModel
from imageray.progress import SILENT, Progress
from imageray.rays import LEAST_SPREADING, MOVEOUT, SPREADING, VELOCITY, X, knots_of, trace_points
from imageray.solvers.fit.banded import SPARE_BANDS
from imageray.solvers.fit.layout import Data, check_size
from imageray.solvers.fit.sensitivity import accumulate

_RAYS_IN_CHUNK = 32
_STEPS_IN_CELL_SPEED = 16_000.0  # a step is a quarter of a knot at 4,000 m/s


@dataclass(frozen=True, eq=False)
class Prediction:
    """`residual` is input less modelled ln Vm, and `spreading` the least Q on the way, at each pick."""

    model: VelocityModel
    data: Data
    time: Axis
    points: Floats
    residual: Floats
    spreading: Floats

    @classmethod
    def of(cls, model: VelocityModel, data: Data, progress: Progress = SILENT) -> Prediction:
        step = min(model.down.step, model.across.step) / _STEPS_IN_CELL_SPEED
        time = Axis.spanning(0, max(float(data.time.max()), step), step)
        points = np.empty((len(data.x0), time.count, 8))
        residual, spreading = np.empty(data.time.shape), np.empty(data.time.shape)

        def predict(first: int, stop: int) -> None:
            rays = slice(first, stop)
            points[rays] = trace_points(model, data.x0[rays], time)
            modelled, spreading[rays] = _at_picks(points[rays], time, data.time[rays])
            residual[rays] = data.log_velocity[rays] - modelled

        in_chunks(predict, len(data.x0), 4 * _RAYS_IN_CHUNK, progress)
        return cls(model, data, time, points, residual, spreading)

    def normal_equations(self, weights: Floats, progress: Progress = SILENT) -> tuple[Floats, Floats]:
        """The bands of J'WJ, and J'Wr. Depth is the fast index, so a ray touches only a few bands."""
        model, (columns, depths) = self.model, self.model.coefficients.shape
        low, high = self._columns_touched(weights > 0)
        width = (int((high - low).max()) + 1) * depths + SPARE_BANDS
        check_size(columns * depths, width)
        normal, gradient = np.zeros((columns * depths, width)), np.zeros(columns * depths)

        def gather(first: int, stop: int) -> tuple[slice, Floats, Floats]:
            rays = slice(first, stop)
            rows = slice(int(low[rays].min()) * depths, (int(high[rays].max()) + 1) * depths)
            part, pull = np.zeros(normal[rows].shape), np.zeros(gradient[rows].shape)
            picks = (self.data.time[rays], weights[rays], self.residual[rays])
            accumulate(
                model.coefficients,
                knots_of(model),
                self.points[rays],
                self.time.step,
                *picks,
                rows.start,
                part,
                pull,
            )
            return rows, part, pull

        for rows, part, pull in in_chunks(gather, len(weights), _RAYS_IN_CHUNK, progress):
            normal[rows] += part
            gradient[rows] += pull
        return normal, gradient

    def _columns_touched(self, used: Flags) -> tuple[Integers, Integers]:
        """Each ray's first and last column of coefficients, allowing for rounding."""
        last = (self.data.time * used).max(axis=1, keepdims=True) + 1.01 * self.time.step
        x = np.where(self.time.values <= last, self.points[..., X], self.data.x0[:, None])
        across = self.model.across
        return across.bracket(x.min(axis=1) - 1e-3)[0], across.bracket(x.max(axis=1) + 1e-3)[0] + 3


def _at_picks(points: Floats, time: Axis, picked: Floats) -> tuple[Floats, Floats]:
    """ln Vm by cubic interpolation of K, whose slope is known, and the least Q so far."""
    picked = np.maximum(picked, 1e-4 * time.step)
    (before, part), ray = time.bracket(picked), np.arange(len(points))[:, None]
    slope = (
        time.step * points[..., VELOCITY] ** 2 / np.maximum(points[..., SPREADING] ** 2, LEAST_SPREADING**2)
    )
    start, early, late = points[ray, before, MOVEOUT], slope[ray, before], slope[ray, before + 1]
    rise = points[ray, before + 1, MOVEOUT] - start
    added = part * (early + part * (3 * rise - 2 * early - late + part * (early + late - 2 * rise)))
    moveout = start + added.clip(0.1 * part * rise, rise)
    return np.log(moveout / picked) / 2, np.minimum.accumulate(points[..., SPREADING], axis=1)[
        ray, before + 1
    ]
