"""A project with what version 3 added: scenarios, prospects, land, faults, no velocities and a grid.

Run as a script, this writes the project to the path given. That is how the fixture was made, once.
"""

import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import line_grids
from area_project_files import LINE, land_line, wells_survey
from faulted_areas import box, trace
from faulted_earths import half_graben
from imageray.conversion.area_traces import with_traces
from imageray.conversion.inputs import Inputs
from imageray.conversion.line_assembly import with_lines
from imageray.conversion.pipeline import convert
from imageray.data.horizons import Law
from imageray.data.prospects import PlannedWell, Trap
from imageray.formats.common.options import ReadOptions
from imageray.products.zone_inputs import with_laws
from imageray.projects import Project, SavedLine, SavedResult, save_project
from imageray.settings.settings import Settings

VERSION_3 = Path(__file__).parent / "engine" / "projects" / "version-3.imageray"
GRABEN = half_graben((5000.0,), 100.0)


def wells_line():
    """Each scenario has its own laws and wells."""
    land = land_line().inputs
    given = Inputs(horizons=land.horizons, wells=land.wells, datum=LINE.datum, land=LINE.land())
    inputs = with_traces(given, ReadOptions(spacing=200))
    found = with_laws(inputs, {"top": Law(None, 0.6)})
    typed = with_laws(inputs, {"top": Law(2010, 0.6), "Lime": Law(3000, 0.3)})
    typed = replace(typed, wells=(typed.wells[0], replace(typed.wells[1], enabled=False)))
    settings = Settings("layer-cake", dz=20, zmax=1200)
    results = (
        SavedResult("Found", settings, convert(found, settings)),
        SavedResult("Typed", settings, convert(typed, settings), typed),
    )
    return SavedLine("Wells", found, results)


def survey_with_no_depths():
    edge = replace(trace("Edge", (1500, 0), (1550, 1600)), horizon="Lime")
    trap = Trap("Nose", "Lime", crest=(3.0, 4.0), open_faults=("Edge",))
    inputs = replace(wells_survey().inputs, fault_polygons=(edge,), traps=(trap,))
    return SavedLine("Field", inputs, (SavedResult("Base", Settings(tie_tops=True), None),))


def faulted_line():
    inputs = replace(GRABEN.inputs([800]), planned_wells=(PlannedWell("Deep", (41.0,), 25.0, 0.002),))
    settings = Settings(dz=20, zmax=2400, options={"smoothness": 3000.0, "knot_spacing": 1000.0})
    return SavedLine("Graben", inputs, (SavedResult("Fit", settings, convert(inputs, settings)),))


def grid_with_a_trap():
    """One line keeps its image, and one has its shift held."""
    inputs, (first, second, *rest) = line_grids.inputs(), line_grids.inputs().grid.lines
    lines = first, replace(second, image=None, time_shift=0.002), *(replace(own, image=None) for own in rest)
    trap = Trap(
        "Dome", "Reservoir", contact=1050.0, within=box("Licence", 500, 500, 2500, 2500), thickness=40.0
    )
    inputs = replace(inputs, traps=(trap,), coordinate_system="EPSG:23031")
    inputs = with_lines(inputs, replace(inputs.grid, lines=lines, spacing=200.0))
    return line_grids.saved_line(
        convert(inputs, Settings(dz=20, zmax=1400, options={"knot_spacing": 1000.0}))
    )


def deflate(path):
    """To keep the fixture small. Its members stay as they were written."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 9)


if __name__ == "__main__":
    lines = land_line(), wells_line(), survey_with_no_depths(), faulted_line(), grid_with_a_trap()
    save_project(sys.argv[1], Project(lines, (1, 1)))
    deflate(sys.argv[1])
