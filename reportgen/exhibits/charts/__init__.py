"""Quantities and tables come in; SVG or PNG, alt text and the plotted data go out.

A chart is a record of plain data. Matplotlib is imported only when :func:`render` draws one.
"""

from reportgen.exhibits.charts.bar import BarChart
from reportgen.exhibits.charts.buildup import BuildUpChart
from reportgen.exhibits.charts.chart import Chart
from reportgen.exhibits.charts.custom import CustomChart
from reportgen.exhibits.charts.histogram import Histogram
from reportgen.exhibits.charts.kinds import KINDS, make_chart
from reportgen.exhibits.charts.line import LineChart
from reportgen.exhibits.charts.ranges import RangeChart
from reportgen.exhibits.charts.render import render
from reportgen.exhibits.charts.scatter import ScatterChart
from reportgen.exhibits.charts.tornado import TornadoChart
from reportgen.exhibits.charts.waterfall import WaterfallChart

__all__ = [
    "KINDS",
    "BarChart",
    "BuildUpChart",
    "Chart",
    "CustomChart",
    "Histogram",
    "LineChart",
    "RangeChart",
    "ScatterChart",
    "TornadoChart",
    "WaterfallChart",
    "make_chart",
    "render",
]
