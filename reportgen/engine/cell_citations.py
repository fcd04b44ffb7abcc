"""Says where in an Excel model a bound entry stands, and whether its figure is the one that Excel saved there."""

from __future__ import annotations

from collections.abc import Sequence

from reportgen.engine.results import Results
from reportgen.scenario.bindings import SavedFigure

_WITH_SECRET_INPUTS = "{1}, calculated on this document’s inputs, some of which are confidential"
_SECRET_INPUTS_MAY_DIFFER = "{1}, with confidential inputs that may differ from those saved"
"""It is said only by a document that has its own wording of it."""


def cell_citation(results: Results, name: str, cases: Sequence[str], year: str | None = None) -> str:
    """Give the workbook, sheet and cell of an entry in some cases; nothing if it has none that may be told."""
    binding = results.scenario.bindings.get(name)
    if binding is None or binding.area is None or binding.role == "copy":
        return ""
    say = results.notation.say
    workbook = binding.model.path.name
    if binding.model.keys.label:
        workbook = f"{binding.model.keys.label} ({workbook})"
    if cell := binding.cell_in(results.years, year):
        place = say("{1}, sheet “{2}”, cell {3}", workbook, cell.sheet, cell.a1)
    else:
        place = say("{1}, sheet “{2}”, cells {3}", workbook, binding.area.sheet, binding.area.a1)

    if binding.role == "input":
        saved = _are_saved(results, name, cases, year)
        if all(saved):
            return place
        if any(saved):
            return say("{1}, except where a figure stated here is used instead", place)
        return say("stated here, and used instead of the figure in {1}", place)
    public_inputs = [each for each in binding.inputs if results.is_whole(each)]
    if not all(all(_are_saved(results, each, cases)) for each in public_inputs):
        return say("{1}, with inputs stated here", place)
    # This is said whether or not it was recalculated, since that would tell whether a secret input had been changed.
    if len(public_inputs) < len(binding.inputs):
        if results.notation.can_say_instead(_WITH_SECRET_INPUTS, _SECRET_INPUTS_MAY_DIFFER):
            return say(_WITH_SECRET_INPUTS, place)
        return say(_SECRET_INPUTS_MAY_DIFFER, place)
    return place


def workbook_source(results: Results, name: str) -> str:
    """Give the source of an entry's workbook, unless the entry is an input that takes nothing from it."""
    binding = results.scenario.bindings.get(name)
    if binding is None or (binding.role == "input" and not any(_are_saved(results, name, results.cases))):
        return ""
    return binding.model.keys.source or ""


def _are_saved(results: Results, name: str, cases: Sequence[str], year: str | None = None) -> list[bool]:
    """For each figure of a bound input, whether it is left as Excel saved it."""
    entry = results.entry(name)
    items = []
    for case in cases:
        by_year = entry.stated_years(case)
        items += [item for label, item in by_year.items() if year in (None, label)] or [entry.stated_item(case)]
    return [isinstance(item, SavedFigure) for item in items]
