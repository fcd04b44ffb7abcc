"""Opens a build folder as a related document. Only its manifests are read, so its figures never move."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache, partial
from pathlib import Path

from reportgen.document.redline.outline import Passage
from reportgen.document.redline.tokens import readable_text
from reportgen.engine.compare.edition import Snapshot
from reportgen.engine.disclosure.audience import may_lack_rows, table_of_part
from reportgen.engine.nodes import NodeId
from reportgen.engine.related.other_document import Annex, Annexes, OtherDocument, as_published, contents_of_edition
from reportgen.faults import InputError, shown_path
from reportgen.files import Files
from reportgen.publish.manifest.files import MANIFEST, read_manifest
from reportgen.publish.manifest.read import RecordedVersion, read_version, restore_version

_NAME_ANOTHER = "Under related, name its confidential build or its scenario."


def open_build(name: str, folder: Path, files: Files) -> OtherDocument:
    """Open the document that was built into a folder. ``name`` is what messages call it."""
    files.read_bytes(MANIFEST, folder)
    version = read_version(folder)
    public = _public_version(version, folder)
    edition = version.edition

    lacking = _what_it_lacks(name, version)
    whole = {
        node_id: content for node_id, content in contents_of_edition(edition).items() if node_id.name not in lacking
    }
    public_contents = contents_of_edition(public.edition) if public else {}
    contents, secrets = as_published(whole, public_contents, _partial_tables(public or version))
    has_annexes = edition.scenario.keys.annexes is not None and not edition.is_annex
    return OtherDocument(
        name=name,
        scenario=edition.scenario,
        contents=contents,
        secrets=secrets,
        headline=edition.headline,
        lacking=lacking,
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


def _public_version(version: RecordedVersion, folder: Path) -> RecordedVersion | None:
    """Return what the public was given of a build, or ``None`` if that is not known."""
    if version.company:
        return None
    if not version.confidential:
        return version
    if version.public_version is None:
        return None
    return restore_version(version.public_version, folder / MANIFEST)


def _partial_tables(version: RecordedVersion) -> set[str]:
    names = version.edition.scenario.entries
    return {name for part in version.withheld_parts if (name := table_of_part(part, names))}


def _what_it_lacks(name: str, version: RecordedVersion) -> dict[str, InputError]:
    lacking = {}
    for node_id, content in version.edition.contents.items():
        if isinstance(content, Snapshot) and content.table is None:
            cause = f"the build of {name} does not record the rows of {node_id.name}"
            lacking[node_id.name] = InputError(cause, "Under related, name its scenario.")
    for entry in (*version.edition.withheld, *_partial_tables(version)):
        lacking[entry] = InputError(f"{name} is a redacted build, which keeps back {entry}", _NAME_ANOTHER)
    return lacking


def _open_annexes(
    name: str, folder: Path, files: Files, version: RecordedVersion, public: RecordedVersion | None
) -> Annexes:
    edition = version.edition
    assert edition.scenario.keys.annexes is not None
    table_name = edition.scenario.keys.annexes.for_each
    words = list(edition.annex_names() or read_manifest(folder).parts)
    if not words or may_lack_rows(table_name, version.withheld_parts):
        raise InputError(f"{name} is a redacted build, which may lack some annexes", _NAME_ANOTHER)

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
