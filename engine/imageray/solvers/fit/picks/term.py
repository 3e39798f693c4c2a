"""One source's migration velocities as a term of the fit.

The residual is ln of the picked over the modelled velocity. `errors.py` gives it its weight.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from imageray.arrays import Flags, Floats
from imageray.earth.model import EarthModel
from imageray.numerics.jacobian import Jacobian
from imageray.problem.observed import Observed
from imageray.problem.problem import Problem
from imageray.progress import Progress
from imageray.rays.aperture import ZERO_APERTURE
from imageray.settings import tuning
from imageray.solvers.fit.equations.parts import Rows
from imageray.solvers.fit.equations.system import System
from imageray.solvers.fit.parameters import Parameters
from imageray.solvers.fit.picks.errors import PickErrors
from imageray.solvers.fit.picks.findings import with_pick_findings
from imageray.solvers.fit.picks.levelling import LEVELLING, levelling_patterns
from imageray.solvers.fit.picks.prediction import Prediction, predict
from imageray.solvers.fit.picks.rows import PickRows
from imageray.solvers.fit.picks.table import PickTable, is_shorter_than_aperture, select_picks, sketch_of
from imageray.solvers.fit.term import Fit, Stage, Term

if TYPE_CHECKING:
    from imageray.solvers.fit.picks.patches import Patch

BIASES = "velocity biases of lines"
_NEXT_TO_NOTHING = 1e-8  # of a weight


class PickTerm(Term):
    """`errors` are those of the present step."""

    errors: PickErrors

    def __init__(self, problem: Problem, source: Observed, start: EarthModel) -> None:
        self.table = select_picks(problem, source, start)
        self._problem, self._source = problem, source
        self._in_use = self._sketch = sketch_of(source, self.table, start)
        self._set_aside: Flags | bool = False
        self._patches: list[Patch] = []
        self._at_step: Prediction | None = None
        self._at_trial: Prediction | None = None
        self._kept = PickRows()
        self._levelling: dict[PickTable, Floats] = {}
        if terrain := problem.area.terrain:
            tables = self.table, self._sketch
            self._levelling = {own: levelling_patterns(own, terrain, problem.aperture) for own in tables}

    @property
    def doubted(self) -> Flags:
        """The picks of all the patches that were left out."""
        none = np.zeros(self.table.time.shape, bool)
        return np.asarray(np.any([none, *(patch.picks for patch in self._patches)], axis=0))

    def cost(self, parameters: Parameters, progress: Progress) -> float:
        return float((self.errors.whitened(_residuals(self._predicted(parameters, progress))) ** 2).sum())

    def linearise(self, parameters: Parameters, stage: Stage, progress: Progress) -> Rows:
        self._in_use = self._sketch if stage.is_growing else self.table
        self._at_step = self._predicted(parameters, progress)
        self.errors = self._weigh(self._at_step, stage)
        return self._rows(self._kept, self._at_step, self.errors, parameters, progress)

    def adapt(self, system: System, stage: Stage) -> System:
        """Leave out the worst patch of picks that are wrong together. The next step looks for another."""
        self.needs_another_step = False
        if not stage.is_settled or not self.table.is_semblance or len(self._patches) == tuning.MOST_PATCHES:
            return system
        if self.errors.level > tuning.MOST_SCATTER * self._problem.pick_error:
            return system
        from imageray.solvers.fit.picks.patches import worst_patch  # SciPy is slow to import

        rows, last = system.parts[self], self._at_step
        assert last
        assert isinstance(rows, Rows)
        if not (patch := worst_patch(self.table, np.nan_to_num(last.residual), self.errors, rows, system)):
            return system
        self._patches.append(patch)
        self.errors, self.needs_another_step = self._weigh(last, stage), True
        return system.with_part(
            self, self._rows(self._kept, last, self.errors, system.parameters, system.normal.progress)
        )

    def for_covariance(self, system: System, parameters: Parameters, progress: Progress) -> System:
        """At zero aperture, if side rays leave the input. They would seem to measure the ground beyond it."""
        if not is_shorter_than_aperture(self._problem):
            return system
        narrow = predict(parameters.model, replace(self.table, normal=None), ZERO_APERTURE, progress)
        narrow = replace(narrow, table=self.table)
        errors = replace(self.errors, shared=0 * self.errors.shared)
        return system.with_part(self, self._rows(PickRows(), narrow, errors, parameters, progress))

    def report(self, fit: Fit, progress: Progress) -> Fit:
        problem, last = self._problem, self._predicted(fit.parameters, progress)
        errors = fit.errors.with_pick_error(
            self.errors.level, problem.aperture.is_zero, problem.area.background
        )
        if problem.area.dimensions == 2 and self._source is problem.observed:
            from imageray.solvers.fit.picks.gaps import widened_in_gaps  # SciPy is slow to import

            variances = widened_in_gaps(errors.variances, problem.pooled, fit.covariance_system)
            errors = replace(errors, variances=variances)
        return with_pick_findings(
            replace(fit, errors=errors), problem, self._source, last, self.errors, self._patches, progress
        )

    def _predicted(self, parameters: Parameters, progress: Progress) -> Prediction:
        """The model that a line search accepts is the next step's, so its rays are not traced twice."""
        for known in (self._at_step, self._at_trial):
            if known and known.model is parameters.model and known.table is self._in_use:
                return known
        found = predict(parameters.model, self._in_use, self._problem.aperture, progress)
        if self._levelling:
            found = replace(
                found, residual=found.residual - self._levelling[found.table] @ parameters[LEVELLING]
            )
        if (lines := found.table.lines) and lines.names:
            found = replace(
                found, residual=found.residual - np.append(parameters[BIASES], 0)[lines.index, None]
            )
        self._at_trial = found
        return found

    def _weigh(self, prediction: Prediction, stage: Stage) -> PickErrors:
        """Leave out picks after the window, those near a caustic, outliers and, at first, suspects."""
        table, settled = prediction.table, stage.is_settled
        converging = prediction.spreading < tuning.SET_ASIDE_SPREADING
        # Once the fit has settled a pick stays out, or those at the threshold would come and go for ever.
        self._set_aside = converging | self._set_aside if settled else converging
        in_window = table.time <= max(stage.window * float(table.time.max()), table.first_window)
        sound = np.isfinite(prediction.residual) & ~np.asarray(self._set_aside)
        if self._patches:
            sound &= ~self.doubted
        used = table.independence * (in_window & sound)
        if not settled:  # they keep their rows, so that their return needs no new ones
            used = used * np.where(table.suspect, _NEXT_TO_NOTHING, 1.0)
        return PickErrors.of(
            table,
            np.nan_to_num(prediction.residual),
            used if used.any() else table.independence,
            self._problem.pick_error,
            tuning.FIRST_OUTLIER_SCALE / 2**stage.refinements,
            settled,
        )

    def _rows(
        self,
        kept: PickRows,
        prediction: Prediction,
        errors: PickErrors,
        parameters: Parameters,
        progress: Progress,
    ) -> Rows:
        jacobians = kept.of(prediction, errors, partial(self._extended, parameters), progress)
        return Rows(jacobians, ()).with_residuals(errors.whitened(_residuals(prediction)))

    def _extended(
        self, parameters: Parameters, rows: Jacobian, table: PickTable, rays: slice, scales: Floats
    ) -> Jacobian:
        if self._levelling:
            patterns = self._levelling[table][rays] * scales[..., None]
            rows = rows.with_shared(parameters.columns(LEVELLING), patterns)
        if (lines := table.lines) and lines.names:
            line = lines.index[rays, None]
            rows = rows.with_shared(parameters.columns(BIASES)[line], (scales * (line >= 0))[..., None])
        return rows


def _residuals(prediction: Prediction) -> Floats:
    return np.nan_to_num(prediction.residual, nan=tuning.LOST_RESIDUAL)
