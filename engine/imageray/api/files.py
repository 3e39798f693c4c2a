"""The public functions that read and write files."""

from collections.abc import Container, Mapping
from dataclasses import replace
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any, cast

from imageray import formats, projects
from imageray.conversion.line_grid import LineGrid
from imageray.data.faults import Fault
from imageray.data.geometry import geometry_of
from imageray.data.horizons import Horizon
from imageray.data.lines import Line
from imageray.data.map_grids import DepthMap
from imageray.data.picks import Picks
from imageray.data.recorded import Gathers
from imageray.data.sections import Section
from imageray.data.streams import Stream
from imageray.data.surveys import Cube, Survey, SurveyPicks
from imageray.data.wells import Well, checked_elevation
from imageray.errors import ImageRayError
from imageray.formats.common.line_files import LineFiles
from imageray.formats.common.options import OPTIONS
from imageray.formats.common.staging import AnyPath, write_all
from imageray.formats.faults import sticks
from imageray.formats.horizons import files as horizon_files
from imageray.formats.horizons.map_writers import write_map
from imageray.formats.segy.gathers_writer import write_gathers
from imageray.formats.writing import write_section
from imageray.products.line_inputs import (
    read_grid,
)
from imageray.products.well_inputs import Files, sources_from, with_files
from imageray.progress import Listener, Progress
from imageray.projects.staleness import stale_warnings
from imageray.results import Result, check_section
from imageray.units import Domain


def read(
    path: AnyPath,
    *,
    kind: str | None = None,
    domain: str | None = None,
    velocity_type: str | None = None,
    velocity_unit: str | None = None,
    time_unit: str | None = None,
    columns: str | None = None,
    spacing: float | None = None,
    crossline_spacing: float | None = None,
    grid: tuple[int, int] | None = None,
    corners: str | None = None,
    interval: float | None = None,
    start: float | None = None,
    sample_format: str | None = None,
    byte_order: str | None = None,
    cdp_byte: int | None = None,
    inline_byte: int | None = None,
    crossline_byte: int | None = None,
    x_byte: int | None = None,
    y_byte: int | None = None,
    position_unit: str | None = None,
    shape: tuple[int, int] | None = None,
    whole_traces: bool = False,
    line: str | None = None,
    progress: Listener | None = None,
) -> Section | Picks | Cube | SurveyPicks:
    """Read a line, a cube or a file of picks. Each option overrides what the file says.

    Parameters
    ----------
    path : path
        SEG-Y, Seismic Unix, RSF, NumPy, a raw grid, or text of picks.
    kind : {"velocity", "image"}, optional
        What the file holds.
    domain : {"time", "depth"}, optional
        What its vertical axis measures.
    velocity_type : {"rms", "stacking", "dix", "average"}, optional
        "rms" is migration velocity, and "stacking" was picked before migration.
        "dix" is interval velocity in time. `convert` follows this.
    velocity_unit : {"m/s", "km/s", "ft/s"}, optional
    time_unit : {"ms", "s"}, optional
        The unit of the two-way times of picks.
    columns : str, optional
        A table's columns in order, as in "skip,cdp,velocity,time".
    spacing, crossline_spacing : float, optional
        Metres between traces, or per CDP number for picks. On a survey, they are the metres between inlines
        and between crosslines, and `spacing` alone stands for both.
    grid : (int, int), optional
        How many inlines and crosslines a survey has, for picks by CDP number.
    corners : str, optional
        Three bins as "inline:crossline:x:y", with commas between them, to put picks on the map.
    interval, start : float, optional
        The sample interval and the first sample. They stand in for header fields, so they are in the file's
        own unit: two-way milliseconds, or its depth unit.
    sample_format : str, optional
        A name such as "ibm", "ieee" or "int16".
    byte_order : {"big", "little"}, optional
    cdp_byte, inline_byte, crossline_byte, x_byte, y_byte : int, optional
        Where each field starts in a trace header, counting from 1.
    position_unit : {"m", "ft", "degrees", "arcsec"}, optional
        The unit of X and Y.
    shape : (int, int), optional
        The traces and samples of a raw grid.
    whole_traces : bool
        Accept a file that is cut short, or whose traces vary in length.
    line : str, optional
        Which of a file's lines to read. "all" takes them as the inlines of a survey; for lines that cross,
        use `read_lines`.
    progress : callable, optional
        Called with the fraction done and a text. It may raise `Cancelled`.

    Returns
    -------
    Section, Picks, Cube or SurveyPicks
        Whatever was guessed or repaired is in its `warnings`. An image cube stays in its file.
    """
    given = locals()
    options = formats.ReadOptions(**{name: given[name] for name in OPTIONS})
    return formats.read(path, options, Progress(progress))


def read_lines(
    paths: Files = (),
    *,
    images: Files = (),
    horizons: Files = (),
    navigation: Files = (),
    add_to: LineGrid | None = None,
    progress: Listener | None = None,
    **read_options: Any,
) -> LineGrid:
    """Read a grid of 2D lines, for `convert` to make one model of.

    Parameters
    ----------
    paths : path or list of paths
        Files or folders of velocities, images, horizons and navigation, which are told apart by their
        contents. Lines are matched by the names in them, or by the files' own. One 3D velocity may join them.
    images, horizons, navigation : path or list of paths
        Files or folders that are known to hold these. Navigation is a table, UKOOA P1/90 or SEG-P1.
    add_to : LineGrid, optional
        A grid that was read before. The result has its lines too.
    progress : callable, optional
        Called with the fraction done and a text. It may raise `Cancelled`.
    **read_options
        The options of `read`, for the velocities. Those of other files start with ``image_``, ``horizon_``
        or ``navigation_``, as in ``navigation_columns="line,shotpoint,x,y"``.

    Returns
    -------
    LineGrid
        Every file, line or row that was left unused is named in its `warnings`.
    """
    given = {kind: dict[str, Any]() for kind in ("velocity", "image", "horizon", "navigation")}
    for name, value in read_options.items():
        kind, _, option = name.partition("_")
        kind, option = ("velocity", name) if name in OPTIONS or kind not in given else (kind, option)
        if option not in OPTIONS or option == "kind":
            raise TypeError(f"{name!r} is not an option of read_lines")
        given[kind][option] = value
    of_velocities, of_images, of_horizons, of_navigation = (
        formats.ReadOptions(kind, **own) for kind, own in given.items()
    )
    files = LineFiles(
        _paths(paths),
        _paths(images),
        _paths(horizons),
        _paths(navigation),
        of_velocities,
        of_images,
        of_horizons,
        of_navigation,
    )
    return read_grid(files, add_to, Progress(progress))


def _paths(given: Files) -> tuple[Path, ...]:
    return tuple(map(Path, [given] if isinstance(given, str | PathLike) else given))


def read_horizon(
    path: AnyPath,
    *,
    on: Section | Picks | Cube | SurveyPicks | None = None,
    name: str | None = None,
    columns: str | None = None,
    time_unit: str | None = None,
    position_unit: str | None = None,
    domain: str | None = None,
    line: str | None = None,
    progress: Listener | None = None,
) -> Horizon:
    """Read a time horizon, which is named by the file's stem.

    Parameters
    ----------
    path : path
        A table, an interpretation system's export, or a ZMAP+, IRAP or CPS-3 grid.
    on : Section, Picks, Cube or SurveyPicks, optional
        The data that it belongs to. X and Y in a stated unit are put into the map unit of these.
    name : str, optional
        Which of several horizons in the file to read.
    columns : str, optional
        A table's columns in order, as in "horizon,x,y,skip,time".
    time_unit, position_unit, domain, line : str, optional
        As for `read`.
    progress : callable, optional
        Called with the fraction done and a text. It may raise `Cancelled`.
    """
    options = _interpretation_options("horizon", columns, time_unit, position_unit, domain, line)
    return horizon_files.read_horizon(*_source_and_traces(path, name, on), Progress(progress), options)


def read_faults(
    path: AnyPath,
    *,
    on: Section | Picks | Cube | SurveyPicks | None = None,
    name: str | None = None,
    columns: str | None = None,
    time_unit: str | None = None,
    position_unit: str | None = None,
    domain: str | None = None,
    line: str | None = None,
    progress: Listener | None = None,
) -> tuple[Fault, ...]:
    """Read fault sticks in time.

    Parameters
    ----------
    path : path
        A table, or a Charisma, OpendTect, Kingdom or IESX export.
    on : Section, Picks, Cube or SurveyPicks, optional
        The data that they belong to. X and Y in a stated unit are put into the map unit of these.
    name : str, optional
        The only fault to read.
    columns : str, optional
        A table's columns in order, as in "fault,stick,x,y,time".
    time_unit, position_unit, domain, line : str, optional
        As for `read`. A file that does not say that it is in time needs `time_unit`.
    progress : callable, optional
        Called with the fraction done and a text. It may raise `Cancelled`.
    """
    options = _interpretation_options("faults", columns, time_unit, position_unit, domain, line)
    return sticks.read_faults(*_source_and_traces(path, name, on), Progress(progress), options)


def _interpretation_options(
    kind: str,
    columns: str | None,
    time_unit: str | None,
    position_unit: str | None,
    domain: str | None,
    line: str | None,
) -> formats.ReadOptions:
    return formats.ReadOptions(
        kind,
        columns=columns,
        time_unit=time_unit,
        position_unit=position_unit,
        domain=cast("Domain | None", domain),
        line=line,
    )


def _source_and_traces(
    path: AnyPath, name: str | None, on: Section | Picks | Cube | SurveyPicks | None
) -> tuple[AnyPath, Line | Survey | None]:
    """FILE#NAME chooses one of several in a file."""
    return path if name is None else f"{Path(path)}#{name}", None if on is None else geometry_of(on)


def read_wells(
    wells: Files = (),
    *,
    on: Section | Picks | Cube | SurveyPicks | None = None,
    checkshots: Files = (),
    tops: Files = (),
    deviations: Files = (),
    seismic_datum: float | None = None,
    well_unit: str | None = None,
    well_columns: Mapping[str, str] | None = None,
    progress: Listener | None = None,
) -> tuple[Well, ...]:
    """Read wells, and match the rows of all their files by name.

    Parameters
    ----------
    wells, checkshots, tops, deviations : path or list of paths
        Files of well heads, checkshots, tops and deviation surveys.
    on : Section, Picks, Cube or SurveyPicks, optional
        The data that the wells belong to, whose map unit and bins they take. Give the image if only that has
        map positions, and nothing if there are no seismic data.
    seismic_datum : float, optional
        The elevation of time 0, in metres above sea level. It is needed for depths below that datum.
    well_unit : {"m", "ft"}, optional
        The unit of lengths in well files that state none. By default it is that of the velocity.
    well_columns : dict, optional
        The columns of each kind of file, as in ``{"tops": "well,top,md:ft"}``.
    progress : callable, optional
        Called with the fraction done and a text. It may raise `Cancelled`.

    Returns
    -------
    tuple of Well
        Whatever was guessed or left out is in each well's `warnings`.
    """
    files = {"wells": wells, "checkshots": checkshots, "tops": tops, "deviations": deviations}
    if not (sources := sources_from(files, well_columns or {}, well_unit)):
        raise ImageRayError("Give a file of well heads, checkshots, tops or deviation surveys.", "wells")
    datum = None if seismic_datum is None else checked_elevation(seismic_datum, "seismic_datum")
    geometry, unit = (None, "m") if on is None else (geometry_of(on), on.length_unit)
    return with_files((), sources, geometry, unit, datum, Progress(progress))


def open_project(path: AnyPath, *, progress: Listener | None = None) -> dict[str, dict[str, Result]]:
    """Open the results of a saved project, without solving again.

    Parameters
    ----------
    path : path
        An .imageray file.
    progress : callable, optional
        Called with the fraction done and a text. It may raise `Cancelled`.

    Returns
    -------
    dict
        ``project[line][result]`` is a `Result`, by the names that the window shows. A name that recurs gains
        a number, as in "Fit (2)". Its `warnings` say if it was saved out of date. One that was saved
        before it had any depths is left out.
    """
    project, lines = projects.load_project(path, Progress(progress)), dict[str, dict[str, Result]]()
    for line in project.lines:
        results = lines[_unused(line.name, lines)] = dict[str, Result]()
        for saved in line.results:
            if saved.conversion is not None:
                notes = project.warnings + stale_warnings(line, saved)
                results[_unused(saved.name, results)] = Result(saved.conversion, notes)
    return lines


def _unused(name: str, taken: Container[str]) -> str:
    choices = (f"{name} ({number})" if number > 1 else name for number in count(1))
    return next(choice for choice in choices if choice not in taken)


def write(
    path: AnyPath,
    data: Section | Cube | Gathers | DepthMap,
    *,
    output_unit: str | None = None,
    progress: Listener | None = None,
) -> tuple[str, ...]:
    """Write a file, whole or not at all.

    Parameters
    ----------
    path : path
        Its suffix names the format.
    data : Section, Cube, gathers or a map
    output_unit : {"m", "ft"}, optional
        By default it is the data's own `length_unit`.
    progress : callable, optional
        Called with the fraction done and a text. It may raise `Cancelled`.

    Returns
    -------
    tuple of str
        Warnings about anything in the file that other programs may misread.
    """
    if isinstance(data, DepthMap):
        made, target = replace(data, length_unit=output_unit or data.length_unit), Path(path)
        return write_all([(target, lambda file: write_map(file, target, made, Progress(progress)))])
    if isinstance(data, Gathers):
        gathers, target = replace(data, length_unit=output_unit or data.length_unit), Path(path)
        return write_all([(target, lambda file: write_gathers(file, target, gathers, Progress(progress)))])
    check_section(data)
    target, outgoing = Path(path), data if isinstance(data, Section) else Stream.of(data)
    outgoing = replace(outgoing, length_unit=outgoing.length_unit if output_unit is None else output_unit)
    return write_all([(target, lambda file: write_section(file, target, outgoing, Progress(progress)))])
