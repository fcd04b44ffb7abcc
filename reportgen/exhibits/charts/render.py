"""A chart becomes the bytes of an image, the same on every run."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any, Literal

from reportgen.exhibits.charts.chart import Chart
from reportgen.files import TEMPLATES
from reportgen.style import Style

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def render(chart: Chart, style: Style, format: Literal["svg", "png"] = "svg") -> bytes:
    """The chart at the width of the text column. Matplotlib's settings are global, so use one thread at a time."""
    from reportgen.exhibits.charts.svg import for_inlining

    image = io.BytesIO()
    with drawn(chart, style) as figure:
        if format == "png":
            figure.savefig(image, format="png", metadata={"Software": None})
            return image.getvalue()
        figure.savefig(image, format="svg", facecolor="none", metadata={"Date": None})
    return for_inlining(image.getvalue())


@contextmanager
def drawn(chart: Chart, style: Style) -> Iterator[Figure]:
    """The finished figure, for as long as the house style is in force."""
    import matplotlib

    from reportgen.exhibits.charts.canvas import Canvas

    with matplotlib.rc_context(_settings()), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not support")
        canvas = Canvas(style)
        chart.draw(canvas)
        yield canvas.finish()


@cache
def _settings() -> Any:
    """The theme over Matplotlib's defaults, so that a user's matplotlibrc changes nothing."""
    import matplotlib

    theme = matplotlib.rc_params_from_file(TEMPLATES / "theme" / "charts.mplstyle", use_default_template=False)
    defaults = {key: value for key, value in dict.items(matplotlib.rcParamsDefault) if key != "backend"}
    return {**defaults, **theme}
