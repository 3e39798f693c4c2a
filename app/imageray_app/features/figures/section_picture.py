"""The coloured part of a plot, noted on the window's thread and turned into pixels on any other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPainter

from imageray.display.rasters import Span
from imageray_app.views.raster_item import Layer, RasterItem

_DETAIL = 2  # pixels of a section to each of the layout


@dataclass(frozen=True, eq=False)
class SectionPicture:
    """The part `across` and `down` of the layers fills `place` on the page."""

    layers: tuple[Layer, ...]
    across: Span
    down: Span
    place: QRectF

    @classmethod
    def of(cls, items: Sequence[RasterItem], seen: Sequence[Span], place: QRectF) -> SectionPicture:
        layers = tuple(layer for item in items for layer in item.layers)
        (left, right), (top, bottom) = seen
        return cls(layers, (left, right), (top, bottom), place)

    def blended(self) -> QImage:
        """One picture of the layers, because neither SVG nor PDF is given the overlay's blending mode."""
        image = QImage((self.place.size() * _DETAIL).toSize(), QImage.Format.Format_RGB32)
        image.fill(Qt.GlobalColor.white)
        with QPainter(image) as painter:
            for layer in self.layers:
                across, left, width = _overlap(layer.raster.across, self.across, image.width())
                down, top, height = _overlap(layer.raster.down, self.down, image.height())
                if min(width, height) > 0:
                    values = layer.raster.pixels(across, down, width, height)
                    colours, _ = pg.makeARGB(values, lut=layer.colours, levels=layer.levels)
                    painter.setOpacity(layer.opacity)
                    painter.setCompositionMode(layer.mode)
                    painter.drawImage(left, top, pg.makeQImage(colours, alpha=True, transpose=False))
        return image


def _overlap(extent: Span, seen: Span, pixels: int) -> tuple[Span, int, int]:
    """The part of `extent` that is seen, its first pixel, and how many it covers."""
    part = max(extent[0], seen[0]), min(extent[1], seen[1])
    first, last = (round(pixels * (end - seen[0]) / (seen[1] - seen[0])) for end in part)
    return part, first, last - first
