"""Checks a scenario's years, and that each value by year has those years and no others."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import pairwise

from reportgen import limits
from reportgen.data.years import Year, read_year, read_year_in_figures
from reportgen.faults import Faults, InputError, listed, located, plural
from reportgen.scenario.model import Scenario, ValueEntry


def check_years(scenario: Scenario, declared_years: Collection[str], faults: Faults) -> None:
    """Add the faults to ``faults``. ``declared_years`` names the years that any of the scenario's layers declares."""
    for case in scenario.cases if scenario.years else ():
        if not read_year_in_figures(case) and not scenario.find_year(case):
            continue
        cause = f"the case {case} is named like a year, so x[{case}] could mean either"
        remedy = f"Rename it, as in review_{case[:4]}: {case}, which keeps {case} as its label."
        faults.error(cause, remedy, scenario.place_of("cases", case))
    for entry in scenario.entries.values():
        if isinstance(entry, ValueEntry) and entry.keys.by_year is not None:
            _check_entry(entry, scenario, declared_years, faults)


def check_year_list(scenario: Scenario) -> None:
    """Refuse years that are not all of one kind, each following the last."""
    with located(scenario.place_of("years")):
        limits.at_most(len(scenario.years), limits.PLAN_YEARS, "years", "Keep a longer series in a table.")
    years: list[Year] = []
    for index, label in enumerate(scenario.years):
        year = read_year(label)
        if year is None:
            remedy = "List every year, as [2027, 2028], [2027/28, 2028/29] or [FY28, FY29]."
            raise InputError(f"{label} is not a year", remedy, scenario.place_of("years", index))
        years.append(year)
    for index, (before, year) in enumerate(pairwise(years), start=1):
        place = scenario.place_of("years", index)
        if year.kind != before.kind:
            raise InputError(f"{year} is a {year.kind} year, but {before} is not", "Use one kind throughout.", place)
        if year.start != before.start + 1:
            remedy = f"List every year once and in order: {before._replace(start=before.start + 1)} comes next."
            raise InputError(f"{year} follows {before} in years", remedy, place)


def _check_entry(entry: ValueEntry, scenario: Scenario, declared_years: Collection[str], faults: Faults) -> None:
    """Report a year that is not the scenario's, or else those that are missing.

    A year that only a parent declares is no fault: an overlay may keep just some of them.
    """
    by_year = entry.item.members["by_year"]
    unknown = [year for year in by_year.members if year not in declared_years or not scenario.years]
    for year in unknown[:1]:
        with faults.gathering(by_year.members[year].place):
            raise unknown_year_error(entry.name, year, scenario.years)
    if unknown:
        return  # it is likely to be the missing one, mistyped

    cases_by_gap: dict[tuple[str, ...], list[str]] = {}
    for case in scenario.cases:
        missing = [year for year, item in entry.stated_years(case).items() if item is None]
        if not by_year.members.keys() & scenario.years and entry.stated_item(case) is None:
            missing = list(scenario.years)
        if missing:
            cases_by_gap.setdefault(tuple(missing), []).append(case)
    for years, cases in cases_by_gap.items():
        cause = f"{entry.name} has no value for {listed(years)}"
        if len(cases) < len(scenario.cases):
            cause += f" in the {plural(len(cases), 'case')} {listed(cases)}"
        remedy = f"Add {years[0]}: to it, or give value: beside by_year: for the other years."
        faults.error(cause, remedy, by_year.at(years[0]).place)


def unknown_year_error(name: str, label: str, years: Sequence[str]) -> InputError:
    """The fault of a value that is given for something other than one of the years."""
    if not years:
        cause = f"{name} is given by year, but the scenario has no years"
        return InputError(cause, f"List them at the top, as in years: [{label}, …].")
    span = listed(dict.fromkeys((years[0], years[-1])), "to")
    year = read_year(label)
    first = read_year(years[0])
    if year and first and year.kind != first.kind:
        cause = f"{name} is given for the {year.kind} year {label}, but the years are {first.kind} ones"
        return InputError(cause, f"Write them as the scenario does: {span}.")
    return InputError(
        f"{name} is given for {label}, which is not one of the years",
        f"They run from {span}. Correct it, or add it to years:.",
    )
