"""Decides what a public build withholds: what is marked confidential, and whatever is derived from it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from reportgen.engine.bounds import parse_bound
from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.faults import Faults, InputError
from reportgen.scenario.model import ValueEntry


@dataclass(frozen=True)
class Disclosure:
    """The names that a public build keeps back, and those that it would keep back but for the author's word."""

    withheld: tuple[str, ...] = ()
    released: tuple[str, ...] = ()
    """Derived from something confidential, and published because the author says so."""


def public_results(results: Results, faults: Faults) -> tuple[Results, Disclosure]:
    """Give results that refuse to yield anything withheld, and add to ``faults`` any way that a secret might leak."""
    entries = results.scenario.entries
    marked = {name for name in results.names if entries[name].keys.confidential}
    disclosure = _trace_secrets(results, marked)
    withheld = frozenset(disclosure.withheld)

    for name in disclosure.released:
        secrets = _secrets_behind(results, name, withheld, marked)
        if len(secrets) == 1:
            cause = f"{name} is released, and {secrets[0]} is its only confidential input, so it can be worked back"
            remedy = f"Withhold {name} too, unless that is acceptable."
            faults.warn(cause, remedy, entries[name].place_of("confidential"))
    _check_shared_files(results, faults)
    for name in disclosure.withheld:
        entry = entries[name]
        if isinstance(entry, ValueEntry) and entry.keys.public_range:
            with faults.gathering(entry.place_of("public_range")):
                _check_public_range(results, name, entry.keys.public_range)
    return replace(results, withheld=withheld), disclosure


def _trace_secrets(results: Results, marked: set[str]) -> Disclosure:
    """Follow the names that are marked confidential through all that is derived from them.

    A name that says ``confidential: false`` is released, and the secrecy stops there. So if a bond's coupon is marked,
    the cost of debt and the WACC are withheld; but if the cost of debt is released, the WACC is public too.
    """
    if not marked:
        return Disclosure()
    withheld: list[str] = []
    released: list[str] = []
    secret = set(marked)
    undecided = list(results.names)
    while True:  # a formula may take a later name's value in another case, so one pass may not be enough
        public_so_far = []
        for name in undecided:
            if name not in marked and secret.isdisjoint(_names_revealed_by(results, name)):
                public_so_far.append(name)
            elif results.scenario.entries[name].keys.confidential is False:
                released.append(name)
            else:
                withheld.append(name)
                secret.add(name)
        if len(public_so_far) == len(undecided):
            return Disclosure(tuple(withheld), tuple(released))
        undecided = public_so_far


def _names_revealed_by(results: Results, name: str) -> list[str]:
    """The names that this one tells something of: its inputs or, for a sensitivity, all that feeds them."""
    inputs = results.inputs(name)
    if any(results.graph.node(NodeId(name, case)).reaches_behind for case in results.cases):
        return results.upstream(inputs)
    return inputs


def _secrets_behind(results: Results, name: str, withheld: frozenset[str], marked: set[str]) -> list[str]:
    """The confidential entries that a name rests on. Where one withheld input carries them all, it is that input."""
    withheld_inputs = [other for other in results.inputs(name) if other in withheld]
    marked_upstream = [other for other in results.upstream(withheld_inputs) if other in marked]
    if len(withheld_inputs) == 1 and len(marked_upstream) != 1:
        return withheld_inputs
    return marked_upstream


def _check_shared_files(results: Results, faults: Faults) -> None:
    """Refuse a second entry for a confidential table's file, which would publish its numbers under another name."""
    scenario = results.scenario
    data_keys = scenario.keys.data
    sources = {}
    for name, keys in data_keys.items():
        if keys.file and keys.where is None:
            folder = scenario.folder_of(scenario.place_of("data", name, "file"))
            path = scenario.files.resolve(keys.file, folder)
            sources[name] = (path, keys.sheet, keys.table, keys.column_range)

    confidential_readers = {source: name for name, source in sources.items() if data_keys[name].confidential}
    for name, source in sources.items():
        if source in confidential_readers and data_keys[name].confidential is None:
            cause = f"{name} reads the same file as {confidential_readers[source]}, which is confidential"
            remedy = "Mark it confidential: true as well, or confidential: false if the whole file may be published."
            faults.error(cause, remedy, scenario.entries[name].place)


def _check_public_range(results: Results, name: str, ends: tuple[str, str]) -> None:
    """Raise a fault unless a withheld value lies, in every case, within the range that is printed in its place."""
    low = parse_bound("public_range", ends[0])
    high = parse_bound("public_range", ends[1])
    values = (results.quantity(name, case).data for case in results.cases)
    if not results.unit(name).numeric or not all(low <= value <= high for value in values):
        raise InputError(f"{name} lies outside its public range, {ends[0]} to {ends[1]}", "Widen or move the range.")
