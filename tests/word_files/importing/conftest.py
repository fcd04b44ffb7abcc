"""Writes synthetic Word files as Word itself does, imports them, and builds what comes out."""

import html
import io
import re
import zipfile
from dataclasses import dataclass
from pathlib import Path
from xml.sax.saxutils import escape

import pytest
from PIL import Image

import reportgen

OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006"
NAMESPACES = (
    'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" '
    f'xmlns:r="{OFFICE}/relationships" xmlns:m="{OFFICE}/math" '
    'xmlns:wp="http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing" '
    'xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main" '
    'xmlns:c="http://schemas.openxmlformats.org/drawingml/2006/chart" '
    'xmlns:pic="http://schemas.openxmlformats.org/drawingml/2006/picture" '
    'xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" '
    'xmlns:wps="http://schemas.microsoft.com/office/word/2010/wordprocessingShape" '
    'xmlns:v="urn:schemas-microsoft-com:vml" xmlns:o="urn:schemas-microsoft-com:office:office"'
)
STYLES = {
    "Title": ("Title", ""),
    "Kop1": ("heading 1", '<w:numPr><w:numId w:val="1"/></w:numPr><w:outlineLvl w:val="0"/>'),
    "H1": ("heading 1 plain", '<w:outlineLvl w:val="0"/>'),
    "H2": ("Überschrift 2", ""),
    "Para": ("House Body", '<w:numPr><w:numId w:val="1"/></w:numPr>'),
    "Annex": ("Annex Heading", '<w:numPr><w:numId w:val="2"/></w:numPr>'),
    "Caption": ("caption", ""),
    "TOC1": ("toc 1", ""),
    "Quote": ("Quote", ""),
}
LISTS = {
    1: [
        ("decimal", "%1", "Kop1"),
        ("decimal", "%1.%2", "Para"),
        ("lowerLetter", "(%3)", ""),
        ("lowerRoman", "(%4)", ""),
    ],
    2: [("upperLetter", "Annex %1", "Annex"), ("decimal", "%1.%2", "")],
    3: [("bullet", "\uf0b7", ""), ("bullet", "o", "")],
    4: [("decimal", "%1.", "")],
    5: [("decimal", "FQ%1.", "")],
}


class Xml:
    """Pieces of WordprocessingML. Text that does not start with a tag is made a run."""

    def run(self, text, properties=""):
        if text.startswith("<w:") or text.startswith(("<m:", "<mc:")):
            return text
        parts = escape(text).replace("\t", '</w:t><w:tab/><w:t xml:space="preserve">')
        return f'<w:r w:rsidR="00A1"><w:rPr>{properties}</w:rPr><w:t xml:space="preserve">{parts}</w:t></w:r>'

    def bold(self, text, size=22):
        return self.run(text, f'<w:b/><w:sz w:val="{size}"/>')

    def p(self, *runs, style="", item=None, more=""):
        properties = f'<w:pStyle w:val="{style}"/>' if style else ""
        if item:
            properties += f'<w:numPr><w:ilvl w:val="{item[1]}"/><w:numId w:val="{item[0]}"/></w:numPr>'
        return f"<w:p><w:pPr>{properties}{more}</w:pPr>{''.join(map(self.run, runs))}</w:p>"

    def turn(self, kind):
        return f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>'

    def opening(self, instruction):
        halves = "".join(f"<w:r><w:instrText>{half}</w:instrText></w:r>" for half in (instruction[:2], instruction[2:]))
        return self.turn("begin") + halves + self.turn("separate")

    def field(self, instruction, result):
        return self.opening(instruction) + self.run(result) + self.turn("end")

    def mark(self, name, *runs):
        return f'<w:bookmarkStart w:id="1" w:name="{name}"/>{"".join(map(self.run, runs))}<w:bookmarkEnd w:id="1"/>'

    def call(self, number, kind="footnote"):
        return f'<w:r><w:{kind}Reference w:id="{number}"/></w:r>'

    def cell(self, content, properties=""):
        if not content.startswith("<w:"):
            content = self.p(content)
        return f"<w:tc><w:tcPr>{properties}</w:tcPr>{content}</w:tc>"

    def table(self, *rows):
        cells = ["".join(each if each.startswith("<w:tc>") else self.cell(each) for each in row) for row in rows]
        return f"<w:tbl><w:tblPr/>{''.join(f'<w:tr>{row}</w:tr>' for row in cells)}</w:tbl>"

    def drawing(self, inside, alt=""):
        return (
            f'<w:r><w:drawing><wp:inline><wp:extent cx="2865755" cy="900000"/><wp:docPr id="1" name="" descr="{alt}"/>'
            f"<a:graphic><a:graphicData>{inside}</a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
        )

    def picture(self, link="png", alt="", crop=""):
        return self.drawing(f'<pic:pic><pic:blipFill><a:blip r:embed="{link}"/>{crop}</pic:blipFill></pic:pic>', alt)

    def text_box(self, *paragraphs):
        inside = f"<w:txbxContent>{''.join(paragraphs)}</w:txbxContent>"
        return (
            f'<w:r><mc:AlternateContent><mc:Choice Requires="wps"><w:drawing><wp:anchor><wps:wsp><wps:txbx>{inside}'
            "</wps:txbx></wps:wsp></wp:anchor></w:drawing></mc:Choice>"
            f"<mc:Fallback><w:pict><v:shape><v:textbox>{inside}</v:textbox></v:shape></w:pict></mc:Fallback>"
            "</mc:AlternateContent></w:r>"
        )

    def maths(self, base, subscript, rest=""):
        runs = [f"<m:r><m:t>{text}</m:t></m:r>" for text in (base, subscript, rest)]
        return f"<m:oMath><m:sSub><m:e>{runs[0]}</m:e><m:sub>{runs[1]}</m:sub></m:sSub>{runs[2]}</m:oMath>"

    page_break = '<w:p><w:r><w:br w:type="page"/></w:r></w:p>'


def _relationships(rows):
    links = "".join(
        f'<Relationship Id="{name}" Type="{OFFICE}/relationships/{kind}" Target="{target}"'
        + (' TargetMode="External"/>' if ":" in target else "/>")
        for name, kind, target in rows
    )
    return (
        f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{links}</Relationships>'
    )


def _numbering():
    definitions = instances = ""
    for number, levels in LISTS.items():
        definitions += f'<w:abstractNum w:abstractNumId="{number}">'
        for depth, (number_format, text, style) in enumerate(levels):
            link = f'<w:pStyle w:val="{style}"/>' if style else ""
            definitions += (
                f'<w:lvl w:ilvl="{depth}"><w:start w:val="1"/><w:numFmt w:val="{number_format}"/>{link}'
                f'<w:lvlText w:val="{text}"/><w:pPr><w:ind w:left="{720 * (depth + 1)}"/></w:pPr></w:lvl>'
            )
        definitions += "</w:abstractNum>"
        instances += f'<w:num w:numId="{number}"><w:abstractNumId w:val="{number}"/></w:num>'
    restart = '<w:lvlOverride w:ilvl="0"><w:startOverride w:val="1"/></w:lvlOverride>'
    return f'{definitions}{instances}<w:num w:numId="40"><w:abstractNumId w:val="4"/>{restart}</w:num>'


def write_docx(path, body, links=(), files=None, **parts):
    """``parts`` are the insides of ``footnotes``, ``comments`` and the like."""
    styles = "".join(
        f'<w:style w:type="paragraph" w:styleId="{key}"><w:name w:val="{name}"/><w:pPr>{properties}</w:pPr></w:style>'
        for key, (name, properties) in STYLES.items()
    )
    parts = {"styles": styles, "numbering": _numbering(), **parts}
    Image.new("RGB", (40, 20), "teal").save(picture := io.BytesIO(), "PNG")
    rows = [*((kind, kind, f"{kind}.xml") for kind in parts), ("png", "image", "media/a.png"), *links]
    parts["document"] = f"<w:body>{''.join(body)}</w:body>"
    types = "".join(
        f'<Override PartName="/word/{kind}.xml" ContentType="application/vnd.openxmlformats-officedocument.'
        f'wordprocessingml.{kind.replace("document", "document.main")}+xml"/>'
        for kind in parts
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "[Content_Types].xml",
            '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
            '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
            f'<Default Extension="png" ContentType="image/png"/>{types}</Types>',
        )
        archive.writestr("_rels/.rels", _relationships([("main", "officeDocument", "word/document.xml")]))
        archive.writestr("word/_rels/document.xml.rels", _relationships(rows))
        archive.writestr("word/media/a.png", picture.getvalue())
        for kind, inside in parts.items():
            archive.writestr(f"word/{kind}.xml", f"<w:{kind} {NAMESPACES}>{inside}</w:{kind}>")
        for name, content in (files or {}).items():
            archive.writestr(f"word/{name}", content.replace("NAMESPACES", NAMESPACES))
    return path


@dataclass
class Imported:
    folder: Path
    notes: list

    @property
    def markdown(self):
        return "\n".join(path.read_text(encoding="utf-8") for path in sorted(self.folder.glob("chapters/*.md")))

    @property
    def said(self):
        return "\n".join(note.cause for note in self.notes)

    @property
    def document(self):
        return reportgen.calc(self.folder).scenario.document

    def printed(self):
        """The words of the built page, which must come with no warning."""
        built = reportgen.build(self.folder, formats="html", out=self.folder / "output")
        assert not built.warnings, "\n".join(map(str, built.warnings))
        page = built.files[0].read_text(encoding="utf-8")
        page = re.sub(r"(?s)<(style|script)\b.*?</\1>|</?(?:a|em|strong|u|s|mark|sub|sup|code)\b[^>]*>", "", page)
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


@pytest.fixture
def x():
    return Xml()


@pytest.fixture
def import_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(path):
        notes = []
        folder = tmp_path / f"project-{len(list(tmp_path.glob('project-*')))}"
        reportgen.new(folder, source=path, notify=notes.append)
        return Imported(folder, notes)

    return run


@pytest.fixture
def docx(tmp_path):
    return lambda *body, **parts: write_docx(tmp_path / "report.docx", body, **parts)


@pytest.fixture
def imported(import_file, docx):
    return lambda *body, **parts: import_file(docx(*body, **parts))
