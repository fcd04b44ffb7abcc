"""Makes charts from quantities and tables. A chart gives an SVG or PNG image, its alt text, and the data plotted.

A chart is a record of plain data. Matplotlib is imported only when :func:`render` draws one.

Each kind of chart has a module of its own, and these serve them all:

- Reading what a template gives: ``series``, ``keys``, ``options``, ``marks`` and ``checks``.
- Deciding where things go: ``scales``, ``log_scale``, ``second_axis``, ``layout`` and ``geometry``.
- Drawing: ``axes``, ``margins`` and ``plot_area``, on a ``canvas``, with an ``ink``.
- Handing over: ``render``, ``svg`` and ``alt_text``.
"""

from reportgen.exhibits.charts.bar import BarChart
from reportgen.exhibits.charts.build_up import BuildUpChart
from reportgen.exhibits.charts.chart import Chart
from reportgen.exhibits.charts.custom import CustomChart
from reportgen.exhibits.charts.histogram import Histogram
from reportgen.exhibits.charts.kinds import make_chart
from reportgen.exhibits.charts.line import LineChart
from reportgen.exhibits.charts.ranges import RangeChart
from reportgen.exhibits.charts.render import render
from reportgen.exhibits.charts.scatter import ScatterChart
from reportgen.exhibits.charts.tornado import TornadoChart
from reportgen.exhibits.charts.waterfall import WaterfallChart

__all__ = [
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
