"""Python's garbage collector, set for a command that makes millions of small objects."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS = 1_000_000  # between two searches. The libraries alone make half as many, and keep them


@contextmanager
def rare_collections(*, to_the_end: bool = False) -> Iterator[None]:
    """At its usual pace, searching the imported libraries for cycles takes a tenth of a build.

    A process that ends with the block keeps this pace `to_the_end`, or it would catch up at once.
    """
    atexit.register(gc.freeze)  # or half a second more goes on searches as Python ends
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS, 20, 20)
    try:
        yield
    finally:
        if not to_the_end:
            gc.set_threshold(*usual)
