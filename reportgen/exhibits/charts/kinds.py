"""The kinds of chart that a template can name."""

from __future__ import annotations

import inspect
from collections.abc import Callable

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts.bar import BarChart
from reportgen.exhibits.charts.build_up import BuildUpChart
from reportgen.exhibits.charts.chart import Chart
from reportgen.exhibits.charts.histogram import Histogram
from reportgen.exhibits.charts.line import LineChart
from reportgen.exhibits.charts.ranges import RangeChart
from reportgen.exhibits.charts.return_range import ReturnRangeChart
from reportgen.exhibits.charts.scatter import ScatterChart
from reportgen.exhibits.charts.tornado import TornadoChart
from reportgen.exhibits.charts.waterfall import WaterfallChart
from reportgen.faults import Faults, InputError, suggest

_KINDS: dict[str, Callable[..., Chart]] = {
    "line": LineChart.of,
    "bar": BarChart.of,
    "scatter": ScatterChart.of,
    "histogram": Histogram.of,
    "range": RangeChart.of,
    "return-range": ReturnRangeChart.of,
    "build-up": BuildUpChart.of,
    "waterfall": WaterfallChart.of,
    "tornado": TornadoChart.of,
}


def make_chart(kind: str, /, *data: Table | Quantity, **options: object) -> Chart:
    """Make the chart that a template's ``chart(kind, data, options)`` asks for. An unknown option is refused."""
    name = str(kind).casefold().replace("_", "-")
    if name not in _KINDS:
        raise InputError(f"there is no kind of chart called {kind}", suggest(name, _KINDS))
    make = _KINDS[name]

    parameters = inspect.signature(make).parameters.values()
    known_options = [parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY]
    faults = Faults()
    for option in options:
        if option not in known_options:
            faults.error(f"a {name} chart has no option {option}", suggest(option, known_options))
    faults.stop_on_errors()
    return make(*data, **options)
