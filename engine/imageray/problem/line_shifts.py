"""The time shift of each line of a grid, from its misties where it crosses the others."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from imageray.arrays import Floats
from imageray.data.sections import Section
from imageray.geometry.line_tracks import Meeting
from imageray.numerics.differences import from_differences
from imageray.numerics.gridding import nearest
from imageray.numerics.grids import Lateral
from imageray.problem.between_lines import Sheet
from imageray.progress import Progress

NEAR_ENOUGH = 150.0  # metres from a meeting, for a survey's pick or an image's trace to count there
_ROUNDS = 4  # of finding the shifts, and the dip across the lines
_MISTIE_ERROR, _USUAL_SHIFT = 0.001, 0.05  # one-way seconds
_LAG_STEP, _LONGEST_LAG, _LEAST_LIKENESS = 0.0005, 0.04, 0.4


@dataclass(frozen=True, eq=False)
class Shifted:
    """`sheets` are tied at every meeting. `after` has the misties that this hid, by sheet and meeting."""

    shifts: Floats
    sheets: list[Sheet]
    after: Floats


def shifted(
    sheets: Sequence[Sheet],
    meetings: Sequence[Meeting],
    of_images: Floats,
    held: Floats,
    grid: tuple[Lateral, float],
    speed_to: Callable[[float], float],
    progress: Progress,
) -> Shifted:
    """`held` has each line's shift or NaN, and last the survey's. `grid` is some nodes, and their reach.

    The misties `of_images` count at the meetings that have no horizon.
    """
    pairs, corrected = np.array([own.tracks for own in meetings], np.intp).reshape(-1, 2), list(sheets)
    for done in range(_ROUNDS + 1):
        progress(done / (_ROUNDS + 1), "Tying the lines")
        found = np.array([times_at(own, meetings) @ [1, -1] for own in corrected])
        found = found.reshape(len(sheets), len(meetings))
        found = np.vstack([found, np.where(np.isfinite(found).any(axis=0), np.nan, of_images)])
        known = np.nonzero(np.isfinite(found))
        shifts = from_differences(pairs[known[1]], found[known], held, _MISTIE_ERROR, _USUAL_SHIFT)
        after = found - shifts[pairs] @ [1, -1]
        tied = [_tied(own, meetings, shifts, left) for own, left in zip(corrected, after, strict=False)]
        for index, (raw, own) in enumerate(zip(sheets, tied, strict=True) if done < _ROUNDS else ()):
            early = own.earliness(*grid, speed_to(float(np.median(own.picks[1]))))
            corrected[index] = replace(raw, profiles={k: p.plus(early[k]) for k, p in raw.profiles.items()})
    return Shifted(shifts, tied, after)


def times_at(sheet: Sheet, meetings: Sequence[Meeting]) -> Floats:
    """By meeting and side; NaN where it is not picked. The track after the last line is the survey."""
    tracks, distances, positions = (
        np.array([getattr(own, field) for own in meetings]).reshape(-1, 2)
        for field in ("tracks", "distances", "position")
    )
    times = np.full(tracks.shape, np.nan)
    for line, profile in sheet.profiles.items():
        times[tracks == line] = profile.at(distances[tracks == line])
    if len(sheet.time) and (on_survey := tracks[:, 1] == len(sheet.tracks)).any():
        apart, picks = nearest(sheet.positions, positions[on_survey], 4)
        between = np.average(sheet.time[picks], 1, 1 / (apart + 1))
        times[on_survey, 1] = np.where(apart[:, 0] <= NEAR_ENOUGH, between, np.nan)
    return times


def image_mistie(images: Sequence[Section], traces: Sequence[int]) -> float:
    """How much later the first is at those traces, or NaN if they are not alike."""
    times = np.arange(max(own.axis.start for own in images), min(own.axis.end for own in images), _LAG_STEP)
    one, other = (
        _balanced(np.interp(times, own.axis.values, near_trace(own, k)))
        for own, k in zip(images, traces, strict=True)
    )
    if len(times) <= 2 * (most := round(_LONGEST_LAG / _LAG_STEP)):
        return np.nan
    likeness = np.correlate(one, other[most:-most]) / (np.linalg.norm(one) * np.linalg.norm(other) + 1e-30)
    return float(likeness.argmax() - most) * _LAG_STEP if likeness.max() >= _LEAST_LIKENESS else np.nan


def near_trace(image: Section, trace: int) -> Floats:
    """The mean of that trace and its neighbours."""
    return np.asarray(np.nan_to_num(image.values[max(trace - 1, 0) : trace + 2]).mean(axis=0))


def cycle_of(image: Section) -> float:
    """The period of its middle trace, in one-way seconds; NaN if that is dead."""
    trace = near_trace(image, len(image.values) // 2)
    power = np.abs(np.fft.rfft(trace - trace.mean())) ** 2
    return (
        float(power.sum() / (power @ np.fft.rfftfreq(len(trace), image.axis.step))) if power.any() else np.nan
    )


def _balanced(trace: Floats) -> Floats:
    """So that one bright event does not decide."""
    return np.asarray(np.sign(trace) * np.abs(trace) ** 0.5)


def _tied(sheet: Sheet, meetings: Sequence[Meeting], shifts: Floats, left: Floats) -> Sheet:
    """Each line takes half of what is `left` at a crossing, spread along it, so the surface has no dimple."""
    parts = {line: list[tuple[float, float]]() for line in range(len(shifts))}
    for meeting, mistie in zip(meetings, left, strict=True):
        if np.isfinite(mistie):
            share = 1.0 if meeting.tracks[1] == len(sheet.tracks) else 0.5
            parts[meeting.tracks[0]].append((meeting.distances[0], share * mistie))
            parts[meeting.tracks[1]].append((meeting.distances[1], -share * mistie))
    profiles = {
        line: own.plus(
            -shifts[line] - np.interp(own.distance, *np.transpose(sorted(parts[line]) or [(0, 0)]))
        )
        for line, own in sheet.profiles.items()
    }
    return replace(sheet, profiles=profiles)
