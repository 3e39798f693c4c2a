"""Rays that go down from the top of a model, and refract at its boundaries."""

import math
from collections.abc import Sequence

import numpy as np

from imageray.arrays import Floats
from imageray.numerics.kernels import inline, kernel
from imageray.rays.elliptical import Rock, refracted, rock_at, widened
from imageray.rays.medium import Medium, Vector, beds_at, inner, is_thin, moved, top_of

POSITION, DEPTH, SLOWNESS, ZONE = slice(0, 3), 2, slice(3, 6), 6  # in each traced point
_STEPS_IN_KNOT = 3.0
_MOST_GAIN = 0.5
_STATE_WIDTH = 15  # the numbers in a bookmark, as `_mark` writes them
_SHORTEST_STEP = 2e-4  # seconds; no rock needs it, but a kernel cannot be cancelled and so must end


def descend(
    medium: Medium,
    starts: Floats,
    times: Floats,
    slopes: Floats | None = None,
    bookmarks: Floats | None = None,
) -> Floats:
    """The points of each start's ray at its row of rising `times`, of shape (ray, time, value).

    A ray starts on the model's top, with the horizontal slowness in its row of `slopes`, in seconds a metre.
    By default that is zero, which makes it an image ray.

    Each ray goes on from its row of `bookmarks`, and leaves there its state just above the last boundary that
    it crosses. So a medium can grow downward, a zone at a time, without the rays starting again.
    """
    leaving = np.zeros((len(starts), 2, 2))
    leaving[:, 0, : starts.shape[1]], leaving[:, 1, : starts.shape[1]] = (
        starts,
        0 if slopes is None else slopes,
    )
    times = np.array(np.broadcast_to(times, (len(starts), times.shape[-1])), np.float64, order="C")
    points = np.empty((*times.shape, 7))
    _descend(medium, leaving, times, no_bookmarks(0) if bookmarks is None else bookmarks, points)
    return points


def no_bookmarks(rays: int) -> Floats:
    return np.full((rays, _STATE_WIDTH), np.nan)


def top_times(medium: Medium, starts: Floats) -> Floats | float:
    """When each ray leaves the model's top, as a column."""
    if not medium.static:
        return 0.0
    places = np.zeros((len(starts), 2))
    places[:, : starts.shape[1]] = starts
    return _top_depths(medium, places)[:, None] * medium.static


def speed_at(points: Floats) -> Floats:
    return np.asarray(1 / np.linalg.norm(points[..., SLOWNESS], axis=-1))


def tube_widths(points: Floats, tangents: Sequence[Floats]) -> tuple[Floats, Floats]:
    """The spreading and the narrowest width, from the change of position along each lateral axis."""
    if len(tangents) == 1:
        (along,), slowness = tangents, points[..., SLOWNESS]
        width = (along[..., 0] * slowness[..., 2] - along[..., 2] * slowness[..., 0]) * speed_at(points)
        return width, width
    a, b = tangents
    aa, ab, bb = ((one * other).sum(axis=-1) for one, other in ((a, a), (a, b), (b, b)))
    narrowest = np.sqrt(((aa + bb) / 2 - np.hypot((aa - bb) / 2, ab)).clip(0))
    return (aa * bb - ab * ab).clip(0) ** 0.25, narrowest


@kernel
def _top_depths(medium: Medium, places: Floats) -> Floats:
    depths = np.empty(len(places))
    for ray in range(len(places)):
        depths[ray] = top_of(medium, 0, places[ray, 0], places[ray, 1])[0]
    return depths


@kernel
def _descend(medium: Medium, leaving: Floats, times: Floats, bookmarks: Floats, points: Floats) -> None:
    for ray in range(len(leaving)):
        a, b, zone = leaving[ray, 0, 0], leaving[ray, 0, 1], int(np.intp(0))
        at, level = (a, b, top_of(medium, zone, a, b)[0]), (0.0, 0.0, 0.0)
        time = start = at[2] * medium.static
        # Snell's law at a level surface keeps the horizontal slowness, and gives the vertical one.
        slowness = refracted(medium, zone, at, (leaving[ray, 1, 0], leaving[ray, 1, 1], 1e-9), level, 1.0)[0]
        if medium.static and not medium.vertical:  # it is the time with its static that has this slope
            _, along_a, along_b = top_of(medium, zone, a, b)
            slowness = moved(slowness, (along_a, along_b, 0.0), medium.static - slowness[2])
            slowness = refracted(medium, zone, at, slowness, level, 1.0)[0]
        # Under a fault, `owed` is the time that the ray has yet to gain as its wavefront heals.
        rock, owed = rock_at(medium, zone, at, slowness), 0.0
        if len(bookmarks) and not math.isnan(bookmarks[ray, 0]):
            time, zone, owed, at, slowness, rock = _recalled(bookmarks[ray])
        for sample in range(times.shape[1]):
            while time < times[ray, sample] - 1e-9:
                pace = math.sqrt(slowness[0] ** 2 + slowness[1] ** 2 + slowness[2] ** 2)
                gain = min(max(owed / medium.healing_time, -_MOST_GAIN), _MOST_GAIN)
                step = min(
                    (times[ray, sample] - time) / (1 + gain),
                    max(medium.step * pace / _STEPS_IN_KNOT, _SHORTEST_STEP),
                )
                end, turned, ahead = _stepped(medium, zone, at, slowness, rock, step)
                under = (
                    end[2] - top_of(medium, zone + 1, end[0], end[1])[0]
                    if zone + 1 < len(medium.zones)
                    else 0.0
                )
                if under > 0:
                    if len(bookmarks):
                        _mark(bookmarks[ray], time, zone, owed, at, slowness, rock)
                    above = max(top_of(medium, zone + 1, at[0], at[1])[0] - at[2], 0.0)
                    step *= above / (above + under)
                    end, turned, _ = _stepped(medium, zone, at, slowness, rock, step)
                    top, zone = top_of(medium, zone + 1, end[0], end[1]), zone + 1
                    facing = beds_at(medium, zone - 1, end[0], end[1]) if len(medium.throws) else top
                    # Land exactly on it, and allow for the time that this takes.
                    end, step = (end[0], end[1], top[0]), step + turned[2] * (top[0] - end[2])
                    while is_thin(medium, zone, end[0], end[1]):
                        zone += 1
                    facing = (0.0, 0.0, 0.0) if medium.vertical else facing
                    falling, turned = turned[2], refracted(medium, zone, end, turned, facing, 1.0)[0]
                    if len(medium.throws):
                        owed += facing[0] * (falling - turned[2])
                    ahead = rock_at(medium, zone, end, turned)
                at, slowness, rock, time = end, turned, ahead, time + step * (1 + gain)
                owed -= step * gain
            for axis in range(3):
                points[ray, sample, axis], points[ray, sample, 3 + axis] = at[axis], slowness[axis]
            points[ray, sample, 6] = zone
            if medium.static and times[ray, sample] < start:  # still above the ground
                points[ray, sample, 2], points[ray, sample, 5] = (
                    times[ray, sample] / medium.static,
                    medium.static,
                )


@inline
def _mark(
    state: Floats, time: float, zone: int, owed: float, at: Vector, slowness: Vector, rock: Rock
) -> None:
    state[0], state[1], state[2], state[3], state[4], state[5] = time, zone, owed, rock[0], rock[2], rock[3]
    for axis in range(3):
        state[6 + axis], state[9 + axis], state[12 + axis] = at[axis], slowness[axis], rock[1][axis]


@inline
def _recalled(state: Floats) -> tuple[float, int, float, Vector, Vector, Rock]:
    at, slowness = (state[6], state[7], state[8]), (state[9], state[10], state[11])
    rock = state[3], (state[12], state[13], state[14]), state[4], state[5]
    return state[0], int(state[1]), state[2], at, slowness, rock


@inline
def _stepped(
    medium: Medium, zone: int, at: Vector, slowness: Vector, rock: Rock, time: float
) -> tuple[Vector, Vector, Rock]:
    """By the midpoint rule. The rock at the end is extrapolated, since it only aims the next step."""
    bending, (u, gradient, widening, _) = 0.0 if medium.vertical else 1.0, rock
    middle = moved(at, widened(slowness, widening), math.exp(2 * u) * time / 2)
    turning = moved(slowness, widened(gradient, bending), -time / 2)
    u, gradient, widening, share = rock_at(medium, zone, middle, turning)
    heading = widened(turning, widening)
    end = moved(at, heading, math.exp(u) * time / math.sqrt(inner(turning, heading)))
    ahead = u + inner(gradient, moved(end, middle, -1.0)), gradient, widening, share
    return end, moved(slowness, widened(gradient, bending), -time), ahead
