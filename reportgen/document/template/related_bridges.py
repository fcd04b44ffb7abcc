"""Reads what a template passes to ``bridge()`` and ``chart("bridge")``, and has the two documents compared."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from reportgen.document.template.exhibit_arguments import name_or_text, require_formula, warn_of_unused_filters
from reportgen.document.template.related_names import related_document_name
from reportgen.document.template.render import TemplateRenderer
from reportgen.document.template.value_functions import check_decimals
from reportgen.engine.formula.errors import WithheldError
from reportgen.faults import InputError

if TYPE_CHECKING:
    from reportgen.engine.compare.comparison import Comparison
    from reportgen.exhibits.value_bridge import ValueBridge


class RelatedBridges:
    """Makes the bridges of one run of a template. A table and a chart of one value share their comparison."""

    def __init__(self, renderer: TemplateRenderer) -> None:
        self._renderer = renderer
        self._comparisons: dict[tuple[str, str], Comparison] = {}
        self._has_explained_method = False

    def bridge(self, values: Sequence[object], since: object = None, decimals: object = None) -> ValueBridge:
        """Return a value's bridge. In a redacted version, one that either document withholds is withheld."""
        from reportgen.engine.related.other_document import kept_back_error
        from reportgen.exhibits.headings import generated_headings
        from reportgen.exhibits.value_bridge import ValueBridge

        results = self._renderer.results
        if len(values) != 1 or since is None:
            remedy = "Give the value's name, and since= with a name from under related:, as in since=draft."
            raise InputError("a bridge needs one value and an earlier document", remedy)
        document_name = related_document_name(since)
        formula = require_formula(values[0], "a value")
        name = formula.name
        if name is None or name not in results.value_names:
            cause = f"{name_or_text(formula)} is not the name of a value"
            raise InputError(cause, "Give it a name under calculations, in both documents, and bridge that.")
        places = formula.display.decimals if decimals is None else check_decimals(decimals)
        remedy = "A bridge is in the value's own unit, and takes only decimals, as in | decimals(3)."
        warn_of_unused_filters(self._renderer, [formula], remedy, used=["decimals"])
        if name in results.withheld:
            raise WithheldError(name)

        comparison = self._comparison(document_name, name)
        if name in comparison.old.withheld:
            if self._renderer.redaction_mark:
                raise WithheldError(name)
            raise kept_back_error(document_name, name)
        document = results.scenario.related[document_name]
        explains_method = not self._has_explained_method
        headings = generated_headings(results)
        bridge = ValueBridge(
            comparison, name, document_name, document, headings, formula.case, formula.year, explains_method, places
        )
        if bridge.has_several_causes:
            self._has_explained_method = True
        if warning := bridge.warning():
            self._renderer.authors_faults.warn(*warning, self._renderer.current_place())
        return bridge

    def _comparison(self, document_name: str, name: str) -> Comparison:
        results = self._renderer.results
        key = (document_name, "" if name in results.headline else name)  # one comparison splits every headline result
        if key not in self._comparisons:
            compare = results.graph.toolkit.compare_with_related
            assert compare is not None
            self._comparisons[key] = compare(results, document_name, name)
            for warning in self._comparisons[key].warnings:
                self._renderer.warn(f"since {document_name}, {warning.cause}", warning.remedy)
        return self._comparisons[key]
