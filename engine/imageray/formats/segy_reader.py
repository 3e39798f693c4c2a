"""What the headers of a SEG-Y file say about its traces."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from imageray.arrays import Floats, Integers
from imageray.formats.options import ReadOptions
from imageray.formats.samples import true_encoding
from imageray.formats.segy_fields import ANGULAR_UNITS, DEGREES_MINUTES_SECONDS, MEASUREMENTS
from imageray.formats.segy_layout import Layout, find_layout
from imageray.formats.segy_text import read_labels
from imageray.formats.stored import Labels, Positions, Stored, dead_traces
from imageray.progress import Progress
from imageray.units import Domain

Headers = Mapping[str, Integers]

_WHOLE_UNITS = 100  # an interval field up to this cannot be in thousandths
_TIME_SCALARS = [sign * 10**power for sign in (1, -1) for power in range(5)]


def open_segy(file: BinaryIO, name: str, options: ReadOptions, progress: Progress) -> Stored:
    """Reads the headers. The samples are read from `file` later, so it must stay open."""
    layout = find_layout(file, name, options.whole_traces)
    labels, traces, warnings = read_labels(layout.text), layout.traces, list(layout.warnings)
    headers, blank = traces.scan(file, progress)
    dead = dead_traces(headers) | blank
    live = np.flatnonzero(~dead | dead.all())
    preview = traces.preview(file, live)
    if options.sample_format or not labels.quantity:
        encoding, doubts = true_encoding(traces.encoding, preview, options, name)
        preview = preview.view(traces.order + encoding.word)
        traces = replace(traces, encoding=encoding)
        warnings += doubts

    def slabs(progress: Progress) -> Iterator[Floats]:
        return (traces.encoding.decode(slab["words"]) for slab in traces.slabs(file, progress))

    domain = Domain(options.domain or labels.domain or options.usual_domain)
    # Traces that only pad a line often have blank headers, which say nothing about the others.
    filled = {field: column[live] for field, column in headers.items()}
    length_unit = MEASUREMENTS.get(layout.binary["measurement"])
    interval = options.interval or _interval(layout, filled, labels, domain, name, warnings)
    start = _start(filled, labels, name, warnings) if options.start is None else options.start
    return Stored(
        name=name,
        encoding=f"SEG-Y, {'big' if traces.order == '>' else 'little'}-endian {traces.encoding.title}",
        shape=(traces.count, traces.samples),
        domain=domain,
        interval=interval,
        start=start,
        length_unit=length_unit,
        labels=labels,
        headers=headers,
        positions=_positions(headers, _commonest(filled["coordinate_unit"]), length_unit),
        preview=traces.encoding.decode(preview),
        slabs=slabs,
        warnings=tuple(warnings),
    )


def scaled(numbers: Integers, scalars: Integers) -> Floats:
    """A negative scalar divides, a positive one multiplies, and 0 means 1."""
    return numbers * np.maximum(scalars, 1).astype(np.float64) / np.maximum(-scalars, 1)


def _commonest(numbers: Integers) -> int:
    values, counts = np.unique(numbers, return_counts=True)
    return int(values[counts.argmax()])


def _interval(
    layout: Layout, headers: Headers, labels: Labels, domain: Domain, name: str, warnings: list[str]
) -> float | None:
    binary, precise = layout.binary["interval"], layout.binary["long_interval"]
    if layout.binary["revision"] == 2 and 1e-3 < precise < 1e7:
        binary = precise
    in_traces = np.unique(headers["interval"][headers["interval"] > 0])
    field = float(binary or (in_traces[0] if len(in_traces) == 1 else 0))
    if not field or (len(in_traces) > 1 and np.mean(headers["interval"] == field) < 0.9):
        return None
    if (others := in_traces[abs(in_traces - field) >= 1]).size:
        warnings.append(
            f"The sample interval of {name} is {field / 1000:g} in its binary header but "
            f"{others[0] / 1000:g} in trace headers; {field / 1000:g} is used."
        )
    if labels.interval and abs(1000 * labels.interval - field) <= 0.5:
        return labels.interval
    if field > _WHOLE_UNITS or (domain is Domain.TIME and field >= _WHOLE_UNITS / 2):
        return field / 1000
    unit = "milliseconds" if domain is Domain.TIME else "depth units"
    warnings.append(f"The sample interval field of {name} is only {field:g}, so it is read as whole {unit}.")
    return field


def _start(headers: Headers, labels: Labels, name: str, warnings: list[str]) -> float | None:
    scalars = np.where(np.isin(headers["time_scalar"], _TIME_SCALARS), headers["time_scalar"], 1)
    starts, lags = scaled(headers["delay"], scalars), scaled(headers["lag"], scalars)
    if np.ptp(starts):
        return None
    if not starts[0] and lags[0] and not np.ptp(lags):
        # Writers disagree about the sign of this field.
        warnings.append(f"{name} is taken to start at {abs(lags[0]):g}, from byte 105; byte 109 is empty.")
        return abs(float(lags[0]))
    rounding = float(scaled(np.array(1), scalars[0]))
    if labels.start is not None and abs(labels.start - starts[0]) <= rounding / 2:
        return labels.start
    return float(starts[0])


def _positions(headers: Headers, unit_code: int, length_unit: str | None) -> tuple[Positions, ...]:
    scalars, found = headers["scalar"], []
    step = float(scaled(np.array(1), np.array(_commonest(scalars))))
    for place in ("cdp", "source", "group"):
        numbers = np.column_stack([headers[f"{place}_x"], headers[f"{place}_y"]])
        if not numbers.any():
            continue
        xy = scaled(numbers, scalars[:, None])
        # Positions are often rounded to whole metres before a finer scalar is applied.
        precision = np.clip(step * np.gcd.reduce(numbers, axis=0), step, max(step, 1.0))
        if unit_code == DEGREES_MINUTES_SECONDS:
            found.append(Positions(_degrees(xy), "degrees", precision / 3600))
        elif unit_code in ANGULAR_UNITS:
            found.append(Positions(xy, ANGULAR_UNITS[unit_code], np.full(2, step)))
        else:
            found.append(Positions(xy, length_unit, precision))
    return tuple(found)


def _degrees(packed: Floats) -> Floats:
    """From the digits DDDMMSS.ss."""
    size = np.abs(packed)
    degrees: Floats = np.sign(packed) * (size // 10_000 + size // 100 % 100 / 60 + size % 100 / 3600)
    return degrees
