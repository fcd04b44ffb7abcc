"""Draws a document's charts and equations: from the cache where it can, and otherwise beside the main process."""

from __future__ import annotations

from collections.abc import Collection, Hashable
from concurrent.futures import Future
from contextlib import suppress
from typing import Literal, assert_never

from reportgen.cache import Cache
from reportgen.document import tree
from reportgen.document.mathml import equations_in, mathml
from reportgen.exhibits.charts import Chart
from reportgen.faults import InputError, Place, located
from reportgen.publish.picture_jobs import ChartJob, EquationJob, PictureJob
from reportgen.publish.picture_worker import PictureWorker
from reportgen.style import Style
from reportgen.workers import WorkerError


class Pictures:
    """Gives the writers each picture that they ask for, and draws none of them twice.

    A picture is sought in memory, and then in the cache. One that is in neither has been drawn ahead by the worker,
    if there is one and it was told of the picture, or else is drawn when it is asked for.
    """

    def __init__(self, style: Style, cache: Cache, worker: PictureWorker | None = None) -> None:
        self._style = style
        self._cache = cache
        self._worker = worker
        fonts = [style.heading_font.regular.read_bytes(), style.heading_font.bold.read_bytes()]
        notation = style.notation
        self._style_key = cache.key(
            fonts, style.accent, style.palette, notation.locale, dict(notation.words), notation.is_singular
        )
        self._in_memory: dict[Hashable, bytes] = {}
        self._with_worker: dict[Hashable, Future[bytes]] = {}
        self._charts: list[Chart] = []
        """They are known by their ids, which a new chart could take over if one were freed."""

    def start_chart(self, chart: Chart, format: Literal["svg", "png"] = "svg") -> None:
        """Have the worker draw a chart, unless it is cached or holds a user's code."""
        if not chart.in_process:
            self._charts.append(chart)
            self._submit(ChartJob(chart, self._style, format))

    def start_drawing(self, document: tree.Document, formats: Collection[str], *, equations: bool) -> None:
        """Hand the worker all else that the writers of some formats will ask for, in the order in which they will."""
        figures = [block for block in tree.blocks_in(document.blocks) if isinstance(block, tree.FigureBlock)]
        charts = [figure.picture for figure in figures if isinstance(figure.picture, Chart)]
        if needs_svg_charts(formats):
            for chart in charts:
                self.start_chart(chart)
        if equations:
            for tex, display, _ in equations_in(document.blocks):
                self._submit(_equation_job(tex, display=display))
        if "docx" in formats:
            for chart in charts:
                self.start_chart(chart, "png")
        self._close_worker_if_done()

    def chart(self, chart: Chart, place: Place | None, format: Literal["svg", "png"] = "svg") -> bytes:
        """The picture of a chart. A fault in drawing it is reported at ``place``."""
        return self._picture(ChartJob(chart, self._style, format), place)

    def equation(self, tex: str, place: Place | None, *, display: bool) -> bytes:
        """The picture of an equation, as SVG. A fault in drawing it is reported at ``place``."""
        return self._picture(_equation_job(tex, display=display), place)

    def _submit(self, job: PictureJob) -> None:
        if not self._worker or _memory_key(job) in self._with_worker or self._look_up(job):
            return
        if drawing := self._worker.submit(job):
            self._with_worker[_memory_key(job)] = drawing

    def _picture(self, job: PictureJob, place: Place | None) -> bytes:
        self._collect_from_worker(job)
        with located(place):
            picture = self._look_up(job)
            if not picture:
                picture = job.draw()
                self._store(job, picture)
        return picture

    def _collect_from_worker(self, job: PictureJob) -> None:
        """Wait for a picture, if the worker has it to draw."""
        if drawing := self._with_worker.pop(_memory_key(job), None):
            # A worker that failed is no loss: its share is drawn here, where a fault can be given its place.
            with suppress(WorkerError, InputError):
                self._store(job, drawing.result())
            self._close_worker_if_done()

    def _close_worker_if_done(self) -> None:
        """End the worker as soon as it is idle, so that its memory is free before the pages are laid out."""
        if self._worker and all(drawing.done() for drawing in reversed(self._with_worker.values())):
            self._worker.close()

    def _look_up(self, job: PictureJob) -> bytes | None:
        """The job's picture from memory or from the cache, or ``None`` if it has yet to be drawn."""
        memory_key = _memory_key(job)
        if memory_key in self._in_memory:
            return self._in_memory[memory_key]
        cache_key = self._cache_key(job)
        if not cache_key:
            return None
        picture = self._cache.get(cache_key)
        if not picture:
            return None
        self._in_memory[memory_key] = picture
        return picture

    def _store(self, job: PictureJob, picture: bytes) -> None:
        self._in_memory[_memory_key(job)] = picture
        if cache_key := self._cache_key(job):
            self._cache.put(cache_key, picture)

    def _cache_key(self, job: PictureJob) -> str | None:
        """A digest of all that decides the picture. A chart drawn by a plugin's code has none."""
        match job:
            case EquationJob():
                return self._cache.key(job)
            case ChartJob():
                if job.chart.in_process:
                    return None
                return self._cache.key(job.chart, job.format, self._style_key)
            case _:
                assert_never(job)


def needs_svg_charts(formats: Collection[str]) -> bool:
    """Say whether any of the formats shows charts as SVG. Word takes them as PNG, and a workbook has none."""
    return "pdf" in formats or "html" in formats


def _equation_job(tex: str, *, display: bool) -> EquationJob:
    return EquationJob(tex, mathml(tex, display=display))


def _memory_key(job: PictureJob) -> Hashable:
    match job:
        case EquationJob():
            return job
        case ChartJob():
            return id(job.chart), job.format  # a chart's arrays cannot be hashed
        case _:
            assert_never(job)
