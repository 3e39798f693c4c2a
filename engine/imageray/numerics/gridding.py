"""From values at scattered positions to values anywhere, on a line or a survey.

`kriged` passes through few and exact values, such as wells'. `minimum_curvature` smooths many noisy ones,
such as a horizon's picks. SciPy is imported on first use, since a smooth line's conversion does without it.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial, reduce
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from imageray.arrays import Floats, Integers
from imageray.numerics.banded import blur, difference_stencil, solve_banded
from imageray.numerics.cut_edges import CutEdges, in_cut_cells, spans_cut
from imageray.numerics.grids import Lateral
from imageray.numerics.kernels import in_chunks, one_blas_thread

if TYPE_CHECKING:
    from scipy.spatial import KDTree

_DENSITY_REACH = 300.0  # metres over which picks are counted, so that each patch of ground weighs alike
_MOST_DISTANCES = 1_000_000  # held at once
_PLACES_IN_CHUNK = 1024
_ACROSS_CUT = 1e-7  # the weight that ties nodes across a barrier, where the values at a node have 1


def tree_of(positions: Floats) -> KDTree:
    from scipy.spatial import KDTree

    return KDTree(positions)


def searchable(points: Floats) -> Floats | KDTree:
    """For many calls of `nearest`. A line needs no tree, which takes longer to import than to search."""
    return points if points.shape[1] == 1 else tree_of(points)


def nearest(points: Floats | KDTree, positions: Floats, count: int = 1) -> tuple[Floats, Integers]:
    """The distances and indices of the `count` nearest points, or of all if there are fewer, in columns."""
    searched = searchable(points) if isinstance(points, np.ndarray) else points
    if isinstance(searched, np.ndarray):
        return _nearest_along(searched[:, 0], positions[:, 0], min(count, len(searched)))
    distance, index = searched.query(positions, list(range(1, min(count, searched.n) + 1)))
    return np.asarray(distance), np.asarray(index)


def _nearest_along(points: Floats, positions: Floats, count: int) -> tuple[Floats, Integers]:
    order, width = np.argsort(points, kind="stable"), min(2 * count, len(points))
    first = (np.searchsorted(points[order], positions) - count).clip(0, len(points) - width)
    around = order[first[:, None] + np.arange(width)]
    apart = np.abs(points[around] - positions[:, None]).astype(np.float64)
    best = np.argsort(apart, axis=1, kind="stable")[:, :count]
    return np.take_along_axis(apart, best, 1), np.take_along_axis(around, best, 1)


def widest_gap(points: Floats, nodes: Floats) -> float:
    """The furthest from any point that a node lies, of those that the points surround on a map."""
    from scipy.spatial import ConvexHull

    # Two more points keep a straight row of them from having no hull.
    sides = ConvexHull(np.vstack([points, points[:1] + np.eye(2)]), qhull_options="QJ").equations
    between = nodes[(nodes @ sides[:, :2].T + sides[:, 2] <= 0).all(axis=1)]
    return float(nearest(points, between)[0].max()) if len(between) else 0.0


def kriged(
    positions: Floats, values: Floats, nugget: Floats | float, neighbours: int | None = None
) -> Callable[[Floats], Floats]:
    """Ordinary kriging with a linear variogram, which on a line is straight between values and level beyond.

    The `nugget` is each value's error variance over the variogram's slope, and so is in metres.
    """
    positions, values = np.asarray(positions, float), np.asarray(values, float)
    if neighbours is None:
        return _kriged_from_all(positions, values, nugget)
    return partial(_kriged_from_nearest, tree_of(positions), values, nugget, neighbours)


def _kriged_from_nearest(
    tree: KDTree, values: Floats, nugget: Floats | float, neighbours: int, at: Floats
) -> Floats:
    """Each place has its own few weights, which is quicker than `RBFInterpolator` when values are rows."""
    from scipy import sparse

    def some(first: int, stop: int) -> Floats:
        apart, near = nearest(tree, at[first:stop], neighbours)
        (places, count), own = near.shape, np.arange(near.shape[1])
        squares = sum((axis[near][:, None] - axis[near][..., None]) ** 2 for axis in tree.data.T)
        systems = np.pad(-np.sqrt(squares), ((0, 0), (0, 1), (0, 1)), constant_values=1.0)
        systems[:, own, own], systems[:, -1, -1] = np.broadcast_to(nugget, tree.n)[near], 0.0
        sides = np.pad(-apart, ((0, 0), (0, 1)), constant_values=1.0)
        weights = np.linalg.solve(systems, sides[..., None])[:, :-1, 0]
        rows = weights.ravel(), near.ravel(), count * np.arange(places + 1)
        return np.asarray(sparse.csr_array(rows, (places, tree.n)) @ values)

    with one_blas_thread():
        return np.concatenate(in_chunks(some, len(at), _PLACES_IN_CHUNK))


def _kriged_from_all(positions: Floats, values: Floats, nugget: Floats | float) -> Callable[[Floats], Floats]:
    """As `RBFInterpolator` would, which takes longer to import than a line's wells do to krige."""
    count = len(positions)
    system = np.pad(-_distances(positions, positions), (0, 1), constant_values=1.0)
    system[np.diag_indices(count + 1)] = np.append(np.broadcast_to(nugget, count), 0.0)
    with one_blas_thread():
        weights = np.linalg.solve(system, np.pad(values.reshape(count, -1), ((0, 1), (0, 0))))

    @one_blas_thread()
    def through(at: Floats) -> Floats:
        parts = np.array_split(at, len(at) * count // _MOST_DISTANCES + 1)
        found = np.concatenate([weights[-1] - _distances(part, positions) @ weights[:-1] for part in parts])
        return found.reshape(len(at), *values.shape[1:])

    return through


def _distances(points: Floats, others: Floats) -> Floats:
    if others.shape[1] == 1:
        return np.abs(points - others.T)
    from scipy.spatial.distance import cdist

    return cdist(points, others)


def minimum_curvature(
    positions: Floats,
    values: Floats,
    nodes: Lateral,
    wavelength: float,
    levelling: float,
    cut: CutEdges | None = None,
) -> Floats:
    """The least-squares surface at `nodes`, in which waves shorter than `wavelength` metres are damped.

    A little tension makes its dip die away over `levelling` metres past the last values. Nothing is
    smoothed across the edges that are `cut`, and nodes that those cut off lie on a ramp between the sides.
    """
    from scipy import sparse

    if cut and not (astride := in_cut_cells(cut, nodes, positions)).all():
        positions, values = positions[~astride], values[~astride]
    shape, picked = [axis.count for axis in nodes], _interpolation(positions, nodes)
    density = np.reshape(picked.sum(axis=0), shape)
    for index, axis in enumerate(nodes):
        density = blur(density, index, _DENSITY_REACH / axis.step)
    weighted = picked.T @ sparse.diags_array(1 / (picked @ density.ravel()))
    normal, stiffness = weighted @ picked, (wavelength / (2 * math.pi)) ** 4
    for orders in product(range(3), repeat=len(nodes)):
        if sum(orders) in (1, 2):
            along = (difference_matrix(a.count, n) / a.step**n for a, n in zip(nodes, orders, strict=True))
            change = reduce(sparse.kron, along)
            share = levelling**-2 if sum(orders) == 1 else 1 if 2 in orders else 2
            if cut:
                tie = _ACROSS_CUT * nodes[0].step ** 2 / (share * stiffness) * (sum(orders) == 1)
                change = sparse.diags_array(np.where(spans_cut(cut, orders), tie**0.5, 1.0).ravel()) @ change
            normal = normal + share * stiffness * (change.T @ change)
    if len(nodes) == 1:
        surface: Floats = weighted @ values
        bands = [np.pad(normal.diagonal(below), (0, below))[: len(surface)] for below in range(3)]
        solve_banded(np.column_stack(bands), surface.reshape(-1, 1))
        return surface
    from scipy.sparse.linalg import splu

    with one_blas_thread():
        factor = splu(
            sparse.csc_array(normal), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
        return np.reshape(factor.solve(weighted @ values), shape)


def difference_matrix(count: int, order: int) -> Any:
    from scipy import sparse

    taps = difference_stencil(order)
    return sparse.diags_array(taps, offsets=range(order + 1), shape=(count - order, count))


def _interpolation(positions: Floats, nodes: Lateral) -> Any:
    """The sparse matrix that takes values at the nodes to the positions."""
    from scipy import sparse

    shape = [axis.count for axis in nodes]
    brackets = [axis.bracket(at) for axis, at in zip(nodes, positions.T, strict=True)]
    corners = [
        [(i + 1, part) if far else (i, 1 - part) for far, (i, part) in zip(corner, brackets, strict=True)]
        for corner in product((0, 1), repeat=len(nodes))
    ]
    columns = np.concatenate([np.ravel_multi_index([i for i, _ in corner], shape) for corner in corners])
    weights = np.concatenate([np.prod([part for _, part in corner], axis=0) for corner in corners])
    rows = np.tile(np.arange(len(positions)), len(corners))
    return sparse.csr_array((weights, (rows, columns)), shape=(len(positions), math.prod(shape)))
