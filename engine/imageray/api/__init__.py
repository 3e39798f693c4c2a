"""The public functions. Values are in metres, metres per second and one-way seconds."""

from imageray.api.converting import convert
from imageray.api.depth_models import forward, migrate
from imageray.api.files import open_project, read, read_faults, read_horizon, read_lines, read_wells, write
from imageray.api.making import make_fault, make_horizon, make_section, make_well
from imageray.conversion.line_grid import LineGrid
from imageray.data.faults import Fault
from imageray.data.horizons import Horizon
from imageray.data.picks import Picks
from imageray.data.sections import Section
from imageray.data.surveys import Cube, SurveyPicks
from imageray.data.wells import Well
from imageray.errors import ImageRayError
from imageray.migration.outcome import Migration
from imageray.progress import Listener
from imageray.results import Result

__all__ = [
    "Cube",
    "Fault",
    "Horizon",
    "ImageRayError",
    "LineGrid",
    "Listener",
    "Migration",
    "Picks",
    "Result",
    "Section",
    "SurveyPicks",
    "Well",
    "convert",
    "forward",
    "make_fault",
    "make_horizon",
    "make_section",
    "make_well",
    "migrate",
    "open_project",
    "read",
    "read_faults",
    "read_horizon",
    "read_lines",
    "read_wells",
    "write",
]
