"""A plot under a row of controls, whose vertical axis increases downward."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Generic, TypeVar

import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF, QRectF, QSizeF, Qt, QTimer
from PySide6.QtGui import QColor, QGuiApplication, QPainter, QPen, QTransform
from PySide6.QtWidgets import QFrame, QGraphicsItem, QWidget

from imageray.data.depth_scale import DepthScale
from imageray.units import Domain, axis_unit
from imageray_app.state.scene import BELOW_DATUM
from imageray_app.views.axes import UnitAxis
from imageray_app.views.legend import Legend
from imageray_app.views.screen_path import ScreenPath
from imageray_app.widgets.controls import label, scaled_font
from imageray_app.widgets.layouts import hbox, holding, vbox
from imageray_app.widgets.theme import Theme

Label = TypeVar("Label")

_NO_CONTENTS = QGraphicsItem.GraphicsItemFlag.ItemHasNoContents
_FEW_POINTS = 32
_REST_MS = 120


def pen(colour: QColor | str, width: float = 1.0, dashed: bool = False) -> QPen:
    width *= QGuiApplication.primaryScreen().devicePixelRatio()  # cosmetic widths are in device pixels
    line = QPen(QColor(colour), width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
    line.setCosmetic(True)
    return line


def band_pen(colour: QColor, alpha: int, width: float = 9) -> QPen:
    """A wide, faint line, as a legend shows a shaded band. Its colour is that of the shading."""
    faint = QColor(colour)
    faint.setAlpha(alpha)
    line = pen(faint, width)
    line.setCapStyle(Qt.PenCapStyle.FlatCap)
    return line


def _pass_over(item: Any, empty: bool) -> None:
    """Most kinds of curve and mark are absent, and Qt would ask each for its bounds many times a frame."""
    if empty != bool(item.flags() & _NO_CONTENTS):
        item.setFlag(_NO_CONTENTS, empty)
        if box := item.getViewBox():  # Qt no longer rubs out what the item had drawn
            box.update()


class Marks(pg.ScatterPlotItem):  # type: ignore[misc]
    bounds: object
    _replacing = False

    def setData(self, *points: Any, **look: Any) -> None:
        self._replacing = True  # pyqtgraph clears the marks on the way
        super().setData(*points, **look)
        self._replacing = False
        _pass_over(self, not len(self.data))

    def clear(self) -> None:
        super().clear()
        if not self._replacing:
            _pass_over(self, True)

    def viewTransformChanged(self) -> None:
        """pyqtgraph would find the extent of the data again, at every frame."""
        extent = self.bounds
        super().viewTransformChanged()
        self.bounds = extent

    def mouseClickEvent(self, event: object) -> None:
        """Let the click through: the cursor's own mark lies under every one."""

    def boundingRect(self) -> QRectF:
        bounds: QRectF = super().boundingRect() if len(self.data) else QRectF()
        return bounds


class Curve(pg.PlotCurveItem):  # type: ignore[misc]
    """On the screen it leaves out points that would not show."""

    def updateData(self, *points: Any, **look: Any) -> None:
        super().updateData(*points, **look)
        self._on_screen: ScreenPath | None = None
        _pass_over(self, not len(self.xData))

    def viewTransformChanged(self) -> None:
        """As for `Marks`."""
        self.prepareGeometryChange()
        self._boundingRect = None

    def paint(self, painter: QPainter, *arguments: object) -> None:
        pens = [line for line in (self.opts["shadowPen"], self.opts["pen"]) if line is not None]
        is_long = (
            self.xData is not None and len(self.xData) > _FEW_POINTS and self.opts["connect"] == "finite"
        )
        is_wide = any(line.widthF() > 1 for line in pens)  # Qt has a quick way with the rest
        if self._exportOpts is not False or not (is_long and is_wide):
            super().paint(painter, *arguments)
            return
        self._on_screen = self._on_screen or ScreenPath(self.xData, self.yData)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, self.opts["antialias"])
        for line in pens:
            self._on_screen.stroke(painter, line, self.getViewBox().is_hurried)

    def boundingRect(self) -> QRectF:
        bounds: QRectF = super().boundingRect() if self.xData is not None and len(self.xData) else QRectF()
        return bounds


class Overlay(pg.GraphicsObject):  # type: ignore[misc]
    """An item that covers its whole plot, to take mouse events or to paint anywhere on it."""

    def boundingRect(self) -> QRectF:
        return QRectF(self.viewRect() or QRectF())

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()

    def paint(self, painter: QPainter, *_: object) -> None:
        """Invisible, unless a subclass paints."""


class Labels(Overlay, Generic[Label]):
    """Text that is `placed` in pixels, and again only when the view has changed, or after `forget_places`."""

    def __init__(self, font_scale: float) -> None:
        super().__init__()
        self._font = scaled_font(font_scale)
        self.placed: list[Label] = []
        self._placed_for: tuple[QTransform, QRectF] | None = None

    def forget_places(self) -> None:
        self.placed, self._placed_for = [], None
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        to_pixels = painter.transform()
        view = to_pixels, to_pixels.mapRect(self.boundingRect())
        if view != self._placed_for:
            self.placed, self._placed_for = self.places(*view), view
        painter.resetTransform()
        painter.setFont(self._font)
        self._paint_placed(painter)

    def places(self, to_pixels: QTransform, frame: QRectF) -> list[Label]:
        raise NotImplementedError

    def _paint_placed(self, painter: QPainter) -> None:
        raise NotImplementedError


class Box(pg.ViewBox):  # type: ignore[misc]
    """What is in it may be drawn coarsely during a drag or zoom, and sharpened when `rest` runs out."""

    _scrolling = False  # shared, because linked views follow the one under the wheel

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self._moved, self.rest = False, QTimer(self, singleShot=True, interval=_REST_MS)
        self.rest.timeout.connect(self._repaint)
        self.sigRangeChanged.connect(self._note_move)
        self.sigResized.connect(self._note_move)

    @property
    def is_hurried(self) -> bool:
        return self.rest.isActive()

    def paint(self, *arguments: object) -> None:
        if self._moved:  # a slow frame must not count as a pause in the drag
            self._moved = False
            self.rest.start()
        super().paint(*arguments)

    def _note_move(self) -> None:
        if self.is_moving():
            self._moved = True
            self.rest.start()

    def _repaint(self) -> None:
        self.update()

    @staticmethod
    def is_moving() -> bool:
        """Whether the user is dragging or scrolling a view."""
        return Box._scrolling or QGuiApplication.mouseButtons() != Qt.MouseButton.NoButton

    def wheelEvent(self, event: object, axis: int | None = None) -> None:
        Box._scrolling = True
        try:
            super().wheelEvent(event, axis)
        finally:
            Box._scrolling = False


def _hover_unless_dragging(held: Callable[[], Any], event: Any, exitOnly: bool = False) -> None:
    """pyqtgraph would search all the items at each step of a drag, though none of them can take it over."""
    scene = held()
    if exitOnly or scene.dragItem is None or not event.buttons():
        pg.GraphicsScene.sendHoverEvents(scene, event, exitOnly)


class Pane(QFrame):
    """Panes side by side have equal margins above and below, so their vertical axes line up."""

    def __init__(self, title: str, across: UnitAxis | None = None, down: UnitAxis | None = None) -> None:
        super().__init__()
        self.setProperty("role", "pane")
        self.across, self.down = across or UnitAxis("bottom"), down or UnitAxis("left")
        axes = {self.across.orientation: self.across, "left": self.down}
        self.canvas = pg.PlotWidget(viewBox=Box(), axisItems=axes, enableMenu=False)
        self.canvas.setAccessibleName(title)
        scene = self.canvas.scene()
        scene.sendHoverEvents = partial(_hover_unless_dragging, weakref.ref(scene))
        self.plot = self.canvas.getPlotItem()
        self.plot.hideButtons()
        for side in ("top", "bottom", "right"):  # even a hidden axis would set its title at every frame
            self.plot.getAxis(side).enableAutoSIPrefix(False)
        self.plot.showAxis("bottom", self.across.orientation == "bottom")
        self.plot.layout.setContentsMargins(4, 8, 8, 2)
        self.legend = Legend(self.plot)
        self.box = self.plot.getViewBox()
        self.box.invertY()
        self.box.disableAutoRange()
        # Left until painting begins, the new transform would have every frame of a pan painted twice.
        self.box.sigRangeChanged.connect(lambda: self.box.updateMatrix())
        self.heading = label(title, "heading")
        self.header = hbox(self.heading, margins=(8, 2, 4, 1), spacing=5)
        self.title_bar = holding(self.header)
        self.title_bar.setFixedHeight(self.fontMetrics().height() + 10)
        self.setLayout(vbox(self.title_bar, self.canvas, spacing=0))

    def add(self, item: Any, height: int = 0) -> Any:
        item.setZValue(height)
        self.box.addItem(item, ignoreBounds=True)
        return item

    def add_curve(self, line: QPen | None = None, height: int = 0, shadow: QPen | None = None) -> Any:
        """NaN breaks the curve."""
        return self.add(Curve(pen=line, shadowPen=shadow, antialias=True, connect="finite"), height)

    def describe_down(self, domain: Domain, length_unit: str, scale: DepthScale = BELOW_DATUM) -> None:
        self.down.scale_of_depth = scale
        self.down.describe(
            scale.title if domain is Domain.DEPTH else "Two-way time", axis_unit(domain, length_unit)
        )

    @contextmanager
    def resized(self, size: QSizeF) -> Iterator[None]:
        """For a figure: meanwhile the plot has this size, and shows what it shows now."""
        geometry, seen = self.plot.geometry(), self.box.viewRect()

        def lay_out(place: QRectF, shown: QRectF) -> None:
            self.plot.setGeometry(place)
            for _ in range(2):  # the legend's height follows from its new width
                self.plot.layout.activate()
            self.box.setRange(shown, padding=0)
            self.canvas.scene().prepareForPaint()

        try:
            self._dress(printed=True)
            lay_out(QRectF(QPointF(), size), seen)
            yield
        finally:
            self._dress(printed=False)
            lay_out(geometry, seen)

    def _dress(self, printed: bool) -> None:
        """A pane that saves room on the screen puts back here what a figure cannot do without."""

    def pixel_of(self, across: float, down: float) -> QPoint:
        """Where a point of the plot is on `canvas`."""
        pixel: QPoint = self.canvas.mapFromScene(self.box.mapViewToScene(QPointF(across, down)))
        return pixel

    def set_theme(self, theme: Theme) -> None:
        self.canvas.setBackground(theme["surface"])
        self.across.set_theme(theme)
        self.down.set_theme(theme)
        self.legend.set_theme(theme)


def recolour(root: QWidget, theme: Theme) -> None:
    """Give the theme to every pane inside `root`."""
    for pane in root.findChildren(Pane):
        pane.set_theme(theme)
