"""Numbers the statements of a user's templates, so that one run can watch them and another can leave some out.

A statement is a tag with all that it holds, one ``{{ }}``, or one line of text. Each run compiles the same source,
and so gives each the same number.
"""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from jinja2 import nodes

from reportgen.document.authorship import is_built_in
from reportgen.document.template.line_marks import SOFT_LINE_END
from reportgen.document.template.rewriter import apply_filter

_BODIES = ("body", "else_")


class StatementId(NamedTuple):
    template: str
    number: int


class StatementRewriter(ABC):
    """Puts something in the place of each statement, as its template is compiled."""

    @abstractmethod
    def filters(self) -> dict[str, Callable[..., Any]]:
        """Return the filters that the rewritten templates call."""

    @abstractmethod
    def replace(self, statement: nodes.Node, statement_id: StatementId) -> list[nodes.Node]: ...

    def checked(self, text: str) -> object:
        """Return some text that a filter is about to change, cut or measure, unless it must not be."""
        return text

    def rewrite(self, name: str, template: nodes.Template) -> None:
        if not is_built_in(name):
            self._rewrite_bodies(template, (StatementId(name, number) for number in itertools.count()))

    def tidy(self, output: str) -> str:
        """Return what a macro or a block printed, as the rest of the template is to see it."""
        return output

    def _rewrite_bodies(self, parent: nodes.Node, ids: Iterator[StatementId]) -> None:
        for field in _BODIES:
            if field not in parent.fields:
                continue
            rewritten: list[nodes.Node] = []
            for statement in _split_output(getattr(parent, field)):
                self._rewrite_bodies(statement, ids)
                if isinstance(statement, nodes.Extends) or _is_soft_line_end(statement):
                    rewritten.append(statement)
                else:
                    rewritten += self.replace(statement, next(ids))
            setattr(parent, field, rewritten)
        if isinstance(parent, nodes.If):
            for branch in parent.elif_:
                self._rewrite_bodies(branch, ids)


def call_filter(name: str, value: object, line: int) -> nodes.Filter:
    """Return the node for ``value | name``, where the value is a constant."""
    return apply_filter(nodes.Const(value, lineno=line), name)


def print_node(expression: nodes.Expr) -> nodes.Output:
    return nodes.Output([expression], lineno=expression.lineno)


def _is_soft_line_end(statement: nodes.Node) -> bool:
    """Say whether a statement is only the end of a tag's line, which the author did not type as text."""
    return isinstance(statement, nodes.Output) and statement.nodes == [nodes.TemplateData(SOFT_LINE_END)]


def _split_output(body: list[nodes.Node]) -> Iterator[nodes.Node]:
    """Yield a body's statements. Jinja gathers all the text and ``{{ }}`` between two tags in one node."""
    for statement in body:
        if not isinstance(statement, nodes.Output):
            yield statement
            continue
        for part in statement.nodes:
            if not isinstance(part, nodes.TemplateData):
                yield print_node(part)
                continue
            for number, line in enumerate(part.data.splitlines(keepends=True), part.lineno):
                yield print_node(nodes.TemplateData(line, lineno=number))
