"""The functions and filters that put values into sentences."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

from markupsafe import Markup

from reportgen.data.table import Quantity, Table
from reportgen.document.template.expressions import TemplateFormula, expression_of
from reportgen.document.template.render import TemplateRenderer
from reportgen.document.template.sandbox import check_length
from reportgen.document.tree import Redaction
from reportgen.engine.claims import check_claim
from reportgen.engine.formula.syntax import Call, Operation, names_in, parse
from reportgen.engine.results import WithheldError
from reportgen.exhibits.formula_text import working
from reportgen.exhibits.register import stated_assumptions
from reportgen.exhibits.sources import is_short, own_data
from reportgen.exhibits.values import case_name, in_sentence, label_of, withheld_text
from reportgen.exhibits.wacc_table import working_order
from reportgen.faults import InputError
from reportgen.notation import default_decimals, printed
from reportgen.units import BASIS_POINTS, PERCENT, POINTS, Unit

_COUNTS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


class ValueFunctions:
    def __init__(self, rendering: TemplateRenderer) -> None:
        self._rendering, self._results = rendering, rendering.results
        self._unrestricted = replace(rendering.results, withheld=frozenset())

    def functions(self) -> dict[str, Callable[..., object]]:
        return {
            function.__name__: function
            for function in (self.compare, self.claim, self.calc, self.say, self.scenario, self.inputs_of)
        }

    def filters(self) -> dict[str, Callable[..., object]]:
        return {
            "decimals": lambda value, places: self._shown(value, decimals=_places(places)),
            "round": lambda value, places=0: self._apply("round", value, places),
            "abs": lambda value: self._apply("abs", value),
            "percent": lambda value, places=None: self._rescaled(value, PERCENT, places),
            "bp": lambda value, places=None: self._rescaled(value, BASIS_POINTS, places),
            "pp": lambda value, places=None: self._rescaled(value, POINTS, places),
            "signed": lambda value: self._shown(value, signed=True),
            "bare": lambda value: self._shown(value, bare=True),
            "no_footnote": lambda value: self._shown(value, footnote=False),
            "in_sentence": lambda text: in_sentence(str(text)),
            "label": lambda entry: label_of(self._results, str(self._formula(entry).name)),
            "in_words": self._in_words,
            "listed": self._listed,
            "join": self._rendering.joined,
            "replace": _replaced,
        }

    def tests(self) -> dict[str, Callable[..., bool]]:
        return {
            "withheld": self._is_withheld,
            "varying": self._is_varying,
            "calculated": self._is_calculated,
            "built_in": self._is_built_in,
            "printed": lambda table: isinstance(table, TemplateFormula) and table.name in self._rendering.tabled,
        }

    def compare(self, first: object, second: object, higher: str = "", lower: str = "", same: str = "") -> object:
        """The words higher than, lower than or the same as, chosen from the values as they print."""
        say = self._results.notation.say
        ours, theirs = self._formula(first), self._formula(second)
        try:
            TemplateFormula(
                self._rendering, Operation("<", ours.expression, theirs.expression)
            ).single()  # checks the units
            cases = [self._results.scenario.preferred] if self._results.scenario.preferred else self._results.cases
            signs = {_order(ours, theirs, case) for case in cases}
        except WithheldError:
            return self._rendering.slots.hold(Redaction(withheld_text(self._results)))
        if len(signs) > 1:
            raise InputError("the comparison depends on the case, and none is preferred", "Name a case on each side.")
        return (same or say("the same as"), higher or say("higher than"), lower or say("lower than"))[signs.pop()]

    def claim(self, condition: object, says: str = "") -> Markup:
        """Prints nothing, and stops the build if the condition is false."""
        scenario = self._results.scenario
        if isinstance(condition, str):
            check_claim(self._results.graph, parse(condition), str(says))
        else:
            cases = (scenario.preferred,) if scenario.preferred else ()
            check_claim(self._results.graph, expression_of(condition), str(says), cases)
        return Markup()

    def calc(self, formula: str) -> TemplateFormula:
        """A formula in the scenario's own language, for what Jinja cannot spell: ``calc("wacc_vanilla - 6bp")``."""
        return TemplateFormula(self._rendering, parse(str(formula)))

    def say(self, phrase: str, *fillers: object) -> str:
        """A fixed phrase, as ``document.words`` may have replaced it."""
        return self._results.notation.say(str(phrase), *fillers)

    def inputs_of(self, value: TemplateFormula) -> list[TemplateFormula]:
        """The values that a calculation's formula names."""
        formula = working(self._results, str(value.name), value.case)
        return [
            self._rendering.named(name)
            for name in (names_in(formula) if formula else ())
            if name in self._results.value_names
        ]

    def scenario(self) -> dict[str, object]:
        """What the scenario holds, for sections that appear only when it has what they need."""
        return self._overview

    @cached_property
    def _overview(self) -> dict[str, object]:
        results, named = self._results, self._rendering.named
        scenario = results.scenario
        evidence: dict[str, list[TemplateFormula]] = {
            "evidence": [],
            "cross-checks": [],
            "uncertainty": [],
            "revenue": [],
        }
        for name, keys in scenario.keys.evidence.items():
            chapter = getattr(results.graph.toolkit.estimators[keys.method], "chapter", "evidence")
            evidence.setdefault(chapter, []).append(named(name))
        wacc = set(working_order(results))
        own = [name for name in results.value_names if not results.entry(name).from_method and name not in wacc]
        own = [name for name in own if results.unit(name).kind != "text"]
        return {
            "document": scenario.document.model_dump(exclude={"style", "words"}),
            "draft": scenario.document.is_draft,
            "cases": list(results.cases),
            "case_labels": {case: case_name(results, case) for case in results.cases},
            "preferred": scenario.preferred or "",
            "methods": list(scenario.methods),
            "headline": [named(name) for name in results.headline],
            "assumptions": [named(name) for name in stated_assumptions(results)],
            "other_calculations": [named(name) for name in own if not results.entry(name).is_assumption],
            "data": [named(name) for name in own_data(results)],
            "short_data": [named(name) for name in own_data(results) if is_short(results, name)],
            "evidence": evidence,
        }

    def _formula(self, value: object) -> TemplateFormula:
        return value if isinstance(value, TemplateFormula) else TemplateFormula(self._rendering, expression_of(value))

    def _shown(self, value: object, **changes: Any) -> TemplateFormula:
        formula = self._formula(value)
        return replace(formula, display=replace(formula.display, **changes))

    def _rescaled(self, value: object, unit: Unit, places: int | None) -> TemplateFormula:
        return self._shown(value, unit=unit, **({} if places is None else {"decimals": _places(places)}))

    def _apply(self, function: str, value: object, *others: object) -> TemplateFormula:
        return replace(self._formula(value), expression=Call(function, tuple(map(expression_of, (value, *others)))))

    def _in_words(self, count: object) -> object:
        """Counts up to ten are spelled out in prose."""
        number = float(self._formula(count)) if not self._is_withheld(count) else -1
        return self._results.notation.say(_COUNTS[int(number)]) if number in range(len(_COUNTS)) else count

    def _listed(self, members: Iterable[object], conjunction: str = "") -> Markup:
        *most, last = [self._rendering.printed(member) for member in members] or [Markup()]
        word = self._rendering.slots.text(f" {conjunction or self._results.notation.say('and')} ")
        return Markup(", ").join(most) + word + last if most else last

    def _is_withheld(self, value: object) -> bool:
        return isinstance(value, TemplateFormula) and not self._results.withheld.isdisjoint(names_in(value.expression))

    def _is_varying(self, value: object) -> bool:
        if not isinstance(value, TemplateFormula) or self._is_withheld(value):
            return False
        if isinstance(value.content(), Table):
            return bool(value.name) and self._results.differs(str(value.name))
        return len(self._shown(value, as_range=True).ends()) > 1

    def _is_calculated(self, value: object) -> bool:
        name = value.name if isinstance(value, TemplateFormula) else None
        # It is asked of withheld values too, so that both versions have the same sections.
        return name in self._results.value_names and self._unrestricted.formula(str(name)) is not None

    def _is_built_in(self, value: object) -> bool:
        return (
            self._is_calculated(value)
            and isinstance(value, TemplateFormula)
            and self._results.entry(str(value.name)).from_method
        )


def _order(ours: TemplateFormula, theirs: TemplateFormula, case: str) -> int:
    """0, 1 or -1, as the first prints the same as the second, above it or below it."""
    first, second = (_as_printed(formula, formula.single(case=case)) for formula in (ours, theirs))
    return int(first > second) - int(first < second)


def _as_printed(formula: TemplateFormula, quantity: Quantity) -> Any:
    if not isinstance(value := quantity.item(), float) or not names_in(formula.expression):
        return value
    unit = formula.display.unit or quantity.unit
    own = quantity.decimals if unit == quantity.unit and quantity.decimals is not None else default_decimals(unit)
    return float(
        printed(value, unit, own if formula.display.decimals is None else formula.display.decimals).scaleb(-unit.scale)
    )


def _places(places: object) -> int:
    if not isinstance(places, int) or abs(places) > 15:
        raise InputError(f"{places} is not a number of decimals", "Write a whole number from 0 to 15.")
    return places


def _replaced(text: object, old: object, new: object) -> str:
    check_length((str(text).count(str(old)) + 1) * len(str(new)))
    return str(text).replace(str(old), str(new))
