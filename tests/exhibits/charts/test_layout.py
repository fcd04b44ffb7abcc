"""No label is clipped or lies on another, whatever the data."""

import os
from dataclasses import replace

import numpy as np
import pytest

from reportgen.data.table import Quantity
from reportgen.exhibits.charts import make_chart
from reportgen.exhibits.charts.geometry import Rectangle, hatch_lines, split_rule, thin_line
from reportgen.exhibits.charts.layout import spread_apart
from reportgen.notation import Notation
from reportgen.units import BASIS_POINTS, NUMBER, PERCENT, Unit

SEEDS = range(int(os.environ.get("REPORTGEN_CHART_SEEDS", "4")))
WORDS = ["Water", "of", "Electricity", "Transmission", "plc", "Gas", "risk-free", "Interconnector", "2024", "(UK)"]
KINDS = ["line", "bar", "build-up", "scatter", "histogram", "range", "waterfall", "tornado", "return-range"]
KINDS += ["two lines", "bars and lines", "log"]
UNITS = [(PERCENT, 0.03), (NUMBER, 0.5), (Unit("amount", "£m"), 20_000), (BASIS_POINTS, 0.002)]


def random_chart(kind, random, table):
    unit, size = UNITS[random.integers(len(UNITS))]
    rows, centre = int(random.integers(1, 15)), random.choice([-2, 0, 1, 10])

    def names(count):
        longest = random.integers(1, 7)
        return [f"{' '.join(random.choice(WORDS, random.integers(longest)))} {index}".strip() for index in range(count)]

    def values(count=rows):
        return size * (centre + random.normal(0, 1, count))

    def one(value):
        return Quantity.of(value, unit, names(1)[0])

    count = random.integers(3)
    marks = {"reference": dict(zip(names(count), map(one, values(count)), strict=True))}
    if kind == "line":
        days = np.datetime64("2001-01-01") + np.arange(rows) * random.choice([1, 9, 91, 700])
        keys = [days, names(rows), np.arange(rows) * 0.25][random.integers(3)]
        return make_chart(
            kind, table(unit, key=keys, **{name: values() for name in names(random.integers(1, 13))}), **marks
        )
    if kind in ("two lines", "bars and lines"):
        keys = names(rows)
        right = table(key=keys, **{name: random.normal(0, 0.1, rows) for name in names(random.integers(1, 4))})
        left = table(unit, key=keys, **{f"{name}.": values() for name in names(random.integers(1, 5))})
        if kind == "two lines":
            return make_chart("line", left, right=right, right_label=" ".join(names(3)), **marks)
        return make_chart("bar", left, right=right, stacked=bool(random.integers(2)), **marks)
    if kind == "log":
        sizes = size * 10 ** random.normal(0, random.choice([0.01, 0.3, 3]), (2, rows))
        return make_chart(
            "scatter", table(unit, key=names(rows), a=sizes[0], b=sizes[1]), log=True, x_log=True, label=False
        )
    if kind == "return-range":
        risks = {name: size * random.normal(0, 0.4, rows) for name in names(random.integers(1, 8))}
        data = table(unit, key=names(rows), base=values(), **risks)
        return make_chart(kind, data, horizontal=[None, None, True, False][random.integers(4)], **marks)
    if kind in ("bar", "build-up"):
        data = table(unit, key=names(rows), **{name: values() for name in names(random.integers(1, 6))})
        return make_chart(kind, data, horizontal=[None, None, True, False][random.integers(4)], **marks)
    if kind == "scatter":
        return make_chart(kind, table(unit, key=names(rows), a=values(), b=values()), fit=rows > 1, **marks)
    if kind == "histogram":
        return make_chart(kind, Quantity.of(values(rows**3), unit), percentiles=[5, 45, 50, 95], **marks)
    if kind == "range":
        low, point, high = np.sort([values(), values(), values()], axis=0)
        return make_chart(kind, table(unit, key=names(rows), low=low, point=point, high=high), **marks)
    if kind == "waterfall":
        return make_chart(
            kind, table(unit, key=names(rows), step=size * random.normal(0, 0.2, rows)), start=one(values(1)[0])
        )
    inputs = {"low_input": ["12.50%"] * rows, "high_input": ["£1,250.0m"] * rows}
    return make_chart(
        kind, table(unit, key=names(rows), low=values(), high=values(), **inputs), base=one(size * centre)
    )


def test_the_gallery_has_no_clipped_or_colliding_label(specimen, picture):
    assert picture(specimen).faults() == []


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_random_charts_have_no_clipped_or_colliding_label(kind, seed, table, picture):
    chart = random_chart(kind, np.random.default_rng([seed, len(kind)]), table)
    assert picture(chart, "de_DE" if seed % 2 else "en_GB").faults() == []


def test_a_name_with_no_spaces_is_broken_and_kept_whole(table, picture):
    name = "Übertragungsnetzbetreiber" * 4
    drawn = picture(make_chart("bar", table(name=[name, "B"], rate=[0.01, 0.02]), horizontal=True))
    assert drawn.faults() == []
    assert name in "".join(drawn.texts).replace(" ", "")


def test_labels_with_room_stay_put_and_crowded_ones_share_the_move():
    assert spread_apart([50, 10, 52], [10, 10, 10], start=0, end=100) == [46, 10, 56]
    assert spread_apart([99, 100], [10, 10], start=0, end=100) == [85, 95]


def test_thinning_keeps_the_ends_and_the_extremes():
    points = np.column_stack([np.linspace(0, 300, 50_000), np.random.default_rng(0).normal(size=50_000)])
    kept = thin_line(points)
    assert len(kept) < 1100
    for row in (0, -1, points[:, 1].argmin(), points[:, 1].argmax()):
        assert points[row].tolist() in kept.tolist()


def test_a_gridline_gives_way_to_a_label():
    assert split_rule(Rectangle(0, 5, 100, 5), [Rectangle(40, 0, 60, 10), Rectangle(70, 20, 80, 30)]) == [
        [(0, 5), (40, 5)],
        [(60, 5), (100, 5)],
    ]


def test_hatching_stays_inside_its_bar():
    points = np.concatenate(hatch_lines(Rectangle(10, 20, 17, 90), "x"))
    assert points.min(axis=0) == pytest.approx([10, 20])
    assert points.max(axis=0) == pytest.approx([17, 90])


@pytest.mark.parametrize(
    "values", [[0.0], [0.0, 0.0], [-0.02, -0.02], [1e-11, 2e-11], [0.01, np.nan, 0.02], [1e9, 2e9]]
)
@pytest.mark.parametrize("kind", ["line", "bar", "build-up", "scatter", "histogram", "range"])
def test_degenerate_data_still_make_a_chart(kind, values, table, picture):
    data = table(name=list("abc")[: len(values)], low=values, high=values)
    chart = make_chart(kind, data.column("low") if kind == "histogram" else data)
    drawn = picture(chart)
    assert drawn.faults() == []
    assert b"nan" not in drawn.svg
    assert "nan" not in chart.describe(Notation())


def test_a_waterfall_and_a_tornado_in_which_nothing_moves(table, picture):
    still = picture(make_chart("waterfall", table(step=["Tax"], change=[0.0]), start="4%"))
    assert (still.faults(), still.texts.count("4.00%")) == ([], 2)
    flat = picture(make_chart("tornado", table(name=["Tax"], low=[0.04], high=[0.04]), base="4%"))
    assert (flat.faults(), flat.texts.count("4.00%")) == ([], 2)


@pytest.mark.parametrize("kind", ["bar", "range"])
def test_the_longest_chart_of_rows_fits_a_page(kind, table, picture):
    lows = np.linspace(0.01, 0.03, 45)
    data = table(name=[f"Water and sewerage company {row}" for row in range(45)], low=lows, high=lows + 0.01)
    drawn = picture(make_chart(kind, data.column("low") if kind == "bar" else data))
    assert drawn.faults() == []
    assert drawn.height < 230 / 25.4 * 72


@pytest.mark.parametrize(
    ("period", "step", "label"), [("month", 1, "2022"), ("quarter", 3, "2021 Q1"), ("year", 12, "2021")]
)
def test_dates_are_labelled_by_their_period(period, step, label, table, picture):
    months = np.datetime64("2020-01") + step * np.arange(60 if period == "month" else 6)
    keys = replace(Quantity.of(months), period=period)
    data = table(date=keys, rate=np.linspace(0.01, 0.02, len(months)))
    assert label in picture(make_chart("line", data)).texts
    assert picture(make_chart("bar", data)).faults() == []
