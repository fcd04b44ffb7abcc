"""The one mechanism for variation: each layer merges over those before it, key by key."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from reportgen.faults import Faults, Place, suggest
from reportgen.files import SCENARIOS
from reportgen.scenario.yaml import Item

METHODS = SCENARIOS / "methods"
SECTIONS = ("data", "evidence", "assumptions", "calculations")
"""The sections whose entries share one namespace."""
OTHER_CASES = "*"
"""In a value given by case, the key that stands for every case not named."""

_VALUE_SECTIONS = ("assumptions", "calculations")
_CONTENT = ("value", "file", "rows", "from")
_BELONGS_TO_CONTENT = ("source", "note", "distribution")


def in_method(place: Place) -> bool:
    return isinstance(place.file, Path) and place.file.parent == METHODS


class Overlay:
    """A scenario as its layers build it up."""

    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self._settings: dict[str, Item] = {}
        self._entries: dict[str, tuple[str, Item]] = {}

    @property
    def sections(self) -> dict[str, str]:
        """The section that each name stands in."""
        return {name: section for name, (section, _) in self._entries.items()}

    def merged(self, place: Place) -> Item:
        sections = {
            section: Item({name: item for name, (home, item) in self._entries.items() if home == section}, place)
            for section in SECTIONS
        }
        return Item(self._settings | sections, place)

    def apply(self, layer: Item, listed: frozenset[str] = frozenset()) -> None:
        """Merge a layer. ``listed`` names its top-level keys that were written as lists, which replace."""
        seen: dict[str, Item] = {}
        for key, item in layer.members.items():
            if key not in SECTIONS:
                self._merge_key(self._settings, key, item, replaces=key in listed)
            elif item.value is None:
                self._entries = {name: entry for name, entry in self._entries.items() if entry[0] != key}
            elif not isinstance(item.value, dict):
                remedy = "Write each entry as name: value, indented below it, with a space after the colon."
                self._faults.error(f"{key} should be a set of named entries", remedy, item.place)
            for name, entry in item.members.items() if key in SECTIONS else ():
                if (first := seen.setdefault(name, entry)) is not entry:
                    cause = f"{name} is defined twice, here and on line {first.place.line}"
                    self._faults.error(
                        cause, "Values and tables share one namespace: rename or remove one.", entry.place
                    )
                self._merge_entry(key, name, entry)

    def _merge_key(self, into: dict[str, Item], key: str, item: Item, *, replaces: bool = False) -> None:
        if item.blank:
            remedy = "Give it one (a colour or text that starts with # needs quotes), or write null to delete it."
            self._faults.error(f"{key} has no value", remedy, item.place)
        elif item.value is None:
            into.pop(key, None)
        elif isinstance(item.value, dict):
            members = dict(into[key].members) if key in into and not replaces else {}
            for inner, member in item.value.items():
                self._merge_key(members, inner, member)
            into[key] = replace(item, value=members)
        else:
            into[key] = item

    def _merge_entry(self, section: str, name: str, entry: Item) -> None:
        if entry.value is None and not entry.blank:
            if self._entries.pop(name, None) is None:
                self._faults.error(f"there is no {name} to delete", suggest(name, self._entries), entry.place)
            return
        holder: dict[str, Item] = {}
        if name in self._entries:
            home, old = self._entries[name]
            same_kind = home == section or {home, section} == set(_VALUE_SECTIONS)
            holder[name] = _kept(old, entry) if same_kind else _only(old, "confidential")
            if same_kind and "value" not in entry.members:
                section = home
        self._merge_key(holder, name, entry)
        if name in holder:
            self._entries[name] = section, holder[name]


def _only(entry: Item, *keys: str) -> Item:
    return replace(entry, value={key: item for key, item in entry.members.items() if key in keys})


def _kept(old: Item, new: Item) -> Item:
    """What survives of an entry under an overlay: a source must not be credited with a number that it never gave."""
    members = dict(old.members)
    if "method" in new.members and new.members["method"].plain != old.at("method").plain:
        return _only(old, "confidential", "label")
    stated = next((key for key in _CONTENT if key in new.members), None)
    if stated is None or (stated in members and members[stated].plain == new.members[stated].plain):
        return old
    earlier = members.get("value")
    if any(key in members for key in _CONTENT):
        members = {key: item for key, item in members.items() if key not in (*_CONTENT, *_BELONGS_TO_CONTENT)}
    if earlier and new.at("value").members and stated == "value":
        members |= _other_cases(earlier, new.members["value"])
    return replace(old, value=members)


def _other_cases(earlier: Item, later: Item) -> dict[str, Item]:
    """What the cases that an overlay does not name fall back on.

    A file may not leave cases to a method's default, since a forgotten case would then pass in silence.
    """
    if earlier.members:
        return {"value": earlier}
    if in_method(earlier.place) and isinstance(later.place.file, Path):
        return {}
    return {"value": Item({OTHER_CASES: earlier}, earlier.place)}
