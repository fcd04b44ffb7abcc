"""Finishes the XML that Pandoc wrote, and binds it with the other parts into one file."""

from __future__ import annotations

import re

from reportgen.publish.word.body import BodyWriter
from reportgen.publish.word.equations import finish_equations
from reportgen.publish.word.ooxml import empty_tag, render_macro
from reportgen.publish.word.package import PackagePart, word_part, zip_package
from reportgen.publish.word.pandoc import PandocOutput
from reportgen.publish.word.styles import WordStyles

_CORE_RELATIONSHIP = "http://schemas.openxmlformats.org/package/2006/relationships/metadata/core-properties"
_CORE_MEDIA_TYPE = "application/vnd.openxmlformats-package.core-properties+xml"

# Patterns are safe here because a < in a user's text has been escaped, and they are far quicker than a parser.
_TWO_PROPERTIES = re.compile(r"<w:p><w:pPr>.*?</w:pPr>(?P<between>.*?)(?P<ours><w:pPr>.*?</w:pPr>)", re.DOTALL)
_CHARACTER_STYLE = re.compile(r'<w:rStyle w:val="(\w+)" />')
_SPACE_AFTER_MARK = re.compile(r'(<w:footnoteRef />\s*</w:r>)<w:r><w:t xml:space="preserve"> </w:t></w:r>')
_PANDOC_SECTION = re.compile(r"(?<=</w:sectPr>)\s*<w:sectPr\b.*(?=</w:body>)", re.DOTALL)
_HYPERLINK_ID = re.compile(r'<w:hyperlink r:id="(\w+)"')


def assemble_file(output: PandocOutput, body: BodyWriter) -> bytes:
    """Make the .docx file from Pandoc's XML, and from the styles, lists and pictures that ``body`` has used."""
    styles = body.styles
    pages = body.pages
    document_xml = _finish_paragraphs(output.document_xml, styles)
    document_xml = _PANDOC_SECTION.sub("", document_xml)  # Pandoc adds a page set-up of its own after ours
    footnotes_xml = _finish_footnotes(output.footnotes_xml, styles)
    settings_xml = render_macro("settings", facing=pages.has_facing_pages, first_footnote=pages.first_footnote)
    related: dict[str, PackagePart | str] = {
        **styles.parts(),
        "numbering": body.numbering.part(),
        "settings": word_part("settings", settings_xml),
        "footnotes": word_part("footnotes", footnotes_xml, _addresses_in(footnotes_xml, output)),
        **pages.parts(styles),
        **body.drawings.parts(),
        **_addresses_in(document_xml, output),
    }
    core_xml = render_macro("core_properties", details=body.document.details, marks=pages.marks)
    roots = {
        "document": word_part("officeDocument", document_xml, related),
        "core": PackagePart(_CORE_RELATIONSHIP, core_xml.encode(), _CORE_MEDIA_TYPE),
    }
    return zip_package(roots)


def _finish_paragraphs(xml: str, styles: WordStyles) -> str:
    """Give each paragraph the properties that rode inside it, in place of Pandoc's, and each run its style's id."""
    xml = _TWO_PROPERTIES.sub(r"<w:p>\g<ours>\g<between>", xml)
    xml = _CHARACTER_STYLE.sub(lambda style: empty_tag("rStyle", val=styles.id_of(style[1])), xml)
    return finish_equations(xml)


def _finish_footnotes(xml: str, styles: WordStyles) -> str:
    """Finish the notes, and drop the space that Pandoc puts between each one's number and our tab."""
    # Before the notes stand the separator lines, whose paragraphs are Pandoc's own and are left alone.
    separators, first_tag, notes = xml.partition("<w:footnote w:id=")
    notes = _finish_paragraphs(notes, styles)
    notes = _SPACE_AFTER_MARK.sub(r"\1", notes)
    return separators + first_tag + notes


def _addresses_in(xml: str, output: PandocOutput) -> dict[str, str]:
    return {link_id: output.addresses[link_id] for link_id in _HYPERLINK_ID.findall(xml)}
