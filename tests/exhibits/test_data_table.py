import pytest

from reportgen.data.table import Quantity, Table
from reportgen.exhibits.data_table import data_table
from reportgen.notation import Notation


def printed(columns, /, key=None, **options):
    table = Table({name: Quantity.of(cells, decimals=0) for name, cells in columns.items()}, key=key)
    grid = data_table(table, Notation(), **options)
    return [[cell.text for cell in row.cells] for row in (*grid.header, *grid.body)]


def test_a_transposed_table_is_headed_by_its_key_wherever_that_stands():
    rows = printed({"capex": [5, 6], "period": ["P1", "P2"]}, key="period", transpose=True)
    assert rows == [["Period", "P1", "P2"], ["Capex", "5", "6"]]


@pytest.mark.parametrize(
    "options",
    [
        {"sort": 2027},
        {"group": 2027},
        {"columns": 2027},
        {"columns": [2027.0]},
        {"summary": {"sum": [2027]}},
        {"spans": {"Plan": [2027]}},
        {"highlight": 2027, "transpose": True},
    ],
)
def test_a_column_that_is_headed_by_a_year_may_be_named_by_the_number(options):
    def as_text(option):
        if isinstance(option, dict):
            return {key: as_text(member) for key, member in option.items()}
        if isinstance(option, list):
            return list(map(as_text, option))
        return "2027" if option == 2027 else option

    columns = {"name": ["a", "b"], "2027": [9, 4], "2028": [1, 2]}
    assert printed(columns, **options) == printed(columns, **as_text(options))


def test_rows_with_no_group_stand_apart_from_a_group_called_other():
    rows = printed({"name": ["a", "b", "c"], "sector": ["Other", "", "OTHER"]}, group="sector")
    assert rows[1:] == [["Other"], ["a"], ["c"], ["Not stated"], ["b"]]
