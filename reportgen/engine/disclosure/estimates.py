"""Makes an estimate again from what its audience has, which is enough if it has no use for what is kept back."""

from __future__ import annotations

from dataclasses import replace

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
        self._narrowed: dict[Table, Table] = {}

    def lookup(self, name: str, case: str | None = None) -> Quantity | Table:
        table = super().lookup(name, case)
        if not isinstance(table, Table) or not table.is_partial or table.omitted.rows:
            return table
        if table not in self._narrowed:
            columns = {heading: column for heading, column in table.columns.items() if column.redacted is None}
            if not columns.keys() >= {table.key_name, table.value_column or table.key_name}:
                return table
            self._narrowed[table] = replace(table, columns=columns, omitted=replace(table.omitted, extras=False))
        return self._narrowed[table]


def estimate_from_public_columns(
    entry: EvidenceEntry, shown: Graph, case: str, whole: Table
) -> tuple[Table, Estimator | None]:
    """Return the unfinished estimate and its estimator. Raise ``WithheldError`` unless it is the ``whole`` one.

    It may lack columns that the whole one only carries along from its input. Without a secret column an estimator may
    fall back on a default, and so come to other figures: those must not be published in place of the true ones.
    """
    try:
        estimate, estimator = unfinished_table(entry, shown.toolkit, _PublicColumnsScope(shown, case, entry))
    except InputError:
        raise WithheldError(entry.name) from None
    if not _is_part_of(estimate, whole):
        raise WithheldError(entry.name)
    return estimate, estimator


def _is_part_of(part: Quantity | Table, whole: Quantity | Table | None) -> bool:
    if isinstance(part, Quantity):
        return isinstance(whole, Quantity) and part.items() == whole.items()
    if not isinstance(whole, Table):
        return False
    same_columns = all(_is_part_of(column, whole.columns.get(name)) for name, column in part.columns.items())
    return same_columns and all(_is_part_of(extra, whole.extras.get(name)) for name, extra in part.extras.items())
