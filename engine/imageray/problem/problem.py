"""What every solver is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Protocol

import numpy as np

from imageray.arrays import Flags, Floats
from imageray.data.checks import PLAUSIBLE_VELOCITY
from imageray.earth.model import EarthModel
from imageray.numerics.grids import Grid, nodes_of
from imageray.problem.area import Area
from imageray.problem.dix import (
    stretched_depths,
)
from imageray.problem.observed import Observed
from imageray.problem.wells import TiedWell
from imageray.rays.aperture import ZERO_APERTURE, Aperture
from imageray.settings import tuning
from imageray.settings.detail import Detail
from imageray.settings.parameters import Value

CONVERGED_SPREADING = 0.4  # a ray tube this narrow is close to a caustic
_RECORD_STEP = 500.0


class Reason(IntEnum):
    """Why a result is not trusted below some depth."""

    CHOSEN = 0
    END_OF_INPUT = 1
    NO_RAYS = 2
    CONVERGING = 3
    UNSTABLE = 4
    UNEXPLAINED = 5
    UNCERTAIN = 6
    BEYOND_WELLS = 7
    END_OF_RECORD = 8


@dataclass(frozen=True, eq=False)
class Problem:
    """An area, and any number of `sources` of velocity on its working grid, all timed from the flat datum.

    `pick_error` is a fraction, and `options` holds only what the user has set. `length_unit` is for warnings.
    `wants_response` asks for a `Response`.
    """

    area: Area
    sources: tuple[Observed, ...]
    pick_error: float
    options: Mapping[str, Value]
    length_unit: str = "m"
    is_stacking: bool = False
    wants_response: bool = False

    @property
    def observed(self) -> Observed:
        """The first source, whose samples a `Solution` marks."""
        return self.sources[0]

    @cached_property
    def pooled(self) -> Observed:
        """All the sources together."""
        return Observed.pooled(self.sources)

    @cached_property
    def record(self) -> Observed:
        """Where and until when there is input. With no sources, that is the whole working grid."""
        if self.sources:
            return self.pooled
        grid = self.dix
        nodes = nodes_of(*(axis.stepped(max(axis.step, _RECORD_STEP)) for axis in grid.lateral))
        ends = np.full((len(nodes), 1), grid.down.end)
        return Observed(nodes, ends, grid.along(nodes, ends), grid.lateral, grid.down)

    @property
    def dix(self) -> Grid:
        """Regularised Dix velocity or, with no sources, the solved model's velocity in time."""
        return self.area.velocity

    @property
    def detail(self) -> Detail:
        return Detail(self.pick_error, self.area.dimensions)

    @property
    def aperture(self) -> Aperture:
        return Aperture.of(self.options, self.detail.is_synthetic)

    @property
    def expected_delta(self) -> tuple[float, float] | None:
        """Its value and its error. None for an isotropic earth. Only picks with wells measure delta."""
        options, has_wells = self.options, bool(self.area.levels and self.sources)
        if not (has_wells or "delta" in options or "delta_error" in options):
            return None
        delta = float(options.get("delta", tuning.USUAL_DELTA * has_wells))
        return delta, float(options.get("delta_error", tuning.USUAL_DELTA_ERROR))

    @cached_property
    def length_over_depth(self) -> float:
        """The extent of the input, the narrower way on a survey, over the depth that it usually covers."""
        observed = self.pooled
        depth = np.median(stretched_depths(self.dix, observed.positions, observed.covered_times))
        return float(np.ptp(observed.positions, axis=0).min() / max(depth, 1.0))


@dataclass(frozen=True, eq=False)
class Stop:
    """The rays from `starts` are not to be trusted after their `time`."""

    starts: Floats
    time: Floats
    reason: Reason


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """One standard deviation in depth: of ln v, and of the depth of a point whose time is known.

    `of_moveout` is the first without anisotropy or widening. It sets the limit, and is not saved.
    `modes` are changes of that depth, on its grid and then by mode. Under standard normal weights they sum to
    a draw from the fit's own covariance, which is the greater part of `depth`.
    """

    velocity: Grid
    depth: Grid
    of_moveout: Grid | None = None
    modes: Floats | None = None


class Response(Protocol):
    """How a solved model answers a small edit of its picks or wells. It is never saved."""

    @property
    def problem(self) -> Problem:
        """As the solver was given it."""

    def sinking(self, model: EarthModel) -> Grid:
        """How much deeper each point of the solved model is in one that `model_for` gave."""

    def model_for(self, edited: Problem) -> EarthModel | None:
        """Near what solving `edited` would give, or None if the edit is too great for one step."""


@dataclass(frozen=True, eq=False)
class Solution:
    """A model that is finite and plausible everywhere, even below its `stops`.

    `chosen` holds the values that the solver's parameters took, by name. A `vertical` solution assumes
    vertical rays, and maps images along them. `outliers` and `set_aside` mark the observed samples that
    the solver ignored as mistakes, and as too near a caustic. `bounds` hold below the limit too.
    `history` is an optimizing solver's cost at the start and after each step. No ray is trusted once it is
    narrower than `converged`. A solver that models the picks over an `aperture` gives its own `misfit` at
    each sample. `wells` are those that it was given and could use. `expected_mistie` is the RMS miss that it
    expects between them, and `recipe_mistie` the blind mistie of V0 + kZ on the same levels.
    """

    model: EarthModel
    stops: tuple[Stop, ...] = ()
    chosen: Mapping[str, Value] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    vertical: bool = False
    bounds: tuple[float, float] = PLAUSIBLE_VELOCITY
    uncertainty: Uncertainty | None = None
    outliers: Flags | None = None
    set_aside: Flags | None = None
    history: tuple[float, ...] = ()
    converged: float = CONVERGED_SPREADING
    aperture: Aperture = ZERO_APERTURE
    misfit: Floats | None = None
    wells: tuple[TiedWell, ...] = ()
    expected_mistie: float | None = None
    recipe_mistie: float | None = None
    response: Response | None = None
    line_biases: tuple[
        tuple[str, float], ...
    ] = ()  # in ln V, of the lines of a grid, as its picks were given
