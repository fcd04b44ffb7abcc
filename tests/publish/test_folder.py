"""What a build does to its folder."""

import errno
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

import reportgen
from reportgen.faults import Faults
from reportgen.publish.folder import write_folder
from reportgen.publish.manifest.model import BuildRecord, RecordedResults, SoftwareVersions

RECORD = BuildRecord(
    name="a",
    public=False,
    versions=SoftwareVersions(reportgen="1", libraries={}),
    inputs={"gearing": 1},
    results=RecordedResults(headline=(), values={}),
    graph={},
    data={},
    tables={},
)
OLD, NEW = ({"a.html": mark, "a.pdf": mark} for mark in (b"old", b"new"))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def folder(tmp_path):
    write_folder(tmp_path / "out", OLD, RECORD, Faults())
    return tmp_path / "out"


@pytest.mark.parametrize(("step", "code"), [("write_bytes", errno.ENOSPC), ("replace", errno.EACCES)])
def test_a_full_disk_or_a_locked_pdf_leaves_the_earlier_files_whole(folder, monkeypatch, step, code):
    before, real = contents(folder), getattr(Path, step)

    def failing(path, *arguments):
        if path.name == "a.pdf":
            raise OSError(code, "refused", str(path))
        return real(path, *arguments)

    monkeypatch.setattr(Path, step, failing)
    with pytest.raises(reportgen.InputError, match=r"cannot write .*a\.pdf"):
        write_folder(folder, NEW, RECORD, Faults())
    assert contents(folder) == before


KILLED = """
import os, sys
from pathlib import Path
from reportgen.faults import Faults
from reportgen.publish.folder import write_folder
from reportgen.publish.manifest.model import IndexRecord
real = getattr(Path, sys.argv[2])
setattr(Path, sys.argv[2], lambda path, *rest: os._exit(9) if path.name == "a.pdf" else real(path, *rest))
write_folder(Path(sys.argv[1]), {"a.html": b"new", "a.pdf": b"new"}, IndexRecord(public=False), Faults())
"""


def test_a_build_killed_while_writing_leaves_the_earlier_files_whole(folder):
    assert subprocess.run([sys.executable, "-c", KILLED, folder, "write_bytes"], check=False).returncode == 9
    assert reportgen.verify(folder) == ()


def test_a_build_killed_between_two_renames_is_noticed_and_undone(folder):
    subprocess.run([sys.executable, "-c", KILLED, folder, "replace"], check=False)
    assert "has changed" in str(reportgen.verify(folder)[0])
    write_folder(folder, {"b.html": b"other"}, RECORD, Faults())
    assert contents(folder).items() >= OLD.items()
    assert reportgen.verify(folder) == ()


def test_a_file_that_reportgen_did_not_write_is_never_overwritten(folder):
    (folder / "b.pdf").write_bytes(b"mine")
    before = contents(folder)
    with pytest.raises(reportgen.InputError, match="did not write it"):
        write_folder(folder, NEW | {"b.pdf": b"new"}, RECORD, Faults())
    assert contents(folder) == before


def test_a_file_edited_since_it_was_built_is_kept(folder):
    (folder / "a.pdf").write_bytes(b"annotated")
    write_folder(folder, NEW, RECORD, Faults())
    assert contents(folder).items() >= (NEW | {"a-edited-1.pdf": b"annotated"}).items()


@pytest.mark.parametrize(("inputs", "stale"), [(1, False), (2, True)])
def test_a_file_left_from_other_inputs_is_stale(folder, inputs, stale):
    write_folder(folder, {"a.html": b"new"}, replace(RECORD, inputs={"gearing": inputs}), faults := Faults())
    assert (bool(faults.warnings), bool(reportgen.verify(folder))) == (stale, stale)
    assert (folder / "a.pdf").read_bytes() == b"old"


def test_verify_names_each_changed_missing_and_unlisted_file(folder):
    (folder / "a.pdf").write_bytes(b"changed")
    (folder / "a.html").rename(folder / "b.html")
    found = {fault.place.file.name: fault.severity for fault in reportgen.verify(folder)}
    assert found == {"a.pdf": "error", "a.html": "error", "b.html": "warning"}


@pytest.mark.parametrize(
    "manifest", [b"{", b"[]", b'{"format": 2, "written": {}}', b'{"format": 1, "written": {"../x": ""}}']
)
def test_a_damaged_manifest_is_a_fault(folder, manifest):
    (folder / "manifest.json").write_bytes(manifest)
    assert "manifest" in reportgen.verify(folder)[0].cause


def test_builds_at_once_do_not_collide(folder):
    def write(n):
        write_folder(folder, dict.fromkeys(OLD, b"%d" % n), RECORD, Faults())

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(write, range(8)))
    assert reportgen.verify(folder) == ()
    assert set(contents(folder)) == {*OLD, "manifest.json"}
