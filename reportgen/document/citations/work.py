"""A work from a bibliography file, whichever kind of file it came from."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from reportgen.document.tree import Inline, Styled, Text
from reportgen.faults import Place

Style = Literal["emphasis", "sub", "sup"]
_OPENING_MARKS: dict[Style, str] = {"emphasis": "\ue020", "sub": "\ue021", "sup": "\ue022"}
_CLOSING_MARK = "\ue02f"
_MARK = re.compile("([\ue020-\ue02f])")
_DATE = re.compile(r"(\d{4})(?:[-/](\d\d?)(?:[-/](\d\d?))?)?(?!\d)")

TEXT_FIELDS = (
    *("title", "title-short", "container-title", "collection-title", "publisher", "publisher-place", "authority"),
    *("genre", "number", "volume", "issue", "page", "edition", "section", "URL", "DOI"),
)
"""The CSL variables that the style prints."""
LEGAL_KINDS = ("legal_case", "legislation", "bill", "regulation", "treaty")


class Name(NamedTuple):
    """A person, or a body with all of its name as ``family``. A particle such as "van" is part of ``family``."""

    family: str
    given: str = ""
    suffix: str = ""


OTHERS = Name("others")
"""Ends a list of names that is not complete."""


@dataclass(frozen=True)
class Work:
    """A work in CSL's terms. Its texts may hold the marks of ``styled``."""

    kind: str
    fields: dict[str, str]
    authors: list[Name] = field(default_factory=list)
    editors: list[Name] = field(default_factory=list)
    issued: tuple[int, ...] = ()
    """Its year, month and day, as far as they are known."""
    year: str = ""
    """As it is printed. It may be a span, or a word such as "forthcoming"."""
    accessed: tuple[int, ...] = ()


class FileEntry(NamedTuple):
    """An entry of a file. It is read only if it is cited, so a fault in any other does not matter."""

    key: str
    place: Place
    read: Callable[[], Work]
    all_keys: tuple[str, ...] = ()
    """Every key that the entry answers to, if its kind of file can give it several."""


def date_parts(text: str) -> tuple[int, ...]:
    """Return the year, month and day of a date such as 2020-03-14, or just the year that some words hold."""
    date = _DATE.search(text)
    if not date:
        return ()
    year, month, day = (int(part or 0) for part in date.groups())
    if not 1 <= month <= 12:
        return (year,)
    if not 1 <= day <= 31:
        return (year, month)
    return (year, month, day)


def printed_year(date: str) -> str:
    """Return the year of a date, its span of years, or the words that stand in place of one."""
    years = list(dict.fromkeys(re.findall(r"(?<!\d)\d{4}(?!\d)", date)))
    if not years:
        return date
    return "–".join(years[:2])


def tidy(text: str) -> str:
    """Return text on one line, with each accent joined to its letter."""
    return unicodedata.normalize("NFC", re.sub(r"[ \t\r\n]+", " ", text).strip())


def styled(style: Style, text: str) -> str:
    """Put marks round some text. They pass through the citation processor, and nothing typed is taken for one."""
    return f"{_OPENING_MARKS[style]}{text}{_CLOSING_MARK}"


def unstyled(text: str) -> str:
    return _MARK.sub("", text)


def styled_run(text: str) -> list[Inline]:
    """Return text that holds marks as inlines."""
    styles = {mark: style for style, mark in _OPENING_MARKS.items()}
    open_runs: list[list[Inline]] = [[]]
    for piece in filter(None, _MARK.split(text)):
        if piece in styles:
            span = Styled(styles[piece], [])
            open_runs[-1].append(span)
            open_runs.append(span.content)
        elif not _MARK.fullmatch(piece):
            open_runs[-1].append(Text(piece))
        elif len(open_runs) > 1:
            open_runs.pop()
    return open_runs[0]
