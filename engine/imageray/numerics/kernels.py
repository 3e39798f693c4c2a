"""How loops are compiled and spread over the cores."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from threading import Lock
from typing import Any, TypeVar, cast

import numba
from numba.core.registry import CPUDispatcher

from imageray.numerics.kernel_cache import KernelCache
from imageray.numerics.threads import beside
from imageray.progress import SILENT, Progress

Function = TypeVar("Function", bound=Callable[..., Any])
Outcome = TypeVar("Outcome")

# Everything but "no NaN" and "no infinity", because both carry meaning here.
_FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}
_OPTIONS = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Helper(CPUDispatcher):  # type: ignore[misc]
    """It has no entry from Python, which takes longer to compile than most helpers do. A twin has that."""

    def __init__(self, function: Callable[..., Any]) -> None:
        options = {"nopython": True, "_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
        super().__init__(function, {}, _OPTIONS | options)
        self._cache = KernelCache(function, is_helper=True)

    @cached_property
    def _twin(self) -> Any:
        return lean(self.py_func)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self._twin(*arguments, **named)


def _compile(function: Function, **options: bool) -> Function:
    compiled = numba.njit(**_OPTIONS, **options)(function)
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile a loop on first use. It runs without the GIL."""
    return _compile(function)


def lean(function: Function) -> Function:
    """A `kernel` that makes no arrays, and so is spared counting references to those it is given."""
    return _compile(function, _nrt=False)


def inline(function: Function) -> Function:
    """Compile a small helper, which makes no arrays, into each kernel that calls it."""
    return cast(Function, _Helper(function))


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_chunks(
    work: Callable[[int, int], Outcome], count: int, size: int, progress: Progress = SILENT
) -> list[Outcome]:
    """Call `work(first, stop)` over `range(count)` on all cores; cancelling waits only for running chunks.

    The calling thread takes its share, since waking another costs as much as many a chunk does.
    """
    waiting = deque(starts := range(0, count, size))
    if len(starts) <= 1:
        return [work(0, count)]
    outcomes, errors = dict[int, Outcome](), dict[int, Exception]()

    def take_chunks(report: Progress = SILENT) -> None:
        try:
            while (first := _next_of(waiting)) is not None:
                try:
                    outcomes[first] = work(first, min(first + size, count))
                except Exception as error:  # noqa: BLE001 - the earliest is raised, as on one core
                    errors[first] = error
                    return
                report(len(outcomes) / len(starts))
        finally:
            waiting.clear()

    with ExitStack() as helpers:
        for _ in range(min(core_count(), len(starts)) - 1):
            helpers.enter_context(beside(take_chunks))
        take_chunks(progress)
    if errors:
        raise errors[min(errors)]
    progress(1.0)
    return [outcomes[first] for first in starts]


def _next_of(waiting: deque[int]) -> int | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


def together(*calls: Callable[[], Outcome]) -> list[Outcome]:
    return in_chunks(lambda index, _: calls[index](), len(calls), 1) if calls else []


def share_of(count: int, most: int | None = None) -> int:
    """A size of chunk that gives every core some of `count`. No sum may depend on it."""
    return max(min(-(-count // core_count()), most or count), 1)


_blas_lock, _blas_limits, _blas_users = Lock(), ExitStack(), 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """BLAS divides a sum among its threads, so its rounding would depend on the number of cores.

    The limit holds for the whole process, until the last of the threads that asked for it has finished.
    Only a library that is already loaded can be limited, so ask again after importing SciPy's.
    """
    global _blas_users
    with _blas_lock:
        if os.environ.get("OPENBLAS_NUM_THREADS") != "1":  # as the command sets it, which spares the search
            from threadpoolctl import threadpool_limits

            _blas_limits.enter_context(threadpool_limits(1, "blas"))
        _blas_users += 1
    try:
        yield
    finally:
        with _blas_lock:
            _blas_users -= 1
            if not _blas_users:
                _blas_limits.close()
