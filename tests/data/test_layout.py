import pytest

from reportgen.data import dates
from reportgen.data.layout import dated_tables, undated_tables
from reportgen.data.layout.detection import find_regions
from reportgen.data.layout.region import TableRegion
from reportgen.data.layout.rows import has_number
from reportgen.data.options import ReadOptions
from reportgen.data.raw_sheet import RawSheet

BODY = "2024-01-02,1.5,2.5\n2024-01-03,1.6,2.4\n"
PEERS = "company,beta,gearing\nAcme,0.65,55\nBolt,0.7,60\nCore,0.6,47.5\n"


@pytest.mark.parametrize(
    "above",
    [
        "Yields\n\ndate,a,b\n",
        "2024-02-01\n\ndate,a,b\n",
        "Source,Example Bank\nDate,2024-02-01\nRows,2\n\ndate,a,b\n",
        ",Nominal,Real\ndate,a,b\n",
        "date,a,b\n,%,%\n",
        ",a,b\nNotes,,\nUnit,%pa,%pa\nSeries Id,X.1,X.2\n",
        "Yields,,\nTitle,a,b\nUnits,Per cent,Per cent\n,,\nPublished,01-Feb-2024,01-Feb-2024\nSeries ID,X1,X2\n",
        "Start,2024-01-02\nFrequency,D\nName,a,b\nCode,X1,X2\n",
        '"SERIES"\nid,label,description\na,Short,Two years\nb,Long,Ten years\n\n"OBSERVATIONS"\ndate,a,b\n',
    ],
)
@pytest.mark.parametrize("below", ["", "\nSource: Example Bank\n", ",Provisional,\n"])
def test_rows_round_a_dated_table_are_passed_over(read, above, below):
    assert read.clean(above + BODY + below) == "date,a,b\n" + BODY
    assert not read.warnings


@pytest.mark.parametrize(
    "text",
    [
        "Comparators\nSynthetic\n" + PEERS,
        "Source,Example\nRows,3\n\n" + PEERS,
        "Exported on:,2024-02-01\n" + PEERS,
        ",Risk,Debt\n" + PEERS,
        PEERS.replace("gearing\n", "gearing\n,x,%\n"),
        PEERS.replace("gearing\n", "gearing\n-,-,-\n"),
        PEERS.replace("Bolt", "\nBolt"),
        PEERS + "\nFigures are synthetic\n",
        PEERS + "Source: made up,,\n",
        "".join(f",{line}\n" for line in PEERS.splitlines()),
    ],
)
def test_rows_round_an_undated_table_are_passed_over(read, text):
    assert read.clean(text) == PEERS
    assert not read.warnings


def test_rows_with_no_numbers_are_still_rows(read):
    assert read.table("company,beta\nAcme,n/a\nBolt,0.7\n\nCore,n/a\nDune,0.5\nEcho,\n").keys.items() == [
        *("Acme", "Bolt", "Core", "Dune", "Echo")
    ]
    assert len(read.table("company,rating\nAcme,A-\n\nBolt,BBB+\n")) == 2


def test_a_summary_row_is_left_out_with_a_warning(read):
    assert read.clean(PEERS + "Average,0.65,54.2\n") == PEERS
    assert "data.csv:5" in read.warnings
    assert len(read.table(PEERS + "Average,0.65,54.2\n", last_row=5)) == 4
    assert read.clean("date,a,b\n" + BODY + "Total,3.1,4.9\n") == "date,a,b\n" + BODY
    assert "data.csv:4" in read.warnings


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("Price,Close,Close\nTicker,AAA,BBB\nDate,,\n", ["Date", "Close AAA", "Close BBB"]),
        (",AAA,BBB\nDate,Close,Close\n", ["Date", "AAA Close", "BBB Close"]),
        ("Date,x,x\n", ["Date", "x", "x (2)"]),
        ("Date,5,10\n", ["Date", "5", "10"]),
        ("", ["date", "column 2", "column 3"]),
    ],
)
def test_every_column_gets_a_name_of_its_own(read, header, names):
    table = read.table(header + BODY)
    assert (list(table.columns), len(table)) == (names, 2)


def test_the_header_can_be_stated(read):
    assert list(read.table("Title,a,b\nID,X1,X2\n" + BODY, header_row=2).columns) == ["ID", "X1", "X2"]
    assert read.table("Acme,0.5\nBolt,0.6\n", header_row=0).keys.items() == ["Acme", "Bolt"]
    assert "header_row is 9" in read.refusal(PEERS, header_row=9)


def test_one_of_several_tables_is_chosen(read):
    text = "Missing data are -99.99.\n\n Monthly\n,a\n202401,1.5\n202402,-99.99\n\n Annual\n,a\n2023,9.5\n2024,8\n"
    assert read.clean(text) == "date,a\n2024-01,1.5\n2024-02,\n"
    assert "2 (Annual)" in read.warnings
    assert read.clean(text, table="2") == read.clean(text, table="annual") == "year,a\n2023,9.5\n2024,8\n"
    assert not read.warnings
    assert "no table matches" in read.refusal(text, table="weekly")
    assert read.table(PEERS + "\nBonds\nbond,yield\nX,4.5\n", table="bonds").keys.items() == ["X"]


def test_joined_downloads_are_one_table(read):
    assert len(read.table("date,a,b\n" + BODY + "date,a,b\n2024-01-04,1,2\n")) == 3
    assert "row 4" in read.warnings


@pytest.mark.parametrize(
    ("text", "clean"),
    [
        (
            '"Data Source","Example",\n\n"Last Updated Date","2024-06-28",\n\n'
            "Country Name,Code,Indicator,2021,2022,2023,\nNorland,NOR,CPI,1.5,2.5,,\nSudland,SUD,CPI,3,4,5,\n",
            "year,Norland,Sudland\n2021,1.5,3\n2022,2.5,4\n2023,,5\n",
        ),
        (
            "freq,geo\\TIME_PERIOD\t2024-03 \t2024-02 \t2024-01 \nM,AA\t2.5 p\t2.4 \t: \nM,BB\t3.5 \t3.4 \t3.3 \n",
            'date,"M,AA","M,BB"\n2024-01,,3.3\n2024-02,2.4,3.4\n2024-03,2.5,3.5\n',
        ),
        (",2027,2028,2029\ncapex,10,11,12\n", "year,capex\n2027,10\n2028,11\n2029,12\n"),
    ],
)
def test_dates_across_the_header_are_turned_to_run_down(read, text, clean):
    assert read.clean(text) == clean


def test_transposing_can_be_refused_or_asked_for(read):
    wide = "company,2021,2022,2023\nAcme,1,2,3\n"
    assert read.clean(wide, transpose="false") == wide
    assert read.clean("item,Acme,Bolt\nbeta,0.5,0.6\n", transpose=True) == "item,beta\nAcme,0.5\nBolt,0.6\n"


def test_numbers_round_a_table_are_named_with_the_option_that_confirms_it(read):
    text = "Tax rate,0.25\n\n" + PEERS + "\nNote: made up\nMemo,12.5\n"
    assert read.clean(text) == PEERS
    assert "row 1, above the table" in read.warnings
    assert "header_row: 3" in read.warnings
    assert "last_row: 6" in read.warnings
    assert read.clean(text, header_row=3, last_row=6) == PEERS
    assert not read.warnings


def test_a_table_that_a_stated_header_cuts_off_is_named(read):
    read.table(PEERS + "\nbond,yield\nX,4.5\n", header_row=1)
    assert "row 7, below the table" in read.warnings


def test_full_rows_after_a_note_are_read_with_a_warning(read):
    assert len(read.table(PEERS + "Note: unlisted\nDune,0.9,70\n")) == 5
    assert "row 6 are read as data" in read.warnings


def test_remarks_under_the_values_are_notes(read):
    text = "Date,level,cpi\n1999.11,10.5,80.1\n1999.12,10.7,80.3\n,December is a guess,Likewise\n"
    assert read.clean(text) == "Date,level,cpi\n1999-11,10.5,80.1\n1999-12,10.7,80.3\n"
    assert not read.warnings


def test_a_second_header_with_no_gap_starts_a_table(read):
    text = PEERS + "Unlisted\ncompany,score,rank\nDune,62,1\n"
    assert read.clean(text) == PEERS
    assert "2 (Unlisted)" in read.warnings
    assert read.clean(text, table="2") == "company,score,rank\nDune,62,1\n"


def test_words_for_missing_values_are_not_a_header(read):
    text = PEERS + "Dune,tbc,tbc\nEcho,0.5,40\n"
    assert "missing:" in read.refusal(text)
    assert len(read.table(text, missing="tbc")) == 5


def test_a_fault_of_layout_is_one_message_with_the_option_that_works(read):
    text = PEERS + "Others,score,rank\nDune,62,1\nEcho,58,2\n"
    refusal = read.refusal(text)
    assert refusal.count("data.csv:") == 1
    assert "Set last_row: 4." in refusal
    assert read.clean(text, last_row=4) == PEERS


def test_many_faults_are_cut_short(read):
    rows = [",".join([f"r{row}", *("?" if row == 3 else "1" for _ in range(40))]) for row in range(9)]
    refusal = read.refusal("\n".join(["name," + ",".join(f"c{n}" for n in range(40)), *rows]))
    assert refusal.count("data.csv:") == 5
    assert "35 more faults" in refusal


@pytest.mark.parametrize("beta", ["NA", ""])
def test_a_table_at_the_side_does_not_take_the_header(read, beta):
    text = f"name,beta,,,\nAcme,0.6,,,\nBolt,{beta},,grade,spread\nCore,0.7,,A,1.1\nDune,0.8,,B,2.5\n,,,C,4.5\n"
    assert read.clean(text) == "name,beta\nAcme,0.6\nBolt,\nCore,0.7\nDune,0.8\n"
    assert "column_range: A:B" in read.warnings
    assert read.clean(text, column_range="D:E") == "grade,spread\nA,1.1\nB,2.5\nC,4.5\n"


def test_two_tables_under_one_header_are_read_as_one_with_a_warning(read):
    text = "name,beta,,grade,spread\nAcme,0.6,,A,1.1\nBolt,0.7,,B,2.5\n"
    assert list(read.table(text).columns) == ["name", "beta", "grade", "spread"]
    assert "column_range: A:B and the other with D:E" in read.warnings
    read.table(text, column_range="A:E")
    assert not read.warnings


def test_every_column_of_a_group_keeps_its_name(read):
    table = read.table(",Fixed,,Linked,\nDate,5y,15y,15y,25y\n2024-01-02,4.1,4.4,1.0,1.1\n")
    assert list(table.columns) == ["Date", "Fixed 5y", "Fixed 15y", "Linked 15y", "Linked 25y"]
    assert table.column("25y").items() == [1.1]


def test_window_lengths_under_groups_are_headings(read):
    table = read.table("name,Equity,,Asset,\n,2,5,2,5\nAcme,0.8,0.9,0.3,0.4\n")
    assert table.records() == [{"name": "Acme", "Equity 2": 0.8, "Equity 5": 0.9, "Asset 2": 0.3, "Asset 5": 0.4}]


def test_groups_over_years_can_be_turned(read):
    text = ",Cash,,,Real,,\nItem,2025-26,2026-27,2027-28,2025-26,2026-27,2027-28\nCapex,11,12,13,10,10.5,11\n"
    assert (
        read.clean(text, transpose=True)
        == "date,Cash Capex,Real Capex\n2025-26,11,10\n2026-27,12,10.5\n2027-28,13,11\n"
    )
    assert "2025-26 heads more than one column" in read.refusal(text.partition("\n")[2])


def test_a_restated_year_beside_its_original_must_be_chosen(read):
    text = "Item,2021,2022,2022 (restated),2023\nCapex,1,2,2.5,3\n"
    assert "duplicates:" in read.refusal(text)
    assert read.table(text, duplicates="last").column("capex").items() == [1, 2.5, 3]


def test_a_column_that_is_no_year_is_named_when_a_table_is_turned(read):
    text = "Country,Code,2022,2023,2024,Last outturn\nNorland,901,9.1,7.3,2.5,2023\n"
    assert read.clean(text, transpose=True) == "year,Norland\n2022,9.1\n2023,7.3\n2024,2.5\n"
    assert "column F" in read.warnings
    assert "column_range: A:E" in read.warnings
    assert read.clean(text) == text
    assert "column_range: A:E" in read.warnings
    assert len(read.table(text)) == 1
    assert not read.warnings
    assert read.clean(text, column_range="A,C:E") == "year,Norland\n2022,9.1\n2023,7.3\n2024,2.5\n"


def test_a_file_of_numbers_is_not_searched_row_by_row_for_dates(read, monkeypatch):
    looked_at = []
    shapes = dates._compiled_shapes
    monkeypatch.setattr(dates, "_compiled_shapes", lambda: looked_at.append("cell") or shapes())
    for module in (dated_tables, undated_tables):
        monkeypatch.setattr(module, "has_number", lambda row: looked_at.append("row") or has_number(row))
    prices = [1500 + row / 100 for row in range(5000)]  # one in a hundred, such as 1501.00, could be a year
    table = read.table("price,change\n" + "".join(f"{price:.2f},-0.25\n" for price in prices))
    assert table.column("price").items() == pytest.approx(prices)
    assert len(looked_at) < len(prices) / 10


def regions_of(*lines):
    rows = [line.split(",") for line in lines]
    return find_regions(RawSheet(rows, range(1, len(rows) + 1), locate=None), ReadOptions())


def test_a_dated_table_is_found_by_its_dates():
    above = ["Gilt yields", "Source,Example Bank", "", "Date,5 year,10 year", ",%,%"]
    regions = regions_of(*above, "2024-01-02,3.5,3.7", "2024-01-03,3.6,3.8", "Average,3.55,3.75")
    assert regions == [TableRegion(header=3, body=[5, 6], above=[0, 1, 3, 4], below=[7], date_column=0)]


def test_an_undated_table_is_found_by_its_header():
    regions = regions_of("Source,Example", "", "company,beta", "Acme,0.6", "Bolt,0.7", "Core,0.8", "Source: made up")
    assert regions == [TableRegion(header=2, body=[3, 4, 5], above=[0, 2], below=[6])]


@pytest.mark.parametrize(
    ("text", "clean"),
    [
        ("name,opex\n,£000\nAcme,1200\nBolt,1300\n", "name,opex\nAcme,1200\nBolt,1300\n"),
        (",,Cash,,,Real,\n,2022,2023,2024,2022,2023,2024\nx,1,2,3,4,5,6\n", ",Cash 2022,Cash 2023,Cash 2024,Real 2022"),
        (",Beta,,Gearing,\nname,2y,5y,Book,Market\nAcme,1,2,3,4\n", "name,Beta 2y,Beta 5y,Gearing Book,Gearing Market"),
        ("name,Net,Asset\n,debt,beta\nAcme,120,0.3\n", "name,Net debt,Asset beta\nAcme,120,0.3\n"),
        ("£m,FY22A,FY23A,FY24E\nSales,1,2,3\n", "date,Sales\nFY22,1\nFY23,2\nFY24,3\n"),
        (
            "Year,Quarter,x\n2023,Q3,1\n,Q4,2\n2024,Q1,3\n,Q2,4\n",
            "date,x\n2023-Q3,1\n2023-Q4,2\n2024-Q1,3\n2024-Q2,4\n",
        ),
        ("Inputs\n\nRate,0.02\nBeta,0.7\nBase,1000\n", "column 1,column 2\nRate,0.02\nBeta,0.7\nBase,1000\n"),
        (
            "Date,a,,,b\n2024-05-01,1,,45414,5\n2024-05-02,2,,45415,6\n",
            "2024-05-01,1,\n2024-05-02,2,5\n2024-05-03,,6\n",
        ),
    ],
)
def test_layouts_that_a_person_reads_at_a_glance(read, text, clean):
    assert clean in read.clean(text)
    assert not read.warnings


@pytest.mark.parametrize(
    ("text", "clean", "named"),
    [
        (
            "Year,2021,2022,2023\nx,1,2,3\nYear,2024,2025,2026\ny,4,5,6\n",
            "year,x\n2021,1\n2022,2\n2023,3\n",
            "2 tables",
        ),
        ("Year,x,,Tax rate,0.25\n2021,1,,Life,40\n2022,2,,,\n", "Year,x\n2021,1\n2022,2\n", "column E"),
        ("Year,x\n2021,12\n2022,15\nPeriod one,27\n2023,4\n", "Year,x\n2021,12\n2022,15\n2023,4\n", "row 4"),
        ("Year,x\n2021,12\n2022,15\n2023,4\n2021-23,31\n", "Year,x\n2021,12\n2022,15\n2023,4\n", "row 5"),
        (PEERS + "Mean,0.65,54\nMean + 1 SD,0.7,60\n95% CI,0.1,9\n", PEERS, "rows 5 to 7"),
        ("name,x,,,,\nA,1,,,,\nB,2,,Grade,2022-01-01,Net\nC,3,,AA,4,5\n", "name,x\nA,1\nB,2\nC,3\n", "columns E to F"),
    ],
)
def test_what_is_not_the_tables_is_left_out_and_named(read, text, clean, named):
    assert read.clean(text) == clean
    assert named in read.warnings
