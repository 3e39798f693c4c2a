"""The smoothness under which a survey's data are most probable, by MacKay's update.

At the best weight w, the weighted roughness of the fitted model equals the number of parameters that the data
resolve, trace(inv(H) J'J). So w is multiplied by their ratio. A random probe estimates that trace. Each
cosine of the model is shared between the weights down and across, which are updated apart.
"""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
from scipy.fft import dctn

from imageray.arrays import Floats
from imageray.earth.model import EarthModel
from imageray.settings import tuning
from imageray.solvers.fit.equations.iterative import IterativeNormal
from imageray.solvers.fit.equations.system import System
from imageray.solvers.fit.priors.penalties import Smoothness

_GREATEST_RATIO = 30.0  # in one update


def updated_smoothness(
    system: System, term: Hashable, smoothness: Smoothness, aspect_is_free: bool
) -> Smoothness:
    """For the prior that is `term`'s part of the system."""
    model, normal = system.parameters.model, system.normal
    assert isinstance(normal, IterativeNormal)
    system = system.with_part(term, smoothness.quadratic(model)).without_exact_rows()
    probe, shape = normal.data_noise(np.random.default_rng(0)), model.parameters.shape
    columns = np.column_stack([system.gradient, probe])
    normal.guess, echo = normal.solve_columns(
        system.penalties, system.covariance, columns, tuning.CHOICE_TOLERANCE
    ).T
    fitted = model.parameters + normal.guess[: model.parameters.size].reshape(shape)

    def cosines(values: Floats) -> Floats:
        earth = values.ravel()[: model.parameters.size].reshape(shape)
        return np.asarray(dctn(earth[..., : model.isotropic.parameters.shape[-1]], norm="ortho"))

    resolved = cosines(probe) * cosines(echo)
    rough = smoothness.weight * cosines(fitted) * cosines(smoothness.penalty.times(fitted))

    def ratio(share: Floats) -> float:
        found = max((share * resolved).sum(), 0.5) / max((share * rough).sum(), 1e-9)
        return float(np.clip(found, 1 / _GREATEST_RATIO, _GREATEST_RATIO))

    across = (
        _lateral_share(model.isotropic, smoothness.aspect) if aspect_is_free else np.full(rough.shape, 0.5)
    )
    lateral, vertical = ratio(across), ratio(1 - across)
    weight = float(np.clip(smoothness.weight * vertical, *tuning.WEIGHT_BOUNDS))
    if not aspect_is_free:
        return smoothness.with_weight(weight)
    aspect = float(np.clip(smoothness.aspect * (lateral / vertical) ** 0.25, *tuning.ASPECT_BOUNDS))
    return replace(smoothness, weight=weight, aspect=aspect)


def _lateral_share(model: EarthModel, aspect: float) -> Floats:
    """Of each cosine's roughness."""
    axes = zip((*model.lateral, model.down), model.parameters.shape, strict=True)
    a, b, z = np.ix_(
        *((np.sin(np.pi * np.arange(count) / (2 * count)) / axis.step) ** 2 for axis, count in axes)
    )
    across = aspect**2 * (a + b)
    share: Floats = across / np.maximum(across + z, 1e-30)
    return share
