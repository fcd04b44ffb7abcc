from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.data.numbers import parse_number, shift_decimal_point
from reportgen.units import BASIS_POINTS, FLAG, NUMBER, PERCENT, TEXT, unit_named


def column(*cells):
    return "name,x\n" + "".join(f'row{row},"{cell}"\n' for row, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234.5", 1234.5),
        ("1 234.5", 1234.5),
        ("1'234.5", 1234.5),
        ("12,34,567", 1234567),
        ("1.234,5", 1234.5),
        ("(0.25)", -0.25),
        ("−0.25", -0.25),
        ("0.25-", -0.25),
        ("-$1,419.85", -1419.85),
        ("$(12.5)", -12.5),
        ("12,5 €", 12.5),
        ("103.42M", 103_420_000),
        ("1.5E-3", 0.0015),
        (".5", 0.5),
        ("１２.５", 12.5),
        ("8.5x", 8.5),
    ],
)
def test_spellings_of_a_number(read, cell, value):
    assert read.table(column(cell)).column("x").items() == [value]


@pytest.mark.parametrize("cell", ["1.2.3", "1,23,4", "--1", "1e999", "inf", "1_000", "0x10", "12²", "5 m", "1-2"])
def test_near_misses_are_not_numbers(cell):
    assert parse_number(cell, ".") is None


@pytest.mark.parametrize("cell", ["", ".", "..", ":", "--", "–", "null", "NaN", "n.a.", "#N/A N/A", "NM", "ND"])
def test_spellings_of_a_missing_value(read, cell):
    assert read.table(column("1.5", cell)).column("x").items() == [1.5, None]
    assert not read.warnings


def test_a_comma_with_no_other_clue_needs_the_option(read):
    text = column("1,234", "2,500")
    assert "decimal: comma" in read.refusal(text)
    assert read.table(text, decimal="point").column("x").items() == [1234, 2500]
    assert read.table(text, decimal="comma").column("x").items() == [1.234, 2.5]


def test_another_column_settles_the_decimal_mark(read):
    assert read.table("name;x;y\na;1.234;0,5\n").column("x").items() == [1234]
    assert read.table('name,x,y\na,"1,234",0.5\n').column("x").items() == [1234]


def test_an_unreadable_cell_is_reported_with_its_row(read):
    assert 'data.csv:3: x is "about 2"' in read.refusal(column("1.5", "about 2", "3"))
    assert "with a decimal point" in read.refusal(column("1.5", "2,5", "3.5"))
    assert read.table(column("1.5", "tbc", "3"), missing="TBC").column("x").items() == [1.5, None, 3]


def test_a_slip_in_a_column_that_is_not_asked_for_only_warns(read):
    table = read.table("name,x,y\na,1,1\nb,2,oops\nc,3,3\n", column="x")
    assert table.columns["y"].unit == TEXT
    assert "data.csv:3" in read.warnings


@pytest.mark.parametrize(("cell", "words"), [("#DIV/0!", "#DIV/0!"), ("-99.99", "missing: -99.99")])
def test_errors_and_codes_are_missing_with_a_warning(read, cell, words):
    assert read.table(column("1.5", cell)).column("x").items() == [1.5, None]
    assert words in read.warnings


def test_a_code_is_a_value_among_its_like_or_on_request(read):
    assert read.table(column("-999", "-1200")).column("x").items() == [-999, -1200]
    assert read.table(column("-999", "5"), missing=[]).column("x").items() == [-999, 5]


def test_the_missing_option_matches_by_value(read):
    assert read.table(column("0.0", "2", "0"), missing="0").column("x").items() == [None, 2, None]


@pytest.mark.parametrize(
    ("cells", "unit", "expected", "held_in", "decimals"),
    [
        (["4.48%", "(0.25%)", "0"], None, [0.0448, -0.0025, 0], PERCENT, 2),
        (["4.48%"], "percent", [0.0448], PERCENT, 2),
        (["4.48%", "3.1"], "percent", [0.0448, 0.031], PERCENT, 2),
        (["4.48%", "125bp"], None, [0.0448, 0.0125], PERCENT, 2),
        (["4.480"], "percent", [0.0448], PERCENT, 3),
        (["0.0448"], "fraction", [0.0448], PERCENT, 2),
        (["125"], "bp", [0.0125], BASIS_POINTS, 0),
        (["12.5"], "£m", [12.5], unit_named("£m"), 1),
        (["£12.5m"], None, [12.5], unit_named("£m"), 1),
        (["24.11326026916504", "3"], None, [24.11326026916504, 3], NUMBER, None),
    ],
)
def test_units_and_decimals(read, cells, unit, expected, held_in, decimals):
    x = read.table(column(*cells), unit=unit).column("x")
    assert (x.items(), x.unit, x.decimals) == (expected, held_in, decimals)


def test_a_unit_applies_to_the_column_named(read):
    table = read.table("year,a,b\n2020,4.5,2\n2021,5,3\n", column="A", unit="percent")
    assert table.records()[0] == {"year": 2020, "a": 0.045, "b": 2}
    assert table.value_column == "a"


def test_units_that_the_numbers_contradict(read):
    assert "unit: percent" in read.refusal(column("4.48", "4.5"), unit="fraction")
    assert "mixes units" in read.refusal(column("4.48%", "0.045"))
    assert "mixes units" in read.refusal(column("$5.5", "£4.5"))
    assert "cells are in %" in read.refusal(column("4.48%"), units={"x": "£m"})
    assert "Did you mean x?" in read.refusal(column("1"), units={"xx": "bp"})
    read.table(column("0.0448", "0.045"), unit="percent")
    assert "unit: fraction" in read.warnings


def test_labels_that_look_like_numbers_stay_text(read):
    table = read.table("country,tenor,code,listed,ticker\nNO,3M,007,yes,NA\nSE,6M,120,No,T100\n")
    assert table.records()[0] == {"country": "NO", "tenor": "3M", "code": "007", "listed": True, "ticker": "NA"}
    assert table.columns["listed"].unit == FLAG


@given(st.integers(-(10**9), 10**9), st.integers(4, 8))
def test_a_percentage_is_exactly_the_fraction_as_typed(digits, decimals):
    written = Decimal(digits).scaleb(-decimals)
    assert shift_decimal_point(np.array([float(written)]), 2, decimals)[0] == float(written.scaleb(-2))


def test_a_column_with_few_numbers_is_text_with_a_warning(read):
    assert read.table(column("low", "high", "2")).column("x").items() == ["low", "high", "2"]
    assert "read as text" in read.warnings
