"""How a stage tells its caller how far it is. Stages never print."""

from collections.abc import Callable

Progress = Callable[[str, int, int | None], None]
"""Called with the task's name, the steps done, and the total if that is known.

The time left is worked out from the pace of the steps. A task that ends before its total says so
by reporting them all done, or the tasks that follow are shown as parts of it.
"""


def silent(task: str, done: int, total: int | None) -> None:
    """The `Progress` that shows nothing."""
