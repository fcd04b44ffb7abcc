"""Windows, simulated on any system: a mapped drive, a disk that ignores letter case, open files and PowerShell."""

import codecs
import errno
import io
import json
import os
import socket
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

import reportgen
from reportgen.cli import make_application

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the simulations stand on Linux's file system")

SCENARIO = """
document: {template: report.md}
assumptions: {tax_rate: 25%}
"""
FILES = {"report.md": "# Tax\n\nWe assume a rate of {{ tax_rate }} throughout."}


@pytest.fixture
def mapped_drive(tmp_path, monkeypatch):
    """Resolving a path in the working folder gives a share's name. Linux reads its two slashes as one."""
    resolve = Path.resolve

    def resolve_to_share(path, strict=False):
        real = resolve(path, strict)
        return Path(f"/{real}") if real.is_relative_to(tmp_path) else real

    monkeypatch.setattr(Path, "resolve", resolve_to_share)


@pytest.fixture
def caseless_disk(tmp_path, monkeypatch):
    """In the working folder, a name finds its file in any letter case. As on macOS, resolving keeps it as typed."""
    listdir = os.listdir

    def as_stored(path):
        if not isinstance(path, str | Path) or not Path(path).absolute().is_relative_to(tmp_path):
            return path
        stored = tmp_path
        for name in Path(path).absolute().relative_to(tmp_path).parts:
            try:
                names = {other.casefold(): other for other in listdir(stored)}
            except OSError:
                names = {}
            stored /= names.get(name.casefold(), name)
        return str(stored)

    def ignore_case(owner, name, path_count=1):
        function = getattr(owner, name)

        def caseless(*arguments, **options):
            if options.get("dir_fd") is None:
                arguments = (*map(as_stored, arguments[:path_count]), *arguments[path_count:])
            return function(*arguments, **options)

        monkeypatch.setattr(owner, name, caseless)

    for name in ("stat", "lstat", "access", "chmod", "listdir", "scandir", "mkdir", "rmdir", "unlink", "open"):
        ignore_case(os, name)
    ignore_case(os, "replace", path_count=2)
    ignore_case(io, "open")


@pytest.fixture(params=["mapped_drive", "caseless_disk"])
def typed(request):
    """Switches to one kind of disk, and spells a name as a user of it might."""
    request.getfixturevalue(request.param)
    return str.upper if request.param == "caseless_disk" else str


def run(*arguments):
    return CliRunner().invoke(make_application(), arguments)


def test_a_project_with_data_parents_and_related_documents_builds_and_compares(project, typed):
    scenario = f"""
    extends: [{typed("base.yaml")}]
    related: {{draft: {typed("published")}, other: {typed("base.yaml")}}}
    data: {{bonds: {typed("data/bonds.csv")}}}
    assumptions: {{tax_rate: 30%}}
    calculations: {{rise: tax_rate - draft.tax_rate, gap: tax_rate - other.tax_rate, years: sum(bonds.Term)}}
    """
    project(scenario, FILES | {"base.yaml": SCENARIO, "data/bonds.csv": "Bond,Term\nA,7\nB,11\n"})
    reportgen.build(typed("base.yaml"), formats="html", out="published")
    results = reportgen.calc(typed("scenario.yaml"))
    assert [results.value(name) for name in ("rise", "gap", "years")] == pytest.approx([0.05, 0.05, 18])
    built = reportgen.build(typed("scenario.yaml"), formats="html", against=typed("published"))
    assert built.files[0] == Path("output", Path.cwd().name, f"{Path.cwd().name}.html")
    assert '"data/bonds.csv"' in built.files[-1].read_text(encoding="utf-8")
    assert "25% → 30%" in run("diff", typed("published/manifest.json"), ".").output
    assert list(reportgen.read_data(typed("data/bonds.csv"))["Term"]) == [7, 11]


def test_a_word_file_is_merged_and_starts_a_project(project, typed):
    pytest.importorskip("pypandoc", reason="the extra word is not installed")
    project(SCENARIO, FILES)
    built = reportgen.build(".", formats="docx").files[0]
    with zipfile.ZipFile(built) as original, zipfile.ZipFile("reviewed.docx", "w") as reviewed:
        for name in original.namelist():
            content = original.read(name)
            reviewed.writestr(name, content.replace(b"assume", b"propose") if name == "word/document.xml" else content)
    reportgen.merge(typed("scenario.yaml"), typed("reviewed.docx"), write=True)
    assert "We propose a rate of {{ tax_rate }}" in Path("report.md").read_text(encoding="utf-8")
    assert "We assume" in Path("before-merge/1/report.md").read_text(encoding="utf-8")
    reportgen.new("imported", source=Path(typed("reviewed.docx")).resolve())
    assert "We propose" in reportgen.build(typed("imported"), formats="html").files[0].read_text(encoding="utf-8")


def test_an_excel_model_starts_a_project_and_is_recalculated(typed, tmp_path, monkeypatch):
    pytest.importorskip("formulon", reason="the extra excel is not installed")
    import xlsxwriter

    monkeypatch.chdir(tmp_path)
    with xlsxwriter.Workbook("model.xlsx") as book:
        sheet = book.add_worksheet("Model")
        sheet.write_row(0, 0, ["Opex", 40])
        sheet.write(1, 0, "Revenue")
        sheet.write_formula(1, 1, "=B1*3", None, 120)
    reportgen.new("bound", source=typed("model.xlsx"))
    assert reportgen.calc(typed("bound"), set={"opex": 50}).value("revenue") == 150


def test_on_a_mapped_drive_any_other_share_is_still_refused_unseen(refusal, mapped_drive, tmp_path):
    for name in (f"/{tmp_path}-other/a.csv", f"/{tmp_path}/../a.csv"):
        assert "is on the network" in refusal(f"data: {{bonds: '{name}'}}")
    assert refusal("assumptions: {a: b +}").startswith("scenario.yaml:1")


def test_a_file_named_in_two_spellings_is_one_file(refusal, caseless_disk):
    assert "scenario.yaml → scenario.yaml" in refusal("extends: [SCENARIO.YAML]")


@pytest.mark.parametrize("public", [False, True])
@pytest.mark.sampled(1)
def test_a_scenario_renamed_by_letter_case_rebuilds_in_place(project, caseless_disk, public):
    project(SCENARIO, FILES | {"Tax.yaml": SCENARIO, "other.yaml": SCENARIO})
    options = {"formats": "xlsx", "out": "out", "public": public}
    reportgen.build(["Tax.yaml", "other.yaml"], **options)
    Path("Tax.yaml").unlink()
    Path("tax.yaml").write_text(SCENARIO.replace("25%", "31%"), encoding="utf-8")
    assert not reportgen.build(["tax.yaml", "other.yaml"], **options).warnings
    assert reportgen.verify("out") == ()
    with Path("out/tax/tax.xlsx").open("rb") as file:
        assert any(0.31 in row for sheet in openpyxl.load_workbook(file) for row in sheet.values)


def test_annexes_have_names_and_lengths_that_windows_takes(project):
    long = "Consolidated Water and Sewerage Undertakings of the "
    names = ["Aux", "LPT1", "nul.", "Aux Power", f"{long}North", f"{long}South"]
    rows = [["Company", "Tax rate"], *([name, "20%"] for name in names)]
    project(
        "",
        FILES | {"final-decision.yaml": f"{SCENARIO}data: {{firms: {{rows: {rows}}}}}\nannexes: {{for_each: firms}}"},
    )
    built = reportgen.build("final-decision.yaml", formats="html", public=True)
    pages = [path for path in built.files if path.suffix == ".html" and path.parent != built.folder]
    assert [page.parent.name for page in pages[:4]] == ["aux_", "lpt1_", "nul_", "aux-power"]
    assert len({page.name for page in pages}) == len(names)
    assert max(len(str(page)) for page in pages) <= 140
    assert (
        reportgen.build("final-decision.yaml", formats="html", company="AUX").folder.name == "final-decision-for-aux_"
    )


def test_a_path_that_is_too_long_is_said_to_be(project, monkeypatch):
    def refuse(source, target):
        raise FileNotFoundError(errno.ENOENT, "The system cannot find the path specified", source, None, target)

    project(SCENARIO, FILES)
    reportgen.build(".", formats="html")
    monkeypatch.setattr(os, "replace", refuse)
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(reportgen.InputError, match=r"path of \d+ characters, and Windows allows 259"):
        reportgen.build(".", formats="html", out="deep/" * 50)


def test_a_file_that_is_open_gives_the_same_message_each_time_and_leaves_nothing_behind(project, monkeypatch):
    project(SCENARIO, FILES)
    built = reportgen.build(".", formats=["xlsx", "html"], out="out")
    before = {path: path.read_bytes() for path in built.files}
    open_file = built.files[1].stat()

    def refuse_open_file(function, position):
        def guarded(*paths, **options):
            target = paths[position]
            if os.access(target, os.F_OK, **options) and os.path.samestat(os.stat(target, **options), open_file):  # noqa: PTH116
                raise PermissionError(errno.EACCES, "Access is denied", os.fspath(target))
            return function(*paths, **options)

        return guarded

    monkeypatch.setattr(os, "replace", refuse_open_file(os.replace, 1))
    monkeypatch.setattr(os, "unlink", refuse_open_file(os.unlink, 0))
    for _ in range(2):
        with pytest.raises(reportgen.InputError, match=f"cannot write {built.files[1]}: Access is denied"):
            reportgen.build(".", formats=["xlsx", "html"], out="out", set={"tax_rate": "19%"})
        assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_verify_passes_over_what_office_and_explorer_leave_but_not_a_copy_of_a_document(project):
    project(SCENARIO, FILES)
    reportgen.build(".", formats="html", out="out")
    for name in ("~$cision.docx", "Desktop.ini", "Thumbs.db", "~WRL0003.tmp"):
        Path("out", name).touch()
    assert [fault.place.file.name for fault in reportgen.verify("out")] == ["~WRL0003.tmp"]


def test_a_name_that_starts_like_an_r1c1_address_is_not_left_so(project):
    changed = ["c2_opex", "r10x", "rc3_total", "r1c1_rate", "rc"]
    kept = ["r_f", "rcv", "capex_1", "b1_opex"]
    project(f"assumptions: {dict.fromkeys(changed + kept, 2)}\ndocument: {{template: report.md}}", {"report.md": "A."})
    book = openpyxl.load_workbook(reportgen.build(".", formats="xlsx").files[0])
    assert set(book.defined_names) == {*kept, *(f"_{name}" for name in changed)}


def test_out_writes_files_that_no_shell_has_recoded(project):
    prices = "Firm,Price (€)\nDŵr,3\nÖl,4\n"
    project(SCENARIO.replace("md}", "md, words: {Contents: Índice}}"), FILES | {"in.csv": prices})
    for arguments in (["data", "in.csv", "--csv"], ["words", "."], ["schema"]):
        printed = run(*arguments).stdout_bytes
        assert run(*arguments, "--out", f"new/{arguments[0]}").exit_code == 0
        mark = codecs.BOM_UTF8 if arguments[0] == "data" else b""
        assert Path("new", arguments[0]).read_bytes() == mark + printed
    assert Path("new/data").read_text(encoding="utf-8-sig") == prices
    assert "is already there" in str(run("data", "in.csv", "--out", "in.csv").exception)
    assert Path("in.csv").read_text(encoding="utf-8") == prices


def test_json_survives_powershells_redirection(monkeypatch, capsys):
    from reportgen.cli.terminal import print_json

    monkeypatch.setattr(sys, "platform", "win32")
    print_json({"text": "£1.20 − €"})
    assert json.loads(capsys.readouterr().out.encode().decode("cp850")) == {"text": "£1.20 − €"}


def test_a_port_that_is_taken_is_refused_though_windows_would_share_it(project, monkeypatch):
    path = project(SCENARIO, FILES)
    serve = reportgen.serve
    set_option = socket.socket.setsockopt

    def share_as_windows_does(self, level, option, value):
        set_option(self, level, socket.SO_REUSEPORT if option == socket.SO_REUSEADDR else option, value)

    monkeypatch.setattr(socket.socket, "setsockopt", share_as_windows_does)
    with socket.create_server(("127.0.0.1", 0)) as other:
        monkeypatch.setattr(sys, "platform", "win32")
        with pytest.raises(reportgen.InputError, match="another preview or program has it"):
            serve(path, port=other.getsockname()[1]).close()
