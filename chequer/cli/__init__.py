"""The `chequer` command. Each subcommand is a module here with a function `command`.

Those modules import the numerical libraries inside that function, so that `--help` is instant.
"""

import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from chequer.cli.collector import rare_collections
from chequer.cli.console import prepare_streams, show_error, showing_warnings
from chequer.errors import ChequerError
from chequer.version import __version__

__all__ = ["main"]

COMMANDS = (
    "build",
    "synth",
    "network",
    "simulate",
    "solve",
    "tolerance",
    "calibrate",
    "compare",
    "init",
    "plugin",
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"chequer {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """From a feed matrix or an array specification to a verified microstrip feed network.

    \b
    Example:
      chequer build phi.csv --frequency 3GHz --substrate RO4003C -o out
    """


app = typer.Typer(
    callback=_root,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # help and usage errors quote "[board]" and file names as they are
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _name in COMMANDS:
    app.command(_name)(import_module(f"{__name__}.{_name}").command)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line. Exits with 0, 1 (goal missed or failure), 2 (bad input) or 130."""
    prepare_streams()
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with showing_warnings(), rare_collections(to_the_end=arguments is None):
            try:
                app(args=arguments, prog_name="chequer")
            finally:
                sys.stdout.flush()
    except ChequerError as error:
        _fail(str(error), error.exit_code)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit flushes again
        sys.exit(1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _fail(f"{place}{error.strerror or error}.", 1)
    except MemoryError:
        _fail("Out of memory. Lower --jobs, or try a smaller problem.", 1)
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        signal.signal(signal.SIGTERM, previous)


def _fail(message: str, code: int) -> NoReturn:
    show_error(message)
    sys.exit(code)
