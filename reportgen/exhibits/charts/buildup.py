"""How a cost of capital builds up from its components, case by case."""

from __future__ import annotations

from dataclasses import replace

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.charts import options
from reportgen.exhibits.charts.bar import BarChart
from reportgen.exhibits.charts.series import given, keys_of, names_of, series_of, visibly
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
        """From a table with a row for each case and a column for each component, or from single values."""
        items = given(data)
        if total is None and y is None and any(isinstance(item, Table) and item.find("total") for item in items):
            total = "total"
        if all(isinstance(item, Quantity) and not item.is_column for item in items):
            parts = series_of(items)[0]
            case = Quantity.of([total.label or "Total" if isinstance(total, Quantity) else "Total"], TEXT, "Case")
            series = [
                replace(parts.take(slice(at, at + 1)), label=name, keys=case)
                for at, name in enumerate(keys_of(parts).data)
            ]
        else:
            every = [replace(item, value_column=None) if isinstance(item, Table) else item for item in items]
            series = series_of(every, x, y, besides=[total])
        chart = super().of(
            *series,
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
        stated = total if isinstance(total, Quantity) else series_of(items, x, options.words(total, "total"))[0]
        _check_total(chart.totals, stated)
        return replace(chart, total_label=stated.label or "Total", axis_label=chart.axis_label or stated.label)


def _check_total(summed: Quantity, stated: Quantity) -> None:
    options.check_units(summed, stated, "Give the total in the unit of its components.")
    if stated.data.size != summed.data.size:
        raise InputError("the chart's total does not have one value for each case", "Use a column of the same table.")
    places = decimals_shown(summed)
    wrong = visibly(summed.data - stated.data, summed)
    if wrong.any():
        row, notation = int(wrong.argmax()), Notation()
        parts, whole = (notation.number(each.data.ravel()[row], summed.unit, places + 1) for each in (summed, stated))
        raise InputError(
            f"the components of {names_of(keys_of(summed), notation)[row]} add up to {parts}, not to {whole}",
            "Add the missing component, or name the right ones with y=.",
        )
