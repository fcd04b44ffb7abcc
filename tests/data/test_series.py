import pytest

from reportgen.data.series import as_series
from reportgen.faults import InputError


def test_years_become_dates_and_missing_values_go(read):
    series = as_series(read.table("year,x\n2021,2%\n2020,1%\n2022,\n").only_column(), "returns")
    assert series.dates.astype(str).tolist() == ["2020-01-01", "2021-01-01"]
    assert (series.values.tolist(), series.period, series.unit.symbol) == ([0.01, 0.02], "year", "%")


@pytest.mark.parametrize(
    ("text", "words"),
    [("name,x\na,1\n", "has no dates"), ("date,name,x\n2024-01-02,a,1\n2024-01-02,b,2\n", "pivot:")],
)
def test_what_is_not_one_dated_series_is_refused(read, text, words):
    with pytest.raises(InputError, match=words):
        as_series(read.table(text).column("x"), "x")
