"""The cover, the contents, and the lists of tables, figures and questions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from reportgen.document import tree
from reportgen.document.references import question_text, questions_in, without_notes
from reportgen.publish.html.base import unlinked
from reportgen.publish.word.body import Body
from reportgen.publish.word.ooxml import FIELD_END, TAB, field_start
from reportgen.publish.word.pandoc import Node, raw, span, text

_LOGO = 3969, 1134  # 70 mm by 20 mm
_SHORT_CONTENTS = 16  # lines, which the text may follow on the same page
_FEWEST_CARRIED_OVER = 6  # lines of a list that start a page
_Entry = tuple[tree.Block, list[tree.Inline]]


def front_matter(body: Body, logo: tree.Image | None) -> tuple[list[Node], bool]:
    """What comes before the text, and whether the text should then start a page."""
    contents = [] if body.document.extract else list(_contents(body))
    new_page = len(contents) >= _SHORT_CONTENTS if contents else not body.document.extract
    return [*_cover(body, logo), *contents], new_page


def _cover(body: Body, logo: tree.Image | None) -> Iterator[Node]:
    details, say, paragraph = body.document.details, body.document.notation.say, body.styles.paragraph
    size = "Extract " * body.document.extract
    if logo:
        alt = say("Logo of {1}", details.organisation or details.title)
        yield paragraph("Cover Logo", [body.drawings.inline(logo, alt, *_LOGO)])
    if details.organisation:
        yield paragraph("Cover Organisation", [text(details.organisation)])
    yield paragraph("Cover Marks", [text(body.pages.marks)])
    yield paragraph(f"{size or 'Cover '}Status", [text(details.status or "")])
    yield paragraph(f"{size}Title", [text(details.title)])
    if details.subtitle:
        yield paragraph(f"{size}Subtitle", [text(details.subtitle)])
    particulars = _particulars(body.document)
    if not body.document.extract and (details.notice or any(particulars.values())):
        yield paragraph("Cover Rule", [])
    for name, words in particulars.items():
        if words:
            yield paragraph(
                f"{size or 'Cover '}Detail", [span("Cover Label", [text(say(name))]), raw(TAB), text(words)]
            )
    if details.notice:
        yield paragraph(f"{size or 'Cover '}Notice", [text(details.notice)])


def _particulars(document: tree.Document) -> dict[str, str | None]:
    details, date = document.details, document.notation.date
    particulars = {
        "Published": date(details.date) if details.date else None,
        "Reference": details.reference,
        "Prepared for": details.client,
        "Prepared by": ", ".join(details.authors),
    }
    if (respond := details.respond) and not document.extract:
        by = date(respond.by) if respond.by else None
        particulars |= {"Respond by": by, "Respond to": respond.to, "How to respond": respond.how}
    return particulars


def _contents(body: Body) -> Iterator[Node]:
    say, blocks = body.document.notation.say, list(tree.blocks_in(body.document.blocks))
    headings: list[_Entry] = [(b, b.content) for b in blocks if isinstance(b, tree.Heading) and b.level <= 2]
    if len(headings) < 2:
        return
    yield body.styles.paragraph("TOC Heading", [text(say("Contents"))], new_page=True)
    yield from _listing(body, headings, r'TOC \o "1-2" \h \z')
    for title, kind, style in (("Tables", tree.TableBlock, "Table"), ("Figures", tree.FigureBlock, "Figure")):
        if exhibits := [(block, block.caption) for block in blocks if isinstance(block, kind) and block.number]:
            yield body.styles.paragraph("List Heading", [text(say(title))])
            yield from _listing(body, exhibits, rf'TOC \h \z \t "{style} Caption" \c')
    if questions := [(box, question_text(box)) for box in questions_in(body.document)]:
        yield body.styles.paragraph("List Heading", [text(say("Consultation questions"))])
        yield from _listing(body, questions, "")


def _listing(body: Body, entries: Sequence[_Entry], instruction: str) -> Iterator[Node]:
    """Only Word knows where its pages will break, so each page number is a field left for Word to fill."""
    for at, (block, run) in enumerate(entries):
        page = field_start(rf"PAGEREF {body.runs.bookmark(block.id)} \h") + FIELD_END
        section = isinstance(block, tree.Heading) and block.level > 1
        number = [] if section else [text(block.number), raw(TAB)]
        words = [*number, *body.runs.run(unlinked(without_notes(run))), raw(TAB + page)]
        opening = [raw(field_start(instruction))] * (bool(instruction) and at == 0)
        closing = [raw(FIELD_END)] * (bool(instruction) and at == len(entries) - 1)
        keep = len(entries) - _FEWEST_CARRIED_OVER <= at < len(entries) - 1
        style = f"toc {block.level}" if isinstance(block, tree.Heading) else "table of figures"
        yield body.styles.paragraph(style, [*opening, *body.runs.linked(block.id, words), *closing], keep=keep)
