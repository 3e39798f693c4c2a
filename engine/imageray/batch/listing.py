"""Finding the lines in folders and in lists."""

import codecs
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from imageray.errors import ImageRayError

_GRIDS = ".sgy .segy .seg .su .rsf .npy .bin .raw .f32"
_PICKS = ".txt .csv .tsv .dat .asc .prn .par .vel .velf .handvel"
_SUFFIXES = frozenset(f"{_GRIDS} {_PICKS}".split())


@dataclass(frozen=True)
class Listed:
    velocity: Path
    image: Path | None = None


def find_lines(
    paths: Iterable[Path], lists: Iterable[Path], output: Path
) -> tuple[list[Listed], tuple[str, ...]]:
    """Each line once, in the order given, and warnings about files left out."""
    lines, warnings = list[Listed](), list[str]()
    lists = list(lists)
    own = {os.path.realpath(path) for path in lists}
    for path in paths:
        if not os.path.isdir(path):  # noqa: PTH112 - it never raises
            lines.append(Listed(path))
            continue
        files = [file for file in _files_in(path, output) if os.path.realpath(file) not in own]
        lines += [Listed(file) for file in files if file.suffix.lower() in _SUFFIXES]
        if others := [file.name for file in files if file.suffix.lower() not in _SUFFIXES]:
            named = ", ".join(others[:3]) + (f" and {len(others) - 3} more" if others[3:] else "")
            warnings.append(f"Left out of {path}, by suffix: {named}. Name a file to have it converted.")
    for path in lists:
        lines += _read_list(path)
    if not lines:
        raise ImageRayError(
            " ".join(["There are no lines. Give velocity files, or their folder.", *warnings])
        )
    once = {(os.path.realpath(line.velocity), line.image): line for line in lines}
    return list(once.values()), tuple(warnings)


def _files_in(folder: Path, output: Path) -> list[Path]:
    if os.path.realpath(folder) == os.path.realpath(output):
        raise ImageRayError(
            f"{folder} holds the inputs, so the next run would take the outputs for lines. "
            "Choose another output folder.",
            "output",
        )
    try:
        return sorted(path for path in folder.iterdir() if not (path.name.startswith(".") or path.is_dir()))
    except OSError as error:
        raise _unreadable(folder, error) from error


def _read_list(path: Path) -> list[Listed]:
    """A row is a velocity file and, after a tab, its image; both count from the list's folder."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise _unreadable(path, error) from error
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16", "replace") if wide else data.decode("utf-8-sig", "surrogateescape")
    lines = []
    for number, row in enumerate(text.splitlines(), 1):
        cells = [cell.strip().strip('"') for cell in row.split("\t") if cell.strip()]
        if not cells or row.lstrip().startswith("#"):
            continue
        if len(cells) > 2 or "\0" in text:
            raise ImageRayError(
                f"Line {number} of {path} is not a velocity file's name, with or without a tab and an "
                "image's. Give a text file with one such row for each line.",
                "list",
            )
        lines.append(Listed(*(path.parent / cell for cell in cells)))
    return lines


def _unreadable(path: Path, error: OSError) -> ImageRayError:
    cause = (error.strerror or str(error)).lower()
    return ImageRayError(f"Cannot read {path}: {cause}. Check its name and its permissions.")
