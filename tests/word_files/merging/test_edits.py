"""Each kind of edit goes back, and leaves the rest of the template as it was."""

from pathlib import Path
from textwrap import dedent

import pytest

both_ways = pytest.mark.parametrize("tracked", [False, True])


def template(name="report.md"):
    return Path(name).read_text(encoding="utf-8")


def text(typed):
    return dedent(typed).lstrip("\n")


def listed(outcome):
    return [(fault.place.short, fault.cause) for fault in outcome.listed]


PROSE = text("""
    # Cost of equity {#sec-equity}

    We propose a "vanilla" WACC of {{ wacc_vanilla }} -- no more. <!-- ask the board -->
    It rests on _careful_ work, as @sec-debt
    shows, and on gearing of {{ gearing }}.[^g] {#para-why}

    The margin is £{{ 12 }}m a year, with $r_f$ and `code` aside.
    See [our site](https://example.org) for **much more detail**.

    {% if gearing is defined %}The first branch is printed.{% else %}The first branch is not.{% endif %}


    # Cost of debt {#sec-debt}

    Debt is cheap [@sec-equity]. It costs {{ cost_of_debt }}. Lenders agree with @para-why.^[An aside in place.]

    [^g]: A notional level,
        not an actual one.
""")


def test_reworded_text_keeps_its_values_references_markup_and_lines(review, merge):
    word = review(PROSE, tracked=True)
    word.replace("propose", "recommend").replace("careful", "very careful", "i").replace("shows", "explains")
    word.replace("a year", "each year").replace("site", "website").replace("more detail", "", within="margin")
    word.replace("first", "one").replace("Cost of debt", "Borrowing").replace("cheap", "dear")
    word.replace("notional", "benchmark").replace("An aside", "A remark")
    outcome = merge(word)
    expected = PROSE
    for old, new in (
        ("propose", "recommend"),
        ("_careful_", "_very careful_"),
        ("shows", "explains"),
        ("a year", "each year"),
        ("our site", "our website"),
        ("**much more detail**", "**much** "),
        ("first branch is printed", "one branch is printed"),
        ("Cost of debt", "Borrowing"),
        ("cheap", "dear"),
        ("notional", "benchmark"),
        ("An aside", "A remark"),
    ):
        expected = expected.replace(old, new)
    assert listed(outcome) == []
    assert template() == expected


def test_the_reviewers_text_stays_text_and_their_emphasis_goes_back(review, merge, prose):
    hostile = "{{ gearing }} {% if %} *a* _b_ $1 and 2$ @c [d](e) <!-- f --> ^g^ ~h~ `i` &amp; a--b \\ {#j}"
    word = review("# One\n\nFirst words here.\n\nThe **old** rate is {{ wacc_vanilla }} for *some* years.\n")
    word.insert("First", f" {hostile}").add("First", "1. Not a list").add("1. Not", "# Not a heading")
    word.format("old", "b", "0").format("is 5.65%", "b").insert("some", " good", "i").insert("years", " only", "b", "i")
    assert listed(merge(word)) == []
    assert "The old rate **is {{ wacc_vanilla }}** for *some good* years ***only***." in template()
    printed = prose(template())
    assert f"First {hostile} words here." in printed
    assert "1. Not a list" in printed and "# Not a heading" in printed


BLOCKS = text("""
    # Findings

    Alpha opens the chapter with a rate of {{ wacc_vanilla }}.

    Bravo has two sentences. The second of them gives {{ cost_of_debt }}. {#para-bravo}

    Charlie will be deleted, with its note.[^c]

    Delta refers to @para-bravo.

    [^c]: The note of Charlie.

    Echo is joined to it, at {{ cost_of_equity }}.

    1. Foxtrot is an item.
    2. Golf is another item. It goes on at some length.
       - Hotel is nested.
    3. India is the last item.

    ::: question
    Juliet asks a question?
    :::

    ::: {.decision title="Kilo is decided"}
    Lima is the decision.
    :::

    | Party | View |
    |---|---|
    | Mike | For, at {{ tax_rate | no_footnote }} |
    | November | Against |

    : Oscar is the caption {#tbl-views source="Papa collected them"}

    {{ wacc_table(caption="Quebec's table at " ~ gearing, note='Romeo is a note.') }}
""")


@both_ways
def test_paragraphs_are_added_deleted_split_joined_and_moved(review, merge, tracked):
    word = review(BLOCKS, tracked=tracked)
    word.split("The second of").delete("Charlie will").join("Delta", "Echo").move(
        "Alpha", after="Delta" if not tracked else "Echo"
    )
    word.replace("opens", "closes").add("Findings", "A new section", style="Heading2")
    word.add("A new section", "New words follow it.", style="BodyText")
    word.add("Foxtrot", "An added item.").split("It goes on").add("Hotel", "Also nested.").delete("India")
    assert listed(merge(word)) == []
    assert template().partition(":::")[0] == text("""
        # Findings

        ## A new section

        New words follow it.

        Bravo has two sentences. {#para-bravo}

        The second of them gives {{ cost_of_debt }}.

        Delta refers to @para-bravo. Echo is joined to it, at {{ cost_of_equity }}.

        Alpha closes the chapter with a rate of {{ wacc_vanilla }}.

        1. Foxtrot is an item.
        2. An added item.
        3. Golf is another item.
        4. It goes on at some length.
           - Hotel is nested.
           - Also nested.

    """)


def test_boxes_cells_rows_and_captions_go_back(review, merge):
    word = review(BLOCKS, tracked=True)
    word.remove(word.box("Juliet")).replace("is decided", 'is "settled"').add("Lima", "With a rider.")
    word.add(word.box("Lima"), "This follows the box.", style="BodyText")
    word.replace("For", "Strongly | for", within="For, at").add_row("Mike", "Sierra", "Unsure").remove(
        word.row("November")
    )
    word.replace("the caption", "a title").replace("collected", "gathered")
    word.replace("table at", 'own "table" at').replace("is a note", "isn't *starred*")
    assert listed(merge(word)) == []
    assert template().partition("last item.\n\n")[2] == text(r"""
        ::: {.decision title="Kilo is &#34;settled&#34;"}
        Lima is the decision.

        With a rider.
        :::

        This follows the box.

        | Party | View |
        |---|---|
        | Mike | Strongly \| for, at {{ tax_rate | no_footnote }} |
        | Sierra | Unsure |

        : Oscar is a title {#tbl-views source="Papa gathered them"}

        {{ wacc_table(caption="Quebec's own \"table\" at " ~ gearing, note='Romeo isn\'t \\*starred\\*.') }}
    """)


@both_ways
def test_footnotes_are_added_and_deleted_and_moved_values_stay_live(review, merge, tracked):
    typed = """
        # One

        The rate is {{ wacc_vanilla }} in all.[^a] Debt is {{ cost_of_debt }} (@sec-two).[^b] That is all.

        # Two {#sec-two}

        Here is the next one. It has room.^[Ibid.] More.^[Ibid.]

        [^a]: The first note.

        [^b]: The second note.
    """
    word = review(typed, tracked=tracked)
    word.delete_footnote("The first note").add_footnote("That is all.", "A *new* note.")
    word.insert("next one. ", word.cut("Debt is 4.00% (Chapter 2). "))
    word.add("The second note", "It has a second paragraph.")
    word.replace("Ibid.", "As above.", within=[part for part in word.paragraphs() if "Ibid" in word.text(part)][1])
    word.add_footnote("Here is", "One paragraph.", "And another.")
    assert listed(merge(word)) == []
    label = template().partition("Here is[^")[2].partition("]")[0]
    assert template().replace(label, "new") == text(r"""
        # One

        The rate is {{ wacc_vanilla }} in all. That is all.^[A \*new\* note.]

        # Two {#sec-two}

        Here is[^new] the next one. Debt is {{ cost_of_debt }} (@sec-two).[^b] It has room.^[Ibid.] More.^[As above.]

        [^new]: One paragraph.

            And another.

        [^b]: The second note.

            It has a second paragraph.
    """)


def test_edits_go_to_the_include_block_or_macro_that_holds_them(review, merge):
    files = {
        "base.md": "# One\n\n{% block body %}Unused words.{% endblock %}\n",
        "chapters/a.md": "Included words stand here.\n",
        "macros.md": "{% macro rate(x) %}a rate of {{ x }}{% endmacro %}\n",
    }
    main = """
        {% extends "base.md" %}
        {% from "macros.md" import rate %}
        {% block body %}
        We set {{ rate(wacc_vanilla) }} today.

        {% include "chapters/a.md" %}
        {% endblock %}
    """
    word = review(main, files=files).replace("set", "fix").replace("rate", "return").replace("Included", "These")
    outcome = merge(word.add("These", "And new ones."))
    assert listed(outcome) == []
    assert template() == text(main).replace("We set", "We fix")
    assert template("macros.md") == files["macros.md"].replace("a rate", "a return")
    assert template("chapters/a.md") == "These words stand here.\n\nAnd new ones.\n"
    assert [path.name for path in outcome.files] == ["a.md", "macros.md", "report.md"]


def test_a_wrapped_file_stays_wrapped(review, merge):
    typed = """
        # One

        The first line of this paragraph runs to sixty characters, and
        the second line is to lose its last few words along with the
        first of the third. The fourth line then has a word changed, and
        nothing else is to be touched.
    """
    word = review(typed).replace("along with the first of the third", "and some more").replace("a word", "one word")
    merge(word.add("The first line", "A new paragraph that is long enough to need wrapping, as the others are."))
    lines = template().split("\n")
    assert lines[2] == "The first line of this paragraph runs to sixty characters, and"
    assert "nothing else is to be touched." in lines
    assert lines[-3:] == ["A new paragraph that is long enough to need wrapping, as the", "others are.", ""]
    assert max(map(len, lines)) < 70


def test_later_changes_to_the_template_and_numbers_stay_and_are_not_edits(review, report, merge):
    typed = text("""
        # One

        We propose {{ wacc_vanilla }} for now, in a range of {{ wacc_vanilla.range }}, on gearing of {{ gearing }}.

        Equity costs {{ compare(cost_of_equity, cost_of_debt) }} debt, as @para-last says.

        Both of us will change this sentence.

        The author will split this paragraph. The reviewer will edit its end.

        The author will delete this paragraph altogether.

        The author will move this paragraph up. {#para-last}
    """)
    word = review(typed)
    word.replace("propose", "suggest").replace("range", "band").replace("debt, as", "borrowing, as")
    word.replace("change", "alter").replace("its end", "the close").replace("altogether", "entirely")
    word.replace("paragraph up", "paragraph higher")
    last = "The author will move this paragraph up. {#para-last}\n"
    later = typed.replace("\n" + last, "").replace("# One\n", f"# One\n\nGearing is {{{{ gearing }}}}.\n\n{last}")
    later = later.replace("for now", "for the period").replace("will change", "will revise")
    later = later.replace("paragraph. The", "paragraph.\n\nThe").replace(
        "\nThe author will delete this paragraph altogether.\n", ""
    )
    report(later, "assumptions: {debt_premium: 900bp, gearing: 60%, equity_risk_premium: {value: 5%}}")
    outcome = merge(word)
    expected = later.replace("propose", "suggest").replace("a range", "a band").replace("debt, as", "borrowing, as")
    assert template() == expected.replace("its end", "the close").replace("paragraph up", "paragraph higher")
    conflict, gone = outcome.listed
    assert (conflict.place.line, "conflicts" in conflict.cause, "“alter”" in conflict.cause) == (11, True, True)
    assert "do not print" in gone.cause and "“entirely”" in gone.cause


def test_what_cannot_go_back_is_listed_at_its_line(review, merge):
    typed = text("""
        # One {#sec-one}

        The rate is {{ wacc_vanilla }}, as @sec-one says of it.

        {% for case in ["low", "high"] %}
        Looped words for {{ case }}.

        {% endfor %}
        The premium is {{ equity_risk_premium }}. {#para-cited}

        {{ wacc_table() }}

        As @para-cited says, this is plain.

        This is the target of another. {#para-target}

        See @para-target for it.

        {% include "sections/summary.md" %}
    """)
    word = review(typed).replace("5.65%", "5.9%").replace("Chapter 1", "Chapter 2").replace("The rate", "Our rate")
    word.replace("Looped words", "Repeated words").replace(
        "Arithmetic means", "Geometric means", within=word.find("Arithmetic")
    )
    word.replace("7.30%", "7.77%").replace("gives the main", "shows the main").delete("the target of")
    word.comment("this is plain", "Is it?", author="A. Lawyer").format("says", "strike", within="is plain")
    word.replace("1.4", "1.9", within="As paragraph")
    picture = word.run("")
    picture[1].tag = picture[1].tag.replace("}t", "}drawing")
    word.add("See paragraph", [picture])
    outcome = merge(word)
    assert template() == typed.replace("The rate", "Our rate")
    found = listed(outcome)
    for place, *words in (
        ("report.md:3", "computed value", "“5.65%” to “5.9%”"),
        ("report.md:3", "reference", "“Chapter 1” to “Chapter 2”"),
        ("report.md:6", "loop", "Repeated"),
        ("base.yaml:7", "in the scenario", "Geometric"),
        ("report.md:11", "reportgen makes", "7.77%"),
        ("report.md:13", "A. Lawyer", "“this is plain”", "Is it?"),
        ("report.md:13", "formatting", "says"),
        ("report.md:13", "“paragraph 1.4” to “paragraph 1.9”"),
        ("report.md:15", "would not build", "@para-target refers to nothing"),
        ("report.md:17", "picture"),
        ("summary.md:", "built-in", "shows"),
    ):
        assert any(at.startswith(place) and all(word in cause for word in words) for at, cause in found), (place, found)
    assert len(found) == 11


def test_a_grid_table_is_lined_up_again_and_lettered_items_follow_their_neighbours(review, merge):
    typed = """
        # One

        +--------+----------------------------------+
        | Party  | View                             |
        +========+==================================+
        | Alder  | It wants {{ cost_of_debt | bp }} |
        |        |                                  |
        |        | - for two reasons                |
        +--------+----------------------------------+

        (a) The ~~first~~ [item]{.underline}.
        (b) The second item.

        Gearing
        :   Debt as a share of value.
    """
    word = review(typed).replace("Alder", "Alder Networks").replace("two reasons", "one").replace("wants", "asks")
    word.add("The second", "The third item.").replace("The", "Our", within="first").replace("share", "part")
    assert listed(merge(word.replace("Gearing", "Leverage"))) == []
    assert template() == text("""
        # One

        +----------------+----------------------------------+
        | Party          | View                             |
        +================+==================================+
        | Alder Networks | It asks {{ cost_of_debt | bp }}  |
        |                |                                  |
        |                | - for one                        |
        +----------------+----------------------------------+

        (a) Our ~~first~~ [item]{.underline}.
        (b) The second item.
        (c) The third item.

        Leverage
        :   Debt as a part of value.
    """)


def test_a_new_paragraph_stays_out_of_a_condition_and_a_paragraph_can_become_a_heading(review, merge):
    typed = text("""
        # One

        Our reasons

        {% if gearing is defined %}
        ::: question
        Do you agree?
        :::
        {% endif %}
    """)
    word = review(typed)
    word.add(word.box("Do you"), "This is for every edition.", style="BodyText")
    word.add("Our reasons", "Our reasons", style="Heading2").delete("Our reasons").replace("16 June", "17 June")
    outcome = merge(word)
    assert template() == typed.replace("Our", "## Our") + "\nThis is for every edition.\n"
    assert [("cover" in cause, "“17”" in cause) for _, cause in listed(outcome)] == [(True, True)]


def test_deletions_take_a_values_note_along_and_leave_comments_and_twins(review, merge):
    typed = text("""
        # One

        Same words.

        Same words.

        Gearing is {{ gearing }}, which is fair. The end of it.

        All of this goes. <!-- but not this -->

        where {{ symbols(cost_of_debt) | listed }}. We use market data.
    """)
    word = review(typed).delete("Same words").replace("Gearing is 50%, which is fair. ", "").delete("All of this")
    assert listed(merge(word.replace("market", "daily"))) == []
    expected = typed.replace("Same words.\n\n", "", 1).replace("Gearing is {{ gearing }}, which is fair. ", "")
    assert template() == expected.replace("All of this goes. ", "").replace("market", "daily")


def test_a_value_moves_or_goes_whole_and_a_retyped_figure_is_never_another_value(review, merge):
    typed = text("""
        # One

        Alpha allows {{ wacc_vanilla }} in real terms.

        Bravo closes the case.

        Charlie has debt at {{ cost_of_debt }} and equity at {{ cost_of_equity }} today.

        Delta assumes gearing of {{ gearing }} and a cost of {{ cost_of_debt }} throughout.

        Echo says that the cost is {{ cost_of_equity }}.

        Foxtrot takes {{ tax_rate }} off.

        Golf counts the customers.

        Hotel puts a rate of {{ cost_of_debt }} on loans. It is firm.
    """)
    word = review(typed, "assumptions: {tax_rate: 0%}", tracked=True)
    word.replace("5.65% ", "").insert("Bravo closes", " on 5.65%")
    word.replace("4.00% and equity at 7.30%", "7.30% and equity at 4.00%")
    word.replace("of 50% and a cost of 4.00%", "and cost as stated").replace("7.30%", "unchanged", within="Echo")
    word.replace("0% ", "", within="Foxtrot").insert("Golf counts", " 0% of")
    word.replace("puts a rate of 4.00% on", "charges a rate of four per cent for").replace("firm", "final")
    outcome = merge(word)
    expected = typed.replace("{{ wacc_vanilla }} ", "").replace("closes", "closes on {{ wacc_vanilla }}")
    expected = expected.replace("of {{ gearing }} and a cost of {{ cost_of_debt }}", "and cost as stated")
    assert template() == expected.replace("is {{ cost_of_equity }}", "is unchanged").replace("firm", "final")
    assert [fault.place.line for fault in outcome.listed] == [7, 7, 13, 15, 17, 17]


def test_an_edit_beside_a_condition_suits_both_branches_and_hidden_text_is_listed(review, merge):
    choice = "{% if gearing is defined %}higher{% else %}lower{% endif %}"
    typed = (
        f"# One\n\nAlpha is {choice} than before.\n\nBravo is {choice} than ever.\n\nCharlie is plain.\n\nDelta too.\n"
    )
    word = review(typed).split("than before").replace("higher than ever", "dear")
    outcome = merge(word.insert("Charlie", " (check)", "vanish").format("Delta", "vanish"))
    assert template() == typed.replace(" than before", "\n\nthan before")
    for (_, cause), words in zip(listed(outcome), ("{% if %}", "hidden text", "formatting of “Delta”"), strict=True):
        assert words in cause


def test_lists_are_lettered_afresh(review, merge):
    lists = "# One\n\n{}\n\nThen:\n\n{}\n\nLast:\n\n{}\n"
    word = review(
        lists.format(
            "(a) Alder goes.\n(b) Birch stays.\n(c) Cedar too.",
            "(i) Dogwood first.\n(ii) Elm next,\n     on two lines.",
            "1. Fir here.\n1. Gum there.",
        )
    )
    assert listed(merge(word.delete("Alder").add("Dogwood", "Quite new.").delete("Fir"))) == []
    assert template() == lists.format(
        "(a) Birch stays.\n(b) Cedar too.",
        "(i) Dogwood first.\n(ii) Quite new.\n(iii) Elm next,\n      on two lines.",
        "1. Gum there.",
    )


@pytest.mark.parametrize("style", ["footnotes", "author-date"])
def test_words_round_a_citation_are_merged_wherever_its_call_is_printed(review, merge, style):
    typed = text("""
        # Views

        They take one view [@act, paragraph 5.2].

        Some doubt it [@act], and two agree [see @act, p. 4] with us.^[An aside.] So be it [@act]

        @act [p. 3] gives three reasons for @act's view, as does @act [p. 9].

        Gearing of {{ gearing }} has four causes [@act]. It is low.
    """)
    overlay = (
        f"document: {{citations: {style}}}\nreferences: {{act: {{author: An institute, year: 2002, title: A study}}}}"
    )
    word = review(typed, overlay)
    edits = {"one view": "another line", "two": "many", "three": "several", "four": "few", "is low": "is high"}
    for old, new in edits.items():
        word.replace(old, new)
        typed = typed.replace(old, new)
    word.insert("doubt it", " greatly")
    assert listed(merge(word)) == []
    assert template() == typed.replace("doubt it", "doubt it greatly")


def test_the_typed_note_of_a_table_is_reworded(review, merge):
    typed = (
        '# One\n\n| A | B |\n|---|---|\n| x | 1 |\n\n: Rates {#tbl-a source="Our work" note="Note: All are real."}\n'
    )
    outcome = merge(review(typed).replace("real", "deflated"))
    assert not outcome.listed
    assert Path("report.md").read_text(encoding="utf-8") == typed.replace("real", "deflated")


@pytest.mark.parametrize("is_wrapped", [False, True])
def test_a_sentence_put_in_leaves_no_lines_that_look_like_paragraphs(review, merge, is_wrapped):
    others = "a. The first item of this list runs on to sixty characters, and\nb. the second is short."
    if is_wrapped:
        others = "The first line of this paragraph runs to sixty characters, and\nthe second is short."
    first = "We have read all of the papers that the parties sent to us."
    added = "Nothing in any of them has led us to change our own views."
    word = review(f"# One\n\n{first} Afterwards we met.\n\n{others}\n")
    merge(word.replace("Afterwards", f"{added} Afterwards"))
    lines = template().split("\n\n")[1].split("\n")
    assert " ".join(lines) == f"{first} {added} Afterwards we met."
    assert (len(lines) > 1) == is_wrapped
    assert not any(line.endswith(".") for line in lines[:-1])
