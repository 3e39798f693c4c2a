"""How loops are compiled, cached and spread over the cores.

A kernel may call only kernels in its own file: Numba's cache does not notice a change in another.
"""

import os
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

from imageray.progress import SILENT, Progress

Function = TypeVar("Function", bound=Callable[..., Any])
Outcome = TypeVar("Outcome")

# Everything but "no NaN" and "no infinity", because both carry meaning here.
_FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}


def _prepare_cache() -> bool:
    """Point Numba at the user's cache folder, since the install may be read-only."""
    folder = Path(numba.config.CACHE_DIR or platformdirs.user_cache_path("ImageRay", False) / "kernels")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    numba.config.CACHE_DIR = str(folder)
    return True


_OPTIONS = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy", "cache": _prepare_cache()}


def kernel(function: Function) -> Function:
    """Compile a loop on first use. It runs without the GIL."""
    return cast(Function, numba.njit(**_OPTIONS)(function))


def lean(function: Function) -> Function:
    """A `kernel` that makes no arrays, and so is spared counting references to those it is given."""
    return cast(Function, numba.njit(**_OPTIONS, _nrt=False)(function))


def inline(function: Function) -> Function:
    """Compile a small helper, which makes no arrays, into each kernel that calls it."""
    return cast(Function, numba.njit(**_OPTIONS, _nrt=False, forceinline=True)(function))


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_chunks(
    work: Callable[[int, int], Outcome], count: int, size: int, progress: Progress = SILENT
) -> list[Outcome]:
    """Call `work(first, stop)` over `range(count)` on all cores; cancelling waits only for running chunks."""
    starts = range(0, count, size)
    if len(starts) <= 1:
        return [work(0, count)]
    outcomes = []
    pool = ThreadPoolExecutor(core_count(), thread_name_prefix="imageray-kernel")
    try:
        for future in [pool.submit(work, first, min(first + size, count)) for first in starts]:
            outcomes.append(future.result())
            progress(len(outcomes) / len(starts))
    finally:
        pool.shutdown(cancel_futures=True)
    return outcomes
