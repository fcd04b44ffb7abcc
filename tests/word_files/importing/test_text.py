"""Headings, paragraph numbers, lists, notes and references come from Word as ours."""

import datetime

import pytest
from typer.testing import CliRunner

import reportgen
from reportgen.cli import make_application


def test_automatic_numbers_become_chapters_paragraphs_and_lists(imported, x):
    project = imported(
        x.p("Foreword", style="H1"),
        x.p("Some opening words."),
        x.p("Equity", style="Kop1"),
        x.p("We weigh:", style="Para"),
        x.p("betas, from", item=(1, 2)),
        x.p("daily data", item=(1, 3)),
        x.p("weekly data", item=(1, 3)),
        x.p("Weeks end on Friday.", more='<w:ind w:left="2880"/>'),
        x.p("premia.", item=(1, 2)),
        x.p("An aside."),
        x.p("Gearing", style="H2"),
        x.p(x.mark("_Ref1", "Gearing is notional."), style="Para"),
        x.p("Outer", item=(3, 0)),
        x.p("Inner", item=(3, 1)),
        x.p("Debt", style="Kop1"),
        x.p("See paragraph ", x.field(r" REF _Ref1 \r \h ", "1.2"), " and Annex A:", style="Para"),
        x.p("again from a", item=(1, 2)),
        x.p("Data", style="Annex"),
        x.p("All is synthetic, even paragraph 1.1(a)(ii).", item=(2, 1)),
    )
    assert project.markdown.replace("\n\n", "\n").splitlines() == [
        "# Foreword {#sec-foreword .unnumbered}",
        "Some opening words.",
        "# Equity {#sec-equity}",
        "We weigh:",
        "(a) betas, from",
        "    (i) daily data",
        "    (ii) weekly data {#para-weekly-data}",
        "         Weeks end on Friday.",
        "(b) premia.",
        "An aside. {.unnumbered}",
        "## Gearing",
        "Gearing is notional. {#para-gearing-notional}",
        "- Outer",
        "  - Inner",
        "# Debt {#sec-debt}",
        "See @para-gearing-notional and @sec-data:",
        "(a) again from a",
        "# Data {#sec-data .appendix}",
        "All is synthetic, even @para-weekly-data.",
    ]
    assert not project.notes
    assert "2.1 See paragraph 1.2 and Annex A:" in project.printed()
    assert "A.1 All is synthetic, even paragraph 1.1(a)(ii)." in project.printed()

    chapter = project.folder / "chapters/02-equity.md"
    chapter.write_text(chapter.read_text(encoding="utf-8").replace(" {.unnumbered}", ""), encoding="utf-8")
    assert "See paragraph 1.3 and" in project.printed()


def test_a_document_with_no_styles_is_read_by_its_look_and_typed_numbers(imported, x):
    project = imported(
        x.p("Synthetic Water Authority"),
        x.p(x.bold("Returns for 2030", 48)),
        x.p("A second look"),
        x.p("Draft decision"),
        x.p("3rd March 2027"),
        x.p("Crown Street"),
        x.page_break,
        x.p(x.bold("Contents")),
        x.p("1 Equity ........ 3"),
        x.p("2 Debt\t9"),
        x.page_break,
        x.p(x.bold("Executive summary", 32)),
        x.p("ES.1\tIn short."),
        x.p(x.bold("1. Equity", 32)),
        x.p("1.1 First we ask:"),
        *(x.p(line) for line in ("(a) why;", "(i) really;", "(ii) truly;", "(b) how.")),
        x.p("1.2 Then we answer."),
        x.p("3.5 per cent is too low."),
        x.p("A. Smith disagrees."),
        x.p(x.bold("Betas")),
        x.p("•\tOne point"),
        x.p(x.bold("Chapter 2", 32)),
        x.p(x.bold("Debt", 32)),
        x.p("2.1\tSee paragraphs ES.1 and 1.1–1.2."),
    )
    details = project.document
    assert (details.title, details.subtitle) == ("Returns for 2030", "A second look")
    assert (details.organisation, details.status) == ("Synthetic Water Authority", "Draft decision")
    assert (details.date, details.notice) == (datetime.date(2027, 3, 3), "Crown Street")
    assert project.said.splitlines() == [
        "“Executive summary”, in bold or large type, was taken for a heading",
        "“Equity” and “Betas”, in bold or large type, were taken for headings",
        "“Debt”, in bold or large type, was taken for a heading",
    ]
    for line in (
        "{#sec-executive-summary prefix=ES}",
        "    (ii) truly;",
        "## Betas",
        "- One point",
        "# Debt {#sec-debt}",
    ):
        assert line in project.markdown
    assert "...." not in project.markdown
    printed = project.printed()
    assert "1.2 Then we answer. 3.5 per cent is too low. A. Smith disagrees." in printed
    assert "2.1 See paragraphs ES.1 and 1.1–1.2." in printed
    assert project.markdown.count("[-@para-") == 3


def test_numbers_that_change_are_reported_and_references_follow(imported, x):
    project = imported(
        x.p("1\tEquity", style="H1"),
        x.p("One.", item=(4, 0)),
        x.p("2\tDebt", style="H1"),
        x.p("2.1\tIndices", style="H2"),
        x.p("Two.", item=(4, 0)),
        x.p("As paragraph 2 and Section 2.1 say, and Appendix 1 lists:", item=(4, 0)),
        x.p("first", item=(40, 0)),
        x.p("second", item=(40, 0)),
        x.p("Appendix 1: Data", style="H1"),
        x.p("Nothing more."),
    )
    assert "2 to 3 are 2.1 to 2.2" in project.said
    assert "appendix numbers have changed: 1 is A" in project.said
    assert "1. first\n2. second" in project.markdown
    assert "As paragraph 2.1 and “Indices” in Chapter 2 say, and Appendix A lists" in project.printed()


def test_only_this_documents_references_are_made_ours(imported, x):
    ours = [
        "See paragraph 1.1 above.",
        "Paragraph 1.1 of this report agrees.",
        "In 2019, paragraph 1.1 held.",
        "See paragraph 1.1 of Chapter 1.",
        "It is in para. 1.1(a), in real terms.",
        "Chapter 1 sets out our decision.",
    ]
    theirs = [
        "See paragraph 1.1 of the Act.",
        "See Smith (2019), paragraph 1.1.",
        "See Final Determination, Chapter 1, paragraph 1.1.",
        "See paragraph 1.1 in our 2019 consultation.",
        "Ibid., paragraph 1.1.",
        "Smith (2019) says so in paragraph 1.1.",
        "They wrote “see paragraph 1.1”.",
        "See paragraph 9.9.",
    ]
    sentences = [x.p(sentence, style="Para") for sentence in ours + theirs]
    project = imported(x.p("Equity", style="Kop1"), x.p("First.", style="Para"), *sentences)
    lines = project.markdown.split("\n\n")[2:]
    assert ["@" in line for line in lines] == [True] * len(ours) + [False] * len(theirs)
    assert [note.place.line for note in project.notes] == [27, 31]
    printed = project.printed().replace(" .", ".").replace(" ,", ",")
    assert [sentence for sentence in ours + theirs if sentence not in printed] == []


def test_text_stays_text_however_word_splits_it(imported, x):
    awkward = "{{ 1 + 1 }} {% if %} {#id} <!-- $m (2026$) @sec-x [a](b) 2*3*4 a_b_ ^c^ ~d~ \\newpage <b> &amp; `e`"
    project = imported(
        x.p("Signs", style="Kop1"),
        x.p(awkward, style="Para"),
        x.p("listed", item=(1, 2)),
        x.p("eBay is ", x.run("in paragraph 1.1.", "<w:b/><w:i/>"), style="Para"),
        x.p(
            "Gear",
            '<w:proofErr w:type="spellStart"/>',
            f'<w:smartTag w:element="place">{x.run("ing")}</w:smartTag>',
            f"<w:sdt><w:sdtPr/><w:sdtContent>{x.bold(' is')}{x.bold(' set ')}</w:sdtContent></w:sdt>",
            '<w:r><w:sym w:font="Symbol" w:char="F062"/></w:r>',
            x.run("e", '<w:vertAlign w:val="subscript"/>'),
            " at ",
            f'<w:hyperlink r:id="site">{x.run("our site")}</w:hyperlink>',
            " in paragraphs 1.1 and 1.2",
            x.call(2),
            x.call(2, "endnote"),
            style="Para",
        ),
        links=[("site", "hyperlink", "https://regulator.example/a_(b)")],
        footnotes=f'<w:footnote w:id="2">{x.p(" See paragraph 1.1.")}{x.p("1. April")}</w:footnote>',
        endnotes=f'<w:endnote w:id="2">{x.p("At the end.")}</w:endnote>',
    )
    assert "Gearing **is set** β~e~ at [our site](https://regulator.example/a_%28b%29)" in project.markdown
    printed = project.printed().replace("\u2060", "")
    for words in (
        awkward,
        "1.2 eBay is in paragraph 1.1.",
        "in paragraphs 1.1 and 1.2",
        "See paragraph 1.1. 1. April",
        "At the end.",
    ):
        assert words in printed


def test_what_is_left_out_is_quoted_at_its_line(imported, x):
    project = imported(
        x.p(x.opening(r"TOC \o"), "Old entry\t1", style="TOC1"),
        x.p(x.turn("end")),
        x.p("Equity", x.call(1), style="Kop1"),
        x.p(
            "The rate is ",
            '<w:del w:id="1"><w:r><w:delText>generous</w:delText></w:r></w:del>',
            f'<w:ins w:id="2">{x.run("fair")}</w:ins>',
            x.run(" between ourselves", "<w:vanish/>"),
            '<w:r><w:commentReference w:id="7"/></w:r>',
            style="Para",
        ),
        x.p("Joined ", style="Para", more='<w:rPr><w:del w:id="3"/></w:rPr>'),
        x.p("up.", style="Para"),
        f"<w:unheardOf>{x.p('Stray sentence')}</w:unheardOf>",
        comments=f'<w:comment w:id="7" w:author="Legal">{x.p("Too bold?")}</w:comment>',
        footnotes=f'<w:footnote w:id="1">{x.p("On the heading.")}</w:footnote>',
        header=x.p("Restricted circulation"),
    )
    lines = {words: [note.place.line for note in project.notes if words in note.cause] for words in
             ("generous", "between ourselves", "Too bold?", "Stray sentence", "Restricted circulation")}  # fmt: skip
    assert list(lines.values()) == [[3], [3], [3], [7], [None]]
    assert "Too bold?" in (project.folder / "import-notes.txt").read_text(encoding="utf-8")
    assert not any(words in project.markdown for words in (*lines, "Old entry"))
    assert "1.2 Joined up." in project.printed()
    assert "On the heading." in project.printed()


def test_the_command_takes_a_file_or_an_example_and_overwrites_nothing(docx, x, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    docx(x.p("Equity", style="H1"), x.p("Words."))
    (tmp_path / "old.doc").write_bytes(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")
    result = CliRunner().invoke(make_application(), ["new", "a", "--from", "report.docx"])
    assert (result.exit_code, "import-notes.txt has 1 note" in result.output) == (0, True)
    assert CliRunner().invoke(make_application(), ["new", "b", "--from", "dte-2005"]).exit_code == 0
    with pytest.raises(reportgen.InputError, match="already there, and nothing was written"):
        reportgen.new("b", source="report.docx")
    assert not (tmp_path / "b/chapters/01-equity.md").exists()
    for name, cause in (("old.doc", "old format"), ("a.pdf", "cannot start from"), ("absent.docx", "no file")):
        with pytest.raises(reportgen.InputError, match=cause):
            reportgen.new("c", source=name)
    with pytest.raises(reportgen.InputError, match="no text"):
        reportgen.new("c", source=docx(x.p("")))
    assert not (tmp_path / "c").exists()


def test_check_leads_to_each_typed_figure_with_one_warning_a_paragraph_or_table(imported, x):
    rows = [[f"Firm {letter}", f"0.{count}1", f"0.{count}2"] for count, letter in enumerate("ABCDEFGHI")]
    project = imported(
        x.p("Equity", style="Kop1"),
        x.p("We allow 5.65%, from 4.1% to 6.3%.", style="Para"),
        x.p("So 5.65% gives £12m.", style="Para"),
        x.table(["Firm", "Low", "High"], *rows),
    )
    assert [(fault.place.line, fault.cause) for fault in reportgen.check(project.folder)] == [
        (3, "5.65%, 4.1% and 6.3% are typed into the prose, and match no value"),
        (5, "5.65% and £12m are typed into the prose, and match no value"),
        (9, "the table has 18 figures typed into it, from 0.01 here to 0.82 at line 17"),
        (3, "the figures typed most often are 5.65% (2 times)"),
    ]
    with (project.folder / "scenario.yaml").open("a", encoding="utf-8") as scenario:
        scenario.write("assumptions:\n  wacc: {value: 5.65%, source: Synthetic}\n")
    assert [fault.place.line for fault in reportgen.check(project.folder) if "{{ wacc }}" in fault.remedy] == [3, 5]


@pytest.mark.parametrize("title_style", ["Title", ""])
def test_a_courts_heading_is_kept_above_the_title_and_the_notes_say_so(imported, x, title_style):
    heading = ["IN THE SYNTHETIC TRIBUNAL", "B E T W E E N:", "EASTERN WATER LTD.", "Appellant", "- and -"]
    heading += ["THE WATER AUTHORITY", "Respondent"]
    project = imported(
        *(x.p(x.bold(line, 40)) for line in heading),
        x.p(x.bold("Report for the Appellant", 32), style=title_style),
        x.p("Synthetic Economics LLP"),
        x.page_break,
        x.p("Beta", style="H1"),
        x.p("It is low."),
    )
    details = project.document
    assert [(line.text, line.bold) for line in details.above_title] == [(line, True) for line in heading]
    assert details.title == "Report for the Appellant"
    assert (details.organisation, details.notice) == ("Synthetic Economics LLP", None)
    assert "organisation: Synthetic Economics LLP" in (project.folder / "import-notes.txt").read_text(encoding="utf-8")


def test_a_partys_role_stays_apart_from_its_name(imported, x):
    lines = ["IN THE SYNTHETIC TRIBUNAL", "Case No:\t14", "(1)\tALDER LTD\t\tAppellant", "and", "BIRCH\tRespondent"]
    cover = [*map(x.p, lines), x.p("Report", style="Title"), x.p("On beta"), x.p("Volume 1\tExhibit 2"), x.page_break]
    project = imported(*cover, x.p("Beta", style="H1"), x.p("It is low."))
    assert project.document.above_title[1:] == ["Case No: 14", "(1) ALDER LTD\tAppellant", "and", "BIRCH\tRespondent"]
    assert project.document.notice == "Volume 1 · Exhibit 2"
    assert "ALDER LTD Appellant" in project.printed()


def test_a_courts_heading_keeps_its_alignment_and_emphasis_through_word_and_back(imported, import_file, x):
    project = imported(
        x.p("BETWEEN:"),
        x.p("(1) ", x.bold("ALDER *LTD*"), more='<w:jc w:val="center"/>'),
        x.p(x.run("Claimant", "<w:i/>"), more='<w:jc w:val="right"/>'),
        x.p(x.bold("ASH"), "\tRespondent"),
        x.p("Report", style="Title") + x.page_break + x.p("Beta", style="H1") + x.p("It is low."),
    )
    built = reportgen.build(project.folder, formats="docx", out=project.folder / "output")
    for each in (project, import_file(built.files[0])):
        assert each.document.model_dump(exclude_defaults=True)["above_title"] == [
            "BETWEEN:",
            {"text": "(1) ALDER *LTD*", "align": "centre", "bold": True},
            {"text": "Claimant", "align": "right", "italic": True},
            {"text": "ASH\tRespondent", "bold": True},
        ]


def test_what_word_keeps_together_is_marked_where_a_build_would_not_know(imported, x):
    project = imported(
        x.p("Declaration", style="H1"),
        x.p("I say this:", more="<w:keepNext/>"),
        x.p("It is true.", more='<w:keepNext/><w:keepLines w:val="0"/>'),
        x.p("It is whole.", more="<w:keepLines/>"),
    )
    assert "I say this:\n\nIt is true. {.keep-with-next}\n\nIt is whole. {.keep-together}\n" in project.markdown
    assert "It is true." in project.printed()
