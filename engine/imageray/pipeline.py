"""The whole job: input, Dix, solver, rays, limit. The window, the command line and the API all run this."""

from time import perf_counter

from imageray.conversion import Conversion, Solved
from imageray.dix import falling_moveout_warnings
from imageray.limit import find_caustics, suggest_limit
from imageray.meshes import fan_axes, trace_fan
from imageray.observed import observe
from imageray.problem import Problem
from imageray.progress import SILENT, Progress
from imageray.sections import Section
from imageray.settings import Settings
from imageray.solvers import SOLVERS


def run(
    source: Section, settings: Settings, progress: Progress = SILENT, previous: Conversion | None = None
) -> Conversion:
    """Convert `source`, reusing the solution in `previous` if it still applies."""
    if previous and previous.solved.source is source and previous.settings.needs_same_solve(settings):
        return previous.revised(settings)
    started = perf_counter()
    observed, line, solver = observe(source, settings), source.line, SOLVERS[settings.method]
    problem = Problem.pose(observed, settings, progress.part(0, 0.1, "Inverting for Dix velocity"))
    solution = solver.load()(problem, progress.part(0.1, 0.9, f"Solving: {solver.title}"))
    axes = fan_axes(observed, 0, line.along[-1], observed.down.end)
    rays = trace_fan(solution.model, axes, solution.vertical, progress.part(0.9, 1, "Tracing image rays"))
    solved = Solved(
        source,
        line,
        problem,
        solution,
        rays,
        find_caustics(observed, rays),
        suggest_limit(observed, solution, rays, line.along),
        source.warnings + falling_moveout_warnings(observed, line) + solution.warnings,
        perf_counter() - started,
    )
    return Conversion(solved, settings)
