"""Makes the synthetic Word file that the tutorial starts from. Run as: python make_last_review.py [FILE]

It is the last determination for the company of the example excel-model, as a regulator would have typed it: every
figure, paragraph number and cross-reference is plain text. The file is the same, byte for byte, on every run.
"""

import datetime
import io
import sys
import zipfile
from pathlib import Path

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH

LAST_REVIEW = Path(__file__).parents[2] / "scenarios/excel-model/last-review.docx"
TITLE = "Northmere Water’s allowed revenue"
ORGANISATION = "Example Water Regulator"
REVENUE = [
    ["Year", "Allowed revenue", "Household bill"],
    ["2023/24", "£611.4m", "£371.10"],
    ["2024/25", "£620.9m", "£378.35"],
    ["2025/26", "£631.2m", "£386.04"],
    ["2026/27", "£642.8m", "£395.47"],
    ["2027/28", "£654.6m", "£405.00"],
]


def write_cover(document):
    document.add_paragraph(ORGANISATION)
    document.add_paragraph("Final determination")
    document.add_paragraph(TITLE, "Title")
    document.add_paragraph("Price control for 2023/24 to 2027/28", "Subtitle")
    document.add_paragraph("13 December 2022")
    document.add_paragraph("The regulator and the company are made up, and every figure is synthetic.")
    document.add_page_break()


def write_chapters(document):
    paragraph = document.add_paragraph
    document.add_heading("1\tOur decision", 1)
    paragraph(
        "1.1\tNorthmere Water has no competitors, so we limit what it may charge. Amounts are in constant prices."
    )
    paragraph("1.2\tWe allow revenue of £3,160.9m over five years, and a return of 3.37% on the company’s assets.")
    paragraph("1.3\tChapter 2 explains the return, and Chapter 3 the effect on bills.")

    document.add_heading("2\tThe allowed return", 1)
    paragraph("2.1\tWe assume gearing of 55%. The company may borrow more, but at its shareholders’ risk.")
    paragraph("2.2\tWe take a risk-free rate of 0.65%, which gives a cost of equity of 4.61%.")
    paragraph(
        "2.3\tThe company pays 3.05% on its latest private loan. We think that an efficient company would pay less."
    )

    document.add_heading("3\tRevenue and bills", 1)
    paragraph("3.1\tTable 3.1 gives the revenue and the average household bill in each year.")
    paragraph("Table 3.1: Revenue and bills", "Caption")
    table = document.add_table(len(REVENUE), len(REVENUE[0]), "Light List Accent 1")
    for row, texts in zip(table.rows, REVENUE, strict=True):
        for cell, text in zip(row.cells, texts, strict=True):
            cell.text = text
        for cell in row.cells[1:]:
            cell.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT


def write(path):
    document = docx.Document()
    properties = document.core_properties
    properties.title = TITLE
    properties.author = ORGANISATION
    properties.comments = "A synthetic document"
    properties.created = properties.modified = datetime.datetime(2022, 12, 13)
    write_cover(document)
    write_chapters(document)

    saved = io.BytesIO()
    document.save(saved)
    # A zip file dates each of its parts, so they are copied without their dates.
    with zipfile.ZipFile(saved) as dated, zipfile.ZipFile(path, "w") as undated:
        for name in dated.namelist():
            undated.writestr(zipfile.ZipInfo(name), dated.read(name), zipfile.ZIP_DEFLATED)


if __name__ == "__main__":
    write(sys.argv[1] if sys.argv[1:] else LAST_REVIEW)
