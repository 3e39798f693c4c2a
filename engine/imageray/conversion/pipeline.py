"""The whole job: input, Dix, solver, rays, limit. Every way into the program runs this."""

from dataclasses import replace
from time import perf_counter

import numpy as np

from imageray.conversion.conversion import Conversion
from imageray.conversion.inputs import Inputs
from imageray.conversion.posing import pose
from imageray.conversion.previews import Preview, first_sketch, sketch
from imageray.conversion.record import own_traces
from imageray.conversion.solved import Solved, image_traces, land_of
from imageray.conversion.suggested_limit import suggest_limit, within_wells
from imageray.data.geometry import geometry_of
from imageray.data.lines import Line
from imageray.data.picks import Picks
from imageray.data.sections import Section
from imageray.data.surveys import Cube, Survey, SurveyPicks, Volume
from imageray.errors import ImageRayError
from imageray.geometry.limit_nodes import carried_nodes, check_nodes, placed_limit, renumbered_nodes
from imageray.geometry.line_matching import distance_of_cdp
from imageray.geometry.placement import place
from imageray.geometry.transects import Cut, Transect
from imageray.numerics.grids import Grid
from imageray.numerics.kernels import one_blas_thread
from imageray.numerics.threads import keeping_threads
from imageray.problem.observed import Observed
from imageray.problem.ray_axes import fan_axes
from imageray.progress import SILENT, Progress
from imageray.rays.fans import trace_rays
from imageray.settings.methods import SOLVERS
from imageray.settings.settings import LimitChoice, Settings
from imageray.solvers.loading import load_solver


def convert(
    inputs: Inputs,
    settings: Settings,
    previous: Conversion | None = None,
    progress: Progress = SILENT,
    preview: Preview | None = None,
    cut: Cut | None = None,
    responsive: bool = False,
) -> Conversion:
    """Convert the velocity, reusing the solve of `previous` if it still applies.

    A limit drawn on `previous` stays in its place if the traces change. `preview` is given a coarse picture
    of the model, on a survey's `cut`, at first and whenever an iterating solver improves it. If
    `responsive`, the fit keeps what `previews.stepped_model` needs.
    """
    check_image(inputs.source, inputs.image.content if inputs.image else None)
    check_nodes(settings.limit, 1 + inputs.is_survey)
    if previous and previous.solved.is_of(inputs) and previous.settings.needs_same_solve(settings):
        return previous.with_inputs(inputs).revised(settings)
    solved = _solve(inputs, settings, progress, preview, cut, responsive, previous is None)
    if previous:
        settings = replace(settings, limit=_kept_in_place(settings.limit, previous.solved, solved))
    return Conversion(inputs, settings, solved)


def as_velocity(data: Section | Picks | SurveyPicks | Cube) -> Section | Picks | SurveyPicks | Volume:
    if not isinstance(data, Section | Picks | SurveyPicks | Volume):
        raise ImageRayError(f"{data.name} is not a velocity that was read whole. Read it as one.", "kind")
    return data


def check_image(
    velocity: Section | Picks | SurveyPicks | Volume | None, image: Section | Cube | None
) -> None:
    """Refuse a cube with a line's velocity, and a section with a survey's."""
    if image is None or velocity is None or type(geometry_of(image)) is type(geometry_of(velocity)):
        return
    name = velocity.name or "the velocity"
    if velocity.dimensions == 2:
        message = f"is a 2D line, but {name} is a survey. Give the survey's image cube."
    else:
        remedy = "the grid of its CDP numbers" if isinstance(velocity, Picks) else "the survey's velocity"
        message = f"is a cube, but {name} was read as a 2D line. Give the line's image, or {remedy}."
    raise ImageRayError(f"{image.name} {message}", "image")


def output_traces(inputs: Inputs) -> Line | Survey:
    """The traces that a conversion of these inputs will have."""
    if (source := inputs.source) is None:
        return own_traces(inputs)
    check_image(source, inputs.image.content if inputs.image else None)
    return place(source, image_traces(inputs)).geometry


def with_placed_limit(settings: Settings, inputs: Inputs) -> Settings:
    """For settings as users type them, in which the nodes of a survey's limit are by line numbers."""
    if not isinstance(settings.limit, tuple):
        return settings
    return replace(settings, limit=placed_limit(settings.limit, output_traces(inputs)))


def _solve(
    inputs: Inputs,
    settings: Settings,
    progress: Progress,
    preview: Preview | None,
    cut: Cut | None,
    responsive: bool,
    is_first: bool,
) -> Solved:
    def glimpse(geometry: Line | Survey, velocity: Observed | Grid) -> None:
        if preview and is_first:  # an earlier result is the better picture to wait with
            preview(first_sketch(velocity, Transect.of(geometry, cut, inputs.grid_traces)))

    started, source, solver = perf_counter(), inputs.source, SOLVERS[settings.method]
    solve = load_solver(settings.method, inputs.is_survey)
    geometry, problem, warnings = pose(inputs, settings, progress.part(0, 0.1), glimpse)
    solving = progress.part(0.1, 0.9, f"Solving: {solver.title}")
    if preview:
        transect, depth = Transect.of(geometry, cut, inputs.grid_traces), problem.area.depth.end
        solving = replace(solving, viewer=lambda model: preview(sketch(model, transect, depth)))
    with one_blas_thread(), keeping_threads():
        solution = solve(replace(problem, wants_response=responsive), solving)
    if source is None:  # there is no Dix velocity, so vertical stretch uses the model
        problem = replace(problem, area=problem.area.of_model(solution.model))
    tracing = progress.part(0.9, 1, "Tracing image rays")
    rays = trace_rays(solution.model, *fan_axes(problem.record), tracing, solution.vertical)
    if source is None:  # tops fix depths, however little they tell of the velocity in between
        limit = within_wells(
            suggest_limit(problem.record, replace(solution, uncertainty=None), rays), problem.area
        )
    else:
        limit = suggest_limit(problem.record, solution, rays)
    if isinstance(geometry, Line):  # so that the corners of a limit drawn on it fall on traces
        limit = limit.along(geometry.along, geometry.positions())
    return Solved(
        source,
        image_traces(inputs),
        geometry,
        problem,
        solution,
        rays,
        limit,
        warnings + solution.warnings,
        perf_counter() - started,
        inputs.zoning if solver.uses_zones else None,
        inputs.control if solver.uses_wells else None,
        tuple(other.in_use for other in inputs.sources[1:]),
        land_of(inputs),
    )


def _kept_in_place(limit: LimitChoice, before: Solved, after: Solved) -> LimitChoice:
    """Positions start at the first trace, so other traces or another spacing would shift drawn nodes."""
    old, new = before.geometry, after.geometry
    if not isinstance(limit, tuple) or old is new:
        return limit
    if isinstance(old, Survey) and isinstance(new, Survey):
        return renumbered_nodes(limit, old, new)
    if isinstance(old, Line) and isinstance(new, Line):
        if before.source is None or after.source is None:
            return carried_nodes(limit, old.along, distance_of_cdp(new, 1.0 * old.cdp), float(new.along[-1]))
        earlier = place(before.source, before.image).positions[:, 0]
        later = place(after.source, after.image).positions[:, 0]
        unmoved = old.along[-1] == new.along[-1] and np.array_equal(earlier, later)
        if len(earlier) == len(later) and not unmoved:
            return carried_nodes(limit, earlier, later, float(new.along[-1]))
    return limit
