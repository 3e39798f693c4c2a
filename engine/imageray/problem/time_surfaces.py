"""From a horizon's picks, as they come, to a time surface that is smooth between its faults."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256
from typing import TYPE_CHECKING

import numpy as np

from imageray.arrays import Flags, Floats, Integers
from imageray.geometry.fault_cuts import FaultCut, barriers_of, carried_on, lower_limb
from imageray.numerics.barriers import Barriers
from imageray.numerics.cut_edges import CutEdges, cut_nodes, grown, in_cut_cells
from imageray.numerics.gridding import minimum_curvature, nearest, searchable
from imageray.numerics.grids import Axis, Lateral, blend, nodes_of
from imageray.settings import tuning

if TYPE_CHECKING:
    from scipy.spatial import KDTree

_WAVELENGTH = 900.0  # metres; shorter waves would focus rays that a real wavefront heals round
_LEVELLING = 2000.0  # metres past its picks over which a surface's dip dies away
_MOST_PICKS = 100_000
_SAME_PICK = 25.0  # metres within which picks count alike
_NEIGHBOURS = (7, 9)  # that a pick is compared with, on a line and on a survey
_LEAST_SPIKE, _SPIKE_IN_SCATTERS = 0.004, 7.0
_FINER, _MOST_FINE_NODES = (4, 2), 50_000  # the first is for a line and a survey


@dataclass(frozen=True, eq=False)
class TimePicks:
    """The sound picks of one horizon, without the spikes whose indices are `dropped`.

    `covered` marks the nodes near them. A pick that is over `tolerance` from its neighbours is a spike,
    unless it is beside one of the `cuts`. There it may have strayed from the other side, and is only not
    `gridded`. If it `is_repeated` by a reverse fault, its lower limb is left out. If every pick is
    gridded, the surface that they were judged by is the `plain` one through them. Without cuts, `source` is a
    digest of the picks as they came.
    """

    positions: Floats
    time: Floats
    nodes: Lateral
    dropped: Integers
    covered: Flags
    tolerance: float
    gridded: Flags
    cuts: Sequence[FaultCut] = ()
    edges: CutEdges | None = None
    is_repeated: bool = False
    plain: Floats | None = None
    source: bytes = b""

    @classmethod
    def of(
        cls,
        positions: Floats,
        time: Floats,
        nodes: Lateral,
        cuts: Sequence[FaultCut] = (),
        known: Iterable[TimePicks] = (),
    ) -> TimePicks:
        """Tops, zones and maps all ask for the same horizon, so one of the `known` is used if it is that."""
        source = b"" if cuts else sha256(positions.tobytes() + time.tobytes()).digest()
        if same := next(
            (own for own in known if source and (own.source, own.nodes) == (source, nodes)), None
        ):
            return same
        upper = np.flatnonzero(~lower_limb(cuts, positions, time))
        repeated = len(upper) < len(time)
        some = upper[np.sort(np.random.default_rng(0).permutation(len(upper))[:_MOST_PICKS])]
        positions, time = positions[some], time[some]
        tree = searchable(positions)
        gaps, neighbours = nearest(tree, positions, _NEIGHBOURS[len(nodes) - 1])
        reach = max(float(np.percentile(gaps[:, :3].max(axis=1), 75)), 1.5 * nodes[0].step)
        whole = [carried_on(cut, lambda at: nearest(tree, at)[0][:, 0] > reach) for cut in cuts]
        edges = barriers_of(whole).cut_edges(nodes) if cuts else None
        beside = _beside(edges, nodes, positions)
        clear = ~beside | beside.all()
        # Beside a bend a pick's neighbours miss the surface as it does, and round a spike they do not.
        surface = _smooth_surface(positions[clear], time[clear], nodes, edges)
        miss = time - _between_nodes(surface, nodes, positions)
        odd = np.abs(miss - np.median(miss[neighbours], axis=1))
        tolerance = max(_LEAST_SPIKE, _SPIKE_IN_SCATTERS * float(np.median(odd)))
        sound, gridded = beside | (odd <= tolerance), clear | (np.abs(miss) <= 2 * tolerance)
        if edges and not (astride := in_cut_cells(edges, nodes, positions))[sound & gridded].all():
            gridded &= ~astride
        apart = nearest(tree if sound.all() else positions[sound], nodes_of(*nodes))[0]
        covered = (apart <= reach).reshape([axis.count for axis in nodes])
        kept = positions[sound], time[sound], nodes, some[~sound], covered, tolerance, gridded[sound]
        return cls(*kept, cuts, edges, repeated, surface if (clear & sound & gridded).all() else None, source)

    @property
    def spikes(self) -> int:
        return len(self.dropped)

    @cached_property
    def faulted(self) -> Flags:
        """The nodes at which its surface is on a fault."""
        return cut_nodes(self.edges) if self.edges else np.zeros(self.covered.shape, bool)

    @cached_property
    def unpicked(self) -> Floats:
        """From 0 at the nodes near its picks or on a fault, to 1 well away from them."""
        known = np.vstack([self.positions, nodes_of(*self.nodes)[self.faulted.ravel()]])
        apart = nearest(known, nodes_of(*self.nodes))[0].reshape(self.covered.shape)
        return np.asarray((2 * apart / _WAVELENGTH - 1).clip(0, 1) * ~self.covered)

    def surface(self, guide: Floats | None = None) -> Floats:
        """Away from the picks it runs parallel to `guide`, or level."""
        if guide is None and self.plain is not None:
            return self.plain
        values = self.time if guide is None else self.misses(guide)
        surface = _smooth_surface(self.positions[self.gridded], values[self.gridded], self.nodes, self.edges)
        return surface if guide is None else guide + surface

    def misses(self, surface: Floats) -> Floats:
        return self.time - _between_nodes(surface, self.nodes, self.positions)

    def errors(self, surface: Floats) -> Floats:
        """Of a surface through them, at each node: what it smooths away, and what a gap may hide.

        Across a gap it may change as much as it does, over the same distance, where it has picks.
        """
        apart, near = nearest(self.positions, nodes_of(*self.nodes), _NEIGHBOURS[len(self.nodes) - 1])
        smoothed = np.sqrt((self.misses(surface)[near] ** 2).mean(axis=1)).reshape(surface.shape)
        known, step = np.where(self.covered, surface, np.nan), self.nodes[0].step
        lags, changes = [0], [0.0]
        for lag in (2**power for power in range(max(surface.shape).bit_length())):
            each = (np.moveaxis(known, axis, 0) for axis in range(known.ndim))
            pairs = np.concatenate([(own[lag:] - own[:-lag]).ravel() for own in each])
            if np.isfinite(pairs).any():
                lags.append(lag)
                changes.append(max(changes[-1], math.sqrt(np.nanmean(pairs**2) / 2)))
        hidden = np.interp(apart[:, 0] / step, lags, changes).reshape(surface.shape)
        errors: Floats = np.hypot(smoothed, hidden * ~self.covered)
        for cut in (cut for cut in self.cuts if cut.is_reverse):
            # Between the limbs, about half of the rock belongs above the boundary.
            overlap = cut_nodes(Barriers(gaps=[cut.outline]).cut_edges(self.nodes))
            errors = np.hypot(errors, overlap * cut.throw / 2)
        return errors


@dataclass(frozen=True, eq=False)
class LocalTimes:
    """A horizon's time where a well meets it: its smooth surface, and what the nearest picks add to that."""

    nodes: Lateral
    surface: Floats
    misses: Floats
    tree: Floats | KDTree
    picks: TimePicks
    errors: Floats | None = None  # at the nodes, of a horizon that was gridded between lines

    @classmethod
    def of(cls, positions: Floats, time: Floats, nodes: Lateral, cuts: Sequence[FaultCut] = ()) -> LocalTimes:
        return cls.through(TimePicks.of(positions, time, finer_nodes(nodes) if cuts else nodes, cuts))

    @classmethod
    def through(cls, picks: TimePicks) -> LocalTimes:
        surface = picks.surface()
        return cls(picks.nodes, surface, picks.misses(surface), searchable(picks.positions), picks)

    def smoothed_at(self, positions: Floats) -> Floats:
        return _between_nodes(self.surface, self.nodes, positions)

    def at(self, positions: Floats) -> Floats:
        apart, picks = nearest(self.tree, positions, 2 * len(self.nodes) + 1)
        weights = 1 / (apart**2 + _SAME_PICK**2)
        return self.smoothed_at(positions) + np.average(self.misses[picks], 1, weights)

    def error(self, positions: Floats) -> Floats:
        return (
            np.zeros(len(positions))
            if self.errors is None
            else _between_nodes(self.errors, self.nodes, positions)
        )

    def with_errors(self, positions: Floats, errors: Floats) -> LocalTimes:
        near = nearest(positions, nodes_of(*self.nodes))[1]
        return replace(self, errors=errors[near].reshape(self.surface.shape))

    def gap(self, positions: Floats) -> Floats:
        """The distance to the nearest pick."""
        return nearest(self.tree, positions)[0][:, 0]


def spikes_among(
    positions: Floats, time: Floats, nodes: Lateral, cuts: Sequence[FaultCut], known: Iterable[TimePicks]
) -> tuple[Integers, Floats]:
    """The picks that a boundary leaves out as spikes, and the time that their neighbours give each."""
    picks = TimePicks.of(positions, time, finer_nodes(nodes) if cuts else nodes, cuts, known)
    if not picks.spikes and len(time) <= _MOST_PICKS:
        return picks.dropped, np.empty(0)
    local, spikes = LocalTimes.through(picks), picks.dropped
    if len(time) > _MOST_PICKS:  # only some were judged
        far = np.abs(time - local.smoothed_at(positions)) > picks.tolerance
        judged = np.flatnonzero(
            far & ~_beside(picks.edges, picks.nodes, positions) & ~lower_limb(cuts, positions, time)
        )
        spikes = np.union1d(
            spikes, judged[np.abs(time[judged] - local.at(positions[judged])) > 2 * picks.tolerance]
        )
    return spikes, local.at(positions[spikes])


def spikes_text(count: int) -> str:
    return (
        f"{count:,} picks far from their neighbours were"
        if count > 1
        else "1 pick far from its neighbours was"
    )


def finer_nodes(nodes: Lateral) -> Lateral:
    """For a surface that faults cut, as far as there is room."""
    most, kind = math.prod(axis.count for axis in nodes), len(nodes) - 1
    parts = int(np.clip((_MOST_FINE_NODES / most) ** (1 / len(nodes)), 1, _FINER[kind]))
    return tuple(Axis(axis.start, axis.step / parts, (axis.count - 1) * parts + 1) for axis in nodes)


def _beside(edges: CutEdges | None, nodes: Lateral, positions: Floats) -> Flags:
    """Whether each is so near a fault that it might belong to the other side."""
    if edges is None:
        return np.zeros(len(positions), bool)
    near = grown(cut_nodes(edges), nodes, max(tuning.STICK_ERROR - nodes[0].step, 0))
    return _between_nodes(1.0 * near, nodes, positions) > 0


def _smooth_surface(positions: Floats, values: Floats, nodes: Lateral, edges: CutEdges | None) -> Floats:
    return minimum_curvature(positions, values, nodes, _WAVELENGTH, _LEVELLING, edges)


def _between_nodes(surface: Floats, nodes: Lateral, positions: Floats) -> Floats:
    return blend(surface, [axis.bracket(at) for axis, at in zip(nodes, positions.T, strict=True)])
