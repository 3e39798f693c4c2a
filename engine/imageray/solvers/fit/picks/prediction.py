"""What a model predicts at the picks: over their aperture, or at zero offset by dynamic ray tracing."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from imageray.arrays import Floats
from imageray.earth.model import EarthModel
from imageray.earth.zoned import ZonedModel
from imageray.numerics.grids import Axis
from imageray.numerics.jacobian import Jacobian
from imageray.numerics.kernels import in_chunks
from imageray.progress import SILENT, Progress
from imageray.rays.aperture import Aperture, Diffractions
from imageray.rays.refracting import POSITION, descend, tube_widths
from imageray.rays.trace_2d import LEAST_SPREADING, MOVEOUT, SPREADING, VELOCITY, trace_points
from imageray.rays.trace_3d import Bundles
from imageray.settings import tuning
from imageray.solvers.fit.picks.table import PickTable
from imageray.solvers.fit.sensitivity.dynamic_2d import ray_jacobian
from imageray.solvers.fit.sensitivity.dynamic_3d import bundle_jacobian
from imageray.solvers.fit.sensitivity.fermat import Sensitivity

_FEWEST_IN_BATCH, _MOST_IN_BATCH = 8, 64  # rays at a time


class Traced(NamedTuple):
    """One batch of rays. `rows` gives their Jacobian, from their picks' scales.

    Over a finite aperture the `takeoff` of each pick's rays shows how far that has changed. At zero aperture
    it depends on the model's curvature too, so there is none.
    """

    rows: Callable[[Floats], Jacobian]
    takeoff: Floats | None = None


_Batch = tuple[Floats, Floats, Traced]  # ln Vm and the least width so far, at each pick


@dataclass(frozen=True, eq=False)
class Prediction:
    """At each pick: input less modelled ln Vm, NaN if its rays are lost, and the least width on the way."""

    model: EarthModel
    table: PickTable
    residual: Floats
    spreading: Floats
    batches: list[Traced]


def is_kinematic(model: EarthModel, aperture: Aperture) -> bool:
    """Dynamic rays give the zero aperture exactly, but only in a smooth model."""
    return isinstance(model, ZonedModel) or not aperture.is_zero


def batch_size(table: PickTable) -> int:
    """Batches come in equal pairs, whatever the cores, so that sums are the same on every machine."""
    pairs = max(math.ceil(len(table.time) / (2 * _MOST_IN_BATCH)), 1)
    return max(math.ceil(len(table.time) / (2 * pairs)), _FEWEST_IN_BATCH)


def predict(
    model: EarthModel, table: PickTable, aperture: Aperture, progress: Progress = SILENT, keep: bool = True
) -> Prediction:
    """Without `keep` the rays are dropped as they are measured, and there are no batches."""
    trace: Callable[[PickTable], _Batch]
    if is_kinematic(model, aperture):
        trace = partial(
            _over_aperture,
            Sensitivity(model, aperture),
            aperture,
            tuning.TUBE_IN_KNOTS * model.lateral[0].step,
        )
    else:
        step = min(a.step for a in (*model.lateral, model.down)) / tuning.CELL_SPEED[table.dimensions - 1]
        time = Axis.spanning(0, max(float(table.time.max()), step), step, at_least=3)
        trace = partial(_dynamic_rays if table.dimensions == 1 else _dynamic_bundles, model, time)
    modelled, spreading = np.empty((2, *table.time.shape))

    def batch(first: int, stop: int) -> Traced | None:
        modelled[first:stop], spreading[first:stop], traced = trace(table.of_rays(slice(first, stop)))
        return traced if keep else None

    kept = in_chunks(batch, len(table.time), batch_size(table), progress)
    return Prediction(model, table, table.log_velocity - modelled, spreading, [own for own in kept if own])


def _over_aperture(sensitivity: Sensitivity, aperture: Aperture, aside: float, table: PickTable) -> _Batch:
    medium, starts, times = sensitivity.picks_medium, table.positions, table.time
    picks = Diffractions.of(
        medium, starts, times, aperture, table.normal, table.lines.headings if table.lines else None
    )
    points = descend(medium, starts, times) if table.normal else picks.points
    tangents = [
        (descend(medium, starts + step, times) - descend(medium, starts - step, times))[..., POSITION]
        / (2 * aside)
        for step in aside * np.eye(starts.shape[1])
    ]
    narrowest = np.minimum.accumulate(tube_widths(points, tangents)[1], axis=1)
    traced = Traced(partial(sensitivity.of_picks, picks), None if aperture.is_zero else picks.takeoff)
    return picks.log_velocity, narrowest, traced


def _dynamic_rays(model: EarthModel, time: Axis, table: PickTable) -> _Batch:
    starts, times = table.positions, table.time
    points = trace_points(model, starts[:, 0], time)
    width = points[..., SPREADING]
    square = points[..., VELOCITY] ** 2 / np.maximum(width**2, LEAST_SPREADING**2)
    rows = partial(ray_jacobian, model, points, time.step, times)
    return *_at_picks(square, points[..., MOVEOUT], width, time, times), Traced(rows)


def _dynamic_bundles(model: EarthModel, time: Axis, table: PickTable) -> _Batch:
    starts, times = table.positions, table.time
    bundles = Bundles.trace(model, starts, time)
    rows = partial(bundle_jacobian, model, bundles, times)
    return *_at_picks(bundles.dix_square, bundles.moveout, bundles.narrowest, time, times), Traced(rows)


def _at_picks(
    square: Floats, moveout: Floats, spreading: Floats, time: Axis, picked: Floats
) -> tuple[Floats, Floats]:
    """ln Vm by cubic interpolation of K, whose slope is the Dix `square`, and the least Q so far."""
    picked = np.maximum(picked, 1e-4 * time.step)
    (before, part), ray = time.bracket(picked), np.arange(len(square))[:, None]
    start, early, late = (
        moveout[ray, before],
        time.step * square[ray, before],
        time.step * square[ray, before + 1],
    )
    rise = moveout[ray, before + 1] - start
    added = part * (early + part * (3 * rise - 2 * early - late + part * (early + late - 2 * rise)))
    found = start + added.clip(0.1 * part * rise, rise)
    return np.log(found / picked) / 2, np.minimum.accumulate(spreading, axis=1)[ray, before + 1]
