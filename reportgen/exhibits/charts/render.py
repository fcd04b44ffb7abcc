"""Turns a chart into the bytes of an image, the same on every run."""

from __future__ import annotations

import io
import warnings
from functools import cache
from typing import Any, Literal

from reportgen.exhibits.charts.chart import Chart
from reportgen.files import TEMPLATES
from reportgen.style import Style

_MISSING_GLYPH_WARNING = r"Glyph \d+ .*missing from|Matplotlib currently does not support"


def render(chart: Chart, style: Style, format: Literal["svg", "png"] = "svg") -> bytes:
    """Draw a chart at the width of the text column. Matplotlib's settings are global, so use one thread at a time."""
    import matplotlib

    from reportgen.exhibits.charts.canvas import Canvas
    from reportgen.exhibits.charts.svg import prepare_for_inlining

    image = io.BytesIO()
    with matplotlib.rc_context(_house_settings()), warnings.catch_warnings():
        warnings.filterwarnings("ignore", _MISSING_GLYPH_WARNING)
        canvas = Canvas(style)
        chart.draw(canvas)
        figure = canvas.finish()
        # Matplotlib's version and the date are left out, so that the bytes depend on the chart alone.
        if format == "png":
            figure.savefig(image, format="png", metadata={"Software": None})
            return image.getvalue()
        figure.savefig(image, format="svg", facecolor="none", metadata={"Date": None})
    return prepare_for_inlining(image.getvalue())


@cache
def _house_settings() -> Any:
    """Lay the theme over Matplotlib's defaults, so that a user's matplotlibrc changes nothing."""
    import matplotlib

    theme = matplotlib.rc_params_from_file(TEMPLATES / "theme" / "charts.mplstyle", use_default_template=False)
    defaults = {key: value for key, value in dict.items(matplotlib.rcParamsDefault) if key != "backend"}
    return {**defaults, **theme}
