"""Where a spreadsheet's rules are not the engine's, the recalculated workbook still gives the engine's number."""

import io
import re
import zipfile

import pytest

RATINGS = """
data:
  t:
    rows: [[name, rating, year, x], [A, A+, 2030/31, 1], [B, A-, 2031/32, 2], [C, A, 2032/33, null]]
    derive: {double: x * 2, to_date: "sum(t.x[t.year <= year])"}
"""


def test_text_that_a_spreadsheet_may_order_otherwise_is_reported_and_held(book):
    made = book(RATINGS + 'calculations:\n  total: sum(t.x[t.rating <= "A+"])')
    (warning,) = made.results.warnings
    assert "orders text" in warning.cause
    assert "orders text" in made.text("Contents")
    made.change(made.rows("T")[0]["X"], 10)
    assert made.value(made.named("total")) == 10
    assert made.value(made.rows("T")[2]["To date"]) == 12
    assert "T: year ≤ year" in made.text("T")


def test_an_empty_result_is_stored_as_text(book):
    with zipfile.ZipFile(io.BytesIO(book(RATINGS).content)) as package:
        sheets = b"".join(package.read(name) for name in package.namelist() if "worksheets/sheet" in name)
    empty_cells = re.findall(rb"<c ([^>]*)><f>[^<]*</f><v></v>", sheets)
    assert empty_cells
    assert all(b't="str"' in attributes for attributes in empty_cells)


def test_zero_to_the_power_of_zero_is_guarded(book):
    made = book("assumptions: {a: 0, b: 0}\ncalculations: {x: a ^ b}")
    assert made.named("x").value.startswith("=IF(")
    assert made.value(made.named("x")) == made.results.value("x") == 1


@pytest.mark.parametrize(
    "formula",
    [
        "if(9.00000000000001 = 9, 1, 2)",
        "if(1.00000000000001 > 1, 1, 2)",
        "round(-2.5, 0) + mround(-7.5, 5)",
        "2 ^ 3 ^ 2",
    ],
)
def test_awkward_arithmetic_agrees(book, formula):
    made = book(f"calculations:\n  x: {formula}")
    made.assert_values(made.results)


def test_a_filtered_table_keeps_its_queries_live_unless_they_need_its_dropped_rows(book):
    made = book(
        RATINGS
        + """
  u:
    from: t
    where: name <> "A"
    derive: {of_parent: "sum(t.x[t.year <= year])", of_itself: "sum(u.x[u.year <= year])"}
"""
    )
    row = made.rows("U")[0]
    assert (row["Of parent"].data_type, row["Of itself"].value) == ("f", 3)
    made.assert_formulas()
