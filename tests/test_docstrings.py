"""The examples in the API reference run, each beside a built 1 × 2 divider named `out`."""

import doctest
import inspect
import re
import shutil
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import chequer

REFERENCE = (Path(__file__).parent.parent / "docs/api.md").read_text("utf-8")
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in map(import_module, re.findall(r"\.\. module:: (\S+)", REFERENCE))
    for name in module.__all__
    if not name.startswith("_")
}
EXAMPLES = [
    test
    for name, item in PUBLIC.items()
    for test in doctest.DocTestFinder().find(item, name, globs={"chequer": chequer, "np": np})
    if test.examples
]


@pytest.fixture(scope="module")
def divider(tmp_path_factory):
    folder = tmp_path_factory.mktemp("divider")
    chequer.build([[1, 1]], frequency="3 GHz", jobs=1).write(folder)
    return folder


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_the_example_gives_what_it_shows(example, request, tmp_path, monkeypatch):
    if '"out"' in example.docstring:
        shutil.copytree(request.getfixturevalue("divider"), tmp_path / "out")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # starting workers takes longer than these jobs
    told = []
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example, out=told.append)
    assert not result.failed, "".join(told)


def test_the_reference_has_every_public_name():
    listed = re.findall(r"\.\. auto(?:function|class|exception):: (\w+)", REFERENCE)
    assert sorted(listed) == sorted(name.rpartition(".")[2] for name in PUBLIC)


def test_every_function_of_the_package_is_in_an_example():
    code = "".join(line.source for test in EXAMPLES for line in test.examples)
    functions = [name for name in chequer.__all__ if inspect.isfunction(getattr(chequer, name))]
    assert "build" in functions
    assert [name for name in functions if f"chequer.{name}(" not in code] == []


def test_every_public_method_and_property_is_explained():
    unexplained = [
        f"{name}.{key}"
        for name, item in PUBLIC.items()
        if inspect.isclass(item)
        for key, member in vars(item).items()
        if not key.startswith("_") and hasattr(member, "__get__") and not member.__doc__
    ]
    assert unexplained == []
