import io
from pathlib import Path

import pytest
from PIL import Image

import reportgen

YEARS = range(2010, 2040)
WIDE = "name," + ",".join(f"y{year}" for year in YEARS) + "\nA," + ",".join(f"{year}.5" for year in YEARS)
BETAS = "name,country,b2,e2\nA,UK,0.5,0.1\nB,UK,0.7,0.2\nC,US,0.9,0.3"


def text_width(section):
    margins = section.find("pgMar")
    return int(section.find("pgSz").get("w")) - int(margins.get("left")) - int(margins.get("right"))


def test_a_table_has_repeated_spanning_headers_and_styled_rows(word):
    call = 'table(t, caption="Betas", group="country", summary=["mean"], spans={"Two years": ["b2", "e2"]})'
    file = word("# A\n\n{{ " + call + " }}", "data: {t: t.csv}", {"t.csv": BETAS})
    rows = file.body.findall("tbl/tr")
    assert [row.find("trPr/tblHeader") is not None for row in rows[:3]] == [True, True, False]
    assert file.texts("Table Spanner") == ["Two years"]
    assert rows[0].findall("tc")[-1].find("tcPr/gridSpan").get("val") == "2"
    assert [text for text in file.texts("Table Group") if text] == ["UK", "US"]
    assert float(file.texts("Table Total")[1]) == pytest.approx((0.5 + 0.7) / 2)


def test_decimal_points_line_up(word):
    file = word("# A\n\n{{ table(t) }}", "data:\n  t: {rows: [[name, x], [A, 1.5], [B, 2.25]]}")
    assert {p.find("pPr/jc").get("val") for p in file.paragraphs("Table Text")[1::2]} == {"right"}
    file = word("# A\n\n| Name | X |\n|-|-:|\n| A | 1.5 |\n| B | 12.255 |")
    short, long = file.paragraphs("Table Text")[1::2]
    two_arial_figures = 2 * 0.556 * 8.5 * 20
    assert int(short.find("pPr/ind").get("right")) == pytest.approx(two_arial_figures, rel=0.03)
    assert long.find("pPr/ind") is None


@pytest.mark.parametrize("landscape", [False, True])
def test_a_wide_table_is_split_and_loses_nothing(word, landscape):
    template = f'Before.\n\n# A\n\n{{{{ table(t, caption="Wide", landscape={landscape}) }}}}\n\nAfter.'
    file = word(template, "data: {t: t.csv}", {"t.csv": WIDE})
    sections = list(file.body.iter("sectPr"))
    tables = file.body.findall("tbl")
    orientations = [section.find("pgSz").get("orient") for section in sections]
    assert orientations == (["portrait", "landscape", "portrait"] if landscape else ["portrait"])
    for table in tables:
        reach = sum(int(table.find(f"tblPr/{name}").get("w")) for name in ("tblInd", "tblW"))
        assert reach <= text_width(sections[landscape]) + len(table.find("tblGrid"))
    figures = [text.replace(",", "") for text in file.texts("Table Text", "Table Text Small") if text != "A"]
    assert [float(figure) for figure in figures] == [year + 0.5 for year in YEARS]
    assert len(tables) > 1 and len(file.texts("Table Caption")) == 1


@pytest.mark.parametrize("size", ['viewBox="0 0 200 80"', 'width="5cm" height="20mm"'])
def test_an_svg_keeps_its_shape_and_alt_text(word, size):
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" {size}><rect width="9" height="9"/></svg>'
    file = word('# A\n\n![Map](m.svg){width=50% fig-alt="North & south"}', "  style: {logo: m.svg}", {"m.svg": svg})
    logo, figure = file.body.iter("inline")
    assert int(figure.find("extent").get("cx")) / int(figure.find("extent").get("cy")) == pytest.approx(2.5)
    assert [one.find("docPr").get("descr") for one in (logo, figure)] == ["Logo of Example Regulator", "North & south"]
    assert [part for name, part in file.parts.items() if name.endswith(".svg")] == [svg.encode()]


def test_an_svg_has_a_png_of_it_beside_it_which_reads_no_other_file(word, tmp_path):
    Image.new("RGB", (4, 4), "red").save(tmp_path / "private.png")
    (tmp_path / "#").mkdir()
    svg = """<?xml version="1.0" encoding="UTF-16"?>
    <svg xmlns="http://www.w3.org/2000/svg" width="8cm" height="4cm" viewBox="0 0 80 40">
    <rect width="40" height="40" fill="#123456"/><image href="#/../private.png" width="40" height="40"/>
    <text x="45" y="30" font-family="Arial" font-size="30">É</text></svg>"""
    file = word('# A\n\n![Map](m.svg){fig-alt="Map"}', files={"m.svg": svg.encode("utf-16")})
    targets = {link.get("Id"): link.get("Target") for link in file.xml("word/_rels/document.xml.rels")}
    parts = {tag: targets[next(file.body.iter(tag)).get("embed")].removeprefix("/word/") for tag in ("blip", "svgBlip")}
    assert file.parts[f"word/{parts['svgBlip']}"] == svg.encode("utf-16")
    png = Image.open(io.BytesIO(file.parts[f"word/{parts['blip']}"]))
    assert (png.format, png.size, png.getpixel((450, 450))) == ("PNG", (1800, 900), (0x12, 0x34, 0x56, 255))
    assert png.crop((1000, 0, 1800, 900)).getbbox(), "the text is drawn"

    Path("built.docx").write_bytes(file.content)
    assert [path.suffix for path in reportgen.new("again", source="built.docx") if "images" in path.parts] == [".svg"]
