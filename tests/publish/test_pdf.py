"""The PDF of each engine, read back."""

import io
import json
import re
import sys

import pikepdf
import pypdf
import pytest
from PIL import Image

import reportgen
from reportgen.style import SANS

SENTENCE = "The regulator weighs the evidence that each of the parties has put to it. "
LABEL = "<b>*R&D* {{ 1+1 }} $5</b>"


@pytest.fixture(params=["weasyprint", "typst"])
def engine(request):
    return request.param


@pytest.fixture
def pdf(report, engine):
    def built(template, overlay="", files=None):
        build = reportgen.build(report(template, overlay, files), formats="pdf", engine=engine)
        assert build.warnings == ()
        return build.files[0]

    return built


def pages_of(path):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(path).pages]


def page_with(pages, text):
    (number,) = (number for number, page in enumerate(pages, 1) if text in page)
    return number


def test_contents_have_the_right_pages_and_each_footnote_is_on_its_callers_page(pdf):
    chapters = [
        f"# Topic{chapter}x\n\nStart{chapter}x.\n\n"
        + "".join(
            f"{SENTENCE * (1 + (chapter * 7 + n * 3) % 9)}Call{chapter}n{n}x."
            f"^[Note{chapter}n{n}x. {SENTENCE * (n % 4)}]\n\n"
            for n in range(8)
        )
        for chapter in range(5)
    ]
    long_paragraph = "".join(f"{SENTENCE * 25}Call9n{n}x.^[Note9n{n}x.] " for n in range(4))
    pages = pages_of(pdf("".join(chapters) + long_paragraph))
    for chapter in range(5):
        assert int(re.search(rf"Topic{chapter}x ?(\d+)", pages[1])[1]) == page_with(pages, f"Start{chapter}x")
    calls = re.findall(r"Call(\w+x)", " ".join(pages))
    assert len(calls) == 44
    assert all(page_with(pages, f"Call{call}") == page_with(pages, f"Note{call}") for call in calls)


def test_a_long_table_repeats_its_header(pdf):
    rows = "".join(f"Firm{n}x,{n}.5\n" for n in range(200))
    pages = pages_of(pdf("{{ table(t) }}", "data: {t: t.csv}", {"t.csv": "Company,Measure\n" + rows}))[1:]
    assert len(pages) >= 4
    assert all("Company Measure" in page for page in pages)
    assert re.findall(r"Firm(\d+)x", " ".join(pages)) == [str(n) for n in range(200)]


@pytest.mark.parametrize("landscape", ["false", "true"])
def test_a_wide_table_loses_no_column_and_stays_on_the_page(pdf, landscape):
    csv = (
        "Company,"
        + ",".join(f"Heading{n}x" for n in range(20))
        + "\nAcme,"
        + ",".join(f"{900 + n}.25" for n in range(20))
    )
    path = pdf(f"{{{{ table(t, landscape={landscape}) }}}}", "data: {t: t.csv}", {"t.csv": csv})
    text = " ".join(pages_of(path))
    assert all(f"Heading{n}x" in text and f"{900 + n}.25" in text for n in range(20))
    with pikepdf.open(path) as document:
        assert (document.pages[-1].MediaBox[2] > document.pages[-1].MediaBox[3]) == (landscape == "true")
    for page in pypdf.PdfReader(path).pages:
        starts = []
        page.extract_text(visitor_text=lambda text, cm, tm, *_, found=starts: found.append(tm[4] * cm[0] + cm[4]))
        assert max(starts) < page.mediabox.width - 68


def test_a_label_prints_exactly_as_typed(pdf):
    overlay = f"""
        document: {{title: '{LABEL}'}}
        assumptions: {{gearing: {{label: '{LABEL}', source: '{LABEL}'}}}}
        data: {{t: {{rows: [[name, x], ['{LABEL}', 1], [b, 2]]}}}}
    """
    cover, text = pages_of(pdf("{{ gearing }}\n\n{{ table(t) }}\n\n{{ chart('bar', t) }}", overlay))
    assert LABEL in cover
    assert text.count(LABEL) == 5  # the running head, the footnote's label and source, the table and the chart


def test_a_character_that_no_font_has_is_a_fault_at_its_line(report, engine):
    with pytest.raises(reportgen.InputError, match=r"scenario.yaml:2: the fonts have no glyph for 水 \(U\+6C34"):
        reportgen.build(report("{{ gearing }} ≥ ✓", "assumptions: {gearing: {source: 水}}"), engine=engine)


def test_every_page_is_marked_and_the_structure_is_tagged(pdf):
    template = (
        "# One\n\n{{ gearing }} $x$\n\n{{ wacc_table() }}\n\n{{ chart('build-up') }}\n\n::: confidential\nSecret.\n:::"
    )
    path = pdf(template, "document: {status: Draft decision, locale: en_US, embed_scenario: true}")
    assert all("Draft · Confidential" in page for page in pages_of(path))
    with pikepdf.open(path) as document:
        elements = [
            item for item in document.objects if isinstance(item, pikepdf.Dictionary) and "/S" in item and "/P" in item
        ]
        assert {"/H1", "/P", "/Note", "/Formula", "/Figure", "/Table", "/TH"} <= {
            str(element.S) for element in elements
        }
        assert all("/Alt" in element for element in elements if element.S in ("/Figure", "/Formula"))
        assert {scope_of(element) for element in elements if element.S == "/TH"} == {"R", "C"}
        assert (str(document.Root.Lang), "/PageLabels" in document.Root) == ("en-US", True)
        assert [item.title for item in document.open_outline().root] == ["1 One"]
        (path.parent / "embedded.yaml").write_bytes(document.attachments["scenario.yaml"].get_file().read_bytes())
    assert reportgen.calc(path.parent / "embedded.yaml").text("wacc_vanilla") == "5.65%"


def test_the_house_style_reaches_the_pdf_the_html_and_the_charts(report, engine):
    logo = io.BytesIO()
    Image.new("RGB", (40, 10), "red").save(logo, "PNG")
    style = """
        document:
          style: {logo: logo.png, accent: "#7A0019", palette: ["#7A0019", "#004D40", "#333333"], paper: Letter,
                  css: own.css, text_font: {regular: font.ttf}}
    """
    files = {
        "logo.png": logo.getvalue(),
        "own.css": "h1, h2 { text-transform: uppercase }",
        "font.ttf": SANS.italic.read_bytes(),
    }
    build = reportgen.build(report("# Heading\n\nText.\n\n{{ chart('build-up') }}", style, files), engine=engine)
    reader = pypdf.PdfReader(build.files[0])
    page = build.files[1].read_text(encoding="utf-8")
    assert (reader.pages[0].mediabox.width, len(reader.pages[0].images)) == (612, 1)
    assert ("HEADING" in reader.pages[1].extract_text()) == (engine == "weasyprint")  # only it reads style sheets
    assert all(part in page for part in ("color: #7A0019", 'fill="#004d40"', "uppercase", 'class="logo"'))


def test_without_pango_the_html_is_still_written(report, monkeypatch, tmp_path):
    path = report("Text.", files={"broken/weasyprint.py": "raise OSError('cannot load library libpango')"})
    monkeypatch.delitem(sys.modules, "weasyprint", raising=False)
    monkeypatch.syspath_prepend(tmp_path / "broken")
    monkeypatch.setattr(sys, "platform", "darwin")
    with pytest.raises(reportgen.IncompleteBuildError, match="brew install pango"):
        reportgen.build(path, out="out", engine="weasyprint")
    assert list(json.loads((tmp_path / "out/manifest.json").read_bytes())["written"]) == [f"{tmp_path.name}.html"]


def test_a_style_sheet_that_stops_the_layout_is_a_fault(report):
    files = {"own.css": r'ul > li::marker { content: "x\a0\a0\a0" }'}
    with pytest.raises(reportgen.InputError, match="added style sheets"):
        reportgen.build(report("- One\n- Two", "document: {style: {css: own.css}}", files), formats="pdf")


def test_a_list_starts_at_its_own_number(pdf):
    assert re.search(r"7\. ?Seventh.*8\. ?Eighth|Seventh.*7\..*8\.", pages_of(pdf("7. Seventh\n8. Eighth"))[1])


def tags_under(element, roles):
    """The elements with one of some roles that a screen reader would meet, in order."""
    children = element.get("/K", [])
    for child in children if isinstance(children, pikepdf.Array | list) else [children]:
        if isinstance(child, pikepdf.Dictionary) and "/S" in child:
            if child.S in roles:
                yield child
            yield from tags_under(child, roles)


def scope_of(cell):
    if cell.S == "/TD":
        return "-"
    attributes = cell.A if isinstance(cell.A, pikepdf.Array) else [cell.A]
    (scope,) = (str(each.Scope) for each in attributes if "/Scope" in each)
    return scope[1]


def test_each_cell_is_tagged_once_as_data_or_as_the_heading_of_its_row_or_column(pdf):
    merged = "+---+---+---+\n|   | B     |\n+===+===+===+\n| a | b | c |\n|   +---+---+\n|   | d | e |\n+---+---+---+"
    headless = "--- ---\nNo  head\n--- ---\n\n: Captioned"
    long = "Company,Measure,Rank\n" + "".join(f"Firm{n}x,{n}.5,{n}\n" for n in range(70))
    template = f"{merged}\n\n{{{{ table(t, notes=['A note.']) }}}}\n\n{headless}"
    with pikepdf.open(pdf(template, "data: {t: t.csv}", {"t.csv": long})) as document:
        tables = [
            ["".join(map(scope_of, tags_under(row, ("/TH", "/TD")))) for row in tags_under(table, ("/TR",))]
            for table in tags_under(document.Root.StructTreeRoot, ("/Table",))
        ]
        assert document.check_pdf_syntax() == []
    assert tables == [["-C", "R--", "--"], ["CCC"] + ["R--"] * 70, ["R-"]]


def test_links_and_bookmarks_lead_to_their_pages_in_the_documents_language(pdf):
    template = (
        "# Un\n\n[Voir](https://example.org/a) @sec-b\n\n# Deux {#sec-b .appendix .new-page}\n\nArrivée {{ gearing }}"
    )
    path = pdf(template, "document: {locale: fr_FR, words: {Contents: Sommaire, 'Appendix {1}': 'Annexe {1}'}}")
    reader = pypdf.PdfReader(path)
    arrival = page_with(pages_of(path), "Arrivée 50 %") - 1
    assert [item.title for item in reader.outline] == ["Sommaire", "1 Un", "Annexe A: Deux"]
    assert reader.get_destination_page_number(reader.outline[-1]) == arrival
    assert reader.page_labels == [str(number + 1) for number in range(len(reader.pages))]
    *_, outward, inward = (link.get_object() for link in reader.pages[arrival - 1].annotations)
    assert outward["/A"]["/URI"] == "https://example.org/a"
    destination = inward["/Dest"]
    page = reader.named_destinations[destination].page if isinstance(destination, str) else destination[0]
    assert page == reader.pages[arrival].indirect_reference
    assert reader.root_object["/Lang"] == "fr-FR"
