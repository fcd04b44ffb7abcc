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
from markupsafe import Markup

from reportgen.document.markdown.confidential import ConfidentialParts, Span
from reportgen.document.markdown.slots import StatementMark, statement_marks, without_marks, without_statement_marks
from reportgen.document.markdown.source import MarkdownSource
from reportgen.document.template.loader import TemplateLoader
from reportgen.document.template.statements import StatementId, StatementRewriter, call_filter, print_node
from reportgen.engine.disclosure.markings import CONFIDENTIAL_MARK
from reportgen.faults import Faults, Place

_BLANK_LINE = re.compile(r"\n\s*\n")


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
        return {"_started": self._start_run, "_ended": self._end_run}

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

    def refuse_unprinted_fences(self, source: MarkdownSource, loader: TemplateLoader, faults: Faults) -> None:
        """Report a passage whose text is thrown away, as an imported file's is, while what it defines is not."""
        outputs = _outputs_by_run(source)
        for run, position in enumerate(self._runs):
            statement = self._statements[position]
            text = _text_of(statement.node) if isinstance(statement.node, nodes.Output) else ""
            if not outputs[run] and text.lstrip().startswith(":::") and CONFIDENTIAL_MARK.search(text):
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
