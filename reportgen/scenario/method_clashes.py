"""Reports two methods that define one name differently, where only their order in ``extends`` would decide."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from reportgen.faults import Faults, Place, listed
from reportgen.scenario.overlay import METHODS, VALUE_KEYS, VALUE_SECTIONS
from reportgen.scenario.yaml import YamlItem

_DEFINING_KEYS = ("value", "basis")
_KEYS_OF_A_METHOD = {"format", "extends", *VALUE_SECTIONS}
_DEFAULTS = METHODS / "wacc.yaml"
"""The method whose formulas are there to be replaced."""
_MOST_NAMES_SHOWN = 3


class Parentage(NamedTuple):
    """How a file came to be one of a scenario's layers."""

    named_at: Place
    """The line of ``extends`` that first names it."""
    ancestors: frozenset[Path]


def warn_of_clashing_methods(
    layers: Mapping[Path, YamlItem], parentage: Mapping[Path, Parentage], merged: YamlItem, faults: Faults
) -> None:
    """Warn of each pair of methods that disagree, unless one extends the other or a later layer settles the matter.

    ``layers`` have their short forms written out, and ``merged`` is the scenario that they make.
    """
    methods = [path for path, layer in layers.items() if path in parentage and _is_method(path, layer)]
    for earlier, later in combinations(methods, 2):
        if earlier == _DEFAULTS or earlier in parentage[later].ancestors:
            continue
        names = list(_clashing_names(layers[earlier], layers[later], merged))
        if not names:
            continue
        loser = _method_name(earlier)
        winner = _method_name(later)
        cause = f"{loser} and {winner} both define {_some_of(names)}, and {winner} wins because it comes later"
        remedy = f"Take one of them out of extends, or state {names[0]} in your own scenario."
        if later.parent != METHODS:
            remedy += f" If {winner} is meant to amend {loser}, have it extend that."
        faults.warn(cause, remedy, parentage[later].named_at)


def _is_method(path: Path, layer: YamlItem) -> bool:
    """A user's file is a method if it has only formulas. One that states assumptions or data is an overlay."""
    if path.parent == METHODS:
        return True
    states_assumptions = any(entry.members.keys() & VALUE_KEYS for entry in layer.at("assumptions").members.values())
    return layer.members.keys() <= _KEYS_OF_A_METHOD and not states_assumptions


def _clashing_names(earlier: YamlItem, later: YamlItem, merged: YamlItem) -> Iterator[str]:
    """Yield the names of which the two say different things, where it is the later one's word that stands."""
    earlier_entries = _value_entries(earlier)
    final_entries = _value_entries(merged)
    for name, entry in _value_entries(later).items():
        if name not in earlier_entries or name not in final_entries:
            continue
        for key in _DEFINING_KEYS:
            before = earlier_entries[name].members.get(key)
            after = entry.members.get(key)
            final = final_entries[name].members.get(key)
            if before and after and final and final.place == after.place and _closed_up(before) != _closed_up(after):
                yield name
                break


def _value_entries(layer: YamlItem) -> dict[str, YamlItem]:
    return {name: entry for section in VALUE_SECTIONS for name, entry in layer.at(section).members.items()}


def _closed_up(item: YamlItem) -> str:
    return "".join(str(item.plain).split())


def _method_name(path: Path) -> str:
    return path.stem if path.parent == METHODS else path.name


def _some_of(names: Sequence[str]) -> str:
    if len(names) <= _MOST_NAMES_SHOWN + 1:
        return listed(names)
    return listed([*names[:_MOST_NAMES_SHOWN], f"{len(names) - _MOST_NAMES_SHOWN} others"])
