"""Finding the tie that passes a conversion's horizons through its wells' tops. It needs no new solve."""

from __future__ import annotations

import math
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from threading import Lock
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from imageray.arrays import Flags, Floats
from imageray.conversion.conversion import Conversion
from imageray.conversion.inputs import Inputs
from imageray.conversion.solved import Solved
from imageray.data.horizons import Horizon, Role
from imageray.data.lines import Line
from imageray.data.surveys import Survey
from imageray.data.wells import listed
from imageray.errors import ImageRayError
from imageray.geometry.well_places import hang
from imageray.numerics.fading import FadingField, likely_distance
from imageray.numerics.gridding import nearest, tree_of
from imageray.numerics.grids import Grid, Lateral, nodes_of
from imageray.products.depth_horizon import DepthHorizon, on_rays
from imageray.products.tied_levels import LEAST_SHARE, Level, Tops, TopTie
from imageray.units import length_text

_NODES = (4000, 200)  # along a line, and along each side of a survey
_SPACINGS = 2.5  # in the least distance; a correction has then halved at about the next well
_FURTHEST_KNOWN = 1500.0  # metres from a top, past which it narrows no uncertainty
_KEPT_SHARE = 0.25  # of a zone's thickness, at a well whose one top of it would squeeze it out
_ROUNDS = 4
_HONOURED = 1.0  # metres
_NEIGHBOURS, _ODD_IN_SCATTERS, _LEAST_ODD = 8, 8.0, 15.0  # the last is in metres
_TIES_KEPT = 4

Marks = list[tuple[str, Floats, float]]  # the well, the position and the depth of each top

_known: WeakKeyDictionary[Solved, list[tuple[object, TopTie | None]]] = WeakKeyDictionary()
_lock = Lock()


def top_tie(conversion: Conversion) -> TopTie | None:
    """None unless the settings ask for one, and some well that is switched on has tops."""
    return possible_tie(conversion) if conversion.settings.tie_tops else None


def possible_tie(conversion: Conversion) -> TopTie | None:
    """The same, whether or not the settings ask for it. Conversions of one solve share it."""
    inputs, settings = conversion.inputs, conversion.settings
    key = inputs.wells, inputs.horizons, inputs.top_pairs, inputs.datum, settings.tie_distance
    faults = inputs.faults, inputs.fault_polygons
    with _lock:
        known = _known.setdefault(conversion.solved, [])
        for own, tie in known:
            if own == (key, faults, conversion.length_unit):
                return tie
    tie = _found(conversion) if any(well.enabled and well.tops for well in inputs.wells) else None
    with _lock:
        known[:] = [((key, faults, conversion.length_unit), tie), *known[: _TIES_KEPT - 1]]
    return tie


def marks_by_horizon(inputs: Inputs, geometry: Line | Survey) -> dict[str, Marks]:
    """The tops that are switched on, each where its hole meets it, if that is on the traces."""
    marks, pairing = defaultdict[str, Marks](list), inputs.pairing
    for well in inputs.wells:
        names = [None if top in well.tops_off else pairing.horizon_of(top) for top, _ in well.tops]
        if well.enabled and any(names):
            with suppress(ImageRayError):  # the table of misties says why it cannot be placed
                hung = hang(well, geometry, inputs.datum)
                for top, name in enumerate(names, len(hung) - len(names)):
                    if name and hung.on_traces[top] and np.isfinite(hung.depth[top]):
                        marks[name].append((well.name, hung.position[top], float(hung.depth[top])))
    return dict(marks)


def _found(conversion: Conversion) -> TopTie:
    marks = marks_by_horizon(conversion.inputs, conversion.geometry)
    nodes = conversion.geometry.coarse(_NODES[conversion.is_survey])
    levels, told = dict[Horizon, Level](), {name: list[str]() for name in marks}
    for horizon in conversion.inputs.horizons:
        own = marks.get(horizon.name, [])
        if own or horizon.role == Role.SEABED:
            tops = None
            with suppress(ImageRayError):  # converting it gives the reason
                found = on_rays(conversion, horizon)
                tops = _met(found, own)
                if tops or horizon.role == Role.SEABED:
                    levels[horizon] = _level(horizon.name, found, nodes, tops)
            if lost := sorted({well for well, _, _ in own} - set(tops.wells if tops else ())):
                told[horizon.name].append(
                    f"{horizon.name} is faulted out or not picked at these wells, so is not tied to them: "
                    f"{listed(lost)}."
                )
    tie = _through(_surface(conversion, nodes), levels, conversion)
    for level in tie.levels:
        if level.tops:
            told[level.horizon] += _doubts(level.horizon, level.tops, tie, conversion.length_unit)
    return replace(tie, doubts=told)


def carried_tie(tie: TopTie, conversion: Conversion, inputs: Inputs, sinking: Grid) -> TopTie:
    """Nearly the tie of edited `inputs`, if the conversion's depths change by `sinking`. No ray is traced."""
    marks, levels = marks_by_horizon(inputs, conversion.geometry), dict[Horizon, Level]()
    old = {level.horizon: level for level in tie.levels}
    for horizon in (own for own in conversion.inputs.horizons if own.name in old):
        level, tops = old[horizon.name], None
        if own := marks.get(horizon.name):
            wells, position, depth = (np.array(column) for column in zip(*own, strict=True))
            untied = level.depth_at(position)
            tops = _tops(
                wells, position, depth, untied + sinking.at(*position.T, untied), level.is_picked_at(position)
            )
        if tops or horizon.role == Role.SEABED:
            sunk = level.depth + sinking.at(*nodes_of(*level.nodes).T, level.depth.ravel()).reshape(
                level.depth.shape
            )
            levels[horizon] = Level(horizon.name, level.nodes, sunk, level.picked, tops)
    return _through(tie.surface, levels, conversion)


def _through(surface: Level, levels: dict[Horizon, Level], conversion: Conversion) -> TopTie:
    """A horizon with few tops takes its correction from those with many, and adds only what they miss."""
    order = sorted(levels, key=lambda own: (own.role != Role.SEABED, -_count(levels[own])))
    tie, distances = TopTie(surface), dict[str, float]()
    for done, horizon in enumerate(order, 1):
        later = [tops for other in order[done:] if (tops := levels[other].tops)]
        level, distance = _corrected(tie, levels[horizon], later, conversion)
        tie = replace(tie, levels=(*tie.levels, level))
        distances |= {horizon.name: distance} if level.tops else {}
    return replace(tie, distances=distances)


def _surface(conversion: Conversion, nodes: Lateral) -> Level:
    shape, ground = [axis.count for axis in nodes], conversion.ground_under(nodes_of(*nodes))
    return Level(
        "", nodes, np.zeros(shape) if ground is None else ground.reshape(shape), np.ones(shape, bool)
    )


def _count(level: Level) -> int:
    return len(level.tops.wells) if level.tops else 0


def _met(found: DepthHorizon, marks: Marks) -> Tops | None:
    """Those that the horizon reaches. Where it folds, a top is on its nearest part."""
    if not marks:
        return None
    wells, position, depth = (np.array(column) for column in zip(*marks, strict=True))
    under = zip(found.depths_under(position), depth.tolist(), strict=True)
    untied = np.array([min(own, key=lambda z: abs(z - top), default=math.nan) for (own, _), top in under])
    return _tops(wells, position, depth, untied, np.isfinite(untied))


def _tops(
    wells: NDArray[np.str_], position: Floats, depth: Floats, untied: Floats, there: Flags
) -> Tops | None:
    return (
        Tops(tuple(wells[there].tolist()), position[there], depth[there], untied[there])
        if there.any()
        else None
    )


def _level(name: str, found: DepthHorizon, nodes: Lateral, tops: Tops | None) -> Level:
    """Away from its picks it has the depth of the nearest."""
    depth = found.on_grid(nodes)
    picked, live = np.isfinite(depth), np.flatnonzero(found.converted)
    if not picked.all():
        closest = nearest(found.position[live], nodes_of(*nodes)[~picked.ravel()])[1][:, 0]
        depth[~picked] = found.depth[live[closest]]
    return Level(name, nodes, depth, picked, tops)


def _corrected(tie: TopTie, level: Level, later: list[Tops], conversion: Conversion) -> tuple[Level, float]:
    """With the correction that the `tie` so far leaves to do, and the distance over which that fades."""
    if not (tops := level.tops):
        return level, 0.0
    # The picks cannot show a change within half a trace.
    same = max(min(axis.step for axis in conversion.geometry.coarse(10**6)) / 2, 1.0)
    at, left = _merged(tops.position, tops.depth - tie.tied(tops.position, tops.untied), same)
    extent = math.hypot(*(axis.span for axis in level.nodes))
    spacing = float(np.median(nearest(at, at, 3)[0][:, 1:])) if len(at) > 1 else extent
    # An error of the velocity above a horizon is hardly narrower than the horizon is deep.
    least = max(_SPACINGS * spacing, float(np.median(tops.untied)))
    distance = conversion.settings.tie_distance or likely_distance(at, left, least, 2 * extent)
    level = replace(level, reach=min(distance, spacing, _FURTHEST_KNOWN))
    for _ in range(_ROUNDS):
        level = replace(level, correction=FadingField.through(at, left, distance, level.nodes))
        places, depths = _in_the_way(replace(tie, levels=(*tie.levels, level)), later)
        free = nearest(at, places)[0][:, 0] > same
        if not free.any():
            break
        places, depths = places[free], depths[free]
        more = _merged(places, depths - tie.tied(places, level.depth_at(places)), same)
        at, left = np.vstack([at, more[0]]), np.append(left, more[1])
    return level, distance


def _in_the_way(tie: TopTie, later: list[Tops]) -> tuple[Floats, Floats]:
    """Where the last level has passed a top of a later one, and the depth that it should keep to there."""
    level = tie.levels[-1]
    positions = np.vstack([np.empty((0, len(level.nodes))), *(tops.position for tops in later)])
    wanted, untied = np.hstack([np.empty((2, 0)), *([tops.depth, tops.untied] for tops in later)])
    before = level.depth_at(positions)
    thickness, left = untied - before, wanted - tie.tied(positions, before)
    passed = (left * thickness < LEAST_SHARE * thickness**2) & level.is_picked_at(positions)
    return positions[passed], (wanted - _KEPT_SHARE * thickness)[passed]


def _merged(positions: Floats, values: Floats, same: float) -> tuple[Floats, Floats]:
    """Twins, which are within `same` metres of one another, become their mean."""
    group = np.full(len(values), -1)
    for index, near in enumerate(np.asarray(tree_of(positions).query_ball_point(positions, same))):
        if group[index] < 0:
            group[[own for own in near if group[own] < 0]] = index
    group = np.unique(group, return_inverse=True)[1]
    *places, means = (np.bincount(group, own) / np.bincount(group) for own in (*positions.T, values))
    return np.column_stack(places), means


def _doubts(name: str, tops: Tops, tie: TopTie, unit: str) -> list[str]:
    def named(sizes: Floats, least: float) -> str:
        worst = np.argsort(-sizes)[: np.count_nonzero(sizes > least)]
        by_well = {tops.wells[top]: sizes[top] for top in worst[::-1]}  # a well may have the top twice
        wells = dict.fromkeys(tops.wells[top] for top in worst)
        return listed([f"{well} ({length_text(by_well[well], unit)})" for well in wells])

    told, residual = [], tops.depth - tops.untied
    if missed := named(np.abs(tie.tied(tops.position, tops.untied) - tops.depth), _HONOURED):
        told.append(
            f"{name} misses tops that disagree with another at the same place, or that would make horizons "
            f"cross: {missed}. Switch the wrong ones off."
        )
    if len(residual) > _NEIGHBOURS:
        odd = np.abs(residual - np.median(residual[nearest(tops.tree, tops.position, _NEIGHBOURS + 1)[1]], 1))
        if bent := named(odd, max(_ODD_IN_SCATTERS * float(np.median(odd)), _LEAST_ODD)):
            told.append(
                f"{name} bends sharply to reach tops that their neighbours contradict: {bent}. "
                "Check them, or switch them off."
            )
    return told
