"""Opens a build folder as a related document. Only its manifests are read, so its figures never move."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from reportgen.data.table import NO_OMISSIONS, Quantity, Table
from reportgen.document.redline.outline import Passage
from reportgen.document.redline.tokens import readable_text
from reportgen.engine.compare.edition import Snapshot
from reportgen.engine.disclosure.parts import may_lack_rows, with_omissions
from reportgen.engine.nodes import NodeId
from reportgen.engine.related.other_document import (
    NAME_ANOTHER,
    Annex,
    Annexes,
    Contents,
    OtherDocument,
    as_published,
    contents_of_edition,
    kept_back_error,
)
from reportgen.faults import InputError, shown_path
from reportgen.files import Files
from reportgen.publish.manifest.files import MANIFEST, read_manifest
from reportgen.publish.manifest.read import RecordedVersion, read_version, restore_version
from reportgen.scenario.model import Scenario


def open_build(name: str, folder: Path, files: Files) -> OtherDocument:
    """Open the document that was built into a folder. ``name`` is what messages call it."""
    files.read_bytes(MANIFEST, folder)
    version = read_version(folder)
    public = public_version_of(version, folder)
    edition = version.edition

    lacking = _what_it_lacks(name, version)
    whole = {node_id: content for node_id, content in _contents(version).items() if node_id.name not in lacking}
    lost_columns = _lost_columns(whole)
    whole = {node_id: _without(content, lost_columns.get(node_id.name)) for node_id, content in whole.items()}
    public_contents = _contents(public) if public else {}
    contents, secrets, public_parts = as_published(whole, whole if public is version else public_contents)
    has_annexes = edition.scenario.keys.annexes is not None and not edition.is_annex
    inputs: dict[str, set[str]] = {}
    for node_id, sources in edition.inputs.items():
        inputs.setdefault(node_id.name, set()).update(source.name for source in sources)
    return OtherDocument(
        name=name,
        scenario=edition.scenario,
        contents=contents,
        secrets=secrets,
        headline=edition.headline,
        lacking=lacking,
        public_parts=public_parts,
        lost_columns=lost_columns,
        inputs=inputs,
        defaults=_bare_zeros(edition.scenario, contents),
        read_labels=partial(labels_in, name, public.outline if public else None),
        read_annexes=cache(partial(_open_annexes, name, folder, files, version, public)) if has_annexes else None,
    )


def labels_in(name: str, public_outline: Iterable[Passage] | None) -> dict[str, str]:
    """Return what a document calls each part that its author gave an id, and that the public can see."""
    if public_outline is None:
        raise InputError(f"{name} has no public version, so no part of it can be cited", "Mend its public build.")
    labels = {}
    for passage in public_outline:
        if passage.id and passage.label:
            labels[passage.id] = passage.label
        elif passage.id and passage.kind == "heading":
            labels[passage.id] = f"“{readable_text(passage.text)}”"
    return labels


def public_version_of(version: RecordedVersion, folder: Path) -> RecordedVersion | None:
    """Return what the public was given of a build, or ``None`` if that is not known."""
    if version.company:
        return None
    if not version.confidential:
        return version
    if version.public_version is None:
        return None
    return restore_version(version.public_version, folder / MANIFEST)


def _contents(version: RecordedVersion) -> dict[NodeId, Quantity | Table]:
    """Return a version's values and tables. Each table that has lost a part says so."""
    contents = contents_of_edition(version.edition)
    for node_id, content in contents.items():
        if isinstance(content, Table) and (parts := version.edition.parts_withheld_of(node_id.name)):
            contents[node_id] = with_omissions(node_id.name, content, parts)
    return contents


def _bare_zeros(scenario: Scenario, contents: Contents) -> list[str]:
    """List the assumptions that are zero with no source or note. A build has no other sign of an unstated default."""
    names = []
    for name, keys in scenario.keys.assumptions.items():
        values = [contents.get(NodeId(name, case)) for case in scenario.cases]
        is_zero = all(isinstance(value, Quantity) and set(value.items()) == {0} for value in values)
        if is_zero and not (keys.source or keys.note):
            names.append(name)
    return names


def _lost_columns(contents: Contents) -> dict[str, list[str]]:
    """Return, for each table that has lost a part, the columns that have lost cells in any case."""
    lost: dict[str, list[str]] = {}
    for (name, _), content in contents.items():
        if isinstance(content, Table) and content.is_partial:
            headings = [heading for heading, column in content.columns.items() if column.redacted is not None]
            lost[name] = list(dict.fromkeys([*lost.get(name, ()), *headings]))
    return lost


def _without(content: Quantity | Table, headings: Collection[str] | None) -> Quantity | Table:
    """Make a whole table of the columns that a redacted one has in full."""
    if headings is None or not isinstance(content, Table):
        return content
    columns = {heading: column for heading, column in content.columns.items() if heading not in headings}
    return replace(content, columns=columns, omitted=NO_OMISSIONS)


def _what_it_lacks(name: str, version: RecordedVersion) -> dict[str, InputError]:
    lacking = {}
    for node_id, content in version.edition.contents.items():
        if isinstance(content, Snapshot) and content.table is None:
            cause = f"the build of {name} does not record the rows of {node_id.name}"
            lacking[node_id.name] = InputError(cause, "Under related, name its scenario.")
    for entry in version.edition.withheld:
        lacking[entry] = kept_back_error(name, entry)
    for (entry, _), table in _contents(version).items():
        if not isinstance(table, Table) or not table.is_partial:
            continue
        if table.omitted.rows:  # a statistic of the rest would pass for that of the whole
            lacking[entry] = kept_back_error(name, f"some rows of {entry}")
        for heading in filter(None, (table.key_name, table.value_column)):
            if table.columns[heading].redacted is not None:
                lacking[entry] = kept_back_error(name, f"{entry}.{heading}")
    return lacking


def _open_annexes(
    name: str, folder: Path, files: Files, version: RecordedVersion, public: RecordedVersion | None
) -> Annexes:
    edition = version.edition
    assert edition.scenario.keys.annexes is not None
    table_name = edition.scenario.keys.annexes.for_each
    words = list(edition.annex_names() or read_manifest(folder).parts)
    if not words or may_lack_rows(table_name, version.withheld_parts):
        raise InputError(f"{name} is a redacted build, which may lack some annexes", NAME_ANOTHER)

    public_words = (public.edition.annex_names() if public else None) or {}
    if public is version:
        public_words = dict.fromkeys(words, "")
    members = []
    for word in words:
        if not files.resolve(MANIFEST, folder / word).is_file():
            raise InputError(f"{shown_path(folder)} lacks the annex {word}", "Restore it, or name the scenario.")
        document = open_build(f"the annex {word} of {name}", folder / word, files)
        members.append(Annex(word, document.scenario.document.subtitle or word, document, word not in public_words))
    may_be_secret = public is not None and may_lack_rows(table_name, public.withheld_parts)
    snapshot = edition.contents.get(NodeId(table_name, edition.scenario.default_case))
    heading = snapshot.table.key_name if isinstance(snapshot, Snapshot) and snapshot.table else ""
    return Annexes(heading, members, may_be_secret)
