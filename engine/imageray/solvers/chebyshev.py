"""The spectral Chebyshev solver of Cameron, Fomel and Sethian (2009, section 4.2).

Lateral derivatives come from a truncated Chebyshev series, and time advances by third-order
Adams-Bashforth. A long line is cut into overlapping panels, whose results are blended.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.polynomial import chebyshev

from imageray.arrays import Floats
from imageray.problem import Problem, Solution
from imageray.progress import Progress
from imageray.solvers.selection import Candidate, best_solution
from imageray.solvers.spreading import RUNAWAY, candidate_from, is_printed, resample

_TERMS = (2, 4, 6, 8, 10, 12, 15, 18, 22, 27, 33, 40)
_NODES = 128
_PANEL_WIDTH = 5.0  # in depths of the record
_ADAMS_BASHFORTH = ((1.0,), (3 / 2, -1 / 2), (23 / 12, -4 / 3, 5 / 12))


@dataclass(frozen=True, eq=False)
class _Panels:
    """`dix[time, panel, node]` at the Chebyshev points of panels that overlap by half or more."""

    centres: Floats
    half_width: float
    dix: Floats


def solve(problem: Problem, progress: Progress) -> Solution:
    panels = _panels(problem)
    ladder = (int(problem.options["terms"]),) if "terms" in problem.options else _TERMS
    return best_solution(problem, [partial(_attempt, problem, panels, terms) for terms in ladder], progress)


def _attempt(problem: Problem, panels: _Panels, terms: int, progress: Progress) -> Candidate:
    series = _march(panels, terms, problem.dix.down.step, is_printed(problem), progress.part(0, 0.3))
    log_spreading = _blend(panels, series, problem.dix.across.values)
    return candidate_from(problem, log_spreading, {"terms": terms}, progress.part(0.3, 1))


def _panels(problem: Problem) -> _Panels:
    length = problem.dix.across.end
    half_width = min(_PANEL_WIDTH * problem.depth.end, length) / 2
    centres = np.linspace(half_width, length - half_width, math.ceil(length / half_width - 1e-6) - 1)
    nodes = centres[:, None] + half_width * chebyshev.chebpts1(_NODES)
    dix = resample(problem.dix, nodes.ravel()).T.reshape(-1, *nodes.shape)
    return _Panels(centres, half_width, np.ascontiguousarray(dix))


def _march(panels: _Panels, terms: int, step: float, printed: bool, progress: Progress) -> Floats:
    """The series of ln Q, of shape (time, panel, term)."""
    points = chebyshev.chebpts1(_NODES)
    polynomials = chebyshev.chebvander(points, terms - 1)
    to_series = polynomials / (polynomials**2).sum(axis=0)
    slopes = chebyshev.chebval(points, chebyshev.chebder(np.eye(terms))) / panels.half_width
    series = np.zeros((*panels.dix.shape[:2], terms))
    state = np.zeros((2, *panels.dix.shape[1:]))
    rates: list[Floats] = []
    for sample, dix in enumerate(panels.dix[:-1], 1):
        progress(sample / len(series))
        log_spreading, bending = state
        weight = dix * np.exp(log_spreading) if printed else 1.0
        turning = dix @ to_series @ slopes + dix * (series[sample - 1] @ slopes)
        rates = [np.array([dix * weight * bending, -(turning @ to_series @ slopes) / weight]), *rates[:2]]
        for factor, rate in zip(_ADAMS_BASHFORTH[len(rates) - 1], rates, strict=True):
            state += step * factor * rate
        np.clip(log_spreading, -RUNAWAY, RUNAWAY, out=log_spreading)
        series[sample] = log_spreading @ to_series
    return series


def _blend(panels: _Panels, series: Floats, distance: Floats) -> Floats:
    """Sum the panels, each fading out towards its ends, where a series is least sure."""
    total, weights = np.zeros((len(distance), len(series))), np.zeros((len(distance), 1))
    for panel, centre in enumerate(panels.centres):
        position = (distance - centre) / panels.half_width
        inside = np.abs(position) <= 1 + 1e-9
        weight = np.cos(np.pi / 2 * position[inside, None]) ** 4 + 1e-12
        polynomials = chebyshev.chebvander(position[inside], series.shape[2] - 1)
        total[inside] += weight * (polynomials @ series[:, panel].T)
        weights[inside] += weight
    return total / weights
