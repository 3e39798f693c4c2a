"""The short cuts that make many wells quick, against the long way round."""

from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest
from scipy import sparse
from scipy.fft import dct

from imageray.conversion.pipeline import convert
from imageray.conversion.posing import pose
from imageray.conversion.previews import stepped_model
from imageray.numerics.gridding import kriged
from imageray.numerics.leave_one_out import kriged_without
from imageray.progress import SILENT
from imageray.settings import tuning
from imageray.settings.settings import Settings
from imageray.solvers.fit.equations.covariance import Covariance
from imageray.solvers.fit.equations.kept import KeptCovariance
from imageray.solvers.fit.equations.layered import LayeredInverse
from imageray.solvers.fit.equations.reduced import Expanded
from imageray.solvers.fit.first_model import first_model
from imageray.solvers.fit.variances import Columns
from imageray.solvers.fit.wells.modes import Modes
from imageray.solvers.fit.wells.ties import Ties
from layered_earths import chalk_basin, with_deltas

EARTH = with_deltas(chalk_basin((6000.0,), 100.0), (0.05, 0.0, 0.15))


@pytest.fixture
def random():
    return np.random.default_rng(0)


def positive(random, *shape):
    root = random.standard_normal((*shape, shape[-1]))
    return root @ np.swapaxes(root, -1, -2) + np.eye(shape[-1])


@pytest.mark.parametrize("left_out", [[], [1, 2, 7]])
def test_modes_give_the_inverse_and_the_likelihood_of_any_rows_at_any_scales(random, left_out):
    covariance, errors, residuals = (
        50 * positive(random, 9),
        positive(random, 9),
        30 * random.standard_normal(9),
    )
    used, scales, modes = (
        ~np.isin(range(9), left_out),
        np.array([1.0, 2.0, 8.0]),
        Modes.of(covariance, errors),
    )
    totals = np.array([[(a * covariance + b * errors)[np.ix_(used, used)] for b in scales] for a in scales])
    assert modes.scaled(8, 2).inverse(used) == pytest.approx(np.linalg.inv(totals[2, 1]))
    costs = np.linalg.slogdet(totals)[1] + np.linalg.inv(totals) @ residuals[used] @ residuals[used]
    assert np.ptp(modes.costs(residuals, used, scales) - costs) < 1e-6


def test_kriging_without_a_value_is_kriging_the_rest(random):
    places, targets, nugget = (
        random.uniform(0, 9000, (12, 2)),
        random.uniform(0, 9000, (5, 2)),
        random.random(12),
    )
    values, left_out, chosen = (
        random.normal(2000, 50, (2, 12)),
        np.array([0, 3, 3, 11, 5]),
        np.array([0, 1, 0, 1, 1]),
    )
    expected = [
        kriged(*(np.delete(own, out, 0) for own in (places, values[row], nugget)))(target[None])[0]
        for target, out, row in zip(targets, left_out, chosen, strict=True)
    ]
    assert kriged_without(places, nugget, values, targets, left_out, chosen) == pytest.approx(expected)


@pytest.mark.parametrize("reduced", [False, True])
def test_the_covariance_of_shallow_rows_and_of_rows_that_come_again(random, reduced):
    inverse = LayeredInverse(
        positive(random, 3, 4, 5), *(dct(np.eye(n), axis=0, norm="ortho") for n in (3, 4))
    )
    inverse = Expanded(inverse, np.eye(5).repeat([2, 1, 1, 2, 1], 0)) if reduced else inverse
    covariance = Covariance(inverse, random.standard_normal((inverse.size + 2, 2)), SILENT)
    rows = random.standard_normal((6, inverse.size + 2)) * (
        np.arange(inverse.size + 2) % (inverse.size // 12) < 3
    )
    expected = rows @ covariance.times(rows.T)
    assert covariance.of_rows(sparse.csr_array(rows)) == pytest.approx(expected)
    kept, some = KeptCovariance(covariance, [(sparse.csr_array(rows[:4]), expected[:4, :4])]), [5, 2, 0, 4]
    for _ in range(2):
        assert kept.of_rows(sparse.csr_array(rows[some])) == pytest.approx(expected[np.ix_(some, some)])


def test_squared_changes_are_the_changes_squared(random):
    columns, shape = Columns.of(EARTH.model), EARTH.model.parameters.shape
    vectors = random.standard_normal((np.prod(shape) + 1, 3))
    expected = sum(np.square(columns.changes(own[:-1].reshape(shape))) for own in vectors.T)
    found = columns.squared_changes(iter(np.hsplit(vectors, [2])), shape, SILENT)
    np.testing.assert_allclose(found, expected, 1e-3, 1e-4)


def test_pooled_wells_lose_nothing_by_keeping_their_derivatives_and_can_be_previewed(monkeypatch):
    inputs = EARTH.tied_inputs([((x,), 2400) for x in np.linspace(300, 5700, 70)])
    settings, positions = Settings(options={"smoothness": 3000.0}), EARTH.geometry.positions()
    quick = convert(inputs, settings, responsive=True)
    assert quick.solved.solution.response.wells.ties.table.pools.seeds is not None
    monkeypatch.setattr(tuning, "SAME_DEPTHS", 0.0)
    fewer = replace(inputs, wells=inputs.wells[:40])
    models = [convert(own, settings).solved.solution.model for own in (inputs, fewer)]
    slow, exact, kept, stepped = (
        model.boundaries_under(positions)
        for model in (*models, quick.solved.solution.model, stepped_model(quick, fewer, settings))
    )
    assert np.abs(kept - slow).max() < 0.2
    assert np.linalg.norm(stepped - exact) < 0.5 * np.linalg.norm(kept - exact)


def test_knots_are_closer_for_close_wells_but_not_for_those_that_are_averaged(monkeypatch):
    earth = chalk_basin((8000.0, 8000.0), 500.0)
    wells = tuple(earth.well(f"W{a}{b}", (3000 + 200 * a, 3000 + 200 * b), 2400) for a, b in np.ndindex(4, 4))
    problem = pose(replace(earth.inputs(), wells=wells, datum=0.0), Settings())[1]
    apart = first_model(problem).lateral[0].step
    monkeypatch.setattr(tuning, "MOST_WELL_ROWS", 15)
    assert first_model(problem).lateral[0].step > 1.2 * apart


def test_a_verdict_that_swings_is_held_so_that_the_fit_ends(monkeypatch):
    inputs, scatters = EARTH.tied_inputs([((x,), 2400) for x in (800, 3000, 5200)]), cycle([1.0, 16.0])
    judge = Ties.of

    def swinging(*given):
        ties = judge(*given)
        if given[-1] is not None:
            return ties
        return replace(ties, review=ties.review.scaled(1.0, scatter := next(scatters)), scatter=scatter)

    steps = []
    monkeypatch.setattr(Ties, "of", lambda *given: steps.append(swinging(*given)) or steps[-1])
    monkeypatch.setattr(tuning, "CONVERGED_FALL", 1e-4)
    convert(inputs, Settings(options={"smoothness": 3000.0}))
    assert steps[-1].scatter == steps[-2].scatter
    assert tuning.MOST_CHOICES < len(steps) < tuning.MOST_REFINEMENTS
