"""Whole commands, each against a baseline in the same run: ``builds.py [cold] [rebuild] [calc] [annexes] [scale]``.

Rivals take turns, and the best of each is kept, since other work on the machine only ever adds time.
Memory is the peak of a command's processes together.
"""

import argparse
import itertools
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
from reportgen.publish.pdf.engines import ENGINES

HERE = Path(__file__).parent
REPORTGEN = [sys.executable, "-m", "reportgen"]
OPTIONS = argparse.Namespace(cpu=False, runs=None)
"""As the other benchmarks use this module. Its own command line replaces them."""


def clock():
    """The time on the wall or, with ``--cpu``, the processor time of every command that has finished."""
    if OPTIONS.cpu:
        return os.times().children_user + os.times().children_system
    return time.perf_counter()


def measured(*command, memory=False):
    """Seconds, or else mebibytes: watching the memory would slow what is being timed."""
    started, peak = clock(), 0
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    while memory and process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
        time.sleep(0.02)
    assert subprocess.Popen.wait(process) == 0, command
    return peak / 2**20 if memory else clock() - started


def in_turn(commands, runs=5, before_each_round=lambda: None):
    """The best time of each command. ``--runs`` overrules the number of runs."""
    times = []
    for _ in range(OPTIONS.runs or runs):
        before_each_round()
        times.append([measured(*command) for command in commands])
    return [min(column) for column in zip(*times, strict=True)]


def say(what, ours, baseline, unit="s"):
    print(f"{what:64} {ours:8.2f} {unit:3} against {baseline:8.2f} {unit:3} ratio {ours / baseline:6.3f}", flush=True)


def cold_build(folder, *more):
    return [*REPORTGEN, "build", folder, "--out", folder / "out", "--no-cache", *more]


def cold(root):
    """Each engine's PDF with no cache, and again with the cache after one word is changed, against both scripts."""
    folder = reference_document.write(root / "reference")
    commands = {name: [sys.executable, HERE / "rivals.py", name, folder] for name in ("plain", "typst")}
    for engine in OPTIONS.engines:
        build = [*REPORTGEN, "build", folder, "--format", "pdf", "--engine", engine, "--out", folder / engine]
        measured(*build)  # fills the cache
        commands[engine, "cold"] = [*build, "--no-cache"]
        commands[engine, "edited"] = build

    template = folder / "report.md"
    text = template.read_text(encoding="utf-8")
    edits = itertools.count(1)

    def change_a_word():
        template.write_text(text.replace("surveys", f"surveys{next(edits)}", 1), encoding="utf-8")

    seconds = dict(zip(commands, in_turn(commands.values(), before_each_round=change_a_word), strict=True))
    plain_memory = measured(*commands["plain"], memory=True)
    say("Matplotlib and Typst by hand, to the plain script", seconds["typst"], seconds["plain"])
    pdfs = [folder / "plain.pdf", folder / "typst.pdf"]
    for engine in OPTIONS.engines:
        say(f"{engine}: a cold PDF, to the plain script", seconds[engine, "cold"], seconds["plain"])
        say(f"{engine}: a cold PDF, to Matplotlib and Typst by hand", seconds[engine, "cold"], seconds["typst"])
        say(f"{engine}: after a one-word edit, to the plain script", seconds[engine, "edited"], seconds["plain"])
        memory = measured(*commands[engine, "cold"], memory=True)
        say(f"{engine}: a cold PDF's memory, to the plain script's", memory, plain_memory, "MiB")
        pdfs.append(folder / engine / "reference.pdf")
    print("Pages:", {pdf.relative_to(folder).as_posix(): len(pypdf.PdfReader(pdf).pages) for pdf in pdfs})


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
    if not OPTIONS.cpu:  # the preview runs in this process, and is timed on the wall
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
        folders = [write(root / f"{what[:4]}{times}", times) for times in (10, 1)]
        for engine in OPTIONS.engines:
            builds = [cold_build(folder, "--format", "pdf", "--engine", engine) for folder in folders]
            say(f"{engine}: ten times the {what}: time", *in_turn(builds, runs=1))
            memory = [measured(*build, memory=True) for build in builds]
            say(f"{engine}: ten times the {what}: memory", *memory, "MiB")


BENCHMARKS = {benchmark.__name__: benchmark for benchmark in (cold, rebuild, calc, annexes, scale)}


def read_options():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="BENCHMARK", help="by default, all")
    parser.add_argument("--runs", type=int, help="of each timed command; by default 5, but 15 for calc and 1 for scale")
    parser.add_argument("--engine", choices=ENGINES, help="for cold and scale; by default, both")
    parser.add_argument("--cpu", action="store_true", help="count processor time, for a busy machine; not on Windows")
    options = parser.parse_args()
    if unknown := set(options.names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {unknown.pop()}; choose from {', '.join(BENCHMARKS)}")
    options.engines = [options.engine] if options.engine else ENGINES
    return options


if __name__ == "__main__":
    OPTIONS = read_options()
    for name in OPTIONS.names or BENCHMARKS:
        with tempfile.TemporaryDirectory() as scratch:
            os.environ["REPORTGEN_CACHE"] = str(Path(scratch) / "cache")
            BENCHMARKS[name](Path(scratch))
