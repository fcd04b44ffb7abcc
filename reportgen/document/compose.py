"""Makes a scenario's document from end to end: render, parse, redact, number, link and annotate."""

from __future__ import annotations

from collections.abc import Mapping

from reportgen.document import redaction, tree
from reportgen.document.markdown.blocks import BlockParser
from reportgen.document.mathml import check_mathematics
from reportgen.document.notes import place_notes
from reportgen.document.numbering import number_blocks
from reportgen.document.references import ReferenceResolver
from reportgen.document.template.exhibit_functions import ExhibitFunctions, UserChart
from reportgen.document.template.render import TemplateRenderer
from reportgen.document.template.value_functions import ValueFunctions
from reportgen.document.tree import Block, Document
from reportgen.engine.nodes import UnstatedInputError
from reportgen.engine.results import Results
from reportgen.exhibits.values import withheld_text
from reportgen.faults import Faults
from reportgen.files import TEMPLATES

_TEMPLATE_VARIABLES = ("document", "cases", "preferred")
"""The parts of ``scenario()`` that a template may also name directly."""


def compose(
    results: Results,
    faults: Faults,
    *,
    public: bool = False,
    charts: Mapping[str, UserChart] | None = None,
) -> Document:
    """Return the scenario's document, redacted if it is ``public``. Its errors are raised together at the end."""
    renderer = TemplateRenderer(results, faults, public=public)
    blocks = _run_template(renderer, charts or {})
    _warn_of_no_wacc(results, renderer, faults)
    renderer.secret_audit.warn_of_unmarked_secrets(faults)

    has_secrets = _has_secrets(results, blocks)
    document = Document(
        results.scenario.document,
        results.notation,
        blocks,
        confidential=has_secrets and not public,
        redacted=has_secrets and public,
    )
    stand_ins: list[Block] = []
    if public:
        stand_ins = redaction.redact(blocks, withheld_text(results))

    by_id = number_blocks(blocks, faults)
    ReferenceResolver(document, by_id, results.scenario.keys.references).resolve(faults)
    redaction.anonymise_ids(document, stand_ins)
    place_notes(blocks, results, faults)
    check_mathematics(blocks, faults)
    faults.stop_on_errors()
    document.derivations = renderer.derivations.write_up(document)
    return document


def _run_template(renderer: TemplateRenderer, charts: Mapping[str, UserChart]) -> list[Block]:
    """Run the scenario's template with all its functions, and parse the Markdown that it prints."""
    scenario = renderer.results.scenario
    faults = renderer.faults
    value_functions = ValueFunctions(renderer)
    value_functions.register()
    ExhibitFunctions(renderer, charts).register()

    overview = value_functions.scenario()
    markdown = renderer.render({key: overview[key] for key in _TEMPLATE_VARIABLES})
    stopped_short = not markdown and faults.errors
    blocks = BlockParser(markdown, renderer.slots, scenario.files, faults).parse()
    if not blocks and not stopped_short:
        faults.error("the template prints nothing", "Write some text in it.", scenario.place_of("document", "template"))
    return blocks


def _has_secrets(results: Results, blocks: list[Block]) -> bool:
    if any(entry.keys.confidential for entry in results.scenario.entries.values()):
        return True
    return any(map(redaction.is_confidential, tree.blocks_in(blocks)))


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
