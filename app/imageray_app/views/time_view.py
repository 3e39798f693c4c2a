"""The section in two-way time, against CDP."""

from __future__ import annotations

from typing import TYPE_CHECKING

from imageray.arrays import Floats
from imageray.units import Domain, axis_unit
from imageray_app.scene import Scene
from imageray_app.theme import Theme
from imageray_app.views.axes import CdpAxis
from imageray_app.views.legend import Legend
from imageray_app.views.limit_item import LimitItem
from imageray_app.views.pane import Marks, pen
from imageray_app.views.section_view import LIMIT_HEIGHT, SectionView
from imageray_app.workspace import Workspace

if TYPE_CHECKING:
    from imageray.probe import Point, Ray

_MEANINGS = {
    "Pick": "A velocity pick of the input.",
    "Outlier": "No smooth model explains this pick together with its neighbours, so it was ignored.",
    "Set aside": "Rays converge at or above this pick, so it was not used.",
}


class TimeView(SectionView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, Domain.TIME, CdpAxis())
        self.limit = self.add(LimitItem(), LIMIT_HEIGHT)
        # Shapes tell them apart, and a dark edge shows on any colour of the section.
        edge = pen("#c0000000")
        self.picks = self.add(Marks(size=4, pen=pen("#70000000"), brush="white"), LIMIT_HEIGHT + 1)
        self.set_aside = self.add(Marks(symbol="s", size=6, pen=edge, brush="#c9d1dc"), LIMIT_HEIGHT + 2)
        self.outliers = self.add(Marks(symbol="t1", size=11, pen=edge, brush="#ff6b35"), LIMIT_HEIGHT + 3)
        self.legend = Legend(self.box, across=1)

    def draw_scene(self, scene: Scene) -> None:
        self.across.follow(scene.conversion.line)
        self.down.describe("Two-way time", axis_unit(Domain.TIME, scene.conversion.length_unit))
        self.picks.setData(*scene.picks)
        self.outliers.setData(scene.outliers.distance, scene.outliers.time)
        self.set_aside.setData(scene.set_aside.distance, scene.set_aside.time)
        items = zip(_MEANINGS, (self.picks, self.outliers, self.set_aside), strict=True)
        listed = {title: item for title, item in items if len(item.data)}
        self.legend.list_items(listed)
        self.legend.setToolTip("\n".join(f"{title}: {_MEANINGS[title]}" for title in listed))

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self.legend.set_theme(theme)

    def draw_limit(self, scene: Scene, distance: Floats, depth: Floats) -> None:
        self.limit.set_curve(*scene.probe.limit_in_time(distance, depth), scene.probe.rays.time.end)

    def draw_cursor(self, point: Point, ray: Ray) -> None:
        self.lit_ray.setData([point.x0, point.x0], [0, ray.time[-1]])
        self.marker.setData([point.x0], [point.time])
