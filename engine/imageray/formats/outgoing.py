"""A section on its way to a file. Writers take its samples a slab at a time, and never all at once."""

from collections.abc import Iterator

import numpy as np

from imageray.arrays import Floats
from imageray.errors import ImageRayError
from imageray.formats.values import HUGE_NULL, NULL
from imageray.progress import Progress
from imageray.sections import Section
from imageray.units import METRES_PER, axis_unit, unit_for

_SLAB_VALUES = 2**19


class Outgoing:
    """Everything is in the user's units: `length_unit`, and two-way milliseconds."""

    def __init__(self, section: Section) -> None:
        _check(section)
        self._values = section.values
        self.line, self.domain, self.quantity = section.line, section.domain, section.quantity
        self.title, self.source, self.notes = section.title, section.name, section.notes
        self.length_unit = section.length_unit
        self.unit = unit_for(section.quantity, section.length_unit)
        self.axis_unit = axis_unit(section.domain, section.length_unit)
        self.traces, self.samples = len(section.line), section.axis.count
        self.interval = section.axis.step / self.axis_unit.size
        self.start = section.axis.start / self.axis_unit.size

    @property
    def axis(self) -> Floats:
        return self.start + self.interval * np.arange(self.samples, dtype=np.float64)

    @property
    def distance(self) -> Floats | None:
        return None if self.line.distance is None else self.line.distance / METRES_PER[self.length_unit]

    @property
    def position_unit(self) -> str:
        return self.length_unit if self.line.map_xy is None else self.line.map_unit

    @property
    def positions(self) -> Floats:
        """The map positions as they came. Failing those, X is the distance along the line."""
        if self.line.map_xy is not None:
            return self.line.map_xy
        xy, distance = np.zeros((self.traces, 2)), self.distance
        xy[:, 0] = 0 if distance is None else distance
        return xy

    def null(self) -> float | None:
        """For formats without NaN. None if no sample needs one; never a value that a sample really has."""
        if np.isfinite(self._values).all():
            return None
        return HUGE_NULL if ((self._values / self.unit.size).astype(np.float32) == NULL).any() else NULL

    def slabs(self, progress: Progress, null: float | None = None) -> Iterator[tuple[slice, Floats]]:
        """Each run of traces, and its samples as single-precision rows."""
        step = max(_SLAB_VALUES // self.samples, 1)
        for first in range(0, self.traces, step):
            progress(first / self.traces)
            span = slice(first, min(first + step, self.traces))
            values = np.ascontiguousarray(self._values[span] / self.unit.size, np.float32)
            if null is not None:
                values[~np.isfinite(values)] = null
            yield span, values


def _check(section: Section) -> None:
    shape = (len(section.line), section.axis.count)
    if section.values.shape != shape or not section.values.size:
        raise ImageRayError(
            f"The section's values have shape {section.values.shape}, but its line and axis need {shape}."
        )
    if section.length_unit not in ("m", "ft"):
        raise ImageRayError(f"Unknown length unit {section.length_unit!r}. Choose from m, ft.", "output_unit")
