"""Finds the numbers, letters and bullets that an author typed before paragraphs, where Word did not supply them."""

from __future__ import annotations

import re
from string import ascii_lowercase

from reportgen.word_files.importing.automatic_numbers import spelled
from reportgen.word_files.importing.ledger import Ledger
from reportgen.word_files.importing.model import Block, Label, Paragraph

_BULLET = re.compile(r"(?:[•·▪■◦●○‣]\s*|[-–—*]\s+(?![\d£$€])|[-–—*o]\t\s*)(?=\S)")
_TYPED = re.compile(
    r"""(?P<label>
          (?P<stem>(?:[A-Z]{1,3}\.?)?(?:\d{1,3}\.)+|[A-Z]{1,3}\.?)(?P<last>\d{1,3})\.?
        | (?P<open>[(\[]?)(?P<mark>\d{1,3}|[a-zA-Z]|[ivx]{2,6}|[IVX]{2,6})(?P<close>[.)\]]|(?<=\d)(?=\t))
        )(?P<gap>\s+)(?=\S)""",
    re.VERBOSE,
)
_ROMAN = {spelled(count, "lowerRoman"): count for count in range(1, 40)}


def find_typed_labels(blocks: list[Block], ledger: Ledger, *, is_main_text: bool) -> None:
    """Give a label to each paragraph that starts with one.

    "3.5 per cent is too low" and "A. Smith said" start with none. So without a tab or brackets, a label needs the one
    before or after it in its sequence to be there too, or else to be the first of a chapter before a capital letter.
    """
    paragraphs = [block for block in blocks if isinstance(block, Paragraph) and not block.label]
    matches = {paragraph: match for paragraph in paragraphs if (match := _TYPED.match(paragraph.text))}
    labels: dict[Paragraph, Label] = {}
    last_letter = 0
    found = list(matches.items())
    for index, (paragraph, match) in enumerate(found):
        next_mark = found[index + 1][1]["mark"] if index + 1 < len(found) else ""
        labels[paragraph] = _label(match, last_letter, next_mark or "")
        if labels[paragraph].format.endswith("Letter"):
            last_letter = labels[paragraph].ordinal
    seen = {(_sequence(matches[paragraph], label), label.ordinal) for paragraph, label in labels.items()}

    for paragraph in paragraphs:
        if bullet := _BULLET.match(paragraph.text):
            if is_main_text or len(paragraphs) > 1 or bullet[0][0] not in "-–—*":
                paragraph.label = Label(bullet[0].strip(), "bullet")
                ledger.cut_start(paragraph, bullet.end())
        elif paragraph in labels:
            match = matches[paragraph]
            label = labels[paragraph]
            has_neighbour = any((_sequence(match, label), label.ordinal + step) in seen for step in (-1, 1))
            is_raised = "Superscript" in paragraph.spans[0].looks
            if not is_raised and _is_label(match, has_neighbour=has_neighbour, is_main_text=is_main_text):
                paragraph.label = label
                ledger.cut_start(paragraph, match.end())


def _label(match: re.Match[str], last_letter: int, next_mark: str) -> Label:
    """Read a label. An (i) is a letter after (h), unless (ii) comes next."""
    mark = match["mark"] or match["last"]
    if mark.isdigit():
        return Label(match["label"], "decimal", int(mark))
    case = "lower" if mark.islower() else "upper"
    letter = ascii_lowercase.find(mark.lower()) + 1 if len(mark) == 1 else 0
    roman = _ROMAN.get(mark.lower(), 0)
    goes_on_in_roman = _ROMAN.get(next_mark.lower()) == roman + 1
    if not letter or (roman and (goes_on_in_roman or letter != last_letter + 1)):
        return Label(match["label"], f"{case}Roman", max(roman, 1))
    return Label(match["label"], f"{case}Letter", letter)


def _sequence(match: re.Match[str], label: Label) -> tuple[str, ...]:
    return match["stem"] or "", match["open"] or "", match["close"] or "", label.format


def _is_label(match: re.Match[str], *, has_neighbour: bool, is_main_text: bool) -> bool:
    rest = match.string[match.end() :]
    has_tab = "\t" in match["gap"]
    if match["stem"]:
        if not is_main_text or (has_tab and not has_neighbour and not re.search(r"[^\W\d]", rest)):
            return False
        opens_sentence = not rest[0].islower() and not rest[0].isdigit() and rest[0] not in "%–-"
        is_first = match["last"] == "1" and "." in match["stem"]
        return has_tab or (opens_sentence and (has_neighbour or is_first))
    if (match["open"], match["close"]) in (("(", "."), ("(", ""), ("[", "."), ("[", ")"), ("[", ""), ("", "]")):
        return False
    if match["close"] == ")" and is_main_text:
        return True
    return has_neighbour or (has_tab and bool(match["close"]))
