"""Refuses the markings that cannot be honoured, since what they mark would be published in some other way."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from reportgen.data.table import Table
from reportgen.engine.bounds import parse_bound
from reportgen.engine.disclosure.discloser import Discloser
from reportgen.engine.disclosure.markings import Markings, data_source
from reportgen.engine.disclosure.masks import TableMask
from reportgen.engine.disclosure.release import row_tuples
from reportgen.engine.disclosure.stray_marks import looks_like_a_mark
from reportgen.engine.disclosure.workbooks import check_released_ranges
from reportgen.engine.formula.syntax import names_in, parse
from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.faults import Faults, InputError, Place, listed
from reportgen.scenario.model import DataEntry, Scenario, ValueEntry
from reportgen.scenario.yaml import YamlItem


def check_markings(public: Discloser, markings: Markings, faults: Faults) -> None:
    """Add an error for each marking that the public's graph does not honour."""
    results = public.results
    _check_shared_files(results.scenario, faults)
    check_released_ranges(public.graph, faults)
    for name in results.table_names:
        _check_same_rows_in_each_case(public, markings, name, faults)
        _check_rows_not_picked_by_a_secret(public, markings, name, faults)
        _check_not_printed_elsewhere(public, markings, name, faults)
    for name in results.value_names:
        entry = results.entry(name)
        secret_cases = [
            case for case in results.cases if public.graph.nodes[NodeId(name, case)].disclosed == "withheld"
        ]
        _check_case_has_own_value(entry, markings, results, faults)
        if secret_cases and entry.keys.public_range:
            with faults.gathering(entry.place_of("public_range")):
                _check_public_range(results, name, secret_cases, entry.keys.public_range)


def check_no_marks_in_text(item: YamlItem, faults: Faults) -> None:
    """Refuse a template's mark in a scenario that is to be published. Its text is never read as Markdown."""
    remedy = "Only a template can mark a phrase. Move the words there, or mark the whole entry confidential: true."
    for text in item.texts():
        if looks_like_a_mark(str(text.value)):
            faults.error("this text would be published with its confidential mark, as typed", remedy, text.place)


def warn_of_rivals_rows(shown: Results, company: str | None, faults: Faults) -> None:
    """Warn of a table whose rows have owners but hold no secret. To name an owner is not to mark anything."""
    annexes = shown.scenario.keys.annexes
    for name in shown.table_names:
        entry = shown.scenario.entries[name]
        assert not isinstance(entry, ValueEntry)
        has_owners = entry.keys.owner or (company and annexes and annexes.for_each == name)
        if not has_owners or name in shown.withheld or entry.keys.confidential is False:
            continue
        if not shown.table_content(name).is_partial and not entry.keys.confidential:
            cause = f"nothing in {name} is confidential, so every company's rows are shown"
            remedy = "Mark the table, or its columns, as confidential. If it is public, give it confidential: false."
            faults.warn(cause, remedy, entry.place)


def _check_shared_files(scenario: Scenario, faults: Faults) -> None:
    """Refuse a second entry for a confidential table's file, which would publish its numbers under another name."""
    unfiltered = {name: keys for name, keys in scenario.keys.data.items() if keys.file and keys.where is None}
    secret_readers = {
        data_source(scenario, name): name for name, keys in unfiltered.items() if keys.confidential is True
    }
    for name, keys in unfiltered.items():
        secret_reader = secret_readers.get(data_source(scenario, name))
        if secret_reader and keys.confidential is None:
            cause = f"{name} reads the same file as {secret_reader}, which is confidential"
            remedy = "Mark it confidential: true as well, or confidential: false if the whole file may be published."
            faults.error(cause, remedy, scenario.entries[name].place)


def _check_same_rows_in_each_case(public: Discloser, markings: Markings, name: str, faults: Faults) -> None:
    """A row that is confidential in one case would be published by another."""
    if name not in markings.rows:
        return
    hidden_keys = []
    shown_keys = []
    for case in public.results.cases:
        mask = public.masks.get(NodeId(name, case))
        if mask is not None:
            keys = public.results.table_content(name, case).keys
            hidden_keys.append(set(keys.take(mask.rows).items()) - set(keys.take(~mask.rows).items()))
            shown_keys.append(set(keys.take(~mask.rows).items()))
    if any(hidden & shown for hidden in hidden_keys for shown in shown_keys):
        cause = f"a row of {name} is confidential in one case, and would be published in another"
        faults.error(cause, "Write a condition that picks the same rows in every case.", markings.rows[name][0].place)


def _check_rows_not_picked_by_a_secret(public: Discloser, markings: Markings, name: str, faults: Faults) -> None:
    """With ``rate > margin``, the rows that are left would put a bound on a secret margin."""
    results = public.results
    withheld = {node_id.name for node_id, node in public.graph.nodes.items() if node.disclosed == "withheld"}
    for condition, place in markings.rows.get(name, ()):
        names = [other for other in names_in(parse(condition)) if not results.table_content(name).find(other)]
        if secrets := [other for other in names if other in withheld and other in results.value_names]:
            cause = f"which rows of {name} are published would depend on {listed(secrets)}, which is confidential"
            faults.error(cause, "Pick the rows by a column or a public figure, or mark the whole table.", place)


def _check_not_printed_elsewhere(public: Discloser, markings: Markings, name: str, faults: Faults) -> None:
    """Refuse a table that is marked, in whole or in part, while one that it comes from prints the same rows."""
    results = public.results
    for case in results.cases:
        node_id = NodeId(name, case)
        place = _place_of_marking(markings, node_id)
        if place is None:
            continue
        table = results.table_content(name, case)
        mask = public.masks.get(node_id) or TableMask.clear(table).hide_rows(np.ones(len(table), dtype=bool))
        for other in _related_tables(results, name):
            shown = public.graph.nodes[NodeId(other, case)].content
            assert isinstance(shown, Table)
            if node_id in markings.nodes and _adds_columns_only(results, name, shown):
                continue
            if _prints_hidden_rows(shown, table, mask):
                cause = f"what is confidential in {name} would be published in {other}, which has the same rows"
                remedy = (
                    f"Mark it in {other}, with confidential_rows: or confidential: [columns]. "
                    f"If {other} may be published as it is, give it confidential: false."
                )
                faults.error(cause, remedy, place)


def _place_of_marking(markings: Markings, node_id: NodeId) -> Place | None:
    if node_id in markings.nodes:
        return markings.nodes[node_id]
    if node_id.name in markings.rows:
        return markings.rows[node_id.name][0].place
    if node_id.name in markings.columns:
        return markings.columns[node_id.name][0].place
    return None


def _related_tables(results: Results, name: str) -> Iterator[str]:
    """Yield the tables that one is made from, and those that read the same file as any of them."""
    scenario = results.scenario
    lineage = [other for other in results.upstream([name]) if other in results.table_names]
    sources = {data_source(scenario, other) for other in lineage if other in scenario.keys.data} - {None}
    for other in results.table_names:
        is_twin = other in scenario.keys.data and data_source(scenario, other) in sources
        if other != name and (other in lineage or is_twin) and scenario.entries[other].keys.confidential is not False:
            yield other


def _adds_columns_only(results: Results, name: str, parent: Table) -> bool:
    """Whether a confidential table's secret is evidently in the columns that it adds, and not in its choice of rows."""
    entry = results.scenario.entries[name]
    adds_columns = not set(results.table_content(name).columns) <= set(parent.columns)
    if isinstance(entry, DataEntry):
        is_copy = entry.keys.from_ is not None and names_in(parse(entry.keys.from_)) == [parent.name]
        return adds_columns and is_copy and not entry.keys.where
    return adds_columns


def _prints_hidden_rows(shown: Table, table: Table, mask: TableMask) -> bool:
    """Whether a public table prints a cell that is masked in another, in a row that agrees wherever it shows."""
    shared = [heading for heading in shown.columns if heading in table.columns]
    if not shared:
        return False
    is_visible = np.ones((len(shown), len(shared)), dtype=bool)
    for position, heading in enumerate(shared):
        if (redacted := shown.columns[heading].redacted) is not None:
            is_visible[:, position] = ~redacted

    for pattern in np.unique(is_visible, axis=0):  # the rows that show the same columns are compared together
        headings = [heading for heading, visible in zip(shared, pattern, strict=True) if visible]
        hidden_rows = np.zeros_like(mask.rows)
        for heading in headings:
            hidden_rows |= mask.marked.get(heading, False)
            if heading != table.key_name:  # the name of a row alone gives away none of its figures
                hidden_rows |= mask.rows
        shown_rows = shown.take((is_visible == pattern).all(axis=1))
        if not set(row_tuples(shown_rows, headings)).isdisjoint(row_tuples(table.take(hidden_rows), headings)):
            return True
    return False


def _check_case_has_own_value(entry: ValueEntry, markings: Markings, results: Results, faults: Faults) -> None:
    """Refuse one typed number that is secret in one case and published in another."""
    secret_cases = [case for case in results.cases if NodeId(entry.name, case) in markings.nodes]
    public_items = [item for case in results.cases if case not in secret_cases for item in _typed_items(entry, case)]
    for case in secret_cases:
        shared = [item for item in _typed_items(entry, case) if any(item is other for other in public_items)]
        if any(entry.keys.unit == "text" or not names_in(parse(str(item.value))) for item in shared):
            cause = f"{entry.name} is confidential in the case {case}, but another case publishes the same value"
            if years := [year for year, item in entry.stated_years(case).items() if item in shared]:
                cause += f" for {listed(years)}"
            remedy = "Give that case a value of its own, or mark every case with confidential: true."
            faults.error(cause, remedy, entry.place_of("confidential"))


def _typed_items(entry: ValueEntry, case: str) -> list[YamlItem]:
    """What was typed for each year of a case, or for the whole of it."""
    items = list(entry.stated_years(case).values()) or [entry.stated_item(case)]
    return [item for item in items if item]


def _check_public_range(results: Results, name: str, cases: list[str], ends: tuple[str, str]) -> None:
    """Raise a fault unless a value lies, wherever it is withheld, within the range that is printed in its place."""
    low = parse_bound("public_range", ends[0])
    high = parse_bound("public_range", ends[1])
    values = (results.quantity(name, case).data for case in cases)
    if not results.unit(name).numeric or not all(low <= value.min() and value.max() <= high for value in values):
        raise InputError(f"{name} lies outside its public range, {ends[0]} to {ends[1]}", "Widen or move the range.")
