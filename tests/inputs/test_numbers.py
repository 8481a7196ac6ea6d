"""Each text is made from the number that it must give back."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.numbers import Cell, parse_number

STYLES = [
    (".", ""),
    (".", ","),
    (".", " "),
    (".", "'"),
    (",", ""),
    (",", "."),
    (",", "\u00a0"),
    (",", "\u202f"),
]


def spelt(number, decimals, mark, separator):
    return f"{number:,.{decimals}f}".translate({ord(","): separator, ord("."): mark})


@given(st.floats(-1e12, 1e12), st.integers(0, 6), st.sampled_from(STYLES))
def test_any_style_reads_back_when_the_mark_is_known(number, decimals, style):
    assert parse_number(Cell(spelt(number, decimals, *style), style[0])) == float(f"{number:.{decimals}f}")


@given(st.floats(-1e5, 1e5), st.integers(0, 4), st.sampled_from(STYLES))
def test_an_unknown_mark_gives_the_number_or_a_refusal_never_another_number(number, decimals, style):
    try:
        read = parse_number(Cell(spelt(number, decimals, *style)))
    except InputError as error:
        assert "ambiguous" in str(error)
    else:
        assert read == float(f"{number:.{decimals}f}")


@given(st.text("0123456789.,-+eE% '", max_size=12) | st.text(max_size=8))
def test_any_text_gives_a_finite_number_or_a_refusal(text):
    try:
        number = parse_number(Cell(text))
    except InputError as error:
        assert str(error)
    else:
        assert abs(number) < float("inf")


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("27%", 0.27),
        ("2,7 %", 0.027),
        ("0,125", 0.125),
        ("1,5E+03", 1500),
        ("12,34,567", 1234567),
        ("\u22125", -5),
        ("\u0e51\u0e52.\u0e55", 12.5),
        (".5", 0.5),
    ],
)
def test_spellings(text, number):
    assert parse_number(Cell(text)) == number


@pytest.mark.parametrize(
    "value", ["1,234", "1,2,3", "12 t", "1 2", "nan", "1e999", "10\u00b2", "", True, float("nan"), [1]]
)
def test_what_is_not_one_plain_number_is_refused(value):
    with pytest.raises(InputError):
        parse_number(value)
