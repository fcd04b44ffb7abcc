import pytest

MIXED = "Period,x\n2011Q3,1\n2011Q4,2\n2012Q1,3\n2011,4\n2012,5\n2010-11,6\n2011-12,7\n2012-13,8\n"
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


@pytest.mark.parametrize(
    ("frequency", "keys"),
    [("quarterly", "2011-Q3 2011-Q4 2012-Q1"), ("annual", "2011 2012"), ("financial", "2010-11 2011-12 2012-13")],
)
def test_quarters_calendar_years_and_financial_years_can_each_be_chosen(read, frequency, keys):
    rows = read.clean(MIXED, frequency=frequency).splitlines()[1:]
    assert [row.split(",")[0] for row in rows] == keys.split()
    assert not read.warnings


def test_the_finest_frequency_is_read_with_a_warning_that_names_the_others(read):
    assert len(read.table(MIXED)) == 3
    assert "quarterly, annual or financial" in read.warnings


def test_a_financial_year_is_not_taken_for_a_month(read):
    assert read.table("Year,x\n2005,1\n2006,2\n2007,3\n2008-09,4\n2009-10,5\n").keys.items() == [2005, 2006, 2007]
    assert read.table("name,Year\nAcme,2003-04\nBolt,2003-04\n").column("Year").items() == ["2003-04"] * 2
    assert read.table("month,x\n2003-03,1\n2003-04,2\n").keys.period == "month"


def test_marks_that_alone_tell_rows_apart_are_kept(read):
    assert read.table("year,x\n2024 Budget,1\n2024 Actual,2\n").keys.items() == ["2024 Budget", "2024 Actual"]
    assert read.table("year,x\n2023A,1\n2024E,2\n", units={"year": "text"}).keys.items() == ["2023A", "2024E"]


def test_a_mark_before_a_day_is_passed_over(read):
    text = 'Item,"Restated\nMar-31-2022",Mar-31-2023,Mar-31-2024\nDebt,1,2,3\n'
    assert read.clean(text) == "date,Debt\n2022-03-31,1\n2023-03-31,2\n2024-03-31,3\n"


def grid(years, months):
    rows = [[year, *(100 * row + column for column in range(len(months))), 999] for row, year in enumerate(years)]
    return "".join(",".join(map(str, cells)) + "\n" for cells in [["Year", *months, "Annual"], *rows])


def test_years_down_and_months_across_make_one_series(read):
    text = grid([2022, 2023], MONTHS)
    rows = read.clean(text, frequency="monthly").splitlines()
    assert (len(rows), rows[1], rows[14]) == (25, "2022-01,0", "2023-02,101")
    assert not read.warnings
    assert "Jan" in read.reading(text).table.columns
    assert "frequency: monthly" in read.warnings


def test_a_financial_years_months_run_into_the_next_year(read):
    rows = read.clean(grid(["2022/23"], MONTHS[3:] + MONTHS[:3]), frequency="monthly").splitlines()
    assert (rows[1], rows[-1]) == ("2022-04,0", "2023-03,11")
    assert "cannot be dated" in read.refusal(grid([2022, 2023], MONTHS[3:] + MONTHS[:3]), frequency="monthly")


def test_quarters_across_make_one_series(read):
    assert read.clean(grid([2022, 2023], ["Q1", "Q2", "Q3", "Q4"]), frequency="quarterly").endswith("2023-Q4,103\n")


def test_another_column_settles_the_order_of_day_and_month(read):
    text = "name,priced,matures\nA,02/11/2023,{}\n"
    assert read.clean(text.format("25/01/2030")).endswith("2023-11-02,2030-01-25\n")
    assert read.clean(text.format("01/25/2030")).endswith("2023-02-11,2030-01-25\n")


def test_a_time_stamp_that_reads_two_ways_does_not_stop_the_reading(read):
    table = read.table(
        "flow,LAST UPDATE,TIME_PERIOD,x\nA,04/05/24 09:00:00,2024-01,1\nA,04/05/24 09:00:00,2024-02,: @C\n"
    )
    assert table.column("x").items() == [1, None]
