"""A second axis, a log scale, and bars that stand on a base. Places are read back from the picture."""

from dataclasses import replace

import numpy as np
import pytest

from reportgen.data.table import Quantity
from reportgen.data.years import years_column
from reportgen.exhibits.charts import make_chart
from reportgen.faults import InputError
from reportgen.notation import Notation
from reportgen.style import PALETTE

COLOURS = [colour.lower() for colour in PALETTE]
NAMES = ["A", "B", "C"]


def level(drawn, text):
    label = drawn.find(text)
    return (label.top + label.bottom) / 2


@pytest.mark.parametrize(("kind", "colour"), [("line", COLOURS[1]), ("bar", "#222222")])
def test_a_series_on_the_right_is_drawn_against_its_own_axis_and_says_so(kind, colour, table, picture):
    data = table(name=NAMES, rate=[0.01, 0.02, 0.05], beta=Quantity.of([0.6, 0.9, 0.7]))
    chart = make_chart(kind, data, right="beta")
    drawn = picture(chart)
    [line] = drawn.shapes(stroke=colour)
    assert line[:, 1] == pytest.approx([level(drawn, tick) for tick in ("0.6", "0.9", "0.7")], abs=1)
    assert {"Beta", "Beta (right axis)", "Rate (left axis)"} <= set(drawn.texts)
    assert "Beta (right axis)" in chart.describe(Notation())
    gridlines = [level(drawn, text) for text in drawn.texts if text.endswith("%")]
    assert min(abs(level(drawn, "0.9") - gridline) for gridline in gridlines) < 0.01


def test_a_series_named_on_both_sides_is_drawn_once(table):
    data = table(name=NAMES, rate=[0.01, 0.02, 0.05], beta=Quantity.of([0.6, 0.9, 0.7]))
    for options in ({"y": ["rate", "beta"], "right": "beta"}, {"right": data.column("beta")}):
        assert list(make_chart("line", data, **options).data().columns) == ["Name", "Rate", "Beta"]


def test_a_longer_forecast_stands_in_order_beside_a_value_by_year(table):
    by_year = replace(Quantity.of([0.6, 0.7]), label="Beta", keys=years_column(["2027/28", "2028/29"]))
    forecast = table(year=["2026-27", "2027-28", "2028-29"], rate=[0.01, 0.02, 0.03])
    plotted = make_chart("line", by_year, right=forecast).data()
    assert plotted.keys.items() == ["2026-27", "2027/28", "2028/29"]
    assert plotted.columns["Beta"].items() == [None, 0.6, 0.7]


def test_equal_ratios_are_equally_far_apart_on_a_log_scale(table, picture):
    drawn = picture(make_chart("line", table(None, name=NAMES, size=[2.0, 20.0, 200.0]), log=True))
    [line] = drawn.shapes(stroke=COLOURS[0])
    first, middle, last = line[:, 1]
    assert first - middle == pytest.approx(middle - last, abs=0.05)
    assert middle == pytest.approx(level(drawn, "20"), abs=1)
    assert "Size, log scale" in drawn.texts


@pytest.mark.parametrize("values", [[5.0], [5.0, 5.0], [99.0, 101.0], [1e-13, 2e-13], [1e-6, 1e12], [1.0, 1000.0]])
def test_a_log_scale_holds_any_positive_data(values, table, picture):
    drawn = picture(make_chart("line", table(None, name=NAMES[: len(values)], size=values), log=True))
    assert drawn.faults() == []
    assert b"nan" not in drawn.svg


def test_risks_stack_up_and_down_from_each_base(table, picture):
    wide = table(
        sector=["Gas", "Water"],
        base=[0.04, 0.05],
        costs_downside=[-0.01, -0.02],
        costs_upside=[0.02, 0.01],
        service_down=[-0.02, 0.0],
        service_up=[0.0, 0.01],
    )
    long = table(
        sector=["Gas", "Gas", "Water", "Water"],
        risk=["Costs", "Service", "Service", "Costs"],
        allowed=[0.04, 0.04, 0.05, 0.05],
        p10=[-0.01, -0.02, 0.0, -0.02],
        p90=[0.02, 0.0, 0.01, 0.01],
    )
    drawn = picture(make_chart("return-range", wide))
    assert (
        drawn.svg == picture(make_chart("return-range", long, base="allowed", down="p10", up="p90", group="risk")).svg
    )
    assert {"Gas (4.00%)", "1.00%", "6.00%", "Water (5.00%)", "3.00%", "7.00%"} <= set(drawn.texts)

    _swatch, *costs = drawn.shapes(fill=COLOURS[0])[:5]
    ends = [(box[:, 1].max(), box[:, 1].min()) for box in costs]
    expected = [("3%", "4%"), ("3%", "5%"), ("4%", "6%"), ("5%", "6%")]
    assert np.array(ends) == pytest.approx(np.array([[level(drawn, t) for t in pair] for pair in expected]), abs=1.2)


@pytest.mark.parametrize(
    ("kind", "options", "cause"),
    [
        ("line", {"y": "loss", "log": True}, "Loss is −1.00% at A, and a log scale has no place"),
        ("line", {"y": "base", "log": True, "include": 0}, "marks zero or less"),
        ("scatter", {"x": "loss", "y": "base", "x_log": True}, "Loss is −1.00% at A"),
        ("scatter", {"x": "base", "y": "gain", "log": True, "fit": True}, "would not be straight"),
        ("line", {"y": "base", "right": "base"}, "every series of the chart is on the right"),
        ("line", {"y": "base", "right": ["loss", "beta"]}, "cannot share an axis"),
        ("line", {"y": "base", "right_label": "Beta"}, "no second axis"),
        ("bar", {"y": "base", "right": "beta", "horizontal": True}, "cannot have a second axis"),
        ("return-range", {"down": "gain", "up": "gain"}, "Gain is a downside, and is 2.00% for A"),
        ("return-range", {"down": "loss", "up": "gap"}, "Gap is empty for B"),
        ("return-range", {"down": "loss"}, "a column in down= and one in up="),
        ("return-range", {"down": "loss", "up": "gain", "base": "beta"}, "cannot share an axis"),
    ],
)
def test_what_would_mislead_is_refused(kind, options, cause, table):
    data = table(
        name=["A", "B"],
        base=[0.04, 0.05],
        loss=[-0.01, 0.0],
        gain=[0.02, 0.01],
        gap=[0.01, np.nan],
        beta=Quantity.of([0.6, 0.9]),
    )
    with pytest.raises(InputError, match=cause):
        make_chart(kind, data, **options)


def test_a_chart_that_would_lose_a_secret_column_is_withheld(page):
    overlay = """
        data:
          risks:
            source: Synthetic
            confidential: [fines]
            rows: [[name, base, costs, fines], [A, 4%, -1%, -2%], [B, 5%, 1%, -1%]]
        """
    template = '# One\n\n{{ chart("return-range", risks, base="base") }}\n\n{{ chart("line", risks, right="base") }}'
    built = page(template, overlay, public=True)
    assert "Range chart" not in built
    assert "Line chart" not in built


@pytest.mark.parametrize("kind", ["line", "bar"])
@pytest.mark.parametrize("sizes", [[0, 400, 900], [-300, 400, 900], [-900, -400, 0]])
def test_the_zeros_of_two_axes_are_level_and_a_mark_with_no_name_goes_by_its_figure(kind, sizes, table, picture):
    data = table(name=NAMES, size=Quantity.of(sizes), growth=[-0.02, 0.01, 0.05])
    drawn = picture(make_chart(kind, data, right="growth", reference=sizes[1]))
    assert level(drawn, "0") == pytest.approx(level(drawn, "0%"), abs=0.01)
    assert "400 (left axis)" in " ".join(drawn.texts)


def test_a_lone_column_beside_pairs_of_risks_is_refused(table):
    data = table(name=["A"], base=[0.05], costs_down=[-0.01], costs_up=[0.01], payout=[0.04])
    with pytest.raises(InputError, match="whether to stack Payout"):
        make_chart("return-range", data)


def test_thin_parts_have_figures_in_every_stack_or_in_none(table, picture):
    for count in (3, 5, 7):
        thin = [11.5 + 20 * row for row in range(count)]
        data = table(year=list("ABCDEFG")[:count], big=Quantity.of([900.0] * count), thin=Quantity.of(thin))
        texts = picture(make_chart("bar", data, stacked=True, horizontal=False, decimals=1)).texts
        shown = [str(figure) in texts for figure in thin]
        assert all(shown) or (count > 3 and not any(shown))
