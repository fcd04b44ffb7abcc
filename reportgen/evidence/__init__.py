"""Estimators, in a folder for each subject. Each has its options, its call into ``finance``, and its exhibits."""

from __future__ import annotations

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reportgen.evidence.common.base import Evidence

ESTIMATORS = {
    "average": "market.average:Average",
    "debt-premium": "market.debt_premium:DebtPremium",
    "historical-returns": "market.historical_returns:HistoricalReturns",
    "implied-premium": "market.implied_premium:ImpliedPremium",
    "spread": "market.spread:Spread",
    "trailing-average": "market.trailing_average:TrailingAverage",
    "volatility": "market.volatility:Volatility",
    "yearly-average": "market.yearly_average:YearlyAverage",
    "yearly-inflation": "market.yearly_inflation:YearlyInflation",
    "yearly-trailing-average": "market.yearly_trailing_average:YearlyTrailingAverage",
    "yield-curve": "market.yield_curve:FittedYieldCurve",
    "beta": "betas.beta:Beta",
    "rolling-beta": "betas.rolling_beta:RollingBeta",
    "cross-check": "comparators.cross_check:CrossCheck",
    "precedents": "comparators.precedents:Precedents",
    "screen": "comparators.screen:Screen",
    "summary": "comparators.summary:Summary",
    "dividend-projection": "dividends.dividend_projection:DividendProjection",
    "imputation-grid": "dividends.imputation_grid:ImputationGrid",
    "imputation-proof": "dividends.imputation_proof:ImputationProof",
    "market-premium": "dividends.market_premium:MarketPremium",
    "mean-reversion": "dividends.mean_reversion:MeanReversion",
    "multi-stage": "dividends.multi_stage:MultiStage",
    "one-stage": "dividends.one_stage:OneStage",
    "panel": "dividends.panel:Panel",
    "premium-ratio": "dividends.premium_ratio:PremiumRatio",
    "relevering": "dividends.relevering:Relevering",
    "break-even": "uncertainty.break_even:BreakEven",
    "normal-percentiles": "uncertainty.normal_percentiles:NormalPercentiles",
    "sensitivity": "uncertainty.sensitivity:Sensitivity",
    "sensitivity-grid": "uncertainty.sensitivity_grid:SensitivityGrid",
    "simulation": "uncertainty.simulation:Simulation",
    "tornado": "uncertainty.tornado:Tornado",
    "revenue": "revenue.estimator:Revenue",
}
"""What a scenario writes after ``method:``, and the module and class that answer to it."""


@dataclass(frozen=True)
class Catalogue:
    """The built-in estimators and a plugin's, by method name. Each is imported only when a scenario asks for it."""

    added: Mapping[str, type[Evidence]] = field(default_factory=dict)

    def keys(self) -> list[str]:
        return [*sorted(ESTIMATORS), *self.added]

    def is_built_in(self, method: str) -> bool:
        return method not in self.added

    def __getitem__(self, method: str) -> type[Evidence]:
        if method in self.added:
            return self.added[method]
        estimator: type[Evidence] = pkgutil.resolve_name(f"{__name__}.{ESTIMATORS[method]}")
        return estimator
