"""The suggested limit: under each ray's start, the shallowest of every cause of distrust.

Each cause changes gradually with the input, and the limit has a greatest slope, so that it has no walls.
"""

from dataclasses import replace

import numpy as np

from imageray.arrays import Floats, Integers
from imageray.conversion.coverage import coverage, first_points, inside_input
from imageray.conversion.limit import Limit
from imageray.numerics.grids import Axis, Grid, Lateral, blend, nodes_of, spread_cones
from imageray.problem.area import Area
from imageray.problem.dix import stretched_depths
from imageray.problem.observed import Observed
from imageray.problem.problem import Reason, Solution
from imageray.problem.ray_axes import DEPTH_LEVELS
from imageray.rays.arrivals import arrivals_along
from imageray.rays.fans import Rays

MOST_UNCERTAINTY = 0.1  # of ln v
_CONE_SLOPE = 1.0  # metres down for each metre aside, below a place of trouble
_STEEPEST = 3.0  # and anywhere else, as past the ends of the input
_BELOW_WELLS, _RISE_FROM_WELLS = 1.2, 0.1  # times a well's depth; metres up for each metre away
_OF_INPUT = (Reason.END_OF_INPUT, Reason.NO_RAYS)


def suggest_limit(observed: Observed, solution: Solution, rays: Rays) -> Limit:
    """`rays` go through the solution's own model."""
    lateral = rays.lateral
    converged = first_points(rays, inside_input(observed, rays) & (rays.narrowest < solution.converged))
    causes = [*_where_the_input_ends(observed, rays), (Reason.CONVERGING, _cones(converged, lateral))]
    for stop in solution.stops:
        causes.append((stop.reason, _cones(np.column_stack(rays.points_at(stop.starts, stop.time)), lateral)))
    if (stated := solution.uncertainty) is not None:
        certain = _certain_depths((stated.of_moveout or stated.velocity).resampled(lateral))
        causes.append((Reason.UNCERTAIN, _sloped(certain, lateral, _STEEPEST)))
    depths = np.array([depth for _, depth in causes])
    reasons = np.array([reason for reason, _ in causes], np.int8)
    coordinates = tuple(axis.values for axis in lateral)
    return Limit(coordinates, depths.min(axis=0).clip(0), reasons[depths.argmin(axis=0)])


def within_wells(limit: Limit, area: Area) -> Limit:
    """For a model made with no velocities. A well vouches for as far around as it is deep.

    That is to a little below its last level, or below that level's horizon where this is deeper. Further off,
    the limit rises. With no wells, a typed law holds to the end of the record.
    """
    reason = np.where(np.isin(limit.reason, _OF_INPUT), Reason.END_OF_RECORD, limit.reason).astype(np.int8)
    if not (levels := area.levels):
        return replace(limit, reason=reason)
    nodes = np.stack(np.meshgrid(*limit.coordinates, indexing="ij"), axis=-1).reshape(-1, area.dimensions)
    horizons = [  # where one was not picked, its depth is no evidence
        stretched_depths(area.velocity, nodes, own.smoothed_at(nodes)) - _CONE_SLOPE * own.gap(nodes)
        for own in area.horizons.values()
    ]
    order, reach = np.lexsort((levels.depth, levels.well)), np.zeros(len(nodes))
    for own in np.split(order, np.flatnonzero(np.diff(levels.well[order])) + 1):
        depth, marked = levels.depth[own[-1]], levels.horizon[own][levels.is_top[own]]
        beyond = (np.linalg.norm(nodes - levels.position[own[-1]], axis=1) - depth).clip(0)
        known = np.maximum(depth, horizons[marked[-1]]) if len(marked) else depth
        reach = np.maximum(reach, _BELOW_WELLS * known - _RISE_FROM_WELLS * beyond)
    depths = reach.reshape(limit.depth.shape)
    reason[depths < limit.depth] = Reason.BEYOND_WELLS
    return Limit(limit.coordinates, np.minimum(limit.depth, depths), reason)


def _where_the_input_ends(observed: Observed, rays: Rays) -> list[tuple[Reason, Floats]]:
    """In time, and sideways: a point is trusted less the further outside the input its ray starts."""
    nodes, shape = nodes_of(*rays.lateral), rays.z.shape[:-1]
    depth = Axis.spanning(0, float(rays.z.max()), np.inf, DEPTH_LEVELS)
    *starts, time = arrivals_along(rays, depth).traces(nodes, depth.values)
    reached = np.isfinite(time)
    # Below the last ray of a column, the rays are taken to go on as they were.
    last = np.maximum.accumulate(np.where(reached, np.arange(depth.count), 0), axis=1)
    starts = [np.take_along_axis(start, last, 1) for start in starts]
    starts = [
        np.where(np.isnan(start), own[:, None], start) for start, own in zip(starts, nodes.T, strict=True)
    ]
    brackets = [axis.bracket(start) for axis, start in zip(rays.lateral, starts, strict=True)]
    outside, until = (blend(values, brackets) for values in coverage(observed, rays))
    ended = _first_depth(_continued(time, last) - until, depth)
    aside = _first_depth(depth.values + _STEEPEST * outside - ended[:, None] - 1e-3, depth)
    return [
        (Reason.END_OF_INPUT, _sloped(ended.reshape(shape), rays.lateral, _STEEPEST)),
        (Reason.NO_RAYS, _sloped(aside.reshape(shape), rays.lateral, _STEEPEST)),
    ]


def _continued(time: Floats, last: Integers) -> Floats:
    known, before = (np.take_along_axis(time, index, 1) for index in (last, (last - 1).clip(0)))
    return np.nan_to_num(known + (known - before) * (np.arange(time.shape[1]) - last))


def _first_depth(excess: Floats, depth: Axis) -> Floats:
    """Where `excess` first passes zero in each row, or the bottom."""
    over = excess > 0
    after = over.argmax(axis=1, keepdims=True).clip(1)
    above, below = (np.take_along_axis(excess, index, 1)[:, 0] for index in (after - 1, after))
    found = depth.step * (after[:, 0] - 1 + (-above / np.maximum(below - above, 1e-12)).clip(0, 1))
    return np.where(over.any(axis=1), np.where(over[:, 0], 0, found), depth.end + 1e-3)


def _certain_depths(uncertainty: Grid) -> Floats:
    """The thickness of all the rock whose velocity is certain enough.

    The first depth past a threshold would jump whenever a doubtful stretch just reached it.
    """
    doubt = ((uncertainty.values / MOST_UNCERTAINTY - 0.8) / 0.4).clip(0, 1)
    # Nothing is measured above the first picks, and that is no reason to distrust what lies under them.
    doubt *= np.logical_or.accumulate(doubt == 0, axis=-1) | (doubt > 0).all(axis=-1, keepdims=True)
    return np.asarray(np.trapezoid(1 - doubt, dx=uncertainty.down.step))


def _cones(points: Floats, lateral: Lateral) -> Floats:
    """The top of the union of the cones that hang from points, each a position and then a depth."""
    brackets = (axis.bracket(at) for axis, at in zip(lateral, points.T, strict=False))
    depth = np.full([axis.count for axis in lateral], np.inf)
    np.minimum.at(depth, tuple(before + (part > 0.5) for before, part in brackets), points[:, -1])
    return _sloped(depth, lateral, _CONE_SLOPE)


def _sloped(depth: Floats, lateral: Lateral, slope: float) -> Floats:
    # Spreading along one axis and then the other is steeper on the diagonals, so the slope is eased.
    slope *= 0.85 ** (len(lateral) - 1)
    for index, axis in enumerate(lateral):
        depth = np.moveaxis(spread_cones(np.moveaxis(depth, index, -1), slope * axis.values), -1, index)
    return depth
