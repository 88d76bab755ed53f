"""Loops that numba compiles on their first use, and keeps on disk where it may."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Loop = TypeVar("Loop", bound=Callable[..., Any])


def compiled(loop: Loop) -> Loop:
    """Sums may be taken in any order, which is the same in every run on one machine.

    The copy on disk is renewed when the file of `loop` changes, but not for a file that it uses.
    """
    return _compiled(loop)


def inlined(loop: Loop) -> Loop:
    """`compiled`, for a loop that another calls.

    A true call would go to differently rounded code in the run that compiles it than in later ones.
    """
    return _compiled(loop, forceinline=True)


def _compiled(loop: Loop, **more: Any) -> Loop:
    options: dict[str, Any] = more | {
        "nogil": True,
        "error_model": "numpy",
        "fastmath": {"contract", "reassoc", "nsz"},
        "no_cfunc_wrapper": True,
    }
    try:
        return cast(Loop, numba.njit(cache=True, **options)(loop))
    except RuntimeError:  # there is no folder that it may write to
        return cast(Loop, numba.njit(**options)(loop))
