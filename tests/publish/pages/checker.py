"""Reads a PDF's boxes back with PDFium, whatever engine made it, and says where it breaks the law of Pages."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import pypdfium2
from pypdfium2 import raw

MM = 72 / 25.4
SIDE_MARGIN = 22 * MM  # paragraph numbers hang out to here
RIGHT_MARGIN = 24 * MM
TOP_MARGIN = 25 * MM
BOTTOM_MARGIN = 22 * MM
UNPRINTABLE = 6 * MM
GRACE = 4  # points, for a letter's overhang or a cell's padding
TOUCH = 1.2  # points by which two neighbours' boxes may meet
SLANT = 0.4  # of its height, by which an italic letter may lean over its neighbour
LARGEST_LETTER = 30  # points
FOOT = re.compile(r"[\d\s·]|Draft|Confidential")


class Box(NamedTuple):
    """Something drawn, in points from the page's lower left corner."""

    left: float
    bottom: float
    right: float
    top: float
    text: str


@dataclass
class Page:
    number: int
    width: float
    height: float
    runs: list[Box]
    """The runs of text."""
    pictures: list[Box]
    rules: list[Box]
    letters: str = ""
    """The letters and digits between the running head and the foot, in the order that they are drawn."""


class Tie(NamedTuple):
    """Each page that has one of ``these`` words must have one of ``those``."""

    flaw: str
    these: list[str]
    those: list[str]


@dataclass
class Expected:
    """What a document must show. Its words are unlike each other, so that each can be found."""

    words: list[str] = field(default_factory=list)
    ties: list[Tie] = field(default_factory=list)
    upright: list[str] = field(default_factory=list)
    landscape: list[str] = field(default_factory=list)
    first_word: str = ""
    """Before this word are the cover and contents, which repeat headings and captions."""


def letters_of(text):
    return re.sub(r"[\W_]", "", text)


def read_pages(source):
    with pypdfium2.PdfDocument(source) as document:
        return [_read_page(number, page) for number, page in enumerate(document, 1)]


def _read_page(number, source):
    page = Page(number, *source.get_size(), runs=[], pictures=[], rules=[])
    text = source.get_textpage()
    for item in source.get_objects(max_depth=1, textpage=text):
        box = Box(*item.get_bounds(), text="a drawing")
        if item.type == raw.FPDF_PAGEOBJ_TEXT:
            if words := item.extract().strip():
                page.runs.append(box._replace(text=words))
        elif item.type != raw.FPDF_PAGEOBJ_PATH or _is_letter(item, box):
            page.pictures.append(box)
        else:
            page.rules.append(box)
    body = [run for run in page.runs if run.bottom < page.height - TOP_MARGIN and run.top > BOTTOM_MARGIN]
    page.letters = letters_of("".join(run.text for run in body))
    return page


def _is_letter(path, box):
    """Whether a path is small and has a curve, as a letter of an equation has and a rule or a shade has not."""
    if max(box.right - box.left, box.top - box.bottom) > LARGEST_LETTER:
        return False
    segments = (raw.FPDFPath_GetPathSegment(path, index) for index in range(raw.FPDFPath_CountSegments(path)))
    return any(raw.FPDFPathSegment_GetType(segment) == raw.FPDF_SEGMENT_BEZIERTO for segment in segments)


def flaws_in(source, expected=None):
    """Return a sentence for each breach of the law in a PDF, given as a path or as bytes."""
    pages = read_pages(source)
    flaws = []
    for page in pages:
        flaws += [f"page {page.number}: {flaw}" for flaw in (*_outside_margins(page), *_overlaps(page))]
        if len({round(run.bottom) for run in page.runs if run.top < BOTTOM_MARGIN and run.text.isdigit()}) > 1:
            flaws.append(f"page {page.number}: its number is broken")
        if not page.letters and not page.pictures:
            flaws.append(f"page {page.number}: blank")
    if expected:
        flaws += [f"missing: {word}" for word in expected.words if not _is_printed(word, pages)]
        flaws += _misplaced_words(pages, expected)
    return flaws


def _outside_margins(page):
    for box in (*page.runs, *page.pictures, *page.rules):
        floor, ceiling = BOTTOM_MARGIN, page.height - TOP_MARGIN
        if box.bottom > ceiling:  # a running head
            ceiling = page.height - UNPRINTABLE
        elif box.top < floor and not FOOT.sub("", box.text):
            floor = UNPRINTABLE
        excess = max(
            SIDE_MARGIN - box.left, box.right - page.width + RIGHT_MARGIN, floor - box.bottom, box.top - ceiling
        )
        if excess > GRACE:
            yield f"outside the margins by {excess:.0f} pt: {box.text}"


def _overlaps(page):
    """Sweep up the page, comparing each box with those that reach as high as its foot."""
    pictures = set(page.pictures)
    open_boxes = []
    for box in sorted([*page.runs, *pictures], key=lambda box: box.bottom):
        open_boxes = [other for other in open_boxes if other.top - box.bottom > TOUCH]
        for other in open_boxes:
            shared_width = min(box.right, other.right) - max(box.left, other.left)
            lean = SLANT * min(box.top - box.bottom, other.top - other.bottom)
            if shared_width > max(TOUCH, lean) and not {box, other} <= pictures:  # an equation's own signs may overlap
                yield f"overlap: {box.text} / {other.text}"
        open_boxes.append(box)


def _is_printed(word, pages):
    """Whether a word is on a page, or is broken between one page and the next."""
    letters = letters_of(word)
    if any(letters in page.letters for page in pages):
        return True
    for page, following in pairwise(pages):
        for cut in range(1, len(letters)):
            if letters[:cut] not in page.letters:
                break
            if letters[cut:] in following.letters:
                return True
    return False


def _misplaced_words(pages, expected):
    start = next((index for index, page in enumerate(pages) if expected.first_word in page.letters), 0)
    opening = pages[start]
    opening = replace(opening, letters=opening.letters[opening.letters.find(expected.first_word) :])
    for page in (opening, *pages[start + 1 :]):
        for tie in expected.ties:
            found = next((word for word in tie.these if word in page.letters), None)
            if found and not any(word in page.letters for word in tie.those):
                yield f"page {page.number}: {tie.flaw}: {found}"
        turned_wrongly = expected.upright if page.width > page.height else expected.landscape
        for word in turned_wrongly:
            if word in page.letters:
                yield f"page {page.number}: turned the wrong way: {word}"
