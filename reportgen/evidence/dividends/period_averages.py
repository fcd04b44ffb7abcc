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
from reportgen.evidence.common.phrases import cell_texts
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.exhibit import Grid
from reportgen.faults import InputError
from reportgen.finance.arrays import Dates
from reportgen.notation import Notation
from reportgen.scenario.keys import OneOrMany
from reportgen.units import DATE, TEXT, YEAR


def period_dates(periods: Quantity, table_name: str) -> Dates:
    """Read a column of dates or years as dates. Any other kind of column, or an empty cell, is refused."""
    if periods.unit not in (DATE, YEAR) or not periods.present.all():
        remedy = "Give every row a date, a year or a period such as 2012 H2, in the first column or the one key: names."
        raise InputError(f"{table_name} does not have a period on every row", remedy)
    if periods.unit == DATE:
        return periods.data
    return first_of_january(periods.data)


class PeriodEstimator(Evidence):
    """An estimator whose rows are periods."""

    breaks: OneOrMany[DateOption] = Field(
        [], description="Dates that each start a new span, for averages of sub-periods."
    )

    def averages_extra(self, result: Table) -> Table:
        """Make the extra ``averages``, and refuse breaks that leave a span empty."""
        averages = self._averages(result, Notation())
        span_count = len(averages) - 1
        if self.breaks and span_count != len(self.breaks) + 1:
            raise InputError("one of the breaks leaves a span with no period in it", "Give dates within the sample.")
        return averages

    def _averages(self, result: Table, notation: Notation) -> Table:
        """The mean of each numeric column: first over all periods, then over each span that has any."""
        dates = period_dates(result.keys, "the table")
        period_names = cell_texts(result.keys, notation)
        labels = [notation.say("Mean")]
        groupings = [single_group(len(result))]
        if self.breaks:
            breaks = np.array(sorted(self.breaks), dtype="datetime64[D]")
            span_of_row = np.searchsorted(breaks, dates, side="right")
            spans = group_rows(Quantity.of(span_of_row))
            groupings.append(spans)
            for rows in spans.rows():
                labels.append(notation.say("{1} to {2}", period_names[rows[0]], period_names[rows[-1]]))

        columns = {"span": Quantity.of(labels, TEXT, "Span")}
        for name, column in result.columns.items():
            if name == result.key_name:
                continue
            if column.unit.numeric:
                means = [groups.mean(column.data) for groups in groupings]
                columns[name] = replace(column, data=np.concatenate(means))
            else:
                columns[name] = Quantity.of([""] * len(labels), TEXT)
        return Table(columns, label="Averages over time")

    def table(self, result: Table, notation: Notation) -> Grid:
        """The periods, followed by their averages. These are worked out again, to cover any derived columns."""
        grid = data_table(result, notation)
        averages = data_table(self._averages(result, notation), notation)
        summary_rows = [replace(row, kind="summary") for row in averages.body]
        return replace(grid, body=(*grid.body, *summary_rows))
