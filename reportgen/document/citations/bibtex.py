"""Reads BibTeX and BibLaTeX, as Zotero and Better BibTeX export them."""

from __future__ import annotations

import logging
import re
from functools import partial

from bibtexparser import model
from bibtexparser.entrypoint import parse_string
from bibtexparser.library import Library
from bibtexparser.middlewares.names import InvalidNameError, parse_single_name_into_parts, split_multiple_persons_names

from reportgen.document.citations.bibtex_text import tex_to_text
from reportgen.document.citations.work import FileEntry, Name, Work, date_parts, printed_year
from reportgen.faults import InputError, Place, located
from reportgen.files import TextFile

logging.getLogger("bibtexparser").addHandler(logging.NullHandler())  # a fault is reported if its entry is cited

_KINDS = {
    "article": "article-journal",
    **dict.fromkeys(("book", "mvbook", "collection", "proceedings", "reference"), "book"),
    **dict.fromkeys(("incollection", "inbook", "inproceedings", "conference", "inreference"), "chapter"),
    **dict.fromkeys(("report", "techreport", "thesis", "phdthesis", "mastersthesis"), "report"),
    **dict.fromkeys(("online", "electronic", "www", "webpage"), "webpage"),
    "jurisdiction": "legal_case",
    **dict.fromkeys(("legislation", "legal"), "legislation"),
}
_SOURCES = {
    "title": ("title",),
    "title-short": ("shorttitle",),
    "container-title": ("journaltitle", "journal", "booktitle", "reporter"),
    "collection-title": ("series",),
    "publisher": ("publisher", "institution", "school", "organization", "court", "howpublished"),
    "publisher-place": ("location", "address"),
    "genre": ("type",),
    "number": ("number", "issue"),
    "volume": ("volume",),
    "page": ("pages",),
    "edition": ("edition",),
    "section": ("section",),
}
"""For each CSL variable, the fields that may hold it, best first."""
_GENRES = {
    **dict.fromkeys(("phdthesis", "phd"), "PhD thesis"),
    **dict.fromkeys(("mastersthesis", "mathesis"), "Master’s thesis"),
    "resreport": "Research report",
}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ENTRY_START = re.compile(r"\s*@\w+\s*[{(]\s*([^\s,{}]+)")


def bibtex_entries(file: TextFile) -> list[FileEntry]:
    """Return a file's entries, with those that are broken, as far as their keys can be made out."""
    library = parse_string(file.text, parse_stack=[])
    reader = _EntryReader(file, library)
    entries = []
    for block in library.blocks:
        place = file.place((block.start_line or 0) + 1)
        if isinstance(block, model.DuplicateBlockKeyBlock | model.DuplicateFieldKeyBlock):
            block = block.ignore_error_block or block
        if isinstance(block, model.Entry):
            entries.append(FileEntry(block.key, place, partial(reader.read, block)))
        elif isinstance(block, model.ParsingFailedBlock) and (start := _ENTRY_START.match(block.raw or "")):
            entries.append(FileEntry(start[1], place, _refuse_broken_entry))
    return entries


def _refuse_broken_entry() -> Work:
    raise InputError("it cannot be read", "Check that its braces pair up, and that a comma follows each field.")


class _EntryReader:
    """Makes works of a file's entries, which may use its ``@string`` abbreviations and inherit by ``crossref``."""

    def __init__(self, file: TextFile, library: Library) -> None:
        self._file = file
        self._entries = library.entries_dict
        self._abbreviations = {month: month for month in _MONTHS}
        for string in library.strings:
            try:
                self._abbreviations[string.key.lower()] = self._expand(string.value)
            except InputError:
                continue  # reported where it is used

    def read(self, entry: model.Entry) -> Work:
        kind = _KINDS.get(entry.entry_type.lower(), "document")
        fields = {}
        for variable, sources in _SOURCES.items():
            fields[variable] = self._text(entry, *sources)
        if subtitle := self._text(entry, "subtitle"):
            fields["title"] += f": {subtitle}"
        if kind == "chapter" and not fields["container-title"] and (parent := self._parent(entry)):
            fields["container-title"] = self._text(parent, "title")
        if kind == "article-journal":
            fields["issue"] = fields.pop("number")
        if kind == "legal_case":
            fields["authority"] = fields.pop("publisher")
        genre = fields["genre"].replace("techreport", "")
        fields["genre"] = _GENRES.get(genre or entry.entry_type.lower(), genre)
        fields["URL"] = _address(self._tex(entry, "url"))
        fields["DOI"] = _address(self._tex(entry, "doi"))
        if re.match(r"https?://\S+$", fields.get("publisher", "")):  # howpublished = {\url{...}}
            del fields["publisher"]
            fields["URL"] = fields["URL"] or _address(self._tex(entry, "howpublished"))

        date = self._date(entry)
        if kind == "article-journal" and self._is_in_the_press(entry, date):
            kind = "article-newspaper"
        return Work(
            kind,
            {variable: text for variable, text in fields.items() if text},
            authors=self._names(entry, "author"),
            editors=self._names(entry, "editor"),
            issued=date_parts(date),
            year=printed_year(date),
            accessed=date_parts(self._text(entry, "urldate")),
        )

    def _is_in_the_press(self, entry: model.Entry, date: str) -> bool:
        """Say whether an article is a newspaper's or a magazine's. Not every export says, but its date then tells."""
        if self._text(entry, "entrysubtype").lower() in ("newspaper", "magazine"):
            return True
        return len(date_parts(date)) == 3 and not any(self._tex(entry, name) for name in ("volume", "number", "doi"))

    def _date(self, entry: model.Entry) -> str:
        if date := self._text(entry, "date"):
            return date
        year = self._text(entry, "year", "pubstate")
        month = self._text(entry, "month").lower()
        if month[:3] in _MONTHS:
            month = str(_MONTHS.index(month[:3]) + 1)
        if year.isdigit() and month.isdigit():
            return f"{year}-{month}-{self._text(entry, 'day')}".rstrip("-")
        return year

    def _names(self, entry: model.Entry, name: str) -> list[Name]:
        tex = " ".join(self._tex(entry, name).split())
        with located(self._place_of(entry, name)):
            return [_parse_name(person) for person in split_multiple_persons_names(tex)]

    def _text(self, entry: model.Entry, *names: str) -> str:
        """Return the text of the first of some fields that an entry has."""
        for name in names:
            if tex := self._tex(entry, name):
                with located(self._place_of(entry, name)):
                    return tex_to_text(tex)
        return ""

    def _tex(self, entry: model.Entry, name: str) -> str:
        fields = _fields_named(entry, name)
        if not fields and name != "crossref" and "title" not in name.removeprefix("booktitle"):
            parent = self._parent(entry)
            fields = _fields_named(parent, name) if parent else []
        if not fields:
            return ""
        with located(self._file.place((fields[-1].start_line or 0) + 1)):
            if len({field.value for field in fields}) > 1:
                raise InputError(f"it has two fields called {name}", "Remove one.")
            return self._expand(fields[0].value)

    def _parent(self, entry: model.Entry) -> model.Entry | None:
        key = self._tex(entry, "crossref")
        if key and key not in self._entries:
            raise InputError(f"its crossref, {key}, is not in the file", "Export that entry too.")
        return self._entries.get(key)

    def _place_of(self, entry: model.Entry, name: str) -> Place:
        fields = _fields_named(entry, name)
        line = fields[0].start_line if fields else entry.start_line
        return self._file.place((line or 0) + 1)

    def _expand(self, value: str) -> str:
        """Return a value without its braces or quotes, and with abbreviations written out: ``jf # { Letters}``."""
        expanded = ""
        for part in _concatenated_parts(value):
            if part.startswith(("{", '"')):
                expanded += part[1:-1]
            elif part.isdigit():
                expanded += part
            elif part.lower() in self._abbreviations:
                expanded += self._abbreviations[part.lower()]
            else:
                raise InputError(f"{part} is not defined by any @string", "Put it in braces, or define it.")
        return expanded


def _fields_named(entry: model.Entry, name: str) -> list[model.Field]:
    return [field for field in entry.fields if field.key.lower() == name]


def _concatenated_parts(value: str) -> list[str]:
    """Split a value at each ``#`` that is outside its braces and quotes."""
    parts = [""]
    depth = 0
    is_quoted = False
    for token in re.findall(r"\\.|.", value, re.DOTALL):
        is_outside = depth == 0 and not is_quoted
        if token == "#" and is_outside:
            parts.append("")
            continue
        if is_outside and token.strip() and parts[-1].rstrip().endswith(("}", '"')):
            raise InputError("there is more text after the end of this field", "Put a comma after each field.")
        parts[-1] += token
        if token == "{":
            depth += 1
        elif token == "}":
            depth -= 1
        elif token == '"' and depth == 0:
            is_quoted = not is_quoted
    return [part.strip() for part in parts if part.strip()]


def _address(tex: str) -> str:
    """Return a web address or a DOI, which is not TeX, though some exports escape it as if it were."""
    tex = re.sub(r"^\\url\{(.*)\}$", r"\1", tex.strip())
    return re.sub(r"[{}\s]|\\(?=[_%&#~$])", "", tex)


def _parse_name(tex: str) -> Name:
    """Read "van Dijk, Anna", "Anna van Dijk", "{A Body}" or BibLaTeX's "family=Dijk, given=Anna, prefix=van"."""
    if "family=" in tex:
        keys = {key: tex_to_text(text) for key, text in re.findall(r"([\w-]+)=(\{[^{}]*\}|[^,]*)", tex)}
        family = f"{keys.get('prefix', '')} {keys['family']}".strip()
        return Name(family, keys.get("given", ""), keys.get("suffix", ""))
    try:
        parts = parse_single_name_into_parts(tex)
    except InvalidNameError as error:
        remedy = "Put the word and between names, and a second pair of braces round the name of a body."
        raise InputError(f"{tex} cannot be read as a name", remedy) from error
    family, given, suffix = (tex_to_text(" ".join(words)) for words in (parts.von + parts.last, parts.first, parts.jr))
    return Name(family, given, suffix)
