"""Finds the statements that print only into confidential passages, phrases and footnotes, by watching where they do.

A run of the whole document marks the start and the end of each statement's output, each time that it is run:

    ::: confidential                      ::: confidential
    {% set margin = bid.value %}          ⟨1 1⟩⟨2 It is 2⟩⟨3 0.016 3⟩
    It is {{ margin }}                    :::
    :::                                   ⟨4 So much for that. 4⟩
    So much for that.

The output is then parsed. Runs 1 to 3 lie within a passage, so the public version leaves their statements out. How
the fences came to be printed, whether by a condition, a macro or another file, makes no difference.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any

from jinja2 import nodes
from jinja2.visitor import NodeTransformer
from markupsafe import Markup

from reportgen.document.markdown.confidential import ConfidentialParts, Span
from reportgen.document.markdown.parser import PHRASE_MARK
from reportgen.document.markdown.slots import StatementMark, statement_marks, without_marks, without_statement_marks
from reportgen.document.markdown.source import MarkdownSource
from reportgen.document.template.loader import TemplateLoader
from reportgen.document.template.rewriter import apply_filter
from reportgen.document.template.statements import StatementId, StatementRewriter, call_filter, print_node
from reportgen.faults import Faults, InputError, Place

_BLANK_LINE = re.compile(r"\n\s*\n")
_FENCE = re.compile(r":::+\s*\{?\s*\.?confidential\b")


@dataclass(frozen=True)
class _Statement:
    id: StatementId
    node: nodes.Node

    def place(self, loader: TemplateLoader) -> Place:
        return loader.files[self.id.template].place(self.node.lineno)


class Survey(StatementRewriter):
    """Watches one run."""

    def __init__(self) -> None:
        self._statements: list[_Statement] = []
        self._runs: list[int] = []
        """For each time that a statement was run, its position in ``_statements``."""
        self._unfinished_runs: dict[int, list[int]] = defaultdict(list)
        self.macros: list[nodes.Macro] = []

    def filters(self) -> dict[str, Callable[..., Any]]:
        return {"_started": self._start_run, "_ended": self._end_run, "_unmarked": _refuse_marked_text}

    def checked(self, text: str) -> object:
        return _refuse_marked_text(text)

    def rewrite(self, name: str, template: nodes.Template) -> None:
        _TextGuard().visit(template)
        super().rewrite(name, template)

    def replace(self, statement: nodes.Node, statement_id: StatementId) -> list[nodes.Node]:
        position = len(self._statements)
        self._statements.append(_Statement(statement_id, statement))
        if isinstance(statement, nodes.Macro):
            self.macros.append(statement)
        start = print_node(call_filter("_started", position, statement.lineno))
        end = print_node(call_filter("_ended", position, statement.lineno))
        return [start, statement, end]

    def tidy(self, output: str) -> str:
        """A macro that prints nothing must still be false."""
        unmarked = without_statement_marks(output)
        return output if unmarked.strip() else unmarked

    def confidential_statements(self, source: MarkdownSource, parts: ConfidentialParts) -> set[StatementId]:
        """Return the statements of which every run printed wholly within one confidential stretch."""
        outputs = _outputs_by_run(source)
        inside = set()
        outside = set()
        for run, position in enumerate(self._runs):
            statement_id = self._statements[position].id
            if outputs[run] and all(_lies_within_one(output, parts) for output in outputs[run]):
                inside.add(statement_id)
            else:
                outside.add(statement_id)
        return inside - outside

    def tables_printed_by(self, statement_ids: Collection[StatementId]) -> set[str]:
        """Return the names that some statements could print as tables, whichever way their conditions went."""
        printers = {"table", *(macro.name for macro in self.macros)}
        names: set[str] = set()
        for statement in self._statements:
            if statement.id not in statement_ids:
                continue
            candidates: list[nodes.Expr] = []
            for call in statement.node.find_all(nodes.Call):
                if isinstance(call.node, nodes.Name) and call.node.name in printers:
                    candidates += call.args
            if candidates and isinstance(statement.node, nodes.For):  # as in {% for t in [bids, loans] %}
                candidates += [item for items in statement.node.iter.find_all(nodes.List) for item in items.items]
            names.update(candidate.name for candidate in candidates if isinstance(candidate, nodes.Name))
        return names

    def refuse_unprinted_fences(self, source: MarkdownSource, loader: TemplateLoader, faults: Faults) -> None:
        """Report a passage whose text is thrown away, as an imported file's is, while what it defines is not."""
        outputs = _outputs_by_run(source)
        for run, position in enumerate(self._runs):
            statement = self._statements[position]
            text = _text_of(statement.node) if isinstance(statement.node, nodes.Output) else ""
            if not outputs[run] and _FENCE.match(text.lstrip()):
                cause = "this passage is never printed, so it would not keep back what is defined in it"
                remedy = "Include the file in place of importing it, or state the secret in the scenario."
                faults.error(cause, remedy, statement.place(loader))

    def places_where_secrets_shape_passages(
        self, source: MarkdownSource, parts: ConfidentialParts, secrets: Collection[str], loader: TemplateLoader
    ) -> Iterator[Place]:
        """Yield each loop or condition on a secret that decides how many paragraphs a passage has."""
        for run, outputs in _outputs_by_run(source).items():
            statement = self._statements[self._runs[run]]
            node = statement.node
            if not isinstance(node, nodes.For | nodes.If) or not _names_any(node, secrets):
                continue
            if isinstance(node, nodes.If) and node.else_:
                continue
            for output in outputs:
                passage = parts.span_at(output.start)
                if passage and _is_whole_paragraphs(node, output, passage, source.text):
                    yield statement.place(loader)

    def _start_run(self, position: int) -> Markup:
        run = len(self._runs)
        self._runs.append(position)
        self._unfinished_runs[position].append(run)
        return StatementMark("+", run).printed()

    def _end_run(self, position: int) -> Markup:
        return StatementMark("-", self._unfinished_runs[position].pop()).printed()


class _TextGuard(NodeTransformer):
    """Checks whatever is about to be cut, measured or compared: to shorten a phrase could lose its mark."""

    def visit_Getattr(self, node: nodes.Getattr | nodes.Getitem) -> nodes.Node:
        self.generic_visit(node)
        node.node = apply_filter(node.node, "_unmarked")
        return node

    visit_Getitem = visit_Getattr

    def visit_For(self, node: nodes.For) -> nodes.Node:
        self.generic_visit(node)
        node.iter = apply_filter(node.iter, "_unmarked")
        return node

    def visit_Filter(self, node: nodes.Filter) -> nodes.Node:
        """Other filters ask ``Survey.checked`` themselves. ``trim`` does no harm unless it is given letters."""
        self.generic_visit(node)
        if node.name == "trim" and (node.args or node.kwargs):
            node.node = apply_filter(node.node, "_unmarked", node.lineno)
        return node

    def visit_Operand(self, node: nodes.Operand | nodes.Compare) -> nodes.Node:
        self.generic_visit(node)
        node.expr = apply_filter(node.expr, "_unmarked")
        return node

    visit_Compare = visit_Operand


def _refuse_marked_text(value: object) -> object:
    if isinstance(value, str) and any(mark.search(without_marks(value)) for mark in (PHRASE_MARK, _FENCE)):
        raise InputError("this works on text that has a confidential part", "Print the text as it is.")
    return value


def _outputs_by_run(source: MarkdownSource) -> dict[int, list[Span]]:
    """Return where each run's output stands: nowhere if it was thrown away, and twice if it was kept and used twice."""
    starts = {}
    outputs = defaultdict(list)
    for mark in statement_marks(source.marked_text):
        if mark.sign == "+":
            starts[mark.number] = mark.offset
        elif mark.number in starts:
            outputs[mark.number].append(Span(starts.pop(mark.number), mark.offset))
    return outputs


def _lies_within_one(output: Span, parts: ConfidentialParts) -> bool:
    span = parts.span_at(output.start)
    return span is not None and output.end <= span.end


def _names_any(statement: nodes.For | nodes.If, names: Collection[str]) -> bool:
    head = statement.iter if isinstance(statement, nodes.For) else statement.test
    return any(isinstance(part, nodes.Name) and part.name in names for part in (head, *head.find_all(nodes.Name)))


def _is_whole_paragraphs(statement: nodes.For | nodes.If, output: Span, passage: Span, text: str) -> bool:
    """Say whether a statement prints a break between paragraphs or, being a condition, is a paragraph by itself."""
    if _BLANK_LINE.search(_text_of(statement)):
        return True
    is_passage = text[passage.start - 1] == "\n"
    if not is_passage or isinstance(statement, nodes.For) or not _text_of(statement).strip():
        return False
    before = f"\n\n{text[passage.start : output.start]}"
    after = f"{text[output.end - 1 : passage.end]}\n\n"
    return before.endswith("\n\n") and after.startswith("\n\n")


def _text_of(statement: nodes.Node) -> str:
    """Return the text that is typed in a statement, with a letter for each thing that it prints."""
    outputs = [statement] if isinstance(statement, nodes.Output) else statement.find_all(nodes.Output)
    pieces = []
    for output in outputs:
        for part in output.nodes:
            if isinstance(part, nodes.TemplateData):
                pieces.append(without_marks(part.data))
            elif not (isinstance(part, nodes.Filter) and part.name in ("_started", "_ended")):
                pieces.append("x")
    return "".join(pieces)
