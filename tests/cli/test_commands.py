import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest


@pytest.mark.sampled(0)
def test_new_starts_a_project_that_builds_and_never_overwrites(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert command("new", "my review").returncode == 0
    built = command("build", "my review")
    assert (built.returncode, built.stderr) == (0, "")
    assert [Path(line).name for line in built.stdout.splitlines()] == [
        "my review.pdf",
        "my review.html",
        "manifest.json",
    ]
    assert command("verify", "output/my review").returncode == 0
    assert command("check", "my review", "--strict").returncode == 0
    Path("my review/report.md").write_text("Mine.", encoding="utf-8")
    assert command("new", "my review").returncode == 1
    assert Path("my review/report.md").read_text(encoding="utf-8") == "Mine."


def test_calc_prints_the_documented_json(command, report):
    overlay = "data: {t: {rows: [[year, x], [2027, 2]], derive: {y: x * equity_risk_premium}}}"
    printed = json.loads(command("calc", report("x", overlay), "--json", "--set", "gearing.low=60%").stdout)
    assert printed["cases"] == ["low", "high", "best"]
    assert printed["values"]["wacc_vanilla"]["low"] == {"value": pytest.approx(0.054), "text": "5.40%"}
    assert printed["tables"] == {"t": [{"year": 2027, "x": 2, "y": 0.12}]}
    assert printed["tables_by_case"]["t"]["low"] == [{"year": 2027, "x": 2, "y": 0.1}]


def test_data_prints_a_file_clean(command, project):
    project("", {"y.csv": "Title\n\nDate;Yield\n04/03/2005;4,5%\n03/03/2005;0\n"})
    assert "dates" in command("data", "y.csv", "--csv").stderr
    done = command("data", "y.csv", "--csv", "--dates", "day-first", "--missing=0")
    assert done.stdout.splitlines() == ["Date,Yield", "2005-03-03,", "2005-03-04,4.5"]


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["calc", "absent.yaml"], 1),
        (["calc", ".", "--set", "gearing=2.5"], 1),
        (["explain", ".", "nothing"], 1),
        (["build", ".", "--only", "nothing"], 1),
        (["check", ".", "--strict"], 1),
        (["verify", "."], 1),
        (["calc", ".", "--set", "gearing"], 2),
        (["build", ".", "--format", "ppt"], 2),
        (["frobnicate"], 2),
    ],
)
@pytest.mark.sampled(4)
def test_a_fault_exits_with_1_and_a_wrong_call_with_2(command, report, arguments, code):
    report("The WACC is 5.65%.")
    done = command(*arguments)
    assert (done.returncode, "Traceback" in done.stderr, bool(done.stderr)) == (code, False, True)


@pytest.mark.parametrize("arguments", [["--help"], ["calc", "."]])
def test_help_and_a_plain_calc_load_no_heavy_library(report, arguments):
    report("x")
    line = [sys.executable, "-X", "importtime", "-m", "reportgen", *arguments]
    imported = {
        row.rpartition("|")[2].strip()
        for row in subprocess.run(line, capture_output=True, text=True, check=True).stderr.splitlines()
    }
    assert not imported & {"pandas", "scipy", "matplotlib", "weasyprint", "jinja2", "babel"}


@pytest.mark.sampled(0)
def test_no_text_is_read_or_written_in_the_systems_own_encoding(command, report):
    path = report("Société {{ gearing - 1 }}\n\n{{ chart('build-up') }}")
    strict = {
        "PYTHONWARNDEFAULTENCODING": "1",
        "PYTHONWARNINGS": "always::EncodingWarning",
        "PYTHONIOENCODING": "ascii",
    }
    for arguments in (["build", path, "--no-cache"], ["explain", path, "wacc_vanilla"]):
        done = command(*arguments, env=os.environ | strict)
        assert done.returncode == 0
        assert not [line for line in done.stderr.splitlines() if f"{os.sep}reportgen{os.sep}" in line]


def test_progress_shows_on_a_terminal(report):
    pty = pytest.importorskip("pty", reason="this system has no pseudo-terminals")
    ours, theirs = pty.openpty()
    line = [sys.executable, "-m", "reportgen", "build", report("x"), "--no-cache", "--format", "html"]
    with subprocess.Popen(line, stderr=theirs, stdout=subprocess.DEVNULL, env=os.environ | {"TERM": "xterm"}):
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # how Linux says that the other end has closed
            while chunk := os.read(ours, 4096):
                shown += chunk
    assert b"Writing HTML" in shown
