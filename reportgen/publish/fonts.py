"""Finds the characters that a document prints, and checks that its fonts can show each of them."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence
from typing import assert_never
from xml.etree import ElementTree

from reportgen.document import tree
from reportgen.faults import Fault, Faults, Place
from reportgen.files import decode
from reportgen.publish.font_files import SYMBOL_FONT, read_metrics
from reportgen.publish.unresolved import UnresolvedNodeError
from reportgen.scenario.model import Scenario
from reportgen.style import Style

_MOST_CHARACTERS_TRACED = 200  # each costs a search of the user's files
_MOST_CHARACTERS_LISTED = 10
_TEXT_FILE_SUFFIXES = (".yaml", ".yml", ".md", ".csv", ".tsv", ".txt", ".bib", ".json")
_GLYPH_REMEDY = "Replace it, or name fonts that have it under document.style (text_font and heading_font)."


def characters_in(document: tree.Document) -> set[str]:
    characters: set[str] = set()
    for text, _ in _printed_texts(document):
        characters.update(text)
    return characters


def characters_beyond_house_fonts(document: tree.Document, style: Style) -> dict[str, Place | None]:
    """The characters that neither the heading font nor the text font has, each with the place of its first block."""
    in_heading_font = read_metrics(style.heading_font.regular).advances
    lacking: dict[str, Place | None] = {}
    for text, place in _printed_texts(document):
        for character in sorted(set(text).difference(in_heading_font)):
            if not _is_invisible(character):
                lacking.setdefault(character, place)
    if not lacking:
        return {}
    in_text_font = read_metrics(style.text_font.regular).advances
    return {character: place for character, place in lacking.items() if character not in in_text_font}


def check_glyphs(document: tree.Document, style: Style, scenario: Scenario, faults: Faults) -> None:
    """Report the characters that no font has, with one error for each line on which they were typed.

    A PDF would otherwise print an empty box, or use whatever font this machine happens to have.
    """
    lacking = characters_beyond_house_fonts(document, style)
    if not lacking:
        return
    symbols = read_metrics(SYMBOL_FONT).advances
    unprintable = [character for character in lacking if character not in symbols]
    by_place: dict[Place | None, list[str]] = {}
    for character in unprintable[:_MOST_CHARACTERS_TRACED]:
        place = _first_line_with(character, scenario) or lacking[character]
        by_place.setdefault(place, []).append(character)
    for place, characters in by_place.items():
        faults.error(_no_glyph_cause(characters), _GLYPH_REMEDY, place)


def svg_glyph_fault(block: tree.Block, style: Style) -> Fault | None:
    """The fault in a figure, if it is an SVG whose text has characters that none of the document's fonts has."""
    picture = block.picture if isinstance(block, tree.FigureBlock) else None
    if not isinstance(picture, tree.Image) or picture.media_type != "image/svg+xml":
        return None
    labels = ElementTree.fromstring(picture.content).iterfind(".//{*}text")
    characters = dict.fromkeys("".join(text for label in labels for text in label.itertext()))
    lacking = [character for character in characters if not _is_invisible(character)]
    for font in (style.heading_font.regular, style.text_font.regular, SYMBOL_FONT):
        in_font = read_metrics(font).advances
        lacking = [character for character in lacking if character not in in_font]
    if not lacking:
        return None
    remedy = "Save the picture as PNG, or as SVG with its text turned into outlines."
    return Fault(f"in this picture, {_no_glyph_cause(lacking)}", remedy, block.place)


def _is_invisible(character: str) -> bool:
    """Spaces and format characters, such as the soft hyphen, need no glyph. Nor do tabs and the ends of lines."""
    if unicodedata.category(character) == "Cc":
        return character in "\t\n\r"
    return character.isspace() or unicodedata.category(character) == "Cf"


def _no_glyph_cause(characters: Sequence[str]) -> str:
    first, *others = characters
    name = f"(U+{ord(first):04X} {unicodedata.name(first, 'unnamed')})"
    if first.isprintable():
        name = f"{first} {name}"
    cause = f"the fonts have no glyph for {name}"
    if others:
        cause += ", nor for " + " ".join(others[:_MOST_CHARACTERS_LISTED])
    return cause


def _first_line_with(character: str, scenario: Scenario) -> Place | None:
    """Search the text files that the scenario has read for a character."""
    for path in scenario.files.digests:
        if path.suffix.lower() not in _TEXT_FILE_SUFFIXES:
            continue
        lines = decode(path.read_bytes(), path).split("\n")
        for number, line in enumerate(lines, 1):
            if character in line:
                return Place(path, number, line)
    return None


def _printed_texts(document: tree.Document) -> Iterator[tuple[str, Place | None]]:
    """The text of the cover, of the translated phrases and of each block, with its place where it has one."""
    cover = document.details.model_dump(
        exclude={"style", "bibliography", "template", "instructions", "declaration", "words"}
    )
    details = [*cover.values(), *(line.text for line in document.details.lines_above_title)]
    if cover["respond"]:
        details.extend(cover["respond"].values())
    yield " ".join(map(str, details)), None
    yield " ".join(document.notation.words.values()), None
    for block in tree.blocks_in(document.blocks):
        texts = [_text_outside_runs(block)]
        for run in tree.runs_of(block):
            texts.extend(map(_own_text, tree.inlines_in(run)))
        yield "".join(texts), block.place


def _own_text(inline: tree.Inline) -> str:
    """An inline's text, without that of the inlines inside it."""
    match inline:
        case tree.Text() | tree.TracedValue() | tree.Redaction():
            return inline.text
        case tree.Math():
            return inline.tex
        case tree.Styled() | tree.Link() | tree.Footnote() | tree.NoteMark() | tree.LineBreak():
            return ""
        case tree.CrossReference():
            raise UnresolvedNodeError(inline)
        case _:
            assert_never(inline)


def _text_outside_runs(block: tree.Block) -> str:
    """What a block prints besides its runs of text and the blocks inside it."""
    match block:
        case tree.Heading() | tree.Paragraph() | tree.ListBlock() | tree.Box() | tree.TableBlock() | tree.PageBreak():
            return ""
        case tree.DefinitionList():
            return ""
        case tree.Code():
            return block.text
        case tree.Equation():
            return block.tex
        case tree.FigureBlock():
            return _chart_text(block)
        case tree.QuestionList():
            raise UnresolvedNodeError(block)
        case _:
            assert_never(block)


def _chart_text(figure: tree.FigureBlock) -> str:
    """The labels that a chart takes from its data, and its alt text. An image has no text that needs a font."""
    if not figure.data or isinstance(figure.picture, tree.Image):
        return ""
    texts = [figure.alt]
    for column in figure.data.columns.values():
        texts.append(column.label)
        if column.unit.kind == "text":
            texts.extend(column.data)
    return "".join(texts)
