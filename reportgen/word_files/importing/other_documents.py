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
_SENTENCE_END = re.compile(rf"(?<!\bal)(?<!\bp)(?<!\bpp)(?<!bid)(?<!cit)(?<!\b[A-Z])[.?!]{OBJECT}*\s+(?=[A-Z])")
_LOOK_BACK = 300  # characters


def whose_reference(run: list[Span], start: int, end: int) -> Literal["ours", "another's", "unsure", "quoted"]:
    """Say whose part is named by the words from ``start`` to ``end``.

    "Paragraph 3.14 of the Act" and "Smith (2019), Table 2" are another's. After "Smith (2019) disagrees; see" it could
    be either. "Above", "below" and "of this report" make it ours, as does a sentence that names no other work.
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
    sentence = _SENTENCE_END.split(text[max(start - _LOOK_BACK, 0) : start])[-1]
    is_about_this = re.search(rf"(?i)\bthis\s+(?:\w+\s+)?{_WORK}", sentence)
    if is_about_this:
        return "ours"
    if _ENDS_CITATION.search(sentence):
        # "As we said in the draft decision, Table 2 shows" goes on with a verb, where a citation stops.
        goes_on = re.match(r"\s+[a-z]", text[after:]) and sentence.rstrip().endswith(",")
        return "unsure" if goes_on else "another's"
    follows_title = sentence.endswith(", ") and any("Emph" in span.looks for span in sliced(run, start - 3, start))
    follows_name = re.search(r"\w\s+[A-Z][\w-]*,\s+$", sentence) and not re.match(r"\s+[a-z]", text[after:])
    if follows_title or follows_name or _NAMES_A_WORK.search(sentence):
        return "unsure"
    return "ours"
