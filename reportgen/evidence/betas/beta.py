"""Equity and asset betas at one date."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, get_args

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run, option
from reportgen.evidence.betas import text as _beta_words
from reportgen.evidence.betas.model import FREQUENCY, BetaModel
from reportgen.evidence.common import columns as _columns
from reportgen.evidence.common import figures as _figures
from reportgen.evidence.common import phrases as _wording
from reportgen.evidence.series.returns import Frequency
from reportgen.evidence.series.series_options import ForEachOption
from reportgen.evidence.series.windows import TEXT_SCHEMA, Window, on_day, parse_window, require_distinct
from reportgen.exhibits.charts import RangeChart
from reportgen.exhibits.charts.bar import MOST_ROWS
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.finance.regression import Errors
from reportgen.notation import Notation
from reportgen.scenario.keys import Many
from reportgen.units import NUMBER, PERCENT

_MEASURES = {
    "raw_beta": ("Raw beta", NUMBER, 2),
    "standard_error": ("Standard error", NUMBER, 3),
    "dimson_beta": ("Dimson beta", NUMBER, 2),
    "dimson_error": ("Dimson error", NUMBER, 3),
    "beta": ("Equity beta", NUMBER, 2),
    "gearing": ("Gearing", PERCENT, 1),
    "tax_rate": ("Tax rate", PERCENT, 1),
    "asset_beta": ("Asset beta", NUMBER, 2),
    "observations": ("Observations", NUMBER, 0),
    "r_squared": ("R²", NUMBER, 2),
    "ols_error": ("OLS", NUMBER, 3),
    "white_error": ("White", NUMBER, 3),
    "newey_west_error": ("Newey-West", NUMBER, 3),
    "days_traded": ("Days traded", PERCENT, 1),
}
_DIAGNOSTICS = ("raw_beta", "ols_error", "white_error", "newey_west_error", "r_squared", "days_traded")


@dataclass(frozen=True)
class Variant:
    """One way of estimating every company's beta."""

    window: Window
    frequency: str = ""
    alternative: bool = False


def _variant(text: str) -> Variant:
    frequency = re.search(r"\b(daily|weekly|monthly)\b", text.casefold())
    window = text.casefold().replace(frequency[1], "").strip(" ,") if frequency else text
    return Variant(parse_window(window), frequency[1] if frequency else "")


VariantOption = Annotated[Variant, option(lambda text, _run, _name: _variant(text)), TEXT_SCHEMA]


class Beta(BetaModel):
    """Each company's beta against a market index, adjusted and de-levered.

    One row a company, by `name`, with `raw_beta`, `standard_error`, `beta`, `observations`, `r_squared`, all three
    errors (`ols_error`, `white_error`, `newey_west_error`), `days_traded` and, given gearing, `asset_beta`. With
    several windows, frequencies or indices these are the first one's, and each has its own, such as `beta_2y_daily`.
    """

    window: Many[VariantOption] = Field(
        [_variant("5y")], min_length=1, description="One window or several; each may name its frequency: `2y daily`."
    )
    frequency: Many[Frequency] = Field([], description=f"{FREQUENCY} A list gives each window at each frequency.")
    alternative_market: ForEachOption | None = Field(
        None, description="A second index, given as `market` is; its columns end in `_alternative`."
    )

    @cached_property
    def variants(self) -> dict[str, Variant]:
        """Each under the ending of its columns' names, which tells only what differs among them."""
        usual: list[str] = [*self.frequency] or [self.finest_frequency]
        variants = [
            Variant(given.window, frequency, alternative)
            for given in self.window
            for frequency in ([given.frequency] if given.frequency else usual)
            for alternative in ([False, True] if self.alternative_market else [False])
        ]
        require_distinct((f"{v.window.text} {v.frequency}" for v in variants if not v.alternative), "window")
        several = len(variants) > (2 if self.alternative_market else 1)
        mixed = len({variant.frequency for variant in variants}) > 1
        return {
            f"_{v.window.slug}" * several + f"_{v.frequency}" * mixed + "_alternative" * v.alternative: v
            for v in variants
        }

    def estimate(self, run: Run) -> Table:
        self.check_options([variant.frequency for variant in self.variants.values()], run)
        columns = _columns.names([member.series for member in self.companies], "Comparator")
        for position, (ending, variant) in enumerate(self.variants.items()):
            measures, title = self._measures(variant, run), self._title(variant, _wording.notation_of(run))
            columns |= {} if position else measures
            for name, column in measures.items() if ending else ():
                columns[name + ending] = replace(column, label=f"{column.label} ({title})")
        return Table(columns, value_column="beta", label="Beta estimates")

    def _measures(self, variant: Variant, run: Run) -> dict[str, Quantity]:
        other = self.alternative_market if variant.alternative else None
        samples = self.samples(variant.frequency, other.series(self.named) if other else self.indices)
        placed = self.place(samples, variant.window, on_day(self.last), run, late=False)
        found = {name: values[:, 0] for name, values in self.estimates(placed, get_args(Errors)).items()}
        traded = [one.sample.days_traded(variant.window, self.last) if one.covered[0] else np.nan for one in placed]
        found |= {} if np.isnan(traded).all() else {"days_traded": np.array(traded)}
        return {
            name: Quantity(found[name], unit, label, decimals)
            for name, (label, unit, decimals) in _MEASURES.items()
            if name in found
        }

    def _title(self, variant: Variant, notation: Notation) -> str:
        title = f"{variant.window.title(notation)}, {notation.say(variant.frequency)}"
        if not self.alternative_market:
            return title
        indices = self.alternative_market.series(self.named) if variant.alternative else self.indices
        labels = {index.label for index in indices}
        fallback = notation.say("alternative index" if variant.alternative else "own index")
        return f"{title}, {labels.pop() if len(labels) == 1 else fallback}"

    def describe(self, result: Table, notation: Notation) -> str:
        frequencies = list(dict.fromkeys(variant.frequency for variant in self.variants.values()))
        samples = _wording.sentence_list(
            (self._sample_words(frequency, notation) for frequency in frequencies), notation
        )
        first = _beta_words.regression(self, samples, frequencies, notation)
        second = [*_beta_words.adjustments(self, notation), *self._remarks(result, notation)]
        return f"{' '.join(first)}\n\n{' '.join(second)}"

    def _sample_words(self, frequency: str, notation: Notation) -> str:
        """Such as "daily returns over 2 years and 5 years to 30 June 2023"."""
        *others, last = (v.window for v in self.variants.values() if v.frequency == frequency and not v.alternative)
        period = self.companies[0].series.period
        trailing = all(window.length and not window.first for window in (*others, last))
        spans = [
            window.title(notation) if trailing else window.phrase(self.last, notation, period) for window in others
        ]
        listed = _wording.sentence_list([*spans, last.phrase(self.last, notation, period)], notation)
        return notation.say("{1} returns over {2}", notation.say(frequency), listed)

    def _remarks(self, result: Table, notation: Notation) -> Iterator[str]:
        if self.alternative_market:
            other = _beta_words.index_names(self.alternative_market.series(self.named), notation)
            yield notation.say("As an alternative, we repeat each regression with another choice of {1}.", other)
        if "days_traded" in result.columns:
            volumes = {member.volume is not None for member in self.companies}
            if volumes == {True}:
                yield notation.say("A share counts as traded on a day with any volume.")
            elif volumes == {False}:
                yield notation.say("A share counts as traded on a day when its price moved.")
            else:
                yield notation.say(
                    "A share counts as traded on a day with volume or, if that is unknown, a price move."
                )
        if not all(result.columns[f"beta{ending}"].present.all() for ending in self.variants):
            yield notation.say("There is no estimate where a comparator's data does not cover the whole window.")

    def table(self, result: Table, notation: Notation) -> Grid:
        adjusted = set(self.adjustment) != {"none"}
        if len(self.variants) > 1:
            second = ["asset_beta"] if self.levered else ["beta"] if adjusted else []
            first = ["beta"] if self.levered else ["raw_beta", "standard_error"]
            return self._side_by_side(result, first + second, notation, added=True)
        shown = ["raw_beta" if adjusted else "beta", "standard_error", "beta", "gearing"]
        shown += ["tax_rate"] * bool(self.tax_rate) + ["asset_beta", "observations"]
        return self._side_by_side(result, shown, notation, added=True)

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        """Several variants as bars; one as a range for each company, which shows how little is known."""
        measure = "asset_beta" if self.levered else "beta"
        axis = notation.say(_MEASURES[measure][0])
        if len(self.variants) > 1 or len(result) > MOST_ROWS:
            columns = [
                _columns.relabelled(result.column(measure + ending), self._title(variant, notation))
                for ending, variant in self.variants.items()
            ]
            chart = _figures.bars(result, columns, axis)
            return Figure(chart, caption=result.label) if chart else None
        beta, margin = result.column("raw_beta").data, 1.96 * result.column("standard_error").data
        figures = {"Lower": beta - margin, "Upper": beta + margin, "Raw beta": beta}
        ranges = {label: Quantity(values, NUMBER, notation.say(label), 2) for label, values in figures.items()}
        table = Table({"name": _columns.by_label(result).keys, **ranges})
        chart = RangeChart.of(
            table, low="Lower", high="Upper", point="Raw beta", axis_label=notation.say("Equity beta")
        )
        return Figure(chart, caption=notation.say("Raw betas and their 95% confidence intervals"))

    def views(self, result: Table, notation: Notation) -> dict[str, Grid | Figure]:
        ending, variant = next(iter(self.variants.items()))
        grid = self._side_by_side(result, list(_DIAGNOSTICS), notation, only=ending)
        caption = notation.say("{1}: standard errors and fit ({2})", result.label, self._title(variant, notation))
        return {"errors": replace(grid, caption=caption, notes=())}

    def _side_by_side(
        self, result: Table, measures: list[str], notation: Notation, *, added: bool = False, only: str | None = None
    ) -> Grid:
        """Some measures of every variant, or of ``only`` one; with ``added``, the scenario's own columns too."""
        endings = list(self.variants) if only is None else [only]
        shown = {name + end: name for end in endings for name in measures if name + end in result.columns}
        own = {name + ending for name in _MEASURES for ending in ("", *self.variants)}
        hidden = [name for name in result.columns if name not in (*shown, "full_name") and (name in own or not added)]
        spans = {
            self._title(self.variants[end], notation): [name + end for name in measures if name + end in shown]
            for end in endings
        }
        if only is not None:
            spans = {notation.say("Standard error"): [name + only for name in measures if name.endswith("_error")]}
        # A heading that the scenario set stays; one made here drops the variant, which the span gives.
        headings = {
            column: _MEASURES[name][0]
            for column, name in shown.items()
            if result.columns[column].label.startswith(f"{_MEASURES[name][0]} (")
        }
        betas = [column for column, name in shown.items() if name.endswith("beta") or name == "gearing"]
        return _columns.printed(
            result,
            notation,
            first=list(shown),
            without=hidden,
            headings=headings,
            spans=spans if len(endings) > 1 or only is not None else None,
            summary={"mean": betas, "median": betas} if added and len(result) > 2 else None,
        )
