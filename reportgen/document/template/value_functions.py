"""The functions, filters and tests that put values into sentences."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property, wraps
from typing import Any

from markupsafe import Markup

from reportgen.data.table import Table
from reportgen.document.template.expressions import TemplateFormula, expression_of
from reportgen.document.template.render import TemplateRenderer
from reportgen.document.template.sandbox import check_length
from reportgen.document.template.text_filters import words_of
from reportgen.document.template.year_functions import figures_by_year, template_years
from reportgen.document.tree import Redaction
from reportgen.engine.formula.errors import WithheldError
from reportgen.engine.formula.syntax import Call, Operation, names_in
from reportgen.engine.mentions import parse_with_imports
from reportgen.exhibits.equations import names_in_equation
from reportgen.exhibits.headings import heading_of
from reportgen.exhibits.register import stated_assumptions
from reportgen.exhibits.sources import is_printed_in_full, primary_table_names
from reportgen.exhibits.values import case_name, deciding_cases, in_sentence, is_plural, withheld_text
from reportgen.exhibits.wacc_table import wacc_row_order
from reportgen.faults import InputError
from reportgen.notation import default_decimals, printed_number
from reportgen.units import BASIS_POINTS, PERCENT, POINTS, Unit

_COUNTS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_EVIDENCE_CHAPTERS = ("evidence", "cross-checks", "uncertainty", "revenue")
_FILTERS_OVER_ALL_ROWS = ("count", "first", "last", "length", "max", "min", "sum")
_MOST_DECIMALS = 15


class ValueFunctions:
    """Templates call the public methods by their Python names, and may name any function's or filter's parameters."""

    def __init__(self, renderer: TemplateRenderer) -> None:
        self._renderer = renderer
        self._results = renderer.results

    def register(self) -> None:
        """Give the renderer the functions, filters and tests."""
        for function in (self.compare, self.claim, self.calc, self.say, self.scenario, self.inputs_of):
            self._renderer.add_function(function)
        self._renderer.sandbox.filters |= {
            "decimals": lambda value, places: self._with_display(value, decimals=check_decimals(places)),
            "round": lambda value, places=0: self._apply_function("round", value, places),
            "abs": lambda value: self._apply_function("abs", value),
            "percent": lambda value, places=None: self._in_unit(value, PERCENT, places),
            "bp": lambda value, places=None: self._in_unit(value, BASIS_POINTS, places),
            "pp": lambda value, places=None: self._in_unit(value, POINTS, places),
            "signed": lambda value: self._with_display(value, signed=True),
            "bare": lambda value: self._with_display(value, bare=True),
            "no_footnote": lambda value: self._with_display(value, footnote=False),
            "in_sentence": lambda text: in_sentence(str(text)),
            "label": lambda entry: heading_of(self._results, str(self._as_formula(entry).name)),
            "in_words": self._in_words,
            "listed": self._list_in_prose,
            "join": self._renderer.join,
            "replace": _replace_text,
        }
        filters = self._renderer.sandbox.filters
        if self._results.is_redacted:
            filters |= {name: self._over_all_rows(filters[name]) for name in _FILTERS_OVER_ALL_ROWS}
        self._renderer.sandbox.tests |= {
            "withheld": self._is_withheld,
            "plural": lambda label: is_plural(str(label)),
            "varying": self._is_varying,
            "calculated": self._is_calculated,
            "built_in": self._is_built_in,
            "printed": self._is_printed,
        }

    def compare(self, first: object, second: object, higher: str = "", lower: str = "", same: str = "") -> object:
        """Return the words higher than, lower than or the same as, chosen from the values as they print."""
        left = self._as_formula(first)
        right = self._as_formula(second)
        try:
            comparison = TemplateFormula(self._renderer, Operation("<", left.expression, right.expression))
            pairs = [(left, right)]
            if len(figures_by_year(comparison)) > 1:
                pairs = [(left.in_year(year), right.in_year(year)) for year in self._results.years]
            else:
                comparison.quantity()  # checks the units
            orders: set[int] = set()
            for case in deciding_cases(self._results):
                orders_in_case = {_printed_order(*pair, case) for pair in pairs}
                if len(orders_in_case) > 1:
                    remedy = f'Name a year on each side, as in name["{self._results.years[0]}"], or use mean(name).'
                    raise InputError("the comparison depends on the year", remedy)
                orders |= orders_in_case
        except WithheldError:
            return self._renderer.slots.hold(Redaction(withheld_text(self._results)))
        if len(orders) > 1:
            raise InputError("the comparison depends on the case, and none is preferred", "Name a case on each side.")
        # All three phrases are said, so that `reportgen words` lists them whichever is printed.
        say = self._results.notation.say
        words = {0: same or say("the same as"), 1: higher or say("higher than"), -1: lower or say("lower than")}
        return words[orders.pop()]

    def claim(self, condition: object, says: str = "") -> Markup:
        """Print nothing, and stop the build if the condition is false. One about a secret is for the whole version."""
        preferred = self._results.scenario.preferred
        cases = (preferred,) if preferred and not isinstance(condition, str) else ()
        scenario = self._renderer.results.scenario
        expression = parse_with_imports(condition, scenario) if isinstance(condition, str) else expression_of(condition)
        if all(self._results.is_whole(name) for name in names_in(expression) if name in self._results):
            self._results.check_claim(expression, str(says), cases)
        return Markup()

    def calc(self, formula: str) -> TemplateFormula:
        """Read a formula in the scenario's language, for what Jinja cannot spell: ``calc("wacc_vanilla - 6bp")``."""
        return TemplateFormula(self._renderer, parse_with_imports(str(formula), self._renderer.results.scenario))

    def say(self, phrase: str, *fillers: object) -> str:
        """Return a fixed phrase, as ``document.words`` may have replaced it."""
        return self._results.notation.say(words_of(phrase), *map(words_of, fillers))

    def inputs_of(self, value: TemplateFormula) -> list[TemplateFormula]:
        """Return the values that a calculation's formula names, in any case unless one is picked."""
        names = names_in_equation(self._results, str(value.name), value.case)
        return self._formulas_for(name for name in names if name in self._results.value_names)

    def scenario(self) -> dict[str, object]:
        """Return what the scenario holds, for sections that appear only when it has what they need."""
        return self._overview

    @cached_property
    def _overview(self) -> dict[str, object]:
        results = self._results
        scenario = results.scenario
        evidence = self._evidence_by_chapter()
        other_calculations = self._other_calculations()
        data = primary_table_names(results)
        return {
            "document": scenario.document.model_dump(exclude={"style", "words"}),
            "draft": scenario.document.is_draft,
            "cases": list(results.cases),
            "case_labels": {case: case_name(results, case) for case in results.cases},
            "years": template_years(results),
            "preferred": scenario.preferred or "",
            "methods": list(scenario.methods),
            "headline": self._formulas_for(results.headline),
            "assumptions": self._formulas_for(stated_assumptions(results)),
            "other_calculations": self._formulas_for(other_calculations),
            "data": self._formulas_for(data),
            "short_data": self._formulas_for(filter(self._is_short, data)),
            "evidence": evidence,
        }

    def _is_short(self, name: str) -> bool:
        return self._renderer.as_in_whole_version(("short", name), lambda: is_printed_in_full(self._results, name))

    def _evidence_by_chapter(self) -> dict[str, list[TemplateFormula]]:
        chapters: dict[str, list[TemplateFormula]] = {chapter: [] for chapter in _EVIDENCE_CHAPTERS}
        for name, keys in self._results.scenario.keys.evidence.items():
            estimator = self._results.estimator_class(keys.method)
            chapter = getattr(estimator, "chapter", "evidence")
            chapters.setdefault(chapter, []).append(self._renderer.formula_for(name))
        return chapters

    def _other_calculations(self) -> list[str]:
        """Return the user's own calculations that are not text and have no row in the WACC table."""
        results = self._results
        in_wacc_table = set(wacc_row_order(results))
        names: list[str] = []
        for name in results.value_names:
            entry = results.entry(name)
            if entry.from_method or name in in_wacc_table or results.scenario.is_imported(name):
                continue
            if results.unit(name).kind != "text" and not entry.is_assumption:
                names.append(name)
        return names

    def _formulas_for(self, names: Iterable[str]) -> list[TemplateFormula]:
        return [self._renderer.formula_for(name) for name in names]

    def _as_formula(self, value: object) -> TemplateFormula:
        if isinstance(value, TemplateFormula):
            return value
        return TemplateFormula(self._renderer, expression_of(value))

    def _with_display(self, value: object, **changes: Any) -> TemplateFormula:
        return self._as_formula(value).with_display(**changes)

    def _in_unit(self, value: object, unit: Unit, places: int | None) -> TemplateFormula:
        if places is None:
            return self._with_display(value, unit=unit)
        return self._with_display(value, unit=unit, decimals=check_decimals(places))

    def _apply_function(self, function: str, value: object, *others: object) -> TemplateFormula:
        """Return the formula ``function(value, *others)``, to be displayed as the value was."""
        formula = self._as_formula(value)
        arguments = (formula.expression, *map(expression_of, others))
        return replace(formula, expression=Call(function, arguments))

    def _in_words(self, count: object) -> object:
        """Spell out a count up to ten, as prose does, and return anything else as it is."""
        if self._is_withheld(count):
            return count
        number = float(self._as_formula(count))
        if number not in range(len(_COUNTS)):
            return count
        return self._results.notation.say(_COUNTS[int(number)])

    def _list_in_prose(self, members: Iterable[object], conjunction: str = "") -> Markup:
        """Print some values as ``a, b and c``."""
        items = [self._renderer.print_value(member) for member in members]
        conjunction = conjunction or self._results.notation.say("and")
        joint = self._renderer.slots.hold_text(f" {conjunction} ")
        if len(items) < 2:
            return Markup().join(items)
        return Markup(", ").join(items[:-1]) + joint + items[-1]

    def _is_withheld(self, value: object) -> bool:
        return isinstance(value, TemplateFormula) and value.is_withheld()

    def _over_all_rows(self, jinja_filter: Callable[..., object]) -> Callable[..., object]:
        """Make a filter give what is withheld, and not a wrong answer, for a table that lacks some rows."""

        @wraps(jinja_filter)  # it then takes the environment or not, as Jinja's does
        def apply(*arguments: object, **options: object) -> object:
            for argument in arguments:
                if isinstance(argument, TemplateFormula) and argument.lacks_rows():
                    return TemplateFormula(self._renderer, Call("count", (argument.expression,)))
            return jinja_filter(*arguments, **options)

        return apply

    def _is_varying(self, value: object) -> bool:
        """Say whether a value prints differently in some cases, or a table differs between them."""
        if not isinstance(value, TemplateFormula) or value.with_display(as_range=True).is_withheld():
            return False
        if isinstance(value.content(), Table):
            return bool(value.name) and self._results.differs(str(value.name))
        return any(len(figure.ends()) > 1 for figure in figures_by_year(value.with_display(as_range=True)))

    def _is_calculated(self, value: object) -> bool:
        """Say whether a value has a formula. It answers for a withheld one too, so both versions have its section."""
        if not isinstance(value, TemplateFormula) or value.name not in self._results.value_names:
            return False
        name = str(value.name)
        return self._renderer.as_in_whole_version(("calculated", name), lambda: self._results.formula(name) is not None)

    def _is_built_in(self, value: object) -> bool:
        """Say whether a value is calculated by a built-in method's formula."""
        if not isinstance(value, TemplateFormula) or not self._is_calculated(value):
            return False
        return self._results.entry(str(value.name)).from_method

    def _is_printed(self, table: object) -> bool:
        return isinstance(table, TemplateFormula) and table.name in self._renderer.printed_tables


def _printed_order(left: TemplateFormula, right: TemplateFormula, case: str) -> int:
    """Return 0, 1 or -1, as the first prints the same as the second, above it or below it."""
    first = _value_as_printed(left, case)
    second = _value_as_printed(right, case)
    return int(first > second) - int(first < second)


def _value_as_printed(formula: TemplateFormula, case: str) -> Any:
    """Return a formula's value rounded as it would print. A typed constant, text or a date is returned as it is."""
    quantity = formula.quantity(case=case)
    value = quantity.item()
    if not isinstance(value, float) or not names_in(formula.expression):
        return value
    unit = formula.display.unit or quantity.unit
    decimals = formula.decimals_for(quantity)
    if decimals is None:
        decimals = default_decimals(unit)
    return float(printed_number(value, unit, decimals).scaleb(-unit.scale))


def check_decimals(places: object) -> int:
    """Return a filter's argument if it is a number of decimals, and otherwise refuse it."""
    if not isinstance(places, int) or abs(places) > _MOST_DECIMALS:
        raise InputError(f"{places} is not a number of decimals", f"Write a whole number from 0 to {_MOST_DECIMALS}.")
    return places


def _replace_text(text: object, old: object, new: object) -> str:
    """Do the work of Jinja's ``replace``, but refuse beforehand a result that would be too long."""
    replacements = str(text).count(str(old))
    check_length((replacements + 1) * len(str(new)))
    return str(text).replace(str(old), str(new))
