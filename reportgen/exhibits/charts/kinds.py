"""The kinds of chart that a template can name."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from importlib import import_module

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts.chart import Chart
from reportgen.faults import Faults, InputError, suggest

_KINDS = {
    "line": ("line", "LineChart"),
    "bar": ("bar", "BarChart"),
    "scatter": ("scatter", "ScatterChart"),
    "histogram": ("histogram", "Histogram"),
    "range": ("ranges", "RangeChart"),
    "return-range": ("return_range", "ReturnRangeChart"),
    "build-up": ("build_up", "BuildUpChart"),
    "waterfall": ("waterfall", "WaterfallChart"),
    "tornado": ("tornado", "TornadoChart"),
}
"""The module and class of each. A module is imported only for a document that has such a chart."""


def make_chart(kind: str, /, *data: Table | Quantity, **options: object) -> Chart:
    """Make the chart that a template's ``chart(kind, data, options)`` asks for. An unknown option is refused."""
    name = str(kind).casefold().replace("_", "-")
    if name not in _KINDS:
        raise InputError(f"there is no kind of chart called {kind}", suggest(name, _KINDS))
    module, class_name = _KINDS[name]
    make: Callable[..., Chart] = getattr(import_module(f"{__package__}.{module}"), class_name).of

    parameters = inspect.signature(make).parameters.values()
    known_options = [parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY]
    faults = Faults()
    for option in options:
        if option not in known_options:
            faults.error(f"a {name} chart has no option {option}", suggest(option, known_options))
    faults.stop_on_errors()
    return make(*data, **options)
