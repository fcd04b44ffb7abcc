"""The parts of a Word file, and the zip archive that holds them (ECMA-376, part 2)."""

from __future__ import annotations

import io
import zipfile
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from reportgen.publish.word.ooxml import R, macro

_WORD = "application/vnd.openxmlformats-officedocument.wordprocessingml.{}+xml"
_NAMES = {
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
    relation: str
    """The type of the relationship that leads to it."""
    content: bytes
    media_type: str
    extension: str = "xml"
    related: dict[str, PackagePart | str] = field(default_factory=dict)
    """By relationship id: other parts, and the addresses of hyperlinks."""

    @classmethod
    def of(cls, kind: str, xml: str | bytes, related: Mapping[str, PackagePart | str] | None = None) -> PackagePart:
        content = xml.encode() if isinstance(xml, str) else xml
        media_type = _WORD.format("document.main" if kind == "officeDocument" else kind)
        return cls(f"{R}/{kind}", content, media_type, related=dict(related or {}))

    @property
    def kind(self) -> str:
        return self.relation.rpartition("/")[2]


def zipped(roots: Mapping[str, PackagePart | str]) -> bytes:
    """The same parts always give the same bytes: no entry carries the clock's date or the system's name."""
    names: dict[PackagePart, str] = {}
    _name(roots, names, Counter())
    entries = {
        "[Content_Types].xml": macro("content_types", names).encode(),
        "_rels/.rels": _relationships(roots, names, ""),
    }
    for part, name in names.items():
        entries[name] = part.content
        if part.related:
            folder, _, file = name.rpartition("/")
            entries[f"{folder}/_rels/{file}.rels"] = _relationships(part.related, names, f"{folder}/")
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, entry in entries.items():
            header = zipfile.ZipInfo(name)
            header.create_system = 0
            archive.writestr(header, entry, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _name(related: Mapping[str, PackagePart | str], names: dict[PackagePart, str], counts: Counter[str]) -> None:
    for part in related.values():
        if isinstance(part, PackagePart) and part not in names:
            counts[part.kind] += 1
            pattern = _NAMES.get(part.kind, f"word/{part.kind}.xml")
            names[part] = pattern.format(count=counts[part.kind], extension=part.extension)
            _name(part.related, names, counts)


def _relationships(related: Mapping[str, PackagePart | str], names: Mapping[PackagePart, str], folder: str) -> bytes:
    def path(name: str) -> str:
        return name.removeprefix(folder) if name.startswith(folder) else f"/{name}"

    rows = [
        (id, to.relation, path(names[to]), False) if isinstance(to, PackagePart) else (id, f"{R}/hyperlink", to, True)
        for id, to in related.items()
    ]
    return macro("relationships", rows).encode()
