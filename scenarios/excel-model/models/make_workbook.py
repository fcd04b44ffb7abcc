"""Makes water.xlsx, the synthetic model that this example wraps. Run as: python make_workbook.py [FILE]

A real project has no such script: its model is the audited workbook. Excel saves each formula's value beside it. Here
those values come from ``work_out``, which is plain Python and reads none of the formulas, so a recalculation that
agrees with them has been checked against something independent. The file is the same, byte for byte, on every run.
"""

import datetime
import sys
from pathlib import Path
from statistics import fmean
from types import SimpleNamespace

import xlsxwriter

YEARS = ["2028/29", "2029/30", "2030/31", "2031/32", "2032/33"]
YEAR_COLUMNS = "EFGHI"
NUMBER_FORMATS = {"%": "0.00%", "": "0.00", "£m": '"£"#,##0.0"m"', "£": '"£"#,##0.00', "thousand": "#,##0"}

# A section's rows are each a defined name, a label, a unit and a value, or a value for each year.
INPUTS = {
    "Cost of equity": [
        ("Risk_free_rate", "Risk-free rate", "%", 0.018),
        ("Total_market_return", "Total market return", "%", 0.067),
        ("Asset_beta", "Asset beta", "", 0.36),
        ("Gearing", "Notional gearing", "%", 0.55),
    ],
    "Cost of debt": [
        ("Embedded_debt_cost", "Cost of embedded debt", "%", 0.026),
        ("New_debt_cost", "Cost of new debt", "%", 0.035),
        ("New_debt_share", "Share of new debt", "%", 0.25),
    ],
    "Asset base and tax": [
        ("Opening_RAB", "Opening asset base", "£m", 4200),
        ("Run_off_rate", "Run-off rate", "%", 0.042),
        ("Tax_rate", "Corporation tax rate", "%", 0.25),
    ],
    "Business plan": [
        ("Efficiency_challenge", "Efficiency challenge, each year", "%", 0.01),
        ("Planned_opex", "Planned operating costs", "£m", [318, 322, 329, 333, 338]),
        ("Planned_capex", "Planned investment", "£m", [296, 348, 392, 371, 334]),
    ],
    "Customers": [
        ("Households", "Households served", "thousand", [1262, 1271, 1281, 1290, 1300]),
        ("Household_share", "Households' share of revenue", "%", 0.77),
        ("Current_bill", "Average bill in 2027/28", "£", 405),
    ],
}


def work_out(**changes):
    """Return every figure of the model, with the inputs that are named in lower case changed."""
    stated = {name.lower(): value for rows in INPUTS.values() for name, _, _, value in rows}
    m = SimpleNamespace(**(stated | changes))
    m.equity_risk_premium = m.total_market_return - m.risk_free_rate
    m.equity_beta = m.asset_beta / (1 - m.gearing)
    m.cost_of_equity = m.risk_free_rate + m.equity_beta * m.equity_risk_premium
    m.cost_of_debt = m.embedded_debt_cost + m.new_debt_share * (m.new_debt_cost - m.embedded_debt_cost)
    m.wacc = m.cost_of_equity - m.gearing * (m.cost_of_equity - m.cost_of_debt)

    years = []
    base = m.opening_rab
    for index in range(len(YEARS)):
        year = SimpleNamespace(opening=base, efficiency=(1 - m.efficiency_challenge) ** (index + 1))
        year.capex = m.planned_capex[index] * year.efficiency
        year.run_off = base * m.run_off_rate
        year.closing = base + year.capex - year.run_off
        year.average = (base + year.closing) / 2
        year.opex = m.planned_opex[index] * year.efficiency
        year.allowed_return = year.average * m.wacc
        equity_return = year.allowed_return - year.average * m.gearing * m.cost_of_debt
        year.tax = max(equity_return, 0) * m.tax_rate / (1 - m.tax_rate)
        year.revenue = year.opex + year.run_off + year.allowed_return + year.tax
        year.household_revenue = year.revenue * m.household_share
        year.bill = year.household_revenue * 1000 / m.households[index]
        years.append(year)
        base = year.closing
    for name in vars(years[0]):
        setattr(m, name, [getattr(year, name) for year in years])

    m.total_revenue = sum(m.revenue)
    m.closing_rab = base
    m.average_bill = fmean(m.bill)
    m.bill_change = m.average_bill / m.current_bill - 1
    return m


class Sheet:
    """Writes a sheet from the top down: labels in B, units in C, single values in D and the years from E."""

    def __init__(self, book, name, title):
        self.book = book
        self.sheet = book.add_worksheet(name)
        self.row = 3
        self.sheet.hide_gridlines(2)
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 1)
        self.sheet.set_column("A:A", 2)
        self.sheet.set_column("B:B", 36)
        self.sheet.set_column("C:I", 12)
        self.sheet.write("B1", title, book.add_format({"bold": True, "font_size": 15, "font_color": "#17405c"}))
        self.sheet.write("B2", "Synthetic data, in 2026/27 prices", book.add_format({"italic": True}))

    def heading(self, text, by_year=False):
        self.row += 1
        band = {"bold": True, "font_color": "white", "bg_color": "#17405c"}
        self.sheet.write_row(f"B{self.row}", [text, "Unit"], self.book.add_format(band))
        rest = ["", *YEARS] if by_year else ["Value", *[""] * len(YEARS)]
        self.sheet.write_row(f"D{self.row}", rest, self.book.add_format(band | {"align": "right"}))
        self.row += 1

    def line(self, label, unit, value, formula=None, name=None, first=None, total=False):
        """Write an input or a formula. By year, @ is the year's column, < the one before, and ``first`` year one's."""
        style = {"bold": total, "top": int(total)}
        self.sheet.write_row(f"B{self.row}", [label, unit, ""], self.book.add_format(style))
        style["num_format"] = NUMBER_FORMATS[unit]
        if formula is None:
            style |= {"font_color": "#0000ff", "bg_color": "#fff9dd"}
        by_year = isinstance(value, list)
        cells = dict(zip(YEAR_COLUMNS, value, strict=True)) if by_year else {"D": value}
        for column, figure in cells.items():
            address = f"{column}{self.row}"
            if formula is None:
                self.sheet.write_number(address, figure, self.book.add_format(style))
            else:
                text = first if first and column == YEAR_COLUMNS[0] else formula
                text = text.replace("@", column).replace("<", chr(ord(column) - 1))
                self.sheet.write_formula(address, text, self.book.add_format(style), figure)
        if name:
            place = f"$E${self.row}:$I${self.row}" if by_year else f"$D${self.row}"
            self.book.define_name(name, f"='{self.sheet.name}'!{place}")
        self.row += 1


def write_cover(book):
    cover = Sheet(book, "Cover", "Northmere Water: price control model").sheet
    lines = [
        "Version 1.0, for the draft determination. The company and every figure are made up.",
        "Inputs are blue on yellow, and stand on one sheet. Every other figure is a formula.",
        "Calculations run from left to right: WACC, Asset base, Revenue, Bills, Summary.",
    ]
    cover.write_column("B4", lines)


def write_inputs(book):
    sheet = Sheet(book, "Inputs", "Inputs")
    for section, rows in INPUTS.items():
        sheet.heading(section, by_year=any(isinstance(value, list) for *_, value in rows))
        for name, label, unit, value in rows:
            sheet.line(label, unit, value, name=name)


def write_wacc(book, m):
    sheet = Sheet(book, "WACC", "Allowed return on capital")
    sheet.heading("Real, after tax")
    sheet.line("Equity risk premium", "%", m.equity_risk_premium, "=Total_market_return-Risk_free_rate")
    sheet.line("Equity beta", "", m.equity_beta, "=Asset_beta/(1-Gearing)", "Equity_beta")
    sheet.line("Cost of equity", "%", m.cost_of_equity, "=Risk_free_rate+D6*D5", "Cost_of_equity")
    debt = "=New_debt_share*New_debt_cost+(1-New_debt_share)*Embedded_debt_cost"
    sheet.line("Cost of debt", "%", m.cost_of_debt, debt, "Cost_of_debt")
    sheet.line("Vanilla WACC", "%", m.wacc, "=Gearing*D8+(1-Gearing)*D7", "WACC", total=True)


def write_asset_base(book, m):
    sheet = Sheet(book, "Asset base", "Regulatory asset base")
    sheet.heading("Efficiency", by_year=True)
    challenge = "1-Efficiency_challenge"
    sheet.line("Share of the plan allowed", "%", m.efficiency, f"=<5*({challenge})", first=f"={challenge}")
    sheet.heading("Roll-forward", by_year=True)
    sheet.line("Opening balance", "£m", m.opening, "=<11", first="=Opening_RAB")
    sheet.line("Allowed investment", "£m", m.capex, "=Inputs!@23*@5")
    sheet.line("Run-off", "£m", m.run_off, "=@8*Run_off_rate")
    sheet.line("Closing balance", "£m", m.closing, "=@8+@9-@10", total=True)
    sheet.line("Average balance", "£m", m.average, "=AVERAGE(@8,@11)")


def write_revenue(book, m):
    sheet = Sheet(book, "Revenue", "Allowed revenue")
    sheet.heading("Building block", by_year=True)
    sheet.line("Operating costs", "£m", m.opex, "=Inputs!@22*'Asset base'!@5")
    sheet.line("Run-off", "£m", m.run_off, "='Asset base'!@10")
    sheet.line("Return", "£m", m.allowed_return, "='Asset base'!@12*WACC")
    tax = "=MAX(0,'Asset base'!@12*(1-Gearing)*Cost_of_equity)*Tax_rate/(1-Tax_rate)"
    sheet.line("Tax", "£m", m.tax, tax)
    sheet.line("Allowed revenue", "£m", m.revenue, "=SUM(@5:@8)", total=True)


def write_bills(book, m):
    sheet = Sheet(book, "Bills", "Household bills")
    sheet.heading("Households", by_year=True)
    sheet.line("Revenue from households", "£m", m.household_revenue, "=Revenue!@9*Household_share")
    sheet.line("Household bill", "£", m.bill, "=@5/Inputs!@26*1000", total=True)


def write_summary(book, m):
    sheet = Sheet(book, "Summary", "Summary")
    sheet.heading("Over the five years")
    sheet.line("Total allowed revenue", "£m", m.total_revenue, "=SUM(Revenue!E9:I9)", "Total_revenue")
    sheet.line("Closing asset base", "£m", m.closing_rab, "='Asset base'!I11", "Closing_RAB")
    sheet.line("Average household bill", "£", m.average_bill, "=AVERAGE(Bills!E6:I6)", "Average_bill")
    sheet.line("Change from the bill in 2027/28", "%", m.bill_change, "=D7/Current_bill-1", "Bill_change")
    sheet.heading("By year", by_year=True)
    sheet.line("Allowed revenue", "£m", m.revenue, "=Revenue!@9")
    sheet.line("Asset base", "£m", m.closing, "='Asset base'!@11")
    sheet.line("Household bill", "£", m.bill, "=Bills!@6")


def write(path):
    figures = work_out()
    with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
        book.set_properties({"title": "A synthetic price control model", "created": datetime.datetime(2027, 3, 1)})
        write_cover(book)
        write_inputs(book)
        for write_sheet in (write_wacc, write_asset_base, write_revenue, write_bills, write_summary):
            write_sheet(book, figures)


if __name__ == "__main__":
    write(sys.argv[1] if sys.argv[1:] else Path(__file__).with_name("water.xlsx"))
