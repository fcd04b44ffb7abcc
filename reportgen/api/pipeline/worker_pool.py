"""Builds documents in several processes at once, with a thread of this process waiting on each."""

from __future__ import annotations

import queue
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, suppress

from reportgen.api.pipeline.build_cache import build_document
from reportgen.api.pipeline.built_document import BuiltDocument
from reportgen.api.pipeline.request import BuildRequest
from reportgen.cache import Cache
from reportgen.faults import InputError
from reportgen.workers import Worker, WorkerError

# With Matplotlib loaded, a worker draws its own charts and starts no further process: the cores are busy.
_PRELOAD = ("reportgen.api.pipeline.stages", "matplotlib")


def build_in_workers(
    requests: Mapping[int, BuildRequest],
    cache: Cache,
    worker_count: int,
    outcomes: dict[int, BuiltDocument | InputError],
    report_progress: Callable[[], None],
) -> None:
    """Add each request's outcome to ``outcomes`` as it arrives, under the request's own number.

    A request gets none if its worker could not start, or stopped. The caller can still build that one itself.
    """
    with suppress(WorkerError), closing(_WorkerPool(worker_count)) as pool, ThreadPoolExecutor(worker_count) as threads:
        positions = {}
        for position, request in requests.items():
            future = threads.submit(pool.build, request, cache)
            positions[future] = position
        report_progress()
        try:
            for future in as_completed(positions):
                with suppress(WorkerError):
                    outcomes[positions[future]] = future.result()
                report_progress()
        finally:
            pool.close()  # after Ctrl-C, the threads must not wait for their workers


class _WorkerPool:
    """Processes that each build one document at a time."""

    def __init__(self, count: int) -> None:
        self._workers = [Worker(_PRELOAD) for _ in range(count)]
        self._idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
        for worker in self._workers:
            self._idle.put(worker)

    def build(self, request: BuildRequest, cache: Cache) -> BuiltDocument | InputError:
        """Have the next idle worker build a document, and wait for it."""
        worker = self._idle.get()
        try:
            worker.send(build_document, request, cache)
            built: BuiltDocument = worker.receive()
            return built
        except InputError as error:
            return error
        finally:
            self._idle.put(worker)

    def close(self) -> None:
        for worker in self._workers:
            worker.close()
