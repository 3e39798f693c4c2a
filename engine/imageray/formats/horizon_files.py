"""Reading time horizons from column tables, and writing them in depth as CSV."""

from __future__ import annotations

import math
from itertools import repeat
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from imageray.arrays import Flags, Floats
from imageray.errors import ImageRayError
from imageray.formats.headings import Heading, position_unit_in, time_unit_in
from imageray.formats.horizon_columns import VOCABULARY, columns_of
from imageray.formats.pick_words import ONE_WAY
from imageray.formats.reading import opened
from imageray.formats.staging import AnyPath
from imageray.formats.tables import Table, parse_table
from imageray.formats.text import holds_text, read_lines
from imageray.formats.values import HUGE_IN_TABLES, table_nulls
from imageray.horizon_places import map_positions
from imageray.horizons import Horizon
from imageray.lines import Line
from imageray.progress import SILENT, Progress
from imageray.ties import DEGREES_PER
from imageray.units import METRES_PER, ONE_WAY_SECONDS_PER
from imageray.volumes.surveys import Survey

if TYPE_CHECKING:
    from imageray.conversion import Conversion
    from imageray.horizon_depths import MovedPicks

_MOST_SECONDS = 30.0
_ROWS_AT_ONCE = 20_000

Column = tuple[Floats, str]
"""Values, and the format of their cells."""


def read_horizon(path: AnyPath, line: Line | Survey | None = None, progress: Progress = SILENT) -> Horizon:
    """Every row, on the line or not. Positions in a stated unit are put into the map unit of `line`."""
    path, line = Path(path), line.traces if isinstance(line, Survey) else line
    progress = progress.part(0, 1, f"Reading {path.name}")
    with opened(path) as file:
        lines = read_lines(file, path.name) if holds_text(file) else []
    if not lines or (table := parse_table(lines, path.name, VOCABULARY, progress=progress)) is None:
        raise ImageRayError(
            f"{path.name} is not a horizon table. Export the horizon as text, with columns of CDP and time, "
            "of X, Y and time, or of inline, crossline and time."
        )
    columns, warnings = columns_of(table)
    time, told = _times(table, columns.pop("time"))
    places = {}
    for role, column in columns.items():
        values, doubts = table.numbers(column, True if role not in ("x", "y") else None)
        places[role] = np.where(np.abs(values) < HUGE_IN_TABLES, values, np.nan)
        warnings += doubts
    xy = bins = None
    if "x" in places:
        heading = " ".join(table.headings[columns[role]].text for role in "xy")
        xy, doubts = _in_map_unit(np.column_stack([places["x"], places["y"]]), heading, line)
        warnings += doubts
    if "inline" in places:
        bins = np.column_stack([places["inline"], places["crossline"]])
    warnings = tuple(dict.fromkeys(table.warnings + warnings + told))
    return Horizon(path.stem, time, places.get("cdp"), xy, bins, warnings)


def write_horizon(file: BinaryIO, conversion: Conversion, horizon: Horizon) -> tuple[str, ...]:
    """One row a pick, in order, with empty cells for what it lacks. Returns warnings."""
    from imageray.horizon_depths import in_depth

    found, line, unit = in_depth(conversion, horizon), conversion.line, conversion.length_unit
    distances = {"surface_distance": found.x0, "distance": found.distance}
    columns = length_columns(found, unit, distances)
    columns |= map_columns(map_positions(line, found.distance), line.map_unit)
    return write_rows(file, horizon, found, columns, unit, np.isnan(found.x0), "off line")


def length_columns(found: MovedPicks, unit: str, first: dict[str, Floats] | None = None) -> dict[str, Column]:
    lengths = (first or {}) | {
        "depth": found.depth,
        "vertical_depth": found.vertical_depth,
        "shift": found.shift,
        "uncertainty": found.uncertainty,
    }
    return {name: (values / METRES_PER[unit], "z.2f") for name, values in lengths.items()}


def map_columns(xy: Floats | None, map_unit: str) -> dict[str, Column]:
    form = ".2f" if map_unit in METRES_PER else ".8f"
    return {} if xy is None else {"x": (xy[:, 0], form), "y": (xy[:, 1], form)}


def write_rows(
    file: BinaryIO,
    horizon: Horizon,
    found: MovedPicks,
    results: dict[str, Column],
    unit: str,
    off: Flags,
    off_status: str,
) -> tuple[str, ...]:
    """The picks as given, then `results`, then each pick's state. Returns warnings."""
    columns = {name: (values, ".12g") for name, values in _given_places(horizon).items()}
    columns |= {"twt_ms": (horizon.time / ONE_WAY_SECONDS_PER["ms"], ".3f"), **results}
    columns["below_limit"] = np.where(found.converted, found.below_limit, np.nan), ".0f"
    reasons = [found.converted, np.isnan(found.time), off]
    status = np.select(reasons, ["converted", "null", off_status], "out of time range")
    file.write(",".join([*columns, "unit", "status\n"]).encode())
    for first in range(0, len(status), _ROWS_AT_ONCE):
        part = slice(first, first + _ROWS_AT_ONCE)
        cells = [_cells(values[part], form) for values, form in columns.values()]
        rows = zip(*cells, repeat(unit), status[part].tolist())
        file.write("".join(",".join(row) + "\n" for row in rows).encode())
    return tuple(f"{horizon.name}: {warning}" for warning in found.warnings)


def _cells(values: Floats, form: str) -> list[str]:
    return [format(value, form) if math.isfinite(value) else "" for value in values.tolist()]


def _given_places(horizon: Horizon) -> dict[str, Floats]:
    given = {} if horizon.cdp is None else {"pick_cdp": horizon.cdp}
    for names, pairs in ((("x", "y"), horizon.map_xy), (("inline", "crossline"), horizon.bins)):
        if pairs is not None:
            given |= {f"pick_{name}": values for name, values in zip(names, pairs.T, strict=True)}
    return given


def _times(table: Table, column: int) -> tuple[Floats, tuple[str, ...]]:
    """In one-way seconds, and what was guessed."""
    heading = table.headings[column]
    unit = time_unit_in(heading.text)
    values, warnings = table.numbers(column, unit == "ms" if unit else None)
    values[table_nulls(values)] = np.nan
    live = values[np.isfinite(values)]
    if not live.size:
        raise ImageRayError(f"Every time in {table.name} is null. Export the horizon where it is picked.")
    if live.max() <= 0 and live.min() < 0:
        values = -values
        warnings += (f"The times of {table.name} are negative, and are taken to increase downward.",)
    if unit is None:
        unit = "s" if np.median(np.abs(live)) < _MOST_SECONDS else "ms"
        warnings += (f"{table.name} states no time unit; from its values, it is in {unit}.",)
    one_way = heading.says(ONE_WAY)
    if not (one_way or heading.says("twtt?(ms)?|twoway")) and Heading(table.preamble).says(ONE_WAY):
        one_way = True
        warnings += (f"The times of {table.name} are taken to be one-way, as its title says.",)
    return values * ONE_WAY_SECONDS_PER[unit] * (2 if one_way else 1), warnings


def _in_map_unit(xy: Floats, heading: str, line: Line | None) -> tuple[Floats, tuple[str, ...]]:
    stated = position_unit_in(heading)
    if stated is None or line is None or line.map_xy is None:
        return xy, ()
    for sizes in (METRES_PER, DEGREES_PER):
        if stated in sizes and line.map_unit in sizes:
            return xy * (sizes[stated] / sizes[line.map_unit]), ()
    return xy, (f"Its positions are in {stated}, and those of the velocity in {line.map_unit}.",)
