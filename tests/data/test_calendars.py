import pytest

BODY = "2024-01-02,1,2024-01-02,5\n2024-01-03,2,2024-01-04,6\n,,2024-01-05,7\n"
JOINED = ["2024-01-02,1,5", "2024-01-03,2,", "2024-01-04,,6", "2024-01-05,,7"]


@pytest.mark.parametrize(
    "header", ["Date,a,Date,b", ",a,,b", "Date,a,Date.1,b", "date_uk,a,date_it,b", "Dates,a,Date,b", "a,,b,"]
)
def test_series_side_by_side_keep_their_own_dates(read, header):
    names, *rows = read.clean(f"{header}\n{BODY}").splitlines()
    assert (names.split(",")[1:], rows) == (["a", "b"], JOINED)
    assert not read.warnings


def test_years_side_by_side_keep_their_own_rows(read):
    text = "Year,cpi,,Year,rpi\n2020,1.0,,2021,4.1\n2021,2.5,,2022,11.6\n"
    assert read.clean(text) == "Year,cpi,rpi\n2020,1,\n2021,2.5,4.1\n2022,,11.6\n"


def test_a_date_that_is_a_fact_about_its_row_is_no_calendar(read):
    text = "Ex-date,dividend,Pay date,tax\n2024-01-02,1,2024-02-02,5\n2024-07-02,2,2024-08-02,6\n"
    assert read.clean(text) == text
    assert not read.warnings


def test_a_date_that_may_be_either_is_read_as_a_fact_with_a_warning(read):
    text = "Date,a,Review,b\n2024-01-02,1,2024-02-02,5\n2024-07-02,2,2024-08-02,6\n"
    assert read.clean(text) == text
    assert "column_range: A:B and C:D" in read.warnings
    read.table(text, units={"Review": "date"})
    assert not read.warnings


def test_calendars_of_different_frequencies_are_refused_with_their_ranges(read):
    assert "A:B and D:E" in read.refusal("Date,a,,Date,b\n2024-01-02,1,,2024-01,5\n2024-01-03,2,,2024-02,6\n")


def test_a_value_with_no_date_of_its_own_is_refused(read):
    assert "data.csv:3" in read.refusal("Date,a,Date,b\n2024-01-02,1,2024-01-03,5\n2024-01-03,2,,6\n")
