"""Values by year in the scenario and the engine. All the figures are synthetic."""

import random

import pytest

YEARS = "years: [2027/28, 2028/29, 2029/30]\n"
BASE = """
extends: [wacc-real]
years: [2027/28, 2028/29, 2029/30]
cases: [low, high]
data:
  forecasts: {rows: [[Year, Yield], [2026-27, 1.0%], [2029-30, 2.6%], [2027-28, 2.0%], [2028-29, 2.1%]]}
assumptions:
  risk_free_rate: forecasts.yield
  debt_premium: {by_year: {2027/28: 1.2%, 2028-29: 130bp, 2029/30: 1.5%}, source: Our forecast}
  gearing: {by_year: {2027/28: 55%, 2028/29: 55%, 2029/30: {low: 55%, high: 60%}}}
  equity_risk_premium: 5%
  asset_beta: {low: 0.3, high: 0.4}
  tax_rate: 25%
  inflation: 2%
"""


def years_of(results, name, case=None):
    return pytest.approx(list(results.by_year(name, case).values()))


def test_each_year_is_the_scenario_of_that_years_figures(calc):
    results = calc(BASE)
    for year in results.years:
        settings = {}
        for name in ("risk_free_rate", "debt_premium", "gearing"):
            settings[name] = {case: f"{results.value(name, case, year) * 100!r}%" for case in results.cases}
        alone = calc(BASE, set=settings)
        assert not alone.is_by_year("wacc_pre_tax")
        for name in results.value_names:
            for case in results.cases:
                assert results.value(name, case, year) == pytest.approx(alone.value(name, case)), name
    assert results.value("wacc_vanilla", "high", "2029/30") == pytest.approx(0.6 * 0.041 + 0.4 * 0.076)
    assert results.unit("nominal_wacc_vanilla").basis == "nominal"
    assert not results.warnings


def test_json_nests_the_years_under_the_case(calc):
    values = calc(BASE).to_json()["values"]
    assert values["debt_premium"]["low"]["by_year"]["2028/29"] == {"value": 0.013, "text": "1.30%"}
    assert values["inflation"]["low"] == {"value": 0.02, "text": "2%"}


@pytest.mark.parametrize(
    ("formula", "varying", "steady"),
    [
        ('x["2028/29"]', [5] * 3, [3] * 3),
        ("x[2028-29]", [5] * 3, [3] * 3),
        ('x["base"]["2029/30"]', [4] * 3, [3] * 3),
        ("mean(x)", [11 / 3] * 3, [3] * 3),
        ("sum(x)", [11] * 3, [9] * 3),
        ("max(x, 3.5)", [3.5, 5, 4], [3.5] * 3),
        ("previous(x, 7)", [7, 2, 5], [7, 3, 3]),
        ("running_sum(x)", [2, 7, 11], [3, 6, 9]),
        ("running_product(x)", [2, 10, 40], [3, 9, 27]),
        ('if(years() >= "2028/29", x, 0)', [0, 5, 4], [0, 3, 3]),
        ("sumproduct(x, 2)", [22] * 3, [18] * 3),
        ("sum(t.y[years() > years()[2027-28]])", [70] * 3, [70] * 3),
        ("sum(u.share)", [111 / 11] * 3, [111 / 9] * 3),
        ("sum(u.to_date)", [7 + 7 + 2] * 3, [6 + 6 + 3] * 3),
        ("sum(x[x > 2])", [9] * 3, [9] * 3),
        ("count(x[x > 3])", [2] * 3, [0] * 3),
        ("t.y * x", [40, 150, 160], [60, 90, 120]),
        ("sum(u.scaled)", [1 * 5 + 10 * 5 + 100 * 2] * 3, [333] * 3),
    ],
)
def test_a_formula_keeps_its_meaning_whether_or_not_its_input_varies(calc, formula, varying, steady):
    scenario = YEARS + (
        "data:\n"
        "  t: {rows: [[year, y], [2026/27, 10], [2027/28, 20], [2028/29, 30], [2029/30, 40]]}\n"
        "  u:\n"
        "    rows: [[item, year, y], [a, 2028/29, 1], [b, 2028/29, 10], [c, 2027/28, 100]]\n"
        "    derive: {scaled: 'y * x[year]', share: y / sum(x), to_date: 'sum(x[years() <= year])'}\n"
        "assumptions: {x: {2027/28: 2, 2028/29: 5, 2029/30: 4}}\n"
        f"calculations: {{result: '{formula}'}}"
    )
    assert varying == years_of(calc(scenario), "result")
    assert steady == years_of(calc(scenario, set={"x": 3}), "result")


def test_a_switch_does_not_decide_whether_a_value_is_by_year(calc):
    formulas = "{a: '2 * if(on_, x, 3)', b: 'mean(if(on_, x, 3))', c: 'if(on_, 1, 3)'}"
    results = calc(
        f"years: [2027, 2028]\nassumptions: {{on_: false, x: {{2027: 1, 2028: 2}}}}\ncalculations: {formulas}"
    )
    assert [results.is_by_year(name) for name in "abc"] == [True, False, False]
    assert years_of(results, "a") == [6, 6]


def test_years_in_different_units_are_rounded_only_in_a_stated_unit(calc, refusal):
    scenario = "years: [2027, 2028]\nassumptions: {x: {by_year: {2027: 1.23%, 2028: 126bp}, round: 1}}"
    assert "its years are in different units" in refusal(scenario)
    assert years_of(calc(scenario.replace("round", "unit: percent, round")), "x") == [0.012, 0.013]


def test_calendar_years_are_numbers(calc):
    results = calc("years: [2027, 2028]\nassumptions: {x: {2027: 1, 2028: 3}}\ncalculations: {y: 'x[2028] + years()'}")
    assert results.by_year("y") == {"2027": 2030, "2028": 2031}
    assert results.value("x", year=2028) == 3


def test_sequences_run_down_any_column(calc):
    derive = "{before: previous(x), total: running_sum(x), grown: running_product(2)}"
    table = calc(f"data: {{t: {{rows: [[k, x], [a, 1], [b, null], [c, 4]], derive: {derive}}}}}").table("t").fillna(-1)
    assert [list(table[name]) for name in ("before", "total", "grown")] == [[-1, 1, -1], [1, -1, 5], [2, 4, 8]]


@pytest.mark.parametrize("seed", range(12))
def test_settings_and_overlays_change_just_the_cases_and_years_that_they_name(calc, seed):
    chooser = random.Random(seed)
    years = ["2027", "2028", "2029"]
    expected = {(case, year): 1 for case in ("low", "high") for year in years}
    settings = {}
    files = {"0.yaml": "years: [2027, 2028, 2029]\ncases: [low, high]\nassumptions: {x: 1}\ncalculations: {y: x}"}
    for figure in range(2, 7):
        case = chooser.choice([None, "low", "high"])
        year = chooser.choice([None, *years, *years])
        target = ".".join(filter(None, ["x", case, year]))
        if target not in settings:
            settings[target] = figure
            value = f"{{{case}: {figure}}}" if case else figure
            entry = f"{{by_year: {{{year}: {value}}}}}" if year else value
            files[f"{len(files)}.yaml"] = f"assumptions: {{x: {entry}}}"
            expected |= {key: figure for key in expected if case in (None, key[0]) and year in (None, key[1])}
    for results in (calc("extends: [0.yaml]", files, set=settings), calc(f"extends: {list(files)}", files)):
        assert {key: results.value("y", *key) for key in expected} == expected


def test_one_year_of_a_result_can_be_stated(calc):
    results = calc(BASE, set={"cost_of_debt.2028/29": "9%"})
    assert years_of(results, "cost_of_debt") == [0.032, 0.09, 0.041]


def test_a_case_may_hold_its_own_years(calc):
    results = calc(YEARS + "cases: [a, b]\nassumptions: {x: {a: {2027/28: 1, 2028/29: 2, 2029/30: 3}, b: 9}}")
    assert (years_of(results, "x", "a"), years_of(results, "x", "b")) == ([1, 2, 3], [9, 9, 9])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (", 2029/30: 1.5%", "", "scenario.yaml:8: debt_premium has no value for 2029/30"),
        ("2029/30: 1.5%", "2030/31: 1.5%", "scenario.yaml:8: debt_premium is given for 2030/31, which is not one of"),
        ("2027/28: 1.2%", "2027: 1.2%", "for the calendar year 2027, but the years are financial"),
        ("{low: 55%, high: 60%}", "{low: 55%}", "gearing has no value for 2029/30 in the case high"),
        ("{low: 55%, high: 60%}", "{low: 55%, hgih: 60%}", "Did you mean high?"),
        ("high: 60%", "high: 160%", "scenario.yaml:9: gearing is 160%, but must be"),
        ("130bp", "1.3", "Did you mean 1.3%?"),
        ("[2029-30, 2.6%], ", "", "scenario.yaml:7: risk_free_rate: Yield has no row 2029/30"),
        ("2.6%", "null", "risk_free_rate depends on an empty cell"),
        ("cases: [low, high]", "cases: [low, high, 2028]", "the case 2028 is named like a year"),
        ("[2027/28, 2028/29, 2029/30]", "[2027/28, 2029/30]", "2028/29 comes next"),
        ("[2027/28, 2028/29, 2029/30]", "[2027/28, 2028]", "2028 is a calendar year, but 2027/28 is not"),
        ("years: [2027/28, 2028/29, 2029/30]\n", "", "the scenario has no years"),
        ("inflation: 2%", "inflation: gearing[2028]", "has financial years"),
        ("tax_rate: 25%", "issuance_cost: {by_year: {2027/28: 0.1%}}", "has no value for 2028/29 and 2029/30"),
    ],
)
def test_bad_years_are_refused_at_their_line(refusal, old, new, message):
    assert old in BASE
    assert message in refusal(BASE.replace(old, new))


def test_a_column_of_calendar_years_does_not_serve_financial_ones(refusal):
    scenario = YEARS + "data: {t: {rows: [[year, x], [2027, 1], [2028, 2], [2029, 3]]}}\nassumptions: {x: t.x}"
    assert "has calendar years" in refusal(scenario)


def test_years_in_different_units_are_refused(refusal):
    assert "x in 2028/29" in refusal(YEARS + "assumptions: {x: {2027/28: 1.2%, 2028/29: 1.3, 2029/30: 0}}")


def test_no_year_is_taken_for_the_whole(calc):
    results = calc(BASE)
    assert results.value("gearing", "low") == 0.55
    with pytest.raises(Exception, match="differs by year"):
        results.value("gearing", "high")


def test_a_setting_for_another_year_is_refused(refusal):
    assert "not one of the years" in refusal(BASE, set={"gearing.2031/32": "50%"})


def test_a_statistic_that_loses_a_tables_other_years_says_so(calc):
    results = calc(BASE + "calculations: {a: sum(forecasts.yield * debt_premium), b: forecasts.yield + debt_premium}")
    [warning] = results.warnings
    assert "a: sum() takes only the scenario's years" in str(warning)
