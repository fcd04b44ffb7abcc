"""Times a merge of a 200-page Word file against Pandoc's own reading of it plus an HTML build. The target is 3.

python tests/benchmarks/word_merge.py [SCALE]

The reviewer rewords one paragraph in five and deletes one in fifty, and an assumption changes after the build, so that
every paragraph prints other numbers. Each command runs in its own process, and the least of three CPU times is taken.
"""

import itertools
import os
import re
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import reference_document

from reportgen.publish.word.pandoc import Pandoc

REPORTGEN = [sys.executable, "-m", "reportgen"]


def review(built, reviewed):
    count = itertools.count()

    def edit(paragraph):
        if "NumberedParagraph" not in paragraph[0]:
            return paragraph[0]
        number = next(count)
        if number % 50 == 7:
            return ""
        if number % 5 == 0:
            return paragraph[0].replace("The cost of equity is", f"On ground {number}, equity costs")
        return paragraph[0]

    with zipfile.ZipFile(built) as old, zipfile.ZipFile(reviewed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            content = old.read(name)
            if name == "word/document.xml":
                content = re.sub(r"<w:p>.*?</w:p>", edit, content.decode(), flags=re.DOTALL).encode()
            new.writestr(name, content)


def cpu_seconds(folder, *command):
    times = []
    for attempt in range(3):
        before = sum(os.times()[2:4])
        environment = os.environ | {"REPORTGEN_CACHE": str(folder / f"cache-{command[-1]}-{attempt}")}
        output = subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True, text=True).stdout
        times.append(sum(os.times()[2:4]) - before)
    return min(times), output


def main(scale):
    with tempfile.TemporaryDirectory() as name:
        folder = reference_document.write(Path(name) / "reference", scale)
        subprocess.run([*REPORTGEN, "build", ".", "--format", "docx"], cwd=folder, check=True, capture_output=True)
        review(next(folder.rglob("*.docx")), folder / "reviewed.docx")
        scenario = folder / "scenario.yaml"
        scenario.write_text(scenario.read_text(encoding="utf-8").replace("2.1%", "2.4%"), encoding="utf-8")

        reading, _ = cpu_seconds(folder, Pandoc().program, "--track-changes=all", "--to=json", "reviewed.docx")
        building, _ = cpu_seconds(folder, *REPORTGEN, "build", ".", "--format", "html")
        merging, output = cpu_seconds(folder, *REPORTGEN, "merge", ".", "reviewed.docx")
    print(*output.splitlines()[-2:], sep="\n")
    print(f"Pandoc {reading:.1f} s, HTML build {building:.1f} s, merge {merging:.1f} s")
    print(f"Ratio {merging / (reading + building):.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 5)
