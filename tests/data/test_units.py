import datetime

import pytest

from reportgen.units import NUMBER, PERCENT

INPUTS = 'Input,Value\nRate,2.10%\nBeta,0.7\nBase,"£1,250m"\nPremium,-35bp\nStart,1 April 2027\nName,Acme\n'


def cells(table, name="Value"):
    return [table.column(name).take(row) for row in range(len(table))]


def test_each_input_of_a_list_has_its_own_unit(read):
    inputs = cells(read.table(INPUTS))
    assert [cell.item() for cell in inputs] == [0.021, 0.7, 1250, -0.0035, datetime.date(2027, 4, 1), "Acme"]
    assert [cell.unit.symbol for cell in inputs[:4]] == ["%", "", "£m", "bp"]
    assert inputs[0].decimals == 2
    assert not read.warnings


@pytest.mark.parametrize(("unit", "symbol"), [(None, ""), ("£m", "£m"), ("number", ""), ("fraction", "")])
def test_a_stated_unit_is_that_of_the_bare_inputs(read, unit, symbol):
    rate, base = cells(read.table("Input,Value\nRate,2%\nBase,1000\n", unit=unit))
    assert (rate.item(), rate.unit, base.item(), base.unit.symbol) == (0.02, PERCENT, 1000, symbol)


def test_an_input_can_be_given_a_unit_by_its_name(read):
    _, beta, base = cells(read.table("Input,Value\nRate,2%\nBeta,0.7\nBase,1000\n", units={"base": "£m"}))
    assert (beta.unit, base.unit.symbol) == (NUMBER, "£m")


def test_a_column_of_units_is_applied_when_asked(read):
    text = "Input,Value,Unit\nRate,2.5,%\nBase,1000,£m\n"
    assert read.table(text).column("Value").items() == [2.5, 1000]
    assert '{"Value": mixed}' in read.warnings
    assert [cell.item() for cell in cells(read.table(text, units={"Value": "mixed"}))] == [0.025, 1000]


def test_mixed_units_are_refused_where_the_rows_are_of_one_kind(read):
    assert "mixes units" in read.refusal("name,gearing\nAcme,60%\nBolt,0.55\n")


@pytest.mark.parametrize("header", ["Year,Capex (£m),Opex (£000)", "Year,Capex,Opex £'000", "Year,Capex,Opex\n,£m,£k"])
def test_a_unit_in_a_heading_prevails_over_the_tables(read, header):
    table = read.table(f"{header}\n2027,100,50000\n", unit="£m")
    assert [column.unit.symbol for column in table.columns.values()][1:] == ["£m", "£k"]
    assert "is in £k" in read.warnings


@pytest.mark.parametrize(
    ("heading", "unit"),
    [("Customers (000)", "number"), ("Spread (bp)", "percent"), ("Debt ($m)", "£m"), ("x (%)", "£m")],
)
def test_a_columns_unit_that_its_heading_contradicts_is_a_warning(read, heading, unit):
    read.table(f"Year,{heading}\n2027,12\n", units={heading: unit})
    assert "but the file says" in read.warnings


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Capex (£ million; 2023/24 prices)", "£m"),
        ("Capex (GBP mn)", "£m"),
        ("Capex (millions)", "£m"),
        ("Debt (US$bn)", "$bn"),
        ("Yield (% pa)", "percent"),
        ("Yield (10y)", "percent"),
        ("Length (m)", "metres"),
        ("Capex (£m)", "number"),
    ],
)
def test_a_heading_that_agrees_earns_no_warning(read, heading, unit):
    read.table(f"Year,{heading}\n2027,12\n", unit=unit)
    assert not read.warnings


def test_a_stray_byte_does_not_garble_the_rest_of_a_file(read):
    table = read.table("name,cost\nÅsa,£5m\n".encode() + b"Caf\xe9,\xc2\xa36m\n")
    assert (table.keys.items(), table.column("cost").unit.symbol) == (["Åsa", "Café"], "£m")
    assert "data.csv:3" in read.warnings


@pytest.mark.parametrize("text", ["£000,2022,2023,2024\nOpex,1,2,3\n", "Costs (£000)\n\nYear,Opex\n2022,1\n"])
def test_a_unit_in_the_corner_or_the_title_prevails_too(read, text):
    assert read.table(text, unit="£m").column("opex").unit.symbol == "£k"
    assert "is in £k" in read.warnings
