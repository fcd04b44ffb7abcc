"""The checker catches each kind of fault, planted in a PDF that neither engine made."""

import io

import pytest
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from .checker import Expected, Tie, flaws_in

UPRIGHT = (595, 842)
EXPECTED = Expected(
    words=["Heading", "Opening", "Caption", "Header", "Alder", "Birch", "Call", "Note", "broken_word"],
    ties=[
        Tie("stranded heading", ["Heading"], ["Opening"]),
        Tie("caption apart from its rows", ["Caption"], ["Alder", "Birch"]),
        Tie("rows without their header", ["Alder", "Birch"], ["Header"]),
        Tie("footnote apart from its call", ["Call"], ["Note"]),
    ],
    upright=["Birch"],
)
SOUND = {  # each word's page, and its place in points
    "Running": (0, 70, 800),
    "Heading": (0, 110, 700),
    "Opening": (0, 110, 686),
    "Call": (0, 160, 686),
    "Caption": (0, 110, 600),
    "Header": (0, 110, 580),
    "Alder": (0, 110, 560),
    "broken": (0, 110, 300),
    "Note": (0, 110, 70),
    "1": (0, 510, 30),
    "word": (1, 110, 740),
    "Header ": (1, 110, 700),
    "Birch": (1, 110, 680),
}


def drawn(words, sizes=(UPRIGHT, UPRIGHT), picture=None):
    content = io.BytesIO()
    with PdfPages(content) as pdf:
        for index, (width, height) in enumerate(sizes):
            figure = Figure(figsize=(width / 72, height / 72), dpi=72, frameon=False)
            for word, place in words.items():
                if place and place[0] == index:
                    figure.text(place[1] / width, place[2] / height, word, size=10)
            if picture and index == 0:
                figure.figimage([[0, 1] * 25] * 50, *picture)
            pdf.savefig(figure, dpi=72)
    return content.getvalue()


def test_sound_pages_pass():
    assert flaws_in(drawn(SOUND, picture=(300, 400)), EXPECTED) == []


@pytest.mark.parametrize(
    ("moved", "flaw"),
    [
        ({"Alder": None, "Birch": (0, 110, 560)}, "missing: Alder"),
        ({"word": None}, "missing: broken_word"),
        ({"Alder": (0, 515, 560)}, "outside the margins"),
        ({"Alder": (0, 700, 560)}, "outside the margins"),
        ({"Alder": (0, 40, 560)}, "outside the margins"),
        ({"Running": (0, 110, 40)}, "outside the margins"),
        ({"Running": (0, 70, 835)}, "outside the margins"),
        ({"0": (0, 510, 19)}, "its number is broken"),
        ({"Alder": (0, 130, 583)}, "overlap"),
        ({"Opening": (1, 110, 720)}, "stranded heading"),
        ({"Alder": (1, 110, 660)}, "caption apart from its rows"),
        ({"Header ": None}, "rows without their header"),
        ({"Note": (1, 110, 70)}, "footnote apart from its call"),
    ],
)
def test_a_misplaced_word_is_caught(moved, flaw):
    (found,) = flaws_in(drawn(SOUND | moved), EXPECTED)
    assert flaw in found


@pytest.mark.parametrize(
    ("options", "flaw"),
    [
        ({"picture": (100, 290)}, "overlap"),
        ({"picture": (300, 30)}, "outside the margins"),
        ({"sizes": [UPRIGHT] * 3}, "blank"),
        ({"sizes": [UPRIGHT, (1000, 842)]}, "turned the wrong way"),
    ],
)
def test_a_misplaced_picture_or_page_is_caught(options, flaw):
    (found,) = flaws_in(drawn(SOUND, **options), EXPECTED)
    assert flaw in found
