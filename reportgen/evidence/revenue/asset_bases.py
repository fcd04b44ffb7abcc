"""The formulas of the regulatory and the tax asset base. The same ones serve a whole company and one class of asset."""

from __future__ import annotations

from collections.abc import Iterator

from reportgen.evidence.revenue.choices import ModelChoices
from reportgen.evidence.revenue.line_items import LineItem


def asset_base(model: ModelChoices) -> Iterator[LineItem]:
    """Roll the asset base forward: each year opens where the last one closed."""
    yield LineItem("opening_rab", "Opening asset base", "previous(closing_rab, given.opening_rab)")
    if model.indexed:
        yield LineItem("indexation", "Indexation", "opening_rab * given.inflation")
    yield LineItem("capex", "Capital expenditure", model.from_plan("capex"))
    if "disposals" in model.given:
        yield LineItem("disposals", "Disposals", model.from_plan("disposals"))
    if "contributions" in model.given:
        yield LineItem("contributions", "Customer contributions", model.from_plan("contributions"))
    if model.mid_year_capex:
        real_rate = "real(given.rate, given.inflation)" if model.nominal_rate else "given.rate"
        half_year_return = f"{model.net_capex} * (sqrt(1 + {real_rate}) - 1)"
        yield LineItem("capex_return", "Half-year return on capital expenditure", half_year_return)

    if model.net_depreciation:
        yield LineItem("net_depreciation", "Depreciation less indexation", model.from_plan("depreciation"))
    yield LineItem("depreciation", "Depreciation", _depreciation(model))

    if model.indexed:
        closing_rab = f"opening_rab + indexation + {model.additions} - depreciation"
    else:
        closing_rab = f"opening_rab + {model.additions} - depreciation"
    yield LineItem("closing_rab", "Closing asset base", closing_rab)


def _depreciation(model: ModelChoices) -> str:
    """The plan's own figures or, given an asset life, a straight line on the opening base and on new assets.

    An asset is first depreciated in the year after it is bought. Over a life of 2.5 years, 50 spent in year 1 gives
    20, 20 and 10 from year 2.
    """
    if model.net_depreciation:
        return "net_depreciation + indexation"
    if "asset_life" not in model.given:
        return model.from_plan("depreciation")

    remaining_life = "remaining_life" if "remaining_life" in model.given else "asset_life"
    opening_assets = f"straight_line(given.opening_rab, given.{remaining_life}, period)"
    if model.indexed:
        # Each asset is written off in opening prices, and the charge is then raised to this year's prices.
        charge = f"({opening_assets} + written_off({model.additions} / price_index, given.asset_life)) * price_index"
    else:
        charge = f"({opening_assets} + written_off({model.additions}, given.asset_life))"
    if "has_asset_life" in model.given:
        return f"{charge} * given.has_asset_life"
    return charge


def tax_base(model: ModelChoices) -> Iterator[LineItem]:
    """Roll the tax asset base forward at historic cost. It includes what customers contribute, which is taxed."""
    additions = "(capex - disposals)" if "disposals" in model.given else "capex"
    remaining_life = "remaining_tax_life" if "remaining_tax_life" in model.given else "tax_life"
    opening_assets = f"straight_line(given.opening_tax_base, given.{remaining_life}, period)"
    charge = f"({opening_assets} + written_off({additions}, given.tax_life))"
    if "has_tax_life" in model.given:
        charge += " * given.has_tax_life"

    yield LineItem("opening_tax_base", "Opening tax base", "previous(closing_tax_base, given.opening_tax_base)")
    yield LineItem("tax_depreciation", "Tax depreciation", charge)
    yield LineItem("closing_tax_base", "Closing tax base", f"opening_tax_base + {additions} - tax_depreciation")
