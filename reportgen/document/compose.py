"""Makes a scenario's document from end to end: render, parse, number, link and annotate."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import pairwise

from reportgen.document import redaction, tree
from reportgen.document.citations.library import Library
from reportgen.document.glossary import fill_glossary
from reportgen.document.line_breaks import break_lines
from reportgen.document.markdown.blocks import BlockParser
from reportgen.document.markdown.confidential import ConfidentialParts
from reportgen.document.markdown.source import MarkdownSource
from reportgen.document.mathml import check_mathematics
from reportgen.document.notes import place_notes
from reportgen.document.numbering import number_blocks
from reportgen.document.references import ReferenceResolver
from reportgen.document.template.exhibit_functions import ExhibitFunctions, UserChart
from reportgen.document.template.render import TemplateRenderer
from reportgen.document.template.value_functions import ValueFunctions
from reportgen.document.template.year_functions import YearFunctions
from reportgen.document.tree import Block, Document
from reportgen.engine.annexes import is_annex
from reportgen.engine.disclosure.markings import has_markings
from reportgen.engine.nodes import UnstatedInputError
from reportgen.engine.results import Results
from reportgen.exhibits.charts import Chart
from reportgen.faults import Faults
from reportgen.files import TEMPLATES

_TEMPLATE_VARIABLES = ("document", "cases", "preferred")
"""The parts of ``scenario()`` that a template may also name directly."""


def compose(
    results: Results,
    faults: Faults,
    *,
    charts: Mapping[str, UserChart] | None = None,
    on_chart: Callable[[Chart], None] | None = None,
) -> Document:
    """Return the scenario's document, with nothing kept back. Its errors are raised together at the end.

    ``on_chart`` is called with each chart as the template makes it, so that its drawing can start.
    """
    renderer = TemplateRenderer(results, faults, on_chart=on_chart)
    return finish_whole_document(renderer, draft_whole_document(renderer, charts or {}))


def draft_whole_document(renderer: TemplateRenderer, charts: Mapping[str, UserChart]) -> list[Block]:
    """Run the template and parse what it prints. Nothing is numbered yet."""
    scenario = renderer.results.scenario
    faults = renderer.faults
    source = run_template(renderer, charts)
    stopped_short = not source.text and faults.errors
    confidential = ConfidentialParts(source, faults)
    blocks = BlockParser(source, scenario.files, faults, confidential.footnotes).parse()
    if not blocks and not stopped_short:
        faults.error("the template prints nothing", "Write some text in it.", scenario.place_of("document", "template"))
    _warn_of_no_wacc(renderer.results, renderer, faults)
    return blocks


def finish_whole_document(renderer: TemplateRenderer, blocks: list[Block]) -> Document:
    results = renderer.results
    has_secrets = has_markings(results.scenario) or _has_confidential_text(blocks)
    scenario = results.scenario
    document = Document(
        scenario.document, results.notation, blocks, confidential=has_secrets, is_annex=is_annex(scenario)
    )
    finish_document(document, renderer)
    return document


def run_template(renderer: TemplateRenderer, charts: Mapping[str, UserChart]) -> MarkdownSource:
    """Run the scenario's template with all its functions, and return the Markdown that it prints."""
    value_functions = ValueFunctions(renderer)
    value_functions.register()
    year_functions = YearFunctions(renderer)
    year_functions.register()
    ExhibitFunctions(renderer, charts).register()
    overview = value_functions.scenario()
    variables = {key: overview[key] for key in _TEMPLATE_VARIABLES}
    markdown = renderer.render({**variables, "years": year_functions.years()})
    return MarkdownSource(markdown, renderer.slots)


def finish_document(document: Document, renderer: TemplateRenderer) -> None:
    """Number a document, and resolve its references, notes and derivations. Raise all the errors found so far."""
    results = renderer.results
    faults = renderer.faults
    _drop_notes_just_read(document.blocks)
    break_lines(document.blocks)
    by_id = number_blocks(document.blocks, faults)
    ReferenceResolver(document, by_id, Library(results.scenario, faults), results.scenario.related).resolve(faults)
    if document.redacted:
        redaction.anonymise_ids(document)
    place_notes(document.blocks, results, faults)
    fill_glossary(document, results.scenario.keys.glossary)
    check_mathematics(document.blocks, faults)
    faults.stop_on_errors()
    document.derivations = renderer.derivations.write_up(document)


def _drop_notes_just_read(blocks: list[Block]) -> None:
    """Leave out an exhibit's note where its method, in the paragraph straight before, has said the same."""
    for before, block in pairwise(blocks):
        if isinstance(before, tree.Paragraph) and isinstance(block, tree.ExhibitBlock):
            said = tree.plain_text(before.content)
            block.notes = [
                note for note in block.notes if not (note.repeats_method and tree.plain_text(note.content) in said)
            ]


def _has_confidential_text(blocks: list[Block]) -> bool:
    for block in tree.blocks_in(blocks):
        if redaction.is_confidential(block) or any(map(tree.is_confidential_phrase, tree.inlines_of(block))):
            return True
    return False


def _warn_of_no_wacc(results: Results, renderer: TemplateRenderer, faults: Faults) -> None:
    """Warn if the built-in WACC section was used, and the scenario lacks an input of the WACC.

    A built-in section leaves out what it cannot work out, which for the WACC is more likely a slip than a wish.
    """
    scenario = results.scenario
    uses_wacc_section = str(TEMPLATES / "sections" / "wacc.md") in renderer.loader.files
    if not uses_wacc_section or scenario.document.headline:
        return
    if "wacc_vanilla" not in scenario.entries or "wacc_vanilla" in results:
        return
    try:
        results.node("wacc_vanilla")
    except UnstatedInputError as error:
        fault = error.faults[0]
        remedy = f"{fault.remedy} If you want none, name your results in document.headline."
        faults.warn(f"the document has no WACC: {fault.cause}", remedy, scenario.place_of("extends"))
