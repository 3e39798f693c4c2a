"""Offering a seabed for marine input that has none."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from imageray.arrays import Flags, Floats
from imageray.conversion.inputs import Inputs
from imageray.conversion.pipeline import output_traces
from imageray.conversion.solved import image_traces
from imageray.data.checks import check_time_velocities
from imageray.data.horizons import SEABED_NAME, WATER_VELOCITY, Horizon, Role
from imageray.data.lines import Line
from imageray.data.surveys import Survey
from imageray.errors import ImageRayError
from imageray.geometry.horizon_places import horizon_at
from imageray.geometry.placement import place
from imageray.geometry.survey_matching import within
from imageray.numerics.gridding import nearest
from imageray.products.first_event import first_events
from imageray.products.water_column import VelocityFunctions
from imageray.progress import SILENT, Progress
from imageray.units import length_text, time_text

if TYPE_CHECKING:
    from imageray.conversion.inputs import Velocity

_NEIGHBOURS = (8, 12)  # that a pick is compared with, on a line and on a survey
_SPIKE = 0.006  # one-way seconds; a smaller step is never taken for a wrong pick
_MOST_SCATTER = 0.012  # of an event that can be followed
_LEAST_SHARE = 0.4  # of the live traces, on which it must be found
_NO_EVENT = "No first strong event could be followed across the image."
_PICK_IT = "Pick the seabed, or give it as a horizon"


def looks_marine(inputs: Inputs) -> bool:
    """Whether the shallow velocities are those of water. It is quick, whatever the size of the input."""
    return inputs.source is not None and VelocityFunctions.of(inputs.source).start_in_water()


def suggest_seabed(inputs: Inputs, progress: Progress = SILENT) -> Horizon:
    """From the image's first strong event, or else from the velocities. Its warnings say which."""
    source, progress = inputs.source, progress.part(0, 1, "Finding the seabed")
    if source is not None:
        check_time_velocities(source)
    elif inputs.image is None:
        raise ImageRayError(f"There is no image and no velocity to find a seabed in. {_PICK_IT}.", "seabed")
    geometry = output_traces(inputs)
    found = _from_image(inputs, geometry, progress.part(0, 0.8))
    if found is None:
        if source is None:
            raise ImageRayError(f"{_NO_EVENT} {_PICK_IT}.", "seabed")
        found = _from_velocities(inputs, source, progress.part(0.8, 1))
    elif source is not None and not looks_marine(inputs):
        doubt = "The shallowest velocities are not those of water, so that event may not be a seabed."
        found = *found[:2], (*found[2], doubt)
    positions, time, warnings = found
    horizon = horizon_at(SEABED_NAME, geometry, source, positions, time)
    return replace(horizon, role=Role.SEABED, warnings=warnings)


def _from_image(
    inputs: Inputs, geometry: Line | Survey, progress: Progress
) -> tuple[Floats, Floats, tuple[str, ...]] | None:
    if inputs.image is None:
        return None
    positions, time = first_events(inputs.image.content, geometry, progress)
    if isinstance(geometry, Survey):
        on = within(geometry, positions)
    else:
        on = (positions[:, 0] > -1e-3) & (positions[:, 0] < geometry.along[-1] + 1e-3)
    positions, time = positions[on & np.isfinite(time)], time[on & np.isfinite(time)]
    if not len(time):
        return None
    kept, scatter = _without_spikes(positions, time)
    if scatter > _MOST_SCATTER or kept.sum() < _LEAST_SHARE * on.sum():
        return None
    told = (
        f"The seabed is the first strong event of {inputs.image.content.name or 'the image'}, "
        f"{_range(time[kept])}. It was followed on {kept.sum():,} of the {on.sum():,} traces tried, with a "
        f"scatter of {time_text(scatter)}. Check it against the image."
    )
    return positions[kept], time[kept], (told,)


def _from_velocities(
    inputs: Inputs, source: Velocity, progress: Progress
) -> tuple[Floats, Floats, tuple[str, ...]]:
    functions, name = VelocityFunctions.of(source), source.name or "the input"
    no_event = (_NO_EVENT,) * bool(inputs.image)
    remedy = _PICK_IT + ("." if inputs.image else "; or give the time image.")
    if not functions.start_in_water():
        problem = f"The shallowest velocities of {name} are not those of water, so they show no seabed."
        raise ImageRayError(" ".join([*no_event, problem, remedy]), "seabed")
    time, error = functions.picked_seabed(), None
    if np.isfinite(time).mean() < 0.5:
        time, error = functions.fitted_seabed(progress)
    if not (known := np.isfinite(time)).any():
        problem = f"The velocities of {name} never rise above that of water, so they show no seabed."
        raise ImageRayError(" ".join([*no_event, problem, remedy]), "seabed")
    positions = functions.positions(place(source, image_traces(inputs)))[known]
    kept, scatter = _without_spikes(positions, time[known])
    rough = scatter if error is None else max(scatter, float(np.median(error[known])))
    how = "the last pick at the velocity of water" if error is None else "where they leave that of water"
    depth = length_text(max(rough, _SPIKE) * WATER_VELOCITY, source.length_unit)
    told = (
        f"The seabed is estimated from the velocities of {name}, as {how}: {_range(time[known][kept])}, at "
        f"{kept.sum():,} of {len(time):,} places. It may be {depth} out, or more; a picked seabed is better."
    )
    return positions[kept], time[known][kept], (*no_event, told)


def _range(time: Floats) -> str:
    return " to ".join(dict.fromkeys(time_text(float(end)) for end in (time.min(), time.max())))


def _without_spikes(positions: Floats, time: Floats) -> tuple[Flags, float]:
    """Which picks lie near the plane through their neighbours, and the usual distance from it."""
    count = _NEIGHBOURS[positions.shape[1] - 1]
    if len(time) <= count:
        return np.ones(len(time), bool), 0.0
    near = nearest(positions, positions, count + 1)[1][:, 1:]
    offsets = positions[near] - positions[:, None]
    offsets /= np.abs(offsets).max(axis=(1, 2), keepdims=True) + 1e-9
    design, theirs = np.concatenate([np.ones((*near.shape, 1)), offsets], axis=2), time[near]
    miss: Floats = theirs - np.median(theirs, axis=1, keepdims=True)
    for _ in range(8):  # towards least absolute misses, since the neighbours may be wrong too
        root = np.maximum(np.abs(miss), _SPIKE / 6)[..., None] ** -0.5
        plane = np.linalg.pinv(design * root, 1e-6) @ (theirs[..., None] * root)
        miss = theirs - (design @ plane)[..., 0]
    own = np.abs(time - plane[:, 0, 0])
    scatter = 1.48 * float(np.median(own))
    # Where the seabed is rough, its neighbours miss their plane as well.
    local = 1.48 * np.median(np.abs(miss), axis=1)
    return own <= np.maximum(5 * np.maximum(local, scatter), _SPIKE), scatter
