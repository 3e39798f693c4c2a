"""Where a fault's surface cuts a horizon. The picks on each side are a limb, which is carried on to it."""

from dataclasses import replace

import numpy as np

from imageray.arrays import Flags, Floats
from imageray.geometry.fault_cuts import FaultCut, runs_of
from imageray.geometry.fault_surfaces import FaultSurface
from imageray.numerics.gridding import nearest
from imageray.numerics.grids import Axis
from imageray.settings import tuning

_STATION_STEP, _MOST_STATIONS = 75.0, 300  # along strike
_ON_FAULT = 30.0  # metres beside the surface, within which a pick belongs to neither limb
_LIMB_PICKS = (10, 40)  # that are carried on, on a line and on a survey
_FURTHEST_LIMB = 1200.0
_LIMB_ERROR, _USUAL_DIP, _REWEIGHTINGS = 0.001, 1e-4, 8  # seconds, and seconds a metre
_LEAST_THROW = 0.002
_LEAST_OVERLAP = 20.0  # metres; with less, a fault is as good as vertical


def cuts_by(surface: FaultSurface, positions: Floats, time: Floats) -> list[FaultCut]:
    """A fault that leaves the picks and comes back gives several."""
    stations: Floats = np.zeros((1, 0))
    for axis in surface.nodes[:-1]:
        step = max(_STATION_STEP, axis.span / _MOST_STATIONS)
        stations = Axis.spanning(axis.start, axis.end, step).values[:, None]
    along = surface.along(positions)
    near = ((along > stations[0] - _FURTHEST_LIMB) & (along < stations[-1] + _FURTHEST_LIMB)).all(axis=1)
    beside, time = np.column_stack([along[near], surface.offset(positions[near], time[near])]), time[near]
    sound = ~_strays(beside, time, stations)
    if (planes := _limbs(beside[sound], time[sound], stations, _ON_FAULT)) is None:
        return []
    known, times = np.isfinite(planes[..., 0]).all(axis=0), np.nan_to_num(planes[..., 0])
    sides = np.array([surface.at(stations, own) for own in times])
    there = [surface.reaches(sides[0], own) for own in (*times, times.mean(axis=0))]
    cuts = []
    for run in runs_of(known & np.any(there, axis=0)):
        # Each side's cut-off is on that side of the other, unless the two overlap.
        heave = float(((sides[1, run] - sides[0, run]) @ surface.across).mean())
        cut = FaultCut.between(surface.name, sides[:, run], times[:, run])
        if cut.throw >= _LEAST_THROW and len(run) >= positions.shape[1]:
            cuts.append(replace(cut, is_reverse=heave < -_LEAST_OVERLAP))
    return cuts


def _strays(beside: Floats, time: Floats, stations: Floats) -> Flags:
    """The picks near the fault that belong to its other side, as some do if a stick is misplaced."""
    strays, near = np.zeros(len(time), bool), np.abs(beside[:, -1]) <= tuning.STICK_ERROR
    if not near.any() or (planes := _limbs(beside, time, stations, tuning.STICK_ERROR)) is None:
        return strays
    targets = np.column_stack([stations, np.zeros(len(stations))])
    station = nearest(targets, beside[near])[1][:, 0]
    own = planes[:, station]
    misses = np.abs(
        own[..., 0] + (own[..., 1:] * (beside[near] - targets[station])).sum(axis=-1) - time[near]
    )
    strays[near] = np.where(beside[near, -1] > 0, 3 * misses[0] < misses[1], 3 * misses[1] < misses[0])
    return strays


def _limbs(beside: Floats, time: Floats, stations: Floats, clear: float) -> Floats | None:
    """The `_planes` of the two sides, from picks over `clear` metres from the fault, if both have any."""
    limbs = [(side * beside[:, -1] > clear) & (side * beside[:, -1] < 2 * _FURTHEST_LIMB) for side in (-1, 1)]
    if not all(limb.any() for limb in limbs):
        return None
    return np.array([_planes(beside[own], time[own], stations) for own in limbs])


def _planes(beside: Floats, time: Floats, stations: Floats) -> Floats:
    """At each station, a limb's time on the fault and then its slopes; NaN if its picks are too far off.

    Picks are placed along strike and then `beside` the fault. The nearest are fitted in the L1 norm.
    """
    targets = np.column_stack([stations, np.zeros(len(stations))])
    apart, picks = nearest(beside, targets, _LIMB_PICKS[stations.shape[1]])
    offsets, own = beside[picks] - targets[:, None], time[picks]
    design = np.concatenate([np.ones((*own.shape, 1)), offsets], axis=-1)
    level = np.diag([0, *[_USUAL_DIP**-2] * len(targets.T)])
    misses = own - np.median(own, axis=1, keepdims=True)
    for _ in range(_REWEIGHTINGS):
        weighted = design.swapaxes(1, 2) / (_LIMB_ERROR * np.hypot(_LIMB_ERROR, misses))[:, None]
        planes = np.linalg.solve(weighted @ design + level, weighted @ own[..., None])
        misses = own - (design @ planes)[..., 0]
    # Past the edge of the picks, even the nearest are far off along strike.
    past = np.abs(offsets[..., :-1]).min(axis=1).max(axis=1, initial=0)
    astride = (offsets[..., :-1].min(axis=1) * offsets[..., :-1].max(axis=1) < 0).all(axis=1)
    there = (apart[:, 0] <= _FURTHEST_LIMB) & (
        astride | (past <= max(2 * _STATION_STEP, 2 * np.percentile(past, 25)))
    )
    found = np.where(there[:, None], planes[..., 0], np.nan)
    # Between separate lines of picks it is straight, so that the fault has no holes.
    for run in runs_of(~there):
        ends = [run[0] - 1, run[-1] + 1]
        if ends[0] >= 0 and ends[1] < len(found) and np.ptp(stations[ends]) <= _FURTHEST_LIMB:
            found[run] = np.linspace(found[ends[0]], found[ends[1]], len(run) + 2)[1:-1]
    return found
