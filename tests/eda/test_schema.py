import json
import re
import tomllib
from pathlib import Path

import jsonschema
import pytest

from chequer import InputError
from chequer.cli.init import TEMPLATE
from chequer.spec.document import Spec, read_spec
from chequer.spec.load import validated
from chequer.spec.saving import saved_spec
from chequer.spec.schema import spec_schema
from chequer.stages.request import merged

ROOT = Path(__file__).parents[2]
SPECS = sorted((ROOT / "examples").glob("*.toml"))


@pytest.fixture(scope="module")
def editor():
    jsonschema.Draft7Validator.check_schema(spec_schema())
    return jsonschema.Draft7Validator(spec_schema())


def test_the_published_schema_is_current():
    published = json.loads((ROOT / "docs/spec.schema.json").read_text("utf-8"))
    assert published == spec_schema(), "run: python -m chequer.spec.schema docs/spec.schema.json"


@pytest.mark.parametrize("path", SPECS, ids=lambda path: path.stem)
def test_an_example_keeps_to_it_and_is_saved_without_loss(editor, path):
    editor.validate(tomllib.loads(path.read_text("utf-8")))
    spec = read_spec(path)
    saved = json.loads(json.dumps(saved_spec(spec, merged(spec, {}), "n", True, path.parent)))
    editor.validate(saved)
    again = validated(saved, Spec, folder=path.parent)
    assert again.network.mix_ports and again.name == "n"
    for key in Spec.model_fields.keys() - {"name", "network", "phi", "jobs"}:
        assert getattr(again, key) == getattr(spec, key)


def test_so_does_the_template_with_every_key_switched_on(editor):
    editor.validate(tomllib.loads(re.sub(r"(?m)^#(?=[a-z\[])", "", TEMPLATE)))


@pytest.mark.parametrize(
    "keys",
    [
        {"frequncy": "3 GHz"},
        {"seed": -1},
        {"board": {"height": [1]}},
        {"board": {"max_size": ["1 m"]}},
        {"network": {"ratio_db": ["a", "b"]}},
        {"array": {"elements": 4, "spacing": 0.5, "element": "horn"}},
        {"synthesis": {"method": "sll", "subarrays": 2, "optimiser": "cbgc"}},
    ],
)
def test_it_marks_what_chequer_refuses(editor, keys):
    assert editor.is_valid({"phi": "phi.csv"})
    assert not editor.is_valid({"phi": "phi.csv"} | keys)
    with pytest.raises(InputError):
        validated({"phi": "phi.csv"} | keys, Spec)
