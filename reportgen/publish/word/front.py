"""The cover, the contents, and the lists of tables, figures and questions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from reportgen.document import tree
from reportgen.publish.contents import ContentsEntry, exhibit_entries, heading_entries, question_entries
from reportgen.publish.word.body import BodyWriter
from reportgen.publish.word.ooxml import FIELD_END, TAB, empty_tag, field_start
from reportgen.publish.word.pandoc import PandocNode, pandoc_node, raw_inline, styled_span, text_node
from reportgen.scenario.keys import CoverLineKeys

_LOGO_WIDTH = 3969  # twips, or 70 mm
_LOGO_HEIGHT = 1134  # twips, or 20 mm
_FEWEST_HEADINGS = 2  # that are worth a table of contents
_SHORT_CONTENTS = 16  # lines, which the text may follow on the same page
_FEWEST_CARRIED_OVER = 6  # lines of a list that start a page

# The fields from which Word can make each list again. \h makes links, and \z hides page numbers in its web view.
_CONTENTS_FIELD = r'TOC \o "1-2" \h \z'
_TABLES_FIELD = r'TOC \h \z \t "Table Caption" \c'
_FIGURES_FIELD = r'TOC \h \z \t "Figure Caption" \c'


class FrontMatter(NamedTuple):
    """What comes before the text, and whether the text should then start a page."""

    nodes: list[PandocNode]
    ends_page: bool


class _CoverStyles(NamedTuple):
    """The styles in which a full cover differs from the title block of an extract."""

    status: str
    title: str
    subtitle: str
    detail: str
    notice: str


_FULL_COVER = _CoverStyles("Cover Status", "Title", "Subtitle", "Cover Detail", "Cover Notice")
_TITLE_BLOCK = _CoverStyles("Extract Status", "Extract Title", "Extract Subtitle", "Extract Detail", "Extract Notice")


def front_matter(body: BodyWriter, logo: tree.Image | None) -> FrontMatter:
    """A cover and the contents or, for an extract, a title block alone."""
    if body.document.is_extract:
        return FrontMatter(list(_cover(body, logo, _TITLE_BLOCK)), ends_page=False)
    contents = list(_contents(body))
    cover = list(_cover(body, logo, _FULL_COVER))
    text_shares_page = 0 < len(contents) < _SHORT_CONTENTS
    return FrontMatter(cover + contents, ends_page=not text_shares_page)


def _line_above_title(body: BodyWriter, line: CoverLineKeys) -> PandocNode:
    left, right = line.sides
    content = [text_node(left)]
    if line.italic:
        content = [pandoc_node("Emph", content)]
    if line.bold:
        content = [pandoc_node("Strong", content)]
    layout = ""
    if right:
        tab_stop = empty_tag("tab", val="right", pos=body.pages.page_set_up().text_width)
        layout = f"<w:tabs>{tab_stop}</w:tabs>"
        content += [raw_inline(TAB), text_node(right)]
    elif line.align != "left":
        layout = empty_tag("jc", val=line.align.replace("centre", "center"))
    return body.styles.paragraph("Cover Line", content, layout=layout)


def _cover(body: BodyWriter, logo: tree.Image | None, styles: _CoverStyles) -> Iterator[PandocNode]:
    details = body.document.details
    say = body.document.notation.say
    paragraph = body.styles.paragraph
    if logo:
        alt = say("Logo of {1}", details.organisation or details.title)
        drawing = body.drawings.add(logo, alt, most_width=_LOGO_WIDTH, most_height=_LOGO_HEIGHT)
        yield paragraph("Cover Logo", [drawing])
    if details.organisation:
        yield paragraph("Cover Organisation", [text_node(details.organisation)])
    # The marks and the status are written even if empty, since their styles carry a rule and the space above the title.
    yield paragraph("Cover Marks", [text_node(body.pages.marks)])
    status_style = styles.status
    if details.lines_above_title and not body.document.is_extract:
        yield paragraph("Cover Line", [])  # a gap under the rule
        yield from (_line_above_title(body, line) for line in details.lines_above_title)
        status_style = "Cover Status Under Lines"
    yield paragraph(status_style, [text_node(details.status or "")])
    yield paragraph(styles.title, [text_node(details.title)])
    if details.subtitle:
        yield paragraph(styles.subtitle, [text_node(details.subtitle)])

    particulars = _particulars(body.document)
    if not body.document.is_extract and (particulars or details.notice):
        yield paragraph("Cover Rule", [])
    for name, words in particulars.items():
        label = styled_span("Cover Label", [text_node(say(name))])
        yield paragraph(styles.detail, [label, raw_inline(TAB), text_node(words)])
    for words in details.notice_paragraphs:
        yield paragraph(styles.notice, [text_node(words)])


def _particulars(document: tree.Document) -> dict[str, str]:
    """The lines at the foot of the cover, by label, without those that the scenario leaves blank."""
    details = document.details
    particulars: dict[str, str | None] = {}
    if details.date:
        particulars[document.date_label] = document.notation.date(details.date)
    particulars["Reference"] = details.reference
    particulars["Prepared for"] = details.client
    particulars["Prepared by"] = ", ".join(details.authors)
    if details.respond and not document.is_extract:
        if details.respond.by:
            particulars["Respond by"] = document.notation.date(details.respond.by)
        particulars["Respond to"] = details.respond.to
        particulars["How to respond"] = details.respond.how
    return {name: words for name, words in particulars.items() if words}


def _contents(body: BodyWriter) -> Iterator[PandocNode]:
    document = body.document
    say = document.notation.say
    headings = heading_entries(document)
    if len(headings) < _FEWEST_HEADINGS:
        return
    yield body.styles.paragraph("TOC Heading", [text_node(say("Contents"))], new_page=True)
    yield from _listing(body, headings, _CONTENTS_FIELD)

    listings = (
        ("Tables", exhibit_entries(document, tree.TableBlock), _TABLES_FIELD),
        ("Figures", exhibit_entries(document, tree.FigureBlock), _FIGURES_FIELD),
        ("Consultation questions", question_entries(document), None),
    )
    for title, entries, field in listings:
        if entries:
            yield body.styles.paragraph("List Heading", [text_node(say(title))])
            yield from _listing(body, entries, field)


def _listing(body: BodyWriter, entries: Sequence[ContentsEntry], field: str | None) -> Iterator[PandocNode]:
    """A paragraph for each entry. Together they are the result of ``field``, if one is given."""
    last = len(entries) - 1
    for position, entry in enumerate(entries):
        content = _entry_link(body, entry)
        if field and position == 0:
            content.insert(0, raw_inline(field_start(field)))
        if field and position == last:
            content.append(raw_inline(FIELD_END))
        style = "table of figures"
        if isinstance(entry.block, tree.Heading):
            style = f"toc {entry.block.level}"
        is_near_end = position >= len(entries) - _FEWEST_CARRIED_OVER
        yield body.styles.paragraph(style, content, keep_with_next=is_near_end and position < last)


def _entry_link(body: BodyWriter, entry: ContentsEntry) -> list[PandocNode]:
    """An entry's number, words and page. Only Word knows where pages will break, so the page is left for it to fill."""
    block = entry.block
    content = []
    is_section = isinstance(block, tree.Heading) and block.level > 1
    if not is_section:
        content += [text_node(block.number), raw_inline(TAB)]
    content += body.runs.run(entry.words)
    page_field = field_start(rf"PAGEREF {body.bookmarks.name_of(block.id)} \h") + FIELD_END
    content.append(raw_inline(TAB + page_field))
    return body.bookmarks.link_to(block.id, content)
