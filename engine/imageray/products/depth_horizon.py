"""A time horizon moved to depth: along the image rays, and straight down by the Dix velocity."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from math import isfinite

import numpy as np

from imageray.arrays import Flags, Floats, Integers
from imageray.conversion.conversion import Conversion
from imageray.conversion.horizon_domain import check_is_time
from imageray.conversion.solved import Mover
from imageray.conversion.uncertainty import depth_uncertainty_at
from imageray.data.horizons import Horizon
from imageray.data.surveys import Survey
from imageray.errors import ImageRayError
from imageray.formats.common.values import counted
from imageray.geometry.fault_cuts import lower_limb
from imageray.geometry.fault_network import FaultNetwork
from imageray.geometry.horizon_places import place_horizon
from imageray.geometry.horizon_surface import Surface
from imageray.numerics.grids import Axis, Grid, Lateral, nodes_of
from imageray.problem.dix import stretched_depths
from imageray.problem.time_surfaces import spikes_among
from imageray.problem.zones import surface_nodes
from imageray.products.attributes import sideways
from imageray.products.fault_gaps import Gap, Gaps, block_by_block, overlaps_among
from imageray.products.fault_rays import mover_onto_faults
from imageray.products.remembering import remembered
from imageray.products.tied_levels import TopTie
from imageray.products.time_errors import gridding_error
from imageray.units import time_text

MOST_RECORDS = 2.0  # how far the velocity is continued for late picks, in lengths of its record
_UNCERTAINTY_NODES = (500, 51)  # along a line, and along each side of a survey
_AIMS, _DAMPING, _MISS = 25, 0.7, 1.0  # to find the ray that lands at a place; the miss is in metres
_HIT = 0.001  # metres, within which aiming stops early
_REACH = 1.0  # metres past a line's last pick at which a horizon is still met


@dataclass(frozen=True, eq=False)
class DepthHorizon:
    """One entry a pick, in metres and one-way seconds; NaN where a pick cannot be converted.

    A pick at `start` and `time` goes by `move` along its ray to `position` and `untied_depth`, which any
    `tie` takes to `depth`; or straight down to `vertical_depth`. The `spikes` are picks that a boundary left
    out, which take their neighbours' time. Faults cut it if it has a `name`.
    """

    conversion: Conversion
    move: Mover
    start: Floats
    time: Floats
    position: Floats
    untied_depth: Floats
    vertical_depth: Floats
    warnings: tuple[str, ...] = ()
    spikes: Integers = field(default_factory=lambda: np.empty(0, np.intp))
    tie: TopTie | None = None
    name: str = ""

    @cached_property
    def depth(self) -> Floats:
        return self.tied(self.position, self.untied_depth)

    def tied(self, positions: Floats, depths: Floats) -> Floats:
        """From depths along the rays. Tying last, and not at the picks, keeps a top between them."""
        return self.tie.tied(positions, depths) if self.tie else depths

    def told(self, name: str) -> tuple[str, ...]:
        """Its warnings under its name, with any about its tie."""
        of_tie = self.tie.doubts.get(name, ()) if self.tie else ()
        return (*(f"{name}: {warning}" for warning in self.warnings), *of_tie)

    @property
    def shift(self) -> Floats:
        return sideways(*(self.position - self.start).T)

    @cached_property
    def uncertainty(self) -> Floats:
        return self.uncertainty_at(self.position, self.depth)

    @cached_property
    def below_limit(self) -> Flags:
        return self.depth > self.conversion.limit.under(self.position)

    @cached_property
    def cuts(self) -> Gaps:
        """At every fault, whether it is given or only evident from the picks."""
        return self._gaps_at(evident=True)

    @cached_property
    def gaps(self) -> Gaps:
        """At the given faults alone. Picks already show an evident step or gap, so that changes no depth."""
        inputs = self.conversion.inputs
        return self._gaps_at(evident=False) if inputs.faults or inputs.fault_polygons else Gaps()

    def _gaps_at(self, evident: bool) -> Gaps:
        if not self.name:
            return Gaps()
        conversion, time = self.conversion, np.where(self.converted, self.time, np.nan)
        faults = FaultNetwork.of_zoning(
            conversion.inputs.zoning, conversion.geometry, conversion.solved.source
        )
        cuts = faults.cuts(self.name, self.start, time, evident)
        return Gaps(tuple(Gap.of(cut, self.move) for cut in cuts), faults.warnings)

    @cached_property
    def is_lower(self) -> Flags:
        """The picks that a reverse fault repeats under its upper limb."""
        if _has_twins(self.start[self.converted]):
            cuts = [gap.cut for gap in self.cuts.each]
        else:
            cuts = [gap.cut for gap in self.gaps.each if gap.cut.is_reverse]
        return lower_limb(cuts, self.start, np.where(self.converted, self.time, np.nan))

    @cached_property
    def lower_limb(self) -> "DepthHorizon | None":
        """Those picks alone, on a survey."""
        is_there = self.conversion.is_survey and self.is_lower.any()
        return self._of_rows(self._table[self.is_lower]) if is_there else None

    @cached_property
    def profile(self) -> "DepthHorizon":
        """A line's picks in the order in which they are joined. Nulls stay, and each fault adds one."""
        rows, dix = [self._table], self.conversion.solved.problem.dix
        repeats = overlaps_among(self.start[:, 0], self.time, self.is_lower, self.gaps.each)
        for gap in (gaps := [*self.gaps.each, *(Gap.of(cut, self.move) for cut in repeats)]):
            start, time = gap.cut.sides[:, 0], gap.cut.times[:, 0]
            rows.append(
                np.column_stack(
                    [start, gap.sides[:, 0], time, gap.depths, stretched_depths(dix, start, time)]
                )
            )
        order = block_by_block(gaps, self.start[:, 0], self.time, self.is_lower)
        return self._of_rows(np.vstack([*rows, np.full(5, np.nan)])[order])

    @property
    def _table(self) -> Floats:
        return np.column_stack([self.start, self.position, self.time, self.untied_depth, self.vertical_depth])

    def _of_rows(self, table: Floats) -> "DepthHorizon":
        (start, position), (time, depth, vertical) = np.hsplit(table[:, :-3], 2), table[:, -3:].T
        return DepthHorizon(self.conversion, self.move, start, time, position, depth, vertical, tie=self.tie)

    def gap_at(self, position: Floats) -> Gap | None:
        """The gap, given or evident, in which a well at this position would miss it."""
        return None if (index := int(self.cuts.holding(position[None])[0])) < 0 else self.cuts.each[index]

    @property
    def bin(self) -> Floats:
        """Of a survey, in metres."""
        return np.array([axis.step for axis in self._survey.axes])

    @property
    def _survey(self) -> Survey:
        assert isinstance(self.conversion.geometry, Survey)
        return self.conversion.geometry

    @property
    def converted(self) -> Flags:
        return np.isfinite(self.untied_depth)

    @property
    def largest_shift(self) -> float:
        return float(np.nanmax(np.abs(self.shift)))

    @property
    def largest_difference(self) -> float:
        """A pick's depth along its ray less its vertical depth, where they differ most."""
        difference = self.depth - self.vertical_depth
        return float(difference[np.nanargmax(np.abs(difference))])

    @property
    def largest_uncertainty(self) -> float | None:
        return float(np.nanmax(self.uncertainty)) if np.isfinite(self.uncertainty).any() else None

    @property
    def share_below_limit(self) -> float:
        return float(self.below_limit[self.converted].mean())

    def uncertainty_at(self, positions: Floats, depth: Floats) -> Floats:
        """One standard deviation of depth. NaN below the depth grid, or if the solver states none."""
        if (spread := self._spread) is None:
            return np.full(len(depth), np.nan)
        at = np.nan_to_num(positions), np.nan_to_num(depth)
        known = np.hypot(spread.at(*at[0].T, at[1]), gridding_error(self.conversion, self.name, *at))
        known = np.where(depth <= spread.down.end, known, np.nan)
        return self.tie.narrowed(positions, depth, known) if self.tie else known

    def depths_under(self, positions: Floats) -> list[tuple[list[float], list[float]]]:
        """Every depth at which it passes under each position: along image rays, and by vertical stretch."""
        if not self.conversion.is_survey:
            line, in_gap = self.profile, (self.gaps.holding(positions) >= 0).tolist()
            curves = [(line.position[:, 0], line.untied_depth), (line.start[:, 0], line.vertical_depth)]
            moved, straight = ([_crossings(*own, at) for at in positions[:, 0].tolist()] for own in curves)
            moved = [[] if is_out else own for own, is_out in zip(moved, in_gap, strict=True)]
            counts = [len(own) for own in moved]
            tied = iter(self.tied(positions.repeat(counts, 0), np.array([*chain(*moved)])).tolist())
            return [([*islice(tied, count)], own) for count, own in zip(counts, straight, strict=True)]
        time, there = self.surface.at(positions)
        stretched = np.where(
            there, stretched_depths(self.conversion.solved.problem.dix, positions, time), np.nan
        )
        pairs = zip(self.aimed(positions, np.ones(2))[1].tolist(), stretched.tolist(), strict=True)
        found = [([moved] * isfinite(moved), [straight] * isfinite(straight)) for moved, straight in pairs]
        if self.lower_limb:
            both = zip(found, self.lower_limb.depths_under(positions), strict=True)
            return [(upper[0] + lower[0], upper[1] + lower[1]) for upper, lower in both]
        return found

    @cached_property
    def surface(self) -> Surface:
        """On a survey, its time between the picks of its upper limb."""
        time, upper = np.where(self.converted, self.time, np.nan), ~self.is_lower
        return Surface(self._survey, self.start[upper], time[upper], True, self.gaps.walls(in_depth=False))

    def aimed(self, targets: Floats, free: Floats) -> tuple[Floats, Floats]:
        """Where a survey's horizon lands when each start moves along the `free` axes to hit its target."""
        _, _, landed, depth = self._aimed(targets, free)
        return landed, self.tied(landed, depth)

    def picks_under(self, positions: Floats, last: bool = False) -> tuple[Floats, Floats]:
        """The start and the time of the ray that meets it first, or `last`, under each position; else NaN."""
        if self.conversion.is_survey:
            start, time, _, depth = (self.lower_limb if last and self.lower_limb else self)._aimed(
                positions, np.ones(2)
            )
            return np.where(np.isnan(depth[:, None]), np.nan, start), np.where(np.isnan(depth), np.nan, time)
        line, found = self.profile, np.full((len(positions), 2), np.nan)
        x, fields = line.position[:, 0], (line.untied_depth, line.start[:, 0], line.time)
        for row, at in zip(found, positions[:, 0].tolist(), strict=True):
            values = (_crossings(x, np.where(line.converted, own, np.nan), at) for own in fields)
            row[:] = (max if last else min)(zip(*values, strict=True), default=(np.nan,) * 3)[1:]
        return found[:, :1], found[:, 1]

    def _aimed(self, targets: Floats, free: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The starts and their times, where they land, and the untied depths; NaN where it is not there."""
        start = targets.astype(np.float64)
        for _ in range(_AIMS):
            time, there = self.surface.at(start)
            landed, depth = self.move(start, time)
            miss = (landed - targets) * free
            if np.abs(miss[there]).max(initial=0) < _HIT and (np.abs(miss) < _MISS).all():
                break
            start -= _DAMPING * miss
        there &= np.hypot(*miss.T) <= _MISS
        # Between rough picks, only this makes a prognosis, a mistie and a tie agree with the map.
        mapped = self.surface.as_mapped(start[there])
        time[there] = np.where(np.isnan(mapped), time[there], mapped)
        landed, depth = self.move(start, time)
        there &= self.gaps.holding(landed) < 0
        return start, time, landed, np.where(there, depth, np.nan)

    def on_grid(self, lateral: Lateral) -> Floats:
        """Its depth under each node of a grid, or NaN where no pick lands."""
        nodes = nodes_of(*lateral)
        if not self.conversion.is_survey:
            return np.array([min(own, default=np.nan) for own, _ in self.depths_under(nodes)])
        time, there = self.surface.at(nodes)
        landed, depth = self.move(nodes, time.clip(*np.percentile(self.time[self.converted], [0, 100])))
        values = np.column_stack([landed - nodes, depth, there])
        fields, start = Grid.of_traces(values, lateral, Axis(0.0, 1.0, 4)), nodes.copy()
        for _ in range(_AIMS):
            miss = start + fields.columns(start)[:, :2] - nodes
            start -= _DAMPING * miss
        ends, slack = np.array([[axis.end, axis.step / 2] for axis in lateral]).T
        within = ((start >= -slack) & (start <= ends + slack)).all(axis=1) & (
            np.hypot(*miss.T) <= slack.min()
        )
        found = fields.columns(start)
        depth = np.where(within & (found[:, 3] > 0.99), found[:, 2], np.nan)
        return self.tied(nodes, depth).reshape(fields.values.shape[:2])

    @cached_property
    def _spread(self) -> Grid | None:
        conversion = self.conversion
        if conversion.solved.solution.uncertainty is None:
            return None
        lateral = conversion.geometry.coarse(_UNCERTAINTY_NODES[conversion.is_survey])
        return Grid.of_traces(depth_uncertainty_at(conversion, nodes_of(*lateral)), lateral, conversion.depth)


@remembered
def on_rays(conversion: Conversion, horizon: Horizon) -> DepthHorizon:
    """Never tied. Raises `ImageRayError` unless some pick is on the traces and within the record."""
    geometry, dix = conversion.geometry, conversion.solved.problem.dix
    start, warnings = place_horizon(horizon, geometry, conversion.solved.source)
    live, told = _in_reach(horizon, np.isfinite(start[:, 0]), dix.down.end, geometry.noun)
    mended, spikes = _without_spikes(conversion, horizon, start, live)
    if len(spikes):
        worst = spikes[np.abs(mended - horizon.time)[spikes].argmax()]
        told += (
            f"The boundary left out {counted(len(spikes), 'pick')}, the worst near "
            f"{geometry.name_near(start[worst])}. There it takes the time of the picks around.",
        )
    time = mended[live]
    move = mover_onto_faults(conversion.solved, float(time.max()), [horizon.name])
    check_is_time(horizon, conversion.inputs, geometry, dix, conversion.length_unit, move)
    position, (depth, vertical) = np.full(start.shape, np.nan), np.full((2, len(live)), np.nan)
    position[live], depth[live] = move(start[live], time)
    vertical[live] = stretched_depths(dix, start[live], time)
    arrays = start, mended, position, depth, vertical
    return DepthHorizon(conversion, move, *arrays, warnings + told, spikes, name=horizon.name)


def _without_spikes(
    conversion: Conversion, horizon: Horizon, start: Floats, live: Flags
) -> tuple[Floats, Integers]:
    """Its times, and which of them were replaced. Only a boundary of this solve has spikes."""
    solved = conversion.solved
    boundaries = solved.zoning.boundaries if solved.zoning else ()
    used = np.flatnonzero(live & (horizon.time > 0))
    name = next((own.name for own in boundaries if np.array_equal(own.time, horizon.time, True)), None)
    if not len(used) or name is None or not solved.zoning:
        return horizon.time, used[:0]
    picks, nodes = (start[used], horizon.time[used]), surface_nodes(solved.problem.record.lateral)
    cuts = FaultNetwork.of_zoning(solved.zoning, conversion.geometry, solved.source).cuts(name, *picks)
    zones = solved.problem.area.zones
    spikes, times = spikes_among(*picks, nodes, cuts, zones.picks if zones else ())
    mended = horizon.time.copy()
    mended[used[spikes]] = times
    return mended, used[spikes]


def _in_reach(horizon: Horizon, placed: Flags, end: float, where: str) -> tuple[Flags, tuple[str, ...]]:
    """Which picks can be moved by a velocity that ends at time `end`, and warnings about the rest."""
    timed = placed & np.isfinite(horizon.time)
    live = timed & (horizon.time >= 0) & (horizon.time <= MOST_RECORDS * end)
    if not live.any():
        raise ImageRayError(
            f"{horizon.name} has no time on this {where} between 0 and {time_text(end)}, where the velocity "
            "ends. Check that it is a time horizon, and head its column TWT(ms) or TWT(s)."
        )
    counts = {
        f"are off the {where}, and have no depth": ~placed,
        "are before time 0 or long after the velocity ends, and have no depth": timed & ~live,
        f"are later than {time_text(end)}, where the velocity ends": live & (horizon.time > end * (1 + 1e-6)),
    }
    return live, tuple(
        f"{which.sum():,} of the {len(live):,} picks {text}." for text, which in counts.items() if which.any()
    )


def _has_twins(places: Floats) -> bool:
    return not np.diff(np.sort(places @ np.array([1, 1j])[: places.shape[1]])).all()


def _crossings(x: Floats, z: Floats, at: float) -> list[float]:
    """The depths at which a polyline passes `at`. It is broken at nulls."""
    before, after = x[:-1] - at, x[1:] - at
    pieces = np.flatnonzero(before * after < 0)
    found = z[pieces] + np.diff(z)[pieces] * before[pieces] / (before - after)[pieces]
    if not np.isfinite(found).any():
        found = z[np.abs(x - at) <= _REACH]
    return [float(depth) for depth in found[np.isfinite(found)]]
