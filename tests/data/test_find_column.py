"""A name means the same column in a data entry's options as it does in a formula."""

import pytest

from reportgen.data.table import find_column


@pytest.mark.parametrize(
    ("name", "headings", "heading"),
    [
        ("adj_close", ["Close", "Adj Close"], "Adj Close"),
        ("close", ["Close", "close"], "close"),
        ("CLOSE", ["Close", "close"], None),
        ("capex", ["Capex (£m)", "Opex [£m]"], "Capex (£m)"),
        ("opex", ["Capex (£m)", "Opex [£m]"], "Opex [£m]"),
        ("capex", ["Capex (£m)", "Capex"], "Capex"),
        ("capex", ["Capex (real)", "Capex (nominal)"], None),
    ],
)
def test_the_closest_match_wins_if_it_is_the_only_one(name, headings, heading):
    assert find_column(name, headings) == heading


def test_options_pass_over_a_unit_in_brackets(read):
    text = "Code (LSE),Name (short),Yield (%),Size (£m)\n1,Acme,4.5,10\n2,Bolt,5,20\n"
    table = read.table(text, key="name", column="yield", unit="percent", units={"code": "text"})
    assert (table.key, table.value_column) == (table.find("name"), table.find("yield")) == ("Name (short)", "Yield (%)")
    assert table.only_column().items() == [0.045, 0.05]
    assert table.column("code").items() == ["1", "2"]


def test_a_pivot_passes_over_a_unit_in_brackets(read):
    text = "Year (end),Tenor (years),Yield (%),Count\n2023,5,3.5,7\n2023,10,3.7,8\n"
    clean = read.clean(text, pivot="tenor", pivot_values="yield", units={"year": "text"})
    assert clean == "Year (end),5,10\n2023,3.5,3.7\n"
    assert read.table(text, pivot="tenor", pivot_values="yield", units={"year": "text"}).keys.items() == ["2023"]


@pytest.mark.parametrize("options", [{"column": "yield", "unit": "percent"}, {"units": {"yield": "percent"}}])
def test_a_pivoted_series_is_not_mistaken_for_a_heading_with_brackets(read, options):
    text = "date,Yield (or spread),value\n2024-01-02,Yield,4.5\n2024-01-02,Spread,1.5\n"
    assert read.table(text, pivot="Yield (or spread)", **options).column("Yield").items() == [0.045]
