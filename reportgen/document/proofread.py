"""Finds what could go stale: figures and references typed by hand, and assumptions with no source."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple, assert_never

from reportgen.document import tree
from reportgen.document.authorship import is_users_place
from reportgen.document.typed_figures import FIGURE, UNITS, FigureChecker
from reportgen.engine.results import Results
from reportgen.exhibits.register import stated_assumptions
from reportgen.faults import Faults, Place

_REFERENCE = re.compile(
    r"""\b(?i:tables?|figures?|figs?\.|charts?|chapters?|sections?|paragraphs?|paras?\.?|equations?|eq\.|questions?
            |footnotes?|appendix|appendices|annexe?s?)
        \s+\(?(?:[A-Z]?\.?(?!(?:19|20)\d\d\b)\d+(?:\.\d+)*(?![\d.]*%)|[A-Z](?!\w))\)?
      | \((?:[A-Z]|\d\d?)\.\d\d?\)""",
    re.VERBOSE,
)
"""A word such as Table with a number or letter that is not a year or a percentage, or an equation's (3.1) alone."""
_QUOTED = re.compile(r"“[^”]*”")
_PAGE_OR_VOLUME = re.compile(r"(?:\bpp?\.|\bpages?|\bvol\.|\bno\.)\s*$", re.IGNORECASE)
_WHOLE_SENTENCES = re.compile(r"[“‘(]?[A-Z\d].*[.?!][”’)]*")
_SENTENCE_BREAK = re.compile(r"[a-z]{2}[.?!] [A-Z]")
_FEWEST_PASTED_LINES = 3
_UNCHECKED_STYLES = ("quotation", "code", "sup")


class _TypedText(NamedTuple):
    """Some of the author's own words or TeX, from one line of a template."""

    text: str
    place: Place
    is_tex: bool


def proofread(document: tree.Document, results: Results, faults: Faults) -> None:
    """Warn of each thing in a document that would not follow a change to the scenario, or that prints twice."""
    texts = list(_typed_texts(document.blocks))
    figures = FigureChecker(results, faults, (typed.text for typed in texts))
    for typed in texts:
        _check_typed_text(typed, figures, faults)
    figures.warn_of_groups()
    for run in tree.runs_in(document.blocks):
        for first, second in itertools.pairwise(run):
            _warn_of_doubled_unit(first, second, faults)
            _warn_of_doubled_word(first, second, faults)
    for block in document.blocks:
        if isinstance(block, tree.Paragraph) and is_users_place(block.place):
            _warn_of_joined_paragraphs(block, faults)
    for name in stated_assumptions(results):
        entry = results.entry(name)
        if not entry.keys.source and not results.inputs(name) and results.unit(name).numeric:
            remedy = "Add source:, if only to say that it is your own judgement."
            faults.warn(f"the assumption {name} has no source", remedy, entry.place)


def _check_typed_text(typed: _TypedText, figures: FigureChecker, faults: Faults) -> None:
    """Warn of the tabs, references and figures in an author's text, leaving alone what is quoted or cited."""
    text = _QUOTED.sub("“”", typed.text)
    if not typed.is_tex:
        if "\t" in typed.text.strip():
            remedy = "For a table, put | between the cells or, better, save it as CSV and print it with table()."
            faults.warn("tabs do not make columns, and print as spaces", remedy, typed.place)
        for reference in _REFERENCE.finditer(text):
            remedy = (
                "Give its target an id and write @id, so that it follows any renumbering. "
                "For another document's, cite it, as [@name, Table 3], or mark it: [Table 3]{.quote}."
            )
            faults.warn(f'"{reference[0]}" is a reference typed by hand', remedy, typed.place)
        text = _REFERENCE.sub("", text)
    for figure in FIGURE.finditer(text):
        if _PAGE_OR_VOLUME.search(text, 0, figure.start()):
            continue
        if typed.is_tex and not figure["unit"]:  # a bare number in an equation is part of the algebra
            continue
        figures.check(figure, typed.place)


def _warn_of_joined_paragraphs(paragraph: tree.Paragraph, faults: Faults) -> None:
    """Warn of a paragraph whose lines each look like a paragraph, as they do in plain text that is pasted from Word."""
    lines = [""]
    line_ends = set()
    for inline in paragraph.content:
        if isinstance(inline, tree.Text) and inline.ends_line:
            lines.append("")
            line_ends.add(inline.typed_at)
        else:
            lines[-1] += tree.plain_text([inline])
    if len(line_ends) < len(lines) - 1 or not all(map(_WHOLE_SENTENCES.fullmatch, lines)):  # a loop repeats its line
        return
    if len(lines) >= _FEWEST_PASTED_LINES or (len(lines) > 1 and all(map(_SENTENCE_BREAK.search, lines))):
        cause = f"these {len(lines)} lines print as one paragraph"
        remedy = "Leave a blank line between paragraphs. If they are one, run a sentence on from one line to the next."
        faults.warn(cause, remedy, paragraph.place)


def _warn_of_doubled_unit(first: tree.Inline, second: tree.Inline, faults: Faults) -> None:
    """Warn of ``{{ gearing }}%``, since a value brings its own unit."""
    if not (isinstance(first, tree.TracedValue) and isinstance(second, tree.Text)):
        return
    if not first.text.endswith(("%", "bp", "pp")):
        return
    if unit := re.match(rf"\s?({UNITS})", second.text):
        cause = f'this prints "{first.text}{unit[0]}"'
        faults.warn(cause, "Leave the unit out, or print the value with the filter bare.", second.typed_at)


def _warn_of_doubled_word(first: tree.Inline, second: tree.Inline, faults: Faults) -> None:
    """Warn of ``Table @tbl-betas``, since a reference brings its own word."""
    if not (isinstance(first, tree.Text) and isinstance(second, tree.Link) and second.url.startswith("#")):
        return
    words_before = first.text.split()
    label = tree.plain_text([second]).split()
    if not words_before or len(label) != 2:
        return
    word = words_before[-1]
    if word.casefold() == label[0].casefold():
        cause = f'this prints "{word} {" ".join(label)}"'
        faults.warn(cause, f'Leave out "{word}": the reference brings it.', first.typed_at)


def _typed_texts(blocks: Iterable[tree.Block]) -> Iterator[_TypedText]:
    """Yield what the author typed, a line at a time, except in block quotations and in exhibits' sources."""
    for block in blocks:
        if isinstance(block, tree.Box) and block.kind == "quote":
            continue
        if isinstance(block, tree.Equation) and is_users_place(block.place):
            yield _TypedText(_without_values(block.tex), block.place, is_tex=True)
        for run in tree.runs_of(block):
            is_source = isinstance(block, tree.ExhibitBlock) and run is block.source
            if not is_source:
                yield from _typed_in_run(run)
        yield from _typed_texts(tree.child_blocks(block))


def _typed_in_run(run: list[tree.Inline]) -> Iterator[_TypedText]:
    """Yield what the author typed in a run. A quotation that spans several inlines is closed and reopened in each."""
    in_quotation = False
    for inline in run:
        match inline:
            case tree.Text():
                if not is_users_place(inline.typed_at):
                    continue
                text = f"“{inline.text}" if in_quotation else inline.text
                in_quotation = text.rfind("“") > text.rfind("”")
                if in_quotation:
                    text += "”"
                yield _TypedText(text, inline.typed_at, is_tex=False)
            case tree.Math():
                if is_users_place(inline.place):
                    yield _TypedText(_without_values(inline.tex), inline.place, is_tex=True)
            case tree.Styled() | tree.Link() | tree.Footnote():
                is_unchecked = isinstance(inline, tree.Styled) and inline.style in _UNCHECKED_STYLES
                if in_quotation or is_unchecked:
                    continue
                for inner in tree.inner_runs(inline):
                    yield from _typed_in_run(inner)
            case tree.TracedValue() | tree.Redaction() | tree.LineBreak() | tree.NoteMark() | tree.CrossReference():
                pass
            case _:
                assert_never(inline)


def _without_values(tex: str) -> str:
    r"""Remove each ``\text{...}`` from some TeX, since that is how a printed value is set in it."""
    return re.sub(r"\\text\{[^{}]*\}", "", tex)
