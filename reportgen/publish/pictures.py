"""Draws a document's charts and equations: from the cache where it can, and otherwise beside the main process."""

from __future__ import annotations

from contextlib import suppress
from typing import Literal

from reportgen.cache import Cache
from reportgen.document import tree
from reportgen.document.mathematics import mathml
from reportgen.exhibits.charts import Chart
from reportgen.faults import InputError, Place, located
from reportgen.publish.drawing import Drawing, draw_all
from reportgen.style import Style
from reportgen.workers import Worker, WorkerError

EQUATION_SIZE = 11
"""Points; a little above the text's, since the equations' font is small for its size."""


class Pictures:
    def __init__(self, style: Style, cache: Cache, worker: Worker | None = None) -> None:
        self._style, self._cache = style, cache
        self._fonts = cache.key([path.read_bytes() for path in (style.heading_font.regular, style.heading_font.bold)])
        self._drawn: dict[tuple[int, str], bytes] = {}
        self._worker = worker
        self._sent: list[Drawing] = []

    def start(self, document: tree.Document) -> None:
        """Hand the charts to the second process, which draws them while this one imports WeasyPrint."""
        figures = [block for block in tree.blocks_in(document.blocks) if isinstance(block, tree.FigureBlock)]
        charts = [figure.picture for figure in figures if isinstance(figure.picture, Chart)]
        drawings = [Drawing(chart, self._style, "svg") for chart in charts if not chart.in_process]
        self._sent = [drawing for drawing in drawings if self._cached(drawing) is None]
        try:
            if self._worker and self._sent:
                self._worker.send(draw_all, self._sent)
                return
        except WorkerError:
            pass
        self.close()

    def chart(self, chart: Chart, place: Place | None, format: Literal["svg", "png"] = "svg") -> bytes:
        self._collect()
        drawing = Drawing(chart, self._style, format)
        if (picture := self._cached(drawing)) is None:
            with located(place):
                picture = self._keep(drawing, drawing.draw())
        return picture

    def equation(self, tex: str, place: Place | None, *, display: bool) -> bytes:
        """An equation as SVG outlines, since WeasyPrint cannot set MathML."""
        key = self._cache.key("equation", tex, display)
        if (svg := self._cache.get(key)) is None:
            with located(place):
                self._cache.put(key, svg := _typeset(tex, display=display))
        return svg

    def close(self) -> None:
        if self._worker:
            self._worker.close()
            self._worker = None

    def _collect(self) -> None:
        """A worker that failed is no loss: its charts are drawn here, where a fault can be given its place."""
        if self._worker:
            with suppress(WorkerError, InputError):
                for drawing, picture in zip(self._sent, self._worker.receive(), strict=True):
                    self._keep(drawing, picture)
            self.close()

    def _key(self, drawing: Drawing) -> str:
        return self._cache.key("chart", drawing.chart, drawing.format, self._fonts, *_look(self._style))

    def _cached(self, drawing: Drawing) -> bytes | None:
        slot = id(drawing.chart), drawing.format
        if slot not in self._drawn and not drawing.chart.in_process and (found := self._cache.get(self._key(drawing))):
            self._drawn[slot] = found
        return self._drawn.get(slot)

    def _keep(self, drawing: Drawing, picture: bytes) -> bytes:
        self._drawn[id(drawing.chart), drawing.format] = picture
        if not drawing.chart.in_process:
            self._cache.put(self._key(drawing), picture)
        return picture


def _look(style: Style) -> tuple[object, ...]:
    return style.accent, style.palette, style.notation.locale


def _typeset(tex: str, *, display: bool) -> bytes:
    from ziamath.config import config
    from ziamath.zmath import Math

    config.svg2, config.precision = False, 2
    try:
        return str(Math(mathml(tex, display=display), size=EQUATION_SIZE).svg()).encode()
    except InputError:
        raise
    except Exception as error:  # the typesetter raises whatever it trips on
        raise InputError(f"the equation {tex} cannot be set", "Simplify it, or split it in two.") from error
