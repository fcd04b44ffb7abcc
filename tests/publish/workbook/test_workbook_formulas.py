"""The formula language in a spreadsheet. ironcalc must agree with the engine, before and after an input changes."""

import datetime

import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

import reportgen
from reportgen.engine.formula.functions import BUILT_IN

FIRMS = """name,beta,gearing,size,sector,listed
Alder,0.8,50%,120,Water,2001-03-04
Birch,,60%,80,Energy,1999-12-31
Cedar,1.1,,40,water,
Damson,0.6,30%,,Energy,2010-06-30
Elm,0.9,45%,10,,2005-01-15
"""
FILES = {
    "firms.csv": FIRMS,
    "taxes.csv": "name,rate\nelm,10%\nDamson,20%\nCedar,30%\nBirch,25%\nAlder,15%\nFir,5%\n",
    "long.csv": "date,yield\n2020-01-01,3%\n2020-01-02,3.1%\n2020-01-03,3.3%\n2020-01-06,3.2%\n",
    "short.csv": "date,yield\n2020-01-02,1%\n2020-01-06,1.5%\n2020-01-07,1.4%\n",
}
INPUTS = """
assumptions: {a: 2.5, b: -1.5, r: 5.125%, places: 1, day: 2020-02-29, firm: {value: Alder, unit: text}}
"""
SETTINGS = {"a": 0.7, "b": 3, "r": "6.5%", "places": 2, "day": "2003-04-30", "firm": "Elm"}
TYPED = SETTINGS | {"r": 0.065, "day": datetime.date(2003, 4, 30)}


def scenario(formula="1", derive="1"):
    tables = "taxes: taxes.csv, long: long.csv, short: short.csv"
    firms = f"firms: {{file: firms.csv, derive: {{extra: '{derive}'}}}}"
    return f"data: {{{firms}, {tables}}}{INPUTS}calculations:\n  result: '{formula}'\n"


def assert_live(book, text):
    before = book(text, FILES)
    before.assert_values(before.results)
    before.assert_formulas()
    assert not before.stopped()
    for name, value in TYPED.items():
        before.change(before.named(name), value)
    before.assert_formulas(book(text, FILES, set=SETTINGS))


VALUES = [
    "-a ^ 2 + -(a ^ 2) + 2 ^ -a + 2 ^ a ^ 2 + 2 ^ (a ^ 2)",
    "a - (b - 3) / (a * b) - -b / a / 4 * -(a + b)",
    "(a > b) + (0 < a <= 2.5) * 2 - (a <> b) + at_least(a > b, 0.5)",
    "if(a > 1 and not(b > 0) or false, r, 1 / (a - 2.5) * 1%)",
    "if(0.1 + 0.2 = 0.3, a, b)",
    "round(r, 2) + round(r * 3, places) + mround(-r, 0.25%)",
    "round(a * 1000, -2) + abs(b) + sqrt(a) + exp(b) + ln(a) + power(a, b)",
    "year(day) + years_between(2001-01-01, day)",
    "max(firms.listed, day)",
    'if(firm = "ALDER", "it is: SORT(x)", "no")',
    "real(nominal(r, 2%), 1%) + normal_percentile(r, 1%, 67%)",
    "relever(blume(a), 60%, r) + vasicek(a, 0.2, 1, 0.3) + straight_line(100, 2.5, 3)",
    "mean(firms.beta, a) + median(firms.beta * a) + stdev(firms.beta) + min(firms.beta, b) + sum(firms.beta)",
    "percentile(firms.beta, 75%) + percentile(firms.beta * firms.size, r)",
    "count(firms.beta) + count(firms.sector) + count(firms.listed) + count(firms.beta > 0) + sum(firms.beta < a)",
    "weighted_mean(firms.beta * a, firms.size) + weighted_mean(firms.beta, taxes.rate)",
    "sumproduct(firms.beta, firms.size) + sumproduct(firms.beta, a)",
    "first(long - short) + last(long) + mean(short - long) + geometric_mean(firms.gearing + r)",
    'mean(firms.beta[firms.beta < a]) + count(firms.name[firms.sector = "water"])',
    'firms.beta["cedar"] + firms.beta[firm] + (firms.beta * a)[firm] + mean(firms.beta["Birch"] * 2, a)',
    'is_missing(firms.beta["Birch"]) + is_missing(firms.beta[firm])',
    "interpolate(a * 20, firms.size, firms.beta) + interpolate(120, firms.size, firms.beta)",
    "slope(firms.beta * a, firms.size) + intercept(firms.beta, taxes.rate * b) + slope(firms.gearing, firms.beta)",
    "irr(long * 100 - 3.12 - a / 100) + irr(taxes.rate - 17% + a / 100, 20%)",
    "bond_yield(day, 2031-02-28, r, 95 + a, 2) + bond_yield(day, 2020-06-30, r, 99 + a, 1)",
    "two_stage_value(r, 2%, a, 3, 3.2)",
    "sum(" + ", ".join(f"a * {number}" for number in range(300)) + ")",
    " + ".join(["unlever(relever(relever(a, r, r), r, r), r, r)"] * 40),
    "abs(" * 90 + "b" + ")" * 90,
]
COLUMNS = [
    "unlever(beta, gearing, taxes.rate) * a",
    "beta",
    "sector",
    "a",
    "beta < a",
    "beta <> 0.8 and size >= 0",
    "if(is_missing(beta), a, beta)",
    "if(gearing > 40%, beta, size) * 2",
    "at_least(beta, a) + at_most(size, 50)",
    "size / sum(size) - mean(beta)",
    "years_between(listed, day) + year(listed)",
    'if(sector = "water", name, sector)',
    "taxes.rate[name] + r",
    "bond_yield(listed, 2021-08-31, r * beta, 100 + size / a, 4)",
    "size * if(a > 1, 2, taxes.rate) + if(a > 1, beta, taxes.rate * 1)",
    "if(a > 1, 2, beta) * taxes.rate + blume(if(a > 1, 2, beta)) * r",
    "round(gearing / 3, places)",
    "row_max(beta, a) + row_mean(beta, size / 100) + row_count(beta, sector)",
    "if(is_missing(beta) or beta > a, 1, 2) + if(not(beta > 0.7 and size > a), 10, 20)",
    "sum(size[firms.sector = sector]) + mean(firms.beta[firms.size <= size * a])",
    "max(firms.size[firms.listed <= listed]) + sum(firms.size * (firms.beta < beta))",
    "max(firms.listed[firms.listed < listed])",
    "(size - size) ^ abs(a - 2.5)",
]


@pytest.mark.parametrize("formula", VALUES, ids=lambda formula: formula[:50])
def test_a_value_is_live(book, formula):
    assert_live(book, scenario(formula))


@pytest.mark.parametrize("formula", COLUMNS)
def test_a_derived_column_is_live_and_keeps_its_gaps(book, formula):
    assert_live(book, scenario("count(firms.extra)", formula))


@pytest.mark.parametrize("formula", VALUES[-3:], ids=["arguments", "length", "depth"])
def test_formulas_keep_within_excels_limits(book, formula):
    for cell in book(scenario(formula), FILES).formulas():
        depths = [cell.value[:end].count("(") - cell.value[:end].count(")") for end in range(len(cell.value))]
        assert len(cell.value) <= 8192 and max(depths) <= 64 and cell.value.count(",") < 255


def test_every_built_in_function_but_the_search_has_a_formula():
    from reportgen.publish.workbook import functions

    known = {*functions._LOGIC, *functions._BY_ROW, *functions._STATISTICS, *functions._OTHERS}
    assert {function.name for function in BUILT_IN.values() if not function.formula} <= known


def expressions():
    def grown(parts):
        signs = st.sampled_from([" + ", " - ", " * ", " / ", " ^ "])
        return st.tuples(parts, signs, parts).map("".join) | parts.map("({} + 0)".format) | parts.map("-{}".format)

    return st.recursive(st.sampled_from(["a", "b", "2", "1", "beta", "size"]), grown, max_leaves=7)


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.filter_too_much])
@given(expressions())
def test_any_arithmetic_has_the_engines_precedence(book, formula):
    try:
        made = book(scenario(derive=formula), FILES)
    except reportgen.InputError:
        assume(False)
    made.assert_formulas()


def test_a_cleared_data_cell_is_passed_over_and_is_not_zero(book):
    text = scenario("mean(firms.extra)", "beta * size")
    made = book(text, FILES)
    made.change(made.rows("Firms")[0]["Beta"], None)
    made.assert_formulas(book(text, FILES | {"firms.csv": FIRMS.replace("Alder,0.8", "Alder,")}))
    assert made.value(made.named("result")) == pytest.approx((1.1 * 40 + 0.9 * 10) / 2)


CASES = """
cases: [low, mid, high]
preferred: mid
assumptions:
  gearing: 55%
  rate: {low: 4.126%, mid: "mean(rate.low, rate.high)", high: 6%}
  typed: {value: 5.126%, round: 2}
calculations:
  allowed: {formula: rate * gearing - 6bp, round: 2}
  spread: {formula: rate.high - rate.low + typed, unit: bp, round: -1}
"""


def test_cases_share_one_input_and_read_one_another(book):
    made = book(CASES)
    made.assert_values(made.results)
    assert made.named("gearing").value == 0.55 and made.named("gearing.low").data_type == "f"
    made.change(made.named("gearing"), 0.6)
    made.change(made.named("rate.high"), 0.0777)
    made.assert_values(book(CASES, set={"gearing": "60%", "rate.high": "7.77%"}).results)


def test_a_number_in_a_formula_is_one_labelled_input(book):
    made = book(CASES)
    constants = {row["Used in"].value: row["Value"] for row in made.rows("Constants")}
    assert {label: cell.value for label, cell in constants.items()} == {"Typed": 0.05126, "Allowed": 0.0006}
    made.change(constants["Allowed"], 0.002)
    made.assert_values(book(CASES.replace("6bp", "20bp")).results)


def test_a_plugin_function_is_a_value_and_what_surrounds_it_is_live(book):
    plugin = reportgen.Plugin()

    @plugin.function()
    def sqrt(value):
        return value * 2

    text = f"{INPUTS}calculations: {{whole: sqrt(a), part: sqrt(a) + b}}"
    made = book(text, plugins=[plugin])
    assert made.named("whole").value == 5 and made.stopped() == {"Whole": "A", "Part": "A"}
    assert "A value, not a formula. Excel has no formula for the function sqrt." in made.text("Calculations")
    made.change(made.named("b"), 10)
    assert made.value(made.named("part")) == 15


@pytest.mark.parametrize(
    ("formula", "reason", "inputs"),
    [
        ("two_stage_return(50, r, a, 3) + 1%", "It is found by a search.", "A; r"),
        ("weighted_mean(firms.beta[firms.size > a], firms.size)", "met a condition", "A; firms"),
        ('firms.beta[if(a > 0, " alder", "Elm")]', "would not match its key", "A"),
        ("mean(if(a < 0, long, short))", "different sets of rows", "A"),
        ("sum(if(a > 0, 3, firms.size))", "different sets of rows", "A"),
        ("years_between(1871-01-01, day)", "before March 1900", "Day"),
    ],
)
def test_what_is_not_live_says_so_and_names_its_inputs(book, formula, reason, inputs):
    made = book(scenario(formula), FILES)
    made.assert_values(made.results)
    assert reason in made.text("Calculations")
    assert sorted(made.stopped()["Result"].lower().split("; ")) == sorted(inputs.lower().split("; "))
