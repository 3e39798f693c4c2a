"""Boundaries in depth: each is its time horizon, carried down image rays through the zones above."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from imageray.arrays import Flags, Floats
from imageray.earth.model import EarthModel
from imageray.earth.zoned import ZonedModel
from imageray.numerics.banded import smooth
from imageray.numerics.bilinear import bilinear
from imageray.numerics.cut_edges import grown
from imageray.numerics.grids import Axis, Grid, Lateral, blend, nodes_of
from imageray.numerics.kernels import in_chunks, inline, kernel, share_of
from imageray.rays.medium import Frame, frame_of, medium_of
from imageray.rays.refracting import DEPTH, descend, no_bookmarks

_AIMS, _RELAXATION = 16, 0.7
_NEAR_ENOUGH = 1e-4  # metres
_SHORTEST_WAVE = 4.0  # nodes; shorter ones are noise from rays that nearly cross
_RAYS_IN_CHUNK = 1024
# Of each model's boundaries, so that their sensitivities need not trace the same rays again.
_LANDED = WeakKeyDictionary[ZonedModel, list[Grid]]()


def with_boundaries(model: EarthModel) -> EarthModel:
    """The model with any boundaries moved to where its velocities put them."""
    if not isinstance(model, ZonedModel):
        return model
    zoned, nodes, above, landed = model, nodes_of(*model.nodes), model.top, []
    bookmarks = no_bookmarks(len(nodes))
    for index in range(len(model.times)):
        landed.append(_landed(zoned, index, bookmarks))
        starts, _, reached = _aimed(landed[-1], nodes)
        depth = sharp = reached.reshape(above.shape)
        for axis in range(depth.ndim):
            depth = smooth(depth, axis, _SHORTEST_WAVE)
        if throws := zoned.throws:
            # Nothing is smoothed across a fault, nor across the sag in time under one above.
            under = _from_starts(np.logical_or.reduce(throws.faulted[: index + 1]), model.nodes, starts)
            depth = np.where(grown(under, model.nodes, _SHORTEST_WAVE * model.nodes[0].step), sharp, depth)
            on_fault = _from_starts(throws.faulted[index], model.nodes, starts)
            throws = throws.with_boundary(index, depth, on_fault, model.nodes)
        depths = zoned.depths.copy()
        depths[index] = above = np.maximum(depth, above)
        zoned = replace(zoned, depths=depths, throws=throws)
    _LANDED[zoned] = landed
    return zoned


def _from_starts(flags: Flags, nodes: Lateral, starts: Floats) -> Flags:
    """Whether the ray that lands under each node starts beside a marked one."""
    brackets = [axis.bracket(at) for axis, at in zip(nodes, starts.T, strict=True)]
    return blend(1.0 * flags, brackets).reshape(flags.shape) > 0.01


def landing(model: ZonedModel, boundary: int, targets: Floats) -> tuple[Floats, Floats, Floats]:
    """The start, the time and the depth of the image ray that meets a boundary under each target."""
    if model in _LANDED:
        return _aimed(_LANDED[model][boundary], targets)
    return _aimed(_landed(model, boundary, no_bookmarks(model.times[boundary].size)), targets)


def _landed(model: ZonedModel, boundary: int, bookmarks: Floats) -> Grid:
    """For the ray from each node: how far it has moved along each axis, its time and its depth."""
    nodes, times, above = (
        nodes_of(*model.nodes),
        model.times[boundary].reshape(-1, 1),
        medium_of(model).down_to(boundary),
    )
    parts = in_chunks(
        lambda i, j: descend(above, nodes[i:j], times[i:j], None, bookmarks[i:j]),
        len(nodes),
        share_of(len(nodes), _RAYS_IN_CHUNK),
    )
    points = np.concatenate(parts)[:, 0]
    return _on_nodes(
        np.column_stack([points[:, : nodes.shape[1]] - nodes, times, points[:, DEPTH]]), model.nodes
    )


def _aimed(landed: Grid, targets: Floats) -> tuple[Floats, Floats, Floats]:
    starts = np.zeros((len(targets), 2))
    starts[:, : targets.shape[1]] = targets
    values = np.ascontiguousarray(landed.values).reshape(landed.lateral[0].count, -1, landed.down.count)
    found = _aim(values, frame_of(landed.lateral), starts)
    return starts[:, : targets.shape[1]], found[:, -2], found[:, -1]


@kernel
def _aim(landed: Floats, frame: Frame, starts: Floats) -> Floats:
    """Move each start back from its target until its ray lands there, and return what it lands with."""
    found, sideways = np.empty((len(starts), landed.shape[2])), landed.shape[2] - 2
    for ray in range(len(starts)):
        start, own, target = starts[ray], found[ray], (starts[ray, 0], starts[ray, 1])
        _between_nodes(landed, frame, start, own)
        for _ in range(_AIMS):
            worst = 0.0
            for axis in range(sideways):
                miss = target[axis] - own[axis] - start[axis]
                start[axis], worst = start[axis] + _RELAXATION * miss, max(worst, abs(miss))
            _between_nodes(landed, frame, start, own)
            if worst < _NEAR_ENOUGH:
                break
    return found


@inline
def _between_nodes(values: Floats, frame: Frame, at: Floats, found: Floats) -> None:
    a, b = (at[0] - frame[0]) * frame[1], (at[1] - frame[2]) * frame[3]
    for k in range(len(found)):
        found[k] = bilinear(values, a, b, k)


def _on_nodes(values: Floats, nodes: Lateral) -> Grid:
    return Grid.of_traces(values, nodes, Axis(0.0, 1.0, values.shape[1]))
