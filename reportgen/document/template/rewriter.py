"""Rewrites a template's syntax tree before it is compiled, to guard what Jinja's sandbox has no hook for.

Each guard is a filter, which the sandbox or the renderer supplies:

    {% for row in rows %}      {% for row in rows | _counted %}    counts the turns of a loop
    [a, b]                     [a, b] | _weighed                   limits the size of a list, tuple or dictionary
    a ~ b                      [a, b] | _joined                    keeps a scenario's text out of the Markdown

A string typed as an exhibit's caption, source or note is also marked as the author's own Markdown.
"""

from __future__ import annotations

from jinja2 import nodes
from jinja2.visitor import NodeTransformer

from reportgen.engine.formula.labels import Label, read_label

COUNT_FILTER = "_counted"
WEIGH_FILTER = "_weighed"
JOIN_FILTER = "_joined"
_MARKDOWN_OPTIONS = ("caption", "source", "note", "notes")


class TemplateRewriter(NodeTransformer):
    """Makes those changes. Jinja calls ``visit_X`` for each node of its class ``X``."""

    def visit_For(self, node: nodes.For) -> nodes.Node:
        self.generic_visit(node)
        node.iter = apply_filter(node.iter, COUNT_FILTER)
        return node

    def visit_Div(self, node: nodes.Div | nodes.Sub) -> nodes.Node:
        """``2026/27`` and ``2026-27`` are the labels of years, as they are in a scenario."""
        self.generic_visit(node)
        if isinstance(node.left, nodes.Const) and isinstance(node.right, nodes.Const):
            text = f"{node.left.value!r}{node.operator}{node.right.value!r}"
            if read_label(text) == Label(text):
                return nodes.Const(text, lineno=node.lineno)
        return node

    visit_Sub = visit_Div

    def visit_Concat(self, node: nodes.Concat) -> nodes.Node:
        self.generic_visit(node)
        return apply_filter(nodes.List(node.nodes, lineno=node.lineno), JOIN_FILTER)

    def visit_List(self, node: nodes.List | nodes.Tuple | nodes.Dict) -> nodes.Node:
        self.generic_visit(node)
        if isinstance(node, nodes.Tuple) and node.ctx != "load":  # the names on the left of an assignment
            return node
        return apply_filter(node, WEIGH_FILTER)

    visit_Tuple = visit_List
    visit_Dict = visit_List

    def visit_Keyword(self, node: nodes.Keyword) -> nodes.Node:
        if node.key in _MARKDOWN_OPTIONS:
            node.value = _mark_as_markdown(node.value)
        return self.generic_visit(node)


def apply_filter(node: nodes.Node | None, name: str, line: int = 0) -> nodes.Filter:
    """Return the node for ``node | name``, with no arguments of any kind. A block's filter has only a ``line``."""
    return nodes.Filter(node, name, [], [], None, None, lineno=node.lineno if node else line)


def _mark_as_markdown(node: nodes.Expr) -> nodes.Expr:
    """Mark a typed string, or those in a list or a concatenation, as safe. Anything else stays plain text."""
    if isinstance(node, nodes.Const) and isinstance(node.value, str):
        return nodes.MarkSafe(node, lineno=node.lineno)
    if isinstance(node, nodes.Concat):
        node.nodes = [_mark_as_markdown(part) for part in node.nodes]
    elif isinstance(node, nodes.List):
        node.items = [_mark_as_markdown(part) for part in node.items]
    return node
