"""The case and the year that a template's formula picks of an entry, as ``wacc.low["2028/29"]`` does."""

from __future__ import annotations

from typing import NamedTuple

from reportgen.data.table import Quantity, Table
from reportgen.data.years import find_year
from reportgen.engine.formula.errors import WithheldError
from reportgen.engine.formula.printer import unparse
from reportgen.engine.formula.rewrite import transform_tree
from reportgen.engine.formula.syntax import Constant, Expression, Index, Name, Operation, key_text, names_in
from reportgen.engine.mentions import imported_name
from reportgen.engine.results import Results
from reportgen.faults import InputError
from reportgen.scenario.model import ANNEXES


class Pick(NamedTuple):
    """An entry, with the case and year that are picked of it. All are ``None`` for a formula that works one out."""

    name: str | None = None
    case: str | None = None
    year: str | None = None


def pick_of(results: Results, expression: Expression) -> Pick:
    match expression:
        case Name(name):
            return Pick(name)
        case Index(owner, key):
            whole = pick_of(results, owner)
            subscript = key_text(key)
            if whole.name is None or whole.year or not subscript:
                return Pick()
            if whole.case is None and results.picks_case(whole.name, subscript):
                return Pick(whole.name, subscript)
            year = results.scenario.find_year(subscript)
            if year and whole.name in results.value_names:
                return whole._replace(year=year)
    return Pick()


def pin_to_case(results: Results, expression: Expression, case: str) -> Expression:
    """Return a formula with every name pinned to a case: ``a - b.high`` in ``low`` is ``a.low - b.high``."""

    def pin(part: Expression) -> Expression:
        match part:
            case Name():
                return Index(part, Constant(case))
            case Index(Index(Name(name), _), key):  # the name was just pinned, but may have had a case already
                own_case = key_text(key)
                if results.picks_case(name, own_case or "") and own_case in results.cases:
                    return Index(Name(name), key)
        return part

    return transform_tree(expression, pin)


def has_every_year(results: Results, content: Quantity | Table) -> bool:
    """Whether something is a value by year, and not a table, another column, or a selection of the years."""
    return isinstance(content, Quantity) and content.is_by_year and len(content.data) == len(results.years)


def one_figure(results: Results, expression: Expression, by_year: Quantity) -> Quantity:
    """Return the figure on which all the years of a formula agree. It is a fault if they do not."""
    if by_year.redacted is not None:
        raise WithheldError(unparse(expression))
    if by_year.differs_by_year:
        raise year_needed_error(results, expression)
    return by_year.take(0)


def year_needed_error(results: Results, expression: Expression) -> InputError:
    """Make the fault for a formula that differs by year where one figure is needed, with the ways to write one."""
    example = unparse(expression)
    if isinstance(expression, Operation):
        by_year = [name for name in names_in(expression) if name in results.value_names and results.is_by_year(name)]
        example = by_year[0] if by_year else f"({example})"
    year = results.years[0]
    subscript = year if year.isdigit() else f'"{year}"'
    remedy = (
        f"Name a year, as in {example}[{subscript}], or a statistic, as in mean({example}). "
        f"For a phrase that covers them all, write {example} | over_years."
    )
    return InputError(f"{unparse(expression)} differs by year, where one figure is needed", remedy)


def imported_member(results: Results, owner: Expression, key: str) -> Expression | None:
    """Return what ``owner[key]`` means in a template, if that was settled when ``owner`` was imported."""
    scenario = results.scenario
    match owner:
        case Index(Name(name), Constant(str())) if name.endswith(ANNEXES) and scenario.is_imported(name):
            return owner if scenario.find_year(key) else None  # an annex's one figure stands for every year
        case Name(name) if scenario.is_imported(name):
            longer_name = f"{name}.{imported_name(key)}"
            if longer_name in results:
                return Name(longer_name)
            if refusal := scenario.related[name.partition(".")[0]].refusals.get(longer_name):
                raise InputError.of([refusal])
            if name in results.table_names and not results.is_withheld(name):
                year = find_year(key, results.table_content(name).columns)
                return Index(owner, Constant(year)) if year else None
    return None
