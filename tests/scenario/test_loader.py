import json

import jsonschema
import pytest
from ruamel.yaml import YAML

import reportgen
from reportgen.files import SCENARIOS, TEMPLATES

PARENT = """
cases: [low, high]
assumptions:
  rate: {value: {low: 4%, high: 6%}, source: A survey, note: Old reasoning, confidential: true, label: The rate}
  other: 1%
calculations:
  total: rate + other
"""


def test_an_overlay_merges_key_by_key(calc):
    results = calc("extends: [parent.yaml]\nassumptions:\n  rate: {high: 7%}", {"parent.yaml": PARENT})
    assert [results.text("total", case) for case in results.cases] == ["5.00%", "8.00%"]


@pytest.mark.parametrize("change", [{"overlay": "assumptions: {rate: 5%}"}, {"set": {"rate.low": "5%"}}])
def test_a_new_value_drops_the_source_and_keeps_the_secret(calc, change):
    scenario = "extends: parent.yaml\n" + change.get("overlay", "")
    keys = calc(scenario, {"parent.yaml": PARENT}, set=change.get("set")).entry("rate").keys
    assert (keys.source, keys.note, keys.confidential, keys.label) == (None, None, True, "The rate")


def test_setting_one_case_leaves_the_others(calc):
    results = calc(PARENT, set={"other.high": "2%"})
    assert [results.text("other", case) for case in results.cases] == ["1%", "2%"]


def test_null_deletes_and_a_list_replaces(calc):
    results = calc("extends: parent.yaml\ncases: [high]\ncalculations: {total: null}", {"parent.yaml": PARENT})
    assert results.cases == ("high",)
    assert "total" not in results


def test_a_path_is_relative_to_the_file_that_states_it(calc):
    files = {"a b/parent.yaml": "data: {t: données\\t.csv}", "a b/données/t.csv": "name,x\nA,2\nB,4\n"}
    assert calc("extends: a b/parent.yaml\ncalculations: {m: mean(t.x)}", files).value("m") == 3


def test_an_added_column_can_be_the_series(calc):
    scenario = "data: {t: {rows: [[year, a, b], [2001, 5, 3]], derive: {gap: a - b}, column: gap}}"
    assert calc(scenario).evaluate("mean(t)").item() == 2


def test_a_column_is_found_without_the_unit_in_its_heading(calc):
    assert calc("data: {t: {rows: [[Year, Capex (£m)], [2001, 5]]}}").evaluate("sum(t.capex)").item() == 5


def test_the_order_of_methods_does_not_undo_one(calc):
    inputs = "assumptions: {asset_beta: 0.4, gearing: 50%, tax_rate: 30%}"
    for methods in ("[hamada, wacc-real]", "[wacc-real, hamada]"):
        assert calc(f"extends: {methods}\n{inputs}").value("equity_beta") == pytest.approx(0.4 * 1.7)


CLEAN = 'cases: [NO, 2004]\nassumptions:\n  rate:\n    value: {NO: -4.48%, 2004: 0.001}\n    source: "Banque, d’été"\n'


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace("  ", "\u00a0\u00a0").replace(": ", ":\u00a0").encode(),
        CLEAN.replace('"B', "“B").replace('é"', "é”").encode(),
        CLEAN.replace("-4.48%", "−4.48\u00a0%").encode(),
        CLEAN.replace("-4.48%", "=-448 bp").replace("0.001", "1e-3").encode(),
    ],
)
def test_a_scenario_reads_the_same_however_it_was_saved(calc, saved):
    results = calc(saved)
    assert (results.value("rate", "NO"), results.value("rate", "2004")) == (-0.0448, 0.001)
    assert results.entry("rate").keys.source == "Banque, d’été"


BOMB = "a: &a [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"{chr(98 + n)}: &{chr(98 + n)} [{', '.join([f'*{chr(97 + n)}'] * 9)}]\n" for n in range(9)
)


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ("assumptions:\n  a: [1\n  b: 2", ["scenario.yaml:2", "not closed"]),
        ("assumptions:\n\ta: 1", ["scenario.yaml:2", "tab"]),
        ('data:\n  t: "C:\\data\\t.csv"', ["scenario.yaml:2", "backslash"]),
        ("assumptions:\n  a: 1\n  a: 2", ["scenario.yaml:3", "twice", "line 2"]),
        ("assumptions:\n  a: 1\ncalculations:\n  a: 2", ["scenario.yaml:4", "twice"]),
        ("asumptions:\n  a: 1", ["scenario.yaml:1", "Did you mean assumptions?"]),
        ("assumptions:\n  a:\n    value: 1\n    sorce: x", ["scenario.yaml:4", "Did you mean source?"]),
        ("document:\n  style: {papper: A4}", ["scenario.yaml:2", "Did you mean paper?"]),
        ("document: {date: 2004}", ["year-month-day"]),
        ("cases: [low, high]\nassumptions:\n  a: {value: {low: 1}}", ["scenario.yaml:3", "no value for the case high"]),
        ("extends: wacc\ncases: [low, high]\nassumptions:\n  debt_beta: {low: 0.1}", ["no value for the case high"]),
        ("cases: [low, high]\nassumptions:\n  a: {low: 1, hihg: 2}", ["Did you mean high?"]),
        ("cases: [low]\npreferred: best", ["scenario.yaml:2", "not one of the cases"]),
        ("assumptions:\n  a: {value: 1, source: Smith, 2002}", ["scenario.yaml:2", "cut off by a comma", "quotes"]),
        ("assumptions:\n  a: {value: 4,48%}", ["cut off by a comma", "decimal point"]),
        ("assumptions:\n  a: 4,48%", ["scenario.yaml:2", "decimal point"]),
        ("assumptions:\n  a: 30/04/2003", ["year-month-day"]),
        ("assumptions:\n  a:\n  b: 1", ["scenario.yaml:2", "a has no value"]),
        ("assumptions:\n  risk-free: 1%", ["risk_free"]),
        ("assumptions: {nothing: null}", ["no nothing to delete"]),
        ("extends: [wacc-reel]", ["scenario.yaml:1", "Did you mean wacc-real?"]),
        ("extends: [scenario.yaml]", ["circle"]),
        ("assumptions:\n  a:\n    value: 1\n    source: Paper #12", ["scenario.yaml:4", '"#12" would be lost']),
        ("format: 2", ["scenario.yaml:1", "reads format 1"]),
        ("data: {t: absent.csv}", ["scenario.yaml:1", "no file absent.csv"]),
        (
            "data:\n  t:\n    rows:\n      - {name: A, beta: 1}\n      - {name: B, betta: 2}",
            [":5", "Did you mean beta?"],
        ),
        ("a: !!python/object:os.system x", ["tags"]),
        ("", ["holds no scenario"]),
        (BOMB, ["aliases", "limit"]),
        ("a: " + "[" * 500, ["nesting"]),
    ],
)
def test_a_bad_scenario_is_refused_with_its_line_cause_and_remedy(refusal, scenario, words):
    message = refusal(scenario)
    assert all(word in message for word in words), message


def test_a_chain_of_overlays_has_a_limit(refusal):
    assert "limit" in refusal("extends: 0.yaml", {f"{n}.yaml": f"extends: {n + 1}.yaml" for n in range(40)})


def test_faults_are_reported_together(project):
    with pytest.raises(reportgen.InputError) as caught:
        reportgen.calc(project("calculations:\n  a: 1 / 0\n  b: nothing\n  c: a + b"))
    assert [fault.place.line for fault in caught.value.faults] == [2, 3]


def test_setting_an_unknown_name_suggests_one(refusal):
    assert "--set rat=1%: the scenario has no value called rat\n  Did you mean rate?" in refusal(
        PARENT, set={"rat": "1%"}
    )


@pytest.fixture(scope="module")
def validator():
    return jsonschema.Draft202012Validator(reportgen.schema())


@pytest.mark.parametrize(
    "path", [*SCENARIOS.rglob("*.yaml"), TEMPLATES / "starter/scenario.yaml"], ids=lambda p: f"{p.parent.name}/{p.name}"
)
def test_the_schema_admits_every_shipped_scenario(validator, path):
    content = json.loads(json.dumps(YAML(typ="safe").load(path), default=str))
    assert [error.message for error in validator.iter_errors(content)] == []


@pytest.mark.parametrize("content", [{"asumptions": {}}, {"evidence": {"e": {"method": "average", "windos": "1y"}}}])
def test_the_schema_rejects_an_unknown_key(validator, content):
    assert not validator.is_valid(content)


def test_the_one_case_of_a_scenario_without_cases_may_be_named(calc):
    results = calc("assumptions: {a: {base: 1}, b: 2}\ncalculations: {c: a + b}", set={"b.base": 5})
    assert results.value("c") == 6
