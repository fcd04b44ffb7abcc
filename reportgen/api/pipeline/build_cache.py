"""Builds a document, or reuses an earlier build for as long as nothing that it read has changed."""

from __future__ import annotations

import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from reportgen.api.pipeline.built_document import BuiltDocument
from reportgen.api.pipeline.request import BuildRequest, Progress
from reportgen.cache import Cache
from reportgen.workers import Worker, WorkerError


def cached_document(request: BuildRequest, cache: Cache) -> BuiltDocument | None:
    stored = cache.get(_key(request, cache)) if _is_reusable(request) else None
    product: BuiltDocument | None = pickle.loads(stored) if stored else None
    return product if product and product.is_current() else None


def build_document(request: BuildRequest, cache: Cache, progress: Progress = lambda _: None) -> BuiltDocument:
    if product := cached_document(request, cache):
        return product
    with _artist(request) as artist:
        from reportgen.api.pipeline.stages import Pipeline  # an unchanged build loads none of the heavy libraries

        product = Pipeline(request, cache, progress).product(artist)
    if cache.folder and _is_reusable(request) and not product.shortfalls:
        cache.put(_key(request, cache), pickle.dumps(product))
        cache.tidy()
    return product


@contextmanager
def _artist(request: BuildRequest) -> Iterator[Worker | None]:
    """A second process that loads Matplotlib on another core while this one calculates and composes."""
    worker = None
    if request.formats != ("xlsx",) and "matplotlib" not in sys.modules:
        with suppress(WorkerError):
            for_pdf = ["ziamath"] if "pdf" in request.formats else []
            worker = Worker(["reportgen.publish.picture_jobs", "reportgen.exhibits.charts.canvas", *for_pdf])
    try:
        yield worker
    finally:
        if worker:
            worker.close()


def _is_reusable(request: BuildRequest) -> bool:
    """A plugin may read anything at all, so a build that uses one is never reused whole."""
    return not request.source.plugins


def _key(request: BuildRequest, cache: Cache) -> str:
    return cache.key("build", request, Path.cwd())
