"""``diff``."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from reportgen.api.calc import calculated
from reportgen.api.pipeline.request import PathLike, ScenarioSource, Settings
from reportgen.api.plugins import Plugin, combined
from reportgen.cache import Cache
from reportgen.engine.compare.comparison import Comparison, compare
from reportgen.engine.compare.edition import Edition
from reportgen.engine.formula.functions import BUILT_IN
from reportgen.engine.graph import Toolkit
from reportgen.engine.results import Results
from reportgen.evidence import Catalogue
from reportgen.faults import Faults, InputError, shown_path
from reportgen.publish.manifest.files import MANIFEST, read_manifest
from reportgen.publish.manifest.read import Version, restored
from reportgen.publish.manifest.write import build_record


def diff(
    old: PathLike,
    new: PathLike,
    *,
    set: Settings = None,
    allow: Iterable[PathLike] = (),
    plugins: Iterable[PathLike | Plugin] = (),
) -> Comparison:
    """What changed from one version to another, and why. Each is a scenario or a build's folder.

    ``set`` applies to ``new`` alone, so a scenario may be compared with itself under other assumptions.
    """
    after = ScenarioSource.of(new, set, allow, plugins)
    if after.settings and (folder := build_folder(after.path)):
        raise InputError(f"--set cannot change {shown_path(folder)}, which is a build", "Name its scenario instead.")
    plugin, faults = combined(after.plugins), Faults()
    with faults.gathering():
        earlier, _ = _edition(replace(after, path=Path(old).absolute(), settings={}), plugin)
    with faults.gathering():
        later, results = _edition(after, plugin)
    faults.stop_on_errors()
    toolkit = Toolkit(BUILT_IN | plugin.functions, Catalogue(plugin.estimators))
    if results is None:
        return compare(earlier, later, toolkit)
    comparison = compare(earlier, later.with_tables_of(results), toolkit)
    return replace(comparison, warnings=(*results.warnings, *comparison.warnings))


def build_folder(path: Path) -> Path | None:
    """The build that a path names, if it is a folder with a manifest, or the manifest itself."""
    if path.name == MANIFEST:
        return path.parent
    return path if (path / MANIFEST).is_file() else None


def as_recorded(record: Mapping[str, Any], origin: Path) -> Version:
    """A scenario is compared through the record that its build would write, so that the two give one answer."""
    return restored(json.loads(json.dumps(record)), origin)


def _edition(source: ScenarioSource, plugin: Plugin) -> tuple[Edition, Results | None]:
    if folder := build_folder(source.path):
        return restored(read_manifest(folder), folder / MANIFEST).edition, None
    results = calculated(source, Cache(None), plugin)
    return as_recorded(build_record(results, None, None), source.path).edition, results
