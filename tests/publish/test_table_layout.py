"""How a table too wide for the text is made to fit."""

import pytest

from reportgen.document.tree import TableBlock, TableCell, TableRow, Text
from reportgen.publish.font_files import FontMetrics
from reportgen.publish.table_layout import Ruler

# With 1.1 ems of padding, a column that holds N needs 10 ems, and one that holds 1 needs 5.
FONT = FontMetrics({"N": 8.9, "1": 3.9})
RULER = Ruler(FONT, FONT)


@pytest.mark.parametrize(
    ("figure_columns", "width", "type_size", "columns_by_part"),
    [(7, 425, 9.25, [8]), (8, 465, 9.25, [9]), (9, 465, 8.25, [10]), (10, 465, 8.25, [6, 6])],
)
def test_a_wide_table_takes_the_margin_then_small_type_then_even_parts(
    figure_columns, width, type_size, columns_by_part
):
    cells = [TableCell([Text("N")])] + [TableCell([Text("1")], "decimal") for _ in range(figure_columns)]
    header = TableRow([TableCell([]) for _ in cells])
    parts = RULER.lay_out(TableBlock([header], [TableRow(cells)]), text_width=425, full_width=465)
    assert [len(part.widths) for part in parts] == columns_by_part
    for part in parts:
        assert (sum(part.widths), part.type_size) == (pytest.approx(width), type_size)
