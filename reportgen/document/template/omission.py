"""Runs a template without its confidential statements, so that nothing made there can reach the public text.

Whatever such a statement might have defined or changed is sealed in its place, whichever way its conditions would
have gone. To read something that is sealed is an error.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from jinja2 import nodes
from jinja2.visitor import NodeTransformer
from markupsafe import Markup

from reportgen.document.markdown.slots import StatementMark
from reportgen.document.template.expressions import TemplateNamespace
from reportgen.document.template.rewriter import apply_filter
from reportgen.document.template.statements import StatementId, StatementRewriter, call_filter, print_node
from reportgen.faults import InputError

_IMPLICIT_PARAMETERS = ("caller", "varargs", "kwargs")
"""A macro takes these only if its body names them, so a statement that is left out must still do so."""


@dataclass(frozen=True)
class _Sealed:
    """What a name or a namespace's attribute holds after a confidential statement that might have set it."""

    name: str


class Omission(StatementRewriter):
    """Leaves some statements out of one run. ``macros`` are all those that they could call."""

    def __init__(self, omitted: Collection[StatementId], macros: Sequence[nodes.Macro]) -> None:
        self._omitted = omitted
        self._macros = macros
        self._namespaces: list[TemplateNamespace] = []
        self.statements: list[tuple[str, int]] = []
        """The template and line of each statement that is left out, by the number of its mark."""

    def filters(self) -> dict[str, Callable[..., Any]]:
        return {"_omitted": _omission_mark, "_sealed": _Sealed, "_seal": self._seal_attribute, "_open": self._open}

    def rewrite(self, name: str, template: nodes.Template) -> None:
        super().rewrite(name, template)
        _ReadGuard().visit(template)

    def replace(self, statement: nodes.Node, statement_id: StatementId) -> list[nodes.Node]:
        if statement_id not in self._omitted:
            return [statement]
        line = statement.lineno
        replacement: list[nodes.Node] = [print_node(call_filter("_omitted", len(self.statements), line))]
        self.statements.append((statement_id.template, line))
        for name in sorted(set(_names_defined(statement))):
            target = nodes.Name(name, "store", lineno=line)
            replacement.append(nodes.Assign(target, call_filter("_sealed", name, line), lineno=line))
        for attribute in sorted(self._attributes_set(statement)):
            replacement.append(nodes.ExprStmt(call_filter("_seal", attribute, line), lineno=line))
        for read in statement.find_all(nodes.Name):
            if read.name in _IMPLICIT_PARAMETERS:
                mention = nodes.ExprStmt(nodes.Name(read.name, "load", lineno=line), lineno=line)
                replacement.append(nodes.If(nodes.Const(False), [mention], [], [], lineno=line))
        return replacement

    def _attributes_set(self, statement: nodes.Node) -> set[str]:
        """Return the attributes of any namespace that a statement may set, itself or through macros that it names."""
        attributes: set[str] = set()
        bodies = [] if isinstance(statement, nodes.Macro) else [statement]
        uncalled = list(self._macros)
        for body in bodies:  # grows as macros are met
            attributes.update(target.attr for target in body.find_all(nodes.NSRef))
            # A statement within this one has been replaced already, by the seals that it needs.
            seals = [part.node for part in body.find_all(nodes.Filter) if part.name == "_seal"]
            attributes.update(seal.value for seal in seals if isinstance(seal, nodes.Const))
            names = {name.name for name in body.find_all(nodes.Name)}
            names.update(member.attr for member in body.find_all(nodes.Getattr))
            bodies += [macro for macro in uncalled if macro.name in names]
            uncalled = [macro for macro in uncalled if macro.name not in names]
        return attributes

    def _seal_attribute(self, attribute: str) -> None:
        for namespace in self._namespaces:
            namespace[attribute] = _Sealed(attribute)

    def _open(self, value: object) -> object:
        """Return a value that the template reads, unless it is sealed."""
        if isinstance(value, _Sealed):
            cause = f"the public text would depend on {value.name}, which is set in a confidential passage"
            raise InputError(cause, "Move this into a confidential passage too or, if it is no secret, set it outside.")
        if isinstance(value, TemplateNamespace) and value not in self._namespaces:
            self._namespaces.append(value)
        return value


class _ReadGuard(NodeTransformer):
    """Passes whatever a name, an attribute, a subscript or a call gives through the filter that refuses a seal."""

    def visit_Name(self, node: nodes.Name) -> nodes.Node:
        if node.ctx != "load":
            return node
        return apply_filter(node, "_open")

    def visit_Getattr(self, node: nodes.Getattr | nodes.Getitem | nodes.Call) -> nodes.Node:
        return apply_filter(self.generic_visit(node), "_open")

    visit_Getitem = visit_Getattr
    visit_Call = visit_Getattr

    def visit_CallBlock(self, node: nodes.CallBlock) -> nodes.Node:
        """Jinja needs the call of a ``{% call %}`` to be just that."""
        self.generic_visit(node)
        assert isinstance(node.call, nodes.Filter) and isinstance(node.call.node, nodes.Call)
        node.call = node.call.node
        return node


def _omission_mark(number: int) -> Markup:
    return StatementMark("!", number).printed()


def _names_defined(statement: nodes.Node) -> Iterator[str]:
    """Yield the names that a statement may define for those after it. Any other tag but ``if`` keeps its own."""
    match statement:
        case nodes.Assign() | nodes.AssignBlock():
            targets = [statement.target, *statement.target.find_all(nodes.Name)]
            yield from (target.name for target in targets if isinstance(target, nodes.Name))
        case nodes.Macro():
            yield statement.name
        case nodes.Import():
            yield statement.target
        case nodes.FromImport():
            yield from (name if isinstance(name, str) else name[1] for name in statement.names)
        case nodes.If():
            for inner in (*statement.body, *statement.elif_, *statement.else_):
                yield from _names_defined(inner)
