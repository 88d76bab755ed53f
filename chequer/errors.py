"""What can go wrong. Every message names the cause and the remedy."""

from collections.abc import Iterable
from difflib import get_close_matches


class ChequerError(Exception):
    """A failure that the command line reports in words, without a traceback."""

    exit_code = 1


class InputError(ChequerError, ValueError):
    """The request is malformed, contradictory or beyond a stated limit.

    >>> chequer.build([[1, 1]], frequency="3 GHz", substrate="RO4030C")
    Traceback (most recent call last):
    chequer.errors.InputError: ... Did you mean 'RO4003C'?...
    """

    exit_code = 2


class GoalError(ChequerError):
    """The request is sound, but no design that meets it was found."""


class SolverError(ChequerError):
    """A field solver is missing, was stopped, or gave a result that cannot be trusted."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to a misspelt `word`, or else lists them all."""
    by_key = {choice.casefold(): choice for choice in choices}
    if nearest := get_close_matches(word.casefold(), by_key, n=1, cutoff=0.5):
        return f"Did you mean {by_key[nearest[0]]!r}?"
    return f"Choose from {', '.join(by_key.values())}."
