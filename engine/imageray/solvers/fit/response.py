"""How a fit answers an edit of its wells, or of a few of a line's picks, without being fitted again.

Wells are more rows of the fit's last system. An edited location is two sets of rows: the new picks, and the
old ones with their weights negated. So a low-rank update gives one step towards the edited model. The slow
part is the covariance of the rows, which is kept. On a survey it is that of a layered earth.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from imageray.arrays import Flags, Floats
from imageray.earth.model import EarthModel
from imageray.numerics.grids import Grid
from imageray.numerics.jacobian import sparse_rows
from imageray.numerics.low_rank import low_rank_update
from imageray.problem.problem import Problem
from imageray.progress import SILENT
from imageray.settings import tuning
from imageray.solvers.fit.equations.kept import KeptCovariance
from imageray.solvers.fit.parameters import Parameters
from imageray.solvers.fit.picks.errors import PickErrors
from imageray.solvers.fit.picks.prediction import predict
from imageray.solvers.fit.picks.table import PickTable, select_picks
from imageray.solvers.fit.picks.term import PickTerm
from imageray.solvers.fit.term import Fit, Term
from imageray.solvers.fit.variances import Columns

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from imageray.solvers.fit.wells.linearised import Linearised
    from imageray.solvers.fit.wells.ties import Ties

_MOST_RAYS = 8  # with edited picks
_REWEIGHINGS = 8
_LONGEST_STEP = 0.5  # in ln v


@dataclass(frozen=True, eq=False)
class _Rows:
    """`precision` gives the inverse covariance of their errors, from what is left of their residuals."""

    derivatives: csr_array[np.float64]
    residuals: Floats
    precision: Callable[[Floats], Floats]

    @classmethod
    def of_wells(cls, ties: Ties) -> _Rows:
        precision = (ties.whitening.T @ ties.whitening).toarray()
        return cls(ties.rows, ties.pooling @ ties.residual, lambda _: precision)


@dataclass(frozen=True, eq=False)
class _Picks:
    """A line's, as the last step weighed them. There were `size` unknowns about its `model`."""

    problem: Problem
    model: EarthModel
    size: int
    table: PickTable
    errors: PickErrors
    doubted: Flags

    def rows_for(self, edited: Problem) -> list[_Rows] | None:
        """None if too many have changed."""
        table = select_picks(edited, edited.observed, self.model)
        old, new = _rays_only_in(self.table, table), _rays_only_in(table, self.table)
        if max(len(old), len(new)) > _MOST_RAYS:
            return None
        return [*map(self._without_ray, old), *(self._with_ray(table, ray) for ray in new)]

    def _without_ray(self, ray: int) -> _Rows:
        precision = -self.errors.precision(ray)
        return _Rows(*self._traced(self.table.of_rays(slice(ray, ray + 1)))[:2], lambda _: precision)

    def _with_ray(self, table: PickTable, ray: int) -> _Rows:
        """Its picks are weighed again by what is left of their residuals, so an outlier loses its pull."""
        own = table.of_rays(slice(ray, ray + 1))
        derivatives, residuals, usable = self._traced(own)
        nearest = int(np.abs(self.table.positions[:, 0] - own.positions[0, 0]).argmin())
        live = self.table.independence[nearest] > 0
        whole, shared, doubted = (
            np.interp(own.time, self.table.time[nearest, live], each[nearest, live])
            for each in (self.errors.whole, self.errors.shared, self.doubted)
        )
        used = own.independence * usable * (doubted < 0.5)

        def precision(left: Floats) -> Floats:
            return PickErrors.for_known(own, left[None], used, whole, shared).precision(0)

        return _Rows(derivatives, residuals, precision)

    def _traced(self, ray: PickTable) -> tuple[csr_array[np.float64], Floats, Floats]:
        """Of one ray's picks: their derivatives and residuals, and 1 for each that is usable."""
        found = predict(self.model, ray, self.problem.aperture)
        usable = 1.0 * (np.isfinite(found.residual) & (found.spreading >= tuning.SET_ASIDE_SPREADING))
        unknowns, rows = found.batches[0].rows(usable).group(0)
        rows = np.pad(rows, ((0, usable.size - len(rows)), (0, 0)))
        return (
            sparse_rows([(unknowns, row) for row in rows], self.size),
            np.nan_to_num(found.residual[0]),
            usable,
        )


@dataclass(frozen=True, eq=False)
class FitResponse:
    """`untied` is the last step as it would have been without wells. The priors stay as they were chosen."""

    problem: Problem
    fitted: Parameters
    columns: Columns
    picks: _Picks | None
    wells: Linearised | None
    kept: KeptCovariance
    untied: Floats

    @classmethod
    def of(cls, problem: Problem, fit: Fit, terms: Sequence[Term]) -> FitResponse | None:
        """None if there is nothing to edit."""
        system, picks, wells = fit.system, None, None
        if problem.area.levels:
            from imageray.solvers.fit.wells.term import WellTerm  # SciPy's sparse matrices are slow to import

            wells = next(term.last for term in terms if isinstance(term, WellTerm))
        own, is_line = terms[0], problem.area.dimensions == 1 and len(problem.sources) == 1
        if is_line and isinstance(own, PickTerm) and not problem.observed.dense:
            picks = _Picks(
                problem, system.parameters.model, len(system.step), own.table, own.errors, own.doubted
            )
        if not (picks or wells):
            return None
        covariance, untied = (wells.covariance, wells.step) if wells else (system.covariance, system.step)
        kept = KeptCovariance(replace(covariance, progress=SILENT), wells.ties.known if wells else ())
        wells = wells and replace(wells, covariance=kept.covariance)
        return cls(problem, fit.parameters, fit.errors.variances.columns, picks, wells, kept, untied)

    def model_for(self, edited: Problem) -> EarthModel | None:
        if bool(edited.area.levels) != bool(self.wells):  # the first well brings delta
            return None
        if list(edited.area.horizons) != list(self.problem.area.horizons):  # each brings a lag
            return None
        picks: list[_Rows] | None = []
        if edited.sources is not self.problem.sources:
            picks = self.picks.rows_for(edited) if self.picks else None
        if picks is None:
            return None
        wells = self._own_wells
        if self.wells and edited.area is not self.problem.area:
            # They are judged as the fit judges them, so a top that is dragged too far is set aside here too.
            wells = [_Rows.of_wells(self.wells.ties_of(edited.area, self.kept.of_rows))]
        pull = self._pull([*wells, *picks], _REWEIGHINGS if picks else 1) - self._own_pull
        change = self.kept.covariance.times(pull[:, None])[:, 0]
        if not np.abs(change).max() < _LONGEST_STEP:
            return None
        return self.fitted.with_vector(self.fitted.vector + change).model

    def sinking(self, model: EarthModel) -> Grid:
        return self.columns.grid(self.columns.changes(model.parameters - self.fitted.model.parameters)[2])

    @cached_property
    def _own_wells(self) -> list[_Rows]:
        return [_Rows.of_wells(self.wells.ties)] if self.wells else []

    @cached_property
    def _own_pull(self) -> Floats:
        """The fit has answered this already."""
        return self._pull(self._own_wells, 1)

    def _pull(self, parts: Sequence[_Rows], weighings: int) -> Floats:
        """The covariance times this is what the rows add to the `untied` step."""
        from scipy import sparse

        if not parts:
            return np.zeros(len(self.untied))
        derivatives = sparse.csr_array(sparse.vstack([part.derivatives for part in parts]))
        left = np.concatenate([part.residuals for part in parts])
        covariance, unexplained = self.kept.of_rows(derivatives), left - derivatives @ self.untied
        ends, precision = np.cumsum([0, *(len(part.residuals) for part in parts)]), np.zeros(covariance.shape)
        for _ in range(weighings):
            for part, own in zip(parts, map(slice, ends, ends[1:]), strict=True):
                precision[own, own] = part.precision(left[own])
            pulls = low_rank_update(covariance, precision)(unexplained)
            left = unexplained - covariance @ pulls
        return np.asarray(derivatives.T @ pulls)


def _rays_only_in(table: PickTable, other: PickTable) -> list[int]:
    theirs = set(_contents(other))
    return [ray for ray, own in enumerate(_contents(table)) if own not in theirs]


def _contents(table: PickTable) -> list[bytes]:
    """Of each ray, without its padding."""
    picks = np.stack([table.time, table.log_velocity, table.independence], axis=-1)
    rays = zip(table.positions, picks, table.independence > 0, strict=True)
    return [position.tobytes() + own[live].tobytes() for position, own, live in rays]
