"""``diff``: compares two versions, each of which is a scenario or a build."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from reportgen.api.pipeline.request import PathLike, ScenarioSource, Settings
from reportgen.api.pipeline.sources import make_toolkit
from reportgen.api.pipeline.versions import Version
from reportgen.api.plugins import Plugin, combine_plugins
from reportgen.cache import Cache
from reportgen.engine.compare.comparison import AnnexChanges, Comparison, compare
from reportgen.faults import Faults, InputError, shown_path
from reportgen.publish.manifest.files import build_folder


def diff(
    old: PathLike,
    new: PathLike,
    *,
    set: Settings = None,
    allow: Iterable[PathLike] = (),
    plugins: Iterable[PathLike | Plugin] = (),
) -> Comparison:
    """What changed from one version to another, and why. Each is a scenario or a build's folder, with its annexes.

    ``set`` applies to ``new`` alone, so a scenario may be compared with itself under other assumptions.
    """
    new_source = ScenarioSource.of(new, set, allow, plugins)
    if new_source.settings:
        _refuse_a_build(new_source.path)
    plugin = combine_plugins(new_source.plugins)
    old_source = replace(new_source, path=Path(old).absolute(), settings={})

    faults = Faults()
    with faults.gathering():
        old_version = Version.load(old_source, plugin, Cache(None))
    with faults.gathering():
        new_version = Version.load(new_source, plugin, Cache(None))
    faults.stop_on_errors()

    old_version = _counterpart(old_version, new_version, plugin)
    new_version = _counterpart(new_version, old_version, plugin)
    comparison = _compare_versions(old_version, new_version, plugin)
    if new_version.results is not None:
        faults.extend(new_version.results.warnings)
    faults.extend(comparison.warnings)
    annexes = AnnexChanges()
    try:
        annexes = _compare_annexes(old_version, new_version, plugin, faults)
    except InputError as error:
        _warn_instead(error, "so no annex is compared", faults)
    return replace(comparison, annexes=annexes, warnings=faults.warnings)


def _refuse_a_build(path: Path) -> None:
    if folder := build_folder(path):
        raise InputError(f"--set cannot change {shown_path(folder)}, which is a build", "Name its scenario instead.")


def _counterpart(version: Version, other: Version, plugin: Plugin) -> Version:
    """Return a version or, if the other is an annex that was built ``--for`` a company, its own annex for that one."""
    company = other.recorded.company
    if not company or not other.edition.is_annex or version.edition.is_annex:
        return version
    return version.load_annex(company, plugin, Cache(None)) or version


def _compare_versions(old: Version, new: Version, plugin: Plugin) -> Comparison:
    old_edition = replace(old.edition, as_other_audience_sees=old.redacted_for(new))
    new_edition = replace(new.edition_with_tables(), as_other_audience_sees=new.redacted_for(old))
    return compare(old_edition, new_edition, make_toolkit(plugin, Cache(None)))


def _compare_annexes(old: Version, new: Version, plugin: Plugin, faults: Faults) -> AnnexChanges:
    """Compare each annex with its own earlier version. One that cannot be worked out is a warning."""
    if old.edition.is_annex or new.edition.is_annex:
        return AnnexChanges()
    only_new = [word for word in new.annexes if word not in old.annexes]
    only_old = [word for word in old.annexes if word not in new.annexes]
    added = []
    removed = []
    not_compared = []
    if old.knows_its_annexes:
        added = only_new
    elif not old.may_hide_annexes:
        not_compared += only_new
    if new.knows_its_annexes:
        removed = only_old
    elif not new.may_hide_annexes:
        not_compared += only_old

    changed = {}
    shared = [word for word in new.annexes if word in old.annexes]
    for word, comparison in _annex_comparisons(old, new, shared, plugin, faults):
        if comparison is None:
            not_compared.append(word)
        elif comparison.has_changes:
            changed[word] = comparison
    may_be_withheld = old.may_hide_annexes or new.may_hide_annexes
    return AnnexChanges(changed, tuple(added), tuple(removed), tuple(not_compared), may_be_withheld)


def _annex_comparisons(
    old: Version, new: Version, words: Sequence[str], plugin: Plugin, faults: Faults
) -> Iterator[tuple[str, Comparison | None]]:
    """Yield each annex's word with its comparison, or with ``None`` if either version of it is not to be had."""
    if not words:
        return
    with TemporaryDirectory() as folder:
        cache = Cache(Path(folder))  # the annexes share most of their files and estimates
        for word in words:
            try:
                old_annex = old.load_annex(word, plugin, cache)
                new_annex = new.load_annex(word, plugin, cache)
            except InputError as error:
                _warn_instead(error, f"so the annex {word} is not compared", faults)
                old_annex = new_annex = None
            if old_annex is None or new_annex is None:
                yield word, None
                continue
            comparison = _compare_versions(old_annex, new_annex, plugin)
            faults.extend(comparison.warnings)
            yield word, comparison


def _warn_instead(error: InputError, consequence: str, faults: Faults) -> None:
    """Report an annex's errors as warnings, since the main document is compared all the same."""
    for fault in error.faults:
        if fault.severity == "error":
            faults.warn(f"{fault.cause} ({consequence})", fault.remedy, fault.place)
