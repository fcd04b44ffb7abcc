"""The one mechanism for variation: each layer merges over those before it, key by key.

A mapping merges with the one before it, a scalar or a list replaces it, and ``null`` deletes it. An entry also loses
whatever described its old value when it is given a new one::

    earlier   gearing: {value: 60%, source: Ofgem, label: Notional gearing}
    later     gearing: {value: {high: 65%}}
    merged    gearing: {value: {"*": 60%, high: 65%}, label: Notional gearing}

``by_year`` merges year by year, and an earlier ``value`` stands for the years that it does not name.
"""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from reportgen.faults import Faults, Place, listed, suggest
from reportgen.files import SCENARIOS
from reportgen.scenario.acceptances import is_worked_out_anew, without_routes_through
from reportgen.scenario.bindings import BINDING_KEYS
from reportgen.scenario.yaml import YamlItem

METHODS = SCENARIOS / "methods"
"""The folder of the built-in methods."""
VALUE_SECTIONS = ("assumptions", "calculations")
SECTIONS = ("data", "evidence", *VALUE_SECTIONS)
"""The sections whose entries share one namespace."""
OTHER_CASES = "*"
"""In a value given by case, the key that stands for every case not named."""

MARKING_KEYS = ("confidential", "confidential_rows")
"""The keys that keep something back. They outlive whatever else an overlay replaces."""

VALUE_KEYS = ("value", "by_year")
"""The keys that state a value."""

_CONTENT_KEYS = (*VALUE_KEYS, "file", "rows", "from")
"""The keys that say what an entry's numbers are."""
_METHODS_THAT_DRAW = ("simulation", "normal-percentiles")
_KEYS_LOST_WITH_CONTENT = (*_CONTENT_KEYS, "source", "note", "distribution")


def is_in_method(place: Place) -> bool:
    """Whether a place is in the file of a built-in method."""
    return isinstance(place.file, Path) and place.file.parent == METHODS


class _SectionEntry(NamedTuple):
    """An entry as it stands so far, and the section that it is in."""

    section: str
    item: YamlItem


class UnboundEntry(NamedTuple):
    """An entry as it stood before a layer deleted it, or took it from its cells."""

    name: str
    item: YamlItem


class Overlay:
    """A scenario as its layers build it up."""

    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self._entries: dict[str, _SectionEntry] = {}
        self._other_keys: dict[str, YamlItem] = {}  # the top-level keys that are not sections of entries
        self._lost_distributions: dict[str, Place] = {}
        self.unbound: list[UnboundEntry] = []

    def warn_of_lost_distributions(self) -> None:
        """Warn of each new value that has dropped a distribution, if anything in the scenario draws from them."""
        methods = [entry.item.at("method").plain for entry in self._entries.values() if entry.section == "evidence"]
        if not any(method in _METHODS_THAT_DRAW for method in methods):
            return
        for name, place in self._lost_distributions.items():
            if name in self._entries and "distribution" not in self._entries[name].item.members:
                cause = f"the new value of {name} drops its distribution, so it is no longer drawn"
                self._faults.warn(
                    cause, "In an overlay, state distribution: again, or write null to confirm it.", place
                )

    @property
    def value_names(self) -> list[str]:
        """The names of the assumptions and calculations so far."""
        return [name for name, entry in self._entries.items() if entry.section in VALUE_SECTIONS]

    def as_item(self, place: Place) -> YamlItem:
        """Return the scenario so far as one tree. ``place`` is given to its root and its sections."""
        members = dict(self._other_keys)
        for section in SECTIONS:
            entries = {name: entry.item for name, entry in self._entries.items() if entry.section == section}
            members[section] = YamlItem(entries, place)
        return YamlItem(members, place)

    def apply(self, layer: YamlItem, written_as_lists: frozenset[str] = frozenset()) -> None:
        """Merge a layer whose short forms are written out.

        ``written_as_lists`` names its top-level keys that were lists before that. They replace, and do not merge.
        """
        defined: dict[str, YamlItem] = {}  # this layer's entries, in any section
        workbook_files = self._workbook_files()
        bound = {name: entry.item for name, entry in self._entries.items() if _address(entry.item)}
        self._end_accepted_routes(layer)
        for key, item in layer.members.items():
            if key in SECTIONS:
                self._merge_section(key, item, defined)
            else:
                self._merge_key(self._other_keys, key, item, replaces=key in written_as_lists)
        self._note_unbound(bound, workbook_files)

    def _end_accepted_routes(self, layer: YamlItem) -> None:
        renewed = []
        for section in SECTIONS:
            for name, later in layer.at(section).members.items():
                earlier = self._entries.get(name)
                if earlier and is_worked_out_anew(earlier.item, later, is_assumption=section == "assumptions"):
                    renewed.append(name)
        if renewed:
            for name, entry in self._entries.items():
                self._entries[name] = entry._replace(item=without_routes_through(renewed, name, entry.item))

    def _workbook_files(self) -> dict[str, object]:
        workbooks = self._other_keys["workbooks"].members if "workbooks" in self._other_keys else {}
        return {name: item.members.get("file", item).plain for name, item in workbooks.items()}

    def _note_unbound(self, bound: dict[str, YamlItem], earlier_files: dict[str, object]) -> None:
        """Note the entries that have left their cells, unless they have only followed them into a new file."""
        for name, earlier in bound.items():
            address = _address(self._entries[name].item) if name in self._entries else {}
            workbook = str(_address(earlier).get("workbook") or next(iter(earlier_files), ""))
            has_new_file = workbook in earlier_files and self._workbook_files().get(workbook) != earlier_files[workbook]
            if address != _address(earlier) and not (address and has_new_file):
                self.unbound.append(UnboundEntry(name, earlier))

    def _merge_section(self, section: str, item: YamlItem, defined: dict[str, YamlItem]) -> None:
        """Merge each entry of a section, and add it to ``defined``. A section that is ``null`` is emptied."""
        if item.value is None:
            self._entries = {name: entry for name, entry in self._entries.items() if entry.section != section}
            return
        if not isinstance(item.value, dict):
            remedy = "Write each entry as name: value, indented below it, with a space after the colon."
            self._faults.error(f"{section} should be a set of named entries", remedy, item.place)
            return
        for name, entry in item.value.items():
            first = defined.setdefault(name, entry)
            if first is not entry:
                self._faults.error(
                    f"{name} is defined twice, here and on line {first.place.line}",
                    "Values and tables share one namespace: rename or remove one.",
                    entry.place,
                )
            self._merge_entry(section, name, entry)

    def _merge_entry(self, section: str, name: str, entry: YamlItem) -> None:
        if entry.value is None and not entry.is_blank:
            if name in self._entries:
                del self._entries[name]
            else:
                self._faults.error(f"there is no {name} to delete", suggest(name, self._entries), entry.place)
            return

        # The entry merges over what survives of the earlier one, if there is one.
        merged: dict[str, YamlItem] = {}
        if earlier := self._entries.get(name):
            self._warn_of_lost_marks(name, earlier.item, entry)
            both_are_values = earlier.section in VALUE_SECTIONS and section in VALUE_SECTIONS
            if earlier.section == section or both_are_values:
                entry = _with_source_for_its_cases(earlier.item, entry)
                merged[name] = _surviving_keys(name, earlier.item, entry)
                if "distribution" in earlier.item.members.keys() - merged[name].members.keys() - entry.members.keys():
                    self._lost_distributions[name] = entry.place
                # Only a new value, or a first binding, moves an entry between assumptions and calculations.
                if entry.members.keys().isdisjoint(VALUE_KEYS) and not _is_first_bound(earlier.item, entry):
                    section = earlier.section
            else:
                merged[name] = _keep_only(earlier.item, *MARKING_KEYS)
        self._merge_key(merged, name, entry)
        if name in merged:
            self._entries[name] = _SectionEntry(section, merged[name])

    def _warn_of_lost_marks(self, name: str, earlier: YamlItem, later: YamlItem) -> None:
        """A list or a condition replaces the earlier one, where its author may well have meant to add to it."""
        before = earlier.at("confidential").plain
        after = later.at("confidential").plain
        if isinstance(before, list) and isinstance(after, list):
            lost = [str(mark) for mark in before if str(mark).casefold() not in map(str.casefold, map(str, after))]
            if lost:
                cause = f"this replaces the earlier list, so {listed(lost)} of {name} would be published"
                remedy = "To add to it, list them all. To publish them, take them out of the earlier list too."
                self._faults.warn(cause, remedy, later.at("confidential").place)
        before = earlier.at("confidential_rows").plain
        after = later.at("confidential_rows").plain
        if isinstance(before, str) and isinstance(after, str) and before not in after:
            cause = f"this replaces the earlier condition, so the rows of {name} with {before} may be published"
            remedy = f"To add to it, write ({before}) or ({after}). To publish them, take out the earlier one."
            self._faults.warn(cause, remedy, later.at("confidential_rows").place)

    def _merge_key(self, target: dict[str, YamlItem], key: str, item: YamlItem, *, replaces: bool = False) -> None:
        """Merge an item into ``target[key]``. With ``replaces``, even a mapping takes the place of what was there."""
        if item.is_blank:
            remedy = "Give it one (a colour or text that starts with # needs quotes), or write null to delete it."
            self._faults.error(f"{key} has no value", remedy, item.place)
        elif item.value is None:
            target.pop(key, None)
        elif isinstance(item.value, dict):
            members = {}
            if key in target and not replaces:
                members = dict(target[key].members)
            for member_key, member in item.value.items():
                self._merge_key(members, member_key, member)
            target[key] = replace(item, value=members)
        else:
            target[key] = item


def _address(entry: YamlItem) -> dict[str, object]:
    """Return the keys that name an entry's cells in an Excel model; none if it is not bound."""
    if "file" in entry.members or entry.members.keys().isdisjoint(("cell", "range")):
        return {}
    return {key: entry.members[key].plain for key in ("cell", "range", "sheet", "workbook") if key in entry.members}


def _keep_only(entry: YamlItem, *keys: str) -> YamlItem:
    return replace(entry, value={key: item for key, item in entry.members.items() if key in keys})


def _surviving_keys(name: str, earlier: YamlItem, later: YamlItem) -> YamlItem:
    """Return what survives of an entry under an overlay: a source must not be credited with a number it never gave."""
    # One estimator's options mean nothing to another.
    if "method" in later.members and later.members["method"].plain != earlier.at("method").plain:
        return _keep_only(earlier, *MARKING_KEYS, "label")

    earlier = _under_new_binding(earlier, later)

    # If the content is not stated, or is stated again as it was, everything survives.
    stated = {key: later.members[key].plain for key in _CONTENT_KEYS if key in later.members}
    before = {key: earlier.members[key].plain for key in _CONTENT_KEYS if key in earlier.members}
    ends_years = "value" in stated and "by_year" in before.keys() - stated.keys()
    if not ends_years and all(key in before and before[key] == content for key, content in stated.items()):
        return earlier

    # An entry with no content is an input that was waiting for some, and what was said of it still holds.
    members = dict(earlier.members)
    if any(key in members for key in (*_CONTENT_KEYS, *BINDING_KEYS)):
        members = {key: item for key, item in members.items() if key not in _KEYS_LOST_WITH_CONTENT}
        if not stated.keys() & VALUE_KEYS:  # a value keeps its cell, but a table's other source takes a model's place
            members.pop("workbook", None)
    # A setting is a trial, as a sensitivity is, so a distribution that is centred on the value by name moves with it.
    distribution = earlier.members.get("distribution")
    if distribution and not isinstance(later.place.file, Path) and _is_centred_on(name, distribution):
        members["distribution"] = distribution

    if stated.keys() & VALUE_KEYS:
        members |= _values_left_standing(earlier, later)
        source = earlier.members.get("source")
        if "source" not in members and source and source.members and (cases := _cases_restated(later)):
            # An empty text keeps "*" from standing for a case.
            members["source"] = replace(source, value=source.members | dict.fromkeys(cases, YamlItem("", later.place)))
    return replace(earlier, value=members)


def _cases_restated(later: YamlItem) -> list[str]:
    """Name the cases to which an overlay gives new figures. There are none if it gives any figure to every case."""
    stated = [later.members["value"]] if "value" in later.members else []
    if "by_year" in later.members:
        stated += later.members["by_year"].members.values()
    if any(not item.members or OTHER_CASES in item.members for item in stated):
        return []
    return [case for item in stated for case in item.members]


def _with_source_for_its_cases(earlier: YamlItem, later: YamlItem) -> YamlItem:
    """Where the cases have their own sources, take a source beside new figures for some of them to be only theirs."""
    source = later.members.get("source")
    cases = _cases_restated(later)
    was_by_case = "source" in earlier.members and earlier.members["source"].members
    if not (was_by_case and cases and source and isinstance(source.value, str)):
        return later
    return replace(later, value=later.members | {"source": YamlItem(dict.fromkeys(cases, source), source.place)})


def _is_first_bound(earlier: YamlItem, later: YamlItem) -> bool:
    return "cell" in later.members and "cell" not in earlier.members


def _under_new_binding(earlier: YamlItem, later: YamlItem) -> YamlItem:
    """Return an entry without the content that a first binding replaces, or without a binding that is deleted."""
    lost: tuple[str, ...] = ()
    if "cell" in later.members and later.members["cell"].value is None:
        lost = BINDING_KEYS
    elif _is_first_bound(earlier, later):
        lost = (*VALUE_KEYS, "source", "note") if earlier.members.keys() & VALUE_KEYS else ()
    elif "workbook" in later.members and earlier.members.keys() & {"file", "rows", "from"}:
        lost = _KEYS_LOST_WITH_CONTENT
    members = {key: item for key, item in earlier.members.items() if key not in lost}
    for key in members.keys() & later.members.keys() & {"cell", "beside", "source"}:
        if later.members[key].members:  # the earlier one stands for the cases that are not named
            members[key] = _as_by_case(members[key])
    return replace(earlier, value=members)


def _values_left_standing(earlier: YamlItem, later: YamlItem) -> dict[str, YamlItem]:
    """Return what is left of an earlier ``value`` and ``by_year``, for the cases and years not stated again."""
    new_value = later.members.get("value")
    if new_value and not new_value.members:
        return {}
    standing = {}
    old_value = earlier.members.get("value")
    if old_value and not _is_default_under(old_value, later):
        standing["value"] = _as_by_case(old_value) if new_value else old_value

    if old_years := earlier.members.get("by_year"):
        new_years = later.members.get("by_year", YamlItem({}, later.place)).members
        years = {}
        for year, item in old_years.members.items():
            if new_value:
                item = replace(item, value=_as_by_case(item).members | new_value.members)
            elif year in new_years and new_years[year].members:
                item = _as_by_case(item)
            years[year] = item
        standing["by_year"] = replace(old_years, value=years)
    return standing


def _is_centred_on(name: str, distribution: YamlItem) -> bool:
    return all(name in re.findall(r"\w+", str(text.value)) for text in distribution.texts())


def _is_default_under(value: YamlItem, later: YamlItem) -> bool:
    """A file may not leave cases or years to a method's default, since a forgotten one would then pass in silence."""
    return not value.members and is_in_method(value.place) and isinstance(later.place.file, Path)


def _as_by_case(value: YamlItem) -> YamlItem:
    """Return a value in the form over which some cases can be stated again."""
    if value.members:
        return value
    return YamlItem({OTHER_CASES: value}, value.place)
