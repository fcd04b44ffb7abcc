"""Lets a file's total or average be looked up by name, though the reader has taken it out of its table."""

from __future__ import annotations

from collections.abc import Callable

from reportgen.data.table import SUMMARIES, Table, fold_name
from reportgen.engine.formula.syntax import Constant, Index, Name


def redirect_to_summaries(index: Index, table_named: Callable[[Name], object]) -> Index:
    """Rewrite ``peers.beta["Median"]`` as ``peers.summaries.beta["Median"]``, if that is where the row is."""
    match index:
        case Index(Index(Name() as name, Constant(str()) as column), Constant(str(row))):
            table = table_named(name)
            if not isinstance(table, Table) or SUMMARIES in table.columns:
                return index
            summaries = table.extras.get(SUMMARIES)
            if isinstance(summaries, Table) and _has_row(summaries, row) and not _has_row(table, row):
                return Index(Index(Index(name, Constant(SUMMARIES)), column), index.key)
    return index


def _has_row(table: Table, name: str) -> bool:
    return fold_name(name) in (fold_name(str(key)) for key in table.keys.items())
