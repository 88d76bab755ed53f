import io
import json
import signal
import subprocess
import sys
import warnings
from typing import Annotated

import pytest
import typer

from chequer import __version__, cli
from chequer.cli import console
from chequer.cli.options import Jobs, Output
from chequer.errors import GoalError, InputError
from chequer.folder.writing import staged


@pytest.fixture
def run(monkeypatch, capsys):
    """Runs `main` with a function as its one more command."""

    def run(command, *arguments):
        monkeypatch.setattr(cli.app, "registered_commands", [])
        cli.app.command("try")(command)
        with pytest.raises(SystemExit) as exit:
            cli.main(["try", *arguments])
        return exit.value.code, *capsys.readouterr()

    return run


def test_help_and_version_load_no_heavy_library():
    for option, shown in [("--help", "Usage: chequer"), ("--version", __version__)]:
        command = [sys.executable, "-X", "importtime", "-m", "chequer", option]
        done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=60)
        loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
        assert shown in done.stdout and "typer" in loaded
        assert not loaded & {"numpy", "pydantic", "scipy", "skrf", "matplotlib"}


@pytest.mark.parametrize(
    ("failure", "code", "told"),
    [
        (InputError("[red]a.csv[/b] \x1b[2J"), 2, "Error: [red]a.csv[/b] \\x1b[2J\n"),
        (GoalError("Missed."), 1, "Error: Missed.\n"),
        (PermissionError(13, "Denied", "a.csv"), 1, "Error: a.csv: Denied.\n"),
        (MemoryError(), 1, "Out of memory"),
        (KeyboardInterrupt(), 130, ""),
    ],
)
def test_failures_are_sentences_on_stderr(run, failure, code, told):
    def command():
        raise failure

    status, out, err = run(command)
    assert (status, out) == (code, "")
    assert told in err and "Traceback" not in err


def test_sigterm_leaves_no_half_output(run, tmp_path):
    def command(output: Output):
        with staged(output) as scratch:
            (scratch / "half").touch()
            signal.raise_signal(signal.SIGTERM)

    assert run(command, "-o", str(tmp_path))[0] == 143
    assert not list(tmp_path.iterdir())


@pytest.mark.filterwarnings("always")
def test_json_is_alone_on_stdout_and_options_take_negative_numbers(run):
    def command(ratio_db: Annotated[tuple[float, float], typer.Option()], jobs: Jobs = 1):
        with console.progress_bars() as progress:
            progress("Designing", 1, 2)
        warnings.warn("Mind this.", stacklevel=1)
        console.show_json({"Φ": [*ratio_db, jobs]})

    code, out, err = run(command, "--ratio-db", "-4", "-1.5", "--jobs", "-1")
    assert (code, json.loads(out), err) == (0, {"Φ": [-4, -1.5, -1]}, "Warning: Mind this.\n")


@pytest.mark.parametrize("command", ["build", "network", "synth", "compare"])
def test_no_jobs_at_all_is_refused(command, examples, tmp_path, capsys):
    source = examples / ("butler_4x4.csv" if command == "network" else "steered_2x4.toml")
    with pytest.raises(SystemExit) as ended:
        cli.main([command, str(source), "--jobs", "0", "-o", str(tmp_path)])
    assert ended.value.code == 2 and "-1 for one on every core" in capsys.readouterr().err


def test_a_windows_code_page_spells_out_what_it_lacks(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", newline="\n")
    monkeypatch.setattr(sys, "stdout", stream)
    console.prepare_streams()
    console.show_summary("Φ [bold]", [("Load", "50 Ω"), ("Error", "≤ 1°")])
    assert stream.buffer.getvalue() == b"Phi [bold]\n  Load   50 ohm\n  Error  <= 1\xb0\n"


@pytest.mark.parametrize("quiet", [False, True])
def test_bars_show_on_a_terminal_unless_quiet(monkeypatch, quiet):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setenv("TERM", "xterm")
    with console.progress_bars(quiet) as progress:
        progress("Reading [/x]", 1, None)
    assert ("Reading [/x]" in terminal.getvalue()) != quiet
