"""Charts and equations to be drawn, as they are sent to the second process.

That process imports this module as it starts, so the module imports no more than drawing needs.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from reportgen.exhibits.charts import Chart, render
from reportgen.faults import InputError
from reportgen.style import Style

_EQUATION_SIZE = 11  # points; a little above the text's, since the equations' font is small for its size


@dataclass(frozen=True)
class ChartJob:
    """A chart to draw in the house style."""

    chart: Chart
    style: Style
    format: Literal["svg", "png"]

    def draw(self) -> bytes:
        return render(self.chart, self.style, self.format)


@dataclass(frozen=True)
class EquationJob:
    """An equation to draw as SVG outlines, since WeasyPrint cannot set MathML."""

    tex: str
    mathml: str

    def draw(self) -> bytes:
        from reportgen.publish.equation_drawing import equation_svg

        try:
            return equation_svg(self.mathml, _EQUATION_SIZE)
        except Exception as error:  # the typesetter raises whatever it trips on
            raise InputError(f"the equation {self.tex} cannot be set", "Simplify it, or split it in two.") from error


PictureJob: TypeAlias = ChartJob | EquationJob
