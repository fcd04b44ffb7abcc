"""Takes the styles, headers, footers and page set-up from an organisation's reference document, and nothing else.

Its text, comments, properties, macros and attached template are never copied, so they cannot leak into a publication.
"""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias
from urllib.parse import unquote
from xml.dom.minidom import Element
from xml.parsers.expat import ExpatError

from reportgen import limits
from reportgen.faults import InputError
from reportgen.publish.word.ooxml import (
    RELATIONSHIPS,
    WORD_NAMESPACE,
    find_all,
    find_value,
    get_attribute,
    parse_twips,
    parse_xml,
    remove_element,
    serialise_xml,
)
from reportgen.publish.word.package import PackagePart

RunningKind: TypeAlias = Literal["header", "footer"]
RUNNING_KINDS: tuple[RunningKind, ...] = ("header", "footer")

_COPIED_KINDS = ("styles", "numbering", "theme", "fontTable")
_EMBEDDABLE_KINDS = ("image", "hdphoto", "font")
_DROPPED_ELEMENTS = ("commentRangeStart", "commentRangeEnd", "commentReference", "bookmarkStart", "bookmarkEnd", "del")
_FETCHING_FIELD = re.compile(r"(?i)^\s*(INCLUDE\w*|IMPORT|LINK|DDE\w*|DATABASE)\b")
_MARGIN_NAMES = ("top", "right", "bottom", "left", "header", "footer", "gutter")
_NARROWEST_TEXT = 4536  # twips, or 80 mm
_LONGEST_ADDRESS_SHOWN = 80  # characters
_SIGNS_OF_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ExpatError,
    LookupError,
    ValueError,
    OverflowError,
    RuntimeError,
    EOFError,
    OSError,
)


@dataclass(frozen=True)
class PageSetUp:
    """The size of the paper and of its margins, in twips."""

    width: int
    height: int
    margins: dict[str, int]

    @property
    def text_width(self) -> int:
        return self.width - self.margins["left"] - self.margins["right"] - self.margins["gutter"]

    @property
    def text_height(self) -> int:
        # Word makes a margin negative to say that the header or footer may not push the text away from it.
        return self.height - abs(self.margins["top"]) - abs(self.margins["bottom"])


class RunningSlot(NamedTuple):
    """The place of a header or footer."""

    kind: RunningKind
    page_type: str
    """The pages that it stands on: ``default``, ``first`` or ``even``."""


@dataclass(frozen=True)
class ReferenceDocument:
    """What is taken from a reference document. It is empty where the organisation has none."""

    parts: dict[str, PackagePart] = field(default_factory=dict)
    """Its styles, numbering, theme and fonts, by kind."""
    running: dict[RunningSlot, PackagePart] = field(default_factory=dict)
    """Each header and footer in use."""
    page: PageSetUp | None = None
    page_types: tuple[str, ...] = ("default",)
    """The pages that have a header and footer of their own."""


def read_reference(content: bytes) -> ReferenceDocument:
    """Read a .docx file. Raise an ``InputError`` if it is damaged, or if what is taken would reach outside the file."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
            limits.at_most(size, limits.IMAGE_BYTES, "bytes in the word_reference, unpacked", "Delete its text.")
            return _ReferenceReader(archive).read()
    except _SIGNS_OF_DAMAGE as error:
        cause = "document.style.word_reference is damaged, or is not a Word document"
        remedy = "Open it in Word, remove any password, and save it as a Word Document (.docx)."
        raise InputError(cause, remedy) from error


@dataclass(frozen=True)
class _PartLink:
    """A relationship from one part of the archive to another, or to an address outside it."""

    source_path: str
    type: str
    target: str
    is_external: bool

    @property
    def kind(self) -> str:
        """The last word of its type, such as ``styles`` or ``image``."""
        return self.type.rpartition("/")[2]

    @property
    def path(self) -> str:
        """The path in the archive that it leads to."""
        absolute = posixpath.join("/", posixpath.dirname(self.source_path), unquote(self.target))
        return posixpath.normpath(absolute).lstrip("/")


class _ReferenceReader:
    """Follows the relationships of an open .docx archive. A part that is missing raises a ``KeyError``."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._embedded_by_path: dict[str, PackagePart] = {}
        self._media_types: dict[str, str] = {}
        """By a part's path or by an extension, in lower case."""
        for entry in self._parse("[Content_Types].xml").getElementsByTagName("*"):
            if media_type := entry.getAttribute("ContentType"):
                name = entry.getAttribute("PartName") or entry.getAttribute("Extension")
                self._media_types[name.lower()] = media_type

    def read(self) -> ReferenceDocument:
        package_links = _by_kind(self._links_of(""))
        main_path = package_links["officeDocument"].path
        document = self._parse(main_path)
        links_by_id = self._links_of(main_path)
        links_by_kind = _by_kind(links_by_id)
        is_word = document.namespaceURI == WORD_NAMESPACE and document.tagName == "w:document"
        if not is_word or "styles" not in links_by_kind:
            raise ValueError("it is another kind of Office file, or is in the Strict format")

        sections = find_all(document, "sectPr")
        page_types = self._page_types(sections, links_by_kind.get("settings"))
        sections = _sections_up_to_main(sections)
        running_links = _running_links(sections, page_types, links_by_id)

        parts = {kind: self._copy_part(links_by_kind[kind]) for kind in _COPIED_KINDS if kind in links_by_kind}
        running = {slot: self._copy_part(link) for slot, link in running_links.items()}
        page = None
        if sections:
            page = _read_page_set_up(sections[-1])
        return ReferenceDocument(parts, running, page, page_types)

    def _page_types(self, sections: list[Element], settings: _PartLink | None) -> tuple[str, ...]:
        page_types = ["default"]
        if any(_is_switched_on(section, "titlePg") for section in sections):
            page_types.append("first")
        if settings and _is_switched_on(self._parse(settings.path), "evenAndOddHeaders"):
            page_types.append("even")
        return tuple(page_types)

    def _copy_part(self, link: _PartLink) -> PackagePart:
        """Copy a part that holds XML, cleaned, with the pictures and fonts that it still refers to."""
        root = self._parse(link.path)
        inner_links = self._links_of(link.path)
        if link.kind != "theme" and root.getAttribute("xmlns:w") != WORD_NAMESPACE:
            raise ValueError(f"{link.path} is not Word's")
        _drop_outward_references(root)
        _refuse_fetching_fields(root, link.kind)
        content = serialise_xml(root)
        part = PackagePart(link.type, content, self._media_type(link.path))
        for link_id, inner_link in inner_links.items():
            if f'"{link_id}"'.encode() in content:
                part.related[link_id] = self._copy_embedded_part(inner_link, holder_kind=link.kind)
        return part

    def _copy_embedded_part(self, link: _PartLink, holder_kind: str) -> PackagePart:
        """Copy a picture or font, once however many parts use it. Anything else is refused."""
        if link.is_external:
            raise _not_self_contained(holder_kind, f"links to {link.target[:_LONGEST_ADDRESS_SHOWN]}")
        if link.kind not in _EMBEDDABLE_KINDS:
            raise _not_self_contained(holder_kind, f"holds an object ({link.kind})")
        path = link.path
        extension = re.sub(r"[^a-z0-9]", "", _extension_of(path))
        part = PackagePart(link.type, self._archive.read(path), self._media_type(path), extension)
        return self._embedded_by_path.setdefault(path, part)

    def _links_of(self, path: str) -> dict[str, _PartLink]:
        """A part's relationships by id or, for an empty path, those of the archive itself."""
        folder, file = posixpath.split(path)
        relationships_path = posixpath.join(folder, "_rels", f"{file}.rels")
        if relationships_path not in self._archive.namelist():
            return {}
        links = {}
        for element in self._parse(relationships_path).getElementsByTagName("*"):
            links[element.getAttribute("Id")] = _PartLink(
                source_path=path,
                type=element.getAttribute("Type"),
                target=element.getAttribute("Target"),
                is_external=element.getAttribute("TargetMode") == "External",
            )
        return links

    def _media_type(self, path: str) -> str:
        return self._media_types.get(f"/{path.lower()}") or self._media_types[_extension_of(path)]

    def _parse(self, path: str) -> Element:
        return parse_xml(self._archive.read(path))


def _by_kind(links: dict[str, _PartLink]) -> dict[str, _PartLink]:
    return {link.kind: link for link in links.values()}


def _extension_of(path: str) -> str:
    return path.rpartition(".")[2].lower()


def _sections_up_to_main(sections: list[Element]) -> list[Element]:
    """Drop the sections after the main text's. That is taken to be the last upright one, since a cover comes first."""
    for position in reversed(range(len(sections))):
        if find_value(sections[position], "pgSz", "orient") != "landscape":
            return sections[: position + 1]
    return sections


def _running_links(
    sections: list[Element], page_types: tuple[str, ...], links_by_id: dict[str, _PartLink]
) -> dict[RunningSlot, _PartLink]:
    """The headers and footers in force in the last of the sections, which inherits whichever it does not name."""
    links = {}
    for section in sections:
        for kind in RUNNING_KINDS:
            for reference in find_all(section, f"{kind}Reference"):
                page_type = get_attribute(reference, "type")
                if page_type in page_types:
                    link_id = reference.getAttributeNS(RELATIONSHIPS, "id")
                    links[RunningSlot(kind, page_type)] = links_by_id[link_id]
    return links


def _read_page_set_up(section: Element) -> PageSetUp | None:
    """A section's paper and margins, or ``None`` if it does not state both."""
    if not find_all(section, "pgSz") or not find_all(section, "pgMar"):
        return None
    margins = {name: parse_twips(find_value(section, "pgMar", name)) for name in _MARGIN_NAMES}
    width = parse_twips(find_value(section, "pgSz", "w"))
    height = parse_twips(find_value(section, "pgSz", "h"))
    page = PageSetUp(width, height, margins)
    if min(page.text_width, page.text_height) < _NARROWEST_TEXT:
        cause = "the page of document.style.word_reference leaves less than 80 mm for the text"
        raise InputError(cause, "In Word, choose a larger paper size or smaller margins.")
    return page


def _is_switched_on(element: Element, name: str) -> bool:
    """A switch is on if it is present, unless its value says otherwise."""
    if not find_all(element, name):
        return False
    return find_value(element, name) not in ("0", "false", "off")


def _drop_outward_references(root: Element) -> None:
    """Remove what belongs to the parts left behind. A hyperlink keeps its words, and loses its address."""
    for name in _DROPPED_ELEMENTS:
        for element in find_all(root, name):
            remove_element(element)
    picture_links = root.getElementsByTagNameNS("*", "hlinkClick")
    for element in (*picture_links, *find_all(root, "placeholder")):
        remove_element(element)
    for hyperlink in find_all(root, "hyperlink"):
        if hyperlink.hasAttributeNS(RELATIONSHIPS, "id"):
            hyperlink.removeAttributeNS(RELATIONSHIPS, "id")


def _refuse_fetching_fields(root: Element, part_kind: str) -> None:
    for code in _field_codes(root):
        if keyword := _FETCHING_FIELD.match(code):
            raise _not_self_contained(part_kind, f"has a field, {keyword[1]}, that reads another file")


def _field_codes(root: Element) -> list[str]:
    """The code of each field. Word may split one over several runs, so its pieces are joined up to the next mark."""
    codes = [get_attribute(simple_field, "instr") for simple_field in find_all(root, "fldSimple")]
    code = ""
    for element in find_all(root, "*"):
        if element.localName == "fldChar":
            codes.append(code)
            code = ""
        elif element.localName == "instrText":
            code += "".join(piece.nodeValue or "" for piece in element.childNodes)
    codes.append(code)
    return codes


def _not_self_contained(part_kind: str, how: str) -> InputError:
    remedy = "A published file must stand alone. In Word, delete it, or put an ordinary picture or text in its place."
    return InputError(f"the {part_kind} of document.style.word_reference {how}", remedy)
