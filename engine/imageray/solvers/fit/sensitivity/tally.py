"""How a ray's time depends on the parameters.

By Fermat's principle it changes by the integral of the change in slowness along the ray, plus each
boundary's movement times the jump in vertical slowness there.
"""

from typing import NamedTuple

import numpy as np

from imageray.arrays import Flags, Floats, Integers
from imageray.earth.zoned import CELLS, DELTA_COUNT, FIRST, SCALE, START, delta_level
from imageray.numerics.kernels import inline, kernel, lean
from imageray.numerics.lanes import add_at, lanes_of
from imageray.numerics.splines import spline_weights
from imageray.rays.climbing import AMOUNT, PLACE, SHARE
from imageray.rays.medium import Frame, Medium, Vector, reference_at

_NOT_QUITE_ZERO = 1e-300  # so that a node whose shares cancel is not listed twice


class BoundaryRows(NamedTuple):
    """How each boundary's depth at each node of a grid depends on the parameters, as sparse rows.

    They are interpolated linearly, unless they must be `curved` for rays so close that they feel curvature.
    """

    frame: Frame
    counts: tuple[int, int]
    first: Integers
    unknowns: Integers
    entries: Floats
    curved: bool = False


class Tally(NamedTuple):
    """Where derivatives are summed: `row` has one for each parameter.

    The first `used[0]` of `unknowns` are those that have been `touched`. The four from each that is
    `entered` are known to be, which spares most of the checks. The rays of a pick cross a boundary close
    together, so the `shares` of its nodes are summed first. The first `used[1]` of `nodes` have one.
    """

    row: Floats
    touched: Flags
    entered: Flags
    unknowns: Integers
    used: Integers
    shares: Floats
    nodes: Integers
    boundaries: BoundaryRows
    with_delta: bool


def no_boundary_rows() -> BoundaryRows:
    return BoundaryRows(
        (0.0, 1.0, 0.0, 1.0), (1, 1), np.zeros(1, np.intp), np.zeros(0, np.int32), np.zeros(0)
    )


def new_tally(size: int, boundaries: BoundaryRows, with_delta: bool) -> Tally:
    return Tally(
        np.zeros(size),
        np.zeros(size, bool),
        np.zeros(size, bool),
        np.empty(size, np.int32),
        np.zeros(2, np.intp),
        np.zeros(len(boundaries.first)),
        np.empty(len(boundaries.first), np.intp),
        boundaries,
        with_delta,
    )


@lean
def finish_row(tally: Tally) -> int:
    """Add what comes through the boundaries, and return the length of the row."""
    rows, row, touched, unknowns = tally.boundaries, tally.row, tally.touched, tally.unknowns
    used = tally.used[0]
    for node in tally.nodes[: tally.used[1]]:
        share, tally.shares[node] = tally.shares[node], 0.0
        for entry in range(np.uint64(rows.first[node]), np.uint64(rows.first[node + 1])):
            unknown = np.uint32(rows.unknowns[entry])
            if not touched[unknown]:
                touched[unknown], unknowns[used] = True, unknown
                used += 1
            row[unknown] += share * rows.entries[entry]
    tally.used[0], tally.used[1] = used, 0
    return int(used)


@inline
def take_row(tally: Tally, row: Floats) -> None:
    """Move the sums of a finished row to the start of `row`."""
    for slot in range(tally.used[0]):
        unknown = np.uint32(tally.unknowns[slot])
        row[slot], tally.row[unknown] = tally.row[unknown], 0.0


@kernel
def taken_unknowns(tally: Tally) -> Integers:
    """Those touched, which are then forgotten."""
    unknowns = tally.unknowns[: tally.used[0]].copy()
    for unknown in unknowns:
        tally.touched[unknown] = tally.entered[unknown] = False
    tally.used[0] = 0
    return unknowns


@lean
def add_path(medium: Medium, tally: Tally, path: Floats, weight: float) -> None:
    """Add `weight` times the derivatives of the time along a `path` that `climb` or `plumb` recorded."""
    for entry in range(len(path)):
        at, place = (path[entry, 0], path[entry, 1], path[entry, 2]), int(path[entry, PLACE])
        if place >= 0:
            _add_rock(medium, tally, place, at, -weight * path[entry, AMOUNT], path[entry, SHARE])
        else:
            _add_boundary(tally, -1 - place, at, weight * path[entry, AMOUNT])


@inline
def _add(tally: Tally, unknown: int, amount: float) -> None:
    if not tally.touched[unknown]:
        tally.touched[unknown], tally.unknowns[tally.used[0]] = True, unknown
        tally.used[0] += 1
    tally.row[unknown] += amount


@inline
def _add_rock(medium: Medium, tally: Tally, zone: int, at: Vector, amount: float, level: float) -> None:
    """At a fixed moveout velocity, delta slows all but the `level` share of a step."""
    (columns, rows, depths), knots, zones = medium.coefficients.shape, medium.knots, medium.zones
    if zones[zone, CELLS] == 0:
        return
    burial = at[2] - reference_at(medium, at[0], at[1])[0]
    k, down, _, _ = spline_weights(
        (burial - zones[zone, START]) * zones[zone, SCALE], 1.0, int(zones[zone, CELLS])
    )
    k += int(zones[zone, FIRST])
    feels_delta = tally.with_delta and zones[zone, DELTA_COUNT] > 0
    upper, lower, part, _ = delta_level(zones, zone, burial)
    i, along_a, _, _ = spline_weights((at[0] - knots[0]) * knots[1], 1.0, columns - 3)
    j, along_b = 0, (1.0, 0.0, 0.0, 0.0)
    if rows > 1:
        j, along_b, _, _ = spline_weights((at[1] - knots[2]) * knots[3], 1.0, rows - 3)
    for m in range(4):
        for n in range(min(rows, 4)):
            column, share = ((i + m) * rows + j + n) * depths, amount * along_a[m] * along_b[n]
            first = np.uint64(column + k)
            if not tally.entered[first]:
                tally.entered[first] = True
                for o in range(4):
                    _add(tally, column + k + o, 0.0)
            add_at(tally.row, column + k, lanes_of(down) * share)
            if feels_delta:
                _add(tally, column + upper, share * (level - 1) * (1 - part))
                _add(tally, column + lower, share * (level - 1) * part)


@lean
def _add_boundary(tally: Tally, boundary: int, at: Vector, amount: float) -> None:
    rows = tally.boundaries
    frame, (count_a, count_b) = rows.frame, rows.counts
    i, along_a = _node_weights((at[0] - frame[0]) * frame[1], count_a, rows.curved)
    j, along_b = _node_weights((at[1] - frame[2]) * frame[3], count_b, rows.curved and count_b > 1)
    for m in range(4):
        for n in range(4):
            share = amount * along_a[m] * along_b[n]
            if share != 0:
                a, b = min(max(i + m - 1, 0), count_a - 1), min(max(j + n - 1, 0), count_b - 1)
                node = (boundary * count_a + a) * count_b + b
                if not tally.shares[node]:
                    tally.nodes[tally.used[1]] = node
                    tally.used[1] += 1
                tally.shares[node] = (tally.shares[node] + share) or _NOT_QUITE_ZERO


@inline
def _node_weights(position: float, count: int, curved: bool) -> tuple[int, tuple[float, float, float, float]]:
    """The node before a position, and the weights of the four nodes from the one before that."""
    if curved:
        node, weights, _, _ = spline_weights(position, 1.0, count - 1)
        return node, weights
    held = min(max(position, 0.0), count - 1)
    part = held - int(held)
    return int(held), (0.0, 1 - part, part, 0.0)
