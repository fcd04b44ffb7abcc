"""Makes an estimate again from what its audience has, which is enough if it has no use for what is kept back."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from reportgen.data.table import Quantity, Table
from reportgen.engine.entries import unfinished_table
from reportgen.engine.estimator import Estimator
from reportgen.engine.evaluation_scope import EvaluationScope
from reportgen.engine.formula.errors import WithheldError
from reportgen.engine.graph import Graph
from reportgen.faults import InputError
from reportgen.scenario.model import EvidenceEntry


class _PublicColumnsScope(EvaluationScope):
    """A scope in which a table that has all its rows is seen without the columns that have lost cells."""

    def __init__(self, graph: Graph, case: str, entry: EvidenceEntry) -> None:
        super().__init__(graph, case, entry)
        self.narrowed: dict[Table, Table] = {}

    def lookup(self, name: str, case: str | None = None) -> Quantity | Table:
        table = super().lookup(name, case)
        if not isinstance(table, Table) or not table.is_partial or table.omitted.rows:
            return table
        if table not in self.narrowed:
            columns = {heading: column for heading, column in table.columns.items() if column.redacted is None}
            if not columns.keys() >= {table.key_name, table.value_column or table.key_name}:
                return table
            self.narrowed[table] = replace(table, columns=columns, omitted=replace(table.omitted, extras=False))
        return self.narrowed[table]


class PublicEstimate(NamedTuple):
    """An unfinished estimate as its audience could make it."""

    table: Table
    """It has the ``unknown_columns`` too, taken from the whole estimate, so that it can be finished as that is."""
    estimator: Estimator | None
    unknown_columns: list[str]
    """Those that the whole estimate only carries along from a secret input."""


def estimate_from_public_columns(entry: EvidenceEntry, shown: Graph, whole: Graph, case: str) -> PublicEstimate:
    """Make an estimate from the audience's graph. Raise ``WithheldError`` unless its figures are the true ones.

    Without a secret column an estimator may fall back on a default, and so come to other figures.
    """
    scope = _PublicColumnsScope(shown, case, entry)
    try:
        estimate, estimator = unfinished_table(entry, shown.toolkit, scope)
    except InputError:
        raise WithheldError(entry.name) from None
    if not scope.narrowed:
        return PublicEstimate(estimate, estimator, [])

    true_estimate, _ = unfinished_table(entry, shown.toolkit, EvaluationScope(whole, case, entry))
    if not _has_figures_of(estimate, true_estimate):
        raise WithheldError(entry.name)
    unknown_columns = [heading for heading in true_estimate.columns if heading not in estimate.columns]
    columns = {**true_estimate.columns, **estimate.columns}
    return PublicEstimate(replace(estimate, columns=columns), estimator, unknown_columns)


def _has_figures_of(part: Quantity | Table, whole: Quantity | Table | None) -> bool:
    """Whether each figure of one result is in another. Words are passed over: they may quote one to other decimals."""
    if isinstance(part, Quantity):
        if not isinstance(whole, Quantity) or part.data.shape != whole.data.shape:
            return False
        return part.unit.kind == "text" or part.items() == whole.items()
    if not isinstance(whole, Table):
        return False
    same_columns = all(_has_figures_of(column, whole.columns.get(name)) for name, column in part.columns.items())
    return same_columns and all(_has_figures_of(extra, whole.extras.get(name)) for name, extra in part.extras.items())
