"""Velocity that is smooth within each zone, and jumps at the boundaries between them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

import numpy as np

from imageray.arrays import Floats, Integers
from imageray.data.checks import PLAUSIBLE_VELOCITY
from imageray.data.horizons import TOP_ZONE
from imageray.earth.model import ColumnBasis, EarthModel
from imageray.earth.terrain import Terrain
from imageray.earth.throws import Throws
from imageray.numerics.grids import Axis, Lateral
from imageray.numerics.kernels import inline, kernel
from imageray.numerics.splines import Basis, at_positions, spline_weights

# The columns of a `table_of` zones.
FIRST, CELLS, START, SCALE, KNOWN, DELTA_FIRST, DELTA_COUNT, DELTA_START, DELTA_SCALE = range(9)


@dataclass(frozen=True)
class Zone:
    """A `known` constant velocity, or else a spline of ln of the moveout velocity.

    Its `knots` are in depth below the reference. An anisotropic zone also has its `excess_of` delta at each
    of `delta_knots`, and is linear between them.
    """

    name: str
    known: float | None = None
    knots: Axis | None = None
    delta_knots: Axis | None = None

    @property
    def size(self) -> int:
        """Its share of the velocities in each column of parameters."""
        return self.knots.count + 2 if self.knots else 0

    @property
    def delta_size(self) -> int:
        return self.delta_knots.count if self.delta_knots else 0


def table_of(zones: tuple[Zone, ...]) -> Floats:
    """As kernels read them, with a row for each."""
    table = np.zeros((len(zones), DELTA_SCALE + 1))
    firsts = np.cumsum([0, *(zone.size for zone in zones), *(zone.delta_size for zone in zones)])
    for row, zone, first, delta_first in zip(table, zones, firsts, firsts[len(zones) :], strict=False):
        if zone.knots:
            row[:KNOWN] = first, zone.knots.count - 1, zone.knots.start, 1 / zone.knots.step
        if levels := zone.delta_knots:
            row[DELTA_FIRST:] = delta_first, levels.count, levels.start, 1 / levels.step
        row[KNOWN] = math.log(zone.known or 1.0)
    return table


def coefficient_depths(knots: Axis) -> Floats:
    """Where each coefficient of a spline on these knots has most weight."""
    return knots.start + knots.step * np.arange(-1, knots.count + 1)


def law_coefficients(knots: Axis, v0: Floats | float, k: float) -> Floats:
    """Those of the spline of ln(V0 + kZ), along the last axis. A spline rounds off the added part."""
    speed = (v0 + k * coefficient_depths(knots)).clip(*PLAUSIBLE_VELOCITY)
    return np.asarray(np.log(speed) + np.minimum(knots.step * abs(k) / speed, 0.5) ** 2 / 6)


def excess_of(delta: float) -> float:
    """ln of moveout over vertical velocity. Rays obey (1 + 2 delta) (px^2 + py^2) + pz^2 = 1 / v^2."""
    return math.log1p(2 * delta) / 2


@dataclass(frozen=True, eq=False)
class ZonedModel:
    """An `EarthModel` whose zones share lateral knots, and follow one another down each column.

    Surfaces are given at `nodes`, and those values are the coefficients of a cubic B-spline. `reference` is
    the smoothed seabed or ground, or zero: depth below it carries compaction down a slope. `times` holds each
    boundary's time horizon, and `depths` where it lies. Those never cross, but they may touch. They are
    not parameters: `rays.boundaries` moves them with the rock above. An anisotropic model with no
    boundaries is one of these with a single zone. On land, rays start at the ground of its `terrain`,
    and the replacement velocity lies above that. It has `throws` if a fault cuts any boundary.
    """

    parameters: Floats
    lateral: Lateral
    down: Axis
    zones: tuple[Zone, ...]
    nodes: Lateral
    reference: Floats
    times: Floats
    depths: Floats
    terrain: Terrain | None = None
    throws: Throws | None = None

    @classmethod
    def of(cls, model: EarthModel) -> ZonedModel:
        """A smooth model becomes one zone."""
        if isinstance(model, ZonedModel):
            return model
        nodes = tuple(axis.stepped(axis.span) for axis in model.lateral)
        level, none = np.zeros([2] * len(nodes)), np.zeros((0, *[2] * len(nodes)))
        zones = (Zone(TOP_ZONE, knots=model.down),)
        return cls(model.parameters, model.lateral, model.down, zones, nodes, level, none, none)

    @property
    def top(self) -> Floats:
        """The depth at which rays start."""
        if (terrain := self.terrain) is None:
            return np.zeros(self.reference.shape)
        return terrain.ground if terrain.top is None else terrain.top

    @property
    def static(self) -> float:
        """The time from the datum to the top, for each metre between them."""
        return 1 / self.terrain.replacement if self.terrain else 0.0

    def with_parameters(self, parameters: Floats) -> ZonedModel:
        return replace(self, parameters=parameters)

    @property
    def healed(self) -> ZonedModel:
        """As the many rays of a pick see it, with each throw spread sideways."""
        return self._healed if self.throws else self

    @cached_property
    def _healed(self) -> ZonedModel:
        assert self.throws
        depths = np.maximum(self.throws.healed(self.depths), self.top)
        return replace(self, depths=np.maximum.accumulate(depths), throws=None)

    @property
    def runs(self) -> tuple[Axis, ...]:
        return tuple(zone.knots for zone in self.zones if zone.knots)

    @property
    def is_anisotropic(self) -> bool:
        return any(zone.delta_knots for zone in self.zones)

    @property
    def isotropic(self) -> ZonedModel:
        if not self.is_anisotropic:
            return self
        zones = tuple(replace(zone, delta_knots=None) for zone in self.zones)
        return replace(self, parameters=self.parameters[..., : self.delta_firsts[0]], zones=zones)

    @property
    def delta_firsts(self) -> list[int]:
        """Where each zone's delta starts in a column of parameters."""
        sizes = (zone.delta_size for zone in self.zones[:-1])
        return list(accumulate(sizes, initial=sum(zone.size for zone in self.zones)))

    @cached_property
    def surfaces(self) -> Floats:
        """The coefficients of the reference and then of the top of each zone, along the last axis."""
        stacked = np.stack([self.reference, self.top, *self.depths], axis=-1)
        return np.pad(stacked, [(1, 1)] * len(self.nodes) + [(0, 0)], "edge")

    def surfaces_under(self, positions: Floats) -> Floats:
        return at_positions(self.surfaces, self.nodes, positions)

    def boundaries_under(self, positions: Floats) -> Floats:
        """Their depths, of shape (position, boundary)."""
        return self.surfaces_under(positions)[:, 2:]

    def column_basis(self, positions: Floats, down: Floats) -> ColumnBasis:
        (index, burial), start = self._zones_and_burial(positions, down), 0
        first, weights = np.zeros(index.shape, np.intp), np.zeros((*index.shape, 4))
        for number, zone in enumerate(self.zones):
            if zone.knots:
                inside = index == number
                basis = Basis.at(zone.knots, burial[inside])
                first[inside], weights[inside] = start + basis.first, basis.weights
            start += zone.size
        return ColumnBasis(index.clip(0), first, weights)

    def log_traces(self, positions: Floats, down: Floats) -> Floats:
        """`down` may also have a row for each position."""
        columns, surfaces = (
            np.ascontiguousarray(at_positions(values, axes, positions))
            for values, axes in ((self.parameters, self.lateral), (self.surfaces, self.nodes))
        )
        logs = _log_traces(table_of(self.zones), columns, surfaces, np.array(down, np.float64, ndmin=2))
        if self.terrain:
            logs[down < surfaces[:, 1:2]] = math.log(self.terrain.replacement)
        return logs

    def traces(self, positions: Floats, down: Floats) -> Floats:
        return np.exp(self.log_traces(positions, down))

    def delta_traces(self, positions: Floats, down: Floats) -> Floats:
        columns = at_positions(self.parameters, self.lateral, positions)
        return np.expm1(2 * self.excess_basis(positions, down).evaluate(columns)) / 2

    def excess_basis(self, positions: Floats, down: Floats) -> ColumnBasis:
        """As `column_basis`, for ln of moveout over vertical velocity."""
        index, burial = self._zones_and_burial(positions, down)
        first, weights = np.zeros(index.shape, np.intp), np.zeros((*index.shape, 4))
        for number, (zone, start) in enumerate(zip(self.zones, self.delta_firsts, strict=True)):
            inside = index == number
            if zone.delta_size == 1:
                first[inside], weights[inside, 3] = start - 3, 1
            elif zone.delta_knots:
                before, part = zone.delta_knots.bracket(burial[inside])
                first[inside], weights[inside, 2], weights[inside, 3] = start + before - 2, 1 - part, part
        return ColumnBasis(index.clip(0), first, weights)

    def _zones_and_burial(self, positions: Floats, down: Floats) -> tuple[Integers, Floats]:
        """The zone is -1 above the ground."""
        surfaces = self.surfaces_under(positions)
        zones = np.count_nonzero(down[:, None] > surfaces[:, None, 2:], axis=-1)
        return zones - (down < surfaces[:, 1:2]) * bool(self.terrain), down - surfaces[:, :1]


def time_at_datum(model: EarthModel, positions: Floats) -> Floats:
    """Straight down at depth 0. It is not zero where the static replaces rock of another velocity."""
    if not (isinstance(model, ZonedModel) and model.terrain):
        return np.zeros(len(positions))
    height = -model.surfaces_under(positions)[:, 1].clip(max=0)
    rock = model.traces(positions, -np.outer(height, np.linspace(0.05, 0.95, 10)))
    return np.asarray(height * ((1 / rock).mean(axis=1) - model.static))


@inline
def delta_level(zones: Floats, zone: int, burial: float) -> tuple[int, int, float, float]:
    """The two parameters of a column that give delta here, the second's weight, and that weight's slope."""
    first, last = int(zones[zone, DELTA_FIRST]), int(zones[zone, DELTA_COUNT]) - 1
    scale = zones[zone, DELTA_SCALE]
    level = (burial - zones[zone, DELTA_START]) * scale
    if not 0 < level < last:
        held = first + (last if level > 0 else 0)
        return held, held, 0.0, 0.0
    return first + int(level), first + int(level) + 1, level - int(level), scale


@kernel
def _log_traces(zones: Floats, columns: Floats, surfaces: Floats, depths: Floats) -> Floats:
    logs = np.empty((len(columns), depths.shape[1]))
    for trace in range(len(columns)):
        column, down = columns[trace], depths[trace % len(depths)]
        for sample in range(len(down)):
            zone, burial = 0, down[sample] - surfaces[trace, 0]
            for boundary in range(2, len(zones) + 1):
                zone += down[sample] > surfaces[trace, boundary]
            total = zones[zone, KNOWN]
            if zones[zone, CELLS] > 0:
                level = (burial - zones[zone, START]) * zones[zone, SCALE]
                cell, weights, _, _ = spline_weights(level, 1.0, int(zones[zone, CELLS]))
                for tap in range(4):
                    total += weights[tap] * column[int(zones[zone, FIRST]) + cell + tap]
            if zones[zone, DELTA_COUNT] > 0:
                upper, lower, part, _ = delta_level(zones, zone, burial)
                total -= (1 - part) * column[upper] + part * column[lower]
            logs[trace, sample] = total
    return logs
