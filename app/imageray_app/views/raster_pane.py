"""A pane that shows a raster in colour, beside its colour bar, and says where the pointer is."""

from typing import Any

from PySide6.QtCore import QEvent, QPointF, Qt, Signal

from imageray.display.rasters import Raster, Span
from imageray.units import Domain, Unit
from imageray_app.views.axes import UnitAxis, distance_unit
from imageray_app.views.colour_bar import ColourBar
from imageray_app.views.pane import Pane
from imageray_app.views.raster_item import RasterItem
from imageray_app.widgets.controls import label
from imageray_app.widgets.theme import Theme

LIMIT_HEIGHT, CURSOR_HEIGHT = 10, 20
MARK = "#ffd43b"  # it lies on the colour maps, so it is the same in both themes


class RasterPane(Pane):
    """`pointed` and `clicked` give a point of the plot."""

    pointed = Signal(float, float)
    clicked = Signal(float, float)
    left = Signal()
    _picture_kind = RasterItem

    def __init__(self, title: str, across: UnitAxis | None = None, down: UnitAxis | None = None) -> None:
        super().__init__(title, across, down)
        self.picture, self.colour_bar = self.add(self._picture_kind(self.box), -2), ColourBar(self.plot)
        self.stale_badge = label(role="warning")
        self.stale_badge.setParent(self.canvas)
        self.stale_badge.hide()
        self.canvas.scene().sigMouseMoved.connect(self._point)
        self.canvas.scene().sigMouseClicked.connect(self._click)

    def show_raster(
        self, raster: Raster, levels: Span, title: str, unit: Unit, colours: str | None = None
    ) -> None:
        self.picture.set_raster(raster, levels, colours)
        self.colour_bar.describe(raster, levels, title, unit, colours, self.picture.wash)

    def describe_depth_section(self, length_unit: str) -> None:
        self.across.describe("Distance", distance_unit(length_unit))
        self.describe_down(Domain.DEPTH, length_unit)

    def mark_stale(self, text: str) -> None:
        self.stale_badge.setText(text)
        self.stale_badge.adjustSize()
        self.stale_badge.move(round(self.box.x()) + 8, round(self.box.y()) + 8)
        self.stale_badge.setVisible(bool(text))

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self.colour_bar.axis.set_theme(theme)

    def leaveEvent(self, event: QEvent) -> None:
        self.left.emit()
        super().leaveEvent(event)

    def _point(self, pixel: QPointF) -> None:
        if self.box.is_moving() and self.canvas.scene().dragItem in (None, self.box):
            return  # a pan carries the same point along
        if self.box.sceneBoundingRect().contains(pixel):
            self.pointed.emit(*self.box.mapSceneToView(pixel).toTuple())
        else:
            self.left.emit()

    def _click(self, event: Any) -> None:
        pixel = event.scenePos()
        if event.button() == Qt.MouseButton.LeftButton and self.box.sceneBoundingRect().contains(pixel):
            self.clicked.emit(*self.box.mapSceneToView(pixel).toTuple())
