"""A sparse symmetric matrix within an `Envelope`, and how it is summed from a Jacobian."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imageray.arrays import Flags, Floats, Integers
from imageray.numerics.envelope import Envelope
from imageray.numerics.jacobian import Jacobian
from imageray.numerics.kernels import in_chunks, inline, kernel, lean, share_of
from imageray.numerics.lanes import TILE, add_at, tile_product
from imageray.progress import SILENT, Progress

_MOST_ROWS_IN_CHUNK = 512  # of tiles


@dataclass(frozen=True, eq=False)
class Symmetric:
    """Of a tile on the diagonal, only the lower triangle counts."""

    envelope: Envelope
    entries: Floats

    @classmethod
    def normal_of(
        cls, envelope: Envelope, jacobians: Sequence[Jacobian] = (), progress: Progress = SILENT
    ) -> Symmetric:
        """The sum of each J'J. Threads take different rows, so the sums are the same on any machine."""
        entries, count = np.zeros(envelope.entries), len(envelope.first)

        def add(first: int, stop: int) -> None:
            for jacobian in jacobians:
                _add_normal(*jacobian.arrays, envelope.slot, envelope.origin, first, stop, entries)

        in_chunks(add, count, share_of(count, _MOST_ROWS_IN_CHUNK), progress)
        return cls(envelope, entries)

    def copy(self) -> Symmetric:
        return Symmetric(self.envelope, self.entries.copy())

    def add(self, unknowns: Integers, others: Integers, values: Floats) -> None:
        """Each pair may come only once, in either order."""
        slot = self.envelope.slot
        self.entries[self.envelope.places(slot[unknowns], slot[others])] += values

    def add_blocks(self, columns: Integers, others: Integers, weights: Floats, block: Floats) -> None:
        """Unknowns come in columns. Each pair of those, which may come only once, gains a symmetric block."""
        pairs, envelope = np.array([columns, others], np.intp), self.envelope
        _add_blocks(self.entries, envelope.slot, envelope.in_first_column, pairs, weights, block)

    def blocks(self, columns: Integers, others: Integers, size: int) -> Floats:
        """What couples each pair of columns of `size` unknowns, which must lie within the envelope."""
        return self._taken(columns, others, np.ones(len(columns)), np.ones(size, bool), len(columns))

    def sum_of_blocks(self, columns: Integers, others: Integers, weights: Floats, wanted: Flags) -> Floats:
        """Over only the `wanted` unknowns of a column."""
        return np.asarray(self._taken(columns, others, weights, wanted, 1)[0])

    def _taken(
        self, columns: Integers, others: Integers, weights: Floats, wanted: Flags, count: int
    ) -> Floats:
        pairs, size = np.array([columns, others], np.intp), int(wanted.sum())
        slot, found = self.envelope.slot.reshape(-1, len(wanted))[:, wanted], np.zeros((count, size, size))
        _take_blocks(self.entries, slot.ravel(), self.envelope.in_first_column, pairs, weights, found)
        return found


@inline
def _place(in_first_column: Integers, slot: int, other: int) -> np.uint64:
    return np.uint64(in_first_column[np.uint64(max(slot, other))] + TILE * min(slot, other))


@lean
def _add_blocks(
    entries: Floats,
    slot: Integers,
    in_first_column: Integers,
    pairs: Integers,
    weights: Floats,
    block: Floats,
) -> None:
    size = len(block)
    for n in range(len(weights)):
        rows, columns = slot[size * pairs[0, n] :], slot[size * pairs[1, n] :]
        for i in range(size):
            for j in range(i + 1 if pairs[0, n] == pairs[1, n] else size):
                if block[i, j]:
                    entries[_place(in_first_column, rows[i], columns[j])] += weights[n] * block[i, j]


@lean
def _take_blocks(
    entries: Floats,
    slot: Integers,
    in_first_column: Integers,
    pairs: Integers,
    weights: Floats,
    found: Floats,
) -> None:
    """Each is added to its own of `found`, or all to one."""
    size = found.shape[1]
    for n in range(len(weights)):
        rows, columns, block = slot[size * pairs[0, n] :], slot[size * pairs[1, n] :], found[n % len(found)]
        for i in range(size):
            for j in range(size):
                block[i, j] += weights[n] * entries[_place(in_first_column, rows[i], columns[j])]


@kernel
def _add_normal(
    unknowns: Integers,
    first: Integers,
    counts: Integers,
    offset: Integers,
    values: Floats,
    slot: Integers,
    origin: Integers,
    low: int,
    high: int,
    entries: Floats,
) -> None:
    """To the rows of tiles from `low` to `high`.

    A group's rows are packed tile by tile. Two tiles are multiplied over only the rows that reach both.
    """
    packed_as, tiles = np.full(len(origin), -1), np.empty(len(origin), np.intp)
    for n in range(len(counts)):
        own, ends, count = unknowns[first[n] : first[n + 1]], offset[n], counts[n]
        least, most, used = len(origin), -1, 0
        for unknown in own:
            least, most = min(least, slot[unknown] // TILE), max(most, slot[unknown] // TILE)
        if most < low or least >= high:
            continue
        for unknown in own:
            packed_as[slot[unknown] // TILE] = 0
        for tile in range(least, most + 1):
            if packed_as[tile] == 0:
                packed_as[tile], tiles[used] = used, tile
                used += 1
        packed, places = np.zeros(used * count * TILE), np.empty(len(own), np.uint64)
        reached, known = np.full(used, count), 0
        for a in range(len(own)):
            places[a] = packed_as[slot[own[a]] // TILE] * count * TILE + slot[own[a]] % TILE
        for index in range(count):
            row, shifted = values[ends[index] : ends[index + 1]], packed[index * TILE :]
            for a in range(len(row)):
                shifted[places[a]] = row[a]
            for a in range(known, len(row)):
                at = packed_as[slot[own[a]] // TILE]
                reached[at] = min(reached[at], index)
            known = max(known, len(row))
        for i in range(used):
            packed_as[tiles[i]] = -1
            for j in range(i + 1 if low <= tiles[i] < high else 0):
                skipped = max(reached[i], reached[j])
                down, across = (i * count + skipped) * TILE, (j * count + skipped) * TILE
                for half in range(0, TILE, 4):
                    sums = tile_product(packed, down, TILE, packed, across + half, TILE, 1, count - skipped)
                    for k in range(4):
                        add_at(entries, origin[tiles[i]] + TILE * (TILE * tiles[j] + half + k), sums[k])
