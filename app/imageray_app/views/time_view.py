"""The section in two-way time, against CDP."""

from __future__ import annotations

from typing import TYPE_CHECKING

from imageray.arrays import Floats
from imageray.units import Domain, axis_unit
from imageray_app.scene import Scene
from imageray_app.views.axes import CdpAxis
from imageray_app.views.limit_item import LimitItem
from imageray_app.views.section_view import LIMIT_HEIGHT, SectionView
from imageray_app.workspace import Workspace

if TYPE_CHECKING:
    from imageray.probe import Point, Ray


class TimeView(SectionView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, Domain.TIME, CdpAxis())
        self.limit = self.add(LimitItem(), LIMIT_HEIGHT)

    def draw_scene(self, scene: Scene) -> None:
        self.across.follow(scene.conversion.line)
        self.down.describe("Two-way time", axis_unit(Domain.TIME, scene.conversion.length_unit))

    def draw_limit(self, scene: Scene, distance: Floats, depth: Floats) -> None:
        self.limit.set_curve(*scene.probe.limit_in_time(distance, depth), scene.probe.rays.time.end)

    def draw_cursor(self, point: Point, ray: Ray) -> None:
        self.lit_ray.setData([point.x0, point.x0], [0, ray.time[-1]])
        self.marker.setData([point.x0], [point.time])
