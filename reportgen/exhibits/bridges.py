"""A bridge as a table and as a waterfall. The parts add up as they are printed, with a row for rounding if need be."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from reportgen.data.table import Quantity, Table
from reportgen.engine.compare.bridge import CAUSE_SEPARATOR, Bridge
from reportgen.engine.compare.comparison import Comparison
from reportgen.exhibits.changes import DisplayNames, change_unit, most_decimals_shown
from reportgen.exhibits.charts import WaterfallChart
from reportgen.exhibits.exhibit import Figure, Grid, GridCell, GridRow, Note
from reportgen.exhibits.values import in_sentence
from reportgen.faults import listed
from reportgen.notation import Notation, default_decimals, printed_number
from reportgen.units import Unit

_MOST_STEPS = 10
"""A waterfall has no more bars for causes than this. The smallest causes share the last of them."""
_MOST_JOINED_CAUSES_NAMED = 4

_WHY_JOINED = {
    "unrecorded": "Causes are shown together where they meet in a table whose earlier figures are not at hand.",
    "unworkable": "Causes are shown together where there is no result with one changed and not the other.",
}
_FIRST_AND_LAST = (
    "There are too many causes to try every order. Each part is the mean of the cause's effect when it comes first and "
    "when it comes last, with a share of what is left over."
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

    @classmethod
    def of(cls, comparison: Comparison, name: str, case: str) -> _PrintedBridge:
        old, new = comparison.quantities(name, case)
        unit = new.unit
        decimals = _bridge_decimals(comparison, name, unit)
        exact_parts = comparison.bridge[name][case].parts
        parts = {cause: printed_number(part, unit, decimals) for cause, part in exact_parts.items()}
        return cls(
            old=printed_number(float(old.data), unit, decimals),
            parts=parts,
            new=printed_number(float(new.data), unit, decimals),
            unit=unit,
            decimals=decimals,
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
    return [name for name in comparison.new.headline if name in comparison.bridge and name not in comparison.sealed]


def bridge_table(comparison: Comparison, names: Sequence[str], display_names: DisplayNames) -> Grid:
    """Tabulate why some results changed, with a group of rows for each result and a column for each case."""
    say = comparison.notation.say
    if len(comparison.cases) > 1:
        case_headings = [GridCell(display_names.case(case), numeric=True) for case in comparison.cases]
    else:
        case_headings = [GridCell(say("Value"), numeric=True)]
    header = GridRow((GridCell(say("Cause")), *case_headings))

    body: list[GridRow] = []
    exact_bridges: list[Bridge] = []
    printed_bridges: list[_PrintedBridge] = []
    for name in names:
        bridge_of_case = {case: _PrintedBridge.of(comparison, name, case) for case in comparison.bridge[name]}
        body.extend(_result_rows(comparison, name, bridge_of_case, display_names))
        exact_bridges.extend(comparison.bridge[name].values())
        printed_bridges.extend(bridge_of_case.values())

    caveats = _caveats(exact_bridges)
    if any(bridge.rounding for bridge in printed_bridges):
        caveats.append(_EXACT_BEFORE_ROUNDING)
    caption = say("Why the main results changed")
    notes = tuple(Note(say(caveat)) for caveat in caveats)
    return Grid((header,), tuple(body), caption=caption, notes=notes)


def bridge_chart(comparison: Comparison, name: str, case: str, display_names: DisplayNames) -> Figure:
    """Chart why one result changed in one case, as a waterfall."""
    say = comparison.notation.say
    bridge = _PrintedBridge.of(comparison, name, case)
    bars = _waterfall_bars(bridge, display_names, comparison.notation)
    labels = Quantity.of([bar.label for bar in bars])
    values = Quantity.of([bridge.unscale(bar.figure) for bar in bars], bridge.unit, decimals=bridge.decimals)
    chart = WaterfallChart.of(
        Table({"step": labels, "value": values}),
        axis_label=display_names.entry(name),
        break_note=say("The axis does not start at zero."),
    )

    caption = say("How the {1} changed", in_sentence(display_names.entry(name)))
    if len(comparison.cases) > 1:
        caption += f" ({display_names.case(case)})"
    return Figure(chart, caption=caption)


def _bridge_decimals(comparison: Comparison, name: str, unit: Unit) -> int:
    """Return the most decimals that a result has in any case of either edition.

    A rate or a plain number is given at least its usual decimals. An amount may have fewer.
    """
    quantities: list[Quantity] = []
    for case in comparison.bridge[name]:
        quantities.extend(comparison.quantities(name, case))
    fewest = 0 if unit.kind == "amount" else default_decimals(unit)
    return max(most_decimals_shown(*quantities), fewest)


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
    comparison: Comparison, name: str, bridges: Mapping[str, _PrintedBridge], display_names: DisplayNames
) -> list[GridRow]:
    """Make one result's rows from its bridge in each case. A case that has no bridge has empty cells."""
    notation = comparison.notation
    say = notation.say

    def row_cells(title: str, cell_of_case: Mapping[str, GridCell]) -> tuple[GridCell, ...]:
        figures = [cell_of_case.get(case, GridCell()) for case in comparison.cases]
        return (GridCell(title), *figures)

    title = GridCell(display_names.entry(name), span=len(comparison.cases) + 1)
    rows = [GridRow((title,), "group")]

    before = {case: bridge.level_cell(bridge.old, notation) for case, bridge in bridges.items()}
    rows.append(GridRow(row_cells(say("Before"), before)))

    for cause in _causes_in_order(bridges, comparison.new.scenario.default_case):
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


def _causes_in_order(bridges: Mapping[str, _PrintedBridge], default_case: str) -> list[str]:
    """List the causes as the default case ranks them, and then any that only other cases have."""
    causes: list[str] = []
    for case in sorted(bridges, key=lambda case: case != default_case):
        causes.extend(bridges[case].parts)
    return list(dict.fromkeys(causes))


def _cause_label(cause: str, display_names: DisplayNames, notation: Notation) -> str:
    """Name a cause. For a reader, the joined causes ``gearing + tax_rate`` are ``Gearing and tax rate``."""
    if not display_names.labels:
        return cause
    labels = [display_names.entry(name) for name in cause.split(CAUSE_SEPARATOR)]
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
    return caveats
