"""Picks whose values have keys: Seismic Unix parameters and Q-files, and CDP=, TIME= and VEL=."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from imageray.errors import ImageRayError
from imageray.formats.common.options import ReadOptions
from imageray.formats.common.values import counted
from imageray.formats.picks.listings import Listing
from imageray.formats.picks.raw import RawPicks
from imageray.formats.tables.cells import is_comment
from imageray.formats.tables.numerals import is_number
from imageray.progress import Progress
from imageray.units import Domain

_SU_LIST = re.compile(r"(?<!\w)[tv]nmo\s*=", re.IGNORECASE)
_SU_TOKEN = re.compile(r"(?<!\w)(\w+)\s*=|([^\s,\"'\\=]+)")
_SU_KEYS = ("cdp", "tnmo", "vnmo")
_TIME_KEY = re.compile(r"(?<!\w)(?:time|twt|depth)\s*=\s*[-+.]?\d", re.IGNORECASE)
_CDP_KEY = re.compile(r"(?<!\w)(?:cdp|cmp)\s*=", re.IGNORECASE)
_PAIR = re.compile(r"(?<!\w)(\w+)\s*=\s*([^\s=;]*)(?![^\s;])")
_ROLES = {"cdp": "cdp", "cmp": "cdp", "time": "time", "twt": "time", "depth": "time"} | dict.fromkeys(
    ("vel", "velocity", "vrms", "vnmo", "vint", "vavg"), "velocity"
)

_Q_TIMES, _Q_VELOCITIES = ("tims", "tnmo", "time"), ("vels", "vnmo", "vrms", "vel")
# A grid's first index runs along an inline, and sx and sy are the map position of its cell.
_Q_PLACES = {"cdp": "cdp", "igc": "inline", "igi": "crossline", "sx": "x", "sy": "y"}
_MOST_Q_CELLS = 100_000

_List = tuple[int, list[float]]
"""The number of the line on which it starts, and its values."""


def read_su_picks(
    lines: Sequence[str], name: str, options: ReadOptions, progress: Progress
) -> RawPicks | None:
    if not any("=" in line and _SU_LIST.search(line) and not is_comment(line) for line in lines):
        return None
    listing = Listing(lines, name, "Seismic Unix")
    cdp_lists, times, velocities = _su_lists(listing, progress)
    cdps = [cdp for _, values in cdp_lists for cdp in values]
    unplaced = not cdp_lists and len(times) == 1
    if not times or not len(times) == len(velocities) == (1 if unplaced else len(cdps)):
        raise ImageRayError(
            f"{name} has {counted(len(cdps), 'CDP')}, {counted(len(times), 'tnmo list')} and "
            f"{counted(len(velocities), 'vnmo list')}. Give one of each list for every CDP."
        )
    for cdp, (_, time), (listing.number, velocity) in zip(cdps or [1], times, velocities, strict=True):
        if len(time) != len(velocity) or not time:
            raise listing.error(f"has {counted(len(velocity), 'value')} for {counted(len(time), 'time')}")
        for pick in zip(time, velocity, strict=True):
            listing.add((cdp,), *pick)
    raw = listing.finished(options, "s")
    notes = (f"{name} names no CDP; its one function is put at CDP 1.",) if unplaced else ()
    return replace(raw, warnings=raw.warnings + notes)


def read_keyed_picks(
    lines: Sequence[str], name: str, options: ReadOptions, progress: Progress
) -> RawPicks | None:
    if not all(
        any("=" in line and key.search(line) and not is_comment(line) for line in lines)
        for key in (_TIME_KEY, _CDP_KEY)
    ):
        return None
    listing = Listing(lines, name, "CDP= TIME= VEL=")
    cdp, keys = None, set[str]()
    for line in listing.written(progress):
        pairs = [] if is_comment(line) else _PAIR.findall(line)
        pick: dict[str, float] = {}
        known = [(key.lower(), value) for key, value in pairs if key.lower() in _ROLES]
        if names := [value for key, value in pairs if key.lower() in ("line", "linename", "line_name")]:
            listing.seismic_line = names[0].rstrip(",")
        if not (known or names):
            if cdp is not None and not is_comment(line) and re.search(r"\d", line):
                raise listing.error("has numbers, but no CDP=, or TIME= and VEL=")
            listing.skip(line)
        for key, value in known:
            keys.add(key)
            if _ROLES[key] in pick:
                raise listing.error("does not have one VEL= for each TIME=")
            pick[_ROLES[key]] = listing.value(value.rstrip(","))
            cdp = pick.pop("cdp", cdp)
            if len(pick) == 2:
                if cdp is None:
                    raise listing.error("comes before any CDP=")
                listing.add((cdp,), pick.pop("time"), pick.pop("velocity"))
        if pick or (known and any(map(is_number, _PAIR.sub(" ", line).split()))):
            raise listing.error("does not have one VEL= for each TIME=")
    return replace(
        listing.finished(options, None),
        velocity_type="dix" if "vint" in keys else "average" if "vavg" in keys else None,
        domain=Domain.DEPTH if "depth" in keys else Domain.TIME,
    )


def read_q_file(lines: Sequence[str], name: str, options: ReadOptions, progress: Progress) -> RawPicks | None:
    """A row for each place: its own values, and then either pairs or one velocity for each time of NDIMS."""
    if not any("_" in line and line.lstrip(' "')[:10].upper() == "C_SU_NAMES" for line in lines):
        return None
    listing, records = Listing(lines, name, "Seismic Unix Q-file"), dict[str, list[str]]()
    layout, previous = None, ""
    for line in listing.written(progress):
        separator = next((mark for mark in ";\t" if mark in line), ",")  # as a spreadsheet may save it
        parts = line.replace('"', "").rstrip(",;\t ").split(separator, _MOST_Q_CELLS)
        key, *cells = (cell.strip().lower() for cell in parts)
        if key.startswith("c_su_"):
            records[previous if key == "c_su_id" else key], previous = cells, key
        elif key in (records.get("c_su_setid") or ["q"])[:1]:
            layout = layout or _QLayout.of(records, name)
            layout.add(listing, cells)
        else:
            listing.skip(line)
    return listing.finished(options, None, tuple(layout.places) if layout else ())


def has_keys(lines: Sequence[str]) -> bool:
    return any(_SU_LIST.search(line) or _CDP_KEY.search(line) or "C_SU_" in line for line in lines)


@dataclass(frozen=True)
class _QLayout:
    """The cell of each role of a place; where the first pick's values are; and the cells that a pick has."""

    places: dict[str, int]
    velocity: int
    time: int | None
    width: int
    times: Sequence[str]

    @classmethod
    def of(cls, records: Mapping[str, list[str]], name: str) -> _QLayout:
        names, dimension = records.get("c_su_names", []), records.get("c_su_ndims", [])
        velocities = [cell for cell, own in enumerate(names) if own in _Q_VELOCITIES]
        time = next((cell for cell, own in enumerate(names) if own in _Q_TIMES), None)
        fixed = bool(dimension) and dimension[0] in _Q_TIMES
        places = {role: names.index(own) for own, role in _Q_PLACES.items() if own in names}
        if not (velocities and (fixed or time is not None) and ({"cdp", "inline", "x"} & places.keys())):
            raise ImageRayError(
                f"{name} is a Seismic Unix Q-file, but does not name cdp, tims or tnmo, and vels or vnmo. "
                "Give one of velocities in time."
            )
        first = min(velocities[0], velocities[0] if time is None else time)
        width = velocities[1] - velocities[0] if velocities[1:] else len(names) - first
        times = [cell for cell in dimension[1:] if cell]
        return cls(places, velocities[0], None if fixed else time, width, times)

    def add(self, listing: Listing, cells: Sequence[str]) -> None:
        velocities = cells[self.velocity :: self.width]
        times = self.times if self.time is None else cells[self.time :: self.width]
        if self.time is None and len(times) == self.width * len(velocities):
            times = times[:: self.width]  # each is written over every value of its pick
        if len(times) != len(velocities) or len(cells) <= max(self.places.values()):
            raise listing.error(f"has {counted(len(velocities), 'value')} for {counted(len(times), 'time')}")
        place = tuple(listing.value(cells[cell]) for cell in self.places.values())
        for time, velocity in zip(times, velocities, strict=True):
            listing.add(place, listing.value(time), listing.value(velocity))


def _su_lists(listing: Listing, progress: Progress) -> tuple[list[_List], ...]:
    """The lists of each key. The rest of a command or script is skipped."""
    lists: dict[str, list[_List]] = {key: [] for key in _SU_KEYS}
    values: list[float] | None = None
    for line in listing.written(progress):
        if is_comment(line) or (values is None and "=" not in line and not _is_list(line)):
            listing.skip(line)
            continue
        for key, word, joined in _su_tokens(line, continued=values is not None):
            if key:
                values = [] if key in lists else None
                if values is not None:
                    lists[key].append((listing.number, values))
            elif values is not None and (joined or is_number(word)):
                values.append(listing.value(word))
            elif _is_list(line):
                raise listing.error("has values that belong to no list")
            else:
                values = None
        if not line.endswith((",", "\\", "=")):
            values = None
    return tuple(lists.values())


def _is_list(line: str) -> bool:
    return "," in line and all(is_number(word) for _, word in _SU_TOKEN.findall(line))


def _su_tokens(line: str, continued: bool) -> Iterator[tuple[str, str, bool]]:
    """A key or a word, and whether a comma or a key joins the word to what came before."""
    end, joined = 0, continued and line.lstrip()[:1].isdigit()
    for match in _SU_TOKEN.finditer(line):
        yield (match[1] or "").lower(), match[2] or "", joined or "," in line[end : match.start()]
        end, joined = match.end(), bool(match[1])
