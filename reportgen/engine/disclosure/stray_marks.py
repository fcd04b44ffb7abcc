"""Knows text that was meant to mark something as confidential, however it is mistyped."""

from __future__ import annotations

import re
from difflib import SequenceMatcher

_PLAIN_MARK = re.compile(
    r"""::\s*\{?\s*\.?confidential
      | \{\s*\.?confidential
      | \]\s*[(\[]?\s*\.confidential
      | <\s*(?:\w+\s[^<>]*)?confidential[^<>]*>
      | \[\s*(?:begin|start|end)\W+(?:of\W+)?(?:\w+\W+)?confidential""",
    re.IGNORECASE | re.VERBOSE,
)
"""The last is how filings in the United States mark a passage."""
_ATTRIBUTES = re.compile(r"\]\s*\{([^{}]*)\}|\{((?:[^{}]*\s)?\.[^{}]*)\}")
_OTHER_WORDS = ("conf", "confi", "private", "secret", "redact", "redacted", "sensitive", "withheld", "hide", "hidden")
_LEAST_LIKENESS = 0.8


def looks_like_a_mark(text: str) -> bool:
    """Say whether text has a confidential mark in it, or a try at one: ``[Acme]{.cofnidential}``, ``{.private}``."""
    if _PLAIN_MARK.search(text):
        return True
    attributes = " ".join(match[1] or match[2] or "" for match in _ATTRIBUTES.finditer(text))
    return any(map(_means_confidential, re.findall(r"[a-z]+", attributes.casefold())))


def _means_confidential(word: str) -> bool:
    if word == "confidence":  # as in the TeX for an interval
        return False
    return word in _OTHER_WORDS or SequenceMatcher(None, word, "confidential").ratio() >= _LEAST_LIKENESS
