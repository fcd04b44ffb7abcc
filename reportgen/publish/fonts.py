"""What the fonts hold: how wide a text is, and whether each of its characters can be shown at all."""

from __future__ import annotations

import io
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

from reportgen.document import tree
from reportgen.faults import Faults, InputError, Place
from reportgen.files import decode
from reportgen.scenario.model import Scenario
from reportgen.style import Style

_ziamath = find_spec("ziamath")
SYMBOLS = Path(_ziamath.origin if _ziamath and _ziamath.origin else "").parent / "fonts" / "STIXTwoMath-Regular.ttf"
"""The equations' font, which also stands in for symbols that the text fonts lack."""


@dataclass(frozen=True)
class Metrics:
    advances: Mapping[str, float]
    """Each character's width, in ems."""

    def width(self, text: str) -> float:
        return sum(self.advances.get(character, 0.8) for character in text)


@lru_cache(maxsize=32)
def metrics(font: bytes, name: str = "") -> Metrics:
    from fontTools.ttLib import TTFont

    try:
        tables = TTFont(io.BytesIO(font), lazy=True)
        tables.setGlyphOrder([str(glyph) for glyph in range(tables["maxp"].numGlyphs)])  # spares reading their names
        widths, em = tables["hmtx"].metrics, tables["head"].unitsPerEm
        return Metrics({chr(code): widths[glyph][0] / em for code, glyph in tables.getBestCmap().items()})
    except Exception as error:  # fontTools raises whatever its parser trips on
        raise InputError(f"{name} cannot be read as a font", "Give a TrueType or OpenType file.") from error


def metrics_of(path: Path) -> Metrics:
    return metrics(path.read_bytes(), path.name)


@lru_cache(maxsize=16)
def web_font(content: bytes, characters: frozenset[str]) -> bytes:
    """A font cut down to Western European text and the given characters, as WOFF."""
    import uharfbuzz
    from fontTools.ttLib import TTFont

    wanted = uharfbuzz.SubsetInput()
    wanted.unicode_set.update({*range(0x20, 0x100), *map(ord, (*characters, *"–—‘’“”…−×≤≥•"))})
    wanted.layout_feature_tag_set.update({int.from_bytes(tag, "big") for tag in (b"tnum", b"lnum")})
    wanted.flags = uharfbuzz.SubsetFlags.NO_HINTING
    subset = uharfbuzz.subset(uharfbuzz.Face(content), wanted)
    font, packed = TTFont(io.BytesIO(subset.blob.data), recalcBBoxes=False, recalcTimestamp=False), io.BytesIO()
    font.flavor = "woff"
    font.save(packed, reorderTables=None)
    return packed.getvalue()


def characters_in(document: tree.Document) -> set[str]:
    return {character for text, _ in _texts(document) for character in set(text)}


def beyond_text_fonts(document: tree.Document, style: Style) -> dict[str, Place | None]:
    """The characters that neither house font has, each with the block where it first stands."""
    known = metrics_of(style.heading_font.regular).advances
    lacking: dict[str, Place | None] = {}
    for text, place in _texts(document):
        for character in sorted(set(text).difference(known)):
            if not (character.isspace() or unicodedata.category(character) == "Cf"):
                lacking.setdefault(character, place)
    in_text_font = metrics_of(style.text_font.regular).advances if lacking else {}
    return {character: place for character, place in lacking.items() if character not in in_text_font}


def check_glyphs(document: tree.Document, style: Style, scenario: Scenario, faults: Faults) -> None:
    """A PDF would print an empty box, or whatever font this machine happens to have."""
    lacking = beyond_text_fonts(document, style)
    symbols = metrics_of(SYMBOLS).advances if lacking else {}
    by_place: dict[Place | None, list[str]] = {}
    for character in [character for character in lacking if character not in symbols][:200]:
        by_place.setdefault(_typed_at(character, scenario) or lacking[character], []).append(character)
    for place, (first, *others) in by_place.items():
        name = f"{first if first.isprintable() else ''} (U+{ord(first):04X} {unicodedata.name(first, 'unnamed')})"
        more = f", nor for {' '.join(others[:10])}" if others else ""
        remedy = "Replace it, or name fonts that have it under document.style (text_font and heading_font)."
        faults.error(f"the fonts have no glyph for {name.strip()}{more}", remedy, place)


def _texts(document: tree.Document) -> Iterator[tuple[str, Place | None]]:
    cover = document.details.model_dump(exclude={"style", "template", "instructions", "declaration", "words"})
    yield " ".join(str(value) for value in (*cover.values(), *(cover["respond"] or {}).values())), None
    yield " ".join(document.notation.words.values()), None
    for block in tree.blocks_in(document.blocks):
        inlines = [inline for run in tree.runs_of(block) for inline in tree.inlines_in(run)]
        texts = [inline.text for inline in inlines if isinstance(inline, tree.Text | tree.TracedValue | tree.Redaction)]
        texts += [inline.tex for inline in inlines if isinstance(inline, tree.Math)]
        if isinstance(block, tree.Code | tree.Equation):
            texts.append(block.text if isinstance(block, tree.Code) else block.tex)
        elif isinstance(block, tree.FigureBlock) and block.data and not isinstance(block.picture, tree.Image):
            columns = block.data.columns.values()
            texts += [column.label for column in columns] + [block.alt]
            texts += ["".join(column.data) for column in columns if column.unit.kind == "text"]
        yield "".join(texts), block.place


def _typed_at(character: str, scenario: Scenario) -> Place | None:
    for path in scenario.files.digests:
        if path.suffix.lower() in (".yaml", ".yml", ".md", ".csv", ".tsv", ".txt"):
            for number, line in enumerate(decode(path.read_bytes(), path).split("\n"), 1):
                if character in line:
                    return Place(path, number, line)
    return None
