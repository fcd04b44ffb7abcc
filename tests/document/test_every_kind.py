"""Every kind of block and inline goes through every writer, redaction and ``--against``.

A kind that is added to the tree fails the first test here until it has a sample, and the sample then has to survive
the rest. Each sample prints a figure of its own, which is looked for in what was written.
"""

import html
import io
import re
import zipfile
from importlib.util import find_spec
from typing import get_args

import pikepdf
import pypdf
import pytest

import reportgen
from reportgen.document import tree

SAMPLES = {
    tree.Heading: "## Heading FIGURE",
    tree.Paragraph: "A paragraph of FIGURE.",
    tree.ListBlock: "- An item of FIGURE\n- Another",
    tree.DefinitionList: "A term\n:   Its meaning is FIGURE.",
    tree.Code: "```\ncode FIGURE\n```",
    tree.Box: "::: question\nDo you accept FIGURE?\n:::",
    tree.Equation: "$$ x = FIGURE $$ {#eq-sample}",
    tree.PageBreak: "\\newpage\n\nAfter the break, FIGURE.",
    tree.QuestionList: "{{ questions() }}\n\nAfter the questions, FIGURE.",
    tree.TableBlock: "| Name | Size |\n| --- | --- |\n| Alder | FIGURE |\n\n: Sizes",
    tree.FigureBlock: '![A map of FIGURE](map.svg){#fig-map fig-alt="A square"}',
    tree.Text: "Plain text of FIGURE.",
    tree.Styled: "Some **strong FIGURE** text.",
    tree.Link: "A [link to FIGURE](https://example.org) here.",
    tree.TracedValue: 'A value of {{ calc("FIGURE * 1") }} here.',
    tree.Math: "Some $y = FIGURE$ in a line.",
    tree.LineBreak: "One line\\\nand another of FIGURE.",
    tree.Footnote: "A claim.^[A note of FIGURE.]",
    tree.NoteMark: "| Name | Rank |\n| --- | --- |\n| Birch^[Under the table, FIGURE.] | 1 |\n\n: Ranks",
    tree.CrossReference: "See @eq-sample for FIGURE.",
    tree.Redaction: "::: confidential\nA secret.\n:::\n\nAfter the secret, FIGURE.",
}
OLD, NEW = 7, 8
FILES = {"map.svg": '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="9"><path d="M0 0h40v9z"/></svg>'}
needs_pandoc = pytest.mark.skipif(not find_spec("pypandoc"), reason="Pandoc is not installed")
every_writer = pytest.mark.parametrize("format", ["html", "pdf", "typst", pytest.param("docx", marks=needs_pandoc)])


def figures(edition):
    return {kind: f"{edition}{position:02}.37" for position, kind in enumerate(SAMPLES)}


def samples(edition):
    return "\n\n".join(SAMPLES[kind].replace("FIGURE", figure) for kind, figure in figures(edition).items())


def html_text(content):
    page = re.sub(r"<(style|script).*?</\1>", "", content.decode(), flags=re.DOTALL)
    return html.unescape(re.sub("<[^>]*>", "", page))


def pdf_text(content):
    """WeasyPrint's equations are drawn, so their figures are read from their alt text."""
    with pikepdf.open(io.BytesIO(content)) as pdf:
        alts = [str(each.Alt) for each in pdf.objects if isinstance(each, pikepdf.Dictionary) and "/Alt" in each]
    return " ".join([*alts, *(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages)])


def word_text(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = [archive.read(name).decode() for name in archive.namelist() if name.endswith(".xml")]
    return re.sub("<[^>]*>", "", "".join(parts))


READERS = {"html": html_text, "pdf": pdf_text, "docx": word_text}


@pytest.fixture
def build(report):
    def built(body, format, **options):
        scenario = report(f"# Samples\n\nAn opening.\n\n{body}\n\nA close.\n", files=FILES)
        if format == "typst":
            return reportgen.build(scenario, formats="pdf", engine="typst", **options)
        return reportgen.build(scenario, formats=format, **options)

    return built


def kinds_printed(built, edition):
    document = built.files[0]
    text = READERS[document.suffix[1:]](document.read_bytes())
    return {kind for kind, figure in figures(edition).items() if figure in text}


def test_every_kind_has_a_sample_that_makes_it(build, monkeypatch):
    assert set(SAMPLES) == {*get_args(tree.Block), *get_args(tree.Inline)}
    made = set()
    for kind in SAMPLES:

        def noting(self, *arguments, _init=kind.__init__, **options):
            made.add(type(self))
            _init(self, *arguments, **options)

        monkeypatch.setattr(kind, "__init__", noting)
    build(samples(NEW), "html", public=True, cache=False)
    assert made == set(SAMPLES)


@every_writer
def test_every_kind_is_written(build, format):
    assert kinds_printed(build(samples(NEW), format), NEW) == set(SAMPLES)


@every_writer
def test_every_kind_is_redacted(build, format):
    passage = f"::::: confidential\n{samples(NEW)}\n:::::"
    assert kinds_printed(build(passage, format), NEW) == set(SAMPLES)
    public = build(passage, format, public=True)
    assert kinds_printed(public, NEW) == set()
    manifest = (public.folder / "manifest.json").read_text(encoding="utf-8")
    assert not [figure for figure in figures(NEW).values() if figure in manifest]


@every_writer
def test_every_kind_shows_its_old_and_new_figure_when_changed(build, format):
    old = build(samples(OLD), "html", out="old")
    marked = build(samples(NEW), format, against=old.folder)
    assert kinds_printed(marked, NEW) == set(SAMPLES)
    assert kinds_printed(marked, OLD) == set(SAMPLES)


@every_writer
def test_every_kind_is_still_shown_when_added(build, format):
    old = build("", "html", out="old")
    assert kinds_printed(build(samples(NEW), format, against=old.folder), NEW) == set(SAMPLES)


@every_writer
def test_every_kind_is_struck_through_when_removed(build, format):
    old = build(samples(OLD), "html", out="old")
    # Of a table that is removed whole, only the caption is shown.
    in_tables = {tree.TableBlock, tree.NoteMark}
    assert kinds_printed(build("", format, against=old.folder), OLD) == set(SAMPLES) - in_tables
