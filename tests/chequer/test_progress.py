import io
import sys
import threading

from hypothesis import given, strategies as st

from chequer.cli import console, progress
from chequer.cli.progress import Tasks


def lines_after(*reports):
    """The line after each report, which is a time and then the callback's arguments."""
    now = [0.0]
    tasks, found = Tasks(lambda: now[0]), []
    for now[0], *report in reports:
        tasks(*report)
        found.append(tasks.line())
    return found


@given(st.integers(1, 8), st.integers(1, 5), st.integers(1, 10), st.integers(0, 3))
def test_an_even_pace_gives_the_true_time_left(pace, done, left, cached):
    total = cached + done + left
    lines = lines_after(*((7 + pace * k, "Solving", cached + k, total) for k in range(done + 1)))
    assert lines[0].endswith(f"{cached} of {total}")
    assert lines[-1].endswith(f"of {total}, about {pace * left} s left")


def test_a_last_step_that_overruns_promises_nothing():
    reports = (0, "Writing", 0, 2), (5, "Writing", 1, 2), (60, "Writing", 1, 2)
    assert lines_after(*reports)[-1] == "[1:00] Writing: 1 of 2"


def test_a_task_within_another_starts_afresh_and_ends_with_it():
    assert lines_after(
        (0, "Reading", 0, None),
        (1, "Tuning", 0, 4),
        (1, "Solving", 0, 2),
        (41, "Solving", 1, 2),
        (81, "Tuning", 1, 4),
        (111, "Solving", 0, 2),
        (900, "Solving", 0, 2),
        (901, "Tuning", 4, 4),
        (902, "Writing", 3, None),
    ) == [
        "[0:00] Reading",
        "[0:01] Tuning: 0 of 4",
        "[0:01] Tuning: 0 of 4; Solving: 0 of 2",
        "[0:41] Tuning: 0 of 4; Solving: 1 of 2, about 40 s left",
        "[1:21] Tuning: 1 of 4, about 4 min left",
        "[1:51] Tuning: 1 of 4, about 4 min left; Solving: 0 of 2",
        "[15:00] Tuning: 1 of 4, about 3 min left; Solving: 0 of 2",
        "[15:01] Tuning: 4 of 4",
        "[15:02] Writing: step 3",
    ]


def test_a_log_gets_plain_lines_while_a_step_lasts(monkeypatch):
    told = threading.Event()

    class Log(io.StringIO):
        def flush(self):
            if "Reading" in self.getvalue():
                told.set()

    monkeypatch.setattr(sys, "stderr", log := Log())
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LINES", 0.001)
    with console.progress_bars() as report:
        report("Reading \x1b[2J", 0, 3)
        assert told.wait(60)
    assert log.getvalue().endswith("] Reading \\x1b[2J: 0 of 3\n")
