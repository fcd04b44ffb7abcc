"""The tutorial and the gallery are run from their own text, by the scripts that also make their pictures."""

import re
import runpy
import zipfile
from pathlib import Path

import pypdfium2
import pytest

import reportgen
from reportgen.document.template.render import TemplateRenderer
from reportgen.exhibits.charts.kinds import _KINDS
from reportgen.files import SCENARIOS

DOCS = Path(__file__).parents[1] / "docs"
MOST_BYTES_OF_PICTURES = 1_500_000


def script(name):
    return runpy.run_path(str(DOCS / "scripts" / f"{name}.py"))


def words_of(pdf):
    return " ".join(" ".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(pdf)).split())


def parts_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_the_tutorial_leads_to_a_published_determination_and_through_a_late_change(tmp_path, monkeypatch):
    for library in ("pypandoc", "formulon", "typst"):
        pytest.importorskip(library, reason="the tutorial needs Typst, and the extras word and excel")
    monkeypatch.chdir(tmp_path)
    printed = script("follow_tutorial")["follow"]()

    assert [command for command, answer in printed.items() if "warning:" in answer] == []
    assert "3.85%" in printed["reportgen serve review"]
    assert b"3.85%" in parts_of("output/review/review.docx")["word/document.xml"]
    # The workbook's maker works the model out in plain Python.
    work_out = runpy.run_path(str(SCENARIOS / "excel-model/models/make_workbook.py"))["work_out"]
    for folder, model in {"published": work_out(), "republished": work_out(risk_free_rate=0.0225)}.items():
        words = words_of(f"{folder}/review.pdf")
        assert f"revenue of £{model.total_revenue:,.1f}m over five years, and a return of {model.wacc:.2%}" in words
        assert "pays [redacted] on its latest private loan. We consider" in words
        assert "3.85" not in words
    assert re.search(r"1\.80% ?2\.25%", words_of("marked/review.pdf"))


def test_the_tutorials_word_file_is_the_one_that_its_script_makes(tmp_path):
    maker = script("make_last_review")
    maker["write"](tmp_path / "made.docx")
    part = "word/document.xml"
    assert parts_of(tmp_path / "made.docx")[part] == parts_of(maker["LAST_REVIEW"])[part]


def test_the_gallery_builds_without_a_warning_and_has_every_kind_of_exhibit(tmp_path, monkeypatch):
    gallery = script("gallery")
    exhibit_functions = set()
    add_function = TemplateRenderer.add_function

    def note_function(renderer, function, *arguments, **options):
        if options.get("makes_exhibits"):
            exhibit_functions.add(function.__name__)
        add_function(renderer, function, *arguments, **options)

    monkeypatch.setattr(TemplateRenderer, "add_function", note_function)
    monkeypatch.chdir(tmp_path)
    gallery["write_project"](Path("gallery"))
    assert list(reportgen.build("gallery", formats="html").warnings) == []

    lines = {picture.stem: line for picture, line in gallery["lines_by_picture"]().items()}
    assert {re.match(r"\{\{ (\w+)\(", line)[1] for line in lines.values()} == exhibit_functions
    for kind in _KINDS:
        assert re.match(rf'\{{\{{ chart\(("{kind}"|\w+\))', lines[f"gallery-{kind}"])


def test_every_picture_is_shown_and_they_are_small():
    pages = "".join((DOCS / name).read_text(encoding="utf-8") for name in ("tutorial.md", "gallery.md"))
    pictures = list((DOCS / "pictures").iterdir())
    assert set(re.findall(r"\(pictures/(.*?)\)", pages)) == {picture.name for picture in pictures}
    assert sum(picture.stat().st_size for picture in pictures) < MOST_BYTES_OF_PICTURES
