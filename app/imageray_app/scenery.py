"""Building a `Scene`, on the worker's thread."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

from imageray import pipeline
from imageray.conversion import Conversion
from imageray.layers import LAYERS, Layer
from imageray.probe import Probe, stability
from imageray.progress import Progress
from imageray.rasters import Raster, values_on
from imageray.sections import Section
from imageray.settings import Settings
from imageray.ties import tie
from imageray.units import Domain
from imageray_app.document import Inputs
from imageray_app.scene import DIX, IMAGES, TRUE_ERROR, TRUE_MODEL, VELOCITIES, Scene

# The profile, the readout and the image overlay need these whichever layers are chosen.
_ALWAYS = (*VELOCITIES.values(), DIX, TRUE_MODEL, *IMAGES.values())


@dataclass(frozen=True)
class _Recipe:
    title: str
    domain: Domain
    make: Callable[[Progress], Raster]


def build_scene(
    inputs: Inputs, settings: Settings, layers: Iterable[str], previous: Scene | None, progress: Progress
) -> Scene:
    """Convert and compute `layers`, repeating nothing that `previous` already holds."""
    if previous and previous.inputs == inputs and previous.conversion.settings == settings:
        scene = previous
    else:
        scene = _bare_scene(inputs, settings, previous, progress.part(0, 0.85))
    recipes, rasters = _recipes(inputs, scene.conversion), dict(scene.rasters)
    missing = [name for name in recipes if name in (*_ALWAYS, *layers) and name not in rasters]
    drawing = progress.part(0.85, 1, "Preparing the pictures")
    for done, name in enumerate(missing):
        rasters[name] = recipes[name].make(drawing.part(done / len(missing), (done + 1) / len(missing)))
    return replace(scene, rasters=rasters)


def _bare_scene(inputs: Inputs, settings: Settings, previous: Scene | None, progress: Progress) -> Scene:
    earlier = previous.conversion if previous else None
    conversion = pipeline.run(inputs.velocity.section, settings, progress.part(0, 0.8), earlier)
    conversion.prepare(progress.part(0.8, 1))
    warnings = conversion.warnings
    if inputs.image:
        image = inputs.image.section
        warnings += image.warnings + tie(image.line, conversion.line, image.name)[1]
    recipes = _recipes(inputs, conversion)
    titles = {domain: {n: r.title for n, r in recipes.items() if r.domain is domain} for domain in Domain}
    probe = Probe.of(conversion.rays, float(conversion.line.along[-1]))
    return Scene(inputs, conversion, probe, stability(conversion), titles, {}, warnings)


def _recipes(inputs: Inputs, conversion: Conversion) -> dict[str, _Recipe]:
    recipes = {
        name: _Recipe(layer.title, layer.domain, partial(_layer, conversion, layer))
        for name, layer in LAYERS.items()
    }
    if inputs.image:
        for domain, name in IMAGES.items():
            make = partial(_image, conversion, inputs.image.section, domain)
            recipes[name] = _Recipe("Seismic image", domain, make)
    if inputs.true_model:
        truth = inputs.true_model.section
        recipes[TRUE_MODEL] = _Recipe("True velocity", Domain.DEPTH, lambda _: Raster.of(truth))
        recipes[TRUE_ERROR] = _Recipe("Error from true", Domain.DEPTH, lambda _: _error(conversion, truth))
    return recipes


def _layer(conversion: Conversion, layer: Layer, _: Progress) -> Raster:
    return Raster.of(layer.section(conversion), centre=layer.centre)


def _image(conversion: Conversion, image: Section, domain: Domain, progress: Progress) -> Raster:
    positions, _ = tie(image.line, conversion.line, image.name)
    return Raster.of(image if domain is Domain.TIME else conversion.map_image(image, progress), positions)


def _error(conversion: Conversion, truth: Section) -> Raster:
    found = conversion.velocity
    return Raster.of(replace(found, values=found.values - values_on(truth, found)), centre=0.0)
