"""Charts and equations to be drawn, as they are sent to the second process. It imports no more than this needs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from reportgen.exhibits.charts import Chart, render
from reportgen.faults import InputError
from reportgen.style import Style

_EQUATION_SIZE = 11  # points; a little above the text's, since the equations' font is small for its size


@dataclass(frozen=True)
class ChartDrawing:
    chart: Chart
    style: Style
    format: Literal["svg", "png"]

    def draw(self) -> bytes:
        return render(self.chart, self.style, self.format)


@dataclass(frozen=True)
class EquationDrawing:
    """An equation as SVG outlines, since WeasyPrint cannot set MathML."""

    tex: str
    mathml: str

    def draw(self) -> bytes:
        from ziamath.config import config
        from ziamath.zmath import Math

        config.svg2, config.precision = False, 2
        try:
            return str(Math(self.mathml, size=_EQUATION_SIZE).svg()).encode()
        except Exception as error:  # the typesetter raises whatever it trips on
            raise InputError(f"the equation {self.tex} cannot be set", "Simplify it, or split it in two.") from error


Drawing: TypeAlias = ChartDrawing | EquationDrawing


def draw_all(drawings: Sequence[Drawing]) -> list[bytes]:
    return [drawing.draw() for drawing in drawings]
