"""Citations, the glossary and a month as the date. Every work here is synthetic."""

import json
import re
import zipfile

import pytest

import reportgen
from reportgen import limits

BIB = r"""@string{jp = "Journal of Pipes"}
@article{muller_risk_1993,
  title = {Risk \& return: 5\% or {\textless}6%? The \textit{ex ante} view}, journal = jp # " Letters",
  author = {M{\"u}ller, J{\"o}rg K. and van der Berg, \'{E}lise}, volume = {33}, number = {1}, pages = {3--56},
  year = {1993}, doi = {10.1000/a\_5}, abstract = {An \unknown command}, keywords = {a}, keywords = {b},
}
@report{Late:2020.x, title = {A final view}, institution = {Pipes and Wires}, date = {2020-12-08}}
@techreport{early, title = {The draft}, author = {{Pipes and Wires}}, year = 2020, month = jul}
@techreport{uncited, title = {First}, author = {{Pipes and Wires}}, year = 2020, month = jan}
@book{broken, title = {Unclosed {brace},
}
@book{three, author = {Anna Oak and Jean-Paul Elm and Ash, Tom}, title = {Networks}, publisher = {Sample Press},
  address = {Leeds}, edition = {2}, year = {2002}}
@incollection{part, author = {O'Fir, Pat and others}, title = {On $\beta$}, pages = {1--20}, crossref = {whole}}
@collection{whole, editor = {Yew, Ann}, title = {Handbook}, year = 2010}
@online{page, title = {Why?}, url = {https://example.org/a_b%20c}, urldate = {2024-03-01}}
@jurisdiction{case, title = {North v Pipes}, date = {2015}, number = {[2015] EWCA Civ 1}, institution = {Court}}
@legislation{act, title = {Pipes Act 1991}, date = {1991}, number = {c. 56}}
@book{odd, author = {Oak, A.},
  title = {An \unknown{word}}}
@book{twice, title = {One}}
@book{twice, title = {Two}}
@book{commas, author = {A Oak, B Elm, C Ash, D Yew}, title = {T}}
@book{untitled, author = {A Oak}}
@book{comma, title = {T} year = {2000}}
"""
ARTICLE = {
    "id": "http://zotero.org/users/1/items/AB",
    "citation-key": "json",
    "type": "article-journal",
    "title": "Risk & return: 5% or <6%? The <i>ex ante</i> view",
    "container-title": "Journal of Pipes Letters",
    "author": [
        {"family": "Müller", "given": "Jörg K."},
        {"family": "Berg", "non-dropping-particle": "van der", "given": "Élise"},
    ],
    "volume": 33,
    "issue": "1",
    "page": "3-56",
    "DOI": "10.1000/a_5",
    "issued": {"date-parts": [["1993"]]},
}
FILES = {"a.bib": BIB, "b.json": json.dumps([ARTICLE, {"id": "bad", "title": "T", "author": "Oak"}], indent=1)}
KEYS = "document: {bibliography: [a.bib, b.json]}\n"
NOTES = "document: {bibliography: [a.bib, b.json], citations: footnotes}\n"


def test_citations_by_author_and_date_and_a_list_of_only_those_works(prose):
    text = """# A

[see @muller_risk_1993, p. 12; @Late:2020.x]; @early [p. 4]; @three; Oak [-@three]; Oak -@three;
[@part; @page; @case; @act, s. 2; @own]."""
    words = prose(text, KEYS + "references: {own: {author: Élan, year: 1999, title: Mine}}", FILES)
    body, listed = words.split(" References")
    assert body.endswith(
        "(see Müller and van der Berg, 1993, p. 12; Pipes and Wires, 2020b); Pipes and Wires (2020a, p. 4); "
        "Oak et al. (2002); Oak (2002); Oak (2002); "
        "(O’Fir et al., 2010; Why?, n.d.; North v Pipes, 2015; Pipes Act 1991, s. 2; Élan, 1999)."
    )
    assert listed.strip() == (
        "Élan (1999). Mine. "
        "Müller, J.K. and van der Berg, É. (1993). ‘Risk & return: 5% or <6%? The ex ante view’, "
        "Journal of Pipes Letters, 33(1), pp. 3–56. https://doi.org/10.1000/a_5 "
        "North v Pipes, [2015] EWCA Civ 1, Court. "
        "Oak, A., Elm, J.-P. and Ash, T. (2002). Networks, 2nd edn. Leeds: Sample Press. "
        "O’Fir, P. et al. (2010). ‘On β’, in A. Yew (ed.), Handbook, pp. 1–20. "
        "Pipes Act 1991, c. 56. "
        "Pipes and Wires (2020a). The draft. Pipes and Wires (2020b). A final view. "
        "Why? (n.d.). https://example.org/a_b%20c (accessed 1 March 2024)"
    )


def test_bibtex_and_json_give_one_entry_with_the_journal_in_italics(page):
    entries = [
        re.search(r'<p id="ref-\w+">(.*?)</p>', page(f"# A\n\n@{key}", KEYS, FILES))[1]
        for key in ("muller_risk_1993", "json")
    ]
    assert entries[0] == entries[1]
    assert re.findall("<em>(.*?)</em>", entries[0]) == ["ex ante", "Journal of Pipes Letters"]


def test_a_first_footnote_is_full_and_a_citation_in_a_footnote_stays_there(prose):
    text = """# By @three

So [see @three, p. 3; @early]. @three [p. 4] agree.^[See [@early, p. 9]; it is so [@act].] Not [see @tbl-a].

| a | b |
|---|---|
| Oak [@three] | [@early] |

: Cap {#tbl-a}"""
    words = prose(text, NOTES, FILES)
    assert "By Oak et al. (2002)" in words
    assert (
        "So.1 Oak et al.2 agree.3 Not (see Table 1.1). "
        "1 See Anna Oak, Jean-Paul Elm and Tom Ash, Networks, 2nd edn (Leeds: Sample Press, 2002), p. 3; "
        "Pipes and Wires, The draft (2020). 2 Oak et al. (2002), p. 4. "
        "3 See Pipes and Wires (2020), p. 9; it is so (Pipes Act 1991, c. 56)."
    ) in words
    assert re.search(r"Oaka \| Pipes and Wires \(2020\) \| a Oak et al. \(2002\)\.", words)


def test_each_cited_entry_that_is_bad_is_reported_at_its_line(rejection):
    message = rejection("# A\n\n@broken @odd @twice @commas @untitled @comma @bad", KEYS, FILES)
    for expected in (
        "a.bib:10: the entry broken: it cannot be read",
        r"a.bib:20: the entry odd: \unknown is not a TeX command",
        "a.bib:22: two works have the key twice, here and at a.bib:21",
        "a.bib:23: the entry commas: A Oak, B Elm, C Ash, D Yew cannot be read as a name",
        "a.bib:24: the entry untitled: it has no title",
        "a.bib:25: the entry comma:",
        "b.json:31: the entry bad: its author is not a list of names",
    ):
        assert expected in message
    assert "refers to nothing" not in message


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.json", '[\n{"id": }]', "a.json:2: this is not JSON"),
        ("a.json", '{"items": []}', "a.json:1: this is not CSL JSON"),
        ("a.ris", "TY  - JOUR", "scenario.yaml:2: a.ris is not a kind of bibliography"),
        ("a.bib", "@book{three, title={T}}", "Did you mean three?"),
        ("a.bib", "%" * 101, "more than 100 bytes in a.bib"),
    ],
)
def test_a_file_that_cannot_serve_is_refused(rejection, monkeypatch, name, content, expected):
    monkeypatch.setattr(limits, "BIBLIOGRAPHY_BYTES", 100)
    assert expected in rejection("# A\n\n@thre", f"document: {{bibliography: {name}}}", {name: content})


def test_a_changed_bibliography_is_built_again_and_is_in_the_manifest(report):
    for year in ("2001", "2002"):
        files = {"a.bib": f"@book{{k, author = {{Oak}}, title = {{T}}, year = {year}}}"}
        built = reportgen.build(report("# A\n\n@k", "document: {bibliography: a.bib}", files), formats="html")
        assert f"Oak ({year})" in built.files[0].read_text(encoding="utf-8")
    assert re.search(r'"a.bib": "[0-9a-f]{64}"', (built.folder / "manifest.json").read_text(encoding="utf-8"))


GLOSSARY = """glossary:
  RAV: Regulatory asset value, indexed to CPIH
  CPIH: An index
  CPI: Another
  CAP: A policy
  gilt yields: From a source
  notional company: An efficient one
  Totex: All spending
"""


def test_the_glossary_has_the_terms_used_anywhere_and_no_others(prose):
    text = """# Terms

{{ glossary() }}

# A

The price cap of *Notional* companies is {{ risk_free_rate }}.^[Two RAVs.]

| totex | b |
|---|---|
| 1 | 2 |"""
    table = prose(text, GLOSSARY).split("Meaning | ")[1]
    assert table.split(" | ")[:10:2] == ["CPIH", "gilt yields", "notional company", "RAV", "Totex"]
    assert "Another" not in table and "A policy" not in table


def test_a_glossary_that_no_template_places_goes_at_the_end(prose, rejection):
    assert re.search(r"Glossary\s*Term \| Meaning \| CAP \| A policy \|$", prose("# A\n\nThe CAP.", GLOSSARY))
    assert "report.md:3: the scenario has no glossary" in rejection("# A\n\n{{ glossary() }}")


@pytest.mark.parametrize("month", ["2027-03", "March 2027"])
def test_a_month_is_printed_and_recorded_without_a_day(report, month):
    scenario = report("# A\n\nIn {{ document.date }}, of {{ document.date.year }}.", f"document: {{date: {month}}}")
    built = reportgen.build(scenario, formats="html,xlsx")
    html = built.files[0].read_text(encoding="utf-8")
    assert "In March 2027, of 2027." in html and html.count("March 2027") > 1 and "1 March" not in html
    assert json.loads((built.folder / "manifest.json").read_text(encoding="utf-8"))["date"] == "2027-03"
    with zipfile.ZipFile(next(built.folder.glob("*.xlsx"))) as workbook:
        assert b"2027-03-01T00:00:00Z" in workbook.read("docProps/core.xml")


def test_a_month_that_does_not_exist_is_refused(refusal):
    assert "should be a date or a month" in refusal("document: {date: 2027-13}")


MORE = r"""@book{a/b+c, author = {Ash}, title = {CO$_{\textrm{2}}$ per m$^3$ at 5$^\circ$},
  year = 2001, edition = {Third}}
@book{x&y, author = {Box}, title = {B}, year = 2002, edition = {Revised}}
@book{said, author = {Cox}, title = {C}, year = 2003, edition = {2nd ed.}}
@article{news, author = {Day}, title = {Bills}, journaltitle = {Post}, date = {2021-05-04}, pages = {4}}
@article{weekly, author = {Eve}, title = {Caps}, journal = {Week}, year = 2021, month = jun,
  entrysubtype = {magazine}}
@legislation{one, title = {Gas Act 1990}, number = {c. 5}, section = {12(1)}}
@legislation{two, title = {Heat Act 1990}, section = {3--4}}
"""


def test_brackets_and_further_words_stay_within_one_citation(prose):
    text = """# A

A [@case, at [45]]. B [@case, [4]-[7; 8]; @early; and compare Smith]. C [@early, quoting [@case]].
@case [at [9]] and @three's view."""
    assert (
        "A.1 B.2 C.3 North v Pipes4 and Oak et al.’s5 view. 1 North v Pipes, [2015] EWCA Civ 1, Court, at [45]. "
        "2 North v Pipes (2015), [4]-[7; 8]; Pipes and Wires, The draft (2020); and compare Smith. "
        "3 Pipes and Wires (2020), quoting North v Pipes (2015). 4 North v Pipes (2015), at [9]."
    ) in prose(text, NOTES, FILES)


def test_a_secret_within_a_citation_is_kept_back(prose):
    words = prose("# A\n\nSo [@case, [hush; @early]{.confidential}; @act].", NOTES, FILES, public=True)
    assert "Pipes Act" in words and "hush" not in words and "draft" not in words


def test_odd_keys_scripts_editions_sections_and_days(page, prose):
    text = "# A {#sec-a}\n\n[@a/b+c; @said; @news; @weekly; @one; @two] in @sec-a/2, @said/4 and @{x&y}"
    arguments = (text, "document: {bibliography: a.bib}", {"a.bib": MORE})
    assert "CO<sub>2</sub> per m<sup>3</sup> at 5°" in page(*arguments)
    assert prose(*arguments).endswith(
        "in Chapter 1/2, Cox (2003)/4 and Box (2002) References "
        "Ash (2001). CO2 per m3 at 5°, 3rd edn. Box (2002). B, Revised edn. Cox (2003). C, 2nd ed. "
        "Day (2021). ‘Bills’, Post, 4 May, p. 4. Eve (2021). ‘Caps’, Week, June. "
        "Gas Act 1990, c. 5, s. 12(1). Heat Act 1990, ss. 3–4."
    )


def test_an_item_that_is_cited_by_each_of_its_keys_is_one_work(prose):
    book = {"type": "book", "author": [{"family": "Yew"}], "issued": "1999"}
    items = [
        {**book, "id": "17", "citation-key": "yew", "note": "Citation Key: old", "title": "Mains"},
        {**book, "id": "other", "title": "Valves"},
    ]
    words = prose("[@old; @other; @17; @yew]", "document: {bibliography: a.json}", {"a.json": json.dumps(items)})
    assert "(Yew, 1999a; Yew, 1999b; Yew, 1999a; Yew, 1999a)" in words
    assert words.endswith("References Yew (1999a). Mains. Yew (1999b). Valves.")
