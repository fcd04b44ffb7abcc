WEEKEND = "Date,x\n2024-01-04,1\n2024-01-05,2\n2024-01-06,3\n2024-01-08,4\n"
HOLIDAY = (
    "Date,Close,Open,High,Low\n2023-06-29,10.2,10,10.3,9.9\n2023-06-30,10.5,10.1,10.6,10\n"
    "2023-07-03,10.7,10.4,10.8,10.3\n2023-07-04,10.7,0,0,0\n2023-07-05,10.9,10.6,11,10.5\n"
)


def test_weekend_values_warn_until_the_user_decides(read):
    assert len(read.table(WEEKEND)) == 4
    assert "data.csv:4" in read.warnings
    assert [len(read.table(WEEKEND, weekends=choice)) for choice in ("drop", "keep")] == [3, 4]
    assert not read.warnings


def test_empty_weekends_and_monthly_dates_do_not_warn(read):
    for text in (WEEKEND.replace(",3", ",."), "Date,x\n2024-05-01,1\n2024-06-01,2\n2024-07-01,3\n"):
        read.table(text)
        assert not read.warnings


def test_a_holiday_that_repeats_the_close_warns_and_can_be_dropped(read):
    read.table(HOLIDAY, column="Close")
    assert "2023-07-04" in read.warnings
    assert read.table(HOLIDAY, repeats="drop").column("Close").items() == [10.2, 10.5, 10.7, 10.9]


def test_a_lone_price_warns_only_if_it_stands_still_on_a_holiday(read):
    text = "Date,x\n2024-12-{},1\n2024-12-{},2\n2024-12-{},2\n2024-12-{},3\n"
    read.table(text.format(23, 24, 25, 26))
    assert "2024-12-25" in read.warnings
    read.table(text.format(16, 17, 18, 19))
    assert not read.warnings


def test_closing_zeros_warn_only_for_a_column_that_matters(read):
    text = "Date,price,dividend\n2024-01,5,1.1\n2024-02,6,1.2\n2024-03,7,0.0\n2024-04,8,0.0\n"
    read.table(text)
    assert "zeros ends dividend" in read.warnings
    read.table(text, column="price")
    assert not read.warnings


def test_a_yield_that_stands_still_is_no_repeated_close(read):
    read.table(HOLIDAY, column="Close", unit="percent")
    assert not read.warnings
