"""Every scenario in the manual's page on dividend models works, and the built-in template prints all its exhibits."""

import re
from pathlib import Path

import pandas as pd
import pytest

import reportgen

ROOT = Path(__file__).parents[2]
SCENARIOS = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/how-to/dividend-models.md").read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("scenario", SCENARIOS, ids=range(len(SCENARIOS)))
def test_it_builds(project, tmp_path, scenario):
    files = {
        "forecasts.csv": (ROOT / "scenarios" / "sfg-2013" / "data" / "synthetic-forecasts.csv").read_bytes(),
        "bonds.csv": pd.Series(4.5, pd.bdate_range("2010", "2013", name="date"), name="rate").to_csv(),
    }
    path = project(scenario, files)
    reportgen.build(path, formats=["html"], out=tmp_path / "out")
    page, results = (tmp_path / "out" / f"{tmp_path.name}.html").read_text("utf-8"), reportgen.calc(path)
    estimates = [name for name in results.table_names if results.node(name).estimator]
    assert all(results.node(name).content.label in page for name in estimates)
    assert all(results.text(name) in page for name in results.value_names)
