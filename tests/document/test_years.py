"""Values by year in sentences, tables, equations and charts.

With gearing of 50% and an equity beta of 0.8, the vanilla WACC is the risk-free rate + 0.4 × the equity risk premium
+ 0.75%. In the best case that is 5.15%, 5.65% and 7.65%; the low case is 0.4 points lower, and the high 0.4 higher.
"""

import html
import re

import pytest

import reportgen
from reportgen.exhibits.build_up import build_up_table
from reportgen.exhibits.equations import equation_of
from reportgen.exhibits.wacc_table import wacc_table

YEARS = """
years: [2027/28, 2028/29, 2029/30]
assumptions:
  risk_free_rate: {by_year: {2027/28: 2.0%, 2028/29: 2.5%, 2029/30: 4.5%}, source: Gilt yields}
"""
CALENDAR = re.sub(r"/\d\d", "", YEARS)
NONE_PREFERRED = YEARS + "preferred: null"
ONE_YEAR_STATED = (
    YEARS + "calculations: {cost_of_debt: {formula: risk_free_rate + debt_premium, by_year: {2027/28: 3%}}}"
)
SECRET = YEARS + "  debt_premium: {by_year: {2027/28: 1.11%, 2028/29: 1.22%, 2029/30: 1.37%}, confidential: true}"


def printed(prose, expressions, overlay):
    """What each of some pieces of template prints, from one build."""
    template = "# One\n\n" + "\n\n".join(f"«{piece}»" for piece in expressions)
    return dict(zip(expressions, re.findall("«(.*?)»", prose(template, overlay)), strict=True))


def rows_of(grid):
    return [[cell.text for cell in row.cells] for row in (*grid.header, *grid.body)]


def test_a_sentence_names_a_year_or_a_statistic(prose):
    expected = {
        '{{ wacc_vanilla["2028/29"] }}': "5.65%",
        '{{ wacc_vanilla["2028-29"] | bp }}': "565bp",
        '{{ (wacc_vanilla | decimals(3))["2028/29"] }}': "5.650%",
        '{{ wacc_vanilla.low["2028/29"] }} {{ wacc_vanilla["2028/29"].high }}': "5.25% 6.05%",
        '{{ wacc_vanilla["2029/30"].range }}, {{ wacc_vanilla.range["2027/28"] }}': "7.25% to 8.05%, 4.75% to 5.55%",
        '{{ wacc_vanilla["2029/30"].lowest }} {{ mean(wacc_vanilla).highest }}': "7.25% 6.55%",
        '{{ risk_free_rate["2027/28"].source }} {{ (wacc_vanilla * 2).unit }}': "Gilt yields %",
        '{{ gearing["2029/30"] }} {{ cost_of_debt - risk_free_rate | round(4) > 0 }}': "50% Yes",
        "{{ compare(cost_of_equity, cost_of_debt) }}{{ claim(wacc_vanilla > risk_free_rate) }}": "higher than",
        '{{ compare(wacc_vanilla["2027/28"], mean(wacc_vanilla)) }}': "lower than",
        "{% if wacc_vanilla > 0.1 %}yes{% else %}no{% endif %}": "no",
        "{% for year in years %}{{ year }} {{ wacc_vanilla[year] }};{% endfor %}": (
            "2027/28 5.15%;2028/29 5.65%;2029/30 7.65%;"
        ),
        "{{ wacc_vanilla | listed }} {{ count(years()) }}": "5.15%, 5.65% and 7.65% 3",
        "{{ wacc_vanilla is yearly }} {{ gearing is yearly }} {{ cost_of_debt is varying }}": "Yes No No",
        "{{ wacc_vanilla | over_years }}": "5.15% in 2027/28, rising to 7.65% in 2029/30, an average of 6.15%",
        "{{ (0.1 - wacc_vanilla) | bp | over_years }}": (
            "485bp in 2027/28, falling to 235bp in 2029/30, an average of 385bp"
        ),
        '{{ calc("by_year(3%, 8%, 4%)") | over_years }}': (
            "3.00% in 2027/28 and 4.00% in 2029/30, with a high of 8.00% in 2028/29 and an average of 5.00%"
        ),
        "{{ max(wacc_vanilla, wacc_vanilla['2028/29']) | over_years }}": (
            "5.65% from 2027/28 to 2028/29 and 7.65% in 2029/30, an average of 6.32%"
        ),
        "{{ wacc_vanilla.range | on_average }}, {{ gearing | on_average }}": "5.75% to 6.55% on average, 50%",
    }
    assert printed(prose, expected, YEARS) == expected


def test_calendar_years_are_numbers_and_with_no_preferred_case_a_year_is_a_range(prose):
    expected = {
        '{{ wacc_vanilla[2028] }}, {{ cost_of_debt["2028"] }}': "5.25% to 6.05%, 4.00%",
        "{% for year in years if year > 2028 %}{{ year }} {{ wacc_vanilla.low[year - 1] }}{% endfor %}": "2029 5.25%",
        "{{ wacc_vanilla | over_years }}": (
            "4.75% to 5.55% in 2027 and 7.25% to 8.05% in 2029, with an average of 5.75% to 6.55%"
        ),
    }
    assert printed(prose, expected, CALENDAR + "preferred: null") == expected


def test_whatever_needs_one_figure_refuses_several_at_its_line(rejection):
    causes = {
        "{{ wacc_vanilla }}": 'wacc_vanilla differs by year.*\n.*\n.*\\["2027/28"\\].*mean\\(wacc_vanilla\\)',
        "{{ wacc_vanilla.low | bp }}": "wacc_vanilla.low differs by year",
        "{{ wacc_vanilla.range }}": "wacc_vanilla differs by year",
        "{{ compare(wacc_vanilla, calc('6%')) }}": "the comparison depends on the year",
        "{{ claim(wacc_vanilla < 0.06) }}": "the claim .* is false.*2029/30",
        '{{ wacc_table(by="case") }}': "risk_free_rate differs by year",
        '{{ wacc_table(by="year", year="2028/29") }}': "year= picks one year",
        "{{ wacc_table(year=2028) }}": "the scenario has no year 2028",
        '{{ chart("bar", wacc_vanilla["2027/28"], cost_of_debt) }}': "cost_of_debt is by year",
        "{% if wacc_vanilla > 0.06 %}high{% endif %}": "wacc_vanilla > 0.06 differs by year",
    }
    message = rejection("\n\n".join(causes), YEARS)
    for position, cause in enumerate(causes.values()):
        assert re.search(rf"report.md:{2 * position + 1}: {cause}", message), message


def test_years_is_an_entry_if_one_is_so_called_and_is_undefined_with_none(prose):
    template = "# One\n\n«{{ years if years is defined else 'none' }}»"
    assert "«none»" in prose(template)
    assert "«5»" in prose(template, YEARS + "calculations: {years: 5}")


def test_footnotes_and_derivations_name_the_year(page):
    built = page('# One\n\n{{ risk_free_rate["2028/29"] }}, {{ wacc_vanilla["2028/29"] - mean(cost_of_debt) }}.', YEARS)
    words = html.unescape(re.sub("<[^>]*>", "", built))
    assert "Risk-free rate: 2.0% in 2027/28, 2.5% in 2028/29 and 4.5% in 2029/30. Source: Gilt yields." in words
    assert "Vanilla WACC (2028/29) − (mean of cost of debt (pre-tax) over the years)" in words
    assert "Vanilla WACC, 2028/29 (Best)" in words
    assert "From: Gearing 50%; Cost of debt (pre-tax) 4.00% in 2028/29; Cost of equity (post-tax) 7.30% in" in words
    assert "By year: 2027/28 3.50%; 2028/29 4.00%; 2029/30 6.00%" in words


def test_the_wacc_table_puts_years_across(report):
    results = reportgen.calc(report("", ONE_YEAR_STATED))
    names = ["gearing", "risk_free_rate", "debt_premium", "cost_of_debt", "cost_of_equity"]
    grid = wacc_table(results, rows=names, by="year", average=True, credits=False)
    header, gearing, _, _, debt, equity = rows_of(grid)
    assert header == ["Row", "Parameter", "2027/28", "2028/29", "2029/30", "Average", "Calculation"]
    assert gearing[2:] == ["50%", "50%", "50%", "50%", ""]
    assert debt[2:] == ["3.00%", "4.00%", "6.00%", "4.33%", "See note"]
    assert grid.notes[-1].text == "Worked out as 3% in 2027/28; B + C in 2028/29 to 2029/30."
    assert equity[2:6] == ["6.80%", "7.30%", "9.30%", "7.80%"]
    assert grid.notes[0].text == "Case shown: Best."
    assert grid.data.columns["average"].data[3] == pytest.approx(0.13 / 3)

    in_turn = rows_of(wacc_table(results, rows=["cost_of_equity"], calculation=False))
    assert [row[-1] for row in in_turn] == ["2029/30", "Low", "8.50%", "High", "10.10%", "Best", "9.30%"]
    one_year = wacc_table(results, rows=names, year="2028-29")
    assert rows_of(one_year)[4][2:] == ["4.00%", "4.00%", "4.00%", "B + C"]
    assert one_year.notes[0].text == "Year shown: 2028/29."


def test_an_equation_is_one_formula_unless_a_year_is_stated_otherwise(report):
    results = reportgen.calc(report("", ONE_YEAR_STATED))
    assert equation_of(results, "wacc_vanilla") == equation_of(reportgen.calc(report("")), "wacc_vanilla")
    stated, worked = equation_of(results, "cost_of_debt").split(r" \\ ")
    assert r"\text{3.00%}".replace("%", "&#x25;") in stated
    assert "(2027/28)" in stated
    assert " + " in worked
    assert "(2028/29 to 2029/30)" in worked


def test_a_build_up_adds_up_to_the_rate_in_each_year(report):
    results = reportgen.calc(report("", ONE_YEAR_STATED))
    table = build_up_table(results, "wacc_vanilla", ["low"])
    _, *parts = table.columns.values()
    assert sum(part.data for part in parts) == pytest.approx([0.045, 0.0525, 0.0725])
    assert table.columns["debt_premium"].data == pytest.approx([0, 0.0075, 0.0075])


def test_tables_of_values_by_year(prose):
    template = """
        # One

        {{ table(wacc_vanilla.low, wacc_vanilla.high | bp, gearing, transpose=true, summary=["mean"]) }}

        {{ table(wacc_vanilla) }}

        {{ assumptions_table() }}
        """
    words = prose(template, YEARS)
    assert "Vanilla WACC (Low) (%) | 4.75 | 5.25 | 7.25 | 5.75 |" in words
    assert "| 555 | 605 | 805 | 655 | Gearing (%) | 50 | 50 | 50 | 50 |" in words
    assert "2027/28 | 5.15 | 2028/29 | 5.65 | 2029/30 | 7.65 | Case shown: Best." in words
    assert "Risk-free rate | 2027/28: 2.0% 2028/29: 2.5% 2029/30: 4.5% |" in words


def test_charts_of_values_by_year_say_what_they_show(page):
    expected = {
        'chart("line", wacc_vanilla)': "Vanilla WACC (Low): starting at 4.75% (2027/28) and ending at 7.25% (2029/30)",
        'chart("line", wacc_vanilla.low, wacc_vanilla.high, debt_premium)': "Vanilla WACC (High): starting at 5.55%",
        'chart("bar", cost_of_equity, gearing)': "2028/29: Cost of equity (post-tax) (Best) 7.30%, Gearing 50",
        'chart("bar", wacc_vanilla["2029/30"])': "Vanilla WACC, 2029/30. Low 7.25%; High 8.05%; Best 7.65%",
        'chart("range", wacc_vanilla)': "Vanilla WACC, 2028/29: 5.25% to 6.05%, point 5.65%",
        'chart("build-up", wacc_vanilla.low)': "Total 7.25%",
        'chart("build-up", wacc_vanilla, year="2027/28")': "High, 2027/28: Risk-free rate 2.00%",
    }
    built = page("# One\n\n" + "\n\n".join("{{ " + call + " }}" for call in expected), YEARS)
    figures = [html.unescape(figure) for figure in re.findall("<figure.*?</figure>", built, re.DOTALL)]
    for figure, words in zip(figures, expected.values(), strict=True):
        assert words in figure
    assert [re.findall(r"Case shown: (\w+)", figure) for figure in figures] == [[], [], ["Best"], [], [], ["Low"], []]


def test_a_withheld_value_is_redacted_in_every_year_whether_or_not_it_varies(prose):
    template = """
        # One

        It is {{ debt_premium["2028/29"] }}, or {{ wacc_vanilla | over_years }}.

        {{ wacc_table(rows=[debt_premium], calculation=false) }}

        {{ table(debt_premium, risk_free_rate) }}
        """
    words = prose(template, SECRET, public=True)
    assert "It is [redacted], or [redacted]." in words
    assert "Debt premium | [redacted] | [redacted] | [redacted] |" in words
    assert "2029/30 | [redacted] | 4.5 |" in words
    assert words == prose(template, re.sub(r"1\.\d\d%", "9%", SECRET), public=True)


@pytest.mark.parametrize(
    ("template", "overlay", "sentence"),
    [
        ("determination", ONE_YEAR_STATED, "at 4.90% in 2027/28, rising to 7.65% in 2029/30, an average of 6.07%."),
        ("expert-report", NONE_PREFERRED, "a cost of debt of 4.50% on average and gearing of 50%."),
        ("annex", CALENDAR, "an average of 6.15%. The range is 5.75% to 6.55% on average."),
    ],
    ids=["determination", "expert-report", "annex"],
)
def test_the_built_in_templates_speak_of_the_years(report, template, overlay, sentence):
    build = reportgen.build(report(f'{{% extends "{template}" %}}', overlay), formats="html")
    words = " ".join(re.sub("<[^>]*>", "", build.files[0].read_text(encoding="utf-8")).split())
    assert not build.warnings
    assert sentence in words
    assert "by_year" not in words


def test_labels_head_a_tables_columns_as_they_name_a_charts_series(prose):
    overlay = "years: [2031, 2032]\ndata: {bid: {rows: [[year, opex, capex], [2031, 80, 30], [2032, 90, 45]]}}"
    calls = '{{ table(bid.opex, bid.capex, labels=["Run", "Build"], transpose=true) }}\n\n'
    text = prose(calls + '{{ table(bid, columns=["capex"], labels="Works") }}', overlay)
    assert "Run | 80 | 90 | Build | 30 | 45 |" in text and "Year | Works | 2031 | 30 |" in text
    with pytest.raises(reportgen.InputError, match="one for each of opex and capex"):
        prose('{{ table(bid, labels=["Run"]) }}', overlay)
