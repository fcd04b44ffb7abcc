"""Runs a template. What it prints goes into slots, and each fault is recorded at its template line."""

from __future__ import annotations

import datetime
import inspect
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import FrameType
from typing import Any, NoReturn

from jinja2 import StrictUndefined, TemplateError, TemplateSyntaxError, Undefined, pass_context
from jinja2.exceptions import SecurityError
from jinja2.utils import missing
from markupsafe import Markup

from reportgen import limits
from reportgen.document.derivations import Derivations
from reportgen.document.markdown.slots import Slots
from reportgen.document.template.expressions import TemplateFormula, TemplateRow, expression_of
from reportgen.document.template.loader import MissingTemplateError, Templates
from reportgen.document.template.sandbox import Sandbox, check_length
from reportgen.document.tree import Inline, Redaction, Text, TracedValue
from reportgen.engine.formula.syntax import Call, Name, names_in
from reportgen.engine.results import Results, WithheldError
from reportgen.exhibits.values import withheld_text
from reportgen.faults import Faults, InputError, Place, located, suggest
from reportgen.files import TEMPLATES
from reportgen.notation import exact_decimals
from reportgen.units import NUMBER, YEAR

_FENCE = re.compile(r"\s*:{3,}(.*)")


class TemplateRenderer:
    def __init__(self, results: Results, faults: Faults) -> None:
        self.results, self.faults = results, faults
        self.slots, self.derivations = Slots(), Derivations(results)
        self.templates = Templates(results.scenario, results.notation)
        self.functions: dict[str, Callable[..., object]] = {}
        self._exhibits = 0
        self.audits = False
        """Whether to note which names the user's text prints inside confidential passages, and which outside."""
        self._used: dict[bool, dict[str, None]] = {True: {}, False: {}}
        self.tabled: set[str | None] = set()
        """The names of the tables printed so far."""
        self.sandbox = Sandbox(
            self.templates,
            self.slots,
            undefined=type("Undefined", (_Undefined,), {"_rendering": self}),
            finalize=pass_context(lambda _, value: self.printed(value)),
        )
        self.sandbox.filters["_joined"] = self.joined

    def render(self, variables: Mapping[str, object]) -> str:
        """The template's Markdown. The scenario's names shadow ``variables`` and the functions."""
        functions = {name: self._caller(name) for name in (*self.results.graph.toolkit.functions, *self.functions)}
        self.sandbox.globals.update(
            functions | dict(variables) | {name: self.named(name) for name in self.results.names}
        )
        with self._reporting(self.results.scenario.place_of("document", "template")):
            markdown = self.sandbox.get_template(self.templates.main()).render()
            self.sandbox.check_blocks(self.faults)
            return markdown
        return ""

    def named(self, name: str) -> TemplateFormula:
        return TemplateFormula(self, Name(name))

    def call(self, function: str, *arguments: Any, **options: Any) -> object:
        if function in self.functions:
            self._note_use(*arguments, *options.values())
            self._exhibits += function.endswith(("table", "chart", "evidence"))
            limits.at_most(self._exhibits, limits.EXHIBITS, "tables and charts", "Split the document.")
            with self._reporting(self.place()):
                return self.functions[function](*arguments, **options)
            return Markup()
        if function not in self.results.graph.toolkit.functions or options:
            raise InputError(
                f"{function} is not a function that takes these arguments", suggest(function, self.functions)
            )
        return TemplateFormula(self, Call(function, tuple(map(expression_of, arguments))))

    def printed(self, value: object) -> Markup:
        """What ``{{ value }}`` leaves in the Markdown."""
        check_length(self.slots.characters)
        if isinstance(value, Markup):
            return value
        try:
            return self.slots.hold(*self.inlines(value))
        except InputError as error:
            self._record(error, self.place())
            return self.slots.text("?")

    def inlines(self, value: object) -> list[Inline]:
        notation = self.results.notation
        match value:
            case TemplateFormula():
                return self._traced(value)
            case str() | TemplateRow() | Undefined():
                return [Text(text)] if (text := str(value)) else []
            case bool() | datetime.date():
                return [Text(notation.scalar(value, NUMBER))]
            case int() | float() if abs(value) < float("inf"):
                unit = YEAR if isinstance(value, int) and abs(value) < 10_000 else NUMBER
                return [Text(notation.number(value, unit, exact_decimals(value, unit, 12)))]
            case None:
                raise InputError("this has no value to print", "State it in the scenario, or test it with {% if %}.")
        remedy = "Call a function with brackets; print a list with the filter listed, or loop over it."
        raise InputError(f"a {'function' if callable(value) else type(value).__name__} cannot be printed", remedy)

    def joined(self, pieces: Iterable[object], separator: object = "") -> str:
        """Text and values joined. If some of it is the author's Markdown, the rest goes into slots."""
        pieces = [part for piece in pieces for part in (separator, piece)][1:]
        if any(isinstance(piece, Markup) for piece in pieces):
            return Markup(self.sandbox.concat(map(self.printed, pieces)))
        return self.sandbox.concat(map(str, pieces))

    def place(self) -> Place | None:
        """The template line being run."""
        return next(self._places(sys._getframe()), None)

    def readable(self) -> Results:
        if self.results.withheld and any(map(self._is_confidential, self._places(sys._getframe()))):
            return replace(self.results, withheld=frozenset())
        return self.results

    def warn_of_unmarked_secrets(self) -> None:
        """A confidential passage hides its own text. The register, the workbook and the manifest go by the entries."""
        entries = self.results.scenario.entries
        for name in sorted(self._used[True].keys() - self._used[False].keys() - self.results.withheld):
            stated = name in self.results.table_names or self.results.entry(name).is_assumption
            if stated and entries[name].keys.confidential is None:
                cause = f"{name} is printed only in confidential passages, but is not confidential, and is published"
                remedy = "Give it confidential: true to withhold it, or confidential: false if it is public."
                self.faults.warn(cause, remedy, entries[name].place)

    def _note_use(self, *values: object) -> None:
        if not self.audits:
            return
        places = list(self._places(sys._getframe()))
        if places and isinstance(file := places[0].file, Path) and not file.is_relative_to(TEMPLATES):
            names = (
                name for value in values if isinstance(value, TemplateFormula) for name in names_in(value.expression)
            )
            self._used[any(map(self._is_confidential, places))] |= {
                name: None for name in names if name in self.results
            }

    def _traced(self, formula: TemplateFormula) -> list[Inline]:
        self._note_use(formula)
        try:
            ends = [self._one(end, text) for end, text in zip(formula.ends(), formula.texts(), strict=True)]
        except WithheldError:
            return [Redaction(withheld_text(self.results, formula.name or ""))]
        pieces = re.split(r"\{([12])\}", self.results.notation.say("{1} to {2}")) if len(ends) > 1 else ["", "1"]
        return [ends[int(piece) - 1] if index % 2 else Text(piece) for index, piece in enumerate(pieces) if piece]

    def _one(self, formula: TemplateFormula, text: str) -> Inline:
        if formula.single().unit.kind == "text":
            return Text(text)
        if (name := formula.name) is None:
            return TracedValue(text, self.derivations.of_formula(formula.expression, text))
        noted = self.results.entry(name).is_assumption and formula.display.footnote
        return TracedValue(text, self.derivations.of_entry(name, formula.case), name if noted else None)

    def _caller(self, name: str) -> Callable[..., object]:
        return lambda *arguments, **options: self.call(name, *arguments, **options)

    def _places(self, frame: FrameType | None) -> Iterator[Place]:
        while frame:
            if template := frame.f_globals.get("__jinja_template__"):
                yield self.templates.read[template.name].place(template.get_corresponding_lineno(frame.f_lineno))
            frame = frame.f_back

    def _is_confidential(self, place: Place) -> bool:
        opened: list[str] = []
        for line in self.templates.read[str(place.file)].text.split("\n")[: place.line]:
            if fence := _FENCE.fullmatch(line):
                opened = [*opened, fence[1]] if fence[1].strip() else opened[:-1]
        return any(re.search(r"(^|[\s{.])confidential\b", attributes) for attributes in opened)

    def _record(self, error: InputError, place: Place | None) -> None:
        with self.faults.gathering(), located(place):
            raise error

    @contextmanager
    def _reporting(self, otherwise: Place | None) -> Iterator[None]:
        """Record whatever a template's own logic raises as a fault at its line, and carry on."""
        try:
            yield
        except TemplateSyntaxError as error:
            remedy = "Check that each {{ }}, {% %}, bracket and quote is closed, and that each block has its end tag."
            place = self.templates.read[str(error.name)].place(error.lineno)
            self.faults.error(f"the template cannot be read: {error.message}", remedy, place)
        except (InputError, WithheldError, TemplateError, *_SLIPS) as error:
            self._record(_explained(error), self._raised_at(error) or otherwise)

    def _raised_at(self, error: Exception) -> Place | None:
        place, trace = None, error.__traceback__
        while trace:
            if file := self.templates.read.get(trace.tb_frame.f_code.co_filename):
                template = trace.tb_frame.f_globals.get("__jinja_template__")
                place = file.place(template.get_corresponding_lineno(trace.tb_lineno) if template else trace.tb_lineno)
            trace = trace.tb_next
        return place


_SLIPS = (ArithmeticError, AttributeError, LookupError, RecursionError, SyntaxError, TypeError, ValueError)


def _explained(error: Exception) -> InputError:
    match error:
        case InputError():
            return error
        case MissingTemplateError():
            return error.error
        case WithheldError():
            remedy = "Put this inside ::: confidential, or test first with {% if name is withheld %}."
            return InputError(f"the public text would depend on {error}, which is confidential", remedy)
        case RecursionError():
            return InputError("the template goes too deep", "Check for a file or macro that includes itself.")
        case SecurityError():
            return InputError(f"a template may not do this: {error}", "Use the documented functions and filters.")
    return InputError(f"the template cannot do this: {error}", "Check the arguments against the template guide.")


def check_options(function: str, options: Iterable[str], *takers: Callable[..., object]) -> None:
    """Refuse an option that none of ``takers`` has a keyword for."""
    parameters = [parameter for taker in takers for parameter in inspect.signature(taker).parameters.values()]
    known = [parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY]
    for option in options:
        if option not in known:
            raise InputError(f"{function}() has no option {option}", suggest(option, known))


class _Undefined(StrictUndefined):
    """An undefined name. Using it is a fault that names the nearest valid one."""

    _rendering: TemplateRenderer

    def _fail_with_undefined_error(self, *args: Any, **kwargs: Any) -> NoReturn:
        name, results = str(self._undefined_name), self._rendering.results
        if self._undefined_hint:
            raise self._undefined_exception(self._undefined_hint)
        if self._undefined_obj is not missing:
            known = map(str, self._undefined_obj) if isinstance(self._undefined_obj, dict) else ()
            raise InputError(f"there is no {name} here", suggest(name, known, "Check the name."))
        if name in results.scenario.entries:
            results.node(name)  # a method's result whose inputs are absent says which they are
        known = map(str, self._rendering.sandbox.globals)
        raise InputError(f"{name} is not defined", suggest(name, known, "Define it in the scenario."))

    __iter__ = __str__ = __len__ = __bool__ = __contains__ = __hash__ = _fail_with_undefined_error
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __int__ = __float__ = _fail_with_undefined_error
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __neg__ = _fail_with_undefined_error
    __truediv__ = __rtruediv__ = __pow__ = __rpow__ = _fail_with_undefined_error

    def __getattr__(self, name: str) -> Any:
        """``undefined.low`` stays undefined, so the fault comes when it prints and the rest is still checked."""
        if name.startswith(("_", "jinja_", "unsafe_", "alters_")):
            raise AttributeError(name)
        return self

    def __getitem__(self, key: object) -> Any:
        return self

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self
