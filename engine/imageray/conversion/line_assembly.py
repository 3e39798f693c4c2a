"""A grid of 2D lines becomes a survey: one set of picks, and horizons that are gridded between the lines.

All that follows, from the fit to closures, then treats it as any other survey.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from imageray.arrays import Floats
from imageray.conversion.area_traces import with_prospects_moved, with_traces
from imageray.conversion.inputs import Dataset, Inputs, Traces
from imageray.conversion.line_area import bins_over, check_lines, together, usual_reach
from imageray.conversion.line_grid import GridLine, LineGrid
from imageray.conversion.line_velocities import Placed, biases_at_crossings, pooled
from imageray.data.equality import same_values
from imageray.data.horizons import Horizon
from imageray.data.line_areas import AreaLine, LineArea
from imageray.data.line_ties import SURVEY_NAME, Crossing, CrossingMistie, LineTies
from imageray.data.surveys import Survey, SurveyPicks
from imageray.data.wells import listed
from imageray.errors import ImageRayError
from imageray.geometry.fault_network import FaultNetwork
from imageray.geometry.horizon_places import place_horizon
from imageray.geometry.line_matching import tie
from imageray.geometry.line_tracks import Meeting, Track, meetings
from imageray.geometry.survey_matching import from_map, within
from imageray.numerics.exponentials import exprel
from imageray.numerics.gridding import nearest, tree_of
from imageray.numerics.kernels import in_chunks
from imageray.problem.between_lines import Profile, Sheet
from imageray.problem.line_shifts import NEAR_ENOUGH, cycle_of, image_mistie, shifted, times_at
from imageray.problem.time_surfaces import spikes_text
from imageray.progress import SILENT, Progress
from imageray.settings import tuning
from imageray.units import time_text

if TYPE_CHECKING:
    from imageray.conversion.inputs import Velocity

OF_LINES = "The lines"
_DIP_NODES = 64  # along a side, for the dip across the lines
_SURVEY_MEETINGS = 1000.0  # metres apart along a line
_USUAL_CYCLE = 0.02  # one-way seconds, which is 25 Hz
_WHOLE_CYCLE = 0.75  # of one; the next peak is seldom a whole period away
_USUAL_V0 = 1900.0


def with_lines(inputs: Inputs, grid: LineGrid, progress: Progress = SILENT) -> Inputs:
    """To follow any change of the grid, or of the faults. It replaces the area's velocity and horizons.

    The horizons are in order of time, and each keeps the role that `inputs` give one of its name. Edits of
    the pooled picks are kept.
    """
    check_lines(grid)
    lines, told = together(grid.lines)
    area = bins_over(lines, grid)
    tracks = [Track.of(own.traces, area) for own in lines]
    placed = [Placed.of_line(*each) for each in zip(lines, tracks, strict=True)]
    sheets, left_out = _sheets(lines, tracks, grid, area)
    met, reach = meetings(tracks) + _with_survey(tracks, sheets), grid.reach or usual_reach(tracks, area)
    of_images = _of_images(lines, met)
    held = np.array([*(own.time_shift for own in lines), 0.0], float)
    nodes = area.coarse(_DIP_NODES), reach
    found = shifted(sheets, met, of_images, held, nodes, _speeds(placed), progress.part(0, 0.5))
    on_area = (
        AreaLine(own.name, track.positions, own.traces.cdp if own.traces.numbered else None, shift)
        for own, track, shift in zip(lines, tracks, found.shifts.tolist(), strict=False)
    )
    area = _same_area(inputs, LineArea.of(area, tuple(on_area)))
    biases = biases_at_crossings(
        placed, met, found.shifts, np.log1p(np.array([o.velocity_bias for o in lines], float))
    )
    crossings = _crossings(lines, area, met, sheets, of_images, found.after)
    horizons = _horizons(
        found.sheets, inputs, grid, area, reach, progress.part(0.5, 1, "Gridding the horizons")
    )
    shifts_by_name, biases_by_name = (
        dict(zip((own.name for own in lines), own.tolist(), strict=False)) for own in (found.shifts, biases)
    )
    ties = LineTies(shifts_by_name, biases_by_name, crossings, reach)
    ties = replace(ties, warnings=grid.warnings + told + left_out + _doubts(lines, ties))
    free = [*(own.name if own.velocity_bias is None else None for own in lines), SURVEY_NAME]
    every = [*placed, Placed.of_survey(grid.survey.content, area) if grid.survey else None]
    picks = pooled(every, area, found.shifts, np.append(biases, 0), free)
    return _as_survey(inputs, replace(grid, ties=ties), area, picks, horizons)


def _as_survey(
    inputs: Inputs, grid: LineGrid, area: Survey, picks: SurveyPicks | None, horizons: tuple[Horizon, ...]
) -> Inputs:
    traces = None if picks else Traces(area, OF_LINES, grid.length_unit)
    sources = (_with_edits(picks, inputs.velocity),) if picks else ()
    whole = replace(inputs, sources=sources, image=None, horizons=horizons, traces=traces)
    if inputs.grid and not traces and (old := inputs.geometry) is not None and old is not area:
        whole = with_prospects_moved(whole, old, area, 1.0)  # they are placed by the old bins' numbers
    return with_traces(replace(whole, grid=grid))


def _same_area(inputs: Inputs, area: LineArea) -> Survey:
    """The old one, if its bins and lines are the same, so that what was made for it still serves."""
    old = inputs.geometry if inputs.grid else None
    if not isinstance(old, LineArea) or len(old.lines) != len(area.lines):
        return area
    same_bins = np.array_equal(old.traces.map_xy, area.traces.map_xy)  # type: ignore[arg-type]
    return old if same_bins and all(map(same_values, old.lines, area.lines)) else area


def _sheets(
    lines: Sequence[GridLine], tracks: list[Track], grid: LineGrid, area: Survey
) -> tuple[list[Sheet], tuple[str, ...]]:
    """One for each horizon, and a warning about picks that were left out."""
    sheets, off = list[Sheet](), list[str]()
    for name in dict.fromkeys(own.name for own in replace(grid, lines=tuple(lines)).horizons):
        sheets += filter(None, [_sheet(name, lines, tracks, grid, area, off)])
    return sheets, (f"Horizons with no pick on their line were left out: {listed(off)}.",) if off else ()


def _sheet(
    name: str, lines: Sequence[GridLine], tracks: list[Track], grid: LineGrid, area: Survey, off: list[str]
) -> Sheet | None:
    """Picks that miss their line are named in `off`."""
    profiles, positions, time = {}, np.empty((0, 2)), np.empty(0)
    for index, line in enumerate(lines):
        if own := line.horizon(name):
            try:
                distance = place_horizon(own, line.traces, None)[0][:, 0]
            except ImageRayError:
                distance = np.full(len(own.time), np.nan)
            if profile := Profile.of(distance, own.time, min(area.axes[0].step / 2, 100.0)):
                profiles[index] = profile
            else:
                off.append(f"{name} on {line.name}")
    for own in (own for own in grid.survey_horizons if own.name == name):
        at = None if own.map_xy is None else from_map(area, own.map_xy, own.map_unit)
        if at is None or not (live := within(area, at) & (own.time > 0)).any():
            off.append(f"{name} on the {SURVEY_NAME}")
            continue
        positions, time = np.vstack([positions, at[live]]), np.append(time, own.time[live])
    return Sheet(name, tracks, profiles, positions, time) if profiles or len(time) else None


def _with_survey(tracks: Sequence[Track], sheets: Sequence[Sheet]) -> list[Meeting]:
    if not len(picked := np.vstack([np.empty((0, 2)), *(own.positions for own in sheets)])):
        return []
    tree, found = tree_of(picked), []
    for index, track in enumerate(own.evenly(_SURVEY_MEETINGS) for own in tracks):
        for k in np.flatnonzero(nearest(tree, track.positions)[0][:, 0] <= NEAR_ENOUGH):
            a, b = track.positions[k].tolist()
            found.append(Meeting((index, len(tracks)), (float(track.distance[k]), 0.0), (a, b)))
    return found


def _of_images(lines: Sequence[GridLine], met: Sequence[Meeting]) -> Floats:
    """Their mistie at each meeting, or NaN."""
    images = {index: own.image.content for index, own in enumerate(lines) if own.image}

    @cache
    def distances(index: int) -> Floats:
        return tie(images[index].line, lines[index].traces, images[index].name)[0]

    def mistie(meeting: Meeting) -> float:
        traces = []
        for index, distance in zip(meeting.tracks, meeting.distances, strict=True):
            if index not in images or (apart := abs(distances(index) - distance)).min() > NEAR_ENOUGH:
                return np.nan
            traces.append(int(apart.argmin()))
        return image_mistie([images[index] for index in meeting.tracks], traces)

    return np.array([mistie(meeting) for meeting in met])


def _speeds(placed: Sequence[Placed | None]) -> Callable[[float], float]:
    """The RMS velocity down to a time: of the picks near it or, with none, of usual rock."""
    if not (picks := [own.picks for own in placed if own]):
        return lambda time: _USUAL_V0 * float(exprel(tuning.USUAL_GRADIENT * time))
    times, speeds = (np.concatenate([getattr(own, field) for own in picks]) for field in ("time", "velocity"))
    return lambda time: float(np.median(speeds[np.argsort(abs(times - time))[: len(times) // 20 + 1]]))


def _crossings(
    lines: Sequence[GridLine],
    area: Survey,
    met: Sequence[Meeting],
    sheets: Sequence[Sheet],
    of_images: Floats,
    after: Floats,
) -> tuple[Crossing, ...]:
    times, names = [times_at(own, met) for own in sheets], [*(own.name for own in lines), SURVEY_NAME]
    found = []
    for k, meeting in enumerate(met):
        misties = [
            CrossingMistie(sheet.name, float(own[k].mean()), float(own[k] @ [1, -1]), float(left[k]))
            for sheet, own, left in zip(sheets, times, after, strict=False)
            if np.isfinite(left[k])
        ]
        if np.isfinite(after[-1, k]) and (image := lines[meeting.tracks[0]].image):
            middle = (image.content.axis.start + image.content.axis.end) / 2
            misties.append(CrossingMistie("", middle, float(of_images[k]), float(after[-1, k])))
        cdps = [
            float(lines[line].traces.numbers_of(np.array([[at]]))[0, 0])
            for line, at in zip(meeting.tracks, meeting.distances, strict=True)
            if line < len(lines)
        ]
        x, y = np.ravel(np.asarray(area.to_map(np.array([meeting.position])))).tolist()
        pair = names[meeting.tracks[0]], names[meeting.tracks[1]]
        found.append(Crossing(pair, (cdps[0], cdps[1] if len(cdps) > 1 else None), (x, y), tuple(misties)))
    return tuple(found)


def _doubts(lines: Sequence[GridLine], ties: LineTies) -> tuple[str, ...]:
    cycles = [own for line in lines if line.image and (own := cycle_of(line.image.content)) > 0]
    cycle = _WHOLE_CYCLE * (float(np.median(cycles)) if cycles else _USUAL_CYCLE)
    crossed = {name for own in ties.crossings for name in own.lines}
    measured = {name for own in ties.crossings if own.misties for name in own.lines}
    free = [own.name for own in lines if own.time_shift is None]
    usual = float(np.median(list(ties.shifts.values())))
    sentences = {
        "Lines that cross no other have no time shift, and a less certain velocity bias: {}.": [
            own.name for own in lines if own.name not in crossed
        ],
        "Lines with no horizon or image in common with those that they cross have no time shift: {}.": [
            name for name in free if name in crossed - measured
        ],
        "Lines that mistie by about a whole cycle or more were shifted: {}. Check their datums.": [
            f"{name} by {time_text(abs(shift))}"
            for name in free
            if abs(shift := ties.shifts[name] - usual) >= cycle
        ],
        "Horizons still mistie by about a whole cycle or more: {}. Check that they follow one reflection.": [
            *dict.fromkeys(
                f"{own.horizon or 'the images'} between {' and '.join(crossing.lines)}"
                for crossing in ties.crossings
                for own in crossing.misties
                if abs(own.after) >= cycle
            )
        ],
    }
    return tuple(sentence.format(listed(names)) for sentence, names in sentences.items() if names)


def _horizons(
    sheets: Sequence[Sheet], inputs: Inputs, grid: LineGrid, area: Survey, reach: float, progress: Progress
) -> tuple[Horizon, ...]:
    """In order of time."""
    faults = FaultNetwork.of(inputs.faults, inputs.fault_polygons, area, None)

    def gridded(index: int, _: int) -> Horizon:
        return _gridded(sheets[index], inputs, grid, area, reach, faults)

    horizons = in_chunks(gridded, len(sheets), 1, progress) if sheets else []
    return tuple(sorted(horizons, key=lambda own: np.nanmedian(own.time)))


def _gridded(
    sheet: Sheet, inputs: Inputs, grid: LineGrid, area: Survey, reach: float, faults: FaultNetwork
) -> Horizon:
    """With a pick in every bin, which is null beyond the reach."""
    (surface, spikes), apart = sheet.surface(area.axes, reach, faults), sheet.apart(area.axes)
    picked = [own for own in grid.horizons if own.name == sheet.name]
    told = tuple(dict.fromkeys(text for own in picked for text in own.warnings))
    if spikes:
        told += (f"{spikes_text(spikes)} left out of the gridded horizon.",)
    old = next((own for own in inputs.horizons if own.name == sheet.name), picked[0])
    time = np.where(apart <= max(reach, area.axes[0].step), surface.ravel().clip(0), np.nan)
    if old.error is not None and old.warnings == told and np.array_equal(old.time, time, True):
        return old
    places = {"cdp": None, "bins": None, "map_xy": area.traces.map_xy, "map_unit": None}
    return replace(old, time=time, error=sheet.errors(apart), warnings=told, source=None, **places)  # type: ignore[arg-type]


def _with_edits(picks: SurveyPicks, old: Dataset[Velocity] | None) -> Dataset[Velocity]:
    """The old dataset itself if nothing has changed, so that its solve still serves."""
    if not (old and isinstance(was := old.content, SurveyPicks) and was.lines and picks.lines):
        return Dataset(picks)
    if not (
        np.array_equal(was.numbers, picks.numbers)
        and np.array_equal(was.picks.location, picks.picks.location)
    ):
        return Dataset(picks)
    values = (
        np.array_equal(getattr(was.picks, f), getattr(picks.picks, f))
        for f in ("time", "velocity", "enabled")
    )
    if was.survey is picks.survey and was.lines.names == picks.lines.names and all(values):
        return old
    if not isinstance(edited := old.edited, SurveyPicks):
        return Dataset(picks)
    velocity = picks.velocity * (edited.velocity / was.velocity)
    return Dataset(
        picks,
        edited=replace(picks, picks=replace(picks.picks, velocity=velocity, enabled=edited.picks.enabled)),
    )
