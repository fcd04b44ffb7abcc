"""Explains the YAML parser's errors in words that a scenario's author can act on."""

from __future__ import annotations

import re
from typing import NamedTuple

from ruamel.yaml.error import MarkedYAMLError

from reportgen.faults import InputError
from reportgen.files import TextFile


class _YamlMistake(NamedTuple):
    """A mistake in writing YAML, and how to put it right."""

    cause: str
    remedy: str


# The parser's errors have no codes, so each is known by words of its report. The first that matches is taken.
_MISTAKES = {
    "'\\t'": _YamlMistake(
        "the line is laid out with a tab",
        "YAML allows only spaces: replace each tab with two spaces.",
    ),
    "'`'": _YamlMistake(
        "the line starts with a backtick",
        "Remove the ``` lines that came with pasted text, or quote the value.",
    ),
    "escape": _YamlMistake(
        "a backslash inside double quotes starts an escape",
        "Use single quotes, or / in a path.",
    ),
    "mapping values are not allowed": _YamlMistake(
        "a colon is out of place",
        "Check the indentation; quote text that holds ': '.",
    ),
    "quoted scalar": _YamlMistake(
        "a quotation mark is not closed",
        "Close the quotes.",
    ),
    "flow": _YamlMistake(
        "a bracket or brace is not closed",
        "Close it. Inside braces, quote a formula that holds [ or a comma.",
    ),
    "could not find expected ':'": _YamlMistake(
        "a key has no colon",
        "Write it as name: value, with a space after the colon.",
    ),
    "cannot start any token": _YamlMistake(
        "the value starts with a character that YAML reserves",
        "Put the value in quotes.",
    ),
}
_OTHER_MISTAKE = _YamlMistake(
    "the line does not fit with those above it",
    "Line it up with its neighbours; quote the whole of a text value.",
)


def explain_syntax_error(file: TextFile, error: MarkedYAMLError) -> InputError:
    """Make our own error from the parser's, placed on the line that needs mending."""
    report = f"{error.context or ''} {error.problem or ''}"
    mistake = next((mistake for words, mistake in _MISTAKES.items() if words in report), _OTHER_MISTAKE)

    mark = error.problem_mark or error.context_mark
    # A quotation, a bracket or a key that is left open is noticed only later. The place to show is where it opened.
    is_left_open = bool(re.search("quoted scalar|flow|simple key", report)) and "escape" not in report
    if is_left_open and error.context_mark:
        mark = error.context_mark
    line = mark.line + 1 if mark else 1
    return InputError(f"broken YAML: {mistake.cause}", mistake.remedy, file.place(line))
