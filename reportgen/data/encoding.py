"""Turns a text file's bytes into clean text, and says which encoding was used."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import normalise_text
from reportgen.data.reading_log import ReadingLog
from reportgen.faults import InputError, Place
from reportgen.files import decode

_CODE_FENCE = re.compile(r"\A```\w*$|^```\s*\Z", re.MULTILINE)
_OTHER_FORMAT = re.compile(r"\s*(?:<[!?a-zA-Z][^\n,;]*>|%PDF|\{\s*\"|\[\s*\{)")
_DOS_END_OF_FILE = "\x1a"


def decode_text(content: bytes, path: Path, options: ReadOptions, log: ReadingLog) -> str:
    """Return a file's text, with ``\\n`` line endings. A web page, XML, JSON or PDF is refused."""
    if options.encoding:
        text = _decode_as_stated(content, path, options.encoding, log)
    else:
        text = _decode_by_detection(content, path, log)
    if _OTHER_FORMAT.match(text[:1000]):
        raise InputError(
            "this is a web page, XML, JSON or PDF, not a table of text",
            "If the download failed, fetch it again; otherwise open it in a spreadsheet and save it as xlsx or CSV.",
        )
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("```"):
        text = _CODE_FENCE.sub("", text)
    return normalise_text(text).removesuffix(_DOS_END_OF_FILE)


def _decode_as_stated(content: bytes, path: Path, encoding: str, log: ReadingLog) -> str:
    log.note(f"The encoding is {encoding}, as set.")
    try:
        as_utf8 = content.decode(encoding).encode("utf-8")
        return decode(as_utf8, path)
    except (LookupError, ValueError) as error:
        raise InputError(
            f"the file cannot be read with the encoding {encoding}",
            "Set encoding: to the one that it was saved in, such as utf-8, cp1250 or shift_jis.",
        ) from error


def _decode_by_detection(content: bytes, path: Path, log: ReadingLog) -> str:
    try:
        text = decode(content, path)
    except InputError as error:
        (fault,) = error.faults
        raise InputError(fault.cause, f"{fault.remedy} Or set encoding:, as in cp1250.", fault.place) from error

    # Which encoding was used shows in the bytes: wide encodings have zeros, and Windows-1252 has one byte a character.
    if b"\0" in content[:400]:
        bits = 32 if b"\0\0\0" in content[:8] else 16
        log.note(f"The encoding is UTF-{bits}.")
    elif len(text) == len(content) and not content.isascii():
        log.note("The encoding is taken to be Windows-1252; set encoding: if accents look wrong.")
        _warn_of_garbling(text, path, log)
    elif line := _first_line_not_utf8(content):
        log.warn(
            "the file is UTF-8, except for a few characters such as one on this line, which are read as Windows-1252",
            "Check its accents, and save it again as CSV UTF-8.",
            Place(path, line),
        )
    elif content.startswith(codecs.BOM_UTF8):
        log.note("The encoding is UTF-8, with a byte-order mark.")
    else:
        log.note("The encoding is UTF-8.")
    return text


def _first_line_not_utf8(content: bytes) -> int | None:
    if content.isascii():
        return None
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        return content.count(b"\n", 0, error.start) + 1
    return None


def _warn_of_garbling(text: str, path: Path, log: ReadingLog) -> None:
    """Warn if text that was read as Windows-1252 seems to be in another encoding.

    Western text seldom has three accented letters in a row; another code page, misread, nearly always does.
    """
    if garbled := re.search(r"[^\x00-\x7f]{3,}|[ÂÃ][^\x00-\x7f]|ï»¿", text):
        line = text.count("\n", 0, garbled.start()) + 1
        log.warn(
            f'the file is not UTF-8, and in Windows-1252 some text reads as "{garbled[0][:20]}"',
            "Set encoding: to the one that it was saved in, such as cp1251, or save it again as CSV UTF-8.",
            Place(path, line),
        )
