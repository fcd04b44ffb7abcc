"""The parts of a Word file, and the zip archive that holds them (ECMA-376, part 2)."""

from __future__ import annotations

import io
import zipfile
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from reportgen.publish.word.ooxml import RELATIONSHIPS, render_macro

_PATH_PATTERNS = {
    "officeDocument": "word/document.xml",
    "core-properties": "docProps/core.xml",
    "header": "word/header{count}.xml",
    "footer": "word/footer{count}.xml",
    "theme": "word/theme/theme{count}.xml",
    "font": "word/fonts/font{count}.{extension}",
    "image": "word/media/image{count}.{extension}",
    "hdphoto": "word/media/hdphoto{count}.{extension}",
}


@dataclass(eq=False)
class PackagePart:
    """One file of the archive. It is given its path only when the archive is written."""

    relationship_type: str
    """The type of the relationship that leads to it."""
    content: bytes
    media_type: str
    extension: str = "xml"
    related: dict[str, PackagePart | str] = field(default_factory=dict)
    """By relationship id: other parts, and the addresses of hyperlinks."""

    @property
    def kind(self) -> str:
        """The last word of its relationship's type, such as ``styles`` or ``header``."""
        return self.relationship_type.rpartition("/")[2]


RelatedParts: TypeAlias = Mapping[str, PackagePart | str]


class _RelationshipRow(NamedTuple):
    id: str
    type: str
    target: str
    is_external: bool


def word_part(kind: str, xml: str | bytes, related: RelatedParts | None = None) -> PackagePart:
    """A part that holds Word's own XML, whose relationship and media type follow from its kind."""
    if isinstance(xml, str):
        xml = xml.encode()
    subtype = "document.main" if kind == "officeDocument" else kind
    media_type = f"application/vnd.openxmlformats-officedocument.wordprocessingml.{subtype}+xml"
    return PackagePart(f"{RELATIONSHIPS}/{kind}", xml, media_type, related=dict(related or {}))


def zip_package(roots: RelatedParts) -> bytes:
    """Write an archive of these parts and of all that they lead to.

    The same parts always give the same bytes: no entry carries the clock's date or the system's name.
    """
    paths = _assign_paths(roots)
    entries = {
        "[Content_Types].xml": render_macro("content_types", paths=paths).encode(),
        "_rels/.rels": _relationships_xml(roots, paths, folder=""),
    }
    for part, path in paths.items():
        entries[path] = part.content
        if part.related:
            folder, _, file = path.rpartition("/")
            entries[f"{folder}/_rels/{file}.rels"] = _relationships_xml(part.related, paths, folder=f"{folder}/")
    return zip_entries(entries)


def zip_entries(entries: Mapping[str, bytes]) -> bytes:
    package = io.BytesIO()
    with zipfile.ZipFile(package, "w") as archive:
        for path, content in entries.items():
            header = zipfile.ZipInfo(path)
            header.create_system = 0
            archive.writestr(header, content, zipfile.ZIP_DEFLATED)
    return package.getvalue()


def _assign_paths(roots: RelatedParts) -> dict[PackagePart, str]:
    """Give each part a path, numbering those of a kind in the order met. A part that is shared gets one path."""
    paths: dict[PackagePart, str] = {}
    counts: Counter[str] = Counter()

    def visit(related: RelatedParts) -> None:
        for part in related.values():
            if not isinstance(part, PackagePart) or part in paths:
                continue
            counts[part.kind] += 1
            pattern = _PATH_PATTERNS.get(part.kind, f"word/{part.kind}.xml")
            paths[part] = pattern.format(count=counts[part.kind], extension=part.extension)
            visit(part.related)

    visit(roots)
    return paths


def _relationships_xml(related: RelatedParts, paths: Mapping[PackagePart, str], folder: str) -> bytes:
    """The .rels file of a part that lies in ``folder``."""
    rows = []
    for relationship_id, target in related.items():
        if isinstance(target, PackagePart):
            path = _path_from(folder, paths[target])
            rows.append(_RelationshipRow(relationship_id, target.relationship_type, path, is_external=False))
        else:
            rows.append(_RelationshipRow(relationship_id, f"{RELATIONSHIPS}/hyperlink", target, is_external=True))
    return render_macro("relationships", rows=rows).encode()


def _path_from(folder: str, path: str) -> str:
    """A path relative to the folder if it lies there, and otherwise from the archive's root."""
    if path.startswith(folder):
        return path.removeprefix(folder)
    return f"/{path}"
