"""Everything the views draw of one result, computed ahead so that drawing never waits."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from imageray.units import Domain

if TYPE_CHECKING:
    from imageray.arrays import Floats
    from imageray.conversion import Conversion
    from imageray.grids import Grid
    from imageray.marks import Marks
    from imageray.probe import ErrorBars, Probe, Stability
    from imageray.rasters import Raster
    from imageray.settings import Settings
    from imageray_app.document import Inputs

IMAGES = {Domain.TIME: "time-image", Domain.DEPTH: "depth-image"}
VELOCITIES = {Domain.TIME: "migration-velocity", Domain.DEPTH: "velocity"}
DIX, TRUE_MODEL, TRUE_ERROR = "dix-velocity", "true-model", "true-error"


@dataclass(frozen=True, eq=False)
class Sketch:
    """The interval velocity that a solver has reached so far."""

    inputs: Inputs
    raster: Raster
    length_unit: str


Sketcher = Callable[[Sketch], None]


@dataclass(frozen=True, eq=False)
class Scene:
    """`titles` names every layer on offer, by domain; `rasters` holds those computed so far.

    `modelled` is the migration velocity that the result predicts. `positions` holds the distance of
    each input trace or pick location.
    """

    inputs: Inputs
    conversion: Conversion
    probe: Probe
    stability: Stability
    error_bars: ErrorBars | None
    modelled: Grid
    positions: Floats
    outliers: Marks
    set_aside: Marks
    titles: Mapping[Domain, Mapping[str, str]]
    rasters: Mapping[str, Raster]
    warnings: tuple[str, ...]

    def exported_with(self, settings: Settings, unit: str | None) -> Settings:
        """A depth step that is round in one unit is not in the other, so there it is chosen afresh."""
        own = settings.output_unit or self.inputs.velocity.section.length_unit
        return settings if unit in (None, own) else replace(settings, output_unit=unit, dz=None)

    def lacks(self, layers: Iterable[str]) -> bool:
        """Whether any of these is on offer and not yet computed."""
        offered = {name for titles in self.titles.values() for name in titles}
        return bool(offered.intersection(layers).difference(self.rasters))
