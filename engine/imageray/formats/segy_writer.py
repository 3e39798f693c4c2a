"""Writing SEG-Y revision 1: big-endian IEEE floats, traces of one length, no extended headers."""

from typing import Any, BinaryIO

import numpy as np

from imageray.arrays import Floats
from imageray.errors import ImageRayError
from imageray.formats.samples import IEEE
from imageray.formats.segy_fields import (
    ANGULAR_UNITS,
    FILE_FIELDS,
    FILE_HEADER_BYTES,
    TEXT_BYTES,
    TRACE_FIELDS,
    record_type,
)
from imageray.formats.segy_text import text_header
from imageray.formats.stored import Labels, Positions
from imageray.formats.traces import Traces
from imageray.formats.tracks import Track
from imageray.formats.values import HUGE_NULL, NULL
from imageray.lines import Line
from imageray.progress import Progress
from imageray.sections import Section
from imageray.units import METRES_PER, Domain, axis_unit, unit_for

_SIGNED, _UNSIGNED, _LONG = 2**15 - 1, 2**16 - 1, 2**31 - 1


def write_segy(file: BinaryIO, section: Section, progress: Progress) -> tuple[str, ...]:
    """Returns warnings about what other programs may misread."""
    _check(section)
    axis, line = section.axis, section.line
    unit, size = axis_unit(section.domain, section.length_unit), _value_size(section)
    interval, start = axis.step / unit.size, axis.start / unit.size
    warnings = check_sampling(interval, axis.count, section.domain, section.length_unit)
    null = _null(section.values, size)
    labels = Labels(
        domain=section.domain,
        quantity=section.quantity,
        title=section.title,
        depth_unit=section.length_unit,
        interval=interval,
        start=start,
        null=null,
        spacing=_overruling_spacing(line),
        on_map=line.map_xy is not None or line.distance is None,
        notes=section.notes,
    )
    sampling = {"interval": round(1000 * interval), "samples": axis.count}
    headers = {**_trace_headers(section), **_start_fields(start), **sampling}
    file.write(text_header(labels, section.name) + _binary_header(section, sampling))
    traces = Traces(FILE_HEADER_BYTES, len(line), axis.count, IEEE, ">")
    columns = {name: np.broadcast_to(column, len(line)) for name, column in headers.items()}
    for span in traces.spans(progress):
        slab = np.zeros(span.stop - span.start, traces.record)
        for name, column in columns.items():
            slab[name] = column[span]
        values = section.values[span] / size
        slab["words"] = values if null is None else np.where(np.isfinite(values), values, null)
        file.write(slab.view(np.uint8).data)
    return warnings


def check_sampling(interval: float, count: int, domain: Domain, length_unit: str) -> tuple[str, ...]:
    """Refuse an axis that SEG-Y's 16-bit fields cannot hold, and warn of one that strains them."""
    symbol, field = axis_unit(domain, length_unit).symbol, round(1000 * interval)
    step, option = f"A sample interval of {interval:g} {symbol}", "dz" if domain is Domain.DEPTH else "dt"
    if not 1 <= field <= _UNSIGNED:
        raise ImageRayError(f"{step} does not fit SEG-Y. Use one from 0.001 to 65.535 {symbol}.", option)
    if count > _UNSIGNED:
        raise ImageRayError(f"SEG-Y holds {_UNSIGNED:,} samples a trace, not {count:,}. Use fewer.", option)
    warnings = []
    if field > _SIGNED:
        warnings.append(f"{step} is over 32.767, which some programs read from SEG-Y as a negative number.")
    if count > _SIGNED:
        warnings.append(f"Some programs cannot read SEG-Y with over {_SIGNED:,} samples a trace.")
    if abs(field / 1000 - interval) * count > 0.1 * interval:
        warnings.append(f"{step} is rounded in SEG-Y, so other programs will read it as {field / 1000:g}.")
    return tuple(warnings)


def _check(section: Section) -> None:
    shape = (len(section.line), section.axis.count)
    if section.values.shape != shape or not section.values.size:
        raise ImageRayError(
            f"The section's values have shape {section.values.shape}, but its line and axis need {shape}."
        )
    if section.length_unit not in ("m", "ft"):
        raise ImageRayError(f"Unknown length unit {section.length_unit!r}. Choose from m, ft.", "output_unit")


def _value_size(section: Section) -> float:
    return unit_for(section.quantity, section.length_unit).size


def _null(values: Floats, size: float) -> float | None:
    """None if no sample needs one; never a value that a sample really has."""
    if np.isfinite(values).all():
        return None
    return HUGE_NULL if ((values / size).astype(np.float32) == NULL).any() else NULL


def _overruling_spacing(line: Line) -> float | None:
    """The spacing, if the positions that are carried over would give another."""
    if line.map_xy is None or line.spacing is None:
        return None
    track = Track.through(Positions(line.map_xy, line.map_unit, np.zeros(2)))
    agrees = track and track.is_line and abs(track.distance[-1] / line.along[-1] - 1) < 0.002
    return None if agrees or np.ptp(np.diff(line.along)) > 0.2 * line.spacing else line.spacing


def _position_unit(section: Section) -> str:
    return section.length_unit if section.line.map_xy is None else section.line.map_unit


def _binary_header(section: Section, sampling: dict[str, int]) -> bytes:
    unit = _position_unit(section)
    in_feet = (unit if unit in METRES_PER else section.length_unit) == "ft"
    fields = {"ensemble_traces": 1, "format": 5, "fold": 1, "sorting": 4, "revision": 1, "fixed_length": 1}
    header = np.zeros(1, record_type(FILE_FIELDS, ">", FILE_HEADER_BYTES))
    for name, value in {**fields, **sampling, "measurement": 2 if in_feet else 1}.items():
        header[name] = value
    return header.view(np.uint8).tobytes()[TEXT_BYTES:]


def _trace_headers(section: Section) -> dict[str, Any]:
    line, unit = section.line, _position_unit(section)
    xy = line.map_xy
    if xy is None:
        xy = np.zeros((len(line), 2))
        xy[:, 0] = 0 if line.distance is None else line.distance / METRES_PER[unit]
    scalar, numbers = _as_integers(xy, _LONG, least_digits=2)
    sequence = np.arange(1, len(line) + 1)
    return {
        **{name: column for name, column in line.headers.items() if name in TRACE_FIELDS},
        "line_sequence": sequence,
        "file_sequence": sequence,
        "cdp": line.cdp,
        "ensemble_trace": 1,
        "trace_kind": 1,
        "scalar": scalar,
        "coordinate_unit": next((code for code, name in ANGULAR_UNITS.items() if name == unit), 1),
        **{f"{place}_x": numbers[:, 0] for place in ("cdp", "source", "group")},
        **{f"{place}_y": numbers[:, 1] for place in ("cdp", "source", "group")},
    }


def _start_fields(start: float) -> dict[str, Any]:
    scalar, delay = _as_integers(np.array(start), _SIGNED, least_digits=0)
    return {"delay": delay, "time_scalar": scalar}


def _as_integers(values: Floats, most: int, least_digits: int) -> tuple[int, Floats]:
    """A SEG-Y scalar and the whole numbers it scales: the fewest decimals that are exact, or all that fit."""
    fitting = [digits for digits in range(-4, 5) if np.abs(values).max() * 10.0**digits <= most]
    if not fitting:
        raise ImageRayError("The section's positions or its start are too large for SEG-Y, or not numbers.")
    exact = (d for d in fitting if d >= least_digits and np.abs(values - values.round(d)).max() < 1e-7)
    digits = next(exact, fitting[-1])
    return -(10**digits) if digits > 0 else 10**-digits, np.round(values * 10.0**digits)
