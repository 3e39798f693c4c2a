"""The slow work behind each command. It runs on the worker's thread, which is also the first to import it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from imageray.errors import ImageRayError
from imageray.examples import build_example
from imageray.exports import export
from imageray.formats import read
from imageray.formats.options import ReadOptions
from imageray.picks import Picks
from imageray.progress import Progress
from imageray.sections import Section
from imageray.settings import Settings
from imageray.units import Quantity
from imageray_app.document import Inputs, LineEntry, ResultEntry, Source
from imageray_app.opening import FileRequest, LoneImageError, OpenError, automatic_type
from imageray_app.scene import Scene, Sketcher
from imageray_app.scenery import build_scene, convert

Shown = tuple[LineEntry, ResultEntry]


@dataclass(frozen=True)
class Opened:
    """New `lines`; or, for a lone image or a file read again, the new `scene` of the result shown."""

    lines: tuple[LineEntry, ...] = ()
    scene: Scene | None = None
    velocity_type: str | None = None  # that a velocity read again was converted as


def open_files(
    requests: tuple[FileRequest, ...],
    shown: Shown | None,
    layers: Sequence[str],
    sketcher: Sketcher,
    progress: Progress,
) -> Opened:
    """Read and convert each velocity file. An image joins the one opened with it, or else the line shown."""
    velocities: list[tuple[FileRequest, Source[Section | Picks]]] = []
    images: list[tuple[FileRequest, Source[Section]]] = []
    for request, part in zip(requests, _shares(progress.part(0, 0.2), len(requests)), strict=True):
        with _blaming(request, requests):
            source = _read(request, part)
        if isinstance(source.section, Section) and source.section.quantity is Quantity.AMPLITUDE:
            images.append((request, Source(source.section, source.path, source.options)))
        else:
            velocities.append((request, source))
    if images and (len(images) > 1 or len(velocities) > 1):
        raise ImageRayError(
            "It is not clear which image goes with which line. Open one velocity and its image at a time."
        )
    image = images[0][1] if images else None
    if not velocities or velocities[0][0].again:
        request = (velocities or images)[0][0]
        if shown is None:
            raise LoneImageError(request)
        with _blaming(request, requests):
            velocity = velocities[0][1] if velocities else None
            return _with_inputs(shown, velocity, image, layers, sketcher, progress.part(0.2, 1))
    lines = []
    for (request, source), part in zip(
        velocities, _shares(progress.part(0.2, 1), len(velocities)), strict=True
    ):
        with _blaming(request, requests):
            settings = Settings(velocity_type=_velocity_type(source))
            scene = build_scene(Inputs(source, image), settings, layers, None, sketcher, part)
        lines.append(LineEntry.first(request.path.stem, scene))
    return Opened(tuple(lines))


def open_example(name: str, layers: Sequence[str], sketcher: Sketcher, progress: Progress) -> Opened:
    example = build_example(name, progress.part(0, 0.4, "Building the example"))
    inputs = Inputs(Source(example.velocity), Source(example.image), Source(example.true_model))
    scene = build_scene(inputs, example.settings, layers, None, sketcher, progress.part(0.4, 1))
    return Opened((LineEntry.first(example.title, scene),))


def update_scene(shown: Shown, layers: Sequence[str], sketcher: Sketcher, progress: Progress) -> Scene:
    line, result = shown
    return build_scene(line.inputs, result.settings, layers, result.scene, sketcher, progress)


def export_result(
    shown: Shown, targets: Mapping[str, Path], protected: Sequence[Path], progress: Progress
) -> tuple[str, ...]:
    """Write what the settings ask for, even if the picture has not caught up. Returns any new warnings."""
    line, result = shown
    conversion, image = result.scene.conversion, line.inputs.image
    if conversion.settings != result.settings or result.scene.inputs != line.inputs:
        conversion = convert(line.inputs, result.settings, result.scene, None, progress.part(0, 0.3))
    writing = progress.part(0.3, 1, "Exporting")
    warnings = export(conversion, targets, image.section if image else None, protected, writing)
    return tuple(warning for warning in warnings if warning not in result.scene.warnings)


def _read(request: FileRequest, progress: Progress) -> Source[Section | Picks]:
    options = ReadOptions(**request.options)
    section = read(request.path, options, progress.part(0, 1, f"Reading {request.path.name}"))
    return Source(section, request.path, options)


def _velocity_type(source: Source[Section | Picks]) -> str:
    return (source.options.velocity_type if source.options else None) or automatic_type(source.section)


def _with_inputs(
    shown: Shown,
    velocity: Source[Section | Picks] | None,
    image: Source[Section] | None,
    layers: Sequence[str],
    sketcher: Sketcher,
    progress: Progress,
) -> Opened:
    line, result = shown
    inputs = replace(line.inputs, velocity=velocity or line.inputs.velocity, image=image or line.inputs.image)
    velocity_type = _velocity_type(velocity) if velocity else None
    settings = replace(result.settings, velocity_type=velocity_type or result.settings.velocity_type)
    scene = build_scene(inputs, settings, layers, result.scene, sketcher, progress)
    return Opened(scene=scene, velocity_type=velocity_type)


def _shares(progress: Progress, count: int) -> Iterator[Progress]:
    return (progress.part(done / count, (done + 1) / count) for done in range(count))


@contextmanager
def _blaming(request: FileRequest, requests: tuple[FileRequest, ...]) -> Iterator[None]:
    try:
        yield
    except ImageRayError as error:
        raise OpenError(error, requests, request) from error
