"""Draws a document's charts and equations: from the cache where it can, and otherwise beside the main process."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from typing import Literal, assert_never

from reportgen.cache import Cache
from reportgen.document import tree
from reportgen.document.mathml import equations_in, mathml
from reportgen.exhibits.charts import Chart
from reportgen.faults import InputError, Place, located
from reportgen.publish.picture_jobs import ChartJob, EquationJob, PictureJob, draw_all
from reportgen.style import Style
from reportgen.workers import Worker, WorkerError


class Pictures:
    """Gives the writers each picture that they ask for, and draws none of them twice.

    A picture is sought in memory, and then in the cache. One that is in neither has been drawn ahead by the worker,
    if there is one and ``start_drawing`` was called, or else is drawn when it is asked for.
    """

    def __init__(self, style: Style, cache: Cache, worker: Worker | None = None) -> None:
        self._style = style
        self._cache = cache
        self._worker = worker
        fonts = [style.heading_font.regular.read_bytes(), style.heading_font.bold.read_bytes()]
        self._style_key = cache.key(fonts, style.accent, style.palette, style.notation.locale)
        self._in_memory: dict[Hashable, bytes] = {}
        self._sent_jobs: list[PictureJob] = []

    def start_drawing(self, document: tree.Document, *, equations: bool) -> None:
        """Hand the drawing to the worker, which does it while this process imports WeasyPrint.

        A worker that has nothing to draw, or cannot be reached, is closed.
        """
        jobs = self._jobs_for_worker(document, equations=equations)
        self._sent_jobs = [job for job in jobs if self._look_up(job) is None]
        if not self._worker or not self._sent_jobs:
            self.close()
            return
        try:
            self._worker.send(draw_all, self._sent_jobs)
        except WorkerError:
            self.close()

    def chart(self, chart: Chart, place: Place | None, format: Literal["svg", "png"] = "svg") -> bytes:
        """The picture of a chart. A fault in drawing it is reported at ``place``."""
        return self._picture(ChartJob(chart, self._style, format), place)

    def equation(self, tex: str, place: Place | None, *, display: bool) -> bytes:
        """The picture of an equation, as SVG. A fault in drawing it is reported at ``place``."""
        return self._picture(_equation_job(tex, display=display), place)

    def close(self) -> None:
        """Stop the worker. Any picture still wanted is then drawn in this process."""
        if self._worker:
            self._worker.close()
            self._worker = None

    def _jobs_for_worker(self, document: tree.Document, *, equations: bool) -> list[PictureJob]:
        jobs: list[PictureJob] = []
        for block in tree.blocks_in(document.blocks):
            if not isinstance(block, tree.FigureBlock):
                continue
            if isinstance(block.picture, Chart) and not block.picture.in_process:
                jobs.append(ChartJob(block.picture, self._style, "svg"))
        if equations:
            equation_jobs = [_equation_job(tex, display=display) for tex, display, _ in equations_in(document.blocks)]
            jobs.extend(dict.fromkeys(equation_jobs))  # without repeats
        return jobs

    def _picture(self, job: PictureJob, place: Place | None) -> bytes:
        self._collect_from_worker()
        with located(place):
            picture = self._look_up(job)
            if not picture:
                picture = job.draw()
                self._store(job, picture)
        return picture

    def _collect_from_worker(self) -> None:
        """Wait for the worker's pictures, and close it."""
        if not self._worker:
            return
        # A worker that failed is no loss: its share is drawn here, where a fault can be given its place.
        with suppress(WorkerError, InputError):
            for job, picture in zip(self._sent_jobs, self._worker.receive(), strict=True):
                self._store(job, picture)
        self.close()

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
