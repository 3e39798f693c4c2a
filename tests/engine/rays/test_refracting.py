"""Closed forms for rays that cross boundaries, and for picks over an aperture."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

import earths
from imageray.earth.terrain import Terrain
from imageray.numerics.grids import Axis, nodes_of
from imageray.rays.aperture import ZERO_APERTURE, Aperture, picked_velocity
from imageray.rays.boundaries import with_boundaries
from imageray.rays.fans import points_on_rays, trace_rays
from imageray.rays.medium import medium_of
from imageray.rays.refracting import descend, no_bookmarks
from imageray.synthetic.forward import model_migration_velocity
from imageray.synthetic.layered import boundary_times, zoned_model
from layered_earths import chalk_basin

THICKNESS, SPEED = np.array([400.0, 900.0, 700.0]), np.array([1500.0, 2200.0, 3800.0])


def constant(speed):
    return lambda a, b, z: speed + 0 * z


def flat_layers(sides):
    bases = [lambda a, b, z=z: z for z in np.cumsum(THICKNESS)[:2]]
    return zoned_model(bases, [1500.0, constant(2200), constant(3800)], sides, knots=(500.0, 200.0))


def flat_ray(p):
    """The offset and the time from the base of the layers."""
    cosine = np.sqrt(1 - (p * SPEED) ** 2)
    return (THICKNESS * p * SPEED / cosine).sum(), (THICKNESS / SPEED / cosine).sum()


@pytest.mark.parametrize("way", [(1.0,), (0.6, -0.8)])
def test_a_ray_that_starts_at_an_angle_keeps_its_horizontal_slowness_through_flat_layers(way):
    (offset, time), start = flat_ray(1.5e-4), np.full((1, len(way)), 2000.0)
    medium = medium_of(flat_layers((4000.0,) * len(way)))
    point = descend(medium, start, np.array([time]), 1.5e-4 * np.array([way]))[0, 0]
    assert point[: len(way)] == pytest.approx(2000 + offset * np.array(way), abs=0.1)
    assert point[2] == pytest.approx(THICKNESS.sum(), abs=0.1)


@pytest.mark.parametrize("sides", [(4000.0,), (4000.0, 4000.0)])
def test_on_land_rays_start_at_the_ground_after_its_static(sides):
    def under(top):
        return zoned_model([lambda a, b: top + 500], [constant(2000), constant(3000)], sides)

    def on(model, ground):
        ground = ground + 0 * model.reference
        return replace(model, terrain=Terrain(model.nodes, ground, ground, 2500.0))

    level, start, times = under(0), np.full((1, len(sides)), 2000.0), np.array([0.02, 0.14, 0.64])
    sloping = on(level, (0.05 * nodes_of(*level.nodes)[:, 0]).reshape(level.reference.shape))
    # The ray is turned, since it is its time with the static that is level along the ground.
    upper, lower = np.sqrt(1 - (0.05 * (1 / 2000 - 1 / 2500) * np.array([2000, 3000])) ** 2)
    expected = [50, 100 + 200 * upper, 500 + 3000 * lower * (0.6 - 0.2 / upper)]
    assert descend(medium_of(sloping), start, times)[0, :, 2] == pytest.approx(expected, abs=0.02)
    sunk = picked_velocity(on(under(300), 300.0), Aperture(), start, times + 300 / 2500)
    assert sunk == pytest.approx(picked_velocity(level, Aperture(), start, times), rel=1e-6)


@pytest.mark.parametrize("dip", [(0.3,), (0.18, -0.24)])
def test_an_image_ray_obeys_snells_law_at_a_dipping_plane(dip):
    dip, start = np.array(dip), np.full((1, len(dip)), 2000.0)
    slopes = np.append(dip, 0)

    def plane(a, b):
        return 1000 + slopes[0] * (a - 2000) + slopes[1] * (b - 2000)

    model = zoned_model([plane], [2000.0, constant(3000)], (4000.0,) * len(dip), knots=(500.0, 200.0))
    position, depth = points_on_rays(medium_of(model), start, np.array([0.8]))
    incidence = np.arctan(0.3)
    turn = np.arcsin(1.5 * np.sin(incidence)) - incidence  # away from the normal, and so down the dip
    assert depth[0] == pytest.approx(1000 + 900 * np.cos(turn), abs=0.01)
    assert position[0] == pytest.approx(2000 + 900 * np.sin(turn) * dip / 0.3, abs=0.01)


@pytest.mark.parametrize("sides", [(4000.0,), (4000.0, 4000.0)])
@pytest.mark.parametrize(
    ("aperture", "reach"),
    [(Aperture(), 1000.0), (Aperture(9000.0), 1400.0), (Aperture(max_offset=1200.0), 600.0)],
)
def test_flat_layers_give_the_hyperbola_that_fits_their_true_moveout(sides, aperture, reach):
    vertical = flat_ray(0)[1]
    offsets = reach * (np.arange(60) + 0.5) / 60
    times = np.array(
        [flat_ray(brentq(lambda p, d=d: flat_ray(p)[0] - d, 0, 0.999 / 3800))[1] for d in offsets]
    )
    fitted = np.sqrt((offsets**4).sum() / (offsets**2 * (times**2 - vertical**2)).sum())
    rms = np.sqrt((THICKNESS * SPEED).sum() / vertical)
    at = np.full((1, len(sides)), 2000.0), np.array([vertical])
    found, zero = (picked_velocity(flat_layers(sides), own, *at).item() for own in (aperture, ZERO_APERTURE))
    assert zero == pytest.approx(rms, rel=2e-4)
    assert fitted / rms > 1.003
    assert found - rms == pytest.approx(fitted - rms, rel=0.06)


def test_a_mute_angle_is_the_aperture_that_its_ray_reaches():
    offset = flat_ray(np.sin(np.radians(20)) / 3800)[0]
    at = np.array([[2000.0]]), np.array([flat_ray(0)[1]])
    by_angle, by_offset = (
        picked_velocity(flat_layers((4000.0,)), own, *at).item()
        for own in (Aperture(mute_angle=20), Aperture(2 * offset))
    )
    assert by_angle == pytest.approx(by_offset, rel=2e-4)


def test_under_a_mute_the_side_that_reaches_further_counts_for_more():
    def rock(a, b, z):
        return 2000 + 0.25 * a + 0.4 * z

    def time(x, z, surface):
        slope, apart = np.hypot(0.25, 0.4), np.hypot(x - surface, z)
        return np.arccosh(1 + (slope * apart) ** 2 / (2 * rock(x, 0, z) * rock(surface, 0, 0))) / slope

    model, start = zoned_model([lambda a, b: 4500.0], [rock, rock], (8000.0,)), np.array([[4000.0]])
    position, depth = points_on_rays(medium_of(model), start, np.array([0.7]))
    x, z, surface = position.item(), depth.item(), np.arange(1000.0, 7000.0)
    angle = np.arctan2(
        time(x - 1, z, surface) - time(x + 1, z, surface), time(x, z + 1, surface) - time(x, z - 1, surface)
    )
    offsets = np.interp(angle[3000] + np.radians(np.linspace(-30, 30, 201)), angle, surface) - 4000
    moveout = time(x, z, 4000 + offsets) ** 2 - time(x, z, 4000.0) ** 2
    fitted = np.sqrt((offsets**4).sum() / (offsets**2 * moveout).sum())
    found, zero = (
        picked_velocity(model, own, start, np.array([0.7])).item()
        for own in (Aperture(None, 30), ZERO_APERTURE)
    )
    assert abs(fitted / zero - 1) > 0.003
    assert found - zero == pytest.approx(fitted - zero, rel=0.15)


def test_a_boundary_with_no_jump_changes_nothing():
    def rock(a, b, z):
        return earths.fast_body(a, z)

    bases = [lambda a, b: 700 + 200 * np.sin(a / 900), lambda a, b: 600 + 0.1 * a]  # they merge on the left
    zoned, smooth = (
        zoned_model(bases, [rock] * 3, (8000.0,), knots=(100.0, 40.0)),
        earths.model(earths.fast_body),
    )
    lateral, time = (Axis.spanning(1000, 7000, 50),), Axis(0.0, 0.008, 126)
    one, other = (trace_rays(model, lateral, time) for model in (zoned, smooth))
    assert np.hypot(one.x - other.x, one.z - other.z).max() < 1
    assert one.spreading == pytest.approx(other.spreading, abs=0.02)
    starts, times = nodes_of(*lateral)[::10], time.values[5::10]
    found = picked_velocity(zoned, ZERO_APERTURE, starts, times)
    assert found == pytest.approx(other.migration_velocity[::10, 5::10], rel=1.5e-3)
    wide = (picked_velocity(model, Aperture(), starts, times) for model in (zoned, smooth))
    assert next(wide) == pytest.approx(next(wide), rel=1e-3)


@pytest.mark.parametrize("sides", [(12_000.0,), (6000.0, 6000.0)])
def test_time_horizons_carried_down_give_their_boundaries_back(sides):
    model = chalk_basin(sides).model
    nodes = nodes_of(*model.nodes)
    times = boundary_times(model, nodes).reshape(model.times.shape)
    found = with_boundaries(replace(model, times=times, depths=0 * times))
    inside = ((nodes > 0) & (nodes < sides)).all(axis=1)
    assert np.abs(found.boundaries_under(nodes) - model.boundaries_under(nodes))[inside].max() < 2


def test_a_ray_goes_on_from_its_bookmark_as_if_it_had_started_again():
    model = chalk_basin().model
    medium, starts = medium_of(model), nodes_of(*model.nodes)
    bookmarks = no_bookmarks(len(starts))
    for boundary, times in enumerate(boundary_times(model, starts)):
        given = medium.down_to(boundary), starts, times.reshape(-1, 1)
        np.testing.assert_allclose(descend(*given, None, bookmarks), descend(*given), rtol=1e-9, atol=1e-12)
    assert (bookmarks[:, 0] > 0).all()
    # It is the bookmark that it goes on from, wherever it is said to start.
    np.testing.assert_allclose(
        descend(medium, 0 * starts, given[2], None, bookmarks)[..., 0], descend(*given)[..., 0], atol=1
    )


def test_forward_modelling_takes_an_aperture_and_has_none_by_default():
    section = earths.depth_section(earths.layered, length=2000)
    zero, same, wide = (
        model_migration_velocity(section, 0.004, 1.0, **stated).values[20, -1]
        for stated in ({}, {"max_offset": 0.0}, {"mute_angle": 40.0})
    )
    assert zero == same == pytest.approx(1800 * np.sqrt(np.expm1(1.2) / 1.2), rel=1e-4)
    assert 1.002 < wide / zero < 1.02
