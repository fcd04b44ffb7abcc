"""The mistakes that a revenue model invites: counting inflation or tax twice, and inputs that cannot be meant."""

from __future__ import annotations

import re
from typing import Literal

import numpy as np

from reportgen.data.table import Quantity
from reportgen.data.years import read_year_in_figures
from reportgen.engine.bounds import ABOVE, BELOW, MAXIMUM, MINIMUM, Bound, parse_bound
from reportgen.engine.estimator import Run
from reportgen.engine.formula.errors import describe_rows_or_draws
from reportgen.engine.formula.functions.function import as_rate
from reportgen.engine.schedule import BY_CLASS
from reportgen.evidence.revenue.classes import REGULATORY_COLUMNS, TAX_COLUMNS
from reportgen.evidence.revenue.inputs import RevenueInputs, refusal_of_adjustment
from reportgen.evidence.revenue.options import RATES
from reportgen.evidence.revenue.slips import warn_of_slips
from reportgen.faults import Faults, InputError, listed
from reportgen.scenario.model import ValueEntry

_NEVER_PERCENTAGES = (
    "asset_life",
    "remaining_life",
    "tax_life",
    "remaining_tax_life",
    "customers",
    "current_bill",
    "interest_cover_threshold",
    "adjusted_interest_cover_threshold",
)
_VALID_RANGES: dict[str, dict[Bound, str]] = {
    "rate": {ABOVE: "-100%"},
    "inflation": {ABOVE: "-100%"},
    "asset_life": {ABOVE: "0"},
    "remaining_life": {ABOVE: "0"},
    "tax_life": {ABOVE: "0"},
    "remaining_tax_life": {ABOVE: "0"},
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
    "opening_tax_base": ["tax_rate", "tax_life"],
    "tax_life": ["opening_tax_base"],
    "remaining_tax_life": ["opening_tax_base"],
    "first_year_change": ["current_revenue"],
    "bill_share": ["customers"],
    "current_bill": ["customers"],
    "index_linked_share": ["inflation"],
}
# A vanilla WACC is made of a pre-tax cost of debt and a post-tax cost of equity, so neither of those is a sign.
_USUAL_IN_VANILLA = {"pre": "vanilla|debt|risk free|yield|interest|borrowing|bond", "post": "vanilla|equity|coe|market"}


def check_options(options: RevenueInputs, run: Run) -> None:
    """Raise all the errors in the options together. If there are none, warn of likely slips in the plan."""
    _check_source_of_assets(options)
    _check_kind_of_years(options, run)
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
    _check_names_of_adjustments(options)
    warn_of_slips(options, run)


def _check_source_of_assets(options: RevenueInputs) -> None:
    """Refuse a model unless its assets are described either by the options or by class, and not both."""
    if options.asset_classes is None:
        if options.class_plan or options.undepreciated:
            name = "class_plan" if options.class_plan else "undepreciated"
            raise InputError(f"{name} needs asset_classes", "Add asset_classes: to the entry.")
        if options.opening_rab is None:
            raise InputError("the entry has no opening_rab", "Add opening_rab: to it, or asset_classes:.")
        return
    if options.class_plan is None:
        remedy = "Add class_plan:, a table with the columns class, year and capex."
        raise InputError("asset_classes needs class_plan", remedy)
    for name in (*REGULATORY_COLUMNS, *TAX_COLUMNS):
        if getattr(options, name) is not None:
            raise InputError(
                f"{name} and asset_classes are both given", f"Remove {name}:, since each class has its own."
            )


def _check_kind_of_years(options: RevenueInputs, run: Run) -> None:
    """Refuse a plan in calendar years where the scenario has financial ones, or the reverse."""
    if not run.scenario.years:
        return
    wanted = read_year_in_figures(run.scenario.years[0])
    planned = read_year_in_figures(options.plan.labels[0])
    if wanted and planned and wanted.kind != planned.kind:
        cause = f"{options.plan.table.name} has {planned.kind} years, and the scenario has {wanted.kind} years"
        raise InputError(cause, f"Write the plan's years like {run.scenario.years[0]}.")


def _check_names_of_adjustments(options: RevenueInputs) -> None:
    names = [item.name for item in options.model.line_items()]
    for name, heading in options.adjustment_headings.items():
        if names.count(name) > 1 or name.endswith(BY_CLASS) or name in ("multiple", "to_opening_prices"):
            raise refusal_of_adjustment(heading)


def _check_input(options: RevenueInputs, name: str) -> None:
    """Refuse an input of the wrong shape or unit, or one that is outside its valid range."""
    text = options.given[name].text
    quantity = options.given[name].quantity
    unit = quantity.unit
    if name in RATES:
        as_rate(quantity, name)
    if name in _NEVER_PERCENTAGES and unit.kind == "percent" and not unit.inferred:
        raise InputError(f"{name} is a percentage", "Write it as a plain number.")
    if name == "customers" and unit.kind == "amount" and unit.on(None) == options.money_unit:
        raise InputError(f"customers is {unit}", "In its data entry, add units: {customers: number}.")

    keys = options.plan.years
    if options.asset_classes and options.given[name].class_count:
        keys = Quantity.of(options.asset_classes.names)
    for bound, limit in _VALID_RANGES.get(name, {}).items():
        outside = bound.is_broken(quantity.data, parse_bound(name, limit))
        if outside.any():
            where = describe_rows_or_draws(outside, keys)
            raise InputError(f"{name} is not {bound.words} {limit}{where}", f"Check {text}.")
    if name in ("opening_rab", "opening_tax_base"):
        total = quantity.data.sum(axis=-1, keepdims=quantity.data.ndim == 2) if quantity.is_column else quantity.data
        if (total < 0).any():
            base = "asset base" if name == "opening_rab" else "tax base"
            where = describe_rows_or_draws(np.asarray(total < 0), None)
            raise InputError(f"the opening {base} is negative{where}", f"Check {text}.")


def _check_combinations(options: RevenueInputs, faults: Faults) -> None:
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
    if options.capex_timing == options.timing == "mid-year":
        cause = "timing and capex_timing are both mid-year, so capex would earn its half-year's return twice"
        faults.error(cause, "Keep timing: to move every cash flow, or capex_timing: to move capex alone.")
    if options.net_depreciation and not options.indexation:
        faults.error("net_depreciation needs indexation", "Add indexation: true, or remove net_depreciation.")
    if options.net_depreciation and "asset_life" in options.given:
        cause = "net_depreciation describes the plan's depreciation, and asset lives take the place of that"
        faults.error(cause, "Remove net_depreciation, or the lives.")
    if options.price_base and "real" not in options.column_bases.values():
        remedy = "List the columns that are in those prices under real_columns:, or give the plan basis: real."
        faults.error("price_base is given, but nothing is said to be in constant prices", remedy)


def _check_indexation(options: RevenueInputs) -> None:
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


def _check_constant_prices(options: RevenueInputs) -> None:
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


def _check_inflation(options: RevenueInputs, run: Run) -> None:
    """Refuse a model that needs inflation and has none, and warn of one that has inflation and does not use it."""
    reason = _reason_for_inflation(options)
    # An indexed base with no inflation has a message of its own.
    if reason and not options.inflation and not options.indexation:
        cause = f"the rate, {options.rate.text}, is nominal and {reason}, but no inflation is given"
        raise InputError(cause, "Add inflation: to the entry.")
    uses_inflation = reason or options.indexation or options.index_linked_share
    if options.inflation and not uses_inflation:
        run.warn("inflation has no effect on revenue", "To index the asset base, add indexation: true.")


def _reason_for_inflation(options: RevenueInputs) -> str | None:
    """The first thing that must be raised to the prices of each year, in the words of a message."""
    if options.inflated_columns:
        return "the plan is real"
    if options.model.mid_year_capex and options.model.nominal_rate:
        return "capex earns half a year's real return"
    if options.model.inflates_debt_cost:
        return "cost_of_debt is real"
    if options.smoothed and options.result_basis == "nominal":
        return "revenue follows CPI-X"
    return None


def _check_tax(options: RevenueInputs, run: Run) -> None:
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


def _find_tax_treatment(options: RevenueInputs, run: Run, prefix: Literal["pre", "post"]) -> str | None:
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
