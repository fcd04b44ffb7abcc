"""How each cited work is worded: its short name and year, its first footnote, and its entry in the reference list."""

from __future__ import annotations

import datetime
import re
import unicodedata
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from string import ascii_lowercase

from reportgen.document.citations.work import LEGAL_KINDS, OTHERS, Name, Work, styled, styled_run, unstyled
from reportgen.document.tree import Inline, Link, Styled, Text, plain_text
from reportgen.exhibits.values import end_sentence
from reportgen.notation import Notation, letter_label
from reportgen.scenario.keys import ReferenceKeys

_VOLUME = re.compile(r",? (?:(?i:vol|no|pp?)\b\.? ?)?\d")
_NAMES_JOURNAL = re.compile(
    r"""(?!.*\b(?:Papers?|Reports?|Press|Series|Decision|Determination|[a-z]*\ report)\b)
    (?: [^,]*\bJournal\b                                   # Journal of Finance
      | \D+,?\ (?:[Vv]ol\.?\ ?)?\d{1,3} (?: \ ?\(\d[\d–/-]{0,2}\)  # Econometrica, 55(3)
                                       | ,\ (?:pp?\.\ ?)?\d+[–-]\d+ )  # Econometrica, 55, 703–708
    )""",
    re.VERBOSE,
)


class CitedWork(ABC):
    """A work that the document cites."""

    name: str
    """Its authors as a citation gives them or, without any, its title. It may hold marks of style."""
    year: str
    """Empty for a statute or a case whose title holds it."""
    order: tuple[int | str, ...]
    """Where it comes among the works of the same name and year."""

    @abstractmethod
    def full_note(self) -> list[Inline]: ...

    @abstractmethod
    def list_entry(self) -> list[Inline]: ...

    def sort_key(self) -> tuple[str, str]:
        """Return where it comes in the reference list, in which Émile is among the Es."""
        letters = unicodedata.normalize("NFKD", unstyled(self.name).casefold())
        letters = re.sub("['’‘“”]", "", letters)
        return "".join(letter for letter in letters if not unicodedata.combining(letter)), self.year


def add_year_letters(works: Iterable[CitedWork]) -> None:
    """Tell apart works of one name and year, as 2020a and 2020b.

    Only those that are cited count, since a lone 2020b would show that another had been kept back.
    """
    alike = defaultdict(list)
    for work in works:
        alike[work.name, work.year].append(work)
    for group in alike.values():
        if len(group) == 1 or not group[0].year:
            continue
        for position, work in enumerate(sorted(group, key=lambda work: work.order)):
            joint = "" if work.year[-1].isdigit() else "-"
            work.year += joint + letter_label(position, ascii_lowercase)


class ScenarioWork(CitedWork):
    """A work under ``references``, whose parts are printed as typed. An article is set as a file's would be."""

    def __init__(self, keys: ReferenceKeys, position: int, notation: Notation) -> None:
        self._keys = keys
        self._locale = notation.locale
        self._journal = keys.journal
        self._publisher = keys.publisher
        if not keys.journal and _NAMES_JOURNAL.match(keys.publisher or ""):
            self._journal = keys.publisher
            self._publisher = None
        self.name = keys.author
        self.year = keys.year
        self.order = (0, position)

    def full_note(self) -> list[Inline]:
        published = ", ".join(filter(None, [self._publisher, self.year]))
        title = self._article() or [Styled("emphasis", [Text(self._keys.title)])]
        return [Text(f"{self.name}, "), *title, Text(f" ({published})")]

    def list_entry(self) -> list[Inline]:
        entry: list[Inline] = [Text(f"{self.name} ({self.year}). ")]
        if article := self._article():
            entry += article
            if not plain_text(article).endswith("."):
                entry.append(Text("."))
        else:
            entry.append(Styled("emphasis", [Text(end_sentence(self._keys.title))]))
        if self._publisher:
            entry.append(Text(f" {end_sentence(self._publisher)}"))
        return entry + _address_run(self._keys.url)

    def _article(self) -> list[Inline]:
        """Return the title in quotation marks, the journal in italics and then its volume; or nothing, for a book."""
        if not self._journal:
            return []
        from reportgen.document.citations import csl

        volume = _VOLUME.search(self._journal)
        cut = volume.start() if volume else len(self._journal)
        article = Work("article-journal", {"title": self._keys.title, "container-title": self._journal[:cut]})
        run = styled_run(csl.full_note(article, "", self._locale))
        if volume:
            run.append(Text(self._journal[cut:]))
        return run


class FileWork(CitedWork):
    """A work from a bibliography file, which the citation style describes."""

    def __init__(self, key: str, work: Work, notation: Notation) -> None:
        self._work = _credit_publisher(work)
        self._notation = notation
        self.name = self._short_name()
        self.year = work.year
        if work.kind not in LEGAL_KINDS:
            self.year = work.year or notation.say("n.d.")
        elif work.year in self.name:
            self.year = ""
        _, month, day = (*work.issued, 0, 0, 0)[:3]
        self.order = (1, month, day, unstyled(work.fields["title"]).casefold(), key)

    def full_note(self) -> list[Inline]:
        from reportgen.document.citations import csl

        note = csl.full_note(self._work, self._year_in_full(), self._notation.locale)
        if self._work.kind in ("webpage", "post-weblog") and (address := self._address()):
            note += f", {address}"
        return styled_run(note)

    def list_entry(self) -> list[Inline]:
        from reportgen.document.citations import csl

        entry = styled_run(csl.list_entry(self._work, self._year_in_full(), self._notation.locale))
        entry += _address_run(self._address())
        if "URL" in self._work.fields and "DOI" not in self._work.fields and len(self._work.accessed) == 3:
            with suppress(ValueError):  # a day that the month does not have
                accessed = self._notation.date(datetime.date(*self._work.accessed))
                entry.append(Text(" " + self._notation.say("(accessed {1})", accessed)))
        return entry

    def _year_in_full(self) -> str:
        """The year, unless a statute's title or a case's neutral citation, such as [2015] EWCA Civ 1, says it."""
        fields = self._work.fields
        is_said = self.year in fields["title"] or f"[{self.year}]" in fields.get("number", "")
        if self._work.kind in LEGAL_KINDS and is_said:
            return ""
        return self.year

    def _short_name(self) -> str:
        work = self._work
        names = work.authors or work.editors
        if work.kind in LEGAL_KINDS or not names:
            title = work.fields.get("title-short") or work.fields["title"]
            is_statute = work.kind in LEGAL_KINDS and work.kind != "legal_case"
            return title if is_statute else styled("emphasis", title)
        if len(names) == 1:
            return names[0].family
        if len(names) == 2 and names[1] != OTHERS:
            return self._notation.say("{1} and {2}", names[0].family, names[1].family)
        return self._notation.say("{1} et al.", names[0].family)

    def _address(self) -> str:
        doi = self._work.fields.get("DOI")
        if doi:
            return "https://doi.org/" + re.sub(r"(?i)^(?:https?://(?:dx\.)?doi\.org/|doi:)", "", doi)
        return self._work.fields.get("URL", "")


def _credit_publisher(work: Work) -> Work:
    """Make the body behind an unsigned report its author, and do not name an author again as the publisher."""
    publisher = work.fields.get("publisher")
    if not publisher:
        return work
    if work.kind == "report" and not work.authors and not work.editors:
        work = replace(work, authors=[Name(publisher)])
    if work.authors != [Name(publisher)]:
        return work
    return replace(work, fields={name: text for name, text in work.fields.items() if name != "publisher"})


def _address_run(url: str | None) -> list[Inline]:
    if not url:
        return []
    if url.startswith("http"):
        return [Text(" "), Link(url, [Text(url)])]
    return [Text(" "), Text(url)]
