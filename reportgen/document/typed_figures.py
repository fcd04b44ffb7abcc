"""Warns of a figure typed into prose, and names the value in the scenario that the author probably meant."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from reportgen.data.table import Quantity, Table, fold_name
from reportgen.data.years import split_years
from reportgen.engine.results import Results
from reportgen.faults import Faults, Place, listed
from reportgen.finance.rounding import excel_round

UNITS = r"\\?%|per\s?cent\b|percentage\ points?|pp\b|bps?\b|basis\ points?"
FIGURE = re.compile(
    rf"""(?:(?<![^\s(\[])[−-])?(?<![\w.,/])(?P<currency>[£$€])?
        (?P<number>\d{{1,3}}(?:,\d{{3}})+(?:\.\d+)?|\d+(?:[.,]\d+)?)
        (?:\s?(?P<unit>{UNITS}))?
        (?!/?\d|\.\d)(?P<suffix>-?[A-Za-z]*)(?:\s+(?P<noun>[A-Za-z]+))?""",
    re.VERBOSE,
)
"""A number with its sign, currency or unit, any letters joined to it (10-year, 3rd), and the word that follows."""
_YEARS = re.compile(
    rf"""(?<![\d.,])(?:(?P<currency>[£$€])|FY\s?|CY\s?)?(?P<start>(?:19|20|21)\d\d|(?<=[FC]Y)\d\d|(?<=[FC]Y\s)\d\d)
        (?P<ends>(?:(?:/|\s?(?:--?|[‐‑‒–—−])\s?|\sto\s)(?:19|20|21|['’])?\d\d(?![.,]?\d|\s?(?:{UNITS})))*)
        (?![.,]?\d|\s?(?:{UNITS}))""",
    re.VERBOSE,
)
"""A year or a span of years, such as 2027–28, FY 27-28 or 2027/28 to 31/32, or a price base, such as $2026–27."""
_BEFORE_PRICE_BASE = re.compile(r"(?i)\breal,?\s\(?$")
_AFTER_PRICE_BASE = re.compile(r"(?i),?\s(real|prices|terms|dollars)\b")
_MONTH = re.compile(r"(?i)jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec")
_PERIOD = re.compile(r"(?i)(year|month|week|day|hour)s?")
_MULTIPLE = re.compile(r"(?i)k|mn?|bn?|(thousand|million|billion)s?")
_PROVISION = re.compile(
    r"""(?ix)(?:\b(?:part|rule|section|article|schedule|regulation|clause|condition|direction|order|annex|appendix
        |chapter|paragraph|para|recital|ground|exhibit|tab|volume|protocol|CPR|IFRS|IAS)(?:e?s)?
        |\bpages?|\b(?:arts?|ss?|rr?|cll?|regs?|paras?|sch|nos?|pp?|vols?)\.|[§\#]|\b(?-i:[A-Z]{1,4})-)
        \s*(?:\d[\w.()]*(?:,\s*|\s*[-–]\s*|\s+(?:and|or|to)\s+))*$"""
)
"""What stands before a number that is a name, as in "Part 35", "pp. 12–35" and "Exhibit R-35"."""
_HOW_TO_QUOTE = "If it is another author's, mark it as a quotation: [5.8%]{.quote}."

_EARLIEST_YEAR = 1800
_LATEST_YEAR = 2200
_LARGEST_SMALL_COUNT = 10
"""A whole number up to this one is too likely to equal some value by chance."""
_LARGEST_SEARCHED_TABLE = 200
_MOST_SUGGESTIONS = 3
_NEARBY = 60  # characters
_STEM_LENGTH = 6
_NEARLY = 0.02
"""A value within this share of a figure nearly matches it."""
_MANY_FIGURES = 20
"""With more typed figures than this, as in a document that came from Word, the warnings are kept short."""
_MOST_REPEATED_SHOWN = 8


@dataclass(eq=False)
class Passage:
    """A paragraph, a footnote or the cells of a table, whose figures share one warning if they match no value."""

    is_table: bool = False


class _TypedFigure(NamedTuple):
    text: str
    place: Place


class _KnownFigure(NamedTuple):
    """A number in the scenario, and how a template would name it."""

    name: str
    quantity: Quantity


class _Lookalikes(NamedTuple):
    """The known figures that print as a typed one (``exact``) or, if none does, those that come close."""

    exact: bool
    figures: list[_KnownFigure]


def figures_in(text: str) -> Iterator[re.Match[str]]:
    """Yield the matches of ``FIGURE`` in some text, but for those that are part of a year or a span of years."""
    in_years = {offset for years in _YEARS.finditer(text) if _are_years(years) for offset in range(*years.span())}
    return (figure for figure in FIGURE.finditer(text) if figure.start("number") not in in_years)


def _are_years(found: re.Match[str]) -> bool:
    """After a currency, only a price base is a year: $2026–27, ($2026) and real $2026 are, and $2000–2100 is not."""
    if not found["currency"]:
        return True
    if ends := re.findall(r"\d+", found["ends"]):
        return str(int(found["start"]) + 1).endswith(ends[0])
    before = found.string[: found.start()]
    after = found.string[found.end() :]
    is_bracketed = before.endswith("(") and after.startswith(")")
    return is_bracketed or bool(_BEFORE_PRICE_BASE.search(before) or _AFTER_PRICE_BASE.match(after))


class FigureChecker:
    """Compares typed figures with a scenario's values, the cells of its short tables, and its tables' lengths."""

    def __init__(self, results: Results, faults: Faults, texts: Iterable[str]) -> None:
        """``texts`` are all that is to be checked, which shows whether its figures are few or many."""
        self._results = results
        self._faults = faults
        count = sum(_is_measurement(figure) for text in texts for figure in figures_in(text))
        self._has_many = count > _MANY_FIGURES
        self._unmatched: dict[Passage, list[_TypedFigure]] = {}
        self._lookalikes = cache(self._find_lookalikes)

    def check(self, figure: re.Match[str], place: Place, passage: Passage) -> None:
        """Warn of a match of ``FIGURE`` if it is a measurement, or a whole number that the scenario accounts for."""
        has_unit = figure["unit"] or figure["currency"]
        if not has_unit and _PROVISION.search(figure.string, max(figure.start() - 80, 0), figure.start()):
            return
        digits = _with_decimal_point(figure["number"])
        number = float(digits)
        decimals = len(digits.partition(".")[2])
        unit = figure["unit"]
        end = figure.end("unit") if unit else figure.end("number")
        if figure["currency"] and _MULTIPLE.fullmatch(figure["suffix"]):
            end = figure.end("suffix")
        elif not unit and _is_measurement(figure) and _MULTIPLE.fullmatch(figure["noun"] or ""):
            end = figure.end("noun")
        typed = figure.string[figure.start() : end]

        if _is_measurement(figure):
            lookalikes = self._lookalikes(number, decimals, _scale_of(unit))
            lookalikes = _likeliest_first(_without_other_multiples(lookalikes, figure), figure)
            self._warn(typed, lookalikes, place, passage, unit)
            return

        noun = figure["noun"] or ""
        is_date = _EARLIEST_YEAR <= number <= _LATEST_YEAR or _MONTH.match(noun)
        is_volume = figure.string.startswith("(", figure.end("number"))  # as in 58(2)
        if is_date or is_volume or figure["suffix"]:
            return
        if table := self._tables_by_noun.get(fold_name(noun)):
            cause = f'"{typed} {figure["noun"]}" is typed into the prose, and {table.name} has {len(table):,} rows'
            self._faults.warn(cause, f"Write {{{{ {table.name} | length }}}}.", place)
        elif number > _LARGEST_SMALL_COUNT:
            lookalikes = self._lookalikes(number, decimals=0, scale=0)
            counted = [known for known in lookalikes.figures if _may_be_counted(known.quantity, noun)]
            if lookalikes.exact and counted:
                self._warn(typed, _Lookalikes(exact=True, figures=counted), place, passage)

    def warn_of_groups(self) -> None:
        """Warn of the figures that match no value, once for each passage, and say which of many recur most."""
        for passage, figures in self._unmatched.items():
            self._warn_of_group(passage, figures)
        prose = [figure for passage, figures in self._unmatched.items() if not passage.is_table for figure in figures]
        counts = Counter(figure.text for figure in prose)
        repeated = {text: count for text, count in counts.most_common(_MOST_REPEATED_SHOWN) if count > 1}
        if repeated and self._has_many:
            first = next(figure.place for figure in prose if figure.text == next(iter(repeated)))
            often = listed(f"{text} ({count} times)" for text, count in repeated.items())
            remedy = "Start with these: once one is in the scenario, check gives its name wherever it is typed."
            self._faults.warn(f"the figures typed most often are {often}", remedy, Place(first.file, first.line))

    def _warn_of_group(self, passage: Passage, figures: list[_TypedFigure]) -> None:
        first = figures[0]
        last = figures[-1]
        distinct = list(dict.fromkeys(figure.text for figure in figures))
        if passage.is_table and len(figures) > 1:
            extent = f"from {first.text} here to {last.text} at line {last.place.line}"
            cause = f"the table has {len(figures):,} figures typed into it, {extent}"
            remedy = "Save it as CSV, and print it with table()."
        elif len(distinct) > 1:
            cause = f"{listed(distinct)} are typed into the prose, and match no value"
            remedy = "State each in the scenario and print it by name, or mark it: [5.8%]{.quote}."
        else:
            cause = f"{first.text} is typed into the prose, and matches no value"
            remedy = f"State it in the scenario, with its source, and print it by name. {_HOW_TO_QUOTE}"
        place = Place(first.place.file, first.place.line) if self._has_many else first.place
        self._faults.warn(cause, remedy, place)

    def _warn(
        self, typed: str, lookalikes: _Lookalikes, place: Place, passage: Passage, unit: str | None = None
    ) -> None:
        # Among many figures in tables, some are bound to come near a value by chance.
        is_chance = self._has_many and passage.is_table and not lookalikes.exact
        if not lookalikes.figures or is_chance:
            self._unmatched.setdefault(passage, []).append(_TypedFigure(typed, place))
            return
        best = lookalikes.figures[:_MOST_SUGGESTIONS]
        if lookalikes.exact:
            verb = "matches"
            names = [known.name for known in best]
        else:
            verb = "nearly matches"
            names = [f"{known.name} ({self._results.notation.show(known.quantity)})" for known in best]
        cause = f"{typed} is typed into the prose, and {verb} {listed(names, 'or')}"
        spelling = f"{{{{ {_spelling(best[0], typed, unit)} }}}}"
        if len(best) > 1:
            spelling = f"the one that you mean, as {spelling}"
        remedy = f"Write {spelling}, so that it follows the scenario. {_HOW_TO_QUOTE}"
        self._faults.warn(cause, remedy, place)

    def _find_lookalikes(self, number: float, decimals: int, scale: int) -> _Lookalikes:
        """Find the values that a figure could stand for, whatever their sign, with the likeliest first.

        The figure is a value times ten to the power ``scale``: 5.62% is ``number=5.62, decimals=2, scale=2``. A WACC
        of 0.05623 prints as that. One of 0.0565 does not, but is 0.03 away, within the tolerance of 0.1124.
        """
        is_percentage = scale != 0
        candidates = [
            known for known in self._known_figures if (known.quantity.unit.kind == "percent") == is_percentage
        ]
        values = np.abs([float(known.quantity.data) for known in candidates]) * 10**scale
        gaps = np.abs(values - number)
        is_match = excel_round(values, decimals) == number
        exact = bool(is_match.any())
        if not exact:
            is_match = gaps <= _tolerance(number, decimals)
        figures = [candidates[row] for row in np.argsort(gaps, kind="stable") if is_match[row]]
        # A named value is likelier to be meant than a table's cell, whose name has brackets.
        figures.sort(key=lambda known: "[" in known.name)
        return _Lookalikes(exact, figures)

    @cached_property
    def _tables_by_noun(self) -> dict[str, Table]:
        """The tables, each under its name and the last word of it, as "9 comparators" finds ``uk_comparators``."""
        tables: dict[str, Table] = {}
        for name in self._results.table_names:
            table = self._results.node(name).content
            if isinstance(table, Table):
                last_word = table.name.rpartition("_")[2]
                tables[fold_name(table.name)] = table
                tables[fold_name(last_word)] = table
        return tables

    @cached_property
    def _known_figures(self) -> list[_KnownFigure]:
        """Every number that could have been meant."""
        figures = list(_named_values(self._results))
        for table in dict.fromkeys(self._tables_by_noun.values()):
            if len(table) <= _LARGEST_SEARCHED_TABLE:
                figures += _named_cells(table)
        return [known for known in figures if known.quantity.unit.numeric and known.quantity.present]


def _is_measurement(figure: re.Match[str]) -> bool:
    return bool(figure["unit"] or figure["currency"]) or not figure["number"].isdigit()


def _likeliest_first(lookalikes: _Lookalikes, figure: re.Match[str]) -> _Lookalikes:
    """Put first the values whose names share most words with the text round a figure, as "depreciate it at 5%" does."""
    nearby = _stems(figure.string[max(figure.start() - _NEARBY, 0) : figure.end() + _NEARBY // 2])
    figures = sorted(
        lookalikes.figures, key=lambda known: -len(nearby & _stems(f"{known.name} {known.quantity.label}"))
    )
    return lookalikes._replace(figures=figures)


def _stems(text: str) -> set[str]:
    return {word[:_STEM_LENGTH] for word in re.findall(r"[^\W\d_]{4,}", text.casefold())}


def _may_be_counted(quantity: Quantity, noun: str) -> bool:
    """Say whether a whole number before a word could be a value that only rounds to it.

    "22 years" is not 22.3 of anything else, and "11 appeals" is not £11.2m.
    """
    if float(quantity.data).is_integer():
        return True
    if _PERIOD.fullmatch(noun):
        return bool(_PERIOD.fullmatch(quantity.unit.symbol))
    return not noun or bool(_MULTIPLE.fullmatch(noun)) or not re.search("[£$€]", quantity.unit.symbol)


def _spelling(known: _KnownFigure, typed: str, unit: str | None) -> str:
    """Return what prints a value with the sign and in the unit of a typed figure: ``margin | abs | bp``."""
    spelling = known.name
    value = float(known.quantity.data)
    if typed.startswith(("-", "−")) and value > 0:
        spelling = f"(-{spelling})"
    elif not typed.startswith(("-", "−")) and value < 0:
        spelling += " | abs"
    symbol = known.quantity.unit.symbol
    if unit and unit.startswith("b") and symbol != "bp":
        return f"{spelling} | bp"
    if unit and unit.startswith(("pp", "percentage")) and symbol != "pp":
        return f"{spelling} | pp"
    if unit and unit.endswith(("%", "cent")) and symbol != "%":
        return f"{spelling} | percent"
    return spelling


def _without_other_multiples(lookalikes: _Lookalikes, figure: re.Match[str]) -> _Lookalikes:
    """Drop the values in millions or the like that only come near a plain sum, as £392.0m does a bill of £389.10."""
    currency = figure["currency"]
    if lookalikes.exact or not currency or _MULTIPLE.fullmatch(figure["suffix"] or figure["noun"] or ""):
        return lookalikes
    alike = [
        known
        for known in lookalikes.figures
        if not _MULTIPLE.fullmatch(known.quantity.unit.symbol.removeprefix(currency).strip())
    ]
    return _Lookalikes(exact=False, figures=alike)


def _named_values(results: Results) -> Iterator[_KnownFigure]:
    for name in results.value_names:
        if name in results.default_zeros:
            continue
        cases = results.cases if results.differs(name) else results.cases[:1]
        for case in cases:
            needs_case = len(cases) > 1 and case != results.scenario.preferred
            spelling = f"{name}.{case}" if needs_case else name
            quantity = results.quantity(name, case)
            if not quantity.differs_by_year:
                yield _KnownFigure(spelling, quantity.take(0) if quantity.is_by_year else quantity)
                continue
            for year, figure in split_years(quantity).items():
                yield _KnownFigure(f'{spelling}["{year}"]', figure)


def _named_cells(table: Table) -> Iterator[_KnownFigure]:
    for heading, column in table.columns.items():
        member = f".{heading}" if heading.isidentifier() else f'["{heading}"]'
        for row, key in enumerate(table.keys.items()):
            index = f"{key:g}" if isinstance(key, float) else f'"{key}"'
            yield _KnownFigure(f"{table.name}{member}[{index}]", column.take(row))


def _with_decimal_point(digits: str) -> str:
    """Read a comma before three digits as parting thousands (4,000), and any other as a decimal comma (5,65)."""
    if re.search(r",\d{3}\b", digits):
        return digits.replace(",", "")
    return digits.replace(",", ".")


def _scale_of(unit: str | None) -> int:
    """Return the power of ten by which a typed unit multiplies a fraction: 4 for basis points, 2 for per cent."""
    if not unit:
        return 0
    if unit.startswith("b"):
        return 4
    return 2


def _tolerance(number: float, decimals: int) -> float:
    """Return how far a value may be from a figure and nearly match it."""
    relative = _NEARLY * number
    if not decimals:
        return relative
    # A slip of one in the last place counts too, unless that is over a tenth of the figure.
    last_place = min(1.5 * 10.0**-decimals, number / 10)
    return max(relative, last_place)
