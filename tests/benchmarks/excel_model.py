"""An Excel workbook as the model: ``excel_model.py [small] [ofgem]``.

``small`` is a synthetic model of 2,000 formulas, against a ``calc`` with no data. ``ofgem`` is a ten-point sensitivity
of Ofgem's default tariff cap model, against the bare engine; REPORTGEN_MODELS names the folder of ofgem_cap.xlsx.
No run is given the values of an earlier one, so none is answered from the cache of results.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import reference_document
import xlsxwriter
from builds import REPORTGEN, measured, say
from xlsxwriter.utility import xl_rowcol_to_cell

ASSETS, YEARS = 49, 40  # with each year's total, 2,000 formulas
RATE, GROWTH = 0.045, 0.02
ROUNDS = 7
POINTS = 10

SMALL = """\
workbooks: {model: model.xlsx}
assumptions:
  rate: {cell: "Inputs!B1", beside: Run-off rate}
  growth: {cell: "Inputs!B2", beside: Growth}
calculations:
  closing: {cell: "Assets!AO50", beside: Running total, unit: £m}
document: {headline: closing}
"""
OFGEM = """\
workbooks: {cap: ofgem_cap.xlsx}
assumptions:
  ebit_margin: {cell: "3k EBIT!E8"}
calculations:
  annual_cap: {cell: "1a Default tariff cap!D29"}
document: {headline: annual_cap}
"""
BARE_ENGINE = """\
import sys
from pathlib import Path
import formulon

book = formulon.Workbook.load(Path(sys.argv[1]).read_bytes())
sheets = [book.sheet_name(number) for number in range(book.sheet_count())]
book.recalc()
for margin in sys.argv[2].split(","):
    book.set_number(sheets.index("3k EBIT"), 7, 4, float(margin.rstrip("%")) / 100)
    book.recalc()
    print(book.get_value(sheets.index("1a Default tariff cap"), 28, 3).to_python())
"""


def write_small_model(path):
    """Roll some assets forward. Every formula lies behind the one result, so all must be proved and recalculated."""
    with xlsxwriter.Workbook(path) as book:
        inputs = book.add_worksheet("Inputs")
        inputs.write_column("A1", ["Run-off rate", "Growth"])
        inputs.write_column("B1", [RATE, GROWTH], book.add_format({"num_format": "0.0%"}))
        sheet = book.add_worksheet("Assets")
        balances = [100.0 + asset for asset in range(ASSETS)]
        sheet.write_column(0, 0, balances)
        sheet.write(ASSETS, 0, "Running total")
        running_total = 0
        for year in range(1, YEARS + 1):
            for asset in range(ASSETS):
                balances[asset] = balances[asset] * (1 - RATE) + (1 + GROWTH) ** year
                formula = f"={xl_rowcol_to_cell(asset, year - 1)}*(1-Inputs!$B$1)+(1+Inputs!$B$2)^{year}"
                sheet.write_formula(asset, year, formula, None, balances[asset])
            before = f"{xl_rowcol_to_cell(ASSETS, year - 1)}+" if year > 1 else ""
            running_total += sum(balances)
            column = f"{xl_rowcol_to_cell(0, year)}:{xl_rowcol_to_cell(ASSETS - 1, year)}"
            sheet.write_formula(ASSETS, year, f"={before}SUM({column})", None, running_total)


def small(root):
    write_small_model(root / "model.xlsx")
    (root / "small.yaml").write_text(SMALL, encoding="utf-8")
    (root / "plain.yaml").write_text(reference_document.SCENARIO.replace("report.md", "annex"), encoding="utf-8")
    calc = [*REPORTGEN, "calc", root / "small.yaml"]
    first = measured(*calc, "--set", "rate=3%")
    rounds = []
    for count in range(ROUNDS):
        commands = [[*REPORTGEN, "calc", root / "plain.yaml"], calc, [*calc, "--set", f"rate=5.{count}%"]]
        rounds.append([measured(*command) for command in commands])
    plain, saved, changed = map(min, zip(*rounds, strict=True))
    say("Saved values, to calc with no data (at most 2)", saved, plain)
    say("--set, to the same (at most 4)", changed, plain)
    say("The first --set, which compiles the engine", first, plain)


def ofgem(root):
    model = Path(os.environ.get("REPORTGEN_MODELS", "absent")) / "ofgem_cap.xlsx"
    if not model.is_file():
        print("Ofgem's model is left out: REPORTGEN_MODELS does not name a folder that holds ofgem_cap.xlsx.")
        return
    shutil.copy(model, root)
    (root / "ofgem.yaml").write_text(OFGEM, encoding="utf-8")

    def margins(run):
        return ",".join(f"{1 + point / 4 + run / 100:.2f}%" for point in range(POINTS))

    sensitivity = [*REPORTGEN, "sensitivity", root / "ofgem.yaml", "--vary"]
    ours = measured(*sensitivity, f"ebit_margin={margins(0)}")
    bare = measured(sys.executable, "-c", BARE_ENGINE, model, margins(0))
    say("Ten points of Ofgem's model, to the bare engine (at most 2)", ours, bare)
    os.environ["REPORTGEN_CACHE"] += "-for-memory"  # so that the model is proved again
    peak = measured(*sensitivity, f"ebit_margin={margins(1)}", memory=True)
    say("Its peak memory, to 1 GiB (at most 1)", peak, 1024, "MiB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        os.environ["REPORTGEN_CACHE"] = str(Path(name) / "cache")
        for benchmark in (small, ofgem):
            if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
                (folder := Path(name) / benchmark.__name__).mkdir()
                benchmark(folder)
