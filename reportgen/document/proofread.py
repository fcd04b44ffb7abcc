"""Finds what could go stale: figures and references typed by hand, and assumptions with no source."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple, assert_never

from reportgen.document import tree
from reportgen.document.authorship import is_users_place
from reportgen.document.typed_figures import UNITS, FigureChecker, Passage, figures_in
from reportgen.engine.results import Results
from reportgen.exhibits.register import stated_assumptions
from reportgen.faults import Faults, Place

_NUMBER = r"(?:[A-Z]?\.?(?!(?:19|20)\d\d\b)\d+(?:\.\d+)*(?![\d.]*%)|[A-Z](?!\w))"
_REFERENCE = re.compile(
    rf"""\b(?i:tables?|figures?|figs?\.|charts?|chapters?|sections?|paragraphs?|paras?\.?|equations?|eq\.|questions?
            |footnotes?|appendix|appendices|annexe?s?)
        \s+(?:\({_NUMBER}\)|{_NUMBER})
      | \([A-Z]\.\d\d?\) | \((?P<alone>\d\d?\.\d\d?)\)""",
    re.VERBOSE,
)
"""A word such as Table with a number or letter that is not a year or a percentage, or an equation's (3.1) alone."""
_OF_A_STATUTE = re.compile(r"[Ss]ections? \d+(?:[A-Z]\b|\(\w+\)| of the [\w ’]*\bAct\b| of the $)")
"""A statute's sections are cited as 168A or 12(1), or with its title, which may follow in italics."""
_BEFORE_AMOUNT = re.compile(r"(?:[\d%£$€=]|\b(?:of|is|was|are|were|be|at))\s*$")
_AFTER_AMOUNT = re.compile(rf"\s?(?:{UNITS}|(?:[mkx]|bn|million|billion|times)\b)")
_QUOTED = re.compile(r"“[^”]*”")
_DOUBLED_UNITS = (
    (re.compile(r"(%|bp|pp)$"), re.compile(rf"\s?({UNITS})")),
    (re.compile(r"\d(k|mn?|bn?)$|\s(thousand|[mb]illion)$"), re.compile(r"\s?(k|mn?|bn|thousand|[mb]illion)\b")),
)
"""How a printed value may end, and what would say that again."""
_WHOLE_SENTENCES = re.compile(r"[“‘(]?[A-Z\d].*[.?!][”’)]*")
_SENTENCE_BREAK = re.compile(r"[a-z]{2}[.?!] [A-Z]")
_FEWEST_PASTED_LINES = 3
_UNCHECKED_STYLES = ("quotation", "code", "sup")


class _TypedText(NamedTuple):
    """Some of the author's own words or TeX, from one line of a template."""

    text: str
    place: Place
    passage: Passage
    is_tex: bool


def proofread(document: tree.Document, results: Results, faults: Faults) -> None:
    """Warn of each thing in a document that would not follow a change to the scenario, or that prints twice."""
    texts = list(_typed_texts(document.blocks))
    figures = FigureChecker(results, faults, (typed.text for typed in texts))
    equations = {block.number for block in tree.blocks_in(document.blocks) if isinstance(block, tree.Equation)}
    for typed in texts:
        _check_typed_text(typed, figures, equations, faults)
    figures.warn_of_groups()
    for run in tree.runs_in(document.blocks):
        for first, second in itertools.pairwise(run):
            _warn_of_doubled_unit(first, second, faults)
            _warn_of_doubled_word(first, second, faults)
    for block in document.blocks:
        if isinstance(block, tree.Paragraph) and is_users_place(block.place):
            _warn_of_joined_paragraphs(block, faults)
    _warn_of_questions_in_a_final(document, faults)
    for name in stated_assumptions(results):
        entry = results.entry(name)
        if not (entry.keys.source or entry.keys.cell) and not results.inputs(name) and results.unit(name).numeric:
            remedy = "Add source:, if only to say that it is your own judgement."
            faults.warn(f"the assumption {name} has no source", remedy, entry.place)


def _warn_of_questions_in_a_final(document: tree.Document, faults: Faults) -> None:
    """Warn of a consultation question that a final decision has inherited from its draft."""
    details = document.details
    if details.respond or details.is_draft or not re.match(r"(?i)final\b", details.status or ""):
        return
    for block in tree.blocks_in(document.blocks):
        if isinstance(block, tree.Box) and block.kind == "question":
            cause = "a final document asks a consultation question, and does not say how to respond"
            remedy = "Put it between {% if scenario().draft %} and {% endif %}, or state respond: under document."
            faults.warn(cause, remedy, block.place)


def _check_typed_text(typed: _TypedText, figures: FigureChecker, equations: set[str], faults: Faults) -> None:
    """Warn of the tabs, references and figures in an author's text, leaving alone what is quoted or cited."""
    text = _QUOTED.sub("“”", typed.text)
    if not typed.is_tex:
        if "\t" in typed.text.strip():
            remedy = "For a table, put | between the cells or, better, save it as CSV and print it with table()."
            faults.warn("tabs do not make columns, and print as spaces", remedy, typed.place)
        references = [each for each in _REFERENCE.finditer(text) if not _is_negative(each, typed.passage, equations)]
        for reference in (each for each in references if not _OF_A_STATUTE.match(text, each.start())):
            remedy = (
                "Give its target an id and write @id, so that it follows any renumbering. "
                "For another document's, cite it, as [@name, Table 3], or mark it: [Table 3]{.quote}."
            )
            faults.warn(f'"{reference[0]}" is a reference typed by hand', remedy, typed.place)
        for reference in reversed(references):
            text = text[: reference.start()] + text[reference.end() :]
    for figure in figures_in(text):
        if typed.is_tex and not figure["unit"]:  # a bare number in an equation is part of the algebra
            continue
        figures.check(figure, typed.place, typed.passage)


def _is_negative(found: re.Match[str], passage: Passage, equations: set[str]) -> bool:
    """Say whether a (1.2) is an accountant's negative. It is, unless an equation has that number and prose cites it."""
    if not found["alone"]:
        return False
    if passage.is_table or found["alone"] not in equations:
        return True
    return bool(_BEFORE_AMOUNT.search(found.string[: found.start()]) or _AFTER_AMOUNT.match(found.string, found.end()))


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
    """Warn of ``{{ gearing }}%``, ``{{ rab }} million`` or ``£{{ rab }}``, since a value brings its own unit."""
    remedy = "Leave the unit out, or print the value with the filter bare."
    if isinstance(first, tree.TracedValue) and isinstance(second, tree.Text):
        for ending, repeated in _DOUBLED_UNITS:
            if ending.search(first.text) and (unit := repeated.match(second.text)):
                faults.warn(f'this prints "{first.text}{unit[0]}"', remedy, second.typed_at)
    elif isinstance(first, tree.Text) and isinstance(second, tree.TracedValue):
        sign = first.text[-1:]
        if sign in ("£", "$", "€") and sign in second.text:
            faults.warn(f'this prints "{sign}{second.text}"', remedy, first.typed_at)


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
            yield _TypedText(_without_values(block.tex), block.place, Passage(), is_tex=True)
        cells = Passage(is_table=True)
        for run in tree.runs_of(block):
            if (
                not isinstance(block, tree.ExhibitBlock)
                or run is block.caption
                or any(run is note.content for note in block.notes)
            ):
                yield from _typed_in_run(run, Passage())
            elif run is not block.source:
                yield from _typed_in_run(run, cells)
        yield from _typed_texts(tree.child_blocks(block))


def _typed_in_run(run: list[tree.Inline], passage: Passage) -> Iterator[_TypedText]:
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
                yield _TypedText(text, inline.typed_at, passage, is_tex=False)
            case tree.Math():
                if is_users_place(inline.place):
                    yield _TypedText(_without_values(inline.tex), inline.place, passage, is_tex=True)
            case tree.Styled() | tree.Link() | tree.Footnote():
                is_unchecked = isinstance(inline, tree.Styled) and inline.style in _UNCHECKED_STYLES
                if in_quotation or is_unchecked:
                    continue
                inner_passage = Passage() if isinstance(inline, tree.Footnote) else passage
                for inner in tree.inner_runs(inline):
                    yield from _typed_in_run(inner, inner_passage)
            case tree.TracedValue() | tree.Redaction() | tree.LineBreak() | tree.NoteMark() | tree.CrossReference():
                pass
            case _:
                assert_never(inline)


def _without_values(tex: str) -> str:
    r"""Remove each ``\text{...}`` from some TeX, since that is how a printed value is set in it."""
    return re.sub(r"\\text\{[^{}]*\}", "", tex)
