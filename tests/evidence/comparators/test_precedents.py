import pytest

SCENARIO = """
cases: [low, high, best]
preferred: best
assumptions:
  premium: {value: {low: 5%, high: 7%, best: 6.25%}}
data:
  decisions:
    rows:
      - [regulator, year, low, high, point]
      - [North, 2001, 3.5%, 5%, null]
      - [North, 2003, null, null, 4%]
      - [South, 2002, 4%, 6%, 5.5%]
evidence:
  p: {method: precedents, decisions: decisions, ours: premium}
"""


def test_our_range_comes_from_the_cases_and_stays_out_of_the_precedents(calc):
    results = calc(SCENARIO)
    assert results.table("p").midpoint.tolist() == pytest.approx([0.0425, 0.04, 0.055])
    assert results.table("p.ours").iloc[0].tolist() == ["Our estimate", 0.05, 0.07, 0.0625]


def test_our_row_is_picked_out_and_keeps_its_decimals(calc):
    results = calc(SCENARIO)
    node = results.node("p")
    row = node.estimator.table(node.content, results.notation).body[-1]
    assert (row.kind, [cell.text for cell in row.cells]) == ("result", ["Our estimate", "", "5.00", "7.00", "6.25"])
    assert "North, 2003: 4.00%" in node.estimator.figure(node.content, results.notation).chart.describe(
        results.notation
    )


@pytest.mark.parametrize("point", ["3.9%", "6.1%"])
def test_a_point_on_either_side_of_its_range_is_warned_of(calc, point):
    results = calc(SCENARIO.replace("4%, 6%, 5.5%", f"4%, 6%, {point}"))
    (warning,) = results.warnings
    assert "the point of South is outside its range" in warning.cause


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("3.5%, 5%", "5%, 3.5%", "North has its low above its high"),
        ("3.5%, 5%", "3.5%, null", "only one end"),
        ("null, 4%]", "null, null]", "neither a range nor a point"),
        ("year, low,", "year, bottom,", "needs the columns low and high"),
        ("ours: premium", "ours: [7%, 5%]", "ours has its low above"),
        ("ours: premium", "ours: 0.4", "cannot be compared"),
    ],
)
def test_mistakes_are_refused(refusal, old, new, words):
    assert words in refusal(SCENARIO.replace(old, new))
