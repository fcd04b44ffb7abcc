"""Reads CSL JSON, as Zotero and Better BibTeX export it."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from functools import partial

from reportgen.document.citations.work import (
    TEXT_FIELDS,
    FileEntry,
    Name,
    Style,
    Work,
    date_parts,
    printed_year,
    styled,
    tidy,
)
from reportgen.faults import InputError, Place
from reportgen.files import TextFile

_EXPORT_REMEDY = "Export it again from Zotero, as CSL JSON."
_OTHER_SPELLINGS = {"title-short": "shortTitle"}
_TAGS: dict[str, Style] = {"i": "emphasis", "em": "emphasis", "sub": "sub", "sup": "sup"}
_PLAIN_TAG = re.compile(r"</?(?:b|sc|span)(?: (?:class|style)=[^<>]*)?>")
_KEY_IN_NOTE = re.compile(r"(?im)^citation[ -]key:\s*(\S+)")
_BETWEEN_ITEMS = re.compile(r"[\s,]*")


def csl_entries(file: TextFile) -> list[FileEntry]:
    """Return a file's entries, each under its citation key and its id."""
    entries = []
    for line, item in _items(file):
        keys = [item.get("citation-key"), *_KEY_IN_NOTE.findall(str(item.get("note"))), item.get("id")]
        all_keys = tuple(dict.fromkeys(str(key) for key in keys if key))
        for key in all_keys:
            entries.append(FileEntry(key, file.place(line), partial(_read_item, item), all_keys))
    return entries


def _items(file: TextFile) -> Iterator[tuple[int, Mapping[str, object]]]:
    """Yield each object in the file's list, after the line on which it starts."""
    text = file.text
    try:
        is_list = isinstance(json.loads(text), list)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not JSON: {error.msg.lower()}", _EXPORT_REMEDY, file.place(error.lineno)) from error
    except (RecursionError, ValueError) as error:
        raise InputError("this JSON cannot be read", _EXPORT_REMEDY, Place(file.path)) from error
    if not is_list:
        raise InputError("this is not CSL JSON, which is a list of works", _EXPORT_REMEDY, file.place(1))

    decoder = json.JSONDecoder()
    end = text.index("[") + 1
    counted = 0
    line = 1
    while (gap := _BETWEEN_ITEMS.match(text, end)) and text[gap.end()] != "]":
        line += text.count("\n", counted, gap.end())
        counted = gap.end()
        item, end = decoder.raw_decode(text, gap.end())
        if isinstance(item, dict):
            yield line, item


def _read_item(item: Mapping[str, object]) -> Work:
    fields = {}
    for variable in TEXT_FIELDS:
        text = _text(item, variable) or _text(item, _OTHER_SPELLINGS.get(variable, variable))
        if text:
            fields[variable] = text
    issued = _date(item, "issued")
    return Work(
        _text(item, "type"),
        fields,
        authors=_names(item, "author"),
        editors=_names(item, "editor"),
        issued=date_parts(issued),
        year=printed_year(issued) or _text(item, "status"),
        accessed=date_parts(_date(item, "accessed")),
    )


def _text(item: Mapping[str, object], variable: str) -> str:
    """Return a variable's text, with the few HTML tags that CSL allows taken as styles. Any other is only text."""
    value = item.get(variable)
    if value is None:
        return ""
    if not isinstance(value, str | int | float):
        raise InputError(f"its {variable} is not text", _EXPORT_REMEDY)
    text = _PLAIN_TAG.sub("", str(value))
    for tag, style in _TAGS.items():
        text = re.sub(f"<{tag}>([^\n]{{0,1000}}?)</{tag}>", styled(style, r"\1"), text)
    return tidy(text)


def _names(item: Mapping[str, object], variable: str) -> list[Name]:
    people = item.get(variable) or []
    remedy = 'Write [{"family": "…", "given": "…"}], or [{"literal": "…"}] for a body.'
    if not isinstance(people, list) or not all(isinstance(person, dict) for person in people):
        raise InputError(f"its {variable} is not a list of names", remedy)
    names = []
    for person in people:
        family = _text(person, "literal") or _joined(person, "non-dropping-particle", "family")
        given = _joined(person, "given", "dropping-particle")
        if not family and not given:
            raise InputError(f"one {variable} has no name", remedy)
        names.append(Name(family, given, _text(person, "suffix")) if family else Name(given))
    return names


def _joined(person: Mapping[str, object], *parts: str) -> str:
    words = " ".join(_text(person, part) for part in parts).strip()
    return re.sub(r"(?<=['’-]) ", "", words)  # d'Arcy


def _date(item: Mapping[str, object], variable: str) -> str:
    """Return a date as text, such as 2020-3-14, or 2019/2020 for a span."""
    match item.get(variable):
        case None:
            return ""
        case str() | int():
            return _text(item, variable)
        case {"date-parts": [list(), *_] as ends} if all(isinstance(end, list) for end in ends):
            return "/".join("-".join(str(part) for part in end if part) for end in ends)
        case {"literal": str(text)} | {"raw": str(text)}:
            return text
        case {"date-parts": []}:
            return ""
    raise InputError(f"its {variable} is not a date", 'Write {"date-parts": [[2020, 3, 14]]}.')
