"""Fans of image rays, which leave the surface at every node of a line's or a survey's grid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from imageray.arrays import Flags, Floats
from imageray.earth.model import EarthModel
from imageray.earth.zoned import ZonedModel
from imageray.numerics.grids import Axis, Grid, Lateral, nodes_of
from imageray.numerics.kernels import in_chunks, share_of
from imageray.progress import SILENT, Progress
from imageray.rays import trace_2d, trace_3d
from imageray.rays.medium import Medium, medium_of
from imageray.rays.refracting import DEPTH, POSITION, descend, speed_at, tube_widths

_POINTS_IN_CHUNK = 30_000
_WORTH_A_THREAD = 256  # rays
CROSSED = (0.0, 0.1)  # the width at a caustic; a survey's has no sign, so it only comes near zero


@dataclass(frozen=True, eq=False)
class Rays:
    """Arrays over `lateral` and `time`. `position` holds one for each lateral axis.

    `spreading` is the ray tube's width Q, or in 3D sqrt(det Q), and `narrowest` its least width any way.
    """

    lateral: Lateral
    time: Axis
    z: Floats
    spreading: Floats
    narrowest: Floats
    velocity: Floats
    migration_velocity: Floats
    position: tuple[Floats, ...]

    @classmethod
    def of(cls, fields: Floats, lateral: Lateral, time: Axis) -> Rays:
        """From the arrays in the order above, each with one row a ray."""
        z, spreading, narrowest, velocity, migration, *position = fields.reshape(
            len(fields), *(axis.count for axis in lateral), time.count
        )
        return cls(lateral, time, z, spreading, narrowest, velocity, migration, tuple(position))

    @property
    def x0(self) -> Axis:
        """Where a line's rays start."""
        (x0,) = self.lateral
        return x0

    @property
    def x(self) -> Floats:
        """The distance along a line."""
        (x,) = self.position
        return x

    @property
    def crossed(self) -> Flags:
        return self.narrowest <= CROSSED[len(self.lateral) - 1]

    def grid(self, values: Floats) -> Grid:
        """One of the arrays, with its axes."""
        return Grid(values, self.lateral, self.time)

    def points_at(self, starts: Floats, time: Floats) -> tuple[Floats, Floats]:
        """The position and the depth that the ray from each of `starts` has at its `time`."""
        *position, z = (self.grid(values).at(*starts.T, time) for values in (*self.position, self.z))
        return np.column_stack(position), z


def trace_rays(
    model: EarthModel, lateral: Lateral, time: Axis, progress: Progress = SILENT, vertical: bool = False
) -> Rays:
    """One Runge-Kutta step for each step of `time`, which starts at 0. `vertical` rays do not bend."""
    if isinstance(model, ZonedModel):
        return _refracted_fan(medium_of(model, vertical), lateral, time, progress)
    starts = nodes_of(*lateral)
    fields = np.empty((5 + len(lateral), len(starts), time.count), np.float32)

    def trace(first: int, stop: int) -> None:
        fields[:, first:stop] = (_vertical if vertical else trace_from)(model, starts[first:stop], time)

    in_chunks(trace, len(starts), rays_in_chunk(time, len(lateral)), progress)
    return Rays.of(fields, lateral, time)


def trace_from(model: EarthModel, starts: Floats, time: Axis) -> tuple[Floats, ...]:
    """The arrays of `Rays`, for any starts, on the calling thread."""
    tracer = trace_2d.ray_fields if starts.shape[1] == 1 else trace_3d.ray_fields
    return tracer(model, starts, time)


def rays_in_chunk(time: Axis, dimensions: int) -> int:
    return max(_POINTS_IN_CHUNK // dimensions // time.count, 1)


def points_on_rays(medium: Medium, starts: Floats, time: Floats) -> tuple[Floats, Floats]:
    """As `Rays.points_at`, but traced, since interpolating a fan would round off each ray's kinks."""
    size = max(share_of(len(starts), 2048), _WORTH_A_THREAD)
    parts = in_chunks(lambda i, j: descend(medium, starts[i:j], time[i:j, None])[:, 0], len(starts), size)
    points = np.concatenate(parts)
    return points[:, : starts.shape[1]], points[:, DEPTH]


def _refracted_fan(medium: Medium, lateral: Lateral, time: Axis, progress: Progress) -> Rays:
    """The spreading is measured between neighbouring rays, and the velocity is that of zero aperture."""
    shape = [axis.count for axis in lateral]
    starts = nodes_of(*lateral).reshape(*shape, -1)
    fields = np.empty((5 + len(lateral), *shape, time.count), np.float32)

    def trace(first: int, stop: int) -> None:
        low, high = max(first - 1, 0), min(stop + 1, shape[0])
        points = descend(medium, starts[low:high].reshape(-1, len(lateral)), time.values)
        points = points.reshape(high - low, *shape[1:], time.count, -1)
        tangents = [np.gradient(points[..., POSITION], axis.step, axis=i) for i, axis in enumerate(lateral)]
        (spreading, narrowest), velocity = tube_widths(points, tangents), speed_at(points)
        if medium.vertical:
            spreading = narrowest = np.ones(velocity.shape)
        square = velocity**2 / np.maximum(spreading**2, trace_2d.LEAST_SPREADING**2)
        migration = np.sqrt(np.cumsum(square, axis=-1) / np.arange(1, time.count + 1))
        position = np.moveaxis(points[..., : len(lateral)], -1, 0)
        found = np.array([points[..., DEPTH], spreading, narrowest, velocity, migration, *position])
        fields[:, first:stop] = found[:, first - low : stop - low]

    in_chunks(trace, shape[0], (256, 10)[len(lateral) - 1], progress)
    return Rays.of(fields, lateral, time)


def _vertical(model: EarthModel, starts: Floats, time: Axis) -> tuple[Floats, ...]:
    fastest = float(np.exp(model.parameters.max()))
    down = Axis.spanning(0, fastest * time.end, np.inf, at_least=4 * time.count)
    depths, times = down.values, time.values
    columns = model.traces(starts, depths)
    mean = (columns[:, 1:] + columns[:, :-1]) / 2
    arrivals, moveouts = (
        np.pad(np.cumsum(down.step * m, axis=1), ((0, 0), (1, 0))) for m in (1 / mean, mean)
    )
    z, velocity, migration = np.empty((3, len(starts), time.count))
    for ray, (column, arrival, moveout) in enumerate(zip(columns, arrivals, moveouts, strict=True)):
        z[ray], velocity[ray] = np.interp(times, arrival, depths), np.interp(times, arrival, column)
        migration[ray, 0] = column[0]
        migration[ray, 1:] = np.sqrt(np.interp(times[1:], arrival, moveout) / times[1:])
    ones = np.ones(z.shape)
    return z, ones, ones, velocity, migration, *(start[:, None] * ones for start in starts.T)
