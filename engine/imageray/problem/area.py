"""The area that a model belongs to: its grid, its first model, its horizons and its wells."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from imageray.arrays import Floats
from imageray.earth.model import EarthModel
from imageray.earth.smooth import SmoothModel
from imageray.earth.terrain import Terrain
from imageray.geometry.fault_network import NO_FAULTS, FaultNetwork
from imageray.geometry.levels import Levels
from imageray.numerics.gridding import nearest
from imageray.numerics.grids import Axis, Grid, nodes_of
from imageray.problem.dips import Dips
from imageray.problem.dix import stretch_to_depth, vertical_depths, without_streaks
from imageray.problem.time_surfaces import LocalTimes
from imageray.problem.zones import TimeZones
from imageray.settings import tuning

_BACKGROUND_SPACING = (300.0, 600.0)  # of its knots, on a line and on a survey
_BACKGROUND_DEPTH_STEP = 100.0
_MOST_DEPTH_LEVELS = 200
_FAR = 1e7  # metres, to which the last velocity holds


@dataclass(frozen=True, eq=False)
class Area:
    """`velocity` is a first interval velocity in time, on the solvers' working grid.

    It is the regularised Dix velocity of all the sources or, with none, a simple layer cake. `background` is
    that stretched to depth and smoothed, and `depth` is a working axis down to the record's end.
    The usable checkshots and tops are in `levels`, whose indices are into `well_names` and `horizons`.
    `name_near` gives a position as users know it, for warnings. Only land has a `terrain`.
    """

    velocity: Grid
    depth: Axis
    background: SmoothModel
    zones: TimeZones | None = None
    horizons: Mapping[str, LocalTimes] = field(default_factory=dict)
    well_names: tuple[str, ...] = ()
    levels: Levels | None = None
    well_warnings: tuple[str, ...] = ()
    dips: Dips = ()
    name_near: Callable[[Floats], str] = str
    terrain: Terrain | None = None
    faults: FaultNetwork = NO_FAULTS

    @classmethod
    def of(cls, velocity: Grid) -> Area:
        """With no zones or wells yet."""
        on_line = len(velocity.lateral) == 1
        count = velocity.down.count if on_line else min(velocity.down.count, _MOST_DEPTH_LEVELS)
        depth = Axis.spanning(0, float(vertical_depths(velocity.values, velocity.down).max()), np.inf, count)
        background = SmoothModel.from_grid(
            stretch_to_depth(without_streaks(velocity) if on_line else velocity, depth),
            min(_BACKGROUND_SPACING[not on_line], max(axis.span for axis in velocity.lateral) / 8),
            min(_BACKGROUND_DEPTH_STEP, depth.end / 20),
        )
        return cls(velocity, depth, background)

    def of_model(self, model: EarthModel) -> Area:
        """With a model's own velocity against vertical time, in the place of the first."""
        lateral, time = self.velocity.lateral, self.velocity.down
        depths = np.linspace(0, 2 * self.depth.end, 2 * _MOST_DEPTH_LEVELS + 1)
        slowness = 1 / model.traces(nodes_of(*lateral), (depths[1:] + depths[:-1]) / 2)
        arrivals = np.cumsum(np.pad(slowness * depths[1], ((0, 0), (1, 0))), axis=1)
        depths, arrivals = np.append(depths, _FAR), np.column_stack([arrivals, slowness[:, -1] * _FAR])
        reached = np.array([np.interp(time.values, own, depths) for own in arrivals])
        own = Area.of(Grid.of_traces(np.gradient(reached, time.step, axis=1), lateral, time))
        return replace(self, velocity=own.velocity, background=own.background)

    @property
    def dimensions(self) -> int:
        return len(self.velocity.lateral)

    @property
    def is_faulted(self) -> bool:
        return bool(self.faults.surfaces or (self.zones and any(self.zones.cuts)))

    @cached_property
    def well_heads(self) -> Floats:
        """Where each well has its first level."""
        if not self.levels:
            return np.empty((0, self.dimensions))
        return self.levels.position[np.unique(self.levels.well, return_index=True)[1]]

    @cached_property
    def well_spacing(self) -> float:
        """The usual distance from a well to the next but one, since wells often come in close pairs."""
        if len(heads := self.well_heads) < 4:
            return math.inf
        return float(np.median(nearest(heads, heads, 3)[0][:, -1]))

    @property
    def well_share(self) -> float:
        """From 0 to 1: how far the wells are enough to map the velocity by themselves."""
        return 1 - 1 / (1 + (len(self.well_heads) / tuning.ENOUGH_WELLS) ** 4)
