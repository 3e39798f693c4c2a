"""Sections made ready to draw: placed along a line, sampled at screen size, and given a colour range."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from imageray.arrays import Floats, Integers
from imageray.data.sections import Section
from imageray.numerics.grids import Axis
from imageray.units import Quantity

Span = tuple[float, float]

LONE_TRACE_WIDTH = 25.0  # metres over which a line of one trace is drawn
SHADES = 256  # of a colour map
_SAMPLED = 300  # traces, and samples of each, from which a colour range is judged
_COLUMNS_AT_ONCE = 48
_LEAST_JUDGED = 0.25  # of the axis, however shallow the curve
_SKETCH_JUDGED = 0.65  # of the depth of a model under way
_LEAST_HALF_RANGE = {Quantity.RATIO: 0.01, Quantity.PERCENT: 0.1, Quantity.TIME: 0.001}


@dataclass(frozen=True, eq=False)
class Raster:
    """`values[trace, sample]` at rising `positions`. `levels` is a colour range, even about any `centre`."""

    values: Floats
    positions: Floats
    axis: Axis
    quantity: Quantity
    levels: Span
    centre: float | None

    @classmethod
    def of(cls, section: Section, positions: Floats | None = None, centre: float | None = None) -> Raster:
        """`positions`, rising or falling, place the traces on another section's line."""
        positions = section.line.along if positions is None else positions
        order = slice(None, None, 1 if positions[-1] >= positions[0] else -1)
        centre = 0.0 if section.quantity is Quantity.AMPLITUDE else centre
        levels = colour_range(section.values, section.quantity, centre)
        return cls(section.values[order], positions[order], section.axis, section.quantity, levels, centre)

    def coloured_above(self, distance: Floats, down: Floats) -> Raster:
        """With a colour range that wild values under a curve cannot wash out.

        Values that simply grow downward may still stretch it by half.
        """
        traces, samples = _sampled(self.values)
        floor = np.maximum(np.interp(self.positions[traces], distance, down), _LEAST_JUDGED * self.axis.end)
        above = np.where(self.axis.values[samples] <= floor[:, None], self.values[traces, samples], np.nan)
        low, high = colour_range(above, self.quantity, self.centre)
        if self.centre is None:
            slack = (high - low) / 2
            low, high = (
                min(low, max(self.levels[0], low - slack)),
                max(high, min(self.levels[1], high + slack)),
            )
        return replace(self, levels=(low, high))

    @property
    def across(self) -> Span:
        first, last = float(self.positions[0]), float(self.positions[-1])
        return first, last if last > first else first + LONE_TRACE_WIDTH

    @property
    def down(self) -> Span:
        return self.axis.start, self.axis.end

    @cached_property
    def blank(self) -> Raster:
        """Zero over the same extent."""
        corners = np.zeros((2, 2), np.float32)
        return replace(
            self, values=corners, positions=np.array(self.across), axis=Axis.spanning(*self.down, np.inf, 2)
        )

    def at(self, across: ArrayLike, down: ArrayLike) -> Floats:
        """Bilinear values at points; NaN off the section."""
        across, down = np.asarray(across, float), np.asarray(down, float)
        left, right, aside = _neighbours(self._trace(across))
        above, below, lower = _neighbours(self._sample(down))
        first = self.values[left, above] * (1 - lower) + self.values[left, below] * lower
        second = self.values[right, above] * (1 - lower) + self.values[right, below] * lower
        (start, end), (top, bottom) = self.across, self.down
        inside = (across >= start - 0.01) & (across <= end + 0.01) & (down >= top) & (down <= bottom + 1e-9)
        return np.where(inside, first * (1 - aside) + second * aside, np.nan)

    def pixels(self, across: Span, down: Span, width: int, height: int, hurried: bool = False) -> Floats:
        """A picture of shape (height, width), whose cost does not depend on the number of traces.

        If `hurried`, a pixel that spans several traces shows only the one at its centre.
        """
        traces = self._trace(_centres(across, width))
        left, right, aside = _taps(traces)
        above, below, lower = _taps(self._sample(_centres(down, height)))
        middle = np.rint(traces).astype(np.intp) if hurried and _is_wide(traces) else None
        top = above.min()
        visible, samples = self.values[:, top : below.max() + 1], np.append(above, below) - top
        picture = np.empty((height, width), np.float32)
        # Copying a few whole traces and sampling them in the cache beats gathering from the section.
        for start in range(0, width, _COLUMNS_AT_ONCE):
            part = slice(start, start + _COLUMNS_AT_ONCE)
            if middle is not None:
                both = visible[middle[part]].take(samples, axis=1)
            elif visible.shape[1] > 2 * len(samples):
                first, second = (visible[side[part]].take(samples, axis=1) for side in (left, right))
                both = _blend(first, second, aside[part, None])
            else:
                both = _blend(visible[left[part]], visible[right[part]], aside[part, None]).take(
                    samples, axis=1
                )
            picture[:, part] = _blend(both[:, :height], both[:, height:], lower).T
        return picture

    def pixels_within(
        self, across: Span, down: Span, width: int, height: int, hurried: bool = False
    ) -> tuple[tuple[slice, slice], Floats]:
        """The rows and columns of a picture that the section reaches, and its `pixels` there."""
        (columns, across), (rows, down) = (
            _covered(self.across, across, width),
            _covered(self.down, down, height),
        )
        width, height = columns.stop - columns.start, rows.stop - rows.start
        if not (width and height):
            return (rows, columns), np.empty((height, width), np.float32)
        return (rows, columns), self.pixels(across, down, width, height, hurried)

    def _trace(self, across: Floats) -> Floats:
        return np.asarray(np.interp(across, self.positions, np.arange(len(self.positions))))

    def _sample(self, down: Floats) -> Floats:
        return np.asarray(np.clip((down - self.axis.start) / self.axis.step, 0, self.axis.count - 1))


def shades_of(values: Floats, levels: Span) -> NDArray[np.uint16]:
    """Each value's place among the `SHADES` that share out the range. That of a null is `SHADES`."""
    low, high = map(float, levels)
    shades = values - low
    shades *= SHADES / (high - low or 1)
    np.clip(shades, 0, SHADES - 1, out=shades)
    shades[np.isnan(shades)] = SHADES
    return shades.astype(np.uint16)


def colour_range(values: Floats, quantity: Quantity, centre: float | None = None) -> Span:
    """A range that a few extreme values do not stretch, and that never shows rounding noise as signal."""
    if quantity is Quantity.AMPLITUDE:
        clip = clip_level(values, 99)
        return -clip, clip
    some = values[_sampled(values)]
    some = some[np.isfinite(some)]
    if not some.size:
        middle, half = centre or 0.0, 0.0
    elif centre is None:
        low, high = np.percentile(some, [0.2, 99.8])
        middle, half = float(low + high) / 2, float(high - low) / 2
    else:
        middle, half = centre, float(np.percentile(np.abs(some - centre), 99))
    half = max(half, _LEAST_HALF_RANGE.get(quantity, 1.0))
    return middle - half, middle + half


def clip_level(values: Floats, percent: float) -> float:
    """The size that `percent` of the live amplitudes stay within."""
    some = values[_sampled(values)]
    live = np.abs(some[np.isfinite(some) & (some != 0)])
    return float(np.percentile(live, percent)) if live.size else 1.0


def trimmed_to_record(model: Section, end_time: float) -> Raster:
    """A velocity in depth that is still being solved, down to where most of it is reached by `end_time`.

    Its colours are judged from the upper part, because the first guess may be wild under a caustic.
    """
    time = np.cumsum(model.axis.step / model.values, axis=1)
    reached = (time <= end_time).sum(axis=1)
    count = min(max(int(np.percentile(reached, 75)) + 1, 2), model.axis.count)
    raster = Raster.of(replace(model, values=model.values[:, :count], axis=replace(model.axis, count=count)))
    return raster.coloured_above(raster.positions, np.full(len(reached), raster.axis.end * _SKETCH_JUDGED))


def values_on(section: Section, other: Section) -> Floats:
    """`section` at the traces and samples of `other`; NaN where it does not reach."""
    return Raster.of(section).at(other.line.along[:, None], other.axis.values).astype(np.float32)


def _sampled(values: Floats) -> tuple[slice, slice]:
    traces, samples = (slice(None, None, max(count // _SAMPLED, 1)) for count in values.shape)
    return traces, samples


def _blend(first: Floats, second: Floats, share: Floats) -> Floats:
    return first + (second - first) * share


def _centres(span: Span, count: int) -> Floats:
    return span[0] + (span[1] - span[0]) * (np.arange(count) + 0.5) / count


def _covered(extent: Span, span: Span, count: int) -> tuple[slice, Span]:
    """Those of `count` pixels across `span` whose centres are in `extent`, and their own span."""
    size = (span[1] - span[0]) / count
    first, last = (min(max(round((end - span[0]) / size), 0), count) for end in extent)
    return slice(first, last), (span[0] + first * size, span[0] + last * size)


def _neighbours(index: Floats) -> tuple[Integers, Integers, Floats]:
    before = np.floor(index).astype(np.intp)
    return before, np.ceil(index).astype(np.intp), (index - before).astype(np.float32)


def _is_wide(index: Floats) -> bool:
    """Whether each pixel spans more than two samples."""
    return bool(index[-1] - index[0] > 2 * max(len(index) - 1, 1))


def _taps(index: Floats) -> tuple[Integers, Integers, Floats]:
    """Two samples for each pixel: its neighbours, or, against aliasing, one from each half of a wide one."""
    if not _is_wide(index):
        return _neighbours(index)
    stride = (index[-1] - index[0]) / (len(index) - 1)
    first, second = (
        np.rint((index + side * stride / 4).clip(index[0], index[-1])).astype(np.intp) for side in (-1, 1)
    )
    return first, second, np.full(len(index), 0.5, np.float32)
