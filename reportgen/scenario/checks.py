"""Checks a scenario for the faults that its keys' types cannot show: its cases, its names and its tables' sources."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from reportgen import limits
from reportgen.data.years import read_year
from reportgen.faults import Faults, listed, located, plural, suggest
from reportgen.scenario.model import ANNEXES, BASE_CASE, DataEntry, Entry, Scenario, ValueEntry
from reportgen.scenario.overlay import OTHER_CASES

_KEYS_BY_CASE = ("value", "distribution")
_RESERVED_NAMES = (ANNEXES, "document", "cases", "years", "preferred")
_SOURCES_OF_ROWS = ("file", "rows", "from", "workbook")


def check_scenario(scenario: Scenario, declared_cases: Collection[str], faults: Faults) -> None:
    """Add a scenario's faults to ``faults``. ``declared_cases`` names the cases that any of its layers declares."""
    with located(scenario.place_of("cases")):
        limits.at_most(len(scenario.cases), limits.CASES, "cases", "Use a sensitivity table or a simulation instead.")
    if scenario.preferred and scenario.preferred not in scenario.cases:
        cause = f"the preferred case, {scenario.preferred}, is not one of the cases"
        faults.error(cause, suggest(scenario.preferred, scenario.cases), scenario.place_of("preferred"))
    _check_related(scenario, faults)
    for entry in scenario.entries.values():
        _check_name(entry, faults)
        if isinstance(entry, ValueEntry):
            _check_cases(entry, scenario.cases, declared_cases, faults)
            _check_keys_of_a_cell(entry, faults)
            _check_confidential_cases(entry, scenario.cases, declared_cases, faults)
        if isinstance(entry, DataEntry):
            _check_source_of_rows(entry, faults)


def _check_related(scenario: Scenario, faults: Faults) -> None:
    for name in scenario.keys.related:
        place = scenario.place_of("related", name)
        if not name.isidentifier():
            remedy = "Use letters, digits and underscores, starting with a letter."
            faults.error(f"{name} cannot be used as a document's name in formulas", remedy, place)
        elif name in scenario.entries or name in _RESERVED_NAMES:
            faults.error(f"{name} already names something else", "Give the related document another name.", place)


def _check_name(entry: Entry, faults: Faults) -> None:
    if entry.name.isidentifier():
        return
    remedy = "Use letters, digits and underscores, starting with a letter"
    suggestion = re.sub(r"\W+", "_", entry.name).strip("_").lower()
    if suggestion.isidentifier():
        remedy += f", such as {suggestion}"
    faults.error(f"{entry.name} cannot be used as a name in formulas", f"{remedy}.", entry.place)


def _check_source_of_rows(entry: DataEntry, faults: Faults) -> None:
    sources = [key for key in _SOURCES_OF_ROWS if key in entry.item.members]
    if len(sources) != 1 and not entry.is_from_model:
        cause = f"{entry.name} needs exactly one of file, rows and from"
        if "workbook" in sources:
            cause = f"{entry.name} has both {sources[0]} and workbook"
        faults.error(cause, "Say where its rows come from.", entry.place)


def _check_keys_of_a_cell(entry: ValueEntry, faults: Faults) -> None:
    for key in ("beside", "workbook", "override_formula"):
        if key in entry.item.members and entry.keys.cell is None:
            faults.error(f"{entry.name} has {key}, but no cell", f"Add cell:, or remove {key}:.", entry.place_of(key))


def _check_confidential_cases(
    entry: ValueEntry, cases: Sequence[str], declared_cases: Collection[str], faults: Faults
) -> None:
    if not isinstance(entry.keys.confidential, tuple):
        return
    for case in entry.keys.confidential:
        if case not in declared_cases or (case == BASE_CASE and case not in cases):
            cause = f"{entry.name} is confidential in {case}, which is not a case"
            remedy = suggest(case, cases)
            if entry.years and read_year(case):
                cause = f"{entry.name} is confidential in {case} alone, but only whole cases can be kept back"
                remedy = "Mark every year with confidential: true, or state that year's figure as a value of its own."
            faults.error(cause, remedy, entry.place_of("confidential"))


def _check_cases(entry: ValueEntry, cases: Sequence[str], declared_cases: Collection[str], faults: Faults) -> None:
    """Report a value that is given for an unknown case, or else one that leaves a case out.

    A case that only a parent declares is no fault: an overlay may keep just some of them.
    """
    has_unknown_case = False
    stated = [entry.item.members[key] for key in _KEYS_BY_CASE if key in entry.item.members]
    if entry.keys.by_year:
        stated += entry.item.members["by_year"].members.values()
    for by_case in stated:
        for case, item in by_case.members.items():
            if case not in declared_cases and case != OTHER_CASES:
                has_unknown_case = True
                remedy = suggest(case, cases, f"Add it to cases:, which has {listed(cases)}.")
                faults.error(f"{entry.name} is given for {case}, which is not a case", remedy, item.place)

    # An unknown case is likely to be the absent one, mistyped.
    if has_unknown_case or entry.keys.override_formula or (entry.keys.value is None and not entry.keys.by_year):
        return
    has_no_year = entry.keys.by_year and not entry.keys.by_year.keys() & entry.years  # which is reported as such
    absent = [case for case in cases if entry.stated_item(case) is None and not entry.stated_years(case)]
    if absent and not has_no_year:
        cause = f"{entry.name} has no value for the {plural(len(absent), 'case')} {listed(absent)}"
        faults.error(cause, f"Add {absent[0]}: to it, or give one value for every case.", entry.place_of("value"))
