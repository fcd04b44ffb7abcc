"""Warns of a column that an estimator passes over, such as a plan's ``incentives``, unless something else reads it."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress

from reportgen.data.table import Table
from reportgen.engine.estimator import UnreadColumn
from reportgen.engine.formula.syntax import Constant, Expression, Index, Name, names_in, parse, walk
from reportgen.engine.graph import Graph
from reportgen.faults import Faults, InputError
from reportgen.scenario.model import DataEntry, Entry, EvidenceEntry, Scenario
from reportgen.scenario.yaml import YamlItem

_PRESENTATION_KEYS = ("label", "source", "note", "labels", "decimals", "units", "unit", "rows", "file", "confidential")
"""The keys of an entry that may mention a column without working anything out from it."""
_ROW_FORMULA_KEYS = ("derive", "where", "confidential_rows")


def warn_of_unread_columns(graph: Graph, printed: Callable[[], Collection[str]], faults: Faults) -> None:
    """Warn of each such column that no formula, other estimator or template reads. ``printed`` gives their words."""
    scenario = graph.scenario
    unread_by_node = {}
    for node_id, node in graph.nodes.items():
        if node.estimator:
            unread_by_node[node_id] = node.estimator.unread_columns()

    for node_id, columns in unread_by_node.items():
        entry = scenario.entries[node_id.name]
        for column in columns:
            # Two models may share a plan, and so may two cases of one. A column is in use if any of them uses it.
            sharing = [
                others for other, others in unread_by_node.items() if _shares_table(scenario, other.name, column, entry)
            ]
            if not all(any(other.heading == column.heading for other in others) for others in sharing):
                continue
            if _is_read_by_formula(scenario, column, entry) or _is_printed(scenario, column, printed()):
                continue
            cause = f"{entry.name}: the column {column.heading} of {column.table.name} is not used"
            faults.warn(cause, column.remedy, entry.place_of(column.option))


def _shares_table(scenario: Scenario, name: str, column: UnreadColumn, entry: Entry) -> bool:
    """Whether an entry gives the same table for the same option."""
    return scenario.entries[name].item.at(column.option).plain == entry.item.at(column.option).plain


def _is_read_by_formula(scenario: Scenario, column: UnreadColumn, owner: Entry) -> bool:
    """Whether any entry or claim names the column: as ``plan.name``, or by itself where it means the table's own."""
    tables = _table_and_its_copies(scenario, column.table.name)
    items = [scenario.item.members[key] for key in ("claims",) if key in scenario.item.members]
    own_items = []
    for entry in scenario.entries.values():
        stated = {key: item for key, item in entry.item.members.items() if key not in _PRESENTATION_KEYS}
        items += stated.values()
        if entry.name in tables:
            own_items += [item for key, item in stated.items() if key in _ROW_FORMULA_KEYS]
        elif _is_other_estimator_of(entry, tables, owner):
            own_items += stated.values()

    for part in _formula_parts(items):
        match part:
            case Index(table, Constant(str(name))) if not tables.isdisjoint(names_in(table)):
                if column.table.find(name) == column.heading:
                    return True
    bare_names = [part.name for part in _formula_parts(own_items) if isinstance(part, Name)]
    typed_names = [str(text.value) for item in own_items for text in item.texts()]
    return column.heading in map(column.table.find, [*bare_names, *typed_names])


def _is_other_estimator_of(entry: Entry, tables: Collection[str], owner: Entry) -> bool:
    """Whether an estimator of another kind takes one of the tables whole, so that its options may name columns."""
    if not isinstance(entry, EvidenceEntry) or entry.item.at("method").value == owner.item.at("method").value:
        return False
    return any(text.value in tables for text in entry.item.texts())


def _formula_parts(items: list[YamlItem]) -> Iterator[Expression]:
    """Every part of each text that is a formula."""
    for item in items:
        for text in item.texts():
            with suppress(InputError):
                yield from walk(parse(str(text.value)))


def _table_and_its_copies(scenario: Scenario, name: str) -> set[str]:
    """The names of a table, of those that it is taken ``from``, and of all that are taken from any of them."""
    links = []
    for entry in scenario.entries.values():
        if isinstance(entry, DataEntry) and entry.keys.from_:
            links.append({entry.name, *names_in(parse(entry.keys.from_))})
    tables = set(names_in(parse(name)))
    while further := [link for link in links if link & tables and link - tables]:
        tables.update(*further)
    return tables


def _is_printed(scenario: Scenario, column: UnreadColumn, words: Collection[str]) -> bool:
    """Whether a template names the table and the column. One that is derived may be there only to print with it."""
    table = column.table
    entries = [scenario.entries[name] for name in _table_and_its_copies(scenario, table.name) if name in words]
    if not entries:
        return False
    derived = [name for entry in entries for name in entry.item.at("derive").members if "derive" in entry.item.members]
    return _names_column(table, column.heading, [*words, *derived])


def _names_column(table: Table, heading: str, words: Collection[str]) -> bool:
    """Whether one word means a column, as ``other_income`` does, or its heading's words are all there."""
    if heading in map(table.find, words):
        return True
    heading_words = re.findall(r"\w+", re.sub(r"[(\[].*", "", heading).casefold())
    return bool(heading_words) and {word.casefold() for word in words}.issuperset(heading_words)
