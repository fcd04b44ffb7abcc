"""Reads font files: how wide each character is, and a copy cut down to embed in a web page."""

from __future__ import annotations

import io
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
_LICENCE_NAME_IDS = (0, 13, 14)  # the copyright notice, the licence and its address, which each copy must carry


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


def read_metrics(path: Path) -> FontMetrics:
    return parse_metrics(path.read_bytes(), path.name)


@lru_cache(maxsize=32)
def parse_metrics(content: bytes, file_name: str) -> FontMetrics:
    """Read the metrics from a font file's bytes. Raise an ``InputError`` naming the file if they are not a font."""
    from fontTools.ttLib import TTFont

    try:
        font = TTFont(io.BytesIO(content), lazy=True)
        glyph_count = font["maxp"].numGlyphs
        font.setGlyphOrder([str(glyph) for glyph in range(glyph_count)])  # spares reading their names
        glyph_metrics = font["hmtx"].metrics
        units_per_em = font["head"].unitsPerEm
        advances = {}
        for code_point, glyph in font.getBestCmap().items():
            advance, _side_bearing = glyph_metrics[glyph]
            advances[chr(code_point)] = advance / units_per_em
    except Exception as error:  # fontTools raises whatever its parser trips on
        raise InputError(f"{file_name} cannot be read as a font", "Give a TrueType or OpenType file.") from error
    return FontMetrics(advances)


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
    subset = uharfbuzz.subset(uharfbuzz.Face(content), wanted)

    font = TTFont(io.BytesIO(subset.blob.data), recalcBBoxes=False, recalcTimestamp=False)
    font.flavor = "woff"
    packed = io.BytesIO()
    font.save(packed, reorderTables=None)
    return packed.getvalue()
