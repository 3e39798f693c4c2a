"""Names beside points of a plot. Each gives way to earlier ones until it is zoomed in on."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QTransform

from imageray.display.polylines import Polyline
from imageray_app.views.pane import Labels
from imageray_app.widgets.theme import INK

_GAP, _WIDEST = 7, 150  # pixels
_BACKING = QColor(255, 255, 255, 215)  # solid enough to hide a contour behind a name
_CELL = (40, 16)  # pixels, in which only the first name is tried
_MOST_TRIED, _MOST_DRAWN = 200, 40


class Names(Labels[tuple[str, QRectF]]):
    """With a `crowd`, none is drawn while more points than that are in view. `gap` is in pixels."""

    def __init__(self, crowd: int | None = None, gap: int = _GAP) -> None:
        super().__init__(0.87)
        self._crowd, self._gap = crowd, gap
        self.gives_way_to: Names | None = None
        self.list_names((), (np.empty(0), np.empty(0)))

    def list_names(self, names: Sequence[str], points: Polyline) -> None:
        self.names, self._points = names, points
        self.forget_places()

    def _paint_placed(self, painter: QPainter) -> None:
        painter.setPen(QColor(INK))
        for text, place in self.placed:
            painter.fillRect(place, _BACKING)
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextSingleLine, text)

    @property
    def drawn(self) -> list[str]:
        return [text for text, _ in self.placed]

    def places(self, to_pixels: QTransform, frame: QRectF) -> list[tuple[str, QRectF]]:
        if not self.names:
            return []
        x = self._points[0] * to_pixels.m11() + to_pixels.dx()
        y = self._points[1] * to_pixels.m22() + to_pixels.dy()
        seen = np.flatnonzero(
            (x >= frame.left() - 1)
            & (x <= frame.right() + 1)
            & (y >= frame.top() - 1)
            & (y <= frame.bottom())
        )
        if self._crowd and len(seen) > self._crowd:
            return []
        cells = x[seen] // _CELL[0] * 10_000 + y[seen] // _CELL[1]
        metrics, places = QFontMetrics(self._font), list[tuple[str, QRectF]]()
        gap, first = self._gap, self.gives_way_to
        taken = first.places(to_pixels, frame) if first and first.isVisible() else []
        for index in np.sort(seen[np.unique(cells, return_index=True)[1]])[:_MOST_TRIED]:
            text = metrics.elidedText(self.names[index], Qt.TextElideMode.ElideRight, _WIDEST)
            width, height = metrics.horizontalAdvance(text) + 4, metrics.height()
            top = min(max(y[index] - height / 2, frame.top()), frame.bottom() - height)
            sides = (QRectF(left, top, width, height) for left in (x[index] + gap, x[index] - gap - width))
            for place in sides:
                inside = frame.left() <= place.left() and place.right() <= frame.right()
                if inside and not any(place.intersects(other) for _, other in (*taken, *places)):
                    places.append((text, place))
                    break
        return places[:_MOST_DRAWN]
