"""Writes out a file's short forms in full, so that overlays always merge like with like.

======================================  ===============================================
Short form                              In full
======================================  ===============================================
``cases: [low, high]``                  ``cases: {low: {}, high: {}}``
``cases: {best: Best estimate}``        ``cases: {best: {label: Best estimate}}``
``claims: [wacc > 0]``                  ``claims: {wacc > 0: wacc > 0}``
``gilts: gilts.csv``                    ``gilts: {file: gilts.csv}``
``derive: {spread: a - b}``             ``derive: {spread: {formula: a - b}}``
``gearing: 60%``                        ``gearing: {value: 60%}``
``gearing: {formula: debt / rab}``      ``gearing: {value: debt / rab}``
``gearing: {low: 55%, high: 60%}``      ``gearing: {value: {low: 55%, high: 60%}}``
``gearing: {2027: 55%, 2028: 60%}``     ``gearing: {by_year: {2027: 55%, 2028: 60%}}``
``gearing: {low: {by_year: …}}``        ``gearing: {by_year: {2027: {low: 55%}, …}}``
======================================  ===============================================

Whatever fits none of these is left as it is, for validation to report.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from reportgen.data.years import find_year, read_year
from reportgen.faults import Faults, listed
from reportgen.scenario.bindings import BINDING_KEYS
from reportgen.scenario.keys import ValueKeys
from reportgen.scenario.model import BASE_CASE
from reportgen.scenario.yaml import YamlItem


def expand_shorthand(layer: YamlItem, cases: Collection[str], years: Collection[str], faults: Faults) -> YamlItem:
    """Write out every short form in a layer. ``cases`` and ``years`` are those that any layer declares."""
    sections = {}
    for key, section in layer.members.items():
        # A heading with nothing under it, such as one whose entries are commented out, says nothing.
        if not section.is_blank:
            sections[key] = _expand_section(key, section, cases, years, faults)
    return replace(layer, value=sections)


def _expand_section(
    key: str, section: YamlItem, cases: Collection[str], years: Collection[str], faults: Faults
) -> YamlItem:
    if key == "cases":
        return _expand_cases(section, faults)
    if key == "claims":
        return _list_as_mapping(section, faults, value_for=lambda claim: claim)
    if key == "workbooks":
        return _expand_members(section, lambda workbook: _put_under("file", workbook))
    if key == "related":
        return _expand_members(section, lambda document: _put_under("path", document))
    if key == "data":
        return _expand_members(section, _expand_data_entry)
    if key == "evidence":
        return _expand_members(section, _expand_derived_columns)
    if key in ("assumptions", "calculations"):
        entries = _expand_members(section, lambda entry: _expand_value_entry(entry, cases, faults))
        return _expand_members(entries, lambda entry: _gather_years(entry, {BASE_CASE, *cases}, years, faults))
    return section


def case_names(layer: YamlItem) -> list[str]:
    """Return the cases that a layer declares, in any form. Faults in them are left for ``expand_shorthand``."""
    if "cases" not in layer.members:
        return []
    return list(_expand_cases(layer.members["cases"], Faults()).members)


def year_names(layer: YamlItem) -> list[str]:
    """Return the years that a layer declares. Faults in them are left for later."""
    if "years" not in layer.members:
        return []
    return [str(item.value) for item in layer.members["years"].texts()]


def _expand_cases(section: YamlItem, faults: Faults) -> YamlItem:
    by_name = _list_as_mapping(section, faults, value_for=lambda _: {})
    return _expand_members(by_name, lambda case: _put_under("label", case))


def _expand_data_entry(entry: YamlItem) -> YamlItem:
    return _expand_derived_columns(_put_under("file", entry))


def _expand_derived_columns(entry: YamlItem) -> YamlItem:
    if "derive" not in entry.members:
        return entry
    derive = _expand_members(entry.members["derive"], lambda column: _put_under("formula", column))
    return replace(entry, value=entry.members | {"derive": derive})


def _expand_value_entry(entry: YamlItem, cases: Collection[str], faults: Faults) -> YamlItem:
    members = dict(_put_under("value", entry).members)
    if not members:
        return entry
    if "formula" in members:
        if "value" in members:
            faults.error("an entry has both a value and a formula", "Keep one.", members["formula"].place)
        members["value"] = members.pop("formula")

    # If one of the unknown keys is a case, all are taken for cases, so that a mistyped one is reported as such.
    own_keys = set(ValueKeys.model_fields)
    if "cell" not in members or "cell" in cases:  # a case may be named as a key of a binding is
        own_keys -= set(BINDING_KEYS).intersection(cases)
    by_case = {key: item for key, item in members.items() if key not in own_keys}
    named = [key for key in by_case if key in (BASE_CASE, *cases) or read_year(key)]
    if named and "value" in members:
        stated_key = "formula" if "formula" in entry.members else "value"
        remedy = _remedy_for_value_beside(named, stated_key, members["value"], cases)
        faults.error(f"{stated_key} cannot stand beside {listed(named)}", remedy, members["value"].place)
        members = {key: item for key, item in members.items() if key not in named}
    elif named:
        members = {key: item for key, item in members.items() if key not in by_case}
        members["value"] = YamlItem(by_case, entry.place)
    return replace(entry, value=members)


def _remedy_for_value_beside(named: Sequence[str], key: str, value: YamlItem, cases: Collection[str]) -> str:
    """Say what to write in an entry that has a value, and figures for some cases or years beside it."""
    if not isinstance(value.value, str):
        return f"Move {listed(named)} under {key}, with the other figures."
    if not any(name in (BASE_CASE, *cases) for name in named):
        return (
            f"Put {listed(named)} under by_year, as in by_year: {{{named[0]}: …}}. Then {key} is for the other years."
        )
    others = [f"{case}: {value.value}" for case in cases if case not in named]
    if not others:
        return f"Every case has its own figure, so take out {key}: {value.value}."
    return f"In place of {key}: {value.value}, write {', '.join(others)}."


def _gather_years(entry: YamlItem, cases: Collection[str], years: Collection[str], faults: Faults) -> YamlItem:
    """Put all that an entry says of particular years under ``by_year``, with each year spelt as ``years`` spells it."""
    members = dict(entry.members)
    value = members.get("value")
    if value and (own_years := _years_in(value, cases)):
        members["by_year"] = own_years
        del members["value"]
    elif value and any(_years_in(item, cases) for item in value.members.values()):
        by_year: dict[str, dict[str, YamlItem]] = {}
        other_cases = {}
        for case, item in value.members.items():
            case_years = _years_in(item, cases)
            if case_years is None:
                other_cases[case] = item
                continue
            for year, figure in case_years.members.items():
                by_year.setdefault(find_year(year, years) or year, {})[case] = figure
        places = {year: next(iter(by_case.values())).place for year, by_case in by_year.items()}
        members["by_year"] = YamlItem({year: YamlItem(by_year[year], places[year]) for year in by_year}, value.place)
        members["value"] = replace(value, value=other_cases)
        if not other_cases:
            del members["value"]
    if not members.get("by_year", YamlItem(None, entry.place)).members:
        return entry

    respelt: dict[str, YamlItem] = {}
    for year, item in members["by_year"].members.items():
        if respelt.setdefault(find_year(year, years) or year, item) is not item:
            faults.error(f"{year} is given twice", "Keep one.", item.place)
    members["by_year"] = replace(members["by_year"], value=respelt)
    return replace(entry, value=members)


def _years_in(item: YamlItem, cases: Collection[str]) -> YamlItem | None:
    """Return the mapping by year that an item is or holds. A case that is named like a year stays a case."""
    if list(item.members) == ["by_year"]:
        return item.members["by_year"]
    if any(map(read_year, item.members)) and not any(key in cases for key in item.members):
        return item
    return None


def _expand_members(item: YamlItem, expand: Callable[[YamlItem], YamlItem]) -> YamlItem:
    """Expand each member of a mapping. Anything else is returned as it is."""
    if not isinstance(item.value, dict):
        return item
    return replace(item, value={name: expand(member) for name, member in item.value.items()})


def _put_under(key: str, item: YamlItem) -> YamlItem:
    """Make a scalar the value of ``key`` in a mapping of its own. Anything else is returned as it is."""
    if not isinstance(item.value, str):
        return item
    return YamlItem({key: item}, item.place)


def _list_as_mapping(item: YamlItem, faults: Faults, value_for: Callable[[str], object]) -> YamlItem:
    """Turn a list of texts, or one text, into a mapping keyed by them. A mapping in the list gives its own keys."""
    if isinstance(item.value, dict) or item.value is None:
        return item
    members: dict[str, YamlItem] = {}
    for member in item.as_list():
        if isinstance(member.value, dict):
            members.update(member.value)
        elif not isinstance(member.value, str):
            faults.error("an item of this list is not text", "Put it in quotes, or remove it.", member.place)
        elif member.value in members:
            faults.error(f"{member.value} is listed twice", "Keep one.", member.place)
        else:
            members[member.value] = YamlItem.of(value_for(member.value), member.place)
    return replace(item, value=members)
