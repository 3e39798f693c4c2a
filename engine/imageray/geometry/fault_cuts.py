"""Where a fault cuts a horizon: the cut-offs, at which the horizon ends on each side."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from imageray.arrays import Flags, Floats, Integers
from imageray.numerics.barriers import Barriers
from imageray.numerics.gridding import nearest, tree_of
from imageray.numerics.grids import spread_indices
from imageray.numerics.polygons import subdivided
from imageray.settings import tuning

_STATION_STEP, _MOST_STATIONS = 75.0, 300  # along strike
_ON_FAULT = 30.0  # metres beside a cut-off, within which a pick may belong to either side
_MOST_CORNERS = 24
_HEADING, _ONWARD = 400.0, np.arange(300.0, 3001, 100)  # metres before a cut's end, and past it


@dataclass(frozen=True, eq=False)
class FaultCut:
    """The positions of the cut-offs, by (side, station, axis), and their `times`. The upthrown side is first.

    Stations follow the strike, and a line has one. A cut that only the picks show has no `name`.
    """

    name: str
    sides: Floats
    times: Floats
    is_reverse: bool = False

    @classmethod
    def between(cls, name: str, sides: Floats, times: Floats) -> FaultCut:
        """From sides in either order."""
        order = slice(None, None, 1 if times[1].mean() >= times[0].mean() else -1)
        return cls(name, sides[order], times[order])

    @property
    def trace(self) -> Floats:
        return np.asarray(self.sides.mean(axis=0))

    @property
    def outline(self) -> Floats:
        """A ring round the gap or, for a reverse fault, the overlap. Its first point is not repeated."""
        return np.vstack([self.sides[0], self.sides[1, ::-1]])

    @property
    def throw(self) -> float:
        """The largest, in one-way time."""
        return float(np.abs(self.times[1] - self.times[0]).max())

    @property
    def size(self) -> float:
        """Its throw times its length, by which faults are ranked."""
        return self.throw * (1 + float(lengths_along(self.trace)[-1]))

    def step_at(self, positions: Floats, width: float) -> Floats:
        """A field that changes by 1 over about `width` metres here, and elsewhere is as level as can be.

        On a survey that is the angle which the fault subtends, so it dies away round the tips. It steps at
        the downthrown cut-off, towards which the fault goes on in the rock below.
        """
        line = self.sides[1, spread_indices(self.sides.shape[1], _MOST_CORNERS)]
        if positions.shape[1] == 1:
            return np.asarray((positions[:, 0] - line[0, 0]) / width).clip(-0.5, 0.5)
        corners, places = (own @ np.array([1, 1j]) for own in (line, positions))
        shifts = width / 3 * np.array([1 + 0.4j, -0.4 + 1j, -1 - 0.4j, 0.4 - 1j])
        seen = (corners - (places + shift)[:, None] for shift in shifts)
        angles = [np.angle(own[:, 1:] * own[:, :-1].conj()).sum(axis=1) for own in seen]
        return np.asarray(np.mean(angles, axis=0) / (2 * np.pi))


def barriers_of(cuts: Sequence[FaultCut]) -> Barriers:
    """For a surface that follows the fault across each gap, and the upper limb to its end."""
    return Barriers(
        [cut.sides[0] for cut in cuts if cut.is_reverse], [cut.outline for cut in cuts if not cut.is_reverse]
    )


def carried_on(cut: FaultCut, is_unpicked: Callable[[Floats], Flags]) -> FaultCut:
    """Straight on from each end while there are no picks, so that no surface flows round it there."""
    trace, sides = cut.trace, cut.sides
    if len(trace) == 1:
        return cut
    length, ends = lengths_along(trace)[-1], []
    for end, inner in zip((0, -1), points_along(trace, np.array([_HEADING, length - _HEADING])), strict=True):
        way = (trace[end] - inner) / max(float(np.linalg.norm(trace[end] - inner)), 1e-9)
        free = np.logical_and.accumulate(is_unpicked(trace[end] + np.outer(_ONWARD, way)))
        ends.append(sides[:, [end]] + _ONWARD[free].max(initial=0) * way)
    return replace(
        cut, sides=np.hstack([ends[0], sides, ends[1]]), times=np.pad(cut.times, ((0, 0), (1, 1)), "edge")
    )


def near_cuts(cuts: Sequence[FaultCut], positions: Floats) -> Flags:
    """Whether each position is as near to a cut-off as a stick may be misplaced."""
    if not cuts or not len(positions):
        return np.zeros(len(positions), bool)
    dense = np.vstack([subdivided(side, tuning.STICK_ERROR / 3) for cut in cuts for side in cut.sides])
    apart = tree_of(dense).query(positions, distance_upper_bound=tuning.STICK_ERROR)[0]
    return np.asarray(np.isfinite(apart))


def lower_limb(cuts: Sequence[FaultCut], positions: Floats, time: Floats) -> Flags:
    """The picks that lie under the upper limb of a reverse fault, or under another pick at their place."""
    lower, live = np.zeros(len(time), bool), np.flatnonzero(np.isfinite(positions[:, 0]) & np.isfinite(time))
    if not cuts or not len(live):
        return lower
    positions, time = positions[live], time[live]
    place = np.unique(
        np.rint(positions).astype(np.int64) @ [1 << 32, 1][: len(positions.T)], return_inverse=True
    )[1]
    first = np.full(len(time), np.inf)
    np.minimum.at(first, place, time)
    lower[live] = time - first[place] > tuning.EVIDENT_THROW
    for cut in (cut for cut in cuts if cut.is_reverse):
        heave, trace = cut.sides[1] - cut.sides[0], cut.trace
        width = np.linalg.norm(heave, axis=1).clip(1e-6)
        station = nearest(trace, positions)[1][:, 0]
        from_tip, way = positions - cut.sides[0, station], (heave / width[:, None])[station]
        under = (from_tip * way).sum(axis=1)
        aside = np.linalg.norm(from_tip - under[:, None] * way, axis=1)
        within = aside <= np.linalg.norm(np.diff(trace, axis=0), axis=1).max(initial=1.0)
        within &= (under >= 0) & (under <= width[station] + _ON_FAULT)
        lower[live] |= within & (time > cut.times.mean(axis=0)[station])
    return lower


def cut_along(name: str, outline: Floats, closed: bool, positions: Floats, time: Floats) -> FaultCut:
    """From a polygon, or from a trace that is not `closed`. Its times are those of the nearest picks."""
    sides = _halves(outline) if closed and len(outline) > 2 else np.array([outline, outline])
    outward: Floats
    if outline.shape[1] == 1:
        sides, outward = np.array([outline[:1], outline[-1:]]), np.ones((1, 1))
    else:
        outward = normals_of(sides.mean(axis=0))
        outward *= 1 if ((sides[1] - sides[0]) * outward).sum() >= 0 else -1
    tree, aside = tree_of(positions), 2 * _ON_FAULT * outward
    times = [np.median(time[nearest(tree, at, 3)[1]], axis=1) for at in (sides[0] - aside, sides[1] + aside)]
    return FaultCut.between(name, sides, np.array(times))


def runs_of(flags: Flags) -> list[Integers]:
    """The indices of each unbroken run of set flags."""
    indices = np.flatnonzero(flags)
    return np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1) if len(indices) else []


def normals_of(line: Floats) -> Floats:
    """Unit vectors to the left of a line on a survey, at each of its points."""
    ahead = np.gradient(line, axis=0)
    return np.asarray(ahead[:, ::-1] * [-1, 1] / np.linalg.norm(ahead, axis=1, keepdims=True).clip(1e-9))


def lengths_along(line: Floats) -> Floats:
    return np.append(0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))


def points_along(line: Floats, lengths: Floats) -> Floats:
    return np.column_stack([np.interp(lengths, lengths_along(line), own) for own in line.T])


def _halves(ring: Floats) -> Floats:
    """Its two sides from tip to tip, with as many points each. Every corner is kept."""
    centred = ring - ring.mean(axis=0)
    along = centred @ np.linalg.svd(centred, full_matrices=False)[2][0]
    ring, tip = np.roll(ring, -along.argmin(), axis=0), (along.argmax() - along.argmin()) % len(ring)
    halves = ring[: tip + 1], np.vstack([ring[:1], ring[: tip - 1 : -1]])
    lengths = [lengths_along(half).clip(1e-9) for half in halves]
    even = np.linspace(0, 1, int(min(lengths[0][-1] / _STATION_STEP, _MOST_STATIONS)) + 2)
    shares = np.unique(np.concatenate([even, *(own / own[-1] for own in lengths)]).round(9))
    return np.array([points_along(half, shares * own[-1]) for half, own in zip(halves, lengths, strict=True)])
