"""A comparison as tables: what the author changed, and which results moved."""

from __future__ import annotations

from collections.abc import Iterator

from reportgen.data.table import Quantity
from reportgen.engine.compare.comparison import Comparison
from reportgen.engine.compare.edition import Edition
from reportgen.engine.compare.entry_changes import Change, is_number
from reportgen.engine.compare.table_changes import TableChange, told_apart
from reportgen.engine.graph import NodeId
from reportgen.exhibits.exhibit import Cell, Grid, Note, Row
from reportgen.notation import MISSING, Notation, decimals_shown, printed
from reportgen.units import POINTS, Unit

_MOST_CELLS = 12
_KEYS = {"round": "Decimals rounded to", "source": "Source", "note": "Note", "label": "Label", "unit": "Unit"}
_KEYS |= {"distribution": "Distribution", "basis": "Basis", "where": "Rows kept", "method": "Method"}
_GROUPS = {"assumption": "Assumptions", "calculation": "Calculations", "data": "Data", "evidence": "Evidence"}


class Naming:
    """Labels for a reader of the document; or, for the author, the names that the scenario uses."""

    def __init__(self, comparison: Comparison, *, labels: bool) -> None:
        self._editions, self._say, self.labels = (comparison.new, comparison.old), comparison.notation.say, labels

    def entry(self, name: str) -> str:
        entry = next(e.scenario.entries[name] for e in self._editions if name in e.scenario.entries)
        return self._say(entry.label) if self.labels else name

    def case(self, case: str) -> str:
        scenario = next(e.scenario for e in self._editions if case in e.scenario.cases)
        group = scenario.keys.cases[case].group if case in scenario.keys.cases else None
        return ", ".join(filter(None, [group, scenario.case_label(case)])) if self.labels else case


def inputs_table(comparison: Comparison, naming: Naming) -> Grid | None:
    """A document leaves out new wording, which is marked where it is printed."""
    say = comparison.notation.say
    groups: dict[str, list[Row]] = {title: [] for title in (*_GROUPS.values(), "Cases")}
    for change in comparison.entries:
        if change.is_cause or change.status != "changed" or not naming.labels:
            groups[_GROUPS[change.kind]].append(_entry_row(comparison, change, naming))
    for name, table in comparison.data.items():
        groups["Data"] += _table_rows(naming.entry(name), table, comparison.notation)
    groups["Cases"] += _case_rows(comparison, naming)
    body = [row for title, rows in groups.items() if rows for row in (Row((Cell(say(title), span=4),), "group"), *rows)]
    header = Row(tuple(Cell(say(title)) for title in ("Item", "Change", "Before", "Now")))
    return Grid((header,), tuple(body), caption=say("Changes to the inputs and formulas")) if body else None


def results_table(comparison: Comparison, naming: Naming) -> Grid | None:
    """A document prints each result as it does elsewhere. The author sees as many decimals as show the change."""
    say, by_case = comparison.notation.say, len(comparison.cases) > 1
    typed = {change.name for change in comparison.entries if change.key == "value" and is_number(change.new)}
    names = [
        n for n in comparison.changed if n not in typed or n in comparison.new.headline or _is_worked_out(comparison, n)
    ]
    notes, body = [say("Each change is worked out before rounding, so it may differ in the last digit.")], []
    for name in names:
        moved = [case for case in comparison.cases if case in comparison.changed[name]]
        figures = {case: _figures(comparison, name, case, finely=not naming.labels) for case in moved}
        shown = [case for case in moved if figures[case][0].text != figures[case][1].text or not naming.labels]
        notes += [say("Results that moved too little to show are left out.")] * (shown != moved)
        for case in shown:
            stub = naming.entry(name) * (case == shown[0]), *[naming.case(case)] * by_case
            body.append(
                Row((*map(Cell, stub), *figures[case]), "result" if name in comparison.new.headline else "body")
            )
    words = [Cell(say(title)) for title in ("Result", *["Case"] * by_case)]
    header = Row((*words, *(Cell(say(title), numeric=True) for title in ("Before", "Now", "Change"))))
    caption, under = say("Changes to the results"), tuple(map(Note, dict.fromkeys(notes)))
    return Grid((header,), tuple(body), len(words), caption=caption, notes=under) if body else None


def step_unit(unit: Unit) -> Unit:
    """A change in a percentage is in points."""
    return POINTS if unit.symbol == "%" else unit


def shown_decimals(*quantities: Quantity) -> int:
    return max(decimals_shown(q) for q in quantities)


def _is_worked_out(comparison: Comparison, name: str) -> bool:
    return any(comparison.new.inputs[NodeId(name, case)] for case in comparison.changed[name])


def _figures(comparison: Comparison, name: str, case: str, *, finely: bool) -> list[Cell]:
    notation, (old, new) = comparison.notation, comparison.quantities(name, case)
    texts, change = told_apart(old, new, notation) if finely else (notation.show(old), notation.show(new)), ""
    if old.unit.numeric and new.unit.numeric and old.unit.kind == new.unit.kind:
        moved, unit, usual = float(new.data - old.data), step_unit(new.unit), shown_decimals(old, new)
        decimals = next((places for places in range(usual, usual + 6) if printed(moved, unit, places)), usual)
        change = notation.number(moved, unit, decimals, signed=True)
    return [Cell(text, numeric=new.unit.numeric) for text in (*texts, change)]


def _entry_row(comparison: Comparison, change: Change, naming: Naming) -> Row:
    say = comparison.notation.say
    if change.status != "changed":
        what = say("Added" if change.status == "added" else "Removed")
    elif change.key == "value":
        what = say("Value" if is_number(change.new) and is_number(change.old) else "Formula")
    else:
        what = say(_KEYS[change.key]) if change.key in _KEYS else change.key
    texts = [change.old, change.new]
    if change.key == "value" and change.status == "changed" and (case := change.case or "".join(comparison.cases[:1])):
        editions = comparison.old, comparison.new
        texts = [_as_printed(e, NodeId(change.name, case), t, comparison) for e, t in zip(editions, texts, strict=True)]
        what = say("Value") if texts[0] != change.old and texts[1] != change.new else what
    what += f" ({naming.case(change.case)})" if change.case else ""
    return _row(naming.entry(change.name), what, *texts)


def _as_printed(edition: Edition, key: NodeId, typed: str | None, comparison: Comparison) -> str | None:
    """A date or a sum of money reads as it does in the document. A rate stays as it was typed."""
    content = edition.contents[key]
    if not isinstance(content, Quantity) or edition.inputs[key] or key.name in comparison.sealed:
        return typed
    plain = content.unit.kind == "date" or (is_number(typed) and content.unit.kind == "amount")
    rounded = edition.scenario.entries[key.name].item.members.keys() & {"round", "decimals"}
    return comparison.notation.show(content) if plain and not rounded else typed


def _table_rows(item: str, change: TableChange, notation: Notation) -> Iterator[Row]:
    sentences = change.sentences(notation)
    if (more := len(change.cells) - _MOST_CELLS) > 0:
        sentences.append(notation.say("Other cells changed: {1}.", notation.number(more, decimals=0)))
    for cell in change.cells[:_MOST_CELLS]:
        yield _row(item, f"{cell.row}, {cell.column}", cell.old_text, cell.new_text)
    if sentences:
        yield Row((Cell(item), Cell(" ".join(sentences), span=3)))


def _case_rows(comparison: Comparison, naming: Naming) -> Iterator[Row]:
    say, old, new = comparison.notation.say, comparison.old.scenario, comparison.new.scenario
    yield from (_row(naming.case(case), say("Added"), None, None) for case in comparison.added_cases)
    yield from (_row(naming.case(case), say("Removed"), None, None) for case in comparison.removed_cases)
    if old.preferred != new.preferred:
        cases = (case and naming.case(case) for case in (old.preferred, new.preferred))
        yield _row(say("Preferred case"), say("Value"), *cases)


def _row(*texts: str | None) -> Row:
    return Row(tuple(Cell(text or MISSING) for text in texts))
