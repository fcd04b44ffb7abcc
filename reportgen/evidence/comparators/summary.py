"""The ``summary`` estimator: means, medians and percentiles of a sample, whole and by group."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import RateOption, Run, TableOption
from reportgen.engine.formula.alignment import align_to_keys
from reportgen.engine.formula.functions.function import numeric_data
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.columns import STATISTICS, SampleStatistic, count_column, key_by_full_name
from reportgen.evidence.common.grids import result_grid
from reportgen.evidence.common.groups import add_all_group, mark_total_row, titled_groups
from reportgen.evidence.common.phrases import notation_of
from reportgen.evidence.series.distinct import require_distinct
from reportgen.exhibits.charts.bar import MOST_ROWS
from reportgen.exhibits.charts.ranges import RangeChart
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.notation import Notation
from reportgen.scenario.keys import OneOrMany, Text
from reportgen.units import NUMBER, TEXT

_MEDIAN_SHARE = 0.5
_STATISTICS_SIDE_BY_SIDE = ("count", "mean", "median")


class Summary(Evidence):
    """The count, mean, median, extremes and percentiles of a table's columns.

    One row a column or, with `by`, one a group and then `All`. Percentiles are named `p25`, `p75` and so on. With
    `by` and several columns these are the first one's, and each has its own, such as `mean_asset_beta`.
    """

    default_label = "Summary statistics"

    sample: TableOption = Field(description="The table.")
    columns: OneOrMany[Text] = Field(
        [], description="The columns, or formulas of them; by default the table's main one."
    )
    by: Text | None = Field(None, description="The column that gives each row's group.")
    percentiles: OneOrMany[Annotated[RateOption, Field(ge=0, le=1)]] = Field(
        [0.25, 0.75], description="Inclusive percentiles, as Excel's PERCENTILE.INC gives them."
    )

    @cached_property
    def measure_names(self) -> list[str]:
        """The columns or formulas to summarise: those listed, or else the main column, or else all of numbers."""
        sample = self.sample
        if self.columns:
            return [sample.find(name) or name for name in self.columns]
        label_names = (sample.key_name, sample.find(self.by or ""))
        names = [name for name, column in sample.columns.items() if column.unit.numeric and name not in label_names]
        if not names:
            raise InputError(f"{sample.name} has no column of numbers", "Name another table.")
        if sample.value_column:
            return [sample.value_column]
        return names

    @cached_property
    def statistics(self) -> dict[str, SampleStatistic]:
        """The statistics under their columns' names, in order of size, with the mean last."""
        statistics = {"minimum": STATISTICS["minimum"]}
        for share in sorted({*self.percentiles, _MEDIAN_SHARE}):
            name = _percentile_name(share)
            if name == "p50":
                name = "median"
            statistics[name] = _percentile(share)
        statistics["maximum"] = STATISTICS["maximum"]
        statistics["mean"] = STATISTICS["mean"]
        return statistics

    @property
    def has_columns_per_measure(self) -> bool:
        """Whether each measure has columns of its own, such as ``mean_asset_beta``."""
        return self.by is not None and len(self.measure_names) > 1

    def estimate(self, run: Run) -> Table:
        require_distinct(self.measure_names, "column")
        measures = {name: self._column(name, run) for name in self.measure_names}
        for name, measure in measures.items():
            if not measure.present.any():
                raise InputError(f"{name} is empty in every row", "Check the column, and any filter.")
        if self.by is None:
            columns = self._summarise_by_measure(measures)
        else:
            columns = self._summarise_by_group(measures, self._column(self.by, run), notation_of(run))
        return Table(columns, value_column="mean", label=f"{self.sample.label}: summary")

    def _column(self, formula: str, run: Run) -> Quantity:
        """A column of the sample, or a formula's value on each of its rows. A single value is a fault."""
        sample = self.sample
        if sample.find(formula):
            column = sample.column(formula)
        else:
            quantity = run.quantity(formula, sample)
            column = align_to_keys(quantity, sample.keys)
        if not column.is_column:
            raise InputError(f"{formula} is one value, not a column of {sample.name}", "Name a column.")
        return replace(column, label=column.label or formula)

    def _summarise_by_measure(self, measures: Mapping[str, Quantity]) -> dict[str, Quantity]:
        """The columns of a table with one row a measure. Measures in unlike units are a fault."""
        first, *others = measures.values()
        for other in others:
            if other.unit.on(None) != first.unit.on(None):
                raise InputError(
                    f"{first.label} is {first.unit} and {other.label} is {other.unit}, so they cannot share a table",
                    "List like ones under columns:, and summarise the rest in another entry.",
                )
        if any(other.unit.basis != first.unit.basis for other in others):
            first = replace(first, unit=first.unit.on(None))

        labels = [measure.label for measure in measures.values()]
        samples = [numeric_data(measure) for measure in measures.values()]
        return {
            "name": Quantity.of(list(measures), TEXT, "Name"),
            "full_name": Quantity.of(labels, TEXT, "Measure"),
            **self._statistic_columns(samples, like=first),
        }

    def _summarise_by_group(
        self, measures: Mapping[str, Quantity], by: Quantity, notation: Notation
    ) -> dict[str, Quantity]:
        """The columns of a table with one row a group, and a last row for the whole sample."""
        groups = add_all_group(titled_groups(by, notation), len(self.sample))
        columns = {"group": Quantity.of(list(groups), TEXT, by.label or "Group")}
        for position, (measure_name, measure) in enumerate(measures.items()):
            values = numeric_data(measure)
            statistics = self._statistic_columns([values[rows] for rows in groups.values()], like=measure)
            if position == 0:
                columns.update(statistics)
            if self.has_columns_per_measure:
                for name, column in statistics.items():
                    columns[f"{name}_{measure_name}"] = replace(column, label=f"{measure.label}: {column.label}")
        return columns

    def _statistic_columns(self, samples: Sequence[Floats], *, like: Quantity) -> dict[str, Quantity]:
        """A column for each statistic, with a row for each sample, in the unit and decimals of ``like``."""
        samples = [sample[~np.isnan(sample)] for sample in samples]
        unit = like.unit if like.unit.numeric else NUMBER
        decimals = like.decimals
        if decimals == 0 and unit == NUMBER:  # the mean of whole numbers is seldom whole
            decimals = 2

        columns = {"count": count_column([len(sample) for sample in samples], "Count")}
        for name, statistic in self.statistics.items():
            values = np.full(len(samples), np.nan)
            for row, sample in enumerate(samples):
                if len(sample):
                    values[row] = statistic.compute(sample)
            columns[name] = Quantity(values, unit, statistic.label, decimals)
        if _MEDIAN_SHARE in self.percentiles:
            columns["p50"] = columns["median"]
        return columns

    def describe(self, result: Table, notation: Notation) -> str:
        say = notation.say
        sentences = [say("Means are unweighted, and empty cells are left out of every statistic.")]
        if self.percentiles:
            sentences.append(say("Percentiles interpolate between the ranked values, with both ends included."))
        if self.by:
            sentences.append(say("The last row is taken over all members, not over the groups' figures."))
        return " ".join(sentences)

    def table(self, result: Table, notation: Notation) -> Grid:
        if self.has_columns_per_measure:
            grid = self._measures_side_by_side(result, notation)
        else:
            grid = result_grid(result, notation, without=["p50"])
        if self.by:
            return mark_total_row(grid, result)
        return grid

    def _measures_side_by_side(self, result: Table, notation: Notation) -> Grid:
        """Print only the count, mean and median of each measure, under a heading that spans the three."""
        headings: dict[str, str] = {}
        spans = {}
        statistic_names = ["count", "p50", *self.statistics]
        own_columns = set(statistic_names)
        for measure_name in self.measure_names:
            measure_headings = {f"{name}_{measure_name}": name.title() for name in _STATISTICS_SIDE_BY_SIDE}
            headings.update(measure_headings)
            measure_label = result.column(f"mean_{measure_name}").label.removesuffix(": Mean")
            spans[measure_label] = list(measure_headings)
            own_columns.update(f"{name}_{measure_name}" for name in statistic_names)
        hidden = own_columns.difference(headings)
        return result_grid(result, notation, first=list(headings), without=hidden, headings=headings, spans=spans)

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        """Draw each row's mean between its outer percentiles or, if there are not two, between its extremes."""
        if len(result) > MOST_ROWS or not result.column("mean").present.any():
            return None
        range_names = [_percentile_name(share) for share in sorted(self.percentiles) if share != _MEDIAN_SHARE]
        if len(range_names) < 2:
            range_names = ["minimum", "maximum"]
        chart = RangeChart.of(
            key_by_full_name(result),
            low=range_names[0],
            high=range_names[-1],
            point="mean",
            axis_label=self._axis_label(result),
        )
        return Figure(chart, caption=result.label)

    def _axis_label(self, result: Table) -> str:
        """The label of the measure that is drawn, or nothing where its column is headed only "Mean"."""
        column_name = "mean"
        if self.has_columns_per_measure:
            column_name = f"mean_{self.measure_names[0]}"
        label = result.column(column_name).label
        if label == "Mean":
            return ""
        return label.removesuffix(": Mean")


def _percentile_name(share: float) -> str:
    """The name of a percentile's column: ``p25`` for 0.25, and ``p2_5`` for 0.025."""
    return f"p{share * 100:g}".replace(".", "_")


def _percentile(share: float) -> SampleStatistic:
    label = "Median" if share == _MEDIAN_SHARE else f"Percentile {share * 100:g}"
    return SampleStatistic(label, lambda values: float(np.quantile(values, share)))
