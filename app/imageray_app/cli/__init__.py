"""The `imageray` command. Parsing loads neither NumPy nor Qt; each command loads what it needs."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from imageray.errors import Cancelled, ImageRayError
from imageray_app.cli.console import say
from imageray_app.cli.parsers import COMMANDS, command_parser, window_parser
from imageray_app.flags.read_flags import flag_hint
from imageray_app.jobs import warm_up

_FAILED, _INTERRUPTED = 1, 130
# M_TRIM_THRESHOLD and M_MMAP_THRESHOLD in bytes, and M_ARENA_MAX, so that threads reuse one another's memory.
_MALLOC_OPTIONS = {-1: 2**27, -3: 2**25, -8: 1}
_COLLECTED_EVERY = 50_000  # new objects between searches for cycles
_COLLECTED_IN_CONVERT = 1_000_000  # one conversion makes fewer, and then ends


def run() -> int:
    """`main`, for a process of its own."""
    # The kernels use every core already, and idle BLAS threads spin against them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Numba makes a great many lasting objects, which are slow to scan while loading and again on exit.
    gc.set_threshold(_COLLECTED_IN_CONVERT if sys.argv[1:2] == ["convert"] else _COLLECTED_EVERY)
    keep_freed_memory()
    status = warm_up.serve() if warm_up.REQUEST in os.environ else main()
    gc.freeze()
    return status


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    command = words.pop(0) if words and words[0] in COMMANDS else None
    parser = command_parser(command) if command else window_parser()
    try:
        arguments = parser.parse_args(words)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        if command is None:
            return int(arguments.run(arguments))
        if command == "convert" and argv is None:
            _put_off_numpy_tools()
        with _terminate_as_interrupt():
            return int(arguments.run(arguments))
    except ImageRayError as error:
        say(f"error: {error}{flag_hint(error.option, arguments)}")
    except MemoryError:
        say("error: There is not enough memory. Use a shorter line or a coarser depth grid.")
    except BrokenPipeError:
        # Whoever was reading has gone; without this, Python complains again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (KeyboardInterrupt, Cancelled):
        say("interrupted.")
        return _INTERRUPTED
    except Exception as error:  # noqa: BLE001 - the traceback goes to the log
        from imageray_app import crash_log

        say(f"unexpected error: {crash_log.summary(error)}. {crash_log.record(error)}")
    return _FAILED


def keep_freed_memory() -> None:
    """Each step of a fit frees arrays and makes others like them. glibc would fault their pages in afresh."""
    if sys.platform == "linux":
        import ctypes

        with suppress(AttributeError):  # another C library
            for option, size in _MALLOC_OPTIONS.items():
                ctypes.CDLL(None).mallopt(option, size)


def _put_off_numpy_tools() -> None:
    """SciPy imports all of NumPy, even its slow tools for Fortran and for tests. Now they load when used."""
    from importlib import import_module, util

    for tool in ("f2py", "testing"):
        if (name := f"numpy.{tool}") not in sys.modules and (spec := util.find_spec(name)) and spec.loader:
            spec.loader = util.LazyLoader(spec.loader)
            sys.modules[name] = module = util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(import_module("numpy"), tool, module)


@contextmanager
def _terminate_as_interrupt() -> Iterator[None]:
    """Let a job that is told to stop remove its staged files, as it does on Ctrl-C."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
