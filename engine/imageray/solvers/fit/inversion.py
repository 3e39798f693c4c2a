"""Damped Gauss-Newton, with a time window that grows downward."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from imageray.arrays import Flags, Floats
from imageray.errors import ImageRayError
from imageray.models import VelocityModel
from imageray.problem import Problem
from imageray.progress import Progress
from imageray.solvers.fit import penalties
from imageray.solvers.fit.evidence import Step, System
from imageray.solvers.fit.layout import first_model, for_pick_error, select_data, suspect_picks
from imageray.solvers.fit.prediction import Prediction

SET_ASIDE_SPREADING = 0.6  # picks on a ray tube narrower than this would poison the model around them
OUTLIER = 3.5  # residuals past this many errors lose their weight
_WINDOWS = (0.35, 0.6, 0.8, 1.0)
_MOST_POLISHING_STEPS = 12
_BOUNDS = (900.0, 9000.0)
_BOUND_WEIGHT = 1e4
_ROUNDING = (0.7, 0.1)  # these two as in `for_pick_error`
_LATERAL_PULL = (0.02, 30.0)


class Inversion:
    """One fit in progress. `error` is the pick error in use: the stated one, or the scatter if larger."""

    def __init__(self, problem: Problem) -> None:
        self.problem, options = problem, problem.options
        self.bounds = _log_bounds(problem)
        model = first_model(problem)
        model = replace(model, coefficients=model.coefficients.clip(*self.bounds))
        self.data = select_data(problem, model)
        self.prediction = Prediction.of(model, self.data)
        self.error = problem.pick_error
        self.weight = float(options.get("smoothness", 40.0))
        # One location says nothing of lateral change, so there must be none.
        self.aspect = 5.0 if len(self.data.x0) > 1 else 100.0
        self._stiffness: Floats | None = None
        self._roughness = self._roughness_for(self.aspect)
        self._surface = math.log(float(options.get("surface_velocity", 1.0)))
        known_to = float(options.get("surface_thickness", 0.0)) if "surface_velocity" in options else None
        self._anchors = penalties.anchors(model, for_pick_error(_LATERAL_PULL, problem.pick_error), known_to)
        self._set_aside: Flags = np.zeros(self.data.time.shape, bool)
        self._suspect = suspect_picks(self.data)
        self._weights: Floats = self.data.independence
        self._outlier_floor = 0.01

    @property
    def model(self) -> VelocityModel:
        return self.prediction.model

    def run(self, progress: Progress) -> System:
        """Fit, and return the last linear system, from which the uncertainty follows."""
        automatic = "smoothness" not in self.problem.options
        # Each window starts from the model of the one above, whose rays show which picks to set aside.
        for index, window in enumerate(_WINDOWS):
            system = self._linearise(window, _part(progress, index), settled=False)
            if automatic and index == 1:
                self.weight, _ = system.best_weight(self._roughness, self.weight)
            self._advance(system, progress)
        done = len(_WINDOWS)
        for index in range(_MOST_POLISHING_STEPS):
            system = self._linearise(1.0, _part(progress, done + index), settled=index > 1)
            if automatic and index < 3:
                self._choose_smoothness(system, adapt=index > 0)
            gain = self._advance(system, progress)
            self._outlier_floor /= 2
            if index >= 2 and gain < 0.01:
                break
        return system

    def posterior(self, system: System, progress: Progress) -> Floats:
        """The bands of the coefficients' covariance."""
        return system.factor(self._roughness, self.weight).invert(progress)

    def _roughness_for(self, aspect: float) -> penalties.Penalty:
        rounding = for_pick_error(_ROUNDING, self.problem.pick_error)
        return penalties.roughness(self.model, aspect, rounding, self._stiffness)

    def _choose_smoothness(self, system: System, adapt: bool) -> None:
        if adapt:
            self._stiffness = penalties.adapted_stiffness(self.model, self.aspect)
        elif len(self.data.x0) > 3:
            self.aspect, self.weight = system.best_aspect(self._roughness_for, self.aspect, self.weight)
        self._roughness = self._roughness_for(self.aspect)
        if adapt:
            self.weight, _ = system.best_weight(self._roughness, self.weight)

    def _linearise(self, window: float, progress: Progress, settled: bool) -> System:
        self._weigh(window, settled)
        normal, gradient = self.prediction.normal_equations(self._weights, progress)
        coefficients = self.model.coefficients
        excess = self._excess(coefficients).ravel()
        self._anchors.add_to(normal)
        normal[:, 0] += _BOUND_WEIGHT * (excess != 0)
        gradient -= self._anchors.times(coefficients - self._surface) + _BOUND_WEIGHT * excess
        return System(normal, gradient, coefficients, progress)

    def _weigh(self, window: float, settled: bool) -> None:
        """Weights that leave out late picks, picks near a caustic, outliers and, at first, suspects."""
        data, residual = self.data, self.prediction.residual
        narrow = self.prediction.spreading < SET_ASIDE_SPREADING
        # Once settled, a pick stays out, or those at the threshold would come and go for ever.
        self._set_aside = narrow | (self._set_aside & settled)
        latest = max(window * float(data.time.max()), float(data.time[:, 0].max()))
        used = data.independence * ((data.time <= latest) & ~self._set_aside & (settled | ~self._suspect))
        if not used.any():
            used = data.independence
        weights = used
        for _ in range(3):
            scatter = math.sqrt((weights * residual**2).sum() / weights.sum())
            scale = max(self.problem.pick_error, scatter, self._outlier_floor)
            weights = used / (1 + (residual / (OUTLIER * scale)) ** 4)
        # Until the model is close, most of the scatter is the model's fault and not the picks'.
        self.error = max(self.problem.pick_error, scatter if settled else scatter / 3)
        self._weights = weights / self.error**2

    def _advance(self, system: System, progress: Progress) -> float:
        """Take as much of a step as lowers the objective, and return the share by which it fell."""
        step: Step = system.step(self._roughness, self.weight)
        before = self._objective(self.prediction)
        length = 1 / max(float(np.abs(step.change).max()), 1.0)
        for _ in range(6):
            moved = replace(self.model, coefficients=self.model.coefficients + length * step.change)
            trial = Prediction.of(moved, self.data, system.progress)
            after = self._objective(trial)
            if after < before:
                self.prediction = trial
                progress.show(moved)
                return (before - after) / (before + 1)
            length /= 2.5
        return 0.0

    def _objective(self, prediction: Prediction) -> float:
        coefficients = prediction.model.coefficients
        return (
            float((self._weights * prediction.residual**2).sum())
            + self.weight * self._roughness.energy(coefficients)
            + self._anchors.energy(coefficients - self._surface)
            + _BOUND_WEIGHT * float((self._excess(coefficients) ** 2).sum())
        )

    def _excess(self, coefficients: Floats) -> Floats:
        excess: Floats = coefficients - coefficients.clip(*self.bounds)
        return excess


def _part(progress: Progress, iteration: int) -> Progress:
    """A progress that stands still, so that the steps of an iteration can be cancelled in any order."""
    reached = 1 - 0.8**iteration
    return progress.part(reached, reached, f"Fitting the depth model, step {iteration + 1}")


def _log_bounds(problem: Problem) -> tuple[float, float]:
    velocity = problem.observed.velocity
    low = float(problem.options.get("min_velocity", min(_BOUNDS[0], 0.8 * float(np.nanmin(velocity)))))
    high = float(problem.options.get("max_velocity", max(_BOUNDS[1], float(np.nanmax(velocity)))))
    if low >= high:
        raise ImageRayError("The velocity floor must be below the ceiling.", "min_velocity")
    if not low <= float(problem.options.get("surface_velocity", low)) <= high:
        raise ImageRayError(
            "The surface velocity must lie between the floor and the ceiling.", "surface_velocity"
        )
    if "surface_thickness" in problem.options and "surface_velocity" not in problem.options:
        raise ImageRayError("A surface thickness needs the surface velocity too.", "surface_velocity")
    return math.log(low), math.log(high)
