"""A program written against a release keeps working: all that it offered is still there."""

import subprocess
import sys
from importlib import import_module

import pytest

import chequer

from .surface import KEYWORD, UNSTATED, description, key_kinds, members, spec_keys, takes
from .user import FROZEN, INPUTS, attempt, read_json, run

RELEASED = read_json(FROZEN / "surface.json")
EITHER = "POSITIONAL_OR_KEYWORD"


def broken_calls(old, new):
    """Why a call that suited the `old` parameters might not suit the `new`.

    The keys of an old `**options` are tried in test_options.py.
    """
    for place, (name, stated) in enumerate(old.items()):
        kind, _, default = stated.partition(" = ")
        new_kind, _, new_default = new.get(name, "").partition(" = ")
        if kind == "VAR_KEYWORD":
            continue
        if new_kind != kind and (kind, new_kind) != (KEYWORD, EITHER):
            yield f"{name} was {kind} and is {new_kind or 'gone'}"
        elif kind != KEYWORD and list(new).index(name) != place:
            yield f"{name} has moved"
        elif default and not new_default:
            yield f"{name} has lost its default"
        elif default and UNSTATED not in (default, new_default) and default != new_default:
            yield f"the default of {name} was {default} and is {new_default}"
    for name, stated in new.items():
        if name not in old and " = " not in stated and not stated.startswith("VAR_"):
            yield f"{name} is new and required"


def broken_members(old, new):
    for name, call in old.items():
        if name not in new:
            yield f"{name} is gone"
        elif (call is None) != (new[name] is None):
            yield f"{name} has changed between a method and an attribute"
        elif call is not None:
            yield from (f"{name}: {fault}" for fault in broken_calls(call, new[name]))


def broken_uses(old, new):
    if "parameters" in old and "parameters" not in new:
        yield "it can no longer be called"
    elif "parameters" in old:
        yield from broken_calls(old["parameters"], new["parameters"])
    yield from broken_members(old.get("members", {}), new.get("members", {}))
    yield from (f"it is no {base}" for base in old.get("bases", ()) if base not in new["bases"])


@pytest.mark.parametrize("path", RELEASED["modules"])
def test_a_module_offers_what_it_did(path):
    module, faults = import_module(path), []
    for name, old in RELEASED["modules"][path].items():
        new = description(getattr(module, name))
        faults += [f"{name}: {fault}" for fault in broken_uses(old, new)]
        if name not in getattr(module, "__all__", [name]):
            faults.append(f"{name} has left __all__")
    assert faults == []


def test_no_module_hides_a_function_of_the_package():
    """Importing a submodule binds its name in the package, in place of any function's."""
    for path in RELEASED["modules"]:
        import_module(path)
    names = set(RELEASED["modules"]["chequer"]) - {"__version__"}
    assert [name for name in names if not callable(getattr(chequer, name))] == []


@pytest.mark.parametrize("path", RELEASED["objects"])
def test_a_result_has_the_attributes_that_it_had(path, results):
    found, old = results.at(path), RELEASED["objects"][path]
    assert list(broken_members(old, members(type(found), found))) == []
    for name in old:
        getattr(found, name)
    if "." not in path:
        assert isinstance(found, getattr(chequer, path))


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_a_command_takes_the_flags_that_it_took(command):
    flags = RELEASED["flags"][command]
    assert [flag for flag, count in flags.items() if not takes(command, flag, count)] == []
    assert [
        flag for flag, count in flags.items() if count and takes(command, flag, count - 1)
    ] == []


def test_init_and_plugin_take_their_arguments(tmp_path):
    """Those of the other commands are given in the tests of their summaries and folders."""
    run("init")
    run("init", "named.toml")
    assert (tmp_path / "spec.toml").is_file() and (tmp_path / "named.toml").is_file()
    for program in ("kicad", "klayout"):
        run("plugin", "install", program, "--folder", program)
        assert list((tmp_path / program).rglob("*.py"))
        run("plugin", "uninstall", program, "--folder", program)
        assert not list((tmp_path / program).rglob("*.py"))


def test_the_exit_codes_keep_their_meaning():
    assert attempt("network", "missing.csv", "-o", "out")[0] == 2
    assert attempt("network", INPUTS / "butler.csv", "--max-rows", "1", "-o", "out")[0] == 1


def test_the_schema_is_written_by_the_documented_command(tmp_path):
    subprocess.run([sys.executable, "-m", "chequer.spec.schema"], check=True)
    assert "properties" in read_json(tmp_path / "spec.schema.json")


def test_a_spec_takes_the_keys_that_it_took():
    present = spec_keys()
    lost = {
        key: set(facts.split(", ")) - set(present[key].split(", ")) if key in present else "gone"
        for key, facts in RELEASED["spec"].items()
    }
    assert {key: facts for key, facts in lost.items() if facts} == {}
    tables = {key.rpartition(".")[0] for key in RELEASED["spec"]}
    new = [key for key in present if key not in RELEASED["spec"] and not key.endswith("[]")]
    in_old_tables = [key for key in new if key.rpartition(".")[0] in tables]
    assert [key for key in in_old_tables if "optional" not in present[key]] == []


@pytest.mark.parametrize("name", RELEASED["summaries"])
def test_a_summary_has_the_keys_that_it_had(name, results):
    present, old = key_kinds(results.summary(name)), RELEASED["summaries"][name]
    assert [key for key in old if key not in present] == []
    changed = [key for key in old if old[key] != present[key]]
    assert [key for key in changed if "null" not in (old[key], present[key])] == []
