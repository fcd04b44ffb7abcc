"""Writes out a file's short forms in full, so that overlays always merge like with like."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace

from reportgen.faults import Faults
from reportgen.scenario.keys import ValueKeys
from reportgen.scenario.yaml import Item


def written_out(layer: Item, cases: Collection[str], faults: Faults) -> Item:
    expansions: dict[str, Callable[[Item], Item]] = {
        "cases": lambda item: _each(_keyed(item, faults, lambda _: {}), lambda case: _under("label", case)),
        "claims": lambda item: _keyed(item, faults, lambda text: text),
        "data": lambda item: _each(item, lambda entry: _with_columns(_under("file", entry))),
        "evidence": lambda item: _each(item, _with_columns),
        "assumptions": lambda item: _each(item, lambda entry: _value_entry(entry, cases, faults)),
        "calculations": lambda item: _each(item, lambda entry: _value_entry(entry, cases, faults)),
    }
    # A heading with nothing under it, such as one whose entries are commented out, says nothing.
    sections = {key: item for key, item in layer.members.items() if not item.blank}
    return replace(
        layer, value={key: expansions[key](item) if key in expansions else item for key, item in sections.items()}
    )


def _each(item: Item, expand: Callable[[Item], Item]) -> Item:
    if not isinstance(item.value, dict):
        return item
    return replace(item, value={name: expand(member) for name, member in item.value.items()})


def _under(key: str, item: Item) -> Item:
    return Item({key: item}, item.place) if isinstance(item.value, str) else item


def _keyed(item: Item, faults: Faults, content: Callable[[str], object]) -> Item:
    """A list of texts as a mapping keyed by them."""
    if isinstance(item.value, dict) or item.value is None:
        return item
    members: dict[str, Item] = {}
    for member in item.value if isinstance(item.value, list) else [item]:
        if isinstance(member.value, dict):
            members |= member.value
        elif not isinstance(member.value, str):
            faults.error("a member of this list is not text", "Put it in quotes, or remove it.", member.place)
        elif member.value in members:
            faults.error(f"{member.value} is listed twice", "Keep one.", member.place)
        else:
            members[member.value] = Item.of(content(member.value), member.place)
    return replace(item, value=members)


def _with_columns(entry: Item) -> Item:
    if "derive" not in entry.members:
        return entry
    derive = _each(entry.members["derive"], lambda column: _under("formula", column))
    return replace(entry, value=entry.members | {"derive": derive})


def _value_entry(entry: Item, cases: Collection[str], faults: Faults) -> Item:
    members = dict(_under("value", entry).members)
    if not members:
        return entry
    if "formula" in members:
        if "value" in members:
            faults.error("an entry has both a value and a formula", "Keep one.", members["formula"].place)
        members["value"] = members.pop("formula")
    by_case = {key: item for key, item in members.items() if key not in ValueKeys.model_fields}
    if "value" not in members and any(key in cases for key in by_case):
        members = {key: item for key, item in members.items() if key not in by_case}
        members["value"] = Item(by_case, entry.place)
    return replace(entry, value=members)
