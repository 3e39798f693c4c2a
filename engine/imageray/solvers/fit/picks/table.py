"""Which picks a fit uses, and how much each counts."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from imageray.arrays import Flags, Floats, Integers
from imageray.data.surveys import PickLines
from imageray.earth.model import EarthModel
from imageray.numerics.gridding import nearest
from imageray.numerics.grids import nodes_of
from imageray.problem.dips import Dips
from imageray.problem.dix import vertical_depths
from imageray.problem.observed import Observed
from imageray.problem.problem import Problem
from imageray.rays.aperture import NormalRays
from imageray.settings import tuning
from imageray.solvers.fit.picks.faults import fault_factors

_MIGRATIONS, _DAMPING = 12, 0.4  # to find the event that a stacking velocity was picked on


@dataclass(frozen=True, eq=False)
class PickTable:
    """Arrays of shape (ray, pick). `independence` is the share of one independent pick that each counts as.

    A ray with fewer picks repeats its last time, with no weight. Each pick's error is usually its
    `error_factor` times the pick error, and at least its `least_factor` times that. On land, `time` is
    from the flat datum, and the velocity is as it was picked.
    """

    positions: Floats
    time: Floats
    log_velocity: Floats
    independence: Floats
    error_factor: Floats | float = 1.0
    least_factor: Floats | float = 1.0
    normal: NormalRays | None = None
    is_semblance: bool = False
    lines: PickLines | None = None

    @classmethod
    def of(cls, positions: Floats, time: Floats, velocity: Floats, shares: Floats) -> PickTable:
        """From arrays padded with NaN. `shares` is how much of an independent location each ray is."""
        live = ~np.isnan(time)
        independence = shares[:, None] * _shares(np.where(live, time, np.inf), tuning.PICK_INTERVAL)
        arrays = np.fmax.accumulate(time, axis=1), np.log(np.where(live, velocity, 1.0)), live * independence
        time, logs, independence = map(np.ascontiguousarray, arrays)
        return cls(positions, time, logs, independence)

    def of_rays(self, rays: Integers | slice) -> PickTable:
        return PickTable(
            self.positions[rays],
            self.time[rays],
            self.log_velocity[rays],
            self.independence[rays],
            np.broadcast_to(self.error_factor, self.time.shape)[rays],
            np.broadcast_to(self.least_factor, self.time.shape)[rays],
            self.normal and NormalRays(*(array[rays] for array in self.normal)),
            self.is_semblance,
            self.lines and self.lines[rays],
        )

    @cached_property
    def first_window(self) -> float:
        """A time by which every ray has a pick. One at the very surface says nothing, and does not count."""
        deep = self.time >= min(tuning.SHALLOW_SHARE * self.time.max(), self.time.max(axis=1).min())
        return float(np.where(deep, self.time, np.inf).min(axis=1).max())

    @cached_property
    def suspect(self) -> Flags:
        """Picks far from the median of the nearest few locations at their time.

        The model could bend to fit a whole wrong location, and then its residuals would never expose it.
        """
        live = self.independence > 0
        apart = self._compared(self.log_velocity, lambda own, near: abs(own - np.median(near, axis=1)))
        return np.asarray(apart > max(tuning.SUSPECT, 4 * float(np.percentile(apart[live], 75))))

    @property
    def dimensions(self) -> int:
        return len(self.positions.T)

    def less_neighbours(self, values: Floats) -> Floats:
        """Each less the mean of the nearest few locations at its time, scaled to keep the size of noise.

        It fades to 0 where those are so far off that rock would differ too.
        """
        spacing = np.linalg.norm(self.positions[self._neighbours] - self.positions[:, None], axis=-1).mean(1)
        count, near = self._neighbours.shape[1], np.exp(-((spacing / tuning.NEIGHBOURHOOD) ** 2))
        around = self._compared(values, lambda _, others: others.mean(axis=1))
        return np.asarray((values - around) * math.sqrt(count / max(count - 1, 1)) * near[:, None])

    def _compared(self, values: Floats, compare: Callable[[Floats, Floats], Floats]) -> Floats:
        """At each pick. `compare` takes each location's values in even times, and those of its neighbours."""
        times = np.linspace(0, self.time.max(), 64)
        rows = zip(self.time, values, self.independence > 0, strict=True)
        gridded = np.array([np.interp(times, time[live], own[live]) for time, own, live in rows])
        found = compare(gridded, gridded[self._neighbours])
        return np.array([np.interp(time, times, row) for time, row in zip(self.time, found, strict=True)])

    @cached_property
    def _neighbours(self) -> Integers:
        """Each location with the two on either side of it on a line, or with the six nearest on a survey."""
        count = len(self.positions)
        if self.dimensions == 1:
            return (np.arange(count)[:, None] + np.arange(-2, 3)).clip(0, count - 1)
        return nearest(self.positions, self.positions, 7)[1]


def is_shorter_than_aperture(problem: Problem) -> bool:
    """Whether the input is so short that the side rays of its deep picks leave it."""
    return problem.length_over_depth < 1 and not problem.aperture.is_zero


def is_semblance(problem: Problem, source: Observed) -> bool:
    """Whether its velocities were picked one by one on gathers, and are not a grid or synthetic."""
    return not source.dense and not problem.aperture.is_zero


def error_factors(
    problem: Problem, source: Observed, positions: Floats, time: Floats
) -> tuple[Floats, Floats]:
    """Each pick's usual error over the stated pick error, and the least that its residuals can show it to be.

    Semblance finds the moveout at the longest offset X to within some time, which is an error in ln V of that
    time times T V^2 / X^2, for a two-way time T. So shallow picks are poor, and so are those far deeper than
    the spread is long. Smoothing a grid, or picking by eye, hides the second of those and does not remove it.
    """
    aperture, dix, time = problem.aperture, problem.dix, np.nan_to_num(time)
    deep: Floats = np.broadcast_to(1.0, time.shape)
    if aperture.is_zero or (source.dense and not aperture.max_offset):
        return deep, deep
    depth = replace(dix, values=vertical_depths(dix.values, dix.down)).along(positions, time)
    if terrain := problem.area.terrain:
        delay = terrain.delay(positions)[:, None]
        depth, time = depth - delay * terrain.replacement, time - delay
    if aperture.max_offset:
        deep = np.hypot(1, (depth / (tuning.DEEP_IN_OFFSETS * aperture.max_offset)) ** 2)
    if source.dense:
        return deep, deep
    reach = 2 * math.tan(math.radians(aperture.mute_angle)) if aperture.mute_angle else 1.0
    in_offsets = np.maximum(1 / reach, depth / (aperture.max_offset or tuning.USUAL_OFFSET))
    of_moveout = 2 * tuning.MOVEOUT_ERROR * in_offsets**2 / np.maximum(time, tuning.PICK_INTERVAL)
    usual = np.hypot(of_moveout, tuning.LEAST_PICK_ERROR) / tuning.FIELD_ERROR
    return usual, np.minimum(usual, deep)


def picked_velocities(problem: Problem, source: Observed) -> Floats:
    """On land, from the surface that they were picked on."""
    terrain = problem.area.terrain
    return (
        terrain.rms_as_picked(source.positions, source.time, source.velocity) if terrain else source.velocity
    )


def select_picks(problem: Problem, source: Observed, model: EarthModel) -> PickTable:
    """Every pick; or of a dense grid, about two rays and two samples for each knot."""
    positions, time, kind, terrain = (
        source.positions,
        source.time,
        source.dimensions - 1,
        problem.area.terrain,
    )
    velocity = picked_velocities(problem, source)
    if source.dense:
        rays = _spread_out(source, model.lateral[0].step / tuning.RAYS_IN_KNOT[kind])
        interval = model.down.step / (tuning.SAMPLES_IN_KNOT[kind] * float(np.median(problem.dix.values)))
        kept = np.ix_(rays, _thinned(time[np.isfinite(time).sum(axis=1).argmax()], interval))
        positions, time, velocity = positions[rays], time[kept], velocity[kept]
    independent = problem.detail.independent_spacing
    if source.dimensions == 1:
        shares = _shares(positions.T, independent)[0]
    else:
        gaps = nearest(positions, positions, 5)[0][:, 1:]
        shares = np.minimum(gaps.mean(axis=1) / independent, 1) ** 2 if gaps.size else np.ones(1)
    if source.lines:  # each stands for a length of its line, and not for an area
        shares = np.where(source.lines.headings.any(axis=1), shares**0.5, shares)
    table = replace(PickTable.of(positions, time, velocity, shares), lines=source.lines)
    if (dips := problem.area.dips) and not problem.aperture.is_zero:
        table = _with_dips(
            table, dips, problem.is_stacking, terrain.delay(positions)[:, None] if terrain else 0.0
        )
    usual, least = error_factors(problem, source, positions, table.time)
    if problem.area.is_faulted:
        crossing = fault_factors(problem, positions, table.time)
        usual, least = usual * crossing, least * crossing
    return replace(table, error_factor=usual, least_factor=least, is_semblance=is_semblance(problem, source))


def _with_dips(table: PickTable, dips: Dips, is_stacking: bool, delay: Floats | float) -> PickTable:
    """With each pick's normal ray. `delay` is the time from the datum to where it was picked.

    An event of dip p at (x, t), migrated at V, was recorded at x + V^2 t p, at the time t sqrt(1 + V^2 p^2).
    A stacking velocity is picked there, and 1 / V^2 = 1 / Vstack^2 + slope^2.
    """
    time, square = (table.time - delay)[..., None], np.exp(2 * table.log_velocity)[..., None]
    place = np.broadcast_to(table.positions[:, None], (*table.time.shape, table.dimensions))

    def dip_at(place: Floats, time: Floats) -> Floats:
        dip = np.stack([grid.at(*np.moveaxis(place, -1, 0), time[..., 0] + delay) for grid in dips], axis=-1)
        steepness = np.sqrt(square * (dip**2).sum(axis=-1, keepdims=True)) / tuning.STEEPEST_DIP
        return np.asarray(dip / np.maximum(steepness, 1))

    dip = dip_at(place, time)
    for _ in range(_MIGRATIONS * is_stacking):
        migrated = time / np.sqrt(1 + square * (dip**2).sum(axis=-1, keepdims=True))
        dip += _DAMPING * (dip_at(place - square * migrated * dip, migrated) - dip)
    secant = np.sqrt(1 + square * (dip**2).sum(axis=-1, keepdims=True))
    if not is_stacking:
        return replace(
            table,
            normal=NormalRays(place + square * time * dip, (time * secant)[..., 0] + delay, dip / secant),
        )
    # A survey's stacking velocity is the mean over azimuths, of which half feel the dip.
    felt = ((dip / secant) ** 2).sum(axis=-1) / table.dimensions
    if table.lines:  # and a line's feels the dip along it
        headings = table.lines.headings[:, None]
        felt = np.where(headings.any(axis=-1), (dip / secant * headings).sum(axis=-1) ** 2, felt)
    slowness = 1 / square[..., 0] + felt
    return replace(
        table, log_velocity=-np.log(slowness) / 2, normal=NormalRays(place, table.time, dip / secant)
    )


def sketch_of(source: Observed, table: PickTable, model: EarthModel) -> PickTable:
    """A third or so of many dense rays, which are enough to bring the first model near; or else all."""
    kind = table.dimensions - 1
    if len(table.time) < tuning.SKETCHED_RAYS[kind]:
        return table
    apart = tuning.SKETCH_IN_KNOTS[kind] * model.lateral[0].step
    rays = _spread_out(replace(source, positions=table.positions), apart)
    return table.of_rays(rays) if len(rays) < len(table.time) / 2 else table


def _shares(positions: Floats, interval: float) -> Floats:
    """The part of `interval` that lies nearer to each position, along axis 1, than to its neighbours."""
    with np.errstate(invalid="ignore"):
        gaps = np.fmin(np.diff(positions, axis=1), interval) / interval
    padded = np.pad(gaps, ((0, 0), (1, 1)), constant_values=1.0)
    shares: Floats = (padded[:, 1:] + padded[:, :-1]) / 2
    return shares


def _thinned(positions: Floats, gap: float) -> Integers:
    kept = [0]
    for index in range(1, len(positions)):
        if positions[index] - positions[kept[-1]] >= 0.99 * gap:
            kept.append(index)
    if len(kept) > 1 and positions[-1] - positions[kept[-1]] < gap / 2:
        kept.pop()
    return np.unique([*kept, len(positions) - 1])


def _spread_out(observed: Observed, gap: float) -> Integers:
    """Some of the locations, about `gap` apart."""
    if observed.dimensions == 1:
        return _thinned(observed.distance, gap)
    distance, index = observed.nearest(nodes_of(*(axis.stepped(gap) for axis in observed.lateral)))
    return np.unique(index[distance <= max(gap, float(distance.min()))])
