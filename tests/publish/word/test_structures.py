"""Lettered lists, merged cells, definitions and styles of text are Word's own, and not look-alikes."""

import io

from PIL import Image

TEMPLATE = """
(c) third:
    i) first

+---+---+---------+
| A | B           |
|   +---+---------+
|   | C | D       |
+===+===+=========+
| a | b | One.    |
|   |   |         |
|   |   | A.  two |
+---+---+---------+

Term
:   [Under]{.underline} [lit]{.mark} ~~struck~~ [small]{.smallcaps}

::: views
Most agreed.
:::

![Map](map.png){width=5cm height=4cm}
"""


def test_words_own_numbering_merges_and_styles_are_used(word):
    picture = io.BytesIO()
    Image.new("RGB", (60, 30)).save(picture, "PNG")
    file = word(TEMPLATE, files={"map.png": picture.getvalue()})

    definitions = {each.get("abstractNumId"): each for each in file.xml("word/numbering.xml").iter("abstractNum")}
    items = {}
    for paragraph in file.body.iter("p"):
        if (numbering := paragraph.find("pPr/numPr")) is not None:
            depth = int(numbering.find("ilvl").get("val"))
            level = definitions[numbering.find("numId").get("val")].findall("lvl")[depth]
            items[file.text(paragraph)] = [level.find(name).get("val") for name in ("start", "numFmt", "lvlText")]
    assert items == {
        "third:": ["3", "lowerLetter", "(%1)"],
        "first": ["1", "lowerRoman", "%2)"],
        "two": ["1", "upperLetter", "%1."],
    }

    top, second, body = (row.findall("tc") for row in file.body.find("tbl").findall("tr"))
    assert top[0].find("tcPr/vMerge").get("val") == "restart"
    assert second[0].find("tcPr/vMerge").attrib == {}
    assert top[1].find("tcPr/gridSpan").get("val") == "2"
    assert [file.text(paragraph) for paragraph in body[2].findall("p")] == ["One.", "two"]

    assert file.texts("Definition Term", "Box Title", "Views Text") == ["Term", "Respondents’ views", "Most agreed."]
    runs = {file.text(run): run.find("rPr") for run in file.paragraphs("Definition")[0].iter("r")}
    for text, mark in {"Under": "u", "lit": "highlight", "struck": "strike", "small": "smallCaps"}.items():
        assert runs[text].find(mark) is not None
        assert runs[text].find("rStyle").get("val") in file.styles.keys() - {"DeletedText", "InsertedText"}

    extent = next(file.body.iter("extent"))
    assert (extent.get("cx"), extent.get("cy")) == ("1800000", "1440000")  # 360,000 to the centimetre
