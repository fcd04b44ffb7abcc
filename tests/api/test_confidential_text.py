"""Passages, phrases and footnotes: what is confidential is decided by the parsed document, and stays inside it."""

import pytest

import reportgen

SECRET = "assumptions: {debt_premium: {value: 1.7319%, confidential: true}}"


@pytest.mark.parametrize(
    ("template", "public"),
    [
        ("Owed to [Zed Bank]{.confidential}, we hear.", "Owed to [redacted], we hear."),
        ("Owed to [a [Zed](https://example.org) and `]` at $[0, 1)$]{.confidential}.", "Owed to [redacted]."),
        (
            "It is [{% if debt_premium > 0.01 %}Zed{% endif %} {{ debt_premium.value }}]{.confidential}.",
            "It is [redacted].",
        ),
        ("See [the [Zed]{.confidential} report](https://example.org).", "See the [redacted] report."),
        ('| a |\n|---|\n| 1 |\n\n: C {#tbl-c source="[Zed]{.confidential}"}', "Source: [redacted]"),
        ("One [two [Zed]{.confidential} three]{.confidential} four.", "One [redacted] four."),
        ("A deal.[[^a]]{.confidential}\n\n[^a]: Zed {{ debt_premium.value }}", "A deal.1"),
        ("A deal.[^a]{.confidential}\n\n[^a]: Zed.\n\n    More of Zed.\n\nNext.", "Next."),
        ("A deal.^[Zed]{.confidential} Next.", "Next."),
        ("A deal.[^a]\n\n::: confidential\n[^a]: Zed\n:::", "A deal.1"),
        ("See [the terms][a].\n\n::: confidential\n[a]: https://example.org/Zed\n:::", "the terms"),
        ("- One\n\n  ::: confidential\n  Zed {{ debt_premium.value }}\n  :::\n- Two", "Two"),
        ("> One\n>\n> ::: confidential\n> Zed\n> :::\n> Two", "Two"),
        (
            "::: {% if true %}confidential{% else %}note{% endif %}\n\nZed {{ debt_premium.value }}\n:::\n\nLast.",
            "Last.",
        ),
        ("{% set a = 1 %}\n::: confidential\n{% set a = 2 %}Zed\n:::\n{% set a = 3 %}\nIt is {{ a }}.", "It is 3."),
        ("::: confidential\n{% set a = 'Zed' %}\n:::\nOpen.\n\n::: confidential\n{{ a }}\n:::", "Open."),
        (
            "{% macro m(x) %}Say {{ x }}.{% endmacro %}\n{{ m('so') }}\n\n::: confidential\n{{ m('Zed') }}\n:::",
            "Say so.",
        ),
        (
            "{% for name in ['Open', 'Zed'] %}\n{% if loop.last %}\n::: confidential\n{% endif %}\n{{ name }}.\n\n"
            "{% if loop.last %}\n:::\n{% endif %}\n{% endfor %}",
            "Open.",
        ),
    ],
)
def test_the_secret_words_go_and_the_others_stay(page, prose, template, public):
    assert "Zed" in page(template, SECRET)
    html = page(template, SECRET, public=True)
    assert ("Zed" in html, "7319" in html, "[redacted]" in html) == (False, False, True)
    assert public in prose(template, SECRET, public=True)


@pytest.mark.parametrize(
    ("template", "cause"),
    [
        ('::: {.note title="On confidential terms"}\n{{ debt_premium.value }}\n:::', "2: the public text would depend"),
        ("{% if debt_premium > 0.01 %}[high]{.confidential}{% endif %}", "1: the public text would depend"),
        ("::: confidential\n{% set a = 412 %}\n:::\n{{ a is defined }}", "4: the public text would depend on a,"),
        (
            "{% set n = namespace(a=0) %}{% macro add() %}{% set n.a = 1 %}{% endmacro %}\n"
            "::: confidential\n{% if debt_premium > 1 %}{{ add() }}{% endif %}\n\n:::\n{{ n.a }}",
            "6: the public text would depend on a,",
        ),
        ("One [two [Zed]{.confidential}", "1: a [ is never closed"),
        ("[Zed]{cofnidential}", "1: this is not a confidential mark"),
        ("[Zed]{.private}", "1: this is not a confidential mark"),
        ('<span class="confidential">Zed</span>', "1: this is not a confidential mark"),
        ("[BEGIN CONFIDENTIAL] Zed [END CONFIDENTIAL]", "1: this is not a confidential mark"),
        ("{% set a %}[Zed Bank of Zed]{.confidential}{% endset %}{{ a | truncate(20) }}", "1: this works on text that"),
        ("{% filter truncate(20) %}[Zed Bank of Zed]{.confidential}{% endfilter %}", "1: this works on text that"),
        ("{% set a | truncate(20) %}[Zed Bank of Zed]{.confidential}{% endset %}{{ a }}", "1: this works on text that"),
        *(
            ("{% set a %}[Zed Bank of Zed]{.confidential}{% endset %}" + use, "1: this works on text that")
            for use in (
                '{{ [a] | map("truncate", 20) | join }}',
                '{{ a | join(" ") }}',
                '{{ a | trim("{.confidential}") }}',
                "{% for letter in a if letter != '{' %}{{ letter }}{% endfor %}",
            )
        ),
        ("[Zed]{.confidental}", "1: this is not a confidential mark"),
        ("```\n::: confidential\nZed\n:::\n```", "1: this is not a confidential mark"),
        ("$[Zed]{.confidential}$", "1: this is not a confidential mark"),
        ('{{ "[Zed]{.confidential}" }}', "1: this is not a confidential mark"),
        ('{% from "terms.md" import price %}{{ price }}', "terms.md:1: this passage is never printed"),
        (
            "{% if debt_premium is withheld %}\n::: confidential\nZed\n:::\n{% endif %}\nText.",
            "2: this passage is confidential only in the public version",
        ),
        (
            "{% set hide = debt_premium is not withheld %}\n{% if hide %}\n::: confidential\n{% endif %}\nZed\n"
            "{% if hide %}\n:::\n{% endif %}",
            "5: this is in a confidential passage in the confidential version, but not",
        ),
    ],
)
def test_what_cannot_be_kept_back_is_refused_at_its_line(rejection, template, cause):
    files = {"terms.md": "::: confidential\n{% set price = 412 %}\n:::"}
    assert cause in rejection(template, SECRET, files, public=True)


def test_the_confidential_version_shows_which_words_are_confidential(page):
    html = page("Owed to [Zed]{.confidential}.[^a]\n\n::: confidential\n[^a]: Terms.\n:::")
    assert '<span class="confidential-phrase">Zed</span>' in html
    assert '<span class="confidential-phrase">Terms.</span>' in html


def test_the_id_of_a_passage_is_not_published(page):
    html = page("[See](#zed-deal).\n\n::: {.confidential #zed-deal}\nx\n:::", public=True)
    assert ("zed-deal" in html, 'href="#withheld-1"' in html) == (False, True)


@pytest.mark.parametrize(
    ("body", "warns"),
    [
        ("{% if debt_premium > 0.01 %}\nHigh.\n{% endif %}\n", True),
        ("{% if debt_premium > 0.01 %}\nHigh.\n{% else %}\nLow.\n{% endif %}\n", False),
        ("It is so.\n{% if debt_premium > 0.01 %}\nHigh.\n{% endif %}\n", False),
        ("{% if gearing > 0.01 %}\nHigh.\n{% endif %}\n", False),
    ],
)
def test_a_secret_that_sets_the_number_of_marks_is_warned_of(report, body, warns):
    built = reportgen.build(report(f"::: confidential\n{body}:::", SECRET), formats="html", public=True)
    assert ["how many paragraphs" in warning.cause for warning in built.warnings] == [True] * warns


@pytest.mark.parametrize(
    "now", ["[Zed Bank lent £4.2m]{.confidential}.", "::: confidential\n```\nZed Bank lent £4.2m\n```\n:::"]
)
def test_words_that_have_become_confidential_are_not_shown_struck_out(project, now):
    path = project(
        "document: {template: new.md}",
        {
            "old.yaml": "document: {template: old.md}",
            "old.md": "# One\n\nAs before. Zed Bank lent £4.2m to them.\n\nThe same.\n\nAnd again.",
            "new.md": f"# One\n\nAs before.\n\nThe same.\n\nAnd again.\n\n{now}",
        },
    )
    with pytest.raises(reportgen.InputError, match=r"new\.md:\d+: this passage is now confidential"):
        reportgen.build(path, formats="html", public=True, against="old.yaml")


def test_a_name_that_has_become_confidential_is_warned_of_if_it_is_struck_out(project):
    files = {
        "old.yaml": "document: {template: old.md}",
        "old.md": "# One\n\nThe lender is Zed today.",
        "new.md": "# One\n\nSomething else.\n\nA bank, [Zed Bank plc]{.confidential}, made a loan.",
    }
    built = reportgen.build(
        project("document: {template: new.md}", files), formats="html", public=True, against="old.yaml"
    )
    assert [warning.cause for warning in built.warnings] == [
        "Zed is now only in confidential text, but is shown struck out"
    ]


def test_which_table_a_passage_prints_does_not_show_in_the_data_appendix(page):
    template = (
        "::: confidential\n{% if debt_premium > 0.01 %}\n{{ table(a) }}\n{% else %}\n{{ table(b) }}\n{% endif %}\n:::\n"
        '{% include "sections/data.md" %}'
    )
    data = "\ndata: {a: {rows: [[name, x], [A, 1]]}, b: {rows: [[name, x], [B, 2]]}}"
    assert page(template, SECRET + data, public=True) == page(
        template, SECRET.replace("1.7", "0.7") + data, public=True
    )


def test_words_that_only_resemble_a_mark_are_published(prose):
    text = r"Confidential bids [confidential] are {set} aside, with $\sqrt[3]{\text{confidence}}$ and [a]{.quote}."
    assert "Confidential bids [confidential] are {set} aside" in prose(text, public=True)
