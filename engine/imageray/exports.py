"""Writing what a conversion made: every file asked for, or none."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

from imageray.conversion import Conversion
from imageray.errors import ImageRayError
from imageray.formats.outputs import format_of
from imageray.formats.segy_writer import check_sampling
from imageray.formats.staging import Writer, write_all
from imageray.formats.writing import write_section
from imageray.layers import LAYERS, check_layer
from imageray.picks import Picks
from imageray.progress import SILENT, Progress
from imageray.report import make_report
from imageray.sections import Section
from imageray.settings import Settings
from imageray.ties import tie
from imageray.units import METRES_PER, Domain, Quantity

IMAGE, REPORT = "image", "report"

# Pairs let one layer go to several files.
Targets = Mapping[str, Path] | Sequence[tuple[str, Path]]


def export(
    conversion: Conversion,
    targets: Targets,
    image: Section | None = None,
    inputs: Iterable[Path] = (),
    progress: Progress = SILENT,
    others: Sequence[tuple[Path, Writer]] = (),
) -> tuple[str, ...]:
    """Write each target, named by a layer, "image" or "report", and never over one of the `inputs`.

    A target's suffix chooses its format. Returns the warnings that the image and the exporting add to the
    conversion's own. `others` are files of any other kind that stand or fall with these.
    """
    files = _pairs(targets)
    _check_targets(files, conversion.settings, image)
    files.sort(key=lambda pair: pair[0] == REPORT)  # last, to hold the others' warnings
    warnings = list(image.warnings if image else ())

    def write(done: int, file: BinaryIO) -> tuple[str, ...]:
        name, target = files[done]
        step = progress.part(done / len(files), (done + 1) / len(files), f"Writing {target.name}")
        if name == REPORT:
            _write_report(file, conversion, image, warnings)
        else:
            section = _section(name, conversion, image, step.part(0, 0.8))
            warnings.extend(section.warnings + write_section(file, target, section, step.part(0.8, 1)))
        return tuple(warnings)

    own = [(target, partial(write, index)) for index, (_, target) in enumerate(files)]
    return write_all([*own, *others], inputs)


def check_export(
    source: Section | Picks, settings: Settings, image: Section | None, targets: Targets
) -> None:
    """Refuse now, before a long solve, what `export` would refuse after it."""
    files = _pairs(targets)
    _check_targets(files, settings, image)
    unit = settings.output_unit or source.length_unit
    if settings.dz and any(_has_segy_depths(name, target) for name, target in files):
        check_sampling(settings.dz / METRES_PER[unit], 1, Domain.DEPTH, unit)
    if image is not None and image.domain is not Domain.TIME:
        raise ImageRayError(f"{image.name} is already in depth. Give the time-migrated image.")
    if image is not None and isinstance(source, Section) and source.line.spacing is not None:
        tie(image.line, source.line, image.name)


def _pairs(targets: Targets) -> list[tuple[str, Path]]:
    return [
        (name, Path(path)) for name, path in (targets.items() if isinstance(targets, Mapping) else targets)
    ]


def _has_segy_depths(name: str, target: Path) -> bool:
    in_depth = name == IMAGE or (name in LAYERS and LAYERS[name].domain is Domain.DEPTH)
    return in_depth and format_of(target) in ("segy", "su")


def _check_targets(files: Iterable[tuple[str, Path]], settings: Settings, image: Section | None) -> None:
    for name, target in files:
        if name not in (offered := (*LAYERS, IMAGE, REPORT)):
            raise ImageRayError(f"There is no {name!r} to export. Choose from {', '.join(offered)}.", "layer")
        if name == IMAGE:
            if image is None:
                raise ImageRayError(
                    "There is no image to move to depth. Give the time-migrated image.", "image"
                )
            format_of(target, is_velocity=False)
        elif name in LAYERS:
            check_layer(name, settings.method)
            format_of(target, LAYERS[name].quantity is Quantity.VELOCITY)


def _section(name: str, conversion: Conversion, image: Section | None, progress: Progress) -> Section:
    if name == IMAGE and image is not None:
        mapped = conversion.map_image(image, progress)
        return replace(mapped, notes=(f"Velocity: {conversion.solved.source.name}", *mapped.notes))
    return LAYERS[name].section(conversion)


def _write_report(file: BinaryIO, conversion: Conversion, image: Section | None, warnings: list[str]) -> None:
    report = make_report(conversion, image)
    report["warnings"] = list(dict.fromkeys([*report["warnings"], *warnings]))
    rows = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in report.items())
    file.write(("{\n" + ",\n".join(rows) + "\n}\n").encode())
