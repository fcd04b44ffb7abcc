"""The functions that put tables, charts and equations into a template."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

from jinja2 import Undefined
from markupsafe import Markup

from reportgen.data.table import Quantity, Table
from reportgen.document import tree
from reportgen.document.template.exhibit_blocks import ExhibitBuilder, ExhibitOptions
from reportgen.document.template.expressions import TemplateFormula, TemplateRow
from reportgen.document.template.render import TemplateRenderer, check_options
from reportgen.engine.formula.printer import written
from reportgen.engine.results import Results, WithheldError
from reportgen.evidence.common.base import Evidence
from reportgen.exhibits.build_up import build_up
from reportgen.exhibits.charts import Chart, CustomChart, make_chart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.equations import equation_of, symbols_of, tex_text
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.exhibits.register import assumptions_table
from reportgen.exhibits.sources import sources_table
from reportgen.exhibits.values import case_values, ranges_of, withheld_text
from reportgen.exhibits.wacc_table import wacc_table
from reportgen.faults import InputError, suggest

Kind = TypeVar("Kind", Grid, Figure)


UserChart: TypeAlias = tuple[Callable[..., object], str | Callable[..., str]]
"""A plugin's chart: ``draw(axes, *data, **options)``, and its alt text or a function that makes it."""


class ExhibitFunctions:
    def __init__(self, rendering: TemplateRenderer, charts: Mapping[str, UserChart]) -> None:
        self._rendering, self._results, self._charts = rendering, rendering.results, charts
        self._notation, self._hold = rendering.results.notation, rendering.slots.hold

    def functions(self) -> dict[str, Callable[..., object]]:
        exhibits = self.table, self.chart, self.wacc_table, self.assumptions_table, self.sources_table
        others = self.equation, self.symbols, self.method, self.evidence, self.questions
        return {function.__name__: function for function in (*exhibits, *others)}

    def table(self, data: object, /, view: str | None = None, **options: Any) -> Markup:
        """Any table. An estimator's is its default exhibit, unless options ask for something else."""
        formula = _formula(data, "a table")
        self._rendering.tabled.add(formula.name)
        check_options("table", options, data_table, ExhibitOptions)
        placing = ExhibitBuilder(self._rendering, ExhibitOptions.taken_from(options), [formula])

        def make() -> Grid:
            table = _table(formula, self._results)
            if view is not None:
                return self._view(formula, view, Grid)
            if (estimator := _estimator(formula, self._results)) and not options:
                return estimator.table(table, self._notation)
            return data_table(table, self._notation, **_plain(options, TemplateFormula.scalar))

        return self._placed(make, placing, tree.TableBlock([], []))

    def chart(self, kind: object, /, *data: object, view: str | None = None, **options: Any) -> Markup:
        """A chart of a named kind; or, given only an estimator's name, its default chart."""
        placing = ExhibitBuilder(self._rendering, ExhibitOptions.taken_from(options), list(_formulas_in([kind, *data])))

        def make() -> Figure:
            if isinstance(kind, str):
                return Figure(self._chart(kind, data, options))
            formula = _formula(kind, 'a kind of chart, such as "line"')
            if view is not None:
                return self._view(formula, view, Figure)
            estimator = _estimator(formula, self._results)
            figure = estimator and estimator.figure(_table(formula, self._results), self._notation)
            if not figure or data or options:
                cause = f"{written(formula.expression)} has no default chart" + " with options" * bool(figure)
                raise InputError(cause, f'Name a kind, as in chart("bar", {written(formula.expression)}).')
            return figure

        return self._placed(make, placing, tree.FigureBlock(None))

    def wacc_table(self, **options: Any) -> Markup:
        """The lettered WACC table."""
        check_options("wacc_table", options, wacc_table, ExhibitOptions)
        placing = ExhibitBuilder(self._rendering, ExhibitOptions.taken_from(options))
        for key in options.keys() & {"rows", "upto", "cases"}:
            given = options[key] if isinstance(options[key], list | tuple) else [options[key]]
            options[key] = _plain(given, lambda formula: formula.name or written(formula.expression))
        return self._hold(placing.block(wacc_table(self._results, **options)))

    def assumptions_table(self, **options: Any) -> Markup:
        """The register of assumptions."""
        check_options("assumptions_table", options, ExhibitOptions)
        return self._hold(
            ExhibitBuilder(self._rendering, ExhibitOptions(**options)).block(assumptions_table(self._results))
        )

    def sources_table(self, **options: Any) -> Markup:
        """Each data table, with its source and extent."""
        check_options("sources_table", options, ExhibitOptions)
        return self._hold(
            ExhibitBuilder(self._rendering, ExhibitOptions(**options)).block(sources_table(self._results))
        )

    def equation(self, value: object, /, *, id: str = "") -> Markup:
        """A calculation's own formula, set as an equation."""
        name, case = _named(value)
        secret = name in self._results.withheld and self._results.public_formula(name, case) is None
        tex = tex_text(withheld_text(self._results)) if secret else equation_of(self._results, name, case)
        return self._hold(tree.Equation(tex, id=str(id), place=self._rendering.place()))

    def symbols(self, *values: object, known: Iterable[object] = ()) -> list[Markup]:
        """A phrase such as "g is the gearing" for each symbol in the values' equations, less those of ``known``."""

        def meanings(members: Iterable[object]) -> dict[str, str]:
            return dict(pair for member in members for pair in symbols_of(self._results, *_named(member)))

        explained, place, say = meanings(known), self._rendering.place(), self._notation.say
        fresh = [(tex, label) for tex, label in meanings(values).items() if tex not in explained]
        return [self._hold(tree.Math(tex, place), tree.Text(" " + say("is the {1}", label))) for tex, label in fresh]

    def method(self, evidence: object, /) -> Markup:
        """An estimator's method paragraphs and equations."""
        return self._hold(*self._about(_formula(evidence, "an estimate"), exhibits=False))

    def evidence(self, evidence: object, /) -> Markup:
        """All that an estimator offers: its method, its table, its chart and its further views."""
        return self._hold(*self._about(_formula(evidence, "an estimate"), exhibits=True))

    def questions(self) -> Markup:
        """Every consultation question in the document."""
        return self._hold(tree.QuestionList())

    def _placed(self, make: Callable[[], Grid | Figure], placing: ExhibitBuilder, empty: Any) -> Markup:
        try:
            return self._hold(placing.block(make()))
        except WithheldError:
            return self._hold(placing.withheld(empty))
        except InputError as error:  # the block still stands, so that references to it do not fail as well
            with self._rendering.faults.gathering(self._rendering.place()):
                raise error
            return self._hold(placing.withheld(empty))

    def _about(self, formula: TemplateFormula, *, exhibits: bool) -> Iterator[tree.Block]:
        """Withheld evidence leaves as many numbered things as the confidential version has, each of them empty."""
        results, place = replace(self._results, withheld=frozenset()), self._rendering.place()
        estimator, table = _required_estimator(formula, results), _table(formula, results)
        secret, mark = formula.name in self._results.withheld, withheld_text(self._results)
        description = re.sub(r"(?<=\w)'", "’", estimator.describe(table, self._notation))
        for text in filter(str.strip, description.split("\n\n")):
            yield tree.Paragraph([tree.Redaction(mark) if secret else tree.Text(text.strip())], place=place)
        for tex in estimator.equations():
            yield tree.Equation(tex_text(mark) if secret else tex, place=place)
        if exhibits:
            placing = ExhibitBuilder(self._rendering, ExhibitOptions(), [formula])
            defaults = estimator.table(table, self._notation), estimator.figure(table, self._notation)
            for exhibit in (*defaults, *estimator.views(table, self._notation).values()):
                empty = tree.TableBlock([], []) if isinstance(exhibit, Grid) else tree.FigureBlock(None)
                if exhibit is not None:
                    yield placing.withheld(empty) if secret else placing.block(exhibit)

    def _view(self, formula: TemplateFormula, view: str, kind: type[Kind]) -> Kind:
        views = _required_estimator(formula, self._results).views(_table(formula, self._results), self._notation)
        if isinstance(found := views.get(view), kind):
            return found
        remedy = suggest(view, [name for name, exhibit in views.items() if isinstance(exhibit, kind)])
        raise InputError(f"{formula.name} has no such {'table' if kind is Grid else 'chart'} as {view}", remedy)

    def _chart(self, kind: str, data: Sequence[object], options: dict[str, Any]) -> Chart:
        results = self._results
        formulas = list(_formulas_in(data))
        values = [formula.name for formula in formulas if formula.name in results.value_names and not formula.case]
        of_values = bool(values) and len(values) == len(formulas) and kind not in self._charts
        cases = _plain(options.pop("cases", results.cases), str) if of_values else results.cases
        contents: list[Any]
        if kind == "build-up" and (not data or (of_values and len(values) == 1)):
            contents = [build_up(results, str(values[0]) if values else "wacc_vanilla", cases)]
        elif kind == "range" and of_values:
            contents = [ranges_of(results, list(map(str, values)), cases)]
        elif kind in ("bar", "line") and of_values and len(results.cases) > 1:
            contents = [case_values(results, str(name), cases) for name in values]
        else:
            flat = [member for given in data for member in (given if isinstance(given, list | tuple) else [given])]
            contents = _plain(flat, _labelled)
        settings = _plain(options, _labelled)
        if kind in self._charts:
            return CustomChart(*self._charts[kind], tuple(contents), settings)
        return make_chart(kind, *contents, **settings)


def _formula(value: object, what: str) -> TemplateFormula:
    if not isinstance(value, TemplateFormula):
        raise InputError(f"{value} stands where {what} is needed", "Write a scenario's name without quotes.")
    return value


def _named(value: object) -> tuple[str, str | None]:
    formula = _formula(value, "a calculation")
    return formula.name or written(formula.expression), formula.case


def _table(formula: TemplateFormula, results: Results) -> Table:
    content = formula.content(results)
    if isinstance(content, Quantity) and content.keys is not None:
        return Table({content.keys.label or "name": content.keys, content.label or "value": content})
    if not isinstance(content, Table):
        raise InputError(f"{written(formula.expression)} is not a table", "For values, use wacc_table(rows=[...]).")
    return content


def _estimator(formula: TemplateFormula, results: Results) -> Evidence | None:
    estimator = results.node(formula.name, formula.case).estimator if formula.name else None
    return estimator if isinstance(estimator, Evidence) else None


def _required_estimator(formula: TemplateFormula, results: Results) -> Evidence:
    if (estimator := _estimator(formula, results)) is None:
        remedy = suggest(written(formula.expression), results.scenario.keys.evidence)
        raise InputError(f"{written(formula.expression)} is not an entry of evidence", remedy)
    return estimator


def _formulas_in(values: Iterable[object]) -> Iterator[TemplateFormula]:
    for value in values:
        if isinstance(value, TemplateFormula):
            yield value
        elif isinstance(value, list | tuple):
            yield from _formulas_in(value)


def _labelled(formula: TemplateFormula) -> Quantity | Table:
    content = formula.content()
    decimals = formula.display.decimals
    return replace(content, decimals=decimals) if isinstance(content, Quantity) and decimals is not None else content


def _plain(value: Any, resolve: Callable[[TemplateFormula], object]) -> Any:
    """An option with its formulas resolved, as the exhibits take it."""
    match value:
        case TemplateFormula():
            return resolve(value)
        case dict():
            return {str(key): _plain(member, resolve) for key, member in value.items()}
        case list() | tuple():
            return [_plain(member, resolve) for member in value]
        case TemplateRow() | Undefined():
            return str(value)
    return value
