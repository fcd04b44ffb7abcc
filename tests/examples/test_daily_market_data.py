import shutil
from pathlib import Path

import pytest
from pypdf import PdfReader

import reportgen


def test_a_whole_determination_builds_from_untouched_downloads(market_data, project):
    scenario = project(Path(__file__).with_name("daily-market-data.yaml").read_bytes())
    for folder in ("prices", "yields"):
        shutil.copytree(market_data / folder, "data", dirs_exist_ok=True, copy_function=shutil.copyfile)
        Path("data").chmod(0o755)  # the folder copied may be read-only

    results = reportgen.calc(scenario)
    duke = results.table("betas").set_index("name").loc["duk"]
    assert (duke.raw_beta, duke.standard_error) == pytest.approx((0.392320, 0.051099), abs=5e-7)
    assert results.evaluate('yields.mean["10y"]').item() == pytest.approx(0.02234444, abs=5e-9)

    assert not reportgen.build(scenario, out="out", cache=False).warnings
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(next(Path("out").glob("*.pdf"))).pages).split())
    for expected in (f"vanilla WACC at {results.text('wacc_vanilla')}", "Xcel Energy", "Candidates left out"):
        assert expected in text
