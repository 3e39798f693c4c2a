"""Where the traces of a SEG-Y file lie. The headers' claims are checked against the file's size."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from typing import Any, BinaryIO

import numpy as np

from imageray.errors import ImageRayError
from imageray.formats.segy_fields import (
    ENCODINGS,
    FILE_FIELDS,
    FILE_HEADER_BYTES,
    TEXT_BYTES,
    TRACE_FIELDS,
    TRACE_HEADER_BYTES,
    record_type,
)
from imageray.formats.segy_text import is_text
from imageray.formats.traces import Traces
from imageray.formats.values import counted

_MOST_SAMPLES = 1_000_000
_MOST_EXTENDED_HEADERS = 10_000
_UNREAD_FORMATS = {4: "fixed-point samples with gain", 7: "3-byte integers", 15: "3-byte integers"}


@dataclass(frozen=True)
class Layout:
    """`binary` holds the binary header's fields, by name."""

    text: bytes
    binary: dict[str, Any]
    traces: Traces
    warnings: tuple[str, ...]


def find_layout(file: BinaryIO, name: str, whole_traces: bool) -> Layout:
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    head = file.read(FILE_HEADER_BYTES)
    order, binary = _binary_header(head, name)
    candidates = _candidates(file, size, order, binary, name)
    traces = next((traces for traces in candidates if _fits(file, size, traces)), None)
    warnings = []
    if traces is None:
        traces = candidates[0]
        warnings += _explain_misfit(file, size, traces, name, whole_traces)
    if binary["samples"] not in (0, traces.samples) and traces.samples < 2**16:
        warnings.append(
            f"The binary header of {name} claims {binary['samples']:,} samples a trace, but its traces "
            f"have {traces.samples:,}."
        )
    return Layout(head[:TEXT_BYTES], binary, traces, tuple(warnings))


def _binary_header(head: bytes, name: str) -> tuple[str, dict[str, Any]]:
    """The byte order, which only one way round gives a known format code, and the fields."""
    if not head:
        raise ImageRayError(f"{name} is empty. Copy or export it again.")
    if b"\n" in head and b"\0" not in head and is_text(head):
        raise ImageRayError(f"{name} is text, not SEG-Y. Export it as a SEG-Y section.")
    if len(head) < FILE_HEADER_BYTES:
        raise ImageRayError(
            f"{name} is not SEG-Y, or is cut short: its {counted(len(head), 'byte')} cannot hold the "
            f"{FILE_HEADER_BYTES:,} of a SEG-Y header. Export it again as SEG-Y."
        )
    for order in "><":
        record = np.frombuffer(head, record_type(FILE_FIELDS, order, FILE_HEADER_BYTES))[0]
        binary = {field: record[field].item() for field in FILE_FIELDS}
        if binary["format"] in ENCODINGS:
            return order, binary
        if binary["format"] in _UNREAD_FORMATS:
            raise ImageRayError(
                f"{name} holds {_UNREAD_FORMATS[binary['format']]} (SEG-Y format {binary['format']}), "
                "which ImageRay does not read. Export it again with floating-point samples."
            )
    raise ImageRayError(f"{name} is not SEG-Y: byte 3225 holds no known sample format. Export it as SEG-Y.")


def _candidates(file: BinaryIO, size: int, order: str, binary: dict[str, Any], name: str) -> list[Traces]:
    """Each reading of the headers, likeliest first."""
    offsets = _first_trace_offsets(file, binary["extended_headers"])
    if offsets[0] >= size:
        raise ImageRayError(f"{name} has SEG-Y headers but no traces. Export it again.")
    long_samples = binary["long_samples"] if binary["revision"] == 2 else 0
    candidates = []
    for offset in offsets:
        for samples in (long_samples, binary["samples"], _samples_at(file, offset, order)):
            if 0 < samples <= _MOST_SAMPLES:
                traces = Traces(offset, 0, samples, ENCODINGS[binary["format"]], order)
                candidates.append(replace(traces, count=(size - offset) // traces.trace_bytes))
    if not candidates:
        raise ImageRayError(
            f"{name} does not say how many samples a trace has (bytes 3221 and 115). Export it again."
        )
    return candidates


def _first_trace_offsets(file: BinaryIO, claimed: int) -> list[int]:
    """After the extended text headers that are claimed, if they are text or blank, and those found."""
    file.seek(FILE_HEADER_BYTES)
    found = passable = 0
    while passable < _MOST_EXTENDED_HEADERS and len(block := file.read(TEXT_BYTES)) == TEXT_BYTES:
        written = block.rstrip(b"\0")
        if found == passable and is_text(written) and is_text(block[:8]):
            found += 1
        elif passable >= claimed or (written and not is_text(written.replace(b"\0", b""))):
            break
        passable += 1
    counts = [claimed, found] if 0 <= claimed <= passable else [found]
    return [FILE_HEADER_BYTES + TEXT_BYTES * count for count in sorted(set(counts), reverse=True)]


def _samples_at(file: BinaryIO, offset: int, order: str) -> int:
    """The length that the trace header at `offset` claims."""
    file.seek(offset + TRACE_FIELDS["samples"][0] - 1)
    return int.from_bytes(file.read(2), "big" if order == ">" else "little")


def _fits(file: BinaryIO, size: int, traces: Traces) -> bool:
    """Whether the traces fill the file exactly, with headers where they should be.

    A wrong length can divide the size by chance, but then finds samples in place of headers.
    """
    if traces.count < 1 or traces.offset + traces.count * traces.trace_bytes != size:
        return False
    probes = {min(1, traces.count - 1), *np.linspace(0, traces.count - 1, 16).astype(int).tolist()}
    claims = {_samples_at(file, traces.offset + i * traces.trace_bytes, traces.order) for i in probes}
    if claims <= {traces.samples}:
        return True
    lengths = _walk(file, size, traces)
    return lengths is None or lengths == {traces.samples}


def _walk(file: BinaryIO, size: int, traces: Traces) -> set[int] | None:
    """The lengths met by following the trace headers, if they lead exactly to the end of the file."""
    offset, lengths = traces.offset, set()
    while offset < size and (samples := _samples_at(file, offset, traces.order)):
        lengths.add(samples)
        offset += TRACE_HEADER_BYTES + samples * traces.encoding.size
    return lengths if offset == size else None


def _explain_misfit(file: BinaryIO, size: int, traces: Traces, name: str, whole_traces: bool) -> list[str]:
    if lengths := _walk(file, size, traces):
        raise ImageRayError(
            f"{name} has traces of varying length, from {min(lengths):,} to {max(lengths):,} samples. "
            "Export it again with one length."
        )
    last = traces.offset + max(traces.count - 1, 0) * traces.trace_bytes
    claims = {_samples_at(file, offset, traces.order) for offset in (traces.offset, last)}
    if len(claims) > 1:
        raise ImageRayError(
            f"{name} is damaged or incomplete: its traces are not where its headers say. "
            "Copy or export it again, as SEG-Y revision 1 with traces of one length."
        )
    if traces.count < 1:
        raise ImageRayError(f"{name} is cut short inside its first trace. Copy or export it again.")
    cut, whole = (
        f"{name} is cut short inside trace {traces.count + 1:,}",
        counted(traces.count, "whole trace"),
    )
    if not whole_traces:
        raise ImageRayError(f"{cut}. Copy it again, or load only its {whole}.", "whole_traces")
    return [f"{cut}, so it is read as {whole}."]
