import pytest

MONTHLY = "date,x\n1899-11,1.5\n1899-12,2.5\n1900-01,3.5\n"


def notes(read, text, **options):
    return " ".join(read.reading(text, **options).notes)


@pytest.mark.parametrize(
    "text",
    [
        "Year,Month,x\n1899,11,1.5\n1899,12,2.5\n1900,1,3.5\n",
        "Year,Month,x\n1899,11,1.5\n1899,12,2.5\n1900,01,3.5\n",
        "YEAR,MONTH,x\n1899,M11,1.5\n1899,M12,2.5\n1900,M01,3.5\n",
        "Year,Month,x\n1900,January,3.5\n1899,Dec,2.5\n1899,Nov.,1.5\n",
        "Month,Year,x\nNov,1899,1.5\nDec,1899,2.5\nJan,1900,3.5\n",
        "Month,Year,x\n11,1899,1.5\n12,1899,2.5\n1,1900,3.5\n",
        "Zinsen\n\nJahr;Monat;x\n1899;November;1,5\n1899;Dezember;2,5\n1900;Januar;3,5\n",
    ],
)
def test_a_year_and_a_month_make_one_date(read, text):
    assert read.clean(text) == MONTHLY
    assert not read.warnings


@pytest.mark.parametrize("prefix", ["", "Q"])
def test_a_year_and_a_quarter_make_one_date_and_the_notes_say_so(read, prefix):
    text = f"Year,Quarter,x\n2023,{prefix}3,1.5\n2023,{prefix}4,2.5\n2024,{prefix}1,3.5\n"
    assert read.clean(text) == "date,x\n2023-Q3,1.5\n2023-Q4,2.5\n2024-Q1,3.5\n"
    assert "Year and Quarter are combined into the quarterly dates" in notes(read, text)
    assert read.table(text, unit="percent").only_column().items() == [0.015, 0.025, 0.035]


def test_a_long_layout_is_pivoted_on_the_joined_dates(read):
    text = "ticker,year,quarter,x\nA,2024,1,1\nA,2024,4,2\nB,2024,1,3\nB,2024,4,4\n"
    assert read.clean(text, pivot="ticker") == "date,A,B\n2024-Q1,1,3\n2024-Q4,2,4\n"


def test_a_month_given_twice_is_refused_with_both_rows(read):
    assert "data.csv:4: 2024-01 is also on row 2" in read.refusal("Year,Month,x\n2024,1,1\n2024,2,2\n2024,1,3\n")


@pytest.mark.parametrize("options", [{"key": "Year"}, {"units": {"month": "text"}}, {"column": "Month"}])
def test_an_option_that_names_either_column_keeps_them_apart(read, options):
    assert list(read.table("Year,Month,x\n2023,12,1.5\n2024,1,2.5\n", **options).columns) == ["Year", "Month", "x"]


def test_months_can_still_be_spread_across_the_page(read):
    text = "Year,Month,x\n2023,Jan,1\n2023,Feb,2\n2024,Jan,3\n2024,Feb,4\n"
    assert read.clean(text, pivot="Month") == "Year,Jan,Feb\n2023,1,2\n2024,3,4\n"


@pytest.mark.parametrize(
    "text",
    [
        "Fiscal year,Quarter,x\n2023,4,1.5\n2024,1,2.5\n",
        "Year,Month,Day,x\n2023,12,29,1.5\n2024,1,2,2.5\n",
        "Year,Month,Published,x\n2023,12,2024-01-17,1.5\n2024,1,2024-02-14,2.5\n",
        "Company,Year,Month,x\nAcme,2023,12,1.5\nBolt,2024,1,2.5\n",
        "Year,Month,x\n1,12,1.5\n2,1,2.5\n",
    ],
)
def test_columns_that_may_mean_something_else_stay_apart(read, text):
    assert list(read.table(text).columns) == text.partition("\n")[0].split(",")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Year,Month,x\n2023,1,1.5\n2023,2,2.5\n2023,3,4\n", {"key": "Year"}),
        ("Fiscal year,Quarter,x\n2023,1,1.5\n2023,2,2.5\n2023,3,4\n", {}),
        ("Year,Month,x\n2023,11,1.5\n2023,12,2.5\n2023,1,4\n", {}),
        ("Year,Month,Day,x\n2023,5,2,1.5\n2023,5,3,2.5\n2023,5,4,4\n", {}),
    ],
)
def test_the_parts_of_one_year_that_stay_apart_are_not_taken_for_repeats(read, text, options):
    assert read.clean(text, **options) == text


@pytest.mark.parametrize("month", ["13", "0", "1.5", ""])
def test_the_notes_name_a_row_that_has_no_month(read, month):
    text = f"Year,Month,x\n2022,12,1.5\n2023,{month},2.5\n2024,1,3.5\n"
    assert "not combined into a date: row 3 does not give" in notes(read, text)


@pytest.mark.parametrize("order", [1, -1])
def test_the_months_of_a_financial_year_are_not_put_in_the_calendar_year(read, order):
    rows = [f"{year},{month},1.5\n" for year in (2023, 2024) for month in (*range(7, 13), *range(1, 7))]
    assert "may be a financial year" in notes(read, "Year,Month,x\n" + "".join(rows[::order]), duplicates="keep")
