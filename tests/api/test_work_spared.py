"""What a command does not do: the modules that it leaves unloaded, and the processes that it does not start."""

import json
import os
import subprocess
import sys
from typing import NamedTuple

import pytest

import reportgen

WATCHED_COMMAND = """
import atexit, json, sys
from reportgen.cli import main

starts = []
sys.addaudithook(lambda event, _: starts.append(event) if event == "subprocess.Popen" else None)
atexit.register(lambda: print(json.dumps([len(starts), list(sys.modules)])))
main()
"""
SCENARIO = """
document: {template: report.md, title: Yields, date: 2027-03-01}
assumptions: {base: 3%}
calculations: {target: base + 0.5%}
data: {yields: {file: yields.csv, unit: percent, source: Synthetic}}
"""
REPORT = """
# Yields

The target is {{ target }}.

{{ chart("line", yields, caption="Yields", reference=target) }}

{{ chart("line", yields, caption="Yields alone") }}

$$ r = a + b $$
"""
YIELDS = "Month,Yield\n2025-01-01,2.1\n2025-02-01,2.6\n2025-03-01,3.4\n"
FOR_OTHER_BUILDS = {
    "pandas",
    "scipy",
    "matplotlib",
    "ziamath",
    "weasyprint",
    "citeproc",
    "bibtexparser",
    "xlsxwriter",
    "rich",
    "babel",
    "reportgen.exhibits.charts.waterfall",
    "reportgen.publish.word",
    "reportgen.word_files",
    "reportgen.data.excel_model",
    "reportgen.engine.disclosure.discloser",
    "reportgen.document.redacted_version",
}


class Work(NamedTuple):
    processes: int
    modules: set[str]


@pytest.fixture
def folder(project):
    return project(SCENARIO, {"report.md": REPORT, "yields.csv": YIELDS}).parent


@pytest.fixture
def run(folder, tmp_path_factory):
    """Runs a command in a fresh Python, with a cache that starts empty, and says what it did."""
    environment = os.environ | {"REPORTGEN_CACHE": str(tmp_path_factory.mktemp("cache"))}

    def watch(*arguments):
        line = [sys.executable, "-c", WATCHED_COMMAND, *arguments]
        done = subprocess.run(line, env=environment, capture_output=True, encoding="utf-8", check=True)
        processes, modules = json.loads(done.stdout.splitlines()[-1])
        return Work(processes, set(modules))

    return watch


def edit(path, old, new):
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")


@pytest.mark.sampled(0)
def test_a_chart_process_starts_only_while_a_chart_is_missing_from_the_cache(run, folder):
    build = ["build", ".", "--format", "html", "--out"]
    first = run(*build, "first")
    assert (first.processes, first.modules & FOR_OTHER_BUILDS) == (1, set())

    edit(folder / "report.md", "The target", "Our target")
    edit(folder / "scenario.yaml", "title: Yields", "title: Bond yields")
    reworded = run(*build, "reworded")
    assert (reworded.processes, reworded.modules & FOR_OTHER_BUILDS) == (0, set())
    assert "reportgen.data.reader" not in reworded.modules

    edit(folder / "scenario.yaml", "3%", "2%")
    redrawn = run(*build, "redrawn")
    assert (redrawn.processes, redrawn.modules & FOR_OTHER_BUILDS) == (1, set())

    # One chart came from the cache and one from a late process, and the page is as if neither had.
    reportgen.build(folder, formats="html", out="afresh", cache=False)
    (page,) = (folder / "redrawn").glob("*.html")
    assert page.read_bytes() == (folder / "afresh" / page.name).read_bytes()


def test_a_typst_pdf_is_rebuilt_in_one_process_without_the_other_writers(run, folder):
    pytest.importorskip("typst", reason="Typst has no wheel for this system")
    build = ["build", ".", "--format", "pdf", "--engine", "typst"]
    run(*build)
    edit(folder / "report.md", "The target", "Our target")
    reworded = run(*build)
    unwanted = FOR_OTHER_BUILDS | {"fontTools", "reportgen.publish.html"}
    assert "typst" in reworded.modules
    assert (reworded.processes, reworded.modules & unwanted) == (0, set())


def test_a_rebuild_with_nothing_changed_loads_no_engine(run):
    run("build", ".", "--format", "html")
    again = run("build", ".", "--format", "html")
    assert (again.processes, again.modules & {"numpy", "jinja2", "reportgen.engine"}) == (0, set())


def test_calc_loads_nothing_of_documents_or_redaction(run):
    work = run("calc", ".")
    unwanted = FOR_OTHER_BUILDS | {"jinja2", "markdown_it", "reportgen.document", "reportgen.engine.disclosure"}
    assert (work.processes, work.modules & unwanted) == (0, set())
