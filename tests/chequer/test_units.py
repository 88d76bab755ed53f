import contextlib

import numpy as np
import pytest
from hypothesis import given, strategies as st
from quantiphy import Quantity

from chequer.errors import InputError
from chequer.units import parse_copper, parse_frequency, parse_length, parse_size


@pytest.mark.parametrize(
    "typed",
    ["2.45GHz", "2,45 GHz", "2450 mhz", " 2450MHZ ", "2.45\xa0ghz", "2.45e9", 2.45e9, 2450000000,
     np.float64(2.45e9), "2450000 kHz", "2.45 ㎓", "2.45G"],
)  # fmt: skip
def test_frequency_spellings(typed):
    assert parse_frequency(typed) == 2.45e9


@pytest.mark.parametrize(
    ("typed", "metres"),
    [("32 mil", 812.8e-6), ("0.813mm", 0.813e-3), ("0,813 MM", 0.813e-3), ("35 um", 35e-6),
     ("35 µm", 35e-6), ("35 μm", 35e-6), ('0.032"', 812.8e-6), ("1/16 in", 1.5875e-3),
     ("0.3 m", 0.3), (0.813e-3, 0.813e-3), (0, 0)],
)  # fmt: skip
def test_length_spellings(typed, metres):
    assert parse_length(typed) == metres


def test_copper_by_weight_or_thickness():
    assert parse_copper("1 oz") == parse_copper("35 um") == parse_copper(35e-6) == 35e-6
    assert parse_copper("1/2 OZ") == parse_copper("½ oz") == parse_copper("0,5oz") == 17.5e-6


def test_a_bare_number_is_metres_where_that_is_plausible():
    assert parse_size(0.3) == 0.3
    with pytest.raises(InputError, match=r"'0\.3 mm'"):
        parse_length(0.3)


@pytest.mark.parametrize(
    ("parse", "typed", "told"),
    [
        (parse_frequency, "3", "Did you mean '3 GHz'"),
        (parse_frequency, 2450, "Did you mean '2450 MHz'"),
        (parse_frequency, "3 THz", "100 MHz to 110 GHz"),
        (parse_frequency, "-3 GHz", "outside"),
        (parse_frequency, "1,234 GHz", "'1.234 GHz' or '1234 GHz'"),
        (parse_frequency, "3 mm", "unknown unit"),
        (parse_frequency, True, "Cannot read"),
        (parse_frequency, float("nan"), "Cannot read"),
        pytest.param(parse_frequency, -(10**400), "Cannot read", id="beyond a float"),
        (parse_length, "-1 mm", "negative"),
        (parse_length, "1 oz", "unknown unit"),
        (parse_size, 272, "'272 mm'"),
        (parse_copper, 1, "'1 oz'"),
        (parse_copper, "35", "'35 um'"),
        (parse_copper, "35 mm", "at most"),
    ],
)
def test_refusals_name_the_remedy(parse, typed, told):
    with pytest.raises(InputError, match=told):
        parse(typed)


@given(st.floats(1e8, 1.1e11))
def test_reads_what_quantiphy_writes(hertz):
    assert parse_frequency(Quantity(hertz, "Hz").render(prec=12)) == pytest.approx(hertz, rel=1e-11)


@given(st.text("0123456789.,e+-/ GgHhzm") | st.text() | st.floats() | st.integers())
def test_garbage_is_refused_or_in_range(typed):
    with contextlib.suppress(InputError):
        assert 1e8 <= parse_frequency(typed) <= 1.1e11
