"""A bridge as a table and as a waterfall, with the notes that say how to read it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from reportgen.data.table import Quantity, Table
from reportgen.engine.compare.bridge import Bridge
from reportgen.engine.compare.comparison import Comparison
from reportgen.engine.compare.workbooks import WORKBOOK
from reportgen.exhibits.cause_labels import cause_label, joined_entries, meeting_point
from reportgen.exhibits.changes import DisplayNames
from reportgen.exhibits.charts.waterfall import WaterfallChart
from reportgen.exhibits.exhibit import Figure, Grid, GridCell, GridRow, Note
from reportgen.exhibits.printed_bridges import (
    HEADLINE,
    Column,
    PrintedBridge,
    has_parts,
    leading_first,
    printed_bridges,
    year_moved_most,
)
from reportgen.exhibits.values import in_sentence
from reportgen.faults import listed
from reportgen.first_person import Spoken
from reportgen.notation import Notation

METHOD = Spoken(
    "The effect of one change can depend on whether another has already been made. So we give each cause its "
    "effect averaged over the orders in which the changes could be made (its Shapley value)."
)

_MOST_STEPS = 10
"""A waterfall has no more bars for causes than this. The smallest causes share the last of them."""
_WHY_JOINED = {
    "unrecorded": "Causes are shown together where they meet in a table whose earlier figures are not at hand.",
    "unworkable": (
        "Changes share a row where one cannot be made without the other, as when a later date needs later data."
    ),
    "workbook": "Causes are shown together where an Excel model could not be recalculated to tell them apart.",
}
_FIRST_AND_LAST = (
    "There are too many causes to try every order. Each part is the mean of the cause's effect when it comes first and "
    "when it comes last, with a share of what is left over."
)
_WORKBOOK_FIRST = (
    "The other changes to an Excel model are not averaged over orders. They are taken first, at the earlier values of "
    "its inputs."
)
NOT_SPLIT = "The change in the {1} is not split by cause, because it is worked out from confidential figures."
_SEVERAL_NOT_SPLIT = (
    "The changes in the {1} are not split by cause, because they are worked out from confidential figures."
)
_NOT_SPLIT_PLAINLY = "The change in the {1} is not split, since it rests on withheld figures."
_SEALED_CAUSE = (
    "The row “{1}” is not split further, because it is worked out from confidential figures. It includes the effect "
    "that any other change has through it."
)
_ALIKE = "{1} (the same in every case)"
_JOINED_CAUSE = "The row “{1}” is the combined effect of the changes to {2}."
_EXACT_BEFORE_ROUNDING = "Before rounding, the parts add up to the change exactly."


class Group(NamedTuple):
    """The rows of one result, which has a bridge for each of a table's cases or years."""

    result: str
    title: str
    bridges: Mapping[str | None, PrintedBridge]


class Ends(NamedTuple):
    """What the two versions are called."""

    old: str
    new: str

    @classmethod
    def before_and_now(cls, notation: Notation) -> Ends:
        return cls(notation.say("Before"), notation.say("Now"))


class _WaterfallBar(NamedTuple):
    label: str
    figure: Decimal


def bridged_results(comparison: Comparison) -> list[str]:
    """Return the headline results that have causes to show."""
    names = [name for name in comparison.new.headline if not is_unsplit(comparison, name)]
    return [name for name in names if printed_bridges(comparison, name)]


def why_not_split(comparison: Comparison, display_names: DisplayNames) -> str:
    """Say which headline results have moved for reasons that cannot be told; nothing if there is none."""
    notation = comparison.notation
    names = [name for name in comparison.new.headline if name in comparison.changed and is_unsplit(comparison, name)]
    if not names:
        return ""
    labels = [display_names.entry(name) for name in names]
    if not display_names.labels:
        return f"Worked out from confidential figures, and so not split by cause: {listed(labels)}."
    phrase = NOT_SPLIT if len(names) == 1 else _SEVERAL_NOT_SPLIT
    if not notation.can_say_instead(phrase, _NOT_SPLIT_PLAINLY):
        phrase = _NOT_SPLIT_PLAINLY
    return notation.say(phrase, listed(map(in_sentence, labels), notation.say("and")))


def is_unsplit(comparison: Comparison, name: str) -> bool:
    """Whether a result is sealed, or has one sealed cause and no other, which would only restate its change."""
    if name in comparison.sealed:
        return True
    cause = only_cause(comparison, name)
    if cause is None or not hides_causes(comparison, cause):
        return False
    return cause not in comparison.new.scenario.keys.data or _is_released(comparison, cause)


def only_cause(comparison: Comparison, name: str) -> str | None:
    """Return the cause of a result's change, if it has just one in all its cases and years."""
    bridges = [bridge for years in printed_bridges(comparison, name).values() for bridge in years.values()]
    causes = {cause for bridge in bridges for cause in bridge.parts}
    return causes.pop() if len(causes) == 1 else None


def hides_causes(comparison: Comparison, cause: str) -> bool:
    """Whether others may act through a sealed cause. None can through a file or rows that have only lost some cells."""
    if cause not in comparison.sealed:
        return False
    keys = comparison.new.scenario.keys.data.get(cause)
    return keys is None or bool(keys.from_ or keys.derive) or _is_released(comparison, cause)


def _is_released(comparison: Comparison, cause: str) -> bool:
    entries = [edition.scenario.entries.get(cause) for edition in (comparison.old, comparison.new)]
    return any(entry and entry.keys.confidential is False for entry in entries)


def bridge_tables(comparison: Comparison, names: Sequence[str], display_names: DisplayNames) -> list[Grid]:
    """Tabulate why some results changed, with those that are by year in a table of their own."""
    by_year = [name for name in names if any(None not in years for years in printed_bridges(comparison, name).values())]
    plain = [name for name in names if name not in by_year]
    grids = []
    if plain:
        grids.append(bridge_table(comparison, plain, display_names))
    if by_year:
        grids.append(_bridge_table_by_year(comparison, by_year, display_names))
    return grids


def bridge_table(comparison: Comparison, names: Sequence[str], display_names: DisplayNames) -> Grid:
    """Tabulate why some results changed, with a group of rows for each result and a column for each case.

    If another case is preferred, the first column leads from the old preferred case to the new.
    """
    say = comparison.notation.say
    bridges_of_name = {name: printed_bridges(comparison, name) for name in names}
    columns: list[Column] = []
    if any(HEADLINE in bridges for bridges in bridges_of_name.values()):
        columns.append(HEADLINE)
    if any(name in comparison.bridge for name in names):
        are_alike = not columns and all(map(comparison.is_alike_in_every_case, names))
        columns.extend(comparison.cases[:1] if are_alike else comparison.cases)
    headings = [column_title(comparison, column, display_names) for column in columns]
    if len(columns) == 1 and HEADLINE not in columns:
        headings = [say("Value")]

    groups = []
    for name, bridges in bridges_of_name.items():
        in_order = {column: bridges[column][None] for column in leading_first(bridges, comparison)}
        title = display_names.entry(name)
        if len(columns) > 1 and comparison.is_alike_in_every_case(name) and comparison.notation.can_say(_ALIKE):
            title = say(_ALIKE, title)
        groups.append(Group(name, title, in_order))
    caption = say("Why the main results changed")
    ends = Ends.before_and_now(comparison.notation)
    return bridge_grid(caption, dict(zip(columns, headings, strict=True)), groups, ends, display_names, comparison)


def _bridge_table_by_year(comparison: Comparison, names: Sequence[str], display_names: DisplayNames) -> Grid:
    """Make a column for each year, and a group of rows for each result in each case in which something moved it."""
    groups = []
    for name in names:
        bridges = printed_bridges(comparison, name)
        columns = leading_first(bridges, comparison)
        if comparison.is_alike_in_every_case(name):
            del columns[1:]
        for column in columns:
            years = bridges[column]
            if None in years:  # it is by year only in other cases
                years = dict.fromkeys(comparison.years, years[None])
            title = display_names.entry(name)
            if needs_case(comparison, name, column):
                title += f" ({column_title(comparison, column, display_names)})"
            if has_parts(years):
                groups.append(Group(name, title, years))
    caption = comparison.notation.say("Why the main results changed, by year")
    ends = Ends.before_and_now(comparison.notation)
    return bridge_grid(caption, {year: year for year in comparison.years}, groups, ends, display_names, comparison)


def bridge_grid(
    caption: str,
    headings: Mapping[str | None, str],
    groups: Sequence[Group],
    ends: Ends,
    display_names: DisplayNames,
    comparison: Comparison,
) -> Grid:
    """Lay out groups of rows, whose bridges are under the same cases or years as ``headings``."""
    say = comparison.notation.say
    header = GridRow((GridCell(say("Cause")), *(GridCell(heading, numeric=True) for heading in headings.values())))
    body: list[GridRow] = []
    for group in groups:
        body.extend(_result_rows(group, list(headings), ends, display_names, comparison))
    return Grid((header,), tuple(body), caption=caption, notes=bridge_notes(groups, display_names, comparison))


def bridge_notes(groups: Sequence[Group], display_names: DisplayNames, comparison: Comparison) -> tuple[Note, ...]:
    """Say what any row holds that its name does not tell, and where the parts are joined, approximate or rounded."""
    notation = comparison.notation
    say = notation.say
    notes = []
    for result, _, bridges in groups:
        for cause in dict.fromkeys(cause for bridge in bridges.values() for cause in bridge.parts):
            if hides_causes(comparison, cause) and notation.can_say(_SEALED_CAUSE):
                notes.append(say(_SEALED_CAUSE, display_names.entry(cause)))
            value = meeting_point(comparison, result, cause) if display_names.labels else None
            if value and notation.can_say(_JOINED_CAUSE):
                members = [say("“{1}”", label) for label in joined_entries(cause, display_names, notation)]
                notes.append(say(_JOINED_CAUSE, display_names.entry(value), listed(members, say("and"))))

    shown = [bridge for group in groups for bridge in group.bridges.values()]
    notes += map(say, _caveats([bridge.exact for bridge in shown]))
    if any(bridge.rounding for bridge in shown):
        notes.append(say(_EXACT_BEFORE_ROUNDING))
    return tuple(map(Note, dict.fromkeys(notes)))


def bridge_chart(comparison: Comparison, name: str, display_names: DisplayNames) -> Figure:
    """Chart why one result changed, as a waterfall: as it was published or, if that did not move, in another case.

    Of a result by year, it shows the year that moved most.
    """
    bridges = printed_bridges(comparison, name)
    column = next(column for column in leading_first(bridges, comparison) if has_parts(bridges[column]))
    year = year_moved_most(bridges[column])
    ends = Ends.before_and_now(comparison.notation)
    return waterfall(comparison, name, column, year, bridges[column][year], ends, display_names)


def waterfall(
    comparison: Comparison,
    name: str,
    column: Column,
    year: str | None,
    bridge: PrintedBridge,
    ends: Ends,
    display_names: DisplayNames,
) -> Figure:
    """Chart one of a result's bridges, with a caption that names any case and year."""
    say = comparison.notation.say
    bars = _waterfall_bars(name, bridge, ends, display_names, comparison)
    labels = Quantity.of([bar.label for bar in bars])
    values = Quantity.of([bridge.unscale(bar.figure) for bar in bars], bridge.unit, decimals=bridge.decimals)
    chart = WaterfallChart.of(
        Table({"step": labels, "value": values}),
        axis_label=display_names.entry(name),
        break_note=say("The axis does not start at zero."),
    )

    subject = in_sentence(display_names.entry(name))
    caption = say("How the {1} for {2} changed", subject, year) if year else say("How the {1} changed", subject)
    if needs_case(comparison, name, column):
        caption += f" ({column_title(comparison, column, display_names)})"
    return Figure(chart, caption=caption)


def _waterfall_bars(
    name: str, bridge: PrintedBridge, ends: Ends, display_names: DisplayNames, comparison: Comparison
) -> list[_WaterfallBar]:
    """Return the old level, a step for each cause, any rounding, and the new level."""
    say = comparison.notation.say
    steps = []
    for cause, part in bridge.parts.items():
        steps.append(_WaterfallBar(cause_label(comparison, name, cause, display_names), part))
    if len(steps) > _MOST_STEPS:
        kept = _MOST_STEPS - 1
        remainder = sum((step.figure for step in steps[kept:]), Decimal())
        steps[kept:] = [_WaterfallBar(say("Other causes"), remainder)]

    bars = [_WaterfallBar(ends.old, bridge.old), *steps]
    rounding = _WaterfallBar(say("Rounding"), bridge.rounding)
    if rounding.figure:
        bars.append(rounding)
    bars.append(_WaterfallBar(ends.new, bridge.new))
    return bars


def _result_rows(
    group: Group, columns: Sequence[str | None], ends: Ends, display_names: DisplayNames, comparison: Comparison
) -> list[GridRow]:
    """Make one result's rows from its bridge in each case or year. The first bridge gives the order of the causes."""
    notation = comparison.notation
    say = notation.say
    bridges = group.bridges

    def row_cells(label: str, cell_of_case: Mapping[Column, GridCell]) -> tuple[GridCell, ...]:
        figures = [cell_of_case.get(case, GridCell()) for case in columns]
        return (GridCell(label), *figures)

    rows = []
    if group.title:
        rows.append(GridRow((GridCell(group.title, span=len(columns) + 1),), "group"))

    before = {case: bridge.level_cell(bridge.old, notation) for case, bridge in bridges.items()}
    rows.append(GridRow(row_cells(ends.old, before)))

    causes = [cause for bridge in bridges.values() for cause in bridge.parts]
    for cause in dict.fromkeys(causes):
        parts = {case: bridge.step_cell(bridge.parts.get(cause), notation) for case, bridge in bridges.items()}
        label = cause_label(comparison, group.result, cause, display_names)
        rows.append(GridRow(row_cells(label, parts)))

    rounding = {
        case: bridge.step_cell(bridge.rounding, notation) for case, bridge in bridges.items() if bridge.rounding
    }
    if rounding:
        rows.append(GridRow(row_cells(say("Rounding"), rounding)))

    now = {case: bridge.level_cell(bridge.new, notation) for case, bridge in bridges.items()}
    rows.append(GridRow(row_cells(ends.new, now), "summary"))
    return rows


def needs_case(comparison: Comparison, name: str, column: Column) -> bool:
    """Whether a title must say which of a result's bridges it heads."""
    return column is HEADLINE or (len(comparison.cases) > 1 and not comparison.is_alike_in_every_case(name))


def column_title(comparison: Comparison, column: Column, display_names: DisplayNames) -> str:
    if column is not None:
        return display_names.case(column)
    cases = [display_names.case(edition.scenario.default_case) for edition in (comparison.old, comparison.new)]
    return comparison.notation.say("{1} to {2}", *cases)


def _caveats(bridges: Sequence[Bridge]) -> list[str]:
    """Return the phrases that say where causes are joined, and where the parts are not exact Shapley values."""
    reasons: set[str] = set()
    for bridge in bridges:
        reasons.update(bridge.joined.values())
    caveats = [_WHY_JOINED[reason] for reason in sorted(reasons)]
    if any(bridge.method != "shapley" for bridge in bridges):
        caveats.append(_FIRST_AND_LAST)
    if any(len(bridge.parts) > 1 and any(name.startswith(WORKBOOK) for name in bridge.parts) for bridge in bridges):
        caveats.append(_WORKBOOK_FIRST)
    return caveats
