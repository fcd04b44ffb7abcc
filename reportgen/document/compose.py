"""The document layer from end to end: render, parse, redact, number, link and annotate."""

from __future__ import annotations

from collections.abc import Mapping

from reportgen.document import redaction, tree
from reportgen.document.markdown.blocks import BlockParser
from reportgen.document.mathml import check_mathematics
from reportgen.document.notes import place_notes
from reportgen.document.numbering import number_blocks
from reportgen.document.references import References
from reportgen.document.template.exhibit_functions import ExhibitFunctions, UserChart
from reportgen.document.template.render import TemplateRenderer
from reportgen.document.template.value_functions import ValueFunctions
from reportgen.document.tree import Document
from reportgen.engine.graph import AbsentError
from reportgen.engine.results import Results
from reportgen.exhibits.values import withheld_text
from reportgen.faults import Faults
from reportgen.files import TEMPLATES


def compose(
    results: Results,
    faults: Faults,
    *,
    public: bool = False,
    charts: Mapping[str, UserChart] | None = None,
) -> Document:
    """The scenario's document. Faults are raised together."""
    rendering = TemplateRenderer(results, faults)
    rendering.audits = public
    wording = ValueFunctions(rendering)
    rendering.functions |= wording.functions() | ExhibitFunctions(rendering, charts or {}).functions()
    rendering.sandbox.filters |= wording.filters()
    rendering.sandbox.tests |= wording.tests()
    overview = wording.scenario()
    markdown = rendering.render({key: overview[key] for key in ("document", "cases", "preferred")})
    stopped_short = not markdown and faults.errors
    scenario = results.scenario
    blocks = BlockParser(markdown, rendering.slots, scenario.files, faults).parse()
    if not blocks and not stopped_short:
        faults.error("the template prints nothing", "Write some text in it.", scenario.place_of("document", "template"))

    _warn_of_no_wacc(results, rendering, faults)
    rendering.warn_of_unmarked_secrets()
    secret = any(entry.keys.confidential for entry in scenario.entries.values())
    secret = secret or any(map(redaction.is_confidential, tree.blocks_in(blocks)))
    document = Document(
        scenario.document, results.notation, blocks, confidential=secret and not public, redacted=secret and public
    )
    stand_ins = redaction.redact(blocks, withheld_text(results)) if public else []
    references = References(document, number_blocks(blocks, faults), scenario.keys.references)
    references.resolve(faults)
    redaction.forget_ids(document, stand_ins)
    place_notes(blocks, results, faults)
    check_mathematics(blocks, faults)
    faults.stop_on_errors()
    document.derivations = rendering.derivations.written(document)
    return document


def _warn_of_no_wacc(results: Results, rendering: TemplateRenderer, faults: Faults) -> None:
    """A built-in section leaves out what it cannot work out, which for the WACC is more likely a slip than a wish."""
    scenario = results.scenario
    wanted = str(TEMPLATES / "sections" / "wacc.md") in rendering.templates.read and not scenario.document.headline
    if wanted and "wacc_vanilla" in scenario.entries and "wacc_vanilla" not in results:
        try:
            results.node("wacc_vanilla")
        except AbsentError as error:
            remedy = f"{error.faults[0].remedy} If you want none, name your results in document.headline."
            faults.warn(f"the document has no WACC: {error.faults[0].cause}", remedy, scenario.place_of("extends"))
