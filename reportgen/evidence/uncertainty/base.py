"""What every estimator of uncertainty shares: the option ``result``, and ways to present other values of it."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, WithJsonSchema

from reportgen.data.table import Quantity, Table, label_for
from reportgen.engine.estimator import EvaluatedFormula, Run, in_every_year, option_validator
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.uncertainty.result_label import result_label
from reportgen.evidence.uncertainty.variables import override_sentences
from reportgen.exhibits.values import in_sentence
from reportgen.faults import InputError
from reportgen.finance.arrays import Floats
from reportgen.notation import Notation
from reportgen.units import POINTS

_RESULT_DESCRIPTION = "The result: a value, a cell such as `allowed.revenue[2028]`, or a formula."


def _resolve_result(text: str, run: Run, _: str) -> EvaluatedFormula:
    """Evaluate a formula to one labelled number, which may be by year. Any other column, or content, is refused."""
    quantity = run.quantity(text)
    if quantity.is_column and not quantity.is_by_year:
        first_key = "key"
        if quantity.keys:
            first_key = Notation().scalar(quantity.keys.items()[0], quantity.keys.unit)
        remedy = f'Name one cell, as in {text}["{first_key}"], or summarise it, as in sum({text}).'
        raise InputError(f"{text} is a whole column, where one result is needed", remedy)
    if not quantity.unit.numeric:
        raise InputError(f"{text} is {quantity.unit}, where a number is needed", "Name a numeric result.")
    if not quantity.present.all():
        raise InputError(f"{text} is an empty cell, where a number is needed", "Name a numeric result.")
    return EvaluatedFormula(text, replace(quantity, label=result_label(text, quantity, run)))


def _resolve_single_result(text: str, run: Run, option_name: str) -> EvaluatedFormula:
    result = _resolve_result(text, run, option_name)
    return replace(result, quantity=in_every_year(text, result.quantity))


ResultOption = Annotated[EvaluatedFormula, option_validator(_resolve_result), WithJsonSchema({"type": "string"})]
"""A formula that gives one number, or one for each year: a value, a cell of a table, or arithmetic on them."""
SingleResultOption = Annotated[
    EvaluatedFormula, option_validator(_resolve_single_result), WithJsonSchema({"type": "string"})
]
"""The same, for a method that has no room for years."""


class Uncertainty(Evidence):
    """An estimator that asks what a result would be on other assumptions."""

    chapter: ClassVar[str] = "uncertainty"

    result: SingleResultOption = Field(description=_RESULT_DESCRIPTION)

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

    def with_caption(self, result: Table, notation: Notation) -> Table:
        """Give the table its default heading, unless the author has labelled it, and note any override."""
        if sentences := override_sentences(result, notation):
            result = replace(result, note=" ".join(filter(None, [result.note, *sentences])))
        if result.label not in ("", label_for(result.name)):
            return result
        return replace(result, label=self.default_heading(result, notation))


class YearlyUncertainty(Uncertainty):
    """One whose table has room for a result by year: it then has a column for each year in place of `value`."""

    result: ResultOption = Field(description=f"{_RESULT_DESCRIPTION} It may be by year.")

    def years_shown(self, run: Run, outcomes: Floats) -> tuple[str, ...]:
        """The years, if the result is by year as stated or in its trials; otherwise none."""
        is_by_year = self.base.is_by_year or outcomes.shape[1] > 1
        return run.scenario.years if is_by_year else ()

    def result_columns(self, run: Run, outcomes: Floats) -> dict[str, Quantity]:
        """The column `value`, or one named for each year. ``outcomes`` has a column for each year, or one for all."""
        years = self.years_shown(run, outcomes)
        if not years:
            return {"value": self.as_result(outcomes[:, 0])}
        by_year = np.broadcast_to(outcomes, (len(outcomes), len(years)))
        return {year: self.as_result(by_year[:, position], year) for position, year in enumerate(years)}


def as_one_or_by_year(run: Run, figures: Quantity, *, is_by_year: bool) -> Quantity:
    """Make a value by year of a figure for each year or of one for all, or else make one value of a single figure."""
    if not is_by_year:
        return replace(figures, data=figures.data.reshape(()))
    data = np.broadcast_to(figures.data, (len(run.scenario.years),))
    return replace(figures, data=data, keys=run.scenario.year_keys)
