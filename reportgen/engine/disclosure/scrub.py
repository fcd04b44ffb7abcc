"""Takes out of a scenario whatever is kept from an audience, so that no writer can find it there."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

from reportgen.data.table import REDACTED, Quantity, Table
from reportgen.data.years import split_years
from reportgen.engine.disclosure.markings import Markings
from reportgen.engine.graph import Graph
from reportgen.engine.nodes import Node, NodeId
from reportgen.faults import Place
from reportgen.scenario.bindings import BINDING_KEYS, Binding
from reportgen.scenario.keys import ScenarioKeys
from reportgen.scenario.loader import assemble_scenario
from reportgen.scenario.model import DataEntry, Entry, EvidenceEntry, Scenario, ValueEntry
from reportgen.scenario.overlay import SECTIONS, VALUE_KEYS
from reportgen.scenario.validation import validate_item
from reportgen.scenario.yaml import YamlItem

_NO_SECRET = ("label", "unit", "basis", "symbol", "round", "public_range", "method", "from", "confidential")
"""The keys that even a withheld entry keeps."""
_DESCRIPTIONS = ("source", "note", "labels", "decimals", "key", "column", "owner")
_QUOTING_KEYS = ("confidential_rows", "missing")
_KEYS_ABOUT_ALL_ROWS = ("source", "note", "file", "rows")


def scrub_scenario(graph: Graph, markings: Markings) -> Scenario:
    """The scenario of a redacted graph, with only as much of each entry as goes with what its nodes hold."""
    scenario = graph.scenario
    members = {key: item for key, item in scenario.item.members.items() if key != "claims"}  # one may bracket a secret
    bindings = {}
    cut_ranges = _ranges_that_lack_rows(graph)
    for section in SECTIONS:
        entries = {}
        for name in members[section].members:
            nodes = {case: graph.nodes.get(NodeId(name, case)) for case in scenario.cases}
            evaluated = {case: node for case, node in nodes.items() if node}
            is_marked = any(NodeId(name, case) in markings.nodes for case in scenario.cases)
            entries[name] = _scrub_entry(scenario.entries[name], evaluated, is_marked=is_marked)
            if name in scenario.bindings:
                entries[name] = _scrub_binding(entries[name], scenario.bindings[name], evaluated)
                if _keeps_binding(entries[name], scenario.bindings[name], evaluated):
                    hides_address = _address_counts_secret_rows(graph, name, cut_ranges)
                    bindings[name] = replace(scenario.bindings[name], hides_address=hides_address)
        members[section] = replace(members[section], value=entries)
    if "workbooks" in members:
        public = [name for name, keys in scenario.keys.workbooks.items() if not keys.confidential]
        members["workbooks"] = replace(members["workbooks"], value=_only(members["workbooks"].members, public))
    item = _without_lines(replace(scenario.item, value=members))
    keys = validate_item(ScenarioKeys, item)
    scrubbed = assemble_scenario(scenario.path, keys, item, scenario.layers, scenario.files)
    return replace(scrubbed, name=scenario.name, related=scenario.related, bindings=bindings)


def may_be_left_out(entry: Entry, key: str) -> bool:
    """Whether an entry that is published, though it rests on a secret or has lost a part, may have lost a key too."""
    if key in BINDING_KEYS:
        return True
    if isinstance(entry, ValueEntry):
        return bool(entry.keys.confidential) and key not in (*_NO_SECRET, *VALUE_KEYS)
    if entry.keys.confidential is False:
        return key not in (*_NO_SECRET, *_DESCRIPTIONS)
    return key in (*_QUOTING_KEYS, *_KEYS_ABOUT_ALL_ROWS, "derive")


def without_line(place: Place) -> Place:
    """A place without the text of its line, on which a secret may be typed. An option's name holds its value too."""
    if isinstance(place.file, str):
        return Place(place.file.partition("=")[0])
    return replace(place, text="")


def _scrub_entry(entry: Entry, nodes: Mapping[str, Node], *, is_marked: bool) -> YamlItem:
    if isinstance(entry, ValueEntry):
        members = _scrub_value(entry, nodes, is_marked=is_marked)
    else:
        members = _scrub_table(entry, nodes, is_marked=is_marked)
    return replace(entry.item, value=members)


def _ranges_that_lack_rows(graph: Graph) -> list[str]:
    """Name the bound tables of which the audience may not know how many rows they have."""
    names = []
    for (name, _), node in graph.nodes.items():
        lacks_rows = isinstance(node.content, Table) and (node.disclosed == "withheld" or node.content.omitted.rows)
        if lacks_rows and name in graph.scenario.bindings:
            names.append(name)
    return names


def _address_counts_secret_rows(graph: Graph, name: str, cut_ranges: Collection[str]) -> bool:
    """Whether an entry is such a table, or is found by a defined name on its sheet, and so may move as it grows."""
    if not cut_ranges or name in cut_ranges:
        return bool(cut_ranges)
    from reportgen.data.excel_model.addresses import parse_range, split_sheet  # only a bound scenario needs it

    bindings = graph.scenario.bindings
    tables = [bindings[other] for other in cut_ranges if bindings[other].model == bindings[name].model]
    sheets = {table.area.sheet for table in tables if table.area}
    if not any(part.area and part.area.sheet in sheets for part in bindings[name].parts):
        return False
    members = graph.scenario.entries[name].item.members
    typed = [str(text.value) for key in ("cell", "range") if key in members for text in members[key].texts()]
    return any(parse_range("", split_sheet(text)[1]) is None for text in typed)


def _keeps_binding(scrubbed: YamlItem, binding: Binding, nodes: Mapping[str, Node]) -> bool:
    """Whether the audience may know an entry's cells. A company may know those of an input that is its own secret."""
    if binding.role == "input" and not binding.model.keys.confidential:
        shown = {case for case, node in nodes.items() if node.disclosed != "withheld"}
        return any(shown.issuperset(part.cases or nodes) for part in binding.parts)
    return not scrubbed.members.keys().isdisjoint(BINDING_KEYS)


def _scrub_binding(item: YamlItem, binding: Binding, nodes: Mapping[str, Node]) -> YamlItem:
    """Take the cell from an entry whose workbook is confidential. A result that is left with none is stated instead."""
    members = dict(item.members)
    if binding.model.keys.confidential:
        members = {key: member for key, member in members.items() if key not in BINDING_KEYS}
    if binding.role != "result" or "cell" in members:
        return replace(item, value=members)

    by_case = {}
    by_year: dict[str, dict[str, str]] = {}
    for case, node in nodes.items():
        assert isinstance(node.content, Quantity)
        if node.disclosed == "withheld":
            by_case[case] = REDACTED
        elif not node.content.is_by_year:
            by_case[case] = str(node.content.item())
        else:
            for year, figure in split_years(node.content).items():
                by_year.setdefault(year, {})[case] = str(figure.item())
    stated = {key: YamlItem.of(texts, item.place) for key, texts in (("value", by_case), ("by_year", by_year)) if texts}
    return replace(item, value=members | stated)


def _scrub_value(entry: ValueEntry, nodes: Mapping[str, Node], *, is_marked: bool) -> dict[str, YamlItem]:
    members = _without_unused_values(entry, nodes.keys())
    is_secret = is_marked or bool(entry.keys.confidential)
    is_secret = is_secret or any(node.disclosed == "withheld" for node in nodes.values())
    if is_secret:  # the reasoning for a number, its limits and its distribution often give the number away
        members = _only(members, _NO_SECRET)
    has_secret_formula = any(node.disclosed == "released" and node.formula is None for node in nodes.values())
    if not (entry.item.members.keys() & VALUE_KEYS and (is_secret or has_secret_formula)):
        return members
    if entry.from_method:
        return {**members, **_only(entry.item.members, VALUE_KEYS)}

    # Each case is stated afresh, so that nothing is left of a secret case, nor of a value that its years override.
    by_case: dict[str, YamlItem] = {}
    by_year: dict[str, dict[str, YamlItem]] = {}
    for case, node in nodes.items():
        if entry.is_from_model_in(case):
            continue
        stated = _stated_value(entry, case, node)
        if isinstance(stated, YamlItem):
            by_case[case] = stated
            continue
        for year, item in stated.items():
            by_year.setdefault(year, {})[case] = item

    members = {key: item for key, item in members.items() if key not in VALUE_KEYS}
    if by_case or not by_year:
        members["value"] = YamlItem(by_case, entry.place_of("value"))
    if by_year:
        years = {year: YamlItem(items, entry.place_of("by_year", year)) for year, items in by_year.items()}
        members["by_year"] = YamlItem(years, entry.place_of("by_year"))
    return members


def _without_unused_values(entry: ValueEntry, cases: Collection[str]) -> dict[str, YamlItem]:
    """Leave out the years that an overlay has dropped, and whatever of ``value`` is overridden in every year.

    Since nothing reads them, nothing has found whether they tell a secret.
    """
    members = dict(entry.item.members)
    if "by_year" not in members:
        return members
    years = {year: item for year, item in members["by_year"].members.items() if year in entry.years}
    members["by_year"] = replace(members["by_year"], value=years)
    if not years:
        del members["by_year"]
    if "value" not in members:
        return members
    used = [item for case in cases for item in entry.stated_years(case).values() or [entry.stated_item(case)]]
    value = members.pop("value")
    if value in used:
        members["value"] = value
    elif by_case := {case: item for case, item in value.members.items() if item in used}:
        members["value"] = replace(value, value=by_case)
    return members


def _stated_value(entry: ValueEntry, case: str, node: Node) -> YamlItem | dict[str, YamlItem]:
    """What stands in the scenario for one case, or for each year of it: what was typed, or its result, or the mark."""
    stated = entry.stated_item(case)
    assert stated is not None and isinstance(node.content, Quantity)
    if node.disclosed == "withheld":
        return YamlItem(REDACTED, entry.place)
    if node.disclosed != "released" or node.formula is not None:
        return {year: item for year, item in entry.stated_years(case).items() if item} or stated
    if node.content.is_by_year:
        return {year: replace(stated, value=str(figure.item())) for year, figure in split_years(node.content).items()}
    return replace(stated, value=str(node.content.item()))


def _scrub_table(
    entry: DataEntry | EvidenceEntry, nodes: Mapping[str, Node], *, is_marked: bool
) -> dict[str, YamlItem]:
    members = entry.item.members
    disclosed = {node.disclosed for node in nodes.values()}
    if "withheld" in disclosed:
        return _only(members, _NO_SECRET)
    if "released" in disclosed:  # its options, filter and formulas may name or bracket a secret
        return _only(members, (*_NO_SECRET, *_DESCRIPTIONS))
    if disclosed == {"whole"} and not is_marked:
        return {key: item for key, item in members.items() if key != "confidential_rows"}

    # A condition, or a word for an empty cell, may quote a cell that is kept back.
    members = {key: item for key, item in members.items() if key not in _QUOTING_KEYS}
    if is_marked:  # a company is shown its own rows, and not what the author says of the whole
        members = {key: item for key, item in members.items() if key not in _KEYS_ABOUT_ALL_ROWS}
    elif entry.keys.confidential is True:  # another document's table, which that publishes in part
        del members["confidential"]
    if "rows" in members:
        members["rows"] = replace(members["rows"], value=[])
    if "derive" in members:
        tables = [node.content for node in nodes.values() if isinstance(node.content, Table)]
        formulas = members["derive"].members
        shown = {name: item for name, item in formulas.items() if not _is_redacted(name, tables)}
        members["derive"] = replace(members["derive"], value=shown)
    return members


def _is_redacted(column: str, tables: Collection[Table]) -> bool:
    return any(table.column(column).redacted is not None for table in tables)


def _only(members: Mapping[str, YamlItem], keys: Collection[str]) -> dict[str, YamlItem]:
    return {key: item for key, item in members.items() if key in keys}


def _without_lines(item: YamlItem) -> YamlItem:
    value = item.value
    if isinstance(value, dict):
        value = {key: _without_lines(member) for key, member in value.items()}
    elif isinstance(value, list):
        value = [_without_lines(member) for member in value]
    return replace(item, value=value, place=without_line(item.place), is_blank=False)
