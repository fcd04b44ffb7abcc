"""What the engine knows of estimators, and the types that make an estimator's options part of the graph."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar, Protocol

from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationInfo, WithJsonSchema

from reportgen.data.table import Quantity, Series, Table, label_for
from reportgen.data.years import year_labels
from reportgen.engine.formula.errors import DrawByDrawError
from reportgen.engine.formula.functions.function import as_rate, numeric_data
from reportgen.engine.formula.syntax import Call, Constant, Index, Name, parse
from reportgen.engine.schedule import Schedule
from reportgen.faults import InputError, Place
from reportgen.notation import Notation
from reportgen.scenario.model import Scenario
from reportgen.scenario.validation import CarriedError


class Run(Protocol):
    """What an estimator may ask of the engine while it works. Whatever it reads becomes an input in the trace."""

    @property
    def scenario(self) -> Scenario: ...

    @property
    def case(self) -> str: ...

    def content(self, formula: str, within: Table | None = None) -> Quantity | Table:
        """A formula's result; the columns of ``within`` shadow the scenario's names."""

    def quantity(self, formula: str, within: Table | None = None) -> Quantity:
        """A formula's result as a value or a column; a table stands for its one numeric column."""

    def upstream(self, formula: str) -> list[str]:
        """Every name that a formula depends on, however indirectly, inputs first."""

    def varied(self, formula: str, changes: Mapping[str, Quantity]) -> Quantity:
        """A formula's result with some values replaced, each by one value or by draws of shape ``(n, 1)``.

        A value that has one figure for all cases is replaced in all. One that depends on the case is replaced in this.
        A replacement may be by year, and then its draws have the shape ``(n, years)``.
        """

    def require_trials(self, formula: str) -> None:
        """Refuse a formula that rests on the annexes: a trial would hold them still, where ``--set`` moves them."""

    def cases_left_still(self, formula: str, name: str) -> list[str]:
        """The other cases in which a formula reads a value, and in which ``varied`` does not replace it."""

    def warn(self, cause: str, remedy: str, place: Place | None = None) -> None:
        """Warn at ``place``, or else at the estimator's own entry."""


@dataclass(frozen=True)
class UnreadColumn:
    """A column that an estimator passes over. It is warned of unless something else in the scenario reads it."""

    option: str
    table: Table
    """It is named as the option names it."""
    heading: str
    remedy: str


class Estimator(BaseModel):
    """An estimator, holding its options as they resolved in one case."""

    model_config = ConfigDict(extra="forbid", frozen=True, arbitrary_types_allowed=True, defer_build=True)

    takes_draws: ClassVar[bool] = False
    """Whether its ``QuantityOption`` and ``TableOption`` values may hold draws. If not, it is run once a draw."""

    repeats_its_data: ClassVar[bool] = False
    """Whether its table repeats figures of its data as they stand, and so is credited to their source as well."""

    default_label: ClassVar[str] = ""
    """What heads an estimate that has no label, from its author or from its own table."""

    def estimate(self, run: Run) -> Table:
        """Make the estimator's table."""
        raise NotImplementedError

    def formulas(self) -> Schedule | None:
        """The formulas behind its table, where it has them, so that a workbook can hold live cells and not values."""
        return None

    def default_heading(self, result: Table, notation: Notation) -> str:
        """What heads an estimate that its author has not labelled."""
        if result.label == label_for(result.name):
            return notation.say(self.default_label or result.label)
        return notation.say(result.label)

    def cell_in_words(self, result: Table, column: str, row: str, notation: Notation) -> str:
        """How a sentence names a cell of its table, given the column in words; or nothing, for ``column (row)``."""
        return ""

    def unread_columns(self) -> Sequence[UnreadColumn]:
        """The columns of its tables that a reader would expect it to use, and that it does not."""
        return ()


class Estimators(Protocol):
    """The estimators that a scenario may use, by the name that an entry gives as its ``method``."""

    def __getitem__(self, method: str, /) -> type[Estimator]: ...

    def keys(self) -> Sequence[str]: ...

    def is_built_in(self, method: str) -> bool: ...


@dataclass(frozen=True)
class EvaluatedFormula:
    """An option as the user wrote it, and what it comes to."""

    text: str
    quantity: Quantity


def option_validator(resolve: Callable[[Any, Run, str], object], *, several: bool = False) -> PlainValidator:
    """Make a validator that evaluates an option, by calling ``resolve(text, run, option_name)``.

    The option must be one formula unless it may be ``several``, in which case ``resolve`` may get a list or a mapping.
    """

    def validate(text: Any, info: ValidationInfo) -> object:
        if not (several or isinstance(text, str)):
            raise ValueError("should be one name, number or formula")
        assert info.context is not None
        try:
            return resolve(text, info.context, info.field_name or "the option")
        except InputError as error:  # carried through pydantic, which knows the option's place
            raise CarriedError(error) from None

    return PlainValidator(validate)


def in_every_year(text: str, quantity: Quantity) -> Quantity:
    """Return the one figure of a value whose years agree, and refuse one whose years differ. Others are unchanged."""
    if not quantity.is_by_year:
        return quantity
    if quantity.data.ndim == 2:
        raise DrawByDrawError
    if quantity.differs_by_year:
        raise by_year_error(text, year_labels(quantity)[0])
    return quantity.take(0)


def by_year_error(text: str, year: str) -> InputError:
    """The fault of a formula that differs by year, in a place that takes one figure."""
    owner = text if isinstance(parse(text), Name | Index | Call) else f"({text})"
    subscript = year if year.isdigit() else f'"{year}"'
    remedy = f"Name a year, as in {owner}[{subscript}], or a statistic of the years, as in mean({text})."
    return InputError(f"{text} differs by year, where one figure is needed", remedy)


def _single_value(text: str, run: Run) -> Quantity:
    """Evaluate an option that must come to one value, and not to a column, draws or an empty cell."""
    quantity = in_every_year(text, run.quantity(text))
    if quantity.is_column:
        raise InputError(f"{text} is a column, where one value is needed", "Summarise it, as in mean(column).")
    if quantity.data.ndim:
        raise DrawByDrawError
    if not quantity.present:
        raise InputError(f"{text} is an empty cell", "Fill it, or take another row.")
    return quantity


def resolve_number(text: str, run: Run, _: str) -> float:
    return float(numeric_data(_single_value(text, run)))


def _resolve_rate(text: str, run: Run, _: str) -> float:
    rate = as_rate(_single_value(text, run), "it")
    return float(rate.data)


def _resolve_integer(text: str, run: Run, option_name: str) -> int:
    value = resolve_number(text, run, option_name)
    if not value.is_integer():
        raise InputError(f"{value:g} is not a whole number", "Write a whole number.")
    return int(value)


def _resolve_date(text: str, run: Run, _: str) -> datetime.date:
    quantity = _single_value(text, run)
    value = quantity.item()
    if not isinstance(value, datetime.date):
        raise InputError(f"{text} is not a date", "Write it as year-month-day, such as 2003-04-30.")
    if quantity.period != "day" and isinstance(parse(text), Constant | Name):
        run.warn(f"{text} is a {quantity.period}, and is taken as its first day", f"Write the day, such as {value}.")
    return value


def _resolve_quantity(text: str, run: Run, _: str) -> Quantity:
    return run.quantity(text)


def _resolve_formula(text: str, run: Run, _: str) -> EvaluatedFormula:
    return EvaluatedFormula(text, run.quantity(text))


def _resolve_table(text: str, run: Run, _: str) -> Table:
    content = run.content(text)
    if not isinstance(content, Table):
        raise InputError(f"{text} is not a table", "Name an entry of data or evidence.")
    return content


def _resolve_series(text: str, run: Run, _: str) -> Series:
    from reportgen.data.series import as_series

    content = run.content(text)
    column = content.only_column() if isinstance(content, Table) else content
    if not column.is_column:
        raise InputError(f"{text} is a single value, where a series is needed", "Name a data entry or a column.")
    if column.data.ndim == 2:
        raise DrawByDrawError
    if isinstance(content, Table):
        return as_series(column, content.name)
    labelled_column = replace(column, label=column.label or text)
    return as_series(labelled_column, _series_name(text, column))


def _series_name(text: str, column: Quantity) -> str:
    """Name a series for its column, as ``acme`` for ``prices.acme`` or ``prices["acme"]``, or else for its formula."""
    table_name, _, member = text.replace("[", ".").partition(".")
    if table_name.isidentifier() and member and column.label:
        return member.strip("\"']")
    return text


_FORMULA_SCHEMA = WithJsonSchema({"type": ["string", "number"]})
NumberOption = Annotated[float, option_validator(resolve_number), _FORMULA_SCHEMA]
RateOption = Annotated[float, option_validator(_resolve_rate), _FORMULA_SCHEMA]
"""A rate or share, as a fraction. A bare 2.5 is refused."""
IntegerOption = Annotated[int, option_validator(_resolve_integer), _FORMULA_SCHEMA]
DateOption = Annotated[datetime.date, option_validator(_resolve_date), _FORMULA_SCHEMA]
QuantityOption = Annotated[Quantity, option_validator(_resolve_quantity), _FORMULA_SCHEMA]
"""One value or a column, with its unit and basis."""
FormulaOption = Annotated[EvaluatedFormula, option_validator(_resolve_formula), _FORMULA_SCHEMA]
"""A quantity with its formula's text, for an estimator that evaluates it again or passes it on to a workbook."""
TableOption = Annotated[Table, option_validator(_resolve_table), _FORMULA_SCHEMA]
SeriesOption = Annotated[Series, option_validator(_resolve_series), _FORMULA_SCHEMA]
