"""A bridge as a table and as a waterfall. The parts add up as they are printed, with a row for rounding if need be."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from reportgen.data.table import Quantity, Table
from reportgen.engine.compare.bridge import TOGETHER, Bridge
from reportgen.engine.compare.comparison import Comparison
from reportgen.exhibits.changes import Naming, shown_decimals, step_unit
from reportgen.exhibits.charts import WaterfallChart
from reportgen.exhibits.exhibit import Cell, Figure, Grid, Note, Row
from reportgen.exhibits.values import in_sentence
from reportgen.faults import listed
from reportgen.notation import Notation, default_decimals, printed
from reportgen.units import Unit

_MOST_STEPS = 10
_MOST_NAMED = 3
_REASONS = {
    "unrecorded": "Causes are shown together where they meet in a table whose earlier figures are not at hand.",
    "unworkable": "Causes are shown together where there is no result with one changed and not the other.",
}
_FIRST_AND_LAST = (
    "There are too many causes to try every order. Each part is the mean of the cause's effect when it comes first and "
    "when it comes last, with a share of what is left over."
)


@dataclass(frozen=True)
class _Printed:
    """One case of a bridge, on the scale and to the decimals at which it is printed."""

    old: Decimal
    parts: Mapping[str, Decimal]
    new: Decimal
    unit: Unit
    decimals: int

    @classmethod
    def of(cls, comparison: Comparison, name: str, case: str) -> _Printed:
        old, new = comparison.quantities(name, case)
        unit, every = new.unit, [q for other in comparison.bridge[name] for q in comparison.quantities(name, other)]
        decimals = max(shown_decimals(*every), default_decimals(unit) if unit.kind != "amount" else 0)
        parts = {cause: printed(part, unit, decimals) for cause, part in comparison.bridge[name][case].parts.items()}
        return cls(
            printed(float(old.data), unit, decimals), parts, printed(float(new.data), unit, decimals), unit, decimals
        )

    @property
    def rounding(self) -> Decimal:
        return self.new - self.old - sum(self.parts.values())

    def part(self, cause: str) -> Decimal | None:
        return self.parts.get(cause)

    def value(self, figure: Decimal) -> float:
        return float(figure.scaleb(-self.unit.scale))

    def cell(self, figure: Decimal | None, notation: Notation, *, step: bool = True) -> Cell:
        if figure is None:
            return Cell()
        unit = step_unit(self.unit) if step else self.unit
        return Cell(notation.number(self.value(figure), unit, self.decimals, signed=step), numeric=True)


def bridged_results(comparison: Comparison) -> list[str]:
    """The headline results that have causes to show."""
    return [name for name in comparison.new.headline if name in comparison.bridge and name not in comparison.sealed]


def bridge_table(comparison: Comparison, names: Sequence[str], naming: Naming) -> Grid:
    say, cases = comparison.notation.say, comparison.cases
    titles = [naming.case(case) for case in cases] if len(cases) > 1 else [say("Value")]
    header = Row((Cell(say("Cause")), *(Cell(title, numeric=True) for title in titles)))
    body = [row for name in names for row in _rows(comparison, name, naming)]
    bridges = [bridge for name in names for bridge in comparison.bridge[name].values()]
    rounded = any(_Printed.of(comparison, name, case).rounding for name in names for case in comparison.bridge[name])
    notes = [*_caveats(bridges), *["Before rounding, the parts add up to the change exactly."] * rounded]
    caption = say("Why the main results changed")
    return Grid((header,), tuple(body), caption=caption, notes=tuple(Note(say(note)) for note in notes))


def bridge_chart(comparison: Comparison, name: str, case: str, naming: Naming) -> Figure:
    say, bridge = comparison.notation.say, _Printed.of(comparison, name, case)
    parts = [(_cause(cause, naming, comparison), part) for cause, part in bridge.parts.items() if part]
    if len(parts) > _MOST_STEPS:
        parts[_MOST_STEPS - 1 :] = [
            (say("Other causes"), sum((part for _, part in parts[_MOST_STEPS - 1 :]), Decimal()))
        ]
    bars = [(say("Before"), bridge.old), *parts, *[(say("Rounding"), bridge.rounding)] * bool(bridge.rounding)]
    labels, figures = zip(*bars, (say("Now"), bridge.new), strict=True)
    values = Quantity.of([bridge.value(figure) for figure in figures], bridge.unit, decimals=bridge.decimals)
    chart = WaterfallChart.of(
        Table({"step": Quantity.of(labels), "value": values}),
        axis_label=naming.entry(name),
        break_note=say("The axis does not start at zero."),
    )
    caption = say("How the {1} changed", in_sentence(naming.entry(name)))
    return Figure(chart, caption=caption + (f" ({naming.case(case)})" if len(comparison.cases) > 1 else ""))


def _rows(comparison: Comparison, name: str, naming: Naming) -> Iterator[Row]:
    notation, say = comparison.notation, comparison.notation.say
    found = {case: _Printed.of(comparison, name, case) for case in comparison.bridge[name]}
    columns = [found.get(case) for case in comparison.cases]
    leading = sorted(found, key=lambda case: case != comparison.new.scenario.default_case)

    def cells(title: str, figure: Callable[[_Printed], Decimal | None], *, step: bool = True) -> tuple[Cell, ...]:
        return Cell(title), *(case.cell(figure(case), notation, step=step) if case else Cell() for case in columns)

    yield Row((Cell(naming.entry(name), span=len(columns) + 1),), "group")
    yield Row(cells(say("Before"), lambda case: case.old, step=False))
    for cause in dict.fromkeys(cause for case in leading for cause in found[case].parts):
        yield Row(cells(_cause(cause, naming, comparison), partial(_Printed.part, cause=cause)))
    if any(case.rounding for case in found.values()):
        yield Row(cells(say("Rounding"), lambda case: case.rounding or None))
    yield Row(cells(say("Now"), lambda case: case.new, step=False), "summary")


def _cause(cause: str, naming: Naming, comparison: Comparison) -> str:
    if not naming.labels:
        return cause
    say, (first, *others) = comparison.notation.say, map(naming.entry, cause.split(TOGETHER))
    if len(others) > _MOST_NAMED:
        others[_MOST_NAMED - 1 :] = [say("{1} more", len(others) - _MOST_NAMED + 1)]
    return listed([first, *map(in_sentence, others)], say("and"))


def _caveats(bridges: Sequence[Bridge]) -> list[str]:
    reasons = sorted({reason for bridge in bridges for reason in bridge.joined.values()})
    approximate = any(bridge.method != "shapley" for bridge in bridges)
    return [*(_REASONS[reason] for reason in reasons), *[_FIRST_AND_LAST] * approximate]
