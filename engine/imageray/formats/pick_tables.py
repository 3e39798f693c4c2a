"""Column tables of picks: which columns hold the CDP, the time and the velocity."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from imageray.arrays import Floats
from imageray.errors import ImageRayError
from imageray.formats.headings import Heading, time_unit_in, velocity_unit_in
from imageray.formats.options import PICK_COLUMNS, ReadOptions
from imageray.formats.raw_picks import RawPicks
from imageray.formats.tables import Table, parse_table
from imageray.formats.values import looks_like_velocity, velocity_nulls
from imageray.progress import Progress

_RMS, _INTERVAL = r"v?(el)?(rms|nmo|mig|stk|stack)\w*", r"v?(el)?(int|interval|dix)(vel\w*)?"
_ONE_WAY = r"owt|owtt|oneway"
_VOCABULARY = {
    "ignored": r"err(or)?|sigma|std(ev)?|unc\w*|semb\w*|weight|quality|eta|v?(avg|ave|average)|date|offset",
    "velocity": r"v|vp|vel\w*|vitesse|geschw\w*|speed|(v|vel)(rms|nmo|mig|stk|stack|int|dix)\w*"
    r"|(rms|nmo|mig|stk|stack|int)vel\w*",
    "time": rf"t|tnmo|twtt?(ms)?|times?(ms)?|tms|twoway|temps|tiempo|tempo|zeit|{_ONE_WAY}",
    "depth": r"z|depth|tvd\w*|md|profondeur|profundidad|tiefe",
    "x": r"(cdp|cmp|utm)?[xy]|easting|northing|lat(itude)?|lon(gitude)?",
    "cdp": r"(cdp|cmp|crp|cip)(s|no|nr|num|number|id)?",
    "inline": r"inline|iline|il|inl",
    "crossline": r"crossline|xline|xl|crl",
    "trace": r"trace|trc|tr|sp|shot|shotpoint|station|loc|location|bin|ensemble",
    "line": r"line|linename",
    "kind of velocity": r"rms|nmo|stacking|migration|interval|dix",
}
_CLEAR_LEAD = 0.3


def read_pick_table(
    lines: Sequence[str], name: str, options: ReadOptions, progress: Progress
) -> RawPicks | None:
    """None if the text is not a table."""
    table = parse_table(lines, name, _VOCABULARY, progress=progress)
    if table is None:
        return None
    columns, warnings = _columns(table, options)
    _, time_heading, velocity_heading = (table.headings[column] for column in columns)
    time_unit = time_unit_in(time_heading.text)
    velocity_unit = velocity_unit_in(velocity_heading.text)
    if not (velocity_unit or options.velocity_unit) and (velocity_unit := velocity_unit_in(table.preamble)):
        warnings += (f"The velocities of {name} are taken to be in {velocity_unit}, as its title says.",)
    units = ("cdp", options.time_unit or time_unit, options.velocity_unit or velocity_unit)
    (cdp, time, velocity), doubts = zip(
        *(
            table.numbers(column, large=unit not in ("s", "km/s") if unit else None)
            for column, unit in zip(columns, units, strict=True)
        ),
        strict=True,
    )
    cdp, continued = _continued(table, columns[0], cdp)
    one_way, told = _is_one_way(table, time_heading)
    if velocity_heading.says(_INTERVAL):
        warnings += (
            f"{name} is headed {velocity_heading.text!r}: its velocity type is probably Dix, not RMS.",
        )
    warnings = table.warnings + warnings + sum(doubts, ()) + continued + told
    return RawPicks(
        name, "column table", cdp, time, velocity, table.lines, time_unit, velocity_unit, one_way, warnings
    )


def _columns(table: Table, options: ReadOptions) -> tuple[Sequence[int], tuple[str, ...]]:
    """The columns of CDP, time and velocity, and any warnings."""
    if roles := options.column_roles:
        columns = [roles.index(role) for role in PICK_COLUMNS]
        if max(columns) >= len(table.columns):
            raise ImageRayError(
                f"{table.name} has only {len(table.columns)} columns. Name no more.", "columns"
            )
        return columns, ()
    _refuse_depth(table)
    location, warnings = _location(table)
    named = (location, _only(table, table.with_role("time"), "time"), _velocity(table))
    columns = [column for column in named if column is not None]
    if len(columns) < len(named):
        columns = _by_values(table, named)
        order = ", ".join(
            f"{role} in column {n + 1}" for role, n in zip(("CDP", "time", "velocity"), columns, strict=True)
        )
        warnings += (f"{table.name} does not name all its columns; from its values, it has {order}.",)
    return columns, warnings


def _refuse_depth(table: Table) -> None:
    title = Heading(table.preamble)
    titled = title.says("depths?") and not title.says(_VOCABULARY["time"])
    if not table.with_role("time") and (table.with_role("depth") or titled):
        raise ImageRayError(
            f"{table.name} says that it is in depth. Open migration (RMS) velocities in time or, if it holds "
            "those, name the columns.",
            "columns",
        )


def _only(table: Table, columns: Sequence[int], role: str) -> int | None:
    if columns and not any(map(table.is_numeric, columns)):
        raise ImageRayError(
            f"The column {table.headings[columns[0]].text!r} of {table.name} is empty or holds text. "
            f"Fill it with plain numbers, or name another column as the {role}.",
            "columns",
        )
    columns = [column for column in columns if table.is_numeric(column)]
    if len(columns) > 1:
        names = " and ".join(repr(table.headings[column].text) for column in columns[:2])
        raise ImageRayError(f"In {table.name}, both {names} may be the {role}. Name the columns.", "columns")
    return columns[0] if columns else None


def _velocity(table: Table) -> int | None:
    columns = table.with_role("velocity") + table.with_role("kind of velocity")
    rms = [column for column in columns if table.headings[column].says(_RMS)]
    plain = [column for column in columns if not table.headings[column].says(_INTERVAL)]
    return _only(table, rms or plain or columns, "velocity")


def _location(table: Table) -> tuple[int | None, tuple[str, ...]]:
    def varying(role: str) -> list[int]:
        return [column for column in table.with_role(role) if len(set(table.columns[column]) - {""}) > 1]

    if varying("line"):
        raise ImageRayError(f"{table.name} holds the picks of several lines. Export one line of it.")
    inline, crossline = varying("inline"), varying("crossline")
    if inline and crossline:
        raise ImageRayError(
            f"The picks of {table.name} cover several inlines and crosslines, and ImageRay converts 2D "
            "lines. Export one line of it or, if it is one, name the column that numbers it.",
            "columns",
        )
    if (cdp := _only(table, table.with_role("cdp"), "CDP")) is not None:
        return cdp, ()
    others = inline or crossline or table.with_role("trace") or table.with_role("crossline")
    if (column := _only(table, others, "CDP")) is not None:
        return column, (f"{table.name} has no CDP column; {table.headings[column].text!r} stands in.",)
    if table.with_role("x"):
        raise ImageRayError(f"{table.name} places its picks by position alone. Export it with a CDP column.")
    return None, ()


def _by_values(table: Table, named: Sequence[int | None]) -> list[int]:
    """The usual order, unless the values clearly speak for another."""
    free = [
        i
        for i, heading in enumerate(table.headings)
        if table.is_numeric(i) and (i in named or not heading.role)
    ]
    if len(table.columns) < len(PICK_COLUMNS):
        raise ImageRayError(f"{table.name} has only two columns. Export it with CDP, time and velocity.")
    if len(free) != len(PICK_COLUMNS):
        raise ImageRayError(
            f"{table.name} does not say which of its {len(table.columns)} columns are CDP, time and "
            "velocity. Add a header, or name the columns.",
            "columns",
        )
    values = {column: table.numbers(column)[0] for column in free}
    scores = {
        order: score
        for order in permutations(free)
        if all(known in (None, column) for known, column in zip(named, order, strict=True))
        and (score := _likeness(*(values[column] for column in order))) is not None
    }
    likely = [order for order, score in scores.items() if score > max(scores.values()) - _CLEAR_LEAD]
    if tuple(free) in likely:
        return free
    if len(likely) != 1:
        raise ImageRayError(
            f"The values of {table.name} do not show which columns are CDP, time and velocity. "
            "If it holds picks, add a header or name the columns.",
            "columns",
        )
    return list(likely[0])


def _likeness(cdp: Floats, time: Floats, velocity: Floats) -> float | None:
    """How much these are like picks, whose velocity rises with time, but less steeply. None if not at all."""
    live = (
        ~(velocity_nulls(cdp) | velocity_nulls(time) | velocity_nulls(velocity)) & (time > 0) & (velocity > 0)
    )
    cdp, time, velocity = (values[live] for values in (cdp, time, velocity))
    if not looks_like_velocity(velocity) or np.mean(cdp == np.round(cdp)) < 0.9:
        return None
    order = np.lexsort((time, cdp))
    together = np.diff(cdp[order]) == 0
    if not together.any():
        return 0.0
    later, faster = (np.diff(np.log(values[order]))[together] for values in (time, velocity))
    varies = np.ptp(time) > 0 and np.ptp(velocity) > 0
    rising = float(np.corrcoef(time, velocity)[0, 1]) if varies else 1.0
    return max(rising, 0) + float(np.mean(np.abs(faster) < later))


def _continued(table: Table, column: int, cdp: Floats) -> tuple[Floats, tuple[str, ...]]:
    """Spreadsheets often give the CDP on the first row of each function only."""
    given = np.array([bool(cell) for cell in table.columns[column]])
    if given.all() or not given[0]:
        return cdp, ()
    above = np.maximum.accumulate(np.where(given, np.arange(len(cdp)), 0))
    return cdp[above], (f"Rows of {table.name} with no CDP take that of the row above.",)


def _is_one_way(table: Table, heading: Heading) -> tuple[bool, tuple[str, ...]]:
    if heading.says(_ONE_WAY):
        return True, ()
    title = Heading(table.preamble)
    if title.says(_ONE_WAY) and not title.says("twtt?|twoway"):
        return True, (f"The times of {table.name} are taken to be one-way, as its title says.",)
    return False, ()
