"""The stable limit on a section: a line with the untrusted part dimmed, and the handles that edit it."""

from __future__ import annotations

from typing import Any

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QPainter, QPainterPath, QPainterPathStroker, QTransform

from imageray.arrays import Floats
from imageray.settings.settings import Nodes
from imageray_app.views.pane import Overlay, pen
from imageray_app.views.screen_path import ScreenPath

# These lie on the colour maps, so they are the same in both themes.
LIMIT_LINE, LIMIT_SHADE, _HATCH = QColor("#ff3d71"), QColor(40, 44, 52, 80), QColor(255, 255, 255, 60)
_HANDLE_RADIUS, _REACH = 4.0, 9.0  # pixels
_LEAST_GAP = 1.0  # metres between nodes
_LEFT, _RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


class LimitItem(Overlay):
    def __init__(self) -> None:
        super().__init__()
        self._line: ScreenPath | None = None
        self._corners: tuple[QPointF, ...] = ()

    def set_curve(self, across: Floats, down: Floats, bottom: float) -> None:
        self._line = ScreenPath(across, np.minimum(down, bottom))
        self._corners = QPointF(across[-1], bottom), QPointF(across[0], bottom)
        self.update()

    def _in_pixels(self, to_pixels: QTransform) -> QPainterPath:
        return to_pixels.map(self._line.under(to_pixels)) if self._line else QPainterPath()

    def paint(self, painter: QPainter, *_: object) -> None:
        to_pixels = painter.transform()
        line = self._in_pixels(to_pixels)
        if line.controlPointRect().top() > to_pixels.mapRect(self.boundingRect()).bottom() + _REACH:
            return
        painter.resetTransform()
        below = QPainterPath(line)
        for corner in self._corners:
            below.lineTo(to_pixels.map(corner))
        painter.fillPath(below, LIMIT_SHADE)
        painter.fillPath(below, QBrush(_HATCH, Qt.BrushStyle.BDiagPattern))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.strokePath(line, pen(LIMIT_LINE, 2))
        painter.setPen(pen(LIMIT_LINE, 1.5))
        painter.setBrush(QColor("white"))
        for handle in self._handles():
            painter.drawEllipse(to_pixels.map(handle), _HANDLE_RADIUS, _HANDLE_RADIUS)

    def _handles(self) -> list[QPointF]:
        return []


class LimitEditor(LimitItem):
    """Drag a node or the whole line, double-click the line to add a node, right-click one to remove it."""

    moved = Signal(object, object)  # distances and depths, all through a drag
    edited = Signal(object)  # nodes, at its end

    def __init__(self) -> None:
        super().__init__()
        self.nodes: Nodes = ()
        self._bottom = 0.0
        self._grabbed: tuple[Nodes, int | None] | None = None

    @property
    def dragging(self) -> bool:
        return self._grabbed is not None

    def set_nodes(self, nodes: Nodes, bottom: float) -> None:
        """Nodes below `bottom` are drawn at it, so that they can still be dragged."""
        self.nodes, self._bottom = tuple((x, min(z, bottom)) for x, z in nodes), bottom
        self.update()

    def hoverEvent(self, event: Any) -> None:
        if event.isExit() or not self._touches(event.scenePos()):
            self.unsetCursor()
            return
        event.acceptDrags(_LEFT)
        on_node = self._node_at(event.scenePos()) is not None
        self.setCursor(Qt.CursorShape.SizeAllCursor if on_node else Qt.CursorShape.SizeVerCursor)

    def mouseDragEvent(self, event: Any) -> None:
        if event.isStart() and event.button() == _LEFT and self._touches(event.buttonDownScenePos()):
            self._grabbed = self.nodes, self._node_at(event.buttonDownScenePos())
        if self._grabbed is None:
            return
        event.accept()
        self._preview(self._dragged(*self._grabbed, event.pos() - event.buttonDownPos()))
        if event.isFinish():
            self._grabbed = None
            self.edited.emit(self.nodes)

    def mouseClickEvent(self, event: Any) -> None:
        index, x = self._node_at(event.scenePos()), event.pos().x()
        if event.button() == _RIGHT and index is not None and 0 < index < len(self.nodes) - 1:
            nodes = self.nodes[:index] + self.nodes[index + 1 :]
        elif event.double() and index is None and self._touches(event.scenePos()):
            nodes = tuple(
                sorted(
                    {x: self._clamped(event.pos().y()), **{node[0]: node[1] for node in self.nodes}}.items()
                )
            )
        else:
            return
        event.accept()
        self._preview(nodes)
        self.edited.emit(nodes)

    def _dragged(self, nodes: Nodes, index: int | None, by: QPointF) -> Nodes:
        if index is None:
            return tuple((x, self._clamped(z + by.y())) for x, z in nodes)
        x, z = nodes[index]
        if 0 < index < len(nodes) - 1:
            low, high = nodes[index - 1][0] + _LEAST_GAP, nodes[index + 1][0] - _LEAST_GAP
            x = min(max(x + by.x(), low), high) if low <= high else x
        return (*nodes[:index], (x, self._clamped(z + by.y())), *nodes[index + 1 :])

    def _clamped(self, depth: float) -> float:
        return min(max(depth, 0.0), self._bottom)

    def _preview(self, nodes: Nodes) -> None:
        self.nodes = nodes
        self.moved.emit(*np.transpose(nodes))

    def _handles(self) -> list[QPointF]:
        return [QPointF(x, z) for x, z in self.nodes]

    def _node_at(self, pixel: QPointF) -> int | None:
        gaps = [QLineF(self.mapToScene(handle), pixel).length() for handle in self._handles()]
        return gaps.index(min(gaps)) if gaps and min(gaps) <= _REACH else None

    def _touches(self, pixel: QPointF) -> bool:
        if self._node_at(pixel) is not None:
            return True
        stroker = QPainterPathStroker()
        stroker.setWidth(2 * _REACH)
        return stroker.createStroke(self._in_pixels(self.sceneTransform())).contains(pixel)
