"""The fixture of version 3, which is never made again. Its depths are held to their true earths."""

import json
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose

import imageray
import line_grids
from area_project_files import LINE
from conversions import values
from imageray.conversion.area_traces import with_traces
from imageray.data.horizons import Law
from imageray.data.prospects import PlannedWell, Trap
from imageray.projects import load_project, save_project
from imageray.projects.staleness import stale_warnings
from imageray.results import Result
from version_3_project import GRABEN, VERSION_3


@pytest.fixture(params=["as released", "saved again"])
def project(request, monkeypatch, tmp_path):
    monkeypatch.delattr("imageray.conversion.pipeline.load_solver")
    project = load_project(VERSION_3)
    if request.param == "saved again":
        save_project(tmp_path / "a.imageray", project)
        project = load_project(tmp_path / "a.imageray")
    return project


def boundaries(result, places):
    return result.conversion.solved.solution.model.boundaries_under(np.array(places))


def test_it_is_of_version_3_and_the_api_lists_the_results_that_have_depths():
    with zipfile.ZipFile(VERSION_3) as archive:
        assert json.loads(archive.read("imageray.json"))["version"] == 3
    names = {name: list(results) for name, results in imageray.open_project(VERSION_3).items()}
    assert names == {
        "Hills": ["Fit"],
        "Wells": ["Found", "Typed"],
        "Field": [],
        "Graben": ["Fit"],
        "Grid": ["Base"],
    }


def test_every_result_opens_up_to_date_without_a_solve(project):
    assert (project.selected, project.warnings) == ((1, 1), ())
    solved = [(line, own) for line in project.lines for own in line.results if own.conversion]
    assert len(solved) == 5
    for line, result in solved:
        assert result.conversion.solved.is_of(with_traces(result.inputs or line.inputs))
        assert not stale_warnings(line, result)


def test_a_line_on_land_has_its_ground_and_nothing_above_it(project):
    inputs, (result,) = project.lines[0].inputs, project.lines[0].results
    assert (inputs.datum, inputs.land.replacement_velocity, inputs.land.picks_from) == (500, 2500, "floating")
    assert inputs.land.ground.elevation[[0, 7]] == pytest.approx([446.22, 538.77], abs=0.01)
    assert inputs.land.ground.floating[0] == pytest.approx(451.97, abs=0.01)
    assert (result.settings.above_ground, result.settings.tie_tops) == ("null", True)
    assert_allclose(values(result.conversion)[0, :5], [np.nan, np.nan, np.nan, 2004, 2016], rtol=0.01)
    assert_allclose(boundaries(result, [[600.0], [1500]]), [[718], [745]], atol=8)


def test_wells_with_no_velocities_keep_the_laws_and_wells_of_each_scenario(project):
    line = project.lines[1]
    found, typed = (line.in_scenario(own).inputs for own in line.results)
    assert (line.inputs.sources, line.inputs.image, line.inputs.geometry.spacing) == ((), None, 200)
    assert (found.top_law, found.horizons[0].zone_law) == (Law(None, 0.6), None)
    assert (typed.top_law, typed.horizons[0].zone_law) == (Law(2010, 0.6), Law(3000, 0.3))
    assert [[well.enabled for well in own.wells] for own in (found, typed)] == [[True, True], [True, False]]
    places = [[600.0], [2200]]
    for result in line.results:
        assert result.settings.method == "layer-cake"
        assert_allclose(boundaries(result, places), LINE.model.boundaries_under(np.array(places)), atol=6)
    assert not np.array_equal(*(values(own.conversion) for own in line.results))


def test_a_survey_with_no_depths_keeps_its_wells_polygon_and_trap(project):
    line = project.lines[2]
    (result,), (edge,) = line.results, line.inputs.fault_polygons
    assert (line.is_survey, result.conversion, result.settings.tie_tops) == (True, None, True)
    assert [well.name for well in line.inputs.wells] == ["W1", "W2", "W3"]
    assert (edge.name, edge.closed, edge.horizon) == ("Edge", False, "Lime")
    assert edge.map_xy.tolist() == [[1500, 0], [1550, 1600]]
    assert line.inputs.traps == (Trap("Nose", "Lime", crest=(3, 4), open_faults=("Edge",)),)


def test_a_faulted_line_keeps_its_throws_and_its_planned_well(project):
    inputs, (result,) = project.lines[3].inputs, project.lines[3].results
    (fault,), places = inputs.faults, np.array([[800.0], [4000]])
    assert (fault.name, fault.stick.tolist()) == ("Main", [0] * 6)
    assert result.conversion.solved.solution.model.throws is not None
    assert_allclose(boundaries(result, places), GRABEN.true_depths(places).T, atol=12)
    assert inputs.planned_wells == (PlannedWell("Deep", (41,), 25, 0.002),)
    targets = Result(result.conversion).prognosis()["horizons"]
    assert [own["depth"]["p50"] for own in targets] == pytest.approx([1070, 1470, 2070], abs=12)
    assert all(own["depth"]["p10"] - own["depth"]["p90"] > 15 for own in targets)


def test_a_grid_keeps_its_lines_ties_and_trap(project):
    inputs, result = project.lines[4].inputs, Result(project.lines[4].results[0].conversion)
    grid, (trap,) = inputs.grid, inputs.traps
    assert (grid.spacing, len(grid.ties.crossings), inputs.coordinate_system) == (200, 4, "EPSG:23031")
    assert [(own.name, bool(own.image), own.time_shift, len(own.horizons)) for own in grid.lines] == [
        ("N-1", True, None, 3),
        ("N-2", False, 0.002, 3),
        ("E-1", False, None, 3),
        ("E-2", False, None, 3),
    ]
    shifts = {"N-1": 0.006, "N-2": 0.002, "E-1": -0.003, "E-2": -0.005}
    assert grid.ties.shifts == pytest.approx(shifts, abs=3e-4)
    assert list(grid.ties.biases.values()) == pytest.approx([0.02, 0.01, -0.01, -0.02], abs=0.004)
    middle = [[1500.0, 1500]]
    truth = line_grids.earth().model.boundaries_under(np.array(middle))
    assert_allclose(boundaries(project.lines[4].results[0], middle), truth, atol=25)
    assert np.nanmax(result.line_image("N-1").values) > 0

    assert (trap.name, trap.contact, trap.thickness, trap.within.name) == ("Dome", 1050, 40, "Licence")
    assert result.closure(count=50)["volume_m3"]["p50"] == pytest.approx(5.2e7, rel=0.2)
