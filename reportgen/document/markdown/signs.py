"""Tells the signs of money and of a typed formula from the markup that is spelled with the same characters.

Pandoc takes any fitting pair of ``$``, ``*``, ``^`` or ``~`` for markup, and the signs are lost. Here a pair is markup
unless what stands in and round it shows that each is a sign by itself.
"""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from reportgen.document.markdown.slots import CLOSE, OPEN

# As in Pandoc, a dollar opens maths only before a non-space, and closes it only after one and not before a digit.
_DOLLAR_PAIR = re.compile(rf"\$(?![\s$])((?:\\.|[^$\\])+?)(?<!\s)\$(?![\d{OPEN}])", re.DOTALL)
_TWO_DOLLAR_PAIR = re.compile(r"\$\$\s*((?:\\.|[^$\\])+?)\s*\$\$", re.DOTALL)
_YEAR = rf"(?:(?:19|20)\d\d(?:[-–/]+\d{{2,4}})?|FY\d\d|{OPEN}\d+{CLOSE})"
_COUNTRY = r"(?:US|AUD?|NZ|CAD?|HK|SG|NT|MX)"
_BEFORE_DOLLAR = re.compile(rf"(?<![\w.])(?:{_COUNTRY}|[ACRS]|{_YEAR})$")
_LONGEST_BEFORE_DOLLAR = 12
_AMOUNT = re.compile(rf"[\d{OPEN}'’(]|(?:[mkbMKB]|bn|mn|[mb]illions?|thousands?|real|nominal)\b")
_PRICE_BASE = re.compile(rf"[\w,;)%{CLOSE}]\s+\(?(?:{_YEAR}|{_COUNTRY}|real|nominal)$|[a-z,]{{2}}\s+\(?[ACRS]$")
_OTHER_DOLLAR = re.compile(
    rf"[\d,.]+[a-z]*[-–/](?:{_COUNTRY}|[AC])"  # $5m-US$
    rf"|(?:m|bn|mn|[mb]illions?|['’]000|{_COUNTRY}) ?/ ?(?:{_COUNTRY}|[ACRS])"  # $m/A$, $US/A$
    rf"|[kMAC]/{_COUNTRY}|.+[-–/:](?:US|NZ|HK)"
)
_TEX = re.compile(r"\\[A-Za-z,;! ]|[_^{}=<>]")

_OPERAND_END = rf"[^\W_]|[)\]%{CLOSE}]"
_OPERAND_START = re.compile(rf"[^\W_]|[({{£$€{OPEN}]|\[(?![\^@])|[-−]\d")
_FIGURE_START = re.compile(rf"[\d£$€{OPEN}]")
_FIGURE_END = re.compile(rf"(?:(?<![^\W\d])(?<!\d)\d+|{CLOSE})(?:%|[mkpx]|bn|bps?)?$")
_LONGEST_FIGURE = 20
_STARS = re.compile(r"\\.|(?P<ticks>`+).+?(?P=ticks)|(?P<dollar>\$)|(?P<stars>\*+)", re.DOTALL)
_WITHIN_A_WORD = re.compile(
    r"(?<![\w*)/])[A-Za-z][a-z]+(?P<first>\*\*?)[a-z]{2,}(?P<second>(?P=first))[a-z]+(?![\w*(/])"
)


def maths_at(text: str, position: int, end: int) -> re.Match[str] | None:
    """Match the maths that a dollar opens, with its TeX as the first group. Money, as in ``$m (2026$)``, is none."""
    if pair := _TWO_DOLLAR_PAIR.match(text, position, end):
        return pair
    pair = _DOLLAR_PAIR.match(text, position, end)
    if pair is None or _is_money(text, position, pair[1]):
        return None
    return pair


def _is_money(text: str, position: int, between: str) -> bool:
    ends_a_currency = _BEFORE_DOLLAR.search(text, max(0, position - _LONGEST_BEFORE_DOLLAR), position)
    if ends_a_currency and between[0] not in "\\_^{" and len(between) > 1:  # A$/US$, but not R$_d$
        return not ends_a_currency[0].endswith(CLOSE) or not between[0].isalnum()
    if len(between) == 1:
        return False
    if between[0] in "/);," and "\\" not in between:  # $/MWh, ($)
        return True
    if _TEX.search(between):
        return False
    if between[-1] in "(/-–," or not _brackets_pair(between):  # $m/$bn, $m (2026$)
        return True
    return bool(_AMOUNT.match(between) and _PRICE_BASE.search(between)) or bool(_OTHER_DOLLAR.fullmatch(between))


def _brackets_pair(text: str) -> bool:
    """Say whether each bracket is closed, by one of either shape, as in the interval [0, 1)."""
    depth = 0
    for character in text:
        depth += (character in "([") - (character in ")]")
        if depth < 0:
            return False
    return depth == 0


def is_script(text: str, opening: int, closing: int) -> bool:
    """Say whether two carets or two tildes hold a superscript or a subscript.

    They do not in ``(1+g)^n/(1+r)^n``, where the second starts a power of its own, in ``~2%-~3%``, or in the two
    ranges of ``5~10/15~20``.
    """
    between = text[opening + 1 : closing]
    if not _brackets_pair(between):
        return False
    if text[opening] == "~":
        is_attached = opening > 0 and re.match(_OPERAND_END, text[opening - 1])
        follows_figure = _FIGURE_END.search(text, max(0, opening - _LONGEST_FIGURE), opening)
        if is_attached and not follows_figure:
            return True
        return not (_FIGURE_START.match(between) and _FIGURE_START.match(text, closing + 1))
    if not _OPERAND_START.match(text, closing + 1) or re.fullmatch(r"[a-z][-+]\d", between):
        return True
    holds_next_base = re.search(r".[-+*/=×·(),;.]", between)
    follows_on = between[0].isdigit() and between[-1].isalpha() and text[closing + 1].isdigit()  # x^2y^3
    return not (holds_next_base or follows_on)


class Stars(NamedTuple):
    """How the asterisks of a text are read, by the position of each group of them."""

    signs: frozenset[int]
    """Those that multiply, or raise to a power."""
    doubtful: dict[int, str]
    """Those that open emphasis within a word which might be a product, with that word."""


@lru_cache(maxsize=8)
def read_stars(text: str) -> Stars:
    """Find the asterisks that stand between two operands, and are not needed to pair with one that does not.

    In ``a*b*c`` both are signs. In ``*k*th`` and ``un*fair*`` the inner one pairs with the outer. ``un*believ*able``
    has two fair readings, and stays emphasis.
    """
    groups = _star_groups(text)
    signs = {group.start() for group in groups if _is_between_operands(text, group)}
    doubtful = {}
    for word in _WITHIN_A_WORD.finditer(text):
        signs -= {word.start("first"), word.start("second")}
        doubtful[word.start("first")] = word[0]

    for stars in ("*", "**"):
        alike = [group for group in groups if group[0] in (stars, "***")]
        for position in _unpaired(text, alike, signs):
            outer = alike[position]
            opens = _may_open(text, outer)
            neighbour = position + 1 if opens else position - 1
            if 0 <= neighbour < len(alike) and _pairs_with(text, outer, alike[neighbour]):
                signs.discard(alike[neighbour].start())
    return Stars(frozenset(signs), doubtful)


def _star_groups(text: str) -> list[re.Match[str]]:
    """Return each group of asterisks that is not escaped, or in code or maths."""
    groups = []
    position = 0
    while part := _STARS.search(text, position):
        position = part.end()
        if part["stars"]:
            groups.append(part)
        elif part["dollar"] and (maths := maths_at(text, part.start(), len(text))):
            position = maths.end()
    return groups


def _is_between_operands(text: str, group: re.Match[str]) -> bool:
    if group[0] not in ("*", "**") or group.start() == 0:
        return False
    return bool(re.match(_OPERAND_END, text[group.start() - 1]) and _OPERAND_START.match(text, group.end()))


def _may_open(text: str, group: re.Match[str]) -> bool:
    before = text[max(0, group.start() - 1) : group.start()]
    return bool(text[group.end() : group.end() + 1].strip()) and not re.match(rf"{_OPERAND_END}|[.,:;?!]", before)


def _unpaired(text: str, groups: list[re.Match[str]], signs: set[int]) -> list[int]:
    """Return the indexes of the groups that could open or close emphasis, and have no partner but among the signs."""
    openers: list[int] = []
    closers: list[int] = []
    for index, group in enumerate(groups):
        if group.start() in signs:
            continue
        if _may_open(text, group):
            openers.append(index)
        elif text[max(0, group.start() - 1) : group.start()].strip():
            if openers:
                openers.pop()
            else:
                closers.append(index)
    return openers + closers


def _pairs_with(text: str, outer: re.Match[str], inner: re.Match[str]) -> bool:
    """Say whether a group between operands is the partner of one that has no other. In ``a*b and r*`` it is not."""
    if _FIGURE_START.match(text, inner.end()) and re.match(rf"[\d%{CLOSE}]", text[inner.start() - 1]):
        return False
    if inner.start() < outer.start():
        between = text[inner.end() : outer.start()]
        return between.isalpha() or bool(re.fullmatch(r"[^*+/=]*[a-z]{3}[.,:;?!)]*", between))
    return True
