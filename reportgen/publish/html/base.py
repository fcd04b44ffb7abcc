"""The tree as HTML: what the page for the screen and the page for print have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from html import escape

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from reportgen.document import tree
from reportgen.document.references import question_text, questions_in, without_notes
from reportgen.document.tree import Block, Document, Inline
from reportgen.exhibits.values import sentence
from reportgen.files import TEMPLATES
from reportgen.publish.fonts import metrics_of
from reportgen.publish.house_style import HouseStyle, data_url
from reportgen.publish.pictures import Pictures
from reportgen.publish.table_layout import Ruler

THEME = TEMPLATES / "theme"
_LONG_CELL = 20
_TAGS = {"emphasis": "em", "strong": "strong", "code": "code", "sub": "sub", "sup": "sup"}
_TAGS |= {"quotation": "span", "inserted": "ins", "deleted": "del"}


@cache
def theme() -> Environment:
    return Environment(
        loader=FileSystemLoader(THEME), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )


class HtmlWriter(ABC):
    levels_above = 0
    """How many levels of heading stand above a chapter's."""

    def __init__(self, document: Document, house: HouseStyle, pictures: Pictures) -> None:
        self.document, self.house, self.pictures = document, house, pictures
        self.say = document.notation.say
        font = house.style.heading_font
        self.ruler = Ruler(metrics_of(font.regular), metrics_of(font.bold), document.notation.number(0.5)[1])

    def page(self, template: str, **more: object) -> str:
        document, logo = self.document, self.house.logo
        body = Markup(self.blocks(document.blocks))
        blocks = list(tree.blocks_in(document.blocks))
        headings = [block for block in blocks if isinstance(block, tree.Heading) and block.level <= 2]
        listings = {
            "Tables": [self._listed(b, b.caption) for b in blocks if isinstance(b, tree.TableBlock) and b.number],
            "Figures": [self._listed(b, b.caption) for b in blocks if isinstance(b, tree.FigureBlock) and b.number],
            "Consultation questions": [self._listed(box, question_text(box)) for box in questions_in(document)],
        }
        return (
            theme()
            .get_template(template)
            .render(
                body=body,
                contents=[self._listed(heading, heading.content) for heading in headings],
                listings={self.say(title): entries for title, entries in listings.items() if entries},
                details=document.details,
                extract=document.extract,
                marks=document.marks,
                logo=data_url(logo.content, logo.media_type) if logo else "",
                language=document.details.locale.replace("_", "-"),
                style=self.house.style,
                css=Markup(self.house.css),
                say=self.say,
                date=document.notation.date,
                **more,
            )
        )

    def blocks(self, blocks: Iterable[Block]) -> str:
        return "\n".join(map(self.block, blocks))

    def block(self, block: Block) -> str:
        match block:
            case tree.Heading():
                return self.heading(block)
            case tree.Paragraph():
                return self.paragraph(block)
            case tree.ListBlock(items, start):
                tag, first = ("ul", "") if start is None else ("ol", f' start="{start}"')
                first += f' style="counter-reset:list-item {start - 1}"' if start is not None and start != 1 else ""
                return f"<{tag}{first}>{''.join(f'<li>{self.blocks(item)}</li>' for item in items)}</{tag}>"
            case tree.Code(text):
                return f"<pre>{escape(text)}</pre>"
            case tree.Box():
                return self.box(block)
            case tree.Equation():
                return self.equation(block)
            case tree.TableBlock() | tree.FigureBlock() if block.withheld:
                mark = f'<p class="withheld">{escape(self.say("[redacted]"))}</p>'
                caption = f'<p class="caption">{self.caption(block)}</p>'
                return f'<div class="exhibit whole"{identified(block)}>{caption}{mark}</div>'
            case tree.TableBlock():
                return self.table(block)
            case tree.FigureBlock():
                return self.figure(block)
        return '<div class="page-break"></div>'

    def run(self, run: Sequence[Inline]) -> str:
        parts, after_call = [], False
        for inline in run:
            is_call = isinstance(inline, tree.Footnote | tree.NoteMark)
            parts.append(("<sup>,</sup>" if is_call and after_call else "") + self.inline(inline))
            after_call = is_call
        return "".join(parts)

    def inline(self, inline: Inline) -> str:
        match inline:
            case tree.Text(text):
                return escape(text, quote=False)
            case tree.Styled(style, content):
                return f"<{_TAGS[style]}>{self.run(content)}</{_TAGS[style]}>"
            case tree.Link(url, content):
                return f'<a href="{escape(url)}">{self.run(content)}</a>'
            case tree.TracedValue():
                return self.traced(inline)
            case tree.Math():
                return self.math(inline)
            case tree.Redaction(text):
                return f'<span class="redacted">{escape(text)}</span>'
            case tree.Footnote():
                return self.footnote(inline)
            case tree.NoteMark(mark):
                return f"<sup>{mark}</sup>"
        return "<br>"

    def heading(self, heading: tree.Heading) -> str:
        label = self.document.label(heading) if heading.kind == "appendix" else heading.number
        number = f'<span class="number">{escape(label)}</span> ' if label else ""
        kinds = classes({heading.kind: True, "new-page": heading.new_page})
        attributes = f'{kinds}{identified(heading)} data-title="{escape(self._title(heading))}"'
        tag = f"h{min(heading.level + self.levels_above, 6)}"
        return f"<{tag}{attributes}>{number}{self.run(heading.content)}</{tag}>"

    def box(self, box: tree.Box) -> str:
        label = {"confidential": self.say("Confidential")}.get(box.kind) or self.document.label(box)
        title = ": ".join(filter(None, [escape(label), self.run(box.title)]))
        heading = f'<p class="box-title">{title}</p>' if title else ""
        tag = "blockquote" if box.kind == "quote" else "div"
        return f'<{tag} class="{box.kind}"{identified(box)}>{heading}{self.blocks(box.blocks)}</{tag}>'

    def caption(self, exhibit: tree.TableBlock | tree.FigureBlock) -> str:
        return f'<span class="label">{escape(self.document.label(exhibit))}</span> {self.run(exhibit.caption)}'

    def notes(self, exhibit: tree.ExhibitBlock) -> str:
        lines = [(f"<sup>{note.mark}</sup> " if note.mark else "") + self.run(note.content) for note in exhibit.notes]
        if exhibit.source:
            ended = sentence(tree.plain(exhibit.source)) == tree.plain(exhibit.source)
            lines.insert(0, escape(self.say("Source: {1}", "")) + self.run(exhibit.source) + "." * (not ended))
        return f'<div class="notes">{"".join(f"<p>{line}</p>" for line in lines)}</div>' if lines else ""

    def rows(self, header: Sequence[tree.TableRow], body: Sequence[tree.TableRow], stub: int) -> str:
        overhangs = self.ruler.overhangs(body)
        head = "".join(f"<tr>{self._cells(row, 'col', {}, spanning=row is not header[-1])}</tr>" for row in header)
        rows = []
        for position, row in enumerate(body):
            # A few rows at each end stay with their neighbours, so that no page holds a lone row.
            tied = position < 2 or position >= len(body) - 3 or row.kind == "group"
            tied = tied or body[position + 1].kind == "summary"
            kinds = classes({row.kind: row.kind != "body", "tied": tied})
            rows.append(f"<tr{kinds}>{self._cells(row, 'row', overhangs, stub=stub)}</tr>")
        # Rows of several lines need a rule between them to be told apart.
        cells = (cell for row in body if row.kind != "group" for cell in row.cells)
        ruled = any(len(tree.plain(cell.content)) > 3 * _LONG_CELL for cell in cells)
        return f"<thead>{head}</thead><tbody{classes({'ruled': ruled})}>{''.join(rows)}</tbody>"

    @abstractmethod
    def paragraph(self, paragraph: tree.Paragraph) -> str: ...

    @abstractmethod
    def equation(self, equation: tree.Equation) -> str: ...

    @abstractmethod
    def table(self, table: tree.TableBlock) -> str: ...

    @abstractmethod
    def figure(self, figure: tree.FigureBlock) -> str: ...

    @abstractmethod
    def traced(self, value: tree.TracedValue) -> str: ...

    @abstractmethod
    def math(self, math: tree.Math) -> str: ...

    @abstractmethod
    def footnote(self, footnote: tree.Footnote) -> str: ...

    def _cells(
        self, row: tree.TableRow, scope: str, overhangs: Mapping[int, float], *, stub: int = 0, spanning: bool = False
    ) -> str:
        parts = []
        for index, cell in enumerate(row.cells):
            heads = bool(cell.content) and (scope == "col" or index < stub)
            words = cell.align == "left" and not spanning
            kinds = {
                "spanning": spanning and heads,
                cell.align: cell.align != "left",
                "long": words and len(tree.plain(cell.content)) > _LONG_CELL,
                "after-figures": words and index > 0 and row.cells[index - 1].align == "decimal",
            }
            attributes = (f' scope="{scope}"' if heads else "") + classes(kinds)
            attributes += f' colspan="{cell.span}"' if cell.span > 1 else ""
            if (overhang := overhangs.get(id(cell), 0)) > 0.005:
                attributes += f' style="padding-right:{overhang + 0.5:.2f}em"'
            tag = "th" if heads else "td"
            parts.append(f"<{tag}{attributes}>{self.run(cell.content)}</{tag}>")
        return "".join(parts)

    def _title(self, heading: tree.Heading) -> str:
        label = self.document.label(heading) + ":" if heading.kind == "appendix" else heading.number
        return f"{label} {tree.plain(heading.content)}".strip()

    def _listed(self, block: Block, content: list[Inline]) -> dict[str, object]:
        text = Markup(self.run(unlinked(without_notes(content))))
        return {"id": block.id, "number": block.number, "text": text, "level": getattr(block, "level", 2)}


def classes(candidates: Mapping[str, object]) -> str:
    """A class attribute with the names that apply."""
    names = " ".join(name for name, applies in candidates.items() if applies)
    return f' class="{names}"' if names else ""


def identified(block: Block) -> str:
    return f' id="{escape(block.id)}"' if block.id else ""


def unlinked(run: list[Inline]) -> list[Inline]:
    """A run that can stand inside a link, and shows only what is current."""
    flat: list[Inline] = []
    for inline in run:
        if isinstance(inline, tree.Link):
            flat += unlinked(inline.content)
        elif isinstance(inline, tree.Styled):
            flat += [tree.Styled(inline.style, unlinked(inline.content))] * (inline.style != "deleted")
        else:
            flat.append(tree.Text(inline.text) if isinstance(inline, tree.TracedValue) else inline)
    return flat
