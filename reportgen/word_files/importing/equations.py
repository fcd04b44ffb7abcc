"""Turns Word's equations into TeX, by way of Pandoc, and finds those that stand on lines of their own."""

from __future__ import annotations

import re
from dataclasses import replace
from xml.etree import ElementTree

from reportgen.document.mathml import mathml
from reportgen.exhibits.equations import tex_text
from reportgen.faults import InputError
from reportgen.word_files.importing.ledger import Ledger, quoted
from reportgen.word_files.importing.model import (
    OBJECT,
    Block,
    Equation,
    Formula,
    Paragraph,
    Span,
    Table,
    paragraphs_in,
    sliced,
    text_of,
    trimmed,
)
from reportgen.word_files.importing.runs import all_text
from reportgen.word_files.importing.vocabulary import NUMBER, bare_number, words_for
from reportgen.word_files.reading import W, WordFile, pandoc_tree
from reportgen.word_files.reading.escaping import escape_tex

_NAMED = rf"{words_for('equation')}\s*"
_NUMBER_BESIDE = re.compile(rf"[\s.,;…]*(?:[(\[](?:{_NAMED})?({NUMBER})[)\]]|{_NAMED}\(?({NUMBER})\)?:?)\s*")
_NUMBER_WITHIN = re.compile(
    rf"(?:\\?#|\\q?quad)(?:\s|\\[ ,])*(?:\\left)?\(\s*({NUMBER})\s*(?:\\right)?\)\s*(?=(?:\\+\s*)?(?:\\end\{{\w+\}})?$)"
)
"""Word sets what follows a # in an equation at the right margin."""
_ONE_LINE_ARRAY = re.compile(r"\\begin\{(array|matrix|aligned)\}(?:\{[lcr]\})?((?:(?!\\\\).)*?)(?:\\\\\s*)?\\end\{\1\}")


def convert_formulas(formulas: list[Formula], word: WordFile, ledger: Ledger) -> None:
    """Give each formula its TeX. Pandoc is slow to start, so it reads them all at once, as a document of their own."""
    if not formulas:
        return
    document = ElementTree.Element(f"{W}document")
    body = ElementTree.SubElement(document, f"{W}body")
    for index, formula in enumerate(formulas):
        paragraph = ElementTree.SubElement(body, f"{W}p")
        ElementTree.SubElement(ElementTree.SubElement(paragraph, f"{W}r"), f"{W}t").text = str(index)
        paragraph.append(formula.element)
    xml = ElementTree.tostring(document, encoding="unicode")
    parts = {"_rels/.rels": word.parts["_rels/.rels"], word.main_part: _with_usual_prefixes(xml).encode()}
    for block in pandoc_tree(replace(word, parts=parts))["blocks"]:
        match block:
            case {"c": [{"t": "Str", "c": str(count)}, {"t": "Math", "c": [_, str(tex)]}]}:
                formulas[int(count)].tex = _tidied(tex)
    for formula in formulas:
        ledger.account_for([Span(all_text(formula.element), formula.position)])
        _check_formula(formula, ledger)


def _with_usual_prefixes(xml: str) -> str:
    """Pandoc knows Word's elements by the prefixes w and m, where ElementTree makes up prefixes of its own."""
    for usual, namespace in (("w", "wordprocessingml/2006/main"), ("m", "officeDocument/2006/math")):
        if declared := re.search(rf'xmlns:(\w+)="[^"]*/{namespace}"', xml):
            xml = re.sub(rf"(</?|\s){declared[1]}:", rf"\1{usual}:", xml)
            xml = xml.replace(f"xmlns:{declared[1]}=", f"xmlns:{usual}=")
    return xml


def _tidied(tex: str) -> str:
    return escape_tex(tex.replace("\u200b", ""))


def _check_formula(formula: Formula, ledger: Ledger) -> None:
    """Put an equation's bare characters in its place if a build would refuse its TeX."""
    characters = "".join(text.text or "" for text in formula.element.iterfind(".//{*}t"))
    if not characters.strip():
        return
    try:
        if formula.tex:
            mathml(_NUMBER_WITHIN.sub("", formula.tex), display=True)
            return
    except InputError:
        pass
    cause = f"the equation {quoted(characters)} could not be converted, and stands as plain text"
    ledger.remark(formula.position, cause, f"Type it in TeX. {formula.tex}".strip())
    formula.tex = escape_tex(tex_text(characters))


def display_equations(blocks: list[Block], ledger: Ledger) -> list[Block]:
    """Make a block of each equation that stands alone, with a number beside it, in a cell beside it, or with none."""
    result: list[Block] = []
    for block in blocks:
        if isinstance(block, Paragraph) and not block.heading_level:
            result += _from_paragraph(block, ledger)
        elif isinstance(block, Table):
            result += _from_table(block, ledger) or [block]
        else:
            result.append(block)
    return result


def _from_paragraph(paragraph: Paragraph, ledger: Ledger) -> list[Block]:
    """Return a paragraph as an equation, or parted round each equation that is displayed within it."""
    if equation := _lone_equation(paragraph.spans, ledger):
        if paragraph.label and not equation.old_number:
            equation.old_number = bare_number(paragraph.label.text)
        return [equation]
    blocks: list[Block] = []
    rest = paragraph
    while True:
        index = next((index for index, span in enumerate(rest.spans) if _is_displayed(span)), None)
        if index is None:
            break
        if before := trimmed(rest.spans[:index]):
            blocks.append(replace(rest, spans=before))
            rest = replace(rest, label=None)
        blocks += filter(None, [_lone_equation([rest.spans[index]], ledger)])
        rest = replace(rest, spans=trimmed(rest.spans[index + 1 :]))
    if rest.spans or rest is paragraph:
        blocks.append(rest)
    return blocks


def _is_displayed(span: Span) -> bool:
    return isinstance(span.holds, Formula) and span.holds.is_displayed and "confidential" not in span.looks


def _from_table(table: Table, ledger: Ledger) -> list[Block]:
    """Return the equations of a table that is there only to set numbers beside them; otherwise none."""
    rows: dict[int, list[Span]] = {}
    for cell in table.cells:
        if not all(isinstance(block, Paragraph) for block in cell.blocks):
            return []
        for paragraph in paragraphs_in(cell.blocks):
            if paragraph.label:
                rows.setdefault(cell.row, []).append(Span(paragraph.label.text, paragraph.position))
            rows.setdefault(cell.row, []).extend(paragraph.spans)
    if any(_formula_and_number(spans) is None for spans in rows.values()):
        return []
    return [equation for spans in rows.values() if (equation := _lone_equation(spans, ledger))]


def _formula_and_number(spans: list[Span]) -> tuple[Formula, str] | None:
    """Return the one formula in some text and its number, unless there are words too."""
    text = text_of(spans)
    if text.count(OBJECT) != 1:
        return None
    offset = text.index(OBJECT)
    span = sliced(spans, offset, offset + 1)[0]
    if "confidential" in span.looks:  # it stays in the line, where it can be marked
        return None
    formula = span.holds
    if not isinstance(formula, Formula) or not formula.tex:
        return None
    beside = text.replace(OBJECT, " ")
    if number := _NUMBER_BESIDE.fullmatch(beside):
        return formula, number[1] or number[2]
    return None if beside.strip(" \t\n.,;\u00a0") else (formula, "")


def _lone_equation(spans: list[Span], ledger: Ledger) -> Equation | None:
    found = _formula_and_number(spans)
    if found is None:
        return None
    formula, number = found
    ledger.account_for(spans)
    tex = formula.tex
    if within := _NUMBER_WITHIN.search(tex):
        number = within[1]
        tex = _NUMBER_WITHIN.sub("", tex)
        if array := _ONE_LINE_ARRAY.fullmatch(tex):
            tex = array[2]
    return Equation(escape_tex(tex), series="equation", old_number=bare_number(number), position=spans[0].position)
