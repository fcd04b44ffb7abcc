"""What was stored in format 1 opens whole. The files under format-1 are never edited."""

from pathlib import Path

import pytest

import reportgen

FROZEN = Path(__file__).with_name("format-1")
# By hand: 1.0404 / 1.02 gives a real rate of 2%; the asset beta of 0.4 levers to 0.72, which rounds to 0.7.
WACC = {case: 0.5 * (0.02 + 0.0125) + 0.5 * (0.02 + 0.7 * premium) for case, premium in (("low", 0.05), ("best", 0.06))}


@pytest.mark.parametrize("case", WACC)
def test_the_scenario_gives_the_same_results(case):
    assert reportgen.calc(FROZEN / "project").value("wacc_vanilla", case) == pytest.approx(WACC[case])


def test_the_template_still_builds(tmp_path):
    build = reportgen.build(FROZEN / "project", formats="html", out=tmp_path)
    page = build.files[0].read_text(encoding="utf-8")
    assert build.warnings == ()
    assert all(part in page for part in (">4.665%<", ">5.1%<", "more than", ">125bp<", "An institute, 2002"))


def test_the_manifest_can_still_be_compared_with_and_verified(tmp_path):
    assert reportgen.diff(FROZEN / "built", FROZEN / "project").to_json()["changed"] == {}
    bridge = reportgen.diff(FROZEN / "built", FROZEN / "project", set={"debt_premium": "2.25%"}).to_json()["bridge"]
    assert bridge["wacc_vanilla"]["best"] == {"debt_premium": pytest.approx(0.005)}
    assert reportgen.build(FROZEN / "project", formats="html", out=tmp_path, against=FROZEN / "built").files
    # Only the manifest is kept, so its one document is reported missing.
    assert [(fault.place.file.name, fault.cause) for fault in reportgen.verify(FROZEN / "built")] == [
        ("project.html", "the file is missing")
    ]
