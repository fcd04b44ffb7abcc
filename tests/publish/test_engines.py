"""Which engine makes the PDF, and how a build says so."""

import json
import sys

import pikepdf
import pytest
from typer.testing import CliRunner

import reportgen
from reportgen.cli import make_application
from reportgen.publish.pdf import engines


def engine_of(built):
    """The engine that the manifest names, which must be the one that signed the PDF."""
    engine = json.loads((built.folder / "manifest.json").read_bytes())["engine"]
    (path,) = built.folder.glob("*.pdf")
    with pikepdf.open(path) as pdf:
        assert engine in str(dict(pdf.docinfo)).lower()
    return engine


@pytest.fixture
def lose_pango(monkeypatch, tmp_path):
    def lose():
        (tmp_path / "broken").mkdir()
        (tmp_path / "broken/weasyprint.py").write_bytes(b"raise OSError('cannot load library libpango')")
        monkeypatch.delitem(sys.modules, "weasyprint", raising=False)
        monkeypatch.syspath_prepend(tmp_path / "broken")

    return lose


def test_the_option_overrules_the_scenario_and_each_choice_is_cached_apart(report):
    scenario = report("Text.", "document: {engine: typst}")
    assert engine_of(reportgen.build(scenario, formats="pdf")) == "typst"
    assert engine_of(reportgen.build(scenario, formats="pdf", engine="weasyprint")) == "weasyprint"
    assert engine_of(reportgen.build(scenario, formats="pdf")) == "typst"


def test_the_manifest_names_an_engine_only_while_its_pdf_is_current(report):
    scenario = report("Text.")
    reportgen.build(scenario, formats="pdf", engine="typst")
    assert engine_of(reportgen.build(scenario, formats="html")) == "typst"
    changed = reportgen.build(scenario, formats="html", set={"gearing": "60%"})
    assert "engine" not in json.loads((changed.folder / "manifest.json").read_bytes())


def test_without_pango_typst_stands_in_with_a_notice_until_pango_is_installed(
    report, lose_pango, monkeypatch, tmp_path
):
    scenario = report("Text.")
    lose_pango()
    for _ in ("built", "from the cache"):
        built = reportgen.build(scenario, formats="pdf")
        (notice,) = built.notices
        assert (engine_of(built), built.warnings) == ("typst", ())
        assert "Typst" in notice and "\n" not in notice
    assert (
        "made with Typst" in CliRunner().invoke(make_application(), ["build", str(scenario), "--format", "pdf"]).output
    )
    assert reportgen.build(scenario, formats="pdf", engine="typst").notices == ()

    monkeypatch.undo()
    monkeypatch.chdir(tmp_path)
    built = reportgen.build(scenario, formats="pdf")
    assert (engine_of(built), built.notices) == ("weasyprint", ())


def test_a_stated_engine_is_never_swapped(report, lose_pango, monkeypatch):
    lose_pango()
    with pytest.raises(reportgen.IncompleteBuildError, match="Pango"):
        reportgen.build(report("Text.", "document: {engine: weasyprint}"))
    monkeypatch.setattr(engines, "find_spec", lambda name: None)
    with pytest.raises(reportgen.IncompleteBuildError, match="Typst is not installed") as caught:
        reportgen.build(report("Text."), engine="typst")
    assert [path.suffix for path in caught.value.built.files] == [".html", ".json"]


def test_an_unknown_engine_is_refused(report):
    with pytest.raises(reportgen.InputError, match="Did you mean typst"):
        reportgen.build(report("Text."), engine="typist")
    assert CliRunner().invoke(make_application(), ["check", "--engine", "latex", "."]).exit_code == 2
    with pytest.raises(reportgen.InputError, match=r"scenario\.yaml:2"):
        reportgen.build(report("Text.", "document: {engine: latex}"))


def test_a_style_sheet_is_said_not_to_apply_to_typsts_pdf(report):
    scenario = report("Text.", "document:\n  style: {css: own.css}", {"own.css": "p { color: navy }"})
    (warning,) = reportgen.check(scenario, engine="typst")
    assert (warning.place.line, warning.severity) == (3, "warning") and "style.css does not apply" in warning.cause
    assert reportgen.build(scenario, formats="html", engine="typst").warnings == ()
