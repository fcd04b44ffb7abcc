"""One value's derivation, down to sources, files and lines."""

from __future__ import annotations

from collections.abc import Iterator

from reportgen.data.table import Table
from reportgen.engine.formula.printer import written
from reportgen.engine.graph import NodeId
from reportgen.engine.results import Results
from reportgen.faults import Place
from reportgen.scenario.model import DataEntry, Entry, EvidenceEntry, ValueEntry
from reportgen.scenario.overlay import in_method

_DEEPEST_INDENT = 40


def explain(results: Results, name: str, case: str | None = None) -> str:
    """The derivation as an indented tree. What it has shown once, it does not open again."""
    results.node(name, case)
    root = NodeId(name, case or results.scenario.default_case)
    lines: list[str] = []
    shown: set[NodeId] = set()
    pending = [(root, "", "")]
    while pending:
        key, branch, stem = pending.pop()
        node = results.node(*key)
        lines.append(branch + _headline(results, key, root) + (" (see above)" if key in shown else ""))
        if key in shown:
            continue
        shown.add(key)
        lines.extend(stem + ("│ " if node.inputs else "  ") + detail for detail in _details(results, key))
        stem = stem[-3 * _DEEPEST_INDENT :]
        for position, needed in enumerate(reversed(node.inputs)):
            pending.append((needed, stem + ("├─ " if position else "└─ "), stem + ("│  " if position else "   ")))
    return "\n".join(lines)


def origin(place: Place, *, published: bool = False) -> str:
    """Where an entry was stated. A published document names no folder."""
    if in_method(place):
        return f"built-in method {place.short}"
    return place.short if published else str(place)


def table_origin(entry: Entry) -> str:
    """How a table came about, in a few words."""
    if isinstance(entry, EvidenceEntry):
        return f"estimated by the method {entry.keys.method}"
    assert isinstance(entry, DataEntry)
    if entry.keys.file:
        return "read from " + entry.keys.file.replace("\\", "/").rpartition("/")[2]
    return f"taken from {entry.keys.from_}" if entry.keys.from_ else "stated in the scenario"


def _headline(results: Results, key: NodeId, root: NodeId) -> str:
    content = results.node(*key).content
    case = f' in the case "{key.case}"' if len(results.cases) > 1 and (key == root or key.case != root.case) else ""
    if isinstance(content, Table):
        return f"{key.name}: a table of {len(content):,} rows{case}, {table_origin(results.scenario.entries[key.name])}"
    exact = f"exactly {content.item():.15g}" if content.unit.numeric and results.formula(*key) else ""
    remarks = ", ".join(filter(None, [content.unit.basis if content.unit.basis != "inflation" else "", exact]))
    return f"{key.name} = {results.text(*key)}{case}" + (f" ({remarks})" if remarks else "")


def _details(results: Results, key: NodeId) -> Iterator[str]:
    entry = results.scenario.entries[key.name]
    if isinstance(entry, ValueEntry):
        if formula := results.formula(*key):
            yield f"= {written(formula)}"
        if entry.keys.round is not None:
            yield f"rounded to {entry.keys.round} decimals before use"
    else:
        options = entry.keys.model_extra or {}
        yield from (f"{option}: {_plain(value)}" for option, value in options.items())
        yield from (f"{column} = {keys.formula}" for column, keys in entry.keys.derive.items())
        if entry.keys.where:
            yield f"rows where {entry.keys.where}"
    if entry.keys.source:
        yield f"source: {entry.keys.source}"
    if entry.keys.note:
        yield f"note: {entry.keys.note}"
    yield origin(results.node(*key).place)


def _plain(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_plain(member)}" for key, member in value.items()) + "}"
    return "[" + ", ".join(map(_plain, value)) + "]" if isinstance(value, list) else str(value)
