"""The bins of an area that holds a grid of lines, and which lines lie in it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from imageray.arrays import Floats
from imageray.conversion.line_grid import GridLine, LineGrid
from imageray.data.line_ties import MOST_LINES, SURVEY_NAME
from imageray.data.surveys import Survey
from imageray.data.wells import listed
from imageray.errors import ImageRayError
from imageray.geometry.bin_grids import BIN_SIZES, finest_bins, survey_over
from imageray.geometry.line_matching import in_map_unit, metres_per_unit
from imageray.geometry.line_tracks import Track
from imageray.numerics.gridding import widest_gap
from imageray.units import METRES_PER

_APART = 50_000.0  # metres from every other line, past which one is of another area
_BIN_SIZES, _MOST_BINS = (*BIN_SIZES, 250.0), 50_000
_LEAST_REACH = 500.0


def check_lines(grid: LineGrid) -> None:
    lines = grid.lines
    if len(lines) > MOST_LINES:
        raise ImageRayError(
            f"There are {len(lines):,} lines, and the limit is {MOST_LINES}. Convert a part of the area.",
            "line",
        )
    if not lines:
        raise ImageRayError("A grid needs at least one line.", "line")
    name, count = Counter([SURVEY_NAME, *(own.name for own in lines)]).most_common(1)[0]
    if count > 1:
        raise ImageRayError(f"Two lines would be named {name!r}. Rename one.", "line")
    unplaced = [own for own in lines if own.traces.map_xy is None or own.traces.distance is None]
    if lost := [own.name for own in unplaced or lines if own in unplaced or len(own.traces) < 2]:
        raise ImageRayError(
            f"These lines have fewer than two map positions: {listed(lost)}. Give a navigation table.",
            "navigation",
        )
    for line in lines:
        if not abs(line.time_shift or 0) <= 0.25:
            raise ImageRayError(f"The time shift of {line.name} must be within 500 ms.", "line_shifts")
        if not abs(line.velocity_bias or 0) <= 0.25:
            raise ImageRayError(f"The velocity bias of {line.name} must be within 25%.", "line_biases")
    for value, option in ((grid.reach, "grid_distance"), (grid.spacing, "spacing")):
        if value is not None and not 0 < value < np.inf:
            raise ImageRayError(f"The {option.replace('_', ' ')} must be more than 0.", option)


def together(lines: Sequence[GridLine]) -> tuple[list[GridLine], tuple[str, ...]]:
    """The largest group of lines that are near one another, and a warning about the rest."""
    from scipy.sparse.csgraph import connected_components

    unit, points = _in_commonest_unit(lines)
    boxes = np.array([np.full((2, 2), np.nan) if xy is None else [xy.min(0), xy.max(0)] for xy in points])
    gaps = np.maximum(boxes[:, None, 0] - boxes[:, 1], boxes[:, 0] - boxes[:, None, 1]).clip(0)
    scale = metres_per_unit(unit, np.nanmedian(boxes, axis=(0, 1)))
    group = connected_components(np.linalg.norm(gaps * scale, axis=-1) <= _APART)[1]
    kept = group == np.argmax(np.bincount(group) + 0.5 * np.bincount(group, np.isfinite(boxes[:, 0, 0])))
    if not (far := [own.name for own, is_kept in zip(lines, kept, strict=True) if not is_kept]):
        return list(lines), ()
    return [own for own, is_kept in zip(lines, kept, strict=True) if is_kept], (
        f"Lines that lie far from the rest were left out: {listed(far)}. They may be in another coordinate "
        "system or unit. Export all the positions in one.",
    )


def bins_over(lines: Sequence[GridLine], grid: LineGrid) -> Survey:
    """North up, over these lines and the grid's 3D survey."""
    unit, points = _in_commonest_unit(lines)
    xy = np.vstack([np.asarray(own) for own in points])
    scale = metres_per_unit(unit, xy.mean(axis=0))
    if grid.survey:
        source = grid.survey.content
        own = source.survey
        corners = own.spacing and own.to_map(
            np.array([axis.end for axis in own.axes]) * [[0, 0], [0, 1], [1, 0], [1, 1]]
        )
        corners = None if corners is None else in_map_unit(corners, own.map_unit, unit)
        if (
            corners is None
            or np.linalg.norm((corners.clip(xy.min(0), xy.max(0)) - corners) * scale, axis=1).min() > _APART
        ):
            raise ImageRayError(
                f"{source.name} is not on the lines' map. Export it in their coordinate system.",
                "velocity",
            )
        xy = np.vstack([xy, corners])
    low, high = xy.min(axis=0), xy.max(axis=0)
    extent = (high - low) * scale
    # Parallel lines, or one alone, still need some ground to each side.
    margin = (2 * _LEAST_REACH - extent).clip(0) / 2 / scale
    size = grid.spacing or finest_bins(extent.clip(2 * _LEAST_REACH), _MOST_BINS, _BIN_SIZES)
    area = survey_over(np.array([low - margin, high + margin]), unit, (size, size), "the grid of lines")[0]
    system = next((own.traces.coordinate_system for own in lines if own.traces.coordinate_system), ())
    guessed = unit in METRES_PER and all(own.traces.map_unit_guessed for own in lines)
    return replace(area, traces=replace(area.traces, coordinate_system=system, map_unit_guessed=guessed))


def usual_reach(tracks: Sequence[Track], area: Survey) -> float:
    """Far enough to fill the ground between the lines."""
    step = area.axes[0].step
    widest = widest_gap(np.vstack([own.evenly(step).positions for own in tracks]), area.positions())
    return max(_LEAST_REACH, 100.0 * float(np.ceil((widest + step) / 100)))


def _in_commonest_unit(lines: Sequence[GridLine]) -> tuple[str, list[Floats | None]]:
    """That map unit, and each line's positions if they can be put into it."""
    unit = Counter(own.traces.map_unit for own in lines).most_common(1)[0][0]
    return unit, [in_map_unit(_xy(own), own.traces.map_unit, unit) for own in lines]


def _xy(line: GridLine) -> Floats:
    assert line.traces.map_xy is not None
    return line.traces.map_xy
