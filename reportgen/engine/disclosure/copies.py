"""Warns where a typed secret also stands, unmarked, in a published table.

A figure alone proves nothing, since many rates are 2.5%. But ``loan_margin: 1.87%`` is surely the 1.87% in a row called
"Margin on the loan". So the row's name must also share a word with the secret's name or label.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from reportgen.data.table import Quantity, Table, cell_quantity
from reportgen.engine.disclosure.discloser import Discloser
from reportgen.engine.disclosure.markings import Markings
from reportgen.engine.nodes import NodeId
from reportgen.scenario.model import DataEntry
from reportgen.units import MIXED

_WORD = re.compile(r"[^\W\d_]{4,}")


def warn_of_copies(public: Discloser, markings: Markings) -> None:
    """Tell the discloser's ``risks`` of each data table that publishes a secret value under much the same name."""
    results = public.results
    for node_id, place in markings.nodes.items():
        node = results.node(*node_id)
        secret = node.content
        is_typed = isinstance(secret, Quantity) and not node.inputs and not secret.is_column
        if not is_typed or public.graph.nodes[node_id].disclosed != "withheld":
            continue
        assert isinstance(secret, Quantity)
        words = set(_WORD.findall(f"{node_id.name} {secret.label}".casefold()))
        for name, table in _published_tables(public, node_id.case):
            for row in _rows_that_hold(table, secret, words):
                cause = f'{node_id.name} is confidential, but its figure is published in {name}, in the row "{row}"'
                remedy = f"Mark that row with confidential_rows, or remove {name} if nothing needs it."
                public.risks.warn(node_id.name, [name], cause, remedy, place)


def _published_tables(public: Discloser, case: str) -> Iterator[tuple[str, Table]]:
    for name, entry in public.results.scenario.entries.items():
        if not isinstance(entry, DataEntry):
            continue
        node = public.graph.nodes.get(NodeId(name, case))
        if node and node.disclosed != "withheld" and isinstance(node.content, Table):
            yield name, node.content


def _rows_that_hold(table: Table, secret: Quantity, words: set[str]) -> Iterator[str]:
    """Yield the name of each row that has one of some words in it, and a secret's figure in some column."""
    figure = secret.item()
    if table.keys.unit.kind != "text" or not isinstance(figure, float) or not figure:
        return
    for row, key in enumerate(table.keys.items()):
        if words.isdisjoint(_WORD.findall(str(key).casefold())):
            continue
        cells = [_figure_in(column, row) for column in table.columns.values()]
        if any(isinstance(cell, float) and math.isclose(cell, figure) for cell in cells):
            yield str(key)


def _figure_in(column: Quantity, row: int) -> object:
    if column.redacted is not None and column.redacted[row]:
        return None
    if column.unit == MIXED:
        return cell_quantity(column.data[row]).item()
    return column.take(row).item()
