"""The grid of a cube, and which of its bins hold a live trace."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from imageray.arrays import Flags, Integers
from imageray.formats.geometry import grid_numbers
from imageray.formats.stored import Stored
from imageray.units import METRES_PER

_MOST_BINS_A_TRACE = 50  # an emptier grid comes from junk numbers


@dataclass(frozen=True, eq=False)
class CubeGrid:
    """`trace_at[inline, crossline]` is a trace's place in the file, or -1 where the bin has none."""

    inlines: range
    crosslines: range
    trace_at: Integers

    @classmethod
    def of(cls, stored: Stored) -> CubeGrid | None:
        """None if no header fields number the bins."""
        if (numbers := grid_numbers(stored.headers)) is None:
            return None
        traces = np.flatnonzero((numbers[0] != 0) | (numbers[1] != 0))  # padding has blank headers
        inline, crossline = (column[traces] for column in numbers)
        rows, columns = _covering(inline), _covering(crossline)
        if len(rows) * len(columns) > _MOST_BINS_A_TRACE * len(traces):
            return None
        trace_at = np.full((len(rows), len(columns)), -1)
        trace_at[(inline - rows.start) // rows.step, (crossline - columns.start) // columns.step] = traces
        return cls(rows, columns, trace_at)

    def mask(self, live_traces: Flags) -> Flags:
        live: Flags = (self.trace_at >= 0) & live_traces[self.trace_at]
        return live


def describe_cube(stored: Stored, live_traces: Flags) -> dict[str, Any] | None:
    """`live` lists, for each inline in order, the first and last crossline of each run of live traces."""
    if (grid := CubeGrid.of(stored)) is None:
        return None
    mask, numbers = grid.mask(live_traces), grid.crosslines
    edges = (np.flatnonzero(np.diff(row, prepend=False, append=False)).reshape(-1, 2) for row in mask)
    return {
        "inlines": _axis_facts(grid.inlines, _spacing(stored, grid.trace_at)),
        "crosslines": _axis_facts(grid.crosslines, _spacing(stored, grid.trace_at.T)),
        "live_traces": int(mask.sum()),
        "live": [[[numbers[first], numbers[end - 1]] for first, end in runs] for runs in edges],
    }


def _covering(numbers: Integers) -> range:
    first = int(numbers.min())
    return range(first, int(numbers.max()) + 1, int(np.gcd.reduce(numbers - first)) or 1)


def _axis_facts(numbers: range, spacing: float | None) -> dict[str, float | None]:
    return {
        "first": numbers[0],
        "last": numbers[-1],
        "step": numbers.step,
        "count": len(numbers),
        "spacing": spacing,
    }


def _spacing(stored: Stored, trace_at: Integers) -> float | None:
    """Metres from one row of `trace_at` to the next."""
    both = (trace_at[1:] >= 0) & (trace_at[:-1] >= 0)
    for positions in stored.positions if both.any() else ():
        steps = np.hypot(*(positions.xy[trace_at[1:][both]] - positions.xy[trace_at[:-1][both]]).T)
        if spacing := float(np.median(steps)) * METRES_PER.get(positions.unit or "m", 0):
            return spacing
    return None
