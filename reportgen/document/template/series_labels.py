"""Tells apart the series of one table or chart, where their own labels would not."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from reportgen.data.table import Quantity, Table
from reportgen.document.template.expressions import TemplateFormula
from reportgen.engine.formula.printer import unparse
from reportgen.engine.formula.syntax import Index, key_text, names_in, walk
from reportgen.exhibits.headings import heading_of
from reportgen.exhibits.values import case_name

_Content = TypeVar("_Content", bound=Quantity | Table)


def told_apart(formulas: Sequence[TemplateFormula], contents: Sequence[_Content]) -> list[_Content]:
    """Return each formula's content, with a label that says whose it is and that no other of them has.

    A related document's column names that document, if any series is from elsewhere: ``Revenue (Draft decision)``.
    Labels that are still alike gain the first of their cases, their tables' headings and their formulas that differs.
    """
    labels = {position: content.label for position, content in enumerate(contents) if isinstance(content, Quantity)}
    labels = {position: label for position, label in labels.items() if label}
    documents = [_document_of(formula) for formula in formulas]
    if len(set(documents)) > 1:
        for position, label in labels.items():
            if documents[position] and f"({documents[position]}" not in label:
                labels[position] = f"{label} ({documents[position]})"

    for describe in (_cases_of, _tables_of, _text_of):
        for label in dict.fromkeys(labels.values()):
            alike = [position for position in labels if labels[position] == label]
            details = {position: describe(formulas[position]) for position in alike}
            if len(set(details.values())) > 1:
                labels |= {position: f"{label} ({detail})" for position, detail in details.items() if detail}
    return [replace(content, label=labels.get(position, content.label)) for position, content in enumerate(contents)]


def _document_of(formula: TemplateFormula) -> str:
    """Return the short name of the related document from which a formula takes all that it reads, if there is one."""
    scenario = formula.host.results.scenario
    documents = [scenario.taken_from(name) for name in names_in(formula.expression)]
    names = {document.short_name if document else "" for document in documents}
    return names.pop() if len(names) == 1 else ""


def _cases_of(formula: TemplateFormula) -> str:
    results = formula.host.results
    keys = {key_text(part.key) for part in walk(formula.expression) if isinstance(part, Index)}
    return ", ".join(case_name(results, case) for case in results.cases if case in keys)


def _tables_of(formula: TemplateFormula) -> str:
    results = formula.host.results
    names = dict.fromkeys(names_in(formula.expression))
    return ", ".join(heading_of(results, name) for name in names if name in results.table_names)


def _text_of(formula: TemplateFormula) -> str:
    return unparse(formula.expression)
