"""The Cholesky factor of a `Symmetric` matrix: solving, and the inverse within the envelope.

LAPACK's routines are not used because SciPy holds the GIL through them, which would freeze the window, and
they cannot be cancelled part way.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from imageray.arrays import Floats, Integers
from imageray.numerics.envelope import Envelope
from imageray.numerics.kernels import inline, kernel, lean
from imageray.numerics.lanes import TILE, Lanes, add_at, lanes_at, put_at, summed, tile_product
from imageray.numerics.symmetric import Symmetric
from imageray.progress import SILENT, Progress

_FLOOR = 1e-11  # each pivot is raised by this much of its diagonal entry
_WORK_BETWEEN_REPORTS = 1_000_000  # products of tiles
_AREA = TILE * TILE


@dataclass(frozen=True, eq=False)
class Cholesky:
    """L, where the matrix is L L'. The *half* of a vector is inv(L) times it, by the envelope's slots."""

    envelope: Envelope
    entries: Floats

    @classmethod
    def of(cls, matrix: Symmetric, progress: Progress = SILENT) -> Cholesky:
        """Overwrites `matrix`."""
        envelope, factor = matrix.envelope, cls(matrix.envelope, matrix.entries)
        spare = np.arange(len(envelope.slot), envelope.slots)
        factor.entries[envelope.places(spare, spare)] = 1
        for done, (start, stop) in enumerate(spans := factor._spans):
            progress(done / len(spans))
            _factorise(factor.entries, envelope.first, envelope.origin, start, stop)
        return factor

    @property
    def log_determinant(self) -> float:
        slot = self.envelope.slot
        return 2 * float(np.log(self.entries[self.envelope.places(slot, slot)]).sum())

    def solve(self, rhs: Floats) -> Floats:
        return self.from_half(self.halves(rhs[None])[0])

    def halves(self, rows: Floats) -> Floats:
        envelope = self.envelope
        columns = np.zeros((envelope.slots, -(-len(rows) // TILE) * TILE))
        columns[envelope.slot, : len(rows)] = rows.T
        start = int(envelope.slot[rows.any(axis=0)].min(initial=envelope.slots)) // TILE
        _substitute_down(self.entries, envelope.first, envelope.origin, start, columns)
        return np.ascontiguousarray(columns.T[: len(rows)])

    def from_half(self, half: Floats) -> Floats:
        """inv(L') times it, by unknown. This turns white noise into a draw from the matrix's inverse."""
        values = np.array(half, np.float64)
        _substitute_up(self.entries, self.envelope.first, self.envelope.origin, values)
        return np.asarray(values[self.envelope.slot])

    def from_halves(self, halves: Floats) -> Floats:
        """The same for many rows, which are several times as fast side by side. They come back as columns."""
        if len(halves) == 1:
            return self.from_half(halves[0])[:, None]
        columns = np.zeros((self.envelope.slots, -(-len(halves) // TILE) * TILE))
        columns[:, : len(halves)] = halves.T
        _substitute_up_abreast(self.entries, self.envelope.first, self.envelope.origin, columns)
        return columns[self.envelope.slot, : len(halves)]

    def invert(self, progress: Progress = SILENT) -> Symmetric:
        """By Takahashi's recurrence, from the last column of tiles back."""
        envelope, inverse = self.envelope, np.empty(len(self.entries))
        rows = np.arange(len(envelope.first))
        longest = int((rows - envelope.first).max())
        for done, (start, stop) in enumerate(spans := self._spans[::-1]):
            progress(done / len(spans))
            _invert(self.entries, envelope.first, envelope.origin, longest, start, stop, inverse)
        return Symmetric(envelope, inverse)

    @property
    def _spans(self) -> list[tuple[int, int]]:
        count = len(self.envelope.first)
        size = max(int(_WORK_BETWEEN_REPORTS / (len(self.entries) / _AREA / count) ** 2), 1)
        return [(start, min(start + size, count)) for start in range(0, count, size)]


@lean
def _factorise(entries: Floats, first: Integers, origin: Integers, start: int, stop: int) -> None:
    """Each row of tiles is a substitution through those above it, four columns at a time."""
    for row in range(start, stop):
        own = origin[row]
        for column in range(TILE * first[row], TILE * row, 4):
            above = origin[column // TILE] + column % TILE
            since = TILE * max(first[row], first[column // TILE])
            sums = tile_product(
                entries, own + TILE * since, TILE, entries, above + TILE * since, TILE, 1, column - since
            )
            _solve_four(entries, above + TILE * column, sums, entries, own + TILE * column, TILE)
        corner, since = own + _AREA * row, own + _AREA * first[row]
        for half in range(0, TILE, 4):
            sums = tile_product(
                entries, since, TILE, entries, since + half, TILE, 1, (corner - since) // TILE
            )
            for k in range(4):
                at = corner + TILE * (half + k)
                floor = _FLOOR * entries[at + half + k]
                add_at(entries, at, sums[k] * -1.0)
                _finish_column(entries[corner:], half + k, floor)


@inline
def _finish_column(tile: Floats, column: int, floor: float) -> None:
    """Of a tile on the diagonal."""
    at = TILE * column
    for earlier in range(0, at, TILE):
        add_at(tile, at, lanes_at(tile, earlier, TILE) * -tile[earlier + column])
    pivot = math.sqrt(max(tile[at + column], 0.0) + floor)
    for row in range(TILE):
        tile[at + row] = tile[at + row] / pivot if row > column else pivot if row == column else 0.0


@inline
def _solve_four(
    factor: Floats, corner: int, sums: tuple[Lanes, ...], values: Floats, at: int, apart: int
) -> None:
    """Take `sums` from four rows of `values`, and substitute through the factor's triangle at `corner`."""
    a, b, c, d = (
        factor[corner:],
        factor[corner + TILE :],
        factor[corner + 2 * TILE :],
        factor[corner + 3 * TILE :],
    )
    p = (lanes_at(values, at, TILE) + sums[0] * -1.0) * (1 / a[0])
    q = (lanes_at(values, at + apart, TILE) + sums[1] * -1.0 + p * -a[1]) * (1 / b[1])
    r = (lanes_at(values, at + 2 * apart, TILE) + sums[2] * -1.0 + p * -a[2] + q * -b[2]) * (1 / c[2])
    s = (lanes_at(values, at + 3 * apart, TILE) + sums[3] * -1.0 + p * -a[3] + q * -b[3] + r * -c[3]) * (
        1 / d[3]
    )
    put_at(values, at, p)
    put_at(values, at + apart, q)
    put_at(values, at + 2 * apart, r)
    put_at(values, at + 3 * apart, s)


@lean
def _substitute_down(entries: Floats, first: Integers, origin: Integers, start: int, columns: Floats) -> None:
    """From the tile `start`, above which the columns are zero."""
    width = columns.shape[1]
    for slot in range(TILE * start, len(columns), 4):
        own, since = origin[slot // TILE] + slot % TILE, TILE * max(first[slot // TILE], start)
        for left in range(0, width, TILE):
            sums = tile_product(
                columns, since * width + left, width, entries, own + TILE * since, TILE, 1, slot - since
            )
            _solve_four(entries, own + TILE * slot, sums, columns, slot * width + left, width)


@lean
def _substitute_up(entries: Floats, first: Integers, origin: Integers, values: Floats) -> None:
    for row in range(len(first) - 1, -1, -1):
        own, top = origin[row], TILE * row
        for slot in range(top + TILE - 1, top - 1, -1):
            column, total = entries[own + TILE * slot :], values[slot]
            for later in range(slot - top + 1, TILE):
                total -= column[later] * values[top + later]
            values[slot] = total / column[slot - top]
        solved = lanes_at(values, top, TILE)
        for slot in range(TILE * first[row], top):
            values[np.uint64(slot)] -= summed(lanes_at(entries, own + TILE * slot, TILE) * solved)


@lean
def _substitute_up_abreast(entries: Floats, first: Integers, origin: Integers, columns: Floats) -> None:
    width = columns.shape[1]
    for row in range(len(first) - 1, -1, -1):
        own, top = origin[row], TILE * row
        for left in range(0, width, TILE):
            for slot in range(top + TILE - 1, top - 1, -1):
                column, total = entries[own + TILE * slot :], lanes_at(columns, slot * width + left, TILE)
                for later in range(slot - top + 1, TILE):
                    total = total + lanes_at(columns, (top + later) * width + left, TILE) * -column[later]
                put_at(columns, slot * width + left, total * (1 / column[slot - top]))
            for slot in range(TILE * first[row], top, 4):
                sums = tile_product(
                    columns, top * width + left, width, entries, own + TILE * slot, 1, TILE, TILE
                )
                for k in range(4):
                    add_at(columns, (slot + k) * width + left, sums[k] * -1.0)


@kernel
def _invert(
    entries: Floats, first: Integers, origin: Integers, longest: int, start: int, stop: int, inverse: Floats
) -> None:
    """With D a column's tile on the diagonal, B those below it and Z the inverse among their rows:

    W = B inv(D), the inverse's tiles below are -Z W, and that on the diagonal is inv(D D') + W' Z W.
    """
    rows, undone, square = np.empty(longest, np.intp), np.empty(_AREA), np.empty(_AREA)
    scaled, spread = np.empty(longest * _AREA), np.empty(longest * _AREA)  # W and Z W, row after row
    for column in range(stop - 1, start - 1, -1):
        count, left = 0, _AREA * column
        for row in range(column + 1, min(column + longest + 1, len(first))):
            if first[row] <= column:
                rows[count] = row
                count += 1
        _invert_tile(entries[origin[column] + left :], undone)
        for index in range(count * _AREA):
            scaled[index] = spread[index] = 0.0
        for i in range(count):
            _add_product(entries, origin[rows[i]] + left, TILE, 1, undone, 0, scaled, _AREA * i)
        for i in range(count):
            for j in range(i + 1):
                known = origin[rows[i]] + _AREA * rows[j]
                _add_product(inverse, known, TILE, 1, scaled, _AREA * j, spread, _AREA * i)
                if j < i:
                    _add_product(inverse, known, 1, TILE, scaled, _AREA * i, spread, _AREA * j)
        for index in range(_AREA):
            square[index] = 0.0
        _add_product(undone, 0, TILE, 1, undone, 0, square, 0)
        for i in range(count):
            _add_product(scaled, _AREA * i, TILE, 1, spread, _AREA * i, square, 0)
        for r in range(TILE):
            for c in range(TILE):
                inverse[origin[column] + left + TILE * c + r] = (
                    square[TILE * r + c] + square[TILE * c + r]
                ) / 2
                for i in range(count):
                    inverse[origin[rows[i]] + left + TILE * c + r] = -spread[_AREA * i + TILE * r + c]


@inline
def _invert_tile(lower: Floats, undone: Floats) -> None:
    """From column after column to row after row."""
    for row in range(TILE):
        for column in range(TILE):
            total = 1.0 if row == column else 0.0
            for k in range(row):
                total -= lower[TILE * k + row] * undone[TILE * k + column]
            undone[TILE * row + column] = total / lower[TILE * row + row]


@inline
def _add_product(
    one: Floats, at: int, across: int, down: int, other: Floats, other_at: int, total: Floats, total_at: int
) -> None:
    """Of two tiles. The entries of `one` lie `across` and `down` apart, and the rest row after row."""
    for half in range(0, TILE, 4):
        sums = tile_product(other, other_at, TILE, one, at + half * down, across, down, TILE)
        for k in range(4):
            add_at(total, total_at + TILE * (half + k), sums[k])
