"""A look inside a file, for someone who must decide how to read it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from imageray.arrays import Floats
from imageray.errors import ImageRayError
from imageray.formats import reading
from imageray.formats.geometry import followed_positions, line_of, numbering_byte
from imageray.formats.limits import too_large_to_load
from imageray.formats.options import AUTOMATIC, ReadOptions
from imageray.formats.pick_files import describe_picks, read_picks
from imageray.formats.raw_reader import RAW_OPTIONS
from imageray.formats.segy_fields import TEXT_BYTES, TRACE_FIELDS
from imageray.formats.segy_reader import MOVABLE, TRACE_OPTIONS
from imageray.formats.segy_text import is_text, readable
from imageray.formats.sources import grid_source
from imageray.formats.staging import AnyPath
from imageray.formats.stored import Source, Stored
from imageray.formats.text import read_lines
from imageray.formats.values import amplitude_nulls, looks_like_velocity, velocity_nulls
from imageray.picks import Picks
from imageray.progress import SILENT, Progress
from imageray.units import ONE_WAY_SECONDS_PER, Quantity, unit_for

_MOST_VALUES, _MOST_TRACES = 25_000_000, 200_000
_ROWS, _PREVIEW_SIDE, _MAP_POINTS = 300, 400, 5000
_PICK_OPTIONS = ("velocity_unit", "time_unit", "spacing", "position_unit", "columns")
_HEADINGS = {
    "cdp": "CDP",
    "cdp_x": "X",
    "cdp_y": "Y",
    "source_x": "Source X",
    "source_y": "Source Y",
    "group_x": "Group X",
    "group_y": "Group Y",
}


@dataclass(frozen=True, eq=False)
class Inspection:
    """`applicable` names the `ReadOptions` fields that matter, and `found` the value used for each, or None.

    `columns` and `rows` tabulate the first trace headers or picks. `map_xy` and `preview[trace, sample]` are
    thinned out, and in the file's own units; NaN marks a null. `error` is what `read` would raise.
    """

    format: str
    applicable: tuple[str, ...] = ()
    found: dict[str, Any] = field(default_factory=dict)
    text: str = ""
    columns: tuple[str, ...] = ()
    rows: tuple[tuple[float, ...], ...] = ()
    map_xy: Floats | None = None
    preview: Floats | None = None
    picks: Picks | None = None
    warnings: tuple[str, ...] = ()
    error: ImageRayError | None = None


def inspect(path: AnyPath, options: ReadOptions = AUTOMATIC, progress: Progress = SILENT) -> Inspection:
    """Raises only if the file cannot be opened. A huge file is judged by its first traces."""
    path = Path(path)
    progress = progress.part(0, 1, f"Reading {path.name}")
    with reading.opened(path) as file:
        try:
            source = grid_source(file, path, options)
            seen = (
                _grid(source, path.name, options, progress)
                if source
                else _picks(file, path, options, progress)
            )
        except ImageRayError as error:
            seen = replace(_refused(file, path, options, error, progress), error=error)
    wanted = (seen.error.option,) if seen.error and seen.error.option else ()
    applicable = tuple(dict.fromkeys((*seen.applicable, *(o for o in wanted if hasattr(options, o)))))
    given = {name: value for name in applicable if (value := getattr(options, name)) is not None}
    return replace(seen, applicable=applicable, found={n: seen.found.get(n) for n in applicable} | given)


def _refused(
    file: BinaryIO, path: Path, options: ReadOptions, error: ImageRayError, progress: Progress
) -> Inspection:
    """As much as can be shown of a file whose layout is in doubt."""
    if error.option == "whole_traces":
        with suppress(ImageRayError):
            if source := grid_source(file, path, replace(options, whole_traces=True)):
                return _grid(source, path.name, options, progress)
    if error.option == "shape" or (options.shape and error.option == "byte_order"):
        return Inspection("Raw grid", RAW_OPTIONS)
    file.seek(0)
    head = file.read(TEXT_BYTES)
    return Inspection("Unknown", (*TRACE_OPTIONS, "shape"), text=readable(head) if is_text(head) else "")


def _grid(source: Source, name: str, options: ReadOptions, progress: Progress) -> Inspection:
    count, samples = source.shape
    stored = source.scan(min(count, _MOST_VALUES // samples, _MOST_TRACES), progress.part(0, 0.3))
    error, warnings = too_large_to_load(source.shape, name), stored.warnings
    try:
        warnings = reading.section_of(stored, options, progress.part(0.3, 0.7)).warnings
    except ImageRayError as refusal:
        error = error or refusal
    positions = followed_positions(stored)[0] or next(iter(stored.positions), None)
    found = _found(stored, options)
    if positions:
        unit = (positions.unit or "m").replace("arc seconds", "arcsec")
        found |= {"x_byte": positions.bytes[0], "y_byte": positions.bytes[1], "position_unit": unit}
    columns, rows = _header_table(stored) if "cdp_byte" in source.applicable else ((), ())
    return Inspection(
        format=source.format,
        applicable=source.applicable,
        found=found,
        text=source.text,
        columns=columns,
        rows=rows,
        map_xy=_placed(positions.xy) if positions else None,
        preview=_thinned(stored, progress.part(0.7, 1)),
        warnings=warnings,
        error=error,
    )


def _found(stored: Stored, options: ReadOptions) -> dict[str, Any]:
    found = {
        **stored.settings,
        "domain": stored.domain,
        "interval": stored.interval,
        "start": stored.start,
        "spacing": line_of(stored, options.spacing)[0].spacing,
        "cdp_byte": numbering_byte(stored),
    }
    with suppress(ImageRayError):
        is_velocity = reading.quantity_of(stored, options) is Quantity.VELOCITY
        found["kind"] = "velocity" if is_velocity else "image"
        if is_velocity:
            found["velocity_unit"] = reading.velocity_unit_of(stored, options)[0]
    return found


def _header_table(stored: Stored) -> tuple[tuple[str, ...], tuple[tuple[float, ...], ...]]:
    """The fields that hold anything, in the order of their bytes."""
    moved = {name: option for option, name in MOVABLE.items()}
    byte_of = {
        name: stored.settings.get(moved.get(name, "")) or byte for name, (byte, _) in TRACE_FIELDS.items()
    }
    names = sorted((n for n in byte_of if n == "cdp" or stored.headers[n].any()), key=byte_of.__getitem__)
    columns = tuple(f"{_HEADINGS.get(n) or n.replace('_', ' ').capitalize()} ({byte_of[n]})" for n in names)
    return columns, tuple(zip(*(stored.headers[name][:_ROWS].tolist() for name in names), strict=True))


def _placed(xy: Floats) -> Floats:
    placed: Floats = xy[xy.any(axis=1)]
    return placed[:: len(placed) // _MAP_POINTS + 1]


def _thinned(stored: Stored, progress: Progress) -> Floats:
    across, down = (-(-count // _PREVIEW_SIDE) for count in stored.shape)
    parts, done = [], 0
    for slab in stored.slabs(progress):
        parts.append(slab[-done % across :: across, ::down].copy())
        done += len(slab)
    values = np.concatenate(parts)
    is_velocity = looks_like_velocity(stored.preview)
    values[velocity_nulls(values) | (values == 0) if is_velocity else amplitude_nulls(values)] = np.nan
    return values


def _picks(file: BinaryIO, path: Path, options: ReadOptions, progress: Progress) -> Inspection:
    seen = Inspection("Text", _PICK_OPTIONS)
    try:
        seen = replace(seen, text="\n".join(line[:200] for line in read_lines(file, path.name)[:_ROWS]))
        with suppress(ImageRayError):  # reading gives the reason
            facts = describe_picks(file, path.name, options, progress.part(0, 0.5))
            found = {
                "velocity_unit": facts["unit"],
                "time_unit": facts["axis_unit"],
                "spacing": facts["spacing"],
            }
            seen = replace(seen, format=facts["format"], found=found)
        picks = read_picks(file, path.name, options, progress.part(0.5, 1))
    except ImageRayError as error:
        return replace(seen, error=error)
    return replace(seen, picks=picks, warnings=picks.warnings, **_pick_table(picks))


def _pick_table(picks: Picks) -> dict[str, Any]:
    unit = unit_for(Quantity.VELOCITY, picks.length_unit)
    columns = (
        picks.cdp,
        (picks.time / ONE_WAY_SECONDS_PER["ms"]).round(3),
        (picks.velocity / unit.size).round(2),
    )
    return {
        "columns": ("CDP", "Time (ms)", f"Velocity ({unit.symbol})"),
        "rows": tuple(zip(*(column[:_ROWS].tolist() for column in columns), strict=True)),
        "map_xy": picks.line.map_xy,
    }
