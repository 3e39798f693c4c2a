"""From the covariance of the parameters to the variances of velocity and depth under each knot."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from imageray.arrays import Floats
from imageray.earth.model import ColumnBasis, EarthModel
from imageray.earth.zoned import ZonedModel
from imageray.numerics.grids import Axis, Grid, Lateral, nodes_of
from imageray.numerics.kernels import in_chunks, together
from imageray.numerics.splines import at_positions
from imageray.progress import Progress
from imageray.solvers.fit.equations.system import System

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_DRAWS = 32  # from the covariance, for realisations


@dataclass(frozen=True, eq=False)
class Columns:
    """The model under its knots. `growth` is its velocity without the jumps at boundaries."""

    lateral: Lateral
    down: Axis
    basis: ColumnBasis
    excess: ColumnBasis
    logs: Floats
    moveout_logs: Floats
    growth: Floats

    @classmethod
    def of(cls, model: EarthModel) -> Columns:
        step, knots = model.down.step / 2, nodes_of(*model.lateral)
        above = math.ceil(
            -min(ZonedModel.of(model).top.min(), 0) / step
        )  # where the ground is over the datum
        down = Axis(-above * step, step, above + 2 * model.down.count - 1)
        basis, logs = model.column_basis(knots, down.values), model.log_traces(knots, down.values)
        within = np.diff(logs, prepend=logs[:, :1]) * (np.diff(basis.zone, prepend=0) == 0)
        moveout, excess = logs, replace(basis, weights=0 * basis.weights)
        if isinstance(model, ZonedModel) and model.is_anisotropic:
            moveout, excess = (
                model.isotropic.log_traces(knots, down.values),
                model.excess_basis(knots, down.values),
            )
        return cls(model.lateral, down, basis, excess, logs, moveout, np.exp(np.cumsum(within, axis=1)))

    @cached_property
    def is_anisotropic(self) -> bool:
        return bool(self.excess.weights.any())

    def depth_change(self, log_change: Floats | float, column: int | slice = slice(None)) -> Floats:
        """At a fixed time, depth changes by v times the integral of d(ln v) dt."""
        rate = log_change / self.growth[column]
        total = np.cumsum(rate, axis=-1) - (rate + rate[..., :1]) / 2
        return np.asarray(self.growth[column] * self.down.step * total)

    def changes(self, departure: Floats) -> tuple[Floats, Floats, Floats]:
        """Of ln v, of ln of the moveout velocity and of depth, for a departure of the parameters."""
        own = at_positions(departure, self.lateral, nodes_of(*self.lateral))
        moveout = self.basis.evaluate(own)
        vertical = moveout - self.excess.evaluate(own) if self.is_anisotropic else moveout
        return vertical, moveout, self.depth_change(vertical)

    def squared_changes(
        self, batches: Iterator[Floats], shape: tuple[int, ...], progress: Progress
    ) -> Floats:
        """The same three, squared and summed over many vectors whose first parameters have this `shape`."""
        from scipy import sparse  # which exact rows have loaded already

        knots, total = nodes_of(*self.lateral), np.zeros((3, *self.logs.shape))
        first, depths = np.arange(0, 4 * self.logs.size + 1, 4), self.down.count

        def matrix(basis: ColumnBasis) -> csr_array[np.float32]:
            taps = (basis.first + shape[-1] * np.arange(len(knots))[:, None])[..., None] + np.arange(4)
            entries = basis.weights.astype(np.float32).ravel(), taps.ravel(), first
            return sparse.csr_array(entries, (self.logs.size, len(knots) * shape[-1]))

        of_moveout, growth = matrix(self.basis), self.growth.astype(np.float32)[..., None]
        of_vertical = of_moveout - matrix(self.excess)
        summing = np.tri(depths, dtype=np.float32) - np.eye(depths, dtype=np.float32) / 2
        summing[:, 0] -= 0.5
        for vectors in batches:
            progress(0.5)
            own = at_positions(vectors[: math.prod(shape)].reshape(*shape, -1), self.lateral, knots)
            own = own.reshape(-1, vectors.shape[1]).astype(np.float32)
            vertical, moveout = (
                (rows @ own).reshape(*self.logs.shape, -1) for rows in (of_vertical, of_moveout)
            )
            changes = vertical, moveout, summing @ (vertical / growth)
            total += [np.einsum("abk,abk->ab", each, each, dtype=np.float64) for each in changes]
        total[2] *= (self.growth * self.down.step) ** 2
        return total

    def variances(self, covariances: Iterator[Floats]) -> Floats:
        """The same three, from the covariances of the profiles under the knots."""
        found, done = np.empty((3, *self.logs.shape)), 0
        for blocks in covariances:
            some = slice(done, done := done + len(blocks))
            moveout, excess = np.zeros((2, len(blocks), self.down.count, blocks.shape[-1]))
            for rows, basis in ((moveout, self.basis), (excess, self.excess)):
                np.put_along_axis(
                    rows, basis.first[some, :, None] + np.arange(4), basis.weights[some], axis=2
                )
            vertical = moveout - excess
            depth = np.moveaxis(self.depth_change(np.moveaxis(vertical, 2, 0), some), 0, 2)
            found[:, some] = [(rows @ blocks * rows).sum(axis=2) for rows in (vertical, moveout, depth)]
        return found

    def grid(self, traces: Floats) -> Grid:
        return Grid.of_traces(traces, self.lateral, self.down)


@dataclass(frozen=True, eq=False)
class Variances:
    """By column: of ln v, of ln of the moveout velocity and of depth. `draws` are random changes of depth."""

    columns: Columns
    relative: Floats
    of_moveout: Floats
    depth: Floats
    draws: Floats

    @classmethod
    def of(cls, model: EarthModel, system: System, progress: Progress) -> Variances:
        columns, covariance = Columns.of(model), system.covariance

        def changes(vectors: Floats) -> Floats:
            progress(0.5)
            fields = vectors[: model.parameters.size].T.reshape(-1, *model.parameters.shape)
            return np.array([columns.changes(field) for field in fields], np.float32)

        def drawn() -> Floats:
            drawn = covariance.draws(np.random.default_rng(1), _DRAWS)
            return np.concatenate(in_chunks(lambda i, j: changes(drawn[:, i:j])[:, -1], _DRAWS, 4))

        variances, draws = together(lambda: columns.variances(covariance.of_model.knot_covariances()), drawn)
        if covariance.added.size:
            variances += np.square(changes(covariance.added), dtype=np.float64).sum(axis=0)
        if covariance.exact is not None:
            variances -= columns.squared_changes(covariance.removed(), model.parameters.shape, progress)
        relative, of_moveout, depth = variances.clip(0)
        return cls(columns, relative, of_moveout, depth, draws)
