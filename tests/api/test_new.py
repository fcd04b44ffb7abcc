"""A project can start from a Word file and a workbook together."""

import io
from pathlib import Path

import docx
import pytest
from PIL import Image
from typer.testing import CliRunner

import reportgen
from reportgen.cli import make_application


@pytest.fixture
def sources(tmp_path, monkeypatch, workbook):
    monkeypatch.chdir(tmp_path)
    Image.new("RGB", (60, 20), "navy").save(logo := io.BytesIO(), "PNG")
    document = docx.Document()
    document.add_picture(logo)
    document.add_paragraph("Gas: our decision", "Title")
    document.add_page_break()
    document.add_heading("Debt", 1)
    document.add_paragraph("The cost of debt is 3.5%.")
    document.save("draft.docx")
    cells = {
        "In!A1": "Gilt yield",
        "In!B1": (0.02, "0.0%"),
        "In!A2": "Cost of debt",
        "In!B2": ("=B1+0.015", 0.035, "0.0%"),
    }
    Path("model.xlsx").write_bytes(workbook(cells))


@pytest.mark.parametrize("files", [["draft.docx", "model.xlsx"], ["model.xlsx", "draft.docx"]])
def test_the_text_and_cover_are_words_and_the_figures_the_workbooks(files, sources):
    result = CliRunner().invoke(make_application(), ["new", "gas", "--from", files[0], "--from", files[1]])
    assert "reportgen check gas" in result.output
    scenario = Path("gas/scenario.yaml").read_text(encoding="utf-8")
    assert 'title: "Gas: our decision"' in scenario
    assert "logo:" in scenario
    page = reportgen.build("gas", formats="html").files[0].read_text(encoding="utf-8")
    assert "The cost of debt is 3.5%." in page
    assert "main results" not in page
    Path("gas/scenario.yaml").write_text(scenario.replace("document:", "document:\n  engine: typst"), encoding="utf-8")
    causes = [fault.cause for fault in reportgen.check("gas")]
    assert "3.5% is typed into the prose, and matches cost_of_debt" in causes


@pytest.mark.parametrize(
    ("origins", "message"),
    [
        (["draft.docx", "other.docx"], "cannot start from draft.docx and other.docx together"),
        (["model.xlsx", "draft.docx", "old.xls"], "cannot start from model.xlsx and old.xls together"),
        (["draft.docx", "notes.txt"], "cannot start from notes.txt"),
        (["draft.docx", "excel-model"], "both an example and a file"),
        (["bge-2003", "excel-model"], "cannot start from bge-2003 and excel-model together"),
        (["draft.docx", "absent.xlsx"], "absent.xlsx"),
    ],
)
def test_any_other_mixture_is_refused_and_nothing_is_written(origins, message, sources):
    arguments = [word for origin in origins for word in ("--from", origin)]
    result = CliRunner().invoke(make_application(), ["new", "gas", *arguments])
    assert message in str(result.exception)
    assert not Path("gas").exists()
