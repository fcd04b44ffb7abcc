import io
import zipfile
from importlib.util import find_spec
from xml.etree import ElementTree

import pytest

import reportgen

SCENARIO = """
document:
  template: report.md
  title: Allowed return
  organisation: Example Regulator
  status: Draft determination
  date: 2027-03-01
"""


class WordFile:
    """A Word file read back, with the namespaces left off its names."""

    def __init__(self, content):
        self.content = content
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            self.parts = {name: archive.read(name) for name in archive.namelist()}
        self.body = self.xml("word/document.xml").find("body")
        self.styles = {style.get("styleId"): style for style in self.xml("word/styles.xml").iter("style")}

    def xml(self, name):
        root = ElementTree.fromstring(self.parts[name])
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
            element.attrib = {key.rpartition("}")[2]: value for key, value in element.attrib.items()}
        return root

    def text(self, element):
        tabs = {tab for run in element.iter("r") for tab in run.findall("tab")}  # and not a paragraph's tab stops
        text = ""
        for inner in element.iter():
            if inner in tabs:
                text += "\t"
            elif inner.tag == "t":
                text += inner.text or ""
        return text

    def style(self, paragraph):
        return self.styles[paragraph.find("pPr/pStyle").get("val")].find("name").get("val")

    def paragraphs(self, *styles):
        return [paragraph for paragraph in self.body.iter("p") if self.style(paragraph) in styles]

    def texts(self, *styles):
        return [self.text(paragraph) for paragraph in self.paragraphs(*styles)]

    def running(self, kind):
        return [self.text(self.xml(name)) for name in self.parts if name.startswith(f"word/{kind}")]


@pytest.fixture
def read_word():
    if not find_spec("pypandoc"):
        pytest.skip("the extra word is not installed")
    return WordFile


@pytest.fixture
def word(read_word, project, tmp_path, monkeypatch):
    """The Word file of a template; ``keys`` continue the scenario from inside ``document``."""
    monkeypatch.setenv("REPORTGEN_CACHE", str(tmp_path / "cache"))

    def built(template, keys="", files=None, **options):
        scenario = project(SCENARIO + keys, {"report.md": template, **(files or {})})
        out = tmp_path / f"out-{len(list(tmp_path.glob('out-*')))}"
        reportgen.build(scenario, formats="docx", out=out, **options)
        return read_word(next(out.rglob("*.docx")).read_bytes())

    return built
