"""A sparse Jacobian, as groups of rows that each touch a few unknowns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from imageray.arrays import Floats, Integers
from imageray.numerics.kernels import inline, kernel, lean
from imageray.numerics.lanes import add_at, lanes_at, prefetch

if TYPE_CHECKING:
    from scipy.sparse import csr_array

ABREAST = 16  # vectors that `add_normal_times_abreast` takes
_AHEAD, _CACHE_LINE = 20_000, 16  # entries; the first is about those of one ray of a survey


@dataclass(frozen=True, eq=False)
class Jacobian:
    """Group n has `counts[n]` rows over `unknowns[first[n]:first[n + 1]]`.

    A group is the picks of one ray, or the levels of one well. Its row k is `entries[offset[n, k]:
    offset[n, k + 1]]`, without the zeros at its end: a shallow pick feels few of the unknowns of a deep one.
    """

    unknowns: Integers
    first: Integers
    counts: Integers
    offset: Integers
    entries: Floats

    @classmethod
    def of(cls, groups: Sequence[tuple[Integers, Floats]], dtype: type = np.float64) -> Jacobian:
        """From each group's unknowns, and its rows of shape (row, unknown)."""
        unknowns, rows = zip(*groups, strict=True)
        kept = [np.logical_or.accumulate(own[:, ::-1] != 0, axis=1)[:, ::-1] for own in rows]
        each = zip(unknowns, rows, kept, strict=True)
        return cls.of_ragged(
            [(own, flags.sum(axis=1), values[flags].astype(dtype)) for own, values, flags in each]
        )

    @classmethod
    def of_ragged(cls, groups: Sequence[tuple[Integers, Integers, Floats]]) -> Jacobian:
        """From each group's unknowns, the lengths of its rows, and their entries end to end."""
        unknowns, lengths, entries = zip(*groups, strict=True)
        widths = np.zeros((len(groups), max(map(len, lengths)) + 1), np.intp)
        for row, own in zip(widths, lengths, strict=True):
            row[1 : len(own) + 1] = own
        return cls(
            np.concatenate(unknowns, dtype=np.int32),
            np.cumsum([0, *map(len, unknowns)]),
            np.array([len(own) for own in lengths]),
            np.cumsum(widths).reshape(widths.shape),
            np.concatenate(entries),
        )

    @classmethod
    def of_rows(cls, first: Integers, unknowns: Integers, entries: Floats) -> Jacobian:
        """From compressed sparse rows, each a group of its own."""
        first = first.astype(np.intp)
        offset = np.column_stack([first[:-1], first[1:]])
        return cls(unknowns.astype(np.int32), first, np.ones(len(offset), np.intp), offset, entries)

    def group(self, index: int) -> tuple[Integers, Floats]:
        unknowns = self.unknowns[self.first[index] : self.first[index + 1]]
        offset = self.offset[index, : self.counts[index] + 1]
        rows = np.zeros((len(offset) - 1, len(unknowns)))
        rows[np.arange(len(unknowns)) < np.diff(offset)[:, None]] = self.entries[offset[0] : offset[-1]]
        return unknowns, rows

    def with_shared(self, unknowns: Integers, entries: Floats) -> Jacobian:
        """With more `unknowns` for all groups or for each, whose `entries` are by (group, row, unknown)."""
        groups, each = [], np.broadcast_to(unknowns, (len(entries), entries.shape[-1]))
        for index, (count, offset, added) in enumerate(zip(self.counts, self.offset, entries, strict=True)):
            own, starts = self.entries[offset[0] : offset[count]], offset[:count] - offset[0]
            groups.append(
                (
                    np.append(each[index], self.unknowns[self.first[index] : self.first[index + 1]]),
                    np.diff(offset[: count + 1]) + each.shape[1],
                    np.insert(own, starts.repeat(each.shape[1]), added[:count].ravel()),
                )
            )
        return Jacobian.of_ragged(groups)

    def before(self, size: int) -> Jacobian | None:
        """Over only the first `size` unknowns; None if it has none of them."""
        if (inside := self.unknowns < size).all() or not inside.any():
            return self if inside.any() else None
        groups = map(self.group, range(len(self.counts)))
        return Jacobian.of(
            [(own[own < size], rows[:, own < size]) for own, rows in groups], self.entries.dtype.type
        )

    def add_transposed(self, values: Floats, total: Floats) -> None:
        """Add J' times `values[group, row]` to `total`."""
        _add_transposed(*self.arrays, np.ascontiguousarray(values), total)

    def add_normal_times(self, vectors: Floats, products: Floats) -> None:
        """Add J'J times each row of `vectors` to that row of `products`."""
        _add_normal_times(*self.arrays, vectors, products)

    def add_normal_times_abreast(self, columns: Floats, products: Floats) -> None:
        """The same for `ABREAST` columns of the entries' type, several times as fast for each."""
        assert columns.shape == products.shape == (len(columns), ABREAST)
        _add_normal_times_abreast(*self.arrays, columns, products)

    @property
    def arrays(self) -> tuple[Integers, Integers, Integers, Integers, Floats]:
        return self.unknowns, self.first, self.counts, self.offset, self.entries


def sparse_rows(
    rows: Sequence[tuple[Integers, Floats]], size: int, others: csr_array[np.float64] | None = None
) -> csr_array[np.float64]:
    """From each row's unknowns and entries, and its row of `others`, which is over other unknowns.

    Adding those afterwards would copy the whole matrix.
    """
    from scipy.sparse import csr_array  # slow to import

    first, pieces = np.cumsum([0, *(len(own) for own, _ in rows)]), rows
    if others is not None and others.nnz:
        more = ((others.indices[i:j], others.data[i:j]) for i, j in pairwise(others.indptr.tolist()))
        first, pieces = first + others.indptr, [*chain(*zip(rows, more, strict=True))]
    index = np.int32 if first[-1] <= np.iinfo(np.int32).max else np.int64
    unknowns, entries = zip(*pieces, strict=True)
    columns: Integers = np.concatenate(unknowns, dtype=index)
    return csr_array(
        (np.concatenate(entries, axis=None), columns, first.astype(index)), shape=(len(rows), size)
    )


def rows_in_use(scales: Floats) -> Integers:
    """How many rows each group needs, to reach the last whose scale is not zero."""
    return np.where(scales.any(axis=1), scales.shape[1] - (scales[:, ::-1] > 0).argmax(axis=1), 0)


@kernel
def _add_transposed(
    unknowns: Integers,
    first: Integers,
    counts: Integers,
    offset: Integers,
    entries: Floats,
    values: Floats,
    total: Floats,
) -> None:
    for n in range(len(counts)):
        own = unknowns[first[n] : first[n + 1]]
        spread = np.zeros(len(own))
        for index in range(counts[n]):
            row, value = entries[offset[n, index] : offset[n, index + 1]], values[n, index]
            for a in range(len(row)):
                spread[a] += row[a] * value
        for a in range(len(own)):
            total[np.uint32(own[a])] += spread[a]


@kernel
def _add_normal_times(
    unknowns: Integers,
    first: Integers,
    counts: Integers,
    offset: Integers,
    entries: Floats,
    vectors: Floats,
    products: Floats,
) -> None:
    for n in range(len(counts)):
        own = unknowns[first[n] : first[n + 1]]
        gathered, spread = np.empty(len(own), entries.dtype), np.empty(len(own), entries.dtype)
        for v in range(len(vectors)):
            vector, product = vectors[v], products[v]
            for a in range(len(own)):
                gathered[a], spread[a] = vector[np.uint32(own[a])], 0
            for index in range(counts[n]):
                row, total = entries[offset[n, index] : offset[n, index + 1]], entries.dtype.type(0)
                for a in range(0, 0 if v else len(row), _CACHE_LINE):
                    prefetch(entries, offset[n, index] + a + _AHEAD)
                for a in range(len(row)):
                    total += row[a] * gathered[a]
                for a in range(len(row)):
                    spread[a] += row[a] * total
            for a in range(len(own)):
                product[np.uint32(own[a])] += spread[a]


@lean
def _add_normal_times_abreast(
    unknowns: Integers,
    first: Integers,
    counts: Integers,
    offset: Integers,
    entries: Floats,
    columns: Floats,
    products: Floats,
) -> None:
    """Four rows at a time, so that each unknown's values are fetched a quarter as often."""
    nothing = lanes_at(columns, 0, ABREAST) * entries.dtype.type(0)
    for n in range(len(counts)):
        own, ends = unknowns[first[n] : first[n + 1]], offset[n, : counts[n] + 1]
        for index in range(0, counts[n], 4):
            p, q, r, s = (
                _row(ends, index),
                _row(ends, index + 1),
                _row(ends, index + 2),
                _row(ends, index + 3),
            )
            longest = max(p[1], q[1], r[1], s[1])
            of_p = of_q = of_r = of_s = nothing
            for a in range(longest):
                values = lanes_at(columns, own[a] * ABREAST, ABREAST)
                of_p, of_q = of_p + values * _entry(entries, p, a), of_q + values * _entry(entries, q, a)
                of_r, of_s = of_r + values * _entry(entries, r, a), of_s + values * _entry(entries, s, a)
            for a in range(longest):
                total = of_p * _entry(entries, p, a) + of_q * _entry(entries, q, a)
                total = total + of_r * _entry(entries, r, a) + of_s * _entry(entries, s, a)
                add_at(products, own[a] * ABREAST, total)


@inline
def _row(ends: Integers, index: int) -> tuple[int, int]:
    """Its first entry and its length, which is zero past the last row."""
    return (ends[index], ends[index + 1] - ends[index]) if index + 1 < len(ends) else (0, 0)


@inline
def _entry(entries: Floats, row: tuple[int, int], index: int) -> Any:
    return entries[np.uint64(row[0] + index)] if index < row[1] else entries.dtype.type(0)
