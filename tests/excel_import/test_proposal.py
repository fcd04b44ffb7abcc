"""``new --from model.xlsx``, on small synthetic workbooks and, where they are to hand, on published models."""

import html
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
from typer.testing import CliRunner

import reportgen
from reportgen.cli import make_application
from reportgen.files import SCENARIOS

EXAMPLE = SCENARIOS / "excel-model/models/water.xlsx"
SHEETS = {
    "Inputs": [["Price (£)", 4], ["Margin", (0.125, "0.0%")], ["Not used", 9], ["Units sold", 30]],
    "Working": [["Step one", ["=Inputs!B1*Inputs!B4", 120]]],
    "Summary": [["Profit", ["=Working!B1*Inputs!B2", 15, '"£"0.0"m"']], ["Check", ["=B1-B1", 0]]],
}


@pytest.fixture(autouse=True)
def in_an_empty_folder_with_no_engine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "formulon", None)


def workbook(sheets, names=(), hidden=(), path="model.xlsx", adjust=lambda book: None):
    """Write rows of cells. A tuple is a number and its format; a list is a formula, its value and perhaps a format."""
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if isinstance(cell, list):
                        style = book.add_format({"num_format": cell[2]}) if cell[2:] else None
                        sheet.write_formula(row, column, cell[0], style, cell[1])
                    elif isinstance(cell, tuple):
                        sheet.write_number(row, column, cell[0], book.add_format({"num_format": cell[1]}))
                    elif isinstance(cell, str):
                        sheet.write_string(row, column, cell)
                    elif cell is not None:
                        sheet.write_number(row, column, cell)
            if name in hidden:
                sheet.hide()
        for name in names:
            book.define_name(name, names[name])
        adjust(book)
    return Path(path)


class Project:
    """A project that was started from a workbook, and is known to build with no warning."""

    def __init__(self, source):
        said, notes = [], []
        reportgen.new("made", source=source, progress=said.append, notify=notes.append)
        built = reportgen.build("made", formats="html")
        assert [str(fault) for fault in (*notes, *built.warnings)] == []
        self.said = "\n".join(said)
        self.page = html.unescape(built.files[0].read_text(encoding="utf-8"))
        self.text = Path("made/scenario.yaml").read_text(encoding="utf-8")
        self.results = reportgen.calc("made")
        self.keys = self.results.scenario.keys
        self.inputs = {name: keys.cell for name, keys in self.keys.assumptions.items()}
        self.outputs = {name: keys.cell for name, keys in self.keys.calculations.items()}


def test_it_binds_the_inputs_that_feed_formulas_and_the_results():
    source = workbook(SHEETS)
    project = Project(source)
    assert project.inputs == {"price": "Inputs!B1", "margin": "Inputs!B2", "units_sold": "Inputs!B4"}
    assert project.outputs == {"profit": "Summary!B1"}
    assert project.keys.assumptions["price"].beside == "Price (£)"
    assert all(figure in project.page for figure in ("£4", "12.5%", "£15.0m"))
    assert "  # check: {" in project.text
    assert Path("made/models/model.xlsx").read_bytes() == source.read_bytes()


def test_the_command_says_what_it_bound_and_never_overwrites():
    arguments = ["new", "made", "--from", str(workbook(SHEETS))]
    assert (
        "Inputs: 3 bound.\nResults: 1 bound, 2 commented out."
        in CliRunner().invoke(make_application(), arguments).output
    )
    with pytest.raises(reportgen.InputError, match="already there"):
        reportgen.new("made", source="model.xlsx")


def test_rows_by_year_are_values_by_year_and_a_repeated_result_is_bound_once():
    project = Project(EXAMPLE)
    assert project.keys.years == ["2028/29", "2029/30", "2030/31", "2031/32", "2032/33"]
    assert project.inputs["planned_capex"] == "Planned_capex"
    assert len(project.inputs) == 16
    assert project.outputs["household_bill"] == "Summary!E13:I13"
    assert "Bills!E6:I6" not in project.text
    assert {"wacc", "total_revenue", "average_bill"} <= project.outputs.keys()


def test_years_head_rows_far_below_them_and_other_years_make_a_table():
    doubled = [[f"={column}4*2", value] for column, value in zip("CDE", (2, 4, 6), strict=True)]
    sheets = {
        "Model": [
            [None, None, 2027, 2028, 2029],
            [],
            ["Costs"],
            ["Opex", "£m", 1, 2, 3],
            ["Total", "£m", *doubled],
            ["Fees", "£m", 7, 8, 9],
        ],
        "History": [["Item", 2001, 2002, 2003], ["Opex", 5, 6, 7], ["Capex", 1, 1, 2]],
    }
    project = Project(workbook(sheets))
    assert (project.inputs, project.outputs) == ({"opex": "Model!C4:E4"}, {"total": "Model!C5:E5"})
    assert project.keys.years == ["2027", "2028", "2029"]
    assert project.keys.data["history"].range == "History!A1:D3"


def test_lists_side_by_side_keep_their_own_labels_and_a_switch_is_an_input():
    rows = [
        ["Tax =", 0.2, "see the note", None, "Beta:", 0.7],
        ["Indexed?", "Yes", None, None, "Answer", ['=IF(B2="Yes",B1*F1,0)', 0.14]],
    ]
    project = Project(workbook({"Sheet1": rows}))
    assert project.inputs == {"tax": "Sheet1!B1", "beta": "Sheet1!F1", "indexed": "Sheet1!B2"}
    assert project.outputs == {"answer": "Sheet1!F2"}


def test_a_grid_of_results_is_a_table_and_its_cells_are_told_apart():
    rows = [["Region", "Gas", "Power"]]
    rows += [[name, [f"=Inputs!B1*{n}", 4 * n], [f"=Inputs!B4*{n}", 30 * n]] for n, name in enumerate("NSE", 1)]
    rows += [["Total", ["=SUM(B2:B4)", 24], ["=SUM(C2:C4)", 180]]]
    project = Project(workbook({"Inputs": SHEETS["Inputs"], "Outputs": rows}))
    assert project.outputs["total_power"] == "Outputs!C5"
    assert project.keys.document.headline[0].startswith("total")
    assert project.keys.data["outputs"].range == "Outputs!A1:C5"
    assert "margin" not in project.inputs


def test_rows_with_no_true_header_are_not_taken_for_a_table():
    rows = [[None, None, 2001, 2002, 2003], [None, None, "Latest", "Latest", "Latest"]]
    rows += [[name, "Opex", 1, None, 3] for name in ("North", "South", "East")]
    rows[2][3] = rows[4][3] = 2
    assert Project(workbook({**SHEETS, "Outputs": rows})).keys.data == {}


def test_a_bare_percentage_is_not_scaled_and_a_time_stamp_is_not_a_result():
    rows = [["Uplift ✓", 4.5, "%"], ["Total", ["=B1*2", 9]], ["Run on", ["=NOW()+B1*0", 46000]]]
    project = Project(workbook({"Sheet1": rows}))
    assert project.results.value("uplift_percent") == 4.5
    assert project.keys.assumptions["uplift_percent"].label == "Uplift (%)"
    assert list(project.outputs) == ["total"]


def test_any_label_stays_text_and_gives_a_usable_name():
    labels = [
        *('a: "b" #c, {d} [e]', "{{ 7 * 7 }} {% raw %} {# x", "*bold* _it_ `code` | $x$ <b>tag</b> @sec-x [^1]"),
        *("& !anchor *alias", "null", "2027 costs", "if", "table", "years", "mean", "Coût ½ m²", "it's \\n", "wacc"),
        *("Twice", "Twice", "Two\nlines\u2028and\u00a0more"),
    ]
    sheet = "It's #1, {a} !"
    rows = [[label, number] for number, label in enumerate(labels, 1)]
    results = [[f"{label} out", [f"=SUM('It''s #1, {{a}} !'!B1:B16)+{n}", 136 + n]] for n, label in enumerate(labels)]
    project = Project(workbook({sheet: rows, "Results": results}, path="a #b {c}.xlsx"))
    assert sorted(map(project.results.value, project.inputs)) == list(range(1, 17))
    assert len(project.outputs) == len(labels)
    for label in labels:
        assert " ".join(label.split()) in project.page.replace("\u00a0", " ")


def test_nothing_hidden_is_proposed():
    sheets = {**SHEETS, "Old outputs": [["Secret total", ["=Inputs!B3*2", 18]]]}
    project = Project(workbook(sheets, hidden=["Old outputs"], adjust=lambda book: hide_row(book, "Inputs", 3)))
    assert "Secret" not in project.text
    assert "Units sold" not in project.text
    assert "hidden sheet Old outputs" in project.said


def hide_row(book, sheet, row):
    book.get_worksheet_by_name(sheet).set_row(row, options={"hidden": True})


def test_a_long_list_is_cut_short_and_what_is_commented_out_can_be_bound():
    rows = [[f"Item {number}", number] for number in range(1, 81)]
    names = {"KeyFigure": "=Inputs!$B$77", "Lost": "=#REF!", "Constant": "=3"}
    project = Project(workbook({"Inputs": rows, "Summary": [["Total", ["=SUM(Inputs!B1:B80)", 3240]]]}, names))
    assert "Inputs: 25 bound, 25 commented out, 30 left out." in project.said
    assert project.inputs["key_figure"] == "KeyFigure"
    Path("made/scenario.yaml").write_text(project.text.replace("\n  # ", "\n  "), encoding="utf-8")
    assert len(reportgen.calc("made").scenario.keys.assumptions) == 50


def test_an_input_behind_indirect_is_proposed():
    sheets = {"Inputs": [["Margin", 3]], "Summary": [["Cap", ['=INDIRECT("Inputs!B"&1)*2', 6]]]}
    project = Project(workbook(sheets))
    assert (project.inputs, project.outputs) == ({"margin": "Inputs!B1"}, {"cap": "Summary!B1"})
    assert "INDIRECT" in project.said


def test_a_result_in_error_is_only_mentioned_with_the_reason():
    project = Project(workbook({**SHEETS, "Results": [["Ratio", ["=Inputs!B1/0", "#DIV/0!"]]]}))
    assert "ratio" not in project.outputs
    assert "# Ratio, in Results!B1, cannot be bound: it shows #DIV/0!" in project.text
    assert "ratio:" not in project.text


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([], "Results: none found."),
        ([[2, ["=A1*3", 6]]], "Inputs: 1 bound.\nResults: 1 bound."),
        ([["Rate", 2], ["Total", ["=B1*3", 0]]], "no saved results"),
    ],
    ids=["empty", "unlabelled", "never calculated"],
)
def test_a_workbook_with_little_to_go_on_still_builds(rows, said):
    assert said in Project(workbook({"Sheet1": rows})).said


def test_a_workbook_with_macros_builds():
    source = workbook(SHEETS, path="model.xlsm")
    with zipfile.ZipFile(source, "a") as archive:
        archive.writestr("xl/vbaProject.bin", b"synthetic")
    assert Project(source).outputs == {"profit": "Summary!B1"}


def test_an_old_xls_file_gives_its_saved_values(tmp_path):
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    source = workbook({**SHEETS, "Old": [["Secret", 1]]}, hidden=["Old"])
    subprocess.run(["soffice", "--headless", profile, "--convert-to", "xls", source], check=True, capture_output=True)
    project = Project("model.xls")
    assert project.results.value("profit") == 15
    assert "step_one" in project.outputs
    assert "Secret" not in project.text
    assert "nothing can be recalculated" in project.said


@pytest.mark.parametrize("content", [b"a,b\n1,2\n", EXAMPLE.read_bytes()[:3000]], ids=["text", "cut short"])
def test_a_file_that_is_no_workbook_is_refused_and_nothing_is_written(content):
    Path("model.xlsx").write_bytes(content)
    with pytest.raises(reportgen.InputError, match=r"model\.xlsx"):
        reportgen.new("made", source="model.xlsx")
    assert not Path("made").exists()


@pytest.mark.parametrize(
    ("file", "an_input", "a_result"),
    [
        ("dam_ginzu.xlsx", "Input sheet!B34", "Valuation output!B33"),
        ("ofwat_oc09.xlsx", "Inputs_Final!I29", "F_Outputs!F9"),
        ("ofgem_cap.xlsx", "3k EBIT!E8", "1a Default tariff cap!D29"),
    ],
)
def test_a_published_model_has_its_main_cells_proposed(models, file, an_input, a_result):

    project = Project(models / file)
    assert an_input in project.inputs.values()
    assert a_result in project.outputs.values()


def test_a_lookup_below_a_yearly_block_stands_apart_and_words_and_units_are_kept():
    inputs = [["Premium", 125, "bp"], ["Tax", ["=20/100", 0.2]], ["To come"], []]
    inputs += [["Year", 2031, 2032, 2033], ["Spend", 4, 5, 6], [], [], ["Slow", 1], ["Fast", 2]]
    total = "=SUM(Inputs!B6:D6)+Inputs!B1*Inputs!B2+Inputs!B9+Inputs!B10"
    summary = [["Total", [total, 43]], ["Outcome", ['=IF(B1>9,"Pass","Fail")', "Pass"]], ["Twice", ["=B1*2", 86]]]
    made = Project(workbook({"Inputs": inputs, "Summary": summary}))
    assert set(made.inputs) == {"premium", "tax", "spend", "slow", "fast"}
    assert (made.results.text("premium"), made.results.value("outcome")) == ("125bp", "Pass")
    assert not made.keys.data


def test_a_plain_table_and_a_parameter_on_the_way_to_a_result_are_proposed():
    peers = [["Company", "Beta", "Gearing"], ["North", 0.5, 0.2], ["South", 0.7, 0.3], ["West", 0.9, 0.4]]
    working = [["Asset beta", ["=AVERAGE(Peers!B2:B4)", 0.7]], ["Cost of equity", ["=1+B1*5", 4.5]]]
    project = Project(workbook({"Peers": peers, "Working": working}))
    assert project.outputs == {"asset_beta": "Working!B1", "cost_of_equity": "Working!B2"}
    assert [keys.range for keys in project.keys.data.values()] == ["Peers!A1:C4"]


def test_a_row_of_formulas_by_year_is_bound_beside_its_total():
    rows = [
        ["Year", "2027/28", "2028/29", "2029/30", "Total"],
        ["Volume", 1, 2, 4],
        ["Upkeep", ["=B2*3", 3], ["=C2*3", 6], ["=D2*3", 12], ["=SUM(B3:D3)", 21]],
    ]
    project = Project(workbook({"Plan": rows}))
    assert sorted(project.outputs.values()) == ["Plan!B3:D3", "Plan!E3"]


def test_the_total_that_a_model_leads_up_to_is_a_headline_and_every_other_formula_is_offered():
    def row(label, formula, values, line):
        cells = [[formula.replace("#", column), value] for column, value in zip("BCD", values, strict=True)]
        return [label, *cells, [f"=SUM(B{line}:D{line})", sum(values)]]

    rows = [
        ["£m", "2027-28", "2028-29", "2029-30", "Total"],
        ["Volume", 1, 2, 4],
        row("Upkeep", "=#2*3", [3, 6, 12], 3),
        ["Wear", ["=B3*2", 6], ["=C3*2", 12], ["=D3*2", 24]],
        row("Gap", "=#4-#2", [5, 10, 20], 5),
    ]
    homes = [["Half", ["=Plan!E5/2", 17.5]], ["Each home", ["=B1/7", 2.5]]]
    project = Project(workbook({"Plan": rows, "Homes": homes}))
    assert project.keys.document.headline[:2] == ["gap_total", "each_home"]
    assert project.outputs["gap"] == "Plan!B5:D5"
    assert '# wear: {cell: "Plan!B4:D4"' in project.text and '# half: {cell: "Homes!B1"' in project.text
    assert "years: [2027-28, 2028-29, 2029-30]" in project.text and "2027/28" not in project.page


def test_a_row_by_year_is_an_input_if_any_of_its_years_feeds_a_result():
    rows = [
        ["Year", "2027/28", "2028/29", "2029/30"],
        ["Capex", 1, 2, 4],
        ["Grant", 3, 5, 7],
        ["Not used", 6, 8, 9],
        ["Opening asset base", ["=C3*2", 10], ["=B5+B2", 11], ["=C5+C2", 13]],
    ]
    project = Project(workbook({"Plan": rows}))
    assert project.inputs == {"capex": "Plan!B2:D2", "grant": "Plan!B3:D3"}


def side_by_side(first, second, reads="C"):
    """Two columns of inputs and of results. The second column of results reads the column ``reads`` of the inputs."""
    inputs = [["Item", first, second], ["Debt", (0.02, "0%"), (0.03, "0%")], ["Leverage", 2, 4], [], ["Assets", 50]]
    leverage, debt = {"B": (2, 0.02), "C": (4, 0.03)}[reads]
    wacc = debt * leverage
    working = [
        ["Nominal", first, second, "Difference"],
        ["Equity beta", ["=Inputs!B3/2", 1], [f"=Inputs!{reads}3/2", leverage / 2], ["=C2-B2", leverage / 2 - 1]],
        [
            "WACC",
            ["=B2*2*Inputs!B2", 0.04, "0%"],
            [f"=C2*2*Inputs!{reads}2", wacc, "0%"],
            ["=C3-B3", wacc - 0.04, "0%"],
        ],
        ["Double rate", ["=B3*2", 0.08, "0%"], ["=C3*2", wacc * 2, "0%"], ["=C4-B4", wacc * 2 - 0.08, "0%"]],
    ]
    tolls = [[f"Toll: {first}", ["=Rates!B3*Inputs!B5", 2]], [f"Toll: {second}", ["=Rates!C3*Inputs!B5", wacc * 50]]]
    return workbook({"Inputs": inputs, "Rates": working, "Tolls": tolls})


@pytest.mark.parametrize(("first", "second", "preferred"), [("Low", "Central", "central"), ("Ofport", "Company", None)])
def test_columns_that_are_plainly_cases_are_proposed_as_cases(first, second, preferred):
    project = Project(side_by_side(first, second))
    one, other = first.lower(), second.lower()
    assert (project.results.cases, project.results.scenario.preferred) == ((one, other), preferred)
    assert project.inputs["debt"] == {one: "Inputs!B2", other: "Inputs!C2"}
    assert project.outputs["toll"] == {one: "Tolls!B1", other: "Tolls!B2"}
    assert [project.results.value("wacc", case) for case in (one, other)] == [0.04, 0.12]
    assert not any("difference" in name for name in project.outputs)
    Path("made/scenario.yaml").write_text(project.text.replace("\n  # ", "\n  "), encoding="utf-8")
    assert reportgen.calc("made").value("wacc_difference") == pytest.approx(0.08)


@pytest.mark.parametrize(("first", "second", "reads"), [("Gas", "Power", "C"), ("Low", "High", "B")])
def test_other_columns_are_no_cases_and_their_labels_read_in_a_sentence(first, second, reads):
    project = Project(side_by_side(first, second, reads))
    assert not project.keys.cases
    labels = {keys.cell: keys.label for keys in project.keys.calculations.values()}
    assert (labels["Rates!C3"], labels["Tolls!B1"]) == (f"WACC ({second})", f"Toll ({first})")
    assert "Rates!B3" in labels and "cite_cells" in project.text
    assert project.keys.data["rates"].transpose


def test_comparators_are_a_table_whose_average_is_printed_and_not_counted_and_bound_inputs_are_no_table():
    peers = [("Ash", 0.5, 0.2), ("Birch", 0.7, 0.5), ("Cedar", 0.9, 0.4)]
    rows = [
        [name, beta, (gearing, "0%"), [f"=B{line}*(1-C{line})", beta * (1 - gearing)]]
        for line, (name, beta, gearing) in enumerate(peers, start=5)
    ]
    heading = [["Listed peers"], ["Blue cells are typed in."], [], ["Company", "Equity beta", "Gearing", "Asset beta"]]
    sheets = {
        "Inputs": [["Market", "Now", "Then"], ["Rate", 2, 3], ["Premium", 5, 6], ["Spread", 1, 2]],
        "Peers": [*heading, *rows, ["Average", None, None, ["=AVERAGE(D5:D7)", 0.43]]],
        "Summary": [["Total", ["=SUM(Inputs!B2:C4)*Peers!D8", 8.17]]],
    }
    project = Project(workbook(sheets))
    assert {cell.split("!")[0] for cell in project.inputs.values()} == {"Inputs"}
    assert list(project.keys.data) == ["listed_peers", "listed_peers_in_full"]
    assert project.results.table("listed_peers")["Asset beta"].sum() == pytest.approx(1.29)
    assert project.outputs["average_asset_beta"] == "Peers!D8"
    assert ">Average<" in project.page


@pytest.mark.parametrize(
    ("headings", "years"),
    [
        ("FY31 FY32 FY33F", "FY31 FY32 FY33"),
        ("RY2031 RY2032 RY2033", "RY2031 RY2032 RY2033"),
        ("FY31/32 FY32/33 FY33/34", "2031/32 2032/33 2033/34"),
    ],
)
def test_named_years_head_rows_by_year(headings, years):
    doubled = [["=B2*2", 2], ["=C2*2", 4], ["=D2*2", 6]]
    project = Project(workbook({"Plan": [[None, *headings.split()], ["Cost", 1, 2, 3], ["Revenue", *doubled]]}))
    assert list(project.results.years) == years.split()
    assert project.inputs == {"cost": "Plan!B2:D2"}


@pytest.mark.parametrize("heading", ["Source", "Reference", "Source / notes"])
def test_a_column_of_sources_is_carried_into_the_inputs(heading):
    sheets = {
        "Inputs": [
            ["Item", "Value", heading],
            ["Price", 4, "Tariff *list*, p. 2"],
            ["Volume", 30, "-"],
            [],
            ["Item", "Value", "Comment"],
            ["Rebate", 2, "To be checked"],
        ],
        "More inputs": [["Item", heading, "Value"], ["Levy", "The statute", 5]],
        "Summary": [["Profit", ["=Inputs!B2*Inputs!B3-Inputs!B6-'More inputs'!C2", 113]]],
    }
    project = Project(workbook(sheets))
    sources = {name: keys.source for name, keys in project.keys.assumptions.items() if keys.source}
    assert sources == {"price": "Tariff *list*, p. 2", "levy": "The statute"}
    assert "Tariff *list*, p. 2" in project.page
    assert "Sources are copied" in project.said


def test_rows_by_year_take_the_unit_in_their_corner_unless_they_have_their_own_measure():
    rows = [
        ["€m", 2031, 2032, 2033],
        ["Opex", 4, 5, 6],
        ["Price index", 1, 2, 3],
        ["Demand (GWh)", 7, 8, 9],
        ["Revenue", ["=B2*B3*B4", 28], ["=C2*C3*C4", 80], ["=D2*D3*D4", 162]],
    ]
    keys = Project(workbook({"Model": rows})).keys
    units = {each.label: each.unit for each in (keys.assumptions | keys.calculations).values()}
    assert units == {"Opex": "€m", "Price index": None, "Demand (GWh)": "GWh", "Revenue": "€m"}


def test_an_input_whose_source_says_confidential_is_marked_so():
    rows = [
        ["Item", "Value", "Source"],
        ["Price", 4, "Contract - CONFIDENTIAL"],
        ["Volume", 30, "Non-confidential bid"],
    ]
    project = Project(workbook({"Inputs": rows, "Summary": [["Revenue", ["=Inputs!B2*Inputs!B3", 120]]]}))
    assert [name for name, keys in project.keys.assumptions.items() if keys.confidential] == ["price"]
    assert "Marked confidential, since the workbook says so: price." in project.said
