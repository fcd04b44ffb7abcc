import html
import re
import zipfile

import pytest

import reportgen
from reportgen.cache import Cache
from reportgen.document import tree
from reportgen.notation import Notation
from reportgen.publish.house_style import HouseStyle
from reportgen.publish.pictures import Pictures
from reportgen.publish.word import pandoc, word_file
from reportgen.scenario.keys import DocumentKeys
from reportgen.style import Style

REPORT = """
# Summary {prefix=ES}

First.[^a]

# Equity {#sec-equity}

See @tbl-betas, @para-last and [the note](#aside).^[Second note.]

## Betas

| Name | Beta |
|------|-----:|
| A    | 0.5  |

: Betas {#tbl-betas}

::: {.note #aside}
- one
    - inner

3. three
:::

::: question
Do you agree with @sec-equity?
:::

# Data {.appendix}

Last^[Third note.]. {#para-last}

[^a]: See [the source](https://example.org/?a=1&b=2).
"""


def test_paragraph_numbers_are_those_of_the_other_formats(read_word, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("REPORTGEN_CACHE", str(tmp_path / "cache"))
    reportgen.new("x")
    reportgen.build("x", formats="html,docx", out="out")
    page = (tmp_path / "out/x.html").read_text(encoding="utf-8")
    file = read_word((tmp_path / "out/x.docx").read_bytes())
    expected = re.findall(r'<p id="[^"]*"><a class="number"[^>]*>([^<]+)</a>', page)
    assert len(expected) > 10
    assert [text.split("\t")[0] for text in file.texts("Numbered Paragraph")] == expected
    described = [html.unescape(alt) for alt in re.findall(r'<svg role="img" aria-label="([^"]+)"', page)]
    assert [picture.get("descr") for picture in file.body.iter("docPr")] == described != []


def test_footnotes_are_words_own(word):
    file = word(REPORT)
    notes = {note.get("id"): file.text(note).strip() for note in file.xml("word/footnotes.xml")}
    called = [notes[call.get("id")] for call in file.body.iter("footnoteReference")]
    assert called == ["See the source.", "Second note.", "Third note."]
    (link,) = file.xml("word/_rels/footnotes.xml.rels")
    assert link.get("Target") == "https://example.org/?a=1&b=2"


def test_every_link_leads_to_one_bookmark(word):
    file = word(REPORT + f"\nA. {{#para-{'x' * 50}1}}\n\nB. {{#para-{'X' * 50}2}}\n")
    names = [mark.get("name").lower() for mark in file.body.iter("bookmarkStart")]
    assert len(set(names)) == len(names)
    assert all(re.fullmatch(r"[a-z]\w{,39}", name) for name in names)
    links = {file.text(link): link.get("anchor") for link in file.body.iter("hyperlink")}
    assert links["Table\u00a01.1"] == "tbl_betas" and links["paragraph\u00a0A.1"] == "para_last"
    assert set(links.values()) <= set(names)


def test_the_contents_arrive_filled_with_no_page_number_to_be_wrong(word):
    file = word(REPORT)
    assert file.texts("toc 1", "toc 2") == ["\tSummary\t", "1\tEquity\t", "Betas\t", "A\tData\t"]
    assert file.texts("table of figures") == ["1.1\tBetas\t", "1\tDo you agree with Chapter\u00a01?\t"]
    assert next(file.body.iter("instrText")).text.split()[0] == "TOC"
    kinds = [mark.get("fldCharType") for mark in file.body.iter("fldChar")]
    assert kinds.count("begin") == kinds.count("end")
    assert b"dirty" not in file.parts["word/document.xml"] and b"updateFields" not in file.parts["word/settings.xml"]


def test_every_paragraph_has_one_named_style_and_every_style_is_defined(word):
    file = word(REPORT)
    for part in (file.body, file.xml("word/footnotes.xml").findall("footnote")[-1]):
        assert all([e.tag for e in p].count("pPr") == 1 and p[0].tag == "pPr" for p in part.iter("p"))
    parts = [file.xml(name) for name in file.parts if name.endswith(".xml")]
    named = ("pStyle", "rStyle", "tblStyle", "basedOn", "next")
    assert {e.get("val") for part in parts for e in part.iter() if e.tag in named} <= set(file.styles)


def test_lists_are_words_own_and_keep_their_start(word):
    file = word(REPORT)
    numbering = file.xml("word/numbering.xml")
    (item,) = file.paragraphs("List Number")
    id = numbering.find(f"num[@numId='{item.find('pPr/numPr/numId').get('val')}']/abstractNumId").get("val")
    assert numbering.find(f"abstractNum[@abstractNumId='{id}']/lvl/start").get("val") == "3"
    assert file.texts("List Bullet") == ["one", "inner"]


def test_an_extract_has_a_title_block_and_keeps_its_numbers(word):
    file = word(REPORT, only="A")
    assert file.texts("Extract Title") == ["Allowed return"]
    assert file.texts("Title", "toc 1") == []
    assert file.texts("Numbered Paragraph") == ["A.1\tLast."]
    assert file.body.find("sectPr/footnotePr/numStart").get("val") == "3"


def test_the_cover_paper_language_and_colour_follow_the_scenario(word):
    keys = "  locale: de_DE\n  respond: {to: a@b.example}\n  style: {paper: Letter, accent: '#0B5345'}"
    file = word(REPORT, keys)
    assert file.texts("Cover Detail") == ["Dated\t1. März 2027", "Respond to\ta@b.example"]
    assert (file.body.find("sectPr/pgSz").get("w"), file.body.find("sectPr/pgSz").get("h")) == ("12240", "15840")
    assert file.xml("word/styles.xml").find(".//lang").get("val") == "de-DE"
    assert file.styles["Heading1"].find("rPr/color").get("val") == "0B5345"
    assert "Allowed return" in file.running("header")


def test_a_users_text_stays_text(word):
    label = "</w:t></w:r><w:p><w:pPr> *a* $b$ & \\\\x"
    file = word("# A\n\n{{ a.label }}", f"  subtitle: '{label}'\nassumptions:\n  a: {{value: 5%, label: '{label}'}}")
    assert file.texts("Subtitle", "Numbered Paragraph") == [label, f"1.1\t{label}"]
    assert file.xml("docProps/core.xml").find("subject").text == label


def test_a_public_version_holds_no_secret_and_every_page_is_marked(word):
    template = (
        "# A\n\nOpen {{ a }}.\n\n::: confidential\nAcme. {#para-acme}\n\n| Acme |\n|-|\n| 1 |\n\n: Acme\n:::\n\nEnd."
    )

    def built(secret, **options):
        return word(template, f"assumptions:\n  a: {{value: {secret}, confidential: true}}", **options)

    whole = built("7.77%")
    public = built("7.77%", public=True)
    assert all(footer.startswith("Draft · Confidential") for footer in whole.running("footer"))
    assert all(footer.startswith("Draft · Public version") for footer in public.running("footer"))
    assert not any(re.search(rb"(?i)acme|7\.77", part) for part in public.parts.values())
    assert public.texts("Numbered Paragraph") == ["1.1\tOpen [redacted].", "1.2\t[redacted]", "1.3\tEnd."]
    assert public.texts("Withheld Exhibit") == ["[redacted]"]
    assert public.content == built("1.23%", public=True).content


def test_changes_are_marked_and_the_contents_show_only_the_new(read_word):
    changed = [tree.Styled("deleted", [tree.Text("old"), tree.Math("x")]), tree.Styled("inserted", [tree.Text("new")])]
    blocks = [tree.Heading(1, changed, id="a", number="1"), tree.Heading(1, [tree.Text("B\x01")], id="b", number="2")]
    document = tree.Document(DocumentKeys(), Notation(), blocks)
    file = read_word(word_file(document, HouseStyle(Style()), Pictures(Style(), Cache(None))))
    looks = {file.text(run): [e.tag for e in run.findall("rPr/*")] for run in file.paragraphs("heading 1")[0].iter("r")}
    assert (looks["old"], looks["new"]) == (["rStyle", "strike"], ["rStyle", "u"])
    assert looks["x"] == ["strike"]
    assert file.texts("toc 1") == ["1\tnew\t", "2\tB \t"]


def test_the_file_takes_no_date_from_the_clock(word, tmp_path):
    file = word(REPORT)
    assert file.xml("docProps/core.xml").find("modified").text == "2027-03-01T00:00:00Z"
    with zipfile.ZipFile(next(tmp_path.rglob("*.docx"))) as archive:
        assert {entry.date_time for entry in archive.infolist()} == {(1980, 1, 1, 0, 0, 0)}


def test_without_the_extra_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(pandoc, "find_spec", lambda _: None)
    with pytest.raises(reportgen.InputError, match=r'pip install "\.\[word\]"') as caught:
        pandoc.Pandoc()
    assert "regulatory-reportgen" not in str(caught.value)


def test_a_paragraph_is_kept_together_and_with_the_next_as_its_author_says(word):
    file = word("# One\n\nFirst. {.keep-with-next}\n\nSecond. {.keep-together}\n\nThird.\n")
    paragraphs = file.paragraphs("Numbered Paragraph")
    kept = [[rule.tag for rule in part.find("pPr") if rule.tag.startswith("keep")] for part in paragraphs]
    assert kept == [["keepNext"], ["keepLines"], []]
