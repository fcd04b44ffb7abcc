import json

import pytest


def test_diff_prints_the_change_and_its_bridge(report, command):
    path = report("# One")
    printed = command("diff", path, path, "--set", "risk_free_rate=3%").stdout
    lines = [" ".join(line.split()) for line in printed.splitlines()]
    assert "risk_free_rate Value: 2.5% → 3%" in lines
    assert "risk_free_rate +0.50pp +0.50pp +0.50pp" in lines


def test_diff_prints_json(report, command):
    path = report("# One")
    found = json.loads(command("diff", path, path, "--set", "risk_free_rate=3%", "--json").stdout)
    assert found["changed"]["wacc_vanilla"]["low"] == pytest.approx({"old": 0.0525, "new": 0.0575})
    assert found["bridge"]["wacc_vanilla"]["low"] == pytest.approx({"risk_free_rate": 0.005})


def test_an_earlier_version_that_is_not_there_is_a_fault(report, command):
    done = command("diff", "absent", report("# One"))
    assert (done.returncode, done.stdout) == (1, "")
    assert "there is no scenario at absent" in done.stderr


def test_a_final_result_that_is_no_headline_earns_a_hint(command, project):
    text = """
extends: [wacc-real]
assumptions:
  {risk_free_rate: 2%, equity_risk_premium: 6%, asset_beta: 0.4, gearing: 60%, debt_premium: 1%, tax_rate: 25%,
   inflation: 2%}
calculations: {step: wacc_vanilla * 900, income: step + 40}
"""
    for document, is_hinted in (("", True), ("document: {headline: [wacc_vanilla]}", False)):
        path = project(text + document)
        printed = command("diff", path, path, "--set", "risk_free_rate=3%").stdout
        assert ("To see why income moved, list it under document.headline." in printed) == is_hinted
