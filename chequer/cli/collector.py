"""Python's garbage collector, set for a command that makes millions of small objects."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def rare_collections() -> Iterator[None]:
    """At its usual pace, searching the imported libraries for cycles takes a tenth of a build."""
    atexit.register(gc.freeze)  # or half a second more goes on searches as Python ends
    usual = gc.get_threshold()
    gc.set_threshold(50_000, 20, 20)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
