"""Builds many documents in one run, on every core. One that fails does not lose the others."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from reportgen.api.pipeline.build_cache import build_document, cached_document
from reportgen.api.pipeline.built_document import BuiltDocument
from reportgen.api.pipeline.request import BuildRequest, Progress
from reportgen.cache import Cache
from reportgen.faults import InputError

_MOST_WORKERS = 8  # each holds a whole document's layout in memory


def build_documents(
    requests: Sequence[BuildRequest], cache: Cache, progress: Progress
) -> list[BuiltDocument | InputError]:
    """Return the outcome of each request, in order: its document, or the error that stopped it."""
    outcomes: dict[int, BuiltDocument | InputError] = {}

    def report_progress() -> None:
        progress(f"Building {len(outcomes)} of {len(requests)}")

    # First, take what the cache has.
    for position, request in enumerate(requests):
        if built := cached_document(request, cache):
            outcomes[position] = built

    # Then share the rest among other processes, if there is enough for two.
    for_workers = {}
    for position, request in enumerate(requests):
        if position not in outcomes and _can_be_sent(request):
            for_workers[position] = request
    worker_count = min(len(for_workers), _core_count(), _MOST_WORKERS)
    if worker_count > 1:
        from reportgen.api.pipeline.worker_pool import build_in_workers  # an unchanged build has no need of threads

        build_in_workers(for_workers, cache, worker_count, outcomes, report_progress)

    # Last, build in this process whatever is left, including the job of any worker that stopped.
    for position, request in enumerate(requests):
        if position in outcomes:
            continue
        report_progress()
        try:
            outcomes[position] = build_document(request, cache)
        except InputError as error:
            outcomes[position] = error
    return [outcomes[position] for position in range(len(requests))]


def _can_be_sent(request: BuildRequest) -> bool:
    """Whether another process can build it. A plugin that a program holds in memory cannot be sent to one."""
    return all(isinstance(plugin, Path) for plugin in request.source.plugins)


def _core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
