"""A user's Word file as its parts (ECMA-376, part 2). Nothing outside the file is read, whatever it links to."""

from __future__ import annotations

import io
import posixpath
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from reportgen import limits
from reportgen.faults import InputError, Place, located
from reportgen.files import Files
from reportgen.publish.word.ooxml import RELATIONSHIPS, WORD_NAMESPACE

W = f"{{{WORD_NAMESPACE}}}"
"""What ElementTree puts before each of Word's names: a paragraph's tag is ``f"{W}p"``."""

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
"""The start of a Word 97 file, and of the wrapper that Office puts round an encrypted one."""
_ENCRYPTED_STREAM = "EncryptedPackage".encode("utf-16-le")
_STRICT_NAMESPACES = {
    "wordprocessingml/main": WORD_NAMESPACE,
    "officeDocument/relationships": RELATIONSHIPS,
    "officeDocument/math": "http://schemas.openxmlformats.org/officeDocument/2006/math",
    "drawingml/": "http://schemas.openxmlformats.org/drawingml/2006/",
}
"""What follows ``purl.oclc.org/ooxml/`` in a file saved as Strict Open XML, and its usual spelling."""
_SAVE_AS_DOCX = "Open it in Word, and save it as a Word Document (.docx)."
_NO_PASSWORD = "Open it in Word, take off its password or sensitivity label, and save a copy."
_SPLIT = "Split the document, or compress its pictures."


class Relationship(NamedTuple):
    """What one part says of another, or of an address outside the file."""

    kind: str
    """The last word of its type, such as ``styles``, ``image`` or ``hyperlink``."""
    target: str
    """A part's name or, if it is external, an address, which is never to be opened."""
    is_external: bool


@dataclass(frozen=True)
class WordFile:
    """An opened Word file. ``dataclasses.replace(word, parts=...)`` gives one with some parts rewritten."""

    path: Path
    parts: dict[str, bytes]
    """Each part's content, by a name such as ``word/document.xml``."""
    _roots: dict[str, Element] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def main_part(self) -> str:
        """The name of the part that holds the body."""
        return self.part_of_kind("officeDocument", source="")

    @property
    def body(self) -> Element:
        body = self.xml(self.main_part).find(f"{W}body")
        if body is None:
            raise InputError("this is not a Word document", "Name a file that Word saved as .docx.", Place(self.path))
        return body

    def xml(self, name: str) -> Element:
        """Return a part's root element, which all callers share, or an empty element if there is no such part."""
        if name not in self.parts:
            return Element("absent")
        if name not in self._roots:
            with located(Place(self.path)):
                self._roots[name] = _parse(name, self.parts[name])
        return self._roots[name]

    def relationships(self, source: str) -> dict[str, Relationship]:
        """Return a part's relationships by their ids. Those of the file as a whole have the source ``""``."""
        folder, name = posixpath.split(source)
        found = {}
        for element in self.xml(posixpath.join(folder, "_rels", f"{name}.rels")):
            target = element.get("Target", "")
            is_external = element.get("TargetMode") == "External"
            if not is_external:
                target = posixpath.normpath(posixpath.join("/", folder, unquote(target))).lstrip("/")
            kind = element.get("Type", "").rpartition("/")[2]
            found[element.get("Id", "")] = Relationship(kind, target, is_external)
        return found

    def part_of_kind(self, kind: str, source: str | None = None) -> str:
        """Return the name of the body's ``styles``, ``footnotes``, ``comments`` or the like; ``""`` if it has none."""
        if source is None:
            source = self.main_part
        for relationship in self.relationships(source).values():
            if relationship.kind == kind and not relationship.is_external and relationship.target in self.parts:
                return relationship.target
        return ""


def open_word_file(path: Path, files: Files) -> WordFile:
    """Open a .docx. One that is damaged, encrypted, too large or of another format is refused."""
    content = files.read_bytes(path, limit=limits.WORD_FILE_BYTES)
    with located(Place(path)):
        _refuse_other_formats(content)
        word = WordFile(path, _unpack(content))
        if word.parts.get("mimetype", b"").startswith(b"application/vnd.oasis"):
            raise InputError("this is an OpenDocument file, and not a Word document", _SAVE_AS_DOCX)
        _ = word.body  # which refuses a workbook, a presentation or any other zip
    return word


def is_xml_part(name: str) -> bool:
    return name.lower().endswith((".xml", ".rels"))


def _refuse_other_formats(content: bytes) -> None:
    if not content:
        raise InputError("the file is empty", "Save or download it again.")
    if content.startswith(_COMPOUND_FILE):
        if _ENCRYPTED_STREAM in content:
            raise InputError("the file is encrypted", _NO_PASSWORD)
        raise InputError("the file is in the old format of Word 97 to 2003 (.doc)", _SAVE_AS_DOCX)
    if not content.startswith(b"PK"):
        raise InputError("this is not a Word document (.docx), whatever its name", _SAVE_AS_DOCX)


def _unpack(content: bytes) -> dict[str, bytes]:
    """Return each part's content. Sizes are checked first, and no more is unpacked than a part declares."""
    parts = {}
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_members(archive.infolist())
            for member in archive.infolist():
                with archive.open(member) as stream:
                    parts[member.filename.replace("\\", "/")] = stream.read(member.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, OSError) as error:
        raise _damaged("it cannot be unpacked") from error
    xml_parts = [name for name in parts if is_xml_part(name)]
    tags = sum(parts[name].count(b"<") for name in xml_parts)
    limits.at_most(tags, limits.WORD_XML_TAGS, "XML tags in the Word file", _SPLIT)
    for name in xml_parts:
        if b"<!DOCTYPE" in parts[name].replace(b"\0", b""):  # without its zero bytes, UTF-16 reads as ASCII
            raise _damaged(f"{name} declares a document type, which Word never does")
        parts[name] = _with_usual_namespaces(parts[name])
    return parts


def _check_members(members: list[zipfile.ZipInfo]) -> None:
    limits.at_most(len(members), limits.WORD_PARTS, "parts in the Word file", _SPLIT)
    size = sum(member.file_size for member in members)
    limits.at_most(size, limits.WORD_FILE_BYTES, "bytes in the Word file once it is unpacked", _SPLIT)
    xml_size = sum(member.file_size for member in members if is_xml_part(member.filename))
    limits.at_most(xml_size, limits.WORD_XML_BYTES, "bytes of XML in the Word file", _SPLIT)
    for member in members:
        if member.flag_bits & 1:
            raise InputError("the file is encrypted", _NO_PASSWORD)
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise _damaged("it is compressed in a way that Word does not use")


def _with_usual_namespaces(xml: bytes) -> bytes:
    for strict, usual in _STRICT_NAMESPACES.items():
        xml = xml.replace(f'="http://purl.oclc.org/ooxml/{strict}'.encode(), f'="{usual}'.encode())
    return xml


def _parse(name: str, xml: bytes) -> Element:
    try:
        if not is_xml_part(name):  # it has been neither measured nor searched for a document type
            raise ValueError(name)
        root = ElementTree.fromstring(xml)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise _damaged(f"{name} is not sound XML") from error
    level = [root]
    depth = 0
    while level:
        depth += 1
        limits.at_most(depth, limits.WORD_XML_DEPTH, "levels of nesting in the Word file", "Take tables out of tables.")
        level = [child for element in level for child in element]
    return root


def _damaged(reason: str) -> InputError:
    remedy = "Get another copy or, in Word, choose File, Open, Open and Repair, and save it again."
    return InputError(f"the Word file is damaged: {reason}", remedy)
