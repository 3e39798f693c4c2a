"""One horizon over a grid of 2D lines: its picks on each, and its surface between them.

A line is migrated only in its own plane, so it records the nearest point up any dip across it. That makes it
early, by an amount that the surface through all the lines can tell.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from imageray.arrays import Floats
from imageray.geometry.fault_network import FaultNetwork
from imageray.geometry.line_tracks import Track
from imageray.numerics.gridding import minimum_curvature, nearest
from imageray.numerics.grids import Lateral, blend, nodes_of
from imageray.problem.time_surfaces import TimePicks

_LEAST_WAVELENGTH, _WAVELENGTH_IN_STEPS = 400.0, 3.0
_BRIDGED = 250.0  # metres of a line with no picks, over which a horizon is still known
_ACROSS = np.linspace(-0.5, 0.5, 21)  # how far aside a reflection may come from, over its depth
_LEAST_ERROR_SHARE = 0.25  # of the longest line; longer gaps cannot be tried along it


@dataclass(frozen=True, eq=False)
class Profile:
    """A horizon on one line, at rising distances."""

    distance: Floats
    time: Floats

    @classmethod
    def of(cls, distance: Floats, time: Floats, step: float) -> Profile | None:
        """With picks averaged over about `step` metres. None if there are none."""
        if not (live := np.isfinite(distance) & (time > 0)).any():
            return None
        cell = np.unique(np.rint(distance[live] / step), return_inverse=True)[1]
        return cls(*(np.bincount(cell, own[live]) / np.bincount(cell) for own in (distance, time)))

    def at(self, distance: Floats) -> Floats:
        """NaN past its ends and in its gaps."""
        own, after = self.distance, np.searchsorted(self.distance, distance).clip(1, len(self.distance) - 1)
        apart = np.minimum(abs(distance - own[after - 1]), abs(distance - own[after]))
        usual = float(np.median(np.diff(own))) if len(own) > 1 else 0.0
        return np.where(apart <= max(_BRIDGED / 2, usual), np.interp(distance, own, self.time), np.nan)

    def plus(self, time: Floats | float) -> Profile:
        return replace(self, time=self.time + time)


@dataclass(frozen=True, eq=False)
class Sheet:
    """`profiles` are by the index of their track. A 3D survey's picks are at `positions` and `time`."""

    name: str
    tracks: list[Track]
    profiles: Mapping[int, Profile]
    positions: Floats
    time: Floats

    @property
    def picks(self) -> tuple[Floats, Floats]:
        places = [self.tracks[line].at(own.distance) for line, own in self.profiles.items()]
        times = [own.time for own in self.profiles.values()]
        return np.vstack([*places, self.positions]), np.concatenate([*times, self.time])

    def surface(self, nodes: Lateral, reach: float, faults: FaultNetwork) -> tuple[Floats, int]:
        """At the nodes; and how many picks were left out as spikes."""
        picks = TimePicks.of(*self.picks, nodes, faults.cuts(self.name, *self.picks, evident=False))
        return _smooth(
            picks.positions[picks.gridded], picks.time[picks.gridded], nodes, reach, picks
        ), picks.spikes

    def earliness(self, nodes: Lateral, reach: float, speed: float) -> dict[int, Floats]:
        """Of each line's picks, if the horizon is as these picks say. `speed` is the RMS velocity to it."""
        surface, found = _smooth(*self.picks, nodes, reach), dict[int, Floats]()
        for line, own in self.profiles.items():
            track, aside = self.tracks[line], np.outer(speed * own.time, _ACROSS)
            across = track.heading(own.distance)[:, None, ::-1] * [-1, 1]
            times = continued(surface, nodes, track.at(own.distance)[:, None] + aside[..., None] * across)
            found[line] = times[:, len(_ACROSS) // 2] - _least(np.hypot(times, aside / speed))
        return found

    def errors(self, apart: Floats) -> Floats:
        """At these distances from a pick: how far its picks miss the mean of two that far to either side."""
        longest = max((float(np.ptp(own.distance)) for own in self.profiles.values()), default=0.0)
        lags, misses = [0.0], [0.0]
        for lag in longest * _LEAST_ERROR_SHARE * 2.0 ** np.arange(-7, 0.1, 0.5):
            bends = np.concatenate(
                [
                    np.empty(0),
                    *(
                        own.time - (own.at(own.distance - lag) + own.at(own.distance + lag)) / 2
                        for own in self.profiles.values()
                    ),
                ]
            )
            if lag and np.isfinite(bends).any():
                lags.append(lag)
                misses.append(max(misses[-1], float(np.sqrt(np.nanmean(bends**2)))))
        beyond = np.maximum(apart / max(lags[-1], 1.0), 1)
        # A curved surface through the lines misses by about half as much as a straight one.
        return np.asarray(np.interp(apart, lags, misses) * beyond / 2)

    def apart(self, nodes: Lateral) -> Floats:
        """From each node to the nearest pick."""
        return nearest(self.picks[0], nodes_of(*nodes))[0][:, 0]


def continued(surface: Floats, nodes: Lateral, positions: Floats) -> Floats:
    """Between the nodes, and past them with the dip that it has at the edge."""
    edge = positions.clip([axis.start for axis in nodes], [axis.end for axis in nodes])
    at_edge, mirrored = (
        blend(surface, [axis.bracket(at) for axis, at in zip(nodes, np.moveaxis(own, -1, 0), strict=True)])
        for own in (edge, 2 * edge - positions)
    )
    return np.asarray(2 * at_edge - mirrored)


def shortest_wavelength(nodes: Lateral) -> float:
    """That a gridded horizon keeps, in metres."""
    return max(_LEAST_WAVELENGTH, _WAVELENGTH_IN_STEPS * nodes[0].step)


def _smooth(
    positions: Floats, time: Floats, nodes: Lateral, reach: float, cut: TimePicks | None = None
) -> Floats:
    """Tension would crease it along the lines, so it levels off only well past them."""
    wavelength = shortest_wavelength(nodes)
    return minimum_curvature(positions, time, nodes, wavelength, 10 * reach, cut.edges if cut else None)


def _least(rows: Floats) -> Floats:
    """Of each, by a parabola through the three lowest samples."""
    at = rows.argmin(axis=1, keepdims=True).clip(1, rows.shape[1] - 2)
    before, middle, after = (np.take_along_axis(rows, at + side, 1)[:, 0] for side in (-1, 0, 1))
    bend = np.maximum(before + after - 2 * middle, abs(after - before) / 2).clip(1e-12)
    return np.asarray(np.minimum(middle - (after - before) ** 2 / (8 * bend), rows.min(axis=1)))
