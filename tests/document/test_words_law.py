"""The law of Words: all that is typed is printed in every format, or is markup that took effect, or is reported.

Seeded documents are read by reportgen and by Pandoc, both as they were generated and as Pandoc writes them out again,
and the two readings must agree. Seeded noise must lose no word in silence. ``REPORTGEN_FUZZ_SEEDS`` asks for more.
"""

import html
import io
import itertools
import json
import os
import random
import re
import zipfile
from collections import Counter
from pathlib import Path

import pypdf
import pytest

import reportgen
from reportgen.document import tree
from reportgen.document.markdown.blocks import BlockParser
from reportgen.document.markdown.slots import Slots
from reportgen.document.markdown.source import MarkdownSource
from reportgen.faults import Faults, Place

pypandoc = pytest.importorskip("pypandoc", reason="Pandoc is not installed")
SEEDS = range(int(os.environ.get("REPORTGEN_FUZZ_SEEDS", "2")))
PLANTED = re.compile(r"w\d+z")
PHRASES = [
    "5.65%", "£2.4bn", "(see above)", "A/BBB", "R&D", "3.1--4.6%", "<5%", "a + b = c", "$60 and $40", "10\\ years",
    "e.g. this", "[sic]", "r_f", "1.2 × base", '"quoted"', "firms'", "me@example.org", "\\*", "50:50", "C++",
]  # fmt: skip
SPANS = [
    "*{}*", "**{}**", "~~{}~~", "[{}]{{.underline}}", "[{}]{{.mark}}", "[{}]{{.smallcaps}}", "[{}](https://example.org)",
]  # fmt: skip
WORD_MARKUP = ["x^{}^", "x~{}~", "`{}`", "${}$"]
LIST_MARKERS = [
    ["-"] * 4, ["1.", "2.", "3.", "4."], ["3)", "4)", "5)", "6)"], ["(1)", "(2)", "(3)", "(4)"],
    ["(a)", "(b)", "(c)", "(d)"], ["(g)", "(h)", "(i)", "(j)"], ["a)", "b)", "c)", "d)"], ["c.", "d.", "e.", "f."],
    ["(i)", "(ii)", "(iii)", "(iv)"], ["iv.", "v.", "vi.", "vii."], ["A. ", "B. ", "C. ", "D. "],
    ["I)", "II)", "III)", "IV)"],
]  # fmt: skip


class Author:
    """Types a random document in which each planted word, such as w17z, stands once."""

    def __init__(self, seed, *, maths=True):
        self.random = random.Random(seed)
        self.words = (f"w{number}z" for number in itertools.count())
        self.word_markup = WORD_MARKUP if maths else WORD_MARKUP[:-1]

    def run(self, spans=SPANS):
        parts = [next(self.words)]
        for _ in range(self.random.randrange(4)):
            chance = self.random.random()
            if chance < 0.3 and spans:
                span = self.random.choice(spans)
                parts.append(span.format(self.run([other for other in spans if other != span][2:5])))
            elif chance < 0.45:
                parts.append(self.random.choice(self.word_markup).format(next(self.words)))
            else:
                parts.append(self.random.choice(PHRASES))
            parts.append(next(self.words))
        return " ".join(parts)

    def listing(self, depth=0):
        gap = self.random.choice(["\n", "\n\n"])
        items = []
        for marker in self.random.choice(LIST_MARKERS)[: self.random.randint(1, 4)]:
            text = self.run()
            if depth < 2 and self.random.random() < 0.3:
                text += f"\n\n{self.listing(depth + 1)}\n"
            items.append(f"{marker} " + text.replace("\n", "\n" + " " * (len(marker) + 1)))
        return gap.join(items)

    def definitions(self):
        return "\n\n".join(f"{self.run()}\n:   {self.run()}\n\n    {self.run()}" for _ in range(2))

    def pipe_table(self):
        rows = [f"| {self.run([])} | {self.run()} |" for _ in range(3)]
        return "\n".join([rows[0], "|---|---|", *rows[1:], "", f": {self.run()}"])

    def grid_table(self):
        """Draws three rows of three columns on a canvas, with one cell merged across, down or both."""
        top, left = self.random.randint(1, 2), self.random.randint(0, 1)
        merged = (top, left, self.random.randint(top + 1, 3), self.random.randint(left + 1, left + 2))
        boxes = [merged]
        for row, column in itertools.product(range(3), repeat=2):
            if not (merged[0] <= row < merged[2] and merged[1] <= column < merged[3]):
                boxes.append((row, column, row + 1, column + 1))
        texts = [self.cell().split("\n") if box[0] else [next(self.words)] for box in boxes]
        width = 3 + max(len(line) for text in texts for line in text)
        height = 1 + max(map(len, texts))
        canvas = [[" "] * (3 * width + 1) for _ in range(3 * height + 1)]
        corners = []
        for box, text in zip(boxes, texts, strict=True):
            y0, x0, y1, x1 = box[0] * height, box[1] * width, box[2] * height, box[3] * width
            for y in (y0, y1):
                canvas[y][x0:x1] = ("=" if y == height else "-") * (x1 - x0)
            for y in range(y0, y1):
                canvas[y][x0] = canvas[y][x1] = "|"
            for y, line in enumerate(text, y0 + 1):
                canvas[y][x0 + 2 : x0 + 2 + len(line)] = line
            corners += itertools.product((y0, y1), (x0, x1))
        for y, x in corners:
            canvas[y][x] = "+"
        return "\n".join(map("".join, canvas))

    def cell(self):
        one, two = next(self.words), next(self.words)
        return self.random.choice([f"{one} *{two}*", f"{one}\n\n{two}", f"- {one}\n- {two}", f"(a) {one}\n(b) {two}"])

    def document(self, length):
        kinds = [
            self.listing, self.listing, self.definitions, self.pipe_table, self.grid_table,
            lambda: f"## {self.run()}", lambda: f"> {self.run()}", lambda: f"{self.run()}^[{self.run()}]",
        ]  # fmt: skip
        return "".join(f"{self.run()}\n{self.run()}\n\n{self.random.choice(kinds)()}\n\n" for _ in range(length))


def read(markdown):
    slots = Slots()
    lines = [
        slots.line_mark(Place(Path("text.md"), number), 0, opens_line=True) + line
        for number, line in enumerate(markdown.split("\n"), 1)
    ]
    faults = Faults()
    return BlockParser(MarkdownSource("\n".join(lines), slots), None, faults).parse(), list(faults)


# Both readings are written in one notation, such as <list (a) 1><item><p>Some <strong>words</>.</></></>.


def tag(name, *content):
    return f"<{name}>{''.join(content)}</>"


def ours(part):
    match part:
        case list():
            return "".join(map(ours, part))
        case tree.Text():
            return part.text
        case tree.Styled():
            return tag(part.style, ours(part.content))
        case tree.Link():
            return tag(part.url, ours(part.content))
        case tree.Math():
            return tag("maths", part.tex)
        case tree.Footnote():
            return tag("note", *(tag("p", ours(run)) for run in part.paragraphs))
        case tree.Paragraph():
            return tag("p", ours(part.content))
        case tree.Heading():
            return tag(f"h{part.level}", ours(part.content))
        case tree.Box():
            return tag(part.kind, ours(part.blocks))
        case tree.ListBlock():
            name = "bullets" if part.start is None else f"list {part.style.marker(1)} {part.start}"
            return tag(name, *(tag("item", ours(item)) for item in part.items))
        case tree.DefinitionList():
            return tag("terms", *(ours(each.term) + tag("means", ours(each.meaning)) for each in part.definitions))
        case tree.TableBlock():
            return tag("table", ours(part.caption), our_rows(part.header), our_rows(part.body))


def our_rows(rows):
    def cell(placed):
        content = placed.cell.blocks or [tree.Paragraph(run) for run in [placed.cell.content] if run]
        return tag(f"cell {placed.row_span}x{placed.cell.span}", ours(content))

    return tag("rows", *(tag("row", *map(cell, row)) for row in tree.place_cells(rows)))


PANDOC_STYLES = {
    "Emph": "emphasis", "Strong": "strong", "Strikeout": "strikeout", "Underline": "underline", "Subscript": "sub",
    "Superscript": "sup", "SmallCaps": "smallcaps", "Para": "p", "Plain": "p", "Note": "note", "BlockQuote": "quote",
}  # fmt: skip
PANDOC_NUMERALS = {"Decimal": "1", "LowerAlpha": "a", "UpperAlpha": "A", "LowerRoman": "i", "UpperRoman": "I"}
PANDOC_DELIMITERS = {"Period": "{}.", "OneParen": "{})", "TwoParens": "({})"}


def pandocs(part):
    if isinstance(part, list):
        return "".join(map(pandocs, part))
    match part["t"], part.get("c"):
        case "Str", text:
            return text
        case "Space" | "SoftBreak", _:
            return " "
        case "Quoted", [_, content]:
            return f"“{pandocs(content)}”"
        case "Span", [[_, ["mark"], _], content]:
            return tag("highlight", pandocs(content))
        case "Code", [_, text]:
            return tag("code", text)
        case "Math", [_, tex]:
            return tag("maths", tex)
        case "Link", [_, content, [address, _]]:
            return tag(address, pandocs(content))
        case "Header", [level, _, content]:
            return tag(f"h{level}", pandocs(content))
        case "BulletList", items:
            return tag("bullets", *(tag("item", pandocs(item)) for item in items))
        case "OrderedList", [[start, numerals, delimiter], items]:
            marker = PANDOC_DELIMITERS[delimiter["t"]].format(PANDOC_NUMERALS[numerals["t"]])
            return tag(f"list {marker} {start}", *(tag("item", pandocs(item)) for item in items))
        case "DefinitionList", entries:
            return tag("terms", *(tag("p", pandocs(term)) + tag("means", pandocs(means)) for term, means in entries))
        case "Table", [_, [_, caption], _, [_, header], [[_, _, _, body]], _]:
            words = [pandocs(block["c"]) for block in caption]
            return tag("table", *words, pandocs_rows(header), pandocs_rows(body))
        case kind, content:
            return tag(PANDOC_STYLES[kind], pandocs(content))


def pandocs_rows(rows):
    def cell(_attributes, _alignment, row_span, span, blocks):
        return tag(f"cell {row_span}x{span}", pandocs(blocks))

    return tag("rows", *(tag("row", *itertools.starmap(cell, cells)) for _, cells in rows))


def pandoc(markdown, target, *options):
    return pypandoc.convert_text(markdown, target, "markdown", ["--sandbox", "--quiet", *options], verify_format=False)


def assert_read_as_pandoc_reads(markdown):
    blocks, faults = read(markdown)
    assert [str(fault) for fault in faults] == []
    expected = json.loads(pandoc(markdown, "json"))["blocks"]
    for block, theirs in zip(blocks, expected, strict=False):
        # Pandoc also ties an abbreviation to the next word.
        assert ours(block).replace(".\xa0", ". ") == pandocs(theirs).replace(".\xa0", ". ")
    assert len(blocks) == len(expected)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_document_is_read_as_pandoc_reads_it_as_typed_and_as_pandoc_writes_it(seed):
    markdown = Author(seed).document(30)
    assert_read_as_pandoc_reads(markdown)
    assert_read_as_pandoc_reads(pandoc(markdown, "markdown", f"--columns={[72, 400][seed % 2]}"))


def test_a_realistic_chapter_is_read_as_pandoc_reads_it():
    assert_read_as_pandoc_reads((Path(__file__).parent / "consultation.md").read_text(encoding="utf-8"))


NOISE = [
    *"*_~^$`[](){}<>|#:;\\\"'!=+-", " ", " ", " ", "\n", "\n", "\n\n", "**", "~~", "$$", "](", "]: ", "^[", "]{.mark}",
    "\n- ", "\n(a) ", "\n(i) ", "\n1. ", "\n: ", "\n> ", "\n    ", "\n~~~", "\n|---|---|\n", "\n+---+---+\n",
    "\n--- ---\n", "\n----\n", "; @", '(https://example.org "',
]  # fmt: skip


@pytest.mark.parametrize("seed", SEEDS)
def test_noise_loses_no_word_in_silence(seed):
    chance = random.Random(seed)
    for _ in range(400):
        pieces = [
            chance.choice([f"w{number}z", *chance.choices(NOISE, k=2)]) for number in range(chance.randint(3, 24))
        ]
        markdown = "".join(pieces) + "\n"
        blocks, faults = read(markdown)
        assert all(fault.place and fault.place.line for fault in faults), markdown
        lost = set(PLANTED.findall(markdown)) - set(PLANTED.findall(repr(blocks)))
        names = PLANTED.findall(" ".join(re.findall(r"^[ >\-(ai)1.:]*(?:~~~|```).*", markdown, re.MULTILINE)))
        assert faults or lost <= set(names), markdown  # the word after a fence names the code's language


def test_the_audit_catches_a_rule_that_drops_words(monkeypatch):
    monkeypatch.setattr("reportgen.document.markdown.inlines.Math", lambda tex, place: tree.Text(""))
    _, faults = read("Fine.\n\nAlso fine,\nbut $lost 5%$ here.\n")
    assert [(fault.place.line, fault.cause.split(" is ")[0]) for fault in faults] == [(4, '"lost 5 %"')]


def letters_in_pdf(content):
    pages = pypdf.PdfReader(io.BytesIO(content)).pages
    return "".join("".join(page.extract_text() for page in pages).split()).lower()


def test_each_word_is_printed_once_in_every_format(project):
    markdown = re.sub("(?m)^## ", "### ", Author(7, maths=False).document(16))  # too deep to be in the contents
    scenario = project("document: {template: text.md}", {"text.md": f"# Words\n\n## All\n\n{markdown}"})
    build = reportgen.build(scenario, formats=["html", "pdf", "docx"])
    files = {path.suffix: path.read_bytes() for path in build.files if path.stem != "index"}
    with zipfile.ZipFile(io.BytesIO(files[".docx"])) as archive:
        word = archive.read("word/document.xml").decode() + archive.read("word/footnotes.xml").decode()
    by_typst = reportgen.build(scenario, formats="pdf", engine="typst", out="typst").files[0].read_bytes()
    texts = {
        "html": html.unescape(re.sub("<[^>]*>", " ", re.search("(?s)<body.*</main>", files[".html"].decode())[0])),
        "pdf": letters_in_pdf(files[".pdf"]),
        "typst": letters_in_pdf(by_typst),
        "docx": re.sub("<[^>]*>", " ", word),
    }
    expected = Counter(PLANTED.findall(markdown))
    expected.update(PLANTED.findall(" ".join(re.findall(r"(?m)^: \S.*", markdown))))  # captions are listed too
    assert not build.warnings
    for format, text in texts.items():
        assert Counter(PLANTED.findall(text)) == expected, format


def test_a_list_too_deep_to_parse_is_refused_at_its_line(prose, rejection):
    items = ["  " * depth + f"- Level{depth + 1}" for depth in range(20)]
    assert "Level19" in prose("\n".join(items[:19]))
    assert "report.md:20: more than 19 lists" in rejection("\n".join(items))
