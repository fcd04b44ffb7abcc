"""Builds a document, or reuses an earlier build for as long as nothing that it read has changed."""

from __future__ import annotations

import pickle
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from reportgen.api.pipeline.built_document import BuiltDocument
from reportgen.api.pipeline.request import BuildRequest, Progress
from reportgen.cache import Cache
from reportgen.publish.pdf.engines import choose_engine
from reportgen.publish.picture_worker import PictureWorker


def cached_document(request: BuildRequest, cache: Cache) -> BuiltDocument | None:
    """Return an earlier build of the same request, if the cache has one and it is still current."""
    if not _is_reusable(request):
        return None
    stored = cache.get(_cache_key(request, cache))
    if not stored:
        return None
    built: BuiltDocument = pickle.loads(stored)
    if built.fell_back and not choose_engine(None).is_fallback:  # Pango has been installed since
        return None
    return built if built.is_current() else None


def build_document(request: BuildRequest, cache: Cache, progress: Progress = lambda _: None) -> BuiltDocument:
    """Take a document from the cache, or else build it and put it there."""
    if built := cached_document(request, cache):
        return built
    with _picture_worker(request, cache) as worker:
        from reportgen.api.pipeline.stages import Pipeline  # an unchanged build loads none of the heavy libraries

        built = Pipeline(request, cache, progress, worker).finish()
    if cache.folder and _is_reusable(request) and not built.format_errors:
        cache.put(_cache_key(request, cache), pickle.dumps(built))
        cache.tidy()
    return built


@contextmanager
def _picture_worker(request: BuildRequest, cache: Cache) -> Iterator[PictureWorker | None]:
    """Yield a worker to draw on another core, unless nothing will be drawn or Matplotlib is loaded here already.

    For a scenario's first build it starts at once, and loads Matplotlib while this process calculates. After that
    the pictures are most likely in the cache, and it starts only if one turns out not to be.
    """
    if request.formats == ("xlsx",) or "matplotlib" in sys.modules:
        yield None
        return
    drawn_key = cache.key("drawn before", request.source.path.resolve())
    with closing(PictureWorker()) as worker:
        if not cache.get(drawn_key):
            worker.start(equations="pdf" in request.formats and request.engine != "typst")
        yield worker
    cache.put(drawn_key, b"yes")


def _is_reusable(request: BuildRequest) -> bool:
    """Whether a build may be reused whole. One that uses a plugin may not, since a plugin may read anything at all."""
    return not request.source.plugins


def _cache_key(request: BuildRequest, cache: Cache) -> str:
    return cache.key("build", request, Path.cwd())
