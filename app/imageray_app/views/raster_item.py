"""A section drawn at the screen's resolution, so that a huge one pans as quickly as a small one."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from imageray.arrays import Floats
from imageray.display.rasters import SHADES, Raster, Span, shades_of
from imageray.units import Quantity
from imageray_app.views.pane import Box

COLOUR_MAPS = {
    "viridis": "Viridis",
    "cividis": "Cividis",
    "magma": "Magma",
    "turbo": "Rainbow",
    "CET-D1": "Blue, grey, red",
    "seismic": "Red, white, blue",
    "grey": "White to black",
    "grey-reversed": "Black to white",
}
PALE_MAPS = ("CET-D1", "seismic", "grey", "grey-reversed")  # about their middles
SLATE = "slate"  # one dark colour, on which horizons stand out
_OWN_MAPS = {
    SLATE: ["#333b47"] * 2,
    "grey": ["w", "k"],
    "grey-reversed": ["k", "w"],
    "seismic": ["#b2182b", "w", "#17479e"],
}
_MOST_PIXELS = (1600, 900)
_MOST_WHILE_DRAGGED = 80_000  # pixels in all
PAPER = 172  # the grey of an image's zero, under a wash
_PLAIN = QPainter.CompositionMode.CompositionMode_SourceOver


@dataclass(frozen=True, eq=False)
class Layer:
    """A raster, the table of its colours, and how it is painted over those before it."""

    raster: Raster
    colours: Any
    levels: Span
    opacity: float = 1.0
    mode: QPainter.CompositionMode = _PLAIN


def map_name(raster: Raster, chosen: str | None = None) -> str:
    """`chosen` if it is one of `COLOUR_MAPS`, or else the map that suits the raster."""
    if chosen in (*COLOUR_MAPS, SLATE) and chosen:
        return chosen
    if raster.quantity is Quantity.AMPLITUDE:
        return "grey"
    return "viridis" if raster.centre is None else "CET-D1"


def colour_map(raster: Raster, chosen: str | None = None, wash: float = 1.0) -> Any:
    """A `wash` under 1 fades it toward grey, for an image to be drawn over it."""
    full = named_map(map_name(raster, chosen))
    if wash == 1:
        return full
    colours = 255 * full.color
    colours[:, :3] = wash * colours[:, :3] + (1 - wash) * PAPER
    return pg.ColorMap(full.pos, colours.round().astype("uint8"))


@cache
def named_map(name: str) -> Any:
    return pg.ColorMap(None, _OWN_MAPS[name]) if name in _OWN_MAPS else pg.colormap.get(name)


def packed(colours: Any) -> Any:
    """Rows of red, green and blue as opaque pixels."""
    red, green, blue = colours[:, :3].astype(np.uint32).T
    return 0xFF000000 | red << 16 | green << 8 | blue


def as_picture(pixels: Any) -> QImage:
    """In the format that Qt paints with no conversion. It shares the array's memory."""
    picture: QImage = pg.functions.ndarray_to_qimage(pixels, QImage.Format.Format_ARGB32_Premultiplied)
    return picture


@contextmanager
def sampled_once(items: Sequence[RasterItem]) -> Iterator[None]:
    """Resample `items` once, after several changes."""
    items = [item for item in items if not item.waiting]
    for item in items:
        item.waiting = True
    try:
        yield
    finally:
        for item in items:
            item.waiting = False
            item.resample()


class RasterItem(pg.ImageItem):  # type: ignore[misc]
    def __init__(self, box: Box) -> None:
        super().__init__(axisOrder="row-major")
        self.raster: Raster | None = None
        self.wash = 1.0
        self.waiting = False
        self._box = box
        self._drawn: object = None
        self._table: Any = None
        for signal in (box.sigRangeChanged, box.sigResized, box.rest.timeout):
            signal.connect(self.resample)

    def set_raster(self, raster: Raster | None, levels: Span = (0, 1), colours: str | None = None) -> None:
        if raster is not None:
            self.setLookupTable(colour_map(raster, colours, self.wash).getLookupTable(nPts=SHADES))
            self.setLevels(levels)
        self.raster, self._table = raster, None
        self.resample()

    @property
    def layers(self) -> list[Layer]:
        """What it shows, from the bottom up, for a figure to paint at its own size."""
        if self.raster is None:
            return []
        return [Layer(self.raster, self.lut, tuple(self.levels), self.opacity(), self.paintMode or _PLAIN)]

    def render(self) -> None:
        """pyqtgraph would leave Qt to look up each pixel's colour, at every paint."""
        if self.lut is None:
            super().render()
            return
        if self._table is None:
            self._table = self._colours()
        self.qimage = as_picture(self._table.take(self._shades(), mode="wrap"))
        self._renderRequired = self._unrenderable = False

    def _shades(self) -> Any:
        return shades_of(self.image, tuple(self.levels))

    def _colours(self) -> Any:
        """The pixel of each shade. That of a null is clear."""
        return np.append(packed(self.lut), np.uint32(0))

    def resample(self) -> None:
        raster, (across, down) = self.raster, self._box.viewRange()
        wanted = (self._subject(), *across, *down, self._box.size(), self._box.is_hurried)
        if self.waiting or wanted == self._drawn:
            return
        self._drawn = wanted
        if raster is None:
            self.clear()
            return
        extent = self._extent(raster)
        (left, right), width = self._part(extent[0], across, self._box.width(), _MOST_PIXELS[0])
        (top, bottom), height = self._part(extent[1], down, self._box.height(), _MOST_PIXELS[1])
        if min(width, height) < 1:
            self.clear()
            return
        if moving := self._box.is_hurried:
            share = min(math.sqrt(_MOST_WHILE_DRAGGED / (width * height)), 1)
            width, height = math.ceil(width * share), math.ceil(height * share)
        values = self._sampled(raster, (left, right), (top, bottom), width, height, moving)
        self.setImage(values, autoLevels=False)
        self.setRect(QRectF(left, top, right - left, bottom - top))

    def _subject(self) -> object:
        """What the samples depend on, besides the view."""
        return self.raster

    def _extent(self, raster: Raster) -> tuple[Span, Span]:
        return raster.across, raster.down

    def _sampled(
        self, raster: Raster, across: Span, down: Span, width: int, height: int, hurried: bool
    ) -> Floats:
        return raster.pixels(across, down, width, height, hurried)

    def _part(self, extent: Span, visible: Span, length: float, most: int) -> tuple[Span, int]:
        """The part of `extent` that is on screen, and how many pixels it covers."""
        low, high = max(extent[0], visible[0]), min(extent[1], visible[1])
        pixels = length * self.getViewWidget().devicePixelRatioF() * (high - low) / (visible[1] - visible[0])
        return (low, high), min(round(pixels), most)
