"""Whole commands, each against a baseline in the same run: ``builds.py [cold] [rebuild] [calc] [annexes] [scale]``.

Rivals take turns, and the best of each is kept, since other work on the machine only ever adds time.
Memory is the peak of a command's processes together.
"""

import os
import queue
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pypdf
import reference_document

import reportgen

HERE = Path(__file__).parent
REPORTGEN = [sys.executable, "-m", "reportgen"]


def measured(*command, memory=False):
    """Seconds, or else mebibytes: watching the memory would slow what is being timed."""
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    while memory and process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
        time.sleep(0.02)
    assert subprocess.Popen.wait(process) == 0, command
    return peak / 2**20 if memory else time.perf_counter() - started


def in_turn(commands, rounds=5):
    times = [[measured(*command) for command in commands] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def say(what, ours, baseline, unit="s"):
    print(f"{what:58} {ours:8.2f} {unit:3} against {baseline:8.2f} {unit:3} ratio {ours / baseline:6.3f}", flush=True)


def cold_build(folder, *more):
    return [*REPORTGEN, "build", folder, "--out", folder / "out", "--no-cache", *more]


def cold(root):
    folder = reference_document.write(root / "reference")
    commands = [
        cold_build(folder, "--format", "pdf"),
        *([sys.executable, HERE / "rivals.py", name, folder] for name in ("plain", "typst")),
    ]
    ours, plain, typst = in_turn(commands)
    say("Cold tagged PDF, to the plain script's", ours, plain)
    say("Matplotlib and Typst, to the plain script", typst, plain)
    say("Memory, to the plain script's", *(measured(*command, memory=True) for command in commands[:2]), "MiB")
    print(
        "Pages:",
        {name: len(pypdf.PdfReader(folder / name).pages) for name in ("out/reference.pdf", "plain.pdf", "typst.pdf")},
    )


def rebuild(root):
    folder = reference_document.write(root / "reference")
    again = [*REPORTGEN, "build", folder, "--out", folder / "again"]
    measured(*again)
    whole, unchanged = in_turn([cold_build(folder), again])
    say("Rebuild with nothing changed, to a cold build", unchanged, whole)
    built, times, scenario = queue.SimpleQueue(), [], folder / "scenario.yaml"
    with reportgen.serve(folder, rebuilt=built.put):
        built.get()
        for digit in range(1, 8):
            text = scenario.read_text(encoding="utf-8").replace(f"2.{digit}%", f"2.{digit + 1}%")
            started = time.perf_counter()
            scenario.write_text(text, encoding="utf-8")
            assert built.get() == ()
            times.append(time.perf_counter() - started)
    say("Preview of a change to two charts, to a cold build", statistics.median(times), whole)


def calc(root):
    (path := root / "plain.yaml").write_text(
        reference_document.SCENARIO.replace("report.md", "annex"), encoding="utf-8"
    )
    say(
        "calc, to importing NumPy and pydantic",
        *in_turn([[*REPORTGEN, "calc", path], [sys.executable, "-c", "import numpy, pydantic"]], 15),
    )


def annexes(root):
    """The main document is one line long, so that the annexes are what is timed."""
    names = [f"Network {number}" for number in range(14)]
    rows = "".join(f"      - [{name}, {40 + number}%]\n" for number, name in enumerate(names))
    base = reference_document.SCENARIO + f"  licensees:\n    rows:\n      - [licensee, gearing]\n{rows}"
    (folder := root / "batch").mkdir()
    (folder / "report.md").write_text("Annexes follow.", encoding="utf-8")
    (folder / "annex.yaml").write_text("document: {template: annex}", encoding="utf-8")
    (folder / "scenario.yaml").write_text(
        base + "annexes: {for_each: licensees, overlay: annex.yaml}", encoding="utf-8"
    )
    (folder / "one.yaml").write_text(base.replace("report.md", "annex"), encoding="utf-8")
    one = [*REPORTGEN, "build", folder / "one.yaml", "--no-cache", "--out"]
    separately = sum(
        measured(*one, folder / name, "--set", f"gearing={40 + number}%") for number, name in enumerate(names)
    )
    say(f"14 annexes on {os.cpu_count()} cores, to 14 separate builds", measured(*cold_build(folder)), separately)


def scale(root):
    def rows(folder, times):
        folder.mkdir()
        lines = "".join(
            f"Network {n},{n % 97 / 10},{n % 89 / 10},{n % 83 / 10},{n % 79 / 10},{n % 73 / 10}\n"
            for n in range(200 * times)
        )
        (folder / "t.csv").write_text(",".join(reference_document.COLUMNS) + "\n" + lines, encoding="utf-8")
        (folder / "report.md").write_text("{{ table(t) }}", encoding="utf-8")
        (folder / "scenario.yaml").write_text("document: {template: report.md}\ndata: {t: t.csv}", encoding="utf-8")
        return folder

    def values(folder, times):
        folder.mkdir()
        chain = "".join(f"  a{n}: {n % 9 + 1}bp\n" for n in range(100 * times)) + "calculations:\n  v0: 1%\n"
        chain += "".join(f"  v{n + 1}: v{n} + a{n}\n" for n in range(100 * times))
        (folder / "scenario.yaml").write_text("assumptions:\n" + chain, encoding="utf-8")
        return folder

    for what, write in (("pages", reference_document.write), ("rows (2,000)", rows), ("values (2,000)", values)):
        large, small = (cold_build(write(root / f"{what[:4]}{times}", times)) for times in (10, 1))
        say(f"Ten times the {what}: time", *in_turn([large, small], 1))
        say(f"Ten times the {what}: memory", measured(*large, memory=True), measured(*small, memory=True), "MiB")


if __name__ == "__main__":
    for benchmark in (cold, rebuild, calc, annexes, scale):
        if benchmark.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            with tempfile.TemporaryDirectory() as scratch:
                os.environ["REPORTGEN_CACHE"] = str(Path(scratch) / "cache")
                benchmark(Path(scratch))
