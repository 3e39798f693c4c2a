"""A field that passes through scattered values, and fades to nothing a set distance from them.

It is a sum of smooth humps of halving radii. Each radius takes most of what the wider ones left, so values
that agree make one broad swell, and only what neighbours disagree on is left to narrow humps. One exact solve
at the widest radius would instead overshoot wildly round close values that differ.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from imageray.arrays import Floats
from imageray.numerics.gridding import nearest
from imageray.numerics.grids import Axis, Lateral, blend, nodes_of, spread_indices
from imageray.numerics.kernels import in_chunks, kernel, one_blas_thread

# The share that a lone value leaves to the next radius. Under a quarter, the sum is rounded at its crest.
_SLACK = 0.1
_SETTLED = 1e-3  # in the values' unit
_NODES, _NODES_IN_RADIUS = (4000, 160), 25  # of the grid that holds the wide humps, on a line and a survey
_ROUGHLY = 0.02  # how closely each radius is solved for; the next takes up the rest
_MOST_JUDGED = 250  # values from which a distance is estimated
_NOISE_SHARES = (0.02, 0.1, 0.3, 0.6, 0.9)
_AS_LIKELY = 2.0  # in ln of the likelihood


@dataclass(frozen=True, eq=False)
class FadingField:
    """`wide` holds the wide humps at `nodes`, for speed. The rest have a row of `heights` a radius."""

    nodes: Lateral
    wide: Floats
    centres: Floats
    radii: Floats
    heights: Floats

    @classmethod
    def through(cls, positions: Floats, values: Floats, distance: float, area: Lateral) -> FadingField:
        """The positions must differ. It is for use within `area`."""
        order = np.argsort(positions[:, 0], kind="stable")
        centres, left = np.ascontiguousarray(positions[order], np.float64), values[order].astype(np.float64)
        step = max(axis.span for axis in area) / _NODES[len(area) - 1]
        nodes = tuple(Axis.spanning(axis.start - step, axis.end + step, step) for axis in area)
        closest = nearest(centres, centres, 2)[0][:, 1:].min(initial=math.inf)
        wide, radii, heights = np.zeros([axis.count for axis in nodes]), [], []
        radius = distance
        while np.abs(left).max() > _SETTLED:
            own = _heights(centres, left, radius)
            if radius >= _NODES_IN_RADIUS * step:
                more = _humps(nodes_of(*nodes), centres, np.array([radius]), own[None]).reshape(wide.shape)
                wide, left = wide + more, left - _between(more, nodes, centres)
            else:
                radii.append(radius)
                heights.append(own)
                left = left - _humps(centres, centres, np.array([radius]), own[None])
            radius /= 2 if radius > closest else 1  # humps that do not overlap need be no narrower
        return cls(nodes, wide, centres, np.array(radii), np.reshape(heights, (len(radii), len(centres))))

    def at(self, positions: Floats) -> Floats:
        return _between(self.wide, self.nodes, positions) + _humps(
            positions, self.centres, self.radii, self.heights
        )


def hump(share: Floats) -> Floats:
    """Wendland's function of the share of a radius: 1 and level at 0, and 0 and level from 1 on."""
    return np.asarray((1 - share).clip(0) ** 4 * (4 * share + 1))


def likely_distance(positions: Floats, values: Floats, least: float, most: float) -> float:
    """How far apart values are still alike, allowing for noise. Of distances that suit them, the shortest."""
    some = spread_indices(len(values), _MOST_JUDGED)
    positions, values = positions[some], values[some]
    if most <= least or len(values) < 2 or not values.any():
        return least
    apart = np.linalg.norm(positions[:, None] - positions, axis=-1)
    distances = np.geomspace(least, most, math.ceil(2 * math.log2(most / least)) + 1)
    likelihood = np.empty((len(distances), len(_NOISE_SHARES)))
    with one_blas_thread():
        spectra = [np.linalg.eigh(hump(apart / distance)) for distance in distances]
    for (row, (sizes, modes)), (column, noise) in product(enumerate(spectra), enumerate(_NOISE_SHARES)):
        variances = (1 - noise) * sizes + noise
        scale = np.mean((values @ modes) ** 2 / variances)
        likelihood[row, column] = -(len(values) * np.log(scale) + np.log(variances).sum()) / 2
    best = likelihood.max(axis=1)
    return float(distances[(best >= best.max() - _AS_LIKELY).argmax()])


def _heights(centres: Floats, values: Floats, radius: float) -> Floats:
    from scipy.sparse.linalg import LinearOperator, cg

    # Values that share a hump share its weight too, so that a cluster counts as one, and by its mean.
    radii = np.array([radius])
    slack = _SLACK * _humps(centres, centres, radii, np.ones((1, len(values))))

    def overlapped(heights: Floats) -> Floats:
        return _humps(centres, centres, radii, heights[None]) + slack * heights

    with one_blas_thread():
        overlap = LinearOperator((len(values), len(values)), overlapped, dtype=np.float64)
        return np.asarray(cg(overlap, values, rtol=_ROUGHLY)[0])


def _between(values: Floats, nodes: Lateral, positions: Floats) -> Floats:
    return blend(values, [axis.bracket(at) for axis, at in zip(nodes, positions.T, strict=True)])


def _humps(positions: Floats, centres: Floats, radii: Floats, heights: Floats) -> Floats:
    at, of_centres = np.zeros((2, len(positions))), np.zeros((2, len(centres)))  # a line has no second axis
    at[: positions.shape[1]], of_centres[: centres.shape[1]] = positions.T, centres.T
    (a, b), (centre_a, centre_b), total = at, of_centres, np.zeros(len(positions))

    def add(first: int, stop: int) -> None:
        for radius, own in zip(radii.tolist(), heights, strict=True):
            _add_humps(a[first:stop], b[first:stop], centre_a, centre_b, radius, own, total[first:stop])

    in_chunks(add, len(positions), 20_000)
    return total


@kernel
def _add_humps(
    a: Floats, b: Floats, centre_a: Floats, centre_b: Floats, radius: float, heights: Floats, total: Floats
) -> None:
    """The centres are in order of `centre_a`."""
    for point in range(len(a)):
        first, stop = (
            np.searchsorted(centre_a, a[point] - radius),
            np.searchsorted(centre_a, a[point] + radius),
        )
        near_a, near_b, near, added = centre_a[first:stop], centre_b[first:stop], heights[first:stop], 0.0
        for centre in range(len(near)):
            apart = math.sqrt((near_a[centre] - a[point]) ** 2 + (near_b[centre] - b[point]) ** 2)
            rest = 1 - apart / radius if apart < radius else 0.0
            added += near[centre] * rest**4 * (5 - 4 * rest)
        total[point] += added
