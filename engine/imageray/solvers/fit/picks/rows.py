"""The picks' rows of the Jacobian, kept from step to step.

They are the slow part of a step, and change only as much as the rays do. So a batch whose rays have hardly
moved keeps its rows, which are only weighed again. Residuals always come from new rays.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from imageray.arrays import Floats
from imageray.numerics.jacobian import Jacobian
from imageray.numerics.kernels import in_chunks
from imageray.progress import Progress
from imageray.settings import tuning
from imageray.solvers.fit.picks.errors import PickErrors
from imageray.solvers.fit.picks.prediction import Prediction, batch_size
from imageray.solvers.fit.picks.table import PickTable

Extension = Callable[[Jacobian, PickTable, slice, Floats], Jacobian]
"""Adds the columns of other blocks to the rows of some of a table's rays, given their picks' scales."""


@dataclass(frozen=True, eq=False)
class _Batch:
    """Its rows were found along rays with this `takeoff`, and are weighed by these `errors`."""

    jacobian: Jacobian
    errors: PickErrors
    takeoff: Floats | None


class PickRows:
    """Each call of `of` overwrites the rows that the last one gave, since a survey has room for one set."""

    def __init__(self) -> None:
        self._table: PickTable | None = None
        self._batches: dict[int, _Batch] = {}

    def of(
        self, prediction: Prediction, errors: PickErrors, extended: Extension, progress: Progress
    ) -> list[Jacobian]:
        """Over their `errors`, and decorrelated."""
        table, scales, size = prediction.table, np.sqrt(errors.weights), batch_size(prediction.table)
        if table is not self._table:
            self._table, self._batches = table, {}

        def batch(first: int, stop: int) -> Jacobian:
            rays, traced = slice(first, stop), prediction.batches[first // size]
            kept = self._batches.pop(first, None)
            if kept and _serves(kept, traced.takeoff, rays, scales[rays]):
                kept = replace(
                    kept, errors=errors, jacobian=errors.reweighed(kept.jacobian, rays, kept.errors)
                )
            else:
                rows = extended(traced.rows(scales[rays]), table, rays, scales[rays])
                kept = _Batch(errors.decorrelated(rows, rays), errors, traced.takeoff)
            self._batches[first] = kept
            return kept.jacobian

        return in_chunks(batch, len(scales), size, progress)


def _serves(kept: _Batch, takeoff: Floats | None, rays: slice, scales: Floats) -> bool:
    """Whether it has a row for every pick in use, along nearly the same rays."""
    used = scales > 0
    if takeoff is None or kept.takeoff is None or not (used.any() and kept.errors.weights[rays][used].all()):
        return False
    now, before = takeoff[used], kept.takeoff[used]
    change = ((now - before) ** 2).sum(axis=(1, 2)) / (now**2).sum(axis=(1, 2))
    return bool(change.mean() < tuning.SAME_RAYS**2)
