"""Nothing comes from Word with another meaning, or in plainer sight, unless the notes say so."""

import re
import zipfile

import reportgen

WHITE = '<w:color w:val="FFFFFF"/>'


def shading(fill):
    return f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>'


def test_doubtful_references_stay_typed_and_the_rest_are_listed(imported, x):
    doubtful = [
        "Under Schedule 3, paragraph 1.1, the holder pays.",
        "This decision applies licence condition 7, paragraph 1.1.",
        "Article 5(2) and paragraph 1.1 bind it.",
        "See IFRS 16, paragraph 1.1.",
        "Alder's study is new. Its Table 7 has betas.",
        "Alder's study is new. It gives betas in Table 7.",
        "Chapter 1 prohibition cases are rare.",
        "We brought Chapter 1 cases under the Synthetic Markets Act.",
        "The Act (Chapter 1) agrees.",
    ]
    project = imported(
        x.p("Equity", style="Kop1"),
        x.p(x.mark("_Ref1", "First."), style="Para"),
        x.p("Alder's study is new. Paragraph 1.1 stands.", x.call(1), style="Para"),
        x.p("By field, paragraph ", x.field(r"REF _Ref1 \r", "1.1"), style="Para"),
        x.p("Table 7: Betas", style="Caption"),
        x.table(["Firm", "Beta"], ["Alder", "high"]),
        *(x.p(sentence, style="Para") for sentence in doubtful),
        footnotes=f'<w:footnote w:id="1">{x.p("See Table 7.")}</w:footnote>',
    )
    assert [sentence for sentence in doubtful if sentence not in project.markdown] == []
    assert project.said.count("may be another document's") == len(doubtful)
    assert "1)”" not in project.said
    notes = (project.folder / "import-notes.txt").read_text(encoding="utf-8")
    assert [line for line in notes.partition("These typed")[2].splitlines() if line.startswith("chapters")] == [
        "chapters/01-equity.md:7: “See Table 7.” (7 prints as 1.1)",
        "chapters/01-equity.md:5: “Alder's study is new. Paragraph 1.1 stands.” (1.1)",
    ]


def test_concealed_text_is_noted_and_reaches_no_public_build(imported, x):
    ways = [
        WHITE,
        '<w:color w:val="FDFDFD"/>',
        '<w:highlight w:val="black"/>',
        '<w:color w:val="FF0000"/><w:highlight w:val="red"/>',
        '<w:color w:val="336699"/>' + shading("336699"),
        shading("000000"),
    ]
    secret = x.run("zebra", WHITE)
    plain = x.p(x.run("Legible", WHITE))
    header_fill = f'<w:tblStylePr w:type="firstRow"><w:tcPr>{shading("002060")}</w:tcPr></w:tblStylePr>'
    styled = x.table([plain, plain], ["Alder", x.p(secret)])
    formula = f"<m:oMathPara><m:oMath><m:r><w:rPr>{WHITE}</w:rPr><m:t>zebra</m:t></m:r></m:oMath></m:oMathPara>"
    project = imported(
        x.p("Returns ", secret, style="Title"),
        x.p("Equity ", secret, style="Heading1"),
        *(x.p("The bid was ", x.run("zeb", way), x.run("ra", way + "<w:b/>"), ".") for way in ways),
        x.p(x.run("zebra", '<w:color w:val="000000"/>'), more=shading("000000")),
        x.p("Spaced", x.run(" ", WHITE), "out.", x.call(1)),
        x.p(formula),
        x.p(secret, style="Code"),
        x.p(x.run("Legible", WHITE), more=shading("002060")),
        x.p("Table 1.1: Bids ", secret, style="Caption"),
        x.table([x.cell(plain, shading("002060")), x.cell("Legible", shading("000000"))], ["Alder", x.p(secret)]),
        x.p("Source: ", secret),
        x.p("Note: ", secret),
        styled.replace("<w:tblPr/>", '<w:tblPr><w:tblStyle w:val="Dark"/></w:tblPr>'),
        footnotes=f'<w:footnote w:id="1">{x.p("From ", secret)}</w:footnote>',
        styles=f'<w:style w:type="table" w:styleId="Dark">{header_fill}</w:style>',
    )
    assert project.said.count("concealed by its colour") == project.markdown.count("{.confidential}") + 1 == 17
    assert "Spaced out." in project.markdown
    built = reportgen.build(project.folder, formats="html", public=True, out=project.folder / "output")
    assert not built.warnings
    assert not [path for path in project.folder.glob("output/**/*.*") if re.search(rb"\bzeb(ra)?\b", path.read_bytes())]
    assert built.files[0].read_text(encoding="utf-8").count("Legible") == 5


def test_positions_capitals_addresses_and_notes_keep_their_meaning(imported, x):
    raised = '<w:position w:val="6"/>'
    project = imported(
        x.p("Equity", style="Kop1"),
        x.p("10", x.run("9", raised), " of CO", x.run("2", '<w:position w:val="-3pt"/>'), style="Para"),
        x.p(x.run("All moved.", raised), style="Para"),
        x.p("The ", x.run("wacc", "<w:caps/>"), " of ", x.run("Alder", "<w:smallCaps/>"), style="Para"),
        x.p("At https://a.example/x_y", x.bold("here"), " or ", x.bold("https://b.example"), "now", style="Para"),
        x.p(x.bold("See"), "https://c.example/~z", x.bold("(new)"), style="Para"),
        x.p("Table 1.1: Betas", style="Caption"),
        x.table([x.p(x.bold("Firm")), x.p(x.bold("Beta"))], ["Alder", "high"]),
        x.p("Source: Synthetic"),
        x.p("Note: As in paragraph 1.1."),
        x.p("* Weekly."),
        x.p("Last.", style="Para"),
    )
    assert not project.notes
    for markup in ("10^9^ of CO~2~", "\nAll moved.\n", "The WACC of [Alder]{.smallcaps}"):
        assert markup in project.markdown
    assert r'source="Synthetic" note="Note: As in @para-co. \* Weekly."}' in project.markdown
    printed = project.printed()
    assert "At https://a.example/x_yhere or https://b.examplenow 1.5 Seehttps://c.example/~z(new)" in printed
    assert "Note: As in paragraph 1.1. * Weekly." in printed
    assert "1.6 Last." in printed


def test_each_missing_part_is_noted(docx, import_file, x, tmp_path):
    whole = docx(
        x.p("Equity", style="Heading1"),
        x.p("One.", x.call(1), x.call(2), x.call(1, "endnote"), '<w:r><w:commentReference w:id="7"/></w:r>'),
        x.p("Two ", f'<w:hyperlink r:id="gone">{x.run("sites")}</w:hyperlink>', item=(4, 0)),
        x.p("Three.", item=(4, 0)),
        x.p(x.picture(alt="Teal")),
        footnotes=f'<w:footnote w:id="1">{x.p("Kept.")}</w:footnote>',
        endnotes=f'<w:endnote w:id="1">{x.p("Lost.")}</w:endnote>',
    )
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(tmp_path / "damaged.docx", "w") as damaged:
        for name in source.namelist():
            if not name.endswith(("endnotes.xml", "numbering.xml", "styles.xml", "a.png")):
                damaged.writestr(name, source.read(name))
    missing = [note for note in import_file(tmp_path / "damaged.docx").notes if "missing" in note.cause]
    lines = {"styles": None, "footnote": 3, "endnote": 3, "comment": 3, "link": 7, "numbering": 7, "picture": 11}
    assert {word: [note.place.line for note in missing if word in note.cause] for word in lines} == {
        word: [line] for word, line in lines.items()
    }


def test_a_signature_is_no_heading_and_a_guessed_heading_is_noted(imported, x):
    endings = [
        ["Signed: __________", "*Dr A. Alder", "London, 16 March 2026"],
        ["*A. Alder", "*Partner", "16 March 2026"],
        ["Yours faithfully,", "*A. Alder", "This is a true copy."],
        ["*A. Alder", "....................", "*Sources", "All are synthetic."],
        ["*Dr Alder’s betas", "They are high."],
    ]
    body = []
    for ending in endings:
        body += [x.p("Declaration", style="Kop1"), x.p("It is true.", style="Para")]
        body += [x.p(x.bold(line[1:]) if line.startswith("*") else line) for line in ending]
    project = imported(*body)
    assert re.findall("(?m)^## (.*)", project.markdown) == ["Sources", "Dr Alder’s betas"]
    assert re.findall("“(.*)”, in bold", project.said) == ["Sources", "Dr Alder’s betas"]
    assert project.markdown.count("A. Alder**") == 4


def test_a_page_break_is_kept_before_a_heading_and_noted_elsewhere(imported, x):
    def chapter(title, style="Heading1", more=""):
        return x.p(title, style=style, more=more) + x.p("Words.")

    def section_end(start):
        return x.p(more=f'<w:sectPr><w:type w:val="{start}"/></w:sectPr>')

    breaking = '<w:pPr><w:pageBreakBefore/><w:outlineLvl w:val="0"/></w:pPr>'
    project = imported(
        chapter("First", more="<w:pageBreakBefore/>"),
        chapter("Set", more="<w:pageBreakBefore/>"),
        x.page_break + x.p() + chapter("Typed"),
        chapter("Styled", style="Top"),
        chapter("Unset", style="Top", more='<w:pageBreakBefore w:val="0"/>'),
        section_end("nextPage") + chapter("Continuous"),
        section_end("continuous") + chapter("Section"),  # a section's properties, with how it starts, are at its end
        x.page_break + x.p("More words."),
        styles=f'<w:style w:type="paragraph" w:styleId="Top"><w:name w:val="Top"/>{breaking}</w:style>',
    )
    assert re.findall(r"# (\w+) .*\.new-page", project.markdown) == ["Set", "Typed", "Styled", "Section"]
    assert [note.place.line for note in project.notes if "page break" in note.cause] == [5]
    assert "Section" in project.printed()


def test_a_footer_is_reported_unless_it_has_only_page_numbers_and_whole_lines_of_the_cover(imported, x):
    page = x.field("PAGE", "4")
    lost = [x.p("Alder 1"), x.p("Alder report\t", page), x.p("First report of Alder 2")]
    repeated = [x.p("FIRST REPORT OF ALDER\tPage ", page, " of 9"), x.p(page)]
    body = [x.p("First report of Alder", style="Title"), x.p("Equity", style="Kop1"), x.p("Text.", style="Para")]
    project = imported(*body, footer="".join(lost + repeated))
    assert "the headers and footers were left out: “Alder 1”, “Alder report 4”, “First report of Alder 2”" in (
        project.said.splitlines()
    )
