"""Exhibits credit, name and round what they were asked to, and say each thing once. All the figures are synthetic."""

import html
import re

import pytest

import reportgen

DRAFT = """
document: {title: Tolls, status: Draft decision, template: plain.md}
assumptions:
  beta: {value: 0.8, source: First study}
  premium: 5%
calculations:
  cost: 2% + beta * premium
"""
FINAL = """
extends: [draft.yaml]
document: {status: Final decision, template: final.md}
related: {draft: draft.yaml}
assumptions: {beta: {value: 0.8125, source: Second study}}
"""
YEARLY = """
years: [2030, 2031]
data:
  bonds: {source: The exchange, unit: percent, file: bonds.csv}
assumptions:
  outlook: {value: 6%, source: The ministry}
evidence:
  annual: {method: yearly-average, series: (bonds.short + bonds.long) / 2, forecast: outlook}
"""
BONDS = "date,short,long\n" + "".join(f"2030-{month:02}-28,3,5\n" for month in range(1, 13))


def words_of(built):
    main = re.search(r"<main.*</main>", built.files[0].read_text(encoding="utf-8"), re.DOTALL)[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", "", re.sub("</(td|th|p)>", " ", main))).split())


@pytest.fixture
def final(project):
    def build(*calls, overlay="", **options):
        text = "# Why\n\n" + "\n\n".join(f"{{{{ {call} }}}}" for call in calls)
        files = {"draft.yaml": DRAFT, "plain.md": "# Draft\n\nWords.", "final.md": text}
        return reportgen.build(project(FINAL + overlay, files), formats="html", **options)

    return build


@pytest.mark.parametrize("call", ["bridge(cost | decimals(4), since=draft)", "bridge(cost, since=draft, decimals=4)"])
def test_a_bridge_has_the_decimals_asked_for(final, call):
    built = final(call, call.replace("bridge(", 'chart("bridge", '))
    assert "6.0000% Beta +0.0625pp Final decision 6.0625%" in words_of(built)
    assert not built.warnings


def test_a_filter_that_an_exhibit_does_not_use_is_warned_of(final):
    calls = [
        "bridge(cost | bp, since=draft)",
        "wacc_table(rows=[beta | decimals(3)])",
        "table(ports | decimals(1))",
        'chart("bar", ports.levy | signed)',
        'chart("bar", ports.levy | decimals(1))',
    ]
    built = final(*calls, overlay="data: {ports: {rows: [[port, levy], [Ash, 2], [Elm, 3]]}}")
    causes = [warning.cause for warning in built.warnings if "has no effect" in warning.cause]
    assert [re.search(r"no effect on (\w+)", cause)[1] for cause in causes] == ["cost", "beta", "ports", "ports"]


def test_sources_beside_another_document_say_whose_they_are_and_name_it_once(final):
    words = words_of(final("wacc_table(beside=draft, upto=[cost])", "draft.beta"))
    assert "sources and notes apply only to the figures under “Final decision”." in words
    assert "Beta (Draft decision)" not in words
    assert "Source: Tolls (Draft decision)" in words


def test_a_new_formula_is_listed_as_it_was_typed(final, tmp_path):
    final("cost", out=tmp_path / "before")
    built = final("cost", overlay="calculations: {rise: cost - draft.cost}", against=tmp_path / "before")
    assert "cost - draft.cost" in words_of(built)


def test_a_yearly_average_names_its_series_and_credits_its_forecast(prose):
    words = prose("# A\n\n{{ method(annual) }}\n\n{{ table(annual) }}", YEARLY, {"bonds.csv": BONDS})
    assert "The series is worked out from bonds: (short + long) / 2." in words
    assert "Our calculations, from the exchange and the ministry" in words


def test_working_that_a_tables_label_gives_is_not_repeated(prose):
    overlay = """
    data: {levies: {label: Mean of levy by port, rows: [[port, levy], [Ash, 2], [Elm, 3]]}}
    assumptions: {levy: mean(levies.levy)}
    """
    assert "Worked out from mean of levy by port." in prose("# A\n\nIt is {{ levy }}.", overlay)


def test_the_revenue_method_states_what_bills_rest_on(prose):
    overlay = """
    data:
      plan: {unit: £m, rows: [[year, capex, opex], [2030, 9, 5], [2031, 8, 6]]}
      homes: {rows: [[year, Homes (000s)], [2030, 120], [2031, 125.5]]}
    evidence:
      all: {method: revenue, plan: plan, opening_rab: 90, rate: 5%, asset_life: 30, customers: 7000}
      some: {method: revenue, plan: plan, opening_rab: 90, rate: 5%, asset_life: 30, bill_share: 42.5%,
             customers: 'homes["Homes (000s)"]'}
    """
    words = prose("# A\n\n{{ method(all) }}\n\n{{ method(some) }}", overlay)
    assert "is revenue divided by the number of customers, which is 7,000." in words
    assert "is 42.5% of revenue, divided by the number of customers, which is between 120,000 and 125,500." in words


def test_a_typed_forecast_is_credited_to_us(prose):
    overlay = YEARLY.replace("forecast: outlook", "forecast: 6.2%")
    assert "from the exchange and our forecast" in prose("{{ table(annual) }}", overlay, {"bonds.csv": BONDS})


@pytest.mark.parametrize(("series", "is_said"), [("(bonds.short + bonds.long) / 2", True), ("bonds.short", False)])
def test_an_average_says_how_its_series_is_worked_out(prose, series, is_said):
    overlay = YEARLY + f"  recent: {{method: average, series: {series}, windows: [6m]}}\n"
    words = prose("# A\n\n{{ method(recent) }}", overlay, {"bonds.csv": BONDS})
    assert ("The series is worked out from bonds: (short + long) / 2." in words) == is_said
    assert ("The series is worked out" in words) == is_said
