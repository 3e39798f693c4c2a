"""A layer with the seismic image over it, as one picture.

Qt's hard light is slow, and would be worked out for every pixel at every paint. Here it blends each pair of
colours once, into a table.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from PySide6.QtGui import QPainter

from imageray.arrays import Floats
from imageray.display.rasters import SHADES, Raster, Span, shades_of
from imageray_app.views.raster_item import PAPER, Layer, RasterItem, as_picture, colour_map, packed

_OFF_IMAGE = SHADES + 1  # the shade of where the image does not reach; a null's is `SHADES`
# Mid-grey changes nothing in this mode, so the colours still mean what the bar says.
_BLEND = QPainter.CompositionMode.CompositionMode_HardLight
_WASH_BLOCK = 2  # pixels each way that share one colour of a faint wash, during a drag


class WashedItem(RasterItem):
    """Its `raster` is the layer. Plain grey lies under the image, for where no layer reaches."""

    def __init__(self, box: Any) -> None:
        super().__init__(box)
        self.over: Layer | None = None
        self._image_shades = np.empty((0, 0), np.uint16)

    def lay_over(self, image: Raster | None, levels: Span = (0, 1), opacity: float = 1.0) -> None:
        self.over = None
        if image is not None:
            self.over = Layer(image, colour_map(image).getLookupTable(nPts=SHADES), levels, opacity, _BLEND)
        self._table = None
        self.resample()
        self.updateImage()

    @property
    def layers(self) -> list[Layer]:
        if not (self.over and self.raster):
            return super().layers
        paper = Layer(self.over.raster.blank, np.full((2, 3), PAPER, np.uint8), (0, 1))
        return [paper, *super().layers, self.over]

    def _subject(self) -> object:
        return self.raster, self.over and (self.over.raster, self.over.levels)

    def _extent(self, raster: Raster) -> tuple[Span, Span]:
        if not (image := self.over and self.over.raster):
            return super()._extent(raster)
        across, down = (*raster.across, *image.across), (*raster.down, *image.down)
        return (min(across), max(across)), (min(down), max(down))

    def _sampled(
        self, raster: Raster, across: Span, down: Span, width: int, height: int, hurried: bool
    ) -> Floats:
        if not (over := self.over):
            return super()._sampled(raster, across, down, width, height, hurried)
        self._image_shades = np.full((height, width), _OFF_IMAGE, np.uint16)
        place, values = over.raster.pixels_within(across, down, width, height, hurried)
        self._image_shades[place] = shades_of(values, over.levels)
        block = _WASH_BLOCK if hurried and over.opacity == 1 else 1
        wash = np.full((math.ceil(height / block), math.ceil(width / block)), np.nan, np.float32)
        place, values = raster.pixels_within(across, down, *wash.shape[::-1], hurried)
        wash[place] = values
        return wash

    def _shades(self) -> Any:
        """Each pixel's place in the table."""
        wash = super()._shades()
        if not self.over:
            return wash
        places = wash.astype(np.intp) * (_OFF_IMAGE + 1)
        for axis, count in enumerate(self._image_shades.shape):
            if count != wash.shape[axis]:
                places = places.take((2 * np.arange(count) + 1) * wash.shape[axis] // (2 * count), axis)
        places += self._image_shades
        return places

    def _colours(self) -> Any:
        """A row for each shade of the layer, and a column for each of the image."""
        own = super()._colours()
        if not self.over:
            return own
        table = own[:, None].repeat(_OFF_IMAGE + 1, axis=1)
        table[SHADES, :_OFF_IMAGE] = packed(np.full((1, 3), PAPER))[0]
        canvas = as_picture(table)
        with QPainter(canvas) as painter:
            painter.setCompositionMode(self.over.mode)
            painter.setOpacity(self.over.opacity)
            painter.drawImage(0, 0, as_picture(np.tile(packed(self.over.colours), (len(table), 1))))
        return np.frombuffer(canvas.constBits(), np.uint32).copy()
