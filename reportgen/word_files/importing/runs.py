"""Reads the inside of a paragraph: its runs, fields, links, notes, equations and drawings."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element

from reportgen.word_files.importing.concealment import Ground, is_concealed
from reportgen.word_files.importing.drawings import R
from reportgen.word_files.importing.ledger import Ledger, quoted
from reportgen.word_files.importing.model import OBJECT, Formula, Note, Span
from reportgen.word_files.importing.styles import (
    Properties,
    Styles,
    is_on,
    local_name,
    overlaid,
    properties_of,
    script_by_position,
    setting,
    whole_number,
)
from reportgen.word_files.importing.symbols import UNKNOWN, from_symbol_font, is_symbol_font
from reportgen.word_files.reading import Relationship, W

_CHARACTERS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_INVISIBLE = re.compile(f"[\u00ad\u200b\u200e\u200f\ufeff{OBJECT}]")
_PRIVATE_USE = re.compile("[\ue000-\uf8ff]")
_FIELDS_WITH_NO_RESULT = ("EQ", "SYMBOL", "LISTNUM", "AUTONUM", "AUTONUMLGL", "AUTONUMOUT", "MACROBUTTON")
_STALE_FIELDS = {"PAGEREF": "a page's number", "NOTEREF": "a footnote's number"}


@dataclass
class _Field:
    """A field that has begun and not yet ended, which may be in a later paragraph."""

    instruction: str = ""
    shows_result: bool = False

    @property
    def kind(self) -> str:
        return next(iter(self.instruction.upper().split()), "")

    @property
    def link(self) -> str:
        arguments = [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', self.instruction)]
        if self.kind.startswith("_REF"):  # the word REF may be left out
            return f"#{arguments[0]}"
        if self.kind not in ("REF", "HYPERLINK") or len(arguments) < 2:
            return ""
        if self.kind == "REF":
            return f"#{arguments[1]}"
        address = "" if arguments[1].startswith("\\") else arguments[1]
        if "\\l" in arguments[:-1]:
            address += "#" + arguments[arguments.index("\\l") + 1]
        return address


@dataclass
class ParagraphContent:
    """All that is found in one paragraph."""

    position: int
    run_defaults: Properties
    """What the paragraph's style gives to its runs."""
    ground: Ground
    spans: list[Span] = field(default_factory=list)
    drawings: list[Element] = field(default_factory=list)
    bookmarks: list[str] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    field_kinds: set[str] = field(default_factory=set)
    hidden: list[str] = field(default_factory=list)
    concealed: list[str] = field(default_factory=list)
    inserted: list[str] = field(default_factory=list)
    deleted: list[str] = field(default_factory=list)
    type_size: int = 0
    is_bold: bool = True
    breaks_page_before: bool = False
    breaks_page_after: bool = False


class RunReader:
    """Reads the paragraphs of one part, in order. Tracked changes are taken as accepted."""

    def __init__(
        self,
        related: dict[str, Relationship],
        styles: Styles,
        ledger: Ledger,
        read_note: Callable[[str, str, int], Note | None],
    ) -> None:
        self.related = related
        self.formulas: list[Formula] = []
        self._styles = styles
        self._ledger = ledger
        self._read_note = read_note
        self._fields: list[_Field] = []
        self._follows_own_mark = False
        self._is_all_shifted = False

    def read(self, paragraph: Element, content: ParagraphContent) -> None:
        # An instruction that is left open would hide the rest of the document.
        self._fields = [each for each in self._fields if each.shows_result]
        content.field_kinds.update(each.kind for each in self._fields)
        worded = (run for run in paragraph.iter(f"{W}r") if run.findtext(f"{W}t", "").strip())
        shifts = {script_by_position(properties_of(run.find(f"{W}rPr"))) for run in worded}
        self._is_all_shifted = len(shifts) == 1 and "" not in shifts  # which only moves the line
        self._read_children(paragraph, content, link="")

    def _read_children(self, parent: Element, content: ParagraphContent, link: str) -> None:
        """Read the runs in an element, through whatever wraps them, such as a smart tag or a content control."""
        for element in parent:
            match local_name(element.tag):
                case "r":
                    self._read_run(element, content, link)
                case "pPr" | "sdtPr" | "sdtEndPr" | "Fallback":
                    pass
                case "hyperlink":
                    self._read_children(element, content, self._address(element, content))
                case "fldSimple":
                    simple = _Field(element.get(f"{W}instr", ""))
                    self._note_field(simple, content)
                    self._read_children(element, content, simple.link or link)
                case "del" | "moveFrom":
                    content.deleted.append(all_text(element))
                case "ins" | "moveTo":
                    content.inserted.append(all_text(element))
                    self._read_children(element, content, link)
                case "sdt" if element.find(f"{W}sdtPr/{W}showingPlcHdr") is not None:
                    self._ledger.account_for([Span(all_text(element), content.position)])
                    cause = f"an unfilled prompt was left out: {quoted(all_text(element))}"
                    self._ledger.remark(content.position, cause, "Type what it asks for, if anything.")
                case "bookmarkStart":
                    content.bookmarks.append(element.get(f"{W}name", ""))
                case "oMathPara":
                    for formula in element.findall("{*}oMath"):
                        self._add_formula(formula, content, is_displayed=True)
                case "oMath":
                    self._add_formula(element, content, is_displayed=False)
                case "subDoc":
                    self._ledger.remark(content.position, "a subdocument was not read", "Import it separately.")
                case _:
                    self._read_children(element, content, link)

    def _address(self, hyperlink: Element, content: ParagraphContent) -> str:
        relationship = self.related.get(hyperlink.get(f"{R}id", ""))
        if hyperlink.get(f"{R}id") and not relationship:
            cause = f"the address of the link {quoted(all_text(hyperlink))} is missing from the Word file"
            self._ledger.remark(content.position, cause, "Its words are kept. Link them again.")
        address = relationship.target if relationship else ""
        if anchor := hyperlink.get(f"{W}anchor"):
            address += f"#{anchor}"
        return address

    def _add_formula(self, element: Element, content: ParagraphContent, *, is_displayed: bool) -> None:
        formula = Formula(element, content.position, is_displayed)
        self.formulas.append(formula)
        looks: frozenset[str] = frozenset()
        runs = (properties_of(run.find(f"{W}rPr")) for run in element.iterfind(".//{*}r"))
        if any(is_concealed(overlaid([content.run_defaults, run]), content.ground) for run in runs):
            looks = frozenset({"confidential"})
            content.concealed.append("(an equation)")
        content.spans.append(Span(OBJECT, content.position, looks, holds=formula))
        content.bookmarks += [bookmark.get(f"{W}name", "") for bookmark in element.iter(f"{W}bookmarkStart")]

    def _read_run(self, run: Element, content: ParagraphContent, link: str) -> None:
        own = properties_of(run.find(f"{W}rPr"))
        local = overlaid([self._styles.properties(setting(own, "rStyle"), "rPr"), own])
        whole = overlaid([content.run_defaults, local])
        link = next((each.link for each in reversed(self._fields) if each.link), link)
        looks = self._styles.looks(local)
        if link:
            looks -= {"Underline"}
        if is_on(whole, "smallCaps") and not is_on(whole, "caps"):
            looks |= {"smallcaps"}
        script = script_by_position(local)
        if script and not self._is_all_shifted and looks.isdisjoint(("Superscript", "Subscript")):
            looks |= {script}
        if is_concealed(whole, content.ground) and not is_on(whole, "vanish"):
            looks = _concealed_looks(run, looks, content)
        blank = Span("", content.position, looks, link)
        for element in _chosen_children(run):
            self._read_run_part(element, content, blank, whole)

    def _read_run_part(self, element: Element, content: ParagraphContent, blank: Span, run: Properties) -> None:
        """Read one child of a run. ``blank`` is a span with no text yet, and ``run`` has all that is inherited."""
        match name := local_name(element.tag):
            case "t":
                self._add_text(element.text or "", setting(run, "rFonts", "ascii"), content, blank, run)
            case "sym" if re.fullmatch(r"[0-9a-fA-F]{2}|[0-9a-cfA-CF][0-9a-fA-F]{3}", element.get(f"{W}char", "")):
                character = chr(int(element.attrib[f"{W}char"], 16))
                self._add_text(character, element.get(f"{W}font", ""), content, blank, run)
            case "br" if element.get(f"{W}type") == "page":
                if content.spans or content.drawings:
                    content.breaks_page_after = True
                    self._add_text(" ", "", content, blank, run)
                else:
                    content.breaks_page_before = True
            case "tab" | "ptab" | "br" | "cr" | "noBreakHyphen":
                self._add_text(_CHARACTERS[name], "", content, blank, run)
            case "fldChar":
                self._turn_field(element.get(f"{W}fldCharType", ""), content)
            case "instrText" if self._fields:
                self._fields[-1].instruction += element.text or ""
            case "footnoteReference" | "endnoteReference":
                self._add_note(element, content, blank, run)
            case "commentReference":
                content.comments.append(element.get(f"{W}id", ""))
            case "drawing" | "pict" | "object" if not is_on(run, "vanish"):
                content.drawings.append(element)

    def _add_note(self, call: Element, content: ParagraphContent, blank: Span, run: Properties) -> None:
        kind = local_name(call.tag).removesuffix("Reference")
        note = self._read_note(kind, call.get(f"{W}id", ""), content.position)
        if note is None:
            return
        if is_on(run, "vanish"):
            for paragraph in note.paragraphs:
                self._ledger.account_for(paragraph.spans)
                content.hidden.append(f" {paragraph.text}")
            return
        spans = content.spans
        if len(spans) > 1 and spans[-1].text == "," and "Superscript" in spans[-1].looks and spans[-2].holds:
            spans.pop()  # a build parts two calls with a comma of its own
        spans.append(Span(OBJECT, content.position, blank.looks & {"confidential"}, holds=note))
        self._follows_own_mark = call.get(f"{W}customMarkFollows") in ("1", "true")

    def _add_text(self, text: str, font: str, content: ParagraphContent, blank: Span, run: Properties) -> None:
        typed = [replace(blank, text=text)]
        is_hidden = is_on(run, "vanish") and not is_on(run, "specVanish")
        if is_hidden:
            content.hidden.append(text)
        if is_hidden or self._follows_own_mark or not all(each.shows_result for each in self._fields):
            self._follows_own_mark = False
            self._ledger.account_for(typed)
            return
        if is_symbol_font(font):
            self._ledger.account_for(typed)
            text = from_symbol_font(text, font)
        elif is_on(run, "caps"):
            self._ledger.account_for(typed)
            text = text.upper()
        text = _PRIVATE_USE.sub(UNKNOWN, _INVISIBLE.sub("", text))
        if UNKNOWN in text:
            cause = "a symbol from a special font was replaced by (?)"
            self._ledger.remark(content.position, cause, "Type the character that was meant.")
            text = text.replace(UNKNOWN, "(?)")
        if text.strip():
            content.is_bold = content.is_bold and is_on(run, "b")
            content.type_size = max(content.type_size, whole_number(setting(run, "sz")))
        last = content.spans[-1] if content.spans else None
        if last and not last.holds and last.looks == blank.looks and last.link == blank.link:
            content.spans[-1] = replace(last, text=last.text + text)
        elif text:
            content.spans.append(replace(blank, text=text))

    def _turn_field(self, turn: str, content: ParagraphContent) -> None:
        """Follow a field: ``begin``, its instruction, ``separate``, its result, and ``end``."""
        if turn == "begin":
            self._fields.append(_Field())
        elif self._fields:
            current = self._fields[-1]
            if not current.shows_result:
                self._note_field(current, content)
            current.shows_result = True
            if turn == "end":
                self._fields.pop()

    def _note_field(self, found: _Field, content: ParagraphContent) -> None:
        content.field_kinds.add(found.kind)
        if found.kind in _FIELDS_WITH_NO_RESULT:
            cause = f"the field {quoted(found.instruction)} was not carried"
            self._ledger.remark(content.position, cause, "Type what Word shows there.")


def _concealed_looks(run: Element, looks: frozenset[str], content: ParagraphContent) -> frozenset[str]:
    """Record a concealed run, and return its looks. A space is a secret only as the rest of one."""
    text = all_text(run)
    if any(local_name(element.tag) in ("footnoteReference", "endnoteReference", "sym") for element in run):
        text += "(a footnote or symbol)"
    follows_secret = bool(content.spans) and "confidential" in content.spans[-1].looks
    if not text.strip() and not follows_secret:
        return looks - {"mark"}
    if follows_secret and content.concealed:
        content.concealed[-1] += text
    else:
        content.concealed.append(text)
    return looks - {"mark"} | {"confidential"}


def stale_fields(content: ParagraphContent) -> list[str]:
    """Return what a paragraph's fields refer to that has no reference of ours to take its place."""
    return [what for kind, what in _STALE_FIELDS.items() if kind in content.field_kinds]


def all_text(element: Element) -> str:
    """Return all the text in an element, deleted or not, with a space before each paragraph."""
    pieces = []
    for part in element.iter():
        if part.tag in (f"{W}t", f"{W}delText"):
            pieces.append(part.text or "")
        elif part.tag in (f"{W}p", f"{W}tab", f"{W}br"):
            pieces.append(" ")
    return "".join(pieces)


def _chosen_children(run: Element) -> list[Element]:
    """Return a run's children. Where Word gives a drawing twice, for newer and older programs, the first is taken."""
    children = []
    for element in run:
        if local_name(element.tag) == "AlternateContent" and len(element):
            children += list(element[0])
        else:
            children.append(element)
    return children
