"""Warnings of inputs to the revenue model that are allowed, but are more often slips or can be read two ways."""

from __future__ import annotations

from reportgen.data.years import Year, find_year, read_year_in_figures, year_labels
from reportgen.engine.estimator import EvaluatedFormula, Run
from reportgen.engine.formula.errors import describe_rows_or_draws
from reportgen.evidence.revenue.classes import describe_class_years
from reportgen.evidence.revenue.inputs import RevenueInputs
from reportgen.evidence.revenue.price_base import is_same_price_base, price_base_in_heading
from reportgen.faults import listed


def warn_of_slips(options: RevenueInputs, run: Run) -> None:
    _warn_of_negative_amounts(options, run)
    _warn_of_doubtful_prices(options, run)
    _warn_of_price_bases_in_headings(options, run)
    _warn_of_years_left_out(options, run)


def _warn_of_negative_amounts(options: RevenueInputs, run: Run) -> None:
    may_be_negative = list(options.adjustment_headings)
    if options.net_depreciation:
        may_be_negative.append("depreciation")
    for name in options.plan_amounts:
        given = options.given[name]
        negative = given.quantity.data < 0
        if name in may_be_negative or not negative.any():
            continue
        where = describe_rows_or_draws(negative, options.plan.years)
        if options.asset_classes and given.class_count:
            where = f" for {describe_class_years(negative, options.asset_classes, options.plan)}"
        remedy = "Spending, depreciation, disposals and contributions are all written as positive amounts."
        run.warn(f"{name} is negative{where}", remedy)


def _warn_of_doubtful_prices(options: RevenueInputs, run: Run) -> None:
    """Warn where a table's basis inflates a column that is seldom real, or inflates only one of two plans."""
    inflated = options.inflated_columns
    if options.real_columns is not None or not inflated:
        return
    if "tax_depreciation" in inflated:
        others = ", ".join(name for name in inflated if name != "tax_depreciation")
        run.warn(
            "the plan is real, so its tax_depreciation is raised by inflation, though tax is on historic cost",
            f"If it is in the prices of each year already, as is usual, write real_columns: [{others}].\n"
            f"If it is real, write real_columns: [{', '.join(inflated)}].",
        )
    unstated = [name for name, basis in options.column_bases.items() if basis is None]
    if unstated:
        table = options.amount_columns[unstated[0]][0].table.name
        cause = f"inflation is added to {listed(inflated)} and not to {listed(unstated)}, since {table} states no basis"
        run.warn(cause, f"Give {table} basis: real or basis: nominal.")


def _warn_of_price_bases_in_headings(options: RevenueInputs, run: Run) -> None:
    """Warn of a heading that shows a year's prices, unless the model takes the column to be in those."""
    base = read_year_in_figures(options.price_base)
    first = read_year_in_figures(options.plan.labels[0])
    is_nominal = options.result_basis == "nominal"
    if base is None and first and is_nominal:
        base = Year(first.start - 1, first.is_financial)
    for name, (source, heading) in options.amount_columns.items():
        shown = price_base_in_heading(heading)
        if shown is None or heading in source.derived:
            continue
        base = base or shown  # in constant prices any year will do, if it is the same throughout
        if first and first.is_financial and not shown.is_financial:
            spelt = Year(shown.start - 1, is_financial=True)
        else:
            spelt = shown
        cause = f"the heading {heading} shows {spelt} prices, but the column is taken to be in"
        if is_nominal and name not in options.inflated_columns:
            remedy = f"Give {source.table.name} basis: real, or use real_columns:, and write price_base: {spelt}."
            run.warn(f"{cause} those of each year", remedy)
        elif not is_same_price_base(shown, base) and spelt != base:
            remedy = f"Write price_base: {spelt}. If the columns differ, restate this one under derive:."
            run.warn(f"{cause} those of {base}", remedy)


def _warn_of_years_left_out(options: RevenueInputs, run: Run) -> None:
    """Warn if the model takes values by year, and its plan lacks some of the scenario's years."""
    for _, option in options:
        if isinstance(option, EvaluatedFormula) and option.quantity.is_by_year:
            absent = [year for year in year_labels(option.quantity) if not find_year(year, options.plan.labels)]
            if absent:
                cause = f"{options.plan.table.name} has no row for {listed(absent)}, of the scenario's years"
                run.warn(cause, "Give every year a row, or take the year out of years:.")
            return
