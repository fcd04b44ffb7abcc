"""A result, and what it becomes when assumptions take other values. All of it is the graph evaluated again."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, WithJsonSchema

from reportgen.data.table import Quantity, Table, label_for
from reportgen.engine import entry_rules
from reportgen.engine.estimator import EvaluatedFormula, Run, option
from reportgen.engine.formula import unit_rules
from reportgen.engine.formula.evaluator import DrawByDrawError
from reportgen.engine.formula.syntax import Index, key_text, parse, stated_number
from reportgen.evidence.common.base import Evidence
from reportgen.exhibits.values import in_sentence
from reportgen.faults import InputError, suggest
from reportgen.finance.arrays import Floats
from reportgen.notation import Notation, decimals_shown, exact_decimals
from reportgen.scenario.model import ValueEntry
from reportgen.units import POINTS, YEAR, Unit


def _labelled(text: str, quantity: Quantity) -> Quantity:
    """The one number that a formula gives, labelled for a reader: a cell's label names its row."""
    if quantity.is_column:
        first = Notation().scalar(quantity.keys.item(), quantity.keys.unit) if quantity.keys else "key"
        remedy = f'Name one cell, as in {text}["{first}"], or summarise it, as in sum({text}).'
        raise InputError(f"{text} is a whole column, where one result is needed", remedy)
    if not quantity.unit.numeric or not quantity.present.all():
        kind = "an empty cell" if quantity.unit.numeric else quantity.unit
        raise InputError(f"{text} is {kind}, where a number is needed", "Name a numeric result.")
    match parse(text):
        case Index(Index(), row) if quantity.label and key_text(row):
            return replace(quantity, label=f"{quantity.label} for {key_text(row)}")
    return replace(quantity, label=quantity.label or text)


def stated_assumptions(run: Run, result: str) -> list[str]:
    """The user's own numeric judgements that feed a result, inputs first."""
    entries = (run.scenario.entries[name] for name in run.upstream(result))
    stated = [
        entry.name
        for entry in entries
        if isinstance(entry, ValueEntry) and not entry.from_method
        if entry.is_assumption or isinstance(entry.keys.value, dict)
    ]
    return [name for name in stated if (unit := run.quantity(name).unit).numeric and unit.symbol != YEAR.symbol]


def entry_of(run: Run, name: str) -> ValueEntry:
    """The entry of a value that can be varied."""
    entries = {key: entry for key, entry in run.scenario.entries.items() if isinstance(entry, ValueEntry)}
    if name in run.scenario.entries and name not in entries:
        remedy = "Make the part that is uncertain an assumption, and use it in the table under derive."
        raise InputError(f"{name} is a table, and only a value can be varied", remedy)
    if name not in entries:
        raise InputError(f"the scenario has no value called {name}", suggest(name, entries))
    if not (unit := run.quantity(name).unit).numeric:
        raise InputError(f"{name} is {unit}, and only a number can be varied", "Compare its values as cases instead.")
    return entries[name]


def require_influence(run: Run, results: Sequence[str], name: str) -> None:
    if not any(name in run.upstream(result) for result in results):
        remedy = suggest(name, stated_assumptions(run, results[0]))
        raise InputError(f"{results[0]} does not depend on {name}", remedy)


def alike(run: Run, formula: str, model: Quantity, subject: str, declared: str | None = None) -> float:
    """A formula's value, which must be of the same kind as ``model``: a bare 6 is refused beside a rate."""
    found = run.quantity(formula)
    if found.data.ndim == 2:
        raise DrawByDrawError
    if found.is_column or not found.present:
        raise InputError(f"{formula} is not one value", "Give a number, or summarise a column, as in mean(column).")
    declared = declared or (model.unit.symbol if model.unit.kind == "amount" else model.unit.kind)
    entry_rules.in_unit(
        subject, found, "number" if declared == "factor" else declared, typed := stated_number(parse(formula))
    )
    if not typed:
        terms = unit_rules.Operand(model.unit, model.label or subject), unit_rules.Operand(found.unit, formula)
        unit_rules.common_unit(*terms, "compared")
    return float(found.data)


def exactly(model: Quantity, data: ArrayLike) -> Quantity:
    """Values of a quantity, with the decimals that print each in full."""
    held = np.asarray(data, dtype=float)
    needed = [exact_decimals(round(value, 12), model.unit, 6) for value in held.ravel().tolist()]
    decimals = decimals_shown(model)
    return replace(model, data=held, decimals=max(needed) if max(needed) <= 4 else max(decimals, 3), keys=None)


def change_unit(unit: Unit) -> Unit:
    """The unit of a difference: two rates differ by percentage points."""
    return POINTS if unit.symbol == "%" else unit.on(None)


def outcomes(run: Run, result: str, trials: Mapping[str, ArrayLike]) -> Floats:
    """The result for each trial. Every name has one value a trial, and all are tried in one pass of the graph."""
    columns = {name: np.asarray(tried, dtype=float).reshape(-1, 1) for name, tried in trials.items()}
    found = run.varied(result, {name: Quantity(column) for name, column in columns.items()})
    if found.data.ndim == 0:
        cause = f"{result} is not moved by {' or '.join(trials)}"
        run.warn(cause, "It reads another case by name, or an if() passes it over. Name the result that you mean.")
    return np.broadcast_to(found.data, (len(next(iter(columns.values()))), 1))[:, 0]


def tried(run: Run, result: str, trials: Mapping[str, ArrayLike]) -> Floats:
    """As ``outcomes``, for values that the user chose: a fault names the first that causes it."""
    try:
        return outcomes(run, result, trials)
    except InputError:
        for row in zip(*map(np.ravel, trials.values()), strict=True):
            outcome_at(run, result, dict(zip(trials, row, strict=True)))
        raise


def outcome_at(run: Run, result: str, trial: Mapping[str, float]) -> float:
    try:
        return float(run.varied(result, {name: Quantity.of(value) for name, value in trial.items()}).data)
    except InputError as error:
        moved = {name: value for name, value in trial.items() if value != run.quantity(name).data}
        where = " and ".join(f"{name} at {in_full(run.quantity(name), value)}" for name, value in moved.items())
        raise InputError(f"with {where}, {error.faults[0].cause}", "Try values that the model allows.") from None


def in_full(model: Quantity, value: float, notation: Notation | None = None) -> str:
    return (notation or Notation()).show(exactly(model, value))


def _result(text: str, run: Run, _: str) -> EvaluatedFormula:
    return EvaluatedFormula(text, _labelled(text, run.quantity(text)))


ResultOption = Annotated[EvaluatedFormula, option(_result), WithJsonSchema({"type": "string"})]
"""A formula that gives one number: a value, a cell of a table, or arithmetic on them."""


class Uncertainty(Evidence):
    """An estimator that asks what a result would be on other assumptions."""

    chapter: ClassVar[str] = "uncertainty"

    result: ResultOption = Field(
        description="The result: a value, a cell such as `allowed.revenue[2028]`, or a formula."
    )

    @property
    def base(self) -> Quantity:
        """The result on the assumptions as stated."""
        return self.result.quantity

    def subject(self, notation: Notation) -> str:
        """The result's label, as a sentence has it."""
        return in_sentence(notation.say(self.base.label))

    def results(self, data: ArrayLike, label: str | None = None) -> Quantity:
        return replace(self.base, data=np.asarray(data, dtype=float), label=label or self.base.label, keys=None)

    def changes(self, data: ArrayLike, label: str) -> Quantity:
        return replace(self.results(data, label), unit=change_unit(self.base.unit))

    def captioned(self, result: Table, notation: Notation, phrase: str, *fillers: str) -> Table:
        """The result under a caption in the document's language, unless the author labelled it."""
        own = result.label not in ("", label_for(result.name))
        return result if own else replace(result, label=notation.say(phrase, self.subject(notation), *fillers))
