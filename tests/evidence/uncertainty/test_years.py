"""Varying values by year, and results by year. All the figures are synthetic."""

import json

import pytest

import reportgen

BASE = """
document: {template: report.md}
years: [2027, 2028, 2029]
assumptions:
  rate: {by_year: {2027: 1%, 2028: 2%, 2029: 6%}, distribution: "normal(rate, 1%)"}
  scale: 2
calculations:
  cost: rate * scale
  squared: {value: rate * rate / 1%, unit: percent}
  flat: scale * 1%
"""


@pytest.fixture
def vary(project):
    return lambda result, scenario=BASE, **options: reportgen.sensitivity(project(scenario), result, **options)


def test_a_figure_is_for_every_year_and_a_shift_is_from_each_years_own(vary):
    typed = vary("mean(squared)", vary={"rate": ["3%", "4%"]})
    assert list(typed.table.value) == pytest.approx([0.09, 0.16])
    assert "holds in every year" in typed.description
    assert [row.kind for row in typed.exhibit.body] == ["body", "body"]  # 3% is the stated mean, but not as stated

    shifted = vary("mean(squared)", vary={"rate": "±1%"})
    assert list(shifted.table.rate) == [0.02, 0.03, 0.04]
    assert list(shifted.table.value) == pytest.approx([0.26 / 3, 0.41 / 3, 0.62 / 3])
    assert "each year from its own figure" in shifted.description
    assert shifted.exhibit.body[1].kind != "body"


def test_a_result_by_year_has_a_column_for_each_year(vary):
    found = vary(None, vary={"rate.2028": "3% to 5% step 2%"})
    assert found.table.values.tolist() == [
        pytest.approx([0.03, 0.02, 0.06, 0.12]),
        pytest.approx([0.05, 0.02, 0.1, 0.12]),
    ]
    assert found.content.extras["change"].columns["2028"].items() == pytest.approx([0.02, 0.06])
    assert list(vary("flat", vary={"scale.2029": [5]}).table.iloc[0]) == pytest.approx([5, 0.02, 0.02, 0.05])


def test_the_other_years_of_a_calculation_still_follow_its_inputs(vary, calc):
    found = vary("sum(cost)", vary={"cost.2027": ["10%"], "scale": [3]})
    assert found.table.iloc[0, 1] == pytest.approx(0.1 + 3 * 0.08)


def test_a_tornado_takes_each_years_own_range(vary):
    by_case = BASE.replace("2029: 6%", "2029: {low: 6%, high: 9%}") + "cases: [low, high]"
    found = vary(None, by_case, spread="50%")
    assert found.result == "mean(cost)"
    assert found.table.set_index("assumption").high.to_dict() == pytest.approx({"rate": 0.08, "scale": 0.09})
    found = vary("sum(cost)", vary={"rate": None, "rate.2027": "±1%"}, tornado=True)
    assert found.table.set_index("assumption").low.to_dict() == pytest.approx({"rate": 0.162, "rate.2027": 0.16})


def test_a_break_even_is_one_figure_for_every_year_unless_its_ends_are_shifts(vary):
    assert vary("mean(squared)", vary="rate", target="16%").table.value.item() == pytest.approx(0.04)
    shifted = vary("sum(squared)", vary={"rate": "±2%"}, target="62%")
    assert shifted.content.extras["rate"].items() == pytest.approx([0.02, 0.03, 0.07])
    assert vary("sum(cost)", vary="rate.2028", target="20%").table.value.item() == pytest.approx(0.03)


@pytest.mark.parametrize(
    ("result", "options", "message"),
    [
        ("cost", {"tornado": True}, r"cost differs by year.*\n.*cost\[2027\].*mean\(cost\)"),
        ("cost * 2", {"vary": ["rate", "scale"]}, r"\(cost \* 2\)\[2027\]"),
        ("flat", {"vary": "scale.2028", "target": "5%"}, r"flat\[2028\]"),
        ("flat", {"vary": ["scale.2028"], "tornado": True}, "flat differs by year"),
        ("cost", {"vary": "rate.2031"}, "not one of the years"),
        ("cost", {"vary": {"scale": "rate / 1%"}}, "differs by year"),
        ("cost", {"vary": {"rate": ["3%", "±1%"]}}, "the same mean"),
    ],
)
def test_what_has_no_room_for_years_says_how_to_name_one(vary, result, options, message):
    with pytest.raises(reportgen.InputError, match=message):
        vary(result, **options)


EVIDENCE = """
evidence:
  drawn: {method: simulation, result: cost, draws: 4000, percentiles: [5, 95]}
  total: {method: simulation, result: sum(cost), draws: 4000}
  normal: {method: normal-percentiles, result: squared, percentiles: [50, 95]}
  table: {method: sensitivity, result: cost, vary: rate}
"""


def test_one_draw_moves_every_year(calc):
    results = calc(BASE + EVIDENCE)
    drawn = results.table("drawn")
    assert list(drawn["2029"] - drawn["2027"]) == pytest.approx([0.1, 0.1])
    assert results.evaluate("total.standard_deviation").item() == pytest.approx(0.06, rel=0.04)
    assert results.evaluate("drawn.mean[2028]").item() == pytest.approx(0.04, abs=0.001)
    assert results.evaluate("normal.standard_error").items() == pytest.approx([0.02, 0.04, 0.12])
    assert results.table("normal")["2029"][1] == pytest.approx(0.36 + 1.6448536 * 0.12)
    assert not results.warnings
    json.dumps(results.to_json())


def test_years_pass_through_a_step_that_takes_one_draw_at_a_time(vary):
    filtered = "\ndata: {sizes: {rows: [[name, size], [a, 1], [b, 5]], where: size * 1% <= mean(rate) + 1.5%}}"
    found = vary("rate * sum(sizes.size)", BASE + filtered, vary={"rate": "±1%"})
    assert list(found.table["2029"]) == pytest.approx([0.05, 0.06, 6 * 0.07])


def test_the_evidence_is_printed(project):
    template = "# One\n\n" + "\n\n".join(f"{{{{ evidence({name}) }}}}" for name in ("drawn", "normal", "table"))
    built = reportgen.build(project(BASE + EVIDENCE, {"report.md": template}), formats="html,xlsx")
    page = built.files[0].read_text(encoding="utf-8")
    assert "The band runs from percentile 5 to percentile 95." in page
    assert "normally distributed in each year" in page


def test_an_option_takes_a_value_whose_years_agree(calc, refusal):
    option = "\nevidence: {drawn: {method: simulation, result: sum(cost), draws: 10, seed: scale}}"
    assert calc(BASE + option, set={"scale.2028": "2.0"}).table("drawn").equals(calc(BASE + option).table("drawn"))
    assert "Name a year, as in scale[2027]" in refusal(BASE + option, set={"scale.2028": "3"})
