"""The public face of a conversion."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from imageray.arrays import Floats
from imageray.conversion import Conversion
from imageray.layers import LAYERS, check_layer
from imageray.progress import Progress
from imageray.report import make_report
from imageray.sections import Section
from imageray.settings import LimitChoice

LimitArgument = str | float | Sequence[Sequence[float]]


def limit_choice(limit: LimitArgument) -> LimitChoice:
    if isinstance(limit, str):
        return limit
    if isinstance(limit, Sequence) or np.ndim(limit):
        nodes: Any = limit
        return tuple((float(distance), float(depth)) for distance, depth in nodes)
    return float(limit)


class Result:
    """What `convert` returns. It never changes."""

    def __init__(self, conversion: Conversion, image: Section | None = None) -> None:
        self._conversion = conversion
        self._image = image

    @property
    def velocity(self) -> Section:
        """Interval velocity in depth."""
        return self._conversion.velocity

    @property
    def stable_depth(self) -> Floats:
        """How deep to believe the result at each trace, in metres."""
        return self._conversion.limit.depth.copy()

    @property
    def misfit_percent(self) -> float:
        """RMS difference between the input and the migration velocity of the result, above the limit."""
        return self._conversion.misfit_percent

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._conversion.warnings + (self._image.warnings if self._image else ())

    def layer(self, name: str) -> Section:
        """Another section of the result, such as "spreading", "shift" or "t0"."""
        check_layer(name, self._conversion.settings.method)
        return LAYERS[name].section(self._conversion)

    def map_image(self, image: Section, *, progress: Callable[[float, str], None] | None = None) -> Section:
        """Move a time-migrated image to depth along the image rays."""
        return self._conversion.map_image(image, Progress(progress))

    def with_limit(self, limit: LimitArgument, *, below_limit: str | None = None) -> Result:
        """The same solution under another stable limit, without solving again."""
        settings = self._conversion.settings
        revised = replace(
            settings, limit=limit_choice(limit), below_limit=below_limit or settings.below_limit
        )
        return Result(self._conversion.revised(revised), self._image)

    def report(self) -> dict[str, Any]:
        """What `imageray convert --report` writes."""
        return make_report(self._conversion, self._image)
