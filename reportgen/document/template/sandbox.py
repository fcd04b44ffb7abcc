"""The Jinja environment. Someone else's template must be safe to build: it reaches no Python, and cannot run away."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sized
from typing import Any

from jinja2 import nodes
from jinja2.ext import Extension
from jinja2.lexer import Token, TokenStream
from jinja2.runtime import Context, LoopContext, Macro, Undefined
from jinja2.sandbox import ImmutableSandboxedEnvironment
from jinja2.utils import Cycler, Namespace
from jinja2.visitor import NodeTransformer

from reportgen import limits
from reportgen.document.markdown.slots import Slots
from reportgen.document.template.expressions import TemplateFormula, TemplateRow
from reportgen.document.template.loader import Templates
from reportgen.faults import Faults, InputError, suggest

# Left out are those that pad to any width, make HTML, or are random.
_FILTERS = """abs capitalize count d default dictsort first float groupby int items last length list lower map max min
    reject rejectattr reverse select selectattr sort string sum title trim truncate unique upper wordcount"""
_ATTRIBUTES: dict[type, str] = {
    str: "lower upper title capitalize strip lstrip rstrip split startswith endswith removeprefix removesuffix",
    dict: "get items keys values",
    LoopContext: "index index0 revindex revindex0 first last length cycle depth depth0 previtem nextitem changed",
    Cycler: "next current reset",
    Macro: "name",
}
_MARKDOWN_OPTIONS = ("caption", "source", "note", "notes")
_SHORTER = "Check for a loop or a macro that never ends."
_LARGEST_WHOLE_NUMBER = 10**30


class Sandbox(ImmutableSandboxedEnvironment):
    intercepted_binops = frozenset(("+", "*", "**", "%"))

    def __init__(self, templates: Templates, slots: Slots, **options: Any) -> None:
        super().__init__(
            loader=templates,
            autoescape=True,  # marks a macro's output as the author's Markdown; everything else printed is text
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
            comment_start_string="<!--",  # {#id} is Markdown's
            comment_end_string="-->",
            extensions=[_LineMarks, "jinja2.ext.loopcontrols"],
            optimized=False,
            **options,
        )
        self.templates, self.slots = templates, slots
        self._steps = 0
        self.filters = {name: self.filters[name] for name in _FILTERS.split()} | {"_counted": self._counted}
        self.filters["_weighed"] = self._weighed
        self.globals["namespace"] = _Namespace
        self.blocks: dict[str, tuple[bool, list[nodes.Block]]] = {}
        """For each template, whether it extends another, and its blocks."""
        del self.globals["lipsum"]

    def join_path(self, template: str, parent: str) -> str:
        self._step()
        return self.templates.find(str(template), parent)

    def getattr(self, obj: Any, attribute: str) -> Any:
        if isinstance(obj, TemplateFormula | TemplateRow):
            return obj.member(attribute, attribute=True)
        return obj if isinstance(obj, Undefined) else super().getattr(obj, attribute)

    def getitem(self, obj: Any, argument: Any) -> Any:
        if isinstance(obj, TemplateFormula | TemplateRow):
            # Filters such as map(attribute="label") come this way, so a plain word may be an attribute too.
            return obj.member(argument, attribute=isinstance(argument, str) and not _is_case(obj, argument))
        return super().getitem(obj, argument.scalar() if isinstance(argument, TemplateFormula) else argument)

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        if attr.startswith("_"):
            return False
        if isinstance(obj, Namespace | tuple) or type(obj).__name__ in ("date", "TemplateModule", "BlockReference"):
            return super().is_safe_attribute(obj, attr, value) and not attr.startswith(("today", "strftime", "from"))
        return any(isinstance(obj, kind) and attr in names.split() for kind, names in _ATTRIBUTES.items())

    def wrap_str_format(self, value: Any) -> None:
        """``format`` can pad to any width, so it is refused like any other attribute that is not listed."""

    def call(__self, __context: Context, __obj: Any, *args: Any, **kwargs: Any) -> Any:
        __self._step()
        result = super().call(__context, __obj, *args, **kwargs)
        return __self._weighed(result) if __obj is dict else result

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        if operator == "+" and isinstance(left, str) and isinstance(right, str):
            return self.filters["_joined"]([left, right])
        if operator == "%" and isinstance(left, str):
            raise InputError("a template does not format numbers with %", "Write value | decimals(2).")
        if operator == "*":
            for repeated, times in ((left, right), (right, left)):
                if isinstance(repeated, str | list | tuple) and isinstance(times, int):
                    check_length(self._weight(repeated) * times)
        if operator == "**" and isinstance(left, int) and isinstance(right, int):
            left = float(left)
        result = super().call_binop(context, operator, left, right)
        if isinstance(result, list | tuple):
            return self._weighed(result)
        return float(result) if isinstance(result, int) and abs(result) > _LARGEST_WHOLE_NUMBER else result

    @staticmethod
    def concat(pieces: Iterable[str]) -> str:
        kept, length = [], 0
        for piece in pieces:
            check_length(length := length + len(piece))
            kept.append(piece)
        return "".join(kept)

    def _generate(
        self, source: nodes.Template, name: str | None, filename: str | None, defer_init: bool = False
    ) -> str:
        extends = source.find(nodes.Extends) is not None
        self.blocks[str(name)] = extends, list(source.find_all(nodes.Block))
        for stray in _printing(source) if extends else ():
            remedy = "A template that extends another prints only its blocks: put this in one, such as chapters."
            raise InputError("this stands outside any block", remedy, self.templates.read[str(name)].place(stray))
        rewritten = _Rewriter().visit(source).set_environment(self)
        return super()._generate(rewritten, name, filename, defer_init)

    def _step(self, count: int = 1) -> None:
        self._steps += count
        limits.at_most(self._steps, limits.TEMPLATE_STEPS, "loop turns and calls in a template", _SHORTER)

    def check_blocks(self, faults: Faults) -> None:
        """Jinja drops, in silence, a block that the template being extended does not have."""
        for name, (extends, blocks) in self.blocks.items():
            known = [block.name for other, (_, theirs) in self.blocks.items() if other != name for block in theirs]
            known += [inner.name for block in blocks for inner in block.find_all(nodes.Block)]
            for block in (block for block in blocks if extends and block.name not in known):
                place = self.templates.read[name].place(block.lineno)
                faults.error(
                    f"the template being extended has no block {block.name}", suggest(block.name, known), place
                )

    def _weight(self, value: object) -> int:
        """How long a value would be as text. A list that holds itself twice over doubles at each turn of a loop."""
        weight, pending = 0, [value]
        while pending:
            member = pending.pop()
            if isinstance(member, list | tuple | dict):
                self._step(len(member))
                pending.extend((*member, *member.values()) if isinstance(member, dict) else member)
            weight += len(member) if isinstance(member, str) else 1
        return weight

    def _weighed(self, value: object) -> object:
        check_length(self._weight(value))
        return value

    def _counted(self, members: Iterable[Any]) -> Iterable[Any]:
        members = members if isinstance(members, Sized | Undefined) else list(members)
        self._step(len(members))
        return members


def check_length(length: int) -> None:
    limits.at_most(length, limits.TEMPLATE_CHARACTERS, "characters of output from a template", _SHORTER)


class _Namespace(Namespace):
    def __repr__(self) -> str:
        return "namespace"


def _printing(node: nodes.Node) -> Iterator[int]:
    """The lines that print something outside a block or a macro."""
    for child in node.iter_child_nodes():
        if isinstance(child, nodes.TemplateData):
            blank = len(child.data) - len(child.data.lstrip())
            yield from [child.lineno + child.data.count("\n", 0, blank)] if child.data.strip() else []
        elif isinstance(child, nodes.Include):
            yield child.lineno
        elif not isinstance(child, nodes.Block | nodes.Macro | nodes.AssignBlock):
            yield from _printing(child)


def _is_case(owner: TemplateFormula | TemplateRow, key: str) -> bool:
    return isinstance(owner, TemplateFormula) and key in owner.host.results.cases


class _Rewriter(NodeTransformer):
    """Counts loops, joins text without mixing it into Markdown, and marks a typed caption as the author's Markdown."""

    def visit_For(self, node: nodes.For) -> nodes.Node:
        self.generic_visit(node)
        node.iter = _filtered(node.iter, "_counted")
        return node

    def visit_Concat(self, node: nodes.Concat) -> nodes.Node:
        self.generic_visit(node)
        return _filtered(nodes.List(node.nodes, lineno=node.lineno), "_joined")

    def visit_List(self, node: nodes.List | nodes.Tuple | nodes.Dict) -> nodes.Node:
        self.generic_visit(node)
        return node if getattr(node, "ctx", "load") != "load" else _filtered(node, "_weighed")

    visit_Tuple = visit_Dict = visit_List

    def visit_Keyword(self, node: nodes.Keyword) -> nodes.Node:
        if node.key in _MARKDOWN_OPTIONS:
            node.value = _as_markdown(node.value)
        return self.generic_visit(node)


def _filtered(node: nodes.Node, name: str) -> nodes.Filter:
    return nodes.Filter(node, name, [], [], None, None, lineno=node.lineno)


def _as_markdown(node: nodes.Expr) -> nodes.Expr:
    if isinstance(node, nodes.Const) and isinstance(node.value, str):
        return nodes.MarkSafe(node, lineno=node.lineno)
    if isinstance(node, nodes.Concat):
        node.nodes = [_as_markdown(part) for part in node.nodes]
    elif isinstance(node, nodes.List):
        node.items = [_as_markdown(part) for part in node.items]
    return node


class _LineMarks(Extension):
    """Marks each line of output with the template line that made it, so that Markdown's faults can point there."""

    def filter_stream(self, stream: TokenStream) -> Iterator[Token]:
        sandbox = self.environment
        assert isinstance(sandbox, Sandbox)
        file = sandbox.templates.read[str(stream.name)]

        def mark(line: int) -> str:
            return sandbox.slots.mark(file.place(line))

        for token in stream:
            if token.type == "variable_begin":
                yield Token(token.lineno, "data", mark(token.lineno))
            if token.type == "data":
                yield Token(token.lineno, "data", _marked(token, mark))
            else:
                yield token


def _marked(token: Token, mark: Callable[[int], str]) -> str:
    lines = enumerate(token.value.split("\n"), token.lineno)
    return "\n".join(re.sub(r"(?=\S)", mark(number), line, count=1) if line.strip() else line for number, line in lines)
