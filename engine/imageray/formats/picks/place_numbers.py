"""The unnamed numbers that come before a velocity function: a CDP, a bin, a position, or several of them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from imageray.arrays import Floats
from imageray.errors import ImageRayError
from imageray.formats.common.options import ReadOptions
from imageray.formats.common.values import counted, looks_like_map
from imageray.formats.picks.raw import RawPicks
from imageray.formats.tables.numerals import is_number
from imageray.formats.tables.places import pair_of, spelt_out

_MOST_CELLS = 12


def placed(raw: RawPicks, numbers: Floats, options: ReadOptions, roles: Sequence[str] = ()) -> RawPicks:
    """With a row of `numbers` for each pick, named by the user, else by `roles`, else by their values."""
    given, count = (
        [role for role in options.column_roles if role not in ("time", "velocity")],
        numbers.shape[1],
    )
    if count == 1:
        return replace(raw, cdp=numbers[:, 0])
    if any(role != "skip" for role in given[count:]):
        raise ImageRayError(
            f"A place in {raw.name} has only {counted(count, 'number')}. Name no more.", "columns"
        )
    guessed = not given and len(roles) != count
    roles = given or (_likely_roles(numbers) if guessed else roles)
    named = {role: column for role, column in zip(roles, numbers.T, strict=False) if role != "skip"}
    xy, bins = pair_of(named, "x", "y"), pair_of(named, "inline", "crossline")
    cdp = named.get("cdp")
    varies = [] if bins is None else [column for column in bins.T if _varies(column)]
    if len(varies) < 2:  # one inline or crossline is a 2D line
        cdp, bins = (varies[0] if varies and (cdp is None or not _varies(cdp)) else cdp), None
    if bins is None and cdp is not None and not _varies(cdp):
        moves = xy is not None and any(map(_varies, xy.T))
        cdp = None if moves else cdp if given else next(filter(_varies, numbers.T), cdp)
    if cdp is None and xy is None and bins is None:
        cdp = named.get("crossline", numbers[:, 0])
    meaning = spelt_out(roles)
    told = f"The numbers that place each function of {raw.name} are taken as {meaning}."
    return replace(
        raw,
        cdp=np.full(len(numbers), np.nan) if cdp is None else cdp,
        numbered=cdp is not None,
        xy=xy,
        bins=bins,
        warnings=raw.warnings + (told,) * guessed,
    )


def with_places_filled(lines: Sequence[str]) -> list[str] | None:
    """The lines of a table that gives each place on its function's first row only, with it on every row.

    None for any other text. A table that has merely lost a cell repeats its places, which tells it apart.
    """
    filled, places, short = list(lines), set[str](), 0
    place, width, tabs = "", 0, 0
    for index, line in enumerate(lines):
        if len(cells := line.split(maxsplit=_MOST_CELLS)) < 2:
            continue
        numbers = sum(map(is_number, cells))
        if len(cells) == numbers == 2 and place and (not tabs or line.count("\t") < tabs):
            filled[index], short = f"{place} {' '.join(cells)}", short + 1
        elif 2 < len(cells) <= min(numbers + 1, _MOST_CELLS) and all(map(is_number, cells[1:])):
            place, tabs = " ".join(cells[:-2]), line.count("\t")
            if place in places or (short and len(cells) != width):
                return None
            places.add(place)
            filled[index], width = " ".join(cells), len(cells)
    return filled if short and 2 * short >= len(places) else None


def _varies(column: Floats) -> bool:
    return len(np.unique(column[np.isfinite(column)])) > 1


def _likely_roles(numbers: Floats) -> list[str]:
    """Positions come last, if at all. Two numbers before them are a bin, unless they only rise together."""
    places = np.unique(numbers[np.isfinite(numbers).all(axis=1)], axis=0)
    count = numbers.shape[1]
    mapped = looks_like_map(places[:, -1], places[:, -1]) or looks_like_map(places[:, -2], places[:, -2])
    if count == 2 and mapped:  # a shotpoint beside a CDP may be fractional, but is not large
        mapped = bool(np.abs(places).max(initial=0) >= 1e5)
    before = count - 2 * mapped
    roles = ["cdp", *["skip"] * (before - 1)][:before]
    if before in (2, 3):
        one, other = places[:, before - 2 : before].T
        in_step = len(set(one)) == len(set(other)) == len(places) > 1
        if not (in_step or looks_like_map(one, other)) and (before == 2 or _varies(one) & _varies(other)):
            roles[-2:] = "inline", "crossline"
    return roles + ["x", "y"] * mapped
