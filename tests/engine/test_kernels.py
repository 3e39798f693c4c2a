import importlib
import pkgutil
import threading

import pytest
from numba.extending import is_jitted

import imageray
from imageray import Cancelled
from imageray.kernels import in_chunks
from imageray.progress import Progress


def test_no_kernel_calls_one_in_another_file():
    """Numba's cache would go stale when the other file changed."""
    kernels = 0
    for found in pkgutil.walk_packages(imageray.__path__, "imageray."):
        names = vars(importlib.import_module(found.name))
        for kernel in filter(is_jitted, names.values()):
            kernels += 1
            used = [names.get(name) for name in kernel.py_func.__code__.co_names]
            if kernel.__module__ == found.name:
                assert {callee.__module__ for callee in filter(is_jitted, used)} <= {found.name}
    assert kernels > 5


def test_cancelling_drops_the_waiting_chunks_and_leaves_no_thread():
    started, gate = [], threading.Event()

    def work(first, stop):
        started.append(first)
        if first:
            gate.wait(0.05)

    def cancel(fraction, text):
        raise Cancelled

    with pytest.raises(Cancelled):
        in_chunks(work, 10_000, 1, Progress(cancel))
    assert len(started) < 10_000
    assert not [thread for thread in threading.enumerate() if "kernel" in thread.name]
