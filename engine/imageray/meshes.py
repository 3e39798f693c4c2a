"""The fans of rays that a conversion works with."""

import math

import numpy as np

from imageray.grids import Axis
from imageray.models import MARGIN, VelocityModel
from imageray.observed import Observed
from imageray.progress import SILENT, Progress
from imageray.rays import Rays, trace_rays

_RAY_SPACING = 50.0
_TIME_STEP = 0.008


def fan_axes(observed: Observed, first: float, last: float, end_time: float) -> tuple[Axis, Axis]:
    """Starts from `first` to `last` and a margin past both, and times from 0 to `end_time` or just after."""
    spacing = min(max(_RAY_SPACING, observed.across.step), observed.across.span / 64)
    inner = Axis.spanning(first, max(last, first + spacing), spacing)
    added = min(math.ceil(MARGIN / inner.step), inner.count)
    step = min(max(_TIME_STEP, observed.down.step), observed.down.end / 50)
    record = Axis.spanning(0, observed.down.end, step)
    return (
        Axis(inner.start - added * inner.step, inner.step, inner.count + 2 * added),
        Axis(0.0, record.step, max(math.ceil(end_time / record.step - 1e-6), 1) + 1),
    )


def trace_fan(
    model: VelocityModel, axes: tuple[Axis, Axis], vertical: bool, progress: Progress = SILENT
) -> Rays:
    return _vertical_rays(model, *axes) if vertical else trace_rays(model, *axes, progress)


def _vertical_rays(model: VelocityModel, x0: Axis, time: Axis) -> Rays:
    fastest = float(np.exp(model.coefficients.max()))
    down = Axis.spanning(0, fastest * time.end, np.inf, at_least=4 * time.count)
    depths, times = down.values, time.values
    x, z, spreading, velocity, migration = np.ones((5, x0.count, time.count), np.float32)
    x *= x0.values[:, None]
    for start in range(0, x0.count, 256):
        for ray, column in enumerate(model.sampled(x0.values[start : start + 256], depths), start):
            mean = (column[1:] + column[:-1]) / 2
            arrival = np.append(0, np.cumsum(down.step / mean))
            z[ray], velocity[ray] = np.interp(times, arrival, depths), np.interp(times, arrival, column)
            moveout = np.interp(times[1:], arrival, np.append(0, np.cumsum(down.step * mean)))
            migration[ray] = np.append(column[0], np.sqrt(moveout / times[1:]))
    return Rays(x0, time, x, z, spreading, velocity, migration)
