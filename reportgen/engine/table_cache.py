"""Reuses tables that were read or estimated before from the same content."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from typing import Any, cast

from reportgen.cache import Cache
from reportgen.data.table import Table
from reportgen.engine.estimator import Estimator, Run
from reportgen.faults import Fault, Faults, Place


def read_once(cache: Cache, content: object, read: Callable[[Faults], Table], faults: Faults) -> Table:
    """``content`` is all that ``read`` depends on. Its warnings are given again each time."""
    key = cache.key("data", content)
    if stored := cache.get(key):
        table, warnings = cast(tuple[Table, tuple[Fault, ...]], pickle.loads(stored))
    else:
        found = Faults()
        table, warnings = read(found), tuple(found)
        if cache.folder:
            cache.put(key, pickle.dumps((table, warnings)))
    faults.extend(warnings)
    return table


def estimated_once(cache: Cache, estimator: Estimator, run: Run) -> Table:
    """An estimate is kept only if it was made from its options alone."""
    if cache.folder is None:
        return estimator.estimate(run)
    key = cache.key("evidence", estimator)
    if stored := cache.get(key):
        table, warnings = cast(tuple[Table, list[tuple[str, str]]], pickle.loads(stored))
        for warning in warnings:
            run.warn(*warning)
        return table
    watched = _Watched(run)
    table = estimator.estimate(cast(Run, watched))
    if not watched.consulted:
        cache.put(key, pickle.dumps((table, watched.warnings)))
    return table


class _Watched:
    def __init__(self, run: Run) -> None:
        self._run = run
        self.consulted = False
        self.warnings: list[tuple[str, str]] = []

    def warn(self, cause: str, remedy: str, place: Place | None = None) -> None:
        self.consulted |= place is not None
        self.warnings.append((cause, remedy))
        self._run.warn(cause, remedy, place)

    def __getattr__(self, name: str) -> Any:
        self.consulted = True
        return getattr(self._run, name)
