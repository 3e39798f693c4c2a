"""Where the entries of a line's normal matrix lie, in an order that leaves its Cholesky factor few more.

A shallow unknown is felt by the rays of a long stretch of line, and a deep one by few. Column by column, the
band would be as wide as the longest stretch. In order of the last ray to feel it, each unknown's row reaches
back only over its own stretch, and the factor fills nothing outside those rows.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from imageray.arrays import Integers
from imageray.numerics.lanes import TILE

Groups = tuple[Integers, Integers]
"""Unknowns that are all coupled to one another, group after group; and the bounds of the groups."""

_NEIGHBOURS = 4  # columns, as a cubic spline and its third derivative couple them
_REGROUPED = 8 * TILE  # unknowns, among which those with like stretches are put in one tile


@dataclass(frozen=True, eq=False)
class Envelope:
    """The lower triangle in square tiles. Each unknown has a `slot`, and each row of tiles a `first` tile.

    A row of tiles is stored column after column, from its first tile to the diagonal.
    """

    slot: Integers
    first: Integers

    @classmethod
    def of(cls, shape: tuple[int, ...], groups: Sequence[Groups] = ()) -> Envelope:
        """For an array of unknowns by column and depth. Neighbouring columns are always coupled."""
        (columns, depths), size = shape, shape[0] * shape[1]
        width = min(_NEIGHBOURS, columns) * depths
        beside = np.arange(0, size - width + 1, depths)[:, None] + np.arange(width)
        every = [(beside.ravel(), np.arange(0, beside.size + 1, width)), *groups]
        unknowns = np.concatenate([own for own, _ in every])
        counts = np.concatenate([np.diff(ends) for _, ends in every])
        counts = counts[counts > 0]
        starts = np.cumsum(counts) - counts
        middle = np.repeat(np.add.reduceat(unknowns, starts) // counts, counts)
        earliest, latest = np.full(size, size), np.zeros(size, np.intp)
        np.minimum.at(earliest, unknowns, middle)
        np.maximum.at(latest, unknowns, middle)
        order = np.argsort(latest, kind="stable")
        slot = np.argsort(order[np.lexsort((earliest[order], np.arange(size) // _REGROUPED))])
        tiles, first = (slot // TILE)[unknowns], np.arange(-(-size // TILE))
        np.minimum.at(first, tiles, np.repeat(np.minimum.reduceat(tiles, starts), counts))
        return cls(slot, first)

    @property
    def slots(self) -> int:
        """The unknowns, and the few that fill the last tile."""
        return TILE * len(self.first)

    @property
    def entries(self) -> int:
        return int(self.origin[-1]) + TILE * self.slots

    @cached_property
    def origin(self) -> Integers:
        """Where each row of tiles would be stored from, if it began at the first column."""
        rows = np.arange(len(self.first))
        return np.asarray(TILE**2 * (np.cumsum(rows + 1 - self.first) - rows - 1))

    def places(self, slots: Integers, others: Integers) -> Integers:
        """Of the entries that couple these slots, which must lie within the envelope."""
        return np.asarray(self.in_first_column[np.maximum(slots, others)] + TILE * np.minimum(slots, others))

    @cached_property
    def in_first_column(self) -> Integers:
        """The place that each slot's row would have there."""
        return (self.origin[:, None] + np.arange(TILE)).ravel()
