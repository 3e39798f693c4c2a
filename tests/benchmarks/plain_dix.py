"""The yardstick: unregularised Dix and a vertical stretch with NumPy and segyio. Usage: IN.sgy OUT.sgy"""

import sys

import numpy as np
import segyio

DEPTHS = np.linspace(0, 6000, 601)


def plain_dix(rms, time):
    squares = np.diff(time * rms**2, axis=1) / np.diff(time)
    interval = np.sqrt(np.maximum(squares, 1000.0**2))
    bases = np.cumsum(interval * np.diff(time), axis=1)
    return np.array([np.interp(DEPTHS, *trace) for trace in zip(bases, interval, strict=True)], np.float32)


if __name__ == "__main__":
    with segyio.open(sys.argv[1], ignore_geometry=True) as given:
        layout = segyio.tools.metadata(given)
        layout.samples = DEPTHS
        with segyio.create(sys.argv[2], layout) as written:
            written.trace = plain_dix(given.trace.raw[:], given.samples / 2000)
            written.header = given.header
