"""The sentence that says what is under the cursor."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from imageray.units import Domain, Quantity, length_text, time_text, unit_for
from imageray_app.scene import VELOCITIES, Scene

if TYPE_CHECKING:
    from imageray.probe import Point

_FORMATS = {Quantity.RATIO: ".2f", Quantity.PERCENT: "+.2f", Quantity.AMPLITUDE: ".3g"}


def readout(scene: Scene, point: Point, domain: Domain, layer: str) -> str:
    """Where the point is in both domains, the interval velocity there, and the value of `layer`."""
    unit, shift = scene.conversion.length_unit, point.x - point.x0
    place = f"CDP {scene.conversion.line.cdp_near(point.x0)}, {time_text(point.time)}"
    place += f"  →  {length_text(point.z, unit)} deep"
    if abs(shift) >= 1:
        place += f", {length_text(abs(shift), unit)} to the {'right' if shift > 0 else 'left'}"
    parts = [place]
    places = {Domain.TIME: (point.x0, point.time), Domain.DEPTH: (point.x, point.z)}
    for name, home in {VELOCITIES[Domain.DEPTH]: Domain.DEPTH, layer: domain}.items():
        raster = scene.rasters[name]
        value, shown = float(raster.at(*places[home])), unit_for(raster.quantity, unit)
        if math.isfinite(value):
            number = format(value / shown.size, _FORMATS.get(raster.quantity, ",.0f"))
            parts.append(f"{scene.titles[home][name]} {number} {shown.symbol}".rstrip())
    return "     ".join(parts)
