import pytest
from fontTools.ttLib import TTFont

from reportgen.faults import InputError
from reportgen.publish.font_files import SYMBOL_FONT, check_font, read_metrics, web_font
from reportgen.style import SANS, SERIF


def widths_by_font_tools(path):
    with TTFont(path) as font:
        em = font["head"].unitsPerEm
        return {chr(code): font["hmtx"][glyph][0] / em for code, glyph in font.getBestCmap().items()}


@pytest.mark.parametrize("path", [SANS.regular, SANS.bold, SERIF.regular, SYMBOL_FONT], ids=lambda path: path.stem)
def test_widths_agree_with_font_tools(path):
    assert read_metrics(path).advances == widths_by_font_tools(path)


def test_a_font_packed_for_the_web_is_measured_too(tmp_path):
    path = tmp_path / "house.woff"
    path.write_bytes(web_font(SANS.regular.read_bytes(), frozenset()))
    assert read_metrics(path).advances == widths_by_font_tools(path)


@pytest.mark.parametrize("content", [b"not a font", SANS.regular.read_bytes()[:2000]], ids=["text", "cut short"])
def test_what_is_not_a_whole_font_is_refused(content):
    with pytest.raises(InputError, match=r"house\.ttf cannot be read as a font"):
        check_font(content, "house.ttf")
