"""Every example in the README and the docs is run, page by page, beside a copy of examples/.

Python blocks and `chequer` commands run in order. A command that needs a solver or a cluster only
has its options checked. TOML blocks must keep to the spec's schema, and one whose first line is
`# name.toml` is saved under that name. Links must lead somewhere.
"""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import jsonschema
import pytest
import typer

from chequer.cli import app, main
from chequer.spec.schema import spec_schema

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^( *)```(\w*)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
NEEDS_MORE = {"simulate", "--tune", "--full-wave", "--scheduler", "--tiles"}

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def without_required(schema):
    """A block may show only some keys of a table."""
    if not isinstance(schema, dict):
        return schema
    return {key: without_required(item) for key, item in schema.items() if key != "required"}


def run_shell(code):
    for line in code.replace("\\\n", " ").splitlines():
        words = shlex.split(line, comments=True)
        for word in words:
            if re.fullmatch(r"(benchmarks|examples|tests)/[\w./]+", word):
                assert (ROOT / word).exists(), line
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
            run_shell(code)
        elif language == "toml":
            jsonschema.validate(tomllib.loads(code), without_required(spec_schema()))
            if named := re.match(r"# ([\w-]+\.toml)\n", code):
                Path(named[1]).write_text(code, "utf-8")
        else:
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
