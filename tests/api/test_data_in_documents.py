"""What the reader makes of awkward files, as a scenario and a document meet it. All the data are synthetic."""

import datetime
import random

import numpy as np
import pytest

import reportgen

INPUTS = 'Input,Value\nRate,2.5%\nBeta,0.75\nBase,"£1,200m"\n'
LIST = """
data:
  inputs: inputs.csv
calculations:
  return_on_base: inputs.value["Rate"] * inputs.value["Base"]
"""


def test_a_list_of_inputs_prints_each_in_its_own_unit(prose):
    template = '# T\n\n{{ return_on_base }}, {{ inputs.value["Beta"] }}.\n\n{{ table(inputs) }}\n\n'
    template += "{% for row in inputs %}{{ row.value }}; {% endfor %}"
    text = prose(template, LIST, {"inputs.csv": INPUTS})
    assert "£30.0m, 0.75." in text
    assert "Input | Value | Rate | 2.5% | Beta | 0.75 | Base | £1,200m |" in text
    assert "2.5%; 0.75; £1,200m;" in text


def test_no_statistic_is_taken_of_a_list_of_inputs(refusal):
    assert "list of inputs" in refusal(LIST + "  total: sum(inputs.value)\n", {"inputs.csv": INPUTS})


def test_a_changed_input_of_a_list_is_bridged_from_a_build(project, tmp_path):
    scenario = project(LIST + "document: {template: r.md}\n", {"inputs.csv": INPUTS, "r.md": "{{ return_on_base }}"})
    reportgen.build(scenario, formats="html", out="old")
    (tmp_path / "inputs.csv").write_text(INPUTS.replace("2.5%", "3%"), encoding="utf-8")
    changes = reportgen.diff("old", scenario).to_json()
    assert "36.0" in str(changes["changed"])
    assert "inputs" in str(changes["bridge"])


def test_a_summary_is_not_counted_but_can_be_looked_up(calc):
    results = calc(
        """
        data:
          peers: {file: peers.csv, unit: percent, summaries: drop}
        calculations:
          mean_gearing: mean(peers.gearing)
          north: peers.gearing["North average"]
        """,
        {"peers.csv": "name,gearing\nAcme,50\nBolt,60\nNorth average,55\nCore,85\n"},
    )
    assert (results.value("mean_gearing"), results.value("north")) == pytest.approx((0.65, 0.55))


def test_a_marked_year_is_found_with_or_without_its_mark(calc):
    scenario = "data: {plan: plan.csv}\ncalculations: {both: 'plan.capex[\"2024E\"] + plan.capex[2023]'}"
    assert calc(scenario, {"plan.csv": "year,capex\n2023A,1.5\n2024E,20\n"}).value("both") == 21.5


def test_months_across_are_a_series_or_columns(calc):
    months = [datetime.date(2000, month, 1).strftime("%b") for month in range(1, 13)]
    rows = [["Year", *months], [2022, *range(100, 112)], [2023, *range(112, 124)]]
    results = calc(
        """
        data: {cpi: {file: cpi.csv, frequency: monthly}, grid: cpi.csv}
        evidence: {recent: {method: average, series: cpi, windows: [6m]}}
        calculations: {level: mean(recent.mean), march: 'grid.mar[2022]'}
        """,
        {"cpi.csv": "".join(",".join(map(str, row)) + "\n" for row in rows)},
    )
    assert (results.value("level"), results.value("march")) == (120.5, 102)


def test_a_share_beside_its_index_is_regressed_on_its_own_dates(calc):
    days = np.busday_offset("2024-01-02", np.arange(120))
    levels = 100 * np.cumprod([1 + random.Random(day).gauss(0, 0.01) for day in range(120)])
    index = [f"{day},{level}" for day, level in zip(days, levels, strict=True)]
    share = [line for position, line in enumerate(index) if position % 25 != 3]  # the index itself, shut on some days
    lines = [f"{left},{right}" for left, right in zip(index, [*share, *[","] * 5], strict=True)]
    results = calc(
        """
        data:
          index: {file: prices.csv, column: Index}
          share: {file: prices.csv, column: Share}
        evidence: {b: {method: beta, prices: [share], market: index, window: 3m}}
        calculations: {beta: mean(b.beta)}
        """,
        {"prices.csv": "\n".join(["Index date,Index,Share date,Share", *lines])},
    )
    assert results.value("beta") == pytest.approx(1)


def test_a_plan_whose_headings_show_two_units_is_refused(refusal):
    scenario = """
        data: {plan: {file: plan.csv, unit: £m}}
        evidence: {allowed: {method: revenue, plan: plan, opening_rab: 900, rate: 4%}}
        """
    assert "£k" in refusal(scenario, {"plan.csv": "Year,Capex (£m),Opex (£000),Depreciation (£m)\n2027,90,40000,50\n"})


def test_a_stray_byte_does_not_garble_a_scenario(calc):
    scenario = "assumptions:\n  base: {value: 100, unit: £m}\n# na".encode() + b"\xefve\n"
    assert calc(scenario).text("base") == "£100m"
