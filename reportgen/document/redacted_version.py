"""Composes the version of a document that is fit for the public, or for one company.

It is never made by taking things out of the whole version. The template is run again, on results that hold no secret
and without the statements that print into confidential passages, so there is nothing in that run to leak:

1. The whole version is composed. It gives the stand-ins, which are marks, and the layout.
2. If its templates mark anything, it is run again under a ``Survey``, to see which statements print where.
3. The redacted version is run without those statements, by an ``Omission``. A secret that it still asks for is an
   error, and so is anything that one of them would have set.
4. Whatever is left between the fences of a passage is cut before parsing, and the stand-ins are put there.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from reportgen.document import redaction
from reportgen.document.authorship import is_built_in
from reportgen.document.compose import draft_whole_document, finish_document, finish_whole_document, run_template
from reportgen.document.markdown.blocks import BlockParser
from reportgen.document.markdown.confidential import ConfidentialParts
from reportgen.document.markdown.slots import statement_marks
from reportgen.document.markdown.source import FootnoteKey, MarkdownSource
from reportgen.document.released_parts import reasons_for_missing_parts, released_parts
from reportgen.document.template.exhibit_functions import UserChart
from reportgen.document.template.omission import Omission
from reportgen.document.template.render import TemplateRenderer
from reportgen.document.template.survey import Survey
from reportgen.document.tree import Block, Document
from reportgen.engine.annexes import is_annex
from reportgen.engine.disclosure.masks import TableMask
from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.exhibits.values import withheld_text
from reportgen.faults import Faults, stopping_disclosure

_MARK_IN_COMMENT = re.compile(r"(?i)(?:<!--|\{#)\s*(?:begin\s+|start\s+)?confidential\s*(?:-->|#\})")


class Versions(NamedTuple):
    redacted: Document
    whole: Document
    """It is never written. It is there to check the other against."""
    reasons: tuple[str, ...] = ()
    """For the publisher, why it lacks parts of released estimates that its template prints."""


@dataclass(frozen=True)
class _Findings:
    """What a survey of the whole version found."""

    omission: Omission | None = None
    footnotes: Collection[FootnoteKey] = ()
    names_used: set[str] = field(default_factory=set)
    tables_printed: Collection[str] = ()


def compose_versions(
    whole: Results,
    shown: Results,
    faults: Faults,
    charts: Mapping[str, UserChart],
    company: str = "",
    masks: Mapping[NodeId, TableMask] | None = None,
) -> Versions:
    """Compose a document from all the results, and from those that the audience is ``shown``. Raise any errors."""
    whole_renderer = TemplateRenderer(whole, faults)
    blocks = draft_whole_document(whole_renderer, charts)
    stand_ins = redaction.stand_ins_for(blocks, withheld_text(shown))
    whole_document = finish_whole_document(whole_renderer, blocks)

    with stopping_disclosure():
        findings = _Findings()
        if _may_mark_text(whole_renderer):
            findings = _survey(whole, shown, faults, charts)
        _warn_of_marks_in_comments(whole_renderer, faults)
        if not whole_document.confidential and shown is whole:
            redaction.refuse_stray_marks(whole_document.blocks, faults)
            faults.stop_on_errors()
            whole_document.company = company
            return Versions(whole_document, whole_document)

        # Its warnings would be those of the whole version again, or come of what is left out.
        renderer = TemplateRenderer(shown, Faults(), statements=findings.omission, whole_layout=whole_renderer.layout)
        renderer.authors_faults = faults
        renderer.released_parts = released_parts(whole, shown, masks or {}, faults)
        renderer.printed_tables.update(findings.tables_printed)
        blocks = _draft_redacted_document(renderer, findings, charts)
        redaction.fill_passages(blocks, stand_ins, renderer.faults)
        document = Document(
            shown.scenario.document,
            shown.notation,
            blocks,
            redacted=True,
            company=company,
            is_annex=is_annex(shown.scenario),
        )
        with faults.gathering_errors():
            finish_document(document, renderer)
            redaction.refuse_stray_marks(blocks, faults)
        faults.stop_on_errors()

    redaction.check_numbers_match(document, whole_document, faults)
    _warn_of_unmarked_secrets(findings.names_used - renderer.names_used, shown, faults)
    return Versions(document, whole_document, tuple(reasons_for_missing_parts(whole, renderer.released_parts)))


def _may_mark_text(renderer: TemplateRenderer) -> bool:
    return any("confidential" in file.text for name, file in renderer.loader.files.items() if not is_built_in(name))


def _warn_of_marks_in_comments(renderer: TemplateRenderer, faults: Faults) -> None:
    for file in renderer.loader.files.values():
        for comment in _MARK_IN_COMMENT.finditer(file.text):
            place = file.place(file.text.count("\n", 0, comment.start()) + 1)
            faults.warn("a comment keeps nothing back", "Put the passage between ::: confidential and :::.", place)


def _survey(whole: Results, shown: Results, faults: Faults, charts: Mapping[str, UserChart]) -> _Findings:
    survey = Survey()
    renderer = TemplateRenderer(whole, Faults(), statements=survey)
    source = run_template(renderer, charts)
    if not source.text:
        renderer.faults.stop_on_errors()
    parts = ConfidentialParts(source, renderer.faults)
    survey.refuse_unprinted_fences(source, renderer.loader, faults)

    secrets = {name for name in shown.names if name in shown.withheld or _lacks_rows(shown, name)}
    for place in survey.places_where_secrets_shape_passages(source, parts, secrets, renderer.loader):
        cause = "a secret decides how many paragraphs this passage has, and the public version has a mark for each"
        faults.warn(cause, "If their number is itself a secret, print a list, a table or one paragraph.", place)

    statements = survey.confidential_statements(source, parts)
    return _Findings(
        omission=Omission(statements, survey.macros),
        footnotes=parts.footnotes,
        names_used=renderer.names_used if parts else set(),
        tables_printed=survey.tables_printed_by(statements),
    )


def _lacks_rows(results: Results, name: str) -> bool:
    return results.node(name).content.omitted.rows


def _draft_redacted_document(
    renderer: TemplateRenderer, findings: _Findings, charts: Mapping[str, UserChart]
) -> list[Block]:
    """Run the template and parse what it prints, with every passage empty."""
    faults = renderer.faults
    source = run_template(renderer, charts)
    parts = ConfidentialParts(source, faults, findings.footnotes)
    for mark in statement_marks(source.marked_text):
        if not parts.is_at_a_span(mark.offset):
            assert findings.omission is not None
            template, line = findings.omission.statements[mark.number]
            cause = "this is in a confidential passage in the confidential version, but not in the public one"
            remedy = "Print the same passages in both, whatever is withheld."
            faults.error(cause, remedy, renderer.loader.files[template].place(line))
            break
    emptied = MarkdownSource(parts.without_passages(), renderer.slots)
    files = renderer.results.scenario.files
    return BlockParser(emptied, files, faults, parts.footnotes, renderer.redaction_mark).parse()


def _warn_of_unmarked_secrets(names_only_in_passages: set[str], shown: Results, faults: Faults) -> None:
    """Warn of each table or assumption that is printed only in secret, and does not say whether it is one.

    A passage hides only its own text. The register, the workbook and the manifest go by the entries.
    """
    for name in sorted(names_only_in_passages):
        is_stated = name in shown.table_names or shown.entry(name).is_assumption
        entry = shown.scenario.entries[name]
        if is_stated and shown.is_whole(name) and entry.keys.confidential is None:
            cause = f"{name} is printed only in confidential passages, but is not confidential, and is published"
            remedy = "Give it confidential: true to withhold it, or confidential: false if it is public."
            faults.warn(cause, remedy, entry.place)
