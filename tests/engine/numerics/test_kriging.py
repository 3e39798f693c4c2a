"""Kriging from all the values or the nearest, against SciPy's interpolator."""

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

from imageray.numerics.gridding import kriged, nearest, tree_of


@pytest.mark.parametrize(("count", "axes", "columns"), [(1, 1, ()), (9, 1, ()), (400, 2, (3,))])
@pytest.mark.parametrize("neighbours", [None, 16])
def test_it_is_the_linear_radial_basis_with_a_constant(count, axes, columns, neighbours):
    random = np.random.default_rng(0)
    positions, at = (random.uniform(0, 9000, (n, axes)) for n in (count, 3000))
    values, nugget = random.normal(2000, 100, (count, *columns)), random.uniform(0, 50, count)
    expected = RBFInterpolator(positions, values, neighbours, nugget, kernel="linear", degree=0)(at)
    np.testing.assert_allclose(kriged(positions, values, nugget, neighbours)(at), expected, rtol=1e-9)


@pytest.mark.parametrize(("size", "count"), [(1, 3), (4, 7), (300, 1), (300, 7)])
def test_the_nearest_points_of_a_line_are_those_that_a_tree_finds(size, count):
    random = np.random.default_rng(0)
    points, positions = random.uniform(0, 9000, (size, 1)), random.uniform(-500, 9500, (200, 1))
    for found, expected in zip(
        nearest(points, positions, count), nearest(tree_of(points), positions, count), strict=True
    ):
        np.testing.assert_allclose(found, expected)
