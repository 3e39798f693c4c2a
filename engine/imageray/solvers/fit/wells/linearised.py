"""The wells at one step of a fit, from which the same step can be taken with other wells."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from imageray.arrays import Floats
from imageray.problem.area import Area
from imageray.rays.medium import medium_of
from imageray.solvers.fit.equations.covariance import Covariance
from imageray.solvers.fit.parameters import Parameters
from imageray.solvers.fit.sensitivity.fermat import Sensitivity
from imageray.solvers.fit.wells.modelling import Modelled
from imageray.solvers.fit.wells.table import WellTable
from imageray.solvers.fit.wells.ties import Ties


@dataclass(frozen=True, eq=False)
class Linearised:
    """The `ties` about these `parameters`. The `step` and the `covariance` are those without the wells."""

    ties: Ties
    parameters: Parameters
    sensitivity: Sensitivity
    step: Floats
    covariance: Covariance

    def ties_of(self, area: Area, covariance_of: Callable[[sparse.csr_array[np.float64]], Floats]) -> Ties:
        """For an area's edited wells. They are pooled as these were, and only new levels are traced."""
        own, vector = self.ties, self.parameters.vector
        table = WellTable.of(area, self.parameters, own.table.pools)
        known = own.table.places_of(table)
        residual = own.residual[known] + table.levels.depth - own.table.levels.depth[known]
        derivatives = own.derivatives
        if len(new := np.flatnonzero(known < 0)):
            modelled = Modelled.of(area, table.levels[new], medium_of(self.parameters.model))
            residual[new] = modelled.residual - table.lagging[new] @ vector
            more = modelled.derivatives(self.sensitivity, table.lagging[new])
            known[new] = len(own.residual) + np.arange(len(new))
            derivatives = sparse.csr_array(sparse.vstack([derivatives, more]))
        return Ties.of(table, residual, derivatives[known], self.step, covariance_of)
