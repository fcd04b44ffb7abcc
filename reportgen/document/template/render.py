"""Runs a template. What it prints goes into slots, and each fault is recorded at its template line."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from jinja2 import TemplateSyntaxError, Undefined, pass_context
from markupsafe import Markup

from reportgen import limits
from reportgen.document.authorship import is_users_place
from reportgen.document.derivations import DerivationRegister
from reportgen.document.markdown.slots import Slots
from reportgen.document.released_parts import ReleasedParts
from reportgen.document.template.errors import AUTHORS_ERRORS, as_input_error
from reportgen.document.template.expressions import TemplateFormula, TemplateRow, expression_of, plain_type_name
from reportgen.document.template.loader import TemplateLoader
from reportgen.document.template.related_names import RelatedNames
from reportgen.document.template.rewriter import JOIN_FILTER
from reportgen.document.template.sandbox import Sandbox, check_length
from reportgen.document.template.statements import StatementRewriter
from reportgen.document.template.text_filters import guard_text_filters
from reportgen.document.template.undefined import undefined_class
from reportgen.document.tree import Inline, Redaction, Text, TracedValue
from reportgen.engine.formula.errors import WithheldError
from reportgen.engine.formula.syntax import Call, Name, names_in
from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.exhibits.charts import Chart
from reportgen.exhibits.values import withheld_text
from reportgen.faults import Faults, InputError, Place, suggest
from reportgen.notation import exact_decimals
from reportgen.units import NUMBER, YEAR

_YEARS_BELOW = 10_000
"""A smaller whole number may be a year, so it prints with no thousands separator."""
_MOST_DECIMALS = 12


_Answer = TypeVar("_Answer")


class TemplateRenderer:
    """One run of a scenario's template, and all that its functions share.

    A run that redacts is given the ``whole_layout``: the ``layout`` of a run with nothing kept back.
    """

    def __init__(
        self,
        results: Results,
        faults: Faults,
        *,
        statements: StatementRewriter | None = None,
        whole_layout: Mapping[Hashable, Any] | None = None,
        on_chart: Callable[[Chart], None] | None = None,
    ) -> None:
        self.on_chart = on_chart
        self.results = results
        self.faults = faults
        self.authors_faults = faults
        """For a warning that must reach the author even from a redacted version, whose others are passed over."""
        self.slots = Slots()
        self.derivations = DerivationRegister(results)
        self.loader = TemplateLoader(results.scenario, results.notation)
        self.redaction_mark = "" if whole_layout is None else withheld_text(results)
        self.layout: dict[Hashable, Any] = dict(whole_layout or {})
        """The answers that decide which numbered things a document has. None holds a word or a figure."""
        self._is_watched = statements is not None
        self.names_used: set[str] = set()
        """The names that a user's own templates print or pass to a function, in a run whose statements are watched."""
        self.printed_tables: set[str | None] = set()
        """The names of the tables printed so far."""
        self.released_parts: Mapping[NodeId, ReleasedParts] = {}
        """In a redacted version, what each released estimate may print."""
        self._functions: dict[str, Callable[..., object]] = {}
        self._exhibit_functions: set[str] = set()
        self._exhibit_count = 0
        self.sandbox: Sandbox = Sandbox(
            self.loader,
            self.slots,
            statements,
            undefined=undefined_class(results, lambda: self.sandbox.globals),
            # Asking for the context stops Jinja from printing a constant while it compiles.
            finalize=pass_context(lambda _, value: self.print_value(value)),
        )
        self.sandbox.filters[JOIN_FILTER] = self.join

    def add_function(self, function: Callable[..., object], *, makes_exhibits: bool = False) -> None:
        """Let templates call a function by its Python name. Calls of those that make exhibits are limited in number."""
        self._functions[function.__name__] = function
        if makes_exhibits:
            self._exhibit_functions.add(function.__name__)

    def render(self, variables: Mapping[str, object]) -> str:
        """Return the template's Markdown, or nothing if a fault stopped it.

        The scenario's names shadow ``variables``, and those shadow the functions.
        """
        guard_text_filters(self.sandbox.filters, self._check_text)
        names = self.sandbox.globals
        for name in (*self.results.functions, *self._functions):
            names[name] = self._caller(name)
        names.update(variables)
        for name in self.results.scenario.related:
            names[name] = RelatedNames(self, name, self.sandbox.undefined)
        for name in self.results.names:
            names[name] = self.formula_for(name)
        with self._recording_faults(self.results.scenario.place_of("document", "template")):
            markdown = self.sandbox.get_template(self.loader.find_main()).render()
            self.sandbox.inheritance.check_overrides(self.faults)
            return markdown
        return ""

    def formula_for(self, name: str) -> TemplateFormula:
        return TemplateFormula(self, Name(name))

    def _check_text(self, text: str) -> None:
        if self.sandbox.statements:
            self.sandbox.statements.checked(text)

    def _caller(self, name: str) -> Callable[..., object]:
        return lambda *arguments, **options: self.call(name, *arguments, **options)

    def call(self, function: str, *arguments: Any, **options: Any) -> object:
        """Call one of the template's own functions, or return a formula that calls one of the engine's."""
        if function in self._functions:
            self._note_use([*arguments, *options.values()])
            if function in self._exhibit_functions:
                self._exhibit_count += 1
            limits.at_most(self._exhibit_count, limits.EXHIBITS, "tables and charts", "Split the document.")
            with self._recording_faults(self.current_place()):
                return self._functions[function](*arguments, **options)
            return Markup()
        if function not in self.results.functions or options:
            cause = f"{function} is not a function that takes these arguments"
            raise InputError(cause, suggest(function, self._functions))
        return TemplateFormula(self, Call(function, tuple(map(expression_of, arguments))))

    def current_place(self) -> Place | None:
        """Return the template line that is being run."""
        return next(self.loader.running_places(), None)

    def as_in_whole_version(self, question: Hashable, work_out: Callable[[], _Answer]) -> _Answer:
        """Answer a question of layout. A redacted version takes the whole one's answer, so both are numbered alike."""
        if not self.redaction_mark or question not in self.layout:
            self.layout[question] = work_out()
        answer: _Answer = self.layout[question]
        return answer

    def _note_use(self, values: Iterable[object]) -> None:
        if not self._is_watched or not is_users_place(self.current_place()):
            return
        for value in values:
            if isinstance(value, TemplateFormula):
                self.names_used.update(name for name in names_in(value.expression) if name in self.results)

    def print_value(self, value: object) -> Markup:
        """Return what ``{{ value }}`` leaves in the Markdown: the author's own Markdown as it is, or else a slot."""
        check_length(self.slots.characters)
        if isinstance(value, Markup):
            return value
        try:
            return self.slots.hold(*self.inlines_for(value))
        except InputError as error:
            self.record_fault(error, self.current_place())
            return self.slots.hold_text("?")

    def join(self, pieces: Iterable[object], separator: object = "") -> str:
        """Join text and values. If some of it is the author's Markdown, the rest goes into slots."""
        separated: list[object] = []
        for piece in pieces:
            if separated:
                separated.append(separator)
            separated.append(piece)
        if any(isinstance(piece, Markup) for piece in separated):
            return Markup(self.sandbox.concat(map(self.print_value, separated)))
        return self.sandbox.concat(map(str, separated))

    def inlines_for(self, value: object) -> list[Inline]:
        """Return the inlines that a value prints as. A list, a function or the like is refused."""
        notation = self.results.notation
        match value:
            case TemplateFormula():
                return self._formula_inlines(value)
            case str() | TemplateRow() | RelatedNames() | Undefined():
                text = str(value)
                if not text:
                    return []
                return [Text(text)]
            case bool() | datetime.date():
                return [Text(notation.scalar(value, NUMBER))]
            case int() | float() if abs(value) < math.inf:
                may_be_year = isinstance(value, int) and abs(value) < _YEARS_BELOW
                unit = YEAR if may_be_year else NUMBER
                return [Text(notation.number(value, unit, exact_decimals(value, unit, _MOST_DECIMALS)))]
            case None:
                raise InputError("this has no value to print", "State it in the scenario, or test it with {% if %}.")
        kind = "function" if callable(value) else plain_type_name(value)
        remedy = "Call a function with brackets; print a list with the filter listed, or loop over it."
        raise InputError(f"a {kind} cannot be printed", remedy)

    def _formula_inlines(self, formula: TemplateFormula) -> list[Inline]:
        """Return a formula's value, or the two ends of its range, or the redaction mark if it is withheld."""
        self._note_use([formula])
        try:
            ends = [self._traced_value(end) for end in formula.ends()]
        except WithheldError:
            return [Redaction(formula.withheld_text())]
        if len(ends) == 1:
            return ends
        # The phrase may be translated, so the ends go wherever it has {1} and {2}.
        ends_by_placeholder = {"{1}": ends[0], "{2}": ends[1]}
        pieces = re.split(r"(\{[12]\})", self.results.notation.say("{1} to {2}"))
        return [ends_by_placeholder.get(piece) or Text(piece) for piece in pieces if piece]

    def _traced_value(self, formula: TemplateFormula) -> Inline:
        """Return one value as it prints, tied to its derivation unless it is only text."""
        text = formula.text()
        if formula.quantity().unit.kind == "text":
            return Text(text)
        name = formula.name
        if name is None:
            return TracedValue(text, self.derivations.formula_id(formula.expression, text, formula.read_in))
        value = TracedValue(text, self.derivations.entry_id(name, formula.case, formula.year))
        if self.results.entry(name).is_assumption and formula.display.footnote:
            value.assumption = name
            case = formula.case or self.results.scenario.default_case
            if _significant_digits(text) == _significant_digits(self.results.text(name, case, formula.year)):
                value.figure = (case, formula.year)
        return value

    def warn(self, cause: str, remedy: str) -> None:
        """Warn at the template line that is being run."""
        self.faults.warn(cause, remedy, self.current_place())

    def record_fault(self, error: InputError, place: Place | None) -> None:
        """Record an error's faults, at ``place`` if they have no place of their own."""
        with self.faults.gathering(place):
            raise error

    @contextmanager
    def _recording_faults(self, default_place: Place | None) -> Iterator[None]:
        """Record whatever a template's own logic raises as a fault at its line, and carry on after the block."""
        try:
            yield
        except TemplateSyntaxError as error:
            remedy = "Check that each {{ }}, {% %}, bracket and quote is closed, and that each block has its end tag."
            if str(error.message).endswith(("got '='", "unexpected '='", "unexpected '>'")):
                remedy = 'To compare in a template, write == and != for a formula\'s = and <>, or put it in calc("…").'
            place = self.loader.files[str(error.name)].place(error.lineno)
            self.faults.error(f"the template cannot be read: {error.message}", remedy, place)
        except AUTHORS_ERRORS as error:
            self.record_fault(as_input_error(error), self.loader.place_of_error(error) or default_place)


def _significant_digits(figure: str) -> str:
    """Return the digits that 0.20% and 20bp share, and that 6.8% loses when it is printed as 7%."""
    return re.sub(r"\D", "", figure).strip("0")
