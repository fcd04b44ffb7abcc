"""``diff`` and ``--against`` on scenarios that have annexes."""

import json

import pytest

import reportgen

SCENARIO = """
document: {template: report.md, headline: [cost]}
data:
  firms: {rows: [[firm, size], %s]%s}
assumptions: {size: 1, rate: 5%%}
calculations: {cost: size * rate}
annexes: {for_each: firms, overlay: annex.yaml}
"""
FIRMS = "[East, 10], [West, 20]"


@pytest.fixture
def version(project):
    def write(folder, firms=FIRMS, overlay="assumptions: {rate: 6%}", marks="", **build):
        files = {"scenario.yaml": SCENARIO % (firms, marks), "annex.yaml": overlay, "report.md": "# One"}
        project("", {f"{folder}/{name}": text for name, text in files.items()})
        if not build:
            return folder
        build.pop("built", None)
        return reportgen.build(folder, formats="html", out=f"{folder}-built", **build).folder

    return write


@pytest.mark.parametrize("old", [{}, {"built": True}])
@pytest.mark.parametrize("new", [{}, {"built": True}])
@pytest.mark.sampled(1)
def test_annexes_that_changed_were_added_or_were_removed_are_all_told(version, old, new):
    before = version("old", FIRMS + ", [South, 5]", **old)
    after = version("new", "[East, 10], [West, 30], [North, 7]", **new)
    annexes = reportgen.diff(before, after).to_json()["annexes"]
    assert (annexes["added"], annexes["removed"], annexes["not_compared"]) == (["north"], ["south"], [])
    assert annexes["changed"]["west"]["changed"]["cost"]["base"] == pytest.approx({"old": 1.2, "new": 1.8})
    assert "east" not in annexes["changed"] or not annexes["changed"]["east"]["changed"]


def test_a_change_to_the_overlay_alone_is_printed(version, command):
    printed = command("diff", version("old"), version("new", overlay="assumptions: {rate: 7%}")).stdout
    assert "of the main document has changed" in printed
    assert printed.count("Value: 6% → 7%") == 2
    assert "Annex west" in printed
    assert command("diff", "old", "old").stdout == "No assumption, data, formula or result has changed.\n"


def test_annexes_that_were_not_built_are_not_taken_for_new(version):
    annexes = reportgen.diff(version("old", annexes=False), version("new")).annexes
    assert (annexes.added, annexes.not_compared) == ((), ("east", "west"))


def test_the_folders_of_two_annexes_have_no_annexes_of_their_own(version):
    folder = version("old", built=True)
    assert not any(reportgen.diff(folder / "east", folder / "west").to_json()["annexes"].values())


def test_an_annex_with_a_fault_is_a_warning(version):
    found = reportgen.diff(version("old"), version("new", overlay="assumptions: {rate: absent}"))
    assert found.annexes.not_compared == ("east", "west")
    assert "so the annex east is not compared" in str(found.warnings[0])


def test_what_a_public_build_keeps_from_its_annexes_is_not_told(version):
    overlay = "assumptions: {rate: {value: %s, confidential: true}}"
    marks = ", confidential_rows: size > 15"
    before = version("old", overlay=overlay % "6.123%", marks=marks, public=True)
    annexes = reportgen.diff(before, version("new", overlay=overlay % "7.321%", marks=marks)).to_json()["annexes"]
    assert (annexes["added"], annexes["not_compared"], annexes["may_be_withheld"]) == ([], [], True)
    assert "321" not in json.dumps(annexes)
    assert "west" not in annexes["changed"]


def test_the_main_appendix_names_the_annexes_added_and_removed(version):
    build = reportgen.build(version("new", "[East, 10], [North, 7]"), against=version("old"), formats="html")
    html = build.files[0].read_text(encoding="utf-8")
    assert "Annexes added: North. Annexes removed: West." in html
