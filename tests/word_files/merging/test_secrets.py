"""A secret gets neither into a Word file's hidden copy nor, by way of a merge, into open text."""

from pathlib import Path

import reportgen

TYPED = """# One

The lender is [Quillon Bank]{.confidential} and the margin is {{ debt_premium }} on the loan.[^open]

::: confidential
## The Osprey plan

The northern network is to be sold in May. Its board has not met.

A second hidden paragraph.
:::

An open paragraph follows, with $r_f$ in it.^[Ask Marlowe.]{.confidential}

{% if debt_premium is withheld %}We say no more.{% else %}We say Tamarisk.{% endif %}

{{ table(loans, caption="Loans") }}

Alpha is plain.

Bravo is plain too.

Charlie is the last.

[^open]: An open note.
"""
OVERLAY = """
assumptions: {debt_premium: {value: 1.37%, confidential: true}}
data: {loans: {file: loans.csv, confidential: [Backer, Spread]}}
"""
FILES = {"loans.csv": "Loan,Backer,Spread\nFirst,Vantry Capital,2.19%\nSecond,Ulmus,3.41%\n"}
PLANTED = ("Quillon", "1.37", "Osprey", "northern", "hidden", "Marlowe", "Tamarisk", "Vantry", "Ulmus", "2.19", "3.41")


def template():
    return Path("report.md").read_text(encoding="utf-8")


def hidden_copy(word):
    return "".join(content.decode() for name, content in word.parts.items() if name.startswith("customXml"))


def test_the_hidden_copy_does_not_depend_on_any_secret(review):
    word = review(TYPED, OVERLAY, FILES)
    shown = " ".join(map(word.text, word.paragraphs()))
    assert all(secret in shown for secret in PLANTED)
    assert [secret for secret in PLANTED if secret in hidden_copy(word)] == []
    assert all(words in hidden_copy(word) for words in ("The lender is", "An open note", "Charlie is the last"))
    outcome = reportgen.merge(".", word.save())
    assert (outcome.diff, outcome.listed, outcome.warnings) == ("", (), ())

    other = TYPED.replace("Quillon Bank", "a club of three banks").replace("Ask Marlowe", "No").replace("Osprey", "B")
    files = {"loans.csv": FILES["loans.csv"].replace("Vantry Capital", "Zed").replace("2.19", "11.5")}
    assert hidden_copy(review(other, OVERLAY.replace("1.37", "12.5"), files)) == hidden_copy(word)


def test_the_hidden_copy_lacks_secret_rows_struck_secrets_and_a_companys_own(review, report):
    typed = "# One\n\nThe lender is [Quillon Bank]{.confidential} today.\n\n{{ table(loans) }}\n"
    overlay = "data: {loans: {file: loans.csv, owner: Firm, confidential_rows: Spread > 3%}}"
    files = {"loans.csv": "Firm,Spread\nAlder,2.19%\nUlmus,3.41%\nBirch,2.5%\n"}
    old = reportgen.build(report(typed.replace("Quillon", "Osprey"), overlay, files), formats="html", out="old")
    for options, secret in (({"against": old.files[0].parent}, "Osprey"), ({"company": "Ulmus"}, "3.41")):
        word = review(typed, overlay, files, **options)
        assert secret in " ".join(map(word.text, word.paragraphs()))
        assert "The lender is" in hidden_copy(word)
        assert not any(words in hidden_copy(word) for words in ("Osprey", "Quillon", "Ulmus", "3.41"))
        outcome = reportgen.merge(".", word.save())
        assert (outcome.diff, outcome.listed) == ("", ())


def test_a_file_whose_public_version_would_not_build_has_no_hidden_copy(review):
    assert hidden_copy(review("# One\n\n{% if debt_premium.value > 0 %}Dear.{% endif %}\n", OVERLAY, FILES)) == ""


def test_an_untracked_edit_is_merged_beside_a_secret_and_listed_within_one(review, merge):
    word = review(TYPED, OVERLAY, FILES).replace("The lender", "Our lender").replace("May", "June")
    word.delete("A second hidden").replace("follows", "comes next").replace("An open note", "A note")
    word.tracked = True
    outcome = merge(word.insert("Quillon Bank", " and the Crown", style="ConfidentialText"))
    expected = TYPED.replace("The lender", "Our lender").replace("follows", "comes next")
    assert template() == expected.replace("An open note", "A note").replace("Bank]", "Bank and the Crown]")
    reworded, deleted = (fault.cause for fault in outcome.listed)
    assert "June" in reworded and "lacks “A second hidden" in deleted


def test_an_edit_that_would_publish_a_secret_or_spoil_its_mark_is_listed_whole(review, merge):
    word = review(TYPED, OVERLAY, FILES, tracked=True)
    word.insert("Alpha is plain", " at 1.37 per cent").insert("plain too", ", says Quillon Bank")
    word.insert("the last.", " " + "Its board has not met.").replace(" Its board has not met.", "", within="northern")
    word.add("Charlie", "It is from ULMUS.").add("Alpha", "We pay 2.19% now.").add("Bravo", "::: confidential")
    word.split("Bank", within="The lender")
    outcome = merge(word)
    assert template() == TYPED
    causes = [fault.cause for fault in outcome.listed]
    reasons = ("into the public text", "half of a move", "cannot be typed", "within a confidential phrase")
    assert [sum(reason in cause for cause in causes) for reason in reasons] == [5, 1, 1, 1]


def test_a_paragraph_joined_to_a_confidential_label_does_not_take_it_in(review, merge):
    word = review(TYPED, OVERLAY, FILES, tracked=True)
    word.mark(word.find("The lender"), "del")
    outcome = merge(word.add("A second hidden", "A third."))
    assert template() == TYPED.replace("hidden paragraph.\n", "hidden paragraph.\n\nA third.\n")
    assert any("joins a paragraph to a label" in fault.cause for fault in outcome.listed)


def test_a_figure_in_a_gap_that_is_not_todays_is_listed_at_its_line(review, report, merge):
    typed = "# One\n\nGearing is {{ gearing }} and\nthe margin is {{ debt_premium }} now.\n\n{{ table(loans) }}\n"
    word = review(typed, OVERLAY, FILES)
    unedited = word.save("unedited.docx")
    outcome = merge(word.replace("1.37%", "1.5%", within="the margin is").replace("3.41", "3.9"))
    assert template() == typed
    figure, cell = outcome.listed
    assert "has “1.5%” where the document prints “1.37%”" in figure.cause and figure.place.line == 4
    assert "has “3.9” where the document prints “3.41”" in cell.cause and cell.place.line == 6
    assert "either an untracked edit or a figure that has changed since the build" in figure.remedy

    assert reportgen.merge(".", unedited).listed == ()
    report(typed, OVERLAY.replace("assumptions: {", "assumptions: {gearing: {value: 41%}, "), FILES)
    assert not any("the margin is" in fault.cause for fault in reportgen.merge(".", unedited).listed)
    report(typed, OVERLAY.replace("1.37", "1.62"), FILES)
    assert "has “1.37%” where the document prints “1.62%”" in reportgen.merge(".", unedited).listed[0].cause


def wide_rows(*names, last=""):
    """Rows of a table that is too wide for the page: the header, and a row of distinct figures for each name."""
    rows = [["Loan", *(f"Tranche {number}" for number in range(1, 21))]]
    for row, name in enumerate(names, 1):
        rows.append([name, *(f"{row}{number:02}.25" for number in range(1, 20)), last or f"{row}99.75"])
    return rows


def test_a_wide_table_in_parts_lists_only_what_was_edited(review, merge):
    header, *body = [f"| {' | '.join(row)} |" for row in wide_rows("Elm", "Fir", last="[77.5]{.confidential}")]
    typed_table = "\n".join([header, "| --- " * 21 + "|", *body])
    typed = (
        '# One\n\n{{ table(loans, caption="Loans") }}\n\nBetween.\n\n'
        f"{typed_table}\n\nAgain.\n\n{typed_table}\n\n: Typed^[A note.]\n\n"
        '::: confidential\n{{ table(loans, caption="Again") }}\n:::\n\nThe end.\n'
    )
    files = {"loans.csv": "\n".join(map(",".join, wide_rows("Ash", "Oak", "Yew")))}
    word = review(typed, "data: {loans: {file: loans.csv, confidential: [Tranche 2, Tranche 20]}}", files)
    assert word.find("Loans (part 2 of") is not None
    assert reportgen.merge(".", word.save()).listed == ()

    outcome = merge(word.replace("399.75", "398.5").replace("The end", "The close"))
    assert template() == typed.replace("The end", "The close")
    [cell] = outcome.listed
    assert "has “398.5” where the document prints “399.75”" in cell.cause and cell.place.line == 3
