"""Remakes the manual's pictures. Run as: python docs/scripts/make_pictures.py [gallery] [tutorial] [readme]

With no argument it makes them all. It needs the extras test, word, excel and checkers; the tutorial's pictures also
need LibreOffice and Chromium.
"""

import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import gallery
import pypdfium2
from follow_tutorial import follow
from PIL import Image, ImageChops, ImageOps

import reportgen
from reportgen.files import SCENARIOS

DOCS = Path(__file__).resolve().parents[1]
PICTURES = DOCS / "pictures"
RUNNING_HEAD = 0.075
"""The share of a page's height, at the top and at the foot, that holds only its running head or its number."""
GAP = 14


def picture_of(page, dots_per_inch):
    """Draw a page at three times the size and shrink it, since small figures drawn directly lose strokes."""
    return page.render(scale=3 * dots_per_inch / 72).to_pil().convert("RGB").reduce(3)


def text_of(page):
    return page.get_textpage().get_text_range()


def page_with(words, path, dots_per_inch):
    """Return the last page of a PDF that has some words, which passes over the contents."""
    pages = [page for page in pypdfium2.PdfDocument(path) if words in text_of(page)]
    assert pages, f"No page of {path} has the words {words!r}."
    return picture_of(pages[-1], dots_per_inch)


def trimmed(picture):
    """Return a picture with only a narrow white margin."""
    ink = ImageChops.invert(picture).getbbox()
    return ImageOps.expand(picture.crop(ink), GAP, "white")


def body_of(page):
    """Return what is printed on a page, between its running head and its number."""
    margin = round(page.height * RUNNING_HEAD)
    return trimmed(page.crop((0, margin, page.width, page.height - margin)))


def side_by_side(pictures):
    """Return pictures in a row, each on a white sheet of the same height, against grey."""
    height = max(picture.height for picture in pictures)
    width = sum(picture.width + 2 + GAP for picture in pictures) + GAP
    row = Image.new("RGB", (width, height + 2 + 2 * GAP), "#e9ebed")
    left = GAP
    for picture in pictures:
        sheet = Image.new("RGB", (picture.width, height), "white")
        sheet.paste(picture)
        row.paste(ImageOps.expand(sheet, 1, "#aab2ba"), (left, GAP))
        left += picture.width + 2 + GAP
    return row


def save(picture, path):
    picture.quantize(256, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE).save(path, optimize=True)
    print(path.relative_to(DOCS.parent))


def make_gallery():
    gallery.write_project(Path("gallery"))
    pdf = reportgen.build("gallery", formats="pdf", engine="typst").files[0]
    paths = list(gallery.lines_by_picture())
    pages = list(pypdfium2.PdfDocument(pdf))
    # The cover and the contents come first, and then the page with the heading.
    start = max(index for index, page in enumerate(pages) if gallery.OPENING in text_of(page)) + 1
    for path, page in zip(paths, pages[start:], strict=True):
        save(body_of(picture_of(page, 120)), path)


def make_tutorial():
    printed = follow()
    office = ["soffice", "--headless", f"-env:UserInstallation={Path('office').resolve().as_uri()}"]
    subprocess.run(
        [*office, "--convert-to", "pdf", "example/models/water.xlsx", "example/last-review.docx"], check=True
    )
    sheet = trimmed(page_with("Notional gearing", "water.pdf", 90))
    last_review = trimmed(page_with("Our decision", "last-review.pdf", 72))
    save(side_by_side([sheet, last_review]), PICTURES / "tutorial-start.png")

    save(side_by_side([preview(printed["reportgen serve review"])]), PICTURES / "tutorial-preview.png")

    published = [page_with(words, "published/review.pdf", 85) for words in ("[redacted]", "Figure 3.1")]
    save(side_by_side(published), PICTURES / "tutorial-published.png")
    marked = [body_of(page_with(words, "marked/review.pdf", 95)) for words in ("[redacted]", "What changed")]
    save(side_by_side(marked), PICTURES / "tutorial-marked.png")


def preview(html):
    """Return a browser's view of the page, after a click on the cost of equity."""
    from playwright.sync_api import sync_playwright

    Path("preview.html").write_text(html, encoding="utf-8")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
        tab = browser.new_page(viewport={"width": 1100, "height": 640})
        tab.goto(Path("preview.html").resolve().as_uri())
        tab.evaluate("document.getElementById('sec-allowed-return').scrollIntoView({behavior: 'instant'})")
        tab.locator("main").get_by_text("5.72%").first.click()
        tab.screenshot(path="preview.png", animations="disabled")
    return Image.open("preview.png").convert("RGB")


def make_readme():
    pdf = reportgen.build(SCENARIOS / "draft-determination", formats="pdf", annexes=False, out="draft").files[0]
    marks = ("This is a worked example", "ES.2", "Calculation", "Low assumption")
    save(side_by_side([page_with(words, pdf, 62) for words in marks]), DOCS / "pages.png")


MAKERS = {"gallery": make_gallery, "tutorial": make_tutorial, "readme": make_readme}

if __name__ == "__main__":
    for name in sys.argv[1:] or MAKERS:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            MAKERS[name]()
