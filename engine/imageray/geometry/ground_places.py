"""The ground and the floating datum under an area's traces, and the signs that they are wrong."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from imageray.arrays import Flags, Floats
from imageray.data.geometry import traces_of
from imageray.data.ground import Ground, Land
from imageray.data.lines import Line
from imageray.data.surveys import Survey
from imageray.data.wells import Well, listed
from imageray.errors import ImageRayError
from imageray.geometry.ground_sources import OF_WELLS
from imageray.geometry.horizon_places_2d import distances_by_bins
from imageray.geometry.horizon_places_3d import has_made_up_numbers, positions_by_cdp
from imageray.geometry.line_matching import beside_line, distance_of_cdp, on_plane
from imageray.geometry.moving import positions_by_map
from imageray.geometry.survey_matching import from_map, ranges_of
from imageray.numerics.banded import blur
from imageray.numerics.gridding import kriged, nearest, tree_of
from imageray.numerics.grids import Lateral, nodes_of
from imageray.units import FOOT, length_text

USUAL_SPREAD = 3000.0  # metres

_ON_LINE = 200.0  # metres aside
_REACH = 300.0  # metres from its points that a dense ground is trusted
_LEAST_COVERED, _WELL_COVERED = 0.5, 0.98
_MOST_KRIGED = 500
_TALLEST_RIG = 15.0  # metres from the ground to the floor of a land rig
_FAR_FROM_WELL = 20.0  # metres
_FAR_FROM_DATUM = 300.0  # metres


@dataclass(frozen=True, eq=False)
class PlacedGround:
    """A ground's `points`, in metres, in a space into which `space` takes positions on the traces.

    On a line that is their distance along it, unless they cover an area; it is then the map.
    """

    ground: Ground
    geometry: Line | Survey
    points: Floats
    space: Callable[[Floats], Floats] = lambda positions: positions

    @classmethod
    def of(cls, ground: Ground, geometry: Line | Survey, source: object = None) -> PlacedGround:
        """By the way that covers most of the traces. Points beyond them count too."""
        ways = _ways_on_survey if isinstance(geometry, Survey) else _ways_on_line
        found = [
            (own.coverage(), own)
            for own in ways(ground, geometry, source)
            if len(own._known(ground.elevation))
        ]
        share, placed = max(found, key=lambda own: round(own[0], 2), default=(0.0, None))
        if placed and (share >= _LEAST_COVERED or ground.name == OF_WELLS):
            return placed
        raise _uncovered(ground, geometry, share)

    def _known(self, values: Floats) -> Floats:
        rows = np.column_stack([self.points, values])
        known: Floats = rows[np.isfinite(rows).all(axis=1)]
        return known

    def coverage(self) -> float:
        """The share of the traces that are near its points, for their spacing."""
        points = np.unique(self._known(self.ground.elevation)[:, :-1], axis=0)
        if len(points) < 2:  # one elevation is a flat ground
            return 1.0
        traces = self.space(self.geometry.positions(slice(None, None, len(self.geometry) // 5000 + 1)))
        tree = tree_of(points)
        spacing = float(np.median(nearest(tree, points[:: len(points) // 2000 + 1], 2)[0][:, 1]))
        away = nearest(tree, traces)[0][:, 0]
        # Between lines of receivers, or across a gap in a line, the ground is known on both sides.
        is_between = _is_within(points[:: len(points) // 20_000 + 1], traces)
        return float(
            np.mean((away <= max(_REACH, spacing / 2)) | (is_between & (away <= max(5 * _REACH, spacing))))
        )

    def at(self, values: Floats, positions: Floats, cell: float) -> Floats:
        """Linear between the points and level beyond. Over an area, each `cell` is first averaged."""
        rows, wanted = self._known(values), self.space(positions)
        if not len(rows):
            return np.full(len(positions), np.nan)
        if wanted.shape[1] == 1:
            along, heights = _averaged(rows, 0.01).T
            return np.asarray(np.interp(wanted[:, 0], along, heights))
        if len(rows) > _MOST_KRIGED:  # of a regional grid, only what is near matters
            beyond = np.maximum(wanted.min(axis=0) - rows[:, :2], rows[:, :2] - wanted.max(axis=0)).max(
                axis=1
            )
            rows = rows[beyond <= max(np.partition(beyond, _MOST_KRIGED)[_MOST_KRIGED], _REACH)]
        rows = _averaged(rows, cell if len(rows) > _MOST_KRIGED else 1.0)
        if len(rows) <= _MOST_KRIGED:
            return (
                kriged(rows[:, :2], rows[:, 2], 0.0)(wanted)
                if len(rows) > 1
                else np.full(len(wanted), rows[0, 2])
            )
        return _on_triangles(rows[:, :2], rows[:, 2], wanted)


def ground_surfaces(
    land: Land,
    datum: float,
    geometry: Line | Survey,
    source: object,
    nodes: Lateral,
    wells: Sequence[Well],
    aperture_length: float | None,
    length_unit: str = "m",
) -> tuple[Floats, Floats, tuple[str, ...]]:
    """Metres from the flat datum down to the ground and to the floating datum at `nodes`, and warnings.

    `source` is the velocity. With no floating datum, the ground is smoothed over `aperture_length`.
    """
    ground, shape = land.ground, [axis.count for axis in nodes]
    placed, positions, cell = (
        PlacedGround.of(ground, geometry, source),
        nodes_of(*nodes),
        min(a.step for a in nodes),
    )
    elevation = placed.at(ground.elevation, positions, cell).reshape(shape)
    told = [*ground.warnings, *_coverage_doubts(placed)]
    told += _well_doubts(placed, wells, length_unit) or _unit_doubts(ground, datum, length_unit)
    floating = None if ground.floating is None else placed.at(ground.floating, positions, cell).reshape(shape)
    if floating is None or np.isnan(floating).any():
        floating, spread = elevation, aperture_length or USUAL_SPREAD
        for index, axis in enumerate(nodes):  # as wide as a running mean over the spread
            floating = blur(floating, index, spread / math.sqrt(12) / axis.step)
        if land.picks_from == "floating" and source is not None:
            told.append(
                f"No floating datum is given, so the ground is smoothed over "
                f"{length_text(spread, length_unit)} for one. Give the processor's own if you have it."
            )
    return datum - elevation, datum - floating, tuple(told)


def _ways_on_line(ground: Ground, line: Line | Survey, source: object) -> list[PlacedGround]:
    assert isinstance(line, Line)
    ways, numbered = [], np.full(len(ground.elevation), np.nan)
    if ground.cdp is not None and line.numbered:
        numbered = distance_of_cdp(line, ground.cdp)
    if (
        (xy := ground.map_xy) is not None
        and line.map_xy is not None
        and (known := np.isfinite(xy).all(axis=1)).any()
    ):
        along, origin = numbered.copy(), line.map_xy[0]
        some = beside_line(line, xy[known][:: known.sum() // 5000 + 1])
        if some and np.mean(some[1] <= _ON_LINE) > 0.8 and (beside := beside_line(line, xy[known])):
            along[known] = beside[0]
            ways.append(PlacedGround(ground, line, along[:, None]))
        elif some:

            def on_map(positions: Floats) -> Floats:
                return on_plane(np.asarray(line.to_map(positions)), line.map_unit, origin)

            ways.append(PlacedGround(ground, line, on_plane(xy, line.map_unit, origin), on_map))
    ways.append(PlacedGround(ground, line, numbered[:, None]))
    if ground.bins is not None and (found := distances_by_bins(ground.bins, line)) is not None:
        ways.append(PlacedGround(ground, line, found[:, None]))
    return ways


def _ways_on_survey(ground: Ground, survey: Line | Survey, source: object) -> list[PlacedGround]:
    assert isinstance(survey, Survey)
    by_bins = ground.bins is not None and not has_made_up_numbers(survey, source)
    found = (
        None if ground.map_xy is None else from_map(survey, ground.map_xy),
        survey.positions_of(*ground.bins.T) if ground.bins is not None and by_bins else None,
        None if ground.cdp is None else positions_by_cdp(ground.cdp, survey, source),
    )
    return [PlacedGround(ground, survey, points) for points in found if points is not None]


def _averaged(rows: Floats, cell: float) -> Floats:
    """The mean of the rows whose places, which are all but the last column, fall in each cell."""
    cells = np.round(rows[:, :-1] / cell) @ np.array([1, 1j][: rows.shape[1] - 1])
    group = np.unique(cells, return_inverse=True)[1]
    means: Floats = np.column_stack([np.bincount(group, own) for own in rows.T]) / np.bincount(group)[:, None]
    return means


def _is_within(points: Floats, wanted: Floats) -> Flags:
    """Whether each is inside the points' convex outline, taken on sixteen sides."""
    turns = np.linspace(0, np.pi, 8, endpoint=False)
    sides = np.array([np.cos(turns), np.sin(turns)]) if points.shape[1] == 2 else np.ones((1, 1))
    ours, theirs = points @ sides, wanted @ sides
    return np.asarray(((theirs >= ours.min(axis=0)) & (theirs <= ours.max(axis=0))).all(axis=1))


def _on_triangles(points: Floats, values: Floats, wanted: Floats) -> Floats:
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import QhullError

    closest: Floats = values[nearest(points, wanted)[1][:, 0]]
    try:
        between = LinearNDInterpolator(points, values)(wanted)
    except QhullError:  # they lie in a row
        return closest
    return np.where(np.isnan(between), closest, between)


def _uncovered(ground: Ground, geometry: Line | Survey, share: float) -> ImageRayError:
    ways = {"X and Y": ground.map_xy, "CDP": ground.cdp, "inline and crossline": ground.bins}
    way, places = next(((way, own) for way, own in ways.items() if own is not None), ("nothing", None))
    own = (
        ranges_of(geometry)
        if isinstance(geometry, Survey)
        else f"CDPs {geometry.cdp[0]} to {geometry.cdp[-1]}"
    )
    remedy = f"Give ground for all of the {geometry.noun}, which has {own}"
    if way == "X and Y" and traces_of(geometry).map_xy is None:
        remedy = f"The {geometry.noun} has no map positions, so give the ground by its numbers: it has {own}"
    elif way == "X and Y" and places is not None and not share:
        for factor, unit in ((FOOT, "feet"), (1 / FOOT, "metres")):
            if (found := positions_by_map(geometry, places * factor)) is not None and np.isfinite(
                found
            ).any():
                remedy = f"Its X and Y seem to be in {unit}, unlike the {geometry.noun}'s: state their unit"
    covers = f"covers only {share:.0%}" if share >= 0.01 else "covers none"
    return ImageRayError(
        f"By {way}, the ground of {ground.name} {covers} of the {geometry.noun}. {remedy}.", "ground"
    )


def _coverage_doubts(placed: PlacedGround) -> list[str]:
    name, noun = placed.ground.name, placed.geometry.noun
    if name == OF_WELLS:
        count = len(placed.ground.elevation)
        return [f"The ground is known only at the wells ({count:,}), and hills between them are missed."]
    if (share := placed.coverage()) >= _WELL_COVERED:
        return []
    return [f"The ground of {name} covers only {share:.0%} of the {noun}, and is continued over the rest."]


def _head(well: Well, geometry: Line | Survey) -> Floats:
    """NaN if it is off the traces."""
    if isinstance(geometry, Line) and well.cdp is not None:
        along = distance_of_cdp(geometry, np.array([well.cdp]))
        return np.where((along >= 0) & (along <= geometry.along[-1]), along, np.nan)
    missing = np.full(len(geometry.number_names), np.nan)
    if well.map_xy is None:
        return missing
    if isinstance(geometry, Survey):
        found = positions_by_map(geometry, np.array([well.map_xy]))
        return missing if found is None else found[0]
    beside = beside_line(geometry, np.array([well.map_xy]))  # one that is off the line is on other ground
    return (
        beside[0]
        if beside and beside[1][0] <= _ON_LINE and 0 <= beside[0][0] <= geometry.along[-1]
        else missing
    )


def _well_doubts(placed: PlacedGround, wells: Sequence[Well], length_unit: str) -> list[str]:
    """By each well's own ground or, failing that, its rig floor."""
    name = placed.ground.name
    wells = [well for well in wells if well.enabled and (well.ground is not None or well.has_elevation)]
    heads = (
        np.array([_head(well, placed.geometry) for well in wells]).reshape(len(wells), -1) if wells else None
    )
    if name == OF_WELLS or heads is None or not (on := np.isfinite(heads[:, 0])).any():
        return []
    wells = [well for well, is_on in zip(wells, on, strict=True) if is_on]
    ours = placed.at(placed.ground.elevation, heads[on], 50.0)
    theirs = np.array([well.reference_elevation if well.ground is None else well.ground for well in wells])
    tallest = np.array([_TALLEST_RIG * (well.ground is None) for well in wells])

    def misses(heights: Floats) -> Floats:
        """Of the wells above the ground, beyond what a rig explains."""
        above = theirs - heights
        return np.asarray(above - np.clip(above, 0, tallest))

    if not (far := np.abs(miss := misses(ours)) > _FAR_FROM_WELL).any():
        return []
    usual = float(np.median(miss[far]))
    apart = f"{length_text(abs(usual), length_unit)} {'below' if usual > 0 else 'above'}"
    if far.mean() <= 0.5:
        names = listed([well.name for well, is_far in zip(wells, far, strict=True) if is_far])
        return [f"The ground of {name} is about {apart} the elevations of {names}. Check those wells."]
    cause = "Check that both are from sea level, and the wells' positions"
    for factor, ground_unit, wells_unit in ((FOOT, "feet", "metres"), (1 / FOOT, "metres", "feet")):
        if np.median(np.abs(misses(ours * factor))) < max(0.1 * abs(usual), _FAR_FROM_WELL / 4):
            cause = (
                f"They would agree if the ground, read in {wells_unit}, were in {ground_unit}, or the wells "
                "the other way round. State the unit in the file's heading"
            )
    return [f"The ground of {name} is about {apart} the wells' own elevations. {cause}."]


def _unit_doubts(ground: Ground, datum: float, length_unit: str) -> list[str]:
    """A flat datum is usually near the highest ground. The other unit may put the ground there."""
    highest = float(np.nanmax(ground.elevation))
    if ground.name == OF_WELLS or abs(highest - datum) < _FAR_FROM_DATUM:
        return []
    return [
        f"The ground of {ground.name} reaches {length_text(highest, length_unit)}, far from the seismic "
        f"datum of {length_text(datum, length_unit)}. It would be near in {unit}: check both units."
        for factor, unit in ((FOOT, "feet"), (1 / FOOT, "metres"))
        if 0.85 * datum <= highest * factor <= 1.1 * datum
    ]
