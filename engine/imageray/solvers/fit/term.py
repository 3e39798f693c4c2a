"""What the fit asks of each kind of data and of each prior. docs/architecture.md shows how to add one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from imageray.arrays import Floats
from imageray.problem.problem import Solution
from imageray.progress import Progress
from imageray.settings import tuning
from imageray.settings.parameters import Value
from imageray.solvers.fit.equations.parts import Part, Quadratic
from imageray.solvers.fit.equations.system import System
from imageray.solvers.fit.parameters import Parameters
from imageray.solvers.fit.uncertainty import ErrorBudget


@dataclass(frozen=True)
class Stage:
    """How far the fit has come. Its first steps use a growing window of the record, and the rest refine."""

    step: int

    @property
    def is_growing(self) -> bool:
        return self.step < len(tuning.WINDOWS)

    @property
    def window(self) -> float:
        """The share of the record in use."""
        return tuning.WINDOWS[self.step] if self.is_growing else 1.0

    @property
    def refinements(self) -> int:
        """How many refining steps came before this one."""
        return max(self.step - len(tuning.WINDOWS), 0)

    @property
    def is_settled(self) -> bool:
        """Whether the model is near enough for a large residual to be blamed on the data."""
        return self.refinements > 1


@dataclass(frozen=True, eq=False)
class Fit:
    """A finished fit, to which each term adds its findings.

    `system` is that of the last step. The `errors` come from `covariance_system`.
    """

    parameters: Parameters
    system: System
    covariance_system: System
    errors: ErrorBudget
    solution: Solution

    def telling(self, *warnings: str, chosen: Mapping[str, Value] = {}, **changes: Any) -> Fit:
        """With more warnings and chosen values, and with other fields of the solution changed."""
        own = self.solution
        solution = replace(
            own,
            warnings=tuple(dict.fromkeys(own.warnings + warnings)),
            chosen={**own.chosen, **chosen},
            **changes,
        )
        return replace(self, solution=solution)


class Term:
    """One part of the objective. Only `cost` and `linearise` must be written.

    A term serves one fit, and may remember things from step to step, such as its weights.
    """

    #: The first values of any blocks of parameters that this term brings, by name.
    blocks: Mapping[str, Floats] = {}
    #: If each column of the model may change only in some ways, the columns of this matrix.
    column_basis: Floats | None = None
    #: True after a step in which the term changed so much that the fit must take another.
    needs_another_step = False

    def cost(self, parameters: Parameters, progress: Progress) -> float:
        """The sum of squared residuals over their errors, with the weights of the present step."""
        raise NotImplementedError

    def linearise(self, parameters: Parameters, stage: Stage, progress: Progress) -> Part | None:
        """Set the weights for this step, and give the term's part of the normal equations."""
        raise NotImplementedError

    def adapt(self, system: System, stage: Stage) -> System:
        """Revise this term's part in the light of all the others. Terms do so in the order of their list."""
        return system

    def is_learning(self, stage: Stage) -> bool:
        return False

    def learn(self, system: System, stage: Stage) -> None:
        """Choose from the covariance what will serve next. The line search calls `cost` meanwhile."""

    def restrict(self, parameters: Parameters) -> Parameters:
        """Enforce exactly, after the last step, what the cost only encouraged."""
        return parameters

    def for_covariance(self, system: System, parameters: Parameters, progress: Progress) -> System:
        """Replace this term's part, if the one that suits fitting would understate the uncertainty."""
        return system

    def report(self, fit: Fit, progress: Progress) -> Fit:
        return fit


class QuadraticPrior(Term):
    """A term that is a `Quadratic` of the model's parameters."""

    def quadratic(self, parameters: Parameters) -> Quadratic:
        raise NotImplementedError

    def cost(self, parameters: Parameters, progress: Progress) -> float:
        return self.quadratic(parameters).cost

    def linearise(self, parameters: Parameters, stage: Stage, progress: Progress) -> Part | None:
        return self.quadratic(parameters)
