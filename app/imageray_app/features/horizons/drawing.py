"""Horizons on the time and depth views."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainterPath, QPen
from PySide6.QtWidgets import QGraphicsPathItem

from imageray.arrays import Flags, Floats
from imageray.data.horizons import Horizon, Role
from imageray.units import Domain
from imageray_app.views.edge_names import NamedCurve
from imageray_app.views.linked import LinkedViews
from imageray_app.views.pane import Curve, Marks, Pane, band_pen, pen
from imageray_app.views.raster_pane import LIMIT_HEIGHT
from imageray_app.views.section_pane import SectionPane
from imageray_app.views.tags import Tag
from imageray_app.widgets.theme import Theme

if TYPE_CHECKING:
    from imageray.display.horizon_curves import HorizonCurve

EDGE = "#90000000"
_HEIGHT = LIMIT_HEIGHT + 1
_BAND_DEVIATIONS, _BAND_ALPHA = 2, 110
_SHIFT_MARKS = 16
_RAYS, _VERTICAL, _SHIFT = "Marker horizon", "Vertical stretch", "Sideways shift"
_BAND, _BELOW = f"±{_BAND_DEVIATIONS} s.d.", "Below the limit"
_BOUNDARY = "Zone boundary"
_BOUNDARY_WIDTH, _MARKER_WIDTH = 2.2, 1.2


def _pens(colour: QColor) -> dict[str, QPen]:
    pens = {
        _BOUNDARY: pen(colour, _BOUNDARY_WIDTH),
        _RAYS: pen(colour, _MARKER_WIDTH),
        _VERTICAL: pen(colour, 1.3, dashed=True),
        _SHIFT: pen(colour),
        _BAND: band_pen(colour, _BAND_ALPHA, 8),
        _BELOW: pen(colour, 1.8),
    }
    pens[_BELOW].setDashPattern([1, 1.5])
    for line in pens.values():
        line.setCapStyle(Qt.PenCapStyle.FlatCap)
    return pens


class HorizonDrawing:
    """`curves` holds those in depth, by horizon and then by their titles in the legend.

    Only the selected horizon has its uncertainty and its vertical stretch, which would hide the image.
    """

    def __init__(self, views: LinkedViews) -> None:
        self._views, self._time, self._depth = views, views.time_view, views.depth_view
        self._selected: Horizon | None = None
        self.legend = self._depth.legend
        self.curves: dict[str, dict[str, Any]] = {}
        self._items: list[tuple[Pane, Any]] = []
        self._swatches: dict[str, Any] = {}
        self._named: dict[Domain, list[NamedCurve]] = {}
        self._drawn: Sequence[tuple[Horizon, str, HorizonCurve]] = []

    def set_theme(self, theme: Theme) -> None:
        self._swatches = {title: pg.PlotCurveItem(pen=line) for title, line in _pens(theme["text"]).items()}
        self._list_kinds()

    def draw(self, horizons: Sequence[tuple[Horizon, str, HorizonCurve]], selected: Horizon | None) -> None:
        """Each item is a horizon, its colour and its place in depth."""
        if horizons == self._drawn and selected is self._selected:
            return
        for pane, item in self._items:
            pane.box.removeItem(item)
        self._drawn, self._items, self.curves = horizons, [], {}
        self._selected, self._named = selected, {domain: [] for domain in Domain}
        for horizon, colour, found in horizons:
            pens = _pens(QColor(colour))
            timed = np.where(np.isfinite(found.vertical_depth), found.time, np.nan)
            self._line(self._time, horizon, found, found.x0, timed, pens)
            if np.isfinite(found.depth).any() or np.isfinite(timed).any():  # it may miss a survey's section
                self.curves[horizon.name] = self._in_depth(horizon, found, pens)
        self._views.name_horizons(self._named)
        self._list_kinds()

    def _list_kinds(self) -> None:
        tied = all(found.whole.conversion.includes_anisotropy for _, _, found in self._drawn)
        titles = {} if tied else {_BAND: f"{_BAND}, omits anisotropy"}
        used = {title for curves in self.curves.values() for title in curves}
        self.legend.list_items(
            {titles.get(title, title): item for title, item in self._swatches.items() if title in used},
            "horizons",
        )

    def _in_depth(self, horizon: Horizon, found: HorizonCurve, pens: dict[str, QPen]) -> dict[str, Any]:
        view, curves = self._depth, {}
        if horizon is not self._selected:
            return self._line(view, horizon, found, found.distance, found.depth, pens)
        if np.isfinite(found.uncertainty).any():
            spread = _BAND_DEVIATIONS * found.uncertainty
            band = QGraphicsPathItem(_band(found.distance, found.depth, spread))
            band.setPen(Qt.PenStyle.NoPen)
            band.setBrush(pens[_BAND].color())
            curves[_BAND] = self._add(view, band)
        curves[_VERTICAL] = self._curve(view, found.x0, found.vertical_depth, pens[_VERTICAL])
        live = np.flatnonzero(np.isfinite(found.depth))
        marked = live[len(live) // (2 * _SHIFT_MARKS) :: len(live) // _SHIFT_MARKS + 1]
        across, down = (
            np.column_stack([start[marked], end[marked], np.full(len(marked), np.nan)]).ravel()
            for start, end in ((found.x0, found.distance), (found.vertical_depth, found.depth))
        )
        curves[_SHIFT] = self._curve(view, across, down, pens[_SHIFT])
        return curves | self._line(view, horizon, found, found.distance, found.depth, pens)

    def _line(
        self,
        view: SectionPane,
        horizon: Horizon,
        found: HorizonCurve,
        across: Floats,
        down: Floats,
        pens: dict[str, QPen],
    ) -> dict[str, Any]:
        """Solid above the limit, heavier for a boundary, and dotted below."""
        below, live = found.below_limit, np.isfinite(down)
        if not live.any():
            return {}
        kind = _RAYS if horizon.role == Role.MARKER else _BOUNDARY
        curves = {kind: self._curve(view, across, np.where(live & ~below, down, np.nan), pens[kind])}
        if below.any():
            joined = live & (below | _beside(below))
            curves[_BELOW] = self._curve(view, across, np.where(joined, down, np.nan), pens[_BELOW])
        if (alone := live & ~_beside(live)).any():
            self._add(
                view, Marks(across[alone], down[alone], size=5, pen=pen(EDGE), brush=pens[_RAYS].color())
            )
        tag = Tag(horizon.name, pens[_RAYS].color().name(), horizon is self._selected)
        self._named[view.domain].append(NamedCurve(tag, across, down))
        return curves

    def _curve(self, view: Pane, across: Floats, down: Floats, line: QPen) -> Any:
        edge = QPen(line)
        edge.setColor(QColor(EDGE))
        edge.setWidthF(line.widthF() + 1.2)
        edge.setDashPattern([length * line.widthF() / edge.widthF() for length in line.dashPattern()])
        curve = Curve(across, down, pen=line, shadowPen=edge, antialias=True, connect="finite")
        return self._add(view, curve)

    def _add(self, view: Pane, item: Any) -> Any:
        self._items.append((view, item))
        return view.add(item, _HEIGHT)


def _beside(flags: Flags) -> Flags:
    padded = np.pad(flags, 1)
    return padded[:-2] | padded[2:]


def _band(across: Floats, down: Floats, spread: Floats) -> QPainterPath:
    path, known = QPainterPath(), np.flatnonzero(np.isfinite(spread))
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        top, bottom = down[run] - spread[run], down[run] + spread[run]
        path.addPath(pg.arrayToQPath(np.append(across[run], across[run][::-1]), np.append(top, bottom[::-1])))
    return path
