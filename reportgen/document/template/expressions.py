"""What a scenario's names are in a template: formulas, which the engine evaluates when they are printed or tested.

``wacc.high - wacc.low`` in a template therefore has the same units, checks and trace as in a scenario.
"""

from __future__ import annotations

import datetime
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from reportgen import limits
from reportgen.data.table import Quantity, Scalar, Table
from reportgen.engine.formula.printer import transformed, written
from reportgen.engine.formula.syntax import (
    Constant,
    Expression,
    Held,
    Index,
    Name,
    Negation,
    Number,
    Operation,
    key_text,
    walk,
)
from reportgen.engine.results import Results, WithheldError
from reportgen.exhibits.values import label_of, source_of, withheld_text
from reportgen.faults import InputError, suggest
from reportgen.units import NUMBER, Unit

_ATTRIBUTES = ("label", "source", "note", "name", "value", "text", "unit", "basis", "range", "lowest", "highest")


class Host(Protocol):
    """The rendering that a formula belongs to."""

    @property
    def results(self) -> Results: ...

    def readable(self) -> Results:
        """The results that may steer the template here: inside a confidential block, all of them."""

    def call(self, function: str, *arguments: Any, **options: Any) -> object: ...


@dataclass(frozen=True)
class Display:
    decimals: int | None = None
    unit: Unit | None = None
    signed: bool = False
    bare: bool = False
    footnote: bool = True
    as_range: bool = False


def _operator(sign: str, *, reflected: bool = False) -> Callable[[TemplateFormula, object], TemplateFormula]:
    def operate(self: TemplateFormula, other: object) -> TemplateFormula:
        sides = self.expression, expression_of(other)
        return TemplateFormula(self.host, Operation(sign, *(sides[::-1] if reflected else sides)))

    return operate


@dataclass(frozen=True, eq=False)
class TemplateFormula:
    host: Host
    expression: Expression
    display: Display = Display()

    __add__, __sub__, __mul__, __truediv__, __pow__ = map(_operator, "+-*/^")
    __radd__, __rsub__, __rmul__, __rtruediv__, __rpow__ = (_operator(sign, reflected=True) for sign in "+-*/^")
    __lt__, __le__, __gt__, __ge__ = map(_operator, ("<", "<=", ">", ">="))
    __eq__, __ne__ = map(_operator, ("=", "<>"))  # type: ignore[assignment]
    __hash__ = object.__hash__

    def __post_init__(self) -> None:
        parts = sum(1 for _ in itertools.islice(walk(self.expression), limits.TEMPLATE_FORMULA_PARTS + 1))
        limits.at_most(parts, limits.TEMPLATE_FORMULA_PARTS, "parts in a formula", "Work it out in the scenario.")

    def __neg__(self) -> TemplateFormula:
        return TemplateFormula(self.host, Negation(self.expression))

    def __call__(self, *arguments: Any, **options: Any) -> object:
        """Functions have a namespace of their own, so a value named ``table`` does not hide the function."""
        return self.host.call(written(self.expression), *arguments, **options)

    def __bool__(self) -> bool:
        content = self.content(self.host.readable())
        if isinstance(content, Table) or content.is_column:
            return len(self) > 0
        return bool(self.scalar())

    def __float__(self) -> float:
        if not isinstance(value := self.scalar(), float):
            raise InputError(f"{written(self.expression)} is not a number", "Check the name.")
        return value

    def __int__(self) -> int:
        return int(float(self))

    def __len__(self) -> int:
        content = self._rows()
        return len(content) if isinstance(content, Table) else len(content.data)

    def __iter__(self) -> Iterator[TemplateRow | TemplateFormula]:
        content = self._rows()
        if isinstance(content, Table):
            return (TemplateRow(self, content, row) for row in range(len(content)))
        return (self.cell(content, row) for row in range(len(content.data)))

    def __str__(self) -> str:
        try:
            return self.host.results.notation.say("{1} to {2}", *ends) if len(ends := self.texts()) > 1 else ends[0]
        except WithheldError:
            return withheld_text(self.host.results, self.name or "")

    __repr__ = __str__

    @property
    def name(self) -> str | None:
        """The entry that this is, in one case or in all; ``None`` if it is worked out from entries."""
        match self.expression:
            case Name(name):
                return name
            case Index(Name(name), _) if self.case:
                return name
        return None

    @property
    def case(self) -> str | None:
        match self.expression:
            case Index(Name(name), key) if (case := key_text(key)) and self.host.results.picks_case(name, case):
                return case
        return None

    def content(self, results: Results | None = None, case: str | None = None) -> Quantity | Table:
        return (results or self.host.results).evaluate(self.expression, case)

    def cell(self, column: Quantity, row: int) -> TemplateFormula:
        key = self.host.results.notation.show(column.keys.take(row)) if column.keys else row + 1
        return TemplateFormula(self.host, Held(column.take(row), self.expression, f"{column.label} [{key}]"))

    def in_case(self, case: str) -> TemplateFormula:
        def pinned(part: Expression) -> Expression:
            match part:
                case Name():
                    return Index(part, Constant(case))
                case Index(Index(Name(name), _), key) if self.host.results.picks_case(name, key_text(key) or ""):
                    if key_text(key) in self.host.results.cases:
                        return Index(Name(name), key)
            return part

        return replace(
            self, expression=transformed(self.expression, pinned), display=replace(self.display, as_range=False)
        )

    def ends(self) -> list[TemplateFormula]:
        """What prints: the preferred case or, where the cases differ and none is preferred, the lowest and highest."""
        results = self.host.results
        if results.scenario.preferred and not self.display.as_range:
            return [self]
        values = {case: self.single(case=case).data.item() for case in results.cases}
        lowest, highest = min(values, key=values.__getitem__), max(values, key=values.__getitem__)
        if len({self._text(case) for case in (lowest, highest)}) == 1:
            return [replace(self, display=replace(self.display, as_range=False))]
        return [self.in_case(lowest), self.in_case(highest)]

    def texts(self) -> list[str]:
        return [end._text() for end in self.ends()]

    def single(self, results: Results | None = None, case: str | None = None) -> Quantity:
        content = self.content(results, case)
        if isinstance(content, Table) or content.is_column:
            what = "a table" if isinstance(content, Table) else "a whole column"
            remedy = 'Print it with table(...), pick one cell with table.column["row"], or summarise it with mean(...).'
            raise InputError(f"{written(self.expression)} is {what}, where one value is needed", remedy)
        return content

    def scalar(self) -> Scalar:
        """The Python value, for a template's own logic."""
        results = self.host.readable()
        cases = [results.scenario.preferred] if results.scenario.preferred else results.cases
        values = {self.single(results, case).item() for case in cases}
        if len(values) > 1:
            remedy = f"Name a case, as in name.{cases[0]}, or set preferred: in the scenario."
            raise InputError(f"{written(self.expression)} depends on the case, and none is preferred", remedy)
        return values.pop()

    def member(self, key: object, *, attribute: bool) -> object:
        """``formula.key`` or ``formula[key]``: an attribute, a case, a column or a cell."""
        results, name = self.host.results, self.name
        if attribute and key in _ATTRIBUTES and not self._has_column(str(key)):
            return self._attribute(str(key))
        if isinstance(key, str) and key in results.cases and not self._has_column(key) and not self._has_row(key):
            return self.in_case(key)
        if name in results.value_names and isinstance(key, str):
            raise InputError(f"{name} has no case or attribute {key}", suggest(key, [*results.cases, *_ATTRIBUTES]))
        return TemplateFormula(self.host, Index(self.expression, expression_of(key)))

    def _text(self, case: str | None = None) -> str:
        quantity, display, notation = self.single(case=case), self.display, self.host.results.notation
        value = quantity.item()
        if value is None:
            raise InputError(f"{written(self.expression)} is an empty cell", "Fill it, or test it with is_missing().")
        if not isinstance(value, float):
            return notation.show(quantity)
        decimals = quantity.decimals if display.unit in (None, quantity.unit) else None
        decimals = decimals if display.decimals is None else display.decimals
        return notation.number(value, display.unit or quantity.unit, decimals, bare=display.bare, signed=display.signed)

    def _rows(self) -> Quantity | Table:
        content = self.content(self.host.readable())
        if isinstance(content, Quantity) and not content.is_column:
            raise InputError(f"{written(self.expression)} is one value, and has no rows", "Name a table or a column.")
        return content

    def _peek(self) -> Quantity | Table | None:
        try:
            return self.content()
        except WithheldError:
            return None

    def _has_column(self, key: str) -> bool:
        content = self._peek()
        return isinstance(content, Table) and bool(content.find(key) or key in content.extras)

    def _has_row(self, key: str) -> bool:
        content = self._peek()
        return isinstance(content, Quantity) and content.keys is not None and key in content.keys.items()

    def _attribute(self, key: str) -> object:
        results, name = self.host.results, self.name
        match key:
            case "range":
                return replace(self, display=replace(self.display, as_range=True))
            case "lowest" | "highest":
                ranged = replace(self, display=replace(self.display, as_range=True))
                return self if self._peek() is None else ranged.ends()[0 if key == "lowest" else -1]
            case "value":
                return self.scalar()
            case "text":
                return str(self)
            case "unit" | "basis":
                unit = results.unit(name) if name and name in results.value_names else self.single().unit
                return unit.symbol if key == "unit" else unit.basis or ""
            case "name":
                return name or ""
            case "label":
                return label_of(results, name) if name else self.content().label
        if name is None or name in results.withheld:
            return ""
        return source_of(results, name) if key == "source" else results.scenario.entries[name].keys.note or ""


@dataclass(frozen=True, eq=False)
class TemplateRow:
    """One row of a table, as a loop reaches it."""

    owner: TemplateFormula
    table: Table
    position: int

    def member(self, key: object, *, attribute: bool) -> TemplateFormula:
        return self.owner.cell(self.table.column(str(key)), self.position)

    def __str__(self) -> str:
        return str(self.member(self.table.key_name, attribute=True))

    __repr__ = __str__


def expression_of(value: object) -> Expression:
    match value:
        case TemplateFormula():
            return value.expression
        case bool() | str() | datetime.date():
            return Constant(str(value) if isinstance(value, str) else value)
        case int() | float() | np.floating():
            return Number(float(value), NUMBER, f"{value:.15g}")
    str(value)  # an undefined name reports itself
    raise InputError(f"a {type(value).__name__} cannot be part of a formula", "Use a value, a number or text.")
