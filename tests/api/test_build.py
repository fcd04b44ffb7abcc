import json
import os
import random
import re
import shutil
from pathlib import Path

import pytest

import reportgen
from reportgen.files import TEMPLATES

EVIDENCE = """
data: {y: {file: y.csv, unit: percent}}
evidence: {avg: {method: average, series: y, windows: [3m]}}
"""
TEMPLATE = """
# One {#sec-one}
{{ wacc_vanilla }}, {{ avg.mean["3m"] }} and $x^2$. See @tbl-w in @sec-extra.

{{ chart("line", y) }}
{% include "part.md" %}

# Extra {#sec-extra .appendix}
As @sec-one says [@work].^[A note.]

{{ wacc_table(id="tbl-w") }}
"""
WORK = "references: {work: {author: An institute, year: 2002, title: A study}}\n"


def yields(last=4):
    return f"Month,Yield\n2003-01,4.1\n2003-02,4.3\n2003-03,{last}.2\n"


def files_of(build):
    return {path.name: path.read_bytes() for path in build.files}


@pytest.fixture
def scenario(report):
    return report(TEMPLATE, EVIDENCE + WORK, {"y.csv": yields(), "part.md": "Part 0.\n"})


def rewrite(name, pattern, replacement):
    """Edit a file and put its time back, so that only its content can give the change away."""
    path = Path(name)
    before = path.stat()
    path.write_text(re.sub(pattern, replacement, path.read_text(encoding="utf-8"), count=1), encoding="utf-8")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def damage_the_cache(draw):
    for entry in draw.sample(entries := sorted(Path("cache").iterdir()), len(entries) // 2):
        entry.write_bytes(entry.read_bytes()[: draw.randrange(60)])


def override_a_section(n):
    Path("sections").mkdir(exist_ok=True)
    Path("sections/debt.md").write_text(f"Override {n}.\n", encoding="utf-8")


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.sampled(1)
def test_after_any_edit_the_cached_build_equals_a_clean_one(report, monkeypatch, seed):
    monkeypatch.setenv("REPORTGEN_CACHE", "cache")
    overlay = EVIDENCE + WORK + 'document: {style: {css: own.css, palette: ["#100000", "#200000"]}}'
    path = report(
        TEMPLATE + '{% include "sections/debt.md" %}',
        overlay,
        {"y.csv": yields(), "part.md": "Part 0.\n", "own.css": "p { z-index: 0 }"},
    )
    draw = random.Random(seed)
    edits = [
        lambda n: rewrite("y.csv", r"03,\d", f"03,{n}"),
        lambda n: rewrite("part.md", r"\d", str(n)),
        lambda n: rewrite("base.yaml", r"value: 2\.\d%", f"value: 2.{n}%"),
        lambda n: rewrite("own.css", r"\d", str(n)),
        lambda n: rewrite("scenario.yaml", r"#\d", f"#{n}"),
        lambda n: rewrite("scenario.yaml", r"\[(\dm, )?3m\]", f"[{n % 2 + 1}m, 3m]"),
        lambda n: rewrite("report.md", r"x\^\d", f"x^{n}"),
        override_a_section,
        lambda n: damage_the_cache(draw),
        lambda n: None,
    ]
    reportgen.build(path, formats="html", out="cached")
    for step, edit in enumerate(draw.sample(edits, len(edits))):
        edit(draw.randrange(1, 10))
        formats = "pdf,html" if step == 9 else "html"
        clean = reportgen.build(path, formats=formats, out=f"clean{step}", cache=False)
        assert files_of(reportgen.build(path, formats=formats, out="cached")) == files_of(clean)


@pytest.mark.sampled(0)
def test_a_change_to_the_theme_or_to_reportgen_itself_shows(scenario, command, tmp_path):
    shutil.copytree(Path(reportgen.__file__).parent, package := tmp_path / "installed/reportgen")
    for folder in ("templates", "scenarios/methods"):
        shutil.copytree(TEMPLATES.parent / folder, package / folder, dirs_exist_ok=True)

    def built():
        done = command("build", scenario, "--format", "html", env=os.environ | {"PYTHONPATH": str(package.parent)})
        return Path(done.stdout.splitlines()[0]).read_text(encoding="utf-8")

    assert "#abcdef" not in built()
    rewrite(package / "templates/theme/common.css", "#1b1f23", "#abcdef")
    assert "#abcdef" in built()
    rewrite(package / "document/tree/document.py", 'phrase = "Table ', 'phrase = "Tableau ')
    assert "Tableau" in built()


@pytest.mark.sampled(0)
def test_the_same_inputs_give_the_same_bytes_in_any_folder_and_process(scenario, command, tmp_path):
    shutil.copytree(tmp_path, elsewhere := tmp_path.parent / "else where" / tmp_path.name)
    here = files_of(reportgen.build(scenario, out="out", cache=False))
    assert command("build", ".", "--out", "out", "--no-cache", cwd=elsewhere).returncode == 0
    assert {path.name: path.read_bytes() for path in (elsewhere / "out").iterdir()} == here
    manifest = json.loads(here["manifest.json"])
    assert (manifest["format"], manifest["date"]) == (1, "2003-06-16")
    assert {"y.csv", "part.md", "base.yaml", "reportgen:scenarios/methods/wacc.yaml"} <= manifest["read"].keys()


def test_a_failed_build_leaves_the_earlier_output_whole(scenario):
    build = reportgen.build(scenario, formats="html")
    before = files_of(build)
    with pytest.raises(reportgen.InputError):
        reportgen.build(scenario, formats="html", set={"gearing": "100%"})
    assert files_of(build) == before


@pytest.mark.parametrize("section", ["sec-extra", "extra", "A", "appendix a"])
def test_one_section_keeps_the_whole_documents_numbers(scenario, section):
    path = reportgen.build(scenario, formats="html", only=section).files[0]
    text = path.read_text(encoding="utf-8")
    assert path.name.endswith("-extra.html")
    assert all(part in text for part in (">A.1<", "Table A.1", "As Chapter\u00a01 says", "A study"))
    assert 'id="sec-one"' not in text
    assert set(re.findall(r'href="#([^"]+)"', text)) <= set(re.findall(r' id="([^"]+)"', text))


LICENSEES = """
data:
  licensees: {source: Synthetic, rows: [[Name, Gearing], ["Nord & Süd", 60%], [Broken, 100%], [West, null]]}
annexes: {for_each: licensees, overlay: annex.yaml}
"""


def test_each_licensee_gets_an_annex_and_one_failure_loses_no_other(report):
    files = {
        "annex.yaml": "document: {template: annex.md}",
        "annex.md": "{{ name }}: {{ gearing }}, {{ wacc_vanilla }}",
    }
    with pytest.raises(reportgen.IncompleteBuildError, match=r"gearing is 100%.*so broken was not built") as caught:
        reportgen.build(report("Main.", LICENSEES, files), formats="html", out="out")
    pages = {
        path.parent.name: re.sub("<[^>]*>", "", path.read_text(encoding="utf-8"))
        for path in caught.value.built.files
        if path.suffix == ".html"
    }
    assert re.search(r"Nord &amp; Süd: 60%,1 5.80%", pages["nord-sud"])  # 0.6 × 4% + 0.4 × (2.5% + 1.0 × 6%)
    assert "West: 50%,1 5.65%" in pages["west"]
    assert all(part in pages["out"] for part in ("5.80%", "5.65%", "Not built"))
    assert reportgen.verify("out") == ()
    next(Path("out/west").glob("*.html")).unlink()
    assert "missing" in reportgen.verify("out")[0].cause


def test_an_annex_left_from_other_inputs_is_stale(report):
    path = report("{{ gearing }}", "data: {t: {rows: [[name], [North]]}}\nannexes: {for_each: t}")
    reportgen.build(path, formats="html", out="out")
    reportgen.build(path, formats="html", out="out", annexes=False, set={"gearing": "60%"})
    assert "north" in [fault.place.file.name for fault in reportgen.verify("out")]


@pytest.mark.sampled(0)
def test_several_scenarios_get_a_folder_each_and_an_index(report, command):
    files = {
        "a.yaml": "extends: base.yaml",
        "b.yaml": "extends: base.yaml\nassumptions: {gearing: 60%}",
        "c.yaml": "oops",
    }
    report("{{ wacc_vanilla }}", files=files)
    done = command("build", "a.yaml", "c.yaml", "b.yaml", "--format", "html")
    assert (done.returncode, "c.yaml:1" in done.stderr) == (1, True)
    assert Path("output/a/a.html").is_file()
    assert all(
        part in Path("output/index.html").read_text(encoding="utf-8") for part in ('href="b/b.html"', "5.65%", "5.80%")
    )


def test_an_empty_list_of_scenarios_is_refused():
    with pytest.raises(reportgen.InputError, match="no scenario to build"):
        reportgen.build([])


def test_an_iterator_of_formats_serves_every_scenario(report):
    path = report("# One")
    build = reportgen.build([path, "base.yaml"], formats=iter(["html"]), out="out")
    assert len([file for file in build.files if file.suffix == ".html" and file.name != "index.html"]) == 2
