import io
import zipfile

import pytest

import reportgen

R = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
NAMES = f'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:r="{R}"'
REPORT = "# One\n\nText.^[Note.]\n\n- item\n\n| A | B |\n|-|-|\n| 1 | 2 |\n\n: Caption\n\n# Two"
KEYS = "  style: {word_reference: house.docx}"


def links(*rows):
    entries = ""
    for link_id, kind, target in rows:
        mode = ' TargetMode="External"' if ":" in target else ""
        entries += f'<Relationship Id="{link_id}" Type="{R}/{kind}" Target="{target}"{mode}/>'
    return (
        f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{entries}</Relationships>'
    )


def house(header="<w:r><w:t>Letterhead</w:t></w:r>", header_links=(), **replaced):
    """A reference document as a German Word would save it: built-in styles have English names and German ids."""
    parts = {
        "[Content_Types].xml": '<Types><Default Extension="xml" ContentType="application/xml"/>'
        '<Default Extension="png" ContentType="image/png"/></Types>',
        "_rels/.rels": links(("a", "officeDocument", "word/document.xml")),
        "word/document.xml": f"<w:document {NAMES}><w:body><w:p><w:r><w:t>Private minutes</w:t></w:r></w:p><w:sectPr>"
        '<w:headerReference w:type="default" r:id="h"/><w:footerReference w:type="default" r:id="f"/>'
        '<w:pgSz w:w="10000" w:h="14000"/><w:pgMar w:top="1000" w:right="2000" w:bottom="1000" w:left="2000"/>'
        "<w:titlePg/></w:sectPr></w:body></w:document>",
        "word/_rels/document.xml.rels": links(
            *[(kind[0], kind, f"{kind}.xml") for kind in ("header", "footer", "numbering", "styles")],
            ("x", "settings", "settings.xml"),
        ),
        "word/styles.xml": f"<w:styles {NAMES}>"
        '<w:style w:type="paragraph" w:styleId="Standard"><w:name w:val="Normal"/></w:style>'
        '<w:style w:type="paragraph" w:styleId="berschrift1"><w:name w:val="heading 1"/>'
        '<w:pPr><w:numPr><w:numId w:val="1"/></w:numPr></w:pPr><w:rPr><w:color w:val="AA0000"/></w:rPr></w:style>'
        '<w:style w:type="character" w:styleId="Funotenzeichen"><w:name w:val="footnote reference"/></w:style>'
        "</w:styles>",
        "word/numbering.xml": f'<w:numbering {NAMES}><w:abstractNum w:abstractNumId="1"/>'
        '<w:num w:numId="1"><w:abstractNumId w:val="1"/></w:num></w:numbering>',
        "word/settings.xml": f'<w:settings {NAMES}><w:attachedTemplate r:id="t"/></w:settings>',
        "word/_rels/settings.xml.rels": links(("t", "attachedTemplate", "file:///house.dotm")),
        "word/header.xml": f"<w:hdr {NAMES}><w:p>{header}</w:p></w:hdr>",
        "word/_rels/header.xml.rels": links(*header_links),
        "word/footer.xml": f"<w:ftr {NAMES}><w:p><w:r><w:t>Our address</w:t></w:r></w:p></w:ftr>",
        "word/crest.png": "crest",
    } | {f"word/{name}.xml": xml for name, xml in replaced.items()}
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, xml)
    return {"house.docx": content.getvalue()}


def test_its_styles_win_and_ours_fill_the_gaps(word):
    file = word(REPORT, KEYS, house())
    assert {heading.find("pPr/pStyle").get("val") for heading in file.paragraphs("heading 1")} == {"berschrift1"}
    assert file.styles["berschrift1"].find("rPr/color").get("val") == "AA0000"
    assert file.styles["BodyText"].find("basedOn").get("val") == "Standard"
    assert "Funotenzeichen" in {style.get("val") for style in file.body.iter("rStyle")}


def test_its_automatic_numbers_do_not_double_the_documents(word):
    file = word(REPORT, KEYS, house())
    assert {heading.find("pPr/numPr/numId").get("val") for heading in file.paragraphs("heading 1")} == {"0"}
    assert file.paragraphs("List Bullet")[0].find("pPr/numPr/numId").get("val") == "2"
    assert [one.tag for one in file.xml("word/numbering.xml")] == ["abstractNum", "abstractNum", "num", "num"]


def test_its_page_header_and_footer_win_and_every_page_is_still_marked(word):
    file = word(REPORT, KEYS, house())
    assert file.body.find("sectPr/pgSz").get("w") == "10000"
    assert int(file.body.find("tbl/tblPr/tblW").get("w")) == pytest.approx(10000 - 2 * 2000, abs=2)
    assert file.running("header") == ["Letterhead", ""]
    assert file.running("footer") == ["Our addressDraft", "Draft"]


def test_its_pictures_come_along_and_its_text_and_addresses_do_not(word):
    header = '<w:hyperlink r:id="web"><w:r><w:t>Our site</w:t></w:r></w:hyperlink><w:r><w:pict r:id="crest"/></w:r>'
    related = [("web", "hyperlink", "https://house.example"), ("crest", "image", "crest.png")]
    file = word(REPORT, KEYS, house(header, related))
    assert file.running("header")[0] == "Our site"
    assert file.parts[f"word/{file.xml('word/_rels/header1.xml.rels')[0].get('Target')}"] == b"crest"
    everything = b"".join(file.parts.values())
    assert not any(left in everything for left in (b"Private minutes", b"house.example", b"house.dotm", b"External"))


def test_a_word_file_of_ours_serves_as_a_reference(word):
    first = word(REPORT)
    second = word(REPORT, f"  draft: false\n{KEYS}", {"house.docx": first.content})
    assert second.parts["word/styles.xml"] == first.parts["word/styles.xml"]
    assert (first.running("footer"), second.running("footer")) == (["Draft\t1", "Draft"], ["\t1", ""])


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"house.docx": b"not a zip"}, "is damaged"),
        ({"house.docx": house()["house.docx"][:-200]}, "is damaged"),
        (house(styles="<w:styles"), "is damaged"),
        (house(styles=f"<!DOCTYPE a><w:styles {NAMES}/>"), "is damaged"),
        (house(document="<workbook/>"), "is damaged"),
        (house('<w:pict r:id="p"/>', [("p", "image", "file:///crest.png")]), "links to file:///crest.png"),
        (house('<w:object r:id="p"/>', [("p", "oleObject", "crest.png")]), "holds an object"),
        (house("<w:instrText> INCLUDE</w:instrText><w:instrText>TEXT a.docx</w:instrText>"), "reads another file"),
    ],
)
def test_one_that_is_damaged_or_reaches_outside_is_refused(word, files, cause):
    with pytest.raises(reportgen.InputError, match=f"word_reference .*{cause}"):
        word(REPORT, KEYS, files)


def spread_field(code, result):
    """A field as Word saves it, over several runs. ``code`` may hold others."""
    begin, separate, end = (f'<w:r><w:fldChar w:fldCharType="{mark}"/></w:r>' for mark in ("begin", "separate", "end"))
    pieces = [piece if piece.startswith("<") else f"<w:r><w:instrText>{piece}</w:instrText></w:r>" for piece in code]
    return f"{begin}{''.join(pieces)}{separate}<w:r><w:t>{result}</w:t></w:r>{end}"


def test_a_field_whose_source_is_left_behind_becomes_its_last_result(word):
    header = [
        '<w:fldSimple w:instr=" DOCVARIABLE Case "><w:r><w:t>a</w:t></w:r></w:fldSimple>',
        spread_field([" DOCPRO", "PERTY Marking "], "b"),
        spread_field([" PAGE "], "c"),
        spread_field(["IF ", spread_field(["REF Stage"], "inner"), ' = "x" "y" "z"'], "d"),
        spread_field(["TitleBookmark"], "e"),
        spread_field(['STYLEREF "Heading 1"'], "f"),
        spread_field(['STYLEREF "Heading 5"'], "g"),
        spread_field(['DOCPROPERTY "Title"'], "h"),
        '<w:sdt><w:sdtPr><w:dataBinding w:xpath="/ns0:Properties[1]/ns0:Company[1]"/></w:sdtPr>'
        "<w:sdtContent><w:r><w:t>i</w:t></w:r></w:sdtContent></w:sdt>",
    ]
    file = word(REPORT, KEYS, house("".join(header)))
    [root] = [root for name in file.parts if name.startswith("word/header") and file.text(root := file.xml(name))]
    assert file.text(root) == "abcdefghi"
    assert [code.text for code in root.iter("instrText")] == [" PAGE ", 'STYLEREF "Heading 1"', 'DOCPROPERTY "Title"']
    assert [mark.get("fldCharType") for mark in root.iter("fldChar")] == ["begin", "separate", "end"] * 3
    assert not [*root.iter("fldSimple"), *root.iter("dataBinding")]


def test_a_page_number_that_is_left_fixed_is_reported(report, read_word):
    path = report("Text.", f"document:\n{KEYS}", house(spread_field(["PAGEREF Last"], "9")))
    [warning] = reportgen.build(path, formats="docx").warnings
    assert "PAGEREF" in warning.cause
