"""The worked examples in the exhibits' docstrings give the figures that they state."""

import numpy as np
import pytest

import reportgen
from reportgen.exhibits.bridges import bridge_table
from reportgen.exhibits.build_up import build_up_table
from reportgen.exhibits.changes import DisplayNames
from reportgen.exhibits.charts.canvas import Canvas
from reportgen.exhibits.charts.geometry import Rectangle
from reportgen.exhibits.charts.layout import WrappedText, place_beside
from reportgen.exhibits.charts.line_data import find_breaks
from reportgen.exhibits.charts.scales import AxisRange, axis_range, date_axis, number_axis
from reportgen.style import Style
from reportgen.units import NUMBER, PERCENT, YEAR


@pytest.fixture
def canvas():
    import matplotlib

    with matplotlib.rc_context({"font.size": 8.5}):
        yield Canvas(Style())


def tick_texts(axis):
    return [" ".join(tick.label.lines) for tick in axis.ticks]


def day(text):
    return float(np.datetime64(text).astype(int))


def test_a_wacc_is_multiplied_out_into_its_underlying_rates(calc):
    results = calc("""
        assumptions:
          gearing: {value: 60%, unit: share}
          equity_beta: 0.8
          risk_free_rate: 2%
          debt_premium: 1.5%
          equity_risk_premium: 5%
        calculations:
          cost_of_debt: risk_free_rate + debt_premium
          cost_of_equity: risk_free_rate + equity_beta * equity_risk_premium
          wacc: gearing * cost_of_debt + (1 - gearing) * cost_of_equity
    """)
    [row] = build_up_table(results, "wacc").records()
    del row["case"]
    assert row == pytest.approx({"risk_free_rate": 0.02, "debt_premium": 0.009, "equity_risk_premium": 0.016})


def test_a_bridge_shows_what_its_rounded_parts_leave_unexplained(project):
    scenario = project("""
        assumptions: {risk_free_rate: 3%, debt_premium: 1.482%}
        calculations: {cost_of_debt: risk_free_rate + debt_premium}
    """)
    comparison = reportgen.diff(scenario, scenario, set={"risk_free_rate": "3.114%", "debt_premium": "1.535%"})
    grid = bridge_table(comparison, ["cost_of_debt"], DisplayNames(comparison, labels=False))
    assert [[cell.text for cell in row.cells] for row in grid.body[1:]] == [
        ["Before", "4.48%"],
        ["risk_free_rate", "+0.11pp"],
        ["debt_premium", "+0.05pp"],
        ["Rounding", "+0.01pp"],
        ["Now", "4.65%"],
    ]


def test_a_label_that_would_cover_a_neighbour_goes_to_the_left():
    points = np.array([[100.0, 50], [120, 50]])
    label = WrappedText(("Name",), width=30)
    first, second = place_beside(points, [label, label], points, Rectangle(0, 0, 300, 100))
    assert (first.left, first.right) == pytest.approx((64.5, 94.5))
    assert (second.left, second.right) == pytest.approx((125.5, 155.5))


def test_a_range_is_opened_out_but_its_margin_does_not_cross_zero():
    assert axis_range([1, 21], NUMBER, margin=0.1) == (0, 23)
    assert axis_range([0.05], PERCENT) == pytest.approx((0.045, 0.055))
    assert axis_range([2020], YEAR) == (2019, 2021)
    assert axis_range([0], PERCENT) == (0, 0.01)


def test_an_axis_takes_the_finest_round_step_that_fits(canvas):
    ends = AxisRange(0.0312, 0.0487)
    assert tick_texts(number_axis(canvas, ends, PERCENT)) == ["3.0%", "3.5%", "4.0%", "4.5%", "5.0%"]
    assert tick_texts(number_axis(canvas, ends, PERCENT, length=200)) == ["3.5%", "4.0%", "4.5%"]
    assert tick_texts(number_axis(canvas, ends, PERCENT, length=90)) == ["4%"]


def test_an_axis_of_dates_reaches_out_for_the_first_of_the_year(canvas):
    axis = date_axis(canvas, day("2020-01-03"), day("2024-12-31"), "day", 380)
    assert tick_texts(axis) == ["2020", "2021", "2022", "2023", "2024", "2025"]
    assert (axis.low, axis.high) == (day("2020-01-01"), day("2025-01-01"))


def test_a_line_of_years_breaks_at_a_missing_one():
    assert find_breaks(np.arange(1.0, 7), np.array([0, 1, 2, 4, 5]), dated=False) == [3]
