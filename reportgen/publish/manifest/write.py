"""What a manifest records of a build's inputs and results. A public build's record holds nothing that is withheld."""

from __future__ import annotations

import io
import os
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from reportgen.cache import installed
from reportgen.data.table import Table
from reportgen.document.redline.outline import outline
from reportgen.document.tree import Document
from reportgen.engine.confidentiality import Disclosure
from reportgen.engine.graph import Node
from reportgen.engine.results import Results
from reportgen.files import SCENARIOS, TEMPLATES
from reportgen.publish.manifest.tables import Shelf, form_of
from reportgen.scenario.keys import FORMAT
from reportgen.scenario.model import DataEntry
from reportgen.scenario.overlay import OTHER_CASES, SECTIONS
from reportgen.version import __version__

_LIBRARIES = ("numpy", "pandas", "jinja2", "markdown-it-py", "matplotlib", "weasyprint", "ziamath", "xlsxwriter")
_PUBLIC_KEYS = ("label", "unit", "public_range")


def build_record(results: Results, disclosure: Disclosure | None, document: Document | None) -> dict[str, Any]:
    """``document`` is the whole of it, before any change is marked."""
    scenario, public = results.scenario, disclosure is not None
    record: dict[str, Any] = {
        "name": scenario.name,
        "date": scenario.document.date and scenario.document.date.isoformat(),
        "public": public,
        "versions": {"reportgen": __version__, **_library_versions()},
    }
    if disclosure is not None:
        record |= {"withheld": sorted(disclosure.withheld), "released": sorted(disclosure.released)}
    else:  # the digest of a file that holds a secret would let a reader test guesses at it
        record["read"] = dict(
            sorted((_named(path, scenario.path.parent), sha) for path, sha in scenario.files.digests.items())
        )
    # In the scenario's order: the order of evaluation would tell something of a withheld formula.
    names = [name for name in scenario.entries if name in results and name not in results.withheld]
    values = {
        name: {case: results.json_value(name, case) for case in results.cases}
        for name in names
        if name in results.value_names
    }
    record["inputs"] = resolved_scenario(results, public=public)
    record["results"] = {"cases": list(results.cases), "headline": list(results.headline), "values": values}
    record |= _workings(results, names, disclosure)
    if document is not None:
        record["confidential"] = document.confidential
        record["outline"] = [passage.model_dump(exclude_defaults=True) for passage in outline(document)]
    return record


def _workings(results: Results, names: Sequence[str], disclosure: Disclosure | None) -> dict[str, Any]:
    """What a later comparison needs to work this version out again. Of a released result it gets only the outcome."""
    shelf, released = Shelf(public=disclosure is not None), disclosure.released if disclosure else ()
    graph = {}
    for name in names:
        nodes = {
            case: _node(results.node(name, case), case, shelf, traced=name not in released) for case in results.cases
        }
        first = nodes[results.cases[0]]
        graph[name] = {OTHER_CASES: first} if all(node == first for node in nodes.values()) else nodes
    # Rows that a filter leaves out were not meant for the public, and may be another entry's secret.
    data = {
        entry.name: shelf.put(table)
        for name in names
        if isinstance(entry := results.scenario.entries[name], DataEntry) and name not in released
        if not (disclosure and entry.keys.where)
        if (table := results.graph.toolkit.read.get(entry)) is not None
    }
    return {"graph": graph, "data": data, "tables": shelf.tables}


def _node(node: Node, case: str, shelf: Shelf, *, traced: bool) -> dict[str, object]:
    inputs = node.inputs if traced else ()
    links = {
        "inputs": " ".join(sorted(key.name for key in inputs if key.case == case)),
        "across": sorted(list(key) for key in inputs if key.case != case),
    }
    content = node.content
    about = {"table": shelf.put(content)} if isinstance(content, Table) else form_of(content)
    return about | {key: value for key, value in links.items() if value}


@cache
def _library_versions() -> dict[str, str]:
    return {name: _version(name) for name in _LIBRARIES}


def resolved_scenario(results: Results, *, public: bool) -> dict[str, Any]:
    """The scenario as one layer, with its methods and overlays merged in."""
    merged: Any = results.scenario.item.plain
    resolved = {"format": FORMAT} | {
        key: value for key, value in merged.items() if key not in ("format", "extends", *SECTIONS)
    }
    if public:  # a claim may bracket a secret, and a work may be cited only in a confidential passage
        resolved = {key: value for key, value in resolved.items() if key not in ("claims", "references")}
    for section in SECTIONS:
        entries = {name: entry for name, entry in merged[section].items() if name in results}
        for name in entries.keys() & results.withheld:
            entries[name] = {key: entries[name][key] for key in _PUBLIC_KEYS if key in entries[name]} | {
                "confidential": "true"
            }
        resolved |= {section: entries} if entries else {}
    return resolved


def scenario_yaml(results: Results, *, public: bool) -> bytes:
    writer, text = YAML(typ="safe", pure=True), io.BytesIO()
    writer.default_flow_style, writer.sort_base_mapping_type_on_output = False, False  # type: ignore[assignment]
    writer.dump(resolved_scenario(results, public=public), text)
    return text.getvalue()


@cache
def _version(library: str) -> str:
    """From the name of its folder of metadata if it has one, which is far quicker than reading the metadata."""
    prefix = library.replace("-", "_").casefold() + "-"
    found = (name.removeprefix(prefix) for name in map(str.casefold, installed()) if name.startswith(prefix))
    return next(found, None) or import_module("importlib.metadata").version(library)


def _named(path: Path, folder: Path) -> str:
    """A file's name that is the same on any machine."""
    for shipped in (TEMPLATES, SCENARIOS):
        if path.is_relative_to(shipped) and not path.is_relative_to(folder):
            return f"reportgen:{shipped.name}/{path.relative_to(shipped).as_posix()}"
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.name
