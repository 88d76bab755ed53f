"""The rules of docs/contributing.md that import-linter and ruff do not hold."""

import ast
import inspect
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from chequer.spec.methods.direction_finding import DirectionFindingSection
from chequer.spec.options import BuildOptions, DirectionOptions, ToleranceOptions
from chequer.spec.settings import OPTIONS
from chequer.spec.tolerance import ToleranceSection

ROOT = Path(__file__).parent.parent
STAGES = ("synth", "network", "layout", "em_export")


@pytest.fixture(scope="module")
def modules():
    paths = [path for folder in ("chequer", *STAGES) for path in (ROOT / folder).rglob("*.py")]
    names = (".".join(path.relative_to(ROOT).with_suffix("").parts) for path in paths)
    return {
        "chequer." * name.startswith(STAGES) + name.removesuffix(".__init__"): ast.parse(
            path.read_text("utf-8")
        )
        for name, path in zip(names, paths, strict=True)
    }


def imported(tree, modules):
    """Wherever the import stands: in a function, or under TYPE_CHECKING."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in modules else node.module for name in inner)


def test_no_files_import_each_other_in_a_cycle(modules):
    graph = {name: set(imported(tree, modules)) & set(modules) for name, tree in modules.items()}
    assert "chequer.layout.plan" in graph["chequer.stages.planning"]
    assert len(list(TopologicalSorter(graph).static_order())) == len(modules)


def test_few_modules_lie_loose():
    texts = (path.read_text("utf-8") for path in (ROOT / "chequer").glob("*.py"))
    assert sum(not text.startswith('"""Keeps an import') for text in texts) <= 10


def test_a_class_name_means_one_thing(modules):
    homes = defaultdict(list)
    for name, tree in modules.items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(name)
    assert {name: found for name, found in homes.items() if len(found) > 1} == {}


@pytest.mark.parametrize(
    ("typed", "keys"),
    [
        (BuildOptions, OPTIONS),
        (ToleranceOptions, ToleranceSection.model_fields),
        (DirectionOptions, DirectionFindingSection.model_fields),
    ],
)
def test_the_typed_options_are_the_keys_of_the_spec(typed, keys):
    assert set(typed.__annotations__) == set(keys)


def test_mypy_takes_a_good_script_and_rejects_a_misspelt_option(tmp_path, monkeypatch):
    api = pytest.importorskip("mypy.api")
    script = """
        import chequer
        design = chequer.build([[1, 1j]], frequency="3 GHz", ratio_db=(-3, 3))
        chequer.build("phi.csv", frequncy=3e9)
        chequer.tolerance("out", trails=10)
        chequer.build(chequer.load("out"), max_rows="many")
        design.wieghts
    """
    (path := tmp_path / "script.py").write_text(inspect.cleandoc(script))
    monkeypatch.chdir(ROOT)  # where mypy's own run has left its cache
    told = api.run([str(path)])[0]
    faulty = {line.split(": error")[0].rpartition(":")[2] for line in told.splitlines()[:-1]}
    assert {line for line in faulty if line.isdigit()} == {"3", "4", "5", "6"}
