"""A user's own Matplotlib drawing, in the house style."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from reportgen.data.table import Period, Quantity, Table
from reportgen.exhibits.charts.chart import Chart
from reportgen.exhibits.charts.geometry import CHART_WIDTH, POINTS_PER_INCH, points_in
from reportgen.exhibits.charts.ink import DASHES
from reportgen.exhibits.charts.keys import look_like_years
from reportgen.exhibits.charts.series import read_one_table
from reportgen.faults import InputError
from reportgen.notation import Notation, exact_decimals
from reportgen.units import NUMBER, PERCENT, YEAR

if TYPE_CHECKING:
    from matplotlib.axis import Axis

    from reportgen.exhibits.charts.canvas import Canvas

_MOST_TICK_DECIMALS = 10


@dataclass(frozen=True, eq=False)
class CustomChart(Chart):
    """A chart drawn by ``function(axes, *inputs, **options)``. ``alt`` is its alt text, or a function of those data."""

    in_process: ClassVar[bool] = True

    function: Callable[..., object]
    alt: str | Callable[..., str]
    inputs: tuple[Any, ...] = ()
    options: Mapping[str, object] = field(default_factory=dict)
    height_mm: float = 75

    def __post_init__(self) -> None:
        if not callable(self.alt) and not self.alt.strip():
            raise InputError(f"the chart {self._name} has no alt text", "Say in a sentence what it shows, as alt=.")

    @property
    def _name(self) -> str:
        return getattr(self.function, "__name__", "from a plugin")

    def describe(self, notation: Notation) -> str:
        if not callable(self.alt):
            return self.alt
        with self._report_failure():
            return str(self.alt(*self.inputs, **self.options))

    def data(self) -> Table:
        """Return the data that the function is given, where they make one table; else a table with no columns."""
        data = [item for item in self.inputs if isinstance(item, Table | Quantity)]
        try:
            return read_one_table(data)
        except InputError:
            return Table({})

    def draw(self, canvas: Canvas) -> None:
        _set_line_cycle(canvas.palette)
        canvas.bottom = points_in(self.height_mm)
        figure = canvas.figure
        figure.set_size_inches(CHART_WIDTH / POINTS_PER_INCH, canvas.bottom / POINTS_PER_INCH)
        figure.set_layout_engine("constrained")
        with self._report_failure():
            axes = figure.add_subplot(facecolor="none")
            self.function(axes, *self.inputs, **self.options)

        for axes in figure.axes:
            for axis in (axes.xaxis, axes.yaxis):
                _localise_numbers(axis, canvas.notation)
                _localise_dates(axis, canvas.notation)
        _apply_house_fonts(canvas)

        with self._report_failure():  # Matplotlib finds some faults only when it draws
            figure.draw_without_rendering()
        figure.set_layout_engine("none")

    @contextmanager
    def _report_failure(self) -> Iterator[None]:
        """Turn whatever the user's code raises into a fault that names the chart."""
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"the chart {self._name} failed with {type(error).__name__}: {error}",
                "Check the data and options that it is given, then the plugin's code.",
            ) from error


def _set_line_cycle(palette: Sequence[str]) -> None:
    """Have each line that the user plots take the next colour and the next pattern of dashes."""
    from matplotlib import rcParams
    from matplotlib.rcsetup import cycler

    styles = []
    for index in range(len(palette)):
        dashes = DASHES[index % len(DASHES)]
        style = (0, dashes) if dashes else "-"
        styles.append(style)
    rcParams["axes.prop_cycle"] = cycler(color=palette, linestyle=styles)


def _apply_house_fonts(canvas: Canvas) -> None:
    """Set all of a figure's text in the house's regular or bold font, whichever is nearer to its weight."""
    from matplotlib.font_manager import weight_dict
    from matplotlib.text import Text

    for text in canvas.figure.findobj(Text):
        weight = text.get_fontweight()  # a number, or a name such as "semibold"
        is_bold = int(weight_dict.get(weight, weight)) >= weight_dict["semibold"]  # type: ignore[arg-type]
        font = text.get_fontproperties().copy()
        font.set_file(canvas.font_file(is_bold))
        text.set_fontproperties(font)


def _localise_numbers(axis: Axis, notation: Notation) -> None:
    """Put Matplotlib's own number formats into the document's notation, and leave any other alone."""
    from matplotlib.ticker import FuncFormatter, LogFormatter, NullFormatter, PercentFormatter, ScalarFormatter

    formatter = axis.get_major_formatter()
    if not isinstance(formatter, ScalarFormatter | PercentFormatter | LogFormatter):
        return
    is_percent = isinstance(formatter, PercentFormatter)
    is_logarithmic = isinstance(formatter, LogFormatter)
    divisor = formatter.xmax if isinstance(formatter, PercentFormatter) else 1  # the value that stands for 100%

    def write_tick(value: float, _position: int | None) -> str:
        ticks = np.round(np.asarray(axis.get_majorticklocs()) / divisor, 12)
        if is_percent:
            unit = PERCENT
        elif look_like_years(ticks):
            unit = YEAR
        else:
            unit = NUMBER
        # Evenly spaced ticks share their decimals, but 0.01 should not lend its own to 1,000.
        peers = [value] if is_logarithmic else ticks
        decimals = max((exact_decimals(tick, unit, _MOST_TICK_DECIMALS) for tick in peers), default=0)
        return notation.number(value / divisor, unit, decimals)

    axis.set_major_formatter(FuncFormatter(write_tick))
    if is_logarithmic:
        axis.set_minor_formatter(NullFormatter())


def _localise_dates(axis: Axis, notation: Notation) -> None:
    """Put Matplotlib's own date format into the document's notation, as days, months or years to suit the ticks."""
    from matplotlib.dates import AutoDateFormatter, num2date
    from matplotlib.ticker import FuncFormatter

    if not isinstance(axis.get_major_formatter(), AutoDateFormatter):
        return
    days = [num2date(tick) for tick in axis.get_majorticklocs()]  # type: ignore[no-untyped-call]
    period: Period
    if any(day.day != 1 for day in days):
        period = "day"
    elif any(day.month != 1 for day in days):
        period = "month"
    else:
        period = "year"

    def write_tick(value: float, _position: int | None) -> str:
        day = num2date(value).date()  # type: ignore[no-untyped-call]
        return notation.date(day, period, short=True)

    axis.set_major_formatter(FuncFormatter(write_tick))
