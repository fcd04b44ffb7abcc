import datetime
import gc
import html
import io
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path
from textwrap import dedent

import pytest
from hypothesis import settings

import reportgen

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(config, items):
    """Of a test marked ``sampled(n)``, run only the first n cases. CI runs them all, and so does longer fuzzing."""
    if os.environ.get("REPORTGEN_NO_SKIPS") or os.environ.get("REPORTGEN_FUZZ_SEEDS"):
        return
    counts = Counter()
    left_out = set()
    for item in items:
        if marker := item.get_closest_marker("sampled"):
            counts[item.path, item.originalname] += 1
            if counts[item.path, item.originalname] > marker.args[0]:
                left_out.add(item)
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [item for item in items if item not in left_out]


def pytest_collection_finish():
    """The libraries' objects last for the whole run, and searching them for garbage again and again is slow."""
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI a missing checker is a failure. Only third parties' files, which cannot be shipped, may be absent."""
    report = yield
    lacks_files = re.search("REPORTGEN_MARKET_DATA|REPORTGEN_MODELS", str(report.longrepr))
    if report.skipped and os.environ.get("REPORTGEN_NO_SKIPS") and not lacks_files:
        report.outcome, report.longrepr = "failed", f"skipped, though every checker should be here: {report.longrepr}"
    return report


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("REPORTGEN_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)  # or each child process compiles the package afresh
        yield


@pytest.fixture(scope="session")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not on the PATH")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=quiet)


@pytest.fixture(scope="session")
def market_data():
    """The folder of real downloads, which cannot be shipped with the project."""
    folder = Path(os.environ.get("REPORTGEN_MARKET_DATA", "absent"))
    if not folder.is_dir():
        pytest.skip("REPORTGEN_MARKET_DATA does not name a folder of market data")
    return folder.resolve()


@pytest.fixture(scope="session")
def models():
    """The folder of real Excel models, which cannot be shipped with the project."""
    folder = Path(os.environ.get("REPORTGEN_MODELS", "absent"))
    if not folder.is_dir():
        pytest.skip("REPORTGEN_MODELS does not name a folder of Excel models")
    return folder.resolve()


@pytest.fixture(scope="session")
def workbook():
    """Makes an xlsx file from cells such as ``{"In!B2": (0.05, "0.0%"), "Out!B1": ("=In!B2*2", 0.1, "0%")}``.

    A formula is followed by the value saved for it. The number format comes last, and may be left out.
    """

    def write(cells, names=None):
        import xlsxwriter

        stream = io.BytesIO()
        with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
            book.set_properties({"created": datetime.datetime(2024, 1, 1)})
            for address, content in cells.items():
                name, cell = address.split("!")
                sheet = book.get_worksheet_by_name(name) or book.add_worksheet(name)
                value, *rest = content if isinstance(content, tuple) else (content,)
                saved = [rest.pop(0)] if str(value).startswith(("=", "{=")) else []
                style = book.add_format({"num_format": rest[0]}) if rest else None
                sheet.write(cell, value, style, *saved)
            for name, target in (names or {}).items():
                book.define_name(name, target)
        return stream.getvalue()

    return write


@pytest.fixture
def project(tmp_path, monkeypatch):
    """Writes a scenario, and any other files by name, into an empty working folder; returns the scenario's path."""
    monkeypatch.chdir(tmp_path)

    def write(scenario, files=None):
        for name, content in {"scenario.yaml": scenario, **(files or {})}.items():
            path = tmp_path / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else dedent(content).lstrip("\n").encode())
        return tmp_path / "scenario.yaml"

    return write


@pytest.fixture
def calc(project):
    """The results of a scenario given as text."""
    return lambda scenario, files=None, **options: reportgen.calc(project(scenario, files), **options)


@pytest.fixture
def refusal(calc):
    """The message with which a scenario is refused."""

    def refused(scenario, files=None, **options):
        with pytest.raises(reportgen.InputError) as caught:
            calc(scenario, files, **options)
        return str(caught.value)

    return refused


WACC = """
extends: [wacc-real]
document: {template: report.md, date: 2003-06-16}
cases: [low, high, best]
preferred: best
assumptions:
  risk_free_rate: {value: 2.5%, source: Gilt yields}
  equity_risk_premium: {value: {low: 5%, high: 7%, best: 6%}, source: Long-run returns, note: Arithmetic means.}
  asset_beta: {value: 0.40, source: Comparators}
  gearing: {value: 50%, source: Our judgement}
  debt_premium: {value: 150bp, source: Bond spreads}
  tax_rate: {value: 30%, source: Statute}
"""


@pytest.fixture
def report(project):
    """Writes a template over a small WACC scenario, which ``overlay`` may add to; returns the scenario's path.

    In the best case the cost of equity is 7.30%, the cost of debt 4.00% and the vanilla WACC 5.65%.
    """

    def write(template, overlay="", files=None):
        return project(
            "extends: [base.yaml]\n" + dedent(overlay), {"base.yaml": WACC, "report.md": template, **(files or {})}
        )

    return write


@pytest.fixture
def page(report):
    """The HTML of such a report."""

    def built(template, overlay="", files=None, **options):
        build = reportgen.build(report(template, overlay, files), formats="html", **options)
        return build.files[0].read_text(encoding="utf-8")

    return built


@pytest.fixture
def prose(page):
    """The words of such a report, with a bar between cells."""

    def words(*arguments, **options):
        main = re.search(r"<main.*</main>", page(*arguments, **options), re.DOTALL)[0]
        main = re.sub(r'<p class="offers">.*?</p>', "", main).replace("</td>", " | ").replace("</th>", " | ")
        return " ".join(html.unescape(re.sub("<[^>]*>", "", main.replace("</p>", " ").replace("<br>", " "))).split())

    return words


@pytest.fixture
def rejection(page):
    """The message with which such a report is refused."""

    def refused(*arguments, **options):
        with pytest.raises(reportgen.InputError) as caught:
            page(*arguments, **options)
        return str(caught.value)

    return refused


@pytest.fixture
def command():
    """Runs the command line in another process."""

    def run(*arguments, **options):
        line = [sys.executable, "-m", "reportgen", *map(str, arguments)]
        return subprocess.run(line, capture_output=True, encoding="utf-8", check=False, **options)

    return run
