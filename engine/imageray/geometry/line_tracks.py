"""Where the lines of a grid run over the area's bins, and where they cross."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imageray.arrays import Floats
from imageray.data.lines import Line
from imageray.data.surveys import Survey
from imageray.geometry.survey_matching import from_map
from imageray.numerics.gridding import nearest, tree_of
from imageray.numerics.grids import Axis

_PIECE = 100.0  # metres of a line that are taken as straight
_HEADING_BASE = 500.0  # to each side; a spread does not follow a line's small bends
_SAME_CROSSING = 500.0  # along a line, within which two crooked lines may meet several times


@dataclass(frozen=True, eq=False)
class Track:
    """A line's `positions` on the area, at each `distance` along it."""

    distance: Floats
    positions: Floats

    @classmethod
    def of(cls, line: Line, area: Survey) -> Track:
        assert line.map_xy is not None
        positions = from_map(area, line.map_xy, line.map_unit)
        assert positions is not None
        return cls(line.along, positions)

    def at(self, distance: Floats) -> Floats:
        return np.stack([np.interp(distance, self.distance, own) for own in self.positions.T], axis=-1)

    def heading(self, distance: Floats) -> Floats:
        """Unit vectors along it."""
        ahead = self.at(distance + _HEADING_BASE) - self.at(distance - _HEADING_BASE)
        return np.asarray(ahead / np.linalg.norm(ahead, axis=-1, keepdims=True).clip(1e-9))

    def evenly(self, step: float) -> Track:
        distance = Axis.spanning(0, float(self.distance[-1]), step).values
        return Track(distance, self.at(distance))

    def beside(self, positions: Floats) -> tuple[Floats, Floats]:
        """The distance along it of the nearest point to each position, and how far off that is."""
        even = self.evenly(_PIECE)
        near = nearest(even.positions, positions)[1][:, 0]
        along = even.distance[near] + (
            (positions - even.positions[near]) * self.heading(even.distance)[near]
        ).sum(1)
        return along, np.linalg.norm(positions - self.at(along), axis=1)


@dataclass(frozen=True)
class Meeting:
    """Two tracks by index, the distance along each, and the position."""

    tracks: tuple[int, int]
    distances: tuple[float, float]
    position: tuple[float, float]


def meetings(tracks: Sequence[Track]) -> list[Meeting]:
    """In order of the first track, and along it. A line that ends just short of another meets it."""
    even = [track.evenly(_PIECE) for track in tracks]
    owner = np.repeat(range(len(even)), [len(own.distance) - 1 for own in even])
    start, along = (np.concatenate([getattr(own, f)[:-1] for own in even]) for f in ("positions", "distance"))
    step = np.concatenate([np.diff(own.positions, axis=0) for own in even])
    length = np.concatenate([np.diff(own.distance) for own in even])
    pairs = tree_of(start + step / 2).query_pairs(2 * _PIECE, output_type="ndarray")
    one, other = pairs[owner[pairs[:, 0]] != owner[pairs[:, 1]]].T
    between = start[other] - start[one]
    with np.errstate(divide="ignore", invalid="ignore"):
        parts = np.array([_cross(between, step[own]) for own in (other, one)]) / _cross(
            step[one], step[other]
        )
    beyond = (np.abs(parts - 0.5) - 0.5).max(axis=0, initial=-1)
    found = dict[tuple[int, int], list[Meeting]]()
    for k in np.argsort(beyond)[: np.count_nonzero(beyond <= 0.5)]:
        i, j = one[k], other[k]
        distances = float(along[i] + parts[0, k] * length[i]), float(along[j] + parts[1, k] * length[j])
        known = found.setdefault(pair := (int(owner[i]), int(owner[j])), [])
        if all(abs(own.distances[0] - distances[0]) > _SAME_CROSSING for own in known):
            a, b = (start[i] + parts[0, k] * step[i]).tolist()
            known.append(Meeting(pair, distances, (a, b)))
    return sorted((own for some in found.values() for own in some), key=lambda m: (m.tracks[0], m.distances))


def _cross(one: Floats, other: Floats) -> Floats:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]
