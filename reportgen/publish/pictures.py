"""Draws a document's charts and equations: from the cache where it can, and otherwise beside the main process."""

from __future__ import annotations

from contextlib import suppress
from typing import Literal

from reportgen.cache import Cache
from reportgen.document import tree
from reportgen.document.mathml import equations_in, mathml
from reportgen.exhibits.charts import Chart
from reportgen.faults import InputError, Place, located
from reportgen.publish.picture_jobs import ChartDrawing, Drawing, EquationDrawing, draw_all
from reportgen.style import Style
from reportgen.workers import Worker, WorkerError


class Pictures:
    def __init__(self, style: Style, cache: Cache, worker: Worker | None = None) -> None:
        self._style, self._cache, self._worker = style, cache, worker
        fonts = [path.read_bytes() for path in (style.heading_font.regular, style.heading_font.bold)]
        self._look = cache.key(fonts, style.accent, style.palette, style.notation.locale)
        self._drawn: dict[object, bytes] = {}
        self._sent: list[Drawing] = []

    def start(self, document: tree.Document, *, equations: bool) -> None:
        """Hand the drawing to the second process, which does it while this one imports WeasyPrint."""
        figures = [block for block in tree.blocks_in(document.blocks) if isinstance(block, tree.FigureBlock)]
        charts = [figure.picture for figure in figures if isinstance(figure.picture, Chart)]
        drawings: list[Drawing] = [ChartDrawing(chart, self._style, "svg") for chart in charts if not chart.in_process]
        if equations:
            drawings += dict.fromkeys(_equation(tex, display) for tex, display, _ in equations_in(document.blocks))
        self._sent = [drawing for drawing in drawings if self._cached(drawing) is None]
        with suppress(WorkerError):
            if self._worker and self._sent:
                self._worker.send(draw_all, self._sent)
                return
        self.close()

    def chart(self, chart: Chart, place: Place | None, format: Literal["svg", "png"] = "svg") -> bytes:
        return self._picture(ChartDrawing(chart, self._style, format), place)

    def equation(self, tex: str, place: Place | None, *, display: bool) -> bytes:
        return self._picture(_equation(tex, display), place)

    def close(self) -> None:
        if self._worker:
            self._worker.close()
            self._worker = None

    def _picture(self, drawing: Drawing, place: Place | None) -> bytes:
        """A worker that failed is no loss: its share is drawn here, where a fault can be given its place."""
        if self._worker:
            with suppress(WorkerError, InputError):
                for sent, picture in zip(self._sent, self._worker.receive(), strict=True):
                    self._keep(sent, picture)
            self.close()
        with located(place):
            return self._cached(drawing) or self._keep(drawing, drawing.draw())

    def _key(self, drawing: Drawing) -> str | None:
        """``None`` for a plugin's chart, whose code is no part of its content."""
        if isinstance(drawing, EquationDrawing):
            return self._cache.key(drawing)
        return None if drawing.chart.in_process else self._cache.key(drawing.chart, drawing.format, self._look)

    def _cached(self, drawing: Drawing) -> bytes | None:
        if _slot(drawing) not in self._drawn and (key := self._key(drawing)) and (found := self._cache.get(key)):
            self._drawn[_slot(drawing)] = found
        return self._drawn.get(_slot(drawing))

    def _keep(self, drawing: Drawing, picture: bytes) -> bytes:
        self._drawn[_slot(drawing)] = picture
        if key := self._key(drawing):
            self._cache.put(key, picture)
        return picture


def _equation(tex: str, display: bool) -> EquationDrawing:
    return EquationDrawing(tex, mathml(tex, display=display))


def _slot(drawing: Drawing) -> object:
    return drawing if isinstance(drawing, EquationDrawing) else (id(drawing.chart), drawing.format)
