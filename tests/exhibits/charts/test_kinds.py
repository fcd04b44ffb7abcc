"""Each kind plots the right numbers, says so in its alt text, and refuses what it would misread."""

import datetime

import numpy as np
import pytest

from reportgen.data.table import Quantity
from reportgen.exhibits.charts import make_chart
from reportgen.exhibits.charts.line_data import find_breaks
from reportgen.faults import InputError
from reportgen.notation import Notation
from reportgen.units import PERCENT, Unit

NAVY, TEAL, PLUM = "#12436d", "#28a197", "#801650"
NAN = float("nan")


def days(*written):
    return np.array(written, dtype="datetime64[D]")


def rate(value, label=""):
    return Quantity.of(value, PERCENT, label)


def alt(chart):
    return chart.describe(Notation())


def test_every_chart_has_alt_text_and_data(specimen):
    assert len(alt(specimen)) < 2500
    assert "nan" not in alt(specimen).split()
    assert len(specimen.data().records()) > 0


def test_a_line_is_sorted_and_described_by_its_ends_and_extremes(table):
    data = table(date=days("2020-03-01", "2020-01-01", "2020-02-01"), gilt=[0.01, 0.02, -0.005])
    assert alt(make_chart("line", data, reference=rate(0.015, "Our estimate"))) == (
        "Line chart of Gilt. Gilt: starting at 2.00% (1 Jan 2020) and ending at 1.00% (1 Mar 2020), "
        "with a low of −0.50% (1 Feb 2020). Marked: Our estimate 1.50%."
    )


def test_lines_with_different_dates_share_one_table_cut_to_the_window(table):
    first = table(date=days("2019-12-31", "2020-01-01", "2020-12-31", "2021-01-01"), a=[0.01, 0.02, 0.03, 0.04])
    second = table(date=days("2020-06-30"), b=[0.05])
    assert make_chart("line", first, second.column("b"), start=2020, end=2020).data().records() == [
        {"Date": datetime.date(2020, 1, 1), "A": 0.02, "B": None},
        {"Date": datetime.date(2020, 6, 30), "A": None, "B": 0.05},
        {"Date": datetime.date(2020, 12, 31), "A": 0.03, "B": None},
    ]


@pytest.mark.parametrize(("missing", "dropped", "pieces"), [(3, False, 1), (40, False, 2), (40, True, 2)])
def test_a_line_breaks_at_a_gap_but_not_at_a_holiday(missing, dropped, pieces, table, picture):
    data = table(date=np.datetime64("2020-01-01") + np.arange(200), rate=np.linspace(0, 0.02, 200))
    data.columns["rate"].data[80 : 80 + missing] = NAN
    data = data.take(data.columns["rate"].present) if dropped else data
    assert len(picture(make_chart("line", data)).shapes(stroke=NAVY)) == pieces
    assert len(picture(make_chart("line", data, gaps=False)).shapes(stroke=NAVY)) == 1


def test_a_long_table_is_split_by_group_with_a_band_for_each(table, picture):
    beta = np.array([0.5, 0.6, 0.7, 0.8])
    data = table(None, firm=["A", "A", "B", "B"], year=[2020, 2021] * 2, beta=beta, lo=beta - 0.1, hi=beta + 0.1)
    chart = make_chart("line", data, x="year", group="firm", low="lo", high="hi")
    assert chart.data().records()[1] == pytest.approx(
        {"Year": 2021, "A": 0.6, "B": 0.8, "A, low": 0.5, "A, high": 0.7, "B, low": 0.7, "B, high": 0.9}
    )
    assert "2021" in picture(chart).texts


def test_lines_and_bars_differ_by_more_than_colour(gallery, picture):
    lines = picture(gallery["six lines"]).root.iterfind("{*}path[@stroke-width='1.6']")
    assert len({(line.get("stroke"), line.get("stroke-dasharray")) for line in lines}) == 6
    assert picture(gallery["grouped"]).shapes(**{"stroke-width": "0.45"})


@pytest.mark.parametrize("horizontal", [False, True])
def test_bars_are_in_proportion_from_zero(horizontal, table, picture):
    drawn = picture(make_chart("bar", table(name=["a", "b", "c"], rate=[0.04, 0.05, -0.01]), horizontal=horizontal))
    lengths = np.array([np.ptp(bar[:, 0 if horizontal else 1]) for bar in drawn.shapes(fill=NAVY)])
    assert lengths / lengths[0] == pytest.approx([1, 1.25, 0.25], abs=0.001)
    assert {"4.00%", "5.00%", "−1.00%"} <= set(drawn.texts)


def test_a_build_up_shows_each_component_and_the_total(table, picture):
    data = table(
        case=["Low", "High"], debt=[0.02, 0.025], costs=[0.0005, -0.001], equity=[0.015, 0.03], wacc=[0.0355, 0.054]
    )
    chart = make_chart("build-up", data, total="wacc")
    assert {"3.55%", "5.40%", "0.05%", "−0.10%", "Equity"} <= set(picture(chart).texts)
    assert "Low: Debt 2.00%, Costs 0.05%, Equity 1.50%, Wacc 3.55%" in alt(chart)
    with pytest.raises(InputError, match=r"components of Low add up to 3\.500%, not to 3\.550%"):
        make_chart("build-up", data, y=["debt", "equity"], total="wacc")


def test_a_build_up_takes_single_values():
    chart = make_chart("build-up", rate(0.02, "Debt"), rate(0.03, "Equity"), total=rate(0.05, "WACC"))
    assert chart.data().records() == [{"Case": "WACC", "Debt": 0.02, "Equity": 0.03, "WACC": 0.05}]


def test_the_fitted_line_is_least_squares(table):
    x, y = np.random.default_rng(2).normal(size=(2, 30))
    ends = np.polyval(np.polyfit(x, y, 1), [x.min(), x.max()])
    expected = f"Line of best fit: from {ends[0]:.2f} to {ends[1]:.2f}".replace("-", "−")
    assert expected in alt(make_chart("scatter", table(None, x=x, y=y), fit=True))


def test_a_histogram_counts_every_draw_and_keeps_none():
    draws = np.random.default_rng(3).normal(0.05, 0.01, (20_000, 1))
    chart = make_chart("histogram", Quantity(draws, PERCENT), share=False, percentiles=[2.5, "50%", 91])
    edges = np.append(chart.low.data, chart.high.data[-1])
    assert chart.counts.data.tolist() == np.histogram(draws, edges)[0].tolist()
    assert chart.counts.data.sum() == 20_000
    assert [mark.label for mark in chart.percentiles] == ["2.5th percentile", "Median", "91st percentile"]
    assert [(draws < mark.low).mean() for mark in chart.percentiles] == pytest.approx([0.025, 0.5, 0.91], abs=1e-4)


def test_unequal_bins_are_drawn_by_area(table, picture):
    bins = table(low=[0.0, 0.01], high=[0.01, 0.03], count=[10, 10])
    drawn = picture(make_chart("histogram", bins, percentiles=table(percentile=[0.05], value=[0.001])))
    narrow, wide = (np.ptp(bar[:, 1]) for bar in drawn.shapes(fill="#88a1b6"))
    assert narrow / wide == pytest.approx(2, abs=0.01)
    assert {"Count per 1%", "5th percentile 0.10%"} <= set(drawn.texts)


def test_a_range_chart_puts_our_row_first_in_its_alt_text(table):
    data = table(who=["A", "B", "Ours"], low=[0.03, NAN, 0.035], high=[0.04, NAN, 0.045], point=[NAN, 0.05, 0.04])
    assert alt(make_chart("range", data, highlight="ours")) == (
        "Range chart. Ours: 3.50% to 4.50%, point 4.00%; A: 3.00% to 4.00%; B: 5.00%."
    )


def test_a_waterfall_says_when_its_axis_is_broken(table, picture):
    steps = table(step=["Debt", "Beta"], change=[0.002, -0.0005])
    chart = make_chart("waterfall", steps, start=rate(0.04, "Draft"), end=rate(0.0415, "Final"), basis_points=True)
    assert alt(chart) == "Waterfall chart, from Draft 4.00% to Final 4.15%. Steps: Debt +20bp; Beta −5bp."
    assert chart.data().column("Running total").data == pytest.approx([0.04, 0.042, 0.0415, 0.0415])
    drawn = picture(chart)
    assert np.ptp(drawn.shapes(fill=TEAL)[0][:, 1]) / np.ptp(drawn.shapes(fill=PLUM)[0][:, 1]) == pytest.approx(
        4, abs=0.01
    )
    assert "The axis does not start at zero." in drawn.texts
    whole = picture(make_chart("waterfall", steps, start="4%", zero=True)).texts
    assert "0%" in whole
    assert "The axis does not start at zero." not in whole


def test_a_tornado_puts_the_widest_swing_on_top_and_labels_the_side_each_input_moves_to(table, picture):
    data = table(
        name=["Tax", "Gearing"], low=[0.039, 0.05], high=[0.041, 0.03], low_input=[0.19, 0.5], high_input=[0.25, 0.7]
    )
    drawn = picture(make_chart("tornado", data, base=rate(0.04)))
    assert drawn.find("Gearing").top < drawn.find("Tax").top
    assert drawn.find("3.00% (70.00%)").right < drawn.find("Base 4.00%").left < drawn.find("5.00% (50.00%)").left


@pytest.mark.parametrize(
    ("kind", "options", "words"),
    [
        ("lines", {}, "Did you mean line?"),
        ("line", {"hilight": "a"}, "Did you mean highlight?"),
        ("line", {"y": "lwo"}, "Did you mean low?"),
        ("line", {"y": ["low", "cost"]}, "cannot share an axis"),
        ("line", {"y": "name"}, "needs numbers"),
        ("line", {"y": "low", "x": "date"}, "more than one value for 2020-01-01"),
        ("line", {"y": "low", "reference": 4.5}, 'Write "4.5%" or 0.045'),
        ("line", {"y": "low", "reference": Quantity.of(3, Unit("amount", "£m"))}, "cannot share an axis"),
        ("line", {"y": "low", "shade": 0.02}, "a low and a high value"),
        ("line", {"y": "low", "low": "low"}, "a low and a high column"),
        ("line", {"y": "low", "start": "Beta", "end": "Alpha"}, "no values between"),
        ("bar", {"y": "low", "highlight": "Alpa"}, "Did you mean Alpha?"),
        ("bar", {"y": "low", "stacked": "no"}, "true or false"),
        ("bar", {"y": "low", "decimals": 1.5}, "a whole number"),
        ("bar", {"y": "huge"}, "too large"),
        ("bar", {"y": "empty"}, "every value in the chart is missing"),
        ("scatter", {"x": "date", "y": "low", "fit": True}, "cannot be fitted"),
        ("histogram", {"x": "low", "percentiles": [150]}, "from 0 to 100"),
        ("range", {"low": "high", "high": "low"}, "low value of Alpha is above"),
        ("range", {"high": "empty"}, "only one end"),
        ("waterfall", {"y": "low", "start": "1%", "end": "9%"}, "lead to 4.000%, but End is 9.000%"),
        ("tornado", {}, "base="),
    ],
)
def test_bad_input_is_refused_with_a_remedy(kind, options, words, table):
    data = table(
        name=["Alpha", "Beta"],
        low=[0.01, 0.02],
        high=[0.03, 0.04],
        cost=Quantity.of([1, 2], Unit("amount", "£m")),
        date=days("2020-01-01", "2020-01-01"),
        huge=[1.0, np.inf],
        empty=[NAN, NAN],
    )
    with pytest.raises(InputError) as raised:
        make_chart(kind, data, **options)
    assert words in str(raised.value)
    assert all(fault.remedy and fault.place is None for fault in raised.value.faults)


@pytest.mark.parametrize("data", [(), ("gilts",), (None,), ([],)])
def test_a_chart_needs_data(data):
    with pytest.raises(InputError, match="the chart"):
        make_chart("line", *data)


@pytest.mark.parametrize(
    ("rates", "pieces"), [([1, NAN, 2, NAN, 3, 4], 1), ([1, 2, NAN, 3, NAN, 4, NAN, 5, 6], 2), ([1, NAN, 2, NAN, 3], 0)]
)
def test_a_line_breaks_at_every_missing_value_however_many_there_are(rates, pieces, table):
    chart = make_chart("line", table(year=2018 + np.arange(len(rates)), rate=np.array(rates) / 100))
    rows = np.flatnonzero(chart.series[0].present)
    breaks = find_breaks(chart.keys.data, rows, dated=False, blanks=chart.blanks[0])
    assert len(breaks) == np.isnan(rates).sum()
    assert sum(len(piece) > 1 for piece in np.split(rows, breaks)) == pieces


def test_a_line_is_drawn_in_pieces_between_its_blanks(table, picture):
    rates = np.array([1, 2, NAN, 3, NAN, 4, NAN, 5, NAN, 6, 7]) / 100
    data = table(year=2010 + np.arange(11), rate=rates)
    joined = len(picture(make_chart("line", data, gaps=False)).shapes(stroke=NAVY))
    assert len(picture(make_chart("line", data)).shapes(stroke=NAVY)) == joined + 1


def test_a_less_frequent_series_is_joined_across_the_rows_of_another(table):
    days = np.datetime64("2020-01-01") + np.arange(200)
    monthly = np.where(np.arange(200) % 30 == 0, 0.01, NAN)
    wide = make_chart("line", table(date=days, daily=np.linspace(0, 0.02, 200), monthly=monthly))
    apart = make_chart("line", table(year=[2010, 2015], a=[0.01, 0.02]), table(year=[2012, 2013], b=[0.01, 0.02]))
    assert not any(blanks.any() for blanks in (*wide.blanks, *apart.blanks))


@pytest.mark.parametrize("kind", ["range", "bar", "build-up"])
def test_no_figure_is_cut_to_the_decimals_of_the_first(kind, table, picture):
    low = Quantity.of([0.02, 0.03], PERCENT, decimals=0)
    high = Quantity.of([0.0325, 0.0475], PERCENT, decimals=2)
    assert "4.75%" in picture(make_chart(kind, table(name=["A", "B"], low=low, high=high))).texts


@pytest.mark.parametrize("kind", ["bar", "build-up"])
def test_no_single_value_is_cut_to_the_decimals_of_the_first(kind, picture):
    values = [Quantity.of(0.02, PERCENT, "Rate", decimals=1), Quantity.of(0.0125, PERCENT, "Premium", decimals=2)]
    assert any("1.25" in text for text in picture(make_chart(kind, *values)).texts)
