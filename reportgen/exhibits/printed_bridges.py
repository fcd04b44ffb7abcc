"""A result's bridges, rounded as they are printed. The parts add up, with one for rounding if need be."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

from reportgen.data.table import Quantity
from reportgen.engine.compare.bridge import Bridge
from reportgen.engine.compare.by_year import each_year
from reportgen.engine.compare.comparison import Comparison
from reportgen.exhibits.exhibit import GridCell
from reportgen.exhibits.moved_results import change_unit, most_decimals_shown
from reportgen.notation import Notation, default_decimals, printed_number
from reportgen.units import Unit

Column: TypeAlias = str | None
"""Which of a result's bridges: that of a case, or ``HEADLINE``."""
HEADLINE = None
"""The bridge from the old preferred case to the new."""
Years: TypeAlias = dict[str | None, "PrintedBridge"]
"""The bridge of each year or, for a result that is not by year, its one bridge under ``None``."""

_MOST_EXTRA_DECIMALS = 3
_LARGEST_ROUNDING = Decimal("0.1")
"""As a share of the largest cause. More than this would look like a cause itself."""


@dataclass(frozen=True)
class PrintedBridge:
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
    def of(cls, old: Quantity, new: Quantity, bridge: Bridge, decimals: int) -> PrintedBridge:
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


def printed_bridges(comparison: Comparison, name: str) -> dict[Column, Years]:
    """Return a result's bridges, all to the most decimals that it has in any of them.

    A rate or a plain number is given at least its usual decimals. An amount may have fewer. A small change gets
    up to three more, if that keeps its causes from being lost in rounding.
    """
    exact: dict[tuple[Column, str | None], tuple[Quantity, Quantity, Bridge]] = {}
    moves = each_year(comparison.headlines[name]) if name in comparison.headlines else {}
    if any(move.bridge and move.bridge.parts for move in moves.values()):
        for year, move in moves.items():
            exact[HEADLINE, year] = (move.old, move.new, move.bridge or Bridge({}))
    for case, bridges in comparison.bridge.get(name, {}).items():
        for year, bridge in each_year(bridges).items():
            exact[case, year] = (*comparison.quantities(name, case, year), bridge)

    decimals = 0
    for old, new, _ in exact.values():
        fewest = 0 if new.unit.kind == "amount" else default_decimals(new.unit)
        decimals = max(decimals, fewest, most_decimals_shown(old, new))

    def printed_to(decimals: int) -> dict[Column, Years]:
        printed: dict[Column, Years] = {}
        for (column, year), figures in exact.items():
            printed.setdefault(column, {})[year] = PrintedBridge.of(*figures, decimals)
        return printed

    for extra in range(_MOST_EXTRA_DECIMALS + 1):
        printed = printed_to(decimals + extra)
        if not any(map(_is_too_coarse, printed.values())):
            return printed
    return printed_to(decimals)


def has_parts(years: Years) -> bool:
    return any(bridge.parts for bridge in years.values())


def year_moved_most(years: Years) -> str | None:
    """Return the first of the years that have causes whose change is the largest, overlooking the last digits."""
    changes = {year: float(f"{abs(bridge.change):.9g}") for year, bridge in years.items() if bridge.parts}
    return max(changes, key=lambda year: changes[year])


def _is_too_coarse(years: Years) -> bool:
    """Whether the causes are lost in rounding, even in the year that moved most."""
    if not has_parts(years):
        return False
    bridge = years[year_moved_most(years)]
    largest_part = max(map(abs, bridge.parts.values()))
    if not largest_part:
        return any(bridge.exact.parts.values())
    return any(abs(other.rounding) > largest_part * _LARGEST_ROUNDING for other in years.values())


def leading_first(columns: Iterable[Column], comparison: Comparison) -> list[Column]:
    """Put the bridge between the published figures first, then that of the default case, and then the rest."""
    default_case = comparison.new.scenario.default_case
    return sorted(columns, key=lambda column: (column is not HEADLINE, column != default_case))
