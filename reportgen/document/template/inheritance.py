"""Reports what Jinja drops in silence from a template that extends another: stray text, and misnamed blocks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from jinja2 import nodes

from reportgen.document.template.loader import TemplateLoader
from reportgen.faults import Faults, InputError, suggest


class _TemplateBlocks(NamedTuple):
    """A template's ``{% block %}`` tags, and whether it extends another template."""

    blocks: list[nodes.Block]
    extends: bool


class InheritanceChecker:
    """Sees each template as it is compiled, and compares their blocks once all have been."""

    def __init__(self, loader: TemplateLoader) -> None:
        self._loader = loader
        self._templates: dict[str, _TemplateBlocks] = {}

    def add_template(self, name: str, template: nodes.Template) -> None:
        """Note a template's blocks. If it extends another, anything that it prints outside them is refused."""
        extends = template.find(nodes.Extends) is not None
        self._templates[name] = _TemplateBlocks(list(template.find_all(nodes.Block)), extends)
        if not extends:
            return
        stray_line = next(_lines_that_print(template), None)
        if stray_line is not None:
            remedy = "A template that extends another prints only its blocks: put this in one, such as chapters."
            raise InputError("this stands outside any block", remedy, self._loader.files[name].place(stray_line))

    def check_overrides(self, faults: Faults) -> None:
        """Report each block that would override nothing, and so would never print."""
        for name, template in self._templates.items():
            if not template.extends:
                continue
            known = self._reachable_blocks(name)
            for block in template.blocks:
                if block.name not in known:
                    cause = f"the template being extended has no block {block.name}"
                    faults.error(cause, suggest(block.name, known), self._loader.files[name].place(block.lineno))

    def _reachable_blocks(self, name: str) -> list[str]:
        """Return the names that a template's blocks may have: any in another template, or nested in its own."""
        known: list[str] = []
        for other_name, other in self._templates.items():
            if other_name != name:
                known += [block.name for block in other.blocks]
        for block in self._templates[name].blocks:
            known += [inner.name for inner in block.find_all(nodes.Block)]
        return known


def _lines_that_print(node: nodes.Node) -> Iterator[int]:
    """Yield the lines that print something outside a block or a macro."""
    for child in node.iter_child_nodes():
        if isinstance(child, nodes.TemplateData):
            if child.data.strip():
                leading_space = len(child.data) - len(child.data.lstrip())
                yield child.lineno + child.data.count("\n", 0, leading_space)
        elif isinstance(child, nodes.Include):
            yield child.lineno
        elif not isinstance(child, nodes.Block | nodes.Macro | nodes.AssignBlock):
            yield from _lines_that_print(child)
