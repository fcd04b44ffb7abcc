"""Finds what could go stale: figures and references typed by hand, and assumptions with no source."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from reportgen.data.table import Quantity, Table, fold_name
from reportgen.document import tree
from reportgen.engine.results import Results
from reportgen.exhibits.register import stated_assumptions
from reportgen.faults import Faults, Place, listed
from reportgen.files import TEMPLATES
from reportgen.finance.rounding import excel_round

_REFERENCE = re.compile(
    r"""\b(?i:tables?|figures?|figs?\.|charts?|chapters?|sections?|paragraphs?|paras?\.?|equations?|eq\.|questions?
            |footnotes?|appendix|appendices|annexe?s?)
        \s+\(?(?:[A-Z]?\.?(?!(?:19|20)\d\d\b)\d+(?:\.\d+)*(?![\d.]*%)|[A-Z](?!\w))\)?
      | \((?:[A-Z]|\d\d?)\.\d\d?\)""",
    re.VERBOSE,
)
_UNITS = r"\\?%|per\s?cent\b|percentage\ points?|pp\b|bps?\b|basis\ points?"
_FIGURE = re.compile(
    rf"""(?<![\w.,/])(?P<currency>[£$€])?(?P<number>\d{{1,3}}(?:,\d{{3}})+(?:\.\d+)?|\d+(?:[.,]\d+)?)
        (?:\s?(?P<unit>{_UNITS}))?
        (?![\d/]|\.\d)(?P<suffix>-?[A-Za-z]*)(?:\s+(?P<noun>[A-Za-z]+))?""",
    re.VERBOSE,
)
_QUOTED = re.compile(r"“[^”]*”")
_CITED = re.compile(r"(?:\bpp?\.|\bpages?|\bvol\.|\bno\.)\s*$", re.IGNORECASE)
_MONTH = re.compile(r"(?i)jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec")
_MARK_IT = "If it is another author's, mark it as a quotation: [5.8%]{.quote}."
_LARGEST_SEARCHED_TABLE = 200
_NEARLY = 0.02


def proofread(document: tree.Document, results: Results, faults: Faults) -> None:
    known = _KnownFigures(results)
    for text, place, in_tex in _typed(document.blocks):
        if "\t" in text.strip() and not in_tex:
            remedy = "For a table, put | between the cells or, better, save it as CSV and print it with table()."
            faults.warn("tabs do not make columns, and print as spaces", remedy, place)
        text = _QUOTED.sub("“”", text)
        for reference in () if in_tex else _REFERENCE.finditer(text):
            remedy = "Give its target an id and write @id, so that it follows any renumbering. "
            remedy += "For another document's, cite it, as [@name, Table 3], or mark it: [Table 3]{.quote}."
            faults.warn(f'"{reference[0]}" is a reference typed by hand', remedy, place)
        for figure in _FIGURE.finditer(text if in_tex else _REFERENCE.sub("", text)):
            if not _CITED.search(figure.string, 0, figure.start()) and (figure["unit"] or not in_tex):
                known.report(figure, place, faults)
    for block in tree.blocks_in(document.blocks):
        for run in tree.runs_of(block):
            _report_doubles(run, faults)
    for name in stated_assumptions(results):
        entry = results.entry(name)
        if not entry.keys.source and not results.inputs(name) and results.unit(name).numeric:
            remedy = "Add source:, if only to say that it is your own judgement."
            faults.warn(f"the assumption {name} has no source", remedy, entry.place)


def _report_doubles(run: list[tree.Inline], faults: Faults) -> None:
    """A value brings its own unit, and a reference its own word."""
    for first, second in itertools.pairwise(run):
        if (
            isinstance(first, tree.TracedValue)
            and isinstance(second, tree.Text)
            and first.text.endswith(("%", "bp", "pp"))
        ):
            if again := re.match(rf"\s?({_UNITS})", second.text):
                cause = f'this prints "{first.text}{again[0]}"'
                faults.warn(cause, "Leave the unit out, or print the value with the filter bare.", second.typed)
        elif isinstance(first, tree.Text) and isinstance(second, tree.Link) and second.url.startswith("#"):
            word, label = first.text.split()[-1:], tree.plain([second]).split()
            if word and len(label) == 2 and word[0].casefold() == label[0].casefold():
                cause = f'this prints "{word[0]} {" ".join(label)}"'
                faults.warn(cause, f'Leave out "{word[0]}": the reference brings it.', first.typed)


def _typed(blocks: Iterable[tree.Block]) -> Iterator[tuple[str, Place, bool]]:
    """The author's own words, a line at a time, and whether they are TeX."""
    blocks = list(tree.blocks_in(blocks))
    quotes = [block for block in blocks if isinstance(block, tree.Box) and block.kind == "quote"]
    quoted = {id(inner) for inner in tree.blocks_in(quotes)}
    for block in (block for block in blocks if id(block) not in quoted):
        if isinstance(block, tree.Equation) and _is_users(block.place):
            assert block.place is not None
            yield _without_values(block.tex), block.place, True
        for run in tree.runs_of(block):
            yield from _typed_in(run) if run is not getattr(block, "source", None) else ()


def _typed_in(run: list[tree.Inline]) -> Iterator[tuple[str, Place, bool]]:
    open_quote = False
    for inline in run:
        if isinstance(inline, tree.Text) and inline.typed and _is_users(inline.typed):
            text = "“" * open_quote + inline.text
            open_quote = text.rfind("“") > text.rfind("”")
            yield text + "”" * open_quote, inline.typed, False
        elif isinstance(inline, tree.Math) and inline.place and _is_users(inline.place):
            yield _without_values(inline.tex), inline.place, True
        elif not open_quote and not (isinstance(inline, tree.Styled) and inline.style in ("quotation", "code", "sup")):
            for inner in tree.inner_runs(inline):
                yield from _typed_in(inner)


def _without_values(tex: str) -> str:
    return re.sub(r"\\text\{[^{}]*\}", "", tex)


def _is_users(place: Place | None) -> bool:
    return place is not None and isinstance(place.file, Path) and not place.file.is_relative_to(TEMPLATES)


@dataclass
class _KnownFigures:
    results: Results

    def report(self, figure: re.Match[str], place: Place, faults: Faults) -> None:
        digits = figure["number"]
        digits = digits.replace(",", "") if re.search(r",\d{3}\b", digits) else digits.replace(",", ".")
        number, decimals = float(digits), len(digits.partition(".")[2])
        typed = figure.string[figure.start() : figure.end("unit" if figure["unit"] else "number")]
        if figure["unit"] or figure["currency"] or decimals or "," in figure["number"]:
            scale = 0 if not figure["unit"] else 4 if figure["unit"].startswith("b") else 2
            self._measure(typed, self._nearest(number, decimals, scale), place, faults)
        elif 1800 <= number <= 2200 or figure["suffix"] or _MONTH.match(figure["noun"] or ""):
            return
        elif table := self._tables.get(fold_name(figure["noun"] or "")):
            cause = f'"{typed} {figure["noun"]}" is typed into the prose, and {table.name} has {len(table):,} rows'
            faults.warn(cause, f"Write {{{{ {table.name} | length }}}}.", place)
        elif number > 10 and (found := self._nearest(number, 0, 0))[0]:
            self._measure(typed, found, place, faults)

    def _measure(self, typed: str, found: tuple[bool, list[tuple[str, str]]], place: Place, faults: Faults) -> None:
        exact, matches = found
        if not matches:
            remedy = f"State it in the scenario, with its source, and print it by name. {_MARK_IT}"
            faults.warn(f"{typed} is typed into the prose, and matches no value", remedy, place)
            return
        names = listed([name if exact else f"{name} ({text})" for name, text in matches[:3]], "or")
        cause = f"{typed} is typed into the prose, and {'matches' if exact else 'nearly matches'} {names}"
        faults.warn(cause, f"Write {{{{ {matches[0][0]} }}}}, so that it follows the scenario. {_MARK_IT}", place)

    def _nearest(self, number: float, decimals: int, scale: int) -> tuple[bool, list[tuple[str, str]]]:
        """Whether any value prints as the figure, and those that do or else those that come close."""
        candidates = [pair for pair in self._figures if (pair[1].unit.kind == "percent") == bool(scale)]
        values = np.abs([float(quantity.data) for _, quantity in candidates]) * 10**scale
        gaps = np.abs(values - number)
        exact = excel_round(values, decimals) == number
        close = (
            exact
            if exact.any()
            else gaps <= max(_NEARLY * number, min(1.5 * 10.0**-decimals, number / 10) if decimals else 0)
        )
        rows = [row for row in np.argsort(gaps, kind="stable") if close[row]]
        rows.sort(key=lambda row: "[" in candidates[row][0])
        return bool(exact.any()), [(candidates[row][0], self.results.notation.show(candidates[row][1])) for row in rows]

    @cached_property
    def _tables(self) -> dict[str, Table]:
        contents = (self.results.node(name).content for name in self.results.table_names)
        tables = [content for content in contents if isinstance(content, Table)]
        return {fold_name(word): table for table in tables for word in (table.name, table.name.rpartition("_")[2])}

    @cached_property
    def _figures(self) -> list[tuple[str, Quantity]]:
        """Every number that could have been meant, with how a template would name it."""
        results, figures = self.results, []
        for name in (name for name in results.value_names if name not in results.default_zeros):
            cases = results.cases if results.differs(name) else results.cases[:1]
            for case in cases:
                suffix = "" if len(cases) == 1 or case == results.scenario.preferred else f".{case}"
                figures.append((name + suffix, results.quantity(name, case)))
        for table in dict.fromkeys(self._tables.values()):
            for heading, column in table.columns.items() if len(table) <= _LARGEST_SEARCHED_TABLE else ():
                member = f".{heading}" if heading.isidentifier() else f'["{heading}"]'
                keys = [f"{key:g}" if isinstance(key, float) else f'"{key}"' for key in table.keys.items()]
                figures += [(f"{table.name}{member}[{key}]", column.take(row)) for row, key in enumerate(keys)]
        return [(name, quantity) for name, quantity in figures if quantity.unit.numeric and quantity.present]
