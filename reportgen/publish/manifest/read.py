"""Reads a build's record back. It may have come from anyone: it is checked, and no file that it names is opened."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from reportgen.data.table import Quantity
from reportgen.document.redline.outline import Passage
from reportgen.engine.compare.edition import Edition, Snapshot
from reportgen.engine.graph import NodeId
from reportgen.faults import InputError, Place
from reportgen.files import Files
from reportgen.publish.manifest.tables import DigestedTable, Recorded, RecordedFormat, WholeTable
from reportgen.scenario.keys import ScenarioKeys
from reportgen.scenario.loader import assembled
from reportgen.scenario.model import Entry, Scenario, ValueEntry
from reportgen.scenario.overlay import OTHER_CASES, SECTIONS
from reportgen.scenario.validation import validated
from reportgen.scenario.yaml import Item


@dataclass(frozen=True)
class Version:
    """What a record says of a scenario and of its document."""

    edition: Edition
    outline: tuple[Passage, ...]
    public: bool
    confidential: bool
    """Whether it holds anything that a public build would withhold."""


class _Node(RecordedFormat):
    table: str | None = None
    inputs: str = ""
    across: tuple[tuple[str, str], ...] = ()


class _Value(Recorded):
    value: bool | float | str | None


class _Results(Recorded):
    headline: tuple[str, ...]
    values: dict[str, dict[str, _Value]]


class _Versions(Recorded):
    reportgen: str


class _Record(Recorded):
    name: str
    public: bool
    confidential: bool = False
    versions: _Versions
    withheld: frozenset[str] = frozenset()
    released: frozenset[str] = frozenset()
    inputs: dict[str, Any]
    results: _Results
    graph: dict[str, dict[str, _Node]]
    data: dict[str, str]
    tables: dict[str, WholeTable | DigestedTable]
    outline: tuple[Passage, ...] = ()


class _NoFiles(Files):
    def resolve(self, name: str | Path, beside: Path) -> Path:
        raise InputError(f"{name} is not in the manifest", "Compare the scenarios themselves.")


def restored(manifest: Mapping[str, Any], origin: Path) -> Version:
    if "graph" not in manifest:
        cause = "this manifest does not record a scenario's results"
        raise InputError(cause, "Name the folder of one document's build, or its scenario.", Place(origin))
    with _checked(origin):
        json.dumps(manifest, ensure_ascii=False).encode()  # JSON can hold half a character, which no file can
        record = _Record.model_validate(manifest)
        return Version(_edition(record, origin), record.outline, record.public, record.confidential)


@contextmanager
def _checked(origin: Path) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError, InputError) as error:
        if isinstance(error, ValidationError):
            detail = ".".join(map(str, error.errors()[0]["loc"][:4])) + " is missing or wrong"
        elif isinstance(error, InputError):
            detail = error.faults[0].cause
        else:
            detail = f"it has no record of {error}" if isinstance(error, KeyError) else str(error.args[0])[:100]
        remedy = "Restore it, or name the scenario that it was built from."
        raise InputError(f"the manifest is damaged: {detail}", remedy, Place(origin)) from error


def _edition(record: _Record, origin: Path) -> Edition:
    scenario = _scenario(record, origin)
    snapshots = {name: table.snapshot() for name, table in record.tables.items()}
    nodes = {
        NodeId(name, case): record.graph[name].get(case) or record.graph[name][OTHER_CASES]
        for name in scenario.entries
        for case in scenario.cases
    }
    inputs = {
        key: (*(NodeId(name, key.case) for name in node.inputs.split()), *(NodeId(*other) for other in node.across))
        for key, node in nodes.items()
    }
    contents: dict[NodeId, Quantity | Snapshot] = {}
    for key in TopologicalSorter(inputs).static_order():
        entry, node = scenario.entries[key.name], nodes[key]
        if isinstance(entry, ValueEntry):
            contents[key] = node.quantity([record.results.values[key.name][key.case].value], entry.label).take(0)
            if entry.stated(key.case) is None or (contents[key].unit.numeric and not contents[key].present):  # type: ignore[union-attr]
                raise ValueError(f"{key.name} has no value")
        else:
            contents[key] = _labelled(snapshots[node.table or ""], entry)
    read = {name: snapshots[record.data[name]] for name in scenario.keys.data if name in record.data}
    headline, release = record.results.headline, record.versions.reportgen
    return Edition(scenario, contents, inputs, read, headline, record.withheld, record.released, release)


def _scenario(record: _Record, origin: Path) -> Scenario:
    stated = dict(record.inputs)
    for section in SECTIONS:
        entries = dict(stated.get(section, {}))
        stated[section] = {name: entry for name, entry in entries.items() if name not in record.withheld}
    item = Item.of(stated, Place(origin))
    scenario = assembled(origin, validated(ScenarioKeys, item), item, (), _NoFiles([]))
    if scenario.default_case not in scenario.cases or len(scenario.entries) != sum(len(stated[s]) for s in SECTIONS):
        raise ValueError("its cases or entries contradict one another")
    return replace(scenario, name=record.name)


def _labelled(snapshot: Snapshot, entry: Entry) -> Snapshot:
    if snapshot.table is None:
        return snapshot
    return replace(snapshot, table=replace(snapshot.table, name=entry.name, label=entry.label))
