"""What a template has for values by year: the years themselves, and filters that speak of them all at once."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from markupsafe import Markup

from reportgen.data.table import Quantity
from reportgen.document.template.expressions import TemplateFormula
from reportgen.document.template.picks import has_every_year
from reportgen.document.template.render import TemplateRenderer
from reportgen.engine.formula.syntax import Call
from reportgen.engine.results import Results
from reportgen.exhibits.values import average_of, deciding_cases
from reportgen.exhibits.year_wording import Wording, steps_of, word_average, word_course, word_each_step


class YearList(list[str | int]):
    """The years as a template loops over them. Called, it is the formula function of the same name."""

    def __init__(self, renderer: TemplateRenderer) -> None:
        super().__init__(template_years(renderer.results))
        self._renderer = renderer

    def __call__(self) -> object:
        return self._renderer.call("years")


def template_years(results: Results) -> list[str | int]:
    """Return the years, with calendar years as numbers so that a template can compare and add to them."""
    return [int(year) if year.isdigit() else year for year in results.years]


def figures_by_year(formula: TemplateFormula) -> list[TemplateFormula]:
    """Return each year's figure of a formula that is by year in some case, and otherwise the formula alone."""
    results = formula.host.results
    if _contents_by_year(formula, _printed_cases(formula)):
        return [formula.in_year(year) for year in results.years]
    return [formula]


class YearFunctions:
    """Each filter leaves alone a value that is one figure, or is withheld, so one sentence serves any scenario."""

    def __init__(self, renderer: TemplateRenderer) -> None:
        self._renderer = renderer
        self._results = renderer.results

    def register(self) -> None:
        """Give the renderer the filters and the test."""
        self._renderer.sandbox.filters |= {"over_years": self._over_years, "on_average": self._on_average}
        self._renderer.sandbox.tests["yearly"] = self._is_yearly

    def years(self) -> object:
        """Return what ``years`` is in a template. It is undefined in a scenario that has none."""
        if not self._results.years:
            return self._renderer.sandbox.undefined(name="years")
        return YearList(self._renderer)

    def _is_yearly(self, value: object) -> bool:
        """Say whether a value differs by year, in the cases that it would print."""
        if not self._results.years or not isinstance(value, TemplateFormula) or value.is_withheld():
            return False
        return any(content.differs_by_year for content in _contents_by_year(value, _printed_cases(value)))

    def _over_years(self, value: object) -> object:
        """Print a value's course: "4.06% in 2027/28, rising to 4.21% in 2031/32, an average of 4.13%"."""
        if not isinstance(value, TemplateFormula) or not self._is_yearly(value):
            return value
        notation = self._results.notation
        figures = {year: value.in_year(year) for year in self._results.years}
        texts = {year: str(figure) for year, figure in figures.items()}
        if not _has_average(value):
            return self._print(value, word_each_step(notation, texts))
        numbers = {}
        if all(len(figure.ends()) == 1 for figure in figures.values()):
            numbers = {year: float(figure.quantity().data) for year, figure in figures.items()}
        return self._print(value, word_course(notation, texts, numbers))

    def _on_average(self, value: object) -> object:
        """Print the mean of a value's years, and say that it is one: "4.13% on average"."""
        if not isinstance(value, TemplateFormula) or not self._is_yearly(value):
            return value
        texts = {year: str(value.in_year(year)) for year in self._results.years}
        if len(steps_of(texts)) == 1 or not _has_average(value):
            return self._over_years(value)
        return self._print(value, word_average(self._results.notation))

    def _print(self, value: TemplateFormula, wording: Wording) -> Markup:
        pieces = []
        for piece in wording:
            if isinstance(piece, str):
                pieces.append(self._renderer.slots.hold_text(piece))
            elif piece.year:
                pieces.append(self._renderer.print_value(value.in_year(piece.year)))
            else:
                pieces.append(self._renderer.print_value(_average(value)))
        return Markup().join(pieces)


def _printed_cases(formula: TemplateFormula) -> list[str]:
    results = formula.host.results
    return list(results.cases) if formula.display.as_range else deciding_cases(results)


def _contents_by_year(formula: TemplateFormula, cases: Iterable[str]) -> list[Quantity]:
    """Return what a formula comes to in those of some cases in which it is by year."""
    results = formula.host.results
    if not results.years:
        return []
    contents = [formula.content(case) for case in cases]
    return [content for content in contents if isinstance(content, Quantity) and has_every_year(results, content)]


def _has_average(value: TemplateFormula) -> bool:
    """Whether a value is a number that is known in every year."""
    contents = _contents_by_year(value, _printed_cases(value))
    return all(content.unit.numeric and content.redacted is None for content in contents)


def _average(value: TemplateFormula) -> TemplateFormula:
    """Return the formula for the mean of a value's years, which prints as it does in the WACC table."""
    average = replace(value, expression=Call("mean", (value.expression,)))
    if value.display.decimals is not None or value.display.unit:
        return average
    contents = _contents_by_year(value, _printed_cases(value))
    return average.with_display(decimals=max(average_of(content).decimals or 0 for content in contents))
