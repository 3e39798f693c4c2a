"""Fit one smooth depth model to all the migration velocities at once, through the image-ray forward model.

Marching downward lets errors grow exponentially. Fitting every depth together does not, because deep picks
pin down the part that would grow.
"""

import math
from dataclasses import replace

import numpy as np

from imageray.arrays import Flags
from imageray.observed import Observed
from imageray.problem import Problem, Reason, Solution, Stop
from imageray.progress import Progress
from imageray.rays import SPREADING
from imageray.solvers.fit.inversion import OUTLIER, SET_ASIDE_SPREADING, Inversion
from imageray.solvers.fit.layout import Data
from imageray.solvers.fit.prediction import Prediction
from imageray.solvers.fit.uncertainty import estimate_uncertainty

_LEAST_OUTLIER = 0.005  # a smaller miss is not worth a mark, however exact the input


def solve(problem: Problem, progress: Progress) -> Solution:
    inversion = Inversion(problem)
    system = inversion.run(progress.part(0, 0.88))
    covariance = inversion.posterior(system, progress.part(0.88, 0.96, "Estimating the uncertainty"))
    model = replace(inversion.model, coefficients=inversion.model.coefficients.clip(*inversion.bounds))
    observed = problem.observed
    everything = Data.of(observed, slice(None), slice(None), spacing=1.0)
    prediction = Prediction.of(model, everything, progress.part(0.96, 1))
    live = everything.independence > 0
    set_aside = live & (prediction.spreading < SET_ASIDE_SPREADING)
    missed = np.abs(prediction.residual) > max(1.15 * OUTLIER * inversion.error, _LEAST_OUTLIER)
    outliers = live & missed & ~set_aside
    slowest, fastest = (math.exp(bound) for bound in inversion.bounds)
    return Solution(
        model,
        stops=(_where_rays_converge(prediction, set_aside),),
        chosen={
            "smoothness": inversion.weight,
            "knot_spacing": model.across.step,
            "knot_depth": model.down.step,
            "min_velocity": slowest,
            "max_velocity": fastest,
        },
        warnings=(
            *_weak_input_warnings(observed),
            *_scatter_warnings(problem, inversion.error),
            *_outlier_warnings(observed, outliers),
        ),
        bounds=(slowest, fastest),
        uncertainty=estimate_uncertainty(problem, model, covariance, inversion.error),
        outliers=outliers,
        set_aside=set_aside,
    )


def _where_rays_converge(prediction: Prediction, set_aside: Flags) -> Stop:
    rays = set_aside.any(axis=1)
    first = (prediction.points[rays, :, SPREADING] < SET_ASIDE_SPREADING).argmax(axis=1)
    return Stop(prediction.data.x0[rays], prediction.time.values[first], Reason.CONVERGING)


def _weak_input_warnings(observed: Observed) -> tuple[str, ...]:
    warnings = []
    if len(observed.distance) == 1:
        warnings.append("There is only one location, so the model does not change sideways and equals Dix's.")
    if observed.time.shape[1] == 1:
        warnings.append(
            "No location has more than one pick, so the change of velocity with depth is unknown."
        )
    return tuple(warnings)


def _scatter_warnings(problem: Problem, error: float) -> tuple[str, ...]:
    if error < 1.5 * problem.pick_error:
        return ()
    return (
        f"The input scatters by {100 * error:.2g}% about the best smooth model, more than the pick error of "
        f"{100 * problem.pick_error:g}%. The fit and its uncertainty use the larger figure.",
    )


def _outlier_warnings(observed: Observed, outliers: Flags) -> tuple[str, ...]:
    count = int(outliers.sum())
    if not count:
        return ()
    amount = f"{100 * outliers.mean():.2g}% of the input" if observed.dense else f"{count:,} of the picks"
    return (f"Outliers were ignored: {amount}. They are marked in the time view and listed in the report.",)
