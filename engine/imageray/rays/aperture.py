"""Migration velocity as it is really picked: the hyperbola that fits a diffraction over a finite aperture.

From each image point one ray goes back up the image ray, and a pair at equal angles to it in each lateral
direction, as the two legs of a reflection do. A pair emerges at the offset at which it stands for a
least-squares fit over the whole spread. Where rays bend, one leg reaches further than the other.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from imageray.arrays import Floats
from imageray.earth.model import EarthModel
from imageray.numerics.grids import Axis, Grid, Lateral, nodes_of
from imageray.numerics.kernels import in_chunks, inline, kernel, lean
from imageray.progress import SILENT, Progress
from imageray.rays.climbing import PATH_WIDTH, climb
from imageray.rays.elliptical import rock_at, widened
from imageray.rays.medium import Medium, Vector, inner, medium_of_picks, moved, top_of
from imageray.rays.refracting import descend, top_times
from imageray.settings import tuning
from imageray.settings.parameters import Value

# Fitting t^2 over an even spread weighs each offset by x^4, so the mean of x^2 is 5/7 of the longest's.
_TYPICAL = math.sqrt(5 / 7)
_NARROW = 0.03  # the half-offset over the depth that stands for zero
_NEAR_ENOUGH, _MOST_MADE_UP = 0.02, 0.2  # of the offset; the rest of the way comes from the rays' slopes
_MUTED_REACH = 2.0  # the most half-offset over depth that a mute may allow
_MOST_TRIES = 8
_STEEPEST_GUESS = 0.9  # a sine
_EARLIEST = 0.002  # seconds; a pick at the very surface needs some depth for its rays
_RAYS_IN_CHUNK = 32
_FAST_ROCK = 6000.0

Leg = tuple[float, float, float, float]


@dataclass(frozen=True)
class Aperture:
    """Offsets reach `mute_angle` degrees from the middle ray, or a usual mute, but never pass `max_offset`.

    With neither known, they reach the depth.
    """

    max_offset: float | None = None
    mute_angle: float | None = None

    @classmethod
    def of(cls, options: Mapping[str, Value], zero_by_default: bool) -> Aperture:
        offset, angle = (
            float(options[name]) if name in options else None for name in ("max_offset", "mute_angle")
        )
        unstated = offset is None and angle is None
        return ZERO_APERTURE if offset == 0 or (unstated and zero_by_default) else cls(offset, angle)

    @property
    def is_zero(self) -> bool:
        return self.max_offset == 0

    @property
    def reach(self) -> Vector:
        """Of the rays that stand for the spread: half-offset over depth, its most, and widest tangent."""
        usual = _TYPICAL * (tuning.USUAL_REACH if self.max_offset else 1.0) / 2
        share = _NARROW if self.is_zero else _MUTED_REACH if self.mute_angle else usual
        mute = _TYPICAL * math.tan(math.radians(self.mute_angle)) if self.mute_angle else math.inf
        return share, _TYPICAL * (self.max_offset or math.inf) / 2, mute

    def typical_half_offset(self, depth: Floats) -> Floats:
        """That of those rays, if they were straight."""
        share, longest, mute = self.reach
        return np.asarray(np.minimum(min(share, mute) * depth, longest))


ZERO_APERTURE = Aperture(0.0)


class NormalRays(NamedTuple):
    """For each pick, the ray normal to its reflector: where it leaves, its time, and the slope of that."""

    start: Floats
    time: Floats
    slope: Floats


@dataclass(frozen=True, eq=False)
class Diffractions:
    """Of image `points` by start and time. The arrays of rays have an axis for them, the image ray first.

    `takeoff` is each ray's slowness as it leaves upward, and `influence` the fall of `log_velocity` for each
    second added to it. `log_velocity` is NaN where a ray cannot reach the surface.
    """

    points: Floats
    takeoff: Floats
    influence: Floats
    log_velocity: Floats

    @classmethod
    def of(
        cls,
        medium: Medium,
        starts: Floats,
        times: Floats,
        aperture: Aperture,
        normal: NormalRays | None = None,
        headings: Floats | None = None,
    ) -> Diffractions:
        """The pairs straddle the `normal` rays of dipping reflectors, if those are given.

        On a survey, a start with one of the `headings` is on a 2D line, and has the velocity along it.
        """
        turned = np.tile([1.0, 0.0, 1.0], (len(starts), 1))
        if headings is not None:
            turned = np.where(headings.any(axis=1, keepdims=True), np.pad(headings, ((0, 0), (0, 1))), turned)
        if normal is None:
            points = descend(medium, starts, np.maximum(times, _EARLIEST + top_times(medium, starts)))
        else:
            origins, slopes = (each.reshape(times.size, -1) for each in (normal.start, normal.slope))
            down = np.maximum(normal.time.reshape(-1, 1), _EARLIEST + top_times(medium, origins))
            points = descend(medium, origins, down, -slopes)
            points = points.reshape(*times.shape, -1)
        shape = *points.shape[:2], 1 + 2 * starts.shape[1]
        found = cls(points, np.zeros((*shape, 3)), np.zeros(shape), np.empty(shape[:2]))
        _spread(
            medium,
            np.empty((0, PATH_WIDTH)),
            points,
            turned,
            aperture.reach,
            found.takeoff,
            found.influence,
            found.log_velocity,
        )
        return found


def picked_velocity(
    model: EarthModel, aperture: Aperture, starts: Floats, times: Floats, progress: Progress = SILENT
) -> Floats:
    """At the same `times` under each start. On land they are from the datum, and it is as picked."""
    medium = medium_of_picks(model)

    def pick(first: int, stop: int) -> Floats:
        return np.exp(Diffractions.of(medium, starts[first:stop], times, aperture).log_velocity)

    return np.concatenate(in_chunks(pick, len(starts), _RAYS_IN_CHUNK, progress))


def picked_grid(
    model: EarthModel, aperture: Aperture, lateral: Lateral, time: Axis, progress: Progress = SILENT
) -> Grid:
    lateral, time = coarse_axes(model, lateral, time)
    return Grid.of_traces(
        picked_velocity(model, aperture, nodes_of(*lateral), time.values, progress), lateral, time
    )


def coarse_axes(model: EarthModel, lateral: Lateral, time: Axis) -> tuple[Lateral, Axis]:
    """The same ranges, only as finely as the model's knots call for."""
    step = model.lateral[0].step / tuning.RAYS_IN_KNOT[len(lateral) - 1]
    coarse = tuple(axis.stepped(max(step, axis.step)) for axis in lateral)
    return coarse, time.stepped(max(model.down.step / _FAST_ROCK, time.step))


@kernel
def _spread(
    medium: Medium,
    no_path: Floats,
    points: Floats,
    headings: Floats,
    reach: Vector,
    takeoff: Floats,
    influence: Floats,
    logs: Floats,
) -> None:
    """`reach` holds the half-offset over the depth, the longest half-offset, and the widest tangent.

    Each of the `headings` is the direction of the first pair of rays, and then the weight of the second.
    """
    rays = takeoff.shape[2]
    # Each pair's sine over that of a usual ray, which changes little from pick to pick.
    turns = np.empty(rays)
    for start in range(len(points)):
        turns.fill(1.0)
        for pick in range(points.shape[1]):
            point = points[start, pick]
            at, zone, up = (point[0], point[1], point[2]), int(point[6]), (-point[3], -point[4], -point[5])
            u, _, widening, _ = rock_at(medium, zone, at, up)
            up = moved((0.0, 0.0, 0.0), up, math.exp(-u) / math.sqrt(inner(up, widened(up, widening))))
            ratio = math.sqrt(widening)
            widest = reach[2] / ratio
            end, last, apex_time, _ = climb(medium, no_path, zone, at, up)
            apex = end, moved((0.0, 0.0, 0.0), _levelled(medium, at, end, last)[0], apex_time)
            for axis in range(3):
                takeoff[start, pick, 0, axis] = up[axis]
            depth = at[2] - top_of(medium, 0, at[0], at[1])[0]
            offset, total, weights = min(reach[0] * depth, reach[1]), 0.0 * apex_time, 0.0
            bending = math.exp(u) * ratio * apex_time / depth  # by Snell's law, from the mean velocity
            for pair in range(1, rays, 2):
                a, b, share = headings[start, 0], headings[start, 1], 1.0 if pair == 1 else headings[start, 2]
                way = (a, b, 0.0) if pair == 1 else (-b, a, 0.0)
                sine = min(turns[pair] * bending * offset / math.hypot(offset, depth), _STEEPEST_GUESS)
                wanted = (offset, min(sine / math.sqrt(1 - sine**2), widest), widest)
                tangent, sides = _aimed(medium, no_path, zone, at, up, ratio, apex, way, wanted)
                reached = (sides[0][0] + sides[1][0]) / 2
                usual = bending * reached / math.hypot(reached, depth)
                turns[pair] = tangent / math.sqrt(1 + tangent**2) / usual if usual > 0 else 1.0
                short = min(max(min(offset / reached, widest / tangent) - 1, -_MOST_MADE_UP), _MOST_MADE_UP)
                for side in range(2):
                    (apart, time, slope, square), turned = (
                        sides[side],
                        _turned(up, ratio, way, (1 - 2 * side) * tangent),
                    )
                    # 1 / V^2 along this ray and then at the offset wanted, weighted as in least squares.
                    moveout, weight = (square - apex_time**2) / apart**2, share * (apart * (1 + short)) ** 4
                    total += weight * (moveout + 2 * short * (slope / apart - moveout))
                    weights += weight
                    influence[start, pick, pair + side] = weight * time / apart**2
                    for axis in range(3):
                        takeoff[start, pick, pair + side, axis] = turned[axis]
            logs[start, pick] = -0.5 * math.log(total / weights) if total > 0 else np.nan
            for ray in range(1, rays):
                influence[start, pick, ray] = influence[start, pick, ray] / total if total > 0 else 0.0


@lean
def _turned(up: Vector, ratio: float, way: Vector, tangent: float) -> Vector:
    """Turned that `way`, or the other if the tangent is negative.

    Slownesses lie on a sphere once they are widened by `ratio`, that of moveout to vertical velocity.
    """
    up = widened(up, ratio)
    square = inner(up, up)
    aside = moved(way, up, -inner(way, up) / square)
    turned = moved(up, aside, tangent * math.sqrt(square / inner(aside, aside)))
    return moved((0.0, 0.0, 0.0), widened(turned, 1 / ratio), 1 / math.sqrt(1 + tangent**2))


@inline
def _levelled(medium: Medium, at: Vector, end: Vector, slowness: Vector) -> tuple[Vector, float]:
    """On land: the slope of a rising ray's time along the top, less its static, and that static for a metre.

    Migration adds a static to the vertical time of each leg, so a slanting leg feels less of it.
    """
    if not medium.static:
        return slowness, 0.0
    leg, (_, along_a, along_b) = moved(at, end, -1.0), top_of(medium, 0, end[0], end[1])
    static = medium.static * leg[2] / math.sqrt(inner(leg, leg) + 1e-6)
    return moved(slowness, (along_a, along_b, 0.0), slowness[2] + static), static


@lean
def _emerging(
    medium: Medium, no_path: Floats, zone: int, at: Vector, slowness: Vector, apex: tuple[Vector, Vector]
) -> Leg:
    """A side ray's offset from the middle ray, its time T, and half the slope and the value of T^2.

    The last two are without the part that dip gives. On land T is after a static shift to the height of the
    middle ray, as in a gather, so that the bend of the floating datum is not taken for moveout.

    `apex` holds where the middle ray emerges, and its slowness there times its time.
    """
    end, last, time, _ = climb(medium, no_path, zone, at, slowness)
    last, static = _levelled(medium, at, end, last)
    time += (end[2] - apex[0][2]) * static
    along = (end[0] - apex[0][0], end[1] - apex[0][1], 0.0)
    apart, of_dip = math.sqrt(inner(along, along)), inner(along, apex[1])
    return apart, time, (time * inner(along, last) - of_dip) / apart, time * time - 2 * of_dip


@lean
def _aimed(
    medium: Medium,
    no_path: Floats,
    zone: int,
    at: Vector,
    up: Vector,
    ratio: float,
    apex: tuple[Vector, Vector],
    way: Vector,
    wanted: Vector,
) -> tuple[float, tuple[Leg, Leg]]:
    """The tangent of the pair of rays whose mean offset comes nearest, and how each emerges.

    `wanted` holds that offset, a first tangent to try, and the widest allowed.
    """
    (offset, tangent, widest), lost = wanted, (np.nan, np.nan, np.nan, np.nan)
    best, nearest, low, low_offset, high, high_offset = (
        (tangent, (lost, lost)),
        np.inf,
        0.0,
        0.0,
        np.inf,
        np.nan,
    )
    for _ in range(_MOST_TRIES):
        one = _emerging(medium, no_path, zone, at, _turned(up, ratio, way, tangent), apex)
        other = _emerging(medium, no_path, zone, at, _turned(up, ratio, way, -tangent), apex)
        apart = (one[0] + other[0]) / 2
        miss = abs(math.log(apart / offset))
        if miss < nearest:
            best, nearest = (tangent, (one, other)), miss
        if miss < _NEAR_ENOUGH or (apart < offset and tangent == widest):
            break
        if apart < offset:
            low, low_offset = tangent, apart
        else:
            high, high_offset = tangent, apart
        if high == np.inf:
            tangent = min(tangent * min(offset / apart, 2.0), widest)
        else:
            part = (offset - low_offset) / (high_offset - low_offset)
            tangent = low + (high - low) * (max(part, 0.2) if part > 0 else 0.5)
    return best
