"""What the fit prefers where the picks leave it a choice. Lengths here are in kilometres."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from imageray.arrays import Floats
from imageray.models import VelocityModel
from imageray.solvers.fit.banded import SPARE_BANDS, Cholesky
from imageray.splines import blur

_ADAPTATION_SIZE = (1.0, 0.3)  # across and down: how far rough ground loosens its surroundings
_STIFFEST = 0.1  # of the mean roughness: quieter ground than this is held no tighter
_VERTICAL_PULL = 0.8
_SURFACE_WEIGHT = 1e6

Term = tuple[Floats, float | Floats]


@dataclass(frozen=True, eq=False)
class Penalty:
    """A quadratic form in the coefficients, kept as the few diagonals that it has, by offset."""

    diagonals: dict[int, Floats]

    @classmethod
    def of(cls, shape: tuple[int, ...], terms: Iterable[Term]) -> Penalty:
        """The sum of weight x (stencil applied)^2, over every place where each term's stencil fits."""
        diagonals: dict[int, Floats] = {}
        for stencil, weight in terms:
            taps = list(np.ndindex(stencil.shape))
            across, down = (size - reach + 1 for size, reach in zip(shape, stencil.shape, strict=True))
            for n, (i, j) in enumerate(taps):
                for k, m in taps[n:]:
                    diagonal = diagonals.setdefault((k - i) * shape[1] + m - j, np.zeros(shape))
                    diagonal[i : i + across, j : j + down] += weight * (stencil[i, j] * stencil[k, m])
        return cls({offset: diagonal.ravel() for offset, diagonal in diagonals.items()})

    def times(self, coefficients: Floats) -> Floats:
        flat = coefficients.ravel()
        product = self.diagonals[0] * flat
        for offset, diagonal in self.diagonals.items():
            if offset:
                product[:-offset] += diagonal[:-offset] * flat[offset:]
                product[offset:] += diagonal[:-offset] * flat[:-offset]
        return product

    def energy(self, coefficients: Floats) -> float:
        return float((coefficients.ravel() * self.times(coefficients)).sum())

    def add_to(self, bands: Floats, weight: float = 1.0) -> None:
        for offset, diagonal in self.diagonals.items():
            bands[:, offset] += weight * diagonal

    @cached_property
    def log_determinant(self) -> float:
        bands = np.zeros((len(self.diagonals[0]), max(self.diagonals) + 1 + SPARE_BANDS))
        self.add_to(bands)
        bands[0, 0] *= 2  # the form ignores a constant, which this pins down
        return Cholesky.of(bands).log_determinant


def roughness(model: VelocityModel, aspect: float, rounding: float, stiffness: Floats | None) -> Penalty:
    """Second derivatives of ln v, and third ones times `rounding`, with distances across over `aspect`."""
    dx, dz = model.across.step / 1000, model.down.step / 1000
    shape = model.coefficients.shape

    def term(across: int, down: int, weight: float, local: Floats | None) -> Term:
        weight *= dx * dz * (aspect / dx) ** (2 * across) / dz ** (2 * down)
        if local is None:
            return _stencil(across, down), weight
        places = local[across // 2 :, down // 2 :][: shape[0] - across, : shape[1] - down]
        return _stencil(across, down), weight * places

    terms = [
        term(across, order - across, math.comb(order, across) * rounding ** (2 * order - 4), stiffness)
        for order in (2, 3)
        for across in range(order + 1)
    ]
    # Faint first derivatives give every model but a constant some cost, as the evidence needs.
    return Penalty.of(shape, [*terms, term(1, 0, 1e-4, None), term(0, 1, 1e-4, None)])


def adapted_stiffness(model: VelocityModel, aspect: float) -> Floats:
    """Lower where `model` is rough and higher where it is plain, so an anomaly need not roughen the rest."""
    c, dx, dz = model.coefficients, model.across.step / 1000, model.down.step / 1000
    across = np.diff(c, 2, axis=0)[:, 1:-1] * (aspect / dx) ** 2
    down = np.diff(c, 2, axis=1)[1:-1] / dz**2
    mixed = (c[2:, 2:] - c[2:, :-2] - c[:-2, 2:] + c[:-2, :-2]) * aspect / (4 * dx * dz)
    energy: Floats = np.pad(across**2 + 2 * mixed**2 + down**2, 1, "edge") + 1e-12
    energy = blur(blur(energy, 0, _ADAPTATION_SIZE[0] / dx), 1, _ADAPTATION_SIZE[1] / dz)
    logs = -np.log(energy / energy.mean() + _STIFFEST)
    stiffness: Floats = np.exp(logs - logs.mean())
    return stiffness


def anchors(model: VelocityModel, lateral_pull: float, known_to: float | None) -> Penalty:
    """Weak pulls on the first derivatives, and a strong one to zero down to `known_to` metres, if given.

    Without the lateral pull nothing holds the deep gradient of a short line, and its rays drift sideways.
    """
    dx, dz = model.across.step / 1000, model.down.step / 1000
    terms: list[Term] = [(_stencil(1, 0), lateral_pull * dz / dx), (_stencil(0, 1), _VERTICAL_PULL * dx / dz)]
    if known_to is not None:
        terms.append((np.array([[1, 4, 1]]) / 6, _SURFACE_WEIGHT * (model.down.values <= known_to)))
    return Penalty.of(model.coefficients.shape, terms)


def _stencil(across: int, down: int) -> Floats:
    first, second = (
        [(-1.0) ** k * math.comb(order, k) for k in range(order + 1)] for order in (across, down)
    )
    return np.outer(first, second)
