from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from imageray.data.wells import WellControl
from imageray.numerics.banded import blur
from imageray.numerics.grids import Axis, Grid, nodes_of
from imageray.problem.area import Area
from imageray.problem.wells import horizon_times, usable_levels
from imageray.progress import SILENT
from imageray.rays.aperture import ZERO_APERTURE, Aperture
from imageray.rays.boundaries import with_boundaries
from imageray.rays.medium import medium_of
from imageray.solvers.fit.picks.prediction import predict
from imageray.solvers.fit.picks.table import PickTable
from imageray.solvers.fit.sensitivity.fermat import Sensitivity
from imageray.solvers.fit.wells.modelling import Modelled
from imageray.synthetic.layered import boundary_times, zoned_model
from layered_earths import chalk_basin, with_deltas
from matrices import dense_rows


@pytest.mark.parametrize("aperture", [Aperture(), Aperture(1500.0), ZERO_APERTURE])
@pytest.mark.parametrize("sides", [(9000.0,), (6000.0, 6000.0)])
def test_the_jacobian_matches_finite_differences_as_the_boundaries_move(sides, aperture):
    earth = chalk_basin(sides)
    model = zoned_model(earth.bases, earth.velocities, sides, 4000.0, (400.0, 400.0))
    times = boundary_times(model, nodes_of(*model.nodes)).reshape(model.times.shape)
    model = with_boundaries(replace(model, times=times))
    starts = np.array([[0.27, 0.6], [0.5, 0.45], [0.68, 0.3]])[:, : len(sides)] * sides
    picked = np.tile([0.1, 0.45, 0.8, 1.05, 1.25], (3, 1))
    table = PickTable(starts, picked, 0 * picked, 1 + 0 * picked)
    rows = dense_rows(
        predict(model, table, aperture).batches[0].rows(table.independence), model.parameters.size
    )
    random = np.random.default_rng(0)
    for _ in range(3):
        change = random.standard_normal(model.parameters.shape)
        for axis in range(len(sides)):
            change = blur(change, axis, 2.5)
        below, above = (
            predict(
                with_boundaries(model.with_parameters(model.parameters + 2e-3 * side * change)),
                table,
                aperture,
            )
            for side in (-1, 1)
        )
        expected = (below.residual - above.residual) / 4e-3
        # The rows hold the rays' ends still, so they miss the change in how far each side reaches.
        assert np.linalg.norm(rows @ change.ravel() - expected) < 0.08 * np.linalg.norm(expected)


@pytest.mark.parametrize("sides", [(9000.0,), (6000.0, 6000.0)])
def test_the_rows_of_checkshots_and_tops_match_finite_differences(sides):
    earth = with_deltas(chalk_basin(sides, 250.0), (0.05, 0.02, 0.12))
    model = zoned_model(earth.bases, earth.velocities, sides, 4000.0, (400.0, 400.0), earth.deltas)
    times = boundary_times(model, nodes_of(*model.nodes)).reshape(model.times.shape)
    model, well = (
        with_boundaries(replace(model, times=times)),
        earth.well("A", (2200, 3400)[: len(sides)], 2800),
    )
    control = WellControl((well,), earth.horizons(noise=0), datum=0.0)
    dix = Grid(np.full((2,) * (len(sides) + 1), 2200.0), tuple(Axis(0, s, 2) for s in sides), Axis(0, 2, 2))
    area = replace(
        Area.of(dix), horizons=horizon_times(control, earth.geometry, None, model.nodes, dix.down.end)
    )
    levels, _ = usable_levels(control, earth.geometry, area.horizons, SILENT)

    def modelled(change):
        moved = with_boundaries(model.with_parameters(model.parameters + change))
        return Modelled.of(area, levels, medium_of(moved)).residual

    assert np.abs(modelled(0)).max() < 8
    rows = Modelled.of(area, levels, medium_of(model)).derivatives(
        Sensitivity(model, Aperture(), True), sparse.csr_array((len(levels), model.parameters.size))
    )
    random = np.random.default_rng(0)
    for of_delta in (False, True):
        change = random.standard_normal(model.parameters.shape)
        for axis in range(len(sides)):
            change = blur(change, axis, 2.5)
        change *= (np.arange(change.shape[-1]) >= model.delta_firsts[0]) == of_delta
        expected = (modelled(-2e-3 * change) - modelled(2e-3 * change)) / 4e-3
        for own in (levels.is_top, ~levels.is_top):
            assert np.linalg.norm((rows @ change.ravel() - expected)[own]) < 0.06 * np.linalg.norm(
                expected[own]
            )
