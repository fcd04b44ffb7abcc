"""Decides what a public build withholds: what is marked confidential, and whatever is derived from it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from reportgen.engine.bounds import parse_bound
from reportgen.engine.graph import NodeId
from reportgen.engine.results import Results
from reportgen.faults import Faults, InputError
from reportgen.scenario.model import ValueEntry


@dataclass(frozen=True)
class Disclosure:
    withheld: tuple[str, ...] = ()
    released: tuple[str, ...] = ()
    """Derived from something confidential, and published because the author says so."""


def public_results(results: Results, faults: Faults) -> tuple[Results, Disclosure]:
    entries = results.scenario.entries
    withheld: dict[str, None] = {}
    released: list[str] = []
    marked = {name for name in results.names if entries[name].keys.confidential}
    settled = not marked
    while not settled:  # a formula may take a later name's value in another case, so one pass may not be enough
        settled = True
        for name in (name for name in results.names if name not in withheld and name not in released):
            if name in marked or not (withheld.keys() | marked).isdisjoint(_revealed_by(results, name)):
                settled = False
                if entries[name].keys.confidential is False:
                    released.append(name)
                else:
                    withheld[name] = None
    for name in released:
        if len(secrets := _secrets_behind(results, name, set(withheld), marked)) == 1:
            cause = f"{name} is released, and {secrets[0]} is its only confidential input, so it can be worked back"
            faults.warn(
                cause, f"Withhold {name} too, unless that is acceptable.", entries[name].place_of("confidential")
            )
    _check_shared_files(results, faults)
    for name in withheld:
        if isinstance(entry := entries[name], ValueEntry) and entry.keys.public_range:
            with faults.gathering(entry.place_of("public_range")):
                _check_range(results, name, entry.keys.public_range)
    return replace(results, withheld=frozenset(withheld)), Disclosure(tuple(withheld), tuple(released))


def _revealed_by(results: Results, name: str) -> list[str]:
    behind = any(results.graph.node(NodeId(name, case)).reaches_behind for case in results.cases)
    return results.upstream(results.inputs(name)) if behind else results.inputs(name)


def _secrets_behind(results: Results, name: str, withheld: set[str], marked: set[str]) -> list[str]:
    """The confidential entries that a name rests on. Where one withheld input carries them all, it is that input."""
    direct = [other for other in results.inputs(name) if other in withheld]
    roots = [other for other in results.upstream(direct) if other in marked]
    return roots if len(roots) == 1 or len(direct) != 1 else direct


def _check_shared_files(results: Results, faults: Faults) -> None:
    """A second entry for a confidential table's file would publish the same numbers under another name."""
    scenario, readers = results.scenario, {}
    for name, keys in scenario.keys.data.items():
        if keys.file and keys.where is None:
            place = scenario.place_of("data", name, "file")
            path = scenario.files.resolve(keys.file, scenario.folder_of(place))
            readers[name] = path, keys.sheet, keys.table, keys.column_range
    secret = {source: name for name, source in readers.items() if scenario.keys.data[name].confidential}
    for name, source in readers.items():
        if source in secret and scenario.keys.data[name].confidential is None:
            remedy = "Mark it confidential: true as well, or confidential: false if the whole file may be published."
            faults.error(
                f"{name} reads the same file as {secret[source]}, which is confidential",
                remedy,
                scenario.entries[name].place,
            )


def _check_range(results: Results, name: str, ends: tuple[str, str]) -> None:
    low, high = (parse_bound("public_range", end) for end in ends)
    if not results.unit(name).numeric or not all(
        low <= results.quantity(name, case).data <= high for case in results.cases
    ):
        raise InputError(f"{name} lies outside its public range, {ends[0]} to {ends[1]}", "Widen or move the range.")
