"""Writes synthetic documents that are hard to lay out, and notes what their pages must show."""

import io
import json
import random
import textwrap

from PIL import Image

from .checker import Expected, Tie

FILLER = ["the", "regulator", "weighs", "evidence", "on", "gearing", "and", "a", "return", "to", "investors"]
BOXES = ["note", "question", "decision", "views", "confidential"]


class Generator:
    """Each method that is named for a kind of block returns its Markdown. Marked words look like ``k12z``."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.expected = Expected()
        self.files = {}
        self._waiting = []
        """The ties of headings and titles, which wait for the next block's first word."""

    # Words

    def mark(self):
        word = f"k{len(self.expected.words)}z"
        self.expected.words.append(word)
        return word

    def opening(self):
        """Return the first word of a block, which the headings above it must share a page with."""
        word = self.mark()
        for tie in self._waiting:
            tie.those.append(word)
        self._waiting = []
        return word

    def long_word(self):
        """Return a word, an address or a name in code that is wider than a line, or nearly."""
        letters = "".join(self.random.choices("abcdeghmnopqrsuvwxy", k=self.random.choice([45, 90, 170])))
        self.expected.words.append(letters)
        parted = "_".join(textwrap.wrap(letters, 9))
        address = f"https://example.org/{parted}.xlsx"
        halves = f"{letters[:20]}**{letters[20:]}**"
        return self.random.choice([letters, address, f"(<{address}>)", f"`{parted}`", f"“*{letters}*”,", halves])

    def prose(self, count, marks=None):
        """Return so many words. One in six is marked, so that every line or two has a mark."""
        words = self.random.choices(FILLER, k=count)
        for position in range(0, count, 6):
            words[position] = self.mark()
            if marks is not None:
                marks.append(words[position])
        return " ".join(words)

    def awkward(self, count):
        return f"{self.prose(count)} {self.long_word()} {self.mark()}"

    def footnote(self, count):
        call, note = self.mark(), self.mark()
        self.expected.ties.append(Tie("footnote apart from its call", [call], [note]))
        return f"{call}^[{note} {self.awkward(count)}]"

    # Blocks

    def heading(self, level):
        word = self.mark()
        self._wait_for_next_block("stranded heading", word)
        rest = self.random.choice([self.prose, self.prose, self.awkward])(self.random.choice([2, 2, 30]))
        return f"{'#' * level} {word} {rest}"

    def paragraph(self, count=None):
        first = self.opening()
        self.expected.upright.append(last := self.mark())
        return f"{first} {self.awkward(count or self.random.randint(35, 160))} {last}."

    def many_footnotes(self):
        first = self.opening()
        count = self.random.choice([4, 12, 24])
        return " ".join([first, *(f"{self.prose(12)} {self.footnote(8)}" for _ in range(count))])

    def long_footnote(self):
        return f"{self.opening()} {self.prose(40)} {self.footnote(self.random.choice([150, 500]))} {self.prose(20)}."

    def code(self):
        lines = [self.opening(), *(self.awkward(20) for _ in range(self.random.choice([1, 8])))]
        return "\n".join(["```", *lines, "```"])

    def deep_list(self):
        lines = []
        for depth in range(self.random.choice([4, 9, 13])):
            marker = self.random.choice(["-   ", "1.  "])
            lines.append(f"{'    ' * depth}{marker}{self.opening()} {self.awkward(5)}")
        return "\n\n".join(lines)

    def definition(self):
        return f"{self.opening()} {self.long_word()}\n:   {self.awkward(30)}"

    def wide_equation(self):
        terms = " + ".join(f"x_{{{index}}}" for index in range(self.random.choice([12, 19])))
        return f"{self.opening()} is $\\frac{{{terms}}}{{2}}$, or\n\n$$ y = \\frac{{{terms}}}{{2}} $$"

    def tall_equation(self):
        lines = r" \\ ".join(f"y &= x_{{{index}}}" for index in range(self.random.choice([3, 40])))
        return f"{self.opening()} is\n\n$$ \\begin{{aligned}} {lines} \\end{{aligned}} $$"

    def tall_picture(self):
        name = f"picture{len(self.files)}.png"
        content = io.BytesIO()
        Image.new("RGB", (60, self.random.choice([70, 400])), "grey").save(content, "PNG")
        self.files[name] = content.getvalue()
        caption, source = self.opening(), self.mark()
        self.expected.ties.append(Tie("caption apart from its picture", [caption], [source]))
        return f'![{caption} {self.awkward(20)}]({name}){{width=100% fig-alt="A grey block" source="{source}"}}'

    def table(self, rows, columns, words, *, landscape=False, note=3):
        """Return a table whose last column has so many ``words`` in each cell, and the others figures."""
        caption = self.opening()
        header = [self.mark() for _ in range(columns)]
        lines = [header, ["---"] * columns]
        marks = []
        for row in range(rows):
            figures = [f"{self.random.uniform(0, 9999):,.2f}" for _ in range(columns - 2)]
            lines.append([self.prose(1, marks), *figures, self.prose(words, marks)])
            if row == 1:
                lines[-1][-1] += f" {self.long_word()} {self.prose(1, marks)}"
        self.expected.ties.append(Tie("caption apart from its rows", [caption], marks))
        self.expected.ties.append(Tie("rows without their header", marks, header[:1]))
        (self.expected.landscape if landscape else self.expected.upright).extend(marks)
        grid = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        page = ".landscape" if landscape else ""
        return f'{grid}\n\n: {caption} {self.awkward(4)} {{{page} note="{self.prose(note)}"}}'

    def long_notes(self):
        return self.table(self.random.choice([2, 18]), 3, 2, note=self.random.choice([200, 700]))

    def merged_rows(self):
        """Return a grid table whose first column is one cell, beside rows that each hold a list."""
        caption, header = self.opening(), self.mark()
        marks = []
        full_rule = f"+{'-' * 12}+{'-' * 122}+"
        lines = [full_rule, f"| {header:10} | {self.mark():120} |", full_rule.replace("-", "=")]
        for row in range(self.random.choice([2, 9])):
            if row:
                lines.append(f"|{' ' * 12}+{'-' * 122}+")
            for item in range(self.random.choice([2, 7])):
                stub = "" if row or item else self.mark()
                lines.append(f"| {stub:10} | - {self.prose(7, marks):118} |")
        self.expected.ties.append(Tie("caption apart from its rows", [caption], marks))
        self.expected.ties.append(Tie("rows without their header", marks, [header]))
        return "\n".join([*lines, full_rule, "", f": {caption}"])

    def tall_rows(self):
        return self.table(self.random.randint(2, 5), self.random.choice([2, 6]), self.random.choice([70, 160]))

    def row_taller_than_a_page(self):
        return self.table(self.random.randint(1, 2), 5, 420, landscape=self.random.random() < 0.3)

    def long_table(self):
        return self.table(self.random.choice([19, 45]), 3, 2)

    def wide_table(self):
        return self.table(3, self.random.choice([8, 15]), 3)

    def landscape_table(self):
        return self.table(self.random.choice([2, 17, 28]), self.random.choice([3, 12]), 2, landscape=True)

    def box(self, *kinds):
        title = self.mark()
        self._wait_for_next_block("stranded title", title)
        name = self.random.choice(BOXES)
        opening = f':::: {{.{name} title="{title}"}}'
        if name == "confidential":
            opening = f":::: confidential\n### {title}"
        tie = self._waiting[-1]
        start = len(self.expected.words)
        blocks = [getattr(self, kind)() for kind in kinds]
        tie.those.extend(self.expected.words[start:])  # Typst repeats the title where the page turns
        return "\n\n".join([opening, *blocks, "::::"])

    def tall_box(self):
        return self.box(*["paragraph"] * 6)

    def item(self, kind):
        return f"-   {self.opening()}\n\n{textwrap.indent(getattr(self, kind)(), '    ')}"

    def _wait_for_next_block(self, flaw, word):
        self._waiting.append(Tie(flaw, [word], []))
        self.expected.ties.append(self._waiting[-1])

    # The whole

    def document(self, kinds):
        """Return the scenario and files of a document with a block of each kind: bare, in a box or in a list."""
        self.expected.first_word = self.mark()
        blocks = [f"{self.expected.first_word} opens the text."]
        for kind in kinds:
            if self.random.random() < 0.6:
                blocks.append(self.heading(self.random.choice([1, 2]) if len(blocks) > 1 else 1))
            elif len(blocks) == 1:
                blocks.append(self.heading(1))
            setting = self.random.random()
            if setting < 0.3 and kind != "tall_box":
                blocks.append(self.box(kind))
            elif setting < 0.4 and kind != "tall_box":
                blocks.append(self.item(kind))
            else:
                blocks.append(getattr(self, kind)())
            if self.random.random() < 0.5:
                blocks.append(self.paragraph())
        details = {
            "template": "report.md",
            "status": "Draft",
            "style": {"paper": self.random.choice(["A4", "Letter"])},
        }
        for key in ("title", "subtitle", "organisation", "reference", "client", "notice"):
            details[key] = self.prose(self.random.choice([2, 25]))
            if self.random.random() < 0.4:
                self.expected.words.append(word := self.mark() * 14)
                details[key] += f" {word}"
        return json.dumps({"document": details}), {"report.md": "\n\n".join(blocks) + "\n", **self.files}


KINDS = [
    "many_footnotes",
    "long_footnote",
    "code",
    "deep_list",
    "definition",
    "wide_equation",
    "tall_equation",
    "tall_picture",
    "long_notes",
    "merged_rows",
    "tall_rows",
    "row_taller_than_a_page",
    "long_table",
    "wide_table",
    "landscape_table",
    "tall_box",
]
