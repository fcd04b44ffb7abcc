"""What the estimators that give each company or forecast a cost of equity share: rows without one, and exhibits."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.extras import table_in, value_in
from reportgen.evidence.common.phrases import counted, naming_columns, row_name
from reportgen.evidence.dividends.distribution_table import distribution
from reportgen.exhibits.charts import BarChart, Histogram
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid, Note
from reportgen.faults import InputError
from reportgen.finance.arrays import Flags, Floats, Integers
from reportgen.notation import Notation
from reportgen.units import NUMBER, PERCENT, TEXT

PRINTED_ROWS = 40
"""A result with more rows than this is summarised."""
_NAMED_ROWS = 3
_PLAUSIBLE_YIELDS = (0.0015, 0.5)


class Reason(NamedTuple):
    """Why a row has no estimate."""

    cause: str
    remedy: str


MISSING = Reason("an input is missing", "Fill the empty cell, or leave the row out with where.")
UNPRICED = Reason("the price is not above zero", "Correct the price.")
NEGATIVE_DIVIDEND = Reason("a dividend is negative", "Correct the forecast.")
COLLAPSE = Reason("growth is −100% or less", "Correct the growth rate.")
UNBOUNDED = Reason(
    "growth is at or above the discount rate", "Check that dividends are above zero, or lower long-run growth."
)


class Reasons:
    """The first reason, if there is one, why each row has no estimate."""

    def __init__(self, rows: int) -> None:
        self.causes = np.full(rows, "", dtype=object)
        self.remedies: dict[str, str] = {}
        self.sound: Flags = np.ones(rows, dtype=bool)

    def add(self, wrong: Flags | np.bool_, reason: Reason) -> None:
        self.causes[wrong & self.sound] = reason.cause
        self.remedies[reason.cause] = reason.remedy
        self.sound = self.sound & ~wrong

    def require(self, *inputs: Quantity | None) -> None:
        for column in filter(None, inputs):
            self.add(~column.present, MISSING)

    def masked(self, values: Floats) -> Floats:
        """The values, with NaN on the rows that have a reason."""
        return np.where(self.sound if values.ndim == 1 else self.sound[:, None], values, np.nan)

    def masked_column(self, column: Quantity) -> Quantity:
        return replace(column, data=self.masked(column.data))


class ImpliedReturns(Evidence):
    """An estimator that gives each row of a table a cost of equity, or the reason why it has none."""

    chapter: ClassVar[str] = "cross-checks"
    measures: ClassVar[Sequence[str]] = ("cost_of_equity",)
    """The columns that the default table prints."""

    unsolved: Literal["warn", "report", "refuse"] = Field(
        "warn",
        description="What follows when one row of several has no estimate: a warning and a count in the document, "
        "the count alone, or an error. For a table of one row it is always an error.",
    )

    def accounted(
        self, table: Table, reasons: Reasons, run: Run, label: str, extras: Mapping[str, Quantity | Table] = {}
    ) -> Table:
        """The result with a reason on each row that has no estimate, and a count of each reason."""
        counts = Counter(reasons.causes[~reasons.sound]).most_common()
        for cause, _ in counts:
            self._report(table, np.flatnonzero(reasons.causes == cause), Reason(cause, reasons.remedies[cause]), run)
        if "dividend_yield" in self.measures and reasons.sound.any():
            _warn_of_mixed_units(table.columns["dividend_yield"].data[reasons.sound], run)
        tally = {
            "reason": Quantity.of([cause for cause, _ in counts], TEXT, "Reason"),
            "rows": Quantity.of([count for _, count in counts], NUMBER, "Rows", 0),
        }
        accounts: dict[str, Quantity | Table] = {
            "estimated": Quantity.of(reasons.sound.sum(), NUMBER, "Rows with an estimate", 0),
            "unsolved": Quantity.of((~reasons.sound).sum(), NUMBER, "Rows without an estimate", 0),
            "reasons": Table(tally, label="Why some rows have no estimate"),
        }
        columns = {name: column for name, column in table.columns.items() if name != table.find("reason")}
        columns["reason"] = Quantity(reasons.causes, TEXT, "Why there is no estimate")
        return Table(columns, extras={**extras, **accounts}, label=label)

    def _report(self, table: Table, rows: Integers, reason: Reason, run: Run) -> None:
        names = "; ".join(row_name(table, int(row), Notation()) for row in rows[:_NAMED_ROWS])
        more = f" and {len(rows) - _NAMED_ROWS:,} more" if len(rows) > _NAMED_ROWS else ""
        fault = f"no estimate for {names}{more}: {reason.cause}"
        if len(table) == 1 or self.unsolved == "refuse":
            raise InputError(fault, reason.remedy)
        if self.unsolved == "warn":
            run.warn(fault, f"{reason.remedy} To accept it without this warning, set unsolved: report.")

    def table(self, result: Table, notation: Notation) -> Grid:
        added = list(result.columns)[list(result.columns).index("reason") + 1 :]
        if len(result) > PRINTED_ROWS:
            measures = {name: result.column(name) for name in (*self.measures, *added)}
            summary = replace(distribution(measures), label=result.label, source=result.source, note=result.note)
            grid = data_table(summary, notation)
        else:
            summaries = {"mean": self.measures[-1:]} if len(result) > 1 else {}
            columns = list(dict.fromkeys([*naming_columns(result), *self.measures, *added]))
            grid = data_table(result, notation, columns=columns, summary=summaries)
        note = unsolved_sentence(result, notation)
        return replace(grid, notes=(*grid.notes, Note(note))) if note else grid

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        solved = result.take(result.column("cost_of_equity").present)
        estimates = solved.column("cost_of_equity")
        if len(solved) < 2:
            return None
        names = [row_name(solved, row, notation) for row in range(len(solved))] if len(solved) <= PRINTED_ROWS else []
        if len(set(names)) < len(solved):
            return Figure(self.histogram(estimates), caption=result.label)
        return Figure(BarChart.of(replace(estimates, keys=Quantity.of(names, TEXT))), caption=result.label)

    def histogram(self, estimates: Quantity) -> Histogram:
        return Histogram.of(estimates)


def _warn_of_mixed_units(yields: Floats, run: Run) -> None:
    """A price in pence with dividends in pounds still gives an answer, and it is a hundred times out."""
    usual = float(np.median(yields))
    if usual and not _PLAUSIBLE_YIELDS[0] <= usual <= _PLAUSIBLE_YIELDS[1]:
        cause = f"the median dividend yield is {Notation().number(usual, PERCENT, 3)}"
        run.warn(cause, "Check that prices and dividends are in one unit, and not one in pence and one in pounds.")


def unsolved_sentence(result: Table, notation: Notation) -> str:
    """How many rows have no estimate, and why; empty if all have one."""
    reasons, estimated = table_in(result, "reasons"), value_in(result, "estimated")
    if not len(reasons):
        return ""
    counts = [int(count) for count in reasons.columns["rows"].data]
    causes = "; ".join(
        f"{notation.say(cause)} ({counted(count, notation)})"
        for cause, count in zip(reasons.keys.data, counts, strict=True)
    )
    rows = counted(sum(counts) + int(estimated.data), notation)
    return notation.say(
        "There is no estimate for {1} of the {2} rows: {3}.", counted(sum(counts), notation), rows, causes
    )
