from pathlib import Path

import pytest

import reportgen
from reportgen.scenario.loader import example_names


@pytest.mark.parametrize("name", example_names())
@pytest.mark.sampled(1)
def test_a_copy_of_the_example_passes_a_strict_check(name, tmp_path, monkeypatch):
    # Laying out is slow, and the accessibility tests already build each example's PDF without a warning.
    monkeypatch.setattr("reportgen.publish.pdf.weasyprint_writer.pdf_file", lambda *_: b"")
    monkeypatch.chdir(tmp_path)
    reportgen.new("copy", example=name)
    assert [str(fault) for fault in reportgen.check(Path("copy"))] == []
