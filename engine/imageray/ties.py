"""Placing one file's traces along another file's line."""

import numpy as np

from imageray.arrays import Flags, Floats, Integers
from imageray.errors import ImageRayError
from imageray.lines import Line
from imageray.units import METRES_PER

_NEAR = 200.0  # metres off the line at which traces still count as on it


def tie(other: Line, line: Line, name: str) -> tuple[Floats, tuple[str, ...]]:
    """Like `locate`, for an image on the velocity's line: this also warns of traces past its ends."""
    positions, warnings = locate(other, line, name, "the velocity")
    outside = _outside(positions, line).sum()
    if outside:
        warnings += (
            f"{outside:,} of the {len(other):,} traces of {name} lie past the ends of the velocity, "
            "which is extended to reach them.",
        )
    return positions, warnings


def locate(other: Line, line: Line, name: str, line_name: str) -> tuple[Floats, tuple[str, ...]]:
    """The distance along `line` of each trace of `other`, rising or falling strictly, and any warnings.

    Map positions decide where both lines have them; otherwise CDP numbers do.
    """
    warnings: tuple[str, ...] = ()
    positions = None
    if _has_map(other) and _has_map(line):
        positions = _by_position(other, line)
        if positions is None:
            warnings = (f"The positions in {name} are not on the line of {line_name}, so it is tied by CDP.",)
    if positions is None:
        positions = distance_of_cdp(line, other.cdp.astype(np.float64))
    if (
        _outside(np.array([positions.min(), positions.max()]), line).all()
        and positions.min() * positions.max() > 0
    ):
        raise ImageRayError(
            f"The CDPs of {name}, {other.cdp[0]} to {other.cdp[-1]}, do not overlap those of {line_name}, "
            f"{line.cdp[0]} to {line.cdp[-1]}. Check that they are the same line."
        )
    return positions, warnings


def _outside(positions: Floats, line: Line) -> Flags:
    slack = line.spacing or 0.0
    outside: Flags = (positions < -slack) | (positions > line.along[-1] + slack)
    return outside


def distance_of_cdp(line: Line, cdp: Floats) -> Floats:
    """Distances along the line, continued at its mean spacing past the ends."""
    order = slice(None, None, 1 if line.cdp[-1] >= line.cdp[0] else -1)
    numbers, distance = line.cdp[order].astype(np.float64), line.along[order]
    per_cdp = (distance[-1] - distance[0]) / max(numbers[-1] - numbers[0], 1)
    found: Floats = np.interp(cdp, numbers, distance) + (cdp - cdp.clip(numbers[0], numbers[-1])) * per_cdp
    return found


def cdp_of_distance(line: Line, distance: Floats) -> Floats:
    """The inverse of `distance_of_cdp`."""
    per_metre = (line.cdp[-1] - line.cdp[0]) / (line.along[-1] or 1)
    found: Floats = (
        np.interp(distance, line.along, line.cdp) + (distance - distance.clip(0, line.along[-1])) * per_metre
    )
    return found


def project(line: Line, points: Floats) -> tuple[Floats, Floats]:
    """The distance along the line, and off it, of map points in metres. The line's ends are continued."""
    vertices, along = map_metres(line), line.along
    last = len(line) - 1
    # Neighbouring traces may share a rounded position, so directions are taken over a few of them.
    reach = max(min(5, last // 2), 1)
    nearest = _nearest_vertex(vertices, points)
    before, after = (nearest - reach).clip(0, last), (nearest + reach).clip(0, last)
    direction = vertices[after] - vertices[before]
    length = np.hypot(*direction.T).clip(1e-9)
    offset = points - vertices[nearest]
    ahead = (offset * direction).sum(axis=1) / length
    aside = np.sqrt(((offset**2).sum(axis=1) - ahead**2).clip(0))
    return along[nearest] + ahead * (along[after] - along[before]) / length, aside


def map_metres(line: Line) -> Floats:
    assert line.map_xy is not None
    return line.map_xy * METRES_PER[line.map_unit]


def _has_map(line: Line) -> bool:
    return line.map_xy is not None and line.map_unit in METRES_PER and bool(np.ptp(line.map_xy, axis=0).any())


def _nearest_vertex(vertices: Floats, points: Floats) -> Integers:
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    return np.asarray(KDTree(vertices).query(points)[1], np.intp)


def _by_position(other: Line, line: Line) -> Floats | None:
    if np.array_equal(map_metres(other), map_metres(line)):
        return line.along
    positions, aside = project(line, map_metres(other))
    inside = (positions >= 0) & (positions <= line.along[-1])
    if not inside.any() or np.median(aside[inside]) > max(_NEAR, line.spacing or 0.0):
        return None
    if len(other) < 2:
        return positions
    sign = 1.0 if positions[-1] >= positions[0] else -1.0
    # Rounded or scattered positions can step backwards; the order of the traces is what counts.
    ramp = 1e-3 * np.arange(len(other))
    ordered: Floats = sign * (np.maximum.accumulate(sign * positions - ramp) + ramp)
    return ordered
