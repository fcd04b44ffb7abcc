"""Totals and decimals in the revenue model's own tables. The data are synthetic."""

import re

import pytest

import reportgen

SCENARIO = """
document: {template: report.md}
data:
  plan:
    PLAN
    rows:
      - [year, capex, opex, depreciation]
      - [2031, 70, 30.044, 40.044]
      - [2032, 90, 35.004, 44]
evidence:
  allowed: {method: revenue, plan: plan, opening_rab: 800, rate: 5%, RELEASE}
"""


@pytest.fixture
def build(project, tmp_path):
    """Builds some calls, and returns the rows of each page's tables, and the causes of the warnings."""

    def run(*calls, plan="", release=""):
        template = "# Revenue\n\n" + "\n\n".join("{{ " + call + " }}" for call in calls)
        path = project(SCENARIO.replace("PLAN", plan).replace("RELEASE", release), {"report.md": template})
        built = reportgen.build(path, formats=["html"], out=tmp_path / "out", public=bool(release))
        html = "".join(page.read_text(encoding="utf-8") for page in (tmp_path / "out").rglob("*.html"))
        rows = []
        for row in re.findall(r"<tr.*?</tr>", html, re.DOTALL):
            cells = re.findall(r"<t[hd]\b.*?</t[hd]>", row, re.DOTALL)
            rows.append([re.sub("<.*?>", "", cell).strip() for cell in cells])
        return rows, html, [warning.cause for warning in built.warnings]

    return run


TOTALS = [f'table(allowed, view="{view}", summary=["sum"], decimals=2)' for view in ("main", "asset_base")]


def test_only_flows_are_totalled(build):
    rows, html, warnings = build(*TOTALS)
    assert not warnings
    assert rows[0][1:] == ["2031", "2032", "Total"]
    assert ["Return on capital", "40.00", "41.50", "81.50"] in rows
    assert ["Allowed revenue", "110.09", "120.50", "230.59"] in rows
    assert ["Less depreciation", "40.04", "44.00", "84.04"] in rows
    assert rows[-1][1:] == ["829.96", "875.96", ""]
    assert "because of rounding" in html


def test_no_option_is_ignored_in_silence(build):
    _, _, warnings = build(
        'table(allowed, summary=["sum"])',
        "table(allowed, decimals=2)",
        'table(allowed, columns=["revenue"], summary=["sum"])',
        'table(allowed, view="main", sort="revenue", summary=["mean"])',
        'table(allowed, view="asset_base", summary={"sum": ["closing_rab"]})',
    )
    starts = ["summary= prints", "decimals= prints", "sort= has no", "the summary mean", "closing_rab is not"]
    assert len(warnings) == len(starts)
    assert all(map(str.startswith, warnings, starts))


def test_only_a_released_table_is_totalled_in_public(build):
    release = "confidential: false, also_release: [table]"
    rows, _, _ = build(*TOTALS, plan="confidential: [opex]", release=release)
    assert ["Return on capital", "40.00", "41.50", "81.50"] in rows
    assert ["Operating expenditure", *["[redacted]"] * 3] in rows
    assert not any("Less depreciation" in row or "65.05" in row for row in rows)
