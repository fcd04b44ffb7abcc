"""Tells a typed reference to this document from one to another, which must never be renumbered."""

from __future__ import annotations

import re
from typing import Literal

from reportgen.word_files.importing.model import OBJECT, Span, sliced, text_of
from reportgen.word_files.importing.vocabulary import NUMBER, SERIES_BY_WORD, words_for

_YEAR = r"(?:19|20)\d\d[a-z]?"
_WORK = (
    r"(?i:report|decision|determination|proposals?|consultation|paper|document|statement|submission|response|study"
    r"|act|regulations?|rules|code|order|directive|licence|guidance|guidelines?|methodology|judgment|plan|review|letter)s?"
)
_PART = rf"{words_for(*SERIES_BY_WORD.values())}\s+\(?{NUMBER}\)?"
_FURTHER_PARTS = re.compile(rf"(?:(?:,|\s+(?:of|in|to|and))\s+{_PART})*")
_THIS_DOCUMENT = re.compile(
    r"\s+(?:above|below|(?:of|in|to)\s+(?:this|these|the\s+(?:present|main|previous|next|last|following|appendix|annex))\b"
    r"(?!\s+(?:review|determination|decision|consultation)\b(?<!this review)(?<!this determination)"
    r"(?<!this decision)(?<!this consultation)))"
)
_OF_ANOTHER = re.compile(
    rf"\s+(?:(?:of|van|der|des|du)\s|(?:in|from|to)\s+(?:[\w’'&.-]+\s+){{0,5}}?(?:{_WORK}\b|\({_YEAR}\)|{_YEAR}\)))"
)
_ENDS_CITATION = re.compile(
    rf"""(?: \b{_WORK} | \({_YEAR}\) | (?<![Ii]n\ )(?<![Ss]ince\ )(?<![Ff]or\ )(?<![Bb]y\ )\b{_YEAR} | [”’]
           | (?i:ibid|op\.?\ cit|supra)\.? | \bpp?\.\s?[\d–-]+ )
        (?:,\s*{_PART})*(?:,\s*(?:at\s+)?|\s+at\s+)$
      | (?:(?i:ibid|op\.?\ cit)\.?|\b(?:its|their|[A-Z]\w+[’']s))\s+$""",
    re.VERBOSE,
)
_NAMES_A_WORK = re.compile(
    rf"""\({_YEAR}[),] | \b(?i:ibid|op\.?\ cit)\b | (?<!^)\b(?=[A-Z]){_WORK}\b
       | \b(?:its|their|[Dd]raft|[Ff]inal|previous|last|earlier|{_YEAR}|\w+[’']s)\s+(?:\w+\s+)?{_WORK}\b""",
    re.VERBOSE,
)
_FOREIGN_PART = re.compile(
    r"""\b(?i:schedules?|sch\.|conditions?|articles?|art\.|clauses?|rules?|regulations?|reg\.|recitals?|volumes?|vol\.
           |parts?|titles?|standards?)\s+(?:[A-Z]{0,4}\d|[A-Z]{1,4}\b)
      | \b[A-Z]{2,5}\s?\d[\w./-]*,\s+$""",
    re.VERBOSE,
)
"""A part of a kind that laws and licences have, such as Schedule 2, or a document's code, such as IFRS 16."""
_POSSESSIVE = re.compile(r"(?i)(?:\b(?:its|their|his|her|whose)|\w[’']s|s[’'])\s+(?:\w+\s+)?$")
_PRONOUN = re.compile(r"(?i)\b(?:it|its|they|their|there|he|his|she|her|same)\b")
_TERM_OF_LAW = re.compile(
    r"\s+(?:there(?:of|in|to)?\b(?!\s+(?:is|are|was|were)\b)|prohibitions?|notices?|powers?|dut(?:y|ies)|orders?"
    r"|agreements?|infringements?|investigations?|bankruptcy|directions?)\b"
)
_NAMES_A_LAW = re.compile(
    rf"\b(?:Act|Bill|Regulations?|Directive|Treaty|Code|Order|Rules|Licence)\b|\bunder\s+(?:[\w’'-]+\s+){{0,4}}{_WORK}\b"
)
_SENTENCE_END = re.compile(rf"(?<!\bal)(?<!\bp)(?<!\bpp)(?<!bid)(?<!cit)(?<!\b[A-Z])[.?!]{OBJECT}*\s+(?=[A-Z])")
_REACH = 300  # characters


def whose_reference(run: list[Span], start: int, end: int) -> Literal["ours", "another's", "unsure", "quoted"]:
    """Say whose part is named by the words from ``start`` to ``end``.

    "Paragraph 3.14 of the Act" and "Smith (2019), Table 2" are another's. After "Smith (2019) disagrees; see" it could
    be either, as it could after "Schedule 2," or "Its", or before "prohibition" or the name of a law. "Above", "below"
    and "of this report" make it ours, as does a sentence that names no other work and points back to none.
    """
    text = text_of(run)
    if text.rfind("“", 0, start) > text.rfind("”", 0, start) or text.count('"', 0, start) % 2:
        return "quoted"
    further = _FURTHER_PARTS.match(text, end)
    after = further.end() if further else end
    if _THIS_DOCUMENT.match(text, after):
        return "ours"
    if _OF_ANOTHER.match(text, after):
        return "another's"
    # The capital that opens a sentence may be the reference's own.
    *earlier, sentence = _SENTENCE_END.split(text[max(start - _REACH, 0) : start + 1])
    sentence = sentence[:-1]
    if _FOREIGN_PART.search(sentence) and not _ENDS_CITATION.search(sentence):
        return "unsure"
    is_about_this = re.search(rf"(?i)\bthis\s+(?:\w+\s+)?{_WORK}", sentence)
    if is_about_this and not _FOREIGN_PART.search(sentence):
        return "ours"
    if _ENDS_CITATION.search(sentence):
        # "As we said in the draft decision, Table 2 shows" goes on with a verb, where a citation stops.
        goes_on = re.match(r"\s+[a-z]", text[after:]) and sentence.rstrip().endswith(",")
        return "unsure" if goes_on else "another's"
    follows_title = sentence.endswith(", ") and any("Emph" in span.looks for span in sliced(run, start - 3, start))
    follows_name = re.search(r"\w\s+[A-Z][\w-]*,\s+$", sentence) and not re.match(r"\s+[a-z]", text[after:])
    if follows_title or follows_name or _NAMES_A_WORK.search(sentence):
        return "unsure"
    rest = _SENTENCE_END.split(text[after : after + _REACH])[0]
    if _POSSESSIVE.search(sentence) or _TERM_OF_LAW.match(rest) or _NAMES_A_LAW.search(rest):
        return "unsure"
    points_back = _PRONOUN.search(sentence) or re.fullmatch(r"(?i)(?:see|at|in)\s+(?:also\s+)?", sentence)
    if earlier and points_back and _NAMES_A_WORK.search(earlier[-1]):
        return "unsure"
    return "ours"
