"""Writing what a conversion made: every file asked for, or none."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

from imageray.conversion import Conversion
from imageray.errors import ImageRayError
from imageray.formats.segy_writer import check_sampling, write_segy
from imageray.formats.staging import write_all
from imageray.layers import LAYERS, check_layer
from imageray.picks import Picks
from imageray.progress import SILENT, Progress
from imageray.report import make_report
from imageray.sections import Section
from imageray.settings import Settings
from imageray.ties import tie
from imageray.units import METRES_PER, Domain

IMAGE, REPORT = "image", "report"


def export(
    conversion: Conversion,
    targets: Mapping[str, Path],
    image: Section | None = None,
    inputs: Iterable[Path] = (),
    progress: Progress = SILENT,
) -> tuple[str, ...]:
    """Write each target, named by a layer, "image" or "report", and never over one of the `inputs`.

    Returns the warnings that exporting adds to the conversion's own.
    """
    _check_names(targets, image)
    names = sorted(targets, key=lambda name: name == REPORT)  # last, to hold the others' warnings
    warnings: list[str] = []

    def write(name: str, file: BinaryIO) -> tuple[str, ...]:
        done = names.index(name)
        step = progress.part(
            done / len(names), (done + 1) / len(names), f"Writing {Path(targets[name]).name}"
        )
        if name == REPORT:
            _write_report(file, conversion, warnings)
            return ()
        section = _section(name, conversion, image, step.part(0, 0.8))
        found = section.warnings + write_segy(file, section, step.part(0.8, 1))
        warnings.extend(found)
        return found

    return write_all([(Path(targets[name]), partial(write, name)) for name in names], inputs)


def check_export(
    source: Section | Picks, settings: Settings, image: Section | None, names: Iterable[str] = ()
) -> None:
    """Refuse now, before a long solve, what `export` would refuse after it."""
    for name in names:
        if name in LAYERS:
            check_layer(name, settings.method)
    unit = settings.output_unit or source.length_unit
    if settings.dz:
        check_sampling(settings.dz / METRES_PER[unit], 1, Domain.DEPTH, unit)
    if image is not None and image.domain is not Domain.TIME:
        raise ImageRayError(f"{image.name} is already in depth. Give the time-migrated image.")
    if image is not None and isinstance(source, Section) and source.line.spacing is not None:
        tie(image.line, source.line, image.name)


def _check_names(names: Iterable[str], image: Section | None) -> None:
    for name in names:
        if name not in (offered := (*LAYERS, IMAGE, REPORT)):
            raise ImageRayError(f"There is no {name!r} to export. Choose from {', '.join(offered)}.")
        if name == IMAGE and image is None:
            raise ImageRayError("There is no image to move to depth. Give the time-migrated image.", "image")


def _section(name: str, conversion: Conversion, image: Section | None, progress: Progress) -> Section:
    if name == IMAGE and image is not None:
        mapped = conversion.map_image(image, progress)
        return replace(mapped, notes=(f"Velocity: {conversion.solved.source.name}", *mapped.notes))
    return LAYERS[name].section(conversion)


def _write_report(file: BinaryIO, conversion: Conversion, warnings: list[str]) -> None:
    report = make_report(conversion)
    report["warnings"] = list(dict.fromkeys([*report["warnings"], *warnings]))
    rows = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in report.items())
    file.write(("{\n" + ",\n".join(rows) + "\n}\n").encode())
