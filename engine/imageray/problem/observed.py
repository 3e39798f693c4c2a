"""The input as the solvers see it: migration velocities at locations on a line or a survey."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from imageray.arrays import Floats, Integers
from imageray.data.surveys import PickLines
from imageray.numerics.gridding import kriged, nearest, widest_gap
from imageray.numerics.grids import Axis, Grid, Lateral, interpolate_along, nodes_of

_MOST_EXACTLY_GRIDDED = 1500
_LONG_GAP = (0.3, 0.5)  # a gap over this many seconds, and over this share of the time before it


@dataclass(frozen=True, eq=False)
class Observed:
    """`velocity[location, sample]` at rising `time[location, sample]`; NaN pads the shorter locations.

    `lateral` and `down` are the solvers' working grid, which covers them all and the output traces.
    `picks` holds each sample's index among the input's picks, and is None if the input is a dense grid.
    """

    positions: Floats
    time: Floats
    velocity: Floats
    lateral: Lateral
    down: Axis
    picks: Integers | None = None
    lines: PickLines | None = None

    @classmethod
    def pooled(cls, sources: Sequence[Observed]) -> Observed:
        """The locations of several sources on one working grid, as if they were one source."""
        if len(sources) == 1:
            return sources[0]
        positions = np.concatenate([source.positions for source in sources])
        order, longest = np.argsort(positions[:, 0]), max(source.time.shape[1] for source in sources)

        def padded(values: Floats) -> Floats:
            return np.pad(values, [(0, 0), (0, longest - values.shape[1])], constant_values=np.nan)

        time = np.concatenate([padded(source.time) for source in sources])[order]
        velocity = np.concatenate([padded(source.velocity) for source in sources])[order]
        picks = None if all(source.dense for source in sources) else np.full(time.shape, -1)
        return cls(positions[order], time, velocity, sources[0].lateral, sources[0].down, picks)

    @property
    def dense(self) -> bool:
        return self.picks is None

    @property
    def dimensions(self) -> int:
        return len(self.lateral)

    @property
    def distance(self) -> Floats:
        """Of a line's locations. It rises."""
        (distance,) = self.positions.T
        return np.asarray(distance)

    @property
    def last_times(self) -> Floats:
        times: Floats = np.nanmax(self.time, axis=1)
        return times

    @cached_property
    def covered_times(self) -> Floats:
        """Until when each location says something about interval velocity.

        Processors often add one last pick far down, only to fill the record. A gap that it alone spans counts
        for less the longer it is, and for nothing once it is twice the longest usual one.
        """
        time, count = self.time, np.count_nonzero(~np.isnan(self.time), axis=1)
        last, before = (np.take_along_axis(time, (count[:, None] - back).clip(0), 1)[:, 0] for back in (1, 2))
        gap, usual = last - before, np.maximum(_LONG_GAP[0], _LONG_GAP[1] * before)
        trusted = np.minimum(gap, (2 * usual - gap).clip(0))
        return np.where(count > 2, before + trusted, last)

    @cached_property
    def spacing(self) -> float:
        """The usual distance between locations; infinite if there is one."""
        gaps = np.diff(self.distance) if self.dimensions == 1 else self.nearest(self.positions, 3)[0][:, 1:]
        return float(np.median(gaps)) if gaps.size else math.inf

    @cached_property
    def covered_distance(self) -> float:
        """How far from a location the input still counts as covering: on a grid of lines, half way across."""
        if self.lines is None:
            return self.spacing
        return max(self.spacing, widest_gap(self.positions, nodes_of(*self.lateral)))

    def nearest(self, positions: Floats, count: int = 1) -> tuple[Floats, Integers]:
        """The distances to the `count` nearest locations, and their indices, of shape (position, count)."""
        return nearest(self.positions, positions, count)

    def at_samples(self, grid: Grid) -> Floats:
        """A field in time, at each sample."""
        return np.where(np.isnan(self.time), np.nan, grid.along(self.positions, np.nan_to_num(self.time)))

    def resampled(self, values: Floats, times: Floats) -> Floats:
        """Values at the samples, interpolated to `times` at each location."""
        rows = zip(self.time, values, ~np.isnan(self.time), strict=True)
        return np.array([np.interp(times, time[live], row[live]) for time, row, live in rows])

    def gridded(self, rows: Floats) -> Grid:
        """A row against `down` for each location, interpolated to the working grid."""
        nodes = nodes_of(*self.lateral)
        if self.dimensions == 1:
            found = interpolate_along(rows, 0, self.distance, nodes[:, 0])
        elif self.dense or len(rows) < 2:
            found = rows[self.nearest(nodes)[1][:, 0]]
        else:
            neighbours = None if len(rows) <= _MOST_EXACTLY_GRIDDED else 16
            found = kriged(self.positions, rows, 1e-3, neighbours)(nodes)
        return Grid.of_traces(found, self.lateral, self.down)

    @cached_property
    def gridded_velocity(self) -> Grid:
        return self.gridded(self.resampled(self.velocity, self.down.values))


def migration_from_dix(dix: Floats, time: Floats) -> Floats:
    """The running root mean square along the last axis, the first value holding from time 0."""
    squares, elapsed = dix**2, np.maximum(time, 0)
    means = np.concatenate([squares[..., :1], (squares[..., 1:] + squares[..., :-1]) / 2], axis=-1)
    moveout = np.cumsum(means * np.diff(elapsed, prepend=0), axis=-1)
    velocity: Floats = np.sqrt(np.divide(moveout, elapsed, out=squares, where=elapsed > 0))
    return velocity
