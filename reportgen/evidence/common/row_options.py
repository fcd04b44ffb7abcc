"""Options that take a value for each row of an estimator's table, and the table that such an estimator returns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal, assert_never

import numpy as np
from pydantic import Field, PlainValidator, ValidationInfo, WithJsonSchema

from reportgen.data.series import as_series
from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Run
from reportgen.engine.formula.alignment import align_to_keys
from reportgen.engine.formula.errors import UndefinedNameError
from reportgen.engine.formula.functions.function import as_rate, numeric_data
from reportgen.evidence.common.columns import count_column
from reportgen.evidence.common.groups import group_rows
from reportgen.evidence.series.coverage import Coverage
from reportgen.faults import InputError, suggest
from reportgen.finance.calendar import DAYS_IN, period_ends, period_starts
from reportgen.scenario.validation import CarriedError
from reportgen.units import NUMBER, PERCENT, Basis, Unit

_OptionKind = Literal["number", "rate", "label"]


def _value_on_each_row(table: Table, formula: str, run: Run, *, option_name: str, kind: _OptionKind) -> Quantity:
    """Work out an option for each row of a table. One value is repeated, and a column is matched by its keys."""
    quantity = _evaluate_in_table(table, formula, run, option_name)
    quantity = _as_kind(quantity, kind, option_name)
    quantity = _average_by_period(quantity, table.keys)
    quantity = align_to_keys(quantity, table.keys)
    if not quantity.is_column:
        repeated = np.full(len(table), quantity.data, quantity.data.dtype)
        return replace(quantity, data=repeated, keys=None)
    if len(quantity.data) != len(table):
        raise InputError(f"{formula} does not have a value for each row of {table.name}", "Use that table's columns.")
    return replace(quantity, keys=None)


def _evaluate_in_table(table: Table, formula: str, run: Run, option_name: str) -> Quantity:
    """A column of the table, or the value of a formula in which its columns shadow the scenario's names."""
    if table.find(formula):
        return table.column(formula)
    try:
        return run.quantity(formula, table)
    except UndefinedNameError as error:
        if not formula.isidentifier():
            raise
        # A bare name was most likely meant as a column, and may be only the option's default.
        remedy = f"Add the column, or set {option_name}: to another column or a formula."
        suggestion = suggest(formula, error.known, remedy)
        if suggestion != remedy:
            remedy = f"{suggestion} {remedy}"
        raise InputError(f"{table.name or 'the table'} has no column {formula}", remedy) from None


def _as_kind(quantity: Quantity, kind: _OptionKind, option_name: str) -> Quantity:
    """Check that a quantity holds what an option takes. An empty column shows nothing of its kind, so it passes."""
    match kind:
        case "label":
            return quantity
        case "rate":
            if not quantity.present.any():
                return _all_missing(quantity, PERCENT)
            return as_rate(quantity, option_name)
        case "number":
            if not quantity.present.any():
                return _all_missing(quantity, NUMBER)
            return replace(quantity, data=numeric_data(quantity))
        case _:
            assert_never(kind)


def _all_missing(quantity: Quantity, unit: Unit) -> Quantity:
    return replace(quantity, data=np.full(quantity.data.shape, np.nan), unit=unit)


def _average_by_period(quantity: Quantity, periods: Quantity) -> Quantity:
    """For a table of half-years or the like, average a more frequent series over each period.

    A period that the series does not cover in full is left missing. Any other quantity is returned as it is.
    """
    dates = quantity.keys
    if dates is None or dates.unit.kind != "date":
        return quantity
    if DAYS_IN[dates.period] >= DAYS_IN[periods.period]:
        return quantity

    series = as_series(quantity, quantity.label)
    period_of_row = period_starts(series.dates, periods.period)
    groups = group_rows(Quantity.of(period_of_row))
    firsts = period_of_row[groups.first]
    lasts = period_ends(firsts, periods.period)
    covered = Coverage.of(series).covers(firsts, lasts)
    means = np.where(covered, groups.mean(series.values), np.nan)
    return replace(quantity, data=means, keys=replace(periods, data=firsts))


def _row_validator(kind: _OptionKind) -> PlainValidator:
    """A validator that works an option out for each row of the estimator's first table."""

    def validate(formula: Any, info: ValidationInfo) -> Quantity | None:
        if not isinstance(formula, str):
            raise ValueError("should be one column, number or formula")
        tables = [value for value in info.data.values() if isinstance(value, Table)]
        if not tables:
            return None  # the fault in the table's own option is the one to report
        assert info.context is not None
        option_name = info.field_name or "the option"
        try:
            return _value_on_each_row(tables[0], formula, info.context, option_name=option_name, kind=kind)
        except InputError as error:
            raise CarriedError(error) from None

    return PlainValidator(validate)


_FORMULA = WithJsonSchema({"type": ["string", "number"]})
NumberColumn = Annotated[Quantity, _row_validator("number"), _FORMULA]
"""A number for each row of the estimator's first table."""
RateColumn = Annotated[Quantity, _row_validator("rate"), _FORMULA]
"""A rate for each row."""
LabelColumn = Annotated[Quantity, _row_validator("label"), _FORMULA]
"""A value of any kind for each row, such as a name, a date or a condition."""


def formula_field(formula: object, description: str) -> Any:
    """The field of an option whose default is a formula, such as the name of a column."""
    return Field(formula, validate_default=True, description=description)


def append_results(table: Table, inputs: Iterable[Quantity], results: Mapping[str, Quantity]) -> Table:
    """A table's columns, key first, followed by an estimator's results, which replace columns of the same name.

    If the key is one of the estimator's ``inputs``, or is replaced, it does not name the rows, so they are numbered.
    """
    keys = table.keys
    replaced_names = {table.find(name) for name in results}
    key_is_input = keys.unit.numeric and any(
        np.array_equal(keys.data, column.data, equal_nan=True) for column in inputs
    )
    columns = {}
    if key_is_input or table.key_name in replaced_names:
        columns["row"] = count_column(np.arange(1, len(table) + 1), "Row")
    columns[table.key_name] = keys
    columns.update(table.columns)
    kept = {name: column for name, column in columns.items() if name not in replaced_names}
    return Table({**kept, **results})


def common_basis(quantities: Mapping[str, Quantity | None]) -> Basis | None:
    """The basis of some named inputs, or ``None`` if none is real or nominal. A mixture of the two is a fault."""
    name_by_basis = {quantity.unit.basis: name for name, quantity in quantities.items() if quantity}
    if "real" in name_by_basis and "nominal" in name_by_basis:
        cause = f"{name_by_basis['real']} is real and {name_by_basis['nominal']} is nominal"
        raise InputError(cause, "Put both on one basis with real(rate, inflation) or nominal(rate, inflation).")
    if "real" in name_by_basis:
        return "real"
    if "nominal" in name_by_basis:
        return "nominal"
    return None
