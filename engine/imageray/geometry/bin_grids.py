"""A survey's bins for data that bring none: their numbers, their size and their place on the map."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from imageray.arrays import Floats
from imageray.data.surveys import Survey
from imageray.errors import ImageRayError
from imageray.geometry.line_matching import metres_per_unit
from imageray.numerics.frames import fitted_frame, through_frame

MOST_BINS, _MOST_CHOSEN_BINS = 4_000_000, 250_000
BIN_SIZES = (25.0, 50.0, 100.0, 200.0, 500.0, 1000.0, 2000.0)
_WIDEST = 1e6  # metres
_MOST_LINES = 100_000
_MOST_SKEW = 0.05  # the cosine between inlines and crosslines
_SAME_SIZE = 0.02

Sizes = tuple[float | None, float | None]
"""The metres between inline numbers and between crossline numbers, where a user states them."""


def bin_to_map(numbers: Floats, xy: Floats, unit: str) -> tuple[Floats, Floats] | None:
    """The matrix from (inline, crossline, 1) to X and Y, and the metres a line number, if they fit."""
    known = np.isfinite(xy).all(axis=1)
    numbers, xy = numbers[known], xy[known]
    if (frame := fitted_frame(numbers, xy)) is None:
        return None
    scale = metres_per_unit(unit, xy.mean(axis=0))
    sides = frame[:2] * scale
    sizes = np.hypot(*sides.T)
    if sizes.min() < 0.05 or abs(sides[0] @ sides[1]) > _MOST_SKEW * sizes.prod():
        return None
    off_grid = np.hypot(*((through_frame(numbers, frame) - xy) * scale).T)
    return (frame, sizes) if off_grid.max() <= 2 * sizes.max() else None


def corner_frame(rows: Floats, unit: str, stated: Sizes) -> tuple[Floats, Floats]:
    """As `bin_to_map`. A mistyped corner or a wrong unit shows against any `stated` bin size."""
    if (found := bin_to_map(rows[:, :2], rows[:, 2:], unit)) is None:
        raise ImageRayError(
            "Those corners do not make a grid with right angles. Check each, and that they are not in a row.",
            "corners",
        )
    sizes = found[1]
    if any(given and abs(size / given - 1) > _SAME_SIZE for size, given in zip(sizes, stated, strict=True)):
        raise ImageRayError(
            f"The corners give bins of {sizes[0]:.4g} by {sizes[1]:.4g} m, unlike the spacing. Check them "
            "and their unit, or leave the spacing out.",
            "corners",
        )
    return found


def survey_spanning(
    numbers: Floats, name: str, steps: tuple[int, int] = (1, 1)
) -> tuple[Survey, tuple[str, ...]]:
    """The grid over rows of inline and crossline, with lines `steps` apart, and any warning."""
    low, high = np.floor(numbers.min(axis=0)), np.ceil(numbers.max(axis=0))
    if (high - low).max() > _MOST_LINES or np.abs(numbers).max() >= 2**31 - _MOST_LINES:
        raise ImageRayError(
            f"{name} has inlines {low[0]:.0f} to {high[0]:.0f} and crosslines {low[1]:.0f} to {high[1]:.0f}, "
            "which is more than a survey has. Look for a mistyped one, or name the columns.",
            "columns",
        )
    kept = math.ceil(math.sqrt(np.prod((high - low) / steps + 1) / MOST_BINS))
    inlines, crosslines = (
        np.arange(int(first), int(max(last, first + 1)) + kept * step, kept * step)
        for first, last, step in zip(low, high, steps, strict=True)
    )
    thinned = f"{name} spans so many lines that its grid keeps one in {kept} each way."
    return Survey.full(inlines, crosslines, None), (thinned,) * (kept > 1)


def placed_survey(survey: Survey, found: tuple[Floats, Floats] | None, unit: str, sizes: Sizes) -> Survey:
    """With its bin size, and its positions if `bin_to_map` has `found` them."""
    if found:
        frame, measured = found
        xy = through_frame(survey.trace_numbers(), frame)
        survey = replace(survey, traces=replace(survey.traces, map_xy=xy, map_unit=unit))
        sizes = sizes[0] or measured[0], sizes[1] or measured[1]
    if sizes[0] and sizes[1]:
        rows, columns = (int(lines[1] - lines[0]) for lines in (survey.inlines, survey.crosslines))
        survey = replace(survey, spacing=(float(sizes[0] * rows), float(sizes[1] * columns)))
    return survey


def check_extent(metres: Floats, name: str) -> None:
    if (extent := np.ptp(metres, axis=0).max()) > _WIDEST:
        raise ImageRayError(
            f"The positions in {name} are up to {extent / 1000:,.0f} km apart. Look for a mistyped "
            "one, or give their unit.",
            "position_unit",
        )


def finest_bins(extent: Floats, most: int, sizes: Sequence[float] = BIN_SIZES) -> float:
    """The least of `sizes` at which `most` bins cover a rectangle, or else the greatest."""
    return min((size for size in sizes if extent.prod() / size**2 <= most), default=max(sizes))


def survey_over(xy: Floats, unit: str, sizes: Sizes, name: str, turn: float = 0.0) -> tuple[Survey, Floats]:
    """The least grid over map positions, and their numbers on it, which are made up.

    Inlines run `turn` radians anticlockwise from east, and are numbered from the south.
    """
    cos, sin = math.cos(turn), math.sin(turn)
    to_axes = metres_per_unit(unit, xy.mean(axis=0))[:, None] * np.array([[-sin, cos], [cos, sin]])
    metres = (xy - xy.min(axis=0)) @ to_axes
    check_extent(metres, name)
    corner, extent = metres.min(axis=0), np.ptp(metres, axis=0)
    usual = finest_bins(extent, _MOST_CHOSEN_BINS)
    north, east = (size or usual for size in sizes)
    rows, columns = (max(math.ceil(count - 1e-6), 1) + 1 for count in extent / (north, east))
    if rows * columns > MOST_BINS:
        raise ImageRayError(
            f"At that spacing, {name} needs {rows * columns:,} bins. Give a wider one.", "spacing"
        )
    survey = Survey.full(np.arange(1, rows + 1), np.arange(1, columns + 1), (north, east))
    positions = xy.min(axis=0) + (corner + survey.positions()) @ np.linalg.inv(to_axes)
    traces = replace(survey.traces, map_xy=positions, map_unit=unit, numbered=False)
    return replace(survey, traces=traces), (metres - corner) / (north, east) + 1
