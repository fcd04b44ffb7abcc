"""Finds the lines of a cover that name a court, a case and its parties."""

from __future__ import annotations

import re

_OPENING = re.compile(
    r"""(?ix)(?:in|before)\ the\ .*\b(?:court|tribunal|panel|authority|commission|board|committee|division)\b.*
      | (?:and\ )?in\ the\ matter\ of\b.* | b\ ?e\ ?t\ ?w\ ?e\ ?e\ ?n\ ?:?"""
)
_CASE_NUMBER = re.compile(r"(?i)(?:case|claim|appeal) (?:no|number|ref)s?\b.*")
_JOINER = re.compile(r"(?i)\W*(?:and|v|vs|versus)\W*")
_ROLE = re.compile(
    r"""(?ix)(?!.*\b(?:for|of|by|to)\ the\ (?:\w+\ )?\w+$).*
      \b(?:appellant|respondent|claimant|defendant|applicant|plaintiff|petitioner
          |interven[eo]r|interested\ part(?:y|ie))
      s?[)\]]?"""
)
"""A line that ends in a party's role, but not "Report on behalf of the Appellant"."""


def is_court_line(line: str) -> bool:
    """Say whether a line is of a kind that a court's heading has."""
    return any(kind.fullmatch(line) for kind in (_OPENING, _CASE_NUMBER, _JOINER, _ROLE))


def find_court_heading(lines: list[str]) -> range:
    """Return the positions of the lines from the court to the last party, or none if the cover is not a court's.

    >>> find_court_heading(["Draft", "BETWEEN:", "Acme", "and", "The Authority", "Expert report"])
    range(1, 5)
    """
    roles = sum(bool(_ROLE.fullmatch(line)) for line in lines)
    if roles <= 1 and not any(map(_OPENING.fullmatch, lines)):
        return range(0)
    marked = [position for position, line in enumerate(lines) if is_court_line(line)]
    first = marked[0]
    last = marked[-1]
    if first and not (_OPENING.fullmatch(lines[first]) or _CASE_NUMBER.fullmatch(lines[first])):
        is_role_alone = len(lines[first].split()) == 1
        first -= is_role_alone  # the party's name is the line before
    if _JOINER.fullmatch(lines[last]):
        last = min(last + 1, len(lines) - 1)
    return range(first, last + 1)
