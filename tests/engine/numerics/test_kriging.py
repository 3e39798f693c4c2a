"""Kriging from all the values or the nearest, against SciPy's interpolator."""

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

from imageray.numerics.gridding import kriged


@pytest.mark.parametrize(("count", "axes", "columns"), [(1, 1, ()), (9, 1, ()), (400, 2, (3,))])
@pytest.mark.parametrize("neighbours", [None, 16])
def test_it_is_the_linear_radial_basis_with_a_constant(count, axes, columns, neighbours):
    random = np.random.default_rng(0)
    positions, at = (random.uniform(0, 9000, (n, axes)) for n in (count, 3000))
    values, nugget = random.normal(2000, 100, (count, *columns)), random.uniform(0, 50, count)
    expected = RBFInterpolator(positions, values, neighbours, nugget, kernel="linear", degree=0)(at)
    np.testing.assert_allclose(kriged(positions, values, nugget, neighbours)(at), expected, rtol=1e-9)
