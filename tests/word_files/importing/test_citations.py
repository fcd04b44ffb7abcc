"""A typed citation of another document keeps its numbers, and the document's own references are linked."""

from typer.testing import CliRunner

from reportgen.cli import make_application

# The document has each of these places but paragraph 9.9. What follows a ^ is a footnote.
THEIRS = """
It is too high.^Alder 1, paragraph 9.9 and Table 2.
It is too high.^Alder 1, paragraph 1.1 and Table 2.
It is too high.^Alder 2 Table 2.
It is too high.^Alder II at paragraph 1.1.
It is too high.^Alder-2, ¶ 1.1.
It is too high.^Alder, Table 2.
It is too high.^Alder (n 4) Table 2.
It is too high.^Alder et al. Table 2.
It is too high.^See the Respondent's Reply at paragraph 1.1.
It is too high.^Reply, paragraph 1.1; Table 2.
It is too high.^Rejoinder paragraph 1.1.
It is too high.^SoC, para. 1.1.
It is too high.^Ibid., Table 2.
It is too high.^Ibid. Table 2.
It is too high.^Id. at Table 2.
It is too high.^Alder, supra note 4, Table 2.
It is too high.^SWA (2020), p. 4, Table 2.
It is too high.^SWA (2020), pp. 4–6 and Table 2.
It is too high.^SWA, Rate of return, December 2022, Chapter 1, Table 2.
It is too high.^SWA 2020a: Table 2.
It is too high.^Exhibit C-3, Table 2.
It is too high.^Exhibit 14, Table 2.
It is too high.^Network costs [Exhibit R-17], Table 2.
It is too high.^CER-1, paragraph 1.1.
It is too high.^[B/12/340] Table 2.
It is too high.^Alder v Birch [2019] SAT 4, paragraph 1.1.
It is too high.^Transcript, Day 3, page 4, paragraph 1.1.
It is too high.^First witness statement of A. Birch, paragraph 1.1.
It is too high.^Table 2, Alder 1.
It is too high.^Table 2 in Alder.
It is too high.^Table 2 (Alder 1).
It is too high.^Table 2, page 14.
It is too high.^Alder 1, paragraph 9.9. See also Table 2.
It is too high.^Alder 1, paragraph 1.1 and Table 2 above.
It is too high.^Paragraph 9.9 and Table 2.
It is too high.^https://regulator.example/returns, Table 2.
Professor Alder proposes a higher beta.^Table 2.
The Decision uses a higher beta.^See paragraph 1.1.
It calls the beta “plainly low”.^At paragraph 1.1.
See Table 2 of the Decision.
See paragraph 1.1 and Table 2 of the Decision.
See paragraphs 1.1 and 1.2 and Table 2 of Alder 1.
See paragraph 1.1, footnote 3 and Table 2 of the Reply.
See Table 2 of the previous report.
See Table 2 of the appendix to Alder 1.
See Table 2 in my first report.
In my first report I gave betas in Table 2.
In this report I answer Alder 1, Table 2.
Dr. Alder gives her betas in Table 2.
Alder relies on Table 2 in this respect.
Alder sets out the betas in Table 2.
As Alder explains at paragraph 1.1, betas vary.
The company argues at paragraph 1.1 that betas vary.
At paragraph 1.1, the company argues that betas vary.
In Table 2, he uses daily data.
The Respondent's expert uses daily data (Alder 1, Table 2).
The regulator said that betas vary (paragraph 1.1).
The betas in Alder 2 (see Table 2) are daily.
The SWA report has betas in Table 2.
I have corrected his Table 2.
I have corrected Alder's Table 2.
Betas vary (Alder, 2019, Table 2).
Betas vary (Alder 2019: Table 2).
It is too high.^Alder and Birch, Principles of finance, 13th edition, chapter 1.
It is too high.^As above, Table 2.
The opposing expert gives a higher beta in Table 2.
The Respondent's figure of 9.4% (Table 2) is too high.
Alder's reasoning at paragraph 1.1 is flawed.
The Tribunal dealt with this at paragraph 1.1.
Alder, in Table 2, has daily betas.
The duty is in section 1(2).
The contract is Exhibit 2.
""".strip().splitlines()
OURS = """
Table 2 shows the betas.
Table 2 reports the betas of six firms.
The betas are in Table 2.
The WACC is shown in Table 2.
Alder's gearing is shown in Table 2.
I set out my estimate in paragraph 1.1 and Table 2.
As I said in paragraph 1.1, betas vary.
As explained in Chapter 1, betas vary.
As stated in paragraph 1.1, betas vary.
We found that betas vary (see Table 2).
However, Table 2 shows otherwise.
Accordingly, Table 2 has six firms.
In Table 2 I give the betas.
In Table 2, I give the betas.
In March 2026 we updated Table 2.
Costs increased by 4% (Table 2).
See, for example, Table 2.
Option 2 is costed in Table 2.
Betas vary (Table 2).
Betas vary.^See Table 2.
Betas vary.^See paragraph 1.1 and Table 2.
Betas vary.^The sample is described in Chapter 1.
Dr Alder disagrees.^See paragraph 1.1 above.
Alder 1 is wrong, for the reasons in paragraph 1.1 and Table 2 above.
Unlike the Decision, Table 2 of this report has six firms.
This report gives the betas in Table 2.
Chapter 1 and Table 2 explain our decision.
""".strip().splitlines()


def report_of(x, sentences):
    """The body and the footnotes of a Word file with Table 2, Figure 2 and a paragraph for each sentence."""
    body = [x.p("Equity", style="Kop1"), x.p("First.", style="Para"), x.p("Second.", style="Para")]
    body += [x.p("Table 2: Betas", style="Caption"), x.table([x.p(x.bold("Firm")), x.p(x.bold("Beta"))], ["A", "B"])]
    body += [x.p(x.picture(alt="Teal")), x.p("Figure 2: Betas", style="Caption")]
    footnotes = ""
    for number, sentence in enumerate(sentences, 1):
        text, _, note = sentence.partition("^")
        if note:
            body.append(x.p(text, x.call(number), style="Para"))
            footnotes += f'<w:footnote w:id="{number}">{x.p(note)}</w:footnote>'
        else:
            body.append(x.p(text, style="Para"))
    return body, footnotes


def test_no_citation_of_another_document_is_linked(imported, x):
    body, footnotes = report_of(x, THEIRS)
    assert [line for line in imported(*body, footnotes=footnotes).markdown.splitlines() if "@" in line] == []


def test_a_documents_own_references_are_linked(imported, x):
    body, footnotes = report_of(x, OURS)
    project = imported(*body, footnotes=footnotes)
    assert [note.place.line for note in project.notes if "left as typed" in note.cause] == []
    assert sum("@" in line for line in project.markdown.splitlines()) == len(OURS)


def test_the_terminal_counts_renumbered_references_and_passes_over_exhibits(docx, x, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sentences = ["See Table 2.", "Figure 2 agrees with paragraph 1.1.", "I built a model.^My model [Exhibit AB-1]."]
    body, footnotes = report_of(x, sentences)
    docx(*body, footnotes=footnotes)
    output = CliRunner().invoke(make_application(), ["new", "a", "--from", "report.docx"]).output
    said = " ".join(output.split())
    assert "2 typed references will print with a new number" in said
    assert "reportgen check a" in said
    assert "AB-1" not in said
