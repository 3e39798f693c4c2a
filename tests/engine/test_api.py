import subprocess
import sys

import numpy as np
import pytest

import imageray
from earths import depth_section, error_percent, layered, time_section
from segy_files import velocities


def test_a_model_survives_forward_write_read_and_convert(tmp_path):
    imageray.write(str(tmp_path / "rms.sgy"), imageray.forward(depth_section(layered), dt=0.004, tmax=1.0))
    fractions = []
    result = imageray.convert(
        imageray.read(tmp_path / "rms.sgy"),
        method="dix",
        pick_error=0.02,
        dz=20,
        zmax=2000,
        progress=lambda fraction, text: fractions.append(fraction),
    )
    assert error_percent(result.velocity, layered) < 0.1
    assert result.velocity.axis.count == 101
    assert len(fractions) > 3
    assert np.diff(fractions).min() > -1e-9


def test_other_keywords_are_the_solvers_options():
    velocity = time_section(velocities())
    result = imageray.convert(velocity, method="chebyshev", equation="printed")
    assert "printed" in result.report()["parameters"].values()
    with pytest.raises(imageray.ImageRayError, match="no option z_max"):
        imageray.convert(velocity, z_max=100)


def test_mistakes_in_a_call_are_named():
    with pytest.raises(TypeError, match=r"imageray\.read"):
        imageray.convert("rms.sgy")
    with pytest.raises(imageray.ImageRayError, match="Unknown velocity unit"):
        imageray.read("rms.sgy", velocity_unit="mph")


@pytest.mark.parametrize("limit", [None, [500, 600], [("near", 500)]])
def test_a_limit_of_the_wrong_shape_is_named(limit):
    with pytest.raises(imageray.ImageRayError) as refusal:
        imageray.convert(time_section(velocities()), method="dix", limit=limit)
    assert refusal.value.option == "limit"


def test_a_path_is_not_an_image():
    with pytest.raises(TypeError, match=r"imageray\.read"):
        imageray.convert(time_section(velocities()), method="dix").map_image("stack.sgy")


def test_no_submodule_hides_a_public_name():
    code = "import imageray as i; print(*(type(getattr(i, name)).__name__ for name in 2 * i.__all__))"
    kinds = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert set(kinds.split()) == {"function", "str", "type", type(imageray.Cube).__name__}


def test_a_section_made_from_an_array_converts():
    values = np.full((30, 101), 2000.0, np.float32)
    section = imageray.make_section(values, spacing=25, dt=0.004)
    values[:] = 0
    result = imageray.convert(section, method="dix", dz=10, zmax=500)
    np.testing.assert_allclose(result.velocity.values, 2000, rtol=1e-3)
    np.testing.assert_allclose(result.layer("t0").values[:, -1], 0.25, rtol=1e-3)
    assert imageray.make_section([[1, 2]], spacing=5, dz=3, kind="image").domain == "depth"


@pytest.mark.parametrize(
    ("change", "option"),
    [
        ({"values": [1, 2]}, "values"),
        ({"values": [[1], [2, 3]]}, "values"),
        ({"dt": None}, "dt"),
        ({"dt": np.nan}, "dt"),
        ({"dz": 5}, "dz"),
        ({"spacing": 0}, "spacing"),
        ({"kind": "picks"}, "kind"),
    ],
)
def test_a_section_is_not_made_from_nonsense(change, option):
    with pytest.raises(imageray.ImageRayError) as refusal:
        imageray.make_section(**{"values": np.ones((2, 2)), "spacing": 25, "dt": 0.002, **change})
    assert refusal.value.option == option
