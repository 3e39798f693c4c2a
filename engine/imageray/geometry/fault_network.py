"""All of an area's faults on its traces, and where they cut any horizon."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from imageray.arrays import Floats
from imageray.data.faults import Fault, Polygon
from imageray.data.horizons import Role
from imageray.data.lines import Line
from imageray.data.surveys import Survey
from imageray.data.wells import listed
from imageray.data.zoning import Zoning
from imageray.errors import ImageRayError
from imageray.geometry.fault_cuts import FaultCut, cut_along, near_cuts
from imageray.geometry.fault_limbs import cuts_by
from imageray.geometry.fault_steps import Lattice, evident_cuts
from imageray.geometry.fault_surfaces import FaultSurface, fault_times, place_fault
from imageray.geometry.line_matching import in_map_unit
from imageray.geometry.survey_matching import from_map
from imageray.numerics.gridding import nearest
from imageray.numerics.polygons import closed, inside
from imageray.settings import tuning

_SAME_FAULT = 0.5  # the share of a cut that a polygon must be near, to stand for it
_MOST_SAG = 0.015


@dataclass(frozen=True, eq=False)
class FaultNetwork:
    """`outlines` has each polygon with its positions. On a line those are where it is entered and left.

    No step of the `seabed` is taken for a fault, since canyons have walls too.
    """

    surfaces: tuple[FaultSurface, ...] = ()
    outlines: tuple[tuple[Polygon, Floats], ...] = ()
    warnings: tuple[str, ...] = ()
    seabed: str | None = None

    @classmethod
    def of(
        cls, faults: Sequence[Fault], polygons: Sequence[Polygon], geometry: Line | Survey, source: object
    ) -> FaultNetwork:
        """`source` is the velocity, which may say how a survey is numbered."""
        surfaces, off, thin = list[FaultSurface](), list[str](), list[str]()
        for fault in faults:
            try:
                positions = place_fault(fault, geometry, source)[0]
            except ImageRayError:
                off.append(fault.name)
                continue
            # On a line each stick is a whole section of the fault.
            stick = fault.stick * isinstance(geometry, Line)
            each = (stick == number for number in np.unique(stick))
            time = fault_times(fault, positions, geometry)
            found = [FaultSurface.of(fault.name, positions[own], time[own]) for own in each]
            surfaces += filter(None, found)
            thin += [fault.name] * (not any(found))
        outlines = [(polygon, own) for polygon in polygons for own in _placed(polygon, geometry)]
        placed = {id(polygon) for polygon, _ in outlines}
        least = (
            "two points of a stick at different times" if isinstance(geometry, Line) else "two sticks apart"
        )
        unused = {
            f"Faults that are not on the {geometry.noun} were not used": off,
            f"Faults with less than {least} on the {geometry.noun} cut no horizon": thin,
            f"Fault polygons that are not on the {geometry.noun} were not used": [
                *dict.fromkeys(polygon.name for polygon in polygons if id(polygon) not in placed)
            ],
        }
        told = tuple(f"{sentence}: {listed(names)}." for sentence, names in unused.items() if names)
        return cls(tuple(surfaces), tuple(outlines), told)

    @classmethod
    def of_zoning(cls, zoning: Zoning, geometry: Line | Survey, source: object) -> FaultNetwork:
        seabed = next((own.name for own in zoning.boundaries if own.role == Role.SEABED), None)
        return replace(cls.of(zoning.faults, zoning.fault_polygons, geometry, source), seabed=seabed)

    def cuts(
        self, horizon: str, positions: Floats, time: Floats, evident: bool = True
    ) -> tuple[FaultCut, ...]:
        """By its polygons, then by sticks where it has no polygon, and then where only its picks show one."""
        live = np.isfinite(positions[:, 0]) & np.isfinite(time)
        if not live.any() or not (evident or self.surfaces or self.outlines):
            return ()
        picks, is_seabed = Lattice.of(positions[live], time[live]), horizon == self.seabed
        drawn = [
            cut_along(polygon.name, outline, polygon.closed, picks.positions, picks.time)
            for polygon, outline in self.outlines
            if polygon.horizon == horizon or (polygon.horizon is None and not is_seabed)
        ]
        picked = [cut for surface in self.surfaces for cut in cuts_by(surface, picks.positions, picks.time)]
        given = drawn + [cut for cut in picked if near_cuts(drawn, cut.outline).mean() < _SAME_FAULT]
        steps = evident_cuts(picks, given) if evident and not is_seabed else []
        return (*given, *(step for step in steps if not self._is_shadow(step)))

    def _is_shadow(self, step: FaultCut) -> bool:
        """Whether it is small, and under a fault. Times sag there, where the rock above has been cut out."""
        if step.throw > _MOST_SAG or not self.surfaces:
            return False
        positions, times = map(np.concatenate, zip(*(own.points() for own in self.surfaces), strict=True))
        if not (above := times < step.times.min()).any():
            return False
        apart = nearest(positions[above], step.trace)[0]
        return bool((apart <= tuning.STICK_ERROR).mean() >= _SAME_FAULT)


NO_FAULTS = FaultNetwork()  # but those that are evident


def _placed(polygon: Polygon, geometry: Line | Survey) -> list[Floats]:
    """On a survey, its positions. On a line, the distances at which each crossing of it starts and ends."""
    xy = in_map_unit(polygon.map_xy, polygon.map_unit or geometry.map_unit, geometry.map_unit)
    if xy is None or len(xy) < 2:
        return []
    if isinstance(geometry, Survey):
        if (at := from_map(geometry, xy)) is None:
            return []
        ends = [axis.end for axis in geometry.axes]
        return [at] * bool(
            (at.max(axis=0) >= 0).all() and (at.min(axis=0) <= ends).all() and np.ptp(at, axis=0).any()
        )
    if (line := geometry.map_xy) is None:
        return []
    if not polygon.closed:
        return list(_crossings(line, geometry.along, xy).reshape(-1, 1, 1))
    # A gap that the line starts or ends in has only one side.
    whole = _crossings(line, geometry.along, closed(xy))[int(inside(xy, line[:1])[0]) :]
    return list(whole[: len(whole) // 2 * 2].reshape(-1, 2, 1))


def _crossings(line: Floats, along: Floats, other: Floats) -> Floats:
    """The distances along a line at which another crosses it, in order."""
    found = []
    for start, end in pairwise(other):
        way, from_start = end - start, line - start
        left = from_start @ [-way[1], way[0]]
        pieces = np.flatnonzero((left[:-1] > 0) != (left[1:] > 0))
        part = left[pieces] / (left[pieces] - left[pieces + 1])
        ahead = (from_start[pieces] + part[:, None] * (line[pieces + 1] - line[pieces])) @ way
        found.append((along[pieces] + part * np.diff(along)[pieces])[(ahead >= 0) & (ahead < way @ way)])
    return np.sort(np.concatenate(found))
