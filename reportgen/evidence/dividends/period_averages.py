"""Tables with one row a period that end in averages: of the whole, and of the spans between chosen dates."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from pydantic import Field

from reportgen.data.dates import first_of_january
from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import DateOption
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.groups import group_rows, single_group
from reportgen.evidence.common.phrases import texts
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Grid
from reportgen.faults import InputError
from reportgen.finance.arrays import Dates
from reportgen.notation import Notation
from reportgen.scenario.keys import Many
from reportgen.units import DATE, TEXT, YEAR


def dates_of(periods: Quantity, name: str) -> Dates:
    if periods.unit not in (DATE, YEAR) or not periods.present.all():
        remedy = "Give every row a date, a year or a period such as 2012 H2, in the first column or the one key: names."
        raise InputError(f"{name} does not have a period on every row", remedy)
    return periods.data if periods.unit == DATE else first_of_january(periods.data)


class ByPeriod(Evidence):
    """An estimator whose rows are periods."""

    breaks: Many[DateOption] = Field([], description="Dates that each start a new span, for averages of sub-periods.")

    def averages(self, result: Table, notation: Notation) -> Table:
        """The mean of each numeric column: first over all periods, then over each span."""
        dates, names = dates_of(result.keys, "the table"), texts(result.keys, notation)
        spans = np.searchsorted(np.array(sorted(self.breaks), dtype="datetime64[D]"), dates, side="right")
        labels, groupings = [notation.say("Mean")], [single_group(len(result))]
        if self.breaks:
            groupings.append(group_rows(Quantity.of(spans)))
            members = (np.flatnonzero(spans == span) for span in np.unique(spans))
            labels += [notation.say("{1} to {2}", names[rows[0]], names[rows[-1]]) for rows in members]
        means = {
            name: replace(column, data=np.concatenate([groups.mean(column.data) for groups in groupings]))
            if column.unit.numeric
            else Quantity.of([""] * len(labels), TEXT)
            for name, column in result.columns.items()
            if name != result.key_name
        }
        return Table({"span": Quantity.of(labels, TEXT, "Span"), **means}, label="Averages over time")

    def checked_averages(self, result: Table) -> Table:
        averages = self.averages(result, Notation())
        if self.breaks and len(averages) != len(self.breaks) + 2:
            raise InputError("one of the breaks leaves a span with no period in it", "Give dates within the sample.")
        return averages

    def table(self, result: Table, notation: Notation) -> Grid:
        grid, averages = data_table(result, notation), data_table(self.averages(result, notation), notation)
        return replace(grid, body=(*grid.body, *(replace(row, kind="summary") for row in averages.body)))
