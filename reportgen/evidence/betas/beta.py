"""The ``beta`` estimator: equity and asset betas at one date."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, get_args

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Series, Table
from reportgen.engine.estimator import Run
from reportgen.evidence.betas.model import FREQUENCY_DESCRIPTION, BetaModel
from reportgen.evidence.betas.text import adjustment_sentences, describe_indices, regression_sentences
from reportgen.evidence.betas.variants import BetaVariant, VariantOption, expand_variants, parse_variant
from reportgen.evidence.common.columns import key_by_full_name, name_columns
from reportgen.evidence.common.figures import bar_figure
from reportgen.evidence.common.grids import result_grid
from reportgen.evidence.common.phrases import notation_of, sentence_list
from reportgen.evidence.series.returns import Frequency
from reportgen.evidence.series.series_options import ForEachOption
from reportgen.evidence.series.windows import date_array
from reportgen.exhibits.charts.bar import MOST_ROWS
from reportgen.exhibits.charts.ranges import RangeChart
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.finance.regression import StandardErrorKind
from reportgen.first_person import Spoken
from reportgen.notation import Notation
from reportgen.scenario.keys import OneOrMany
from reportgen.units import NUMBER, PERCENT, Unit


class _BetaMeasure(NamedTuple):
    label: str
    unit: Unit
    decimals: int


_MEASURES = {
    "raw_beta": _BetaMeasure("Raw beta", NUMBER, 2),
    "standard_error": _BetaMeasure("Standard error", NUMBER, 3),
    "dimson_beta": _BetaMeasure("Dimson beta", NUMBER, 2),
    "dimson_error": _BetaMeasure("Dimson error", NUMBER, 3),
    "beta": _BetaMeasure("Equity beta", NUMBER, 2),
    "gearing": _BetaMeasure("Gearing", PERCENT, 1),
    "tax_rate": _BetaMeasure("Tax rate", PERCENT, 1),
    "asset_beta": _BetaMeasure("Asset beta", NUMBER, 2),
    "observations": _BetaMeasure("Observations", NUMBER, 0),
    "r_squared": _BetaMeasure("R²", NUMBER, 2),
    "ols_error": _BetaMeasure("OLS", NUMBER, 3),
    "white_error": _BetaMeasure("White", NUMBER, 3),
    "newey_west_error": _BetaMeasure("Newey-West", NUMBER, 3),
    "days_traded": _BetaMeasure("Days traded", PERCENT, 1),
}
_ERROR_MEASURES = ("ols_error", "white_error", "newey_west_error")
_DIAGNOSTIC_MEASURES = ("raw_beta", *_ERROR_MEASURES, "r_squared", "days_traded")
_SUMMARISED_MEASURES = ("raw_beta", "beta", "gearing", "asset_beta")
_ERRORS_FOR_95_PERCENT = 1.96


class Beta(BetaModel):
    """Each company's beta against a market index, adjusted and de-levered.

    One row a company, by `name`, with `raw_beta`, `standard_error`, `beta`, `observations`, `r_squared`, all three
    errors (`ols_error`, `white_error`, `newey_west_error`), `days_traded` and, given gearing, `asset_beta`. With
    several windows, frequencies or indices these are the first one's, and each has its own, such as `beta_2y_daily`.
    """

    default_label = "Beta estimates"

    window: OneOrMany[VariantOption] = Field(
        [parse_variant("5y")],
        min_length=1,
        description="One window or several; each may name its frequency: `2y daily`.",
    )
    frequency: OneOrMany[Frequency] = Field(
        [], description=f"{FREQUENCY_DESCRIPTION} A list gives each window at each frequency."
    )
    alternative_market: ForEachOption | None = Field(
        None, description="A second index, given as `market` is; its columns end in `_alternative`."
    )

    @cached_property
    def variants(self) -> dict[str, BetaVariant]:
        """Each variant under the suffix of its columns' names."""
        frequencies: Sequence[str] = self.frequency or [self.default_frequency]
        return expand_variants(self.window, frequencies, with_alternative=bool(self.alternative_market))

    @property
    def frequencies(self) -> list[str]:
        return list(dict.fromkeys(variant.frequency for variant in self.variants.values()))

    def _indices_of(self, variant: BetaVariant) -> list[Series]:
        if variant.alternative and self.alternative_market:
            return self.alternative_market.pick_series(self.company_names)
        return self.indices

    def _title(self, variant: BetaVariant, notation: Notation) -> str:
        """A variant as a heading, such as "2 years, daily". The index is named only if there is an alternative."""
        title = f"{variant.window.title(notation)}, {notation.say(variant.frequency)}"
        if not self.alternative_market:
            return title
        kind_of_index = "alternative index" if variant.alternative else "own index"
        index_name = notation.say(kind_of_index)
        labels = {index.label for index in self._indices_of(variant)}
        if len(labels) == 1:
            index_name = labels.pop()
        return f"{title}, {index_name}"

    def estimate(self, run: Run) -> Table:
        self.check_options(self.frequencies, run)
        notation = notation_of(run)
        columns = name_columns([company.series for company in self.companies], "Comparator")
        for position, (suffix, variant) in enumerate(self.variants.items()):
            measures = self._estimate_variant(variant, run)
            if position == 0:
                columns.update(measures)
            if suffix:
                title = self._title(variant, notation)
                for name, column in measures.items():
                    columns[name + suffix] = replace(column, label=f"{column.label} ({title})")
        return Table(columns, value_column="beta", label="Beta estimates")

    def _estimate_variant(self, variant: BetaVariant, run: Run) -> dict[str, Quantity]:
        """A column for each measure that the options and the data give."""
        samples = self.samples(variant.frequency, self._indices_of(variant))
        companies = self.lay_windows(samples, variant.window, date_array(self.end_date), run, may_start_late=False)
        estimates = self.estimate_betas(companies, extra_errors=get_args(StandardErrorKind))
        values = {name: by_end_date[:, 0] for name, by_end_date in estimates.items()}

        days_traded = np.full(len(companies), np.nan)
        for row, company in enumerate(companies):
            if company.covered[0]:
                days_traded[row] = company.sample.share_of_days_traded(variant.window, self.end_date)
        if not np.isnan(days_traded).all():
            values["days_traded"] = days_traded

        columns = {}
        for name, measure in _MEASURES.items():
            if name in values:
                columns[name] = Quantity(values[name], measure.unit, measure.label, measure.decimals)
        return columns

    def describe(self, result: Table, notation: Notation) -> str:
        # `reportgen words` lists phrases in the order in which they are said, which is not that of the paragraphs.
        samples = (self._describe_sample(frequency, notation) for frequency in self.frequencies)
        sample_phrase = sentence_list(samples, notation)
        remarks = adjustment_sentences(self, notation) + self._remarks(result, notation)
        regression = regression_sentences(self, sample_phrase, self.frequencies, notation)
        return " ".join(regression) + "\n\n" + " ".join(remarks)

    def _describe_sample(self, frequency: str, notation: Notation) -> str:
        """A phrase such as "daily returns over 2 years and 5 years to 30 June 2023"."""
        windows = [
            variant.window
            for variant in self.variants.values()
            if variant.frequency == frequency and not variant.alternative
        ]
        period = self.companies[0].series.period
        *earlier_windows, last_window = windows
        if all(window.trailing_length for window in windows):  # the end date need be given only once
            spans = [window.title(notation) for window in earlier_windows]
        else:
            spans = [window.phrase(self.end_date, notation, period) for window in earlier_windows]
        spans.append(last_window.phrase(self.end_date, notation, period))
        all_spans = sentence_list(spans, notation)
        return notation.say("{1} returns over {2}", notation.say(frequency), all_spans)

    def _remarks(self, result: Table, notation: Notation) -> list[str]:
        """Sentences on the alternative index, the days traded and any empty cells, where they apply."""
        say = notation.say
        sentences = []
        if self.alternative_market:
            indices = describe_indices(self.alternative_market.pick_series(self.company_names), notation)
            sentences.append(
                say(Spoken("As an alternative, we repeat each regression with another choice of {1}."), indices)
            )
        if "days_traded" in result.columns:
            has_volume = [company.volume is not None for company in self.companies]
            if all(has_volume):
                rule = "A share counts as traded on a day with any volume."
            elif any(has_volume):
                rule = "A share counts as traded on a day with volume or, if that is unknown, a price move."
            else:
                rule = "A share counts as traded on a day when its price moved."
            sentences.append(say(rule))
        if not all(result.columns[f"beta{suffix}"].present.all() for suffix in self.variants):
            sentences.append(say("There is no estimate where a comparator's data does not cover the whole window."))
        return sentences

    def table(self, result: Table, notation: Notation) -> Grid:
        """Print the main measures of every variant side by side, and then any columns that the scenario added."""
        measures = self._main_measures()
        shown: dict[str, str] = {}
        spans = {}
        for suffix, variant in self.variants.items():
            variant_columns = _columns_of_variant(result, measures, suffix)
            shown.update(variant_columns)
            spans[self._title(variant, notation)] = list(variant_columns)

        summary = None
        if len(result) > 2:
            summarised = [name for name, measure in shown.items() if measure in _SUMMARISED_MEASURES]
            summary = {"mean": summarised, "median": summarised}
        own_columns = {measure + suffix for measure in _MEASURES for suffix in ("", *self.variants)}
        return result_grid(
            result,
            notation,
            first=list(shown),
            without=own_columns.difference(shown),
            headings=_short_headings(result, shown),
            spans=spans if len(self.variants) > 1 else None,
            summary=summary,
        )

    def _main_measures(self) -> list[str]:
        """The measures for the default table, which has room for fewer if there are several variants."""
        is_adjusted = set(self.adjustment) != {"none"}
        if len(self.variants) > 1:
            if self.has_gearing:
                return ["beta", "asset_beta"]
            if is_adjusted:
                return ["raw_beta", "standard_error", "beta"]
            return ["raw_beta", "standard_error"]

        if is_adjusted:
            measures = ["raw_beta", "standard_error", "beta", "gearing"]
        else:
            measures = ["beta", "standard_error", "gearing"]
        if self.tax_rate:
            measures.append("tax_rate")
        return [*measures, "asset_beta", "observations"]

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        """Draw several variants as bars, and one as a range for each company, which shows how little is known."""
        measure = "asset_beta" if self.has_gearing else "beta"
        axis_label = notation.say(_MEASURES[measure].label)
        if len(self.variants) == 1 and len(result) <= MOST_ROWS:
            return _confidence_figure(result, notation)
        columns = [
            replace(result.column(measure + suffix), label=self._title(variant, notation))
            for suffix, variant in self.variants.items()
        ]
        return bar_figure(result, columns, axis_label)

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        """One more table, of the first variant's standard errors and fit."""
        suffix, variant = next(iter(self.variants.items()))
        title = self._title(variant, notation)
        shown = _columns_of_variant(result, _DIAGNOSTIC_MEASURES, suffix)
        error_columns = [measure + suffix for measure in _ERROR_MEASURES]
        grid = result_grid(
            result,
            notation,
            first=list(shown),
            without=set(result.columns).difference(shown, ["full_name"]),
            headings=_short_headings(result, shown),
            spans={notation.say("Standard error"): error_columns},
        )
        caption = notation.say("{1}: standard errors and fit ({2})", result.label, title)
        return {"errors": replace(grid, caption=caption, notes=())}


def _columns_of_variant(result: Table, measures: Sequence[str], suffix: str) -> dict[str, str]:
    """Those of the measures that the result has for one variant, each under the name of its column."""
    return {measure + suffix: measure for measure in measures if measure + suffix in result.columns}


def _short_headings(result: Table, measure_by_column: Mapping[str, str]) -> dict[str, str]:
    """Headings without the variant, which a spanning heading or the caption gives. One that the scenario set stays."""
    headings = {}
    for name, measure in measure_by_column.items():
        label = _MEASURES[measure].label
        if result.columns[name].label.startswith(f"{label} ("):
            headings[name] = label
    return headings


def _confidence_figure(result: Table, notation: Notation) -> Figure:
    """Draw each company's raw beta within its 95% confidence interval."""
    say = notation.say
    beta = result.column("raw_beta").data
    margin = _ERRORS_FOR_95_PERCENT * result.column("standard_error").data
    columns = {
        "name": key_by_full_name(result).keys,
        "Lower": Quantity(beta - margin, NUMBER, say("Lower"), decimals=2),
        "Upper": Quantity(beta + margin, NUMBER, say("Upper"), decimals=2),
        "Raw beta": Quantity(beta, NUMBER, say("Raw beta"), decimals=2),
    }
    chart = RangeChart.of(Table(columns), low="Lower", high="Upper", point="Raw beta", axis_label=say("Equity beta"))
    return Figure(chart, caption=say("Raw betas and their 95% confidence intervals"))
