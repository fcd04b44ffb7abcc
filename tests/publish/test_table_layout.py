"""How a table too wide for the text is made to fit."""

import pytest

from reportgen.document.tree import TableBlock, TableCell, TableRow, Text, TracedValue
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


@pytest.mark.parametrize(
    ("figures", "padding"),
    [
        ([Text("1.5"), Text("12.255")], [2, 0]),
        ([Text("55%"), Text("1.85%")], [3, 0]),
        ([Text("55%"), Text("1.85%"), Text("0.075")], [0, 0, 1]),
        ([TracedValue("55%", ""), TracedValue("1.85%", "")], [0, 0]),
    ],
)
def test_like_figures_line_up_on_their_points_and_unlike_measures_on_their_last_digits(figures, padding):
    font = FontMetrics(dict.fromkeys("0123456789.%", 1.0))
    cells = [TableCell([figure], "decimal") for figure in figures]
    by_cell = Ruler(font, font).decimal_padding([TableRow([cell]) for cell in cells])
    assert [by_cell[id(cell)] for cell in cells] == padding
