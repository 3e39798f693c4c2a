"""Text files of picks, recognised by their content."""

from collections.abc import Callable
from typing import Any, BinaryIO

import numpy as np

from imageray.errors import ImageRayError
from imageray.formats import raw_picks
from imageray.formats.options import ReadOptions
from imageray.formats.pick_cards import read_handvel, read_velf
from imageray.formats.pick_keywords import read_keyed_picks, read_su_picks
from imageray.formats.pick_tables import read_pick_table
from imageray.formats.raw_picks import RawPicks
from imageray.formats.text import read_lines
from imageray.picks import Picks
from imageray.progress import Progress
from imageray.units import Domain

_READERS = (read_handvel, read_velf, read_keyed_picks, read_su_picks, read_pick_table)


def read_picks(file: BinaryIO, name: str, options: ReadOptions, progress: Progress) -> Picks:
    return raw_picks.make_picks(_read_raw(file, name, options, progress), options)


def describe_picks(file: BinaryIO, name: str, options: ReadOptions, progress: Progress) -> dict[str, Any]:
    raw = raw_picks.tidied(_read_raw(file, name, options, progress))
    warnings = list(raw.warnings)

    def settled(find: Callable[[RawPicks, ReadOptions], tuple[str, tuple[str, ...]]]) -> str | None:
        try:
            unit, guesses = find(raw, options)
        except ImageRayError as error:
            unit, guesses = None, (str(error),)
        warnings.extend(guesses)
        return unit

    try:
        raw_picks.check_picks(raw)
    except ImageRayError as error:
        warnings.append(str(error))
    if options.spacing is None:
        warnings.append(f"{name} does not give the distance between CDPs.")
    two_way = raw.time * (2 if raw.one_way else 1)
    return {
        "file": name,
        "format": raw.encoding,
        "kind": "picks",
        "geometry": "line",
        "domain": Domain.TIME.value,
        "locations": len(np.unique(raw.cdp)),
        "picks": len(raw.cdp),
        "start": float(two_way.min()),
        "end": float(two_way.max()),
        "axis_unit": settled(raw_picks.time_unit_of),
        "first_cdp": int(raw.cdp[0]),
        "last_cdp": int(raw.cdp[-1]),
        "spacing": options.spacing,
        "unit": settled(raw_picks.velocity_unit_of),
        "min": float(raw.velocity.min()),
        "max": float(raw.velocity.max()),
        "rms": float(np.sqrt(np.mean(raw.velocity**2))),
        "warnings": warnings,
    }


def _read_raw(file: BinaryIO, name: str, options: ReadOptions, progress: Progress) -> RawPicks:
    if options.kind == "image" or (options.domain or options.usual_domain) == Domain.DEPTH:
        wanted = "an image" if options.kind == "image" else "a depth model"
        raise ImageRayError(f"{name} is text, not SEG-Y. Export {wanted} as a SEG-Y section.")
    lines = read_lines(file, name)
    for reader in _READERS:
        if (raw := reader(lines, name, options, progress)) is not None:
            return raw
    raise ImageRayError(
        f"{name} is text, not SEG-Y, and holds no table of picks. "
        "Export it as SEG-Y, or as rows of CDP, time and velocity."
    )
