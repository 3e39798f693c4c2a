"""From what a file stores to a section in the engine's units."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from imageray.arrays import Floats
from imageray.errors import ImageRayError
from imageray.formats import values as meaning
from imageray.formats.geometry import Arrangement, arrangement_of, line_of
from imageray.formats.limits import too_large_to_load
from imageray.formats.options import ReadOptions
from imageray.formats.pick_files import read_picks
from imageray.formats.sources import grid_source
from imageray.formats.stored import Stored, dead_traces
from imageray.grids import Axis
from imageray.lines import Line
from imageray.picks import Picks
from imageray.progress import Progress
from imageray.sections import Section
from imageray.units import METRES_PER_SECOND_PER, Domain, Quantity, axis_unit, unit_for


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    try:
        if path.exists() and not path.is_file():
            what = "a folder" if path.is_dir() else "not an ordinary file"
            raise ImageRayError(f"{path} is {what}. Give a SEG-Y file or a table of picks.")
        with path.open("rb") as file:
            yield file
    except FileNotFoundError as error:
        raise ImageRayError(f"There is no file {path}. Check its name and folder.") from error
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise ImageRayError(f"Cannot read {path}: {cause}. Check the file and its permissions.") from error


def read_file(path: Path, options: ReadOptions, progress: Progress) -> Section | Picks:
    progress = progress.part(0, 1, f"Reading {path.name}")
    with opened(path) as file:
        if (source := grid_source(file, path, options)) is None:
            return read_picks(file, path.name, options, progress)
        if refusal := too_large_to_load(source.shape, path.name):
            raise refusal
        return section_of(source.scan(source.shape[0], progress.part(0, 0.3)), options, progress.part(0.3, 1))


def section_of(stored: Stored, options: ReadOptions, progress: Progress) -> Section:
    if refusal := next(obstacles(stored, arrangement_of(stored)), None):
        raise refusal
    quantity = quantity_of(stored, options)
    velocity_unit, guesses = None, tuple[str, ...]()
    if quantity is Quantity.VELOCITY:
        velocity_unit, guesses = velocity_unit_of(stored, options)
        if doubt := depth_doubt(stored, options):
            raise doubt
    values = _load(stored, progress)
    line, doubts = line_of(stored, options.spacing)
    _check_position_unit(stored, options, line, velocity_unit)
    repairs = _repair(values, stored, options, quantity, line)
    length_unit, assumptions = length_unit_of(stored, velocity_unit)
    values *= METRES_PER_SECOND_PER[velocity_unit] if velocity_unit else unit_for(quantity, length_unit).size
    assert stored.start is not None
    assert stored.interval is not None
    size = axis_unit(stored.domain, length_unit).size
    return Section(
        values,
        line,
        Axis(stored.start * size, stored.interval * size, stored.shape[1]),
        stored.domain,
        quantity,
        stored.labels.title or _title(quantity, stored.domain),
        stored.name,
        length_unit,
        stored.warnings + doubts + guesses + assumptions + repairs,
        stored.labels.notes,
    )


def obstacles(stored: Stored, arrangement: Arrangement) -> Iterator[ImageRayError]:
    """Each thing that keeps a file from being read as a section."""
    name = stored.name
    if arrangement is Arrangement.CUBE:
        yield ImageRayError(f"{name} is a 3D cube, and ImageRay converts 2D lines. Export one line of it.")
    if arrangement is Arrangement.GATHERS:
        yield ImageRayError(f"{name} holds gathers, with several offsets at a place. Give a stacked section.")
    if refusal := too_large_to_load(stored.shape, name):
        yield refusal
    if stored.interval is None:
        yield ImageRayError(
            f"The sample interval of {name} is missing, or differs from trace to trace. Give the interval.",
            "interval",
        )
    if stored.start is None:
        yield ImageRayError(
            f"The traces of {name} start at widely different times or depths (byte 109). "
            "Export it again with one start or, if that field is wrong, give the start.",
            "start",
        )


def depth_doubt(stored: Stored, options: ReadOptions) -> ImageRayError | None:
    """Depth models are often exported with the headers of a time file, so only their values can tell."""
    settled = options.domain or options.velocity_type == "dix" or stored.labels.quantity
    if settled or stored.domain is not Domain.TIME or not stored.interval:
        return None
    if not meaning.looks_like_layers(stored.preview, stored.start or 0.0, stored.interval):
        return None
    return ImageRayError(
        f"{stored.name} looks like an interval-velocity model in depth: it changes too sharply for an RMS "
        "velocity in time. Give the migration velocity, or say whether this file is in time or in depth.",
        "domain",
    )


def quantity_of(stored: Stored, options: ReadOptions) -> Quantity:
    stated = stored.labels.quantity
    if options.kind == "image":
        return Quantity.AMPLITUDE
    if options.kind == "velocity":
        if stated not in (None, Quantity.VELOCITY):
            raise ImageRayError(
                f"{stored.name} holds {stated} values, not velocities. Give the velocity file."
            )
        meaning.refuse_amplitudes(stored.preview, stored.name)
        return Quantity.VELOCITY
    if stated:
        return stated
    return Quantity.VELOCITY if meaning.looks_like_velocity(stored.preview) else Quantity.AMPLITUDE


def velocity_unit_of(stored: Stored, options: ReadOptions) -> tuple[str, tuple[str, ...]]:
    if stated := options.velocity_unit or stored.labels.velocity_unit:
        return stated, ()
    return meaning.guess_velocity_unit(stored.preview, stored.length_unit, stored.name)


def length_unit_of(stored: Stored, velocity_unit: str | None) -> tuple[str, tuple[str, ...]]:
    """The unit that the file's user works in, which is also that of a depth axis."""
    of_velocity = {None: None, "ft/s": "ft"}.get(velocity_unit, "m")
    if stored.domain is Domain.TIME:
        return of_velocity or stored.labels.depth_unit or stored.length_unit or "m", ()
    # Byte 3255 is often about the map alone, so the velocity's unit is the better witness.
    unit = stored.labels.depth_unit or of_velocity or stored.length_unit or "m"
    if unit in (stored.labels.depth_unit, stored.length_unit):
        return unit, ()
    return unit, (f"{stored.name} does not state its depth unit; it is taken to be {unit}.",)


def _load(stored: Stored, progress: Progress) -> Floats:
    try:
        values = np.empty(stored.shape, np.float32)
    except MemoryError as error:
        raise ImageRayError(f"There is not enough memory for {stored.name}. Export part of it.") from error
    done = 0
    for slab in stored.slabs(progress):
        # A file's own NaNs may be the kind that signal in arithmetic.
        values[done : done + len(slab)] = np.where(np.isnan(slab), np.float32(np.nan), slab)
        done += len(slab)
    return values


def _check_position_unit(stored: Stored, options: ReadOptions, line: Line, velocity_unit: str | None) -> None:
    unstated = stored.labels.likely_spacing if line.map_xy is None else stored.positions[0].unit is None
    if unstated and velocity_unit == "ft/s" and not (options.spacing or options.position_unit):
        raise ImageRayError(
            f"{stored.name} has velocities in ft/s but does not state the unit of its positions, so its "
            f"traces may be {line.spacing:.4g} feet or metres apart. Give the trace spacing.",
            "spacing",
        )


def _repair(
    values: Floats, stored: Stored, options: ReadOptions, quantity: Quantity, line: Line
) -> tuple[str, ...]:
    if stored.labels.null is not None:
        values[values == np.float32(stored.labels.null)] = np.nan
    # Our own exports come back as they were written, unless they are an input to convert.
    is_input = quantity is Quantity.VELOCITY and stored.domain is Domain.TIME and not (values < 0).any()
    if stored.labels.quantity and not (options.kind or is_input):
        return ()
    dead = dead_traces(stored.headers)
    if quantity is Quantity.VELOCITY:
        return meaning.repair_velocity(values, dead, line, stored.name)
    return meaning.repair_amplitudes(values, dead, stored.name)


def _title(quantity: Quantity, domain: Domain) -> str:
    if quantity is not Quantity.VELOCITY:
        return "Image"
    return "Migration velocity" if domain is Domain.TIME else "Interval velocity"
