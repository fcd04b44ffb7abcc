"""The manual's commands and examples are run, and its links and limits checked."""

import re
import shlex
import shutil
from pathlib import Path
from textwrap import dedent

import pytest
import typer
from typer.testing import CliRunner

import reportgen
from reportgen import limits
from reportgen.cli import make_application
from reportgen.evidence import Catalogue
from reportgen.files import SCENARIOS
from reportgen.scenario.loader import load_scenario

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(set((ROOT / "docs").rglob("*.md")) - set((ROOT / "docs/plugin").glob("*.md")))]
# What the manual's fragments take to be defined already.
SETTING = """
extends: [review]
document: {template: report.md}
related: {draft: review}
data:
  risks: {rows: [[sector, base, costs_down, costs_up], [Transmission, 4.25%, -1.1%, 1.1%]]}
  gilts: {source: Synthetic, rows: [[year, yield], [2014, 1%], [2015, 2%], [2016, 1.5%]]}
  rolling: {rows: [[date, beta, lower, upper], [2020-01-31, 0.5, 0.4, 0.6], [2021-12-31, 0.6, 0.5, 0.7]]}
"""


def blocks(language):
    for page in PAGES:
        found = re.findall(rf"(?ms)^ *```{language}\n(.*?)^ *```", page.read_text(encoding="utf-8"))
        for number, text in enumerate(found):
            yield pytest.param(dedent(text), id=f"{page.stem}-{number}")


@pytest.fixture
def review(tmp_path, monkeypatch):
    (folder := tmp_path / "work").mkdir()
    monkeypatch.chdir(folder)
    reportgen.new("review")


@pytest.mark.parametrize("text", list(blocks("yaml")))
def test_a_scenario_works_or_where_it_names_files_has_valid_keys(text, review):
    Path("scenario.yaml").write_text(re.sub(r"\.\./(draft|returns)", "review", text), encoding="utf-8")
    if "workbooks:" in text:  # its keys are checked before its workbook is looked for
        with pytest.raises(reportgen.InputError, match=r"there is no file \S+\.xlsx"):
            load_scenario(Path("scenario.yaml"))
        return
    scenario = load_scenario(Path("scenario.yaml"))
    for keys in scenario.keys.evidence.values():
        options = Catalogue()[keys.method].model_fields
        assert set(keys.model_extra) <= {field.alias or name for name, field in options.items()}
    if not re.search(r"\.(csv|xlsx)\b", text):
        assert reportgen.calc("scenario.yaml").cases == scenario.cases


@pytest.mark.parametrize("text", list(blocks("markdown")))
def test_a_template_builds(text, review):
    Path("scenario.yaml").write_text(SETTING, encoding="utf-8")
    Path("report.md").write_text(text, encoding="utf-8")
    assert reportgen.build(".", formats="html").files[0].stat().st_size


@pytest.mark.parametrize("text", list(blocks("python")))
def test_a_program_runs(text, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    if "reportgen.new" not in text:
        reportgen.new("review")
        reportgen.build("review", formats="html", out="published/draft")
    exec(text, {})
    assert "%" in capsys.readouterr().out


@pytest.mark.parametrize("text", list(blocks("console")))
@pytest.mark.sampled(4)
def test_commands_succeed(text, tmp_path, monkeypatch):
    if "docx" in text or "--format all" in text:
        pytest.importorskip("pypandoc", reason="the word extra is not installed")
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "docs/plugin", "docs/plugin")
    shutil.copytree(SCENARIOS, "scenarios")
    if "reportgen new" not in text:
        reportgen.new("review")
    for line in text.splitlines():
        prompt, program, *arguments = shlex.split(line, comments=True)
        result = CliRunner().invoke(make_application(), arguments)
        assert (prompt, program, result.exit_code) == ("$", "reportgen", 0), (
            f"{line}\n{result.output}{result.exception}"
        )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_leads_somewhere(page):
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_index_lists_every_page():
    index = (ROOT / "docs/README.md").read_text(encoding="utf-8")
    pages = [page.relative_to(ROOT / "docs").as_posix() for page in PAGES if page.name != "README.md"]
    assert [page for page in pages if f"]({page})" not in index] == []


def test_each_command_has_its_python_function():
    commands = typer.main.get_command(make_application()).commands
    functions = [name for name in reportgen.__all__ if name.islower()]
    assert sorted(functions) == sorted("read_data" if name == "data" else name for name in commands)
    page = (ROOT / "docs/programmers/python.md").read_text(encoding="utf-8")
    assert [name for name in functions if f"`{name}(" not in page] == []


def test_words_gives_each_fixed_phrase_with_its_replacement(review):
    Path("scenario.yaml").write_text("extends: [review]\ndocument: {words: {Summary: Overview}}", encoding="utf-8")
    words = reportgen.words("scenario.yaml")
    assert (words["Summary"], words["Table {1}"]) == ("Overview", "Table {1}")
    # A scenario's keys lose the spaces at their ends, so a phrase with one could never be replaced.
    assert [phrase for phrase in words if phrase != phrase.strip()] == []


def test_the_stated_ceilings_are_the_real_ones():
    stated = re.findall(r"(?m)^\| ([\d,]+) \|", (ROOT / "docs/reference/limits.md").read_text(encoding="utf-8"))
    assert stated == [f"{value:,}" for name, value in vars(limits).items() if name.isupper()]
