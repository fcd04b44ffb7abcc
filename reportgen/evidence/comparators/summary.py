"""Means, medians and percentiles of a sample, whole and by group."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import RateOption, Run, TableOption
from reportgen.engine.formula.alignment import on_rows
from reportgen.engine.formula.functions.function import numbers
from reportgen.evidence.common import columns as _columns
from reportgen.evidence.common import groups as _groups
from reportgen.evidence.common import phrases as _wording
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.columns import STATISTICS, Statistic
from reportgen.evidence.series.windows import require_distinct
from reportgen.exhibits.charts import RangeChart
from reportgen.exhibits.charts.bar import MOST_ROWS
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.notation import Notation
from reportgen.scenario.keys import Many, Text
from reportgen.units import NUMBER, TEXT


class Summary(Evidence):
    """The count, mean, median, extremes and percentiles of a table's columns.

    One row a column or, with `by`, one a group and then `All`. Percentiles are named `p25`, `p75` and so on. With
    `by` and several columns these are the first one's, and each has its own, such as `mean_asset_beta`.
    """

    sample: TableOption = Field(description="The table.")
    columns: Many[Text] = Field([], description="The columns, or formulas of them; by default the table's main one.")
    by: Text | None = Field(None, description="The column that gives each row's group.")
    percentiles: Many[Annotated[RateOption, Field(ge=0, le=1)]] = Field(
        [0.25, 0.75], description="Inclusive percentiles, as Excel's PERCENTILE.INC gives them."
    )

    @cached_property
    def names(self) -> list[str]:
        if self.columns:
            return [self.sample.find(name) or name for name in self.columns]
        sample = self.sample
        numeric = [name for name, column in sample.columns.items() if column.unit.numeric]
        names = [name for name in numeric if name not in (sample.key_name, sample.find(self.by or ""))]
        if not names:
            raise InputError(f"{sample.name} has no column of numbers", "Name another table.")
        return [sample.value_column] if sample.value_column else names

    @cached_property
    def statistics(self) -> dict[str, Statistic]:
        """In order of size, with the mean last."""
        shares = sorted({*self.percentiles, 0.5})
        ranked: dict[str, Statistic] = {
            _percentile_name(share): ("Median" if share == 0.5 else f"Percentile {share * 100:g}", _quantile(share))
            for share in shares
        }
        ranked = {("median" if name == "p50" else name): statistic for name, statistic in ranked.items()}
        return {name: ranked.get(name) or STATISTICS[name] for name in ("minimum", *ranked, "maximum", "mean")}

    def estimate(self, run: Run) -> Table:
        require_distinct(self.names, "column")
        measures = {name: self._column(name, run) for name in self.names}
        for name in (name for name, measure in measures.items() if not measure.present.any()):
            raise InputError(f"{name} is empty in every row", "Check the column, and any filter.")
        label = f"{self.sample.label}: summary"
        if self.by is None:
            return Table(self._by_column(measures), value_column="mean", label=label)
        by = self._column(self.by, run)
        groups = _groups.with_all(_groups.groups_of(by, _wording.notation_of(run)), len(self.sample))
        columns = {"group": Quantity.of(list(groups), TEXT, by.label or "Group")}
        for position, (name, measure) in enumerate(measures.items()):
            found = self._statistics([numbers(measure)[rows] for rows in groups.values()], measure)
            columns |= {} if position else found
            if len(measures) > 1:
                columns |= {f"{k}_{name}": replace(v, label=f"{measure.label}: {v.label}") for k, v in found.items()}
        return Table(columns, value_column="mean", label=label)

    def _column(self, name: str, run: Run) -> Quantity:
        sample = self.sample
        column = sample.column(name) if sample.find(name) else on_rows(run.quantity(name, sample), sample.keys)
        if not column.is_column:
            raise InputError(f"{name} is one value, not a column of {sample.name}", "Name a column.")
        return replace(column, label=column.label or name)

    def _by_column(self, measures: Mapping[str, Quantity]) -> dict[str, Quantity]:
        first, *others = measures.values()
        if mixed := [
            other for other in others if (other.unit.kind, other.unit.symbol) != (first.unit.kind, first.unit.symbol)
        ]:
            cause = (
                f"{first.label} is {first.unit} and {mixed[0].label} is {mixed[0].unit}, so they cannot share a table"
            )
            raise InputError(cause, "List like ones under columns:, and summarise the rest in another entry.")
        if any(other.unit.basis != first.unit.basis for other in others):
            first = replace(first, unit=first.unit.on(None))
        return {
            "name": Quantity.of(list(measures), TEXT, "Name"),
            "full_name": Quantity.of([measure.label for measure in measures.values()], TEXT, "Measure"),
            **self._statistics([numbers(measure) for measure in measures.values()], first),
        }

    def _statistics(self, samples: Sequence[Floats], like: Quantity) -> dict[str, Quantity]:
        known, unit = [sample[~np.isnan(sample)] for sample in samples], like.unit if like.unit.numeric else NUMBER
        columns = {"count": _columns.counts([len(sample) for sample in known], "Count")}
        for name, (label, of) in self.statistics.items():
            values = np.array([of(sample) if len(sample) else np.nan for sample in known], dtype=float)
            columns[name] = Quantity(values, unit, label, 2 if like.decimals == 0 and unit == NUMBER else like.decimals)
        return columns | ({"p50": columns["median"]} if 0.5 in self.percentiles else {})

    def describe(self, result: Table, notation: Notation) -> str:
        parts = [notation.say("Means are unweighted, and empty cells are left out of every statistic.")]
        if self.percentiles:
            parts.append(notation.say("Percentiles interpolate between the ranked values, with both ends included."))
        if self.by:
            parts.append(notation.say("The last row is taken over all members, not over the groups' figures."))
        return " ".join(parts)

    def table(self, result: Table, notation: Notation) -> Grid:
        if self.by is None or len(self.names) == 1:
            grid = _columns.printed(result, notation, without=["p50"])
        else:
            shown = {f"{kind}_{name}": kind.title() for name in self.names for kind in ("count", "mean", "median")}
            own = [k + end for k in ("count", "p50", *self.statistics) for end in ("", *(f"_{n}" for n in self.names))]
            spans = {
                result.column(f"mean_{name}").label.removesuffix(": Mean"): [
                    key for key in shown if key.split("_", 1)[1] == name
                ]
                for name in self.names
            }
            hidden = [name for name in own if name not in shown]
            grid = _columns.printed(result, notation, first=list(shown), without=hidden, headings=shown, spans=spans)
        return _groups.with_total(grid, result) if self.by else grid

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        if len(result) > MOST_ROWS or not result.column("mean").present.any():
            return None
        ranked = [_percentile_name(share) for share in sorted(self.percentiles) if share != 0.5]
        low, high = (ranked[0], ranked[-1]) if len(ranked) > 1 else ("minimum", "maximum")
        measure = result.column("mean" if len(self.names) == 1 or not self.by else f"mean_{self.names[0]}").label
        axis = measure.removesuffix(": Mean") if measure != "Mean" else ""
        chart = RangeChart.of(_columns.by_label(result), low=low, high=high, point="mean", axis_label=axis)
        return Figure(chart, caption=result.label)


def _percentile_name(share: float) -> str:
    return f"p{share * 100:g}".replace(".", "_")


def _quantile(share: float) -> Callable[[Floats], float]:
    return lambda values: float(np.quantile(values, share))
