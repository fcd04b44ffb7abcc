"""Reuses tables that were read or estimated before from the same content."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from typing import Any, cast

from reportgen.cache import Cache
from reportgen.data.table import Table
from reportgen.engine.estimator import Estimator, Run
from reportgen.faults import Fault, Faults, Place


def read_with_cache(cache: Cache, content: object, read: Callable[[Faults], Table], faults: Faults) -> Table:
    """Read a table, or take it from the cache. Either way its warnings are added to ``faults``.

    ``content`` must be all that ``read`` depends on.
    """
    key = cache.key("data", content)
    stored = cache.get(key)
    if stored:
        table, warnings = cast(tuple[Table, tuple[Fault, ...]], pickle.loads(stored))
    else:
        reader_faults = Faults()
        table = read(reader_faults)
        warnings = tuple(reader_faults)
        if cache.folder:
            cache.put(key, pickle.dumps((table, warnings)))
    faults.extend(warnings)
    return table


def estimate_with_cache(cache: Cache, estimator: Estimator, run: Run) -> Table:
    """Run an estimator, or take its table and warnings from the cache.

    The key is the estimator's options, so an estimate is kept only if it was made from those alone.
    """
    if cache.folder is None:
        return estimator.estimate(run)
    key = cache.key("evidence", estimator)
    stored = cache.get(key)
    if stored:
        table, warnings = cast(tuple[Table, list[tuple[str, str]]], pickle.loads(stored))
        for cause, remedy in warnings:
            run.warn(cause, remedy)
        return table
    watched_run = _WatchedRun(run)
    table = estimator.estimate(cast(Run, watched_run))
    if watched_run.is_cacheable:
        cache.put(key, pickle.dumps((table, watched_run.warnings)))
    return table


class _WatchedRun:
    """Stands in for a ``Run``, recording an estimator's warnings and whether it asks for anything else."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.is_cacheable = True
        self.warnings: list[tuple[str, str]] = []
        """The cause and remedy of each."""

    def warn(self, cause: str, remedy: str, place: Place | None = None) -> None:
        if place is not None:  # the line may have moved by the next run, though the options are the same
            self.is_cacheable = False
        self.warnings.append((cause, remedy))
        self._run.warn(cause, remedy, place)

    def __getattr__(self, name: str) -> Any:
        self.is_cacheable = False
        return getattr(self._run, name)
