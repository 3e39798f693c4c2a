"""How samples are encoded, and which encoding a file really uses."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imageray.arrays import Floats
from imageray.errors import ImageRayError
from imageray.formats.options import ReadOptions
from imageray.formats.values import looks_like_velocity

Words = NDArray[Any]

# What the top byte of an IBM float multiplies its 24-bit fraction by.
_IBM_SCALES = np.concatenate([sign * 16.0 ** (np.arange(128) - 70) for sign in (1, -1)])


@dataclass(frozen=True)
class Encoding:
    """`word` is the NumPy type of a stored sample, without its byte order."""

    title: str
    word: str

    @property
    def size(self) -> int:
        return np.dtype(self.word).itemsize

    def decode(self, words: Words) -> Floats:
        """Single precision; what is too large for that becomes infinite, and so a null."""
        with np.errstate(over="ignore", invalid="ignore"):
            if self == IBM:
                native = words.astype(np.uint32)
                words = (native & 0xFFFFFF) * _IBM_SCALES[native >> 24]
            return words.astype(np.float32)


IBM = Encoding("IBM floats", "u4")
IEEE = Encoding("IEEE floats", "f4")


def true_encoding(
    stated: Encoding, words: Words, options: ReadOptions, name: str
) -> tuple[Encoding, tuple[str, ...]]:
    """The encoding that makes sense of some traces, and a warning if it is not the stated one."""
    if stated not in (IBM, IEEE):
        if options.sample_format:
            raise ImageRayError(f"{name} holds {stated.title}, not 4-byte floats.", "sample_format")
        return stated, ()
    if options.sample_format:
        return IBM if options.sample_format == "ibm" else IEEE, ()
    bits = words.view(words.dtype.str[0] + "u4").astype(np.uint32)
    as_ibm, as_ieee = IBM.decode(bits), bits.view(np.float32)
    ibm_fits, ieee_fits = (options.kind != "image" and looks_like_velocity(v) for v in (as_ibm, as_ieee))
    unnormalised = _unnormalised_share(bits)
    if stated == IEEE:
        if options.kind == "velocity" and ibm_fits and not ieee_fits and not unnormalised:
            raise ImageRayError(
                f"{name} is labelled IEEE floats, but its velocities are more plausible as IBM floats. "
                "Give the sample format.",
                "sample_format",
            )
        return IEEE, ()
    if ieee_fits and not ibm_fits:
        return IEEE, (f"{name} is labelled IBM floats, but is read as IEEE, which gives velocities.",)
    # No amplitude is implausible, and unnormalised IBM floats are valid, so here the label stands.
    if unnormalised > 0.005 and _roughness(as_ieee) < _roughness(as_ibm):
        return IBM, (
            f"{name} is read as IBM floats, as it is labelled, but it may hold IEEE floats: its traces are "
            "smoother that way. If it looks distorted, give the sample format.",
        )
    return IBM, ()


def _unnormalised_share(bits: Words) -> float:
    """The share of fractions that begin with a zero digit: about 1/16 when IEEE is taken for IBM."""
    live = bits[(bits & 0xFFFFFF) != 0]
    return float(np.mean((live & 0xF00000) == 0)) if live.size else 0.0


def _roughness(values: Floats) -> float:
    """The typical relative change from one sample to the next."""
    traces = np.where(np.isfinite(values), values, 0).astype(np.float64)
    sizes = np.abs(traces[:, 1:]) + np.abs(traces[:, :-1])
    return float(np.mean(np.abs(np.diff(traces))[sizes > 0] / sizes[sizes > 0])) if sizes.any() else 0.0
