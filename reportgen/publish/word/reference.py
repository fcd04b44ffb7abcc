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
from urllib.parse import unquote
from xml.dom.minidom import Element
from xml.parsers.expat import ExpatError

from reportgen import limits
from reportgen.faults import InputError
from reportgen.publish.word.ooxml import R, W, found, parsed, remove, serialised, setting, twips
from reportgen.publish.word.package import PackagePart

_SHARED = ("styles", "numbering", "theme", "fontTable")
_EMBEDDED = ("image", "hdphoto", "font")
_FETCHING_FIELD = re.compile(r"(?i)^\s*(INCLUDE\w*|IMPORT|LINK|DDE\w*|DATABASE)\b")
_SAVE_AGAIN = "Open it in Word, remove any password, and save it as a Word Document (.docx)."
_NARROWEST_TEXT = 4536  # 80 mm
MARGINS = ("top", "right", "bottom", "left", "header", "footer", "gutter")


@dataclass(frozen=True)
class PageSetUp:
    """In twips."""

    width: int
    height: int
    margins: dict[str, int]

    @property
    def text_width(self) -> int:
        return self.width - sum(self.margins[side] for side in ("left", "right", "gutter"))

    @property
    def text_height(self) -> int:
        return self.height - abs(self.margins["top"]) - abs(self.margins["bottom"])


@dataclass(frozen=True)
class ReferenceDocument:
    """Empty where the organisation has no reference document."""

    parts: dict[str, PackagePart] = field(default_factory=dict)
    """Its styles, numbering, theme and fonts, by kind."""
    running: dict[tuple[str, str], PackagePart] = field(default_factory=dict)
    """Each header and footer in use, by kind and by page: default, first or even."""
    page: PageSetUp | None = None
    pages: tuple[str, ...] = ("default",)
    """The pages that have a header and footer of their own."""


def read_reference(content: bytes) -> ReferenceDocument:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
            limits.at_most(size, limits.IMAGE_BYTES, "bytes in the word_reference, unpacked", "Delete its text.")
            return _Reader(archive).reference()
    except (
        zipfile.BadZipFile,
        zlib.error,
        ExpatError,
        LookupError,
        ValueError,
        OverflowError,
        RuntimeError,
        EOFError,
        OSError,
    ) as error:
        cause = "document.style.word_reference is damaged, or is not a Word document"
        raise InputError(cause, _SAVE_AGAIN) from error


class _Reader:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._types = {
            (entry.getAttribute("PartName") or entry.getAttribute("Extension")).lower(): kind
            for entry in self._root("[Content_Types].xml").getElementsByTagName("*")
            if (kind := entry.getAttribute("ContentType"))
        }
        self._embedded: dict[str, PackagePart] = {}

    def reference(self) -> ReferenceDocument:
        main = {_kind(link): _target("", link) for link in self._links("").values()}["officeDocument"]
        document, links = self._root(main), self._links(main)
        by_kind = {_kind(link): link for link in links.values()}
        if (document.namespaceURI, document.tagName) != (W, "w:document") or "styles" not in by_kind:
            raise ValueError("it is another kind of Office file, or is in the Strict format")
        sections = found(document, "sectPr")
        pages = ["default"]
        if any(_switched_on(section, "titlePg") for section in sections):
            pages.append("first")
        if "settings" in by_kind and _switched_on(self._root(_target(main, by_kind["settings"])), "evenAndOddHeaders"):
            pages.append("even")
        # A section inherits whichever headers and footers it does not name.
        running = {
            (kind, page): links[named.getAttributeNS(R, "id")]
            for section in _up_to_main(sections)
            for kind in ("header", "footer")
            for named in found(section, f"{kind}Reference")
            if (page := named.getAttributeNS(W, "type")) in pages
        }
        return ReferenceDocument(
            {kind: self._part(main, by_kind[kind]) for kind in _SHARED if kind in by_kind},
            {slot: self._part(main, link) for slot, link in running.items()},
            _page(_up_to_main(sections)[-1]) if sections else None,
            tuple(pages),
        )

    def _part(self, source: str, link: Element) -> PackagePart:
        name, kind = _target(source, link), _kind(link)
        root, links = self._root(name), self._links(name)
        if kind != "theme" and root.getAttribute("xmlns:w") != W:
            raise ValueError(f"{name} is not Word's")
        _clean(root, kind)
        content = serialised(root)
        part = PackagePart(link.getAttribute("Type"), content, self._media_type(name))
        for id, inner in links.items():
            if f'"{id}"'.encode() in content:
                part.related[id] = self._embedded_part(name, inner, kind)
        return part

    def _embedded_part(self, source: str, link: Element, holder: str) -> PackagePart:
        if link.getAttribute("TargetMode") == "External":
            raise _reaches_outside(holder, f"links to {link.getAttribute('Target')[:80]}")
        if _kind(link) not in _EMBEDDED:
            raise _reaches_outside(holder, f"holds an object ({_kind(link)})")
        name = _target(source, link)
        extension = re.sub(r"[^a-z0-9]", "", name.rpartition(".")[2].lower())
        part = PackagePart(link.getAttribute("Type"), self._archive.read(name), self._media_type(name), extension)
        return self._embedded.setdefault(name, part)

    def _links(self, name: str) -> dict[str, Element]:
        folder, file = posixpath.split(name)
        path = posixpath.join(folder, "_rels", f"{file}.rels")
        links = self._root(path).getElementsByTagName("*") if path in self._archive.namelist() else []
        return {link.getAttribute("Id"): link for link in links}

    def _media_type(self, name: str) -> str:
        return self._types.get(f"/{name.lower()}") or self._types[name.rpartition(".")[2].lower()]

    def _root(self, name: str) -> Element:
        return parsed(self._archive.read(name))


def _clean(root: Element, kind: str) -> None:
    """A hyperlink keeps its words only, and what belongs to parts left behind goes."""
    for name in ("commentRangeStart", "commentRangeEnd", "commentReference", "bookmarkStart", "bookmarkEnd", "del"):
        for element in found(root, name):
            remove(element)
    for element in (*root.getElementsByTagNameNS("*", "hlinkClick"), *found(root, "placeholder")):
        remove(element)
    for hyperlink in found(root, "hyperlink"):
        if hyperlink.hasAttributeNS(R, "id"):
            hyperlink.removeAttributeNS(R, "id")
    for code in _field_codes(root):
        if fetching := _FETCHING_FIELD.match(code):
            raise _reaches_outside(kind, f"has a field, {fetching[1]}, that reads another file")


def _field_codes(root: Element) -> list[str]:
    """Word may split one code over several runs."""
    codes = [*(simple.getAttributeNS(W, "instr") for simple in found(root, "fldSimple")), ""]
    for element in found(root, "*"):
        if element.localName == "fldChar":
            codes.append("")
        elif element.localName == "instrText":
            codes[-1] += "".join(piece.nodeValue or "" for piece in element.childNodes)
    return codes


def _reaches_outside(kind: str, how: str) -> InputError:
    remedy = "A published file must stand alone. In Word, delete it, or put an ordinary picture or text in its place."
    return InputError(f"the {kind} of document.style.word_reference {how}", remedy)


def _up_to_main(sections: list[Element]) -> list[Element]:
    """The main text's section is taken to be the last upright one, since a cover comes first."""
    upright = [at for at, section in enumerate(sections) if setting(section, "pgSz", "orient") != "landscape"]
    return sections[: upright[-1] + 1] if upright else sections


def _page(section: Element) -> PageSetUp | None:
    if not (found(section, "pgSz") and found(section, "pgMar")):
        return None
    margins = {side: twips(setting(section, "pgMar", side)) for side in MARGINS}
    page = PageSetUp(twips(setting(section, "pgSz", "w")), twips(setting(section, "pgSz", "h")), margins)
    if min(page.text_width, page.text_height) < _NARROWEST_TEXT:
        cause = "the page of document.style.word_reference leaves less than 80 mm for the text"
        raise InputError(cause, "In Word, choose a larger paper size or smaller margins.")
    return page


def _switched_on(element: Element, name: str) -> bool:
    return bool(found(element, name)) and setting(element, name) not in ("0", "false", "off")


def _kind(link: Element) -> str:
    return link.getAttribute("Type").rpartition("/")[2]


def _target(source: str, link: Element) -> str:
    path = posixpath.join("/", posixpath.dirname(source), unquote(link.getAttribute("Target")))
    return posixpath.normpath(path).lstrip("/")
