"""The two sections and their side plots, linked by distance, and at the cursor through the image ray."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QWidget

from imageray.arrays import Floats
from imageray.display.rasters import Raster, Span
from imageray.geometry.transects import OF_GRID
from imageray.settings.settings import LimitChoice, Nodes
from imageray.units import Domain
from imageray_app.commands import Commands
from imageray_app.state.scene import IMAGES, InterimModel, Scene, nearest_cut, origin_of, picks_of
from imageray_app.state.selection import Item
from imageray_app.views.depth_view import DepthView
from imageray_app.views.edge_names import NamedCurve
from imageray_app.views.pane import Box, Pane
from imageray_app.views.pick_editor import PickEditor
from imageray_app.views.profile import ProfilePlot
from imageray_app.views.raster_item import sampled_once
from imageray_app.views.readout import readout
from imageray_app.views.section_pane import SectionPane
from imageray_app.views.shared_zoom import GREATEST_ZOOM, kept_span
from imageray_app.views.stability import StabilityPlot
from imageray_app.views.time_view import TimeView
from imageray_app.views.wells.top_editor import TopEditor
from imageray_app.workspace.workspace import Workspace

if TYPE_CHECKING:
    from imageray.display.probe import Point

Spans = tuple[Span, Span, Span]  # of distance, time and depth

_LEAST_SECTION_WIDTH = 440
_NAME_WIDTH, _NAME_SHARE = 56, 0.06  # a horizon's name may have these pixels, or this share of the width
_BEYOND_LIMIT, _WORTH_ZOOMING = 1.15, 0.75
_UNDERHANG = 1.015  # leaves a limit at the very bottom within reach


class LinkedViews(QSplitter):
    """It holds the sections. Its owner places the `profile` and the `stability` plot."""

    described = Signal(str)
    profile_wanted = Signal()
    drawing_began = Signal(object)  # the mode that has taken the time view's mouse

    def __init__(self, workspace: Workspace, commands: Commands) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._workspace = workspace
        self.time_view, self.depth_view = TimeView(workspace, commands), DepthView(workspace, commands)
        self.profile, self.stability = ProfilePlot(), StabilityPlot()
        self._editor = PickEditor(workspace, self.time_view, self.profile)
        self._editor.described.connect(self.described)
        self._editor.wanted.connect(self.profile_wanted)
        self.top_editor = TopEditor(workspace, self.depth_view)
        self.top_editor.described.connect(self.described)
        self._scene: Scene | None = None
        self._extents: Spans | None = None
        self._exaggeration: float | None = None
        self._sharing = False
        self._handles: dict[object, Nodes] = {}  # as last drawn, by the setting they made and their cut
        self._drawn_limit: LimitChoice | None = None  # drawing it again would repaint both sections
        self._link(self.time_view, self.profile)
        self._link(self.depth_view, self.stability)
        self.setChildrenCollapsible(False)
        self.setMinimumWidth(_LEAST_SECTION_WIDTH)
        self.setHandleWidth(1)
        self.setSizes([490, 510])
        self._only: QWidget | None = None
        self.depth_view.limit.moved.connect(self._draw_limit)
        self.depth_view.limit.edited.connect(self._edit_limit)
        workspace.changed.connect(self._redraw)
        workspace.view_changed.connect(self._restyle)
        workspace.selection_changed.connect(self._draw_wells)
        workspace.worker.busy_changed.connect(self._mark_stale)
        workspace.worker.interim.connect(self._draw_interim)
        workspace.previews.changed.connect(self._draw_preview)
        commands.edit_picks.triggered.connect(self._begin_editing)
        commands.earlier_picks.triggered.connect(self._show_earlier_picks)
        commands.later_picks.triggered.connect(self._show_later_picks)
        commands.fit.triggered.connect(self.fit)
        commands.time_colours.triggered.connect(self.time_view.ask_colour_range)
        commands.depth_colours.triggered.connect(self.depth_view.ask_colour_range)
        self._redraw()

    @property
    def sections(self) -> tuple[SectionPane, SectionPane]:
        return self.time_view, self.depth_view

    def show_images(self, images: Mapping[Domain, Raster]) -> None:
        """Draw these in the place of the scene's own."""
        for view in (self.time_view, self.depth_view):
            view.gained_image = images.get(view.domain)
        self._restyle()

    def put_under(self, notice: QWidget) -> None:
        """For one that takes the place of the depth section."""
        self.time_view.layout().addWidget(notice)  # type: ignore[union-attr]

    def show_only(self, pane: QWidget | None) -> None:
        """That section, or both if there is none."""
        self._only = pane
        in_time = self._scene is not None and not self._scene.has_depths
        for view in self.sections:
            view.setVisible(view is self.time_view if in_time else pane in (None, view))

    def name_horizons(self, curves: Mapping[Domain, Sequence[NamedCurve]]) -> None:
        for view in self.sections:
            view.names.name(curves[view.domain])
        self._share_margin()

    def unpin(self) -> None:
        self._editor.unpin()

    def go_to(self, position: Floats) -> None:
        """Bring a place into view, and pin the profile there. A survey's section keeps its direction."""
        if scene := self._scene:
            self.bring_into_view(position)
            self._editor.pin(self._distance_of(scene, position))

    def go_to_selected_well(self) -> None:
        selection, scene = self._workspace.selection, self._scene
        if scene and selection.kind in ("well", "top"):
            for tie in scene.wells.ties:
                if tie.well.name == selection.name and tie.place:
                    self.bring_into_view(np.asarray(tie.place.position))

    def bring_into_view(self, position: Floats) -> None:
        if not (scene := self._scene):
            return
        left, right = self.time_view.box.viewRange()[0]
        if scene.grid:
            self.show_line_near(position)
        elif survey := scene.survey:
            fixed = nearest_cut(scene, self._workspace.view.cut)[0]
            self._workspace.change_view(cut=(fixed, survey.axes[fixed].nearest(position[fixed])))
        if not left <= (distance := self._distance_of(scene, position)) <= right:
            half = (right - left) / 2
            self.time_view.box.setXRange(distance - half, distance + half, padding=0)

    def show_line_near(self, position: Floats) -> None:
        """Of a grid."""
        from imageray.display.line_marks import nearest_line

        if scene := self._scene:
            self._workspace.change_view(cut=(OF_GRID, nearest_line(scene.section, position)))

    def _distance_of(self, scene: Scene, position: Floats) -> float:
        """Along the section that is asked for, which the views may not have reached yet."""
        return float(scene.transect_at(self._workspace.view.cut).along(position[None])[0])

    def fit(self) -> None:
        """Show the whole line. At a set exaggeration the views may look past it."""
        if self._extents is None:
            return
        self.depth_view.box.setAspectLocked(self._exaggeration is not None, 1 / (self._exaggeration or 1))
        self._frame(self._extents, self._extents)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_margin()

    def _begin_editing(self, editing: bool) -> None:
        if editing:
            self._editor.go_to_picks(0)

    def _show_earlier_picks(self) -> None:
        self._editor.go_to_picks(-1)

    def _show_later_picks(self) -> None:
        self._editor.go_to_picks(1)

    def _share_margin(self) -> None:
        """So that the sections stay in line."""
        widest = max(_NAME_WIDTH, _NAME_SHARE * self.width())
        width = max(max(view.names.wanted_width(widest), view.across.corner_width) for view in self.sections)
        for view in self.sections:
            view.names.take_width(round(width))

    def _link(self, section: SectionPane, side: Pane) -> None:
        section.box.sigXRangeChanged.connect(lambda: self._share_range(section))
        section.box.sigYRangeChanged.connect(lambda _, span: side.box.setYRange(*span, padding=0))
        section.pointed.connect(lambda across, down: self._point(section, across, down))
        section.left.connect(self._clear_cursor)
        section.names.clicked.connect(lambda name: self._workspace.choose(Item("horizon", name)))
        section.across.tag_clicked.connect(lambda name: self._workspace.choose(Item("well", name)))
        self.addWidget(section)

    def _draw_wells(self) -> None:
        if scene := self._scene:
            for view in self.sections:
                view.draw_wells(scene)

    def _share_range(self, leader: SectionPane) -> None:
        if not self._sharing:
            self._sharing = True
            follower = self.depth_view if leader is self.time_view else self.time_view
            follower.box.setXRange(*leader.box.viewRange()[0], padding=0)
            self._sharing = False

    def _redraw(self) -> None:
        scene, before = self._workspace.scene, self._scene
        self._scene = scene
        self._mark_stale()
        if scene is None:
            self._extents = None
            self.time_view.clear()
            self.depth_view.clear()
            return
        if scene is not before:
            with sampled_once([view.picture for view in self.sections]):
                self._draw_scene(scene, before)
        self._editor.refresh(scene is not before)
        self._follow_limit(scene)
        self._draw_wells()

    def _draw_scene(self, scene: Scene, before: Scene | None) -> None:
        self.depth_view.interim = self._drawn_limit = None
        self.show_only(self._only)
        for pane in (self.time_view, self.depth_view, self.profile, self.stability):
            pane.draw_scene(scene)
        self._restyle()
        self._share_margin()
        self._clear_cursor()
        earlier, extents = self._extents, _extents(scene)
        self._extents = extents
        if not (before and earlier) or not _is_same_area(before, scene):
            self.fit()
            if scene.image and scene.has_depths:
                self._frame(extents, _trusted(scene, extents))
            self._editor.start(scene.probe.length / 2)
            return
        (across, time), (_, depth) = self.time_view.box.viewRange(), self.depth_view.box.viewRange()
        if scene.image and not before.image and depth[1] - depth[0] >= earlier[2][1]:
            self._frame(extents, _trusted(scene, extents))
            return
        is_other_line = bool(scene.grid) and before.transect.title != scene.transect.title
        if is_other_line or before.transect.numbering != scene.transect.numbering or earlier[0] != extents[0]:
            across = extents[0]
            self._editor.start(scene.probe.length / 2)
        elif extents == earlier:
            return
        time, depth = map(kept_span, (time, depth), earlier[1:], extents[1:])
        self._frame(extents, (across, time, depth))

    def _frame(self, extents: Spans, seen: Spans) -> None:
        """Show what is to be `seen`, and let no pan go further than that or the `extents`."""
        across, locked = extents[0], self._exaggeration is not None
        for view, down, shown in zip(self.sections, extents[1:], seen[1:], strict=True):
            left, right = (None, None) if locked else across
            free = locked and view is self.depth_view
            top, bottom = (None, None) if free else (down[0], max(down[1], shown[1]))
            width, height = ((high - low) / GREATEST_ZOOM for low, high in (across, down))
            view.box.setLimits(
                xMin=left, xMax=right, yMin=top, yMax=bottom, minXRange=width, minYRange=height
            )
        for view, shown in zip(self.sections, seen[1:], strict=True):
            view.box.setRange(xRange=seen[0], yRange=shown, padding=0)

    def _draw_interim(self, interim: InterimModel | None) -> None:
        self.depth_view.interim = interim
        if self._scene:
            self.depth_view.draw_interim(self._scene, interim)

    def _draw_preview(self) -> None:
        self._draw_interim(self.depth_view.interim)
        self._mark_stale()

    def _restyle(self) -> None:
        if self._scene:
            self.time_view.draw_layers(self._scene)
            self.depth_view.draw_layers(self._scene)
            self._follow_depth_scale(self._scene)
            self._mark_stale()
        view = self._workspace.view
        exaggeration = 1.0 if view.true_scale else view.exaggeration
        if exaggeration != self._exaggeration:
            self._exaggeration = exaggeration
            self.fit()

    def _follow_depth_scale(self, scene: Scene) -> None:
        scale = self.depth_view.down.scale_of_depth
        changed = scale != self.stability.down.scale_of_depth
        self.stability.describe_down(Domain.DEPTH, scene.conversion.length_unit, scale)
        if changed:  # its legend gives the limit's depth
            self._drawn_limit = None
            self._follow_limit(scene)

    def _mark_stale(self) -> None:
        text = "Updating…" if self._workspace.updating else "Out of date: press Convert"
        for view in (self.time_view, self.depth_view):
            view.mark_stale(text if self._workspace.stale else "")
        if self.depth_view.previewed:
            dashed = ", boundaries dashed" if len(self.depth_view.previewed_boundaries.xData) else ""
            following = "let go to solve exactly" if self._workspace.trying else "solving exactly…"
            self.depth_view.mark_stale(f"Preview{dashed}: {following}")

    def _follow_limit(self, scene: Scene) -> None:
        """Draw the limit that is asked for, without waiting for the model to be cut off there."""
        choice, bottom = self._workspace.settings.limit, scene.conversion.depth.end
        if self.depth_view.limit.dragging or choice == self._drawn_limit:
            return
        limit, handles = scene.section.limit_for(choice), self._handles.get((choice, scene.transect.cut))
        if isinstance(choice, tuple) and not scene.survey:
            handles = choice
        self.depth_view.limit.set_nodes(handles or limit.nodes(), bottom)
        self._draw_limit(limit.distance, limit.depth)
        self._drawn_limit = choice

    def _edit_limit(self, drawn: Nodes) -> None:
        if scene := self._scene:
            choice = scene.section.drawn_limit(drawn, self._workspace.settings.limit)
            self._handles, self._drawn_limit = {(choice, scene.transect.cut): drawn}, None
            self._workspace.change_settings(limit=choice)

    def _draw_limit(self, distance: Floats, depth: Floats) -> None:
        self._drawn_limit = None
        if scene := self._scene:
            bottom = scene.conversion.depth.end
            self.depth_view.limit.set_curve(distance, depth, bottom)
            self.time_view.draw_limit(scene, distance, depth)
            self.stability.draw_limit(scene, *scene.probe.limit_range(distance, depth, bottom))

    def _point(self, view: SectionPane, across: float, down: float) -> None:
        point: Point | None = None
        if scene := self._scene:
            point = (scene.probe.from_time if view is self.time_view else scene.probe.from_depth)(
                across, down
            )
        if scene is None or point is None:
            self._clear_cursor()
            return
        ray = scene.probe.ray(point.x0)
        self.time_view.draw_cursor(point, ray)
        self.depth_view.draw_cursor(point, ray)
        if not Box.is_moving():  # a drag needs the time for its own frames
            self._editor.follow(point.x0)
        self.profile.mark(point.time)
        self.stability.mark(point.z)
        hint, scale = self._editor.hint or self.top_editor.hint, self.depth_view.down.scale_of_depth
        self.described.emit(hint or readout(scene, point, view.domain, view.layer, scale))

    def _clear_cursor(self) -> None:
        self.time_view.clear_cursor()
        self.depth_view.clear_cursor()
        self.profile.mark(None)
        self.stability.mark(None)
        self.described.emit(self._editor.hint)


def _is_same_area(before: Scene, scene: Scene) -> bool:
    return origin_of(before.inputs) is origin_of(scene.inputs) and before.has_depths == scene.has_depths


def _extents(scene: Scene) -> Spans:
    """The distances, times and depths that the velocity and its image cover."""
    names = (scene.usual_layer(Domain.TIME), IMAGES[Domain.TIME])
    rasters = [scene.rasters[name] for name in names if name in scene.rasters]
    across, time = [end for r in rasters for end in r.across], [end for r in rasters for end in r.down]
    if (picks := picks_of(scene.inputs)) is not None:
        time.append(
            _UNDERHANG * float(picks.time.max() + scene.pick_delays.max(initial=0))
        )  # so all stay in reach
    highest = {domain: float(np.nanmin(down, initial=0)) for domain, (_, down) in scene.ground.items()}
    return (
        (min(across), max(across)),
        (min(highest.get(Domain.TIME, 0), *time), max(time)),
        (highest.get(Domain.DEPTH, 0), scene.conversion.depth.end * _UNDERHANG),
    )


def _trusted(scene: Scene, extents: Spans) -> Spans:
    """What an image opens on. If a long record is mostly below the limit, its reflectors need the height."""
    limit, (across, time, depth) = scene.section.suggested_limit, extents
    deepest = _BEYOND_LIMIT * float(limit.depth.max())
    if not 0 < deepest < _WORTH_ZOOMING * depth[1]:
        return extents
    latest = _BEYOND_LIMIT * float(np.nanmax(scene.probe.limit_in_time(limit.distance, limit.depth)[1]))
    return across, (time[0], min(latest, time[1])), (depth[0], deepest)
