"""The results that moved between two editions, as tables: one of plain values, and one with years across."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from reportgen.data.table import Quantity
from reportgen.engine.compare.by_year import ByYear
from reportgen.engine.compare.comparison import Comparison
from reportgen.engine.compare.edition import same_value
from reportgen.engine.compare.entry_changes import is_typed_number
from reportgen.engine.compare.table_changes import decimals_to_tell_apart
from reportgen.engine.nodes import NodeId
from reportgen.exhibits.changes import DisplayNames
from reportgen.exhibits.exhibit import Grid, GridCell, GridRow, Note
from reportgen.notation import MISSING, Notation, decimals_shown, printed_number
from reportgen.units import POINTS, Unit

_MOST_EXTRA_DECIMALS = 5
_FIGURE_HEADINGS = ("Before", "Now", "Change")


class _MovementCells(NamedTuple):
    """How one result moved in one case."""

    before: GridCell
    now: GridCell
    change: GridCell


def results_tables(comparison: Comparison, display_names: DisplayNames) -> list[Grid]:
    """Tabulate the results that moved, with those by year in a table of their own. An empty table is left out.

    A document prints each result as it does elsewhere, and leaves out any that then look the same. The author sees
    them all, to as many decimals as show the change.
    """
    plain = []
    by_year = []
    for name in _moved_results(comparison):
        if any(isinstance(movement, ByYear) for movement in comparison.changed[name].values()):
            by_year.append(name)
        else:
            plain.append(name)
    grids = [_plain_table(comparison, plain, display_names)]
    if by_year:
        grids.append(_table_by_year(comparison, by_year, display_names))
    return [grid for grid in grids if grid.body]


def _plain_table(comparison: Comparison, names: Sequence[str], display_names: DisplayNames) -> Grid:
    notation = comparison.notation
    say = notation.say
    body: list[GridRow] = []
    has_left_out = False
    for name in names:
        shown = {}
        for case in _moved_cases(comparison, name):
            pair = comparison.quantities(name, case)
            [cells] = _movement_cells([pair], notation, extra_decimals=not display_names.labels)
            if _is_shown([cells], display_names):
                shown[case] = cells
            else:
                has_left_out = True
        body.extend(_movement_rows(comparison, name, shown, display_names))

    stub_headings = [GridCell(say("Result"))]
    if len(comparison.cases) > 1:
        stub_headings.append(GridCell(say("Case")))
    figure_headings = [GridCell(say(heading), numeric=True) for heading in _FIGURE_HEADINGS]
    return Grid(
        header=(GridRow((*stub_headings, *figure_headings)),),
        body=tuple(body),
        stub=len(stub_headings),
        caption=say("Changes to the results"),
        notes=_notes(notation, has_left_out=has_left_out),
    )


def _table_by_year(comparison: Comparison, names: Sequence[str], display_names: DisplayNames) -> Grid:
    notation = comparison.notation
    say = notation.say
    years = comparison.years
    body: list[GridRow] = []
    has_left_out = False
    for name in names:
        shown = {}
        for case in _moved_cases(comparison, name):
            pairs = [comparison.quantities(name, case, year) for year in years]
            cells = _movement_cells(pairs, notation, extra_decimals=not display_names.labels)
            by_year = dict(zip(years, cells, strict=True))
            if _is_shown(by_year.values(), display_names):
                shown[case] = by_year
            else:
                has_left_out = True
        if shown:
            body.extend(_year_rows(comparison, name, shown, years, display_names))

    stub_headings = [GridCell(say("Result"))]
    if len(comparison.cases) > 1:
        stub_headings.append(GridCell())
    return Grid(
        header=(GridRow((*stub_headings, *(GridCell(year, numeric=True) for year in years))),),
        body=tuple(body),
        stub=len(stub_headings),
        caption=say("Changes to the results, by year"),
        notes=_notes(notation, has_left_out=has_left_out),
    )


def _moved_cases(comparison: Comparison, name: str) -> list[str]:
    """Return the cases in which a result moved, or just the first if it is the same in all."""
    cases = [case for case in comparison.cases if case in comparison.changed[name]]
    return cases[:1] if comparison.is_alike_in_every_case(name) else cases


def _case_label(comparison: Comparison, name: str, case: str, display_names: DisplayNames) -> str:
    return "" if comparison.is_alike_in_every_case(name) else display_names.case(case)


def _is_shown(movements: Iterable[_MovementCells], display_names: DisplayNames) -> bool:
    return not display_names.labels or any(cells.before.text != cells.now.text for cells in movements)


def _notes(notation: Notation, *, has_left_out: bool) -> tuple[Note, ...]:
    notes = [notation.say("Each change is worked out before rounding, so it may differ in the last digit.")]
    if has_left_out:
        notes.append(notation.say("Results that moved too little to show are left out."))
    return tuple(map(Note, notes))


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
            stub.append(GridCell(_case_label(comparison, name, case, display_names)))
        rows.append(GridRow((*stub, *figures), kind="result" if name in comparison.new.headline else "body"))
    return rows


def _year_rows(
    comparison: Comparison,
    name: str,
    movements: dict[str, dict[str, _MovementCells]],
    years: Sequence[str],
    display_names: DisplayNames,
) -> list[GridRow]:
    """Make a result's title, and its figures before and now and their change in each case in which it moved."""
    say = comparison.notation.say
    has_cases = len(comparison.cases) > 1
    title = GridCell(display_names.entry(name), span=len(years) + (2 if has_cases else 1))
    rows = [GridRow((title,), "group")]
    for case, by_year in movements.items():
        for position, heading in enumerate(_FIGURE_HEADINGS):
            stub = [GridCell(say(heading))]
            if has_cases:
                stub.insert(0, GridCell("" if position else _case_label(comparison, name, case, display_names)))
            rows.append(GridRow((*stub, *(by_year[year][position] for year in years))))
    return rows


def _movement_cells(
    pairs: Sequence[tuple[Quantity, Quantity]], notation: Notation, *, extra_decimals: bool
) -> list[_MovementCells]:
    """Print a series before and now, to one precision. With ``extra_decimals``, figures that moved are told apart."""
    decimals = decimals_to_tell_apart(pairs, notation) if extra_decimals else None
    moved = [
        (old, new) for old, new in pairs if _are_alike_numbers(old, new) and not same_value(old.item(), new.item())
    ]
    needed = []
    for old, new in moved:
        figures_decimals = most_decimals_shown(old, new) if decimals is None else decimals
        needed.append(_decimals_to_show(float(new.data - old.data), new.unit, figures_decimals))
    change_decimals = max(needed, default=0)

    cells = []
    for old, new in pairs:
        texts = (notation.show(old, decimals), notation.show(new, decimals))
        change = _difference_text(old, new, change_decimals, notation)
        cells.append(_MovementCells(*(GridCell(text, new.unit.numeric) for text in (*texts, change))))
    return cells


def _are_alike_numbers(old: Quantity, new: Quantity) -> bool:
    return new.unit.numeric and old.unit.kind == new.unit.kind


def _difference_text(old: Quantity, new: Quantity, decimals: int, notation: Notation) -> str:
    """Print a change. It is empty unless both values are numbers of one kind, and a dash if they are the same."""
    if not _are_alike_numbers(old, new):
        return ""
    if same_value(old.item(), new.item()):
        return MISSING
    return notation.number(float(new.data - old.data), change_unit(new.unit), decimals, signed=True)


def change_text(difference: float, unit: Unit, usual_decimals: int, notation: Notation) -> str:
    """Print the change in a figure of some unit, with its sign, and with more decimals if it would print as zero."""
    decimals = _decimals_to_show(difference, unit, usual_decimals)
    return notation.number(difference, change_unit(unit), decimals, signed=True)


def _decimals_to_show(difference: float, unit: Unit, usual_decimals: int) -> int:
    for decimals in range(usual_decimals, usual_decimals + _MOST_EXTRA_DECIMALS + 1):
        if printed_number(difference, change_unit(unit), decimals):
            return decimals
    return usual_decimals
