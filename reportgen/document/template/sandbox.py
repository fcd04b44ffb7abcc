"""The Jinja environment. Someone else's template must be safe to build: it reaches no Python, and cannot run away."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Sized
from typing import Any

from jinja2 import nodes
from jinja2.compiler import CodeGenerator, Frame
from jinja2.environment import TemplateModule
from jinja2.runtime import BlockReference, Context, LoopContext, Macro, Undefined
from jinja2.sandbox import ImmutableSandboxedEnvironment
from jinja2.utils import Cycler, Namespace

from reportgen import limits
from reportgen.document.markdown.slots import Slots
from reportgen.document.template.expressions import TemplateFormula, TemplateNamespace, TemplateRow
from reportgen.document.template.inheritance import InheritanceChecker
from reportgen.document.template.line_marks import LineMarkExtension, settle_line_ends
from reportgen.document.template.loader import TemplateLoader
from reportgen.document.template.related_names import RelatedNames
from reportgen.document.template.rewriter import COUNT_FILTER, JOIN_FILTER, WEIGH_FILTER, TemplateRewriter
from reportgen.document.template.statements import StatementRewriter
from reportgen.faults import InputError
from reportgen.month import Month

# Left out are those that pad to any width, make HTML, or are random.
_JINJA_FILTERS = """abs capitalize count d default dictsort first float groupby int items last length list lower map max
    min reject rejectattr reverse select selectattr sort string sum title trim truncate unique upper wordcount"""
_ALLOWED_ATTRIBUTES: dict[type, str] = {
    str: "lower upper title capitalize strip lstrip rstrip split startswith endswith removeprefix removesuffix",
    dict: "get items keys values",
    LoopContext: "index index0 revindex revindex0 first last length cycle depth depth0 previtem nextitem changed",
    Cycler: "next current reset",
    Macro: "name",
    Month: "year month isoformat",
}
_OPEN_TYPES = (datetime.date, TemplateModule, BlockReference)
"""The types, not counting their subclasses, whose attributes are allowed without being listed."""
_REFUSED_DATE_METHODS = ("today", "strftime", "from")
"""How the names start of a date's methods that depend on the machine, or can pad to any width."""
_RUNAWAY_REMEDY = "Check for a loop or a macro that never ends."
_LARGEST_WHOLE_NUMBER = 10**30


class _GuardedCodeGenerator(CodeGenerator):
    """Checks and rewrites each syntax tree before making code of it. However a template is compiled, it comes here."""

    environment: Sandbox

    def visit_Template(self, node: nodes.Template, frame: Frame | None = None) -> None:
        self.environment.inheritance.add_template(str(self.name), node)
        if self.environment.statements:
            self.environment.statements.rewrite(str(self.name), node)
        rewritten = TemplateRewriter().visit(node)
        rewritten.set_environment(self.environment)
        super().visit_Template(rewritten, frame)


class Sandbox(ImmutableSandboxedEnvironment):
    """Jinja's sandbox, narrowed to listed filters and attributes, with limits on a template's steps and its output."""

    code_generator_class = _GuardedCodeGenerator
    intercepted_binops = frozenset(("+", "*", "**", "%"))

    def __init__(
        self, loader: TemplateLoader, slots: Slots, statements: StatementRewriter | None = None, **options: Any
    ) -> None:
        super().__init__(
            loader=loader,
            autoescape=True,  # marks a macro's output as the author's Markdown; everything else printed is text
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
            comment_start_string="<!--",  # {#id} is Markdown's
            comment_end_string="-->",
            extensions=[LineMarkExtension, "jinja2.ext.loopcontrols"],
            optimized=False,
            **options,
        )
        self.template_loader = loader
        self.slots = slots
        self.statements = statements
        self.inheritance = InheritanceChecker(loader)
        self._steps = 0
        self.filters = {name: self.filters[name] for name in _JINJA_FILTERS.split()}
        self.filters[COUNT_FILTER] = self._count_turns
        self.filters[WEIGH_FILTER] = self._check_weight
        if statements:
            self.filters.update(statements.filters())
        self.globals["namespace"] = TemplateNamespace
        del self.globals["lipsum"]

    def join_path(self, template: str, parent: str) -> str:
        self._count_steps()
        return self.template_loader.find(str(template), parent)

    def getattr(self, obj: Any, attribute: str) -> Any:
        if isinstance(obj, TemplateFormula | TemplateRow | RelatedNames):
            return obj.member(attribute, attribute=True)
        if isinstance(obj, Undefined):
            return obj
        return super().getattr(obj, attribute)

    def getitem(self, obj: Any, argument: Any) -> Any:
        if isinstance(obj, TemplateFormula | TemplateRow):
            # Filters such as map(attribute="label") come this way, so a plain word may be an attribute too.
            may_be_attribute = isinstance(argument, str) and not _is_case(obj, argument)
            return obj.member(argument, attribute=may_be_attribute)
        if isinstance(argument, TemplateFormula):
            argument = argument.scalar()
        if isinstance(obj, RelatedNames):
            return obj.member(argument, attribute=False)
        return super().getitem(obj, argument)

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        if attr.startswith("_"):
            return False
        if isinstance(obj, Namespace | tuple) or type(obj) in _OPEN_TYPES:
            return super().is_safe_attribute(obj, attr, value) and not attr.startswith(_REFUSED_DATE_METHODS)
        return any(isinstance(obj, kind) and attr in names.split() for kind, names in _ALLOWED_ATTRIBUTES.items())

    def wrap_str_format(self, value: Any) -> None:
        """Give ``format`` no special treatment: it can pad to any width, so it is refused like anything unlisted."""

    def call(self, context: Context, function: Any, /, *args: Any, **kwargs: Any) -> Any:
        self._count_steps()
        result = super().call(context, function, *args, **kwargs)
        if function is dict:
            self._check_weight(result)
        return result

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        """Apply one of ``intercepted_binops``, each of which could make something huge in a single step."""
        if operator == "+" and isinstance(left, str) and isinstance(right, str):
            return self.filters[JOIN_FILTER]([left, right])
        if operator == "%" and isinstance(left, str):
            raise InputError("a template does not format numbers with %", "Write value | decimals(2).")
        if operator == "*":
            self._check_repetition(left, times=right)
            self._check_repetition(right, times=left)
        # A float overflows at once, where a whole number would go on growing.
        if operator == "**" and isinstance(left, int) and isinstance(right, int):
            left = float(left)
        result = super().call_binop(context, operator, left, right)
        if isinstance(result, list | tuple):
            return self._check_weight(result)
        if isinstance(result, int) and abs(result) > _LARGEST_WHOLE_NUMBER:
            return float(result)
        return result

    def concat(self, pieces: Iterable[str]) -> str:
        """Join a template's output, stopping as soon as it is too long."""
        kept: list[str] = []
        length = 0
        for piece in pieces:
            length += len(piece)
            check_length(length)
            kept.append(piece)
        output = settle_line_ends("".join(kept))
        return self.statements.tidy(output) if self.statements else output

    def _count_steps(self, count: int = 1) -> None:
        self._steps += count
        limits.at_most(self._steps, limits.TEMPLATE_STEPS, "loop turns and calls in a template", _RUNAWAY_REMEDY)

    def _count_turns(self, members: Iterable[Any]) -> Iterable[Any]:
        """Count a loop's turns before it starts, and return what it loops over."""
        if not isinstance(members, Sized):
            members = list(members)
        self._count_steps(len(members))
        return members

    def _check_repetition(self, repeated: object, times: object) -> None:
        if isinstance(repeated, str | list | tuple) and isinstance(times, int):
            check_length(self._weight(repeated) * times)

    def _check_weight(self, value: object) -> object:
        """Return a value, unless it would be too long as text."""
        check_length(self._weight(value))
        return value

    def _weight(self, value: object) -> int:
        """Return about how long a value would be as text.

        A member counts each time that it occurs: a list that holds itself twice over takes next to no memory, but its
        text doubles at each turn of a loop.
        """
        weight = 0
        pending = [value]
        while pending:
            member = pending.pop()
            if isinstance(member, list | tuple | dict):
                self._count_steps(len(member))
                pending.extend(member)
            if isinstance(member, dict):
                pending.extend(member.values())
            weight += len(member) if isinstance(member, str) else 1
        return weight


def check_length(length: int) -> None:
    """Refuse more characters than a template may print."""
    limits.at_most(length, limits.TEMPLATE_CHARACTERS, "characters of output from a template", _RUNAWAY_REMEDY)


def _is_case(owner: TemplateFormula | TemplateRow, key: str) -> bool:
    return isinstance(owner, TemplateFormula) and key in owner.host.results.cases
