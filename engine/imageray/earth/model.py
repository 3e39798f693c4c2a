"""What the engine may ask of a velocity model, whatever its kind."""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from imageray.arrays import Floats, Integers
from imageray.numerics.grids import Axis, Lateral


@dataclass(frozen=True, eq=False)
class ColumnBasis:
    """At each (position, depth): its `zone`, and the `weights` of the four parameters from `first` on."""

    zone: Integers
    first: Integers
    weights: Floats

    def evaluate(self, columns: Floats) -> Floats:
        """`columns` has a row for each position, and may have more axes before that."""
        first = self.first + columns.shape[-1] * np.arange(len(self.first))[:, None]
        flat = columns.reshape(*columns.shape[:-2], -1)
        return np.asarray(sum(self.weights[..., tap] * flat[..., tap:].take(first, -1) for tap in range(4)))


class EarthModel(Protocol):
    """Interval velocity in depth, under a line or a survey.

    Only ray tracers, sensitivities and the project file know what the parameters mean.
    """

    @property
    def lateral(self) -> Lateral:
        """The knots, at each of which the model has one column of parameters."""

    @property
    def down(self) -> Axis:
        """The depths that it resolves."""

    @property
    def runs(self) -> tuple[Axis, ...]:
        """The knots in depth of each spline that a column of parameters holds, one after another."""

    @property
    def parameters(self) -> Floats:
        """What a fit adjusts, over the lateral axes and then down each column.

        A column holds logarithms of the velocity that moveout sees, and then any of that over the vertical.
        """

    @property
    def isotropic(self) -> Self:
        """The model with its moveout velocity in every direction, and so with no parameters for delta."""

    def with_parameters(self, parameters: Floats) -> Self: ...

    def column_basis(self, positions: Floats, down: Floats) -> ColumnBasis:
        """How ln of the moveout velocity at `down` depends on each position's column of parameters."""

    def log_traces(self, positions: Floats, down: Floats) -> Floats:
        """ln of the vertical velocity at the depths `down` under each position."""

    def traces(self, positions: Floats, down: Floats) -> Floats:
        """The velocity there, in metres a second."""

    def delta_traces(self, positions: Floats, down: Floats) -> Floats:
        """Thomsen's delta there."""
