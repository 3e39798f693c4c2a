"""From an area's inputs to the `Problem` that a solver is given."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from imageray.conversion.horizon_domain import check_is_time
from imageray.conversion.inputs import Inputs
from imageray.conversion.on_land import terrain_of
from imageray.conversion.record import own_traces, record_end
from imageray.conversion.solved import image_traces
from imageray.data.checks import check_time_velocities
from imageray.data.lines import Line
from imageray.data.strays import stray_warnings
from imageray.data.surveys import Survey
from imageray.errors import ImageRayError, NoVelocityError
from imageray.formats.common.values import counted
from imageray.geometry.fault_network import NO_FAULTS, FaultNetwork
from imageray.geometry.placement import place, place_on
from imageray.numerics.grids import Axis, Grid, Lateral
from imageray.problem.area import Area
from imageray.problem.cake import first_velocity
from imageray.problem.dips import Dips, dips_of_horizons, dips_of_image
from imageray.problem.dix import falling_moveout_warnings, invert_dix
from imageray.problem.observed import Observed
from imageray.problem.problem import Problem
from imageray.problem.statics import as_picked, from_datum, interval_from_datum
from imageray.problem.thinning import observe, on_one_grid, working_grid
from imageray.problem.wells import horizon_times, usable_levels, with_levels
from imageray.problem.zones import check_zoning, one_zone, surface_nodes, time_zones
from imageray.progress import SILENT, Progress
from imageray.settings.detail import Detail
from imageray.settings.methods import SOLVERS, Solver
from imageray.settings.settings import Settings

_NOTHING_TO_GO_ON = (
    "Nothing gives a velocity. Add seismic velocities, or wells with checkshots or with tops that match a "
    "horizon, or type V0 and k for each zone."
)
_NO_DIPS = (
    "Stacking velocities rise with dip, and none was measured, so the beds are taken to be level. "
    "Add boundaries, or give the picks with their image."
)
_NOT_FOR_STACKING = (
    "The stacking velocities are taken as migration velocities. Only fit, with an aperture, allows for dip."
)


def pose(
    inputs: Inputs,
    settings: Settings,
    progress: Progress = SILENT,
    glimpse: Callable[[Line | Survey, Observed | Grid], None] = lambda geometry, velocity: None,
) -> tuple[Line | Survey, Problem, tuple[str, ...]]:
    """The output traces, the problem on them, and warnings about what was mended or left out.

    `glimpse` is given the traces and the first velocities as soon as there are any.
    """
    solver, first = SOLVERS[settings.method], inputs.source
    if solver.needs_velocities and not inputs.sources:
        raise ImageRayError(
            f"{solver.title} converts seismic velocities, and there are none. Add them, or use fit or "
            "layer-cake, which can work from wells.",
            "method",
        )
    if solver.uses_zones and inputs.zoning:
        check_zoning(inputs.zoning, bool(inputs.sources))
    geometry, sources, (lateral, time), told = _sources_of(inputs, settings)
    terrain, about_land = terrain_of(inputs, settings, geometry, lateral)
    if terrain and inputs.land and sources:
        given, is_from_datum = sources, inputs.land.picks_from == "datum"
        sources = on_one_grid([from_datum(source, terrain, is_from_datum) for source in given])
        time = sources[0].down
        about_land += _about_statics(given, sources, None if solver.uses_zones or is_from_datum else solver)
    told += about_land
    if sources:
        glimpse(geometry, sources[0])
    detail, control = Detail(settings.pick_error / 100, len(lateral)), inputs.control
    horizons, levels, about_wells = {}, None, tuple[str, ...]()
    faults = FaultNetwork.of_zoning(inputs.zoning, geometry, first) if solver.uses_zones else NO_FAULTS
    told += faults.warnings
    if solver.uses_wells and control:
        placing = progress.part(0, 0, "Placing the wells")
        horizons = horizon_times(control, geometry, first, surface_nodes(lateral), time.end, faults)
        levels, about_wells = usable_levels(control, geometry, horizons, placing)
    unit, dix, zones = settings.output_unit or inputs.length_unit, None, None
    if sources:
        pooled, inverting = Observed.pooled(sources), progress.part(0, 1, "Inverting for Dix velocity")
        dix = invert_dix(as_picked(pooled, terrain) if terrain else pooled, detail, inverting)
        dix = interval_from_datum(dix, terrain, time) if terrain else dix
        for horizon in inputs.horizons:
            check_is_time(horizon, inputs, geometry, dix, unit)
    if solver.uses_zones and inputs.zoning:
        gridding = progress.part(1, 1, "Gridding the boundaries")
        known = [own.picks for own in horizons.values()]
        zones = time_zones(inputs.zoning, lateral, time, geometry, first, gridding, faults, known)
        zones, told = zones.with_a_law(), told + inputs.zoning.warnings + zones.warnings
    if solver.uses_zones and terrain:
        zones = (zones or one_zone(lateral)).under(terrain)
        terrain = zones.terrain
    area = Area.of(dix or first_velocity(zones or one_zone(lateral), levels, lateral, time))
    area = replace(
        area, zones=zones, horizons=horizons, name_near=geometry.name_near, terrain=terrain, faults=faults
    )
    area = with_levels(area, control, levels, about_wells, "the seismic" if sources else "the rest")
    if not (sources or area.levels or (zones and zones.is_typed)):
        raise NoVelocityError(" ".join([_NOTHING_TO_GO_ON, *area.well_warnings]), "velocity")
    if not sources:
        glimpse(geometry, area.velocity)
    problem = Problem(
        area, sources, detail.pick_error, settings.options, unit, settings.velocity_type == "stacking"
    )
    if solver.uses_dips and sources and not problem.aperture.is_zero:
        measuring, dips = progress.part(1, 1, "Measuring the dip"), Dips()
        if inputs.image and image_traces(inputs):
            dips = dips_of_image(inputs.image.content, geometry, area.velocity, measuring)
        # Boundaries give too rough a dip to improve migration velocities, but stacking ones need it.
        if not dips and area.zones and problem.is_stacking:
            dips = dips_of_horizons(area.zones.nodes, area.zones.healed_times, lateral, time.end)
        told += (_NO_DIPS,) * (problem.is_stacking and not dips)
        problem = replace(problem, area=replace(area, dips=dips))
    elif problem.is_stacking and sources:
        told += (_NOT_FOR_STACKING,)
    return geometry, problem, told + area.well_warnings


def _about_statics(
    given: Sequence[Observed], moved: Sequence[Observed], flat: Solver | None
) -> tuple[str, ...]:
    """`flat` is a solver that knows only the flat datum, if the picks were moved there for one."""
    told = []
    if flat:
        told.append(
            f"{flat.title} cannot start from the ground, so the velocities were shifted to the flat datum "
            "with the replacement velocity. Fit starts from the ground."
        )
    before, after = (
        sum(np.isfinite(own.time).sum() for own in each if not own.dense) for each in (given, moved)
    )
    if lost := int(before - after):
        told.append(
            f"{counted(lost, 'velocity pick')} at or above the surface or the flat datum could not be used."
        )
    return tuple(told)


def _sources_of(
    inputs: Inputs, settings: Settings
) -> tuple[Line | Survey, tuple[Observed, ...], tuple[Lateral, Axis], tuple[str, ...]]:
    """The traces, which the first source gives if there is one; the sources on them; the working grid."""
    if not inputs.sources:
        geometry, made = own_traces(inputs), None if inputs.image else inputs.traces
        return (
            geometry,
            (),
            working_grid(geometry, record_end(inputs), settings),
            made.warnings if made else (),
        )
    velocities = [source.in_use for source in inputs.sources]
    for velocity in velocities:
        check_time_velocities(velocity)
    placements = [place(velocities[0], image_traces(inputs))]
    geometry, sources, told = placements[0].geometry, [], tuple[str, ...]()
    placements += [place_on(velocity, geometry) for velocity in velocities[1:]]
    for velocity, placement in zip(velocities, placements, strict=True):
        sources.append(observe(velocity, placement, settings))
        told += velocity.warnings + stray_warnings(velocity) + placement.warnings
        told += falling_moveout_warnings(sources[-1], geometry)
    gridded = on_one_grid(sources)
    return geometry, gridded, (gridded[0].lateral, gridded[0].down), told
