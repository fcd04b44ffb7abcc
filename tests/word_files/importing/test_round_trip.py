"""A document keeps its words and its paragraph numbers through Word, whichever program wrote the file."""

import re
import shutil
import subprocess
import zipfile
from collections import Counter
from xml.etree import ElementTree

import pytest

import reportgen
from reportgen.files import SCENARIOS
from reportgen.scenario.loader import example_names

pytest.importorskip("pypandoc", reason="the word extra is not installed")

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
EXAMPLES = example_names()


def paragraphs(path):
    with zipfile.ZipFile(path) as archive:
        roots = [ElementTree.fromstring(archive.read(f"word/{part}.xml")) for part in ("document", "footnotes")]
    pieces = {f"{W}tab": "\t", f"{W}br": " "}
    return [
        "".join(
            part.text or pieces.get(part.tag, "")
            for run in paragraph.iter(f"{W}r")
            for part in run
            if "instr" not in part.tag
        )
        for root in roots
        for paragraph in root.iter(f"{W}p")
    ]


def words(path):
    return Counter(re.findall(r"\w+(?:\.\w+)*|[%£$€−]", " ".join(paragraphs(path))))


def numbered(path):
    return [" ".join(text.split()) for text in paragraphs(path) if re.match(r"\w+\.\d+\t", text)]


def to_word(scenario, out):
    built = reportgen.build(scenario, formats="docx", out=out, annexes=False)
    assert not built.warnings
    return built.files[0]


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.sampled(1)
def test_an_example_comes_back_with_all_its_words_and_paragraph_numbers(name, import_file, tmp_path):
    first = to_word(SCENARIOS / name, tmp_path / "first")
    project = import_file(first)
    second = to_word(project.folder, tmp_path / "second")
    assert not words(first) - words(second)
    assert numbered(first) == numbered(second) != []
    assert "could not be placed" not in project.said


def test_confidential_text_is_still_confidential(project, import_file, tmp_path):
    template = (
        "# Debt\n\nIt pays [eleven]{.confidential} points.\n\n::: confidential\nAlder is in talks.\n:::\n\nSo be it."
    )
    scenario = project("document: {template: report.md}", {"report.md": template})
    imported = import_file(to_word(scenario, tmp_path / "first"))
    assert "1.2 Alder is in talks. 1.3 So be it." in imported.printed()
    page = reportgen.build(imported.folder, formats="html", public=True, out="public").files[0].read_text("utf-8")
    assert ("eleven" in page, "Alder" in page, "So be it" in page) == (False, False, True)


def test_a_file_from_python_docx(import_file, tmp_path):
    document = pytest.importorskip("docx", reason="python-docx is not installed").Document()
    document.add_heading("Allowed returns", 0)
    document.add_heading("Equity", 1)
    document.add_paragraph("1.1\tSee Table 1 and Chapter 2:")
    document.add_paragraph("first", "List Number")
    document.add_paragraph("inner", "List Bullet 2")
    document.add_paragraph("second", "List Number")
    document.add_paragraph("Table 1: Betas", "Caption")
    table = document.add_table(2, 2)
    for index, text in enumerate(["Firm", "Beta", "Alder", "0.4"]):
        table.cell(*divmod(index, 2)).text = text
    document.add_heading("Debt", 1)
    document.add_paragraph("2.1\tIt is cheap.")
    document.save(tmp_path / "made.docx")
    project = import_file(tmp_path / "made.docx")
    assert project.document.title == "Allowed returns"
    assert "See @tbl-betas and @sec-debt:\n\n1. first\n\n   - inner\n\n2. second" in project.markdown
    assert "2.1 It is cheap." in project.printed()


def test_a_file_that_libreoffice_has_saved_imports_alike(docx, import_file, x, tmp_path):
    if not (soffice := shutil.which("soffice")):
        pytest.skip("LibreOffice is not on the PATH")
    original = docx(
        x.p("Returns", style="Title"),
        x.p("Equity", style="Kop1"),
        x.p(x.mark("_Ref1", "We weigh:"), x.call(2), style="Para"),
        x.p("betas", item=(1, 2)),
        x.p("daily", item=(1, 3)),
        x.p("Table ", x.field("SEQ Table", "1"), ": Betas", style="Caption"),
        x.table(["Firm", "Beta"], ["Alder", "0.4"]),
        x.p("See paragraph ", x.field(r" REF _Ref1 \r \h ", "1.1"), " on ", x.maths("r", "f"), ".", style="Para"),
        x.p("Data", style="Annex"),
        x.p("All is synthetic.", item=(2, 1)),
        footnotes=f'<w:footnote w:id="2">{x.p("A note.")}</w:footnote>',
    )
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [soffice, "--headless", profile, "--convert-to", "docx:MS Word 2007 XML", "--outdir", "saved", original]
    subprocess.run(command, check=True, capture_output=True, cwd=tmp_path, timeout=120)
    assert import_file(tmp_path / "saved/report.docx").markdown == import_file(original).markdown
