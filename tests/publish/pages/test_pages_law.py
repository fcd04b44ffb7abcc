"""Nothing is drawn outside the page, over something else, or apart from its caption and header.

Each seed writes a document with every kind of awkward block, and the PDF's boxes are read back.
``REPORTGEN_FUZZ_SEEDS`` asks for more.
"""

import json
import os

import pytest

import reportgen

from .checker import Tie, flaws_in, letters_of, read_pages
from .generator import KINDS, Generator

SEEDS = range(int(os.environ.get("REPORTGEN_FUZZ_SEEDS", "2")))
SHRUNK_EQUATION = "the PDF shrinks it"


only_weasyprint = pytest.mark.parametrize("build", ["weasyprint"], indirect=True)
only_typst = pytest.mark.parametrize("build", ["typst"], indirect=True)


@pytest.fixture(params=["weasyprint", "typst"])
def build(project, request):
    def built(template, files=None, scenario=None):
        scenario = scenario or json.dumps({"document": {"template": "report.md"}})
        path = project(scenario, {"report.md": template, **(files or {})})
        return reportgen.build(path, formats="pdf", engine=request.param)

    return built


def page_with(pages, word):
    return [page for page in pages if word in page.letters][-1]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.sampled(3)
def test_a_generated_document_keeps_the_law(build, seed):
    generator = Generator(seed)
    scenario, files = generator.document(generator.random.sample(KINDS, len(KINDS)))
    built = build("", files, scenario)
    assert [str(warning) for warning in built.warnings if SHRUNK_EQUATION not in warning.cause] == []
    assert flaws_in(built.files[0], generator.expected) == []


def test_landscape_pages_hold_tables_and_what_introduces_them_and_nothing_else(build):
    write = Generator(0)
    write.expected.first_word = write.mark()
    blocks = [write.expected.first_word, write.heading(1), write.paragraph(40)]
    blocks += [write.heading(1), write.table(2, 3, 1, landscape=True)]
    blocks += ["## Second", "Introduced:", write.table(2, 3, 1, landscape=True), write.heading(1), write.paragraph(40)]
    blocks += [r"\newpage", write.table(2, 3, 1, landscape=True)]
    blocks += [write.box("paragraph", "landscape_table", "paragraph")]
    write.expected.landscape += ["Second", "Introduced"]
    built = build("\n\n".join(blocks))
    assert built.warnings == ()
    assert flaws_in(built.files[0], write.expected) == []


def test_a_few_tall_rows_start_under_their_heading(build):
    write = Generator(0)
    template = f"# Responses\n\nOpening.\n\n{write.table(5, 2, 230)}"
    write.expected.ties.append(Tie("a page left nearly empty", ["Opening"], write.expected.ties[0].those))
    assert flaws_in(build(template).files[0], write.expected) == []


def test_a_run_of_equations_may_break_and_so_leaves_no_gap(build):
    write = Generator(0)
    equations = "\n\n".join(rf"$$ y_{{{n}}} = \frac{{a}}{{b}} $$" for n in range(12))
    pages = read_pages(build(f"Opening {write.prose(380)}.\n\n## Formulae\n\n{equations}").files[0])
    assert page_with(pages, "Formulae") is page_with(pages, "Opening")


@only_typst
def test_a_footnote_longer_than_a_page_runs_on(build):
    write = Generator(0)
    built = build(f"Text.\n\n{write.footnote(1600)}")
    assert (built.warnings, flaws_in(built.files[0], write.expected)) == ((), [])


@only_weasyprint
def test_a_footnote_longer_than_a_page_is_refused_at_its_line(build):
    with pytest.raises(reportgen.InputError, match=r"report.md:3: footnote 1 is longer than a page"):
        build(f"Text.\n\nMore.^[{Generator(0).prose(1600)}]")


def test_a_header_taller_than_a_page_is_reported_at_its_line(build):
    built = build(f"Text.\n\n| Name | {Generator(0).prose(1500)} |\n|-|-|\n| Alder | 1 |")
    assert [warning.place.line for warning in built.warnings if "header" in warning.cause] == [3]


def test_what_an_author_keeps_together_shares_a_page(build):
    lines = "\\\n".join(["Opening{0}x", *["line"] * 7, "Closing{0}x"])
    signed = "Signed{0}x " + "\\_" * 9 + " {{-}}"
    block = ["Tied{0}x. {{.keep-with-next}}", signed, lines + " {{.unnumbered .keep-together}}"]
    blocks = ["\n\n".join([*["Filler."] * (number % 5), *block]).format(number) for number in range(12)]
    built = build("# One\n\n" + "\n\n".join(blocks))
    pages = read_pages(built.files[0])
    for number in range(12):
        words = (letters_of(f"{word}{number}x") for word in ("Tied", "Signed", "Opening", "Closing"))
        assert len({page_with(pages, word).number for word in words}) == 1
    assert not built.warnings
