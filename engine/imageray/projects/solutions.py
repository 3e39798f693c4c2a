"""The schema of settings and solutions. Rays and caustics are not stored: they are traced again."""

from collections.abc import Sequence

import numpy as np

from imageray.conversion import Solved
from imageray.grids import Grid
from imageray.limit import Limit, find_caustics
from imageray.lines import Line
from imageray.meshes import fan_axes, trace_fan
from imageray.models import VelocityModel
from imageray.observed import Observed
from imageray.parameters import Value
from imageray.picks import Picks
from imageray.problem import Problem, Reason, Solution, Stop, Uncertainty
from imageray.progress import Progress
from imageray.projects.inputs import decode_axis, encode_axis, encode_data, encode_traces
from imageray.projects.nodes import Node
from imageray.projects.tables import Json, Tables
from imageray.sections import Section
from imageray.settings import LimitChoice, Settings

# A limit stores each reason as its place here, so new ones go at the end.
_REASONS = {
    "chosen": Reason.CHOSEN,
    "end-of-input": Reason.END_OF_INPUT,
    "no-rays": Reason.NO_RAYS,
    "converging": Reason.CONVERGING,
    "unstable": Reason.UNSTABLE,
    "unexplained": Reason.UNEXPLAINED,
    "uncertain": Reason.UNCERTAIN,
}
_REASON_NAMES = {reason: name for name, reason in _REASONS.items()}
_REASON_CODES = np.array(list(_REASONS.values()), np.int8)
_MOST_LOG_VELOCITY = 50
_RAY_POINT_BYTES = 20


def encode_settings(settings: Settings) -> Json:
    return {
        "method": settings.method,
        "velocity_type": settings.velocity_type,
        "pick_error": settings.pick_error,
        "options": dict(settings.options),
        "output_unit": settings.output_unit,
        "dz": settings.dz,
        "zmax": settings.zmax,
        "limit": settings.limit,
        "below_limit": settings.below_limit,
    }


def decode_settings(node: Node) -> Settings:
    return Settings(
        method=node["method"].text(),
        velocity_type=node["velocity_type"].text(),
        pick_error=node["pick_error"].number(),
        options=_values(node["options"]),
        output_unit=node["output_unit"].maybe(Node.text),
        dz=node["dz"].maybe(Node.number),
        zmax=node["zmax"].maybe(Node.number),
        limit=_limit_choice(node["limit"]),
        below_limit=node["below_limit"].text(),
    )


def encode_solved(solved: Solved, tables: Tables) -> Json:
    problem, solution, limit = solved.problem, solved.solution, solved.suggested_limit
    observed, uncertainty = problem.observed, solution.uncertainty
    return {
        "source": tables.index("data", solved.source, encode_data),
        "traces": tables.index("traces", solved.line, encode_traces),
        "image_traces": tables.index("traces", solved.image, encode_traces),
        "pick_error": problem.pick_error,
        "options": dict(problem.options),
        "chosen": dict(solution.chosen),
        "model": _encode_model(solution.model, tables),
        "background": _encode_model(problem.background, tables),
        "dix": _encode_grid(problem.dix, tables),
        "working_depth": encode_axis(problem.depth),
        "vertical": solution.vertical,
        "bounds": solution.bounds,
        "stops": [
            {"x0": tables.array(s.x0), "time": tables.array(s.time), "reason": _REASON_NAMES[s.reason]}
            for s in solution.stops
        ],
        "uncertainty": uncertainty
        and {
            "velocity": _encode_grid(uncertainty.velocity, tables),
            "depth": _encode_grid(uncertainty.depth, tables),
        },
        "samples": {
            "distance": tables.array(observed.distance),
            "time": tables.array(observed.time),
            "velocity": tables.array(observed.velocity),
            "picks": tables.array(observed.picks),
            "outliers": tables.array(solution.outliers),
            "set_aside": tables.array(solution.set_aside),
        },
        "suggested_limit": {
            "depth": tables.array(limit.depth),
            "reason": tables.array((limit.reason[:, None] == _REASON_CODES).argmax(axis=1).astype(np.int8)),
        },
        "history": solution.history,
        "solver_warnings": solution.warnings,
        "warnings": solved.warnings,
        "seconds": solved.seconds,
    }


def decode_solved(
    node: Node, traces: Sequence[Line], data: Sequence[Section | Picks], progress: Progress
) -> Solved:
    source, line = node["source"].among(data), node["traces"].among(traces)
    node["traces"].require(line.distance is not None, "traces with distances")
    problem = _decode_problem(node, source)
    observed = problem.observed
    solution, limit = _decode_solution(node, observed), _decode_limit(node["suggested_limit"], line)
    x0, time = fan_axes(observed, observed.across.start, observed.across.end, observed.down.end)
    node.archive.reserve(_RAY_POINT_BYTES * x0.count * time.count)
    rays = trace_fan(solution.model, (x0, time), solution.vertical, progress)
    node["model"].require(np.isfinite(rays.x).all() and np.isfinite(rays.z).all(), "a model that rays cross")
    return Solved(
        source=source,
        line=line,
        problem=problem,
        solution=solution,
        rays=rays,
        caustics=find_caustics(observed, rays),
        suggested_limit=limit,
        warnings=node["warnings"].texts(),
        seconds=node["seconds"].number(0),
        image=node["image_traces"].maybe(lambda n: n.among(traces)),
    )


def _decode_problem(node: Node, source: Section | Picks) -> Problem:
    dix = _decode_grid(node["dix"])
    node["dix"].require(dix.down.start == 0 and (dix.values > 0).all(), "velocities from time 0")
    return Problem(
        observed=_decode_observed(node["samples"], dix, source),
        dix=dix,
        depth=decode_axis(node["working_depth"]),
        background=_decode_model(node["background"]),
        pick_error=node["pick_error"].number(0, 1),
        options=_values(node["options"]),
    )


def _decode_observed(node: Node, dix: Grid, source: Section | Picks) -> Observed:
    distance = node["distance"].floats(None)
    time = node["time"].floats(len(distance), None, nulls=True)
    node["time"].require(time.size and np.isfinite(time[:, 0]).all(), "at least one time at each location")
    velocity = node["velocity"].floats(*time.shape, nulls=True)
    node["velocity"].require((velocity[~np.isnan(time)] > 0).all(), "above zero")
    picks = None
    if isinstance(source, Picks):
        picks = node["picks"].integers(*time.shape)
        node["picks"].require(picks.min() >= -1 and picks.max() < len(source), "indices of picks")
    return Observed(distance, time, velocity, dix.across, dix.down, picks)


def _decode_solution(node: Node, observed: Observed) -> Solution:
    bounds, samples = node["bounds"].pair(), node["samples"]
    node["bounds"].require(0 < bounds[0] <= bounds[1], "a lowest and a highest velocity")
    return Solution(
        model=_decode_model(node["model"]),
        stops=tuple(_decode_stop(stop) for stop in node["stops"].each()),
        chosen=_values(node["chosen"]),
        warnings=node["solver_warnings"].texts(),
        vertical=node["vertical"].flag(),
        bounds=bounds,
        uncertainty=node["uncertainty"].maybe(
            lambda n: Uncertainty(_decode_grid(n["velocity"]), _decode_grid(n["depth"]))
        ),
        outliers=samples["outliers"].maybe(lambda n: n.flags(*observed.time.shape)),
        set_aside=samples["set_aside"].maybe(lambda n: n.flags(*observed.time.shape)),
        history=node["history"].maybe(lambda n: tuple(cost.number(0) for cost in n.each())) or (),
    )


def _decode_stop(node: Node) -> Stop:
    x0 = node["x0"].floats(None)
    return Stop(x0, node["time"].floats(len(x0), nulls=True), _REASONS[node["reason"].choice(_REASONS)])


def _decode_limit(node: Node, line: Line) -> Limit:
    depth, codes = node["depth"].floats(len(line)), node["reason"].integers(len(line))
    node["reason"].require(codes.min() >= 0 and codes.max() < len(_REASONS), "known reasons")
    return Limit(line.along, depth, _REASON_CODES[codes])


def _encode_model(model: VelocityModel, tables: Tables) -> Json:
    return {
        "kind": "log-cubic-spline",
        "across": encode_axis(model.across),
        "down": encode_axis(model.down),
        "coefficients": tables.array(model.coefficients),
    }


def _decode_model(node: Node) -> VelocityModel:
    """The kernels check no bounds, so the shape must be exactly right."""
    node["kind"].choice(("log-cubic-spline",))
    across, down = decode_axis(node["across"]), decode_axis(node["down"])
    coefficients = node["coefficients"].floats(across.count + 2, down.count + 2)
    node["coefficients"].require(np.abs(coefficients).max() < _MOST_LOG_VELOCITY, "logarithms of velocity")
    return VelocityModel(coefficients.astype(np.float64, copy=False), across, down)


def _encode_grid(grid: Grid, tables: Tables) -> Json:
    return {
        "across": encode_axis(grid.across),
        "down": encode_axis(grid.down),
        "values": tables.array(grid.values),
    }


def _decode_grid(node: Node) -> Grid:
    across, down = decode_axis(node["across"]), decode_axis(node["down"])
    return Grid(node["values"].floats(across.count, down.count), across, down)


def _values(node: Node) -> dict[str, Value]:
    return {name: n.text() if isinstance(n.value, str) else n.number() for name, n in node.named().items()}


def _limit_choice(node: Node) -> LimitChoice:
    if isinstance(node.value, list):
        return tuple(point.pair() for point in node.each())
    return node.text() if isinstance(node.value, str) else node.number()
