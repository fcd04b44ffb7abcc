import json
import sys

import pytest

import reportgen
from reportgen.cli import main

SCENARIO = """
extends: wacc-real
cases: [low, best]
preferred: best
assumptions:
  risk_free_rate: {low: -3%, best: 2%}
  equity_risk_premium: {low: 5%, best: 6%}
  asset_beta: 0.4
  gearing: 60%
  debt_premium: 1.5%
"""


@pytest.fixture
def run(project, monkeypatch, capsys):
    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["reportgen", "sensitivity", str(project(SCENARIO)), *arguments])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    return command


def lines(text):
    return [line.split() for line in text.splitlines()]


def test_with_no_options_it_prints_a_tornado_of_the_headline_result(run):
    code, out, err = run()
    assert (code, err) == (0, "")
    assert ["Equity", "risk", "premium", "5%", "6%", "6%", "4.90", "5.30", "0.40"] in lines(out)


def test_one_assumption_gives_a_table(run):
    rows = json.loads(
        run("cost_of_equity", "--vary", "gearing=50%, max(70%, 80%)", "--set", "asset_beta=0.5", "--json")[1]
    )["rows"]
    assert [row["value"] for row in rows] == pytest.approx([0.08, 0.17])


def test_two_give_a_grid(run):
    out = run("--vary", "asset_beta=0.3,0.5", "--vary", "gearing=+-10%", "--case", "low")[1]
    assert ["0.5", "0.25", "0.40", "0.55"] in lines(out) and "in the case low" in out


def test_a_target_need_only_be_reached_in_the_case_asked_for(run):
    assert "would have to be 80.00%" in " ".join(run("--target", "5.6%", "--vary", "gearing")[1].split())
    code, out, err = run("--target", "5.6%", "--vary", "gearing", "--case", "low")
    assert (code, out) == (1, "") and "the target cannot be reached" in err


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["--vary", "gering"], 1, "Did you mean gearing?"),
        (["wacc_vanila"], 1, "Did you mean wacc_vanilla?"),
        (["--case", "high"], 1, "no case called high"),
        (["--vary", "gearing="], 2, "name each assumption once"),
        (["--target", "5%", "--tornado"], 2, "a tornado has no target"),
    ],
)
def test_bad_input_is_refused(run, arguments, code, words):
    found = run(*arguments)
    assert found[0] == code and words in found[2]


def test_the_api_takes_python_values_and_gives_a_data_frame(project):
    found = reportgen.sensitivity(project(SCENARIO), vary={"asset_beta": (beta / 10 for beta in (3, 5))})
    assert found.table.value.tolist() == pytest.approx([0.047, 0.059])
