"""The mistakes that a revenue model invites: counting inflation or tax twice, and inputs that cannot be meant."""

from __future__ import annotations

import re
from typing import Literal

from reportgen.engine.bounds import ABOVE, BELOW, MAXIMUM, MINIMUM, Bound, parse_bound
from reportgen.engine.estimator import Run
from reportgen.engine.formula.errors import describe_rows_or_draws
from reportgen.engine.formula.functions.function import as_rate
from reportgen.evidence.revenue.options import RevenueOptions
from reportgen.faults import Faults, InputError, listed
from reportgen.scenario.model import ValueEntry

_RATES = (
    "rate",
    "inflation",
    "tax_rate",
    "gearing",
    "cost_of_debt",
    "x",
    "first_year_change",
    "bill_share",
    "dividend_yield",
    "index_linked_share",
    "gearing_threshold",
    "ffo_to_net_debt_threshold",
)
_NEVER_PERCENTAGES = (
    "asset_life",
    "remaining_life",
    "customers",
    "current_bill",
    "interest_cover_threshold",
    "adjusted_interest_cover_threshold",
)
_NEVER_COLUMNS = (
    "opening_rab",
    "asset_life",
    "remaining_life",
    "current_revenue",
    "x",
    "first_year_change",
    "current_bill",
)
_VALID_RANGES: dict[str, dict[Bound, str]] = {
    "rate": {ABOVE: "-100%"},
    "inflation": {ABOVE: "-100%"},
    "asset_life": {ABOVE: "0"},
    "remaining_life": {ABOVE: "0"},
    "tax_rate": {MINIMUM: "0", BELOW: "100%"},
    "gamma": {MINIMUM: "0", MAXIMUM: "100%"},
    "gearing": {MINIMUM: "0", MAXIMUM: "100%"},
    "current_revenue": {ABOVE: "0"},
    "x": {BELOW: "100%"},
    "first_year_change": {ABOVE: "-100%"},
    "customers": {ABOVE: "0"},
    "bill_share": {MINIMUM: "0", MAXIMUM: "100%"},
    "dividend_yield": {MINIMUM: "0"},
    "index_linked_share": {MINIMUM: "0", MAXIMUM: "100%"},
}
_PREREQUISITES = {
    "gamma": ["tax_rate"],
    "tax_rate": ["gearing", "cost_of_debt"],
    "remaining_life": ["asset_life"],
    "first_year_change": ["current_revenue"],
    "bill_share": ["customers"],
    "current_bill": ["customers"],
    "index_linked_share": ["inflation"],
}
# A vanilla WACC is made of a pre-tax cost of debt and a post-tax cost of equity, so neither of those is a sign.
_USUAL_IN_VANILLA = {"pre": "vanilla|debt|risk free|yield|interest|borrowing|bond", "post": "vanilla|equity|coe|market"}


def check_options(options: RevenueOptions, run: Run) -> None:
    """Raise all the errors in the options together. If there are none, warn of likely slips in the plan."""
    faults = Faults()
    for name in options.given:
        with faults.gathering():
            _check_input(options, name)
    _check_combinations(options, faults)
    with faults.gathering():
        _check_indexation(options)
        _check_constant_prices(options)
        _check_inflation(options, run)
    with faults.gathering():
        _check_tax(options, run)
    faults.stop_on_errors()
    _warn_of_slips_in_plan(options, run)


def _check_input(options: RevenueOptions, name: str) -> None:
    """Refuse an input of the wrong shape or unit, or one that is outside its valid range."""
    text = options.given[name].text
    quantity = options.given[name].quantity
    unit = quantity.unit
    if name in _NEVER_COLUMNS and quantity.is_column:
        raise InputError(f"{name} is a column, where one value is needed", f"Take one cell, as in first({text}).")
    if name in _RATES:
        as_rate(quantity, name)
    if name in _NEVER_PERCENTAGES and unit.kind == "percent" and not unit.inferred:
        raise InputError(f"{name} is a percentage", "Write it as a plain number.")
    if name == "customers" and unit.kind == "amount" and unit.on(None) == options.money_unit:
        raise InputError(f"customers is {unit}", "In its data entry, add units: {customers: number}.")

    for bound, limit in _VALID_RANGES.get(name, {}).items():
        outside = bound.is_broken(quantity.data, parse_bound(name, limit))
        if outside.any():
            where = describe_rows_or_draws(outside, options.plan.years)
            raise InputError(f"{name} is not {bound.words} {limit}{where}", f"Check {text}.")
    if name == "opening_rab":
        negative = quantity.data < 0
        if negative.any():
            raise InputError(
                f"the opening asset base is negative{describe_rows_or_draws(negative, None)}", f"Check {text}."
            )


def _check_combinations(options: RevenueOptions, faults: Faults) -> None:
    """Record an error for each option that lacks another it needs, serves no purpose, or contradicts another."""
    prerequisites = {name: needed for name, needed in _PREREQUISITES.items() if name in options.given}
    if options.indexation:
        prerequisites["indexation"] = ["inflation"]
    if options.tests_financeability:
        prerequisites["financeability"] = ["gearing", "cost_of_debt"]
    for name, needed in prerequisites.items():
        if absent := [other for other in needed if other not in options.given]:
            keys = listed(f"{other}:" for other in absent)
            faults.error(f"{name} needs {listed(absent)}", f"Add {keys} to the entry.")

    describes_debt = options.gearing or options.cost_of_debt
    uses_debt = options.tax_rate or options.tests_financeability
    # Switching the ratios off is deliberate, so their inputs may stay.
    if describes_debt and not uses_debt and options.financeability is not False:
        faults.error("gearing and cost_of_debt serve only tax and the ratios", "Add tax_rate: or financeability: true.")
    if options.x and options.first_year_change:
        remedy = "Give one: the other is whatever keeps the present value of revenue unchanged."
        faults.error("x and first_year_change are both given", remedy)


def _check_indexation(options: RevenueOptions) -> None:
    """Refuse an indexed asset base unless it is clear that customers pay for inflation exactly once."""
    if not options.indexation:
        if options.deduct_indexation:
            raise InputError("there is no indexation to deduct", "Add indexation: true, or remove deduct_indexation.")
        return
    rate = options.rate.text
    basis = options.rate.quantity.unit.basis
    if basis == "nominal" and not options.deduct_indexation:
        raise InputError(
            f"the rate, {rate}, is nominal and the asset base is indexed, so customers would pay for inflation twice",
            "Add deduct_indexation: true to take the indexation off revenue, or give a real rate.",
        )
    if basis == "real" and options.deduct_indexation:
        raise InputError(
            f"the rate, {rate}, is real and the indexation is deducted, so nothing would pay for inflation",
            "Remove deduct_indexation, or give a nominal rate.",
        )
    if basis not in ("real", "nominal") and options.deduct_indexation is None:
        raise InputError(
            f"the asset base is indexed, and nothing says whether the rate, {rate}, is real or nominal",
            "If it is nominal, add deduct_indexation: true, or customers would pay for inflation twice.\n"
            "If it is real, give its entry basis: real, or add deduct_indexation: false.",
        )


def _check_constant_prices(options: RevenueOptions) -> None:
    """Refuse anything nominal in a model whose results are in constant prices."""
    if options.result_basis != "real":
        return
    unpaid = f"the rate, {options.rate.text}, is real and the base is not indexed, so nothing would pay for inflation"
    remedy = "Add indexation: true or give a nominal rate; or keep everything in constant prices."
    if options.plan_basis == "nominal":
        raise InputError(f"the plan is nominal, but {unpaid}", remedy)
    if options.inflation:
        raise InputError(f"inflation is given, but {unpaid}", remedy)
    if options.debt_basis == "nominal":
        raise InputError("cost_of_debt is nominal, in a model at constant prices", "Give real(cost, inflation).")


def _check_inflation(options: RevenueOptions, run: Run) -> None:
    """Refuse a model that needs inflation and has none, and warn of one that has inflation and does not use it."""
    reason = _reason_for_inflation(options)
    # An indexed base with no inflation has a message of its own.
    if reason and not options.inflation and not options.indexation:
        cause = f"the rate, {options.rate.text}, is nominal and {reason}, but no inflation is given"
        raise InputError(cause, "Add inflation: to the entry.")
    uses_inflation = reason or options.indexation or options.index_linked_share
    if options.inflation and not uses_inflation:
        run.warn("inflation has no effect on revenue", "To index the asset base, add indexation: true.")


def _reason_for_inflation(options: RevenueOptions) -> str | None:
    """The first thing that must be raised to the prices of each year, in the words of a message."""
    if options.model.inflates_plan:
        return "the plan is real"
    if options.model.inflates_debt_cost:
        return "cost_of_debt is real"
    if options.smoothed and options.result_basis == "nominal":
        return "revenue follows CPI-X"
    return None


def _check_tax(options: RevenueOptions, run: Run) -> None:
    """Beside a tax allowance, refuse a pre-tax rate and warn of a post-tax one. Only a vanilla rate goes with it."""
    if options.tax_rate is None or options.rate_type == "vanilla":
        return
    if_vanilla = "If the rate is in truth a vanilla one, add rate_type: vanilla."
    if treatment := _find_tax_treatment(options, run, "pre"):
        raise InputError(
            f"the rate {treatment} and there is a tax allowance, so customers would pay for tax twice",
            f"Give a vanilla WACC, or remove tax_rate to drop the allowance.\n{if_vanilla}",
        )
    has_debt = options.gearing is not None and options.gearing.quantity.data.any()
    if not has_debt:
        return
    if treatment := _find_tax_treatment(options, run, "post"):
        cause = f"the rate {treatment} and the tax allowance deducts interest, so the relief on interest counts twice"
        run.warn(cause, f"Give a vanilla WACC. {if_vanilla}")


def _find_tax_treatment(options: RevenueOptions, run: Run, prefix: Literal["pre", "post"]) -> str | None:
    """Say how the rate comes to be pre-tax, or post-tax, as in "is pre-tax (wacc_pre_tax)". If it is not, give None.

    A unit does not record the treatment of tax. So unless ``rate_type`` states it, the only evidence is in the names
    and labels of all that the rate is worked from.
    """
    treatment = f"{prefix}-tax"
    if options.rate_type == treatment:
        return f"is {treatment}"
    if options.rate_type is not None:
        return None

    rate = options.rate
    nearest_first = [run.scenario.entries[name] for name in reversed(run.upstream(rate.text))]
    labels = {entry.name: entry.label for entry in nearest_first if isinstance(entry, ValueEntry)}
    if not labels:
        labels = {rate.text: rate.quantity.label}
    for name, label in labels.items():
        words = re.sub(r"[\W_]+", " ", f"{name} {label}".lower())
        if not re.search(rf"\b{prefix} ?tax", words) or re.search(_USUAL_IN_VANILLA[prefix], words):
            continue
        if name == rate.text:
            return f"is {treatment} ({name})"
        return f"is worked from {name}, which is {treatment},"
    return None


def _warn_of_slips_in_plan(options: RevenueOptions, run: Run) -> None:
    """Warn of a misspelt column, a negative amount, and depreciation that ``asset_life`` overrides."""
    plan = options.plan
    plan.warn_of_misspelt_columns(run)
    for name in options.plan_amounts:
        negative = options.given[name].quantity.data < 0
        if negative.any():
            cause = f"{name} is negative{describe_rows_or_draws(negative, plan.years)}"
            run.warn(cause, "Spending, depreciation and disposals are all written as positive amounts.")
    if options.asset_life and plan.table.find("depreciation"):
        run.warn("asset_life is given, so the plan's depreciation is not used", "Remove one of the two.")
