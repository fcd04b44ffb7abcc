"""A build-up chart: how a cost of capital builds up from its components, case by case."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts.bar import BarChart
from reportgen.exhibits.charts.checks import check_units, exceeds_rounding
from reportgen.exhibits.charts.keys import key_names, keys_of
from reportgen.exhibits.charts.options import own_label, read_text
from reportgen.exhibits.charts.series import flatten_data, read_series
from reportgen.faults import InputError
from reportgen.notation import Notation, decimals_shown
from reportgen.units import TEXT


class BuildUpChart(BarChart):
    """For each case, its components stacked up to their total."""

    noun = "Build-up chart"

    @classmethod
    def of(  # type: ignore[override]
        cls,
        *data: Table | Quantity,
        x: object = None,
        y: object = None,
        labels: object = None,
        total: object = None,
        horizontal: object = None,
        reference: object = None,
        highlight: object = None,
        decimals: object = None,
        axis_label: object = None,
    ) -> BarChart:
        """Make the chart from a table with a row for each case and a column for each component, or from single values.

        A total, whether given as ``total=`` or in a column of that name, is refused unless the components add up to it.
        """
        items = flatten_data(data)
        if total is None and y is None and _has_total_column(items):
            total = "total"

        are_single_values = all(isinstance(item, Quantity) and not item.is_column for item in items)
        if are_single_values:
            components = _components_of_one_case(items, case_label=own_label(total) or "Total")
        else:
            components = read_series([_without_value_column(item) for item in items], x=x, y=y, besides=[total])
        chart = super().of(
            *components,
            labels=labels,
            stacked=True,
            horizontal=horizontal,
            reference=reference,
            highlight=highlight,
            decimals=decimals,
            axis_label=axis_label,
        )
        if total is None:
            return chart

        if isinstance(total, Quantity):
            stated_total = total
        else:
            total_name = read_text(total, "total")
            stated_total = read_series(items, x=x, y=total_name)[0]
        _check_total(chart.totals, stated_total)
        return replace(
            chart,
            total_label=stated_total.label or "Total",
            axis_label=chart.axis_label or stated_total.label,
        )


def _has_total_column(items: Sequence[Table | Quantity]) -> bool:
    return any(isinstance(item, Table) and item.find("total") for item in items)


def _without_value_column(item: Table | Quantity) -> Table | Quantity:
    """Stop a table from standing for one of its columns, since each numeric column is a component."""
    if isinstance(item, Table):
        return replace(item, value_column=None)
    return item


def _components_of_one_case(values: Sequence[Table | Quantity], *, case_label: str) -> list[Quantity]:
    """Make each single value into a series of one row, so that they stack in one bar."""
    column = read_series(values)[0]
    case = Quantity.of([case_label], TEXT, "Case")
    components = []
    for row, label in enumerate(keys_of(column).data):
        component = column.take(slice(row, row + 1))
        components.append(replace(component, label=label, keys=case))
    return components


def _check_total(sums: Quantity, stated: Quantity) -> None:
    """Refuse a stated total that differs from the sum of the components by more than rounding."""
    check_units(sums, stated, "Give the total in the unit of its components.")
    if stated.data.size != sums.data.size:
        raise InputError("the chart's total does not have one value for each case", "Use a column of the same table.")
    is_wrong = exceeds_rounding(sums.data - stated.data, sums)
    if not is_wrong.any():
        return

    row = int(is_wrong.argmax())
    notation = Notation()
    decimals = decimals_shown(sums) + 1
    case = key_names(keys_of(sums), notation)[row]
    sum_text = notation.number(sums.data.ravel()[row], sums.unit, decimals)
    stated_text = notation.number(stated.data.ravel()[row], sums.unit, decimals)
    raise InputError(
        f"the components of {case} add up to {sum_text}, not to {stated_text}",
        "Add the missing component, or name the right ones with y=.",
    )
