"""The equity risk premium implied by P/E ratios."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from pydantic import Field

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run, TableOption
from reportgen.engine.formula.alignment import on_rows
from reportgen.evidence.common import columns as _columns
from reportgen.evidence.common import figures as _figures
from reportgen.evidence.common import phrases as _wording
from reportgen.evidence.common.base import Evidence
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.notation import Notation
from reportgen.scenario.keys import Many, Text


class ImpliedPremium(Evidence):
    """The earnings yield, plus growth, less the risk-free rate, for each market or date in a table.

    The table's rows, with `earnings_yield`, `market_return` and `premium`. With several growth rates these are the
    first one's, and each has its own: `premium_1`, `premium_2` and so on.
    """

    markets: TableOption = Field(description="One row a market, or a date.")
    pe_ratio: Text = Field("pe_ratio", description="The column of P/E ratios, or a formula such as `price / earnings`.")
    growth: Many[Text] = Field(
        min_length=1, description="Long-run real growth in earnings: a rate, a column, or several."
    )
    risk_free_rate: Text = Field(description="The real risk-free rate: a rate or a column.")

    @property
    def premia(self) -> list[str]:
        return [f"premium_{number}" for number, _ in enumerate(self.growth, 1)] if len(self.growth) > 1 else ["premium"]

    def estimate(self, run: Run) -> Table:
        ratio = self._formula(self.pe_ratio)
        rate, notation = self._formula(self.risk_free_rate), _wording.notation_of(run)
        premia = [self._column(f"pe_premium({ratio}, {self._formula(growth)}, {rate})", run) for growth in self.growth]
        growths = [run.quantity(self._formula(growth), self.markets) for growth in self.growth]
        earnings, riskless = self._column(f"earnings_yield({ratio})", run), self._column(rate, run)
        market_return = replace(premia[0], data=premia[0].data + riskless.data, unit=earnings.unit)
        columns = {
            self.markets.key_name: self.markets.keys,
            **self.markets.columns,
            "earnings_yield": replace(earnings, label="Earnings yield"),
            "market_return": replace(market_return, label="Real market return"),
            "premium": replace(premia[0], label="Implied premium"),
        }
        if "pe_ratio" in columns and not columns["pe_ratio"].label:
            columns["pe_ratio"] = replace(columns["pe_ratio"], label="P/E ratio")
        for name, premium, growth in zip(self.premia, premia, growths, strict=True):
            stated = growth.label if growth.is_column else _wording.in_full(float(growth.data), notation)
            columns.setdefault(name, replace(premium, label=notation.say("Premium at {1} growth", stated)))
        inputs = {f"growth_{n}": growth for n, growth in enumerate(growths, 1)} | {
            "risk_free": run.quantity(rate, self.markets)
        }
        extras = {name: value for name, value in inputs.items() if not value.is_column}
        return Table(columns, value_column="premium", extras=extras, label="Premia implied by P/E ratios")

    def _formula(self, text: str) -> str:
        """A column's header may be no valid name, as `P/E` is not."""
        found = self.markets.find(text)
        return f'{self.markets.name}["{found}"]' if found and not text.isidentifier() else text.removeprefix("=")

    def _column(self, formula: str, run: Run) -> Quantity:
        column = on_rows(run.quantity(formula, self.markets), self.markets.keys)
        return Quantity(np.broadcast_to(column.data, len(self.markets)), column.unit)

    def describe(self, result: Table, notation: Notation) -> str:
        say, given = notation.say, {name: v for name, v in result.extras.items() if isinstance(v, Quantity)}
        parts = [
            say(
                "The earnings yield, E/P, is the inverse of the P/E ratio. Adding g, the long-run real growth of "
                "earnings, gives the real return that investors expect; taking off the real risk-free rate leaves "
                "the premium. This treats all earnings as paid out, so it overstates the premium if growth needs "
                "reinvestment."
            )
        ]
        rates = [_wording.in_full(float(v.data), notation) for name, v in given.items() if name.startswith("growth")]
        if len(rates) == len(self.growth):
            parts.append(say("We take growth of {1}.", _wording.sentence_list(rates, notation)))
        if "risk_free" in given:
            parts.append(say("The risk-free rate is {1}.", notation.show(given["risk_free"])))
        return " ".join(parts)

    def equations(self) -> list[str]:
        return [r"\mathrm{ERP} = \frac{E}{P} + g - r_f"]

    def table(self, result: Table, notation: Notation) -> Grid:
        hidden = ["market_return", "premium"] if len(self.growth) > 1 else []
        if result.keys.unit.kind == "date":
            return _columns.path_grid(result, ["earnings_yield", *self.premia], notation)
        return _columns.printed(result, notation, without=hidden)

    def figure(self, result: Table, notation: Notation) -> Figure | None:
        premia, axis = [result.column(name) for name in self.premia], notation.say("Implied premium")
        chart = _figures.lines(premia, axis) if result.keys.unit.kind == "date" else _figures.bars(result, premia, axis)
        return Figure(chart, caption=result.label) if chart else None
