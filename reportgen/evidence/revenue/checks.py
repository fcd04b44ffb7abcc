"""The mistakes that a revenue model invites: counting inflation or tax twice, and inputs that cannot be meant."""

from __future__ import annotations

import operator
import re

from reportgen.engine.bounds import parse_bound
from reportgen.engine.estimator import Run
from reportgen.engine.formula.evaluator import whereabouts
from reportgen.engine.formula.functions.function import as_rate
from reportgen.evidence.revenue.options import RevenueOptions
from reportgen.faults import Faults, InputError, listed
from reportgen.scenario.model import ValueEntry

_RATES = (
    *("rate", "inflation", "tax_rate", "gearing", "cost_of_debt", "x", "first_year_change", "bill_share"),
    *("dividend_yield", "index_linked_share", "gearing_threshold", "ffo_to_net_debt_threshold"),
)
_NOT_RATES = (
    "asset_life",
    "remaining_life",
    "customers",
    "current_bill",
    "interest_cover_threshold",
    "adjusted_interest_cover_threshold",
)
_SINGLE = ("opening_rab", "asset_life", "remaining_life", "current_revenue", "x", "first_year_change", "current_bill")
_LIMITS = (
    (
        operator.lt,
        "at least",
        "0",
        ("tax_rate", "gamma", "gearing", "bill_share", "dividend_yield", "index_linked_share"),
    ),
    (operator.le, "above", "0", ("asset_life", "remaining_life", "customers", "current_revenue")),
    (operator.le, "above", "-100%", ("rate", "inflation", "first_year_change")),
    (operator.ge, "below", "100%", ("tax_rate", "x")),
    (operator.gt, "at most", "100%", ("gamma", "gearing", "bill_share", "index_linked_share")),
)
_NEEDS = {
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


def check(terms: RevenueOptions, run: Run) -> None:
    faults = Faults()
    for name in terms.given:
        with faults.gathering():
            _check_input(terms, name)
    _check_options(terms, faults)
    with faults.gathering():
        _check_indexation(terms)
        _check_prices(terms, run)
    with faults.gathering():
        _check_tax(terms, run)
    faults.stop_on_errors()
    terms.plan.warn_of_slips(run, {name: terms.given[name] for name in terms.planned})
    if terms.asset_life and terms.plan.table.find("depreciation"):
        run.warn("asset_life is given, so the plan's depreciation is not used", "Remove one of the two.")


def _check_input(terms: RevenueOptions, name: str) -> None:
    text, quantity = terms.given[name].text, terms.given[name].quantity
    if name in _SINGLE and quantity.is_column:
        raise InputError(f"{name} is a column, where one value is needed", f"Take one cell, as in first({text}).")
    if name in _RATES:
        as_rate(quantity, name)
    if name in _NOT_RATES and quantity.unit.kind == "percent" and not quantity.unit.inferred:
        raise InputError(f"{name} is a percentage", "Write it as a plain number.")
    if name == "customers" and quantity.unit.kind == "amount" and quantity.unit.on(None) == terms.money:
        raise InputError(f"customers is {quantity.unit}", "In its data entry, add units: {customers: number}.")
    for breaks, words, limit, names in _LIMITS:
        if name in names and (wrong := breaks(quantity.data, parse_bound(name, limit))).any():
            raise InputError(f"{name} is not {words} {limit}{whereabouts(wrong, terms.plan.years)}", f"Check {text}.")
    if name == "opening_rab" and (wrong := quantity.data < 0).any():
        raise InputError(f"the opening asset base is negative{whereabouts(wrong, None)}", f"Check {text}.")


def _check_options(terms: RevenueOptions, faults: Faults) -> None:
    needs = {name: needed for name, needed in _NEEDS.items() if name in terms.given}
    needs |= {"indexation": ["inflation"]} if terms.indexation else {}
    needs |= {"financeability": ["gearing", "cost_of_debt"]} if terms.financed else {}
    for name, needed in needs.items():
        if absent := [other for other in needed if other not in terms.given]:
            faults.error(
                f"{name} needs {listed(absent)}", f"Add {listed(f'{other}:' for other in absent)} to the entry."
            )
    if (terms.gearing or terms.cost_of_debt) and not (
        terms.tax_rate or terms.financed or terms.financeability is False
    ):
        faults.error("gearing and cost_of_debt serve only tax and the ratios", "Add tax_rate: or financeability: true.")
    if terms.x and terms.first_year_change:
        remedy = "Give one: the other is whatever keeps the present value of revenue unchanged."
        faults.error("x and first_year_change are both given", remedy)


def _check_indexation(terms: RevenueOptions) -> None:
    rate, basis = terms.rate.text, terms.rate.quantity.unit.basis
    if terms.deduct_indexation and not terms.indexation:
        raise InputError("there is no indexation to deduct", "Add indexation: true, or remove deduct_indexation.")
    if not terms.indexation:
        return
    if basis == "nominal" and not terms.deduct_indexation:
        raise InputError(
            f"the rate, {rate}, is nominal and the asset base is indexed, so customers would pay for inflation twice",
            "Add deduct_indexation: true to take the indexation off revenue, or give a real rate.",
        )
    if basis == "real" and terms.deduct_indexation:
        cause = f"the rate, {rate}, is real and the indexation is deducted, so nothing would pay for inflation"
        raise InputError(cause, "Remove deduct_indexation, or give a nominal rate.")
    if basis not in ("real", "nominal") and terms.deduct_indexation is None:
        raise InputError(
            f"the asset base is indexed, and nothing says whether the rate, {rate}, is real or nominal",
            "If it is nominal, add deduct_indexation: true, or customers would pay for inflation twice.\n"
            "If it is real, give its entry basis: real, or add deduct_indexation: false.",
        )


def _check_prices(terms: RevenueOptions, run: Run) -> None:
    model, rate = terms.model, terms.rate.text
    if terms.prices == "real":
        nominal = {
            "the plan is nominal": terms.plan.basis(terms.planned) == "nominal",
            "inflation is given": terms.inflation,
        }
        for cause in (cause for cause, holds in nominal.items() if holds):
            raise InputError(
                f"{cause}, but the rate, {rate}, is real and the base is not indexed, so nothing would pay for "
                "inflation",
                "Add indexation: true or give a nominal rate; or keep everything in constant prices.",
            )
        if terms.debt_basis == "nominal":
            raise InputError("cost_of_debt is nominal, in a model at constant prices", "Give real(cost, inflation).")
    uses = {
        "the plan is real": model.inflates_plan,
        "cost_of_debt is real": model.inflates_debt_cost,
        "revenue follows CPI-X": model.smoothed and terms.prices == "nominal",
    }
    for cause in (cause for cause, holds in uses.items() if holds and not terms.inflation and not terms.indexation):
        raise InputError(
            f"the rate, {rate}, is nominal and {cause}, but no inflation is given", "Add inflation: to the entry."
        )
    if terms.inflation and not (terms.indexation or terms.index_linked_share or any(uses.values())):
        run.warn("inflation has no effect on revenue", "To index the asset base, add indexation: true.")


def _check_tax(terms: RevenueOptions, run: Run) -> None:
    if terms.tax_rate is None or terms.rate_type == "vanilla":
        return
    remedy = "If the rate is in truth a vanilla one, add rate_type: vanilla."
    if how := _treats_tax(terms, run, "pre"):
        raise InputError(
            f"the rate {how} and there is a tax allowance, so customers would pay for tax twice",
            f"Give a vanilla WACC, or remove tax_rate to drop the allowance.\n{remedy}",
        )
    geared = terms.gearing is not None and terms.gearing.quantity.data.any()
    if geared and (how := _treats_tax(terms, run, "post")):
        cause = f"the rate {how} and the tax allowance deducts interest, so the relief on interest counts twice"
        run.warn(cause, f"Give a vanilla WACC. {remedy}")


def _treats_tax(terms: RevenueOptions, run: Run, when: str) -> str:
    """How the rate comes to be pre-tax or post-tax, going by the names and labels of all that it is worked from."""
    if terms.rate_type:
        return f"is {when}-tax" if terms.rate_type == f"{when}-tax" else ""
    feeding = [run.scenario.entries[name] for name in reversed(run.upstream(terms.rate.text))]
    sources = {entry.name: entry.label for entry in feeding if isinstance(entry, ValueEntry)}
    sources = sources or {terms.rate.text: terms.rate.quantity.label}
    for name, label in sources.items():
        words = re.sub(r"[\W_]+", " ", f"{name} {label}".lower())
        if re.search(rf"\b{when} ?tax", words) and not re.search(_USUAL_IN_VANILLA[when], words):
            return (
                f"is {when}-tax ({name})" if name == terms.rate.text else f"is worked from {name}, which is {when}-tax,"
            )
    return ""
