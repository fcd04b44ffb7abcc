"""Importing a Word file of about 200 pages, against Pandoc's own reading of it plus an HTML build of the result.

Run as: python tests/benchmarks/word_import.py [SCALE]
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import reference_document

import reportgen
from reportgen.publish.word.pandoc import Pandoc

SCALE = 5  # times the reference document's 42 pages
MOST_RATIO = 3


def seconds(*command):
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        scenario = reference_document.write(folder / "original", int(sys.argv[1]) if sys.argv[1:] else SCALE)
        docx = reportgen.build(scenario, formats="docx", out=folder / "word").files[0]
        program = (sys.executable, "-m", "reportgen")
        ours = seconds(*program, "new", folder / "imported", "--from", docx)
        pandoc = seconds(Pandoc().program, docx, "--to=json")
        html = seconds(*program, "build", folder / "imported", "--format=html", "--no-cache", "--out", folder / "html")
    ratio = ours / (pandoc + html)
    print(f"import {ours:.2f} s, Pandoc {pandoc:.2f} s, HTML {html:.2f} s, ratio {ratio:.2f} (at most {MOST_RATIO})")
