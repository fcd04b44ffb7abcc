"""A chart to be drawn, as it is sent to the second process. That process imports no more than this needs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from reportgen.exhibits.charts import Chart, render
from reportgen.style import Style


@dataclass(frozen=True)
class Drawing:
    chart: Chart
    style: Style
    format: Literal["svg", "png"]

    def draw(self) -> bytes:
        return render(self.chart, self.style, self.format)


def draw_all(drawings: Sequence[Drawing]) -> list[bytes]:
    return [drawing.draw() for drawing in drawings]
