"""A prior whose standard deviations the data choose, by maximising their marginal likelihood.

The penalty's rows fall into groups, each with a standard deviation s. For the fitted model, let E be a
group's part of the penalty, and N the number of its parameters that the data resolve. The slope of -2 ln of
the marginal likelihood against ln s is 2 (N - E). A log-normal prior on each s holds those that few data
bear on near the others, and all of them near what is usual.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from imageray.arrays import Floats, Integers
from imageray.numerics.separable import Separable
from imageray.progress import Progress
from imageray.settings import tuning
from imageray.solvers.fit.equations.parts import Quadratic
from imageray.solvers.fit.equations.system import System
from imageray.solvers.fit.parameters import Parameters
from imageray.solvers.fit.term import QuadraticPrior, Stage

_LONGEST_MOVE = 0.8  # in ln s, at one step
_NEWTON_STEPS = 20


class SeparablePrior(QuadraticPrior):
    """A fixed penalty on the departures of each column from the `expected` one."""

    def __init__(self, penalty: Separable, expected: Floats | float = 0.0) -> None:
        self.penalty, self._expected = penalty, expected

    def quadratic(self, parameters: Parameters) -> Quadratic:
        if (free := self.penalty.regression) and not free.first:
            placed = replace(free, first=int(parameters.columns(free.block)[0]))
            self.penalty = replace(self.penalty, regression=placed)
        departure = parameters.vector.copy()
        earth = parameters.model.parameters
        departure[: earth.size] = (earth - self._expected).ravel()
        return Quadratic(self.penalty, departure)


class Variability(SeparablePrior):
    """`unit` is the penalty for standard deviations of 1, and `groups` has the group of each of its rows.

    `spreads` are the prior errors of ln s: one that all groups share, and each one's own.
    The covariance takes ln s to be `caution` of its own errors above the likeliest value.
    """

    def __init__(
        self,
        unit: Separable,
        groups: Integers,
        usual: float,
        spreads: tuple[float, float],
        expected: Floats | float = 0.0,
        caution: float = 0.0,
    ) -> None:
        super().__init__(unit, expected)
        count, (shared, own) = int(groups.max()) + 1, spreads
        self._unit, self._groups, self._usual = unit, groups, np.log(usual)
        self._precision = np.linalg.inv(shared**2 + (own**2 + 1e-6) * np.eye(count))
        self._logs, self._caution, self._resolved = np.full(count, self._usual), caution, np.zeros(count)

    @property
    def deviations(self) -> Floats:
        return np.asarray(np.exp(self._logs))

    def linearise(self, parameters: Parameters, stage: Stage, progress: Progress) -> Quadratic:
        self.needs_another_step = False
        self.penalty = replace(self._unit, column=self._unit.column / self.deviations[self._groups, None])
        return self.quadratic(parameters)

    def is_learning(self, stage: Stage) -> bool:
        return stage.step >= tuning.FIRST_CHOICE and stage.refinements < tuning.MOST_CHOICES

    def learn(self, system: System, stage: Stage) -> None:
        """The new values serve from the next step, which spares solving this one again."""
        fitted = self.quadratic(system.parameters).departure + system.step
        resolved = self.penalty.lateral.rank - system.covariance.row_traces(self.penalty)
        in_group = 1.0 * (self._groups == np.arange(len(self._logs))[:, None])
        self._resolved = (in_group @ resolved).clip(0)
        move = best_move(
            in_group @ self.penalty.row_energies(fitted),
            self._resolved,
            self._logs - self._usual,
            self._precision,
        )
        if np.abs(move).max() > tuning.SETTLED_MOVE or not stage.is_settled:
            self._logs, self.needs_another_step = self._logs + move, True

    def for_covariance(self, system: System, parameters: Parameters, progress: Progress) -> System:
        if not self._caution:
            return system
        doubt = np.linalg.inv(self._precision + 2 * np.diag(self._resolved)).diagonal() ** 0.5
        widened = self.penalty.column * np.exp(-self._caution * doubt)[self._groups, None]
        penalty = replace(self.penalty, column=widened)
        return system.with_part(self, replace(self.quadratic(parameters), penalty=penalty))


def best_move(energy: Floats, resolved: Floats, departure: Floats, precision: Floats) -> Floats:
    """Of each ln s, with the fitted model and N held, as in MacKay's update.

    `departure` is that of ln s from what is usual, and `precision` the inverse of its prior covariance.
    """
    move = np.zeros(len(energy))
    for _ in range(_NEWTON_STEPS):
        scaled = energy * np.exp(-2 * move)
        slope = resolved - scaled + precision @ (departure + move)
        move -= np.linalg.solve(np.diag(2 * scaled) + precision, slope).clip(-0.3, 0.3)
    return move.clip(-_LONGEST_MOVE, _LONGEST_MOVE)
