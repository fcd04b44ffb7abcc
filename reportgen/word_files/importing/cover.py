"""Finds a report's cover, and reads from it, or from the file's properties, what the scenario's ``document`` says."""

from __future__ import annotations

import calendar
import datetime
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element

from pydantic import ValidationError

from reportgen import limits
from reportgen.scenario.keys import DocumentKeys
from reportgen.scenario.spelling import as_yaml_lines
from reportgen.word_files.importing.court_heading import find_court_heading, is_court_line
from reportgen.word_files.importing.ledger import Ledger, quoted
from reportgen.word_files.importing.model import (
    OBJECT,
    Block,
    Figure,
    Formula,
    PageBreak,
    Paragraph,
    Span,
    Table,
    blocks_in,
    paragraphs_in,
    sliced,
    words_of,
)
from reportgen.word_files.importing.runs import all_text
from reportgen.word_files.importing.vocabulary import NUMBER, words_for
from reportgen.word_files.reading import W, WordFile

_MOST_WORDS = 350  # on a cover
_LONGEST_LINE = 16  # words, for a line of a cover and not a sentence
_COVER_STYLE = re.compile(
    r"^(?:sub ?)?title$|^(?:author|date)$|^(?:cover|extract )|(?:report|document|doc|main) ?title"
)
_TITLE_STYLE = re.compile(r"(?<!sub)(?<!sub )(?<!sub-)title$")
_OPENS_TEXT = re.compile(rf"{words_for('chapter', 'table', 'figure')}\s+{NUMBER}|\d\.\d+\.?\s|\d\.?\t|1\.\s")
_STATUS = re.compile(
    r"(?i)(?:(?:draft|final|provisional|initial|statutory|for) ?)+(?:\w+)?|consultation(?: \w+)?|decision"
)
_ORGANISATION = re.compile(
    r"(?i)\b(?:authority|commission|regulator|office|agency|board|council|department|ministry|tribunal|economics"
    r"|consulting|associates|partners|ltd|limited|llp|plc|inc|gmbh|autoriteit|of(?:gem|wat|com))\b"
)
_KEYS_BY_LABEL = {
    "date": "published|publication date|date of publication|date|dated|issued|date of issue",
    "reference": "reference|ref|our ref|document reference|document number",
    "client": "prepared for|a report for|report for|client",
    "authors": "prepared by|authors?",
    "organisation": "published by|organisation|organization",
    "status": "status",
    "respond.by": "respond by|response deadline|deadline for responses?|closing date",
    "respond.to": "respond to",
    "respond.how": "how to respond",
}
_LABELLED = {key: re.compile(rf"(?is)(?:{labels})\b\.?\s*:?\s*(.*)") for key, labels in _KEYS_BY_LABEL.items()}
_DATE_FORMATS = ("%Y-%m-%d", "%d %m %Y", "%d.%m.%Y")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_TAB_AFTER_LABEL = re.compile(r"(^\(?\w{1,3}[.)]|:) *\t\s*")
_ALIGNMENTS = {"center": "centre", "right": "right", "end": "right"}
_PAGE_NUMBER = re.compile(r"(?i)\b(?:page|of|\d+|[ivx]+)\b")
_MARKED_CONFIDENTIAL = re.compile(r"(?i)(?<!non-)\bconfidential\b")


@dataclass
class Cover:
    keys: dict[str, Any] = field(default_factory=dict)
    """What goes under ``document`` in the scenario."""
    length: int = 0
    """How many of the body's blocks it takes."""


def read_cover(blocks: list[Block], word: WordFile, ledger: Ledger) -> Cover:
    """Read the cover. A line of it that has no key of its own goes into ``notice``, so that none is lost."""
    cover = Cover(length=_cover_length(blocks))
    on_cover = blocks[: cover.length]
    paragraphs = [paragraph for paragraph in paragraphs_in(on_cover) if words_of(paragraph.spans)]
    for paragraph in paragraphs:
        if OBJECT not in paragraph.text:  # a footnote's words are left for the audit to report
            ledger.account_for(paragraph.spans)
        if _MARKED_CONFIDENTIAL.search(paragraph.text) and paragraph.style != "cover detail":
            remedy = "Every figure and passage here is plain text. Mark what is secret before any public build."
            ledger.remark(None, f"the cover says {quoted(paragraph.text)}", remedy)
        if secret := words_of(span for span in paragraph.spans if "confidential" in span.looks):
            cause = f"a cover cannot keep words back, so these were left out: “{secret}”"
            ledger.remark(None, cause, "If they are no secret, type them under document in scenario.yaml.")
            paragraph.spans = [span for span in paragraph.spans if "confidential" not in span.looks]
    paragraphs = [paragraph for paragraph in paragraphs if words_of(paragraph.spans)]
    paragraphs = [paragraph for paragraph in paragraphs if paragraph.style != "cover marks"]
    _read_lines(_take_lines_above_title(paragraphs, cover.keys), cover.keys)
    ledger.cover_reading = _describe(cover.keys)
    _read_properties(word, cover.keys, ledger)
    for figure in blocks_in(on_cover):
        if isinstance(figure, Figure) and figure.file:
            if "style" in cover.keys:
                ledger.remark(None, f"the cover's picture {figure.file} is not used", "A cover has room for one logo.")
            cover.keys.setdefault("style", {"logo": figure.file})
    _remark_on_running_text(word, cover.keys, ledger)
    return cover


def _cover_length(blocks: list[Block]) -> int:
    """Count the blocks of a first page that has no prose, or else of a title above the text."""
    length = 0
    for block in blocks:
        ends_page = isinstance(block, PageBreak) and paragraphs_in(blocks[:length])
        if ends_page or _opens_text(block):
            break
        length += 1
    if 0 < length < len(blocks) and _heads(blocks[length - 1], blocks[length]):
        length -= 1
    paragraphs = paragraphs_in(blocks[:length])
    lines = [paragraph for paragraph in paragraphs if _is_line(paragraph)]
    is_short = sum(len(paragraph.text.split()) for paragraph in paragraphs) <= _MOST_WORDS
    if length < len(blocks) and is_short and lines:
        is_page = isinstance(blocks[length], PageBreak) and 2 * len(lines) > len(paragraphs)
        only_lines = len(lines) == len(paragraphs) and all(isinstance(b, Paragraph | Figure) for b in blocks[:length])
        if is_page or only_lines:
            return length
    styled = [index for index, block in enumerate(blocks[:length]) if _has_cover_style(block)]
    if styled and all(map(_is_line, paragraphs_in(blocks[: styled[-1]]))):
        return styled[-1] + 1
    return 0


def _heads(line: Block, following: Block) -> bool:
    """Say whether a line is a heading, made only of bold type, over the first numbered paragraph."""
    if not isinstance(line, Paragraph) or not isinstance(following, Paragraph):
        return False
    return line.is_bold and not _has_cover_style(line) and not following.heading_level and not following.is_bold


def _opens_text(block: Block) -> bool:
    if isinstance(block, Table):
        return any(re.fullmatch(r"[-−£$€]?\d+\.\d\d+%?|[\d.]+%", each.text) for each in paragraphs_in([block]))
    if not isinstance(block, Paragraph) or _has_cover_style(block):
        return False
    if any(isinstance(span.holds, Formula) for span in block.spans):
        return True
    return bool(block.heading_level or block.label or block.has_sequence_field or _OPENS_TEXT.match(block.text))


def _has_cover_style(block: Block) -> bool:
    return isinstance(block, Paragraph) and bool(_COVER_STYLE.search(block.style))


def _is_line(paragraph: Paragraph) -> bool:
    is_short = len(paragraph.text.split()) <= _LONGEST_LINE and not paragraph.text.endswith(".")
    return is_short or _has_cover_style(paragraph) or is_court_line(words_of(paragraph.spans))


def _take_lines_above_title(paragraphs: list[Paragraph], keys: dict[str, Any]) -> list[Paragraph]:
    """Keep a court's heading as it stands, or the lines that a build put above the title. Return the other lines."""
    taken = [paragraph for paragraph in paragraphs if paragraph.style == "cover line"]
    if not taken:
        plain = [paragraph for paragraph in paragraphs if not _has_cover_style(paragraph)]
        taken = [plain[position] for position in find_court_heading([words_of(each.spans) for each in plain])]
        title = next((at for at, each in enumerate(paragraphs) if _TITLE_STYLE.search(each.style)), 0)
        if taken and taken[-1] in paragraphs[:title]:
            taken = [paragraph for paragraph in paragraphs[:title] if paragraph in plain]
    lines = [line for paragraph in taken for line in _lines_with_looks(paragraph)]
    if not 0 < len(lines) <= limits.LINES_ABOVE_TITLE:
        return paragraphs
    keys["above_title"] = lines
    return [paragraph for paragraph in paragraphs if paragraph not in taken]


def _lines_with_looks(paragraph: Paragraph) -> Iterator[str | dict[str, object]]:
    """Yield a paragraph's lines as members of ``above_title``, each with the emphasis that most of its words have."""
    start = 0
    for line in paragraph.text.splitlines(keepends=True):
        columns = _columns_of(line.replace(OBJECT, ""))
        end = line.rindex("\t", 0, len(line.rstrip())) if len(columns) > 1 else len(line)  # a role stays plain
        spans = sliced(paragraph.spans, start, start + end)
        start += len(line)
        looks = {
            "align": len(columns) == 1 and _ALIGNMENTS.get(paragraph.alignment),
            "bold": paragraph.is_bold or _is_mostly("Strong", spans),
            "italic": _is_mostly("Emph", spans),
        }
        stated = {key: value for key, value in looks.items() if value and columns}
        text = "\t".join(columns)
        yield {"text": text, **stated} if stated else text


def _is_mostly(look: str, spans: list[Span]) -> bool:
    return 2 * len(words_of(span for span in spans if look in span.looks)) > len(words_of(spans))


def _columns_of(line: str) -> list[str]:
    """Return the parts of a line that tabs set apart. A tab after a label or a number, as in "(1)", is only a space."""
    parts = _TAB_AFTER_LABEL.sub(r"\1 ", line.strip()).split("\t")
    return [" ".join(part.split()) for part in parts if part.strip()]


def _describe(keys: dict[str, Any]) -> str:
    """Say which key each line of the cover went to, since that is a guess."""
    if not keys:
        return "No cover was found. Type its lines under document in scenario.yaml."
    heading = "The cover was read as follows. Put right any line under document in scenario.yaml."
    return "\n".join([heading, *as_yaml_lines(keys)])


def _read_lines(paragraphs: list[Paragraph], keys: dict[str, Any]) -> None:
    if not paragraphs:
        return
    titles = [paragraph for paragraph in paragraphs if _TITLE_STYLE.search(paragraph.style)]
    if not titles:
        titles = [max(paragraphs, key=_prominence)]
    keys["title"] = " ".join(words_of(title.spans) for title in titles)
    after_title = next(iter(paragraphs[paragraphs.index(titles[-1]) + 1 :]), None)
    others = [paragraph for paragraph in paragraphs if paragraph not in titles]
    notice = ""
    while others:
        paragraph = others.pop(0)
        text = words_of(paragraph.spans)
        if others and any(match and not match[1] for match in (label.match(text) for label in _LABELLED.values())):
            text += " " + words_of(others.pop(0).spans)  # a label, with its value in the next line or cell
        key, value = _key_of(paragraph, text)
        if not key and paragraph is after_title and _is_line(paragraph) and "notice" not in paragraph.style:
            key = "subtitle"
        if not _set_key(keys, key, value):
            is_prose = "notice" in paragraph.style or not _is_line(paragraph)
            if notice:
                notice += "\n\n" if is_prose or notice.endswith(".") else " · "
            if text == words_of(paragraph.spans):
                text = " · ".join(_columns_of(paragraph.text.replace(OBJECT, "")))
            notice += text
    if notice:
        keys["notice"] = notice


def _prominence(paragraph: Paragraph) -> tuple[bool, int, bool]:
    """Rank a line as a title: the largest type wins, but not for a date, a status or a paragraph of prose."""
    text = words_of(paragraph.spans)
    could_be_title = _is_line(paragraph) and not _date_in(text) and not _STATUS.fullmatch(text)
    return could_be_title, paragraph.type_size, not _ORGANISATION.search(text)


def _key_of(paragraph: Paragraph, text: str) -> tuple[str, str]:
    """Return the key that a line of the cover gives, if any, and its value."""
    for key in ("subtitle", "organisation", "status", "notice"):
        if key in paragraph.style.replace(" ", ""):
            return ("" if key == "notice" else key), text
    for key, label in _LABELLED.items():
        found = label.match(text)
        if found and found[1] and (key != "date" or _date_in(found[1])):
            return key, found[1]
    if _date_in(text):
        return "date", text
    if _STATUS.fullmatch(text):
        return "status", text
    if _is_line(paragraph) and _ORGANISATION.search(text):
        return "organisation", text
    if paragraph.style == "author":
        return "authors", text
    return "", text


def _set_key(keys: dict[str, Any], key: str, text: str) -> bool:
    """Set a key such as ``respond.by``, unless it is taken or cannot hold the value, and say whether it was set."""
    value = _date_in(text) if key in ("date", "respond.by") else text
    outer, _, inner = key.partition(".")
    if not key or not value or (inner or outer) in (keys.get(outer, {}) if inner else keys):
        return False
    change = {outer: keys.get(outer, {}) | {inner: value}} if inner else {key: value}
    try:
        DocumentKeys.model_validate(change)
    except ValidationError:
        return False
    keys.update(change)
    return True


def _date_in(text: str) -> datetime.date | str | None:
    """Read text that is only a date. A month is given as ``2027-03``."""
    days = "|".join(calendar.day_name)
    text = re.sub(rf"(?i)(?<=\d)(?:st|nd|rd|th)\b|,|\b(?:{days})\b", "", text).strip()
    named = re.fullmatch(r"(?:(\d\d?)\s+)?([A-Za-z]{3})[a-z]*\.?\s+(?:(\d\d?)\s+)?(\d{4})", text, re.IGNORECASE)
    if named and named[2].lower() in _MONTHS:
        month = _MONTHS.index(named[2].lower()) + 1
        if not (named[1] or named[3]):
            return f"{named[4]}-{month:02}"
        text = f"{named[1] or named[3]} {month} {named[4]}"
    elif re.fullmatch(r"(?:1[3-9]|[23]\d)/\d\d?/\d{4}", text):  # an earlier day could be the month
        text = text.replace("/", " ")
    for date_format in _DATE_FORMATS:
        with suppress(ValueError):
            return datetime.datetime.strptime(text, date_format).date()
    return None


def _read_properties(word: WordFile, keys: dict[str, Any], ledger: Ledger) -> None:
    """Fill in from the file's properties what the cover does not say. They are often left over from another file."""
    core = word.xml(word.part_of_kind("core-properties", source=""))
    application = word.xml(word.part_of_kind("extended-properties", source=""))
    stated = {"title": core.findtext("{*}title"), "organisation": application.findtext("{*}Company")}
    if not re.search(r"\b(?:19|20)\d\d\b", keys.get("notice", "")):
        stated["date"] = (core.findtext("{*}modified") or core.findtext("{*}created") or "")[: len("2027-03-01")]
    for key, text in stated.items():
        if _set_key(keys, key, " ".join((text or "").split())):
            cause = f"the {key}, {keys[key]}, is taken from the file's properties"
            ledger.remark(None, cause, f"Check document.{key} in scenario.yaml.")
    keys.setdefault("title", word.path.stem)


def _remark_on_running_text(word: WordFile, keys: dict[str, Any], ledger: Ledger) -> None:
    """Report each line of the headers and footers, unless it has only page numbers and whole lines of the cover."""
    on_cover = sorted(_lines_in(keys), key=len, reverse=True)
    known = "|".join(rf"(?<!\w){re.escape(line)}(?!\w)" for line in on_cover)
    lines: dict[str, None] = {}
    for link in word.relationships(word.main_part).values():
        if link.kind in ("header", "footer") and not link.is_external:
            for paragraph in word.xml(link.target).iter(f"{W}p"):
                line = " ".join(all_text(paragraph).split())
                rest = re.sub(known, "", line, flags=re.IGNORECASE)
                if _has_page_number(paragraph):
                    rest = _PAGE_NUMBER.sub("", rest)
                if any(map(str.isalnum, rest)):
                    lines[f"“{line}”"] = None
    if lines:
        remedy = "Pages are headed by the title. To keep the old ones in Word files, set document.style.word_reference."
        ledger.remark(None, f"the headers and footers were left out: {', '.join(lines)}", remedy)


def _lines_in(value: object) -> Iterator[str]:
    """Yield the lines of the cover that some of its keys hold."""
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        for member in value:
            yield from _lines_in(member)
    elif isinstance(value, str):
        yield from filter(None, re.split(r" · |[\t\n]", value))


def _has_page_number(paragraph: Element) -> bool:
    instructions = [each.text or "" for each in paragraph.iter(f"{W}instrText")]
    instructions += [each.get(f"{W}instr", "") for each in paragraph.iter(f"{W}fldSimple")]
    return "PAGE" in "".join(instructions).upper()
