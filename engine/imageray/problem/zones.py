"""The zones in time: the boundaries in order, mended where they need it, on one grid."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, cmp_to_key
from itertools import combinations

import numpy as np

from imageray.arrays import Flags, Floats
from imageray.data.checks import PLAUSIBLE_VELOCITY
from imageray.data.horizons import TOP_ZONE, Horizon, Law, Role
from imageray.data.lines import Line
from imageray.data.surveys import Survey
from imageray.data.wells import listed
from imageray.data.zoning import Zoning
from imageray.earth.smooth import MARGIN
from imageray.earth.terrain import Terrain
from imageray.earth.throws import Healing, Throws
from imageray.errors import ImageRayError
from imageray.formats.common.values import counted
from imageray.geometry.fault_cuts import FaultCut
from imageray.geometry.fault_network import NO_FAULTS, FaultNetwork
from imageray.geometry.horizon_places import place_horizon
from imageray.numerics.grids import Axis, Lateral, nodes_of
from imageray.numerics.kernels import in_chunks
from imageray.problem.time_surfaces import TimePicks, finer_nodes, spikes_text
from imageray.progress import Progress
from imageray.settings import tuning
from imageray.units import time_text

MOST_BOUNDARIES = 60
_NODE_STEP = (100.0, 200.0)  # on a line, and on a survey
_MOST_NODES = (20_000, 200)  # along a side
_MOST_CROSSING = 0.010  # one-way seconds by which horizons may cross and be taken to merge
_LEAST_CROSSING = 0.001  # and under which that is not worth a word
_LEAST_BARE = 0.05  # a smaller share with no picks is not worth a word either
_GRADIENTS = (-1.0, 3.0)  # the least and the most k that can be typed
_SHARP = 0.006  # a pick this far from the smooth surface is at a sharp bend


@dataclass(frozen=True, eq=False)
class TimeZones:
    """`names`, `known` velocities and `laws` are by zone, and `times` has a surface for each boundary.

    `errors` are those of the times. `smooth` lists the boundaries that are known to be smooth in depth.
    Each has its `picks` and `cuts`. If any is cut, `faulted` marks the nodes at which each is on a fault.
    """

    names: tuple[str, ...]
    known: tuple[float | None, ...]
    laws: tuple[Law | None, ...]
    has_seabed: bool
    nodes: Lateral
    times: Floats
    errors: Floats
    warnings: tuple[str, ...] = ()
    smooth: tuple[int, ...] = ()
    terrain: Terrain | None = None
    cuts: tuple[Sequence[FaultCut], ...] = ()
    faulted: Flags | None = None
    picks: tuple[TimePicks, ...] = ()

    def under(self, terrain: Terrain) -> TimeZones:
        """On land, where a boundary that would rise above the ground crops out."""
        terrain = terrain.on(self.nodes)
        return replace(
            self, terrain=terrain, times=np.maximum(self.times, terrain.ground / terrain.replacement)
        )

    def cuts_in(self, zone: int) -> Sequence[FaultCut]:
        """Those of its top or, if that is unbroken, of its base."""
        top, base = ((), *self.cuts, ())[zone : zone + 2] if self.cuts else ((), ())
        return top or base

    def throws(self, depths: Floats) -> Throws | None:
        """Of the boundaries, at depths that lie straight under their times."""
        return None if self.faulted is None else Throws.of(self.faulted, usual_healing(), depths, self.nodes)

    @cached_property
    def healed_times(self) -> Floats:
        """With each throw spread sideways."""
        throws = self.throws(self.times)
        return throws.healed(self.times) if throws else self.times

    def with_a_law(self) -> TimeZones:
        """A model needs some parameters. So if every zone is constant, the last is so by a law."""
        if not all(self.known):
            return self
        return replace(self, known=(*self.known[:-1], None), laws=(*self.laws[:-1], Law(self.known[-1], 0.0)))

    @property
    def static(self) -> float:
        return 1 / self.terrain.replacement if self.terrain else 0.0

    @property
    def held(self) -> list[bool]:
        """Whether each zone's velocity is wholly typed."""
        pairs = zip(self.known, self.laws, strict=True)
        return [bool(known or (law and None not in (law.v0, law.k))) for known, law in pairs]

    @property
    def is_typed(self) -> bool:
        """Whether they need no data."""
        return all(self.held)


@dataclass(frozen=True, eq=False)
class _Boundary:
    """`alone` is its surface, with no regard to the others."""

    horizon: Horizon
    picks: TimePicks
    alone: Floats
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Placed:
    """A boundary's usable picks, and where faults cut them."""

    horizon: Horizon
    positions: Floats
    time: Floats
    cuts: Sequence[FaultCut]
    warnings: tuple[str, ...]

    def gridded(self, nodes: Lateral, known: Sequence[TimePicks]) -> _Boundary:
        picks = TimePicks.of(self.positions, self.time, nodes, self.cuts, known)
        return _Boundary(self.horizon, picks, picks.surface(), self.warnings)


def time_zones(
    zoning: Zoning,
    lateral: Lateral,
    time: Axis,
    geometry: Line | Survey,
    source: object,
    progress: Progress,
    faults: FaultNetwork = NO_FAULTS,
    known: Sequence[TimePicks] = (),
) -> TimeZones:
    """Over a working grid. `source` is the velocity, which may say how a survey is numbered.

    Horizons that are `known` already are not gridded again.
    """
    nodes, given = surface_nodes(lateral), zoning.boundaries
    if not given:
        return one_zone(lateral, zoning.top_law)
    placed = in_chunks(
        lambda i, _: _placed(given[i], time.end, geometry, source, faults),
        len(given),
        1,
        progress.part(0, 0.2),
    )
    nodes = finer_nodes(nodes) if any(each.cuts for each in placed) else nodes
    found = in_chunks(lambda i, _: placed[i].gridded(nodes, known), len(given), 1, progress.part(0.2, 1))
    found.sort(key=cmp_to_key(lambda one, other: int(np.sign(_lead(one, other)))))
    inside = _over_traces(nodes, geometry)
    pairs = combinations(range(len(found)), 2)
    crossings = {(i, j): _crossing(found[i], found[j], inside, geometry) for i, j in pairs}
    if seabed := next((each for each in found[1:] if each.horizon.role == Role.SEABED), None):
        raise ImageRayError(
            f"{found[0].horizon.name} lies above the seabed, {seabed.horizon.name}. "
            "Make the shallowest horizon the seabed.",
            "seabed",
        )
    times, faulted = _in_order(found, [pair for pair, (pierces, _) in crossings.items() if pierces], progress)
    told = [text for each in found for text in _mended(each, inside, geometry)]
    return TimeZones(
        (TOP_ZONE, *(each.horizon.name for each in found)),
        (zoning.top_velocity, *(each.horizon.zone_velocity for each in found)),
        (zoning.top_law, *(None if each.horizon.zone_velocity else each.horizon.zone_law for each in found)),
        found[0].horizon.role == Role.SEABED,
        nodes,
        times,
        np.array([each.picks.errors(each.alone) for each in found]),
        (*told, *(text for _, text in crossings.values() if text)),
        tuple(index for index, each in enumerate(found) if each.horizon.is_smooth),
        cuts=tuple(each.picks.cuts for each in found),
        faulted=faulted if faulted.any() else None,
        picks=tuple(each.picks for each in found),
    )


def usual_healing() -> Healing:
    return Healing(tuning.PICK_HEALING, tuning.IMAGE_HEALING, tuning.HEALING_TIME)


def one_zone(lateral: Lateral, law: Law | None = None) -> TimeZones:
    nodes = surface_nodes(lateral)
    none = np.zeros((0, *(axis.count for axis in nodes)))
    return TimeZones((TOP_ZONE,), (None,), (law,), False, nodes, none, none)


def surface_nodes(lateral: Lateral) -> Lateral:
    """Where horizons are gridded."""
    kind = len(lateral) - 1
    return tuple(
        Axis.spanning(a.start - MARGIN, a.end + MARGIN, max(_NODE_STEP[kind], a.span / _MOST_NODES[kind]))
        for a in lateral
    )


def check_zoning(zoning: Zoning, has_velocities: bool = True) -> None:
    """What can be refused before any slow work."""
    horizons = zoning.boundaries
    if len(horizons) > MOST_BOUNDARIES:
        raise ImageRayError(
            f"There are {len(horizons):,} boundaries, and the limit is {MOST_BOUNDARIES}. Keep those at "
            "which the velocity jumps, and give the rest as markers.",
            "boundaries",
        )
    name, count = Counter([TOP_ZONE, *(horizon.name for horizon in horizons)]).most_common(1)[0]
    if count > 1:
        raise ImageRayError(f"Two zones would be named {name!r}. Rename a horizon.", "boundaries")
    if len(seabeds := [horizon.name for horizon in horizons if horizon.role == Role.SEABED]) > 1:
        raise ImageRayError(f"{seabeds[0]} and {seabeds[1]} cannot both be the seabed. Choose one.", "seabed")
    known, (low, high) = (
        {TOP_ZONE: zoning.top_velocity} | {h.name: h.zone_velocity for h in horizons},
        PLAUSIBLE_VELOCITY,
    )
    for name, velocity in known.items():
        if velocity is not None and not low <= velocity <= high:
            raise ImageRayError(
                f"The zone {name} is held at {velocity:,.4g} m/s, which no rock has. Check the unit.",
                "zone_velocities",
            )
    for name, law in ({TOP_ZONE: zoning.top_law} | {h.name: h.zone_law for h in horizons}).items():
        if law and law.v0 is not None and not low <= law.v0 <= high:
            raise ImageRayError(
                f"The zone {name} has a V0 of {law.v0:,.4g} m/s, which no rock has. Check the unit.",
                "zone_laws",
            )
        if law and law.k is not None and not _GRADIENTS[0] <= law.k <= _GRADIENTS[1]:
            raise ImageRayError(
                f"The zone {name} has a k of {law.k:,.4g}. It must be from {_GRADIENTS[0]:g} to "
                f"{_GRADIENTS[1]:g} per second, and is usually near 0.5.",
                "zone_laws",
            )
    if has_velocities and None not in known.values():
        raise ImageRayError(
            "Every zone has a known velocity, so there is nothing to fit. Free one.", "zone_velocities"
        )


def _placed(
    horizon: Horizon, end: float, geometry: Line | Survey, source: object, faults: FaultNetwork
) -> _Placed:
    positions, warnings = place_horizon(horizon, geometry, source)
    placed = np.isfinite(positions[:, 0]) & np.isfinite(horizon.time)
    live = placed & (horizon.time > 0) & (horizon.time < 2 * end)
    if not (live & (horizon.time < end)).any():
        where = (
            f", but has {time_text(float(horizon.time[placed][0]))} "
            f"near {geometry.name_near(positions[placed][0])}"
            if placed.any()
            else ""
        )
        raise ImageRayError(
            f"{horizon.name} cannot be a boundary: it has no time on this {geometry.noun} between 0 and "
            f"{time_text(end)}, where the velocity ends{where}. Check its domain and unit.",
            "boundaries",
        )
    if dropped := int((placed & ~live).sum()):
        warnings += (f"{dropped:,} picks at time 0 or long after the velocity ends were left out.",)
    picks = positions[live], horizon.time[live]
    return _Placed(horizon, *picks, faults.cuts(horizon.name, *picks), warnings)


def _lead(one: _Boundary, other: _Boundary) -> float:
    """How much later `one` is, where both are picked if they are."""
    both = one.picks.covered & other.picks.covered
    return float((one.alone - other.alone)[both if both.any() else ...].mean())


def _over_traces(nodes: Lateral, geometry: Line | Survey) -> Flags:
    ends, slack, at = [axis.end for axis in geometry.coarse(2)], nodes[0].step / 2, nodes_of(*nodes)
    return np.reshape(((at >= -slack) & (at - slack <= ends)).all(axis=1), [axis.count for axis in nodes])


def _crossing(upper: _Boundary, lower: _Boundary, inside: Flags, geometry: Line | Survey) -> tuple[bool, str]:
    """Whether the lower one pierces the upper, as salt does, and what to tell the user."""
    overlap = np.where(inside & upper.picks.covered & lower.picks.covered, upper.alone - lower.alone, 0)
    worst = nodes_of(*upper.picks.nodes)[overlap.argmax()].clip(0, [axis.end for axis in geometry.coarse(2)])
    most, place = float(overlap.max()), geometry.name_near(worst)
    one, other = upper.horizon, lower.horizon
    crossing = f"{one.name} and {other.name} cross by up to {time_text(most)}, near {place}."
    if most <= _MOST_CROSSING:
        return False, f"{crossing} They are taken to merge there." * (most > _LEAST_CROSSING)
    if one.truncates or one.role == Role.SEABED:
        return False, f"{crossing} {one.name} truncates {other.name} there, as an unconformity does."
    instead = f" If {one.name} is an unconformity, mark it as truncating." * (not other.truncates)
    return True, f"{crossing} {other.name} truncates {one.name} there, as salt does when it pierces.{instead}"


def _in_order(
    found: list[_Boundary], piercings: list[tuple[int, int]], progress: Progress
) -> tuple[Floats, Flags]:
    """Where a boundary has no picks it follows the one above, and gives way to any that has.

    It is then faulted where that one is, which the second array marks with its own faults.
    """
    surfaces, faulted = [found[0].alone], [found[0].picks.faulted]
    for each in found[1:]:
        progress(1)
        following, own = each.picks.surface(surfaces[-1]), each.picks.faulted
        if own.any() or faulted[-1].any():  # a throw above must leave no mark where there are picks
            following = each.alone + each.picks.unpicked * (following - each.alone)
            own = own | (faulted[-1] & (each.picks.unpicked > 0))
        surfaces.append(following)
        faulted.append(own)
    times, covered = np.array(surfaces), np.array([each.picks.covered for each in found])
    for upper, lower in reversed(piercings):
        times[upper] = np.minimum(times[upper], np.where(covered[lower], times[lower], np.inf))
    floor = np.minimum.accumulate(np.where(covered, times, np.inf)[::-1])[::-1]
    ordered = np.maximum.accumulate(np.where(covered, times, np.minimum(times, floor)).clip(0))
    return ordered, np.array(faulted) | (np.any(faulted, axis=0) & (ordered != times))


def _mended(boundary: _Boundary, inside: Flags, geometry: Line | Survey) -> list[str]:
    picks, told = boundary.picks, list(boundary.warnings)
    if picks.spikes:
        told.append(f"{spikes_text(picks.spikes)} left out of the boundary.")
    told += _about_faults(picks, geometry)
    if (bare := float((~picks.covered & ~picks.faulted)[inside].mean())) >= _LEAST_BARE:
        told.append(
            f"It has no picks over {bare:.0%} of the {geometry.noun}, "
            "where it follows the boundary above or runs level."
        )
    if (misses := np.abs(picks.misses(boundary.alone)) * picks.gridded).max() > _SHARP:
        place = geometry.name_near(picks.positions[misses.argmax()])
        told.append(
            f"It steps or bends sharply, most near {place}, "
            f"where the boundary is smoothed by {time_text(misses.max())}."
        )
    return [f"{boundary.horizon.name}: {text}" for text in told]


def _about_faults(picks: TimePicks, geometry: Line | Survey) -> list[str]:
    told = []
    if evident := [cut for cut in picks.cuts if not cut.name]:
        largest = max(evident, key=lambda cut: cut.throw)
        middle = largest.trace[np.ptp(largest.times, axis=0).argmax()]
        place = geometry.name_near(middle.clip(0, [axis.end for axis in geometry.coarse(2)]))
        told.append(
            f"Its picks show {counted(len(evident), 'fault')} with no stick or polygon, whose throw is kept. "
            f"The largest steps by {time_text(largest.throw)} near {place}."
        )
    if picks.is_repeated:
        names = [*dict.fromkeys(cut.name for cut in picks.cuts if cut.is_reverse)]
        told.append(
            f"It is repeated by {listed(names) if names else 'a reverse fault'}. The boundary follows the "
            "upper limb, which is the hanging wall. The lower limb is converted too, but only as a marker is."
        )
    return told
