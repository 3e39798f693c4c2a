"""The depth that a model gives at each checkshot and top, and how that responds to the parameters.

A checkshot's time is vertical. A top lies where the image ray that reaches the well meets the top's horizon.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from imageray.arrays import Flags, Floats
from imageray.geometry.levels import Levels
from imageray.numerics.jacobian import sparse_rows
from imageray.problem.area import Area
from imageray.rays.fans import points_on_rays
from imageray.rays.medium import Medium
from imageray.settings import tuning
from imageray.solvers.fit.sensitivity.fermat import Sensitivity, vertical_times

_AIMS, _RELAXATION = 12, 0.8
_NEAR_ENOUGH = 0.1  # metres by which a ray may pass its well before its last correction
_STEEPEST = 1.5


def speed_at(area: Area, levels: Levels) -> Floats:
    """What turns an error in each level's time into one in depth. It is the same at every step."""
    return area.velocity.at(*levels.position.T, levels.time).astype(np.float64)


@dataclass(frozen=True, eq=False)
class Modelled:
    """`residual` is each level's depth less the model's. Each top's image ray leaves from one of `starts`.

    Where rays cross, a ray may not have `hit` its well.
    """

    area: Area
    levels: Levels
    residual: Floats
    starts: Floats
    hit: Flags

    @classmethod
    def of(cls, area: Area, levels: Levels, medium: Medium, before: Modelled | None = None) -> Modelled:
        """Aiming goes on from the rays that hit the same levels in a model `before`."""
        shots, tops, residual = levels.shots, levels.tops, np.empty(len(levels))
        late = vertical_times(medium, shots.position, shots.depth) - shots.time
        residual[~levels.is_top] = speed_at(area, shots) * late
        starts = (
            np.where(before.hit[:, None], before.starts, tops.position) if before else tops.position.copy()
        )
        hit = np.zeros(len(tops), bool)
        for _ in range(_AIMS):
            if hit.all():
                break
            miss = (
                tops.position[~hit] - _landed(area, tops[~hit], medium, starts[~hit], smoothed=True)[:, :-1]
            )
            starts[~hit] += _RELAXATION * miss
            hit[~hit] = np.abs(miss).max(axis=1) < _NEAR_ENOUGH
        residual[levels.is_top] = tops.depth - _landed(area, tops, medium, starts)[:, -1]
        return cls(area, levels, residual, starts, hit)

    def derivatives(
        self, sensitivity: Sensitivity, lagging: sparse.csr_array[np.float64]
    ) -> sparse.csr_array[np.float64]:
        """Of the model's depth at each level. `lagging` holds those for the horizons' lags."""
        area, shots, tops, starts = self.area, self.levels.shots, self.levels.tops, self.starts
        times, normals = _times(area, tops, starts), _normals(area, tops, sensitivity.medium, starts)
        of_shots = sensitivity.of_vertical_times(shots.position, shots.depth, -speed_at(area, shots))
        rows = [*of_shots, *sensitivity.of_surface(starts, times, normals)]
        order = np.argsort(np.argsort(self.levels.is_top, kind="stable")).tolist()
        return sparse_rows([rows[index] for index in order], lagging.shape[1], lagging)


def _normals(area: Area, tops: Levels, medium: Medium, starts: Floats) -> Floats:
    """Of each top's horizon in depth, with a vertical part of 1."""
    normals = np.zeros((len(starts), 3)) + np.array([0, 0, 1.0])
    for axis, aside in enumerate(tuning.DIP_BASE * np.eye(starts.shape[1])):
        ahead, behind = (
            _landed(area, tops, medium, starts + side * aside, smoothed=True) for side in (1, -1)
        )
        run = np.maximum(ahead[:, axis] - behind[:, axis], tuning.DIP_BASE / 2)
        normals[:, axis] = ((behind[:, -1] - ahead[:, -1]) / run).clip(-_STEEPEST, _STEEPEST)
    return np.asarray(normals)


def _landed(area: Area, tops: Levels, medium: Medium, starts: Floats, smoothed: bool = False) -> Floats:
    """The position and then the depth at which each top's horizon lands from its start."""
    return np.column_stack(points_on_rays(medium, starts, _times(area, tops, starts, smoothed)))


def _times(area: Area, tops: Levels, starts: Floats, smoothed: bool = False) -> Floats:
    times, horizons = np.empty(len(starts)), list(area.horizons.values())
    for index in np.unique(tops.horizon):
        horizon, own = horizons[index], tops.horizon == index
        times[own] = (horizon.smoothed_at if smoothed else horizon.at)(starts[own])
    return times
