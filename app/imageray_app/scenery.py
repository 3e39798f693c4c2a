"""Building a `Scene`, on the worker's thread."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from imageray import marks, pipeline
from imageray.arrays import Floats
from imageray.carrying import carried_nodes
from imageray.conversion import Conversion
from imageray.layers import layers_of
from imageray.placement import place
from imageray.probe import Probe, error_bars, modelled_velocity, stability
from imageray.progress import Progress
from imageray.rasters import LONE_TRACE_WIDTH, Raster, trimmed_to_record, values_on
from imageray.sections import Section
from imageray.settings import Settings
from imageray.ties import tie
from imageray.units import Domain, Quantity
from imageray_app.document import Inputs
from imageray_app.scene import DIX, IMAGES, TRUE_ERROR, TRUE_MODEL, VELOCITIES, Scene, Sketch, Sketcher

# The profile, the readout and the image overlay need these whichever layers are chosen.
_ALWAYS = (*VELOCITIES.values(), DIX, TRUE_MODEL, *IMAGES.values())


@dataclass(frozen=True)
class _Recipe:
    title: str
    domain: Domain
    make: Callable[[Progress], Raster]


def build_scene(
    inputs: Inputs,
    settings: Settings,
    layers: Iterable[str],
    previous: Scene | None,
    sketcher: Sketcher | None,
    progress: Progress,
) -> Scene:
    """Convert and compute `layers`, repeating nothing that `previous` already holds."""
    if previous and previous.inputs == inputs and previous.conversion.settings == settings:
        scene = previous
    else:
        conversion = convert(inputs, settings, previous, sketcher, progress.part(0, 0.72))
        scene = _bare_scene(inputs, conversion, progress.part(0.72, 0.85))
    return _with_layers(scene, layers, progress.part(0.85, 1, "Preparing the pictures"))


def restored_scene(
    inputs: Inputs, conversion: Conversion, layers: Iterable[str], progress: Progress
) -> Scene:
    """The scene of a saved conversion, with no new solve."""
    return _with_layers(_bare_scene(inputs, conversion, progress.part(0, 0.5)), layers, progress.part(0.5, 1))


def _with_layers(scene: Scene, layers: Iterable[str], drawing: Progress) -> Scene:
    recipes, rasters = _recipes(scene.inputs, scene.conversion, scene.probe), dict(scene.rasters)
    missing = [name for name in recipes if name in (*_ALWAYS, *layers) and name not in rasters]
    for done, name in enumerate(missing):
        rasters[name] = recipes[name].make(drawing.part(done / len(missing), (done + 1) / len(missing)))
    return replace(scene, rasters=rasters)


def convert(
    inputs: Inputs, settings: Settings, previous: Scene | None, sketcher: Sketcher | None, progress: Progress
) -> Conversion:
    """Solve, unless `previous` holds the solution."""
    velocity = inputs.velocity.in_use
    end_time = velocity.axis.end if isinstance(velocity, Section) else float(velocity.time.max())

    def preview(model: Section) -> None:
        if sketcher:
            raster = trimmed_to_record(model, end_time)
            sketcher(Sketch(inputs, raster, settings.output_unit or velocity.length_unit))

    earlier, image = previous.conversion if previous else None, inputs.image
    traces = image.section.line if image else None
    conversion = pipeline.run(velocity, settings, progress, earlier, traces, preview)
    return _with_limit_in_place(conversion, previous) if previous else conversion


def _with_limit_in_place(conversion: Conversion, previous: Scene) -> Conversion:
    """Distances start at the first trace, so other traces or another spacing would shift a drawn limit."""
    settings = conversion.settings
    if not isinstance(settings.limit, tuple) or conversion.solved is previous.conversion.solved:
        return conversion
    positions, length = _positions(conversion), float(conversion.line.along[-1])
    unmoved = length == previous.conversion.line.along[-1] and np.array_equal(positions, previous.positions)
    if unmoved or len(positions) != len(previous.positions):
        return conversion
    nodes = carried_nodes(settings.limit, previous.positions, positions, length)
    return conversion.revised(replace(settings, limit=nodes))


def _positions(conversion: Conversion) -> Floats:
    return place(conversion.solved.source, conversion.solved.image).positions


def _bare_scene(inputs: Inputs, conversion: Conversion, progress: Progress) -> Scene:
    conversion.prepare(progress.part(0, 0.7))
    warnings = conversion.warnings
    if inputs.image:
        image = inputs.image.section
        warnings += image.warnings + tie(image.line, conversion.line, image.name)[1]
    probe = Probe.of(conversion.rays, float(conversion.line.along[-1]) or LONE_TRACE_WIDTH)
    progress(0.8, "Preparing the pictures")
    recipes = _recipes(inputs, conversion, probe)
    titles = {domain: {n: r.title for n, r in recipes.items() if r.domain is domain} for domain in Domain}
    bars = error_bars(conversion)
    progress(0.95, "Preparing the pictures")
    return Scene(
        inputs,
        conversion,
        probe,
        stability(conversion),
        bars,
        modelled_velocity(conversion),
        _positions(conversion),
        marks.outliers(conversion),
        marks.set_aside(conversion),
        titles,
        {},
        warnings,
    )


def _recipes(inputs: Inputs, conversion: Conversion, probe: Probe) -> dict[str, _Recipe]:
    def recipe(
        title: str, domain: Domain, section: Callable[[], Section], centre: float | None, spread: bool = False
    ) -> _Recipe:
        return _Recipe(title, domain, lambda _: _coloured(section(), centre, spread, conversion, probe))

    recipes = {
        name: recipe(
            layer.title,
            layer.domain,
            partial(layer.section, conversion),
            layer.centre,
            layer.needs_uncertainty,
        )
        for name, layer in layers_of(conversion).items()
    }
    if inputs.image:
        for domain, name in IMAGES.items():
            make = partial(_image, conversion, inputs.image.section, domain)
            recipes[name] = _Recipe("Seismic image", domain, make)
    if inputs.true_model:
        truth = inputs.true_model.section
        recipes[TRUE_MODEL] = recipe("True velocity", Domain.DEPTH, lambda: truth, None)
        recipes[TRUE_ERROR] = recipe("Error from true", Domain.DEPTH, partial(_error, conversion, truth), 0.0)
    return recipes


def _coloured(
    section: Section, centre: float | None, spread: bool, conversion: Conversion, probe: Probe
) -> Raster:
    """Colours are judged above the suggested limit, so dragging the limit does not make them jump."""
    raster, limit = Raster.of(section, centre=centre), conversion.solved.suggested_limit
    if centre is not None or spread:
        curve = limit.distance, limit.depth
        return raster.coloured_above(
            *(probe.limit_in_time(*curve) if section.domain is Domain.TIME else curve)
        )
    if section.domain is Domain.DEPTH and section.quantity is Quantity.VELOCITY:
        # One range for them all, so that switching between them shows how they differ.
        result = Raster.of(conversion.velocity).coloured_above(limit.distance, limit.depth)
        return replace(raster, levels=result.levels)
    return raster


def _image(conversion: Conversion, image: Section, domain: Domain, progress: Progress) -> Raster:
    positions, _ = tie(image.line, conversion.line, image.name)
    return Raster.of(image if domain is Domain.TIME else conversion.map_image(image, progress), positions)


def _error(conversion: Conversion, truth: Section) -> Section:
    found = conversion.velocity
    return replace(found, values=found.values - values_on(truth, found))
