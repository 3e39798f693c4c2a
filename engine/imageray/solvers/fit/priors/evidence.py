"""The smoothness under which a line's data are most probable. The Cholesky factor gives that almost free.

With H the normal matrix and w R the prior's part of it, the cost is -2 ln of the marginal likelihood:

    cost = least objective + ln det H - ln det (w R)

Its slope against ln w is the weighted roughness of the fitted model, less the number of parameters that the
data resolve. Both go nearly as powers of w, so trials at two weights find its minimum.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial

from imageray.numerics.kernels import together
from imageray.settings import tuning
from imageray.solvers.fit.equations.direct import DirectNormal, Factored
from imageray.solvers.fit.equations.system import System
from imageray.solvers.fit.priors.penalties import Smoothness

_FURTHEST = 2.0  # in ln w, that two trials can be extrapolated
_SAME_WEIGHT = 0.1  # in ln w; the data cannot tell, and keeping the weight saves a factor
_ATTEMPTS = 3
_LEAST = 1e-9


@dataclass(frozen=True)
class Trial:
    """The least `objective`, of which `roughness` is the prior's part, and the rest of the cost."""

    weight: float
    objective: float
    roughness: float
    determinants: float


def best_weight(system: System, term: Hashable, smoothness: Smoothness) -> tuple[Smoothness, float]:
    """For the prior that is `term`'s part of the system; and its cost, without ln det R."""
    assert isinstance(system.normal, DirectNormal)
    system.normal.keep_matrix()
    _ = smoothness.penalty  # before two threads ask for it
    for _attempt in range(_ATTEMPTS):
        higher = smoothness.with_weight(tuning.WEIGHT_FACTOR * smoothness.weight)
        trials = together(
            partial(_trial, system, term, smoothness, True), partial(_trial, system, term, higher)
        )
        weight, cost, is_final = most_probable(*trials)
        if abs(math.log(weight / smoothness.weight)) > _SAME_WEIGHT:
            smoothness = smoothness.with_weight(weight)
        if is_final:
            break
    return smoothness, cost


def best_aspect(system: System, term: Hashable, smoothness: Smoothness) -> Smoothness:
    """With its best weight, by walking downhill."""

    def tried(aspect: float, weight: float) -> tuple[Smoothness, float]:
        found, cost = best_weight(system, term, replace(smoothness, aspect=aspect, weight=weight))
        return found, cost - found.penalty.log_determinant

    best, least = tried(smoothness.aspect, smoothness.weight)
    for factor in (tuning.ASPECT_FACTOR, 1 / tuning.ASPECT_FACTOR):
        ratio = factor**-2.5  # a wider aspect is a stiffer prior, so it wants less weight
        while tuning.ASPECT_BOUNDS[0] <= best.aspect * factor <= tuning.ASPECT_BOUNDS[1]:
            candidate, cost = tried(best.aspect * factor, best.weight * ratio)
            if cost >= least:
                break
            best, least, ratio = candidate, cost, candidate.weight / best.weight
        if best.aspect != smoothness.aspect:
            break
    return best


def most_probable(low: Trial, high: Trial) -> tuple[float, float, bool]:
    """The best weight and its cost; and False if the trials were too far from it to do more than point."""
    apart, middle = math.log(high.weight / low.weight), math.sqrt(low.weight * high.weight)
    less, more = max(low.roughness, _LEAST), max(high.roughness, _LEAST)
    roughness, power = math.sqrt(less * more), math.log(more / less) / apart
    resolved = max((low.determinants - high.determinants) / apart, _LEAST)

    def slope(move: float) -> float:
        return roughness * math.exp(power * move) - resolved * math.exp(-tuning.RESOLVED_POWER * move)

    wanted = math.log(resolved / roughness) / (max(power, 0.0) + tuning.RESOLVED_POWER)
    weight = middle * math.exp(min(max(wanted, -_FURTHEST), _FURTHEST))
    weight = min(max(weight, tuning.WEIGHT_BOUNDS[0]), tuning.WEIGHT_BOUNDS[1])
    nearer = high if weight > middle else low
    start, end = math.log(nearer.weight / middle), math.log(weight / middle)
    change = (end - start) * (slope(start) + 4 * slope((start + end) / 2) + slope(end)) / 6
    is_final = abs(wanted) < _FURTHEST or weight in tuning.WEIGHT_BOUNDS
    return weight, nearer.objective + nearer.determinants + change, is_final


def _trial(system: System, term: Hashable, smoothness: Smoothness, keep_factor: bool = False) -> Trial:
    model, weight = system.parameters.model, smoothness.weight
    part = smoothness.quadratic(model)
    system = system.with_part(term, part).without_exact_rows()
    inverse = system.covariance.of_model if keep_factor else system.normal.model_inverse(system.penalties)
    assert isinstance(inverse, Factored)
    gradient = system.gradient[: inverse.size]
    change = inverse.factor.solve(gradient)
    return Trial(
        weight,
        part.cost - float((gradient * change).sum()),
        weight * part.penalty.energy(model.parameters + change.reshape(model.parameters.shape)),
        inverse.factor.log_determinant - (smoothness.penalty.reach - 1) * math.log(weight),
    )
