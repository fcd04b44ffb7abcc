import pytest

import reportgen
from reportgen.files import SCENARIOS

DRAFT, FINAL = SCENARIOS / "draft-determination", SCENARIOS / "final-determination"


def test_the_final_decision_is_explained_by_its_three_changes():
    parts = reportgen.diff(DRAFT, FINAL).bridge["wacc_vanilla"]["point"].parts
    assert set(parts) == {"total_market_return", "gearing", "debt_issuance_cost"}
    # Five basis points on debt, weighted by the mean of the old and the new gearing.
    assert parts["debt_issuance_cost"] == pytest.approx(0.0005 * 0.575)


def test_it_builds_marked_against_its_draft(tmp_path):
    built = reportgen.build(FINAL, formats="html", against=DRAFT, out=tmp_path, annexes=False)
    page = built.files[0].read_text(encoding="utf-8")
    assert 'id="sec-what-changed"' in page
    assert "<del>55%</del>" in page
    assert not built.warnings
