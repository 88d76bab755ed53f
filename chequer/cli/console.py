"""Everything that the command line shows. Results go to stdout, all else to stderr.

No text passes through rich's markup, so a file called `[red].csv` is shown as just that.
"""

import codecs
import io
import sys
import unicodedata
import warnings as python_warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from chequer.cli.progress import bars, lines
from chequer.errors import GoalError
from chequer.files.json import json_text
from chequer.progress import Progress, silent

_SPELT = {
    "Φ": "Phi", "Ω": "ohm", "λ": "lambda", "θ": "theta", "φ": "phi", "ε": "eps",
    "δ": "delta", "μ": "u", "µ": "u", "×": "x", "−": "-", "–": "-", "—": "-", "≤": "<=",
    "≥": ">=", "≈": "~", "±": "+/-", "°": " deg", "…": "...", "→": "->", "∠": "<",
}  # fmt: skip


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    spelt = "".join(
        _SPELT.get(character) or unicodedata.normalize("NFKD", character)[0]
        for character in error.object[error.start : error.end]
    )
    return spelt.encode("ascii", "backslashreplace").decode(), error.end


def prepare_streams() -> None:
    """Make a console or pipe that has no Φ or Ω spell them out instead of failing."""
    codecs.register_error("chequer-spell", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="chequer-spell")


def progress_bars(quiet: bool | None = False) -> AbstractContextManager[Progress]:
    """A `Progress` that draws bars if stderr is a terminal, and else prints a line now and then."""
    if quiet:
        return nullcontext(silent)
    return (bars if sys.stderr.isatty() else lines)(_printable)


def show_summary(title: str, rows: Iterable[tuple[str, object]]) -> None:
    """A title and a table of names and values, on stdout."""
    pairs = list(rows)
    width = max((len(name) for name, _ in pairs), default=0)
    table = [title, *(f"  {name:<{width}}  {value}".rstrip() for name, value in pairs)]
    print(_printable("\n".join(table)), flush=True)


def finish(
    summary: Mapping[str, Any],
    title: str,
    rows: Iterable[tuple[str, object]],
    *,
    as_json: bool,
    quiet: bool,
    strict: bool = True,
) -> None:
    """How every command ends. A missed goal is an error if it is `strict`, and else a warning."""
    if as_json:
        show_json(summary)
    elif not quiet:
        show_summary(title, rows)
    show_warnings(summary.get("warnings", ()))
    if (missed := summary.get("missed_goals", ())) and strict:
        raise GoalError("\n".join(missed))
    show_warnings(missed)


def show_json(data: object) -> None:
    """`data` on stdout as JSON in plain ASCII, which every console and pipe carries unchanged."""
    print(json_text(data, ascii_only=True), end="", flush=True)


def show_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {_printable(warning)}", file=sys.stderr)


def show_error(message: str) -> None:
    print(f"Error: {_printable(message)}", file=sys.stderr)


@contextmanager
def showing_warnings() -> Iterator[None]:
    """Show Python's warnings as sentences, without a file name and a line of source."""
    with python_warnings.catch_warnings():
        python_warnings.simplefilter("ignore", DeprecationWarning)  # one library's, of another
        python_warnings.showwarning = lambda message, *_, **__: show_warnings([str(message)])
        yield


def _printable(text: str) -> str:
    """`text` without control characters, which a terminal would obey."""
    return "".join(
        repr(character)[1:-1]
        if unicodedata.category(character) == "Cc" and character != "\n"
        else character
        for character in text
    )
