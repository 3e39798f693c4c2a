import numpy as np
import pytest

import earths
from imageray.display.rasters import SHADES, Raster, colour_range, shades_of, values_on
from imageray.numerics.grids import Axis
from imageray.units import Quantity


@pytest.mark.parametrize(("width", "height"), [(200, 250), (20, 25)])
def test_pixels_hold_the_value_at_their_centres(width, height):
    raster = Raster.of(earths.depth_section(earths.tilted))
    x, z = 1000 + 6000 * (np.arange(width) + 0.5) / width, 4000 * (np.arange(height) + 0.5) / height
    picture = raster.pixels((1000, 7000), (0, 4000), width, height)
    assert picture == pytest.approx(earths.tilted(x, z[:, None]), rel=1e-5 if width > 100 else 0.015)


@pytest.mark.parametrize("height", [3, 400])
def test_a_zoomed_picture_of_a_reversed_line_is_the_mirror_image(height):
    section = earths.depth_section(earths.tilted)
    forward, backward = Raster.of(section), Raster.of(section, section.line.along[::-1])
    pictures = [raster.pixels((3000, 5000), (1000, 4010), 101, height) for raster in (forward, backward)]
    assert pictures[0] == pytest.approx(pictures[1][:, ::-1], rel=1e-5)


def test_uneven_falling_positions_place_each_trace():
    section = earths.time_section(np.array([[1.0, 1], [2, 2], [3, 3]]))
    raster = Raster.of(section, np.array([1000.0, 200, 0]))
    assert raster.at([0, 100, 600, 1000], 0.002) == pytest.approx([3, 2.5, 1.5, 1])
    assert np.isnan(raster.at([-5, 500], [0, 1])).all()


def test_a_section_is_resampled_onto_another_and_is_nan_beyond_its_end():
    other = earths.depth_section(earths.layered, depth=6000, spacing=80, dz=30)
    values = values_on(earths.depth_section(earths.tilted), other)
    expected = earths.tilted(other.line.along[:, None], other.axis.values)
    assert values == pytest.approx(np.where(other.axis.values <= 5000, expected, np.nan), nan_ok=True)


def test_wild_values_under_the_limit_do_not_wash_out_the_colours():
    section = earths.depth_section(lambda x, z: np.where(z <= 2000, 2000 + z / 2, 9000) + 0 * x)
    limit = np.array([0, 8000.0]), np.array([2000, 2000.0])
    assert Raster.of(section).coloured_above(*limit).levels == pytest.approx((2000, 3500))
    assert Raster.of(section, centre=2000).coloured_above(*limit).levels == pytest.approx(
        (1000, 3000), abs=15
    )


def test_colour_ranges_ignore_spikes_and_gaps():
    values = np.tile(np.linspace(-10, 30, 100), (100, 1))
    values[0, :2] = 1e9, np.nan
    assert colour_range(values, Quantity.VELOCITY) == pytest.approx((-10, 30))
    assert colour_range(values, Quantity.VELOCITY, centre=0) == pytest.approx((-30, 30), abs=0.5)
    assert colour_range(values, Quantity.AMPLITUDE) == pytest.approx((-30, 30), abs=0.5)


@pytest.mark.parametrize("quantity", Quantity)
@pytest.mark.parametrize("value", [0.0, np.nan])
def test_a_blank_section_still_has_a_range(quantity, value):
    low, high = colour_range(np.full((5, 5), value), quantity)
    assert low < 0 < high


def test_a_hurried_picture_of_many_traces_is_in_its_place():
    values = np.add.outer(np.arange(4001), 2 * np.arange(1001)).astype(np.float32)
    raster = Raster(values, 5.0 * np.arange(4001), Axis(0, 4, 1001), Quantity.AMPLITUDE, (0, 1), 0)
    hurried, sharp = (raster.pixels((1000, 19_000), (100, 3900), 90, 40, own) for own in (True, False))
    np.testing.assert_allclose(hurried[:, 1:-1], sharp[:, 1:-1], atol=1)


def test_a_section_fills_only_its_own_part_of_a_wider_picture():
    values = np.add.outer(10.0 * np.arange(11), np.arange(101)).astype(np.float32)
    raster = Raster(values, 100 + 10.0 * np.arange(11), Axis(0, 1, 101), Quantity.AMPLITUDE, (0, 1), 0)
    place, pixels = raster.pixels_within((0, 400), (50, 150), 40, 20)
    assert place == (slice(0, 10), slice(10, 20))
    np.testing.assert_allclose(
        pixels, np.add.outer(52.5 + 5 * np.arange(10), 5 + 10 * np.arange(10)), atol=0.5
    )
    assert raster.pixels_within((300, 400), (0, 100), 40, 20)[1].shape == (20, 0)


def test_shades_share_out_the_range_and_a_null_has_its_own():
    values = np.array([-np.inf, 0, 1000, 1500, 2000, 1e30, np.nan], np.float32)
    assert shades_of(values, (1000, 2000)).tolist() == [0, 0, 0, 128, 255, 255, SHADES]
