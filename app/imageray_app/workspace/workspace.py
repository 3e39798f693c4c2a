"""The open document and every edit to it. Widgets call its methods and follow its signals."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial, reduce
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from imageray.conversion.inputs import Inputs, Traces
from imageray.data import pick_edits
from imageray.data.horizons import Horizon
from imageray.data.pick_edits import Editable
from imageray.data.wells import Well, name_key
from imageray.errors import ImageRayError
from imageray.settings.methods import DEFAULT_SOLVER, SOLVERS
from imageray.settings.settings import Settings
from imageray_app.jobs.convert import convert_and_draw
from imageray_app.jobs.export import export_result
from imageray_app.jobs.open_example import open_example
from imageray_app.jobs.open_files import Opened, open_area, open_files
from imageray_app.state.document import Document, LineEntry, ResultEntry, Shown, ViewState, unused_name
from imageray_app.state.grids import (
    needs_gridding,
    origins_of,
    with_datasets,
    with_grid_following,
    with_horizon_renamed,
)
from imageray_app.state.history import History
from imageray_app.state.requests import FileRequest
from imageray_app.state.scene import Scene, datasets_of, has_edited_picks, picks_of, wells_of
from imageray_app.state.selection import SCENARIO, Item, followed, index_of
from imageray_app.state.zoning import with_horizons, with_zoning
from imageray_app.workspace.previews import Previews
from imageray_app.workspace.regridding import Regridding
from imageray_app.workspace.worker import LatestJob, Worker
from imageray_app.workspace.writes import Writes

_SETTING_NAMES = {
    "method": "solver",
    "velocity_type": "input type",
    "pick_error": "pick error",
    "output_unit": "unit",
    "dz": "depth step",
    "zmax": "greatest depth",
    "limit": "stable limit",
    "below_limit": "model below the limit",
    "tie_tops": "tie to tops",
    "tie_distance": "distance of the tie",
}


class Workspace(QObject):
    """Every edit goes through `_commit`, which then brings the scene of the scenario on show up to date.

    A commit with a label is a step to undo. One without, such as a new scene, joins the step before it.
    """

    changed = Signal()
    view_changed = Signal()
    selection_changed = Signal()  # by `choose`; an edit that moves it only says `changed`
    opened = Signal(object)  # the paths of a new line's files, or a grid's folder
    depth_model_read = Signal(object)  # its dataset, for which there is no line yet
    interpretations_opened = Signal(object)  # requests, each with its kind, for the line shown
    exported = Signal(object, object)  # paths, warnings
    failed = Signal(object)  # the exception
    noted = Signal(str)  # text for the status bar

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = Document()
        self.view = ViewState()
        self.selection = SCENARIO
        self.history = History()
        self.worker = Worker(self)
        self.reader = Worker(self)  # for dialogs, so that what they show never queues behind a solve
        self.writes = Writes(self.worker)
        self.previews = Previews(self)
        self.previews.failed.connect(self.failed)
        self._tried: Inputs | None = None  # as a drag would leave them, if it ended now
        self._update = LatestJob(self.worker)  # of the selected result's scene
        self._regridding = Regridding(
            self._update, lambda: self.document, self._commit, self._withdraw, self.failed.emit
        )
        self._colour_ranges: dict[int, Mapping[str, tuple[float, float]]] = {}  # by line

    @property
    def shown(self) -> Shown | None:
        return self.document.find(self.document.selected)

    @property
    def scene(self) -> Scene | None:
        return self.shown.scene if self.shown else None

    @property
    def settings(self) -> Settings:
        return self.shown.result.settings if self.shown else Settings()

    @property
    def stale(self) -> bool:
        """Whether the picture lags behind the parameters or the inputs."""
        return self.shown is not None and self.shown.result.stale

    @property
    def updating(self) -> bool:
        """Whether the picture is catching up."""
        return self._update.pending

    @property
    def horizon(self) -> Horizon | None:
        """The one that is selected, or else the only one."""
        index = self.chosen("horizon")
        return None if index is None or not self.shown else self.shown.inputs.horizons[index]

    @property
    def well(self) -> Well | None:
        """Likewise."""
        index = self.chosen("well")
        return None if index is None or not self.shown else self.shown.inputs.wells[index]

    @property
    def trying(self) -> bool:
        """Whether a pick or a top is being dragged."""
        return self._tried is not None

    @property
    def picks_edited(self) -> bool:
        return self.shown is not None and has_edited_picks(self.shown.inputs)

    def chosen(self, kind: str) -> int | None:
        """The index of the selected thing of this kind, or else of the only one."""
        return index_of(self.selection, self.shown.inputs, kind) if self.shown else None

    def choose(self, item: Item) -> None:
        """Select something of the line on show."""
        if self.shown and (item := followed(item, self.shown.inputs, self.shown.inputs)) != self.selection:
            self.selection = item
            self.selection_changed.emit()

    def open_files(self, requests: Iterable[FileRequest]) -> None:
        """Nothing changes unless every file reads and converts."""
        wanted = tuple(requests)
        work = partial(open_files, wanted, self.shown, self.view.layers, self.worker.send_interim)
        self.worker.submit(work, partial(self._add, wanted, self.shown), self.failed.emit)

    def start_area(self, name: str, inputs: Inputs) -> None:
        """From data that are already read."""
        work = partial(open_area, name, inputs, self.view.layers, self.worker.send_interim)
        self.worker.submit(work, self.add_line, self.failed.emit)

    def open_example(self, name: str) -> None:
        work = partial(open_example, name, self.view.layers, self.worker.send_interim)
        self.worker.submit(work, self.add_line, self.failed.emit)

    def add_line(self, line: LineEntry) -> None:
        name = unused_name(line.name, (other.name for other in self.document.lines))
        if line.results[0].scene.survey:
            self.view = replace(self.view, cut=None)
        self._show(replace(line, name=name), line.results[0], f"Open {name}")
        self.opened.emit(origins_of(line.inputs))

    def add_results(self, line_key: int, scenes: Iterable[Scene], label: str) -> None:
        """Add them as one step, unless their line has gone meanwhile."""
        if line := self.document.line(line_key):
            self._commit(self.document.with_line(reduce(LineEntry.with_scene, scenes, line)), label)

    def export(self, targets: Mapping[str, Path]) -> None:
        if self.shown:
            work = partial(export_result, self.shown, targets, self.document.paths)
            self.writes.submit(work, partial(self.exported.emit, list(targets.values())), self.failed.emit)

    def change_settings(self, **changes: Any) -> None:
        """Edit the scenario on show."""
        if not self.shown:
            return
        line, result = self.shown
        try:
            settings = replace(result.settings, **changes)
        except ImageRayError as error:
            self.changed.emit()  # so that the field goes back to the value in force
            self.failed.emit(error)
            return
        names = (name for key, name in _SETTING_NAMES.items() if key in changes)
        self._use_settings(line, result, settings, f"Change {next(names, 'solver option')}")

    def try_pick(self, index: int, velocity: float) -> None:
        """Preview a pick that is being dragged. Nothing is edited yet."""
        shown = self.shown
        if shown and (source := shown.inputs.velocity) and (read := picks_of(shown.inputs)) is not None:
            picks = pick_edits.edit(read, source.edited or read, index, velocity, None)
            self._try(shown.inputs.with_velocity(replace(source, edited=picks)))

    def try_wells(self, wells: tuple[Well, ...]) -> None:
        """Likewise for a top."""
        if self.shown:
            self._try(replace(self.shown.inputs, wells=wells))

    def edit_pick(self, index: int, velocity: float | None = None, enabled: bool | None = None) -> None:
        """Picks belong to the line, so its other scenarios go out of date."""
        source = self.shown.inputs.velocity if self.shown else None
        if source is None or not isinstance(read := source.content, Editable):
            return
        try:
            picks = pick_edits.edit(read, source.edited or read, index, velocity, enabled)
        except ImageRayError as error:
            self.failed.emit(error)
        else:
            label = "Change pick" if enabled is None else f"Switch pick {'on' if enabled else 'off'}"
            self._use_picks(None if picks is read else picks, label)

    def restore_picks(self) -> None:
        if self.picks_edited:
            self._use_picks(None, "Restore all picks")

    def convert(self) -> None:
        """Bring the scenario on show up to date, after a cancel or an edit in another scenario."""
        if not self.shown:
            return
        line, result = self.shown
        if result.stale:
            self._show(line, replace(result, held=False), "Convert")
        else:
            self.noted.emit(f"{result.name} is up to date.")

    def duplicate(self) -> None:
        """Add a copy of the scenario on show, and show that."""
        if self.shown:
            line, own = self.shown
            name = line.unused_name(f"Scenario {len(line.results) + 1}")
            copy = ResultEntry(name, own.inputs, own.settings, own.scene, own.held, own.aperture)
            self._show(line, copy, f"Duplicate {own.name}")
            self.choose(SCENARIO)

    def change_line(self, label: str, key: int | None = None, **changes: Any) -> None:
        """Change the `Inputs` of a line, by default the one shown. `label` names the edit in the undo menu.

        Roles and ticks change in its current scenario alone, and data in them all.
        """
        if line := self._line(key):
            inputs = with_horizons(line.inputs, changes.get("horizons", line.inputs.horizons))
            inputs = with_grid_following(line.inputs, replace(inputs, **changes))
            self._commit(self.document.with_line(line.with_inputs(inputs)), label)

    def rename_horizon(self, horizon: Horizon, name: str) -> None:
        """Tops that were paired with it stay so, and so do its traps and its fault polygons."""
        if not (shown := self.shown) or name == horizon.name:
            return
        inputs = shown.inputs
        name = unused_name(name, (other.name for other in inputs.horizons if other is not horizon))
        pairs = {
            top: name if name_key(own) == name_key(horizon.name) else own for top, own in inputs.top_pairs
        }
        pairing, tops = inputs.pairing, (top for well in inputs.wells for top, _ in well.tops)
        pairs |= {top: name for top in tops if pairing.horizon_of(top) == horizon.name}  # by its old name
        self.change_line(
            "Rename horizon",
            horizons=tuple(replace(own, name=name) if own is horizon else own for own in inputs.horizons),
            top_pairs=tuple(pairs.items()),
            fault_polygons=tuple(
                replace(own, horizon=name) if own.horizon == horizon.name else own
                for own in inputs.fault_polygons
            ),
            traps=tuple(trap.with_horizon_renamed(horizon.name, name) for trap in inputs.traps),
            grid=inputs.grid and with_horizon_renamed(inputs.grid, horizon.name, name),
        )

    def select(self, key: int) -> None:
        if key != self.document.selected and self.document.find(key):
            self._commit(self.document.selecting(key))

    def rename(self, key: int, name: str) -> None:
        """Rename a line or a scenario."""
        document, name = self.document, name.strip()
        if name and (found := document.find(key)):
            renamed = replace(found.result, name=found.line.unused_name(name, key))
            document = document.with_line(found.line.with_result(renamed))
        elif name:
            lines = (replace(line, name=name) if line.key == key else line for line in document.lines)
            document = replace(document, lines=tuple(lines))
        self._commit(document, f"Rename {self.document.name_of(key)}")

    def remove(self, key: int) -> None:
        self._commit(self.document.without(key), f"Remove {self.document.name_of(key)}")

    def remove_image(self) -> None:
        if shown := self.shown:
            self._keep_rest(replace(shown.line, missing_image=None), "Remove image", image=None)

    def remove_velocities(self) -> None:
        """A scenario whose solver needs them takes the default one."""
        if shown := self.shown:
            results = (
                replace(own, settings=replace(own.settings, method=DEFAULT_SOLVER, options={}))
                if SOLVERS[own.settings.method].needs_velocities
                else own
                for own in shown.line.results
            )
            land = shown.inputs.land and replace(shown.inputs.land, picks_from=None)  # the next may differ
            line = replace(shown.line, results=tuple(results))
            self._keep_rest(line, "Remove velocities", sources=(), land=land)

    def undo(self) -> None:
        self._commit(self.history.undo(self.document))

    def redo(self) -> None:
        self._commit(self.history.redo(self.document))

    def start_from(self, document: Document, view: ViewState) -> None:
        """Put another project in the place of this one, with nothing to undo."""
        self.cancel()
        self.history.clear()
        self._commit(Document())  # so that no view draws one project's scene in the other's style
        self.view = view
        self.view_changed.emit()
        self._commit(document)

    def change_view(self, **changes: Any) -> None:
        before, self.view = self.view, replace(self.view, **changes)
        if (self.view.layers, self.view.cut) != (before.layers, before.cut):
            self._request_scene()
        if self.view != before:
            self.view_changed.emit()

    def cancel(self) -> None:
        self.writes.forget()
        self.worker.cancel()
        if scene := self.scene:
            self._fall_back_to(scene)

    def close(self) -> None:
        self.writes.forget()
        self.worker.close()
        self.reader.close()
        self.previews.worker.close()

    def _keep_rest(self, line: LineEntry, label: str, **removed: Any) -> None:
        """An area keeps its traces when the last of its seismic goes, and goes too if it has nothing else."""
        before, inputs = line.inputs, replace(line.inputs, **removed)
        if inputs.geometry is None and (inputs.horizons or inputs.wells):
            traces = Traces(line.current.scene.conversion.geometry, line.name, before.length_unit)
            inputs = replace(inputs, traces=traces)
        empty = inputs.geometry is None
        left = self.document.without(line.key) if empty else self.document.with_line(line.with_inputs(inputs))
        self._commit(left, label)

    def _line(self, key: int | None) -> LineEntry | None:
        """By default, the one shown."""
        return self.document.line(key) if key else self.shown.line if self.shown else None

    def _fall_back_to(self, scene: Scene) -> None:
        """After a cancel or a failure, choose a layer and a section that the scene has."""
        self.previews.clear()
        before = view = self.view
        if scene.lacks([view.time_layer]):
            view = replace(view, time_layer=ViewState.time_layer)
        if scene.lacks([view.depth_layer]):
            view = replace(view, depth_layer=ViewState.depth_layer)
        self.view = view if scene.shows(view.cut) else replace(view, cut=scene.transect.cut)
        if self.view != before:
            self.view_changed.emit()

    def _use_settings(
        self, line: LineEntry, result: ResultEntry, settings: Settings, label: str = ""
    ) -> None:
        if settings != result.settings:
            self._show(line, result.with_settings(settings), label)

    def _try(self, inputs: Inputs) -> None:
        if scene := self.scene:
            self._tried = inputs
            self.previews.follow(scene, inputs, self.settings)

    def _use_picks(self, edited: Editable | None, label: str) -> None:
        if (shown := self.shown) and (velocity := shown.inputs.velocity):
            self.change_line(
                label, sources=shown.inputs.with_velocity(replace(velocity, edited=edited)).sources
            )

    def _show(self, line: LineEntry, result: ResultEntry, label: str = "") -> None:
        self._commit(self.document.with_line(line.with_result(result)).selecting(result.key), label)

    def _commit(self, document: Document, label: str = "") -> None:
        if label:
            self.history.record(label, self.document, document)
        before, self.document = self.shown, document
        if label or not (before and self.shown and before.inputs is self.shown.inputs):
            self._tried = None
        self.selection = self._selection_after(before)
        recoloured = self._swap_colour_ranges(before)
        self._request_scene()
        self.changed.emit()
        if recoloured:
            self.view_changed.emit()

    def _selection_after(self, before: Shown | None) -> Item:
        shown = self.shown
        if not (before and shown) or before.line.key != shown.line.key:
            return SCENARIO
        if self.selection == SCENARIO and shown.line.result(before.result.key) is None:
            return Item("results")
        return followed(self.selection, before.inputs, shown.inputs)

    def _swap_colour_ranges(self, before: Shown | None) -> bool:
        """A range set by hand suits one line's values, so each line keeps its own."""
        if before is None or (self.shown and self.shown.line.key == before[0].key):
            return False
        left = self._colour_ranges[before[0].key] = self.view.levels
        levels = self._colour_ranges.get(self.shown.line.key, {}) if self.shown else {}
        self.view = replace(self.view, levels=levels)
        return levels != left

    def _request_scene(self) -> None:
        """Work under way is not restarted for another layer or cut, so a dragged slider keeps showing."""
        if not (shown := self.shown):
            self._update.cancel()
            self.previews.clear()
            return
        if needs_gridding(shown.inputs):
            self._regridding.request(shown.result)
            return
        result, layers, cut = shown.result, self.view.layers, self.view.cut
        scene, (inputs, settings) = result.scene, result.wanted
        self.previews.follow(scene, self._tried or inputs, settings)
        if scene.is_of(inputs, settings) and not scene.lacks(layers) and scene.shows(cut):
            self._update.cancel()
        elif (wanted := _purpose(result.key, inputs, settings)) != self._update.purpose:
            work = partial(
                convert_and_draw, inputs, settings, layers, scene, self.worker.send_interim, cut=cut
            )
            done, failed = partial(self._scene_ready, result.key), partial(self._scene_failed, result.key)
            self._update.submit(partial(self.previews.then, work), done, failed, wanted)

    def _withdraw(self) -> None:
        self.history.withdraw(self.document)
        self.changed.emit()

    def _scene_ready(self, key: int, scene: Scene) -> None:
        if found := self.document.find(key):
            self._show(found[0], found[1].showing(scene))

    def _scene_failed(self, key: int, error: Exception) -> None:
        """Go back to what the picture shows, so that the same failure is not tried again."""
        if found := self.document.find(key):
            line, result = found
            scene, settings = result.scene, result.scene.settings
            self._fall_back_to(scene)
            if earlier := self._before_refusal(found):
                self._commit(self.document.with_line(earlier))
            elif settings != result.settings:
                self._show(line, replace(result, settings=settings))
            elif _lags_only_in_wells(scene, result.inputs):  # the user may be half way through switching them
                self._show(line, replace(result, held=True))
            else:
                inputs = with_datasets(with_zoning(result.inputs, scene.inputs.zoning), scene.inputs)
                inputs = replace(inputs, land=scene.inputs.land)
                self._commit(self.document.with_line(line.with_inputs(inputs, key)))
            self._withdraw()
        self.failed.emit(error)

    def _before_refusal(self, refused: Shown) -> LineEntry | None:
        """The line without the latest step, if that changed its ground or zones, or ended a scenario's wait.

        Earlier steps may well be sound.
        """
        line, result = refused
        earlier = self.history.latest.find(result.key) if self.history.latest else None
        if earlier is None:
            return None
        if earlier.result.waiting and not result.held:
            line = line.with_result(replace(result, settings=earlier.result.settings))
        elif _frame_of(result.inputs) in (_frame_of(result.scene.inputs), _frame_of(earlier.inputs)):
            return None
        return line.with_inputs_as_in(earlier.line)

    def _add(self, requests: tuple[FileRequest, ...], shown: Shown | None, opened: Opened) -> None:
        if opened.grid and shown and (line := self.document.line(shown.line.key)):
            if line.inputs.grid is not shown.inputs.grid and self.shown and self.shown.line is line:
                self.open_files(requests)  # so that an edit made meanwhile is kept
                return
            self.change_line(opened.label, line.key, grid=opened.grid)
        if opened.scene and shown:
            if self._overtaken(shown):
                self.open_files(requests)
                return
            self._attach(shown, opened.scene, opened.label)
            if opened.velocity_type and (now := self.shown) and now[1].key == shown.result.key:
                self._use_settings(*now, replace(now[1].settings, velocity_type=opened.velocity_type))
        for line in opened.lines:
            self.add_line(line)
        if opened.depth_model:
            self.depth_model_read.emit(opened.depth_model)
        if opened.interpretations:
            self.interpretations_opened.emit(opened.interpretations)

    def _overtaken(self, began: Shown) -> bool:
        """Whether an area with no seismic was edited meanwhile. New files may have moved its old data."""
        now = self.shown
        return bool(
            began.inputs.traces and now and now.result.key == began.result.key and now.inputs != began.inputs
        )

    def _attach(self, began: Shown, scene: Scene, label: str) -> None:
        """Give a line the inputs of `scene`. It, or the result, may have changed or gone meanwhile."""
        if (line := self.document.line(began.line.key)) is None:
            return
        results = tuple(r.showing(scene) if r.key == began.result.key else r for r in line.results)
        edited, inputs = line.result(began.result.key) or line.current, scene.inputs
        if inputs.sources == began.inputs.sources:  # picks edited meanwhile stay so
            inputs = replace(inputs, sources=edited.inputs.sources)
        elif has_edited_picks(edited.inputs):
            self.noted.emit("The picks are as the file has them. Undo brings back your edits.")
        if edited.inputs != began.inputs:
            if began.inputs.traces:
                self.failed.emit(
                    ImageRayError(f"{line.name} changed while the files were read. Open them again.")
                )
                return
            inputs = with_datasets(edited.inputs, inputs)
        attached = replace(line, results=results).with_inputs(inputs, edited.key)
        self._commit(self.document.with_line(attached), label)


def _frame_of(inputs: Inputs) -> tuple[object, ...]:
    """What the model is built within."""
    return inputs.zoning, inputs.land, inputs.land and inputs.datum


def _purpose(key: int, inputs: Inputs, settings: Settings) -> object:
    reach = inputs.traces and inputs.horizons  # which set the length of the record
    return key, datasets_of(inputs), inputs.zoning, inputs.fault_names, wells_of(inputs), reach, settings


def _lags_only_in_wells(scene: Scene, inputs: Inputs) -> bool:
    ours = scene.inputs
    same = ours.source is inputs.source and ours.image is inputs.image
    return same and _frame_of(ours) == _frame_of(inputs) and not scene.has_solve_of(inputs)
