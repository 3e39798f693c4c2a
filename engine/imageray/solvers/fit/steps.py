"""Gauss-Newton steps with a line search, and whether they converged."""

from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial

import numpy as np

from imageray.arrays import Floats
from imageray.numerics.threads import beside
from imageray.progress import Progress
from imageray.settings import tuning
from imageray.solvers.fit.equations.system import System
from imageray.solvers.fit.parameters import Parameters
from imageray.solvers.fit.term import Stage, Term

_TRIALS, _SHORTENING = 6, 2.5
_REMEDY = "Check the input for mistakes, or set a larger pick error or knot spacing."


def minimise(
    parameters: Parameters, terms: Sequence[Term], progress: Progress
) -> tuple[Parameters, System, tuple[str, ...]]:
    """The fitted parameters, the system of the last step, and warnings if the fit did not converge."""
    stage, most = Stage(0), len(tuning.WINDOWS) + tuning.MOST_REFINEMENTS
    while True:
        # The parts of a step run in any order, so the step reports one fraction throughout.
        reached = 1 - 0.8**stage.step
        step = progress.part(reached, reached, f"Fitting the depth model, step {stage.step + 1}")
        system = System.of(
            parameters, {term: term.linearise(parameters, stage, step) for term in terms}, step
        )
        # Inverting a line's equations takes one core, so the other goes on with the step meanwhile.
        learning = [term for term in terms if term.is_learning(stage)]
        with beside(system.normal.inverse(system.penalties).prepare) if learning else nullcontext():
            for term in terms:
                system = term.adapt(system, stage)
            change, before = system.step, _objective(parameters, terms, step)
            with beside(partial(_learn, learning, system, stage)) if learning else nullcontext():
                parameters, after = _line_search(parameters, change, terms, before, step)
        fall = (before - after) / (before + 1)
        is_steady = stage.is_settled and not any(term.needs_another_step for term in terms)
        if (is_steady and fall < tuning.CONVERGED_FALL) or stage.step + 1 >= most:
            promised = float(system.gradient @ change) / (before + 1)
            return parameters, system, _warnings(fall, promised, system.normal.fell_short)
        del system  # a survey's rows are most of its memory, so two sets are never held
        stage = Stage(stage.step + 1)


def _learn(terms: Sequence[Term], system: System, stage: Stage) -> None:
    for term in terms:
        term.learn(system, stage)


def _objective(parameters: Parameters, terms: Sequence[Term], progress: Progress) -> float:
    return sum(term.cost(parameters, progress) for term in terms)


def _line_search(
    parameters: Parameters, change: Floats, terms: Sequence[Term], before: float, progress: Progress
) -> tuple[Parameters, float]:
    """Take as much of a step as lowers the objective, or none. No ln v changes by more than 1."""
    length = 1 / max(float(np.abs(change[: parameters.model.parameters.size]).max()), 1.0)
    for _ in range(_TRIALS):
        moved = parameters.with_vector(parameters.vector + length * change)
        if (after := _objective(moved, terms, progress)) < before:
            progress.show(moved.model)
            return moved, after
        length /= _SHORTENING
    return parameters, before


def _warnings(fall: float, promised: float, fell_short: bool) -> tuple[str, ...]:
    """`fall` is the share of the objective that the last step gained, and `promised` what it should have.

    At a minimum both are small. A step that promises much and gains nothing has stalled on the way there.
    """
    told = []
    if fall > tuning.UNCONVERGED_FALL:
        told.append(
            f"The fit did not converge: its last step still lowered the misfit by {fall:.0%}. {_REMEDY}"
        )
    elif fall < tuning.CONVERGED_FALL and promised > tuning.UNCONVERGED_FALL:
        told.append(
            f"The fit did not converge: the misfit could be up to {min(promised, 1):.0%} lower, but no step "
            f"would lower it, as happens where rays nearly cross. {_REMEDY}"
        )
    if fell_short:
        told.append(
            "The equations of the fit's last step did not converge, so the model may be smoother than the "
            "data ask. Set a larger knot spacing."
        )
    return tuple(told)
