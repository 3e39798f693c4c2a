"""The plots beside the sections, which share their vertical axes and follow the cursor's ray."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import pyqtgraph as pg

from imageray.units import Domain, Quantity, Unit, axis_unit, unit_for
from imageray_app.scene import DIX, TRUE_MODEL, VELOCITIES, Scene
from imageray_app.theme import Theme
from imageray_app.views.legend import Legend
from imageray_app.views.pane import Pane, pen
from imageray_app.widgets import label

if TYPE_CHECKING:
    from imageray.probe import Ray

_SPREADING_RANGE = (-0.15, 1.15)


class _SidePlot(Pane):
    """`curves` gives each curve's title and its colour in the theme."""

    def __init__(
        self, title: str, tip: str, curves: Mapping[str, tuple[str, str]], legend_right: bool
    ) -> None:
        super().__init__(title)
        self.heading.setToolTip(tip)
        self.box.setMouseEnabled(False, False)
        self.caption = label(role="note")
        self.header.addStretch()
        self.header.addWidget(self.caption)
        self._looks = curves
        self.curves = {name: self.add_curve() for name in curves}
        self.level = self.add(pg.InfiniteLine(angle=0))
        self.level.hide()
        self.legend = Legend(self.box, legend_right)

    def list_curves(self, names: list[str]) -> None:
        self.legend.list_curves({self._looks[name][0]: self.curves[name] for name in names})

    def mark(self, down: float | None) -> None:
        self.level.setVisible(down is not None)
        self.level.setValue(down or 0)

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        for name, (_, colour) in self._looks.items():
            self.curves[name].setPen(pen(theme[colour], 1.6, dashed=colour == "truth"))
        self.level.setPen(pen(theme["disabled"]))
        self.legend.colour = theme["text"]


class ProfilePlot(_SidePlot):
    def __init__(self) -> None:
        super().__init__(
            "Profile",
            "Velocities along the image ray under the cursor",
            {
                VELOCITIES[Domain.TIME]: ("RMS", "migration"),
                DIX: ("Dix", "dix"),
                VELOCITIES[Domain.DEPTH]: ("Interval", "interval"),
                TRUE_MODEL: ("True", "truth"),
            },
            legend_right=True,
        )

    def draw_scene(self, scene: Scene) -> None:
        unit, names = scene.conversion.length_unit, [name for name in self.curves if name in scene.rasters]
        self.across.describe("Velocity", unit_for(Quantity.VELOCITY, unit))
        self.down.describe("Two-way time", axis_unit(Domain.TIME, unit))
        ends = [end for name in names for end in scene.rasters[name].levels]
        self.box.setXRange(min(ends), max(ends), padding=0.06)
        self.list_curves(names)

    def draw_ray(self, scene: Scene, x0: float, ray: Ray) -> None:
        self.caption.setText(f"CDP {scene.conversion.line.cdp_near(x0)}")
        for name, curve in self.curves.items():
            if raster := scene.rasters.get(name):
                place = (x0, ray.time) if name in scene.titles[Domain.TIME] else (ray.x, ray.z)
                curve.setData(raster.at(*place), ray.time)
            else:
                curve.setData([], [])


class StabilityPlot(_SidePlot):
    def __init__(self) -> None:
        super().__init__(
            "Stability",
            "Spreading Q is 1 where rays stay parallel and 0 where they cross. "
            "The curve is the smallest Q down to each depth; in the shaded band, rays nearly cross. "
            "The red line is the limit at its shallowest.",
            {"least": ("Smallest", "interval"), "limit": ("Limit", "limit")},
            legend_right=False,
        )
        self._danger = self.add(pg.LinearRegionItem(movable=False, pen=pg.mkPen(None)), -1)
        self.box.setXRange(*_SPREADING_RANGE, padding=0)
        self.across.setTicks([[(0, "0"), (0.5, "0.5"), (1, "1")]])

    def draw_scene(self, scene: Scene) -> None:
        self.across.describe("Spreading Q", Unit(""))
        self.down.describe("Depth", axis_unit(Domain.DEPTH, scene.conversion.length_unit))
        self.curves["least"].setData(scene.stability.least_spreading, scene.stability.depth)
        self._danger.setRegion((_SPREADING_RANGE[0] - 1, scene.stability.threshold))
        self.list_curves(["least", "limit"])

    def draw_limit(self, depth: float) -> None:
        self.curves["limit"].setData(list(_SPREADING_RANGE), [depth, depth])

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self._danger.setBrush(theme["warning_fill"])
