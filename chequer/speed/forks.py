"""Work of a second or so on several cores, which a new interpreter would take longer to start.

It goes to copies of this process, which only Linux can make safely. Elsewhere it is done in turn.
"""

import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import BinaryIO, NoReturn, TypeVar

Result = TypeVar("Result")


def shared_out(
    tasks: Sequence[Callable[[], Result]],
    jobs: int | None,
    report: Callable[[int], None] = lambda done: None,
) -> list[Result]:
    """The tasks' results in their order. `jobs` of None is one for each core.

    The first task runs in this process. The others must not print, and can change nothing here
    but files. One that fails in a copy, or warns, is run again here, so that it does so as usual.
    """
    count = _processes(len(tasks), jobs)
    with ExitStack() as stack:
        pipes: dict[int, BinaryIO] = {}
        with suppress(OSError):  # there is no room for another process
            for own in range(1, count):
                pipes[own] = stack.enter_context(_copy(tasks[own::count]))
        results: list[Result] = []
        for done, task in enumerate(tasks):
            report(done)
            sent = _received(pipes[done % count]) if done % count in pipes else ()
            results.append(sent[0] if sent else task())
    report(len(tasks))
    return results


def _processes(tasks: int, jobs: int | None) -> int:
    if sys.platform != "linux" or jobs == 1:
        return 1
    if jobs is None and tasks <= 2:  # too few to crowd a container, whose quota only joblib knows
        return min(tasks, len(os.sched_getaffinity(0)))
    from joblib import effective_n_jobs  # slow to import

    return min(tasks, effective_n_jobs(jobs or -1))


def _received(pipe: BinaryIO) -> tuple[Result, ...]:
    try:
        return tuple(pickle.load(pipe))
    except (EOFError, pickle.UnpicklingError):
        return ()


@contextmanager
def _copy(tasks: Sequence[Callable[[], object]]) -> Iterator[BinaryIO]:
    """The pipe from a process that does the `tasks`, and that ends with the block at the latest."""
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as pipe:
        with os.fdopen(writing, "wb") as sink, warnings.catch_warnings():
            # Python warns of other threads' locks. The copy prints nothing, and so takes none.
            warnings.simplefilter("ignore", DeprecationWarning)
            if not (process := os.fork()):
                _serve(tasks, pipe, sink)
        try:
            yield pipe
        finally:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(process, signal.SIGKILL)
                os.waitpid(process, 0)


def _serve(tasks: Sequence[Callable[[], object]], pipe: BinaryIO, sink: BinaryIO) -> NoReturn:
    try:
        pipe.close()
        for task in tasks:
            with warnings.catch_warnings(record=True) as warned:
                try:
                    sent = [task()]
                except Exception:
                    sent = []
            pickle.dump([] if warned else sent, sink)
            sink.flush()
    finally:
        os._exit(0)
