"""A legend small enough for the side plots."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter

_SWATCH, _GAP = 12, 4


class Legend(pg.GraphicsWidgetAnchor, pg.GraphicsWidget):  # type: ignore[misc]
    """Sits in the top right or top left corner of `box`."""

    def __init__(self, box: Any, right: bool) -> None:
        pg.GraphicsWidget.__init__(self)
        pg.GraphicsWidgetAnchor.__init__(self)
        self.colour = QColor()
        self._curves: Mapping[str, Any] = {}
        self.setParentItem(box)
        self.anchor((right, 0), (right, 0), (0 if right else _GAP, 2))

    def list_curves(self, curves: Mapping[str, Any]) -> None:
        """`curves` are by title."""
        self._curves, metrics = curves, QFontMetrics(self.font())
        width = _SWATCH + _GAP + max(metrics.horizontalAdvance(title) for title in curves)
        self.setGeometry(self.x(), self.y(), width + 1, len(curves) * metrics.height())
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        height = QFontMetrics(self.font()).height()
        painter.setFont(self.font())
        for row, (title, curve) in enumerate(self._curves.items()):
            middle = row * height + height // 2
            painter.setPen(curve.opts["pen"])
            painter.drawLine(0, middle, _SWATCH, middle)
            painter.setPen(self.colour)
            place = QRectF(_SWATCH + _GAP, row * height, self.width(), height)
            painter.drawText(place, Qt.AlignmentFlag.AlignVCenter, title)
