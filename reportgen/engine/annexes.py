"""Makes one overlay for each row of a table of licensees, so that each has an annex with its own numbers."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import suppress

from reportgen import limits
from reportgen.data.table import Scalar, Table, fold_name, label_for
from reportgen.engine.formula.syntax import names_in, parse
from reportgen.engine.results import Results
from reportgen.faults import InputError, located, suggest
from reportgen.paths import is_device_name
from reportgen.scenario.model import Scenario, ValueEntry
from reportgen.scenario.yaml import YamlItem

_QUOTES = (('"', '"'), ("'", "'"), ("“", "”"))
_LONGEST_SLUG = 60


def annex_overlays(results: Results, labelled: Collection[str] = ()) -> dict[str, YamlItem]:
    """Each annex's overlay, by a word fit for a file's name. A scenario that asks for no annexes has none.

    ``labelled`` has the names to which the annexes' shared overlay gives labels, which no heading replaces.
    """
    scenario = results.scenario
    if scenario.keys.annexes is None:
        return {}
    name = scenario.keys.annexes.for_each
    place = scenario.place_of("annexes", "for_each")
    overlays: dict[str, YamlItem] = {}
    with located(place):
        if name not in results.table_names:
            cause = f"there is no table {name} to make an annex for each row of"
            raise InputError(cause, suggest(name, results.table_names))
        table = results.table_content(name)
        limits.at_most(len(table), limits.ANNEXES, "annexes", "Keep the rows that you need with where:.")

        remedy = "Give each row a name of its own in the key column."
        for row, key in enumerate(table.keys.items()):
            row_name = company_name(key)
            slug = annex_word(row_name)
            if not slug:
                raise InputError(f"row {row + 1} of {name} has no name", remedy)
            if slug in overlays:
                raise InputError(f"row {row + 1} of {name} has the name {row_name}, as another has", remedy)
            overlays[slug] = YamlItem.of(_row_overlay(scenario, table, row, row_name, labelled), place)
    return overlays


def _row_overlay(
    scenario: Scenario, table: Table, row: int, row_name: str, labelled: Collection[str]
) -> dict[str, object]:
    """One row's overlay. Its cells become assumptions that refer to them, and so stay traced to the table."""
    assumptions: dict[str, dict[str, str]] = {}
    for heading in _assumption_headings(scenario, table):
        column = table.columns[heading]
        if not column.present[row]:
            continue
        name = assumption_name(heading)
        assumptions[name] = {"value": f'{table.name}["{heading}"][{quote_text(row_name)}]'}
        if column.label and name not in scenario.entries:
            assumptions[name]["label"] = column.label
        else:
            assumptions[name] |= _label_from_heading(scenario, heading, labelled)
    key_label = _label_from_heading(scenario, table.key_name, labelled)
    calculations = {assumption_name(table.key_name): {"value": row_name, "unit": "text", **key_label}}
    return {"document": {"subtitle": row_name}, "assumptions": assumptions, "calculations": calculations}


def _label_from_heading(scenario: Scenario, heading: str, labelled: Collection[str]) -> dict[str, str]:
    """Return the key that labels a value with its heading, less the unit, where its name would not say as much."""
    name = assumption_name(heading)
    label = label_for(" ".join(_without_unit(heading).split()))
    has_label = name in labelled or (name in scenario.entries and scenario.entries[name].keys.label)
    if has_label or label == label_for(name):
        return {}
    return {"label": label}


def _assumption_headings(scenario: Scenario, table: Table) -> Iterator[str]:
    """Yield every heading but the key's, and those of columns that serve only to feed an added column."""
    entry = scenario.entries[table.name]
    assert not isinstance(entry, ValueEntry)
    feeders: set[str] = set()
    for column_keys in entry.keys.derive.values():
        with suppress(InputError):
            feeders.update(map(fold_name, names_in(parse(column_keys.formula))))
    for heading in table.columns:
        only_feeds = fold_name(heading) in feeders and assumption_name(heading) not in scenario.entries
        if heading != table.key_name and not only_feeds:
            yield heading


def is_annex(scenario: Scenario) -> bool:
    """Whether a scenario is itself one of the annexes that it calls for, each of which is named for its subtitle."""
    word = annex_word(scenario.document.subtitle or "")
    return bool(scenario.keys.annexes and word) and scenario.name.endswith(f"-{word}")


def company_names(results: Results) -> dict[str, str]:
    """The companies that a document can be made for, by their words: those with annexes, or else the rows' owners."""
    scenario = results.scenario
    columns = []
    for name in results.table_names:
        table = results.node(name).content
        entry = scenario.entries[name]
        assert isinstance(table, Table) and not isinstance(entry, ValueEntry)
        if scenario.keys.annexes:
            if name == scenario.keys.annexes.for_each:
                columns.append(table.keys)
        elif entry.keys.owner:
            with located(entry.place_of("owner"), name):
                columns.append(table.column(entry.keys.owner))
    names = [company_name(cell) for column in columns for cell in column.items()]
    return {annex_word(name): name for name in names if annex_word(name)}


def company_name(key: Scalar) -> str:
    """The name that a cell gives a company."""
    if isinstance(key, float):
        return f"{key:.15g}"
    return str(key or "")


def quote_text(text: str) -> str:
    """Quote text for a formula, which has no escapes, in the first kind of quotes that it would not close."""
    for opening, closing in _QUOTES:
        if closing not in text:
            return opening + text + closing
    return f'"{text}"'


def assumption_name(heading: str) -> str:
    """The assumption that a heading states: ``Opening RAB (£m)`` is ``opening_rab``."""
    return re.sub(r"\W+", "_", _without_unit(heading).casefold()).strip("_")


def _without_unit(heading: str) -> str:
    return re.sub(r"\(.*?\)", "", heading)


def annex_word(text: str) -> str:
    """A word fit for a file's name: ``Dŵr Cymru`` is ``dwr-cymru``, and ``CON``, which Windows keeps, ``con_``."""
    decomposed = unicodedata.normalize("NFKD", text)
    unaccented = "".join(character for character in decomposed if not unicodedata.combining(character))
    hyphenated = re.sub(r"[\W_]+", "-", unaccented.casefold()).strip("-")
    if is_device_name(hyphenated):
        return f"{hyphenated}_"  # no other name gives an underscore
    return hyphenated[:_LONGEST_SLUG]
