import json

import pytest

import reportgen
from reportgen import limits
from reportgen.engine.disclosure.audience import disclose
from reportgen.faults import Faults

PLAN = [
    ["name", "sector", "year", "capex", "w"],
    ["A", "gas", 2026, 10, 1],
    ["B", "water", 2026, 200, 2],
    ["C", "gas", 2027, 30, 3],
    ["D", "water", 2028, 500, 4],
]


def scenario(formula, plan=None, **rest):
    data = {
        "plan": {"rows": PLAN, "derive": {"y": formula}, **(plan or {})},
        "cpi": {"rows": [["year", "index"], [2026, 100], [2027, 110], [2028, 125]]},
    }
    return json.dumps({"data": data, **rest})


def cells(results, table="plan"):
    return [row["y"] for row in results.to_json()["tables"][table]]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("sum(plan.capex[plan.year <= year])", [210, 210, 240, 740]),
        ("sum(capex[plan.sector = sector and plan.year < year])", [0, 0, 10, 200]),
        ("mean(plan.capex[plan.year < year])", [None, None, 105, 80]),
        ("capex / sum(plan.capex[plan.sector = sector])", [1 / 4, 2 / 7, 3 / 4, 5 / 7]),
        ("weighted_mean(capex[plan.sector = sector], w)", [25, 400, 25, 400]),
        ("sumproduct(plan.capex, plan.year < year)", [0, 0, 210, 240]),
        ("sum(if(plan.year < year, plan.capex, 0))", [0, 0, 210, 240]),
        ("sum(plan.w * 2 ^ (year - plan.year))", [5.5, 5.5, 11, 22]),
        ("sum((plan.w * cpi.index[year] / cpi.index[plan.year])[plan.year < year])", [0, 0, 3.3, 3.75 + 375 / 110]),
        ("sum(plan.capex > mean(plan.capex[plan.sector = sector]))", [3, 1, 3, 1]),
        ("count(cpi.index[cpi.year >= year])", [3, 3, 2, 1]),
        ("cpi.index[cpi.year = year - 1]", [None, None, 100, 110]),
        ("last(plan.name[plan.year < year])", [None, None, "B", "C"]),
        ("if(year > 2026, cpi.index[year - 1], 0)", [0, 0, 100, 110]),
        ("sumproduct(capex, plan.w)", [2500] * 4),
        ('mean(plan.capex[sector = "gas"])', [20] * 4),
        ("capex / sum(capex)", [10 / 740, 200 / 740, 30 / 740, 500 / 740]),
        ("if(w <> 1, if(capex > 0, 6 / (w - 1), 0), 0)", [0, 6, 3, 2]),
    ],
)
def test_a_filter_on_the_rows_own_values_is_worked_for_each_row(calc, formula, expected):
    results = calc(scenario(formula))
    assert cells(results) == pytest.approx(expected)
    assert not results.warnings


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("sum(capex[year <= year])", "Write plan.year for the rows to look through"),
        ("mean(capex[year > year - 3])", "compares each row with itself"),
        ("plan.capex[plan.sector = sector]", "finds 2 rows for A"),
        ("sum(plan.capex[plan.sector = year])", "cannot be compared"),
        ("cpi.index[year - 1]", "has no row 2025"),
    ],
)
def test_what_cannot_be_worked_for_each_row_is_refused(refusal, formula, message):
    assert message in refusal(scenario(formula))


@pytest.mark.parametrize(("statistic", "limit"), [("sum", "ROW_QUERY_CELLS_SUMMED"), ("median", "ROW_QUERY_PAIRS")])
def test_there_is_a_ceiling(refusal, monkeypatch, statistic, limit):
    monkeypatch.setattr(limits, limit, 5)
    assert "which is the limit" in refusal(scenario(f"{statistic}(plan.capex[plan.year <= year])"))


def test_where_may_compare_a_row_with_its_group(calc):
    results = calc(scenario("capex", {"where": "capex = max(plan.capex[plan.sector = sector])"}))
    assert cells(results) == [30, 500]


@pytest.mark.parametrize("statistic", ["sum", "median"])
@pytest.mark.parametrize("varied", ["(plan.capex * span)[plan.year <= year]", "plan.capex[plan.year > year - span]"])
def test_a_simulation_with_no_spread_gives_the_stated_value(calc, statistic, varied):
    text = scenario(
        f"{statistic}({varied})",
        assumptions={"span": {"value": 1, "distribution": "uniform(1.99999999, 2)"}},
        calculations={"total": "sum(plan.y)"},
        evidence={"spread": {"method": "simulation", "result": "total", "draws": 100}},
    )
    simulated = calc(text)
    expected = calc(scenario(f"{statistic}({varied})", assumptions={"span": 2})).evaluate("sum(plan.y)").item()
    assert simulated.value("total") != expected
    for percentile in simulated.table("spread").value:
        assert percentile == pytest.approx(expected)


@pytest.mark.parametrize(
    ("marking", "formula", "expected"),
    [
        ({"confidential": ["capex"]}, "sum(plan.capex[plan.year >= year])", [None] * 4),
        ({"confidential": ["year"]}, "sum(plan.capex[plan.year >= year])", [None] * 4),
        ({"confidential": ["w"]}, "sum(plan.capex[plan.year >= year])", [740, 740, 530, 500]),
        ({"confidential": ["w"]}, "count(cpi.index[cpi.index > w])", [None] * 4),
        ({"confidential": ["w"]}, "row_max(capex, w)", [None] * 4),
        ({"confidential_rows": 'sector = "water"'}, "sum(plan.capex[plan.year <= year])", [None, None]),
        ({"confidential_rows": 'sector = "water"'}, "sum(plan.capex[plan.sector = sector])", [40, 40]),
    ],
)
def test_a_secret_that_may_feed_a_row_keeps_it_back(calc, marking, formula, expected):
    public, *_ = disclose(calc(scenario(formula, marking)), Faults())
    assert cells(public) == expected


def test_one_secret_cell_keeps_back_only_the_rows_that_read_it(calc):
    secret = {"bid": {"value": 'plan.capex["C"]', "confidential": True}}
    public, *_ = disclose(calc(scenario("sum(plan.capex[plan.year <= year])", calculations=secret)), Faults())
    assert cells(public) == [210, 210, None, None]


@pytest.mark.parametrize("formula", ["average(capex, w)", "max(capex - 20, 0)"])
def test_pooling_a_rows_columns_warns_with_two_spellings_that_do_not(calc, formula):
    pooled = calc(scenario(formula))
    (warning,) = pooled.warnings
    by_row, explicit = (text.partition("write ")[2].rstrip(".") for text in warning.remedy.split(". To"))
    assert cells(calc(scenario(explicit))) == cells(pooled) == [cells(pooled)[0]] * 4
    assert len(set(cells(calc(scenario(by_row))))) == 4
    assert not calc(scenario(explicit)).warnings
    assert not calc(scenario(by_row)).warnings


GAPS = """
data:
  t:
    rows: [[name, x, note], [A, 1, null], [B, 3, dropped], [C, null, null], [D, 5, null]]
    derive: {y: x > 2}
"""


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("mean(t.x > 2)", 2 / 3),
        ("mean(not(t.y))", 1 / 3),
        ("count(t.y)", 3),
        ("sum(t.x <> 3)", 2),
        ("count(t.name[t.x <> 3])", 2),
        ("mean(if(t.y, 10, 1))", 7),
        ("sum(is_missing(t.x) or t.x > 2)", 3),
        ("sum(isblank(t.y))", 1),
        ('sum(t.note <> "dropped")', 3),
        ('sum(t.note = "")', 3),
    ],
)
def test_an_empty_cell_gives_an_empty_condition(calc, formula, expected):
    assert calc(GAPS).evaluate(formula).item() == pytest.approx(expected)


def test_an_empty_condition_is_not_taken_for_true_or_false(calc, refusal):
    assert cells(calc(GAPS), "t") == [False, True, None, True]
    assert "tests an empty cell for C" in refusal(GAPS + "claims: [t.x > 0]")
    assert "depends on an empty cell" in refusal(GAPS + "calculations:\n  z: if(t.y['C'], 1, 2)")
    public, *_ = disclose(calc(GAPS + "    confidential_rows: x <> 1"), Faults())
    assert list(public.table("t").name) == ["A"]


def test_an_empty_condition_is_printed_and_survives_the_manifest(project, tmp_path):
    path = project(GAPS + "document: {template: r.md}", {"r.md": "# T\n\n{{ table(t) }}\n"})
    page = reportgen.build(path, formats="html", out=tmp_path / "out").files[0].read_text(encoding="utf-8")
    assert (page.count(">Yes<"), page.count(">No<")) == (2, 1)
    assert reportgen.diff(tmp_path / "out", path).to_json() == reportgen.diff(path, path).to_json()
