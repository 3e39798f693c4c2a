"""Patches of picks that are wrong together, as where a multiple was picked.

A fit turns most of such a patch into false rock, so no single residual is large. Its sharp edges remain.
Let u be 1 in a patch, r the residuals, J their Jacobian, all over their errors, and H the normal matrix. If a
shift of the patch were one more unknown, it would be a / b, and the objective would fall by a^2 / b, where

    a = u' (r - J step)        b = u'u - u'J inv(H) J'u

That needs a solve for each patch, so only those with the largest sums of residuals are tried.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from imageray.arrays import Flags, Floats, Integers
from imageray.numerics.gridding import nearest
from imageray.numerics.kernels import kernel
from imageray.settings import tuning
from imageray.solvers.fit.equations.parts import Rows
from imageray.solvers.fit.equations.system import System
from imageray.solvers.fit.picks.errors import PickErrors
from imageray.solvers.fit.picks.table import PickTable

_MOST_TIMES = 32  # at which a patch may start or end
_MOST_LOCATIONS = (24, 100)  # in a patch, on a line and on a survey
_SIZES = 16
_TRIED = 4
_ASIDE = 2  # locations past each end of a patch that are tried too
_LEAST_SHOWN = 0.3  # of a patch's shift, in its residuals


@dataclass(frozen=True, eq=False)
class Patch:
    """Its `picks`, by (ray, pick), are too fast by `shift` in ln Vm."""

    picks: Flags
    shift: float


def worst_patch(
    table: PickTable, residual: Floats, errors: PickErrors, rows: Rows, system: System
) -> Patch | None:
    """If one is plainly wrong. `rows` are the picks' part of the `system`."""
    live = table.independence > 0
    times = np.unique(np.quantile(table.time[live], np.linspace(0, 1, _MOST_TIMES), method="nearest"))
    band = np.searchsorted(times, table.time, side="right") - 1

    def best_of(parts: list[Flags], sums: Floats) -> Patch | None:
        """Each row of `sums` marks the parts that make up one patch."""
        shapes = np.array([errors.whitened(1.0 * part) for part in parts])
        pulls, flat = rows.transposed_times(shapes, len(system.gradient)), shapes.reshape(len(parts), -1)
        left = sums @ (flat @ errors.whitened(residual).ravel() - system.step @ pulls)
        weight = (sums @ (flat @ flat.T - pulls.T @ system.solved(pulls)) * sums).sum(axis=1)
        shift = left / weight.clip(1e-9)
        best = int(np.argmax(fall := left * shift))
        if fall[best] < tuning.PATCH_EVIDENCE:
            return None
        return Patch(np.any(np.array(parts)[sums[best] > 0], axis=0) & live, float(shift[best]))

    candidates = _candidates(table, band, residual, errors.weights)
    if not (candidates and (rough := best_of(candidates, np.eye(len(candidates))))):
        return None
    # The fit spreads a patch's residuals, so its times are found again, exactly, and on a line its ends too.
    inside, bands = rough.picks.any(axis=1, keepdims=True), range(len(times))
    found = best_of([inside & (band == own) for own in bands], _runs(len(bands)))
    if found and table.dimensions == 1:
        rays, during = np.flatnonzero(inside), np.isin(band, band[found.picks])
        near = range(max(rays[0] - _ASIDE, 0), min(rays[-1] + _ASIDE + 1, len(band)))
        found = best_of([during & (np.arange(len(band))[:, None] == ray) for ray in near], _runs(len(near)))
    return found if found and abs(found.shift) > tuning.LEAST_PATCH_SHIFT else None


def _runs(count: int) -> Floats:
    """A row for each run of neighbours among so many parts, which is 1 at those in it."""
    first, stop = (each[:, None] for each in np.triu_indices(count + 1, 1))
    return np.asarray(1.0 * ((np.arange(count) >= first) & (np.arange(count) < stop)))


def _candidates(table: PickTable, band: Integers, residual: Floats, weights: Floats) -> list[Flags]:
    """Each is the locations nearest to some centre, in a run of bands. The best of each size is a rival."""
    count, bands, live = len(table.time), band.max() + 1, weights > 0
    if (most := min(_MOST_LOCATIONS[table.dimensions - 1], count // 3)) < 1:
        return []
    usual, cells = float(np.median(weights[live])), (np.arange(count)[:, None] * bands + band)[live]
    pulls, masses = (
        np.pad(np.bincount(cells, own, count * bands).reshape(count, -1).cumsum(1), ((0, 0), (1, 0)))
        for own in ((weights * residual)[live] / usual**0.5, weights[live] / usual)
    )
    around = nearest(table.positions, table.positions + 1e-3, most)[1].reshape(count, -1)
    sizes, found = np.unique(np.geomspace(1, most, _SIZES).round().astype(int)), []
    least = _LEAST_SHOWN * tuning.LEAST_PATCH_SHIFT * usual**0.5
    promises, places = _most_promising(pulls, masses, around, sizes, least, table.dimensions)
    for index in np.argsort(-promises, kind="stable")[:_TRIED]:
        if promises[index] > tuning.PATCH_EVIDENCE:
            centre, first, stop = places[index]
            inside = np.isin(np.arange(count), around[centre, : sizes[index]])[:, None]
            found.append(inside & (band >= first) & (band < stop))
    return found


@kernel
def _most_promising(
    pulls: Floats, masses: Floats, around: Integers, sizes: Integers, least: float, dimensions: int
) -> tuple[Floats, Integers]:
    """For each size: the best promise, and the centre and the first and stop bands of the patch that has it.

    `pulls` and `masses` are summed down the bands. A patch's pull must be over `least` times its mass.
    """
    best, places = np.zeros(len(sizes)), np.zeros((len(sizes), 3), np.intp)
    pull, mass = np.empty(pulls.shape[1]), np.empty(pulls.shape[1])
    for centre in range(len(around)):
        pull.fill(0.0)
        mass.fill(0.0)
        for index in range(len(sizes)):
            for member in around[centre, sizes[index - 1] if index else 0 : sizes[index]]:
                for band in range(len(pull)):
                    pull[band] += pulls[member, band]
                    mass[band] += masses[member, band]
            for first in range(len(pull)):
                for stop in range(first + 1, len(pull)):
                    own, weight = abs(pull[stop] - pull[first]), mass[stop] - mass[first]
                    if own <= least * weight or weight <= 2 or own * own <= best[index]:
                        continue
                    # Rock can stand for all of a patch but its edges, so only they count in its weight.
                    promise = own * own / weight ** (1 - 1 / (dimensions + 1))
                    if promise > best[index]:
                        best[index] = promise
                        places[index, 0], places[index, 1], places[index, 2] = centre, first, stop
    return best, places
