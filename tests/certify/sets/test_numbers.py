import math
import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from certify.errors import ProblemError
from certify.sets.numbers import (
    decimal_grain,
    parse_bound,
    parse_number,
    round_down,
    round_up,
    spell,
)

CONTRACT = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?|-?[0-9]+/[1-9][0-9]*")
DECIMALS = st.builds(lambda m, e: m * Fraction(10) ** e, st.integers(), st.integers(-300, 300))


@given(st.fractions() | DECIMALS)
def test_a_spelling_is_exact_and_keeps_to_the_format(value):
    assert CONTRACT.fullmatch(spell(value))
    assert parse_number(spell(value)) == value


@pytest.mark.parametrize(
    "text", ["0", "-0.125", "1200", "1/3", "1.5e-20", "1.0e30", "-12.05", "0.001", "inf", "-inf"]
)
def test_usual_spellings_are_kept(text):
    assert spell(parse_bound(text)) == text


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "1/0", "1_0", " 1", "1\n", "٣", "0x1", "1e1001", "1" * 1001, "1.5/2"]
)
def test_what_is_no_number(text):
    with pytest.raises(ProblemError):
        parse_number(text)


def test_no_finite_float_is_spelled():
    assert spell(-math.inf) == "-inf"
    with pytest.raises(KeyError):
        spell(0.1)


@given(st.fractions(), DECIMALS.filter(bool).map(abs))
def test_rounding_goes_the_stated_way(value, size):
    grain = decimal_grain(size)
    assert size / 11 < grain < size * Fraction(101, 100)
    low, high = round_down(value, grain), round_up(value, grain)
    assert value - grain < low <= value <= high < value + grain
    assert low % grain == high % grain == 0


@given(st.from_regex(r"[-+]?[0-9]{1,20}\.?[0-9]{0,20}", fullmatch=True))
def test_a_plain_decimal_is_read_as_python_reads_it(text):
    assert parse_number(text) == Fraction(text)
