"""A report on a workbook with one secret input, whose results are released. The workbook is synthetic."""

import re
from pathlib import Path

import pytest

import reportgen
from reportgen.data.excel_model.recalculation import Recalculator
from reportgen.faults import InputError

SCENARIO = """
document: {template: report.md, headline: [wacc, total]}
years: [2027, 2028]
workbooks: {model: {file: model.xlsx}}
assumptions:
  equity: {cell: M!B1, unit: percent}
  debt: {cell: M!B2, unit: percent, confidential: true}
  rab: {cell: "M!B3:C3", unit: £m}
calculations:
  wacc: {cell: M!B4, unit: percent, confidential: false}
  total: {cell: M!B5, unit: £m}
  summed: sum(rab)
"""
REPORT = "# Report\n\n{{ wacc_table(rows=[equity, debt, wacc]) }}\n\n{{ wacc_table(rows=[rab, total, summed]) }}\n"
WORKED_BACK = "wacc is released, and debt is its only confidential input, so it can be worked back"


@pytest.fixture
def write(project, workbook):
    def write(scenario=SCENARIO):
        cells = {"M!B1": 0.08, "M!B2": 0.04, "M!B3": 100, "M!C3": 150}
        cells |= {"M!B4": ("=(B1+B2)/2", 0.06), "M!B5": ("=(B3+C3)*2", 500)}
        return project(scenario, {"report.md": REPORT, "model.xlsx": workbook(cells)})

    return write


def test_a_public_table_has_the_years_across_only_if_a_row_is_by_year_and_a_total_spans_them(write):
    built = reportgen.build(write(), out="out", public=True, formats="html")
    assert WORKED_BACK in [warning.cause for warning in built.warnings]
    html = next(path for path in built.files if path.suffix == ".html").read_text(encoding="utf-8")
    plain, by_year = re.findall(r"<table.*?</table>", html, re.DOTALL)
    assert "2027" not in plain and "Calculation" not in plain
    assert "2027" in by_year and "Calculation" in by_year
    assert re.findall(r'colspan="2".*?£(\d+)\S* \(for the whole period\)', by_year) == ["500", "250"]


@pytest.mark.parametrize(
    ("old", "new", "is_warned"),
    [
        ("", "", True),
        ("M!B1,", "M!B1, confidential: true,", False),
        ("model.xlsx", "model.xlsx, confidential: true", False),
    ],
)
def test_working_back_is_judged_even_if_the_workbook_cannot_be_recalculated(write, monkeypatch, old, new, is_warned):
    def refuse(*_):
        raise InputError("there is no engine", "Install it.")

    monkeypatch.setattr(Recalculator, "recalculate", refuse)
    built = reportgen.build(write(SCENARIO.replace(old, new)), out="out", public=True, formats="html")
    assert any("worked back" in warning.cause for warning in built.warnings) == is_warned


def test_what_a_public_build_leaves_out_is_no_change(write):
    evidence = "evidence:\n  tried: {method: sensitivity, result: cost, vary: {fee: [1%, 2%]}, confidential: false}\n"
    scenario = SCENARIO.replace("model.xlsx", "model.xlsx, confidential: true")
    path = write(f"{scenario}  fee: 3%\n  cost: fee + debt\n{evidence}")
    reportgen.build(path, out="out", public=True, formats="html")
    assert reportgen.diff(Path("out"), path).entries == ()
    assert reportgen.diff(path, Path("out")).entries == ()


@pytest.mark.parametrize(
    ("entry", "remedy"),
    [
        ("value: 2%, low: 1%, high: 3%", "In place of value: 2%, write mid: 2%."),
        ("value: 2%, low: 1%, mid: 2%, high: 3%", "Every case has its own figure, so take out value: 2%."),
        ("value: {low: 1%, mid: 2%}, high: 3%", "Move high under value, with the other figures."),
    ],
)
def test_a_value_beside_some_cases_is_told_what_to_write(project, entry, remedy):
    with pytest.raises(InputError) as raised:
        reportgen.calc(project(f"cases: [low, mid, high]\nassumptions:\n  rate: {{{entry}}}\n"))
    assert [fault.remedy for fault in raised.value.faults] == [remedy]


def public_text(path, **options):
    built = reportgen.build(path, out="out", public=True, formats="html", **options)
    html = next(path for path in built.files if path.suffix == ".html").read_text(encoding="utf-8")
    return " ".join(re.sub(r"(?s)<(style|script).*?</\1>|<[^>]*>", " ", html).split())


def test_a_released_result_is_never_credited_to_its_cell_as_saved(write):
    pytest.importorskip("formulon")
    path = write()
    Path("report.md").write_text("# Report\n\nIt is {{ wacc }}.\n\n{{ wacc_table(upto=[wacc]) }}\n", encoding="utf-8")
    assert "cell B4, with inputs stated here" in public_text(path, set={"equity": "9%"})
    for changes in ({}, {"debt": "5%"}):
        assert "cell B4, calculated on this document’s inputs, some of which" in public_text(path, set=changes)


def test_a_released_tornado_has_labels_and_units_and_one_warning_names_all_that_tell_the_secret(project):
    scenario = """
document: {template: report.md}
assumptions:
  market_return: 6.8%
  beta: 0.7
  fee: {value: 1.373%, confidential: true}
calculations:
  cost: {value: market_return * beta + fee, confidential: false}
  dearer: {value: market_return + 2 * fee, confidential: false}
evidence:
  swings:
    method: tornado
    result: cost
    vary: {market_return: [6.5%, 7%], beta: [0.6, 0.8], fee: ±0.1%}
    confidential: false
"""
    path = project(scenario, {"report.md": "# Report\n\n{{ cost }} {{ dearer }}\n\n{{ table(swings) }}\n"})
    text = public_text(path)
    assert "Market return 6.5% 6.8% 7.0%" in text and "Beta 0.6 0.7 0.8" in text
    assert "Fee" in text and "373" not in text and "473" not in text
    (cause,) = [fault.cause for fault in reportgen.check(path, public=True) if "worked back" in fault.cause]
    assert cause.startswith("cost, dearer and swings are released, and fee is the only confidential input of each")


@pytest.mark.parametrize("secret", ["true", "false"])
def test_a_tornado_keeps_its_labels_and_units_when_the_template_gives_options(project, secret):
    scenario = f"""
document: {{template: report.md}}
assumptions: {{market_return: 6.8%, beta: 0.7, fee: {{value: 1.373%, confidential: {secret}}}}}
calculations: {{cost: {{value: market_return * beta + fee, confidential: false}}}}
evidence:
  swings: {{method: tornado, result: cost, vary: {{market_return: [6.5%, 7%], beta: [0.6, 0.8]}}, confidential: false}}
"""
    report = """# Report

{{ table(swings, columns=["assumption", "low_input"], sort="low_input", highlight="market_return") }}

{{ table(swings, rows=["market_return"], columns=["assumption", "low"], decimals=3) }}

{{ chart("tornado", swings, base=cost) }}
"""
    path = project(scenario, {"report.md": report})
    text = public_text(path)
    assert "Market return 6.5% Beta 0.6" in text and "Market return 5.923" in text
    built = reportgen.build(path, out="out", public=True, formats="html")
    chart = re.search(r"<figure.*<svg.*</figure>", built.files[0].read_text(encoding="utf-8"), re.DOTALL)[0]
    assert "Market return" in chart[chart.index("<svg") :] and "market_return" not in chart[chart.index("<svg") :]


def test_a_table_has_the_bound_results_in_between_and_a_typed_figure_its_cells_decimals(project, workbook):
    pytest.importorskip("formulon")
    cells = {"M!B1": (0.015, "0.00%"), "M!B2": ("=B1*2", 0.03, "0.00%"), "M!B3": ("=B2+B1", 0.045, "0.00%")}
    scenario = """
document: {template: report.md}
workbooks: {model: model.xlsx}
assumptions: {rate: {cell: M!B1, value: 1.9%}}
calculations: {total: {cell: M!B3}, doubled: {cell: M!B2}}
"""
    files = {"report.md": "# Report\n\n{{ wacc_table(upto=[total]) }}\n", "model.xlsx": workbook(cells)}
    assert re.search("Rate.* 1.90% Doubled.* 3.80% Total.* 5.70%", public_text(project(scenario, files)))


def test_a_tornado_across_the_cases_is_named_as_giving_away_a_secret_that_is_the_same_in_all(project):
    scenario = """
cases: [low, high]
assumptions: {rate: {low: 5%, high: 6%}, fee: {value: 1.373%, confidential: true}}
calculations: {cost: rate + fee}
evidence: {swings: {method: tornado, result: cost, confidential: false}}
document: {template: report.md}
"""
    path = project(scenario, {"report.md": "# Report\n\n{{ table(swings) }}\n"})
    causes = [fault.cause for fault in reportgen.check(path, public=True)]
    assert "swings is released, and fee is its only confidential input, so it can be worked back" in causes
