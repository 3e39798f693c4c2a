"""A curve with only the points that the screen can show. Qt's time for a wide line grows fast with them."""

import pyqtgraph as pg
from PySide6.QtGui import QPainterPath, QTransform

from imageray.arrays import Floats
from imageray.display.polylines import Detail

_UNSEEN = 0.1  # pixels


class ScreenPath:
    """NaN breaks the curve."""

    def __init__(self, across: Floats, down: Floats) -> None:
        self._detail = Detail(across, down)
        self._scales, self._path = (0.0, 0.0), QPainterPath()

    def under(self, to_pixels: QTransform) -> QPainterPath:
        """In the plot's own coordinates."""
        scales = abs(to_pixels.m11()), abs(to_pixels.m22())
        if scales != self._scales and all(scales):
            points = self._detail.within(_UNSEEN / scales[0], _UNSEEN / scales[1])
            self._scales, self._path = scales, pg.arrayToQPath(*points, connect="finite")
        return self._path
