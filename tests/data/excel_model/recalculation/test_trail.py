import pytest

from reportgen.data.excel_model.addresses import Cell
from reportgen.data.excel_model.trail import MACRO, PIVOT_TABLE, Trails

SHEETS = ("S", "Jan", "It's 2", "Dec", "Other")
NAMES = {
    "Rate": "=Jan!$B$2",
    "Twice": "=Rate*2",
    "S!Own": "=Dec!$A$1",
    "Own": "=Other!$A$1",
    "Start": "=Jan!$B$2",
    "End": "=Jan!$D$9",
    "Above": "=S!A1048576",
    "Loop": "=Loop+Jan!$A$7",
    "Moving": "=OFFSET(Jan!$A$1,0,0,3)",
    "Scaled": "=_xlfn.LAMBDA(_xlpm.x,_xlpm.x*Jan!$C$3)",
}


def add_table(book):
    columns = [{"header": name} for name in ("Year", "Opex [net]", "Capex", "Tax")]
    book.get_worksheet_by_name("Other").add_table("B2:E9", {"name": "Costs", "columns": columns, "total_row": True})


@pytest.mark.parametrize(
    ("formula", "feeding", "not_feeding"),
    [
        ("A1+$B$2*c3", "S!A1 S!B2 S!C3", "S!A2 Jan!A1"),
        ('"A1 ""B2"" "&C3&LOG10(2)&1E3', "S!C3", "S!A1 S!B2 S!LOG10 S!E3"),
        ("SUM(Jan!B2:C4)", "Jan!C3", "S!C3 Jan!D3"),
        ("SUM(jan!B:C,Dec!$3:$4)", "Jan!C999999 Dec!ZZ4", "Jan!D1 Dec!A5"),
        ("'It''s 2'!A1+B1", "It's_2!A1 S!B1", "S!A1"),
        ("SUM(Jan:Dec!A1)", "Jan!A1 It's_2!A1 Dec!A1", "S!A1 Other!A1"),
        ("SUM('Jan:It''s 2'!A1:A2)", "It's_2!A2", "Dec!A1"),
        ("twice", "Jan!B2", "S!B2"),
        ("Own", "Dec!A1", "Other!A1"),
        ("[0]!Rate+Jan!Own", "Jan!B2 Other!A1", "Dec!A1"),
        ("Above", "S!H4", "S!A1"),
        ("Loop", "Jan!A7", "Jan!A1"),
        ("Scaled(A1)", "Jan!C3 S!A1", "S!A2"),
        ("SUM(Start:End)", "Jan!C5", "Jan!E5"),
        ("SUM(Start:Jan!D9)", "Jan!C5", "Jan!E5"),
        ("SUM(Jan!A1:Jan!C3)", "Jan!B2", "Jan!D4"),
        ("SUM(Jan!A1:INDEX(Jan!C1:C9,3))", "Jan!B2", "Jan!D4"),
        ('SUMIF(Jan!A1:A9,"a,(",Dec!B1)', "Dec!B9", "Dec!B10 Dec!C1"),
        ("LOOKUP(1,Jan!A1:A9,Dec!B1)", "Dec!B9", "Dec!B10"),
        ("SUM(Costs[Capex])", "Other!D3 Other!D8", "Other!C3 Other!D2 Other!D9"),
        ("SUM(Costs[[Opex '[net']]:[Capex]])", "Other!C3 Other!D8", "Other!B3 Other!E3"),
        ("Costs[[#This Row],[Tax]]", "Other!E5", "Other!E4"),
        ("Costs[[#Totals],[Tax]]+ROWS(Costs[#Headers])", "Other!E9 Other!B2", "Other!E4"),
        ("SUM(Costs)", "Other!B3 Other!E8", "Other!F3"),
        ("IFERROR(Jan!#REF!+#REF!A1,#N/A)+B1", "S!B1", "Jan!A1"),
        ("[1]Jan!A1+'[1]It''s 2'!B1", "", "Jan!A1 S!A1 It's_2!B1"),
    ],
)
def test_each_kind_of_reference_is_followed(synthetic, formula, feeding, not_feeding):
    workbook = synthetic({"H5": (formula, 1), "H6": ("H5", 1)}, NAMES, SHEETS, add_table)
    trails = Trails(workbook)
    for addresses, expected in ((feeding, True), (not_feeding, False)):
        for address in addresses.split():
            source = workbook.find(address.replace("_", " ")).first
            assert trails.may_feed(source, Cell("S", 5, 7)) is expected, address


@pytest.mark.parametrize(
    ("formula", "reason"),
    [('INDIRECT("A"&B1)', "INDIRECT"), ("offset(A1,1,1)", "OFFSET"), ("SUM(Moving)", "OFFSET"), ("MyTax(A1)", MACRO)],
)
def test_any_cell_may_feed_a_hidden_trail(synthetic, formula, reason):
    trails = Trails(synthetic({"H5": (formula, 1), "H6": ("H5", 1), "H7": ('"INDIRECT("', 1)}, NAMES, SHEETS))
    assert trails.of(Cell("S", 5, 7)).hidden == {Cell("S", 4, 7): reason}
    assert trails.may_feed(Cell("Other", 50, 50), Cell("S", 5, 7))
    assert not trails.may_feed(Cell("Other", 50, 50), Cell("S", 6, 7))


def test_a_pivot_table_hides_the_trail_though_its_cells_look_typed(synthetic):
    relationship = '<Relationships><Relationship Type="x/pivotTable" Target="../pivotTables/p.xml"/></Relationships>'
    edits = [
        ("xl/worksheets/_rels/sheet1.xml.rels", "^", relationship),
        ("xl/pivotTables/p.xml", "^", '<pivotTableDefinition><location ref="C3:D9"/></pivotTableDefinition>'),
    ]
    trails = Trails(synthetic({"D4": 7, "A1": ("SUM(D:D)", 7), "A2": ("SUM(E:E)", 0)}, edits=edits))
    assert trails.of(Cell("S", 0, 0)).hidden == {Cell("S", 2, 2): PIVOT_TABLE}
    assert not trails.of(Cell("S", 1, 0)).hidden


def test_a_link_is_named(synthetic, link):
    trails = Trails(synthetic({"A1": ("[1]Oil!A1", 80), "A2": ("A1", 80)}, edits=link))
    assert trails.of(Cell("S", 1, 0)).links == {Cell("S", 0, 0): "prices.xlsx"}


def test_formulas_come_after_what_feeds_them_and_circles_are_found(synthetic):
    cells = {"A1": ("SUM(B1:B2)+C1", 1), "B1": ("B2", 1), "B2": ("C1", 1), "C1": ("D1", 1)}
    trails = Trails(synthetic(cells | {"E1": ("E2+A1", 1), "E2": ("SUM(E1:F1)", 1)}))
    assert [cell.a1 for cell in trails.of(Cell("S", 0, 0)).formulas] == ["C1", "B2", "B1", "A1"]
    assert not trails.of(Cell("S", 0, 0)).circles
    assert trails.of(Cell("S", 0, 4)).circles


def test_a_long_chain_of_running_totals_is_followed_to_its_start(synthetic):
    cells = {f"A{row}": (f"SUM(A$1:A{row - 1})", 1) for row in range(3, 5001)}
    trails = Trails(synthetic(cells | {"A2": ("B1", 1)}))
    assert trails.may_feed(Cell("S", 0, 1), Cell("S", 4999, 0))
