"""What a manifest records of a build's inputs and results. A public build's record holds nothing that is withheld."""

from __future__ import annotations

import io
import os
from importlib import metadata
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from reportgen.engine.confidentiality import Disclosure
from reportgen.engine.results import Results
from reportgen.files import SCENARIOS, TEMPLATES
from reportgen.scenario.keys import FORMAT
from reportgen.scenario.overlay import SECTIONS
from reportgen.version import __version__

_LIBRARIES = ("numpy", "pandas", "jinja2", "markdown-it-py", "matplotlib", "weasyprint", "ziamath", "xlsxwriter")
_PUBLIC_KEYS = ("label", "unit", "public_range")


def build_record(results: Results, disclosure: Disclosure | None) -> dict[str, Any]:
    scenario = results.scenario
    record: dict[str, Any] = {
        "name": scenario.name,
        "date": scenario.document.date and scenario.document.date.isoformat(),
        "public": disclosure is not None,
        "versions": {"reportgen": __version__, **{name: metadata.version(name) for name in _LIBRARIES}},
    }
    if disclosure is not None:
        record |= {"withheld": sorted(disclosure.withheld), "released": sorted(disclosure.released)}
    else:  # the digest of a file that holds a secret would let a reader test guesses at it
        record["read"] = dict(
            sorted((_named(path, scenario.path.parent), sha) for path, sha in scenario.files.digests.items())
        )
    values = {
        name: {case: results.json_value(name, case) for case in results.cases}
        for name in results.value_names
        if name not in results.withheld
    }
    return record | {"inputs": resolved_scenario(results), "results": {"cases": list(results.cases), "values": values}}


def resolved_scenario(results: Results) -> dict[str, Any]:
    """The scenario as one layer, with its methods and overlays merged in."""
    merged: Any = results.scenario.item.plain
    resolved = {"format": FORMAT} | {
        key: value for key, value in merged.items() if key not in ("format", "extends", *SECTIONS)
    }
    if results.withheld:  # a claim may bracket a secret, and a work may be cited only in a confidential passage
        resolved = {key: value for key, value in resolved.items() if key not in ("claims", "references")}
    for section in SECTIONS:
        entries = {name: entry for name, entry in merged[section].items() if name in results}
        for name in entries.keys() & results.withheld:
            entries[name] = {key: entries[name][key] for key in _PUBLIC_KEYS if key in entries[name]} | {
                "confidential": "true"
            }
        resolved |= {section: entries} if entries else {}
    return resolved


def scenario_yaml(results: Results) -> bytes:
    writer, text = YAML(typ="safe", pure=True), io.BytesIO()
    writer.default_flow_style, writer.sort_base_mapping_type_on_output = False, False  # type: ignore[assignment]
    writer.dump(resolved_scenario(results), text)
    return text.getvalue()


def _named(path: Path, folder: Path) -> str:
    """A file's name that is the same on any machine."""
    for shipped in (TEMPLATES, SCENARIOS):
        if path.is_relative_to(shipped) and not path.is_relative_to(folder):
            return f"reportgen:{shipped.name}/{path.relative_to(shipped).as_posix()}"
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.name
