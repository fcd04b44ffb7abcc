import datetime

import numpy as np
import pytest

from reportgen.data.iso_dates import days_from_digits
from reportgen.units import NUMBER, TEXT, YEAR


def series(*dates, heading="Date"):
    return f"{heading},x\n" + "".join(f'"{date}",{row}.5\n' for row, date in enumerate(dates))


def keys(read, *dates, **options):
    return [line.split(",")[0] for line in read.clean(series(*dates), **options).splitlines()[1:]]


@pytest.mark.parametrize(
    ("iso", "spellings"),
    [
        ("2024-03-28", ["2024/3/28", "28/03/2024", "3/28/24", "28.03.2024", "28-Mar-24", "Mar 28, 2024", "20240328"]),
        ("2024-03-28", ["Thursday, 28th March 2024", "28. März 2024", "28MAR2024", "45379", "2024年3月28日"]),
        ("2024-03-28", ["2024-03-28 23:30:00-05:00", "2024-03-28T00:00:00Z", "3/28/2024 4:00:00 PM"]),
        ("2024-03-04", ["04.03.2024", "2024-W10"]),
        (
            "2024-08",
            ["2024-08", "202408", "2024M08", "2024-M8", "2024 AUG", "août-24", "Aug-2024", "08/2024", "2024.08"],
        ),
        ("2024-Q3", ["2024Q3", "2024-Q3", "2024 Q3", "Q3 2024", "Q3-24", "3Q24", "2024-T3"]),
        ("2024-H2", ["2024H2", "2024-S2", "H2 2024", "2H24"]),
    ],
)
def test_spellings_of_a_date(read, iso, spellings):
    assert {spelling: keys(read, spelling) for spelling in spellings} == {spelling: [iso] for spelling in spellings}


def test_dates_that_read_both_ways_need_the_option(read):
    dates = ("03/04/2005", "04/04/2005")
    assert "dates: day-first" in read.refusal(series(*dates))
    assert keys(read, *dates, dates="day-first") == ["2005-04-03", "2005-04-04"]
    assert keys(read, *dates, dates="month-first") == ["2005-03-04", "2005-04-04"]
    assert keys(read, *dates, "13/04/2005")[0] == "2005-04-03"
    assert keys(read, "05/04/03", dates="year-first") == ["2005-04-03"]


@pytest.mark.parametrize("position", [0, 1, 3])
@pytest.mark.parametrize("slip", ["2024-02-30", "2024-O1-05", "2024-01-0"])
def test_a_bad_date_is_reported_wherever_it_is(read, slip, position):
    dates = ["2024-01-02", "2024-01-03", "2024-01-04"]
    dates.insert(position, slip)
    assert f'data.csv:{position + 2}: Date is "{slip}"' in read.refusal(series(*dates))


def test_a_row_with_no_date_is_reported(read):
    assert "data.csv:3:" in read.refusal(series("2024-01-02", "", "2024-01-04"))


def test_dates_in_both_orders_are_refused(read):
    assert "not a date" in read.refusal(series("13/01/2024", "01/14/2024", "15/01/2024"))


def test_two_digit_years_make_one_unbroken_span(read):
    assert keys(read, "Jan-55", "Jan-80", "Jan-05", "Jan-24") == ["1955-01", "1980-01", "2005-01", "2024-01"]
    bonds = read.table("bond,maturity\na,22-Oct-71\nb,15-Mar-28\nc,31-Jul-46\n")
    assert [day.year for day in bonds.column("maturity").items()] == [2071, 2028, 2046]


def test_october_survives_a_spreadsheet_dropping_its_zero(read):
    assert keys(read, "1871.09", "1871.1", "1871.11") == ["1871-09", "1871-10", "1871-11"]


def test_financial_years_are_not_months(read):
    assert read.table(series("2010-11", "2011-12", heading="year")).keys.unit == TEXT


def test_years_stay_numbers_and_prices_are_not_years(read):
    assert read.table(series("2028", "2027", heading="plan")).keys.items() == [2027, 2028]
    assert read.table(series("2028", "2027", heading="plan")).keys.unit == YEAR
    assert read.table("name,year\na,1\nb,2\n").columns["year"].unit == YEAR
    prices = read.table(series("2100", "1300", "15000", heading="price"))
    assert (prices.keys.unit, prices.keys.items()) == (NUMBER, [2100, 1300, 15000])


def test_a_date_column_that_is_not_the_key_leaves_the_order_alone(read):
    table = read.table("regulator,date,wacc\nB,2021-06-30,3.1\nA,2019-12-16,2.9\nB,2014-12-12,3.7\n")
    assert table.keys.items() == ["B", "A", "B"]
    assert table.column("date").items()[1] == datetime.date(2019, 12, 16)


def test_iso_days_agree_with_the_calendar():
    days = np.arange("1896-01-01", "2104-12-31", dtype="datetime64[D]")
    assert (days_from_digits(days.astype("S10")) == days).all()
    for bad in ("1900-02-29", "2024-04-31", "2024-13-01", "2024-00-10", "2024-01-00", "0000-01-01"):
        with pytest.raises(ValueError, match="does not exist"):
            days_from_digits(np.array(["2024-01-02"] * 5000 + [bad], "S10"))
