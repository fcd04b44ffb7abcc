"""Synthetic charts of every kind, from the everyday to the awkward."""

import itertools
import re
from dataclasses import replace
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import ImageFont

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts import CustomChart, make_chart, render
from reportgen.notation import Notation
from reportgen.style import SANS, Style
from reportgen.units import DATE, PERCENT, YEAR, Unit

PLACES = "Northern Southern Eastern Western Coastal Highland Valley Estuary Metropolitan Island Border Lakes Fens Downs"
TRADES = ["Water", "Electricity Transmission and Distribution Holdings plc", "Gas Networks Limited"]
COMPANIES = [f"{place} {TRADES[index % 3]}" for index, place in enumerate(PLACES.split())]
MONEY = Unit("amount", "£m")
FONTS = {bold: ImageFont.truetype(SANS.bold if bold else SANS.regular, 1000) for bold in (False, True)}


def table(unit=PERCENT, **columns):
    """Fractions take the unit; text, dates and ready-made quantities keep their own."""

    def column(values):
        if isinstance(values, Quantity):
            return values
        return Quantity.of(values, unit if np.asarray(values).dtype.kind == "f" else None)

    return Table({name: column(values) for name, values in columns.items()})


def rate(value, label=""):
    return Quantity.of(value, PERCENT, label)


def own_drawing(axes, data):
    from matplotlib.ticker import PercentFormatter

    axes.plot(data.keys.data, data.column("allowed").data, marker="o", label="Allowed, $5 and $6")
    axes.plot(data.keys.data, data.column("earned").data, label="Earned")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set_ylabel("Return")
    axes.legend()


def specimens():
    random = np.random.default_rng(1)
    days = np.arange("2000-01-03", "2025-01-01", dtype="datetime64[D]")
    days = days[np.is_busday(days)]

    def walk(start, count=None):
        count = count or len(days)
        return start + np.linspace(0, -0.035, count) + random.normal(0, 0.015 / count**0.5, count).cumsum()

    yields = table(date=days, ten_year_nominal=walk(0.055), twenty_year_index_linked=walk(0.02), bank_debt=walk(0.07))
    yields.columns["bank_debt"].data[2000:2400] = yields.columns["bank_debt"].data[5500:] = np.nan
    beta = 0.6 + random.normal(0, 0.004, 1500).cumsum()
    rolling = table(None, date=days[-1500:], beta=beta, low=beta - 0.1, high=beta + 0.1)
    years = Quantity.of(np.arange(2019, 2027), YEAR)
    returns = table(year=years, allowed=walk(0.06, 8), earned=walk(0.07, 8))
    months = replace(Quantity.of(np.arange("2020-01", "2024-01", dtype="datetime64[M]"), DATE), period="month")
    many = table(month=months, **{name: walk(0.05, 48) for name in COMPANIES})
    comparators = table(
        company=COMPANIES,
        gearing=random.uniform(0.3, 0.7, 14),
        asset_beta=Quantity.of(random.normal(0.38, 0.06, 14)),
        sector=[name.split()[1] for name in COMPANIES],
    )
    blocks = table(
        MONEY,
        year=years,
        operating_costs=random.uniform(300, 400, 8),
        depreciation=random.uniform(150, 250, 8),
        return_on_capital=random.uniform(150, 300, 8),
        tax=random.uniform(10, 50, 8),
        incentives=random.uniform(-70, 40, 8),
    )
    lows = random.uniform(0.025, 0.04, 14)
    precedents = table(
        decision=COMPANIES, low=lows, high=lows + 0.009, point=lows + 0.006, sector=comparators.columns["sector"]
    )
    precedents.columns["low"].data[3] = precedents.columns["high"].data[3] = precedents.columns["point"].data[5] = (
        np.nan
    )
    parts = table(
        case=["Low", "High", "Proposed"],
        risk_free_rate=[0.011, 0.018, 0.015],
        debt_premium=[0.007, 0.009, 0.008],
        issuance_costs=[0.0006, 0.0006, 0.0006],
        equity_risk_premium=[0.017, 0.024, 0.021],
    )
    steps = table(
        step=["Risk-free rate", "Asset beta", "Gearing", "Cost of new debt"], change=[0.0021, -0.0012, 0.00003, 0.0009]
    )
    swings = table(
        assumption=["Gearing", "Equity risk premium over long-dated government bonds", "Asset beta", "Tax rate"],
        low=[0.0452, 0.041, 0.042, 0.0448],
        high=[0.0455, 0.0487, 0.0469, 0.0448],
        low_input=["50%", "5.0%", "0.32", "19%"],
        high_input=["65%", "7.0%", "0.40", "25%"],
    )
    market = random.normal(0, 0.01, 1250)
    draws = Quantity(random.normal(0.045, 0.004, (100_000, 1)), PERCENT, "Vanilla WACC")
    ours = rate(0.0448, "Proposed WACC")
    risks = table(
        sector=["Electricity transmission", "Gas transmission", "Gas distribution", "Distribution"],
        base=[0.0425, 0.0455, 0.0455, 0.052],
        costs_down=[-0.011, -0.007, -0.015, -0.02],
        costs_up=[0.011, 0.006, 0.015, 0.018],
        outcomes_down=[-0.012, -0.008, -0.007, -0.04],
        outcomes_up=[0.006, 0.004, 0.003, 0.026],
        financing_down=[-0.003, -0.0002, 0.0, -0.005],
        financing_up=[0.004, 0.0003, 0.0, 0.005],
    )
    sizes = np.linspace(0.002, 0.02, 14)
    company_risks = table(company=COMPANIES, costs=-sizes, service=sizes[::-1], penalties_down=-2 * sizes)
    assets = Quantity.of(np.geomspace(40, 21_000, 14), MONEY)
    return {
        "two axes": make_chart("line", yields, y="bank_debt", right=rolling.column("beta"), start=2019, reference=ours),
        "bars and a line": make_chart("bar", blocks, stacked=True, right=returns.column("allowed")),
        "a bar and two lines": make_chart("bar", blocks, y="incentives", right=returns),
        "log": make_chart("line", table(MONEY, date=days[::20][:300], assets=np.geomspace(3, 700, 300)), log=True),
        "log and plain": make_chart("line", blocks, y="tax", log=True, right=returns),
        "log scatter": make_chart("scatter", table(name=COMPANIES, assets=assets, cost=sizes), log=True, x_log=True),
        "returns": make_chart("return-range", risks, axis_label="Return on regulated equity"),
        "many returns": make_chart("return-range", company_risks, base=ours, reference={"Cost of debt": "2%"}),
        "daily": make_chart(
            "line", yields, reference={"Our estimate": "1.5%"}, events={"Financial crisis": ["2007-08", "2009-06"]}
        ),
        "band": make_chart("line", rolling, low="low", high="high", shade={"Our range": [0.55, 0.65]}),
        "years": make_chart("line", returns, include=0),
        "many lines": make_chart("line", many, highlight=COMPANIES[4]),
        "all grey": make_chart("line", many),
        "steps": make_chart("line", returns, step=True),
        "six lines": make_chart("line", many, y=COMPANIES[:6], end="2021"),
        "one point": make_chart("line", returns.take(slice(1))),
        "constant": make_chart("line", table(date=days[:9], rate=[0.02] * 9)),
        "categories": make_chart("line", parts),
        "long names": make_chart(
            "bar", comparators, y="asset_beta", sort=True, highlight=COMPANIES[2], reference={"Mean": 0.38}
        ),
        "grouped": make_chart("bar", returns.take(slice(5)), reference=ours),
        "stacked": make_chart("bar", blocks, stacked=True),
        "stacked sideways": make_chart("bar", blocks, stacked=True, horizontal=True),
        "negative bars": make_chart("bar", blocks, y="incentives"),
        "values": make_chart("bar", rate(-0.012, "Real risk-free rate"), rate(0.021, "Cost of debt"), ours),
        "scatter": make_chart("scatter", comparators, group="sector", fit=True),
        "cloud": make_chart(
            "scatter",
            table(date=days[:1250], market=market, share=0.6 * market + random.normal(0, 0.008, 1250)),
            fit=True,
        ),
        "draws": make_chart("histogram", draws, percentiles=[5, 50, 67, 95], reference=ours),
        "few values": make_chart("histogram", comparators, x="asset_beta"),
        "range": make_chart("range", precedents, highlight=COMPANIES[0], axis_label="Real vanilla WACC"),
        "grouped range": make_chart("range", precedents.take(slice(6)), group="sector", reference=ours),
        "build-up": make_chart("build-up", parts, axis_label="Vanilla WACC"),
        "waterfall": make_chart(
            "waterfall", steps, start=rate(0.0448, "Draft determination"), end_label="Final determination"
        ),
        "long waterfall": make_chart(
            "waterfall", table(MONEY, step=COMPANIES[:8], change=random.normal(0, 20, 8)), start=900
        ),
        "tornado": make_chart("tornado", swings, base=ours),
        "custom": CustomChart(own_drawing, "Allowed and earned returns.", (returns,)),
    }


SPECIMENS = specimens()


@pytest.fixture(params=SPECIMENS)
def specimen(request):
    return SPECIMENS[request.param]


@pytest.fixture
def gallery():
    return SPECIMENS


@pytest.fixture(name="table")
def table_maker():
    return table


class Written(NamedTuple):
    text: str
    left: float
    top: float
    right: float
    bottom: float


class Picture:
    """A rendered SVG read back, its text measured by Pillow and not by the code that placed it."""

    def __init__(self, chart, locale="en_GB"):
        self.svg = render(chart, Style(notation=Notation(locale)))
        self.root = ElementTree.fromstring(self.svg)
        self.width, self.height = map(float, self.root.get("viewBox").split()[2:])
        self.texts = [text.text for text in self.root.iterfind("{*}text")]
        self.written = [self._measured(text) for text in self.root.iterfind("{*}text") if not text.get("transform")]

    @staticmethod
    def _measured(text):
        width = FONTS["font-weight" in text.attrib].getlength(text.text) * 8.5 / 1000
        left = float(text.get("x")) - width * {None: 0, "middle": 0.5, "end": 1}[text.get("text-anchor")]
        return Written(text.text, left, float(text.get("y")) - 6.3, left + width, float(text.get("y")) + 1.9)

    def find(self, text):
        return next(each for each in self.written if each.text == text)

    def shapes(self, **attributes):
        """The corners of each separate piece of the paths that have these attributes."""
        paths = [path for path in self.root.iterfind("{*}path") if attributes.items() <= path.attrib.items()]
        pieces = [piece for path in paths for piece in path.get("d").split("M")[1:]]
        return [np.array(re.findall(r"-?[\d.]+", piece), dtype=float).reshape(-1, 2) for piece in pieces]

    def faults(self):
        clipped = [
            a for a in self.written if min(a[1:3]) < -0.3 or a.right > self.width + 0.3 or a.bottom > self.height
        ]
        pairs = itertools.combinations(self.written, 2)
        return clipped + [
            (a, b) for a, b in pairs if a.left < b.right and b.left < a.right and a.top < b.bottom and b.top < a.bottom
        ]


@pytest.fixture
def picture():
    return Picture
