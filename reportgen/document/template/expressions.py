"""What a scenario's names are in a template: formulas, which the engine evaluates when they are printed or tested.

``wacc.high - wacc.low`` in a template therefore has the same units, checks and trace as in a scenario.
"""

from __future__ import annotations

import datetime
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol, TypeGuard, assert_never, get_args

import numpy as np
from jinja2.utils import Namespace

from reportgen import limits
from reportgen.data.table import Quantity, Scalar, Table
from reportgen.data.years import read_year
from reportgen.document.template.loop_cases import LoopCases
from reportgen.document.template.picks import (
    has_every_year,
    imported_member,
    one_figure,
    pick_of,
    pin_to_case,
    year_needed_error,
)
from reportgen.document.template.text_filters import words_of
from reportgen.engine.formula.errors import WithheldError
from reportgen.engine.formula.printer import unparse
from reportgen.engine.formula.syntax import (
    Constant,
    Expression,
    HeldValue,
    Index,
    Negation,
    Number,
    Operation,
    walk,
)
from reportgen.engine.results import Results
from reportgen.exhibits.credits import sources_behind
from reportgen.exhibits.formula_text import is_of_values
from reportgen.exhibits.headings import heading_of
from reportgen.exhibits.values import deciding_cases, require_year, withheld_text_across
from reportgen.faults import InputError, suggest
from reportgen.units import NUMBER, Unit

_Attribute = Literal["label", "source", "note", "name", "value", "text", "unit", "basis", "range", "lowest", "highest"]
_ATTRIBUTES = get_args(_Attribute)


class FormulaHost(Protocol):
    """What a formula needs of the renderer that it belongs to."""

    @property
    def results(self) -> Results: ...

    def call(self, function: str, *arguments: Any, **options: Any) -> object: ...

    def warn(self, cause: str, remedy: str) -> None: ...


@dataclass(frozen=True)
class DisplayOptions:
    """How a formula is to print, as filters such as ``decimals`` and ``bp`` have asked."""

    decimals: int | None = None
    unit: Unit | None = None
    signed: bool = False
    bare: bool = False
    footnote: bool = True
    as_range: bool = False


def _operator(sign: str, *, reflected: bool = False) -> Callable[[TemplateFormula, object], TemplateFormula]:
    """Return the method for an operator, which builds a larger formula. If ``reflected``, ``self`` is on the right."""

    def operate(self: TemplateFormula, other: object) -> TemplateFormula:
        if reflected:
            return TemplateFormula(self.host, Operation(sign, expression_of(other), self.expression))
        return TemplateFormula(self.host, Operation(sign, self.expression, expression_of(other)))

    return operate


@dataclass(frozen=True, eq=False)
class TemplateFormula:
    """A value, column or table in a template. The sandbox reaches its attributes only through :meth:`member`."""

    host: FormulaHost
    expression: Expression
    display: DisplayOptions = DisplayOptions()
    read_in: str | None = None
    """The case in which to read it in place of the default. Unlike ``in_case``, it lasts through no arithmetic."""

    __add__, __sub__, __mul__, __truediv__, __pow__ = map(_operator, "+-*/^")
    __radd__, __rsub__, __rmul__, __rtruediv__, __rpow__ = (_operator(sign, reflected=True) for sign in "+-*/^")
    __lt__, __le__, __gt__, __ge__ = map(_operator, ("<", "<=", ">", ">="))
    __eq__, __ne__ = map(_operator, ("=", "<>"))  # type: ignore[assignment]
    __hash__ = object.__hash__

    def __post_init__(self) -> None:
        # A formula can double at each turn of a loop, so the count stops as soon as it is too many.
        parts = list(itertools.islice(walk(self.expression), limits.TEMPLATE_FORMULA_PARTS + 1))
        limits.at_most(len(parts), limits.TEMPLATE_FORMULA_PARTS, "parts in a formula", "Work it out in the scenario.")

    def __neg__(self) -> TemplateFormula:
        return TemplateFormula(self.host, Negation(self.expression))

    def __call__(self, *arguments: Any, **options: Any) -> object:
        """Call the function of this name, so that a value named ``table`` does not hide the function."""
        return self.host.call(unparse(self.expression), *arguments, **options)

    def __bool__(self) -> bool:
        content = self.content()
        if has_every_year(self.host.results, content):
            answers = {bool(figure) for figure in self}
            if len(answers) > 1:
                raise year_needed_error(self.host.results, self.expression)
            return answers.pop()
        if isinstance(content, Table) or content.is_column:
            return len(self) > 0
        return bool(self.scalar())

    def __float__(self) -> float:
        value = self.scalar()
        if not isinstance(value, float):
            raise InputError(f"{unparse(self.expression)} is not a number", "Check the name.")
        return value

    def __int__(self) -> int:
        return int(float(self))

    def __len__(self) -> int:
        content = self._table_or_column()
        cases = LoopCases(self.host.results, self.expression, content)
        if cases.differs_in_length():
            self.host.warn(*cases.warning())
        return len(content) if isinstance(content, Table) else len(content.data)

    def __iter__(self) -> Iterator[TemplateRow | TemplateFormula]:
        content = self._table_or_column()
        if has_every_year(self.host.results, content):
            return map(self.in_year, self.host.results.years)
        cases = LoopCases(self.host.results, self.expression, content)
        if cases.differs():
            self.host.warn(*cases.warning())
        if isinstance(content, Table):
            return (TemplateRow(self, content, row, cases) for row in range(len(content)))
        return (self.cell(content, row) for row in range(len(content.data)))

    def __str__(self) -> str:
        try:
            texts = [end.text() for end in self.ends()]
        except WithheldError:
            return self.withheld_text()
        if len(texts) == 1:
            return texts[0]
        return self.host.results.notation.say("{1} to {2}", *texts)

    __repr__ = __str__

    @property
    def name(self) -> str | None:
        """The entry that this is, in any case or year; ``None`` if it is worked out from entries."""
        return pick_of(self.host.results, self.expression).name

    @property
    def case(self) -> str | None:
        """The case that this picks of an entry, as ``wacc.low`` does; otherwise ``None``."""
        pick = pick_of(self.host.results, self.expression)
        if pick.name is None:
            return None
        return pick.case or self.read_in

    @property
    def year(self) -> str | None:
        """The year that this picks of a value, as ``wacc[2028]`` does; otherwise ``None``."""
        return pick_of(self.host.results, self.expression).year

    def with_display(self, **changes: Any) -> TemplateFormula:
        return replace(self, display=replace(self.display, **changes))

    def content(self, case: str | None = None) -> Quantity | Table:
        """Evaluate the formula. One that needs what is kept back raises ``WithheldError``."""
        return self.host.results.evaluate(self.expression, case or self.read_in)

    def quantity(self, case: str | None = None) -> Quantity:
        """Evaluate the formula to one value. A table, a column, and a value whose years differ are refused."""
        content = self.content(case)
        if isinstance(content, Quantity) and has_every_year(self.host.results, content):
            return one_figure(self.host.results, self.expression, content)
        if isinstance(content, Table) or content.is_column:
            what = "a table" if isinstance(content, Table) else "a whole column"
            remedy = 'Print it with table(...), pick one cell with table.column["row"], or summarise it with mean(...).'
            raise InputError(f"{unparse(self.expression)} is {what}, where one value is needed", remedy)
        return content

    def withheld_text(self) -> str:
        """Return what prints in its place: the range that its author stated, if that is true of it, or the mark."""
        results = self.host.results
        cases = deciding_cases(results)
        if self.case:
            cases = [self.case]
        elif self.display.as_range:
            cases = list(results.cases)
        return withheld_text_across(results, self.name or "", cases)

    def is_withheld(self) -> bool:
        """Say whether it would print as the mark or, being a column, as nothing but marks."""
        results = self.host.results
        if not results.is_redacted:
            return False
        cases = results.cases if self.display.as_range else deciding_cases(results)
        try:
            contents = [self.content(case) for case in cases]
        except WithheldError:
            return True
        except InputError:  # that is reported if it is printed
            return False
        columns = [content for content in contents if isinstance(content, Quantity)]
        return any(column.redacted is not None and column.redacted.all() for column in columns)

    def lacks_rows(self) -> bool:
        """Say whether it is a table or column that may have rows, or be all, kept back."""
        content = self._content_unless_withheld()
        return content is None or content.omitted.rows

    def scalar(self) -> Scalar:
        """Return the Python value, for a template's own logic. It is refused if it differs between deciding cases."""
        cases = deciding_cases(self.host.results)
        values = {self.quantity(case).item() for case in cases}
        if len(values) > 1:
            remedy = f"Name a case, as in name.{cases[0]}, or set preferred: in the scenario."
            raise InputError(f"{unparse(self.expression)} depends on the case, and none is preferred", remedy)
        return values.pop()

    def text(self, case: str | None = None) -> str:
        """Return one value as it prints. An empty cell is refused."""
        quantity = self.quantity(case=case)
        display = self.display
        notation = self.host.results.notation
        value = quantity.item()
        if value is None:
            raise InputError(f"{unparse(self.expression)} is an empty cell", "Fill it, or test it with is_missing().")
        if not isinstance(value, float):
            return notation.show(quantity)
        unit = display.unit or quantity.unit
        return notation.number(value, unit, self.decimals_for(quantity), bare=display.bare, signed=display.signed)

    def decimals_for(self, quantity: Quantity) -> int | None:
        """Return the decimals asked for, or else the quantity's own unless it is shown in another unit."""
        if self.display.decimals is not None:
            return self.display.decimals
        if self.display.unit in (None, quantity.unit):
            return quantity.decimals
        return None

    def ends(self) -> list[TemplateFormula]:
        """Return what prints: the preferred case or, for a range, the lowest and highest unless they print alike."""
        results = self.host.results
        if results.scenario.preferred and not self.display.as_range:
            return [self]
        values = {case: self.quantity(case=case).data.item() for case in results.cases}
        lowest = min(values, key=values.__getitem__)
        highest = max(values, key=values.__getitem__)
        if self.text(lowest) == self.text(highest):
            return [self.with_display(as_range=False)]
        single = self.with_display(as_range=False)
        return [replace(single, read_in=lowest), replace(single, read_in=highest)]

    def in_case(self, case: str) -> TemplateFormula:
        """Return the formula with every name pinned to a case: ``a - b.high`` in ``low`` is ``a.low - b.high``."""
        display = replace(self.display, as_range=False)
        return TemplateFormula(self.host, pin_to_case(self.host.results, self.expression, case), display)

    def in_year(self, year: str) -> TemplateFormula:
        """Return one of the scenario's years of the formula, to be displayed as the whole would be."""
        key = int(year) if year.isdigit() else year
        return replace(self, expression=Index(self.expression, expression_of(key)))

    def cell(self, column: Quantity, row: int) -> TemplateFormula:
        """Return one cell of a column that came from this formula, still traced to it."""
        key = self.host.results.notation.show(column.keys.take(row)) if column.keys else row + 1
        return TemplateFormula(self.host, HeldValue(column.take(row), self.expression, f"{column.label} [{key}]"))

    def member(self, key: object, *, attribute: bool) -> object:
        """Return ``formula.key`` or ``formula[key]``. A column hides an attribute, and a column or row hides a case."""
        results = self.host.results
        if isinstance(key, str | int) and (imported := imported_member(results, self.expression, str(key))):
            return TemplateFormula(self.host, imported)
        is_year = isinstance(key, str | int) and read_year(str(key)) and str(key) not in results.cases
        if is_year and is_of_values(results, self.expression):
            return self.in_year(require_year(results, key))
        if isinstance(key, str):
            if attribute and _is_attribute(key) and not self._has_column(key):
                return self._attribute(key)
            if key in results.cases and not self._has_column(key) and not self._has_row(key):
                return self.in_case(key)
            if self.name in results.value_names:
                remedy = suggest(key, [*results.cases, *_ATTRIBUTES])
                raise InputError(f"{self.name} has no case or attribute {key}", remedy)
        return TemplateFormula(self.host, Index(self.expression, expression_of(key)))

    def _attribute(self, attribute: _Attribute) -> object:
        results = self.host.results
        name = self.name
        match attribute:
            case "range":
                return self.with_display(as_range=True)
            case "lowest" | "highest":
                whole_range = self.with_display(as_range=True)
                if whole_range.is_withheld():
                    return whole_range
                ends = whole_range.ends()
                end = ends[0] if attribute == "lowest" else ends[-1]
                return self.in_case(end.read_in) if end.read_in else end
            case "value":
                return self.scalar()
            case "text":
                return str(self)
            case "unit":
                return self._unit().symbol
            case "basis":
                return self._unit().basis or ""
            case "name":
                return name or ""
            case "label":
                return heading_of(results, name) if name else self.content().label
            case "source" | "note":
                if name is None:
                    return ""
                if attribute == "source":
                    return sources_behind(results, name)
                return results.scenario.entries[name].keys.note or ""
            case _:
                assert_never(attribute)

    def _unit(self) -> Unit:
        if self.name and self.name in self.host.results.value_names:
            return self.host.results.unit(self.name)
        content = self.content()
        if isinstance(content, Quantity) and content.is_by_year:
            return content.unit
        return self.quantity().unit

    def _table_or_column(self) -> Quantity | Table:
        content = self.content()
        if isinstance(content, Quantity) and not content.is_column:
            raise InputError(f"{unparse(self.expression)} is one value, and has no rows", "Name a table or a column.")
        return content

    def _content_unless_withheld(self) -> Quantity | Table | None:
        try:
            return self.content()
        except WithheldError:
            return None

    def _has_column(self, key: str) -> bool:
        content = self._content_unless_withheld()
        return isinstance(content, Table) and bool(content.find(key) or key in content.extras)

    def _has_row(self, key: str) -> bool:
        content = self._content_unless_withheld()
        return isinstance(content, Quantity) and content.keys is not None and key in content.keys.items()


@dataclass(frozen=True, eq=False)
class TemplateRow:
    """One row of a table, as a loop reaches it. It prints as its name."""

    owner: TemplateFormula
    table: Table
    position: int
    cases: LoopCases

    def member(self, key: object, *, attribute: bool) -> TemplateFormula:
        if self.cases.differs(self.table.column_name(str(key))):
            self.owner.host.warn(*self.cases.warning())
        return self.owner.cell(self.table.column(str(key)), self.position)

    def __str__(self) -> str:
        return str(self.member(self.table.key_name, attribute=True))

    __repr__ = __str__


class TemplateNamespace(Namespace):
    """Jinja's ``namespace()``, whose text leaves out its contents, since the sandbox does not weigh them."""

    def __repr__(self) -> str:
        return "namespace"


PLAIN_TYPE_NAMES: dict[type, str] = {TemplateFormula: "formula", TemplateRow: "row", TemplateNamespace: "namespace"}
"""What a message calls each of our classes that a template can hold."""


def plain_type_name(value: object) -> str:
    return PLAIN_TYPE_NAMES.get(type(value), type(value).__name__)


def expression_of(value: object) -> Expression:
    """Return a formula's expression, or a Python value as a constant. A list, a row or the like is refused."""
    match value:
        case TemplateFormula():
            return value.expression
        case str():
            return Constant(words_of(value))
        case bool() | datetime.date():
            return Constant(value)
        case int() | float() | np.floating():
            return Number(float(value), NUMBER, f"{value:.15g}")
    str(value)  # an undefined name reports itself
    raise InputError(f"a {plain_type_name(value)} cannot be part of a formula", "Use a value, a number or text.")


def _is_attribute(key: str) -> TypeGuard[_Attribute]:
    return key in _ATTRIBUTES
