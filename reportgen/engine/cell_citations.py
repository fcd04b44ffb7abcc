"""Says where in an Excel model a bound entry stands, and whether its figure is the one that Excel saved there."""

from __future__ import annotations

from collections.abc import Sequence

from reportgen.engine.results import Results
from reportgen.faults import listed
from reportgen.notation import Notation
from reportgen.scenario.bindings import Binding, SavedFigure

_WITH_SECRET_INPUTS = "{1}, calculated on this document’s inputs, some of which are confidential"
_SECRET_INPUTS_MAY_DIFFER = "{1}, with confidential inputs that may differ from those saved"
"""It is said only by a document that has its own wording of it."""


def cell_citation(
    results: Results, name: str, cases: Sequence[str], year: str | None = None, *, in_full: bool = True
) -> str:
    """Give the workbook, sheet and cell of an entry in some cases; nothing if it has none that may be told.

    Unless it is wanted ``in_full``, a workbook with ``cite_cells: false`` is given only its label, or else its name.
    """
    binding = results.scenario.bindings.get(name)
    if binding is None or binding.role == "copy":
        return ""
    say = results.notation.say
    model = binding.model
    place = model.keys.label or model.path.name
    if in_full or model.keys.cite_cells:
        if model.keys.label:
            place += f" ({model.path.name})"
        place = _with_address(results, place, binding, cases, year)

    if binding.role == "input":
        saved = _are_saved(results, name, cases, year)
        if all(saved):
            return place
        if any(saved):
            return say("{1}, except where a figure stated here is used instead", place)
        return say("stated here, and used instead of the figure in {1}", place)
    overridden = [case for case in cases if results.scenario.is_overridden(name, case)]
    if len(overridden) == len(cases):
        return say("stated here, overriding the formula in {1}", place)
    citation = _with_inputs(results, place, name, cases)
    if overridden:
        labels = listed(map(results.scenario.case_label, overridden), say("and"))
        return say("{1}, overridden by a figure stated here for {2}", citation, labels)
    return citation


def overrides_behind(results: Results, name: str, cases: Sequence[str]) -> list[str]:
    """Name the bound results that feed an entry and are overridden, as far as the audience may know."""
    scenario = results.scenario
    inputs = [each for case in cases for each in scenario.model_inputs_in(name, case)]
    names = [each for each, case in inputs if scenario.is_overridden(each, case) and _is_open(results, each, case)]
    return list(dict.fromkeys(names))


def _with_inputs(results: Results, place: str, name: str, cases: Sequence[str]) -> str:
    """Add to the place of a result whether its inputs are the ones that were saved."""
    say = results.notation.say
    if names := overrides_behind(results, name, cases):
        labels = listed([f"“{say(results.entry(each).label)}”" for each in names], say("and"))
        place = say("{1}, with the formula for {2} overridden", place, labels)
    inputs = [each for case in cases for each in results.scenario.model_inputs_in(name, case)]
    public_inputs = [(each, case) for each, case in inputs if _is_open(results, each, case)]
    typed_inputs = [(each, case) for each, case in public_inputs if results.scenario.bindings[each].role == "input"]
    if not all(all(_are_saved(results, each, [case])) for each, case in typed_inputs):
        return say("{1}, with inputs stated here", place)
    # This is true whether or not it was recalculated, so it does not tell whether a secret input has been changed.
    if len(public_inputs) < len(inputs):
        return with_secret_inputs(results.notation, place)
    return place


def with_secret_inputs(notation: Notation, place: str) -> str:
    """Add to the place of a result that some of its inputs are kept from the audience."""
    if notation.can_say_instead(_WITH_SECRET_INPUTS, _SECRET_INPUTS_MAY_DIFFER):
        return notation.say(_WITH_SECRET_INPUTS, place)
    return notation.say(_SECRET_INPUTS_MAY_DIFFER, place)


def workbook_source(results: Results, name: str) -> str:
    """Give the source of an entry's workbook, unless the entry is an input that takes nothing from it."""
    binding = results.scenario.bindings.get(name)
    if binding is None or (binding.role == "input" and not any(_are_saved(results, name, results.cases))):
        return ""
    if all(results.scenario.is_overridden(name, case) for case in results.cases):
        return ""
    return binding.model.keys.source or ""


def _with_address(results: Results, workbook: str, binding: Binding, cases: Sequence[str], year: str | None) -> str:
    """Add the sheet and cell to a workbook's name. Where the cases have their own cells, each is said to be whose."""
    say = results.notation.say
    parts = [part for part in binding.parts if not part.cases or set(part.cases) & set(cases)]
    addresses_by_sheet: dict[str, list[str]] = {}
    for part in parts:
        assert part.area is not None
        address = (part.cell_in(results.years, year) or part.area).a1
        if len(parts) > 1:
            address += f" ({', '.join(results.scenario.case_label(case) for case in part.cases if case in cases)})"
        addresses_by_sheet.setdefault(part.area.sheet, []).append(address)

    place = workbook
    is_one_cell_each = parts[0].cell_in(results.years, year) is not None
    for sheet, addresses in addresses_by_sheet.items():
        if binding.hides_address:
            place = say("{1}, sheet “{2}”", place, sheet)
        elif is_one_cell_each and len(addresses) == 1:
            place = say("{1}, sheet “{2}”, cell {3}", place, sheet, addresses[0])
        else:
            place = say("{1}, sheet “{2}”, cells {3}", place, sheet, listed(addresses, say("and")))
    return place


def _is_open(results: Results, name: str, case: str) -> bool:
    """Whether the audience may know if an input's cell is as it was saved: nothing written to that cell is secret."""
    binding = results.scenario.bindings.get(name)
    if binding is None:
        return False
    return all(results.disclosed(name, each) == "whole" for each in binding.in_case(case).cases or results.cases)


def _are_saved(results: Results, name: str, cases: Sequence[str], year: str | None = None) -> list[bool]:
    """For each figure of a bound input, whether it is left as Excel saved it."""
    entry = results.entry(name)
    items = []
    for case in cases:
        by_year = entry.stated_years(case)
        items += [item for label, item in by_year.items() if year in (None, label)] or [entry.stated_item(case)]
    return [isinstance(item, SavedFigure) for item in items]
