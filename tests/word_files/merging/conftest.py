import copy
import io
import itertools
import shutil
import subprocess
import zipfile
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import pytest

import reportgen
from reportgen.files import SCENARIOS

NAMESPACE = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
W = f"{{{NAMESPACE}}}"
BODY, NOTES = "word/document.xml", "word/footnotes.xml"


class Reviewer:
    """Edits a Word file's XML as Word would, with changes tracked or not. A paragraph is named by some of its words."""

    def __init__(self, path, tracked=False):
        self.tracked = tracked
        with zipfile.ZipFile(path) as archive:
            self.parts = {name: archive.read(name) for name in archive.namelist()}
        self.roots = {}
        for name in (BODY, NOTES):
            for _, (prefix, uri) in ElementTree.iterparse(io.BytesIO(self.parts[name]), ["start-ns"]):
                ElementTree.register_namespace(prefix, uri)
            self.roots[name] = ElementTree.fromstring(self.parts[name])
        self.comments = Element(f"{W}comments")
        self.ids = map(str, itertools.count(9000))

    def save(self, path="reviewed.docx"):
        parts = self.parts | {name: ElementTree.tostring(root) for name, root in self.roots.items()}
        if len(self.comments):
            parts["word/comments.xml"] = ElementTree.tostring(self.comments)
            kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/comments"
            media = "application/vnd.openxmlformats-officedocument.wordprocessingml.comments+xml"
            for name, end, row in (
                (
                    "word/_rels/document.xml.rels",
                    "</Rel",
                    f'<Relationship Id="c" Type="{kind}" Target="comments.xml"/>',
                ),
                ("[Content_Types].xml", "</Types", f'<Override PartName="/word/comments.xml" ContentType="{media}"/>'),
            ):
                parts[name] = parts[name].replace(end.encode(), (row + end).encode())
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, content)
        return Path(path).absolute()

    def forget_build(self):
        """Make it a file of the first release, or one that the Document Inspector has been through."""
        self.parts = {name: content for name, content in self.parts.items() if not name.startswith("customXml")}
        return self

    # Finding

    def text(self, element):
        return "".join(part.text or "" for part in element.iter(f"{W}t")).replace("\u00a0", " ")

    def style(self, paragraph):
        style = paragraph.find(f"{W}pPr/{W}pStyle")
        return "" if style is None else style.get(f"{W}val")

    def paragraphs(self):
        every = (paragraph for root in self.roots.values() for paragraph in root.iter(f"{W}p"))
        return [part for part in every if not self.style(part).lower().startswith(("toc", "tableoffigures"))]

    def find(self, words):
        if not isinstance(words, str):
            return words
        return next(paragraph for paragraph in self.paragraphs() if words in self.text(paragraph))

    def parent(self, child, root=None):
        roots = self.roots.values() if root is None else [root]
        return next(element for top in roots for element in top.iter() if child in list(element))

    def notes_of(self, paragraph):
        calls = [call.attrib for call in paragraph.iter(f"{W}footnoteReference")]
        return [part for note in self.roots[NOTES] if note.attrib in calls for part in note]

    def cut_at(self, paragraph, offset):
        """Split the run at an offset of the text, and return the position of the child that starts there."""
        for position, child in enumerate(paragraph):
            length = len(self.text(child))
            if offset == 0 and length:
                return position
            if 0 < offset < length:
                rest = copy.deepcopy(child)
                for half, keep in ((child, slice(offset)), (rest, slice(offset, None))):
                    first, *others = half.iter(f"{W}t")
                    first.text = "".join(part.text for part in (first, *others))[keep]
                    first.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")
                    for other in others:
                        other.text = ""
                paragraph.insert(position + 1, rest)
                return position + 1
            offset -= length
        return len(paragraph)

    def select(self, words, within=None):
        paragraph = self.find(words if within is None else within)
        start = self.text(paragraph).index(words)
        return paragraph, self.cut_at(paragraph, start), self.cut_at(paragraph, start + len(words))

    # Editing

    def change(self, kind):
        return Element(f"{W}{kind}", {f"{W}id": next(self.ids), f"{W}author": "Counsel"})

    def run(self, text, *switches, style=None):
        run = Element(f"{W}r")
        properties = SubElement(run, f"{W}rPr")
        if style:
            SubElement(properties, f"{W}rStyle", {f"{W}val": style})
        for switch in switches:
            SubElement(properties, f"{W}{switch}")
        SubElement(run, f"{W}t", {"{http://www.w3.org/XML/1998/namespace}space": "preserve"}).text = text
        return run

    def inserted(self, runs):
        if not self.tracked:
            return list(runs)
        wrappers = [self.change("ins") for _ in runs]
        for wrapper, run in zip(wrappers, runs, strict=True):
            wrapper.append(run)
        return wrappers

    def deleted(self, runs):
        if not self.tracked:
            return []
        wrapper = self.change("del")
        wrapper.extend(copy.deepcopy(run) for child in runs for run in child.iter(f"{W}r"))
        for text in wrapper.iter(f"{W}t"):
            text.tag = f"{W}delText"
        return [wrapper]

    def mark(self, paragraph, kind):
        if self.tracked:
            SubElement(paragraph.find(f"{W}pPr"), f"{W}rPr").append(self.change(kind))

    def replace(self, old, new, *switches, within=None, style=None):
        paragraph, start, end = self.select(old, within)
        runs = [self.run(new, *switches, style=style)] if new else []
        paragraph[start:end] = self.deleted(paragraph[start:end]) + self.inserted(runs)
        return self

    def insert(self, after, new, *switches, within=None, style=None):
        paragraph, _, end = self.select(after, within)
        runs = [self.run(new, *switches, style=style)] if isinstance(new, str) else new
        paragraph[end:end] = self.inserted(runs)
        return self

    def cut(self, words, within=None):
        paragraph, start, end = self.select(words, within)
        runs = copy.deepcopy(paragraph[start:end])
        paragraph[start:end] = self.deleted(runs)
        return runs

    def format(self, words, switch, value="1", within=None):
        paragraph, start, end = self.select(words, within)
        for run in (run for child in paragraph[start:end] for run in child.iter(f"{W}r")):
            if run.find(f"{W}rPr") is None:
                run.insert(0, Element(f"{W}rPr"))
            run[0][:] = [setting for setting in run[0] if setting.tag != f"{W}{switch}"]
            SubElement(run[0], f"{W}{switch}", {f"{W}val": value})
        return self

    def put_after(self, element, new):
        parent = self.parent(element)
        parent.insert(list(parent).index(element) + 1, new)

    def add(self, after, text, style=None):
        """Add a paragraph like another, or in a style. After ``box(words)`` it stands outside that box or table."""
        neighbour = self.find(after)
        paragraph = Element(f"{W}p")
        if style:
            SubElement(SubElement(paragraph, f"{W}pPr"), f"{W}pStyle", {f"{W}val": style})
        else:
            paragraph.append(copy.deepcopy(neighbour.find(f"{W}pPr")))
            paragraph[0][:] = [setting for setting in paragraph[0] if setting.tag != f"{W}rPr"]
        self.mark(paragraph, "ins")
        paragraph.extend(self.inserted([self.run(text)] if isinstance(text, str) else text))
        self.put_after(neighbour, paragraph)
        return self

    def row(self, words):
        return self.parent(self.parent(self.find(words)))

    def box(self, words):
        return self.parent(self.row(words))

    def delete(self, words):
        paragraph = self.find(words)
        if self.tracked:
            paragraph[1:] = self.deleted(paragraph[1:])
            self.mark(paragraph, "del")
        else:
            self.parent(paragraph).remove(paragraph)
        return self

    def remove(self, element):
        self.parent(element).remove(element)
        return self

    def move(self, words, after):
        paragraph = self.find(words)
        runs = [copy.deepcopy(run) for run in paragraph.iter(f"{W}r")]
        return self.add(after, runs).delete(paragraph)

    def split(self, before, within=None):
        paragraph, start, _ = self.select(before, within)
        second = Element(f"{W}p")
        second.extend([copy.deepcopy(paragraph[0]), *paragraph[start:]])
        del paragraph[start:]
        self.mark(paragraph, "ins")
        self.put_after(paragraph, second)
        return self

    def join(self, first, second):
        first, second = self.find(first), self.find(second)
        tabs = [position for position, child in enumerate(second) if child.find(f"{W}tab") is not None]
        number_end = tabs[0] + 1 if tabs else 1
        second[1:number_end] = self.deleted(second[1:number_end]) + self.inserted([self.run(" ")])
        self.mark(first, "del")
        if not self.tracked:
            first.extend(second[1:])
            self.remove(second)
        return self

    def add_row(self, after, *cells):
        row = copy.deepcopy(self.row(after))
        for paragraph, text in zip(row.iter(f"{W}p"), cells, strict=True):
            paragraph[1:] = self.inserted([self.run(text)])
        if self.tracked:
            row.find(f"{W}trPr").append(self.change("ins"))
        self.put_after(self.row(after), row)
        return self

    def add_footnote(self, after, *paragraphs, within=None):
        name = next(self.ids)
        note = SubElement(self.roots[NOTES], f"{W}footnote", {f"{W}id": name})
        for text in paragraphs:
            SubElement(note, f"{W}p").extend([Element(f"{W}pPr"), *self.inserted([self.run(text)])])
        call = Element(f"{W}r")
        SubElement(call, f"{W}footnoteReference", {f"{W}id": name})
        return self.insert(after, [call], within=within)

    def delete_footnote(self, words):
        note = self.parent(self.find(words))
        call = next(call for call in self.roots[BODY].iter(f"{W}footnoteReference") if call.attrib == note.attrib)
        run = self.parent(call)
        holder = self.parent(run)
        position = list(holder).index(run)
        holder[position : position + 1] = self.deleted([run])
        return self if self.tracked else self.remove(note)

    def comment(self, words, text, author="Counsel"):
        name = {f"{W}id": next(self.ids)}
        comment = SubElement(self.comments, f"{W}comment", name | {f"{W}author": author})
        SubElement(comment, f"{W}p").append(self.run(text))
        paragraph, start, end = self.select(words)
        call = Element(f"{W}r")
        SubElement(call, f"{W}commentReference", name)
        paragraph[end:end] = [Element(f"{W}commentRangeEnd", name), call]
        paragraph.insert(start, Element(f"{W}commentRangeStart", name))
        return self


@pytest.fixture(autouse=True)
def _needs_word():
    if not find_spec("pypandoc"):
        pytest.skip("the extra word is not installed")


@pytest.fixture
def open_in_word():
    return Reviewer


@pytest.fixture
def review(report, tmp_path):
    """Builds a template over the small WACC scenario, and returns a reviewer with its Word file open."""

    def built(template, overlay="", files=None, *, tracked=False, **options):
        scenario = report(template, overlay, files)
        out = tmp_path / f"out-{len(list(tmp_path.glob('out-*')))}"
        return Reviewer(reportgen.build(scenario, formats="docx", out=out, **options).files[0], tracked)

    return built


@pytest.fixture
def merge():
    """Merges a reviewer's file into the scenario, and checks that merging it again would change nothing more."""

    def merged(reviewer):
        path = reviewer if isinstance(reviewer, Path) else reviewer.save()
        outcome = reportgen.merge("scenario.yaml", path, write=True)
        assert reportgen.merge("scenario.yaml", path).diff == ""
        return outcome

    return merged


@pytest.fixture
def resave(tmp_path_factory):
    """Opens some Word files in LibreOffice, and saves them again."""
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not on the PATH")

    def resaved(*paths):
        out = tmp_path_factory.mktemp("resaved")
        profile = f"-env:UserInstallation={(tmp_path_factory.getbasetemp() / 'profile').as_uri()}"
        command = ["soffice", "--headless", profile, "--convert-to", "docx:MS Word 2007 XML", "--outdir", out, *paths]
        subprocess.run(command, capture_output=True, check=True, timeout=600)
        return [out / Path(path).name for path in paths]

    return resaved


@pytest.fixture
def examples():
    return sorted(
        path.parent.name for path in SCENARIOS.glob("*/scenario.yaml") if path.parent.name != "us-utilities-2017"
    )
