"""Gridding an area's lines again, which must follow an edit of them before its scene can."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from imageray.conversion.inputs import Inputs
from imageray_app.jobs.convert import regrid
from imageray_app.state.document import Document, ResultEntry
from imageray_app.state.grids import with_datasets
from imageray_app.workspace.worker import LatestJob


@dataclass(frozen=True)
class Regridding:
    """It shares its `job` with the scene, so that a request for either ends one for the other."""

    job: LatestJob
    document: Callable[[], Document]
    commit: Callable[[Document], None]
    withdraw: Callable[[], None]  # the step to undo, of an edit that was refused
    fail: Callable[[Exception], None]

    def request(self, result: ResultEntry) -> None:
        if (wanted := (result.key, result.inputs)) != self.job.purpose:
            done, failed = partial(self._use, result.key), partial(self._go_back, result.key)
            self.job.submit(partial(regrid, result.inputs), done, failed, wanted)

    def _use(self, key: int, inputs: Inputs) -> None:
        if found := self.document().find(key):
            self.commit(self.document().with_line(found.line.with_inputs(inputs, key)))

    def _go_back(self, key: int, error: Exception) -> None:
        """To the lines that the picture shows."""
        if found := self.document().find(key):
            drawn = found.scene.inputs
            inputs = replace(found.inputs, faults=drawn.faults, fault_polygons=drawn.fault_polygons)
            self._use(key, with_datasets(inputs, drawn))
            self.withdraw()
        self.fail(error)
