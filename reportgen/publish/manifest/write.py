"""Makes the record of a build's inputs and results. A public build's record holds nothing that is withheld."""

from __future__ import annotations

import io
import os
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ruamel.yaml import YAML

from reportgen.cache import installed_libraries
from reportgen.data.table import Table
from reportgen.document.redline.outline import outline
from reportgen.document.tree import Document
from reportgen.engine.nodes import Node
from reportgen.engine.results import Results
from reportgen.files import SCENARIOS, TEMPLATES
from reportgen.publish.manifest.model import (
    BuildRecord,
    JsonObject,
    RecordedNode,
    RecordedResults,
    RecordedValue,
    RecordedYears,
    SoftwareVersions,
)
from reportgen.publish.manifest.tables import TableRecorder, record_format
from reportgen.scenario.keys import ACCEPTANCE_KEY, FORMAT
from reportgen.scenario.model import DataEntry, Scenario
from reportgen.scenario.overlay import OTHER_CASES, SECTIONS
from reportgen.version import __version__

if TYPE_CHECKING:
    from reportgen.engine.disclosure.audience import Disclosure

_LIBRARIES = ("numpy", "pandas", "jinja2", "markdown-it-py", "matplotlib", "weasyprint", "ziamath", "xlsxwriter")
_PUBLIC_KEYS_OF_A_SECRET = ("label", "unit", "public_range")


def build_record(results: Results, disclosure: Disclosure | None, document: Document | None) -> BuildRecord:
    """Record a build, which is a public one if there is a ``disclosure``.

    ``document`` is the whole of it, before any change is marked. It is ``None`` where only results are to be compared.
    """
    scenario = results.scenario
    public = disclosure is not None
    # In the scenario's order: the order of evaluation would tell something of a withheld formula.
    names = [name for name in scenario.entries if name in results and name not in results.withheld]
    recorder = TableRecorder(public=public)
    record = BuildRecord(
        name=scenario.name,
        date=_document_date(scenario),
        public=public,
        versions=_software_versions(),
        results=_record_results(results, names),
        inputs=_merged_scenario(results, public=public),
        graph=_record_graph(results, names, recorder),
        data=_record_data(results, names, recorder, public=public),
        tables=recorder.tables,
    )
    if disclosure:
        record = replace(
            record,
            company=disclosure.company,
            withheld=frozenset(disclosure.withheld),
            released=frozenset(disclosure.released),
            withheld_parts=disclosure.withheld_parts,
        )
    else:  # the digest of a file that holds a secret would let a reader test guesses at it
        workbooks = {binding.model.name: binding.model.digest for binding in scenario.bindings.values()}
        record = replace(record, read=_file_digests(scenario), workbooks=workbooks)
    if document is not None:
        passages = tuple(passage.model_dump(exclude_defaults=True) for passage in outline(document))
        record = replace(record, confidential=document.confidential, outline=passages)
    return record


def scenario_yaml(results: Results, *, public: bool) -> bytes:
    """Write the scenario as its record holds it, in YAML, for a PDF to carry as an attachment."""
    writer = YAML(typ="safe", pure=True)
    writer.default_flow_style = False
    writer.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    stream = io.BytesIO()
    writer.dump(_merged_scenario(results, public=public), stream)
    return stream.getvalue()


def _document_date(scenario: Scenario) -> str | None:
    date = scenario.document.date
    return date.isoformat() if date else None


def _record_results(results: Results, names: Sequence[str]) -> RecordedResults:
    values = {}
    for name in names:
        if name in results.value_names:
            values[name] = {case: _record_value(results, name, case) for case in results.cases}
    return RecordedResults(cases=tuple(results.cases), headline=tuple(results.headline), values=values)


def _record_value(results: Results, name: str, case: str) -> RecordedValue | RecordedYears:
    """Record a value just as ``calc --json`` prints it."""
    members: JsonObject = results.json_value(name, case)
    if "by_year" in members:
        return RecordedYears(by_year={year: RecordedValue(**figure) for year, figure in members["by_year"].items()})
    return RecordedValue(**members)


def _record_graph(
    results: Results, names: Sequence[str], recorder: TableRecorder
) -> dict[str, dict[str, RecordedNode]]:
    """Record what a later comparison needs to work this version out again.

    Of a result that is released or has lost a part it gets only the outcome, which it could not work out again.
    """
    graph = {}
    for name in names:
        by_case = {}
        for case in results.cases:
            node = results.node(name, case)
            if node.disclosed == "released" or node.content.is_partial:
                node = replace(node, inputs=())
            by_case[case] = _record_node(node, case, recorder)
        first = by_case[results.cases[0]]
        if all(recorded == first for recorded in by_case.values()):
            by_case = {OTHER_CASES: first}
        graph[name] = by_case
    return graph


def _record_node(node: Node, case: str, recorder: TableRecorder) -> RecordedNode:
    same_case = sorted(needed.name for needed in node.inputs if needed.case == case)
    other_cases = sorted((needed.name, needed.case) for needed in node.inputs if needed.case != case)
    inputs = " ".join(same_case)
    across = tuple(other_cases)
    if isinstance(node.content, Table):
        return RecordedNode(table=recorder.add(node.content), inputs=inputs, across=across)
    return record_format(RecordedNode, node.content, inputs=inputs, across=across)


def _record_data(results: Results, names: Sequence[str], recorder: TableRecorder, *, public: bool) -> dict[str, str]:
    """Record each data entry's file or rows as they were read, and return the name of each one's table."""
    table_names = {}
    tables_read = results.tables_read
    for name in names:
        entry = results.scenario.entries[name]
        if not isinstance(entry, DataEntry):
            continue
        # Rows that a filter leaves out were not meant for the public, and may be another entry's secret.
        if public and entry.keys.where:
            continue
        table = tables_read.get(name)
        if table is not None:
            table_names[entry.name] = recorder.add(table)
    return table_names


def _merged_scenario(results: Results, *, public: bool) -> JsonObject:
    """Return the scenario as one layer, with its methods and overlays merged in and its withheld entries emptied."""
    stated: Any = results.scenario.item.plain
    left_out = {"format", "extends", *SECTIONS}
    if public:  # a claim may bracket a secret, and a work or a term may be only in a confidential passage
        left_out.update(("claims", "references", "glossary"))

    merged: JsonObject = {"format": FORMAT}
    for key, value in stated.items():
        if key not in left_out:
            merged[key] = value
    for section in SECTIONS:
        entries = {name: entry for name, entry in stated[section].items() if name in results}
        for name in entries.keys() & results.withheld:
            entries[name] = _without_secrets(entries[name])
        for name, entry in entries.items():
            if public:
                entries[name] = {key: value for key, value in entry.items() if key != ACCEPTANCE_KEY}
            if public and "rows" in entry and "where" in entry and section == "data":
                entries[name]["rows"] = []  # as with a file, the rows that a filter leaves out stay out
        if entries:
            merged[section] = entries
    return merged


def _without_secrets(entry: JsonObject) -> JsonObject:
    public_keys = {key: entry[key] for key in _PUBLIC_KEYS_OF_A_SECRET if key in entry}
    return {**public_keys, "confidential": "true"}


@cache
def _software_versions() -> SoftwareVersions:
    libraries = {library: _library_version(library) for library in _LIBRARIES}
    if find_spec("typst"):  # it has no wheel for some machines
        libraries["typst"] = _library_version("typst")
    return SoftwareVersions(reportgen=__version__, libraries=libraries)


def _library_version(library: str) -> str:
    """Take a library's version from the name of its folder of metadata, which is far quicker than reading that."""
    prefix = library.replace("-", "_").casefold() + "-"
    for name in map(str.casefold, installed_libraries()):
        if name.startswith(prefix):
            return name.removeprefix(prefix)

    from importlib.metadata import version

    return version(library)


def _file_digests(scenario: Scenario) -> dict[str, str]:
    folder = scenario.path.parent
    digests = [(_portable_name(path, folder), sha) for path, sha in scenario.files.digests.items()]
    return dict(sorted(digests))


def _portable_name(path: Path, folder: Path) -> str:
    """Name a file in a way that is the same on any machine: from the scenario's folder, or from reportgen's own."""
    for shipped in (TEMPLATES, SCENARIOS):
        if path.is_relative_to(shipped) and not path.is_relative_to(folder):
            return f"reportgen:{shipped.name}/{path.relative_to(shipped).as_posix()}"
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.name
