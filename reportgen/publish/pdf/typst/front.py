"""Describes the cover, the contents and the file's own details for the theme's ``front.typ``."""

from __future__ import annotations

import re
from collections.abc import Mapping

from reportgen.document import tree
from reportgen.document.picture_size import own_size, upright_aspect
from reportgen.publish.contents import ContentsEntry, exhibit_entries, heading_entries, question_entries
from reportgen.publish.house_style import HouseStyle
from reportgen.publish.pdf.front_matter import DATE_IF_UNDATED, running_title, text_follows_contents
from reportgen.publish.pdf.measures import MM
from reportgen.publish.pdf.typst.blocks import BlockWriter
from reportgen.publish.pdf.typst.inlines import InlineWriter
from reportgen.publish.pdf.typst.maths import Node

_WIDEST_LOGO = 70 * MM
_TALLEST_LOGO = 20 * MM
_TITLE_ROOM = 14  # ems


def describe_front(
    document: tree.Document, house: HouseStyle, writer: BlockWriter, attachments: Mapping[str, bytes]
) -> Node:
    details = document.details
    text = writer.inlines.text
    date = details.date or DATE_IF_UNDATED
    language, *subtags = re.split("[-_]", details.locale)
    return {
        "plain_title": details.title.strip() or "-",
        "authors": [details.organisation] if details.organisation else [],
        "date": {"year": date.year, "month": date.month, "day": date.day},
        "language": language,
        "region": next((tag for tag in subtags if re.fullmatch("[A-Za-z]{2}", tag)), None),
        "attachments": {name: content.decode() for name, content in attachments.items()},
        "is_extract": document.is_extract,
        "logo": _logo(document, house, writer),
        "organisation": text(details.organisation),
        "marks": " · ".join(document.page_marks),
        "above_title": [
            line.model_dump() | {"sides": list(map(text, line.sides))} for line in details.lines_above_title
        ],
        "status": text(details.status),
        "title": text(details.title, _TITLE_ROOM),
        "subtitle": text(details.subtitle),
        "particulars": [(name, text(words)) for name, words in _particulars(document)],
        "notice": [text(paragraph) for paragraph in details.notice_paragraphs],
        "running_title": text(running_title(document)),
        "listings": _listings(document, writer.inlines),
        "runs_on": text_follows_contents(document, house.style.paper),
    }


def _particulars(document: tree.Document) -> list[tuple[str, str]]:
    details = document.details
    date = document.notation.date
    particulars = {
        document.date_label: details.date and date(details.date),
        "Reference": details.reference,
        "Prepared for": details.client,
        "Prepared by": ", ".join(details.authors),
    }
    if details.respond and not document.is_extract:
        particulars["Respond by"] = details.respond.by and date(details.respond.by)
        particulars["Respond to"] = details.respond.to
        particulars["How to respond"] = details.respond.how
    return [(document.notation.say(name), words) for name, words in particulars.items() if words]


def _logo(document: tree.Document, house: HouseStyle, writer: BlockWriter) -> Node | None:
    if not house.logo:
        return None
    aspect = upright_aspect(house.logo)
    width = min(own_size(house.logo).width or _WIDEST_LOGO, _WIDEST_LOGO, _TALLEST_LOGO * aspect)
    details = document.details
    return {
        "file": writer.exhibits.image_file(house.logo),
        "alt": document.notation.say("Logo of {1}", details.organisation or details.title),
        "width": width,
        "height": width / aspect,
    }


def _listings(document: tree.Document, inlines: InlineWriter) -> list[Node]:
    """The contents, and then each list that has entries. An extract, or a document of one heading, has none."""
    headings = heading_entries(document)
    if document.is_extract or len(headings) < 2:
        return []
    say = document.notation.say
    listings = [_listing(None, say("Contents"), headings, inlines)]
    for kind, title, entries in (
        ("tables", "Tables", exhibit_entries(document, tree.TableBlock)),
        ("figures", "Figures", exhibit_entries(document, tree.FigureBlock)),
        ("questions", "Consultation questions", question_entries(document)),
    ):
        if entries:
            listings.append(_listing(kind, say(title), entries, inlines))
    return listings


def _listing(kind: str | None, title: str, entries: list[ContentsEntry], inlines: InlineWriter) -> Node:
    level = 2 if kind else 1
    heading = {
        "id": "",
        "level": level,
        "depth": level,
        "label": "",
        "body": inlines.text(title),
        "title": title.strip() or "-",
        "running_head": inlines.text(title),
        "listed": False,
    }
    lines = {}
    for position, entry in enumerate(entries):
        block = entry.block
        lines[block.id] = {
            "number": block.number,
            "body": inlines.run(entry.words),
            "is_chapter": isinstance(block, tree.Heading) and block.level == 1,
            "sticky": position == 0 and len(entries) > 1,
        }
    return {"kind": kind, "heading": heading, "lines": lines}
