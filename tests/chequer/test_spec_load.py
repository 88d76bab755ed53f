import contextlib
from typing import Literal

import pytest
from hypothesis import given, settings, strategies as st
from pydantic import Field

from chequer.errors import InputError
from chequer.spec.load import load, validated
from chequer.spec.section import Copper, Frequency, Length, Section, Size, SpecPath


class Null(Section):
    u: float


class Board(Section):
    height: Length | None = None
    copper: Copper = 35e-6
    max_size: tuple[Size, Size] | None = None
    mask: Literal["bare", "all_over"] = "bare"
    layers: int = Field(2, ge=1)
    pitch: float | tuple[float, float] = 1.0


class Spec(Section):
    frequency: Frequency
    phi: SpecPath | None = None
    board: Board = Board()
    nulls: tuple[Null, ...] = ()


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("spec") / "spec.toml"

    def read(text, encoding="utf-8"):
        path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
        return load(path, Spec)

    read.folder = path.parent
    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_spec_as_people_type_it(read, encoding):
    text = 'Frequency = "3,0 ghz"\n[BOARD]\nHeight = "32 MIL"\ncopper = "18 µm"\n'
    spec = read(text + 'Max-Size = [0.3, "20 cm"]\nmask = "All over"', encoding)
    board = Board(height=812.8e-6, copper=18e-6, max_size=(0.3, 0.2), mask="all_over")
    assert spec == Spec(frequency=3e9, board=board)


@pytest.mark.parametrize(
    "typed", [r'"data\table\new.csv"', r'"data\\table\\new.csv"', r"'data\table\new.csv'"]
)
def test_windows_paths_are_relative_to_the_spec(read, typed):
    assert read(f"frequency = 3e9\nphi = {typed}").phi == read.folder / "data/table/new.csv"


def test_all_problems_are_told_at_once_with_their_lines(read):
    with pytest.raises(InputError) as caught:
        read(
            'height = "1 mm"\n[board]\nHieght = 1\nheight = 0.8\nmask = "green"\nlayers = 0\n'
            'pitch = "wide"\n[[nulls]]\nu = 0\n[[nulls]]\nu = nan'
        )
    expected = [
        "8 problems",
        "frequency is missing",
        "line 1: unknown key height. It belongs under [board]",
        "line 3: unknown key board.hieght. Did you mean 'height'?",
        "line 4: board.height: The height 0.8 has no unit",
        "line 5: board.mask must be 'bare' or 'all_over', not 'green'",
        "line 6: board.layers must be at least 1, not 0",
        "line 7: board.pitch must be a number or be a list",
        "line 11: nulls[2].u must be a finite number",
    ]
    for part, line in zip(expected, str(caught.value).split("\n"), strict=True):
        assert part in line


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("frequency = 3 GHz\nphi = a.csv", '(?s)line 1.*"3 GHz".*line 2.*phi = "a.csv"'),
        ("frequency = “3 GHz”", "typographic quotes"),
        ("frequency = 3e9\nfrequency = 2e9", "line 2: frequency is given twice"),
        ("frequency = 3e9\nFREQUENCY = 2e9", "given twice"),
        ("[board]\npitch = 0,5", "line 2: .*decimal point"),
        ("[board]\npitch = [1,", "Close every bracket"),
        ("frequency = 3e9\nboard = 3", "line 2: board must be a table"),
        ("frequency = 3e9\n[board]\nlayers = true", "line 3: .*number"),
    ],
)
def test_slips_get_their_remedy(read, text, told):
    with pytest.raises(InputError, match=told):
        read(text)


def test_a_mapping_is_checked_alike():
    with pytest.raises(InputError, match=r"options: frequency: .*'3 GHz'"):
        validated({"frequency": 3}, Spec, "options")


@settings(max_examples=200)
@given(st.lists(st.sampled_from([*'[]{}=",.\\\n1 ', "frequency", "board", "phi", "nulls", "3e9"])))
def test_garbage_is_refused_or_a_spec(read, pieces):
    with contextlib.suppress(InputError):
        assert read("".join(pieces)).frequency >= 1e8
