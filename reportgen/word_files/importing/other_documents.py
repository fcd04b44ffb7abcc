"""Tells a typed reference to this document from one to another, which must never be renumbered.

A reference that is wrongly linked changes its author's words, while one that is wrongly left is noted, and ``check``
finds it. So a reference is ours only where its sentence gives no sign of another document.
"""

from __future__ import annotations

import calendar
import re
from typing import Literal

from reportgen.word_files.importing.model import OBJECT, Span, sliced, text_of
from reportgen.word_files.importing.vocabulary import NUMBER, SERIES_BY_WORD, words_for

Whose = Literal["ours", "another's", "unsure", "quoted"]

# Lists of places

_OWN_PART = words_for(*SERIES_BY_WORD.values())
_FOREIGN_PART = (
    r"(?i:schedules?|sch\.|conditions?|articles?|art\.|clauses?|rules?|regulations?|reg\.|recitals?|volumes?|vol\."
    r"|parts?|titles?|standards?|pages?|pp?\.?|slides?|tabs?|§§?)"
)
"""Parts that a report does not cite itself by, and that laws, licences, bundles and books have."""
_DETAIL = r"(?i:footnotes?|fn\.?|notes?|rows?|columns?|lines?|panels?|items?|box)"
_NUMBERS = (
    rf"[(\[]?{NUMBER}(?:\(\w{{1,4}}\))*(?:(?:\s*[-–—,&]\s*|,?\s+(?:and|or|to)\s+)(?!I\b){NUMBER}(?:\(\w{{1,4}}\))*)*"
)
_PLACE = rf"(?<![\w’'])(?:{_OWN_PART}|{_FOREIGN_PART}|{_DETAIL})\s*(?<![^\W\d]){_NUMBERS}"
_JOINT = r"[)\]]?(?:\s+(?:ff\.?|et seq\.?))?(?:\s*[,;:&(]\s*|\s+)(?:(?:and|or|of|in|to|at|on|also|see|with)\s+){0,3}"
_PLACES = re.compile(rf"{_PLACE}(?:{_JOINT}{_PLACE})*")
_FOREIGN_PLACE = re.compile(
    rf"(?<![\w’']){_FOREIGN_PART}\s*(?<![^\W\d]){NUMBER}|\b(?i:sections?)\s+\d+[A-Z]?\(\d|\b[A-Z]{{2,5}}\s\d+,\s+$"
)
_EVIDENCE = r"(?:(?i:exhibits?|exh?\.)\s+[A-Z]{1,4}[-‑ ]?\d+|\b[A-Z]{1,4}[-‑]\d{1,4}\b|\[[\w/.-]*\d[\w/.-]*\])"
"""An exhibit in a case, such as Exhibit C-3, or a place in a bundle or bibliography, such as [B/12]."""

# Other documents, and those who wrote them

_YEAR = r"(?:19|20)\d\d[a-z]?"
_WORK = (
    r"(?i:report|decision|determination|proposal|consultation|paper|document|statement|submission|response|study"
    r"|act|regulation|rules|code|order|directive|licence|guidance|guideline|methodology|judge?ment|plan|review|letter"
    r"|reply|rejoinder|memorial|defence|pleading|skeleton|affidavit|testimony|transcript|award|ruling|notice|findings"
    r"|agreement|contract|application|instrument|manual|handbook|yearbook|article|memorandum|accounts|prospectus"
    r"|bill|treaty|appeal|brief|opinion|survey|presentation|bundle)s?"
)
_SAME_AGAIN = r"\b(?i:ibid|idem|id(?=\.)|(?:op|loc)\.?\ cit|supra)\b\.?"
_NUMBERED_THINGS = "|".join(
    [
        *calendar.month_name[1:],
        "Year|Day|Phase|Stage|Step|Option|Scenario|Case|Model|Method|Tier|Band|Group|Issue|Ground|Period",
        "In|On|At|By|For|From|Of|To|With|Only|All|The|These|Those|About|Over|Some|After|Between|As|If|When|Here|Then",
    ]
)
_SHORT_TITLE = (
    rf"\b(?!(?:{_NUMBERED_THINGS}|{_OWN_PART}|{_DETAIL})\b)[A-Z][^\W\d]+[ \xa0-](?:\d|II|III|IV)\b(?![.,]\d|\s?%)"
)
"""As counsel names a witness's second report: Smith 2."""
_NAMES_A_WORK = re.compile(
    rf"""\({_YEAR}[),:] | \[{_YEAR}\] | \b[A-Z]\w+,\ {_YEAR}[),:] | \bet\ al\b | \(n\.?\ ?\d+\) | https?:
       | {_SAME_AGAIN} | {_SHORT_TITLE} | {_EVIDENCE}
       | (?<!^)(?<![Tt]his\ )\b(?=[A-Z]){_WORK}\b
       | (?: \b(?i:its|their|his|her|that|draft|final|previous|last|earlier|first|second|original|joint|witness)
           | \b{_YEAR} | \w[’']s | s[’'] | \b[A-Z]{{2,}} | (?<=\w\ )[A-Z]\w+ )
         \s+(?!(?:this|the|our|my)\b)(?:\w+\s+)?{_WORK}\b""",
    re.VERBOSE,
)
_NAMES_AN_AUTHOR = re.compile(
    r"""\b(?:Professor|Prof|Dr|Mr|Mrs|Ms|[Hh]e|[Ss]he|[Hh]is|[Hh]er|[Aa]ccording\ to|[Aa]uthors?|experts?|witness)\b
      | (?<!\bI\ )(?<!\b[Ww]e\ )(?<!\bI\ have\ )(?<!\b[Ww]e\ have\ )(?<!\b[Aa]s\ )(?<!\bis\ )(?<!\bare\ )
        \b(?:says|said|states|stated|argue[sd]|claim(?:s|ed)|contend(?:s|ed)|assert(?:s|ed)|submit(?:s|ted)|allege[sd]
           |concede[sd]|accept(?:s|ed)|admit(?:s|ted)|acknowledge[sd]|maintains|writes|wrote|cite[sd]|quote[sd]
           |relie[sd]|refers|finds|found|conclude[sd]|proposes|reports|reported|published|noted|disputes)\b""",
    re.VERBOSE,
)
_SUBJECT_IS_A_NAME = re.compile(
    r"""(?:^|\b(?i:as|which|that|what)\ )(?:[Tt]he\ )?(?!(?:We|It|This|These|Our|My|The|As)\b)(?:[A-Z][\w&-]+\ )+
      (?:(?:ha[sd]|also|itself)\ )?
      (?:sets?|gives?|gave|puts?|makes|made|does|did|held|deals|dealt|applie[sd]
        |(?:use|note|estimate|assume|calculate|derive|describe|propose|address|discuss|show|explain|present|list|adopt)
         (?:e?[sd])?)\b""",
    re.VERBOSE,
)
_ENDS_CITATION = re.compile(
    rf"""(?: (?<![Tt]his\ )\b{_WORK} | \({_YEAR}\) | (?<![Ii]n\ )(?<![Ss]ince\ )(?<![Ff]or\ )(?<![Bb]y\ )\b{_YEAR}
           | [”’] | {_SHORT_TITLE} | {_EVIDENCE}\]? )(?:,\s*(?:at\s+)?|\s+at\s+)$
      | (?:{_SAME_AGAIN},?(?:\s+at)? | \b(?:its|their|his|her|[A-Z]\w+[’']s))\s+$""",
    re.VERBOSE,
)
_LEAD_IN = r"[\s,:(\[–—]*(?:(?:at|see|also|e\.g\.|especially|in particular),?\s+)*$"
_OPENING_WORD = (
    r"(?:See|Cf|Compare|In|At|As|From|Under|Per|And|But|Also|However|Thus|So|Finally|First|Second|Third|Both|The|Our"
    r"|My|For|By|To|On|With|If|While|Although|Because|Since|When|Then|Here|Again|Source|Note|[A-Z][a-z]+(?:ly|ing))\b"
)
_ENDS_IN_A_NAME = re.compile(
    rf"(?:\b(?!{_OPENING_WORD})[A-Z][\w&./-]+(?:\s\(?\d+[a-z]?\)?)?[)\]]?|[”’]{OBJECT}?){_LEAD_IN}"
)
_POSSESSIVE = re.compile(
    r"""(?ix)(?:\b(?:its|their|his|her|whose)|\w[’']s|s[’'])\s+
      (?:\w+\s+ | (?:(?!(?:is|are|was|were)\b)\S+\s+){1,4}(?:at\s+|\() | \w+\s+in\s+)?$"""
)
"""As in "its Table 2" and "Smith's estimate in Table 2", but not "Acme's gearing is shown in Table 2"."""
_LAST_OF_A_CITATION = re.compile(
    r"(?<!example)(?<!instance)(?<!particular)(?<!e\.g\.)(?<![Ss]ee),\s+(?:(?:at|in)\s+)?$"
)
_PRONOUN = re.compile(r"(?i)\b(?:it|its|they|their|there|same)\b")
_ONLY_POINTS = re.compile(r"(?i)\(?(?:(?:see|at|in|also|cf\.?|for example|e\.g\.),?\s+)*")

# What follows the places

_THIS_DOCUMENT = re.compile(
    r"""\)?,?\s+\(?(?:above|below|overleaf)\b
      | \s+(?:of|in|to)\s+(?:(?:this|the\s+(?:present|main))\s+(?:\w+\s+)?
            (?i:report|document|paper|review|determination|decision|consultation|statement|submission|response|text)
          | (?:this|the(?:\s+(?:previous|next|last|following))?)\s+(?:chapter|section|appendix|annex|attachment)
          | this\s+(?:Chapter|Section|Appendix|Annex|Attachment))\b(?!\s+(?:of|to)\s+(?!this))""",
    re.VERBOSE,
)
_OF_ANOTHER = re.compile(
    rf"\)?\s+(?:(?:of|van|der|des|du)\s|(?:in|from|to)\s+(?:[\w’'&.-]+\s+){{0,5}}?(?:{_WORK}\b|\({_YEAR}\)|{_YEAR}\)))"
)
_LEADS_TO_ANOTHER = re.compile(
    r"""\s+(?:there(?:of|in|to)?\b(?!\s+(?:is|are|was|were)\b)|prohibitions?|notices?|powers?|dut(?:y|ies)|orders?
           |agreements?|infringements?|investigations?|bankruptcy|directions?)\b
      | (?:\s+(?:in|from|to|by)\s+(?:the\s+)?|,\s+|\s+\(?)(?!I\b)[A-Z]""",
    re.VERBOSE,
)
_UNDER_A_LAW = re.compile(rf"\bunder\s+(?:[\w’'-]+\s+){{0,4}}{_WORK}\b")
_SENTENCE_END = re.compile(
    r"(?<!\bal)(?<!\bp)(?<!\bpp)(?<!bid)(?<!\b[Ii]d)(?<!cit)(?<!\b[A-Za-z])(?<!\b[DM][rs])(?<!Prof)(?<!Ltd)(?<!\bEx)"
    rf"[.?!]{OBJECT}*\s+(?=[A-Z])"
)
_REACH = 400  # characters


def list_of_places(text: str, start: int, end: int) -> tuple[int, int]:
    """Return the start and end of the list of places that a reference is in. Its members are all one document's.

    >>> list_of_places("See page 4, paragraph 5.12 and Table 2.", 31, 38)
    (4, 38)
    """
    for places in _PLACES.finditer(text, max(start - _REACH, 0), end + _REACH):
        if places.start() <= start < places.end():
            return places.start(), max(places.end(), end)
    return start, end


def whose_places(run: list[Span], start: int, end: int, before_call: str = "") -> Whose:
    """Say whose parts are named by the list of places from ``start`` to ``end``.

    "Paragraph 3.14 of the Act" and "Smith 2, Table 2" are another's. They could be either's in a sentence that names
    a work, tells what someone else says, or has a name just before them. "Above", "below" and "of this report" make
    them ours. A footnote is read with ``before_call``, the text that leads up to its call.
    """
    text = text_of(run)
    if text.rfind("“", 0, start) > text.rfind("”", 0, start) or text.count('"', 0, start) % 2:
        return "quoted"
    # The capital that opens a sentence may be the reference's own.
    *earlier, before = _SENTENCE_END.split(text[max(start - _REACH, 0) : start + 1])
    before = before[:-1]
    places = text[start:end]
    after = _SENTENCE_END.split(text[end : end + _REACH])[0]

    ends_citation = _ENDS_CITATION.search(before)
    if _THIS_DOCUMENT.match(after):
        # In "Smith 2, Table 4 and Table 1 above", only the last is said to be ours.
        is_mixed = len(re.findall(_PLACE, places)) > 1 and (ends_citation or _ENDS_IN_A_NAME.search(before))
        return "unsure" if is_mixed else "ours"
    if _OF_ANOTHER.match(after):
        return "another's"
    if ends_citation:
        # "As we said in the draft decision, Table 2 shows" goes on with a verb, where a citation stops.
        goes_on = re.match(r"\s+[a-z]", after) and before.rstrip().endswith(",")
        return "unsure" if goes_on else "another's"

    follows_title = any("Emph" in span.looks for span in sliced(run, max(start - 5, 0), start) if span.text.strip())
    if follows_title or _gives_a_sign(before, places, after):
        return "unsure"
    if not earlier and before_call:
        earlier = _SENTENCE_END.split(before_call[-_REACH:])
    only_points = _ONLY_POINTS.fullmatch(before) and not re.match(r"\s+[a-z]", after)
    points_back = only_points or _PRONOUN.search(before)
    if earlier and points_back and (_tells_of_another(earlier[-1]) or earlier[-1].rstrip(".").endswith("”")):
        return "unsure"
    return "ours"


def _gives_a_sign(before: str, places: str, after: str) -> bool:
    """Say whether the words of a sentence, before and after its list of places, hint at another document."""
    if (
        _FOREIGN_PLACE.search(before)
        or _FOREIGN_PLACE.search(places)
        or re.match(rf"(?i:exhibit)\s.*{_OWN_PART}", places)
    ):
        return True
    if _ENDS_IN_A_NAME.search(before) or _POSSESSIVE.search(before) or _tells_of_another(before):
        return True
    if _LAST_OF_A_CITATION.search(before) and not re.match(r"\s+\w|,\s+(?:I|we)\b", after):
        return True
    if _LEADS_TO_ANOTHER.match(after) or _UNDER_A_LAW.search(after) or _NAMES_A_WORK.search(after):
        return True
    # "At paragraph 5, the company argues" has another speaker, where "Table 2 reports" has none.
    return bool(re.search(r"(?i)\b(?:at|in)\s+$", before) and _NAMES_AN_AUTHOR.search(after))


def _tells_of_another(words: str) -> bool:
    """Say whether some words name another document, or tell what someone else has said or done."""
    words = _PLACES.sub(lambda places: places[0] if re.match(r"(?i)exhibit", places[0]) else "it", words)
    return any(sign.search(words) for sign in (_NAMES_A_WORK, _NAMES_AN_AUTHOR, _SUBJECT_IS_A_NAME))
