"""What the estimators that give each company or forecast a cost of equity share: rows without one, and exhibits."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.phrases import naming_columns, row_name
from reportgen.evidence.dividends.distribution_table import distribution_table
from reportgen.evidence.dividends.reasons import Reason, RowReasons, unsolved_sentence
from reportgen.exhibits.charts.bar import BarChart
from reportgen.exhibits.charts.histogram import Histogram
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Figure, Grid, Note
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats, Integers
from reportgen.notation import Notation
from reportgen.units import PERCENT, TEXT

_MOST_PRINTED_ROWS = 40
"""A result with more rows than this is summarised."""
_MOST_ROWS_IN_MESSAGE = 3
_LOWEST_PLAUSIBLE_YIELD = 0.0015
_HIGHEST_PLAUSIBLE_YIELD = 0.5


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

    def account_for_rows(
        self, table: Table, reasons: RowReasons, run: Run, *, label: str, extras: Mapping[str, Quantity | Table] = {}
    ) -> Table:
        """Finish a result: report the rows that have no estimate, and add the column ``reason`` and its counts."""
        for reason in reasons.counts():
            rows = np.flatnonzero(reasons.causes == reason.cause)
            self._report_unsolved(table, rows, reason, run)
        if "dividend_yield" in self.measures and reasons.usable.any():
            _warn_of_mixed_units(table.columns["dividend_yield"].data[reasons.usable], run)

        # The input may be another estimator's result, whose own reasons give way to these.
        earlier_reasons = table.find("reason")
        columns = {name: column for name, column in table.columns.items() if name != earlier_reasons}
        columns["reason"] = Quantity(reasons.causes, TEXT, "Why there is no estimate")
        return Table(columns, extras={**extras, **reasons.extras()}, label=label)

    def _report_unsolved(self, table: Table, rows: Integers, reason: Reason, run: Run) -> None:
        """Refuse, warn of or accept the rows that one reason rules out, as the option ``unsolved`` says."""
        names = "; ".join(row_name(table, int(row), Notation()) for row in rows[:_MOST_ROWS_IN_MESSAGE])
        if len(rows) > _MOST_ROWS_IN_MESSAGE:
            names += f" and {len(rows) - _MOST_ROWS_IN_MESSAGE:,} more"
        cause = f"no estimate for {names}: {reason.cause}"
        if len(table) == 1 or self.unsolved == "refuse":
            raise InputError(cause, reason.remedy)
        if self.unsolved == "warn":
            run.warn(cause, f"{reason.remedy} To accept it without this warning, set unsolved: report.")

    def table(self, result: Table, notation: Notation) -> Grid:
        """The measures of each row or, where there are too many rows to print, their distribution."""
        # The estimator's last column is the reason, so any after it were derived by the scenario.
        names = list(result.columns)
        derived = names[names.index("reason") + 1 :]
        if len(result) > _MOST_PRINTED_ROWS:
            measures = {name: result.column(name) for name in (*self.measures, *derived)}
            summary = replace(distribution_table(measures), label=result.label, source=result.source, note=result.note)
            grid = data_table(summary, notation)
        else:
            summaries = {}
            if len(result) > 1:
                summaries["mean"] = self.measures[-1:]
            columns = list(dict.fromkeys([*naming_columns(result), *self.measures, *derived]))
            grid = data_table(result, notation, columns=columns, summary=summaries)
        if note := unsolved_sentence(result, notation):
            return replace(grid, notes=(*grid.notes, Note(note)))
        return grid

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        """A bar for each estimate, or a histogram where there are too many or their names do not tell them apart."""
        solved = result.take(result.column("cost_of_equity").present)
        estimates = solved.column("cost_of_equity")
        if len(solved) < 2:
            return None
        if len(solved) <= _MOST_PRINTED_ROWS:
            names = [row_name(solved, row, notation) for row in range(len(solved))]
            if len(set(names)) == len(names):
                bars = replace(estimates, keys=Quantity.of(names, TEXT))
                return Figure(BarChart.of(bars), caption=result.label)
        return Figure(self.histogram(estimates), caption=result.label)

    def histogram(self, estimates: Quantity) -> Histogram:
        """The chart of many estimates. An estimator overrides this to choose its own bins."""
        return Histogram.of(estimates)


def _warn_of_mixed_units(yields: Floats, run: Run) -> None:
    """Warn of an implausible median yield: a price in pence with dividends in pounds is a hundred times out."""
    median = float(np.median(yields))
    if median != 0 and not _LOWEST_PLAUSIBLE_YIELD <= median <= _HIGHEST_PLAUSIBLE_YIELD:
        cause = f"the median dividend yield is {Notation().number(median, PERCENT, 3)}"
        run.warn(cause, "Check that prices and dividends are in one unit, and not one in pence and one in pounds.")
