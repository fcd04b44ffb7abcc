"""Columns of different tables are matched by their keys."""


def test_a_date_that_one_series_lacks_gives_an_empty_cell(calc):
    results = calc("""
        data:
          bonds: {rows: [[date, rate], [2020-01-06, 5%], [2020-01-07, 6%], [2020-01-08, 7%], [2020-01-09, 8%]]}
          gilts: {rows: [[date, rate], [2020-01-06, 1%], [2020-01-08, 2%]]}
    """)
    spreads = results.evaluate("round(bonds.rate - gilts.rate, 2)")
    assert spreads.items() == [0.04, None, 0.05, None]


def test_a_monthly_series_is_not_matched_with_a_quarterly_one(refusal):
    message = refusal("""
        data:
          monthly: {rows: [[date, rate], [2020-01, 5%], [2020-02, 6%], [2020-03, 7%], [2020-04, 8%]]}
          quarterly: {rows: [[date, rate], [2020 Q1, 1%], [2020 Q2, 2%]]}
        calculations:
          spread: mean(monthly.rate - quarterly.rate)
    """)
    assert "has one value a quarter, and cannot be matched with one a month" in message
