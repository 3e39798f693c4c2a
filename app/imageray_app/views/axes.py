"""Axes that label SI coordinates in the user's units."""

from __future__ import annotations

import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QFontMetricsF, QPainter

from imageray.units import METRES_PER, Unit
from imageray_app.state.scene import BELOW_DATUM
from imageray_app.widgets.theme import Theme

Ticks = list[tuple[float, list[float]]]

_ROUND_STEPS = (1, 2, 5, 10)
_TICK = 4  # pixels
_OVERHANG = 20  # pixels by which a title may be longer than its axis
_SLACK = 1e-9  # of an axis, so that rounding loses no tick at its end
_OUTWARD = {"left": -1, "top": -1, "right": 1, "bottom": 1}
_ALIGNED = {
    "left": Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter,
    "right": Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter,
    "top": Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom,
    "bottom": Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop,
}


class UnitAxis(pg.AxisItem):  # type: ignore[misc]
    """One level of round ticks, so that labels never crowd."""

    def __init__(self, orientation: str) -> None:
        super().__init__(orientation, maxTickLength=_TICK)
        self.unit = Unit("")
        self.scale_of_depth = BELOW_DATUM
        self.counts = False  # whether it shows trace or line numbers, which are whole and have no commas
        self.enableAutoSIPrefix(False)
        self.setStyle(hideOverlappingLabels=12, tickTextOffset=3)
        self.setZValue(1)
        metrics = QFontMetrics(self.font())
        self._digits = metrics.horizontalAdvance("00,000")
        if orientation in ("left", "right"):
            self._room = 2.4 * metrics.height()
        else:
            self._room = 1.25 * self._digits
        self.titled = True
        self._take_room()

    def set_titled(self, titled: bool) -> None:
        """Without its title it is narrower, and its owner must name it."""
        self.titled = titled
        self.showLabel(titled)
        self._take_room()

    def _take_room(self) -> None:
        line = QFontMetrics(self.font()).height()
        if self.orientation in ("left", "right"):
            self.setWidth(self._digits + (line + 14 if self.titled else _TICK + 4))
        else:
            self.setHeight(2 * line + 10 if self.titled else line + _TICK + 1)

    def describe(self, title: str, unit: Unit) -> None:
        self.unit, self.picture = unit, None
        self.setLabel(f"{title} ({unit.symbol})" if unit.symbol else title)
        self.showLabel(self.titled)
        self.resizeEvent()  # which centres the new title

    def resizeEvent(self, event: object = None) -> None:
        """An upright title shrinks rather than be clipped by a low plot."""
        super().resizeEvent(event)
        if self.label is not None and self.orientation in ("left", "right"):
            length = self.label.boundingRect().width()
            scale = min((self.size().height() + _OVERHANG) / max(length, 1), 1)
            self.label.setScale(scale)
            self.label.setY(round((self.size().height() + scale * length) / 2))

    def boundingRect(self) -> QRectF:
        """pyqtgraph's leaves out the ticks, which then linger when the axis moves."""
        bounds: QRectF = super().boundingRect()
        return (
            bounds.adjusted(-_TICK - 1, 0, _TICK + 1, 0) if self.orientation in ("left", "right") else bounds
        )

    def generateDrawSpecs(self, painter: QPainter) -> Any:
        """The line, the ticks and the numbers. pyqtgraph's general layout takes a tenth of a frame."""
        frame, (first, last) = self.mapRectFromParent(self.geometry()), self.range
        upright = self.orientation in ("left", "right")
        length, outward = frame.height() if upright else frame.width(), _OUTWARD[self.orientation]
        if not (length > 0 and first != last):
            return None
        near, far = (frame.left(), frame.right()) if upright else (frame.top(), frame.bottom())
        edge, gap = near if outward > 0 else far, _TICK + self.style["tickTextOffset"][0 if upright else 1]

        def point(along: float, out: float) -> QPointF:
            return QPointF(edge + outward * out, along) if upright else QPointF(along, edge + outward * out)

        room, line, metrics = self.boundingRect(), self.pen(), QFontMetricsF(painter.font())
        if self.orientation == "left" and not self.titled:  # there is no margin under it
            room.setBottom(length + _TICK)
        height, flags = 0.8 * metrics.height(), _ALIGNED[self.orientation] | Qt.TextFlag.TextDontClip
        ticks, texts = [], []
        for step, values in self.tickValues(first, last, length):
            for value, text in zip(values, self.tickStrings(values, 1, step), strict=True):
                share = (value - first) / (last - first)
                if not -_SLACK <= share <= 1 + _SLACK:
                    continue
                along, width = length * (1 - share if upright else share), metrics.horizontalAdvance(text)
                ticks.append((line, point(along, 0), point(along, _TICK)))
                place = QRectF(0, 0, width, height)
                place.moveCenter(point(along, gap + (width if upright else height) / 2))
                if room.contains(place):
                    texts.append((place, flags, text))
        return (line, point(-1, 1), point(length + 1, 1)), ticks, texts

    def set_theme(self, theme: Theme) -> None:
        self.setPen(theme["disabled"])
        self.setTextPen(theme["muted"])

    def to_shown(self, coordinate: float) -> float:
        return self.scale_of_depth.shown(coordinate) / self.unit.size

    def from_shown(self, shown: float) -> float:
        return self.scale_of_depth.below_datum(shown * self.unit.size)

    def tickValues(self, low: float, high: float, pixels: float) -> Ticks:
        low, high = sorted((self.to_shown(low), self.to_shown(high)))
        if not (high > low and pixels > 0):
            return []
        step = self._step((high - low) * self._room / pixels)
        edge = (high - low) * min(self._room / pixels / 4, 0.1)  # where a label may have no room
        if len(_multiples(step, low + edge, high - edge)) < 2:  # one label gives no scale
            step = self._step((high - low) / 5)
        crowded = pixels * step / (high - low) < 0.75 * self._room
        shown = _multiples(step, low, high)[:: 2 if crowded else 1]
        return [(step, [self.from_shown(step * multiple) for multiple in shown])]

    def tickStrings(self, values: list[float], _scale: Any, step: float) -> list[str]:
        if self.counts:
            return [f"{round(self.to_shown(value))}" for value in values]
        decimals = len(f"{step:.10f}".rstrip("0").partition(".")[2])
        return [f"{round(self.to_shown(value), decimals) + 0.0:,.{decimals}f}" for value in values]

    def _step(self, least: float) -> float:
        least = max(least, 1) if self.counts else least
        decade = 10.0 ** math.floor(math.log10(least))
        return next(decade * step for step in _ROUND_STEPS if decade * step >= least * 0.999)


def distance_unit(length_unit: str) -> Unit:
    symbol = "km" if length_unit == "m" else length_unit
    return Unit(symbol, METRES_PER[symbol])


def _multiples(step: float, low: float, high: float) -> range:
    return range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
