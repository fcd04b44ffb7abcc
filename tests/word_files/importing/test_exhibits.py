"""Tables, pictures, equations and boxes come from Word as ours, or leave a stand-in and a note."""

import pytest
from PIL import Image


def test_captions_above_and_below_find_their_exhibits(imported, x):
    number = [x.field(r"STYLEREF 1 \s", "1"), ".", x.field(r"SEQ Table \* ARABIC", "1")]
    project = imported(
        x.p("Equity", style="Kop1"),
        x.p(x.field(r"REF _Ref9 \h", "Table 1.1"), " and Figures 1.1 and 1.2 agree.", style="Para"),
        x.p(x.mark("_Ref9", "Table ", *number), ": Betas", style="Caption"),
        x.table(["Firm", "Beta | raw"], ["Alder", "0.4"]),
        x.p("Note: Weekly."),
        x.p('Source: “Our” {own} "work"'),
        x.p("Table 1.1 shows little."),
        x.p(x.picture(alt="A &quot;teal&quot; {{ box }}", crop='<a:srcRect l="25000" b="50000"/>')),
        x.p("Figure 1.1 – Yields"),
        x.p(x.picture()),
        x.p(x.text_box(x.p("Figure 1.2: Spreads", style="Caption"))),
    )
    assert not project.notes
    assert "@tbl-betas and Figures [-@fig-yields] and [-@fig-spreads] agree." in project.markdown
    assert "![Yields](../images/picture-1.png){#fig-yields width=8.0cm fig-alt=" in project.markdown
    assert "@tbl-betas shows little." in project.markdown
    with Image.open(project.folder / "images/picture-1.png") as cropped:
        assert cropped.size == (30, 10)
    printed = project.printed()
    for words in ("Table 1.1 Betas", "Beta | raw", "Source: “Our” {own} ", "Note: Weekly.", "Figure 1.2 Spreads"):
        assert words in printed


def test_merged_cells_and_lists_in_cells_make_a_grid(imported, x):
    starts = '<w:vMerge w:val="restart"/>'
    goes_on = x.cell("", "<w:vMerge/>")
    long = "It asked for a longer index, and gave its reasons at some length, which we have read with care."
    project = imported(
        x.p("Views", style="Kop1"),
        x.p("They follow.", style="Para"),
        x.table(
            [x.cell("Firm", starts), x.cell("Beta", '<w:gridSpan w:val="2"/>')],
            [goes_on, "Low", "High"],
            [x.cell("Ålder 東京", starts), x.p(long) + x.p("one", item=(3, 0)) + x.p("two", item=(3, 0)), "a | b"],
            [goes_on, "-0.3"],
        ),
    )
    assert f"Firm Beta Low High Ålder 東京 {long} one two a | b" in project.printed()
    page = next(project.folder.glob("output/*.html")).read_text(encoding="utf-8")
    assert (page.count('rowspan="2"'), page.count('colspan="2"')) == (2, 1)
    assert page.index("Low") < page.index("</thead>")
    assert max(map(len, project.markdown.splitlines())) < 100


def test_equations_keep_their_numbers(imported, x):
    pytest.importorskip("pypandoc", reason="the word extra is not installed")
    project = imported(
        x.p("Equity", style="Kop1"),
        x.p("With ", x.maths("r", "f"), " given, equation (1.2) follows from Equation 1.1.", style="Para"),
        x.p(x.maths("r", "e", "=a+b"), "\t(1.1)"),
        x.p(f"<m:oMathPara>{x.maths('x', 'y', '=1')}</m:oMathPara>"),
        x.table([x.p(x.maths("r", "d", "=c")), "(1.2)"]),
        x.p("<m:oMathPara><m:oMath><m:eqArr><m:e><m:r><m:t>g=2#</m:t></m:r><m:d><m:e><m:r><m:t>1.3</m:t></m:r>"
            "</m:e></m:d></m:e></m:eqArr></m:oMath></m:oMathPara>"),
    )  # fmt: skip
    assert not project.notes
    assert project.markdown.split("\n\n")[1:] == [
        "With $r_{f}$ given, equation ([-@eq-r-d]) follows from @eq-r-e.",
        "$$ r_{e} = a + b $$ {#eq-r-e}",
        r"$\displaystyle x_{y} = 1$ {.unnumbered}",
        "$$ r_{d} = c $$ {#eq-r-d}",
        "$$ g = 2 $$ {#eq-g}\n",
    ]
    assert "equation (1.2) follows from Equation 1.1" in project.printed()


def test_boxes_questions_and_quotations(imported, x):
    shaded = '<w:shd w:val="clear" w:fill="DDEEFF"/>'
    project = imported(
        x.p("Equity", style="Kop1"),
        x.p("Question 2 matters most.", x.text_box(x.p("Pulled out.")), style="Para"),
        x.table([x.p("Question 1: Is it fair?") + x.p("Question 2: Is it enough?")]),
        x.p("Is it simple?", item=(5, 0)),
        x.p("Q1 2025 was quiet.", style="Para"),
        x.p(x.bold("Respondents’ views"), more=shaded),
        x.p("Most agreed.", more=shaded),
        x.p("See paragraph 1.1.", style="Quote"),
    )
    assert not project.notes
    for text in (
        "@q-it-enough matters most.",
        "::: note\nPulled out.\n:::",
        "::: {.question #q-it-fair}\nIs it fair?\n:::",
        "prefix=FQ}\nIs it simple?",
        '::: {.views title="Respondents’ views"}\nMost agreed.',
        "> See paragraph 1.1.",
    ):
        assert project.markdown.count(text) == 1
    assert "FQ1 Is it simple? 1.2 Q1 2025 was quiet." in project.printed()


def test_what_cannot_be_drawn_keeps_its_number_and_is_reported(imported, x, tmp_path):
    Image.new("RGB", (4, 4)).save(outside := tmp_path / "outside.png")
    points = '<c:pt idx="0"><c:v>{}</c:v></c:pt>'
    chart = (
        f"<c:chartSpace NAMESPACES><c:ser><c:tx>{points.format('Gilts')}</c:tx><c:cat>{points.format(2020)}</c:cat>"
        f"<c:val>{points.format(-1.5)}</c:val></c:ser></c:chartSpace>"
    )
    drawings = {
        "Figure 1.1: Chart": x.drawing('<c:chart r:id="chart"/>'),
        "Figure 1.2: Metafile": x.picture("emf"),
        "Figure 1.3: Linked": x.picture("linked"),
        "Table 1.1: Workbook": '<w:r><w:object><o:OLEObject ProgID="Excel.Sheet.12"/></w:object></w:r>',
        "Figure 1.4: Picture": x.picture(),
    }
    project = imported(
        x.p("Equity", style="Kop1"),
        x.p("See Figure 1.4.", style="Para"),
        *(x.p(caption, style="Caption") + x.p(drawing) for caption, drawing in drawings.items()),
        links=[("chart", "chart", "chart.xml"), ("emf", "image", "a.emf"), ("linked", "image", outside.as_uri())],
        files={"chart.xml": chart, "a.emf": "metafile"},
    )
    assert [note.place.line for note in project.notes] == [5, 7, 9, 11]
    assert all(words in project.said for words in ("chart", "EMF", "only linked", "Excel.Sheet.12"))
    assert (project.folder / "data/chart-1.csv").read_text(
        encoding="utf-8"
    ) == "series,category,value\nGilts,2020,-1.5\n"
    assert sorted(path.name for path in project.folder.glob("images/*")) == ["not-imported.png", "picture-1.png"]
    printed = project.printed()
    assert all(caption.replace(":", "") in printed for caption in drawings)


def test_tables_that_only_lay_out_the_page_are_taken_apart(imported, x):
    pytest.importorskip("pypandoc", reason="the word extra is not installed")
    project = imported(
        x.table([x.p("Equity", style="Kop1")]),
        x.table(["1.1", "We begin."], ["1.2", "We go on from paragraph 1.1."]),
        x.p("An aside."),
        x.table([x.p(x.picture()), x.p(x.picture())], ["Figure 1.1: Left", "Figure 1.2: Right"]),
        x.table(
            [x.cell("Table 1.1: Signs", '<w:gridSpan w:val="2"/>')],
            [x.p(x.bold("Sign")), x.p(x.bold("Means"))],
            [x.p(x.maths("r", "f", "=|x|")), "size"],
            [x.cell("Source: Synthetic", '<w:gridSpan w:val="2"/>')],
        ),
    )
    assert not project.notes
    assert "We go on from @para-begin." in project.markdown
    assert ': Signs {#tbl-signs source="Synthetic"}' in project.markdown
    printed = project.printed()
    assert all(words in printed for words in ("1.2 We go on", "Figure 1.1 Left", "Figure 1.2 Right", "size"))


@pytest.mark.parametrize(
    ("first_row", "look", "shaded", "has_header", "is_noted"),
    [
        (["2019 to date", "Partner"], 'w:val="04A0"', False, False, True),
        (["Years", "Post"], 'w:val="04A0"', False, True, True),
        (["Years", "Post"], 'w:val="0480"', False, False, False),
        (["Years", "Post"], 'w:firstRow="0"', False, False, False),
        (["2019 to date", "Partner"], 'w:val="04A0"', True, True, False),
    ],
)
def test_a_header_is_taken_from_the_file_or_the_guess_is_noted(
    imported, x, first_row, look, shaded, has_header, is_noted
):
    shading = '<w:shd w:val="clear" w:fill="DDDDDD"/>' if shaded else ""
    table = x.table([x.cell(words, shading) for words in first_row], ["2011 to 2019", "Analyst"])
    table = table.replace("<w:tblPr/>", f"<w:tblPr><w:tblLook {look}/></w:tblPr>")
    project = imported(x.p("Career", style="H1"), x.p("These are my posts."), table)
    assert ("| ---" in project.markdown) == has_header
    assert ("whether a table has a header" in project.said) == is_noted
