"""The table of solvers, from which the window and the command line build their fields.

Each solver is the module named after it, with `solve(problem, progress) -> Solution`. This file loads
none of them, so that listing the solvers stays quick.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, cast

from imageray.parameters import Parameter

if TYPE_CHECKING:
    from imageray.problem import Problem, Solution
    from imageray.progress import Progress


@dataclass(frozen=True)
class Solver:
    name: str
    title: str
    good_for: str
    parameters: tuple[Parameter, ...] = ()

    def load(self) -> Callable[[Problem, Progress], Solution]:
        module = import_module(f"{__name__}.{self.name.replace('-', '_')}")
        return cast("Callable[[Problem, Progress], Solution]", module.solve)


_EQUATION = Parameter(
    "equation",
    "Spreading equation",
    "The papers' printed equation lacks a term. Choose it only to reproduce them.",
    choices=("corrected", "printed"),
)

_TABLE = (
    Solver(
        "chebyshev",
        "Chebyshev",
        "Accurate on smooth velocities with broad lateral changes.",
        (_EQUATION,),
    ),
    Solver(
        "lax-friedrichs",
        "Lax-Friedrichs",
        "A damped finite-difference scheme: steadier than Chebyshev, and less exact.",
        (_EQUATION,),
    ),
    Solver(
        "dix", "Vertical Dix", "The usual conversion. Right only where velocity does not change sideways."
    ),
)

SOLVERS = {solver.name: solver for solver in _TABLE}
DEFAULT_SOLVER = "chebyshev"
