"""Reading and writing files. The users' units and two-way time end here.

A format's module turns a file into a `Stored` grid, which says only what the file says. `geometry`,
`values` and `reading` then make a `Section` of it, in the same way for every format.

The imports wait until they are needed, so that `options` can be had without NumPy.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from imageray.formats.options import AUTOMATIC, ReadOptions
from imageray.formats.staging import AnyPath, write_all
from imageray.progress import SILENT, Progress

if TYPE_CHECKING:
    from imageray.sections import Section

__all__ = ["ReadOptions", "describe", "read", "write"]


def read(path: AnyPath, options: ReadOptions = AUTOMATIC, progress: Progress = SILENT) -> Section:
    """The 2D section in a file. Whatever was guessed or repaired is in its `warnings`."""
    from imageray.formats.reading import read_section

    return read_section(Path(path), options, progress)


def describe(path: AnyPath, options: ReadOptions = AUTOMATIC, progress: Progress = SILENT) -> dict[str, Any]:
    """Plain data about a file, in the file's own units, even if `read` would refuse it."""
    from imageray.formats.describing import describe_file

    return describe_file(Path(path), options, progress)


def write(path: AnyPath, section: Section, progress: Progress = SILENT) -> tuple[str, ...]:
    """Write SEG-Y in the section's `length_unit`, whole or not at all. Returns any warnings."""
    from imageray.formats.segy_writer import write_segy

    return write_all([(Path(path), lambda file: write_segy(file, section, progress))])
