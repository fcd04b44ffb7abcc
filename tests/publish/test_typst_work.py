"""What spares Typst time and memory."""

import pypdf
import pytest

import reportgen
from reportgen.publish.pdf.typst.floats import with_floats
from reportgen.publish.pdf.typst.footnotes import with_break_before_call

typesetter = pytest.importorskip("reportgen.publish.pdf.typst.typesetter", reason="Typst is not installed")
writer = pytest.importorskip("reportgen.publish.pdf.typst.writer")


def test_forgetting_a_long_documents_trial_layouts_changes_no_byte(project, monkeypatch):
    paragraph = "A paragraph that is too long to be leading up to the table. " * 10
    report = "\n\n".join(["# Betas", paragraph, '{{ table(betas, caption="Betas") }}', paragraph])
    scenario = "document: {template: report.md, date: 2027-03-01}\ndata: {betas: betas.csv}"
    path = project(scenario, {"report.md": report, "betas.csv": "Company,Beta\nAlpha,0.61\nBravo,0.74\n"})

    def pdf(folder):
        built = reportgen.build(path, formats="pdf", engine="typst", out=folder, cache=False)
        return built.files[0].read_bytes()

    remembered = pdf("remembered")
    forgettings = []
    forget = typesetter.Typesetter._forget_layouts
    monkeypatch.setattr(typesetter, "_MOST_BYTES_REMEMBERED", 0)
    monkeypatch.setattr(typesetter.Typesetter, "_forget_layouts", lambda self: forgettings.append(forget(self)))
    assert pdf("forgotten") == remembered
    assert forgettings


def test_a_footnote_follows_its_paragraph_and_equation_overleaf_with_no_further_layout(report, monkeypatch):
    """Each picture leaves a little less room, so that on some page the paragraph and its note fit but not the rest."""
    picture = '<svg xmlns="http://www.w3.org/2000/svg" width="100" height="{}"><rect width="9" height="9"/></svg>'
    files = {f"{n}.svg": picture.format(600 + 16 * n) for n in range(8)}
    words = "The regulator weighs the evidence that each of the parties has put to it. " * 5
    chapter = "# One {{.new-page}}\n\n![A]({n}.svg)\n\n{words}Call{n}x.^[Note{n}x.]\n\n$$ \\frac{{a}}{{b}} $$\n\n"
    template = "".join(chapter.format(n=n, words=words) for n in range(8))
    moved = []
    monkeypatch.setattr(writer, "with_break_before_call", lambda blocks, number: moved.append(number) or blocks)

    built = reportgen.build(report(template, "", files), formats="pdf", engine="typst")
    pages = [page.extract_text() for page in pypdf.PdfReader(built.files[0]).pages]
    assert (moved, built.warnings) == ([], ())
    assert all((f"Call{n}x" in page) == (f"Note{n}x" in page) for page in pages for n in range(8))
    assert {"Figure" in page for page in pages if "Call" in page} == {True, False}  # some went overleaf


def test_a_break_for_a_footnote_falls_between_sentences_and_leaves_a_float_waiting():
    opening = "This sentence is long enough to stay behind. " * 5
    body = [opening + "The beta fell by 0.29.", {"kind": "footnote", "number": "1"}]
    nodes = [
        {"kind": "paragraph", "body": ["Before."]},
        {"kind": "exhibit", "may_float": True},
        {"kind": "paragraph", "body": body},
    ]
    broken = with_break_before_call(nodes, 1)
    floated = with_floats(broken, lambda _: [(1, "call", 1), (1, "exhibit", 2)])
    assert [node["kind"] for node in floated] == ["paragraph", "exhibit", "paragraph", "page-break", "paragraph"]
    assert floated[1]["float"]["side"] == "top"
    assert floated[-1]["body"][0] == "The beta fell by 0.29."
