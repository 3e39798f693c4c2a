"""The input as the solvers see it: checked migration velocities at places along the line."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from imageray.arrays import Floats, Integers
from imageray.errors import ImageRayError
from imageray.grids import Axis
from imageray.sections import Section
from imageray.settings import Settings
from imageray.units import Domain, Quantity, time_text

PLAUSIBLE_VELOCITY = (100.0, 12_000.0)
_MOST_SAMPLES = 1500  # a trace, in the solvers' working grid


@dataclass(frozen=True, eq=False)
class Observed:
    """`velocity[location, sample]` at rising `time[location, sample]`; NaN pads the shorter locations.

    `across` and `down` are the solvers' working grid, which covers them all.
    """

    distance: Floats
    time: Floats
    velocity: Floats
    across: Axis
    down: Axis

    @property
    def last_times(self) -> Floats:
        times: Floats = np.nanmax(self.time, axis=1)
        return times


def observe(section: Section, settings: Settings) -> Observed:
    """Check a velocity section and thin it to the detail that its pick error can support."""
    _check(section)
    distance, axis = section.line.along, section.axis
    spacing = float(np.median(np.diff(distance)))
    detail = min(max(settings.pick_error**0.5, 0.25), 1.0)
    across_step = max(min(100 * detail, distance[-1] / 64), spacing / 8)
    down_step = max(min(0.008 * max(detail, 0.5), axis.end / 100), axis.end / _MOST_SAMPLES)
    traces = _thinned(len(distance), across_step / spacing)
    samples = _thinned(axis.count, down_step / axis.step)
    samples = samples[axis.values[samples] >= 0]
    values: Floats = section.values[traces].astype(np.float64)
    if settings.velocity_type == "dix":
        values = migration_from_dix(values, axis.values)
    return Observed(
        distance[traces],
        np.tile(axis.values[samples], (len(traces), 1)),
        np.ascontiguousarray(values[:, samples]),
        Axis.spanning(0, distance[-1], across_step),
        Axis.spanning(0, axis.end, down_step),
    )


def migration_from_dix(dix: Floats, time: Floats) -> Floats:
    """The running root mean square along the last axis, the first value holding from time 0."""
    squares, elapsed = dix**2, np.maximum(time, 0)
    means = np.concatenate([squares[..., :1], (squares[..., 1:] + squares[..., :-1]) / 2], axis=-1)
    moveout = np.cumsum(means * np.diff(elapsed, prepend=0), axis=-1)
    velocity: Floats = np.sqrt(np.divide(moveout, elapsed, out=squares, where=elapsed > 0))
    return velocity


def check_velocities(section: Section) -> None:
    """Refuse a section that cannot be velocity along a line."""
    name = section.name or "The section"
    low, high = float(section.values.min()), float(section.values.max())
    if section.quantity is not Quantity.VELOCITY:
        raise ImageRayError(
            f"{name} holds {section.quantity} values, from {low:.4g} to {high:.4g}, not velocities. "
            "Open the velocity file; an image is converted together with it."
        )
    if not low > 0 or not np.isfinite(high):
        trace = np.flatnonzero(~(np.isfinite(section.values) & (section.values > 0)).all(axis=1))[0]
        raise ImageRayError(
            f"{name} has a zero, negative or missing velocity at CDP {section.line.cdp[trace]}. "
            "Export it again with a positive velocity at every sample."
        )
    if low < PLAUSIBLE_VELOCITY[0] or high > PLAUSIBLE_VELOCITY[1]:
        raise ImageRayError(
            f"{name} has velocities from {low:,.4g} to {high:,.0f} m/s, which no rock has. "
            "Check its velocity unit.",
            "velocity_unit",
        )
    if len(section.line) < 2 or section.axis.count < 2 or section.axis.end <= 0:
        raise ImageRayError(f"{name} is too small: it needs two traces, and two samples from 0 on.")
    if section.line.distance is None:
        raise ImageRayError(
            f"{name} does not say where its traces are, and rays depend on that. Give the trace spacing.",
            "spacing",
        )


def _check(section: Section) -> None:
    name = section.name or "The section"
    if section.domain is not Domain.TIME:
        raise ImageRayError(f"{name} is already in depth. Open migration (RMS) velocities in time.")
    check_velocities(section)
    if not 0.005 <= section.axis.end <= 60:
        raise ImageRayError(
            f"{name} ends at {time_text(section.axis.end)}, unlike any seismic record. "
            "Check its sample interval.",
            "interval",
        )


def _thinned(count: int, stride: float) -> Integers:
    """Every `stride`-th index or closer, and the last."""
    return np.append(np.arange(0, count - 1, max(int(stride + 1e-3), 1)), count - 1)
