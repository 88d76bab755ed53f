"""How far a command is, and the time left: bars on a terminal, and plain lines in a log."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from chequer.progress import Progress

SECONDS_BETWEEN_LINES = 20.0
_SECONDS_FOR_A_PACE = 1.0  # a task's first steps say little of the rest


@dataclass
class _Task:
    """It had done `first` steps at the time `begun`, and reached `done` at the time `stepped`."""

    name: str
    first: int
    begun: float
    done: int
    stepped: float
    total: int | None

    @property
    def unfinished(self) -> bool:
        return self.total is not None and self.done < self.total

    def state(self, now: float) -> str:
        if self.total is None:
            return f"step {self.done}" if self.done else ""
        count, spent = f"{self.done} of {self.total}", self.stepped - self.begun
        if not self.unfinished or self.done <= self.first or spent < _SECONDS_FOR_A_PACE:
            return count
        pace = spent / (self.done - self.first)
        # A step that overruns does not make the others shorter.
        left = pace * (self.total - self.done) - min(now - self.stepped, pace)
        return f"{count}, about {_roughly(left)} left" if left > 0 else count


class Tasks:
    """A `Progress` that knows which tasks are under way.

    A task that begins while another has steps left is part of it, and ends when that one moves on.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._begun = clock, clock()
        self._open: list[_Task] = []

    def __call__(self, task: str, done: int, total: int | None) -> None:
        now, tasks = self._clock(), list(self._open)  # the display's thread reads the old list
        place = next((k for k, each in enumerate(tasks) if each.name == task), len(tasks))
        outer, own = [each for each in tasks[:place] if each.unfinished], tasks[place : place + 1]
        if own and own[0].done <= done:
            first, begun = own[0].first, own[0].begun
            stepped = now if done > own[0].done else own[0].stepped
        else:
            first, begun, stepped = done, now, now
        self._open = [*outer, _Task(task, first, begun, done, stepped, total)]

    def rows(self) -> list[tuple[str, int, int | None, str]]:
        """The name, steps done, total and state in words of each task, the outermost first."""
        now = self._clock()
        return [(each.name, each.done, each.total, each.state(now)) for each in self._open]

    def elapsed(self) -> str:
        minutes, seconds = divmod(int(self._clock() - self._begun), 60)
        return f"{minutes}:{seconds:02}"

    def line(self) -> str:
        states = (f"{name}: {state}" if state else name for name, _, _, state in self.rows())
        return f"[{self.elapsed()}] {'; '.join(states) or 'Working'}"


def _roughly(seconds: float) -> str:
    if seconds < 90:
        return f"{max(round(seconds), 1)} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


@contextmanager
def bars(printable: Callable[[str], str]) -> Iterator[Progress]:
    """A bar on stderr for each task that is under way, cleared at the end."""
    from rich.console import Console
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Table
    from rich.text import Text

    tasks = Tasks()

    def table() -> Table:
        grid = Table.grid(padding=(0, 1))
        for k, (name, done, total, state) in enumerate(tasks.rows()):
            clock = Text("" if k else tasks.elapsed())
            grid.add_row(clock, Text(printable(name)), ProgressBar(total, done, 20), Text(state))
        return grid

    console = Console(stderr=True, markup=False, emoji=False, highlight=False)
    with Live(console=console, get_renderable=table, transient=True, redirect_stdout=False):
        yield tasks


@contextmanager
def lines(printable: Callable[[str], str]) -> Iterator[Progress]:
    """A line on stderr now and then, so that a short run prints none."""
    tasks, ended = Tasks(), threading.Event()

    def tell() -> None:
        with suppress(OSError):  # the work goes on if the log's reader has left
            while not ended.wait(SECONDS_BETWEEN_LINES):
                print(printable(tasks.line()), file=sys.stderr, flush=True)

    teller = threading.Thread(target=tell, daemon=True)
    teller.start()
    try:
        yield tasks
    finally:
        ended.set()
        teller.join()
