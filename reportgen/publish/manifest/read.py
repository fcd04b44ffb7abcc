"""Restores a version of a scenario and its document from a build's record.

The record may have come from anyone, so it is validated, and no file that it names is opened.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

from pydantic import BeforeValidator, Field, FiniteFloat, PlainValidator, SkipValidation, TypeAdapter, ValidationError

from reportgen.data.table import Period, Quantity
from reportgen.document.redline.outline import Passage
from reportgen.engine.compare.edition import Edition, Snapshot
from reportgen.engine.disclosure.parts import lacks_part_of_a_column, table_of_part
from reportgen.engine.nodes import NodeId
from reportgen.faults import InputError, Place
from reportgen.files import Files
from reportgen.publish.manifest.files import MANIFEST, read_manifest
from reportgen.publish.manifest.model import BuildRecord, RecordedNode, RecordedYears, UncheckedRecord
from reportgen.publish.manifest.tables import restore_quantity, restore_snapshot
from reportgen.scenario.keys import Decimals, ScenarioKeys
from reportgen.scenario.loader import assemble_scenario
from reportgen.scenario.model import Entry, Scenario, ValueEntry
from reportgen.scenario.overlay import OTHER_CASES, SECTIONS
from reportgen.scenario.validation import validate_item
from reportgen.scenario.yaml import YamlItem
from reportgen.scenario.year_checks import check_year_list
from reportgen.units import Basis, Kind

_DEEPEST_KEY_SHOWN = 4
_LONGEST_DETAIL = 100

# The names that ``model`` uses in its annotations and, to stay light, does not import.
_MODEL_NAMESPACE = {
    "Basis": Basis,
    "BeforeValidator": BeforeValidator,
    "Decimals": Decimals,
    "Field": Field,
    "FiniteFloat": FiniteFloat,
    "Kind": Kind,
    "Period": Period,
    "PlainValidator": PlainValidator,
    "SkipValidation": SkipValidation,
}


@dataclass(frozen=True)
class RecordedVersion:
    """What a record says of a scenario and of its document."""

    edition: Edition
    outline: tuple[Passage, ...]
    withheld_parts: tuple[str, ...]
    company: str | None
    confidential: bool
    """Whether it holds anything that a public build would withhold."""
    public_version: BuildRecord | UncheckedRecord | None
    """The record that its public build would have, if it is confidential."""


class _NoFiles(Files):
    """The files of a scenario that was restored from a record: there are none."""

    def resolve(self, name: str | Path, beside: Path) -> Path:
        raise InputError(f"{name} is not in the manifest", "Compare the scenarios themselves.")


def read_version(folder: Path) -> RecordedVersion:
    """Restore the version that was built into a folder."""
    return restore_version(read_manifest(folder).record, folder / MANIFEST)


def restore_version(record: BuildRecord | UncheckedRecord, origin: Path) -> RecordedVersion:
    """Restore the version that a record describes. Any damage to it is a fault at ``origin``.

    A record that was just made goes through JSON like any other, so that a scenario and its build give one answer.
    """
    if isinstance(record, BuildRecord):
        text = json.dumps(record.to_json())
        record = UncheckedRecord(json.loads(text))
    if not record.has_results:
        cause = "this manifest does not record a scenario's results"
        raise InputError(cause, "Name the folder of one document's build, or its scenario.", Place(origin))
    with _reporting_damage(origin):
        checked = validate_record(record)
    with _reporting_damage(origin, within=("outline",)):
        outline = _outline_validator().validate_python(checked.outline)
    with _reporting_damage(origin):
        edition = _restore_edition(checked, origin)
    return RecordedVersion(
        edition, outline, checked.withheld_parts, checked.company, checked.confidential, checked.public_version
    )


def validate_record(record: UncheckedRecord) -> BuildRecord:
    """Validate a record into the model, or raise ``ValueError``. Keys that the model does not know are ignored."""
    json.dumps(record.content, ensure_ascii=False).encode()  # JSON can hold half a character, which no file can
    return _record_validator().validate_python(record.content)


@cache
def _record_validator() -> TypeAdapter[BuildRecord]:
    validator = TypeAdapter(BuildRecord)
    validator.rebuild(_types_namespace=_MODEL_NAMESPACE)
    return validator


@cache
def _outline_validator() -> TypeAdapter[tuple[Passage, ...]]:
    return TypeAdapter(tuple[Passage, ...])


@contextmanager
def _reporting_damage(origin: Path, within: tuple[str, ...] = ()) -> Iterator[None]:
    """Turn whatever a damaged record raises into one fault. ``within`` is the key of the part being validated."""
    try:
        yield
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError, InputError) as error:
        cause = f"the manifest is damaged: {_describe_damage(error, within)}"
        raise InputError(cause, "Restore it, or name the scenario that it was built from.", Place(origin)) from error


def _describe_damage(error: Exception, within: tuple[str, ...]) -> str:
    if isinstance(error, ValidationError):
        first_error = error.errors()[0]
        location = (*within, *first_error["loc"])
        dotted = ".".join(map(str, location[:_DEEPEST_KEY_SHOWN]))
        return f"{dotted} is missing or wrong"
    if isinstance(error, InputError):
        return error.faults[0].cause
    if isinstance(error, KeyError):
        missing = error.args[0]
        if isinstance(missing, NodeId):
            return f"it has no record of {missing.name} in the case {missing.case}"
        return f"it has no record of {error}"
    return str(error.args[0])[:_LONGEST_DETAIL]


def _restore_edition(record: BuildRecord, origin: Path) -> Edition:
    scenario = _restore_scenario(record, origin)
    snapshots = {name: restore_snapshot(table) for name, table in record.tables.items()}
    nodes = _nodes_in_every_case(record, scenario)
    inputs = {node_id: _restore_inputs(node, node_id.case) for node_id, node in nodes.items()}

    # What has lost a part cannot be worked out again. Nor can a table that is made from it, nor whatever reads a name
    # that is withheld in some other case.
    partial_tables = {name for part in record.withheld_parts if (name := table_of_part(part, scenario.entries))}
    taken_as_stated = {*record.released, *partial_tables}
    for node_id, needed in inputs.items():
        names = {name for name, _ in needed}
        if names & record.withheld or (names & partial_tables and nodes[node_id].table):
            taken_as_stated.add(node_id.name)
    # But an estimate that is published was made without the secret columns, and so can be again.
    cut_through = {name for name in partial_tables if lacks_part_of_a_column(name, record.withheld_parts)}
    for node_id, needed in inputs.items():
        is_estimate = node_id.name in scenario.keys.evidence
        lacks_input = any(name in record.withheld or name in cut_through for name, _ in needed)
        if node_id.name in taken_as_stated and (lacks_input or not is_estimate):
            inputs[node_id] = ()

    contents: dict[NodeId, Quantity | Snapshot] = {}
    for node_id in TopologicalSorter(inputs).static_order():
        entry = scenario.entries[node_id.name]
        node = nodes[node_id]
        if isinstance(entry, ValueEntry):
            contents[node_id] = _restore_value(record, scenario, entry, node, node_id)
        else:
            contents[node_id] = _entry_snapshot(entry, node, snapshots)

    raw_data = {}
    for name in scenario.keys.data:
        if name in record.data:
            raw_data[name] = snapshots[record.data[name]]

    return Edition(
        scenario=scenario,
        contents=contents,
        inputs=inputs,
        raw_data=raw_data,
        headline=record.results.headline,
        withheld=record.withheld,
        released=frozenset(taken_as_stated),
        reportgen_version=record.versions.reportgen,
        workbook_digests=record.workbooks,
        audience=(record.company or "") if record.public else None,
        withheld_parts=record.withheld_parts,
    )


def _restore_scenario(record: BuildRecord, origin: Path) -> Scenario:
    """Validate the recorded scenario as any other is, leaving out the stubs of its withheld entries."""
    stated = dict(record.inputs)
    for section in SECTIONS:
        entries = dict(stated.get(section, {}))
        stated[section] = {name: entry for name, entry in entries.items() if name not in record.withheld}
    item = YamlItem.of(stated, Place(origin))
    keys = validate_item(ScenarioKeys, item)
    scenario = assemble_scenario(origin, keys, item, (), _NoFiles([]))

    # The counts differ if one name stands in two sections.
    stated_count = sum(len(stated[section]) for section in SECTIONS)
    if scenario.default_case not in scenario.cases or len(scenario.entries) != stated_count:
        raise ValueError("its cases or entries contradict one another")
    check_year_list(scenario)
    return replace(scenario, name=record.name)


def _nodes_in_every_case(record: BuildRecord, scenario: Scenario) -> dict[NodeId, RecordedNode]:
    nodes = {}
    for name in scenario.entries:
        for case in scenario.cases:
            by_case = record.graph[name]
            nodes[NodeId(name, case)] = by_case.get(case) or by_case[OTHER_CASES]
    return nodes


def _restore_inputs(node: RecordedNode, case: str) -> tuple[NodeId, ...]:
    same_case = [NodeId(name, case) for name in node.inputs.split()]
    other_cases = [NodeId(name, other_case) for name, other_case in node.across]
    return (*same_case, *other_cases)


def _restore_value(
    record: BuildRecord, scenario: Scenario, entry: ValueEntry, node: RecordedNode, node_id: NodeId
) -> Quantity:
    recorded = record.results.values[node_id.name][node_id.case]
    if isinstance(recorded, RecordedYears):
        if not scenario.years or recorded.by_year.keys() != set(scenario.years):
            raise ValueError(f"{node_id.name} does not have the scenario's years")
        figures = [recorded.by_year[year].value for year in scenario.years]
        quantity = replace(restore_quantity(node, figures, entry.label), keys=scenario.year_keys)
    else:
        quantity = restore_quantity(node, [recorded.value], entry.label).take(0)
    is_stated = entry.is_from_model_in(node_id.case) or entry.stated_item(node_id.case) is not None
    if not is_stated or (quantity.unit.numeric and not quantity.present.all()):
        raise ValueError(f"{node_id.name} has no value")
    return quantity


def _entry_snapshot(entry: Entry, node: RecordedNode, snapshots: Mapping[str, Snapshot]) -> Snapshot:
    """Return an entry's table under the entry's own name and label, which a table that is shared does not record."""
    snapshot = snapshots[node.table or ""]
    if snapshot.table is None:
        return snapshot
    table = replace(snapshot.table, name=entry.name, label=entry.label)
    return replace(snapshot, table=table)
