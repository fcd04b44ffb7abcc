"""How a named value reads in any exhibit or sentence: its text, and its range over the cases."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from reportgen.data.table import REDACTED, Quantity
from reportgen.engine.formula.functions import statistics
from reportgen.engine.formula.syntax import Name, parse, stated_number
from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.exhibits.exhibit import GridCell, Note
from reportgen.exhibits.year_wording import steps_of, word_course, word_steps
from reportgen.faults import InputError, listed
from reportgen.notation import decimals_shown, exact_decimals
from reportgen.scenario.model import ValueEntry

_MOST_FIGURES_LISTED = 6
_IN_ONE_CASE = "{1} in the {2} case"
_IN_SEVERAL_CASES = "{1} in the {2} cases"
_CASE_WORD = re.compile(
    r"""(?ix) [^\W\d_]{2,}\ case | low(er|est)? | high(er|est)? | upper | mid(dle|point)? | medium | central | base
    | point | best | worst | upside | downside | proposed | preferred | decision | draft | final"""
)
"""The label of a case that reads as "the low case". Any other, such as Ofwat, may be a name."""
_COMMON_OPENING = re.compile(
    r"(?:The|Average|Mean|Median|Real|Nominal|Asset|Equity|Debt|Gearing|Allowed|Premium|Premia|Inflation"
    r"|(?:Yield|Return|Beta|Cost|Spread|Forecast|Price|Estimate|Decision)s?) [a-z]"
)
"""How a label starts that is no proper name, whatever names follow: "Yields on German bonds"."""
_AFTER_SUBJECT = re.compile(r"[,:;]| \(| (?:of|on|for|in|at|to|from|over|per|by|with|after|before|less|net|as|that) ")
_PLURAL_ENDING = re.compile(r"(?:[a-hj-rtv-z]s|premia)$")
_PROPER_NAME = re.compile(
    r"""(?x)(Blume|Vasicek|Fisher|Gordon|Hamada|Svensson|Ibbotson|Wright|Siegel|Sharpe|Dimson|Damodaran
    |Commonwealth|Treasury|Bund|Bloomberg|Reuters|Moody|Fitch|Ofgem|Ofwat|Ofcom
    |American|Australian|Belgian|British|Canadian|Dutch|English|European|French|German|Irish|Italian|Scottish|Spanish
    |Welsh|January|February|March|April|May|June|July|August|September|October|November|December)\b"""
)
"""Words that open labels in this field, and keep their capital within a sentence."""
_CLOSING_MARKS = "\"'”’)"


def value_cell(
    results: Results, name: str, case: str, decimals: int | None = None, year: str | None = None
) -> GridCell:
    """Print a value in a cell that can be traced to it or, if it is withheld, print what stands in for it."""
    if results.is_withheld(name, case):
        return GridCell(withheld_text(results, name), numeric=True, withheld=True)
    quantity = results.in_year(name, case, year)
    text = results.notation.show(quantity, decimals)
    return GridCell(text, numeric=quantity.unit.numeric, key=NodeId(name, case), year=year)


def value_cells(
    results: Results, name: str, cases: Sequence[str], decimals: int | None = None, year: str | None = None
) -> list[GridCell]:
    """Print a value's cases side by side. Those that were typed take the decimals of the most precise of them."""
    shared = most_decimals(results, name, cases)
    cells = []
    for case in cases:
        places = decimals
        if places is None and most_decimals(results, name, [case]) is not None:
            places = shared
        cells.append(value_cell(results, name, case, places, year))
    return cells


def average_cell(results: Results, name: str, case: str, decimals: int | None = None) -> GridCell:
    """Print the mean of a value's years. The cell is empty for text or dates that differ by year."""
    if not differs_by_year(results, name, case):
        return value_cell(results, name, case, decimals, results.years[0])
    quantity = results.quantity(name, case)
    if not quantity.unit.numeric:
        return GridCell()
    return GridCell(results.notation.show(average_of(quantity), decimals), numeric=True, key=NodeId(name, case))


def average_of(value: Quantity) -> Quantity:
    """Return the mean of a value's years. Where they were typed with few decimals, it has one more if it needs it."""
    average = statistics.mean(value)
    decimals = decimals_shown(value)
    needed = max(exact_decimals(round(float(figure), 12), average.unit) for figure in average.data.flat)
    if decimals < min(needed, decimals_shown(average)):
        decimals += 1
    return replace(average, decimals=decimals)


def differs_by_year(results: Results, name: str, case: str) -> bool:
    """Whether a value is seen to have different figures in different years."""
    return not results.is_withheld(name, case) and results.quantity(name, case).differs_by_year


def require_years(results: Results) -> None:
    if not results.years:
        raise InputError("the scenario has no years", "List them at the top, as in years: [2027, 2028].")


def require_year(results: Results, year: object) -> str:
    """Return the scenario's own spelling of a year. One that it lacks is refused."""
    require_years(results)
    written = str(year).removesuffix(".0")
    label = results.scenario.find_year(written)
    if label is None:
        remedy = f"Its years are {results.years[0]} to {results.years[-1]}."
        raise InputError(f"the scenario has no year {written}", remedy)
    return label


def texts_by_year(results: Results, name: str, case: str) -> dict[str, str]:
    return {year: results.text(name, case, year) for year in results.years}


def value_in_words(results: Results, name: str, case: str, years: Sequence[str] = ()) -> str:
    """Give a value in one case: ``5%``, or ``5% in 2027 and 6% in 2028``. Many figures are summarised.

    ``years``, which are neighbours, are the only ones that need be given.
    """
    if not differs_by_year(results, name, case):
        return value_cell(results, name, case).text
    quantity = results.quantity(name, case)
    texts = texts_by_year(results, name, case)
    wanted = {year: texts[year] for year in years} or texts
    wording = word_steps(results.notation, wanted)
    if quantity.unit.numeric and len(steps_of(wanted)) > _MOST_FIGURES_LISTED:
        wording = word_course(results.notation, texts, dict(zip(texts, quantity.data.tolist(), strict=True)))

    pieces = []
    for piece in wording:
        if isinstance(piece, str):
            pieces.append(piece)
        elif piece.year:
            pieces.append(texts[piece.year])
        else:
            pieces.append(results.notation.show(average_of(quantity)))
    return "".join(pieces)


def most_decimals(results: Results, name: str, cases: Sequence[str]) -> int | None:
    """Return the most decimals that a value has in those of some cases that are shown, if any has its own."""
    decimals = [results.quantity(name, case).decimals for case in cases if not results.is_withheld(name, case)]
    return max((places for places in decimals if places is not None), default=None)


def withheld_text(results: Results, name: str = "") -> str:
    """Return what stands in for a confidential value: the range that its author stated, or else the redaction mark."""
    notation = results.notation
    entry = results.scenario.entries.get(name)
    if not isinstance(entry, ValueEntry) or not entry.keys.public_range:
        return notation.say(REDACTED)

    unit = results.unit(name)
    ends = []
    for written_end in entry.keys.public_range:
        number = stated_number(parse(written_end))
        if number:
            ends.append(number.value)
    decimals = max(exact_decimals(end, unit) for end in ends)
    texts = [notation.number(end, unit, decimals) for end in ends]
    public_range = notation.say("{1} to {2}", *texts)
    return f"[{public_range}]"


def withheld_text_across(results: Results, name: str, cases: Sequence[str]) -> str:
    """Return what stands in for a value over some cases. A stated range is true only of those that are withheld."""
    if name in results and all(results.is_withheld(name, case) for case in cases):
        return withheld_text(results, name)
    return withheld_text(results)


def deciding_cases(results: Results) -> list[str]:
    """Return the cases that a sentence speaks of: the preferred one or, if there is none, all of them."""
    if results.scenario.preferred:
        return [results.scenario.preferred]
    return list(results.cases)


def quoted_value(results: Results, name: str, year: str | None = None) -> str:
    """Give a value as a sentence quotes it: in the preferred case or, if none is preferred, as its range."""
    cases = deciding_cases(results)
    if any(results.is_withheld(name, case) for case in cases):
        return withheld_text_across(results, name, cases)
    if results.scenario.preferred or not results.differs(name):
        return results.text(name, year=year)
    ranked_cases = sorted(results.cases, key=lambda case: results.in_year(name, case, year).data.item())
    lowest = results.text(name, ranked_cases[0], year)
    highest = results.text(name, ranked_cases[-1], year)
    if year and lowest == highest:
        return lowest
    return results.notation.say("{1} to {2}", lowest, highest)


def value_in_each_case(results: Results, name: str) -> str:
    """Give a value in every case: ``5% (Low), 7% (High)``, or just ``5%`` when they agree."""
    if not results.differs(name):
        return value_in_words(results, name, results.scenario.default_case)
    texts = [f"{value_in_words(results, name, case)} ({case_name(results, case)})" for case in results.cases]
    separator = "; " if results.is_by_year(name) else ", "
    return separator.join(texts)


def in_each_case(results: Results, texts: Mapping[str, str]) -> str:
    """List what holds in some cases: ``5% in the low case and 7% in the mid and high cases``.

    Cases whose names would not read so are put in brackets: ``5% (Last review, low); 7% (This review, low)``.
    """
    notation = results.notation
    names = {case: case_name(results, case) for case in texts}
    names_of_text: dict[str, list[str]] = {}
    for case, text in texts.items():
        names_of_text.setdefault(text, []).append(names[case])

    can_say = [notation.can_say(phrase) for phrase in (_IN_ONE_CASE, _IN_SEVERAL_CASES)]
    if not all(can_say) or not all(map(_CASE_WORD.fullmatch, names.values())):
        return "; ".join(f"{text} ({'; '.join(alike)})" for text, alike in names_of_text.items())

    conjunction = notation.say("and")
    parts = []
    for text, alike in names_of_text.items():
        words = [in_sentence(name.split()[0]) for name in alike]
        phrase = _IN_SEVERAL_CASES if len(words) > 1 else _IN_ONE_CASE
        parts.append(notation.say(phrase, text, listed(words, conjunction)))
    if any(", " in part or f" {conjunction} " in part for part in parts):
        return "; ".join(parts)
    return listed(parts, conjunction)


def case_note(results: Results, case: str) -> Note:
    return Note(results.notation.say("Case shown: {1}.", case_name(results, case)))


def year_note(results: Results, year: str) -> Note:
    return Note(results.notation.say("Year shown: {1}.", year))


def case_name(results: Results, case: str) -> str:
    """Return a case's label, after its group if it has one, since the label alone may not tell it from another."""
    keys = results.scenario.keys.cases.get(case)
    label = results.scenario.case_label(case)
    if keys and keys.group:
        return f"{keys.group}, {in_sentence(label)}"
    return label


def label_of(results: Results, name: str) -> str:
    """Return an entry's label in the document's language."""
    return results.notation.say(results.scenario.entries[name].label)


def label_in_sentence(results: Results, name: str) -> str:
    """Return an entry's label as it reads within a sentence."""
    return in_sentence(label_of(results, name))


def in_sentence(label: str) -> str:
    """Fit a label into a sentence: ``Cost of debt`` loses its capital; ``WACC``, ``Bank Rate`` and ``X`` do not."""
    words = label.split()
    if not words:
        return label
    first, *others = words
    is_abbreviation = len(first) == 1 or first[1:] != first[1:].lower()
    if is_abbreviation or _PROPER_NAME.match(first):
        return label
    is_proper_name = any(word.istitle() and word.isalpha() for word in others)
    if is_proper_name and not _COMMON_OPENING.match(label):
        return label
    return label[:1].lower() + label[1:]


def is_plural(label: str) -> bool:
    """Whether an English label takes a plural verb, as "Costs of issuing debt" does and "Yield on gilts" does not."""
    subject = _AFTER_SUBJECT.split(label, maxsplit=1)[0]
    return bool(_PLURAL_ENDING.search(subject))


def import_repeated_by(results: Results, name: str) -> str | None:
    """Return the value of another document that one of ours only repeats, as ``gearing: draft.gearing`` does."""
    if name not in results.value_names or results.entry(name).keys.round is not None:
        return None
    first, *others = (results.formula(name, case) for case in results.cases)
    if not isinstance(first, Name) or any(other != first for other in others):
        return None
    is_imported_value = first.name in results.value_names and results.scenario.is_imported(first.name)
    return first.name if is_imported_value else None


def end_sentence(text: str) -> str:
    """End some text with a full stop, unless it already ends a sentence, perhaps within quotes or brackets."""
    if text.rstrip(_CLOSING_MARKS).endswith((".", "?", "!")):
        return text
    return f"{text}."
