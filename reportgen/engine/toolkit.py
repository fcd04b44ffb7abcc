"""What a graph is evaluated with, apart from its scenario."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from reportgen.cache import Cache
from reportgen.data.table import Table
from reportgen.engine.estimator import Estimator, Estimators, Run
from reportgen.engine.formula.functions import Function
from reportgen.engine.nodes import NodeId
from reportgen.engine.table_cache import estimate_with_cache
from reportgen.faults import Faults
from reportgen.scenario.model import DataEntry

if TYPE_CHECKING:
    from reportgen.data.excel_model.addresses import Cell
    from reportgen.data.excel_model.sheet_cells import CellValue


@dataclass
class Toolkit:
    """What the graphs of one scenario and of its variations share."""

    functions: Mapping[str, Function]
    estimators: Estimators
    cache: Cache = Cache(None)  # noqa: RUF009 (immutable)
    faults: Faults = field(default_factory=Faults)
    tables_read: dict[DataEntry, Table] = field(default_factory=dict)
    """The table in each data entry's file or rows, before any column is added or any row filtered out."""
    imported_tables: dict[NodeId, Table] = field(default_factory=dict)
    """The tables that are taken from related documents and annexes, which may differ by case."""
    public_parts: dict[NodeId, Table] = field(default_factory=dict)
    """Of each of those that its own document publishes in part, the public version."""
    recalculated: dict[object, dict[Cell, CellValue]] = field(default_factory=dict)
    """What each bound result's cells came to, by its workbook and the inputs that were changed."""
    model_cache: Cache = Cache(None)  # noqa: RUF009 (immutable)
    """Where recalculations are kept. They are slow enough to keep even those of a trial, which has no ``cache``."""
    model_warnings: Faults = field(default_factory=Faults)
    """What could make a recalculation mislead. It is told even if only a trial meets it."""
    compare_with_related: Callable[..., Any] | None = None
    """Given results, a related document's name and a value's, it returns the ``Comparison`` of the two documents."""

    def estimate(self, method: str, estimator: Estimator, run: Run) -> Table:
        """Run an estimator, or take its table from the cache."""
        if self.estimators.is_built_in(method):
            return estimate_with_cache(self.cache, estimator, run)
        return estimator.estimate(run)  # a plugin may read anything, so its estimate is never cached
