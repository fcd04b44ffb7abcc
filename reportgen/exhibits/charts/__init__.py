"""Makes charts from quantities and tables. A chart gives an SVG or PNG image, its alt text, and the data plotted.

A chart is a record of plain data. Matplotlib is imported only when :func:`render` draws one.

Each kind of chart has a module of its own, and these serve them all:

- Reading what a template gives: ``series``, ``keys``, ``options``, ``marks`` and ``checks``.
- Deciding where things go: ``scales``, ``log_scale``, ``second_axis``, ``layout`` and ``geometry``.
- Drawing: ``axes``, ``margins`` and ``plot_area``, on a ``canvas``, with an ``ink``.
- Handing over: ``render``, ``svg`` and ``alt_text``.
"""

from reportgen.exhibits.charts.chart import Chart
from reportgen.exhibits.charts.custom import CustomChart
from reportgen.exhibits.charts.kinds import make_chart
from reportgen.exhibits.charts.render import render

__all__ = ["Chart", "CustomChart", "make_chart", "render"]
