"""The ``implied-premium`` estimator: the equity risk premium implied by P/E ratios."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run, TableOption
from reportgen.engine.formula.alignment import align_to_keys
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.extras import extra_value
from reportgen.evidence.common.figures import bar_figure, line_figure
from reportgen.evidence.common.grids import path_grid, result_grid
from reportgen.evidence.common.phrases import format_as_stated, notation_of, sentence_list
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.first_person import Spoken
from reportgen.notation import Notation
from reportgen.scenario.keys import OneOrMany, Text


class ImpliedPremium(Evidence):
    """The earnings yield, plus growth, less the risk-free rate, for each market or date in a table.

    The table's rows, with `earnings_yield`, `market_return` and `premium`. With several growth rates these are the
    first one's, and each has its own: `premium_1`, `premium_2` and so on.
    """

    default_label = "Premia implied by P/E ratios"

    markets: TableOption = Field(description="One row a market, or a date.")
    pe_ratio: Text = Field("pe_ratio", description="The column of P/E ratios, or a formula such as `price / earnings`.")
    growth: OneOrMany[Text] = Field(
        min_length=1, description="Long-run real growth in earnings: a rate, a column, or several."
    )
    risk_free_rate: Text = Field(description="The real risk-free rate: a rate or a column.")

    @property
    def premium_names(self) -> list[str]:
        """The name of the column of premia for each growth rate."""
        if len(self.growth) == 1:
            return ["premium"]
        return self._numbered("premium")

    def _numbered(self, stem: str) -> list[str]:
        """A name for each growth rate: ``stem_1``, ``stem_2`` and so on."""
        return [f"{stem}_{number}" for number in range(1, len(self.growth) + 1)]

    def estimate(self, run: Run) -> Table:
        ratio_formula = self._as_formula(self.pe_ratio)
        rate_formula = self._as_formula(self.risk_free_rate)
        growth_formulas = [self._as_formula(growth) for growth in self.growth]

        premia = [
            self._column(f"pe_premium({ratio_formula}, {growth}, {rate_formula})", run) for growth in growth_formulas
        ]
        growth_rates = [run.quantity(growth, self.markets) for growth in growth_formulas]
        earnings_yield = self._column(f"earnings_yield({ratio_formula})", run)
        risk_free_rate = self._column(rate_formula, run)
        market_return = premia[0].data + risk_free_rate.data

        columns = {
            self.markets.key_name: self.markets.keys,
            **self.markets.columns,
            "earnings_yield": replace(earnings_yield, label="Earnings yield"),
            "market_return": Quantity(market_return, earnings_yield.unit, "Real market return"),
            "premium": replace(premia[0], label="Implied premium"),
        }
        if "pe_ratio" in columns and not columns["pe_ratio"].label:
            columns["pe_ratio"] = replace(columns["pe_ratio"], label="P/E ratio")
        notation = notation_of(run)
        for name, premium, growth in zip(self.premium_names, premia, growth_rates, strict=True):
            label = notation.say("Premium at {1} growth", _describe_growth(growth, notation))
            columns.setdefault(name, replace(premium, label=label))

        # Inputs that are the same in every row are kept, so that the method paragraph can state them.
        inputs = dict(zip(self._numbered("growth"), growth_rates, strict=True))
        inputs["risk_free"] = run.quantity(rate_formula, self.markets)
        extras = {name: value for name, value in inputs.items() if not value.is_column}
        return Table(columns, value_column="premium", extras=extras, label="Premia implied by P/E ratios")

    def _as_formula(self, text: str) -> str:
        """Write an option so that it can stand inside a formula, where a header such as ``P/E`` is no valid name."""
        column_name = self.markets.find(text)
        if column_name and not text.isidentifier():
            return f'{self.markets.name}["{column_name}"]'
        return text.removeprefix("=")

    def _column(self, formula: str, run: Run) -> Quantity:
        """A formula's value in each row of the table."""
        quantity = align_to_keys(run.quantity(formula, self.markets), self.markets.keys)
        return Quantity(np.broadcast_to(quantity.data, len(self.markets)), quantity.unit)

    def describe(self, result: Table, notation: Notation) -> str:
        say = notation.say
        sentences = [
            say(
                "The earnings yield, E/P, is the inverse of the P/E ratio. Adding g, the long-run real growth of "
                "earnings, gives the real return that investors expect; taking off the real risk-free rate leaves "
                "the premium. This treats all earnings as paid out, so it overstates the premium if growth needs "
                "reinvestment."
            )
        ]
        growth_names = self._numbered("growth")
        if all(name in result.extras for name in growth_names):
            rates = [format_as_stated(float(extra_value(result, name).data), notation) for name in growth_names]
            sentences.append(say(Spoken("We take growth of {1}."), sentence_list(rates, notation)))
        if "risk_free" in result.extras:
            risk_free_rate = notation.show(extra_value(result, "risk_free"))
            sentences.append(say("The risk-free rate is {1}.", risk_free_rate))
        return " ".join(sentences)

    def equations(self) -> list[str]:
        return [r"\mathrm{ERP} = \frac{E}{P} + g - r_f"]

    def table(self, result: Table, notation: Notation) -> Grid:
        if result.keys.unit.kind == "date":
            return path_grid(result, ["earnings_yield", *self.premium_names], notation)
        if len(self.growth) > 1:
            return result_grid(result, notation, without=["market_return", "premium"])
        return result_grid(result, notation)

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        premia = [result.column(name) for name in self.premium_names]
        axis_label = notation.say("Implied premium")
        if result.keys.unit.kind == "date":
            return line_figure(premia, y_label=axis_label, caption=result.label)
        return bar_figure(result, premia, axis_label)


def _describe_growth(growth: Quantity, notation: Notation) -> str:
    """A growth rate as it was stated, or the label of its column."""
    if growth.is_column:
        return growth.label
    return format_as_stated(float(growth.data), notation)
