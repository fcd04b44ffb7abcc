"""What every estimator of uncertainty shares: the option ``result``, and ways to present other values of it."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, WithJsonSchema

from reportgen.data.table import Quantity, Table, label_for
from reportgen.engine.estimator import EvaluatedFormula, Run, option_validator
from reportgen.engine.formula.syntax import Index, key_text, parse
from reportgen.evidence.common.base import Evidence
from reportgen.exhibits.values import in_sentence
from reportgen.faults import InputError
from reportgen.notation import Notation
from reportgen.units import POINTS


def _resolve_result(text: str, run: Run, _: str) -> EvaluatedFormula:
    """Evaluate a formula to one labelled number. A column, an empty cell, and anything but a number are refused."""
    quantity = run.quantity(text)
    if quantity.is_column:
        first_key = "key"
        if quantity.keys:
            first_key = Notation().scalar(quantity.keys.item(), quantity.keys.unit)
        remedy = f'Name one cell, as in {text}["{first_key}"], or summarise it, as in sum({text}).'
        raise InputError(f"{text} is a whole column, where one result is needed", remedy)
    if not quantity.unit.numeric:
        raise InputError(f"{text} is {quantity.unit}, where a number is needed", "Name a numeric result.")
    if not quantity.present.all():
        raise InputError(f"{text} is an empty cell, where a number is needed", "Name a numeric result.")
    return EvaluatedFormula(text, replace(quantity, label=_result_label(text, quantity)))


def _result_label(text: str, quantity: Quantity) -> str:
    """What a reader calls a result. A cell's label names its row, as in "Allowed revenue for 2028"."""
    match parse(text):
        case Index(Index(), row) if quantity.label and key_text(row):
            return f"{quantity.label} for {key_text(row)}"
    return quantity.label or text


ResultOption = Annotated[EvaluatedFormula, option_validator(_resolve_result), WithJsonSchema({"type": "string"})]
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
        """The result's label, as it stands within a sentence."""
        return in_sentence(notation.say(self.base.label))

    def as_result(self, data: ArrayLike, label: str | None = None) -> Quantity:
        """Give other values of the result its unit and decimals and, by default, its label."""
        return replace(self.base, data=np.asarray(data, dtype=float), label=label or self.base.label, keys=None)

    def as_change(self, data: ArrayLike, label: str) -> Quantity:
        """Give differences in the result their unit: two rates differ by percentage points."""
        unit = POINTS if self.base.unit.symbol == "%" else self.base.unit.on(None)
        return replace(self.as_result(data, label), unit=unit)

    def with_caption(self, result: Table, notation: Notation, phrase: str, *fillers: str) -> Table:
        """Label the table with a phrase, in which ``{1}`` is the subject, unless the author has labelled it."""
        if result.label not in ("", label_for(result.name)):
            return result
        return replace(result, label=notation.say(phrase, self.subject(notation), *fillers))
