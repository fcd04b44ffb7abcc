"""Both PDF engines print the same words and numbers for the examples."""

import ctypes
import re
from collections import Counter

import pikepdf
import pypdfium2
import pytest
from pypdfium2 import raw

import reportgen
from reportgen.files import SCENARIOS
from reportgen.scenario.loader import example_names

EXAMPLES = example_names()
WORD_OR_NUMBER = re.compile(r"[^\W\d]+|[−+£$]?\d+(?:,\d{3}|\.\d+)*%?")
PAGE_NUMBERS_FROM = 500  # points from the left, in the contents


def is_decoration(text_object):
    """Running heads and the repeats of a table's header are marked as artifacts, and depend on where pages break."""
    for index in range(raw.FPDFPageObj_CountMarks(text_object)):
        name = (ctypes.c_ushort * 32)()
        length = ctypes.c_ulong()
        raw.FPDFPageObjMark_GetName(raw.FPDFPageObj_GetMark(text_object, index), name, 64, length)
        if bytes(name).decode("utf-16-le").startswith("Artifact"):
            return True
    return False


def is_mathematics(text_object):
    """WeasyPrint draws its equations, so these are compared by their alt text."""
    name = ctypes.create_string_buffer(128)
    raw.FPDFFont_GetBaseFontName(raw.FPDFTextObj_GetFont(text_object), name, 128)
    return b"STIX" in name.value


def text_of(page):
    text_page = page.get_textpage()
    is_contents = "Contents" in text_page.get_text_bounded(bottom=page.get_height() - 60)
    text = ""
    last_size = None
    for index in range(text_page.count_chars()):
        text_object = raw.FPDFText_GetTextObject(text_page, index)
        is_page_number = is_contents and text_page.get_charbox(index)[0] > PAGE_NUMBERS_FROM
        if not text_object or is_page_number or is_decoration(text_object) or is_mathematics(text_object):
            text += " "
            continue
        size = raw.FPDFText_GetFontSize(text_page, index)
        if size != last_size:  # so that a footnote's call is no part of the number before it
            text += " "
        last_size = size
        text += chr(raw.FPDFText_GetUnicode(text_page, index))
    return text


def words_in(path):
    with pypdfium2.PdfDocument(path) as document:
        return Counter(word for page in document for word in WORD_OR_NUMBER.findall(text_of(page)))


def alt_texts_in(path):
    with pikepdf.open(path) as pdf:
        elements = [each for each in pdf.objects if isinstance(each, pikepdf.Dictionary)]
        return Counter(str(each.Alt) for each in elements if each.get("/S") in ("/Formula", "/Figure"))


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.sampled(1)
def test_the_engines_print_the_same_words_and_numbers(name, tmp_path):
    paths = []
    for engine in ("weasyprint", "typst"):
        built = reportgen.build(SCENARIOS / name, formats="pdf", engine=engine, annexes=False, out=tmp_path / engine)
        assert built.warnings == ()
        paths.append(built.files[0])
    first, second = map(words_in, paths)
    assert first.total() > 300
    assert (first - second, second - first) == ({}, {})
    assert alt_texts_in(paths[0]) == alt_texts_in(paths[1])
