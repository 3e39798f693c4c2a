"""The derivatives of picks, and the normal equations that they make."""

from dataclasses import replace

import numpy as np
import pytest

import earths
from imageray.earth.smooth import SmoothModel
from imageray.numerics.grids import Axis, Grid, nodes_of
from imageray.progress import SILENT
from imageray.rays.aperture import ZERO_APERTURE, Aperture
from imageray.solvers.fit.equations.parts import Quadratic, Rows
from imageray.solvers.fit.equations.system import System
from imageray.solvers.fit.parameters import Parameters
from imageray.solvers.fit.picks.errors import PickErrors
from imageray.solvers.fit.picks.prediction import predict
from imageray.solvers.fit.picks.rows import PickRows
from imageray.solvers.fit.picks.table import PickTable
from imageray.solvers.fit.priors.penalties import gradients
from matrices import dense, dense_rows

STARTS = {1: [[2900.0], [5150.0]], 2: [[2900.0, 1300.0], [5150.0, 2400.0]]}


def posed(dimensions, aperture=ZERO_APERTURE):
    lateral = (Axis.spanning(0, 8000, 100), Axis.spanning(0, 4000, 200))[:dimensions]
    down, at = Axis.spanning(0, 4000, 40), nodes_of(*lateral)
    traces = earths.fast_body(at[:, :1] + 0.3 * at[:, -1:] * (dimensions - 1), down.values) + 0.15 * at[:, :1]
    model = SmoothModel.from_grid(Grid.of_traces(traces, lateral, down), 200 + 200 * dimensions, 250)
    time = np.tile([0.0, 0.052, 0.31, 0.777, 1.0], (2, 1))
    table = PickTable(np.array(STARTS[dimensions]), time, np.full(time.shape, 8.0), np.ones(time.shape))
    return model, lambda parameters: predict(model.with_parameters(parameters), table, aperture)


@pytest.mark.parametrize("dimensions", [1, 2])
def test_the_jacobian_of_picks_matches_finite_differences(dimensions):
    model, predicted = posed(dimensions)
    own = predicted(model.parameters)
    found = dense_rows(own.batches[0].rows(np.ones((2, 5))), model.parameters.size)
    expected = np.zeros(found.shape)
    for index in np.flatnonzero(found.any(axis=(0, 1))):
        nudged = model.parameters.copy()
        nudged.flat[index] += 1e-4
        expected[..., index] = (own.residual - predicted(nudged).residual) / 1e-4
    assert (np.linalg.norm(found - expected, axis=2) < 0.02 * np.linalg.norm(expected, axis=2)).all()
    # Scaling every velocity moves a pick by about as much, so no unknown is missing from the rows.
    scaled = predicted(model.parameters + 1e-4)
    assert found.sum(axis=2) == pytest.approx((own.residual - scaled.residual) / 1e-4, rel=0.02)


def test_a_step_solves_the_normal_equations_of_the_rows_and_the_penalty():
    model, predicted = posed(1)
    own, scales = predicted(model.parameters), np.random.default_rng(0).uniform(1, 2, (2, 5))
    jacobian, penalty = own.batches[0].rows(scales), gradients(model, 1, 1)
    parts = {
        "picks": Rows([jacobian], [scales * own.residual]),
        "prior": Quadratic(penalty, model.parameters),
    }
    system = System.of(Parameters(model), parts, SILENT)
    rows, prior = dense_rows(jacobian, model.parameters.size).reshape(10, -1), penalty.matrix.toarray()
    gradient = rows.T @ (scales * own.residual).ravel() - prior @ model.parameters.ravel()
    assert np.allclose(dense(system.normal.matrix()), rows.T @ rows)
    assert np.allclose(system.step, np.linalg.solve(rows.T @ rows + prior, gradient), atol=1e-6)


def errors_of(table, seed):
    weights, shared = np.random.default_rng(seed).uniform(0.5, 1.5, (2, *table.time.shape))
    return PickErrors(table.time, 1e4 * weights, 0.01 * shared, 0.01 * shared, 0.01)


class Kept:
    """Rows that are kept, and how often they have been traced."""

    def __init__(self, size):
        self.rows, self.size, self.traced = PickRows(), size, 0

    def __call__(self, prediction, errors):
        [jacobian] = self.rows.of(prediction, errors, self.count, SILENT)
        return dense_rows(jacobian, self.size)

    def count(self, rows, *_):
        self.traced += 1
        return rows


@pytest.mark.parametrize("dimensions", [1, 2])
def test_rows_that_are_weighed_again_are_those_that_would_be_traced(dimensions):
    model, predicted = posed(dimensions, Aperture(3000.0))
    own, kept = predicted(model.parameters), Kept(model.parameters.size)
    first, second = (errors_of(own.table, seed) for seed in (0, 1))
    first.weights[0, 2], second.weights[1, 3] = 1e-4, 0
    kept(own, first)
    expected = Kept(kept.size)(own, second)
    assert kept(own, second) == pytest.approx(expected, abs=1e-5 * np.abs(expected).max())
    assert kept.traced == 1


def test_rows_are_traced_again_once_their_rays_have_moved_or_a_pick_returns():
    model, predicted = posed(1, Aperture(3000.0))
    own, kept = predicted(model.parameters), Kept(model.parameters.size)
    errors, counts = errors_of(own.table, 0), []
    for change in (0, 0.008, 0.016, 0.024):  # none is far from the last, but they add up
        moved = predicted(model.parameters + change)
        rows, exact = kept(moved, errors), Kept(kept.size)(moved, errors)
        assert np.linalg.norm(rows - exact) < 0.05 * np.linalg.norm(exact)
        counts.append(kept.traced)
    assert counts == [1, 1, 1, 2]
    kept(moved, replace(errors, weights=errors.weights * [1, 1, 0, 1, 1]))
    assert kept.traced == 2
    assert kept(moved, errors) == pytest.approx(exact)


def test_rows_of_zero_aperture_are_always_traced():
    model, predicted = posed(1)
    own, kept = predicted(model.parameters), Kept(model.parameters.size)
    for _ in range(2):
        kept(own, errors_of(own.table, 0))
    assert kept.traced == 2
