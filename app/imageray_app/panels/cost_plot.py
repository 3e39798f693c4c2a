"""A solver's cost at each of its steps, small enough to sit in the summary."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

_HEIGHT, _MARGIN, _DOT = 48, 4, 2.5


class CostPlot(QWidget):
    """The baseline is a cost of zero."""

    def __init__(self, costs: Sequence[float]) -> None:
        super().__init__()
        self.costs = costs
        self.setFixedHeight(_HEIGHT)
        self.setAccessibleName("Cost at each step")
        self.setToolTip("Cost at the start and after each step:\n" + ", ".join(f"{c:.3g}" for c in costs))

    def paintEvent(self, event: QPaintEvent) -> None:
        area = QRectF(self.rect()).adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)
        across, up = area.width() / max(len(self.costs) - 1, 1), area.height() / (max(self.costs) or 1)
        points = [area.bottomLeft() + QPointF(n * across, -cost * up) for n, cost in enumerate(self.costs)]
        with QPainter(self) as painter:
            painter.setPen(self.palette().mid().color())
            painter.drawLine(area.bottomLeft(), area.bottomRight())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(self.palette().link(), 1.5))
            painter.setBrush(self.palette().link())
            painter.drawPolyline(points)
            for point in points:
                painter.drawEllipse(point, _DOT, _DOT)
