import numpy as np
import pytest

from imageray.display.polylines import Detail


@pytest.mark.parametrize("count", [1, 2, 3, 64, 65, 1000])
@pytest.mark.parametrize("noise", [0, 0.05, 3])
def test_a_thinned_curve_keeps_its_ends_and_stays_within_the_tolerance(count, noise):
    x = np.arange(float(count))
    z = 40 * np.sin(x / 100) + np.random.default_rng(0).normal(0, noise, count) + 25 * (x > 500)
    across, down = Detail(x, z).within(0.1, 0.2)
    assert across[[0, -1]].tolist() == [0, count - 1]
    assert np.abs(np.interp(x, across, down) - z).max() <= 0.2


def test_a_smooth_curve_needs_few_points_until_it_is_magnified():
    x = np.arange(4001.0)
    detail = Detail(x, 100 * np.sin(x / 500))
    assert len(detail.within(1, 1)[0]) < 50
    assert len(detail.within(1e-9, 1e-9)[0]) > 3900


@pytest.mark.parametrize("gap", [[0], [31], [32], [40, 41, 42], [63, 65], [99]])
def test_thinning_keeps_each_break_and_the_points_beside_it(gap):
    x, z = np.arange(100.0), np.zeros(100)
    z[gap] = np.nan
    across, down = Detail(x, z).within(1, 1)
    assert across[np.isnan(down)].tolist() == gap
    assert {beside for index in gap for beside in (index - 1, index + 1)} - {-1, 100} <= set(across)
