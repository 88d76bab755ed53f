"""Chequer as a user reaches it, and the files that a user kept. Nothing here is internal."""

import gzip
import io
import json
import shutil
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import chequer
from chequer.cli import main

FROZEN = Path(__file__).parent / "format_1"
INPUTS = FROZEN / "inputs"

# What keeps a new design quick. A saved design is rebuilt without it, as an old program would.
QUICK_OPTIONS = {"tune": False}
QUICK_FLAGS = ["--no-tune"]


def build_new(source, **options):
    return chequer.build(source, **QUICK_OPTIONS, **options)


def attempt(*arguments):
    """The exit code of the command line, what it printed, and its warnings and errors."""
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    code = 0
    with redirect_stdout(out), redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as ended:
            code = ended.code or 0
    return code, out.buffer.getvalue().decode(), err.buffer.getvalue().decode()


def run(*arguments):
    """What a command that has to succeed printed."""
    code, out, err = attempt(*arguments)
    assert code == 0, err
    return out


def read_json(path):
    return json.loads(path.read_bytes())


def thaw(name, parent, frozen=FROZEN):
    """A copy of a frozen folder, with its packed files as they were written."""
    folder = shutil.copytree(frozen / name, parent / name)
    for packed in list(folder.rglob("*.gz")):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
        packed.unlink()
    return folder


def idle_openems(folder, version):
    """A program that names itself as openEMS does, and fails any run that it is given."""
    banner = f"openEMS 64bit -- version {version}"
    if sys.platform == "win32":
        program, text = folder / "openEMS.bat", f"@echo {banner}\n@exit /b 1\n"
    else:
        program, text = folder / "openEMS", f"#!/bin/sh\necho '{banner}'\nexit 1\n"
    program.write_text(text, "ascii")
    program.chmod(0o755)
    return program
