"""The public `convert`."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from imageray import formats
from imageray.conversion import pipeline
from imageray.conversion.area_traces import with_traces
from imageray.conversion.inputs import Inputs
from imageray.conversion.line_grid import LineGrid
from imageray.data.coordinates import checked_name
from imageray.data.horizons import Horizon, Law
from imageray.data.picks import Picks
from imageray.data.sections import Section
from imageray.data.surveys import Cube, SurveyPicks
from imageray.data.velocity_types import velocity_type_of
from imageray.data.wells import Well, WellChoices
from imageray.errors import ImageRayError
from imageray.formats.common.line_files import LineFiles
from imageray.formats.common.staging import AnyPath
from imageray.products.fault_inputs import FaultsArgument, with_fault_polygons, with_faults
from imageray.products.land_inputs import with_land
from imageray.products.line_inputs import (
    horizon_paths,
    is_read_into,
    read_grid,
    with_faults_gridded,
    with_grid,
    with_line_choices,
)
from imageray.products.well_inputs import Files, sources_from, with_wells
from imageray.products.zone_inputs import with_laws, with_markers, with_marks, with_zones
from imageray.progress import Listener, Progress
from imageray.results import LimitArgument, Result, check_section, limit_choice
from imageray.settings.land import LandChoices
from imageray.settings.methods import DEFAULT_SOLVER
from imageray.settings.settings import Settings
from imageray.settings.unused import check_land, check_tie, check_without_velocities


def convert(
    velocity: Section | Picks | Cube | SurveyPicks | LineGrid | None = None,
    *,
    image: Section | Cube | None = None,
    seabed: Horizon | AnyPath | None = None,
    boundaries: Sequence[Horizon | AnyPath] = (),
    markers: Sequence[Horizon | AnyPath] = (),
    water_velocity: float | None = None,
    zone_velocities: Mapping[str, float] | None = None,
    zone_laws: Mapping[str, tuple[float | None, float | None]] | None = None,
    smooth_horizons: Sequence[str] = (),
    truncating: Sequence[str] = (),
    faults: FaultsArgument = (),
    fault_polygons: Files = (),
    horizon_polygons: Mapping[str, Files] | None = None,
    wells: Well | AnyPath | Sequence[Well | AnyPath] = (),
    checkshots: Files = (),
    tops: Files = (),
    deviations: Files = (),
    seismic_datum: float | None = None,
    top_pairs: Mapping[str, str] | None = None,
    wells_off: Sequence[str] = (),
    tops_off: Sequence[tuple[str, str]] = (),
    well_unit: str | None = None,
    well_columns: Mapping[str, str] | None = None,
    tie_tops: bool = False,
    tie_distance: float | None = None,
    ground: AnyPath | None = None,
    replacement_velocity: float | None = None,
    picks_from: str | None = None,
    above_ground: str = Settings.above_ground,
    ground_unit: str | None = None,
    ground_columns: str | None = None,
    spacing: float | None = None,
    crossline_spacing: float | None = None,
    corners: str | None = None,
    position_unit: str | None = None,
    line_shifts: Mapping[str, float] | None = None,
    line_biases: Mapping[str, float] | None = None,
    grid_distance: float | None = None,
    coordinate_system: str | int | None = None,
    method: str = DEFAULT_SOLVER,
    velocity_type: str | None = None,
    pick_error: float = Settings.pick_error,
    dz: float | None = None,
    zmax: float | None = None,
    limit: LimitArgument = "auto",
    below_limit: str | None = None,
    output_unit: str | None = None,
    progress: Listener | None = None,
    **solver_options: float | str,
) -> Result:
    """Make a model of interval velocity in depth from time-migration velocity, from wells, or from both.

    Parameters
    ----------
    velocity : Section, Picks, Cube, SurveyPicks or LineGrid, optional
        Migration velocity in time. With none, the model comes from the wells and `zone_laws`, on the traces
        of the image, or else on traces that cover the horizons or the wells.
    image : Section or Cube, optional
        The time-migrated image. Picks take its traces, and a velocity with no spacing takes its spacing.
    seabed : Horizon, path or "auto", optional
        Above it is water.
    boundaries, markers : list of Horizon or path
        Time horizons, in any order. Velocity jumps at a boundary. Tops can tie either kind. On a grid of
        lines, these and the seabed may also be folders, or the names of horizons that were read with it.
    water_velocity : float, optional
        In m/s; by default 1500.
    zone_velocities : dict, optional
        Constant velocities in m/s, each by the name of the boundary above its zone, or "top".
    zone_laws : dict, optional
        (V0, k) in m/s and 1/s, by the same names. Z is below the seabed, the ground or the datum. Either
        may be None, to leave it to the wells.
    smooth_horizons : list of str
        Boundaries that are known to be smooth in depth, by name. "fit" removes their pull-ups and sags.
    truncating : list of str
        Boundaries that cut off those that they cross, by name. By default the deeper one does, as salt would.
    faults : Fault, path, or list of them
        Sticks in time, across which no boundary is smoothed.
    fault_polygons : path or list of paths
        The faults' gaps or traces on time maps. By default they are made from the sticks.
    horizon_polygons : dict, optional
        The same, by the name of the one horizon that they belong to.
    wells : Well, path, or list of them
        Wells, or files of well heads.
    checkshots, tops, deviations : path or list of paths
        Files that add to the wells of the same names.
    seismic_datum : float, optional
        The elevation of time 0, in metres above sea level. Wells need it unless there is a seabed.
    top_pairs : dict, optional
        The horizon of each top that has another name.
    wells_off : list of str
        Wells that the fit leaves out.
    tops_off : list of (str, str)
        Each well and top that the fit leaves out. "*" is every well.
    well_unit : {"m", "ft"}, optional
        The unit of lengths in well files that state none. By default it is that of the velocity.
    well_columns : dict, optional
        The columns of each kind of file, as in ``{"tops": "well,top,md:ft"}``.
    tie_tops : bool
        Bend horizons, maps and the depth image through every top that is switched on.
    tie_distance : float, optional
        The metres over which that correction fades. By default the wells' residuals decide.
    ground : path, "headers" or "wells", optional
        On land, its elevations and perhaps a floating datum: a table, a grid or a SEG-Y file, the trace
        headers of the image or the velocity, or the wells' own. It needs `seismic_datum`.
    replacement_velocity : float, optional
        In m/s, between the ground and the flat datum. A ground needs it.
    picks_from : {"datum", "floating", "ground"}, optional
        Where the times of the velocities start. Velocities with a ground need it.
    above_ground : {"replacement", "null"}
        What the model holds above the ground.
    ground_unit : {"m", "ft"}, optional
        The unit of elevations whose file states none.
    ground_columns : str, optional
        The columns of the ground's table in order, as in "x,y,elevation".
    spacing, crossline_spacing, corners, position_unit : optional
        As for `read`, to lay out the traces of an area that has no velocity and no image. On a grid of
        lines, `spacing` is the size of the area's bins.
    line_shifts, line_biases : dict, optional
        What lines of a grid are known to have too much of, by name or "*" for all: one-way seconds, and a
        fraction of velocity. 0 holds a line as it is. By default the crossings and the wells decide.
    grid_distance : float, optional
        How many metres from the lines to grid horizons. By default it is enough to fill the gaps.
    coordinate_system : str or int, optional
        A name or an EPSG code for exports to state. By default it is the one that the files state.
    method : str
        The solver, such as "fit", "layer-cake" or "dix".
    velocity_type : {"rms", "stacking", "dix"}, optional
        By default it is what `read` was told or found, or else "rms".
    pick_error : float
        How far the input may be wrong, in percent.
    dz, zmax : float, optional
        The step and the end of the depth grid, in metres.
    limit : {"auto", "none"}, float or sequence
        The stable limit: a depth in metres, or nodes. A node is (distance, depth) in metres on a line, and
        (inline, crossline, depth) on a survey.
    below_limit : {"keep", "dix", "hold", "null"}, optional
        What lies below the limit; by default "keep" for "fit", and "dix" for the other methods.
    output_unit : {"m", "ft"}, optional
        The unit of files and of the report. Arguments and arrays are always in metres.
    progress : callable, optional
        Called with the fraction done and a text. It may raise `Cancelled`.
    **solver_options
        The method's own options, with lengths in metres, velocities in m/s and angles in degrees.
    """
    if not isinstance(velocity, Picks | SurveyPicks | LineGrid | None):
        check_section(velocity)
    if image is not None:
        check_section(image)
    lists = {"boundaries": boundaries, "markers": markers}
    for name, horizons in (lists | {"smooth_horizons": smooth_horizons, "truncating": truncating}).items():
        if isinstance(horizons, str | Path | Horizon):
            raise TypeError(f"{name} is a list of horizons or files, even if there is only one")
    whole = Progress(progress)
    if isinstance(velocity, LineGrid):
        if image is not None:
            raise ImageRayError("Each line of a grid has its own image. Give them to read_lines.", "image")
        grid, paths = velocity, horizon_paths([seabed, *boundaries, *markers])
        if paths := tuple(path for path in paths if not is_read_into(grid, path)):
            grid = read_grid(LineFiles(horizons=paths), grid, whole.part(0, 0))
        grid = with_line_choices(grid, line_shifts, line_biases, grid_distance, spacing)
        inputs = with_grid(Inputs(), grid, seabed, boundaries, markers, whole.part(0, 0.02))
        seabed, boundaries, markers, spacing = None, (), (), None
    else:
        of_grid = {"line_shifts": line_shifts, "line_biases": line_biases, "grid_distance": grid_distance}
        for unused in (name for name, value in of_grid.items() if value is not None):
            raise ImageRayError(f"{unused} is for a grid of 2D lines. Read one with read_lines.", unused)
        inputs = Inputs.of(None if velocity is None else pipeline.as_velocity(velocity), image)
    settings = Settings(
        method=method,
        velocity_type=velocity_type or velocity_type_of(inputs.source),
        pick_error=pick_error,
        output_unit=output_unit,
        dz=dz,
        zmax=zmax,
        limit=limit_choice(limit),
        below_limit=below_limit,
        options=solver_options,
        tie_tops=bool(tie_tops),
        tie_distance=tie_distance,
        above_ground=above_ground,
    )
    land = LandChoices(ground, replacement_velocity, picks_from, ground_unit, ground_columns)
    check_land(land, above_ground, inputs.source is not None)
    check_tie(tie_tops, tie_distance)
    if inputs.source is None:
        check_without_velocities(settings)
    inputs = replace(inputs, coordinate_system=checked_name(coordinate_system or ""))
    layout = formats.ReadOptions(
        spacing=spacing, crossline_spacing=crossline_spacing, corners=corners, position_unit=position_unit
    )
    if inputs.geometry is not None and (option := next(iter(layout.overrides), None)):
        raise ImageRayError(
            f"The traces are those of {inputs.name}. Give {option} to read, not to convert.", option
        )
    inputs = with_zones(inputs, seabed, boundaries, water_velocity, zone_velocities, whole.part(0.02, 0.02))
    inputs = with_marks(with_markers(inputs, markers, whole.part(0.02, 0.02)), smooth_horizons, truncating)
    inputs = with_laws(inputs, {name: _law(name, pair) for name, pair in (zone_laws or {}).items()})
    given = [wells] if isinstance(wells, Well | str | PathLike) else list(wells)
    values = tuple(well for well in given if isinstance(well, Well))
    heads = [path for path in given if not isinstance(path, Well)]
    files = {"wells": heads, "checkshots": checkshots, "tops": tops, "deviations": deviations}
    if isinstance(wells_off, str) or any(isinstance(pair, str) for pair in tops_off):
        raise TypeError("wells_off is a list of names, and tops_off a list of (well, top), even of one")
    sources = sources_from(files, well_columns or {}, well_unit)
    pairs = tuple((top_pairs or {}).items())
    choices = WellChoices(sources, seismic_datum, pairs, tuple(wells_off), tuple(tops_off), values)
    layout = replace(layout, well_unit=well_unit)
    inputs = with_traces(with_wells(with_traces(inputs, layout), choices, whole.part(0.02, 0.03)), layout)
    inputs = with_land(inputs, land, whole.part(0.03, 0.03))
    polygons = [*{None: fault_polygons}.items(), *(horizon_polygons or {}).items()]
    inputs = with_fault_polygons(
        with_faults(inputs, faults, whole.part(0.03, 0.03)),
        [
            (name, file)
            for name, own in polygons
            for file in ([own] if isinstance(own, str | PathLike) else own)
        ],
        whole.part(0.03, 0.03),
    )
    inputs = with_faults_gridded(inputs, whole.part(0.03, 0.03))
    settings = pipeline.with_placed_limit(settings, inputs)
    conversion = pipeline.convert(inputs, settings, progress=whole.part(0.03, 0.9, "Converting"))
    return Result(conversion.prepare(whole.part(0.9, 1)))


def _law(name: str, pair: object) -> Law:
    if isinstance(pair, str) or not (isinstance(pair, Collection) and len(pair) == 2):
        raise TypeError(f"the law of {name!r} is a pair (V0, k), of which either may be None")
    return Law(*pair)
