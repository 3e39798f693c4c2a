"""Checkshots and tops as a term of the fit. The residual is a level's depth less the model's."""

from __future__ import annotations

from itertools import groupby

import numpy as np
from scipy import sparse

from imageray.arrays import Floats
from imageray.problem.problem import Problem
from imageray.progress import Progress
from imageray.rays.medium import medium_of
from imageray.settings import tuning
from imageray.solvers.fit.equations.parts import ExactRows
from imageray.solvers.fit.equations.system import System
from imageray.solvers.fit.parameters import Parameters
from imageray.solvers.fit.priors.block import GaussianBlock
from imageray.solvers.fit.sensitivity.fermat import Sensitivity
from imageray.solvers.fit.term import Fit, Stage, Term
from imageray.solvers.fit.wells.findings import with_well_findings
from imageray.solvers.fit.wells.linearised import Linearised
from imageray.solvers.fit.wells.modelling import Modelled
from imageray.solvers.fit.wells.table import LAGS, WellTable
from imageray.solvers.fit.wells.ties import Ties


def well_terms(problem: Problem) -> list[Term]:
    lags = np.zeros(len(problem.area.horizons))
    return (
        [GaussianBlock(LAGS, lags, tuning.HORIZON_LAG), WellTerm(problem)]
        if len(lags)
        else [WellTerm(problem)]
    )


class WellTerm(Term):
    """Wells are few and exact, so one wrong well would bend the whole model.

    They therefore join once the picks have settled, and each is first judged against the rest.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.last: Linearised | None = None  # only if the problem wants a response
        self._ties: Ties | None = None
        self._verdicts: list[object] = []
        self._modelled: tuple[Parameters, Modelled] | None = None
        self._traced: tuple[Sensitivity, Floats] | None = None  # with the residuals of that model

    def cost(self, parameters: Parameters, progress: Progress) -> float:
        if self._ties is None:
            return 0.0
        return float((self._ties.weighted(self._residual(self._ties.table, parameters)) ** 2).sum())

    def linearise(self, parameters: Parameters, stage: Stage, progress: Progress) -> None:
        """Their weights depend on the other terms, so their part is added by `adapt`."""
        self.last = None  # to free its memory

    def adapt(self, system: System, stage: Stage) -> System:
        if stage.is_growing and self._problem.sources:
            return system
        parameters, covariance = system.parameters, system.covariance
        table = self._ties.table if self._ties else WellTable.of(self._problem.area, parameters)
        sensitivity, derivatives = self._derivatives(table, parameters)
        given = table, self._residual(table, parameters), derivatives, system.step, covariance.of_rows
        held = self._ties if self._is_wavering(stage) else None
        self._ties = ties = Ties.of(*given, held)
        self._verdicts.append(ties.verdict)
        if self._problem.wants_response:  # an edit is judged afresh, and so must be what it is compared with
            judged = Ties.of(*given) if held else ties
            self.last = Linearised(judged, parameters, sensitivity, system.step, covariance)
        whitening = ties.whitening
        expected = covariance, np.asarray(whitening @ (whitening @ ties.covariance).T)
        return system.with_part(
            self, ExactRows(whitening @ ties.rows, ties.weighted(ties.residual), expected)
        )

    def report(self, fit: Fit, progress: Progress) -> Fit:
        assert self._ties
        residual = self._residual(self._ties.table, fit.parameters)
        return with_well_findings(fit, self._ties, residual, self._problem, progress)

    def _is_wavering(self, stage: Stage) -> bool:
        """Whether the verdict on the wells has come back to an earlier one, though the priors are now fixed.

        Each verdict makes a model that favours the other, so the fit would never end.
        """
        changes = [verdict for verdict, _ in groupby(self._verdicts)]
        return stage.refinements > tuning.MOST_CHOICES and bool(changes) and changes[-1] in changes[:-1]

    def _residual(self, table: WellTable, parameters: Parameters) -> Floats:
        return np.asarray(self._in_model(table, parameters).residual - table.lagging @ parameters.vector)

    def _in_model(self, table: WellTable, parameters: Parameters) -> Modelled:
        """The last is kept, since the end of one step is the start of the next."""
        if self._modelled is None or self._modelled[0] is not parameters:
            before = self._modelled[1] if self._modelled else None
            self._modelled = (
                parameters,
                Modelled.of(table.area, table.levels, medium_of(parameters.model), before),
            )
        return self._modelled[1]

    def _derivatives(
        self, table: WellTable, parameters: Parameters
    ) -> tuple[Sensitivity, sparse.csr_array[np.float64]]:
        """They are slow to find, and hardly change once the wells are tied."""
        modelled = self._in_model(table, parameters)
        if self._traced and self._ties:
            moved = np.linalg.norm(modelled.residual - self._traced[1]) / np.linalg.norm(table.levels.depth)
            if moved < tuning.SAME_DEPTHS:
                return self._traced[0], self._ties.derivatives
        sensitivity = Sensitivity(parameters.model, self._problem.aperture, with_delta=True)
        self._traced = sensitivity, modelled.residual
        return sensitivity, modelled.derivatives(sensitivity, table.lagging)
