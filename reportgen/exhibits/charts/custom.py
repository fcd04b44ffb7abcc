"""A user's own Matplotlib drawing, in the house style."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from reportgen.data.table import Period, Quantity, Table
from reportgen.exhibits.charts import ink
from reportgen.exhibits.charts.chart import Chart
from reportgen.exhibits.charts.layout import WIDTH
from reportgen.exhibits.charts.series import one_table
from reportgen.faults import InputError
from reportgen.notation import Notation, exact_decimals
from reportgen.units import NUMBER, PERCENT, YEAR

if TYPE_CHECKING:
    from matplotlib.axis import Axis

    from reportgen.exhibits.charts.canvas import Canvas


@dataclass(frozen=True, eq=False)
class CustomChart(Chart):
    """Calls ``function(axes, *inputs, **options)``. ``alt`` is the alt text, or a function of the same data."""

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
        with self._blamed():
            return str(self.alt(*self.inputs, **self.options)) if callable(self.alt) else self.alt

    def data(self) -> Table:
        """The data that the function is given, where they make one table; else a table with no columns."""
        try:
            return one_table([item for item in self.inputs if isinstance(item, Table | Quantity)])
        except InputError:
            return Table({})

    def draw(self, canvas: Canvas) -> None:
        from matplotlib import rcParams
        from matplotlib.font_manager import weight_dict
        from matplotlib.rcsetup import cycler
        from matplotlib.text import Text

        dashes = [(0, ink.DASHES[index % 4]) if index % 4 else "-" for index in range(len(canvas.palette))]
        rcParams["axes.prop_cycle"] = cycler(color=canvas.palette, linestyle=dashes)
        canvas.bottom = self.height_mm / 25.4 * 72
        figure = canvas.figure
        figure.set_size_inches(WIDTH / 72, canvas.bottom / 72)
        figure.set_layout_engine("constrained")
        with self._blamed():
            self.function(figure.add_subplot(facecolor="none"), *self.inputs, **self.options)
        for axes in figure.axes:
            for axis in (axes.xaxis, axes.yaxis):
                _localise_numbers(axis, canvas.notation)
                _localise_dates(axis, canvas.notation)
        for text in figure.findobj(Text):
            font, weight = text.get_fontproperties().copy(), text.get_fontweight()
            bold = int(weight_dict.get(weight, weight)) >= 600  # type: ignore[arg-type]
            font.set_file(canvas.font_file(bold))
            text.set_fontproperties(font)
        with self._blamed():  # Matplotlib finds some faults only when it draws
            figure.draw_without_rendering()
        figure.set_layout_engine("none")

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"the chart {self._name} failed with {type(error).__name__}: {error}",
                "Check the data and options that it is given, then the plugin's code.",
            ) from error


def _localise_numbers(axis: Axis, notation: Notation) -> None:
    """Put Matplotlib's own number formats into the document's notation, and leave any other alone."""
    from matplotlib.ticker import FuncFormatter, LogFormatter, NullFormatter, PercentFormatter, ScalarFormatter

    formatter = axis.get_major_formatter()
    if not isinstance(formatter, ScalarFormatter | PercentFormatter | LogFormatter):
        return
    whole = formatter.xmax if isinstance(formatter, PercentFormatter) else 1

    def write(value: float, _position: int | None) -> str:
        ticks = np.round(np.asarray(axis.get_majorticklocs()) / whole, 12)
        years = ((ticks % 1 == 0) & (ticks >= 1600) & (ticks <= 2200)).all()
        unit = PERCENT if isinstance(formatter, PercentFormatter) else YEAR if years else NUMBER
        peers = [value] if isinstance(formatter, LogFormatter) else ticks
        return notation.number(value / whole, unit, max((exact_decimals(tick, unit, 10) for tick in peers), default=0))

    axis.set_major_formatter(FuncFormatter(write))
    if isinstance(formatter, LogFormatter):
        axis.set_minor_formatter(NullFormatter())


def _localise_dates(axis: Axis, notation: Notation) -> None:
    from matplotlib.dates import AutoDateFormatter, num2date
    from matplotlib.ticker import FuncFormatter

    if not isinstance(axis.get_major_formatter(), AutoDateFormatter):
        return
    days = [num2date(tick) for tick in axis.get_majorticklocs()]  # type: ignore[no-untyped-call]
    period: Period = "day"
    if all(day.day == 1 for day in days):
        period = "year" if all(day.month == 1 for day in days) else "month"

    def write(value: float, _position: int | None) -> str:
        return notation.date(num2date(value).date(), period, short=True)  # type: ignore[no-untyped-call]

    axis.set_major_formatter(FuncFormatter(write))
