"""One value's derivation, down to sources, files and lines."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from reportgen.data.table import Quantity, Table
from reportgen.engine.cell_citations import cell_citation
from reportgen.engine.formula.by_year import works_year_by_year
from reportgen.engine.formula.printer import unparse
from reportgen.engine.formula.syntax import (
    Call,
    Constant,
    Expression,
    Index,
    key_text,
    names_in,
    parse,
    stated_number,
    walk,
)
from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.faults import InputError, Place, suggest
from reportgen.scenario.model import DataEntry, Entry, EvidenceEntry, ValueEntry
from reportgen.scenario.overlay import is_in_method
from reportgen.scenario.yaml import YamlItem

_INDENT_WIDTH = 3
_DEEPEST_INDENT = 40
"""Levels below this are indented no further, so that a long chain does not make ever longer lines."""


class _Branch(NamedTuple):
    """A node that is waiting to be printed, with the lines of the tree that go to its left."""

    node_id: NodeId
    heading_prefix: str
    body_prefix: str
    year: str | None
    """The one year of it that is wanted, if not all are."""


def explain(results: Results, name: str, case: str | None = None, year: str | None = None) -> str:
    """Draw a name's derivation as an indented tree. A node that comes up again is named, but not opened again.

    Given a ``year``, it shows that year alone of each value, except below a formula that reads other years.
    """
    results.node(name, case)  # refuses a name or a case that does not exist
    root = NodeId(name, case or results.scenario.default_case)
    if year and not results.scenario.find_year(year):
        raise InputError(f"the scenario has no year {year}", suggest(year, results.years, "List them under years:."))
    lines: list[str] = []
    shown: set[tuple[NodeId, str | None]] = set()
    stack = [_Branch(root, "", "", year and results.scenario.find_year(year))]
    while stack:
        node_id, heading_prefix, body_prefix, year = stack.pop()
        inputs = _inputs(results, node_id, year)
        year_shown = year if _is_by_year(results, node_id) else None
        heading = heading_prefix + _heading(results, node_id, root, year_shown)
        if (node_id, year_shown) in shown:
            lines.append(f"{heading} (see above)")
            continue
        shown.add((node_id, year_shown))
        lines.append(heading)
        stem = "│ " if inputs else "  "
        lines.extend(body_prefix + stem + detail for detail in _details(results, node_id, year_shown))

        # The last input goes on the stack first, so that it comes off last.
        indent = body_prefix[-_INDENT_WIDTH * _DEEPEST_INDENT :]
        for from_last, (input_id, input_year) in enumerate(reversed(inputs)):
            if from_last == 0:
                stack.append(_Branch(input_id, indent + "└─ ", indent + "   ", input_year))
            else:
                stack.append(_Branch(input_id, indent + "├─ ", indent + "│  ", input_year))
    return "\n".join(lines)


def describe_place(place: Place, *, published: bool = False) -> str:
    """Say where an entry was stated. A published document names no folder."""
    if is_in_method(place):
        return f"formula set {place.short}"
    return place.short if published else str(place)


def table_origin(entry: Entry) -> str:
    """Say how a table came about, in a few words."""
    if isinstance(entry, EvidenceEntry):
        return f"made by the estimator {entry.keys.method}"
    assert isinstance(entry, DataEntry)
    if "." in entry.name:
        return "taken from another document"
    if entry.is_from_model:
        return "read from an Excel model"
    if entry.keys.file:
        _, _, file_name = entry.keys.file.replace("\\", "/").rpartition("/")
        return f"read from {file_name}"
    if entry.keys.from_:
        return f"taken from {entry.keys.from_}"
    if entry.keys.rows is None:
        return "published in part"
    return "stated in the scenario"


def _is_by_year(results: Results, node_id: NodeId) -> bool:
    content = results.node(*node_id).content
    return isinstance(content, Quantity) and content.is_by_year


def _inputs(results: Results, node_id: NodeId, year: str | None) -> list[tuple[NodeId, str | None]]:
    """What feeds a node, or one year of it, each with the one year that is read of it if no other is."""
    node = results.node(*node_id)
    if year is None or node.formula is None or not _is_by_year(results, node_id):
        return [(input_id, None) for input_id in node.inputs]
    formula = node.formula
    inputs = node.inputs
    if item := _stated_in(results, node_id, year):
        formula = parse(str(item.value))
        inputs = tuple(input_id for input_id in inputs if input_id.name in names_in(formula))
    in_other_years = set(_names_read_across_years(results, formula))
    return [(input_id, None if input_id.name in in_other_years else year) for input_id in inputs]


def _names_read_across_years(results: Results, formula: Expression) -> Iterator[str]:
    """Yield the names within a subscript that is no case, or a function that runs over the years."""
    for part in walk(formula):
        if (isinstance(part, Index) and key_text(part.key) not in results.cases) or (
            isinstance(part, Call) and not works_year_by_year(part, results.functions)
        ):
            yield from names_in(part)


def _heading(results: Results, node_id: NodeId, root: NodeId, year: str | None) -> str:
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
    if content.is_by_year and not year:
        heading = f"{name}, by year{in_case}"
    else:
        if content.unit.numeric and _formula_in(results, node_id, year):
            remarks.append(f"exactly {results.value(name, case, year):.15g}")
        in_year = f" for {year}" if year else ""
        heading = f"{name} = {results.text(name, case, year)}{in_year}{in_case}"
    if results.scenario.taken_from(name):
        remarks.append("taken from another document")
    if remarks:
        heading += f" ({', '.join(remarks)})"
    return heading


def _stated_in(results: Results, node_id: NodeId, year: str | None) -> YamlItem | None:
    """What was typed for one year, if the value is stated year by year."""
    return results.entry(node_id.name).stated_years(node_id.case).get(year) if year else None


def _formula_in(results: Results, node_id: NodeId, year: str | None) -> Expression | None:
    """A value's formula or, if it is stated year by year, that of one year; ``None`` for what is simply stated."""
    if results.scenario.taken_from(node_id.name):
        return None
    formula = results.formula(*node_id)
    item = _stated_in(results, node_id, year)
    if formula is None or item is None:
        return formula
    own_formula = parse(str(item.value))
    return None if stated_number(own_formula) or isinstance(own_formula, Constant) else own_formula


def _year_line(results: Results, node_id: NodeId, year: str) -> str:
    """One year's figure, with its own formula and line if it has them."""
    line = f"{year}: {results.text(*node_id, year)}"
    formula = _formula_in(results, node_id, year)
    if formula and results.unit(node_id.name).numeric:
        line += f" (exactly {results.value(*node_id, year):.15g})"
    if item := _stated_in(results, node_id, year):
        if formula:
            line += f" = {unparse(formula)}"
        line += f", {describe_place(item.place)}"
    return line


def _details(results: Results, node_id: NodeId, year: str | None) -> Iterator[str]:
    """Yield the lines under a node's heading: its formula or options, its source and note, and its place."""
    entry = results.scenario.entries[node_id.name]
    place: Place | None = results.node(*node_id).place
    if isinstance(entry, ValueEntry):
        if item := _stated_in(results, node_id, year):
            place = item.place
        elif entry.stated_years(node_id.case):
            place = None  # each year has its own line and formula
        formula = _formula_in(results, node_id, year)
        if formula and place:
            yield f"= {unparse(formula)}"
        if _is_by_year(results, node_id) and not year:
            yield from (_year_line(results, node_id, each) for each in results.years)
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
    if node_id.name in results.scenario.bindings:
        yield from _binding_lines(results, node_id, year)
    if entry.keys.source:
        yield f"source: {entry.keys.source}"
    if entry.keys.note:
        yield f"note: {entry.keys.note}"
    if place:
        yield describe_place(place)


def _binding_lines(results: Results, node_id: NodeId, year: str | None) -> Iterator[str]:
    """Yield an entry's cell, its formula there, and where the trail to its inputs is hidden."""
    binding = results.scenario.bindings[node_id.name].in_case(node_id.case)
    if binding.role == "copy":
        return
    yield cell_citation(results, node_id.name, [node_id.case], year)
    workbook = binding.model.open()
    cell = binding.cell_in(results.years, year)
    if cell and (formula := workbook.formula(cell)):
        yield f"in Excel: ={' '.join(formula.split())}"
    if binding.hidden:
        hiding_cell, reason = binding.hidden
        yield f"its precedents are hidden by {reason} at {hiding_cell}, so any bound input may feed it"
    if binding.model.keys.source:
        yield f"the workbook's source: {binding.model.keys.source}"


def _write_option(value: object) -> str:
    """Write an option's value on one line, as YAML in braces and brackets would have it."""
    if isinstance(value, dict):
        members = [f"{key}: {_write_option(member)}" for key, member in value.items()]
        return "{" + ", ".join(members) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_write_option, value)) + "]"
    return str(value)
