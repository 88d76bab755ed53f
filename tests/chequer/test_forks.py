import os
import signal
import sys
import threading
import warnings
from functools import partial

import psutil
import pytest
from hypothesis import given, strategies as st

from chequer.speed.forks import shared_out


@given(st.integers(0, 7), st.integers(1, 3))
def test_results_come_in_order_for_any_jobs(count, jobs):
    told = []
    found = shared_out([partial(pow, k, 2) for k in range(count)], jobs, told.append)
    assert found == [k * k for k in range(count)] and told == list(range(count + 1))


def test_the_first_task_runs_here_and_on_linux_the_second_does_not():
    first, second = shared_out([os.getpid, os.getpid], 2)
    assert first == os.getpid() and (second != first) == (sys.platform == "linux")


def test_errors_and_warnings_reach_the_caller():
    with pytest.raises(ZeroDivisionError):
        shared_out([int, lambda: 1 / 0], 2)
    with pytest.warns(UserWarning, match="Mind"):
        shared_out([int, lambda: warnings.warn("Mind this.", stacklevel=1)], 2)


def test_the_work_of_a_copy_that_dies_is_done_here():
    here = os.getpid()

    def task():
        if os.getpid() != here:
            os.kill(os.getpid(), signal.SIGKILL)
        return "done"

    assert shared_out([task] * 4, 2) == ["done"] * 4


def test_a_failure_here_ends_the_copies():
    before = set(psutil.Process().children())
    with pytest.raises(ZeroDivisionError):
        shared_out([lambda: 1 / 0, threading.Event().wait], 2)
    assert set(psutil.Process().children()) <= before
