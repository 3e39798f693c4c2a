"""A curve with only the points that the screen can show. Qt's time for a wide line grows fast with them."""

from typing import Any

import pyqtgraph as pg
from pyqtgraph.graphicsItems.PlotCurveItem import arrayToLineSegments
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPainterPath, QPen, QTransform

from imageray.arrays import Floats
from imageray.display.polylines import Detail

_UNSEEN, _UNSEEN_IN_MOTION = 0.1, 0.5  # pixels


class ScreenPath:
    """NaN breaks the curve."""

    def __init__(self, across: Floats, down: Floats) -> None:
        self._detail, self._points, self._scales = Detail(across, down), (across, down), (0.0, 0.0)
        self._path: QPainterPath | None = None
        self._pieces: Any = None

    def under(self, to_pixels: QTransform) -> QPainterPath:
        """In the plot's own coordinates."""
        self._thin(to_pixels, _UNSEEN)
        if self._path is None:
            self._path = pg.arrayToQPath(*self._points, connect="finite")
        return self._path

    def stroke(self, painter: QPainter, line: QPen, hurried: bool) -> None:
        """Separate pieces are several times quicker, but a faint line is darker where they overlap."""
        if not hurried or line.style() != Qt.PenStyle.SolidLine:
            painter.strokePath(self.under(painter.deviceTransform()), line)
            return
        self._thin(painter.deviceTransform(), _UNSEEN_IN_MOTION)
        if self._pieces is None:
            self._pieces = arrayToLineSegments(*self._points, connect="finite", finiteCheck=True)
        overlapping = QPen(line)
        overlapping.setCapStyle(Qt.PenCapStyle.SquareCap)
        painter.setPen(overlapping)
        painter.drawLines(*self._pieces.drawargs())

    def _thin(self, to_pixels: QTransform, unseen: float) -> None:
        scales = abs(to_pixels.m11()) / unseen, abs(to_pixels.m22()) / unseen
        if scales != self._scales and all(scales):
            self._points = self._detail.within(1 / scales[0], 1 / scales[1])
            self._scales, self._path, self._pieces = scales, None, None
