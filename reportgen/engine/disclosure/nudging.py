"""Finds what in a released estimate only restates a secret, by making the estimate again with the secret moved.

Take a premium of 1.373%, which is confidential. If a grid has a column headed "1.373%", that heading changes when the
premium does, so it is kept back. If a tornado's swing is 0.2746 points, that grows in proportion to the premium, so it
is kept back too: it is a fifth of it.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table
from reportgen.engine.disclosure.masks import TableMask
from reportgen.engine.disclosure.secret_inputs import SecretInputs
from reportgen.engine.graph import Graph
from reportgen.engine.nodes import Node, NodeId
from reportgen.faults import InputError
from reportgen.finance.arrays import Flags, Floats

_LARGE_FACTORS = (1.371, 0.629)
_FACTORS = (1.0371, 0.9629, *_LARGE_FACTORS)
"""Enough to change a printed figure. The others are for when the first breaks a bound, or is rounded away."""
_STEP_FROM_ZERO = 0.1
_TOLERANCE = 1e-6
_FIGURE = re.compile(r"\d")


class _Nudged(NamedTuple):
    """An estimate, and the factor by which the secrets behind it were moved."""

    estimate: Table
    factor: float


def hide_restated_secrets(mask: TableMask, inputs: SecretInputs, result: Table) -> TableMask:
    """Add to the mask of a finished estimate the headings, words and trial values that are made from its secrets."""
    whole = inputs.whole
    secrets = inputs.node_ids()
    if _has_figures_in_words(result):
        first = _first_secrets(whole, secrets)
        nudged = _estimate_nudged(whole, inputs.node_id, first)
        mask = _hide_changed_words(mask, result, nudged.estimate if nudged else Table({}))
        # A figure that is printed to few digits needs a larger move.
        nudged = _in_same_rows(_estimate_nudged(whole, inputs.node_id, first, factors=_LARGE_FACTORS), result)
        if nudged and nudged.estimate.keys.items() == result.keys.items():
            mask = _hide_changed_words(mask, result, nudged.estimate)
    if not inputs.trials:
        return mask
    values_tried = inputs.values_tried()
    values = [secret for secret in secrets if isinstance(whole.nodes[secret].content, Quantity)]
    for name in dict.fromkeys(secret.name for secret in values):
        # In every case at once, since a sensitivity treats a value that differs by case in another way.
        in_each_case = [NodeId(name, case) for case in whole.scenario.cases if NodeId(name, case) in whole.nodes]
        nudged = _in_same_rows(_estimate_nudged(whole, inputs.node_id, in_each_case), result)
        if nudged:
            mask = _hide_multiples(mask, result, nudged)
        if len(values_tried.get(name, ())):
            mask = _hide_values_tried(mask, result, name, values_tried[name], nudged)
    return mask


def distinct_secrets(inputs: SecretInputs) -> list[NodeId]:
    """An estimate's first secrets. A tornado reads every case, but a secret that is the same in them all is one."""
    nodes = inputs.whole.nodes
    secrets = _first_secrets(inputs.whole, inputs.node_ids())
    return list({(each.name, each.case if nodes[each].varies else ""): each for each in secrets}.values())


def in_same_order(estimate: Table, result: Table) -> Table:
    """Put the rows of a remade estimate in the order of the true one's, if they have the same names, each once."""
    rows = {key: row for row, key in enumerate(estimate.keys.items())}
    if result.keys.unit.kind != "text" or len(rows) != len(estimate) or rows.keys() != set(result.keys.items()):
        return estimate
    return estimate.take(np.array([rows[key] for key in result.keys.items()], dtype=np.intp))


def _first_secrets(whole: Graph, secrets: Sequence[NodeId]) -> list[NodeId]:
    """Those that follow from none of the others. To set the rest would cut the link that a sensitivity is about."""
    return [secret for secret in secrets if set(whole.upstream([secret])).intersection(secrets) == {secret}]


def moves_a_published_cell(mask: TableMask, whole: Graph, node_id: NodeId, secret: NodeId, column: str | None) -> bool:
    """Whether a secret value, or one column of a secret table, has any effect on what is published of an estimate."""
    result = whole.nodes[node_id].content
    secrets = [secret]
    if not whole.nodes[secret].varies:  # to move it in one case alone would give it a row of its own in a tornado
        secrets = [other for other in whole.nodes if other.name == secret.name]
    nudged = _estimate_nudged(whole, node_id, secrets, column)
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
    whole: Graph,
    node_id: NodeId,
    secrets: Sequence[NodeId],
    only_column: str | None = None,
    factors: Sequence[float] = _FACTORS,
) -> _Nudged | None:
    """Make the estimate again with some secrets moved; ``None`` if it cannot be made."""
    entry = whole.scenario.entries[node_id.name]
    for factor in factors:
        contents = {secret: _nudge(whole.nodes[secret].content, factor, only_column) for secret in secrets}
        try:
            graph = whole.with_changes({key: value for key, value in contents.items() if isinstance(value, Quantity)})
            if any(_is_rounded_back(graph.nodes[key], whole.nodes[key]) for key in contents if key in graph.nodes):
                continue
            for secret, content in contents.items():
                if isinstance(content, Table):
                    graph.nodes[secret] = replace(whole.nodes[secret], content=content)
            table = graph.evaluate_entry(entry, node_id.case).content
        except InputError:
            continue
        assert isinstance(table, Table)
        return _Nudged(table, factor)
    return None


def _is_rounded_back(nudged: Node, node: Node) -> bool:
    if not isinstance(nudged.content, Quantity) or not isinstance(node.content, Quantity):
        return False
    return node.content.unit.numeric and nudged.content.items() == node.content.items()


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
    return replace(content, data=np.where(content.data != 0, content.data * factor, (factor - 1) * _STEP_FROM_ZERO))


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


def _in_same_rows(nudged: _Nudged | None, result: Table) -> _Nudged | None:
    """Put a nudged estimate's rows in the order of the true one's; ``None`` if there are more or fewer."""
    if nudged is None or len(nudged.estimate) != len(result):
        return None
    return nudged._replace(estimate=in_same_order(nudged.estimate, result))


def _hide_multiples(mask: TableMask, result: Table, nudged: _Nudged) -> TableMask:
    """Hide each cell that is a fixed multiple of the secret."""
    for heading, column in result.columns.items():
        other = nudged.estimate.columns.get(heading)
        if other is not None and column.unit.numeric:
            is_multiple = np.isclose(other.data, column.data * nudged.factor, rtol=_TOLERANCE, atol=0)
            mask = mask.hide_cells(heading, is_multiple & (column.data != 0))
    return mask


def _hide_values_tried(mask: TableMask, result: Table, name: str, tried: Floats, nudged: _Nudged | None) -> TableMask:
    """Hide the values tried for a secret, in the column or row that is named after it, unless none of them moves."""
    is_own_row = np.array([_is_named_for(str(key), name) for key in result.keys.items()], dtype=bool)
    cells = {}
    has_moved = False
    for heading, column in result.columns.items():
        if column.unit.numeric:
            cells[heading] = (is_own_row | _is_named_for(heading, name)) & _is_among(column.data, tried)
            other = nudged.estimate.columns.get(heading) if nudged else None
            is_different = column.data != other.data if other else True
            has_moved |= bool((cells[heading] & is_different).any())
    if has_moved:
        for heading, flags in cells.items():
            mask = mask.hide_cells(heading, flags)
    return mask


def _is_named_for(text: str, name: str) -> bool:
    """Whether a heading or a key is a value's name, alone or with one of its years."""
    return text == name or text.startswith(f"{name}.")


def _is_among(figures: Floats, ascending: Floats) -> Flags:
    above = np.searchsorted(ascending, figures).clip(max=len(ascending) - 1)
    neighbours = ascending[[above, (above - 1).clip(min=0)]]
    return np.asarray(np.isclose(figures, neighbours, rtol=1e-9, atol=0).any(axis=0))
