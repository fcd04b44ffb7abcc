"""``diff``: compares two versions, each of which is a scenario or a build."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from reportgen.api.pipeline.calculation import calculate, make_toolkit
from reportgen.api.pipeline.request import PathLike, ScenarioSource, Settings
from reportgen.api.plugins import Plugin, combine_plugins
from reportgen.cache import Cache
from reportgen.engine.compare.comparison import Comparison, compare
from reportgen.engine.compare.edition import Edition
from reportgen.engine.results import Results
from reportgen.faults import Faults, InputError, shown_path
from reportgen.publish.manifest.files import build_folder
from reportgen.publish.manifest.read import read_version, restore_version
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
    new_source = ScenarioSource.of(new, set, allow, plugins)
    if new_source.settings:
        _refuse_a_build(new_source.path)
    plugin = combine_plugins(new_source.plugins)
    old_source = replace(new_source, path=Path(old).absolute(), settings={})

    faults = Faults()
    with faults.gathering():
        old_edition, _ = _load_edition(old_source, plugin)
    with faults.gathering():
        new_edition, new_results = _load_edition(new_source, plugin)
    faults.stop_on_errors()

    toolkit = make_toolkit(plugin, Cache(None))
    if new_results is None:
        return compare(old_edition, new_edition, toolkit)
    comparison = compare(old_edition, new_edition.with_tables_of(new_results), toolkit)
    return replace(comparison, warnings=(*new_results.warnings, *comparison.warnings))


def _refuse_a_build(path: Path) -> None:
    if folder := build_folder(path):
        raise InputError(f"--set cannot change {shown_path(folder)}, which is a build", "Name its scenario instead.")


def _load_edition(source: ScenarioSource, plugin: Plugin) -> tuple[Edition, Results | None]:
    """Return a build's edition, or a scenario's edition with its results.

    A scenario is compared through the record that its build would write, so that the two give one answer.
    """
    if folder := build_folder(source.path):
        return read_version(folder).edition, None
    results = calculate(source, Cache(None), plugin)
    record = build_record(results, disclosure=None, document=None)
    return restore_version(record, source.path).edition, results
