"""Making a call on another thread."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from queue import SimpleQueue
from threading import Thread


class _Worker:
    """Makes its `calls` in turn, until it is stopped, and gives the error of each or None."""

    def __init__(self) -> None:
        self.calls = SimpleQueue[Callable[[], None] | None]()
        self.errors = SimpleQueue[BaseException | None]()
        self._thread = Thread(target=self._serve, name="imageray-kernel", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self.calls.put(None)
        self._thread.join()

    def _serve(self) -> None:
        while call := self.calls.get():
            error = None
            try:
                call()
            except BaseException as raised:  # noqa: BLE001 - it is raised on the caller's thread
                error = raised
            del call  # with the arrays that it holds
            self.errors.put(error)


_idle = ContextVar[list[_Worker] | None]("idle", default=None)


@contextmanager
def keeping_threads() -> Iterator[None]:
    """Meanwhile, this thread's calls of `beside` use the same few threads. A fit makes hundreds."""
    token = _idle.set(idle := list[_Worker]())
    try:
        yield
    finally:
        _idle.reset(token)
        for worker in idle:
            worker.stop()


@contextmanager
def beside(call: Callable[[], None]) -> Iterator[None]:
    """Make a call on another thread, and wait for it at the end of the block."""
    idle = _idle.get()
    worker = idle.pop() if idle else _Worker()
    worker.calls.put(call)
    try:
        yield
    finally:
        try:
            error = worker.errors.get()
        except BaseException:  # an interrupt, which leaves the worker busy
            worker.stop()
            raise
        if idle is None:
            worker.stop()
        else:
            idle.append(worker)
    if error:
        raise error
