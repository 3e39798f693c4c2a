"""A run of equal traces in a file, each a header and its samples, read a slab at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np

from imageray.arrays import Flags, Integers
from imageray.formats.samples import Encoding, Words
from imageray.formats.segy_fields import TRACE_FIELDS, TRACE_HEADER_BYTES, record_type
from imageray.progress import Progress

_SLAB_BYTES = 2**21
_PREVIEW_SAMPLES = 50_000


@dataclass(frozen=True)
class Traces:
    """`count` traces from byte `offset` on, in byte order "<" or ">"."""

    offset: int
    count: int
    samples: int
    encoding: Encoding
    order: str

    @property
    def trace_bytes(self) -> int:
        return TRACE_HEADER_BYTES + self.samples * self.encoding.size

    @property
    def record(self) -> np.dtype[Any]:
        words = (TRACE_HEADER_BYTES + 1, f"({self.samples},){self.encoding.word}")
        return record_type({**TRACE_FIELDS, "words": words}, self.order, self.trace_bytes)

    def spans(self, progress: Progress) -> Iterator[slice]:
        """The traces of each slab."""
        step = max(_SLAB_BYTES // self.trace_bytes, 1)
        for first in range(0, self.count, step):
            progress(first / self.count)
            yield slice(first, min(first + step, self.count))

    def slabs(self, file: BinaryIO, progress: Progress) -> Iterator[Words]:
        record = self.record
        for span in self.spans(progress):
            yield np.frombuffer(self._bytes(file, span.start, span.stop - span.start), record)

    def scan(self, file: BinaryIO, progress: Progress) -> tuple[dict[str, Integers], Flags]:
        """Every header field by name, and which traces are all zeros."""
        parts: dict[str, list[Integers]] = {name: [] for name in TRACE_FIELDS}
        blank = []
        for slab in self.slabs(file, progress):
            for name, columns in parts.items():
                columns.append(slab[name].astype(np.int64))
            blank.append(slab["words"].view(f"u{self.encoding.size}").max(axis=1) == 0)
        return {name: np.concatenate(columns) for name, columns in parts.items()}, np.concatenate(blank)

    def preview(self, file: BinaryIO, live: Integers) -> Words:
        """The samples of a few of the `live` traces, from all along the file."""
        wanted = min(max(_PREVIEW_SAMPLES // self.samples, 16), 256, len(live))
        chosen = live[np.linspace(0, len(live) - 1, wanted).round().astype(np.intp)]
        records = np.frombuffer(b"".join(self._bytes(file, int(trace), 1) for trace in chosen), self.record)
        return np.ascontiguousarray(records["words"])

    def _bytes(self, file: BinaryIO, first: int, count: int) -> bytes:
        file.seek(self.offset + first * self.trace_bytes)
        found = file.read(count * self.trace_bytes)
        if len(found) < count * self.trace_bytes:
            raise OSError("it was cut short while it was being read")
        return found
