"""Finishes the XML that Pandoc wrote, and binds it with the other parts into one file."""

from __future__ import annotations

import re

from reportgen.publish.word import equations
from reportgen.publish.word.body import Body
from reportgen.publish.word.ooxml import macro, tag
from reportgen.publish.word.package import PackagePart, zipped
from reportgen.publish.word.pandoc import Written
from reportgen.publish.word.styles import Styles

_CORE = "http://schemas.openxmlformats.org/package/2006/relationships/metadata/core-properties"
# Patterns are safe here because a < in a user's text has been escaped, and they are far quicker than a parser.
_TWO_PROPERTIES = re.compile(r"<w:p><w:pPr>.*?</w:pPr>(.*?)(<w:pPr>.*?</w:pPr>)", re.DOTALL)
_SPACE_AFTER_MARK = re.compile(r'(<w:footnoteRef />\s*</w:r>)<w:r><w:t xml:space="preserve"> </w:t></w:r>')
_PANDOC_SECTION = re.compile(r"(?<=</w:sectPr>)\s*<w:sectPr\b.*(?=</w:body>)", re.DOTALL)


def bound(written: Written, body: Body) -> bytes:
    body.runs.equations.check(written.refused)
    styles, pages, details = body.styles, body.pages, body.document.details
    text = _PANDOC_SECTION.sub("", _finished(written.document, styles))
    separators, call, notes = written.footnotes.partition("<w:footnote w:id=")
    notes = separators + call + _SPACE_AFTER_MARK.sub(r"\1", _finished(notes, styles))
    parts: dict[str, PackagePart | str] = {
        **styles.parts(),
        "numbering": body.lists.part(),
        "settings": PackagePart.of("settings", macro("settings", pages.facing, pages.first_footnote)),
        "footnotes": PackagePart.of("footnotes", notes, _addresses(notes, written)),
        **pages.parts(styles),
        **body.drawings.parts(),
        **_addresses(text, written),
    }
    core = macro("core_properties", details, pages.marks).encode()
    return zipped(
        {
            "document": PackagePart.of("officeDocument", text, parts),
            "core": PackagePart(_CORE, core, "application/vnd.openxmlformats-package.core-properties+xml"),
        }
    )


def _finished(xml: str, styles: Styles) -> str:
    """Each paragraph takes the properties that rode inside it, in place of Pandoc's, and each run its style's id."""
    xml = _TWO_PROPERTIES.sub(r"<w:p>\2\1", xml)
    xml = re.sub(r'<w:rStyle w:val="(\w+)" />', lambda named: tag("rStyle", val=styles.id(named[1])), xml)
    return equations.finished(xml)


def _addresses(xml: str, written: Written) -> dict[str, str]:
    return {id: written.addresses[id] for id in re.findall(r'<w:hyperlink r:id="(\w+)"', xml)}
