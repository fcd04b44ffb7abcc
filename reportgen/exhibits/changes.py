"""A comparison as a table of what the author changed, and the names by which all its exhibits call things."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePath

from reportgen.data.table import Quantity, label_for
from reportgen.engine.compare.bridge import CAUSE_SEPARATOR
from reportgen.engine.compare.by_year import each_year, figure_in
from reportgen.engine.compare.comparison import Comparison
from reportgen.engine.compare.edition import Edition, Snapshot
from reportgen.engine.compare.entry_changes import EntryChange, is_typed_number
from reportgen.engine.compare.table_changes import TableChange, decimals_to_tell_apart
from reportgen.engine.compare.workbooks import WORKBOOK
from reportgen.engine.nodes import NodeId
from reportgen.exhibits.exhibit import Grid, GridCell, GridRow
from reportgen.exhibits.settings_in_words import KEY_LABELS, key_in_words, setting_in_words
from reportgen.exhibits.values import in_sentence
from reportgen.notation import MISSING, Notation

_MOST_CELLS_LISTED = 12
_MOST_RESULTS_NAMED = 6
_INPUT_HEADINGS = ("Item", "Change", "Before", "Now")
_UNLISTED_CHANGE = "Its figures have changed, for a reason that is not listed here."
_SEALED_CHANGE = "Its figures have changed. They are worked out from confidential figures, so no cause is given."
_GROUP_TITLES = {
    "assumption": "Assumptions",
    "calculation": "Calculations",
    "data": "Data",
    "evidence": "Evidence",
    "workbook": "Excel models",
    "other": "Other causes",
    "taken": "Figures taken from other documents",
    "case": "Cases",
    "year": "Years",
}


class DisplayNames:
    """Names the entries and cases of a comparison.

    With ``labels``, it gives what a reader of the document knows them by. Without, it gives the names in the scenario,
    which the author knows. Whatever both editions have is labelled as in the new one. ``headings`` has what heads the
    evidence that has no label.
    """

    def __init__(self, comparison: Comparison, *, labels: bool, headings: Mapping[str, str] | None = None) -> None:
        self.labels = labels
        self._headings = headings or {}
        self._scenarios = (comparison.new.scenario, comparison.old.scenario)
        self._editions = (comparison.new, comparison.old)
        self._notation = comparison.notation

    def entry(self, name: str) -> str:
        if not self.labels:
            return name
        if name in self._headings:
            return self._headings[name]
        if name.startswith(WORKBOOK):
            keys = self._scenarios[0].keys.workbooks[name.removeprefix(WORKBOOK)]
            return self._notation.say("Other changes to {1}", keys.label or PurePath(keys.file).name)
        scenario = next(scenario for scenario in self._scenarios if name in scenario.entries)
        return self._notation.say(scenario.entries[name].label)

    def entry_if_any(self, name: str) -> str | None:
        """Return what an entry is called, or ``None`` if neither edition has one of that name."""
        if any(name in scenario.entries for scenario in self._scenarios):
            return self.entry(name)
        return None

    def part(self, name: str, part: str) -> str:
        """Return what to call a word within an entry's settings: a column of its own, another entry, or neither."""
        return self.columns(name).get(part) or self.entry_if_any(part) or self._notation.say(label_for(part))

    def columns(self, name: str) -> dict[str, str]:
        """Return the labels of a table's columns, by heading. A label that two columns share would name neither."""
        if not self.labels:
            return {}
        labels: dict[str, str] = {}
        for edition in reversed(self._editions):
            content = edition.contents.get(NodeId(name, edition.scenario.default_case))
            if isinstance(content, Snapshot) and content.table is not None:
                labels |= {heading: column.label for heading, column in content.table.columns.items() if column.label}
        counts = Counter(labels.values())
        return {heading: self._notation.say(label) for heading, label in labels.items() if counts[label] == 1}

    def case(self, case: str) -> str:
        if not self.labels:
            return case
        scenario = next(scenario for scenario in self._scenarios if case in scenario.cases)
        keys = scenario.keys.cases.get(case)
        group = keys.group if keys else None
        return ", ".join(filter(None, [group, scenario.case_label(case)]))


def inputs_table(comparison: Comparison, display_names: DisplayNames) -> Grid | None:
    """Tabulate what the author changed, by kind of entry, or return ``None`` if there is nothing to list."""
    say = comparison.notation.say
    rows_of_kind: dict[str, list[GridRow]] = {kind: [] for kind in _GROUP_TITLES}
    listed_names = set(comparison.data)
    for change in comparison.entries:
        if _may_move_results(comparison, change):
            listed_names.add(change.name)
        elif display_names.labels:  # a document marks new wording where it is printed
            continue
        kind = _group_of(comparison, change.name, change.kind)
        rows_of_kind[kind].append(_entry_row(comparison, change, display_names))
    for name, table_change in comparison.data.items():
        kind = _group_of(comparison, name, "data")
        shown_change = table_change.with_labels(display_names.columns(name))
        rows = _data_rows(display_names.entry(name), shown_change, comparison.notation)
        rows_of_kind[kind] += [row for row in rows if row not in rows_of_kind[kind]]  # a range may be bound twice
    rows_of_kind["workbook"] += _workbook_rows(comparison, display_names)
    rows_of_kind["other"] += _other_cause_rows(comparison, display_names, listed_names)
    rows_of_kind["case"] += _case_rows(comparison, display_names)
    rows_of_kind["year"] += _year_rows(comparison)

    body = []
    for kind, rows in rows_of_kind.items():
        if rows:
            title = GridCell(say(_GROUP_TITLES[kind]), span=len(_INPUT_HEADINGS))
            body.append(GridRow((title,), "group"))
            body.extend(rows)
    header = GridRow(tuple(GridCell(say(heading)) for heading in _INPUT_HEADINGS))
    if not body:
        return None
    return Grid((header,), tuple(body), caption=say("Changes to the inputs and formulas"))


def _may_move_results(comparison: Comparison, change: EntryChange) -> bool:
    """Whether a change is more than a rewording. Another cell is, if a result has moved for no change of input."""
    if change.status != "changed" or change.is_cause:
        return True
    if change.is_of_wording:
        return False
    for node_id, model_change in comparison.model_changes.items():
        if change.name in model_change.causes or (model_change.causes and change.name == node_id.name):
            return True
    return False


def _workbook_rows(comparison: Comparison, display_names: DisplayNames) -> list[GridRow]:
    """Make a row for each Excel model that is a cause apart from its bound inputs, naming what it has moved."""
    say = comparison.notation.say
    moved_by_cause: dict[str, dict[str, None]] = {}
    for (name, _), model_change in comparison.model_changes.items():
        for cause in model_change.causes:
            if cause.startswith(WORKBOOK):
                moved = moved_by_cause.setdefault(cause, {})
                if model_change.is_known:
                    moved[name] = None

    rows = []
    for cause, moved in moved_by_cause.items():
        names = sorted(moved, key=lambda name: name not in comparison.new.headline)
        labels = list(dict.fromkeys(in_sentence(display_names.entry(name)) for name in names))
        if len(labels) > _MOST_RESULTS_NAMED:
            kept = _MOST_RESULTS_NAMED - 1
            labels[kept:] = [say("{1} more", len(labels) - kept)]
        text = say("If there are any, their effect cannot be told from that of the inputs which changed.")
        if labels:
            text = say("Changes to its other figures or formulas affect: {1}.", "; ".join(labels))
        rows.append(_sentence_row(display_names.entry(cause), text))
    return rows


def _other_cause_rows(comparison: Comparison, display_names: DisplayNames, listed_names: set[str]) -> list[GridRow]:
    """Make a row for each entry that a bridge gives as a cause, though nothing that was typed in it has changed.

    A released value needs none, since it stands among the results, and is said to rest on what is withheld.
    """
    causes: dict[str, None] = {}
    for by_case in comparison.bridge.values():
        for bridges in by_case.values():
            parts = [part for bridge in each_year(bridges).values() for part in bridge.parts]
            causes.update(dict.fromkeys(name for part in parts for name in part.split(CAUSE_SEPARATOR)))
    notation = comparison.notation
    rows = []
    for name in causes:
        is_released_value = name in comparison.sealed and name in comparison.changed
        if name in comparison.new.scenario.entries and name not in listed_names and not is_released_value:
            is_sealed = name in comparison.sealed and notation.can_say_instead(_SEALED_CHANGE, _UNLISTED_CHANGE)
            text = notation.say(_SEALED_CHANGE if is_sealed else _UNLISTED_CHANGE)
            rows.append(_sentence_row(display_names.entry(name), text))
    return rows


def _group_of(comparison: Comparison, name: str, kind: str) -> str:
    """What is taken from another document is no assumption or data of this one."""
    return "taken" if comparison.new.scenario.is_imported(name) else kind


def _entry_row(comparison: Comparison, change: EntryChange, display_names: DisplayNames) -> GridRow:
    """Make the row for one key of one entry: what changed in it, from what, and to what."""
    change = replace(change, old=_as_typed(comparison.old, change.old), new=_as_typed(comparison.new, change.new))
    description = _describe_change(change, display_names, comparison.notation)
    before = change.old
    now = change.new

    case = change.case
    if not case and comparison.cases:
        case = comparison.cases[0]
    if change.key == "value" and change.status == "changed" and case:
        node_id = NodeId(change.name, case)
        before = _input_text(comparison, comparison.old, node_id, change.year, typed=change.old)
        now = _input_text(comparison, comparison.new, node_id, change.year, typed=change.new)
        if comparison.new.scenario.is_imported(change.name):
            before, now = _quoted_texts(comparison, node_id, change.year) or (before, now)
        if before != change.old and now != change.new:  # a date is typed as a formula, but reads as a value
            description = comparison.notation.say("Value")
    elif display_names.labels:
        before = setting_in_words(change.key, before, display_names.entry_if_any, comparison.notation)
        now = setting_in_words(change.key, now, display_names.entry_if_any, comparison.notation)

    qualifiers = [display_names.case(change.case)] if change.case else []
    if change.key.startswith("cell.") and (cell_case := change.key.removeprefix("cell.")) in comparison.cases:
        description = comparison.notation.say(KEY_LABELS["cell"])
        qualifiers.append(display_names.case(cell_case))
    if change.year:
        qualifiers.append(change.year)
    if qualifiers:
        description += f" ({', '.join(qualifiers)})"
    return _input_row(display_names.entry(change.name), description, before, now)


def _as_typed(edition: Edition, formula: str | None) -> str | None:
    """Take off the backticks that are put round another document's names when a scenario is read."""
    scenario = edition.scenario

    def unquote(match: re.Match[str]) -> str:
        is_taken = match[1] in scenario.entries and scenario.is_imported(match[1])
        return match[1] if is_taken else match[0]

    return formula and re.sub(r"`([^`]+)`", unquote, formula)


def _describe_change(change: EntryChange, display_names: DisplayNames, notation: Notation) -> str:
    """Say whether an entry was added or removed, or else which part of it changed."""
    if change.status == "added":
        return notation.say("Added")
    if change.status == "removed":
        return notation.say("Removed")
    if change.key == "value":
        if is_typed_number(change.new) and is_typed_number(change.old):
            return notation.say("Value")
        return notation.say("Formula")
    if display_names.labels:
        return key_in_words(change.key, partial(display_names.part, change.name), notation)
    return notation.say(KEY_LABELS.get(change.key, change.key))


def _input_text(
    comparison: Comparison, edition: Edition, node_id: NodeId, year: str | None, typed: str | None
) -> str | None:
    """Print a stated date or sum of money as the document does. Anything else, such as a rate, stays as typed."""
    content = edition.contents[node_id]
    if not isinstance(content, Quantity) or edition.inputs[node_id] or node_id.name in comparison.sealed:
        return typed
    content = figure_in(content, year)
    if content.differs_by_year:
        return typed

    is_date = content.unit.kind == "date"
    is_amount = content.unit.kind == "amount" and is_typed_number(typed)
    stated_keys = edition.scenario.entries[node_id.name].item.members
    is_rounded = "round" in stated_keys or "decimals" in stated_keys
    if (is_date or is_amount) and not is_rounded:
        return comparison.notation.show(content)
    return typed


def _quoted_texts(comparison: Comparison, node_id: NodeId, year: str | None) -> tuple[str, str] | None:
    """Print another document's figure, before and now, as it does, or with the decimals that any year needs."""
    pairs = {}
    years: Sequence[str | None] = comparison.years if year else [None]
    for each in years:
        figures = []
        for edition in (comparison.old, comparison.new):
            content = edition.contents[node_id]
            if not isinstance(content, Quantity) or not content.unit.numeric:
                return None
            figures.append(figure_in(content, each))
        pairs[each] = (figures[0], figures[1])
    if year not in pairs or any(figure.differs_by_year for figure in pairs[year]):
        return None
    notation = comparison.notation
    decimals = decimals_to_tell_apart(list(pairs.values()), notation)
    old, new = pairs[year]
    return notation.show(old, decimals), notation.show(new, decimals)


def _data_rows(label: str, change: TableChange, notation: Notation) -> list[GridRow]:
    """Make a row for each of the first cells that changed in a data table, and one row of sentences for all else."""
    sentences = change.sentences(notation)
    unlisted_count = len(change.cells) - _MOST_CELLS_LISTED
    if unlisted_count > 0:
        sentences.append(notation.say("Other cells changed: {1}.", notation.number(unlisted_count, decimals=0)))

    rows = []
    for cell in change.cells[:_MOST_CELLS_LISTED]:
        rows.append(_input_row(label, f"{cell.row}, {cell.column}", cell.old_text, cell.new_text))
    if sentences:
        rows.append(_sentence_row(label, " ".join(sentences)))
    return rows


def _case_rows(comparison: Comparison, display_names: DisplayNames) -> list[GridRow]:
    """Make a row for each case that was added or removed, and one if another case is preferred."""
    say = comparison.notation.say
    rows = []
    for case in comparison.added_cases:
        rows.append(_input_row(display_names.case(case), say("Added")))
    for case in comparison.removed_cases:
        rows.append(_input_row(display_names.case(case), say("Removed")))

    old_preferred = comparison.old.scenario.preferred
    new_preferred = comparison.new.scenario.preferred
    if old_preferred != new_preferred:
        before = display_names.case(old_preferred) if old_preferred else None
        now = display_names.case(new_preferred) if new_preferred else None
        rows.append(_input_row(say("Preferred case"), say("Value"), before, now))
    return rows


def _year_rows(comparison: Comparison) -> list[GridRow]:
    """Make a row for the years that were added, and one for those removed."""
    say = comparison.notation.say
    rows = []
    if comparison.added_years:
        rows.append(_input_row(", ".join(comparison.added_years), say("Added")))
    if comparison.removed_years:
        rows.append(_input_row(", ".join(comparison.removed_years), say("Removed")))
    return rows


def _sentence_row(item: str, text: str) -> GridRow:
    """Make a row of the table of inputs in which some words stand for the change and its figures."""
    return GridRow((GridCell(item), GridCell(text, span=len(_INPUT_HEADINGS) - 1)))


def _input_row(item: str, description: str, before: str | None = None, now: str | None = None) -> GridRow:
    """Make a row of the table of inputs, with a dash wherever there is no text."""
    return GridRow(tuple(GridCell(text or MISSING) for text in (item, description, before, now)))
