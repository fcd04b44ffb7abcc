"""What a Word file carries so that it can be merged: its own words as they were built.

They are read from the finished file, so they hold no template source or path, and ``masking`` takes out any secret.
They ride in a custom XML part (ECMA-376, part 1, 15.2.5), which Word and LibreOffice both keep. LibreOffice
drops document variables, and Word cuts a custom property at 255 characters.
"""

from __future__ import annotations

import io
import zipfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal
from xml.sax.saxutils import escape

from pydantic import TypeAdapter, ValidationError

from reportgen.document.redacted_version import Versions
from reportgen.publish.word.ooxml import RELATIONSHIPS
from reportgen.publish.word.package import zip_entries
from reportgen.word_files.merging.masking import Masker
from reportgen.word_files.merging.passages import NOTE_CALL
from reportgen.word_files.merging.word_text import WordReader, WordText
from reportgen.word_files.reading import WordFile

_NAMESPACE = "urn:reportgen:as-built"
_PROPERTIES = (
    '<ds:datastoreItem xmlns:ds="http://schemas.openxmlformats.org/officeDocument/2006/customXml" '
    'ds:itemID="{5E0C7A41-93D2-4B6F-8A15-2C74E9B30D68}">'
    f'<ds:schemaRefs><ds:schemaRef ds:uri="{_NAMESPACE}"/></ds:schemaRefs></ds:datastoreItem>'
)
_PROPERTIES_TYPE = (
    '<Override PartName="/customXml/itemProps1.xml" '
    'ContentType="application/vnd.openxmlformats-officedocument.customXmlProperties+xml"/>'
)
_TO_PROPERTIES = (
    '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
    f'<Relationship Id="rId1" Type="{RELATIONSHIPS}/customXmlProps" Target="itemProps1.xml"/></Relationships>'
)
_TO_ITEM = f'<Relationship Id="asBuilt" Type="{RELATIONSHIPS}/customXml" Target="../customXml/item1.xml"/>'
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'


@dataclass
class Origin:
    """A Word file as it was built."""

    format: Literal[1, 2]
    """It is 2 if the text has gaps where the file has secrets."""
    text: WordText
    annex: str = ""
    """The word that names the annex, if it is one."""
    redacted: bool = False


def with_origin(content: bytes, *, annex: str, redacted: bool, versions: Versions | None = None) -> bytes:
    """Return a Word file that has just been built, with the record of its words added.

    A file that has secrets needs the public and whole ``versions`` of its document, which tell what they are.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    origin = Origin(1, WordReader(WordFile(Path(), parts)).text, annex, redacted)
    if versions:
        origin = Origin(2, Masker(origin.text, versions.redacted, versions.whole).record(), annex, redacted)
    record = escape(_adapter().dump_json(origin, exclude_defaults=True).decode())
    parts["customXml/item1.xml"] = f'{_DECLARATION}<asBuilt xmlns="{_NAMESPACE}">{record}</asBuilt>'.encode()
    parts["customXml/itemProps1.xml"] = (_DECLARATION + _PROPERTIES).encode()
    parts["customXml/_rels/item1.xml.rels"] = (_DECLARATION + _TO_PROPERTIES).encode()
    for name, addition in (("[Content_Types].xml", _PROPERTIES_TYPE), ("word/_rels/document.xml.rels", _TO_ITEM)):
        start, sign, last_tag = parts[name].rpartition(b"</")
        parts[name] = start + addition.encode() + sign + last_tag
    return zip_entries(parts)


def read_origin(word: WordFile) -> Origin | None:
    """Return a file's record, or ``None`` if it has none that can be read."""
    for name in word.parts:
        if not (name.startswith("customXml/item") and name.endswith(".xml")):
            continue
        root = word.xml(name)
        if root.tag != f"{{{_NAMESPACE}}}asBuilt":
            continue
        try:
            origin = _adapter().validate_json(root.text or "")
        except ValidationError:
            return None
        return origin if _has_every_note(origin.text) else None
    return None


def _has_every_note(text: WordText) -> bool:
    known = {str(position) for position in range(len(text.notes))}
    return all(known.issuperset(NOTE_CALL.findall(passage.text)) for passage in text.passages)


@cache
def _adapter() -> TypeAdapter[Origin]:
    return TypeAdapter(Origin)
