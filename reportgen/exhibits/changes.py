"""A comparison as tables: what the author changed, and which results moved."""

from __future__ import annotations

from typing import NamedTuple

from reportgen.data.table import Quantity
from reportgen.engine.compare.comparison import Comparison
from reportgen.engine.compare.edition import Edition
from reportgen.engine.compare.entry_changes import EntryChange, is_typed_number
from reportgen.engine.compare.table_changes import TableChange, distinct_texts
from reportgen.engine.nodes import NodeId
from reportgen.exhibits.exhibit import Grid, GridCell, GridRow, Note
from reportgen.notation import MISSING, Notation, decimals_shown, printed_number
from reportgen.units import POINTS, Unit

_MOST_CELLS_LISTED = 12
_MOST_EXTRA_DECIMALS = 5
_INPUT_HEADINGS = ("Item", "Change", "Before", "Now")
_KEY_LABELS = {
    "round": "Decimals rounded to",
    "source": "Source",
    "note": "Note",
    "label": "Label",
    "unit": "Unit",
    "distribution": "Distribution",
    "basis": "Basis",
    "where": "Rows kept",
    "method": "Method",
}
_GROUP_TITLES = {
    "assumption": "Assumptions",
    "calculation": "Calculations",
    "data": "Data",
    "evidence": "Evidence",
    "case": "Cases",
}


class DisplayNames:
    """Names the entries and cases of a comparison.

    With ``labels``, it gives what a reader of the document knows them by. Without, it gives the names in the scenario,
    which the author knows. Whatever both editions have is labelled as in the new one.
    """

    def __init__(self, comparison: Comparison, *, labels: bool) -> None:
        self.labels = labels
        self._scenarios = (comparison.new.scenario, comparison.old.scenario)
        self._notation = comparison.notation

    def entry(self, name: str) -> str:
        if not self.labels:
            return name
        scenario = next(scenario for scenario in self._scenarios if name in scenario.entries)
        return self._notation.say(scenario.entries[name].label)

    def case(self, case: str) -> str:
        if not self.labels:
            return case
        scenario = next(scenario for scenario in self._scenarios if case in scenario.cases)
        keys = scenario.keys.cases.get(case)
        group = keys.group if keys else None
        return ", ".join(filter(None, [group, scenario.case_label(case)]))


class _MovementCells(NamedTuple):
    """How one result moved in one case."""

    before: GridCell
    now: GridCell
    change: GridCell


def inputs_table(comparison: Comparison, display_names: DisplayNames) -> Grid | None:
    """Tabulate what the author changed, by kind of entry, or return ``None`` if there is nothing to list."""
    say = comparison.notation.say
    rows_of_kind: dict[str, list[GridRow]] = {kind: [] for kind in _GROUP_TITLES}
    for change in comparison.entries:
        is_rewording = change.status == "changed" and not change.is_cause
        if is_rewording and display_names.labels:  # a document marks new wording where it is printed
            continue
        rows_of_kind[change.kind].append(_entry_row(comparison, change, display_names))
    for name, table_change in comparison.data.items():
        rows_of_kind["data"] += _data_rows(display_names.entry(name), table_change, comparison.notation)
    rows_of_kind["case"] += _case_rows(comparison, display_names)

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


def results_table(comparison: Comparison, display_names: DisplayNames) -> Grid | None:
    """Tabulate the results that moved, or return ``None`` if there is nothing to list.

    A document prints each result as it does elsewhere, and leaves out any that then look the same. The author sees
    them all, to as many decimals as show the change.
    """
    say = comparison.notation.say
    notes = [say("Each change is worked out before rounding, so it may differ in the last digit.")]
    body: list[GridRow] = []
    for name in _moved_results(comparison):
        movements = {}
        for case in comparison.cases:
            if case in comparison.changed[name]:
                movements[case] = _movement_cells(comparison, name, case, extra_decimals=not display_names.labels)

        shown = movements
        if display_names.labels:
            shown = {case: cells for case, cells in movements.items() if cells.before.text != cells.now.text}
        left_out_note = say("Results that moved too little to show are left out.")
        if len(shown) < len(movements) and left_out_note not in notes:
            notes.append(left_out_note)
        body.extend(_movement_rows(comparison, name, shown, display_names))

    stub_headings = [GridCell(say("Result"))]
    if len(comparison.cases) > 1:
        stub_headings.append(GridCell(say("Case")))
    figure_headings = [GridCell(say(heading), numeric=True) for heading in ("Before", "Now", "Change")]
    caption = say("Changes to the results")
    if not body:
        return None
    return Grid(
        header=(GridRow((*stub_headings, *figure_headings)),),
        body=tuple(body),
        stub=len(stub_headings),
        caption=caption,
        notes=tuple(Note(note) for note in notes),
    )


def change_unit(unit: Unit) -> Unit:
    """Return the unit of a change in a quantity. A percentage changes by points; anything else in its own unit."""
    return POINTS if unit.symbol == "%" else unit


def most_decimals_shown(*quantities: Quantity) -> int:
    return max(decimals_shown(quantity) for quantity in quantities)


def _moved_results(comparison: Comparison) -> list[str]:
    """Name the values that moved. A retyped number is left to the table of inputs, unless it is a headline."""
    retyped = {change.name for change in comparison.entries if change.key == "value" and is_typed_number(change.new)}
    names = []
    for name in comparison.changed:
        if name not in retyped or name in comparison.new.headline or _has_inputs(comparison, name):
            names.append(name)
    return names


def _has_inputs(comparison: Comparison, name: str) -> bool:
    """Whether a value is worked out from others in any case in which it moved."""
    return any(comparison.new.inputs[NodeId(name, case)] for case in comparison.changed[name])


def _movement_rows(
    comparison: Comparison, name: str, movements: dict[str, _MovementCells], display_names: DisplayNames
) -> list[GridRow]:
    """Make a row for each case in which a result moved. Only the first of them names the result."""
    rows: list[GridRow] = []
    for case, figures in movements.items():
        label = "" if rows else display_names.entry(name)
        stub = [GridCell(label)]
        if len(comparison.cases) > 1:
            stub.append(GridCell(display_names.case(case)))
        rows.append(GridRow((*stub, *figures), kind="result" if name in comparison.new.headline else "body"))
    return rows


def _movement_cells(comparison: Comparison, name: str, case: str, *, extra_decimals: bool) -> _MovementCells:
    """Print a result before and now. With ``extra_decimals``, two figures that would print alike are told apart."""
    notation = comparison.notation
    old, new = comparison.quantities(name, case)
    if extra_decimals:
        before, now = distinct_texts(old, new, notation)
    else:
        before = notation.show(old)
        now = notation.show(new)

    numeric = new.unit.numeric
    return _MovementCells(
        before=GridCell(before, numeric),
        now=GridCell(now, numeric),
        change=GridCell(_difference_text(old, new, notation), numeric),
    )


def _difference_text(old: Quantity, new: Quantity, notation: Notation) -> str:
    """Print a change with its sign, and with more decimals if it would print as zero.

    The text is empty unless both values are numbers of one kind.
    """
    if not new.unit.numeric or old.unit.kind != new.unit.kind:
        return ""
    difference = float(new.data - old.data)
    unit = change_unit(new.unit)
    usual_decimals = most_decimals_shown(old, new)
    for decimals in range(usual_decimals, usual_decimals + _MOST_EXTRA_DECIMALS + 1):
        if printed_number(difference, unit, decimals):
            return notation.number(difference, unit, decimals, signed=True)
    return notation.number(difference, unit, usual_decimals, signed=True)


def _entry_row(comparison: Comparison, change: EntryChange, display_names: DisplayNames) -> GridRow:
    """Make the row for one key of one entry: what changed in it, from what, and to what."""
    description = _describe_change(change, comparison.notation)
    before = change.old
    now = change.new

    case = change.case
    if not case and comparison.cases:
        case = comparison.cases[0]
    if change.key == "value" and change.status == "changed" and case:
        node_id = NodeId(change.name, case)
        before = _input_text(comparison, comparison.old, node_id, typed=change.old)
        now = _input_text(comparison, comparison.new, node_id, typed=change.new)
        if before != change.old and now != change.new:  # a date is typed as a formula, but reads as a value
            description = comparison.notation.say("Value")

    if change.case:
        description += f" ({display_names.case(change.case)})"
    return _input_row(display_names.entry(change.name), description, before, now)


def _describe_change(change: EntryChange, notation: Notation) -> str:
    """Say whether an entry was added or removed, or else which part of it changed."""
    if change.status == "added":
        return notation.say("Added")
    if change.status == "removed":
        return notation.say("Removed")
    if change.key == "value":
        if is_typed_number(change.new) and is_typed_number(change.old):
            return notation.say("Value")
        return notation.say("Formula")
    if change.key in _KEY_LABELS:
        return notation.say(_KEY_LABELS[change.key])
    return change.key


def _input_text(comparison: Comparison, edition: Edition, node_id: NodeId, typed: str | None) -> str | None:
    """Print a stated date or sum of money as the document does. Anything else, such as a rate, stays as typed."""
    content = edition.contents[node_id]
    if not isinstance(content, Quantity) or edition.inputs[node_id] or node_id.name in comparison.sealed:
        return typed

    is_date = content.unit.kind == "date"
    is_amount = content.unit.kind == "amount" and is_typed_number(typed)
    stated_keys = edition.scenario.entries[node_id.name].item.members
    is_rounded = "round" in stated_keys or "decimals" in stated_keys
    if (is_date or is_amount) and not is_rounded:
        return comparison.notation.show(content)
    return typed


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
        summary = GridCell(" ".join(sentences), span=len(_INPUT_HEADINGS) - 1)
        rows.append(GridRow((GridCell(label), summary)))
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


def _input_row(item: str, description: str, before: str | None = None, now: str | None = None) -> GridRow:
    """Make a row of the table of inputs, with a dash wherever there is no text."""
    return GridRow(tuple(GridCell(text or MISSING) for text in (item, description, before, now)))
