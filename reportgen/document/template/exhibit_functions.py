"""The functions that put tables, charts and equations into a template."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, TypeAlias, TypeVar

from markupsafe import Markup

from reportgen.data.table import Quantity, Table
from reportgen.document import tree
from reportgen.document.glossary import PendingGlossary
from reportgen.document.released_parts import PartId
from reportgen.document.template.exhibit_arguments import (
    content_with_decimals,
    estimator_of,
    formulas_in,
    name_or_text,
    require_estimator,
    require_formula,
    resolve_formulas,
    table_of,
    warn_of_unused_filters,
)
from reportgen.document.template.exhibit_blocks import ExhibitBuilder, ExhibitOptions, as_list
from reportgen.document.template.expressions import TemplateFormula
from reportgen.document.template.redacted_evidence import redacted_evidence, released_part
from reportgen.document.template.related_bridges import RelatedBridges
from reportgen.document.template.related_names import related_document_name
from reportgen.document.template.render import TemplateRenderer
from reportgen.document.template.series_labels import told_apart
from reportgen.document.template.shown_case import Move, as_written, case_sentence, shown_case, with_case_note
from reportgen.document.template.value_exhibits import (
    SERIES_OPTIONS,
    chart_data,
    is_table_by_year,
    table_of_several,
    values_across_cases,
)
from reportgen.document.template.views import chart_view, table_view, warn_of_revenue_workings
from reportgen.engine.formula.errors import WithheldError
from reportgen.engine.formula.printer import unparse
from reportgen.engine.formula.syntax import Expression
from reportgen.evidence.common.grids import result_grid
from reportgen.evidence.uncertainty.labelled_assumptions import labelled_assumption_grid, with_assumptions_labelled
from reportgen.exhibits.charts import CustomChart, make_chart
from reportgen.exhibits.data_table import data_table
from reportgen.exhibits.equations import equation_of, symbols_of
from reportgen.exhibits.exhibit import Figure, Grid, Note
from reportgen.exhibits.formula_text import series_sentence
from reportgen.exhibits.partial_tables import (
    fit_to_chart,
    notes_on_what_is_left_out,
    options_naming_columns,
    without_repeated_inputs,
)
from reportgen.exhibits.register import assumptions_table
from reportgen.exhibits.sources import sources_table
from reportgen.exhibits.wacc_table import wacc_table
from reportgen.faults import InputError, suggest

_ExhibitKind = TypeVar("_ExhibitKind", Grid, Figure)

_FILTER_IN_TABLE = "Remove it. To set a table's decimals, write decimals=2 among its options."
_FILTER_IN_WACC_TABLE = 'Remove it. To set a row\'s decimals, write decimals={"NAME": 2}.'
_FILTER_IN_CHART = "Remove it. A chart takes the unit: and decimals: that the scenario gives."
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
        self._bridges = RelatedBridges(renderer)

    def register(self) -> None:
        """Give the renderer the functions, in the order in which a message lists them."""
        add_function = self._renderer.add_function
        for exhibit_function in (self.table, self.chart, self.wacc_table, self.assumptions_table, self.sources_table):
            add_function(exhibit_function, makes_exhibits=True)
        for function in (self.equation, self.symbols, self.method):
            add_function(function)
        add_function(self.evidence, makes_exhibits=True)
        add_function(self.bridge, makes_exhibits=True)
        add_function(self.questions)
        add_function(self.glossary)

    def table(self, data: object, /, *more: object, view: str | None = None, **options: Any) -> Markup:
        """Print any table, or values by year. An estimator's is its default exhibit, unless options ask for another."""
        if len(more) == 1 and isinstance(more[0], str | None) and view is None:
            view = more[0]
            more = ()
        formulas = [require_formula(member, "a table") for member in [*(as_list(data) or [data]), *more]]
        _check_options("table", options, data_table, ExhibitOptions)
        has_summary = bool(options.get("summary"))
        builder = ExhibitBuilder(self._renderer, ExhibitOptions.pop_from(options), formulas, has_summary=has_summary)
        if view is None and is_table_by_year(formulas):
            warn_of_unused_filters(self._renderer, formulas, _FILTER_IN_TABLE, used=["decimals", "unit"])
            return self._hold_exhibit(builder, Grid, lambda: self._grid_by_year(formulas, options))
        warn_of_unused_filters(self._renderer, formulas, _FILTER_IN_TABLE)
        self._renderer.printed_tables.add(formulas[0].name)
        return self._hold_exhibit(builder, Grid, lambda: self._grid_naming_case(formulas[0], view, options))

    def chart(self, kind: object, /, *data: object, view: str | None = None, **options: Any) -> Markup:
        """Print a chart of a named kind or, given only an estimator's name, its default chart."""
        formulas = list(formulas_in([kind, *data]))
        further = list(formulas_in(map(options.get, SERIES_OPTIONS)))
        builder = ExhibitBuilder(self._renderer, ExhibitOptions.pop_from(options), formulas, further)
        if isinstance(kind, str) and kind == "bridge" and kind not in self._user_charts:
            _check_options("chart", options, self.bridge)
            return self._hold_exhibit(builder, Figure, lambda: self._bridges.bridge(data, **options).figure())
        return self._hold_exhibit(builder, Figure, lambda: self._figure_naming_case(kind, data, view, options))

    def bridge(self, /, *values: object, since: object = None, decimals: object = None, **options: Any) -> Markup:
        """Print the causes of the change in a value since a related document."""
        _check_options("bridge", options, self.bridge, ExhibitOptions)
        builder = ExhibitBuilder(self._renderer, ExhibitOptions(**options), list(formulas_in(values)))
        return self._hold_exhibit(builder, Grid, lambda: self._bridges.bridge(values, since, decimals).table())

    def wacc_table(self, **options: Any) -> Markup:
        """Print the lettered WACC table."""
        _check_options("wacc_table", options, wacc_table, ExhibitOptions)
        builder = ExhibitBuilder(self._renderer, ExhibitOptions.pop_from(options))
        for key in ("rows", "upto", "cases"):
            if key in options:
                warn_of_unused_filters(self._renderer, formulas_in([options[key]]), _FILTER_IN_WACC_TABLE)
                options[key] = resolve_formulas(as_list(options[key]), name_or_text)
        if "beside" in options:
            options["beside"] = [related_document_name(document) for document in as_list(options["beside"])]
        options = resolve_formulas(options, TemplateFormula.scalar)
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
        formula = require_formula(value, "a calculation")
        tex = equation_of(self._results, name_or_text(formula), formula.case)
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
        formula = require_formula(evidence, "an estimate")
        return self._hold(*self._evidence_blocks(formula, with_exhibits=False))

    def evidence(self, evidence: object, /) -> Markup:
        """Print all that an estimator offers: its method, its table, its chart and its further views."""
        formula = require_formula(evidence, "an estimate")
        return self._hold(*self._evidence_blocks(formula, with_exhibits=True))

    def questions(self) -> Markup:
        """Print every consultation question in the document."""
        return self._hold(tree.QuestionList())

    def glossary(self) -> Markup:
        """Print the terms of the scenario's glossary that the document uses, with their meanings."""
        if not self._results.scenario.keys.glossary:
            raise InputError(
                "the scenario has no glossary", "Add glossary: to it, with TERM: meaning on each line below."
            )
        return self._hold(PendingGlossary(place=self._renderer.current_place()))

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

    def _grid_naming_case(self, formula: TemplateFormula, view: str | None, options: dict[str, Any]) -> Grid:
        return with_case_note(self._results, [formula], lambda move: self._make_grid(move(formula), view, options))

    def _grid_by_year(self, formulas: Sequence[TemplateFormula], options: dict[str, Any]) -> Grid:
        settings = resolve_formulas(options, TemplateFormula.scalar)

        def make(move: Move) -> Grid:
            return data_table(table_of_several([move(formula) for formula in formulas]), self._notation, **settings)

        return with_case_note(self._results, formulas, make)

    def _figure_naming_case(
        self, kind: object, data: Sequence[object], view: str | None, options: dict[str, Any]
    ) -> Figure:
        def make(move: Move) -> Figure:
            moved_kind, moved_data, moved_options = resolve_formulas([kind, data, options], move)
            return self._make_figure(moved_kind, moved_data, view, moved_options)

        is_built_in = isinstance(kind, str) and kind not in self._user_charts
        if is_built_in and values_across_cases(self._results, kind, data, options):
            return make(as_written)
        return with_case_note(self._results, list(formulas_in([kind, *data, *options.values()])), make)

    def _make_grid(self, formula: TemplateFormula, view: str | None, options: dict[str, Any]) -> Grid:
        table = table_of(formula)
        if view is not None:
            return table_view(self._renderer, formula, view, resolve_formulas(options, TemplateFormula.scalar))
        estimator = estimator_of(formula, self._results)
        if estimator and not options:
            return estimator.table(table, self._notation)
        if not options and (grid := released_part(self._renderer, formula, PartId("table"), Grid)):
            return grid
        if "columns" not in options:
            warn_of_revenue_workings(self._renderer, formula, options)
            table = without_repeated_inputs(table)
        settings = resolve_formulas(options, TemplateFormula.scalar)
        if by_assumption := labelled_assumption_grid(self._results, formula.name or "", table, settings):
            return by_assumption
        if table.omitted.extras and not options:  # an estimator would have cut a long result short too
            return result_grid(table, self._notation)
        return data_table(table, self._notation, **settings)

    def _make_figure(self, kind: object, data: Sequence[object], view: str | None, options: dict[str, Any]) -> Figure:
        if isinstance(kind, str):
            if view is not None:
                self._renderer.warn(f"view= has no effect on a {kind} chart", "Remove it, or the kind of chart.")
            return self._make_chart(kind, data, options)
        formula = require_formula(kind, 'a kind of chart, such as "line"')
        warn_of_unused_filters(self._renderer, [formula], _FILTER_IN_CHART)
        if view is not None:
            return chart_view(self._renderer, formula, view, data, options)
        figure = released_part(self._renderer, formula, PartId("chart"), Figure)
        if estimator := estimator_of(formula, self._results):
            figure = estimator.figure(table_of(formula), self._notation)
        if figure and not data and not options:
            return figure
        name = unparse(formula.expression)
        cause = f"{name} has no default chart"
        if figure:
            cause += " with options"
        raise InputError(cause, f'Name a kind, as in chart("bar", {name}).')

    def _make_chart(self, kind: str, data: Sequence[object], options: dict[str, Any]) -> Figure:
        """Make a chart of a named kind. Some kinds, given only the names of values, draw them across the cases."""
        contents: Sequence[Any]
        notes: tuple[Note, ...] = ()
        if kind in self._user_charts:
            members = [member for argument in data for member in as_list(argument)]
            contents = resolve_formulas(members, content_with_decimals)
        else:
            contents, notes = chart_data(self._results, kind, data, options)
            formulas = list(formulas_in(data))
            if len(formulas) == len(contents):
                pairs = zip(formulas, told_apart(formulas, contents), strict=True)
                contents = [self._as_charted(kind, formula, content) for formula, content in pairs]

        drawn_to = [content.decimals for content in contents if isinstance(content, Quantity)]
        for formula in formulas_in(data):
            used = ["decimals"] if formula.display.decimals in drawn_to else []
            warn_of_unused_filters(self._renderer, [formula], _FILTER_IN_CHART, used)

        settings = resolve_formulas(options, content_with_decimals)
        notes += notes_on_what_is_left_out([*contents, *settings.values()], self._notation)
        naming = settings if kind in self._user_charts else options_naming_columns(kind, settings)
        contents = [fit_to_chart(content, naming) for content in contents]
        settings = {key: fit_to_chart(setting, {}) for key, setting in settings.items()}
        if kind in self._user_charts:
            draw, alt = self._user_charts[kind]
            return Figure(CustomChart(draw, alt, tuple(contents), settings), notes=notes)
        return Figure(make_chart(kind, *contents, **settings), notes=notes)

    def _as_charted(self, kind: str, formula: TemplateFormula, content: Quantity | Table) -> Quantity | Table:
        """Let an estimator put its own table into words for a chart."""
        if not isinstance(content, Table):
            return content
        if estimator := estimator_of(formula, self._results):
            return estimator.charted(content, kind, self._notation)
        worded = with_assumptions_labelled(self._results, formula.name or "", content, with_units=kind == "tornado")
        return worded or content

    def _symbol_meanings(self, values: Iterable[object]) -> dict[str, str]:
        """Return the label of each symbol in some calculations' equations, by its TeX."""
        meanings: dict[str, str] = {}
        for value in values:
            formula = require_formula(value, "a calculation")
            meanings.update(symbols_of(self._results, name_or_text(formula), formula.case))
        return meanings

    def _evidence_blocks(self, formula: TemplateFormula, *, with_exhibits: bool) -> list[tree.Block]:
        """Return an estimator's paragraphs and equations, and its exhibits if they are asked for."""
        question = ("evidence", formula.name, formula.case, with_exhibits)
        is_evidence = formula.name in self._results.scenario.keys.evidence
        if is_evidence and self._lacks_estimator(formula):
            kinds = self._renderer.as_in_whole_version(question, lambda: _LEAST_EVIDENCE[: 1 + with_exhibits])
            return list(
                redacted_evidence(self._renderer, formula, kinds, lambda: self._grid_naming_case(formula, None, {}))
            )
        blocks = list(self._whole_evidence(formula, with_exhibits=with_exhibits))
        self._renderer.as_in_whole_version(question, lambda: [type(block) for block in blocks])
        return blocks

    def _lacks_estimator(self, formula: TemplateFormula) -> bool:
        name = str(formula.name)
        return self._results.is_withheld(name, formula.case) or not self._results.node(name, formula.case).estimator

    def _whole_evidence(self, formula: TemplateFormula, *, with_exhibits: bool) -> Iterator[tree.Block]:
        place = self._renderer.current_place()

        def method_in(move: Move) -> tuple[str, list[str]]:
            estimator = require_estimator(move(formula), self._results)
            text = estimator.describe(table_of(move(formula)), self._notation).strip()
            if series := estimator.unnamed_series():
                text = f"{series_sentence(self._results, series)} {text}".strip()
            return text, list(estimator.equations())

        description, equations = method_in(as_written)
        case = shown_case(self._results, [formula], (description, equations), method_in)
        if case and description:
            description += " " + case_sentence(self._results, case)
        description = re.sub(r"(?<=\w)'", "’", description)
        for text in filter(str.strip, description.split("\n\n")):
            yield tree.Paragraph([tree.Text(text.strip())], place=place)
        for tex in equations:
            yield tree.Equation(tex, place=place)
        if not with_exhibits:
            return

        builder = ExhibitBuilder(self._renderer, ExhibitOptions(), [formula])
        by_case = cache(self._exhibits_of)
        for title in by_case(formula.expression, None):

            def make(move: Move, title: str = title) -> Grid | Figure:
                moved = move(formula)
                exhibits = by_case(moved.expression, moved.read_in)
                if title not in exhibits:
                    raise InputError(f"this case has no {title}", "Name another case.")
                return exhibits[title]

            yield builder.build(with_case_note(self._results, [formula], make))

    def _exhibits_of(self, expression: Expression, case: str | None) -> dict[str, Grid | Figure]:
        """Return all of an estimator's exhibits in order, each under words that tell it from the others."""
        formula = TemplateFormula(self._renderer, expression, read_in=case)
        estimator = require_estimator(formula, self._results)
        table = table_of(formula)
        exhibits: dict[str, Grid | Figure] = {"table": estimator.table(table, self._notation)}
        if figure := estimator.figure(table, self._notation):
            exhibits["chart"] = figure
        for name, view in estimator.views(table, self._notation).items():
            exhibits[f"view {name}"] = view
        return exhibits


def _check_options(function: str, options: Iterable[str], *recipients: Callable[..., object]) -> None:
    """Refuse an option that none of ``recipients`` has a keyword for."""
    known: list[str] = []
    for recipient in recipients:
        parameters = inspect.signature(recipient).parameters.values()
        known += [parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY]
    for option in options:
        if option not in known:
            raise InputError(f"{function}() has no option {option}", suggest(option, known))
