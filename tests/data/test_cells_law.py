"""The law of Cells: every number of a file is in the table, under its own row and heading, or is named as left out.

Each seed writes a synthetic table in some layout, as text or as a workbook. Every planted number is different, so it
can be followed into the table, or into a warning by its row or its column.
"""

import csv
import datetime
import io
import os
import random
import re
from dataclasses import dataclass, field

import pytest
import xlsxwriter

from reportgen.data.raw_sheet import column_letters, column_number
from reportgen.faults import InputError

COMPANIES = ["Alder Water", "Birch Grid", "Cedar Gas", "Dogwood Power", "Elm Networks", "Fir Energy", "Gorse Rail"]
MEASURES = ["Capex", "Opex", "Rates", "Levies", "Losses"]
MARKS = ["{}A", "{}E", "{}F", "{}*", "{} (restated)", "{} forecast", "Actual {}", "{} [p]"]
SEEDS = int(os.environ.get("REPORTGEN_FUZZ_SEEDS", "60"))


@dataclass
class Sheet:
    """Rows of cells, and for each number of the data the key and the heading under which it belongs."""

    random: random.Random
    rows: list = field(default_factory=list)
    places: dict = field(default_factory=dict)
    strays: list = field(default_factory=list)
    """Numbers that are no part of the table."""

    def number(self, key=None, heading=None):
        value = self.random.randrange(10_000, 99_999) / 100
        if value in self.places or value in self.strays or value % 1 == 0:
            return self.number(key, heading)
        if key is None:
            self.strays.append(value)
        else:
            self.places[value] = (str(key), heading)
        return value

    def label_of(self, value):
        return next(row[0] for row in self.rows if value in row)

    def some(self, choices, least=3):
        return choices[: self.random.randint(least, len(choices))]

    def days(self):
        weekdays = [datetime.date(2024, 4, day) for day in range(1, 27) if datetime.date(2024, 4, day).weekday() < 5]
        return sorted(self.random.sample(weekdays, self.random.randint(4, 15)))

    def years(self):
        return list(range(2021, 2021 + self.random.randint(3, 6)))

    def marked(self, year):
        return self.random.choice(MARKS).format(year) if self.random.random() < 0.4 else year

    def upright(self, corner, keys, labels=None):
        headings = self.some(MEASURES, 2)
        self.rows.append([corner, *headings])
        for key, label in zip(keys, labels or keys, strict=True):
            self.rows.append([label, *(self.number(key, heading) for heading in headings)])


def by_company(sheet):
    sheet.upright("Company", sheet.some(COMPANIES))


def by_day(sheet):
    sheet.upright("Date", sheet.days())


def by_marked_year(sheet):
    years = sheet.years()
    sheet.upright("Year", years, [sheet.marked(year) for year in years])


def years_across(sheet):
    years = sheet.years()
    sheet.rows.append(["Item", *map(sheet.marked, years)])
    for name in sheet.some(MEASURES, 2):
        sheet.rows.append([name, *(sheet.number(year, name) for year in years)])


def groups_over_years(sheet):
    years = sheet.years()[: sheet.random.randint(2, 3)]
    labels = sheet.random.choice([years, [f"{year}-{year - 1999}" for year in years]])
    groups = sheet.some(MEASURES, 2)
    corners = sheet.random.choice([("Company", ""), ("", "Company")])
    is_repeated = corners[0] and sheet.random.random() < 0.3
    upper = [name if is_repeated or not index else "" for name in groups for index in range(len(labels))]
    sheet.rows += [[corners[0], *upper], [corners[1], *(labels * len(groups))]]
    for company in sheet.some(COMPANIES):
        sheet.rows.append([company, *(sheet.number(company, f"{name} {year}") for name in groups for year in labels)])


def series_side_by_side(sheet):
    style = sheet.random.choice([("Date", "{}"), ("{} date", "{}"), ("{}", ""), ("Date{number}", "{}")])
    gap = sheet.random.choice([[], [""]])
    blocks = []
    for number, name in enumerate(sheet.some(MEASURES, 2), 1):
        header = [part.format(name, number=number) for part in style]
        blocks.append([header, *([day, sheet.number(day, name)] for day in sheet.days())])
    for row in range(max(map(len, blocks))):
        sheet.rows.append(
            [cell for block in blocks for cell in [*(block[row] if row < len(block) else ["", ""]), *gap]]
        )


def quarters_then_years(sheet):
    years = sheet.years()
    quarters = [f"{year}-Q{quarter}" for year in years for quarter in range(1, 5)]
    sheet.upright("Period", quarters)
    for label in [*years, *(f"{year}-{year - 1999}" for year in years)]:
        sheet.rows.append([label, *(sheet.number() for _ in sheet.rows[0][1:])])


LAYOUTS = [by_company, by_day, by_marked_year, years_across, groups_over_years, series_side_by_side]


def titles_and_notes(sheet):
    sheet.rows = [["A synthetic table"], ["Source:", "Made up"], [], *sheet.rows, [], ["Note: all of it is invented"]]


def margin(sheet):
    sheet.rows = [["", *row] for row in sheet.rows]


def numbers_above(sheet):
    gap = sheet.random.choice([[], [[]]])
    sheet.rows = [["Discount rate", sheet.number()], *gap, *sheet.rows]


def numbers_below_notes(sheet):
    sheet.rows += [[], ["Note: see the annex"], ["Memo item", sheet.number()]]


def summary_rows(sheet):
    body = [row for row in sheet.rows if row[1:] and all(cell in sheet.places for cell in row[1:])]
    if len(body) > 2 and sheet.rows[-1] is body[-1]:
        label = sheet.random.choice(
            ["Total", "Average", "Sector average", "All of them", "Total" if sheet.rows[0][0] == "Item" else ""]
        )
        divisor = len(body) if "verage" in label else 1
        totals = [round(sum(column) / divisor, 3) for column in zip(*(row[1:] for row in body), strict=True)]
        sheet.strays += [total for total in totals if total not in sheet.places]
        sheet.rows.append([label, *totals])


def table_below(sheet):
    gap = sheet.random.choice([[], [[]]])
    sheet.rows += [*gap, ["Other companies"], [sheet.rows[0][0] or "Company", "Score", "Rank"]]
    sheet.rows += [[name, sheet.number(), sheet.number()] for name in ("Hazel", "Ivy")]


def table_beside(sheet):
    width = max(map(len, sheet.rows)) + sheet.random.randint(0, 1)
    top = sheet.random.choice([row for row, cells in enumerate(sheet.rows) if sheet.places.keys() & cells][:3])
    for row, cells in enumerate([["Grade", "Spread"], *([grade, sheet.number()] for grade in ("AA", "A", "BBB"))], top):
        if row == len(sheet.rows):
            sheet.rows.append([])
        sheet.rows[row] = [*sheet.rows[row], *[""] * (width - len(sheet.rows[row])), *cells]


def column_among_years(sheet):
    if sheet.rows[0][0] == "Item":
        position = sheet.random.choice([1, 2]) if len(sheet.rows[0]) > 4 else 1
        sheet.rows[0].insert(position, "Opening")
        for row in sheet.rows[1:]:
            row.insert(position, sheet.number())


CLUTTER = [column_among_years, summary_rows, table_beside, numbers_above, numbers_below_notes, table_below]


def as_file(sheet):
    width = max(map(len, sheet.rows))
    if sheet.random.random() < 0.6:
        text = io.StringIO()
        csv.writer(text).writerows([*row, *[""] * (width - len(row))] for row in sheet.rows)
        return text.getvalue()
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "yyyy-mm-dd", "in_memory": True}) as book:
        worksheet = book.add_worksheet()
        for row, cells in enumerate(sheet.rows):
            worksheet.write_row(row, 0, cells)
    return content.getvalue()


def places_read(read, content, **options):
    """Each number of the table, with its key and its heading."""
    header, *rows = csv.reader(io.StringIO(read.clean(content, **options)))
    cells = ((row[0], name, cell) for row in rows for name, cell in zip(header[1:], row[1:], strict=True))
    return {float(cell): (key, name) for key, name, cell in cells if re.fullmatch(r"\d+\.\d+", cell)}


def is_named(sheet, value, warnings):
    """Whether a warning names the row or the column of a number, or the table or the frequency that it is in."""
    row, column = next((r, cells.index(value)) for r, cells in enumerate(sheet.rows) if value in cells)
    for kind, spans in re.findall(r"(row|column)s? ((?:[A-Z]+\b|\d+|, | to | and )+)", warnings):
        for first, last in re.findall(r"([A-Z]+|\d+)(?: to ([A-Z]+|\d+))?", spans):
            ends = [column_number(end) if end.isalpha() else int(end) - 1 for end in (first, last or first)]
            if ends[0] <= (row if kind == "row" else column) <= ends[1]:
                return True
    return "only the first is read" in warnings or "other rows left out" in warnings


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_ordinary_table_comes_back_whole_and_without_a_warning(read, layout):
    for seed in range(25):
        sheet = Sheet(random.Random(seed))
        layout(sheet)
        for dressing in (titles_and_notes, margin):
            if sheet.random.random() < 0.4:
                dressing(sheet)
        assert places_read(read, as_file(sheet)) == sheet.places, sheet.rows
        assert not read.warnings, sheet.rows


@pytest.mark.parametrize("layout", [*LAYOUTS, quarters_then_years])
def test_every_number_is_in_its_place_or_is_named(read, layout):
    refusals = 0
    for seed in range(SEEDS):
        sheet = Sheet(random.Random(seed))
        layout(sheet)
        for clutter in sorted(sheet.random.sample(CLUTTER, sheet.random.randint(1, 2)), key=CLUTTER.index):
            clutter(sheet)
        try:
            found = places_read(read, as_file(sheet))
        except InputError as error:
            assert len(error.faults) <= 5
            refusals += 1
            continue
        for value, place in sheet.places.items():
            if found.get(value) != place:
                assert is_named(sheet, value, read.warnings), (
                    value,
                    place,
                    found.get(value),
                    read.warnings,
                    sheet.rows,
                )
        for value in sheet.strays:
            has_own_row = value in found and sheet.label_of(value) in found[value]
            assert has_own_row or is_named(sheet, value, read.warnings), (value, read.warnings, sheet.rows)
    assert refusals < SEEDS / 5


@pytest.mark.parametrize("layout", [by_company, by_day, years_across])
def test_a_range_comes_back_whole_whatever_surrounds_it(read, layout):
    for seed in range(6):
        sheet = Sheet(random.Random(seed))
        layout(sheet)
        height, width = len(sheet.rows), max(map(len, sheet.rows))
        inner = [[sheet.number(), *row, *[""] * (width - len(row)), sheet.number()] for row in sheet.rows]
        sheet.rows = [[sheet.number() for _ in range(width + 2)], *inner, [sheet.number() for _ in range(width + 2)]]
        cells = f"B2:{column_letters(width)}{height + 1}"
        assert places_read(read, as_file(sheet), range=cells) == sheet.places, sheet.rows
        assert not read.warnings, sheet.rows
