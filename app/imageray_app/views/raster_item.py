"""A section drawn at the screen's resolution, so that a huge one pans as quickly as a small one."""

from __future__ import annotations

from functools import cache
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF

from imageray.rasters import Raster, Span
from imageray.units import Quantity

_MOST_PIXELS = (1600, 900)


def colour_map(raster: Raster) -> Any:
    if raster.quantity is Quantity.AMPLITUDE:
        return _named_map("grey")
    return _named_map("viridis" if raster.centre is None else "CET-D1")


@cache
def _named_map(name: str) -> Any:
    return pg.ColorMap(None, ["w", "k"]) if name == "grey" else pg.colormap.get(name)


class RasterItem(pg.ImageItem):  # type: ignore[misc]
    def __init__(self, box: Any) -> None:
        super().__init__(axisOrder="row-major")
        self.raster: Raster | None = None
        self._box = box
        self._drawn: object = None
        box.sigRangeChanged.connect(self._resample)
        box.sigResized.connect(self._resample)

    def set_raster(self, raster: Raster | None, levels: Span = (0, 1)) -> None:
        if raster is not None:
            self.setLookupTable(colour_map(raster).getLookupTable(nPts=256))
            self.setLevels(levels)
        self.raster = raster
        self._resample()

    def _resample(self) -> None:
        raster, (across, down) = self.raster, self._box.viewRange()
        wanted = (raster, *across, *down, self._box.size())
        if wanted == self._drawn:
            return
        self._drawn = wanted
        if raster is None:
            self.clear()
            return
        (left, right), width = self._part(raster.across, across, self._box.width(), _MOST_PIXELS[0])
        (top, bottom), height = self._part(raster.down, down, self._box.height(), _MOST_PIXELS[1])
        if min(width, height) < 1:
            self.clear()
            return
        self.setImage(raster.pixels((left, right), (top, bottom), width, height), autoLevels=False)
        self.setRect(QRectF(left, top, right - left, bottom - top))

    def _part(self, extent: Span, visible: Span, length: float, most: int) -> tuple[Span, int]:
        """The part of `extent` that is on screen, and how many pixels it covers."""
        low, high = max(extent[0], visible[0]), min(extent[1], visible[1])
        pixels = length * self.getViewWidget().devicePixelRatioF() * (high - low) / (visible[1] - visible[0])
        return (low, high), min(round(pixels), most)
