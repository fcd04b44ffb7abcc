"""What is said when WeasyPrint's system libraries will not load. The failures are simulated, in the loaders' words."""

import ctypes
import sys

import pytest

import reportgen
from reportgen.publish.pdf import weasyprint_import
from reportgen.publish.pdf.engines import fallback_notice
from reportgen.publish.pdf.weasyprint_import import NoPangoError, import_weasyprint

CFFI = "cannot load library 'libpango-1.0-0': {}.  Additionally, ctypes.util.find_library() did not manage to locate it"
ABSENT = "cannot open shared object file: No such file or directory"


@pytest.fixture
def failure(tmp_path, monkeypatch):
    def message(platform, error, loader=""):
        def load(name):
            raise OSError(loader)

        (tmp_path / "weasyprint.py").write_text(f"raise {error!r}", encoding="utf-8")
        monkeypatch.delitem(sys.modules, "weasyprint", raising=False)
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.setattr(ctypes, "CDLL", load)
        monkeypatch.setattr(sys, "platform", platform)
        monkeypatch.setattr(weasyprint_import, "_HOMEBREW_LIBRARIES", tmp_path)
        with pytest.raises(NoPangoError) as caught:
            import_weasyprint()
        return str(caught.value)

    return message


@pytest.mark.parametrize(
    ("platform", "reported", "loader", "expected"),
    [
        ("win32", "error 0x7e", "", "is missing"),
        ("win32", "error 0xc1", "", "another kind of processor"),
        ("win32", "error 0x4ec", "", "a group policy blocks it"),
        ("win32", "error 0x45a", "", "Windows gives error 1114"),
        ("linux", f"libpango-1.0-0: {ABSENT}", f"libpango-1.0.so.0: {ABSENT}", "is missing"),
        ("linux", f"libpango-1.0-0: {ABSENT}", f"libthai.so.0: {ABSENT}", "libthai.so.0: cannot open"),
        ("linux", f"libpango-1.0-0: {ABSENT}", "libpango-1.0.so.0: undefined symbol: g_once", "undefined symbol"),
        ("darwin", "(no such file)", "tried: 'a' (no such file)", "is missing"),
        ("darwin", "(no such file)", "'a' (no such file), 'b' (incompatible architecture)", "incompatible arch"),
    ],
)
def test_only_a_library_that_is_absent_is_called_missing(failure, platform, reported, loader, expected):
    message = failure(platform, OSError(CFFI.format(reported)), loader)
    assert expected in message
    assert ("is missing" in message) == (expected == "is missing")


def test_a_library_that_homebrew_has_is_pointed_to(failure, tmp_path):
    (tmp_path / "libpango-1.0.0.dylib").touch()
    assert "DYLD_FALLBACK_LIBRARY_PATH" in failure("darwin", OSError(CFFI.format("")), "'a' (no such file)")


@pytest.mark.parametrize(
    ("error", "expected"),
    [(AttributeError("symbol 'pango_x' not found"), "too old"), (ImportError("DLL load failed"), "DLL load failed")],
)
def test_other_failures_give_their_own_reason(failure, error, expected):
    assert expected in failure("win32", error)


def test_the_notice_of_the_other_engine_gives_the_reason(failure):
    failure("win32", OSError(CFFI.format("error 0x4ec")))
    assert "Typst, since the system library Pango cannot be loaded (libpango-1.0: a group policy" in fallback_notice()


def test_without_harfbuzz_subset_the_pdf_is_written_with_no_warning(report, monkeypatch):
    import pypdf

    import_weasyprint()
    monkeypatch.setattr("weasyprint.pdf.fonts.harfbuzz_subset", None)
    built = reportgen.build(report("# Title\n\nSome *words*."), formats="pdf", cache=False)
    assert built.warnings == ()
    assert "words" in pypdf.PdfReader(built.files[0]).pages[-1].extract_text()
