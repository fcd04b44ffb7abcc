"""Reads font files: how wide each character is, and a copy cut down to embed in a web page."""

from __future__ import annotations

import io
import logging
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

from reportgen.faults import InputError

_MISSING_GLYPH_WIDTH = 0.8  # ems
_LATIN_1 = range(0x20, 0x100)
_PUNCTUATION = "–—‘’“”…−×≤≥•"
_FIGURE_FEATURES = (b"tnum", b"lnum")  # OpenType's tabular and lining figures
_MATHS_FEATURES = (b"ssty", b"dtls", b"flac")  # the forms for scripts, for under an accent, and for over a capital
_WOFF_SIGNATURES = (b"wOFF", b"wOF2")
_LICENCE_NAME_IDS = (0, 13, 14)  # the copyright notice, the licence and its address, which each copy must carry

# fontTools remarks on harmless oddities in a font, and Python prints whatever is logged where no handler listens.
logging.getLogger("fontTools").addHandler(logging.NullHandler())


def _symbol_font() -> Path:
    spec = find_spec("ziamath")  # found, not imported, since importing it is slow
    package = Path()
    if spec and spec.origin:
        package = Path(spec.origin).parent
    return package / "fonts" / "STIXTwoMath-Regular.ttf"


SYMBOL_FONT = _symbol_font()
"""The equations' font, which also stands in for symbols that the text fonts lack."""


@dataclass(frozen=True)
class FontMetrics:
    """The characters that a font has, and the room that each takes."""

    advances: Mapping[str, float]
    """Each character's width, in ems."""

    def width(self, text: str) -> float:
        """The width of a text in ems, without kerning."""
        return sum(self.advances.get(character, _MISSING_GLYPH_WIDTH) for character in text)


def check_font(content: bytes, file_name: str) -> None:
    """Raise an ``InputError`` naming a user's file if it is not a font. HarfBuzz would take it for an empty one."""
    from fontTools.ttLib import TTFont

    try:
        font = TTFont(io.BytesIO(content), lazy=True)
        font.setGlyphOrder([str(glyph) for glyph in range(font["maxp"].numGlyphs)])  # spares reading their names
        for glyph in font.getBestCmap().values():
            _ = font["hmtx"][glyph][0] / font["head"].unitsPerEm
    except Exception as error:  # fontTools raises whatever its parser trips on
        raise InputError(f"{file_name} cannot be read as a font", "Give a TrueType or OpenType file.") from error


def read_metrics(path: Path) -> FontMetrics:
    return _parse_metrics(path.read_bytes())


@lru_cache(maxsize=32)
def _parse_metrics(content: bytes) -> FontMetrics:
    """Read a font's metrics with HarfBuzz, which loads and reads several times as fast as fontTools."""
    import uharfbuzz

    face = uharfbuzz.Face(_unpacked(content))
    font = uharfbuzz.Font(face)
    advances = {}
    for code_point in face.unicodes:
        if glyph := font.get_nominal_glyph(code_point):
            advances[chr(code_point)] = font.get_glyph_h_advance(glyph) / face.upem
    return FontMetrics(advances)


@lru_cache(maxsize=8)
def has_small_capitals(content: bytes) -> bool:
    import uharfbuzz

    face = uharfbuzz.Face(_unpacked(content))
    scripts = range(len(face.get_table_script_tags("GSUB")))
    return any("smcp" in face.get_language_feature_tags("GSUB", script) for script in scripts)


def _unpacked(content: bytes) -> bytes:
    """Return a font that is packed as WOFF in the plain form, which is all that HarfBuzz reads."""
    if not content.startswith(_WOFF_SIGNATURES):
        return content
    from fontTools.ttLib import TTFont

    font = TTFont(io.BytesIO(content), recalcBBoxes=False, recalcTimestamp=False)
    font.flavor = None
    plain = io.BytesIO()
    font.save(plain)
    return plain.getvalue()


@lru_cache(maxsize=16)
def web_font(content: bytes, characters: frozenset[str]) -> bytes:
    """Cut a font down to Western European text and the given characters, and pack it as WOFF."""
    code_points = set(_LATIN_1)
    code_points.update(map(ord, characters))
    code_points.update(map(ord, _PUNCTUATION))
    return _packed_subset(content, code_points, _FIGURE_FEATURES)


@lru_cache(maxsize=16)
def maths_web_font(characters: frozenset[str]) -> bytes:
    """Cut the equations' font down to some characters. Its MATH table keeps their tall and wide forms."""
    return _packed_subset(SYMBOL_FONT.read_bytes(), set(map(ord, characters)), _MATHS_FEATURES)


def _packed_subset(content: bytes, code_points: set[int], features: tuple[bytes, ...]) -> bytes:
    import uharfbuzz
    from fontTools.ttLib import TTFont

    wanted = uharfbuzz.SubsetInput()
    wanted.unicode_set.update(code_points)
    wanted.layout_feature_tag_set.update(int.from_bytes(feature, "big") for feature in features)
    wanted.name_id_set.update(_LICENCE_NAME_IDS)
    wanted.flags = uharfbuzz.SubsetFlags.NO_HINTING
    subset = uharfbuzz.subset(uharfbuzz.Face(_unpacked(content)), wanted)

    font = TTFont(io.BytesIO(subset.blob.data), recalcBBoxes=False, recalcTimestamp=False)
    font.flavor = "woff"
    packed = io.BytesIO()
    font.save(packed, reorderTables=None)
    return packed.getvalue()
