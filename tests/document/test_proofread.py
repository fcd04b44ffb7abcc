"""Each kind of slip that published cost-of-capital reports have gone out with is impossible, or is reported."""

import pytest

import reportgen

PEERS = "data: {comparators: {source: Synthetic, rows: [[name, beta], [A, 0.61], [B, 0.83]]}}"


@pytest.fixture
def warnings(report):
    def found(template, overlay=PEERS):
        faults = reportgen.check(report(template, overlay))
        assert all(fault.severity == "warning" for fault in faults), faults
        return "\n".join(map(str, faults))

    return found


def test_two_tables_or_equations_cannot_share_a_number(prose, rejection):
    text = prose("{{ table(comparators) }}\n\n{{ table(comparators) }}\n\n$$ a $$\n\n$$ a $$", PEERS)
    assert [text.count(label) for label in ("Table 1", "Table 2", "(1)", "(2)")] == [1, 1, 1, 1]
    assert "used twice" in rejection("$$ a $$ {#eq-a}\n\n$$ b $$ {#eq-a}")


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ("The WACC is 5.65%.", "5.65% is typed into the prose, and matches wacc_vanilla"),
        ("The low WACC is 5.25 per cent.", "matches wacc_vanilla.low"),
        ("The formula gives 5.62%.", "nearly matches wacc_vanilla (5.65%)"),  # a result worked out by hand
        ("The tax rate is 7.30%.", "matches cost_of_equity"),  # one value typed for another
        ("Text.[^a]\n\n[^a]: It was 7.29%.", "nearly matches cost_of_equity"),  # a footnote left from an earlier draft
        ("| a | b |\n|---|---|\n| Beta | 0.84 |", 'nearly matches comparators.beta["B"] (0.83)'),  # a mistyped cell
        ("We use 9 comparators.", "comparators has 2 rows"),
        ("The premium is 150 basis points.", "matches debt_premium"),
        ("It costs £4,000.", "matches no value"),
        (r"$$ r = 5.65\% $$", "matches wacc_vanilla"),
        ("As equations D.3 and D.4 show.", '"equations D.3" is a reference typed by hand'),
        ("It is {{ gearing }}%.", 'this prints "50%%"'),
        ("See Equation @eq-a.\n\n$$ a $$ {#eq-a}", 'this prints "Equation Equation 1"'),
        ("Name\tBeta", "tabs do not make columns"),
        ("See Table 3.", '"Table 3" is a reference'),
        ("See Appendix C.", '"Appendix C" is a reference'),
        ('{{ table(comparators, caption="At 50% gearing") }}', "matches gearing"),
    ],
)
def test_a_typed_figure_or_reference_is_reported(warnings, slip, words):
    assert words in warnings(slip)


def test_years_citations_and_quotations_are_left_alone(warnings):
    template = """
        In 2004, on 30 April, over 10 years, @smith [see @smith, Table 3, p. 45] gave [5.65%]{.quote} and "5.65%".

        > The WACC is 5.65%, in Table 3.

        Ours is {{ wacc_vanilla }}, under RIIO-3, with $r = {{ wacc_vanilla }}$ and $1 - g$.
    """
    assert warnings(template, "references: {smith: {author: An institute, year: 2002, title: A study}}") == ""


def test_a_number_that_names_a_provision_is_not_a_figure(warnings):
    names = "Part 35, rule 35.3, Articles 12, 14 and 35, Schedule 35 and s. 35 apply, in part 35%, to 35 of them."
    said = warnings(names, "assumptions: {life: {value: 35, source: Synthetic}}")
    assert said.count("35 is typed") == 1
    assert "35% is typed" in said
    assert "35.3 " not in said


def test_an_assumption_needs_a_source(warnings):
    assert "scenario.yaml:2: warning: the assumption gearing has no source" in warnings(
        "Text.", "assumptions: {gearing: 60%}"
    )


def test_check_writes_nothing(report, tmp_path, monkeypatch):
    monkeypatch.setenv("REPORTGEN_CACHE", str(tmp_path / "cache"))
    path = report("{{ chart('build-up') }}")
    before = set(tmp_path.rglob("*"))
    assert reportgen.check(path) == ()
    assert set(tmp_path.rglob("*")) == before


def test_an_accountants_negative_is_a_figure_and_a_reference_is_quoted_whole(report):
    template = (
        "# Costs\n\n$$ a $$\n\nIt follows from (1.1), as we said (see paragraph 2.2) of equation (4).\n\n"
        "It made a loss of (1.1), and then (9.7).\n\n| a | b |\n|---|---|\n| Loss | (1.1) |"
    )
    causes = [fault.cause for fault in reportgen.check(report(template, PEERS))]
    references = [cause.split('"')[1] for cause in causes if "reference" in cause]
    assert references == ["(1.1)", "paragraph 2.2", "equation (4)"]
    assert any("9.7" in cause for cause in causes)


def test_a_few_figures_get_one_warning_for_each_paragraph_footnote_or_table(report):
    rows = "| A | 71.5 |\n" + "| B | none |\n" * 4 + "| C | 72.5 |"
    template = f"From £811\nto **£822**.[^a]\n\n[^a]: Or £833 or £844.\n\n| a | b |\n|---|---|\n{rows}"
    assert [fault.cause for fault in reportgen.check(report(template, PEERS))] == [
        "£811 and £822 are typed into the prose, and match no value",
        "£833 and £844 are typed into the prose, and match no value",
        "the table has 2 figures typed into it, from 71.5 here to 72.5 at line 13",
    ]


def test_a_sum_in_pounds_does_not_nearly_match_one_in_millions(report):
    overlay = "document: {engine: typst}\nassumptions: {capex: {value: 392, unit: £m}, bill: {value: 405, unit: £}}"
    text = "{{ capex }} and {{ bill }}.\n\n£389.10.\n\n£389.1m.\n\n£389.2 million.\n\n£403.50."
    causes = [fault.cause for fault in reportgen.check(report(text, overlay)) if "typed" in fault.cause]
    assert sorted(causes) == [
        "£389.10 is typed into the prose, and matches no value",
        "£389.1m is typed into the prose, and nearly matches capex (£392m)",
        "£389.2 million is typed into the prose, and nearly matches capex (£392m)",
        "£403.50 is typed into the prose, and nearly matches bill (£405)",
    ]


MARGINS = """assumptions:
  margin: {value: -0.12%, source: Synthetic}
  uplift: {value: 1.65%, source: Synthetic}
  charge: {value: 11.94, unit: £, source: Synthetic}
  traffic: {value: 22.3, source: Synthetic}
  capex: {value: 79, source: Synthetic}
  staff: {value: 12, source: Synthetic}
"""


@pytest.mark.parametrize(
    ("typed", "spelling", "printed"),
    [
        ("-0.12%", "margin", "−0.12%"),
        ("0.12%", "margin | abs", "0.12%"),
        ("−1.65%", "(-uplift)", "−1.65%"),
        ("165 basis points", "uplift | bp", "165bp"),
        ("1.65 percentage points", "uplift | pp", "1.65pp"),
        ("£11.94", "charge", "£11.94"),
    ],
)
def test_what_is_suggested_for_a_figure_prints_that_figure(warnings, prose, typed, spelling, printed):
    said = warnings(f"It is {typed}/year.", MARGINS)
    assert f"{typed} is typed" in said
    assert f"Write {{{{ {spelling} }}}}," in said
    assert f"It is {printed}/year." in prose(f"It is {{{{ {spelling} }}}}/year.", MARGINS)


def test_citations_fractions_and_spans_of_time_are_not_taken_for_values(warnings):
    assert "typed" not in warnings("See r. 79(1)(a), cl. 79 and IR#012 of 12/79, after 22 years.", MARGINS)


SUMS = """assumptions:
  claim: {value: 62.5, unit: €m, source: Synthetic}
  premium: {value: 5.3%, source: Synthetic}
  depreciation_rate: {value: 5.3%, source: Synthetic}
  lines: {value: 118, source: Synthetic}
"""


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("It is €62.5 million.", "€62.5 million is typed into the prose, and matches claim"),
        ("It is {{ claim }} million.", 'this prints "€62.5m million"'),
        ("It is €{{ claim }}.", 'this prints "€€62.5m"'),
        ("I depreciate it at 5.3%.", "Write the one that you mean, as {{ depreciation_rate }},"),
        ("I add a premium of 5.3%.", "Write the one that you mean, as {{ premium }},"),
    ],
)
def test_advice_on_a_typed_figure_leads_to_the_right_words(warnings, typed, said):
    assert said in warnings(typed, SUMS)


def test_pages_and_exhibits_are_not_figures(warnings):
    said = warnings(
        "See pp. 114–118, pages 9 and 118 of volume III, 118(2), and Exhibit R-118 on {{ claim }} more.", SUMS
    )
    assert "typed" not in said and "prints" not in said


def test_a_statutes_section_and_a_count_near_a_sum_are_left_alone(warnings):
    template = "Section 168A(a) of the *Competition Act*, section 2 of the Water Act and section 9 of the *Gas Act*."
    said = warnings(f"{template} I gave evidence in 63 appeals. See section 4 of the report.", SUMS)
    assert said.count("typed") == 1 and '"section 4" is a reference' in said


@pytest.mark.parametrize(
    ("details", "is_warned"),
    [("status: Final decision", True), ("status: Consultation", False), ("status: Final, respond: {to: Us}", False)],
)
def test_a_question_left_in_a_final_decision_is_reported(warnings, details, is_warned):
    said = warnings("::: question\nDo you agree?\n:::", f"document: {{{details}}}")
    assert ("a final document asks a consultation question" in said) == is_warned
