"""The functions that put tables, charts and equations into a template."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

from jinja2 import Undefined
from markupsafe import Markup

from reportgen.data.table import Quantity, Table
from reportgen.document import tree
from reportgen.document.template.exhibit_blocks import ExhibitBuilder, ExhibitOptions, as_list
from reportgen.document.template.expressions import TemplateFormula, TemplateRow
from reportgen.document.template.render import TemplateRenderer
from reportgen.engine.formula.errors import WithheldError
from reportgen.engine.formula.printer import unparse
from reportgen.engine.results import Results
from reportgen.evidence.common.base import Evidence
from reportgen.evidence.common.grids import result_grid
from reportgen.exhibits.build_up import build_up_table
from reportgen.exhibits.charts import CustomChart, make_chart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.equations import equation_of, symbols_of, tex_text
from reportgen.exhibits.exhibit import Figure, Grid
from reportgen.exhibits.partial_tables import fit_to_chart, notes_on_what_is_left_out, without_repeated_inputs
from reportgen.exhibits.register import assumptions_table
from reportgen.exhibits.sources import sources_table
from reportgen.exhibits.values import case_range_table, case_values, withheld_text
from reportgen.exhibits.wacc_table import wacc_table
from reportgen.faults import InputError, suggest

_ExhibitKind = TypeVar("_ExhibitKind", Grid, Figure)

_LEAST_EVIDENCE: list[type[tree.Block]] = [tree.Paragraph, tree.TableBlock]

UserChart: TypeAlias = tuple[Callable[..., object], str | Callable[..., str]]
"""A plugin's chart: ``draw(axes, *data, **options)``, and its alt text or a function that makes it."""


class ExhibitFunctions:
    """Templates call the public methods by their Python names. Each puts what it makes in a slot, and returns that."""

    def __init__(self, renderer: TemplateRenderer, user_charts: Mapping[str, UserChart]) -> None:
        self._renderer = renderer
        self._results = renderer.results
        self._notation = renderer.results.notation
        self._hold = renderer.slots.hold
        self._user_charts = user_charts

    def register(self) -> None:
        """Give the renderer the functions, in the order in which a message lists them."""
        add_function = self._renderer.add_function
        for exhibit_function in (self.table, self.chart, self.wacc_table, self.assumptions_table, self.sources_table):
            add_function(exhibit_function, makes_exhibits=True)
        for function in (self.equation, self.symbols, self.method):
            add_function(function)
        add_function(self.evidence, makes_exhibits=True)
        add_function(self.questions)

    def table(self, data: object, /, view: str | None = None, **options: Any) -> Markup:
        """Print any table. An estimator's is its default exhibit, unless options ask for something else."""
        formula = _require_formula(data, "a table")
        self._renderer.printed_tables.add(formula.name)
        _check_options("table", options, data_table, ExhibitOptions)
        builder = ExhibitBuilder(self._renderer, ExhibitOptions.pop_from(options), [formula])
        return self._hold_exhibit(builder, Grid, lambda: self._make_grid(formula, view, options))

    def chart(self, kind: object, /, *data: object, view: str | None = None, **options: Any) -> Markup:
        """Print a chart of a named kind or, given only an estimator's name, its default chart."""
        formulas = list(_formulas_in([kind, *data]))
        builder = ExhibitBuilder(self._renderer, ExhibitOptions.pop_from(options), formulas)
        return self._hold_exhibit(builder, Figure, lambda: self._make_figure(kind, data, view, options))

    def wacc_table(self, **options: Any) -> Markup:
        """Print the lettered WACC table."""
        _check_options("wacc_table", options, wacc_table, ExhibitOptions)
        builder = ExhibitBuilder(self._renderer, ExhibitOptions.pop_from(options))
        for key in ("rows", "upto", "cases"):
            if key in options:
                options[key] = _resolve_formulas(as_list(options[key]), _name_or_text)
        return self._hold(builder.build(wacc_table(self._results, **options)))

    def assumptions_table(self, **options: Any) -> Markup:
        """Print the register of assumptions."""
        _check_options("assumptions_table", options, ExhibitOptions)
        builder = ExhibitBuilder(self._renderer, ExhibitOptions(**options))
        return self._hold(builder.build(assumptions_table(self._results)))

    def sources_table(self, **options: Any) -> Markup:
        """Print a list of the data tables, with the source and extent of each."""
        _check_options("sources_table", options, ExhibitOptions)
        builder = ExhibitBuilder(self._renderer, ExhibitOptions(**options))
        return self._hold(builder.build(sources_table(self._results)))

    def equation(self, value: object, /, *, id: str = "") -> Markup:
        """Print a calculation's own formula as an equation, or the redaction mark if the formula is itself secret."""
        formula = _require_formula(value, "a calculation")
        tex = equation_of(self._results, _name_or_text(formula), formula.case)
        return self._hold(tree.Equation(tex, id=str(id), place=self._renderer.current_place()))

    def symbols(self, *values: object, known: Iterable[object] = ()) -> list[Markup]:
        """Return a phrase like "g is the gearing" for each symbol in the values' equations but not ``known``'s."""
        explained = self._symbol_meanings(known)
        place = self._renderer.current_place()
        phrases: list[Markup] = []
        for tex, label in self._symbol_meanings(values).items():
            if tex not in explained:
                meaning = self._notation.say("is the {1}", label)
                phrases.append(self._hold(tree.Math(tex, place), tree.Text(f" {meaning}")))
        return phrases

    def method(self, evidence: object, /) -> Markup:
        """Print an estimator's method paragraphs and equations."""
        formula = _require_formula(evidence, "an estimate")
        return self._hold(*self._evidence_blocks(formula, with_exhibits=False))

    def evidence(self, evidence: object, /) -> Markup:
        """Print all that an estimator offers: its method, its table, its chart and its further views."""
        formula = _require_formula(evidence, "an estimate")
        return self._hold(*self._evidence_blocks(formula, with_exhibits=True))

    def questions(self) -> Markup:
        """Print every consultation question in the document."""
        return self._hold(tree.QuestionList())

    def _hold_exhibit(
        self, builder: ExhibitBuilder, kind: type[_ExhibitKind], make: Callable[[], _ExhibitKind]
    ) -> Markup:
        """Hold the block for an exhibit, or an empty one if its data is withheld or has a fault."""
        try:
            return self._hold(builder.build(make()))
        except WithheldError:
            pass
        except InputError as error:  # the block still stands, so that references to it do not fail as well
            # The whole version has no fault, so one in a table that has lost something comes of that loss.
            if builder.has_whole_data():
                self._renderer.record_fault(error, self._renderer.current_place())
        return self._hold(builder.build_withheld(kind))

    def _make_grid(self, formula: TemplateFormula, view: str | None, options: dict[str, Any]) -> Grid:
        table = _table_of(formula)
        if view is not None:
            return self._find_view(formula, view, Grid)
        estimator = _estimator_of(formula, self._results)
        if estimator and not options:
            return estimator.table(table, self._notation)
        if "columns" not in options:
            table = without_repeated_inputs(table)
        if table.omitted.extras and not options:  # an estimator would have cut a long result short too
            return result_grid(table, self._notation)
        return data_table(table, self._notation, **_resolve_formulas(options, TemplateFormula.scalar))

    def _make_figure(self, kind: object, data: Sequence[object], view: str | None, options: dict[str, Any]) -> Figure:
        if isinstance(kind, str):
            return self._make_chart(kind, data, options)
        formula = _require_formula(kind, 'a kind of chart, such as "line"')
        if view is not None:
            return self._find_view(formula, view, Figure)
        figure = None
        if estimator := _estimator_of(formula, self._results):
            figure = estimator.figure(_table_of(formula), self._notation)
        if figure and not data and not options:
            return figure
        name = unparse(formula.expression)
        cause = f"{name} has no default chart"
        if figure:
            cause += " with options"
        raise InputError(cause, f'Name a kind, as in chart("bar", {name}).')

    def _find_view(self, formula: TemplateFormula, view: str, kind: type[_ExhibitKind]) -> _ExhibitKind:
        """Return one of an estimator's further tables or charts by name. A name that it lacks is refused."""
        estimator = _require_estimator(formula, self._results)
        views = estimator.views(_table_of(formula), self._notation)
        exhibits = {name: exhibit for name, exhibit in views.items() if isinstance(exhibit, kind)}
        if view in exhibits:
            return exhibits[view]
        noun = "table" if kind is Grid else "chart"
        raise InputError(f"{formula.name} has no such {noun} as {view}", suggest(view, exhibits))

    def _make_chart(self, kind: str, data: Sequence[object], options: dict[str, Any]) -> Figure:
        """Make a chart of a named kind. Some kinds, given only the names of values, draw them across the cases."""
        results = self._results
        value_names = _value_names(data, results)
        across_cases = bool(value_names) and kind not in self._user_charts
        cases = results.cases
        if across_cases:
            cases = _resolve_formulas(options.pop("cases", cases), str)

        contents: list[Any]
        if kind == "build-up" and not data:
            contents = [build_up_table(results, "wacc_vanilla", cases)]
        elif kind == "build-up" and across_cases and len(value_names) == 1:
            contents = [build_up_table(results, value_names[0], cases)]
        elif kind == "range" and across_cases:
            contents = [case_range_table(results, value_names, cases)]
        elif kind in ("bar", "line") and across_cases and len(results.cases) > 1:
            contents = [case_values(results, name, cases) for name in value_names]
        else:
            members = [member for argument in data for member in as_list(argument)]
            contents = _resolve_formulas(members, _content_with_decimals)

        settings = _resolve_formulas(options, _content_with_decimals)
        notes = notes_on_what_is_left_out([*contents, *settings.values()], self._notation)
        contents = [fit_to_chart(content, settings) for content in contents]
        settings = {key: fit_to_chart(setting, {}) for key, setting in settings.items()}
        if kind in self._user_charts:
            draw, alt = self._user_charts[kind]
            return Figure(CustomChart(draw, alt, tuple(contents), settings), notes=notes)
        return Figure(make_chart(kind, *contents, **settings), notes=notes)

    def _symbol_meanings(self, values: Iterable[object]) -> dict[str, str]:
        """Return the label of each symbol in some calculations' equations, by its TeX."""
        meanings: dict[str, str] = {}
        for value in values:
            formula = _require_formula(value, "a calculation")
            meanings.update(symbols_of(self._results, _name_or_text(formula), formula.case))
        return meanings

    def _evidence_blocks(self, formula: TemplateFormula, *, with_exhibits: bool) -> list[tree.Block]:
        """Return an estimator's paragraphs and equations, and its exhibits if they are asked for."""
        question = ("evidence", formula.name, formula.case, with_exhibits)
        is_evidence = formula.name in self._results.scenario.keys.evidence
        if is_evidence and self._lacks_estimator(formula):
            kinds = self._renderer.as_in_whole_version(question, lambda: _LEAST_EVIDENCE[: 1 + with_exhibits])
            return list(self._redacted_evidence(formula, kinds))
        blocks = list(self._whole_evidence(formula, with_exhibits=with_exhibits))
        self._renderer.as_in_whole_version(question, lambda: [type(block) for block in blocks])
        return blocks

    def _lacks_estimator(self, formula: TemplateFormula) -> bool:
        name = str(formula.name)
        return self._results.is_withheld(name, formula.case) or not self._results.node(name, formula.case).estimator

    def _whole_evidence(self, formula: TemplateFormula, *, with_exhibits: bool) -> Iterator[tree.Block]:
        place = self._renderer.current_place()
        estimator = _require_estimator(formula, self._results)
        table = _table_of(formula)
        description = re.sub(r"(?<=\w)'", "’", estimator.describe(table, self._notation))
        for text in filter(str.strip, description.split("\n\n")):
            yield tree.Paragraph([tree.Text(text.strip())], place=place)
        for tex in estimator.equations():
            yield tree.Equation(tex, place=place)
        if not with_exhibits:
            return

        builder = ExhibitBuilder(self._renderer, ExhibitOptions(), [formula])
        exhibits = (
            estimator.table(table, self._notation),
            estimator.figure(table, self._notation),
            *estimator.views(table, self._notation).values(),
        )
        for exhibit in exhibits:
            if exhibit is not None:
                yield builder.build(exhibit)

    def _redacted_evidence(self, formula: TemplateFormula, kinds: Sequence[type[tree.Block]]) -> Iterator[tree.Block]:
        """Yield as many numbered things as the whole version has. All are empty but the result table, if released."""
        place = self._renderer.current_place()
        mark = withheld_text(self._results)
        builder = ExhibitBuilder(self._renderer, ExhibitOptions(), [formula])
        has_result_to_print = not self._results.is_withheld(str(formula.name), formula.case)
        for kind in kinds:
            if kind is tree.Paragraph:
                yield tree.Paragraph([tree.Redaction(mark)], place=place)
            elif kind is tree.Equation:
                yield tree.Equation(tex_text(mark), place=place)
            elif kind is tree.FigureBlock:
                yield builder.build_withheld(Figure)
            elif has_result_to_print:
                has_result_to_print = False
                yield builder.build(self._make_grid(formula, None, {}))
            else:
                yield builder.build_withheld(Grid)


def _check_options(function: str, options: Iterable[str], *recipients: Callable[..., object]) -> None:
    """Refuse an option that none of ``recipients`` has a keyword for."""
    known: list[str] = []
    for recipient in recipients:
        parameters = inspect.signature(recipient).parameters.values()
        known += [parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY]
    for option in options:
        if option not in known:
            raise InputError(f"{function}() has no option {option}", suggest(option, known))


def _require_formula(value: object, needed: str) -> TemplateFormula:
    if not isinstance(value, TemplateFormula):
        raise InputError(f"{value} stands where {needed} is needed", "Write a scenario's name without quotes.")
    return value


def _name_or_text(formula: TemplateFormula) -> str:
    return formula.name or unparse(formula.expression)


def _table_of(formula: TemplateFormula) -> Table:
    """Evaluate a formula to a table. A column is set beside its rows' names, and one value is refused."""
    content = formula.content()
    if isinstance(content, Quantity) and content.keys is not None:
        columns = {content.keys.label or "name": content.keys, content.label or "value": content}
        return Table(columns, omitted=content.omitted)
    if not isinstance(content, Table):
        raise InputError(f"{unparse(formula.expression)} is not a table", "For values, use wacc_table(rows=[...]).")
    return content


def _estimator_of(formula: TemplateFormula, results: Results) -> Evidence | None:
    if not formula.name:
        return None
    estimator = results.node(formula.name, formula.case).estimator
    return estimator if isinstance(estimator, Evidence) else None


def _require_estimator(formula: TemplateFormula, results: Results) -> Evidence:
    estimator = _estimator_of(formula, results)
    if estimator is None:
        name = unparse(formula.expression)
        raise InputError(f"{name} is not an entry of evidence", suggest(name, results.scenario.keys.evidence))
    return estimator


def _formulas_in(values: Iterable[object]) -> Iterator[TemplateFormula]:
    """Yield the formulas among some values, with those inside lists."""
    for value in values:
        if isinstance(value, TemplateFormula):
            yield value
        elif isinstance(value, list | tuple):
            yield from _formulas_in(value)


def _value_names(data: Sequence[object], results: Results) -> list[str]:
    """Return the names of a chart's formulas if each names a value in all its cases, and otherwise none."""
    names: list[str] = []
    for formula in _formulas_in(data):
        if formula.name not in results.value_names or formula.case:
            return []
        names.append(str(formula.name))
    return names


def _content_with_decimals(formula: TemplateFormula) -> Quantity | Table:
    """Evaluate a formula, keeping any decimals that a filter has asked for."""
    content = formula.content()
    decimals = formula.display.decimals
    if isinstance(content, Quantity) and decimals is not None:
        return replace(content, decimals=decimals)
    return content


def _resolve_formulas(value: Any, resolve: Callable[[TemplateFormula], object]) -> Any:
    """Return an option as the exhibits take it, with ``resolve`` applied to each formula in it."""
    match value:
        case TemplateFormula():
            return resolve(value)
        case dict():
            return {str(key): _resolve_formulas(member, resolve) for key, member in value.items()}
        case list() | tuple():
            return [_resolve_formulas(member, resolve) for member in value]
        case TemplateRow() | Undefined():
            return str(value)
    return value
