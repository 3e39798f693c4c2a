"""The errors of a source's picks, as their residuals show them.

Each pick has an error of its own, and shares another with the picks above and below it, since they were made
on the same gather. The shared one is a Markov chain in time, so a Kalman filter run down each location turns
residuals, and rows of the Jacobian, into ones with independent errors of 1.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from imageray.arrays import Floats, Integers
from imageray.numerics.banded import blur
from imageray.numerics.grids import Axis
from imageray.numerics.jacobian import Jacobian
from imageray.numerics.kernels import kernel
from imageray.settings import tuning
from imageray.solvers.fit.picks.table import PickTable

_REWEIGHTINGS = 3
_TIME_STEP = 0.05


@dataclass(frozen=True, eq=False)
class PickErrors:
    """By (ray, pick), in ln Vm. `weights` are one over the squared errors of their own, and 0 if left out.

    `whole` is the error of a sound pick, and `shared` the one that it shares. `level` is the pick error that
    the residuals show, or the stated one if that is larger.
    """

    time: Floats
    weights: Floats
    whole: Floats
    shared: Floats
    level: float

    @classmethod
    def of(
        cls, table: PickTable, residual: Floats, used: Floats, stated: float, slack: float, is_settled: bool
    ) -> PickErrors:
        """`used` is the share that each pick counts as. No residual is an outlier under errors of `slack`."""
        factor, weights = table.error_factor + np.zeros(table.time.shape), used
        usual, least = stated * factor, stated * table.least_factor
        for _ in range(_REWEIGHTINGS):
            scatter = usual * _scatter(table, residual / usual, weights)
            weights = used * _outlier_weights(
                residual / np.maximum(np.maximum(least, scatter), slack * factor)
            )
        level = math.sqrt(np.average((residual / np.maximum(factor, 1)) ** 2, weights=weights))
        # Until the model is close, most of the scatter is the model's fault and not the picks'.
        whole = np.maximum(least, scatter) if is_settled else np.maximum(usual, scatter / 3)
        level = max(stated, level if is_settled else level / 3)
        if not table.is_semblance:
            return cls(table.time, weights / whole**2, whole, 0 * whole, level)
        # A misfit that neighbours have in common is left out, or it would feed on itself.
        apart = table.less_neighbours(residual * (weights > table.independence / 4))
        disagreement = usual * _scatter(table, apart / usual, weights)
        if is_settled:
            weights = weights * _heavy_tails(residual / whole)
        else:
            whole = np.minimum(whole, np.maximum(usual, disagreement))
        return cls(table.time, weights / whole**2, whole, _shared(table, whole, disagreement, stated), level)

    @classmethod
    def for_known(
        cls, table: PickTable, residual: Floats, used: Floats, whole: Floats, shared: Floats
    ) -> PickErrors:
        """Where the errors of a sound pick are known already."""
        weights = (
            used * _outlier_weights(residual / whole) * _heavy_tails(residual / whole) ** table.is_semblance
        )
        return cls(table.time, weights / whole**2, whole, shared, math.nan)

    def whitened(self, residuals: Floats) -> Floats:
        """The sum of their squares is the cost."""
        values = np.ascontiguousarray(np.sqrt(self.weights) * residuals)
        if not self.shared.any():
            return values
        count, picks = values.shape
        offset = np.arange(count)[:, None] * picks + np.arange(picks + 1)
        _decorrelate(np.full(count, picks), offset, values.reshape(-1), self._filter)
        return values

    def decorrelated(self, jacobian: Jacobian, rays: slice) -> Jacobian:
        """Changes these rays' rows in place. They are already times the roots of their `weights`."""
        if self.shared.any():
            _decorrelate(jacobian.counts, jacobian.offset, jacobian.entries, self._filter[rays])
        return jacobian

    def reweighed(self, jacobian: Jacobian, rays: slice, before: PickErrors) -> Jacobian:
        """Changes in place these rays' rows, which were weighed and `decorrelated` by other errors."""
        old, new = before.weights[rays], self.weights[rays]
        ratios = np.sqrt(np.divide(new, old, out=np.zeros(old.shape), where=old > 0))
        filters = before._filter[rays], self._filter[rays]
        _reweigh(jacobian.counts, jacobian.offset, jacobian.entries, ratios, *filters)
        return jacobian

    def precision(self, ray: int) -> Floats:
        """The inverse of the covariance of one ray's picks."""
        shared, time, root = self.shared[ray], self.time[ray], np.sqrt(self.weights[ray])
        together = np.outer(root * shared, root * shared) * np.exp(
            -np.abs(time[:, None] - time) / tuning.SHARED_TIME
        )
        return np.asarray(np.outer(root, root) * np.linalg.inv(np.eye(len(time)) + together))

    @cached_property
    def _filter(self) -> Floats:
        """For each pick: what it keeps of the last estimate, the chain's size in it, its gain and scale."""
        sizes, variance = np.sqrt(self.weights) * self.shared, np.ones(len(self.time))
        kept, found = np.exp(-np.diff(self.time, prepend=0) / tuning.SHARED_TIME), np.empty((*sizes.shape, 4))
        for pick, (memory, size) in enumerate(zip(kept.T, sizes.T, strict=True)):
            variance = 1 + memory**2 * (variance - 1)
            total = 1 + size**2 * variance
            found[:, pick] = np.column_stack([memory, size, variance * size / total, total**-0.5])
            variance = variance / total
        return found


def _shared(table: PickTable, whole: Floats, disagreement: Floats, stated: float) -> Floats:
    """Where locations disagree by more than was stated, semblance is poor, and each pick follows the last.

    Close locations share their errors with one another too, which a larger one allows for.
    """
    excess = np.sqrt((disagreement**2 - (stated * np.maximum(table.error_factor, 1)) ** 2).clip(0))
    shared = np.hypot(tuning.SHARED_DOWN * whole, tuning.SHARED_EXCESS * excess)
    return np.asarray(shared / np.sqrt(table.independence.max(axis=1, keepdims=True).clip(1e-3)))


def _outlier_weights(residuals: Floats) -> Floats:
    """From residuals in errors."""
    return np.asarray(1 / (1 + np.square((residuals / tuning.OUTLIER) ** 2)))


def _heavy_tails(residuals: Floats) -> Floats:
    """The weights of Student's distribution, since semblance often peaks a little way from the truth."""
    return np.asarray(tuning.PICK_FREEDOM / (tuning.PICK_FREEDOM + residuals**2))


def _scatter(table: PickTable, residual: Floats, weights: Floats) -> Floats | float:
    """The RMS of residuals over all the picks or, for picks of semblance, over those near each one's time."""
    overall = float(np.average(residual**2, weights=weights))
    if not table.is_semblance:
        return math.sqrt(overall)
    time = Axis.spanning(0, float(table.time.max()) + _TIME_STEP, _TIME_STEP)
    cells, reach = time.bracket(table.time)[0].ravel(), tuning.SCATTER_TIME / time.step
    squares, counts = (
        blur(1.0 * np.bincount(cells, own.ravel(), time.count), 0, reach)
        for own in (weights * residual**2, weights)
    )
    # A few imagined picks of the overall scatter steady the estimate where real ones are few.
    return np.sqrt(np.interp(table.time, time.values + time.step / 2, (squares + overall) / (counts + 1)))


@kernel
def _decorrelate(counts: Integers, offset: Integers, entries: Floats, steps: Floats) -> None:
    """Each row becomes what the rows above it do not predict. No row is shorter than the one before."""
    for ray in range(len(counts)):
        ends = offset[ray, : counts[ray] + 1]
        chain = np.zeros(ends[-1] - ends[-2] if counts[ray] else 0, entries.dtype)
        for pick in range(counts[ray]):
            row, (memory, size, gain, scale) = entries[ends[pick] : ends[pick + 1]], steps[ray, pick]
            for a in range(len(row)):
                surprise = row[a] - size * memory * chain[a]
                row[a], chain[a] = scale * surprise, memory * chain[a] + gain * surprise


@kernel
def _reweigh(
    counts: Integers, offset: Integers, entries: Floats, ratios: Floats, old: Floats, new: Floats
) -> None:
    """Undo `_decorrelate` with the `old` steps, scale each row, and do it with the `new`, in one pass."""
    own = entries.dtype.type
    for ray in range(len(counts)):
        ends = offset[ray, : counts[ray] + 1]
        chains = np.zeros((2, ends[-1] - ends[-2] if counts[ray] else 0), entries.dtype)
        before, after = chains[0], chains[1]
        for pick in range(counts[ray]):
            row, was, now = entries[ends[pick] : ends[pick + 1]], old[ray, pick], new[ray, pick]
            memory, ratio = own(now[0]), own(ratios[ray, pick])
            old_share, old_gain, undone = own(was[1] * memory), own(was[2]), own(1 / was[3])
            share, gain, scale = own(now[1] * memory), own(now[2]), own(now[3])
            for a in range(len(row)):
                old_surprise = row[a] * undone
                surprise = (old_surprise + old_share * before[a]) * ratio - share * after[a]
                before[a] = memory * before[a] + old_gain * old_surprise
                row[a], after[a] = scale * surprise, memory * after[a] + gain * surprise
