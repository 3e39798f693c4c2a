"""The largest grids that are read. Each is checked from the headers, before any memory is taken."""

from imageray.errors import ImageRayError

MOST_SAMPLES = 1_000_000
MOST_TRACES = 10_000_000
MOST_VALUES = 1_000_000_000


def check_counts(shape: tuple[int, int], name: str) -> None:
    """Refuse a file too large even to describe."""
    for count, most, what in zip(
        shape, (MOST_TRACES, MOST_SAMPLES), ("traces", "samples a trace"), strict=True
    ):
        if count > most:
            raise ImageRayError(f"{name} has {count:,} {what}; the limit is {most:,}. Export part of it.")


def too_large_to_load(shape: tuple[int, int], name: str) -> ImageRayError | None:
    if (values := shape[0] * shape[1]) <= MOST_VALUES:
        return None
    return ImageRayError(f"{name} has {values:,} samples; the limit is {MOST_VALUES:,}. Export part of it.")
