"""Words a proposed entry's label so that it reads within a sentence: ``the cost of debt (High)``."""

from __future__ import annotations

import re

from reportgen.data.layout.summary_labels import is_closing_label

COMPARISON = re.compile(r"(?:diff(?:erence)?|change|delta|variance|gap|movement)\b|Δ", re.IGNORECASE)
"""How the heading of a column starts that only compares others."""
PARAMETER_WORDS = re.compile(
    r"\b(?:beta|gearing|leverage|premium|rate|return|yield|spread|margin|inflation|growth|allowance)s?\b", re.IGNORECASE
)
"""A report quotes these, though the model only works them out on its way to a result."""
_TAIL = re.compile(r"(?P<label>[^:]+): (?P<qualifier>[A-Z][\w'’]*(?: [\w'’]+){0,2})")
_MOST_WORDS_IN_A_MEASURE = 3


def with_tail_in_brackets(label: str) -> str:
    """Turn ``Revenue: High`` into ``Revenue (High)``."""
    if match := _TAIL.fullmatch(label):
        return qualified(match["label"], match["qualifier"])
    return label


def under_heading(label: str, heading: str) -> str:
    """Label a figure by its row and its column. Whichever names what is measured comes first.

    >>> [under_heading(*pair) for pair in [("WACC", "High"), ("North", "Gearing"), ("Average", "Asset beta")]]
    ['WACC (High)', 'Gearing (North)', 'Average asset beta']
    """
    if not heading or heading == label:
        return label
    names_a_measure = PARAMETER_WORDS.search(heading) and len(heading.split()) <= _MOST_WORDS_IN_A_MEASURE
    if not names_a_measure or PARAMETER_WORDS.search(label):
        return qualified(label, heading)
    if is_closing_label(label) and heading[1:].islower():
        return f"{label} {heading.lower()}"
    return qualified(heading, label)


def qualified(label: str, qualifier: str) -> str:
    """Add some words to a label: in brackets, unless they have brackets of their own."""
    if "(" in qualifier:
        return f"{label}, {qualifier}"
    return f"{label} ({qualifier})"


def without_qualifier(label: str, qualifier: str) -> str:
    """Take some words off a label that ends with them in brackets, or after a comma or a dash."""
    words = re.escape(qualifier)
    return re.sub(rf"(?: \({words}\)|(?:,| [-–—]) {words})$", "", label)
