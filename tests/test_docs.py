"""Every example in the README and the docs is run, page by page, beside a copy of examples/.

Python blocks, `chequer` commands and the tutorials' scripts run in order. A command that needs a
solver or a cluster only has its options checked.
TOML blocks must keep to the spec's schema, and one whose first line is `# name.toml` is saved under
that name. Links must lead somewhere on GitHub; the site's build checks its own.
"""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from unittest.mock import patch

import jsonschema
import pytest
import typer
from PIL import Image

from chequer.cli import app, main
from chequer.spec.schema import spec_schema
from chequer.stages import tunable

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^( *)```(.*?)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
NEEDS_MORE = {"simulate", "--tune", "--full-wave", "--scheduler", "--tiles"}

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def without_required(schema):
    """A block may show only some keys of a table."""
    if not isinstance(schema, dict):
        return schema
    return {key: without_required(item) for key, item in schema.items() if key != "required"}


def commands(code):
    return re.split(r" && |\n", code.replace("\\\n", " ").strip())


def run_script(*words):
    with patch.object(sys, "argv", [str(word) for word in words]):
        runpy.run_path(sys.argv[0], run_name="__main__")


def run_shell(code, scripts):
    for line in commands(code):
        words = shlex.split(line, comments=True)
        for word in words:
            if re.fullmatch(r"(benchmarks|examples|tests)/[\w./]+", word):
                assert (ROOT / word).exists(), line
        if scripts and words[:1] == ["python"]:
            run_script(*words[1:])
        if not words or Path(words[0]).name != "chequer":
            continue
        if NEEDS_MORE & set(words):
            typer.main.get_command(app).commands[words[1]].make_context(words[1], words[2:])
            continue
        with pytest.raises(SystemExit) as ended:
            main(words[1:])
        assert ended.value.code == (1 if re.search(r"#.*\bexits? (with )?1", line) else 0), line


@every_page
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # starting workers takes longer than these jobs
    for variable in ("KICAD_DOCUMENTS_HOME", "KLAYOUT_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / variable))
    text, names = page.read_text("utf-8"), {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        language, code = block[2], re.sub(f"(?m)^{block[1]}", "", block[3])
        if language == "python":
            lines_above = "\n" * text.count("\n", 0, block.start(3))
            exec(compile(lines_above + code, str(page), "exec"), names)
        elif language == "sh":
            run_shell(code, scripts=page.parent.name == "tutorials")
        elif language == "toml":
            jsonschema.validate(tomllib.loads(code), without_required(spec_schema()))
            if named := re.match(r"# ([\w-]+\.toml)\n", code):
                Path(named[1]).write_text(code, "utf-8")
        elif not language.startswith("{"):  # which is for Sphinx
            assert language in ("text", "json"), f"a block marked {language!r} would not be run"


@every_page
def test_the_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)\s]+)\)", BLOCK.sub("", page.read_text("utf-8"))):
        if "://" not in target:
            name, _, anchor = target.partition("#")
            path = page.parent / name if name else page
            assert path.exists(), target
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
                slugs = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
                assert anchor in slugs, target


def test_the_readme_needs_nothing_on_the_path_but_python():
    """Each other program is in the environment, once an earlier command has installed it there."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    blocks = BLOCK.findall((ROOT / "README.md").read_text("utf-8"))
    typed = [line for _, language, code in blocks if language == "sh" for line in commands(code)]
    programs = {"python3"}
    for program, *words in map(shlex.split, typed):
        assert program in programs
        if words == ["-m", "venv", ".venv"]:
            programs |= {".venv/bin/pip", ".venv/bin/python"}
        elif words[0] == "install":
            programs |= {f".venv/bin/{name}" for name in project["scripts"]}
            if words[-1] == ".[test]":
                assert any(
                    n.startswith("pytest>") for n in project["optional-dependencies"]["test"]
                )
                programs.add(".venv/bin/pytest")
    assert {".venv/bin/chequer", ".venv/bin/pytest"} <= {line.split()[0] for line in typed}


def test_the_gallery_renews_only_the_board_that_is_named(tmp_path, monkeypatch, most_unknowns):
    monkeypatch.setattr(tunable, "MOST_UNKNOWNS", most_unknowns)
    (pictures := tmp_path / "images/boards").mkdir(parents=True)
    (page := tmp_path / "gallery.md").write_text("| `hybrid_2x2.csv` | |\n| `nolen_3x3.csv` | |\n")
    run_script(ROOT / "examples/gallery.py", "hybrid_2x2", "--jobs=1", "--page", page)
    renewed, kept = page.read_text("utf-8").splitlines()
    figures = r"\d\d × \d\d mm \| 0\.[12]\d dB \| 0\.0\d dB, 0\.\d° \| met"
    assert re.fullmatch(rf"\| `hybrid_2x2.csv` \| {figures} \|", renewed)
    assert kept == "| `nolen_3x3.csv` | |"
    (picture,) = pictures.iterdir()
    with Image.open(picture) as opened:
        assert picture.name == "hybrid_2x2.png" and max(opened.size) <= 800


def test_a_broken_link_anchor_or_picture_fails_the_build_of_the_site(tmp_path):
    for needed in ("furo", "myst_parser"):
        pytest.importorskip(needed)
    (source := tmp_path / "docs").mkdir()
    (source / "other.md").write_text("# Other\n\n## The matrix Φ\n", "utf-8")
    (source / "unlisted.md").write_text("# Unlisted\n")
    (source / "index.md").write_text(
        "# Home\n\n```{toctree}\nother\n```\n\n[sound](other.md#the-matrix-φ) [a](no-page.md) "
        "[b](other.md#no-anchor) [c](#not-here) [d](no-file.json) ![e](no-picture.png)\n",
        "utf-8",
    )
    (flags,) = re.findall(r"sphinx-build (.*) docs ", (ROOT / ".ci/run").read_text("utf-8"))
    build = [sys.executable, "-m", "sphinx", *flags.split(), "-c", ROOT / "docs"]
    done = subprocess.run([*build, source, tmp_path / "site"], capture_output=True, text=True)
    faults = ("no-page", "no-anchor", "not-here", "no-file", "no-picture", "unlisted")
    assert done.returncode == 1
    assert [fault for fault in faults if fault not in done.stderr] == []
    assert done.stderr.count("WARNING") == len(faults)
