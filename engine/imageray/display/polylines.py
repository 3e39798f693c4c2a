"""Many curves as one, so that a view draws them in a single item."""

from collections.abc import Iterable

import numpy as np

from imageray.arrays import Floats

Polyline = tuple[Floats, Floats]  # NaN separates its pieces


def joined(pieces: Iterable[Polyline]) -> Polyline:
    points = [np.column_stack([np.append(part, np.nan) for part in piece]) for piece in pieces]
    across, down = np.concatenate([np.empty((0, 2)), *points]).T
    return across, down


class Detail:
    """Which points of a curve matter at any scale. Making it is the slow part, and is done once.

    The curve is halved again and again. The middle point of each part is given a bound on how far the
    part strays from its chord, across and down. A bound is NaN around a break, which keeps its ends.
    """

    def __init__(self, across: Floats, down: Floats) -> None:
        self._curve, count = (across, down), len(across)
        size = 2 ** (max(count, 2) - 1).bit_length()
        points, strays = np.full((2, size + 1), np.nan), np.zeros((2, size + 1))
        points[:, :count] = self._curve
        points[np.isinf(points)] = np.nan
        half = 1
        while half < size:
            ends, middles = points[:, :: 2 * half], np.s_[:, half :: 2 * half]
            strays[middles] = np.abs(points[middles] - (ends[:, :-1] + ends[:, 1:]) / 2)
            if half > 1:
                parts = strays[:, half // 2 :: half]
                strays[middles] += np.maximum(parts[:, ::2], parts[:, 1::2])
            half *= 2
        strays[:, 0] = np.nan
        self._strays = strays[:, :count]

    def within(self, across: float, down: float) -> Polyline:
        """Fewer points, whose curve is nowhere further than this from the whole one."""
        kept = ~((self._strays[0] <= across) & (self._strays[1] <= down))
        return self._curve[0][kept], self._curve[1][kept]
