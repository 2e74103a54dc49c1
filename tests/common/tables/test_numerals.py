import pytest
from hypothesis import given
from hypothesis import strategies as st

from shipfront.common.tables.numerals import NotANumberError, decimal_mark, parse_numbers, significant_digits


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_every_float_is_read_back_to_its_last_bit(numbers):
    assert parse_numbers([repr(number) for number in numbers], ".").tolist() == numbers
    assert parse_numbers([f"{number:.20E}".replace(".", ",") for number in numbers], ",").tolist() == numbers


@pytest.mark.parametrize(
    ("cell", "mark", "number"),
    [
        ("1,234,567.5", ".", 1234567.5),
        ("1.234.567", ",", 1234567),
        ("1 234,5", ",", 1234.5),
        ("1'234.5", ".", 1234.5),
        ("$1,234.50", ".", 1234.5),
        ("0.125D+03", ".", 125),
        ("-.5d-1", ".", -0.05),
        ("0,125", ",", 0.125),
        ("1234.567", ".", 1234.567),
        ("11,5 %", ",", 0.115),
        ("\u22122.5", ".", -2.5),
    ],
)
def test_a_cell_shows_its_decimal_mark(cell, mark, number):
    assert decimal_mark(["7", "1,178", "1.178", cell]) == mark
    assert parse_numbers([cell], mark, percent=True).tolist() == [number]


@pytest.mark.parametrize(
    "cell", ["", "nan", "inf", "1e999", "12,34", "1,2345", "1 2", "1.2.3", "11%", "5 h", "1d12", "1\n2", "1²"]
)
def test_what_is_no_number_is_refused_with_its_place(cell):
    with pytest.raises(NotANumberError) as refusal:
        parse_numbers(["1", "1,000", cell, "2"], ".")
    assert refusal.value.index == 2


def test_trailing_zeros_are_significant_and_leading_ones_are_not():
    assert [significant_digits(cell) for cell in ["0.0110", "11%", "1,10E-01", "0"]] == [3, 2, 3, 0]
