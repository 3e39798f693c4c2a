"""A survey's normal equations as they would be over a layered earth with evenly spread picks.

They then separate into one small system in depth for each lateral cosine.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import dct
from scipy.sparse import csr_array

from imageray.arrays import Floats, Integers
from imageray.numerics.jacobian import Jacobian
from imageray.numerics.kernels import in_chunks
from imageray.numerics.penalty import Penalty
from imageray.numerics.separable import LateralForm
from imageray.numerics.small_inverses import invert_each
from imageray.numerics.splines import AT_KNOT
from imageray.progress import Progress
from imageray.settings import tuning
from imageray.solvers.fit.equations.covariance import between_rows
from imageray.solvers.fit.equations.parts import WeightedPenalties

_ROWS_AT_ONCE = 4
_SLABS = 4  # of each product, whatever the number of cores, since BLAS rounds differently by size


@dataclass(frozen=True, eq=False)
class LayeredInverse:
    """A `ModelInverse`. The axes are short, so a cosine transform is quickest as a product of matrices."""

    inverses: Floats
    along_a: Floats
    along_b: Floats

    @classmethod
    def of(cls, normal: Floats, penalties: WeightedPenalties, basis: Floats | None = None) -> LayeredInverse:
        """`normal` is the `layered_normal`, over the amounts of any `basis`."""
        shape, inverses = normal.shape[:3], np.empty(normal.shape)
        across, down = _layered(penalties, shape if basis is None else (*shape[:2], len(basis)))
        down = down if basis is None else basis.T @ down @ basis

        def invert(first: int, stop: int) -> None:
            systems = inverses[first:stop]
            np.add(normal[first:stop], np.tensordot(across[:, first:stop], down, (0, 0)), out=systems)
            diagonals = np.einsum("abkk->abk", systems)
            diagonals += 1e-10 * diagonals.max(axis=-1, keepdims=True)
            invert_each(systems.reshape(-1, *systems.shape[2:]))

        in_chunks(invert, shape[0], _ROWS_AT_ONCE)
        along_a, along_b = (dct(np.eye(count), axis=0, norm="ortho") for count in shape[:2])
        return cls(inverses, along_a, along_b)

    @property
    def size(self) -> int:
        return math.prod(self.inverses.shape[:3])

    def of_rows(self, rows: csr_array[np.float64], progress: Progress) -> Floats:
        """Over only the depths that they feel, since wells seldom reach the bottom of a model."""
        inverse, depths = self, self.inverses.shape[2]
        felt = np.bincount(rows.indices % depths, minlength=depths) > 0
        if felt.any() and not felt.all():
            inverse = replace(self, inverses=self.inverses.compress(felt, 2).compress(felt, 3))
            rows = rows[:, np.tile(felt, self.size // depths)]
        return between_rows(rows, inverse.times, progress)

    def prepare(self) -> None:
        """Nothing is slow."""

    def row_traces(self, form: LateralForm, rows: Floats) -> Floats:
        return np.asarray((rows @ np.tensordot(form.spectrum, self.inverses, 2) * rows).sum(1))

    def knot_covariances(self) -> Iterator[Floats]:
        at_a, at_b = (
            (sliding_window_view(cosines, 3, axis=1) @ AT_KNOT).T ** 2
            for cosines in (self.along_a, self.along_b)
        )
        for weights in at_a:
            yield np.tensordot(at_b, np.tensordot(weights, self.inverses, 1), 1)

    def draws(self, random: np.random.Generator, count: int) -> Floats:
        def some(first: int, stop: int) -> Floats:
            return np.linalg.cholesky(self.inverses[first:stop]) @ noise[first:stop]

        noise = random.standard_normal((*self.inverses.shape[:3], count))
        cosines = np.concatenate(in_chunks(some, len(noise), _ROWS_AT_ONCE))
        along_b = self.along_b.T @ cosines.reshape(*noise.shape[:2], -1)
        return np.reshape(self.along_a.T @ along_b.reshape(len(noise), -1), (-1, count))

    def times(self, columns: Floats) -> Floats:
        shape = self.inverses.shape[:3]
        rows, solved = (
            columns.reshape(shape[0], -1),
            np.empty((*shape[:2], columns.size // (shape[0] * shape[1]))),
        )

        def some(first: int, stop: int) -> None:
            cosines = self.along_b @ (self.along_a[first:stop] @ rows).reshape(stop - first, shape[1], -1)
            each = self.inverses[first:stop] @ cosines.reshape(stop - first, *shape[1:], -1)
            np.matmul(self.along_b.T, each.reshape(cosines.shape), out=solved[first:stop])

        in_chunks(some, shape[0], -(-shape[0] // _SLABS))
        return np.reshape(self.along_a.T @ solved.reshape(rows.shape), columns.shape)


def layered_normal(
    jacobians: Sequence[Jacobian], shape: tuple[int, ...], basis: Floats | None = None
) -> Floats:
    """J'J for each lateral cosine, as if a few typical rays were repeated evenly over the model."""
    earth = [block for block in jacobians if (block.unknowns < math.prod(shape)).any()]
    rays = [(block, int(n)) for block in earth for n in np.flatnonzero(block.counts)]
    typical = np.random.default_rng(0).permutation(len(rays))[: tuning.TYPICAL_RAYS]
    groups = (rays[index][0].group(rays[index][1]) for index in typical)
    # A group may have none of the model's unknowns, as when all a ray's picks are in known zones.
    patches = [
        _patch(unknowns[own], rows[:, own], shape)
        for unknowns, rows in groups
        if (own := unknowns < math.prod(shape)).any()
    ]
    if basis is not None:
        patches, shape = [basis.T @ patch for patch in patches], (*shape[:2], basis.shape[1])
    normal = _power(patches, shape) if patches else np.zeros((*shape, shape[2]))
    normal *= len(rays) / max(len(typical), 1) / (shape[0] * shape[1])
    return normal


def _layered(penalties: WeightedPenalties, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Each stencil is a product of one along each axis, and so is what it adds to each cosine's system."""
    across = [scale * own.lateral.spectrum for own, scale in penalties if not isinstance(own, Penalty)]
    down = [own.down for own, _ in penalties if not isinstance(own, Penalty)]
    stencils = [
        (s, scale * w) for own, scale in penalties if isinstance(own, Penalty) for s, w in own.stencils
    ]
    for stencil, weight in stencils:
        unit, taps = stencil / stencil[0, 0, 0], stencil[0, 0]
        a, b = (
            np.abs(np.fft.fft(own, 2 * count)[:count]) ** 2
            for own, count in zip((unit[:, 0, 0], unit[0, :, 0]), shape, strict=False)
        )
        rows = np.tensordot(
            taps, [np.eye(shape[2] - len(taps) + 1, shape[2], k) for k in range(len(taps))], 1
        )
        across.append(np.outer(a, b))
        down.append(rows.T * (np.mean(weight, axis=(0, 1)) if np.ndim(weight) == 3 else weight) @ rows)
    return np.array(across), np.array(down)


def _patch(unknowns: Integers, rows: Floats, shape: tuple[int, ...]) -> Floats:
    """A ray's rows as `[i, j, depth, row]`, over just the columns that they touch."""
    i, j, k = np.unravel_index(unknowns, shape)
    patch = np.zeros((np.ptp(i) + 1, np.ptp(j) + 1, shape[2], len(rows)))
    patch[i - i.min(), j - j.min(), k] = rows.T
    return patch


def _power(patches: Sequence[Floats], shape: tuple[int, ...]) -> Floats:
    """What these patches, repeated at every column, add to the system of each cosine.

    That is a sum of as many cosines as the patches are wide, so it is found at that many and then resampled.
    """
    counts = [max(patch.shape[axis] for patch in patches) for axis in range(2)]
    angles = [np.pi * np.outer(np.arange(count) + 0.5, np.arange(count)) / count for count in counts]
    along_a, along_b = (np.stack([np.cos(each), np.sin(each)], axis=1) for each in angles)

    def of_cosine(index: int, _: int) -> Floats:
        """One along the first axis, with all those along the second."""
        waves = []
        for patch in patches:
            width, length, depths, _ = patch.shape
            along = np.tensordot(along_a[index, :, :width], patch, 1).transpose(1, 0, 3, 2)
            waves.append(np.tensordot(along_b[..., :length], along, 1).reshape(counts[1], -1, depths))
        flat = np.concatenate(waves, axis=1)
        return np.asarray(np.swapaxes(flat, -1, -2) @ flat)

    power = np.array(in_chunks(of_cosine, counts[0], 1))
    to_a, to_b = (
        np.cos(np.pi * np.outer(np.arange(size), np.arange(len(own))) / size) @ np.linalg.inv(np.cos(own))
        for size, own in zip(shape, angles, strict=False)
    )
    resampled: Floats = to_a @ (to_b @ power.reshape(*counts, -1)).reshape(counts[0], -1)
    return resampled.reshape(*shape, shape[2])
