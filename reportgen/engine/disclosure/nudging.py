"""Finds what in a released estimate only restates a secret, by making the estimate again with the secret moved.

Take a premium of 1.373%, which is confidential. If a grid has a column headed "1.373%", that heading changes when the
premium does, so it is kept back. If a sensitivity tries 0.373% and 2.373%, both move exactly as the premium does, so
they are kept back too: each would give it away.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.disclosure.masks import TableMask
from reportgen.engine.graph import Graph
from reportgen.engine.nodes import NodeId
from reportgen.faults import InputError

_FACTORS = (1.0371, 0.9629)
"""Enough to change a printed figure. The second is for when the first breaks a bound."""
_STEP_FROM_ZERO = 0.1
_TOLERANCE = 1e-6
_FIGURE = re.compile(r"\d")


class _Nudged(NamedTuple):
    """An estimate, and the factor by which the secrets behind it were moved."""

    estimate: Table
    factor: float


def hide_restated_secrets(
    mask: TableMask, whole: Graph, node_id: NodeId, secrets: Sequence[NodeId], result: Table
) -> TableMask:
    """Add to the mask of a finished estimate the headings, words and trial values that are made from ``secrets``."""
    if _has_figures_in_words(result):
        nudged = _estimate_nudged(whole, node_id, first_secrets(whole, secrets))
        mask = _hide_changed_words(mask, result, nudged.estimate if nudged else Table({}))
    if not whole.nodes[node_id].reaches_behind:
        return mask
    for secret in secrets:
        value = whole.nodes[secret].content
        if isinstance(value, Quantity) and value.unit.numeric:
            nudged = _estimate_nudged(whole, node_id, [secret])
            if nudged and len(nudged.estimate) == len(result):
                mask = _hide_trial_values(mask, result, nudged, value)
            elif nudged and result.keys.unit.numeric:  # the secret even sets how many values are tried
                mask = mask.hide_cells(result.key_name, np.ones_like(mask.rows))
    return mask


def first_secrets(whole: Graph, secrets: Sequence[NodeId]) -> list[NodeId]:
    """Those that follow from none of the others. To set the rest would cut the link that a sensitivity is about."""
    return [secret for secret in secrets if set(whole.upstream([secret])).intersection(secrets) == {secret}]


def moves_a_published_cell(mask: TableMask, whole: Graph, node_id: NodeId, secret: NodeId, column: str | None) -> bool:
    """Whether a secret value, or one column of a secret table, has any effect on what is published of an estimate."""
    result = whole.nodes[node_id].content
    nudged = _estimate_nudged(whole, node_id, [secret], column)
    assert isinstance(result, Table)
    if nudged is None or len(nudged.estimate) != len(result):
        return False
    for heading, cells in result.columns.items():
        other = nudged.estimate.columns.get(heading)
        if other is not None and cells.unit.numeric:
            is_published = ~mask.cells(heading) & ~mask.rows & cells.present
            if (cells.data != other.data)[is_published].any():
                return True
    return False


def _has_figures_in_words(table: Table) -> bool:
    words = [*table.columns, *(column.label for column in table.columns.values())]
    for column in table.columns.values():
        if column.unit.kind == "text":
            words += column.data.tolist()
    return any(map(_FIGURE.search, words))


def _estimate_nudged(
    whole: Graph, node_id: NodeId, secrets: Iterable[NodeId], only_column: str | None = None
) -> _Nudged | None:
    """Make the estimate again with some secrets moved; ``None`` if it cannot be made."""
    entry = whole.scenario.entries[node_id.name]
    for factor in _FACTORS:
        contents = {secret: _nudge(whole.nodes[secret].content, factor, only_column) for secret in secrets}
        try:
            graph = whole.with_changes({key: value for key, value in contents.items() if isinstance(value, Quantity)})
            for secret, content in contents.items():
                if isinstance(content, Table):
                    graph.nodes[secret] = replace(whole.nodes[secret], content=content)
            table = graph.evaluate_entry(entry, node_id.case).content
        except InputError:
            continue
        assert isinstance(table, Table)
        return _Nudged(table, factor)
    return None


def _nudge(content: Quantity | Table, factor: float, only_column: str | None) -> Quantity | Table:
    """Move a rate or an amount. What only counts or names, as a year does, is left as it is."""
    if isinstance(content, Table):
        columns = {}
        for heading, column in content.columns.items():
            is_measure = heading != content.key_name and column.unit.numeric and column.unit.symbol != "year"
            if is_measure and only_column in (None, heading):
                column = replace(column, data=column.data * factor)
            columns[heading] = column
        return replace(content, columns=columns)
    if not content.unit.numeric:
        return content
    return replace(content, data=np.asarray(_moved(float(content.data), factor)))


def _moved(value: float, factor: float) -> float:
    return value * factor if value else (factor - 1) * _STEP_FROM_ZERO


def _hide_changed_words(mask: TableMask, result: Table, nudged: Table) -> TableMask:
    secret_headings = set()
    for heading, column in result.columns.items():
        other = nudged.columns.get(heading)
        if other is None or other.label != column.label:
            if _FIGURE.search(heading + column.label):
                secret_headings.add(heading)
        elif column.unit.kind == "text":
            unchanged = set(other.data.tolist())
            cells = [text not in unchanged and bool(_FIGURE.search(text)) for text in column.data.tolist()]
            mask = mask.hide_cells(heading, np.array(cells, dtype=bool))
    return replace(mask, secret_headings=mask.secret_headings | secret_headings)


def _hide_trial_values(mask: TableMask, result: Table, nudged: _Nudged, secret: Quantity) -> TableMask:
    """Hide each cell that is the secret plus a fixed step or a fixed multiple of it, and the values tried beside it."""
    estimate, factor = nudged
    value = float(secret.data)
    step = _moved(value, factor) - value
    for heading, column in result.columns.items():
        other = estimate.columns.get(heading)
        if other is None or not column.unit.numeric or column.unit.kind not in (secret.unit.kind, "number"):
            continue
        moves = other.data - column.data
        if heading == result.key_name:  # it is the axis, which may be spread between a secret and any other value
            mask = mask.hide_cells(heading, moves != 0)
            continue
        is_step_away = np.isclose(moves, step, rtol=_TOLERANCE, atol=0)
        is_multiple = np.isclose(moves, column.data * (factor - 1), rtol=_TOLERANCE, atol=0) & (moves != 0)
        mask = mask.hide_cells(heading, is_step_away | is_multiple)

        # A row for each assumption has the ends of its range beside it, and they may come from its distribution.
        if result.keys.unit.kind == "text":
            for beside_heading, beside in result.columns.items():
                if beside.unit == column.unit:
                    mask = mask.hide_cells(beside_heading, np.isclose(column.data, value, atol=0) & (moves != 0))
    return mask
