"""What the time and depth views share: a layer, the image over it, a colour bar and the cursor."""

from __future__ import annotations

from functools import partial

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLayout, QWidget

from imageray.data.depth_scale import DepthScale
from imageray.display.rasters import Raster, Span
from imageray.units import Domain, Quantity, Unit, unit_for
from imageray_app.state.scene import BELOW_DATUM, IMAGES, PLAIN, VELOCITIES, Scene
from imageray_app.views.colour_range import ColourRangeDialog
from imageray_app.views.colour_strip import ColourStrip
from imageray_app.views.edge_names import EdgeNames
from imageray_app.views.pane import Marks, pen
from imageray_app.views.raster_item import SLATE, map_name, sampled_once
from imageray_app.views.raster_pane import CURSOR_HEIGHT, LIMIT_HEIGHT, MARK, RasterPane
from imageray_app.views.top_axis import TopAxis
from imageray_app.views.washed_item import WashedItem
from imageray_app.views.wells.on_section import WellItems
from imageray_app.widgets.controls import Choice, label, slider
from imageray_app.widgets.layouts import hbox, holding
from imageray_app.widgets.theme import GROUND, Theme
from imageray_app.workspace.workspace import Workspace

_FADE = 60  # percent of the slider over which the image comes in, and over which the colours go


class SectionPane(RasterPane):
    """On the screen its titles and its colour bar are in its header, which leaves the room to the data."""

    across: TopAxis
    picture: WashedItem
    _picture_kind = WashedItem

    def __init__(self, workspace: Workspace, domain: Domain, across: TopAxis) -> None:
        super().__init__(domain.capitalize(), across)
        self.workspace, self.domain = workspace, domain
        self.layer = VELOCITIES[domain]  # the one on show, which lags while a new choice is computed
        self.gained_image: Raster | None = None  # with the clip and AGC, if either is set
        self._layer_field, self._image_field = f"{domain}_layer", f"{domain}_image_percent"
        self.colour_bar.setToolTip(
            "Drag or scroll to adjust the colours. Double-click for the map and range."
        )
        self.lit_ray = self.add_curve(pen(MARK, 2), CURSOR_HEIGHT, shadow=pen("#90000000", 4))
        self.marker = self.add(Marks(size=9, pen=pen("black"), brush=MARK), CURSOR_HEIGHT + 1)
        self.ground = self.add_curve(pen(GROUND, 2.2), LIMIT_HEIGHT, shadow=pen("#b0000000", 3.8))
        self.wells = WellItems(self, across, explained=domain is Domain.DEPTH)
        self.names, self.strip = EdgeNames(self.plot), ColourStrip(self.colour_bar)
        self._spared: list[QWidget] = []
        self._build_header()
        self._dress(printed=False)
        self.colour_bar.adjusted.connect(self._adjust)
        self.colour_bar.double_clicked.connect(self.ask_colour_range)

    @property
    def raster(self) -> Raster | None:
        raster: Raster | None = self.picture.raster
        return raster

    @property
    def colours(self) -> str | None:
        """The colour map chosen for the layer on show."""
        return SLATE if self.layer == PLAIN else self.workspace.view.colour_maps.get(self.layer)

    def shown_raster(self, scene: Scene, name: str) -> Raster:
        return (self.gained_image if name == IMAGES[self.domain] else None) or scene.rasters[name]

    def draw_layers(self, scene: Scene) -> None:
        view, titles = self.workspace.view, scene.titles[self.domain]
        chosen = getattr(view, self._layer_field)
        usual = scene.usual_layer(self.domain)
        chosen = chosen if chosen in titles else usual
        self.layer = next(name for name in (chosen, self.layer, usual) if name in scene.rasters)
        self.layers.offer(titles, chosen)
        for control in (self.layers, self._strip_slot):
            control.setVisible(self.layer != PLAIN)
        raster = self.shown_raster(scene, self.layer)
        plain = raster.quantity is Quantity.AMPLITUDE or len(titles[self.layer]) > 20
        title = raster.quantity.capitalize() if plain else titles[self.layer]
        if raster is self.gained_image and view.agc_window:
            title += " after AGC"
        with sampled_once([self.picture]):
            self._draw_overlay(scene, getattr(view, self._image_field))
            self.show_raster(raster, self._levels(self.layer, raster), title, self._unit(scene), self.colours)
        self.draw_wells(scene)
        self.ground.setData(*scene.ground.get(self.domain, ([], [])))
        self._fit_header()

    def draw_wells(self, scene: Scene) -> None:
        workspace = self.workspace
        wells = scene.section_wells[self.domain] if workspace.view.wells else None
        self.wells.draw(
            wells, workspace.well.name if workspace.well else None, partial(scene.wells_on, self.domain)
        )

    def describe_down(self, domain: Domain, length_unit: str, scale: DepthScale = BELOW_DATUM) -> None:
        super().describe_down(domain, length_unit, scale)
        title, meaning = scale.title.split()[0], f"{scale.title} {scale.measured}"
        if domain is Domain.TIME:
            title, meaning = "Time", "Two-way time"
        self.heading.setText(f"{title} ({self.down.unit.symbol})")
        self.heading.setToolTip(meaning)

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self.names.set_theme(theme)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_header()

    def _dress(self, printed: bool) -> None:
        self.plot.layout.setContentsMargins(*((4, 4, 8, 10) if printed else (0, 0, 1, 3)))
        self.colour_bar.set_shown(printed)
        for axis in (self.across, self.down):
            axis.set_titled(printed)

    def _fit_header(self) -> None:
        """In a narrow pane the `_spared` controls go in turn. The View menu has what they do."""
        for control in self._spared:
            control.show()
        for control in self._spared:
            if not self._is_crowded():
                return
            control.hide()

    def _is_crowded(self) -> bool:
        """Sliders and the colour strip shrink before anything goes."""
        for layout in (*self.title_bar.findChildren(QLayout)[::-1], self.header):
            layout.activate()
            layout.invalidate()
        return self.header.minimumSize().width() > self.width()

    def clear_cursor(self) -> None:
        self.lit_ray.setData([], [])
        self.marker.clear()

    def clear(self) -> None:
        self.picture.set_raster(None)
        self.picture.lay_over(None)
        self.clear_cursor()

    def ask_colour_range(self) -> None:
        if (scene := self.workspace.scene) and self.raster:
            title, levels = scene.titles[self.domain][self.layer], self.colour_bar.levels
            dialog = ColourRangeDialog(
                self, title, levels, self._unit(scene), map_name(self.raster, self.colours)
            )
            dialog.map_chosen.connect(self._set_colours)
            dialog.chosen.connect(self._set_levels)
            dialog.open()

    def _build_header(self) -> None:
        metrics = self.fontMetrics()
        self.heading.setMinimumWidth(metrics.horizontalAdvance("Depth (ms)") + 4)
        self.layers = Choice(name=f"Layer in {self.domain}")
        self.layers.setFixedWidth(metrics.horizontalAdvance("Migration velocity") + 36)
        self.image_strength = slider("How strongly the seismic image shows through the colours", 0, 100)
        self.image_strength.setFixedWidth(64)
        self._image_controls = holding(hbox(8, label("Image", "note"), self.image_strength, spacing=5))
        self._image_slot = holding(hbox(self._image_controls))
        self._strip_slot = holding(hbox(self.strip))
        self._strip_slot.setSizePolicy(self.strip.sizePolicy())
        for control in (self.layers, self._strip_slot, self._image_slot):
            self.header.addWidget(control)
        self.header.addStretch(1)
        self.title_bar.setMinimumWidth(1)
        self.layers.chosen.connect(lambda name: self.workspace.change_view(**{self._layer_field: name}))
        self.image_strength.valueChanged.connect(
            lambda percent: self.workspace.change_view(**{self._image_field: percent})
        )

    def _draw_overlay(self, scene: Scene, percent: int) -> None:
        name = IMAGES[self.domain]
        image = self.shown_raster(scene, name) if name in scene.rasters and self.layer != name else None
        self._image_controls.setVisible(image is not None)
        self.picture.wash = min((100 - percent) / _FADE, 1) if image else 1.0
        self.image_strength.setValue(percent)
        if image and percent:
            self.picture.lay_over(image, self._levels(name, image), min(percent / _FADE, 1))
        else:
            self.picture.lay_over(None)

    def _unit(self, scene: Scene) -> Unit:
        return unit_for(scene.rasters[self.layer].quantity, scene.conversion.length_unit)

    def _levels(self, name: str, raster: Raster) -> Span:
        low, high = self.workspace.view.levels.get(name, raster.levels)
        return low / self._gain(raster), high / self._gain(raster)

    def _gain(self, raster: Raster | None) -> float:
        return self.workspace.view.gain if raster and raster.quantity is Quantity.AMPLITUDE else 1.0

    def _adjust(self, low: float, high: float) -> None:
        self._set_levels((low, high))

    def _set_levels(self, span: Span | None) -> None:
        levels = {name: span for name, span in self.workspace.view.levels.items() if name != self.layer}
        if span:
            gain = self._gain(self.raster)
            levels[self.layer] = (span[0] * gain, span[1] * gain)
        self.workspace.change_view(levels=levels)

    def _set_colours(self, chosen: str | None) -> None:
        maps = {name: map_ for name, map_ in self.workspace.view.colour_maps.items() if name != self.layer}
        self.workspace.change_view(colour_maps=maps | ({self.layer: chosen} if chosen else {}))
