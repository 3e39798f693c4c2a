"""Steps and gaps in a horizon's picks that are evidently faults.

Along each row of picks, a step is a short stretch that is far steeper than the beds on both sides, and that
the horizon does not come back from. On a survey, steps must also line up from row to row.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imageray.arrays import Floats, Integers
from imageray.geometry.fault_cuts import FaultCut, lengths_along, near_cuts, normals_of, points_along
from imageray.numerics.banded import blur
from imageray.numerics.gridding import nearest, tree_of
from imageray.numerics.grids import spread_indices
from imageray.settings import tuning

_LEAST_CELL, _MOST_CELLS = (25.0, 50.0), (20_000, 500)  # on a line and on a survey; the second is a side's
_BEDS, _BED_PICKS = 350.0, (3, 14)  # metres to each side that give the beds' dip, and the picks in that
_FLANK_PICKS = 3
_EDGE_PICKS = 5  # that a step must be from the end of its row, where a tracker often skips
_NARROW_GAP, _GAP_SHARE = 400.0, 0.3  # across so narrow a gap, this share of the usual steepness will do
_WIDEST_GAP = 1500.0
_SAMPLED = 300
_LINK = 2.5  # cells between the steps of one fault


@dataclass(frozen=True, eq=False)
class Lattice:
    """The pick that is nearest to the middle of each cell, with that cell's `numbers` along each axis."""

    positions: Floats
    time: Floats
    numbers: Integers
    cell: float

    @classmethod
    def of(cls, positions: Floats, time: Floats) -> Lattice:
        """Of two picks at one place, it has the earlier."""
        kind, low = positions.shape[1] - 1, positions.min(axis=0)
        least = max(_LEAST_CELL[kind], float(np.ptp(positions, axis=0).max()) / _MOST_CELLS[kind])
        # A whole number of the picks' own spacing, so that the rows are straight.
        spacings = [
            np.diff(np.unique(own[spread_indices(len(own), 20 * _SAMPLED)].round(3))) for own in positions.T
        ]
        finest = np.array([np.percentile(own, 25, method="lower") if len(own) else least for own in spacings])
        cells = finest * np.ceil(least / finest - 1e-6)
        scaled = (positions - low) / cells
        numbers = np.floor(scaled + 0.499).astype(np.intp)
        index = np.ravel_multi_index(tuple(numbers.T), numbers.max(axis=0) + 1)
        cost, best = np.abs(scaled - numbers).sum(axis=1) + 1e-6 * time, np.full(index.max() + 1, np.inf)
        np.minimum.at(best, index, cost)
        chosen = np.flatnonzero(cost == best[index])
        chosen = chosen[np.unique(index[chosen], return_index=True)[1]]
        return cls(positions[chosen], time[chosen], numbers[chosen], float(cells.min()))


def evident_cuts(picks: Lattice, known: Sequence[FaultCut] = ()) -> list[FaultCut]:
    """Those that are not part of a `known` one."""
    pairs = np.vstack([_steps_along(picks, axis) for axis in range(picks.positions.shape[1])])
    start, end = picks.positions[pairs.T]
    pairs = pairs[
        ~np.any([near_cuts(known, start + part * (end - start)) for part in np.linspace(0, 1, 7)], 0)
    ]
    ends, times = picks.positions[pairs], picks.time[pairs]
    if ends.shape[2] == 1:
        return [FaultCut("", *(own[:, None] for own in step)) for step in zip(ends, times, strict=True)]
    if len(pairs) < 3:
        return []
    # Picks may lie along separate lines, and a fault's steps are then as far apart as those.
    places = np.random.default_rng(0).uniform(ends.min(axis=(0, 1)), ends.max(axis=(0, 1)), (_SAMPLED, 2))
    link = _LINK * max(picks.cell, 4 * float(np.median(nearest(picks.positions, places)[0])) - picks.cell)
    link = min(link, _WIDEST_GAP)
    return [_cut_through(ends[path], times[path], picks.cell, link) for path in _paths(ends, link)]


def _steps_along(picks: Lattice, axis: int) -> Integers:
    """The picks on the upthrown and the downthrown side of each step, in rows along this axis."""
    row = picks.numbers[:, 1 - axis] if picks.numbers.shape[1] == 2 else 0 * picks.numbers[:, 0]
    order = np.argsort(row, kind="stable")  # the lattice is in order along both axes already
    row, x, time = row[order], picks.positions[order, axis], picks.time[order]
    if len(x) < 2 * _FLANK_PICKS + 2:
        return np.empty((0, 2), np.intp)
    joined, width = np.diff(row) == 0, np.abs(np.diff(x)).clip(1e-6)
    slope = np.where(joined, np.diff(time) / width, 0)
    first, last = np.searchsorted(row, row), np.searchsorted(row, row, "right") - 1
    reach = int(np.clip(round(_BEDS / np.median(width)), *_BED_PICKS))

    def around(at: Integers, offsets: Integers, past: int = 0) -> Integers:
        """Within each one's own row, whose last edge starts one before its last pick."""
        return np.asarray((at[:, None] + offsets).clip(first[at, None], last[at, None] - past))

    # Interpreters leave a gap round a fault that is wider than its heave.
    gaps = joined & (width > 1.5 * np.maximum(np.roll(width, 1), np.roll(width, -1)))
    least = tuning.EVIDENT_DIP * np.where(gaps & (width <= _NARROW_GAP), _GAP_SHARE, 1)
    steep, beds = np.flatnonzero(gaps | (np.abs(slope) > least / 2)), slope.copy()
    beds[steep] = np.median(slope[around(steep, np.arange(-reach, reach + 1), 1)], axis=1)
    way = np.sign(slope - beds) * (np.abs(slope - beds) > least) * (gaps | ((slope - beds) * slope > 0))
    changes = np.diff(way, prepend=0, append=0) != 0
    start, end = np.flatnonzero(changes[:-1] & (way != 0)), np.flatnonzero(changes[1:] & (way != 0)) + 1
    inside = np.minimum(start - first[start], last[end] - end) >= min(reach, _EDGE_PICKS)
    start, end = start[inside], end[inside]
    if not len(start):
        return np.empty((0, 2), np.intp)
    dip, heave = beds[start][:, None], x[end] - x[start]
    throw = time[end] - time[start] - dip[:, 0] * heave
    outward, flanks = np.arange(reach), np.arange(_FLANK_PICKS)
    before, after = (
        np.median(time[own] - dip * x[own], axis=1) for own in (around(start, -outward), around(end, outward))
    )
    sides = around(start, -1 - flanks, 1), around(end, flanks, 1)
    unrest = np.array([np.median(np.abs(slope[own] - dip), axis=1) for own in sides])
    # A gap is a sign of its own, and the sag in time under a fault may bend the beds on one side of it.
    is_gap = np.cumsum(gaps)[end - 1] > np.cumsum(gaps)[start - 1]
    unrest = np.where(is_gap, unrest.min(axis=0), unrest.max(axis=0))
    scatter = float(np.median(np.abs(np.diff(slope) * np.minimum(width[1:], width[:-1]))))
    evident = np.abs(throw) > max(tuning.EVIDENT_THROW, tuning.EVIDENT_IN_SCATTERS * scatter)
    evident &= ((after - before) / throw > 0.5) & (heave <= _WIDEST_GAP)
    evident &= np.abs(throw) / heave > tuning.EVIDENT_CONTRAST * unrest
    pairs = order[np.column_stack([start, end])]
    return np.asarray(np.where(throw[:, None] > 0, pairs, pairs[:, ::-1])[evident])


def _paths(ends: Floats, link: float) -> list[Integers]:
    """Steps in order along each fault. Of a network, the longest comes first and then its branches."""
    from scipy import sparse
    from scipy.sparse import csgraph

    middle, down = ends.mean(axis=1), ends[:, 1] - ends[:, 0]
    down /= np.linalg.norm(down, axis=1, keepdims=True)
    one, other = tree_of(middle).query_pairs(link, output_type="ndarray").T
    alike = (down[one] * down[other]).sum(axis=1) > -0.5
    one, other = one[alike], other[alike]
    lengths = np.linalg.norm(middle[one] - middle[other], axis=1) + 1e-3
    links = sparse.csr_array((lengths, (one, other)), shape=(len(middle), len(middle)))
    paths, waiting = [], [np.arange(len(middle))]
    while waiting:
        left = waiting.pop()
        labels = csgraph.connected_components(links[left][:, left], directed=False)[1]
        for label in np.flatnonzero(np.bincount(labels) >= 3):
            own = left[labels == label]
            if math.hypot(*np.ptp(middle[own], axis=0)) < tuning.EVIDENT_LENGTH:
                continue
            graph = links[own][:, own]
            tip = int(csgraph.dijkstra(graph, directed=False, indices=[0]).argmax())
            # Squared lengths make the way between the tips pass through the steps, and not skip them.
            before = csgraph.dijkstra(graph**2, directed=False, indices=[tip], return_predecessors=True)[1][0]
            path = [int(csgraph.dijkstra(graph, directed=False, indices=[tip]).argmax())]
            while path[-1] != tip:
                path.append(int(before[path[-1]]))
            paths.append(own[path])
            if len(rest := own[nearest(middle[paths[-1]], middle[own])[0][:, 0] > link / 2]):
                waiting.append(rest)
    return paths


def _cut_through(ends: Floats, times: Floats, cell: float, link: float) -> FaultCut:
    """From steps in order. It goes on a little past the last, so that it meets a neighbour or the edge."""
    lengths = lengths_along(middle := ends.mean(axis=1))
    stations = np.linspace(0, lengths[-1], max(round(lengths[-1] / cell), 2) + 1)
    trace = points_along(middle, stations)
    trace[1:-1] = (trace[:-2] + 2 * trace[1:-1] + trace[2:]) / 4
    normals = normals_of(blur(trace, 0, 2.0))
    heave = np.column_stack([np.interp(stations, lengths, own) for own in (ends[:, 1] - ends[:, 0]).T])
    widths = blur((heave * normals).sum(axis=1), 0, 2.0)
    onward = link / 2 * normals[[0, -1], ::-1] * [[-1, 1], [1, -1]]
    trace = np.vstack([trace[0] + onward[0], trace, trace[-1] + onward[1]])
    half = np.pad(normals * widths[:, None] / 2, ((1, 1), (0, 0)), "edge")
    at = np.pad(stations, 1, "edge")
    return FaultCut(
        "", np.array([trace - half, trace + half]), np.array([np.interp(at, lengths, t) for t in times.T])
    )
