"""Choosing among a solver's attempts, and how deep to believe the one chosen.

Each attempt is forward-modelled and compared with vertical Dix at the observed samples. It is kept, ray
by ray, down to where its lead over Dix is greatest, and the attempt with the largest lead wins.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from imageray.arrays import Floats
from imageray.dix import stretch_to_depth
from imageray.easing import fill_from_background
from imageray.fronts import Fronts
from imageray.grids import Axis, Grid
from imageray.meshes import fan_axes
from imageray.models import VelocityModel
from imageray.observed import PLAUSIBLE_VELOCITY
from imageray.parameters import Value
from imageray.problem import Problem, Reason, Solution, Stop
from imageray.progress import Progress
from imageray.rays import Rays, trace_rays
from imageray.units import time_text

_NODES_PER_KNOT = 2  # smooths away a grid's own roughness, which would bend the rays
_WORST_MISFIT = 0.2
_NEIGHBOURHOOD = 0.25  # of the record's depth: how far to each side a ray's misfit is pooled
_TOLERANCE = 0.25  # how much more cost than Dix's still counts as no worse
_NEAR_BEST = 0.02  # a bolder attempt must add this share to the lead
_PATIENCE = 3  # attempts in a row that fail to lead before the search ends
_EARLY = 0.9  # of the record: a stop before this deserves a warning


@dataclass(frozen=True, eq=False)
class Candidate:
    """A velocity in depth, NaN where the solver has none, and the parameters that made it.

    `unstable` holds the time at which the solver broke down on each ray of `problem.dix`, or infinity.
    """

    velocity: Grid
    chosen: Mapping[str, Value]
    unstable: Floats | None = None


Attempt = Callable[[Progress], Candidate]


@dataclass(frozen=True, eq=False)
class _Verdict:
    """`unstable` and `unexplained` are times at each observed location, infinite where all is well."""

    candidate: Candidate
    model: VelocityModel
    rays: Rays
    unstable: Floats
    unexplained: Floats
    lead: float


def best_solution(problem: Problem, attempts: Sequence[Attempt], progress: Progress) -> Solution:
    """The best of `attempts`, which run from the most cautious to the boldest."""
    share = 1 / (len(attempts) + 2)
    vertical = _model_of(problem, stretch_to_depth(problem.dix, problem.depth))
    dix_cost = _cost(problem, _trace(problem, vertical, progress.part(0, share)))
    best, failures = None, 0
    for done, attempt in enumerate(attempts, 1):
        step = progress.part(done * share, (done + 1) * share)
        verdict = _judge(problem, attempt(step.part(0, 0.7)), dix_cost, step.part(0.7, 1))
        if best is None or verdict.lead > best.lead + _NEAR_BEST * abs(best.lead):
            best, failures = verdict, 0
        elif (failures := failures + 1) == _PATIENCE:
            break
    if best is None:
        raise ValueError("there must be at least one attempt")
    return _solution(problem, best, progress.part(1 - share, 1))


def _model_of(problem: Problem, velocity: Grid) -> VelocityModel:
    across, down = velocity.across, velocity.down
    low, high = PLAUSIBLE_VELOCITY
    plausible = (velocity.values >= low) & (velocity.values <= high)
    if not plausible.all():
        known = Grid(np.where(plausible, velocity.values, np.nan), across, down)
        velocity = fill_from_background(known, problem.background)
    return VelocityModel.from_grid(velocity, _NODES_PER_KNOT * across.step, _NODES_PER_KNOT * down.step)


def _trace(problem: Problem, model: VelocityModel, progress: Progress) -> Rays:
    observed = problem.observed
    fan, time = fan_axes(observed, 0, observed.across.end, observed.down.end)
    return trace_rays(model, Axis.spanning(0, observed.across.end, fan.step), time, progress)


def _cost(problem: Problem, rays: Rays) -> Floats:
    """At each observed sample: flat within the pick error, and logarithmic so that no outlier rules."""
    observed = problem.observed
    modelled = rays.grid(rays.migration_velocity).at(observed.distance[:, None], np.nan_to_num(observed.time))
    misfit = np.fmin(np.abs(modelled / observed.velocity - 1), _WORST_MISFIT)
    return np.where(np.isnan(observed.time), 0, np.log1p((misfit / problem.pick_error) ** 2))


def _judge(problem: Problem, candidate: Candidate, dix_cost: Floats, progress: Progress) -> _Verdict:
    observed = problem.observed
    progress(0)
    model = _model_of(problem, candidate.velocity)
    rays = _trace(problem, model, progress.part(0.3, 0.9))
    unstable = np.full(len(observed.distance), np.inf)
    if candidate.unstable is not None:
        nearest = np.abs(observed.distance / problem.dix.across.step + 0.5).astype(np.intp)
        unstable = _with_cones(problem, problem.dix.across.values, candidate.unstable).take(
            nearest, mode="clip"
        )
    gain = dix_cost - _cost(problem, rays)
    unexplained = _end_of_lead(problem, gain, rays.time, unstable)
    stop = _with_cones(problem, observed.distance, np.minimum(unstable, unexplained))
    lead = float(gain[observed.time <= stop[:, None]].sum())
    progress(1)
    return _Verdict(candidate, model, rays, unstable, unexplained, lead)


def _end_of_lead(problem: Problem, gain: Floats, time: Axis, unstable: Floats) -> Floats:
    """When the running gain over Dix peaks at each location, pooled with its neighbours'."""
    observed = problem.observed
    reach = _NEIGHBOURHOOD * problem.depth.end
    across = Axis.spanning(0, observed.across.end, reach / 4)
    column = np.rint(observed.distance / across.step).astype(np.intp).clip(0, across.count - 1)
    counted = observed.time <= unstable[:, None]
    sample = np.rint(observed.time[counted] / time.step).astype(np.intp).clip(0, time.count - 1)
    cell = np.broadcast_to(column[:, None], counted.shape)[counted] * time.count + sample
    binned = np.bincount(cell, gain[counted] + _TOLERANCE, across.count * time.count)
    running = np.cumsum(binned.reshape(across.count, -1), axis=1, dtype=np.float64)
    pooled = gaussian_filter1d(running, reach / across.step, axis=0, mode="constant")[column]
    peak = pooled.argmax(axis=1)
    return np.where(pooled[:, -1] < pooled.max(axis=1), time.values[peak], np.inf)


def _with_cones(problem: Problem, distance: Floats, times: Floats) -> Floats:
    """Trouble on one ray spreads to its neighbours, about as fast sideways as the rays go down."""
    ramp = distance * problem.dix.down.end / problem.depth.end
    from_left = np.minimum.accumulate(times - ramp) + ramp
    from_right = np.minimum.accumulate((times + ramp)[::-1])[::-1] - ramp
    earliest: Floats = np.minimum(from_left, from_right)
    return earliest


def _solution(problem: Problem, verdict: _Verdict, progress: Progress) -> Solution:
    observed = problem.observed
    first = np.minimum(verdict.unstable, verdict.unexplained)
    stopped = first < observed.last_times
    if not stopped.any():
        return Solution(verdict.model, chosen=verdict.candidate.chosen)
    broke = verdict.unstable <= verdict.unexplained
    causes = {Reason.UNSTABLE: stopped & broke, Reason.UNEXPLAINED: stopped & ~broke}
    stops = tuple(Stop(observed.distance[at], first[at], why) for why, at in causes.items() if at.any())
    model = _model_of(problem, _trusted(problem, verdict, first, progress))
    return Solution(model, stops, verdict.candidate.chosen, _warnings(problem, stops))


def _trusted(problem: Problem, verdict: _Verdict, stop: Floats, progress: Progress) -> Grid:
    """The candidate's velocity, with NaN under each point that a ray reaches after its stop."""
    velocity, rays = verdict.candidate.velocity, verdict.rays
    distance = problem.observed.distance
    stop = np.minimum(_with_cones(problem, distance, stop), 2 * rays.time.end)
    columns = velocity.across.values
    fronts = Fronts.cut(rays, columns)
    progress(0.3)
    late = rays.time.values > np.interp(fronts.x0, distance, stop)
    depth = np.where(late, fronts.z, np.inf).min(axis=1)
    depth = np.interp(columns.clip(0, problem.dix.across.end), columns, depth.clip(max=2 * velocity.down.end))
    progress(0.6)
    values = np.where(velocity.down.values > depth[:, None], np.nan, velocity.values)
    return Grid(values, velocity.across, velocity.down)


def _warnings(problem: Problem, stops: tuple[Stop, ...]) -> tuple[str, ...]:
    observed = problem.observed
    causes = {Reason.UNSTABLE: "went unstable", Reason.UNEXPLAINED: "explained the input worse than Dix"}
    warnings = []
    for stop in stops:
        early = stop.time < _EARLY * np.interp(stop.x0, observed.distance, observed.last_times)
        if early.any():
            warnings.append(
                f"The solver {causes[stop.reason]} on {max(early.sum() / len(observed.distance), 0.01):.0%} "
                f"of the line, first at {time_text(stop.time.min())}. It stopped there, and the velocity "
                "below eases into vertical Dix."
            )
    return tuple(warnings)
