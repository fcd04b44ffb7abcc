"""Many documents in one run, on every core. One that fails does not lose the others."""

from __future__ import annotations

import os
import queue
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, suppress
from pathlib import Path

from reportgen.api.pipeline.build_cache import build_document, cached_document
from reportgen.api.pipeline.built_document import BuiltDocument
from reportgen.api.pipeline.request import BuildRequest, Progress
from reportgen.cache import Cache
from reportgen.faults import InputError
from reportgen.workers import Worker, WorkerError

_MOST_WORKERS = 8  # each holds a whole document's layout in memory


def build_documents(
    requests: Sequence[BuildRequest], cache: Cache, progress: Progress
) -> list[BuiltDocument | InputError]:
    done: dict[int, BuiltDocument | InputError] = {}
    for position, request in enumerate(requests):
        if product := cached_document(request, cache):
            done[position] = product
    # A plugin that a program holds in memory cannot be sent to another process.
    portable = [at for at, request in enumerate(requests) if all(isinstance(p, Path) for p in request.source.plugins)]
    waiting = [position for position in portable if position not in done]
    if (count := min(len(waiting), _cores(), _MOST_WORKERS)) > 1:
        with suppress(WorkerError), closing(_Pool(count)) as pool, ThreadPoolExecutor(count) as threads:
            running = {threads.submit(pool.produce, requests[position], cache): position for position in waiting}
            progress(f"Building {len(done)} of {len(requests)}")
            try:
                for future in as_completed(running):
                    with suppress(WorkerError):  # it is then built below, in this process
                        done[running[future]] = future.result()
                    progress(f"Building {len(done)} of {len(requests)}")
            finally:
                pool.close()  # after Ctrl-C, the threads must not wait for their workers
    for position in (position for position in range(len(requests)) if position not in done):
        progress(f"Building {len(done)} of {len(requests)}")
        try:
            done[position] = build_document(requests[position], cache)
        except InputError as error:
            done[position] = error
    return [done[position] for position in range(len(requests))]


class _Pool:
    def __init__(self, count: int) -> None:
        preload = [
            "reportgen.api.pipeline.stages",
            "matplotlib",
        ]  # the cores are busy, so each draws its own charts
        self._workers = [Worker(preload) for _ in range(count)]
        self._idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
        for worker in self._workers:
            self._idle.put(worker)

    def produce(self, request: BuildRequest, cache: Cache) -> BuiltDocument | InputError:
        worker = self._idle.get()
        try:
            worker.send(build_document, request, cache)
            product: BuiltDocument = worker.receive()
            return product
        except InputError as error:
            return error
        finally:
            self._idle.put(worker)

    def close(self) -> None:
        for worker in self._workers:
            worker.close()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
