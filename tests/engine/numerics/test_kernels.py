import threading

import pytest

from imageray import Cancelled
from imageray.numerics.kernels import in_chunks, inline, kernel, together
from imageray.numerics.threads import beside, keeping_threads
from imageray.progress import Progress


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


def test_outcomes_come_in_order_and_the_earliest_error_is_the_one_raised():
    assert in_chunks(lambda first, stop: (first, stop), 7, 3) == [(0, 3), (3, 6), (6, 7)]

    def work(first, _):
        threading.Event().wait(0.05 * (first == 1))
        if first:
            raise ValueError(first)

    with pytest.raises(ValueError, match="1"):
        in_chunks(work, 5, 1)


def test_any_number_of_calls_can_be_made_together():
    assert (together(), together(lambda: 1), together(lambda: 1, lambda: 2)) == ([], [1], [1, 2])


def test_an_error_beside_a_block_is_raised_at_its_end():
    done = []
    with pytest.raises(ZeroDivisionError), beside(lambda: 1 / 0):
        done.append(True)
    assert done


def test_a_kept_thread_serves_again_after_an_error_and_ends_with_the_block():
    used = []

    def note():
        used.append(threading.current_thread())

    with keeping_threads():
        with pytest.raises(ZeroDivisionError), beside(lambda: (note(), 1 / 0)):
            pass
        with beside(note):
            pass
        assert used[0] is used[1] is not threading.current_thread()
    assert not used[0].is_alive()


def test_a_call_beside_a_busy_kept_thread_gets_another():
    both = threading.Barrier(2, timeout=30)
    with keeping_threads(), beside(both.wait), beside(both.wait):
        pass
    assert not both.broken


@inline
def _doubled(x):
    return 2 * x


@kernel
def _quadrupled(x):
    return _doubled(_doubled(x))


def test_a_helper_can_be_called_from_python_as_well_as_from_a_kernel():
    assert (_quadrupled(1.5), _doubled(1.5)) == (6.0, 3.0)
