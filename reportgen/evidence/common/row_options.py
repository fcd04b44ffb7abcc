"""Options that take a value for each row of an estimator's table, and the table that such an estimator returns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainValidator, ValidationInfo, WithJsonSchema

from reportgen.data.series import as_series
from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run
from reportgen.engine.formula.alignment import on_rows
from reportgen.engine.formula.evaluator import UndefinedNameError
from reportgen.engine.formula.functions.function import as_rate, numbers
from reportgen.evidence.common.groups import group_rows
from reportgen.evidence.series.coverage import Coverage
from reportgen.faults import InputError, suggest
from reportgen.finance.calendar import DAYS_IN, period_ends, period_starts
from reportgen.scenario.validation import CarriedError
from reportgen.units import NUMBER, PERCENT, Basis


def column_of(table: Table, formula: str, run: Run, option: str, kind: str) -> Quantity:
    """A formula's value on each row of a table, whose columns shadow the scenario's names."""
    try:
        quantity = table.column(formula) if table.find(formula) else run.quantity(formula, table)
    except UndefinedNameError as error:
        if not formula.isidentifier():
            raise
        remedy = f"Add the column, or set {option}: to another column or a formula."
        if (near := suggest(formula, error.known, remedy)) != remedy:
            remedy = f"{near} {remedy}"
        raise InputError(f"{table.name or 'the table'} has no column {formula}", remedy) from None
    if kind != "label" and not quantity.present.any():  # nothing shows what an empty column would hold
        quantity = replace(
            quantity, data=np.full(quantity.data.shape, np.nan), unit=PERCENT if kind == "rate" else NUMBER
        )
    elif kind == "rate":
        quantity = as_rate(quantity, option)
    elif kind == "number":
        quantity = replace(quantity, data=numbers(quantity))
    quantity = on_rows(_by_period(quantity, table.keys), table.keys)
    if quantity.is_column and len(quantity.data) != len(table):
        raise InputError(f"{formula} does not have a value for each row of {table.name}", "Use that table's columns.")
    data = quantity.data if quantity.is_column else np.full(len(table), quantity.data, quantity.data.dtype)
    return replace(quantity, data=data, keys=None)


def _by_period(series: Quantity, periods: Quantity) -> Quantity:
    """For a table of half-years or the like, a finer series averaged over each period that it covers in full."""
    dates = series.keys
    if dates is None or dates.unit.kind != "date" or DAYS_IN[dates.period] >= DAYS_IN[periods.period]:
        return series
    observed = as_series(series, series.label)
    starts = period_starts(observed.dates, periods.period)
    groups = group_rows(Quantity.of(starts))
    starts = starts[groups.first]
    whole = Coverage.of(observed).covers(starts, period_ends(starts, periods.period))
    return replace(
        series, data=np.where(whole, groups.mean(observed.values), np.nan), keys=replace(periods, data=starts)
    )


def _by_row(kind: str) -> PlainValidator:
    def validate(text: Any, info: ValidationInfo) -> Quantity | None:
        if not isinstance(text, str):
            raise ValueError("should be one column, number or formula")
        table = next((value for value in info.data.values() if isinstance(value, Table)), None)
        if table is None:
            return None  # the fault in the table's own option is the one to report
        try:
            assert info.context is not None
            return column_of(table, text, info.context, info.field_name or "the option", kind)
        except InputError as error:
            raise CarriedError(error) from None

    return PlainValidator(validate)


_FORMULA = WithJsonSchema({"type": ["string", "number"]})
NumberColumn = Annotated[Quantity, _by_row("number"), _FORMULA]
"""A number for each row of the estimator's first table."""
RateColumn = Annotated[Quantity, _by_row("rate"), _FORMULA]
LabelColumn = Annotated[Quantity, _by_row("label"), _FORMULA]


def by_default(formula: object, description: str) -> Any:
    """An option whose default is a formula, such as the name of a column."""
    return Field(formula, validate_default=True, description=description)


def with_results(table: Table, inputs: Iterable[Quantity], results: Mapping[str, Quantity]) -> Table:
    """A table's columns followed by an estimator's. Rows that have nothing to name them by are numbered."""
    columns = {table.key_name: table.keys, **table.columns}
    replaced = {table.find(name) for name in results}
    is_input = table.keys.unit.numeric and any(np.array_equal(table.keys.data, used.data, True) for used in inputs)
    if is_input or table.key_name in replaced:
        columns = {"row": Quantity.of(np.arange(1, len(table) + 1), NUMBER, "Row", 0), **columns}
    return Table({**{name: column for name, column in columns.items() if name not in replaced}, **results})


def one_basis(quantities: Mapping[str, Quantity | None]) -> Basis | None:
    """The basis of named inputs that must not mix real with nominal."""
    found = {quantity.unit.basis: name for name, quantity in quantities.items() if quantity}
    if "real" in found and "nominal" in found:
        cause = f"{found['real']} is real and {found['nominal']} is nominal"
        raise InputError(cause, "Put both on one basis with real(rate, inflation) or nominal(rate, inflation).")
    return "real" if "real" in found else "nominal" if "nominal" in found else None
