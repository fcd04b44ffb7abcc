"""Describes a work in the packaged citation style, by citeproc-py."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import citeproc
from citeproc.source import BibliographySource, Date, Reference
from citeproc.source import Name as CslName
from citeproc.string import String

from reportgen.document.citations.work import OTHERS, Name, Work, styled
from reportgen.files import TEMPLATES
from reportgen.notation import NO_BREAK_SPACE

_STYLE_FILE = TEMPLATES / "theme" / "citations.csl"
_FALLBACK_LOCALE = "en-GB"
_NAMES_FOR_ET_AL = 11  # as in the style
_SECTION_LABELS = {
    "legislation": ("s.", "ss."),
    "bill": ("cl.", "cls"),
    "regulation": ("reg.", "regs"),
    "treaty": ("art.", "arts"),
}
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_SAYS_EDITION = re.compile(r"\b(?:[eé]dn?\b|[eé]di[tcz]|aufl|ausg|version|reprint)")
_FORMATTER = SimpleNamespace(preformat=str, Italic=lambda text: styled("emphasis", str(text)))


def list_entry(work: Work, year: str, locale: str) -> str:
    """Return a work's entry in the reference list, without its address, as text with marks."""
    processor, _ = _processor(work, year, locale)
    return _tidy_stops(str(processor.bibliography()[0]))


def full_note(work: Work, year: str, locale: str) -> str:
    """Return what a footnote says of a work the first time, as text with marks."""
    processor, citation = _processor(work, year, locale)
    return _tidy_stops(str(processor.cite(citation, None)))


def _processor(work: Work, year: str, locale: str) -> tuple[Any, Any]:
    """Return a processor that knows one work, and a citation of it.

    citeproc-py cannot tell 2020a from 2020b, so the year comes ready made, as the variable ``citation-label``.
    """
    fields = _fields_for_style(work)
    variables: dict[str, object] = {name.replace("-", "_"): String(text) for name, text in fields.items()}
    if year:
        variables["citation_label"] = String(year)
    for role, names in (("author", work.authors), ("editor", work.editors)):
        if names:
            variables[role] = _csl_names(names)
    if len(work.issued) > 1:  # the style prints only the day and month from this
        variables["issued"] = Date(**dict(zip(("year", "month", "day"), work.issued, strict=False)))

    source = BibliographySource()
    source.add(Reference("work", work.kind, **variables))
    processor = citeproc.CitationStylesBibliography(_style(locale), source, _FORMATTER)
    citation = citeproc.Citation([citeproc.CitationItem("work")])
    processor.register(citation)
    return processor, citation


def _fields_for_style(work: Work) -> dict[str, str]:
    """Return a work's fields with a bare section labelled, and an edition such as "Third" as a number.

    An edition that says it is one goes as ``version``, to which the style adds no "edn".
    """
    fields = dict(work.fields)
    section = fields.get("section", "")
    if section[:1].isdigit() and work.kind in _SECTION_LABELS:
        one, several = _SECTION_LABELS[work.kind]
        label = several if re.search(r"(?:[-–,&]|and|to) ?\d", section) else one
        fields["section"] = f"{label}{NO_BREAK_SPACE}{section}"
    edition = fields.get("edition", "").lower()
    if edition in _ORDINALS:
        fields["edition"] = str(_ORDINALS.index(edition) + 1)
    elif _SAYS_EDITION.search(edition):
        fields["version"] = fields.pop("edition")
    return fields


def _csl_names(names: list[Name]) -> list[Any]:
    """Return names for citeproc-py. BibTeX's "and others" becomes enough of them for the style to say "et al."."""
    if names[-1] == OTHERS:
        names = [names[0]] * _NAMES_FOR_ET_AL
    return [CslName(**{part: text for part, text in name._asdict().items() if text}) for name in names]


def _tidy_stops(text: str) -> str:
    """Drop a full stop that follows a title's own last mark."""
    return re.sub(r"([.?!][\ue02f’”]*)\.", r"\1", text).strip()


@cache
def _style(locale: str) -> Any:
    """Return the style in the document's language, if CSL has it, and otherwise in British English."""
    language = locale.replace("_", "-")
    if not Path(citeproc.LOCALES_PATH, f"locales-{language}.xml").is_file():
        language = citeproc.PRIMARY_DIALECTS.get(language.partition("-")[0], _FALLBACK_LOCALE)
    if language.startswith("en") and locale != "en_US":
        language = _FALLBACK_LOCALE
    return citeproc.CitationStylesStyle(str(_STYLE_FILE), locale=language, validate=False)
