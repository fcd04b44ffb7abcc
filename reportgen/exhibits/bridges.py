"""A bridge as a table and as a waterfall. The parts add up as they are printed, with a row for rounding if need be."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from reportgen.data.table import Quantity, Table
from reportgen.engine.compare.bridge import CAUSE_SEPARATOR, PREFERRED_CASE, YEARS_COVERED, Bridge
from reportgen.engine.compare.by_year import each_year
from reportgen.engine.compare.comparison import Comparison
from reportgen.engine.compare.workbooks import WORKBOOK
from reportgen.exhibits.changes import DisplayNames
from reportgen.exhibits.charts.waterfall import WaterfallChart
from reportgen.exhibits.exhibit import Figure, Grid, GridCell, GridRow, Note
from reportgen.exhibits.moved_results import change_unit, most_decimals_shown
from reportgen.exhibits.values import in_sentence
from reportgen.faults import listed
from reportgen.notation import Notation, default_decimals, printed_number
from reportgen.units import Unit

_Column: TypeAlias = str | None
"""Which of a result's bridges: that of a case, or ``_HEADLINE``."""
_HEADLINE = None
"""The bridge from the old preferred case to the new."""
_Years: TypeAlias = dict[str | None, "_PrintedBridge"]
"""The bridge of each year or, for a result that is not by year, its one bridge under ``None``."""

_MOST_STEPS = 10
"""A waterfall has no more bars for causes than this. The smallest causes share the last of them."""
_MOST_JOINED_CAUSES_NAMED = 4
_MOST_EXTRA_DECIMALS = 3
_LARGEST_ROUNDING = Decimal("0.1")
"""As a share of the largest cause. More than this would look like a cause itself."""

_CAUSE_LABELS = {PREFERRED_CASE: "Preferred case", YEARS_COVERED: "Years covered"}
_WHY_JOINED = {
    "unrecorded": "Causes are shown together where they meet in a table whose earlier figures are not at hand.",
    "unworkable": "Causes are shown together where there is no result with one changed and not the other.",
    "workbook": "Causes are shown together where an Excel model could not be recalculated to tell them apart.",
}
_FIRST_AND_LAST = (
    "There are too many causes to try every order. Each part is the mean of the cause's effect when it comes first and "
    "when it comes last, with a share of what is left over."
)
_WORKBOOK_FIRST = "The other changes to an Excel model are measured with the earlier values of its inputs."
_NOT_SPLIT = "The change in the {1} is not split by cause, because it is worked out from confidential figures."
_SEVERAL_NOT_SPLIT = (
    "The changes in the {1} are not split by cause, because they are worked out from confidential figures."
)
_NOT_SPLIT_PLAINLY = "The change in the {1} is not split, since it rests on withheld figures."
_SEALED_CAUSE = (
    "The row “{1}” is not split further, because it is worked out from confidential figures. It includes the effect "
    "that any other change has through it."
)
_EXACT_BEFORE_ROUNDING = "Before rounding, the parts add up to the change exactly."


@dataclass(frozen=True)
class _PrintedBridge:
    """One case of a bridge, on the scale and to the decimals at which it is printed.

    Each figure is rounded alone, so that it agrees with the rest of the document. What the rounded parts then fail to
    explain is shown as ``rounding``, and is not hidden in one of them:

                          Exact   Printed
        Before           4.482%      4.48
        Risk-free rate  +0.114%     +0.11
        Debt premium    +0.053%     +0.05
        Rounding                    +0.01    = 4.65 − 4.48 − (0.11 + 0.05)
        Now              4.649%      4.65

    The figures are decimals, so that this difference is exact, and is zero whenever the printed parts add up.
    """

    old: Decimal
    parts: Mapping[str, Decimal]
    """By cause, largest first."""
    new: Decimal
    unit: Unit
    decimals: int
    exact: Bridge
    change: float
    """Before rounding."""

    @classmethod
    def of(cls, old: Quantity, new: Quantity, bridge: Bridge, decimals: int) -> _PrintedBridge:
        unit = new.unit
        return cls(
            old=printed_number(float(old.data), unit, decimals),
            parts={cause: printed_number(part, unit, decimals) for cause, part in bridge.parts.items()},
            new=printed_number(float(new.data), unit, decimals),
            unit=unit,
            decimals=decimals,
            exact=bridge,
            change=float(new.data - old.data),
        )

    @property
    def rounding(self) -> Decimal:
        return self.new - self.old - sum(self.parts.values())

    def unscale(self, figure: Decimal) -> float:
        """Turn a printed figure back into a value as it is held: 4.48 as a percentage is 0.0448."""
        return float(figure.scaleb(-self.unit.scale))

    def level_cell(self, figure: Decimal, notation: Notation) -> GridCell:
        """Print the result as it was before, or as it is now."""
        text = notation.number(self.unscale(figure), self.unit, self.decimals)
        return GridCell(text, numeric=True)

    def step_cell(self, figure: Decimal | None, notation: Notation) -> GridCell:
        """Print a part of the change, with its sign. The cell is empty where this case has no such part."""
        if figure is None:
            return GridCell()
        text = notation.number(self.unscale(figure), change_unit(self.unit), self.decimals, signed=True)
        return GridCell(text, numeric=True)


class _WaterfallBar(NamedTuple):
    label: str
    figure: Decimal


def bridged_results(comparison: Comparison) -> list[str]:
    """Return the headline results that have causes to show."""
    names = [name for name in comparison.new.headline if not _is_unsplit(comparison, name)]
    return [name for name in names if _printed_bridges(comparison, name)]


def why_not_split(comparison: Comparison, display_names: DisplayNames) -> str:
    """Say which headline results have moved for reasons that cannot be told; nothing if there is none."""
    notation = comparison.notation
    names = [name for name in comparison.new.headline if name in comparison.changed and _is_unsplit(comparison, name)]
    if not names:
        return ""
    labels = [display_names.entry(name) for name in names]
    if not display_names.labels:
        return f"Worked out from confidential figures, and so not split by cause: {listed(labels)}."
    phrase = _NOT_SPLIT if len(names) == 1 else _SEVERAL_NOT_SPLIT
    if not notation.can_say_instead(phrase, _NOT_SPLIT_PLAINLY):
        phrase = _NOT_SPLIT_PLAINLY
    return notation.say(phrase, listed(map(in_sentence, labels), notation.say("and")))


def _is_unsplit(comparison: Comparison, name: str) -> bool:
    """Whether a result is sealed, or has a released cause and no other, which would only restate its change."""
    if name in comparison.sealed:
        return True
    bridges = [bridge for years in _printed_bridges(comparison, name).values() for bridge in years.values()]
    causes = {cause for bridge in bridges for cause in bridge.parts}
    return len(causes) == 1 and _is_released(comparison, *causes)


def _is_released(comparison: Comparison, cause: str) -> bool:
    """Whether a cause is sealed by its release. A table that has only lost some cells is sealed too."""
    entries = [edition.scenario.entries.get(cause) for edition in (comparison.old, comparison.new)]
    return cause in comparison.sealed and any(entry and entry.keys.confidential is False for entry in entries)


def bridge_tables(comparison: Comparison, names: Sequence[str], display_names: DisplayNames) -> list[Grid]:
    """Tabulate why some results changed, with those that are by year in a table of their own."""
    by_year = [
        name for name in names if any(None not in years for years in _printed_bridges(comparison, name).values())
    ]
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
    bridges_of_name = {name: _printed_bridges(comparison, name) for name in names}
    columns: list[_Column] = []
    if any(_HEADLINE in bridges for bridges in bridges_of_name.values()):
        columns.append(_HEADLINE)
    if any(name in comparison.bridge for name in names):
        columns.extend(comparison.cases)
    headings = [_column_title(comparison, column, display_names) for column in columns]
    if len(columns) == 1 and _HEADLINE not in columns:
        headings = [say("Value")]

    groups = []
    for name, bridges in bridges_of_name.items():
        leading_first = {column: bridges[column][None] for column in _leading_first(bridges, comparison)}
        groups.append((display_names.entry(name), leading_first))
    caption = say("Why the main results changed")
    return _grid(caption, dict(zip(columns, headings, strict=True)), groups, display_names, comparison)


def _bridge_table_by_year(comparison: Comparison, names: Sequence[str], display_names: DisplayNames) -> Grid:
    """Make a column for each year, and a group of rows for each result in each case in which something moved it."""
    groups = []
    for name in names:
        bridges = _printed_bridges(comparison, name)
        for column in _leading_first(bridges, comparison):
            years = bridges[column]
            if None in years:  # it is by year only in other cases
                years = dict.fromkeys(comparison.years, years[None])
            title = display_names.entry(name)
            if column is _HEADLINE or len(comparison.cases) > 1:
                title += f" ({_column_title(comparison, column, display_names)})"
            if _has_parts(years):
                groups.append((title, years))
    caption = comparison.notation.say("Why the main results changed, by year")
    return _grid(caption, {year: year for year in comparison.years}, groups, display_names, comparison)


def _grid(
    caption: str,
    headings: Mapping[str | None, str],
    groups: Sequence[tuple[str, Mapping[str | None, _PrintedBridge]]],
    display_names: DisplayNames,
    comparison: Comparison,
) -> Grid:
    """Lay out groups of rows. Each has a title and some bridges, under the same cases or years as ``headings``."""
    notation = comparison.notation
    say = notation.say
    header = GridRow((GridCell(say("Cause")), *(GridCell(heading, numeric=True) for heading in headings.values())))
    body: list[GridRow] = []
    printed_bridges: list[_PrintedBridge] = []
    for title, bridges in groups:
        body.extend(_result_rows(title, bridges, list(headings), display_names, notation))
        printed_bridges.extend(bridges.values())

    caveats = _caveats([bridge.exact for bridge in printed_bridges])
    if any(bridge.rounding for bridge in printed_bridges):
        caveats.append(_EXACT_BEFORE_ROUNDING)
    notes = []
    for cause in dict.fromkeys(cause for bridge in printed_bridges for cause in bridge.parts):
        if _is_released(comparison, cause) and notation.can_say(_SEALED_CAUSE):
            notes.append(Note(say(_SEALED_CAUSE, display_names.entry(cause))))
    notes += [Note(say(caveat)) for caveat in caveats]
    return Grid((header,), tuple(body), caption=caption, notes=tuple(notes))


def _has_parts(years: _Years) -> bool:
    return any(bridge.parts for bridge in years.values())


def _year_moved_most(years: _Years) -> str | None:
    """Return the first of the years that have causes whose change is the largest, overlooking the last digits."""
    changes = {year: float(f"{abs(bridge.change):.9g}") for year, bridge in years.items() if bridge.parts}
    return max(changes, key=lambda year: changes[year])


def _is_too_coarse(years: _Years) -> bool:
    """Whether the causes are lost in rounding, even in the year that moved most."""
    if not _has_parts(years):
        return False
    bridge = years[_year_moved_most(years)]
    largest_part = max(map(abs, bridge.parts.values()))
    if not largest_part:
        return any(bridge.exact.parts.values())
    return any(abs(other.rounding) > largest_part * _LARGEST_ROUNDING for other in years.values())


def bridge_chart(comparison: Comparison, name: str, display_names: DisplayNames) -> Figure:
    """Chart why one result changed, as a waterfall: as it was published or, if that did not move, in another case.

    Of a result by year, it shows the year that moved most.
    """
    say = comparison.notation.say
    bridges = _printed_bridges(comparison, name)
    column = next(column for column in _leading_first(bridges, comparison) if _has_parts(bridges[column]))
    year = _year_moved_most(bridges[column])
    bridge = bridges[column][year]
    bars = _waterfall_bars(bridge, display_names, comparison.notation)
    labels = Quantity.of([bar.label for bar in bars])
    values = Quantity.of([bridge.unscale(bar.figure) for bar in bars], bridge.unit, decimals=bridge.decimals)
    chart = WaterfallChart.of(
        Table({"step": labels, "value": values}),
        axis_label=display_names.entry(name),
        break_note=say("The axis does not start at zero."),
    )

    subject = in_sentence(display_names.entry(name))
    caption = say("How the {1} for {2} changed", subject, year) if year else say("How the {1} changed", subject)
    if column is _HEADLINE or len(comparison.cases) > 1:
        caption += f" ({_column_title(comparison, column, display_names)})"
    return Figure(chart, caption=caption)


def _printed_bridges(comparison: Comparison, name: str) -> dict[_Column, _Years]:
    """Return a result's bridges, all to the most decimals that it has in any of them.

    A rate or a plain number is given at least its usual decimals. An amount may have fewer. A small change gets
    up to three more, if that keeps its causes from being lost in rounding.
    """
    exact: dict[tuple[_Column, str | None], tuple[Quantity, Quantity, Bridge]] = {}
    moves = each_year(comparison.headlines[name]) if name in comparison.headlines else {}
    if any(move.bridge and move.bridge.parts for move in moves.values()):
        for year, move in moves.items():
            exact[_HEADLINE, year] = (move.old, move.new, move.bridge or Bridge({}))
    for case, bridges in comparison.bridge.get(name, {}).items():
        for year, bridge in each_year(bridges).items():
            exact[case, year] = (*comparison.quantities(name, case, year), bridge)

    decimals = 0
    for old, new, _ in exact.values():
        fewest = 0 if new.unit.kind == "amount" else default_decimals(new.unit)
        decimals = max(decimals, fewest, most_decimals_shown(old, new))

    def printed_to(decimals: int) -> dict[_Column, _Years]:
        printed: dict[_Column, _Years] = {}
        for (column, year), figures in exact.items():
            printed.setdefault(column, {})[year] = _PrintedBridge.of(*figures, decimals)
        return printed

    for extra in range(_MOST_EXTRA_DECIMALS + 1):
        printed = printed_to(decimals + extra)
        if not any(map(_is_too_coarse, printed.values())):
            return printed
    return printed_to(decimals)


def _waterfall_bars(bridge: _PrintedBridge, display_names: DisplayNames, notation: Notation) -> list[_WaterfallBar]:
    """Return the old level, a step for each cause that is large enough to print, any rounding, and the new level."""
    say = notation.say
    steps = []
    for cause, part in bridge.parts.items():
        if part:
            steps.append(_WaterfallBar(_cause_label(cause, display_names, notation), part))
    if len(steps) > _MOST_STEPS:
        kept = _MOST_STEPS - 1
        remainder = sum((step.figure for step in steps[kept:]), Decimal())
        steps[kept:] = [_WaterfallBar(say("Other causes"), remainder)]

    bars = [_WaterfallBar(say("Before"), bridge.old), *steps]
    rounding = _WaterfallBar(say("Rounding"), bridge.rounding)
    if rounding.figure:
        bars.append(rounding)
    bars.append(_WaterfallBar(say("Now"), bridge.new))
    return bars


def _result_rows(
    title: str,
    bridges: Mapping[str | None, _PrintedBridge],
    columns: Sequence[str | None],
    display_names: DisplayNames,
    notation: Notation,
) -> list[GridRow]:
    """Make one result's rows from its bridge in each case or year. The first bridge gives the order of the causes."""
    say = notation.say

    def row_cells(label: str, cell_of_case: Mapping[_Column, GridCell]) -> tuple[GridCell, ...]:
        figures = [cell_of_case.get(case, GridCell()) for case in columns]
        return (GridCell(label), *figures)

    rows = [GridRow((GridCell(title, span=len(columns) + 1),), "group")]

    before = {case: bridge.level_cell(bridge.old, notation) for case, bridge in bridges.items()}
    rows.append(GridRow(row_cells(say("Before"), before)))

    causes = [cause for bridge in bridges.values() for cause in bridge.parts]
    for cause in dict.fromkeys(causes):
        parts = {case: bridge.step_cell(bridge.parts.get(cause), notation) for case, bridge in bridges.items()}
        label = _cause_label(cause, display_names, notation)
        rows.append(GridRow(row_cells(label, parts)))

    rounding = {
        case: bridge.step_cell(bridge.rounding, notation) for case, bridge in bridges.items() if bridge.rounding
    }
    if rounding:
        rows.append(GridRow(row_cells(say("Rounding"), rounding)))

    now = {case: bridge.level_cell(bridge.new, notation) for case, bridge in bridges.items()}
    rows.append(GridRow(row_cells(say("Now"), now), "summary"))
    return rows


def _leading_first(columns: Iterable[_Column], comparison: Comparison) -> list[_Column]:
    """Put the bridge between the published figures first, then that of the default case, and then the rest."""
    default_case = comparison.new.scenario.default_case
    return sorted(columns, key=lambda column: (column is not _HEADLINE, column != default_case))


def _column_title(comparison: Comparison, column: _Column, display_names: DisplayNames) -> str:
    if column is not None:
        return display_names.case(column)
    cases = [display_names.case(edition.scenario.default_case) for edition in (comparison.old, comparison.new)]
    return comparison.notation.say("{1} to {2}", *cases)


def _cause_label(cause: str, display_names: DisplayNames, notation: Notation) -> str:
    """Name a cause. For a reader, the joined causes ``gearing + tax_rate`` are ``Gearing and tax rate``."""
    if not display_names.labels:
        return cause
    labels = []
    for name in cause.split(CAUSE_SEPARATOR):
        labels.append(notation.say(_CAUSE_LABELS[name]) if name in _CAUSE_LABELS else display_names.entry(name))
    if len(labels) > _MOST_JOINED_CAUSES_NAMED:
        kept = _MOST_JOINED_CAUSES_NAMED - 1
        labels[kept:] = [notation.say("{1} more", len(labels) - kept)]
    first, *others = labels
    return listed([first, *map(in_sentence, others)], notation.say("and"))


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
