"""One value's derivation, down to sources, files and lines."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from reportgen.data.table import Table
from reportgen.engine.formula.printer import unparse
from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.faults import Place
from reportgen.scenario.model import DataEntry, Entry, EvidenceEntry, ValueEntry
from reportgen.scenario.overlay import is_in_method

_INDENT_WIDTH = 3
_DEEPEST_INDENT = 40
"""Levels below this are indented no further, so that a long chain does not make ever longer lines."""


class _Branch(NamedTuple):
    """A node that is waiting to be printed, with the lines of the tree that go to its left."""

    node_id: NodeId
    heading_prefix: str
    body_prefix: str


def explain(results: Results, name: str, case: str | None = None) -> str:
    """Draw a name's derivation as an indented tree. A node that comes up again is named, but not opened again."""
    results.node(name, case)  # refuses a name or a case that does not exist
    root = NodeId(name, case or results.scenario.default_case)
    lines: list[str] = []
    shown: set[NodeId] = set()
    stack = [_Branch(root, "", "")]
    while stack:
        node_id, heading_prefix, body_prefix = stack.pop()
        node = results.node(*node_id)
        heading = heading_prefix + _heading(results, node_id, root)
        if node_id in shown:
            lines.append(f"{heading} (see above)")
            continue
        shown.add(node_id)
        lines.append(heading)
        stem = "│ " if node.inputs else "  "
        lines.extend(body_prefix + stem + detail for detail in _details(results, node_id))

        # The last input goes on the stack first, so that it comes off last.
        indent = body_prefix[-_INDENT_WIDTH * _DEEPEST_INDENT :]
        for from_last, input_id in enumerate(reversed(node.inputs)):
            if from_last == 0:
                stack.append(_Branch(input_id, indent + "└─ ", indent + "   "))
            else:
                stack.append(_Branch(input_id, indent + "├─ ", indent + "│  "))
    return "\n".join(lines)


def describe_place(place: Place, *, published: bool = False) -> str:
    """Say where an entry was stated. A published document names no folder."""
    if is_in_method(place):
        return f"built-in method {place.short}"
    return place.short if published else str(place)


def table_origin(entry: Entry) -> str:
    """Say how a table came about, in a few words."""
    if isinstance(entry, EvidenceEntry):
        return f"estimated by the method {entry.keys.method}"
    assert isinstance(entry, DataEntry)
    if entry.keys.file:
        _, _, file_name = entry.keys.file.replace("\\", "/").rpartition("/")
        return f"read from {file_name}"
    if entry.keys.from_:
        return f"taken from {entry.keys.from_}"
    if entry.keys.rows is None:
        return "published in part"
    return "stated in the scenario"


def _heading(results: Results, node_id: NodeId, root: NodeId) -> str:
    """A node's first line: its name and value, or its name and size. The case is given where it is not plain."""
    name, case = node_id
    content = results.node(name, case).content
    in_case = ""
    if len(results.cases) > 1 and (node_id == root or case != root.case):
        in_case = f' in the case "{case}"'
    if isinstance(content, Table):
        return f"{name}: a table of {len(content):,} rows{in_case}, {table_origin(results.scenario.entries[name])}"

    remarks: list[str] = []
    if content.unit.basis in ("real", "nominal"):
        remarks.append(content.unit.basis)
    if content.unit.numeric and results.formula(name, case):
        remarks.append(f"exactly {content.item():.15g}")
    heading = f"{name} = {results.text(name, case)}{in_case}"
    if remarks:
        heading += f" ({', '.join(remarks)})"
    return heading


def _details(results: Results, node_id: NodeId) -> Iterator[str]:
    """Yield the lines under a node's heading: its formula or options, its source and note, and its place."""
    entry = results.scenario.entries[node_id.name]
    if isinstance(entry, ValueEntry):
        formula = results.formula(*node_id)
        if formula:
            yield f"= {unparse(formula)}"
        if entry.keys.round is not None:
            yield f"rounded to {entry.keys.round} decimals before use"
    else:
        options = entry.keys.model_extra or {}
        for option, value in options.items():
            yield f"{option}: {_write_option(value)}"
        for column, column_keys in entry.keys.derive.items():
            yield f"{column} = {column_keys.formula}"
        if entry.keys.where:
            yield f"rows where {entry.keys.where}"
    if entry.keys.source:
        yield f"source: {entry.keys.source}"
    if entry.keys.note:
        yield f"note: {entry.keys.note}"
    yield describe_place(results.node(*node_id).place)


def _write_option(value: object) -> str:
    """Write an option's value on one line, as YAML in braces and brackets would have it."""
    if isinstance(value, dict):
        members = [f"{key}: {_write_option(member)}" for key, member in value.items()]
        return "{" + ", ".join(members) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_write_option, value)) + "]"
    return str(value)
