"""The plots beside the sections, which share their vertical axes and follow the cursor's ray."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pyqtgraph as pg
from PySide6.QtGui import QPainterPath
from PySide6.QtWidgets import QGraphicsPathItem

from imageray.units import Domain, Quantity, axis_unit, unit_for
from imageray_app.scene import DIX, TRUE_MODEL, VELOCITIES, Scene
from imageray_app.theme import Theme
from imageray_app.views.axes import TwinAxis, UnitAxis
from imageray_app.views.legend import Legend
from imageray_app.views.pane import Marks, Pane, pen
from imageray_app.widgets import label

if TYPE_CHECKING:
    from imageray.probe import Ray

_SPREADING_RANGE = (-0.15, 1.15)
_INPUT, _INTERVAL, _MODELLED = VELOCITIES[Domain.TIME], VELOCITIES[Domain.DEPTH], "modelled"
_BAND_ALPHA = 60


class _SidePlot(Pane):
    """`curves` gives each curve's title and its colour in the theme."""

    def __init__(
        self,
        title: str,
        tip: str,
        curves: Mapping[str, tuple[str, str]],
        legend_across: float,
        across: UnitAxis | None = None,
    ) -> None:
        super().__init__(title, across)
        self.heading.setToolTip(tip)
        self.box.setMouseEnabled(False, False)
        self.caption = label(role="note")
        self.header.addStretch()
        self.header.addWidget(self.caption)
        self._looks = curves
        self.curves = {name: self.add_curve() for name in curves}
        self.level = self.add(pg.InfiniteLine(angle=0))
        self.level.hide()
        self.legend = Legend(self.box, legend_across)

    def titled(self, names: list[str]) -> dict[str, Any]:
        return {self._looks[name][0]: self.curves[name] for name in names}

    def mark(self, down: float | None) -> None:
        self.level.setVisible(down is not None)
        self.level.setValue(down or 0)

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        for name, (_, colour) in self._looks.items():
            self.curves[name].setPen(pen(theme[colour], 1.6, dashed=colour == "truth"))
        self.level.setPen(pen(theme["disabled"]))
        self.legend.set_theme(theme)


class ProfilePlot(_SidePlot):
    def __init__(self) -> None:
        super().__init__(
            "Profile",
            "Velocities along the image ray under the cursor. Modelled is the RMS velocity that the "
            "result predicts, and should follow the input. The band is one standard deviation either way.",
            {
                _INPUT: ("Input", "disabled"),
                _MODELLED: ("Modelled", "text"),
                DIX: ("Dix", "dix"),
                _INTERVAL: ("Interval", "interval"),
                TRUE_MODEL: ("True", "truth"),
            },
            legend_across=1,
        )
        self.band = self.add(QGraphicsPathItem(), -1)
        self.band.setPen(pg.mkPen(None))
        self.picks = self.add(Marks(size=6), 1)

    def draw_scene(self, scene: Scene) -> None:
        unit, names = scene.conversion.length_unit, [name for name in self.curves if name in scene.rasters]
        self.across.describe("Velocity", unit_for(Quantity.VELOCITY, unit))
        self.down.describe("Two-way time", axis_unit(Domain.TIME, unit))
        ends = [end for name in names for end in scene.rasters[name].levels]
        self.box.setXRange(min(ends), max(ends), padding=0.06)
        listed = self.titled([name for name in self.curves if name in (*names, _MODELLED)])
        dense = scene.conversion.solved.problem.observed.dense
        self.curves[_INPUT].setVisible(dense)
        self.legend.list_items(listed if dense else {**listed, "Input": self.picks})

    def draw_ray(self, scene: Scene, x0: float, ray: Ray) -> None:
        for name, curve in self.curves.items():
            if raster := scene.rasters.get(name):
                place = (x0, ray.time) if name in scene.titles[Domain.TIME] else (ray.x, ray.z)
                curve.setData(raster.at(*place), ray.time)
            else:
                curve.setData([], [])
        bars, interval = scene.error_bars, self.curves[_INTERVAL].getData()[0]
        self.band.setPath(pg.arrayToQPath(*bars.band(interval, ray)) if bars else QPainterPath())
        self._draw_input(scene, x0, ray)

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self.curves[_INPUT].setPen(pen(theme["disabled"], 4))  # wide, to show round a good fit
        self.curves[_MODELLED].setPen(pen(theme["text"], 1.2))
        self.picks.setPen(pen(theme["text"]))
        self.picks.setBrush(theme["surface"])
        shade = theme["interval"]
        shade.setAlpha(_BAND_ALPHA)
        self.band.setBrush(shade)

    def _draw_input(self, scene: Scene, x0: float, ray: Ray) -> None:
        """Picks are compared with the modelled velocity at their own location."""
        from imageray.probe import picks_near  # needs Numba, which a scene has already loaded

        line, observed = scene.conversion.line, scene.conversion.solved.problem.observed
        caption = f"CDP {line.cdp_near(x0)}"
        if observed.dense:
            self.picks.clear()
        else:
            x0, velocity, time = picks_near(observed, x0)
            self.picks.setData(velocity, time)
            if 0 <= x0 <= scene.probe.length:
                caption += f", picks {line.cdp_near(x0)}"
        self.curves[_MODELLED].setData(scene.modelled.at(x0, ray.time), ray.time)
        self.caption.setText(caption)


class StabilityPlot(_SidePlot):
    def __init__(self) -> None:
        super().__init__(
            "Stability",
            "Spreading Q is 1 where rays stay parallel and 0 where they cross. "
            "Lowest Q is that of any ray down to each depth; in the shaded band, rays nearly cross. "
            "Uncertainty is that of the velocity, as the median along the line, on the scale in percent. "
            "The red line is the limit at its shallowest.",
            {
                "least": ("Lowest Q", "interval"),
                "spread": ("Uncertainty", "truth"),
                "limit": ("Limit", "limit"),
            },
            legend_across=0.65,
            across=(scales := TwinAxis()),
        )
        self._scales = scales
        self._danger = self.add(pg.LinearRegionItem(movable=False, pen=pg.mkPen(None)), -1)
        self.box.setXRange(*_SPREADING_RANGE, padding=0)

    def draw_scene(self, scene: Scene) -> None:
        self.down.describe("Depth", axis_unit(Domain.DEPTH, scene.conversion.length_unit))
        self.curves["least"].setData(scene.stability.least_spreading, scene.stability.depth)
        self._danger.setRegion((_SPREADING_RANGE[0] - 1, scene.stability.threshold))
        bars = scene.error_bars
        self.legend.list_items(self.titled([name for name in self.curves if bars or name != "spread"]))
        self.curves["spread"].setData(
            *((bars.typical_percent / bars.scale_percent, bars.velocity.axis.values) if bars else ([], []))
        )
        self._scales.describe_scales("Q", "Velocity ±", bars.scale_percent if bars else None)

    def draw_limit(self, depth: float) -> None:
        self.curves["limit"].setData(list(_SPREADING_RANGE), [depth, depth])

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self._danger.setBrush(theme["warning_fill"])
        self._scales.colour_scales(theme["interval"], theme["truth"])
