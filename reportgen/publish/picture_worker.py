"""The second process that draws pictures while the first gets on with the document.

It is started before the heavy libraries are imported, so this module imports none of them.
"""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import TYPE_CHECKING

from reportgen.workers import Worker, WorkerError, pack_job

if TYPE_CHECKING:
    from reportgen.publish.picture_jobs import PictureJob

_CHART_MODULES = (
    "reportgen.publish.picture_jobs",
    "reportgen.exhibits.charts.canvas",
    "reportgen.exhibits.charts.svg",
    "matplotlib.backends.backend_svg",
)


class PictureWorker:
    """Has no process until the first job comes, or until ``start`` is called to load Matplotlib ahead of it."""

    def __init__(self) -> None:
        self._process: Worker | None = None
        self._may_start = True
        # A pipe holds little, so a thread waits on the process, and whoever submits a job does not.
        self._thread = ThreadPoolExecutor(max_workers=1)

    def start(self, *, equations: bool) -> None:
        """Start the process, which loads what charts need and, if asked, what equations need."""
        preload = list(_CHART_MODULES)
        if equations:
            preload.append("ziamath")
        self._start_process(preload)

    def submit(self, job: PictureJob) -> Future[bytes] | None:
        """Queue a job and return at once. There is no future if the job cannot be sent, or there is no process."""
        self._start_process(preload=[])
        if self._process:
            with suppress(WorkerError):
                return self._thread.submit(_draw_in, self._process, pack_job(job.draw))
        return None

    def close(self) -> None:
        """End the process, and with it any job that is left."""
        self._may_start = False
        if self._process:
            self._process.close()
            self._process = None
        self._thread.shutdown(cancel_futures=True)

    def _start_process(self, preload: list[str]) -> None:
        if self._may_start:
            self._may_start = False
            with suppress(WorkerError):
                self._process = Worker(preload)


def _draw_in(process: Worker, packed_job: bytes) -> bytes:
    process.send_packed(packed_job)
    picture: bytes = process.receive()
    return picture
