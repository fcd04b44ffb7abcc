import numpy as np
import pytest

FIRMS = """
data:
  firms:
    rows:
      - [name, sector, regulated, beta, gearing]
      - [Alder, Gas, 90%, 0.40, 50%]
      - [Birch, Water, 55%, 0.70, 85%]
      - [Cedar, gas, 80%, 0.50, null]
      - [Elm, Water, 95%, 0.30, 60%]
      - [Fir, Gas, 99%, 0.45, 40%]
evidence:
"""


def test_a_screen_says_who_was_left_out_and_why(calc):
    results = calc(
        FIRMS
        + """
  kept:
    method: screen
    comparators: firms
    rules: {Mostly regulated: regulated >= 70%, Not highly geared: not(gearing > 80%)}
    exclude: {fir: Under a takeover bid}
"""
    )
    assert results.table("kept").name.tolist() == ["Alder", "Elm"]
    assert results.table("kept.excluded").set_index("name").reason.to_dict() == {
        "Birch": "Fails “Mostly regulated” (55%); Fails “Not highly geared” (85%)",
        "Cedar": "Fails “Not highly geared” (no data)",
        "Fir": "Under a takeover bid",
    }
    assert results.table("kept.steps").remaining.tolist() == [4, 3, 2]


def test_a_rule_may_read_another_table_or_allow_an_empty_cell(calc):
    other = "data:\n  other: {rows: [[name, size], [Fir, 1], [Elm, 9], [Cedar, 9], [Birch, 9], [Alder, 9]]}"
    rules = '[other.size > 5, "is_missing(gearing) or gearing < 80%"]'
    results = calc(FIRMS.replace("data:", other) + f"  kept: {{method: screen, comparators: firms, rules: {rules}}}")
    assert results.table("kept").name.tolist() == ["Alder", "Cedar", "Elm"]


def test_groups_are_summarised_as_numpy_does(calc):
    table = calc(FIRMS + "  s: {method: summary, sample: firms, columns: [beta, gearing], by: sector}").table("s")
    assert table.group.tolist() == ["Gas", "Water", "All"]
    assert table["mean"].tolist() == pytest.approx([0.45, 0.5, 0.47])
    assert table.p25[0] == pytest.approx(np.percentile([0.4, 0.5, 0.45], 25))
    assert (table.count_gearing[0], table.median_gearing[2]) == (2, pytest.approx(0.55))


def test_without_groups_each_column_is_a_row(calc):
    results = calc(FIRMS + "  s: {method: summary, sample: firms, columns: [regulated, gearing], percentiles: 67%}")
    assert results.evaluate('s.p67["gearing"]').item() == pytest.approx(np.percentile([0.5, 0.85, 0.6, 0.4], 67))


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("method: screen, comparators: firms", "it has no rules"),
        ("method: screen, comparators: firms, rules: beta", "beta is not a condition"),
        ("method: screen, comparators: firms, rules: beat > 1", "Did you mean beta?"),
        ("method: screen, comparators: firms, rules: beta > 1", "no comparator passes"),
        ("method: screen, comparators: firms, exclude: {Ceder: Bid}", "Did you mean Cedar?"),
        ("method: summary, sample: firms, columns: [beta, gearing]", "cannot share a table"),
        ("method: summary, sample: firms, columns: sector", "not a number"),
        ("method: summary, sample: firms, columns: beta, percentiles: 75", "Did you mean 75%?"),
    ],
)
def test_mistakes_are_refused(refusal, entry, words):
    assert words in refusal(FIRMS + f"  x: {{{entry}}}")


def test_rows_with_no_group_are_not_averaged_with_a_group_called_other(calc):
    results = calc("""
        data: {t: {rows: [[name, sector, beta], [a, other, 0.2], [b, null, 0.9], [c, Other, 0.4]]}}
        evidence: {s: {method: summary, sample: t, by: sector}}
        """)
    means = results.table("s").set_index("group")["mean"]
    assert means.to_dict() == pytest.approx({"other": 0.3, "Not stated": 0.9, "All": 0.5})
