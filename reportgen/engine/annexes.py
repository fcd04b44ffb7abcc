"""One overlay for each row of a table of licensees."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress

from reportgen import limits
from reportgen.data.table import Table, fold_name
from reportgen.engine.formula.syntax import names_in, parse
from reportgen.engine.graph import NodeId
from reportgen.engine.results import Results
from reportgen.faults import InputError, located, suggest
from reportgen.scenario.model import ValueEntry
from reportgen.scenario.yaml import Item

_QUOTES = (('"', '"'), ("'", "'"), ("“", "”"))


def annex_overlays(results: Results) -> dict[str, Item]:
    """By a word fit for a file's name. A row's cells become assumptions that refer to them, and so stay traced."""
    scenario = results.scenario
    if scenario.keys.annexes is None:
        return {}
    name, place = scenario.keys.annexes.for_each, scenario.place_of("annexes", "for_each")
    overlays: dict[str, Item] = {}
    with located(place):
        if name not in results.table_names:
            raise InputError(
                f"there is no table {name} to make an annex for each row of", suggest(name, results.table_names)
            )
        table = results.graph.node(NodeId(name, scenario.default_case)).content
        assert isinstance(table, Table)
        limits.at_most(len(table), limits.ANNEXES, "annexes", "Keep the rows that you need with where:.")
        for row, key in enumerate(table.keys.items()):
            text = f"{key:.15g}" if isinstance(key, float) else str(key or "")
            if not (word := _word(text)) or word in overlays:
                cause = f"row {row + 1} of {name} has " + (f"the name {text}, as another has" if word else "no name")
                raise InputError(cause, "Give each row a name of its own in the key column.")
            overlays[word] = Item.of(_overlay(results, table, row, text), place)
    return overlays


def _overlay(results: Results, table: Table, row: int, key: str) -> dict[str, object]:
    opening, closing = next((pair for pair in _QUOTES if pair[1] not in key), _QUOTES[0])
    assumptions: dict[str, dict[str, str]] = {}
    for heading in _stated_columns(results, table):
        if table.columns[heading].present[row]:
            name = _name(heading)
            assumptions[name] = {"value": f'{table.name}["{heading}"][{opening}{key}{closing}]'}
            if (label := table.columns[heading].label) and name not in results.scenario.entries:
                assumptions[name]["label"] = label
    calculations = {_name(table.key_name): {"value": key, "unit": "text"}}
    return {"document": {"subtitle": key}, "assumptions": assumptions, "calculations": calculations}


def _stated_columns(results: Results, table: Table) -> Iterator[str]:
    """Every column but the key, and those that only feed an added column."""
    entry = results.scenario.entries[table.name]
    assert not isinstance(entry, ValueEntry)
    feeding: set[str] = set()
    for column in entry.keys.derive.values():
        with suppress(InputError):
            feeding.update(map(fold_name, names_in(parse(column.formula))))
    for heading in table.columns:
        if heading != table.key_name and (
            fold_name(heading) not in feeding or _name(heading) in results.scenario.entries
        ):
            yield heading


def _name(heading: str) -> str:
    """``Opening RAB (£m)`` is the assumption ``opening_rab``."""
    return re.sub(r"\W+", "_", re.sub(r"\(.*?\)", "", heading).casefold()).strip("_")


def _word(text: str) -> str:
    unaccented = "".join(part for part in unicodedata.normalize("NFKD", text) if not unicodedata.combining(part))
    return re.sub(r"[\W_]+", "-", unaccented.casefold()).strip("-")[:60]
