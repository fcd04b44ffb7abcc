"""The synthetic finance annex, against the same sums done with pandas."""

import pandas as pd
import pytest

import reportgen
from reportgen.files import SCENARIOS

FOLDER = SCENARIOS / "price-control"


def yearly_wacc(cut_off, gilts, bonds, market_return, beta, gearing, borrowing):
    index = pd.read_csv(FOLDER / "data/synthetic-bond-index.csv", parse_dates=["Month"])
    index = index[index.Month < cut_off]
    # The twelve months to October 2027 set the year 2028/29.
    by_year = index.groupby(index.Month.dt.year + 1 + (index.Month.dt.month > 10)).Yield
    yields = by_year.mean()[by_year.count() == 12].combine_first(pd.Series(bonds, range(2028, 2033)))
    debt = [yields.loc[2019:year].mean() + borrowing for year in range(2028, 2033)]
    equity_beta = (beta - 0.075 * gearing) / (1 - gearing)
    equity = [gilt + equity_beta * (market_return - gilt) for gilt in gilts]
    return (gearing * pd.Series(debt) + (1 - gearing) * pd.Series(equity)) / 100


def test_each_sectors_return_is_that_of_its_own_parameters_in_the_draft_and_the_final():
    results = reportgen.calc(FOLDER)
    draft = ("2027-03-31", [1.85, 1.90, 1.94, 1.97, 2.00], [3.60, 3.62, 3.65, 3.67, 3.70], 6.75)
    final = ("2027-10-31", [2.02, 2.08, 2.13, 2.17, 2.20], [3.72, 3.78, 3.83, 3.87, 3.90], 6.90)
    by_year = results.table("annexes.wacc_vanilla").iloc[:, 1:]
    changes = results.table("since_draft").change
    for row, sector in enumerate([(0.37, 0.55, 0.25), (0.355, 0.6, 0.25), (0.355, 0.6, 0.3)]):
        assert list(by_year.iloc[row]) == pytest.approx(list(yearly_wacc(*final, *sector)))
        assert changes[row] == pytest.approx((yearly_wacc(*final, *sector) - yearly_wacc(*draft, *sector)).mean())
