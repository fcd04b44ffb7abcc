"""Follows docs/tutorial.md as its reader would, in the working folder. Its test and its pictures both use this.

The words after a code block's backticks, which a reader does not see, say what to do with it:

    sh, sh fails    Run each command, which must succeed, or fail.
    text            The last command printed these lines, in this order.
    KIND find       Find this, once, in the file that the prose named last.
    KIND replace    Put this in its place.
    KIND below      Put this under it.

In what is printed or found, ... stands for anything. The kind ``word`` is a tracked change in a Word file, which is
then saved under the next such name in the prose. The blocks that install reportgen are not run.
"""

import copy
import io
import re
import shlex
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace
from unittest import mock
from urllib.request import urlopen

from reportgen import InputError
from reportgen.cli import make_application
from reportgen.cli.terminal import print_faults
from reportgen.publish.pdf.weasyprint_import import NoPangoError

TUTORIAL = Path(__file__).resolve().parents[1] / "tutorial.md"
BLOCK = re.compile(r"(?ms)^```([^\n]+)\n(.*?)\n```$")
FILE_NAME = re.compile(r"`([\w/-]+\.(?:yaml|md|docx))`")
WORD_FILE_NAME = re.compile(r"`([\w/-]+\.docx)`")
INSTALLING = ("powershell", "bash")


def follow():
    """Take every step, and return what each command last printed. For ``serve`` that is the page that it served."""
    page = TUTORIAL.read_text(encoding="utf-8")
    printed = {}
    output = found = ""
    for block in BLOCK.finditer(page):
        kind, _, action = block[1].partition(" ")
        text = block[2]
        if kind == "sh":
            for command in text.splitlines():
                output = printed[command] = run(command, fails=action == "fails")
        elif kind == "text":
            assert re.search(pattern_of(text), output), f"The tutorial quotes:\n{text}\nbut the answer is:\n{output}"
        elif action == "find":
            found = text
        elif kind not in INSTALLING:
            assert action in ("replace", "below"), f"A block of the tutorial is marked {block[1]}."
            path = Path(FILE_NAME.findall(page, 0, block.start())[-1])
            if kind == "word":
                track_change(path, found, text, WORD_FILE_NAME.search(page, block.end())[1])
            else:
                edit(path, found, text, keep=action == "below")
    return printed


def pattern_of(quoted):
    """Return a pattern for whole lines of text, in which ... stands for anything, or for no line at all."""
    parts = re.split(r"\.\.\.\n?", quoted.removesuffix("\n..."))
    return "(?ms)^" + ".*?".join(map(re.escape, parts)) + "$"


def edit(path, old, new, *, keep):
    text = path.read_text(encoding="utf-8")
    matches = list(re.finditer(pattern_of(old), text))
    assert len(matches) == 1, f"The tutorial looks for:\n{old}\nbut {path} has:\n{text}"
    (match,) = matches
    if keep:
        new = f"{match[0]}\n{new}"
    path.write_text(text[: match.start()] + new + text[match.end() :], encoding="utf-8")


def run(command, *, fails=False):
    """Return what a command prints. PDFs are made by Typst, as they are for a reader on Windows."""
    program, *arguments = shlex.split(command)
    assert program == "reportgen", command
    if arguments[0] == "serve":
        return served_page(arguments)
    no_pango = NoPangoError("the system library Pango is not installed", "Install it.")
    with mock.patch("reportgen.publish.pdf.engines.import_weasyprint", side_effect=no_pango):
        return answer_to(arguments, fails=fails).replace("\\", "/")


def answer_to(arguments, *, fails=False):
    output = io.StringIO()
    status = 0
    with redirect_stdout(output), redirect_stderr(output):
        try:
            make_application()(arguments)
        except InputError as error:
            print_faults(error.faults)
            status = 1
        except SystemExit as stop:
            status = stop.code
    assert bool(status) == fails, f"{arguments}\n{output.getvalue()}"
    return output.getvalue()


def served_page(arguments):
    """Start the preview, read its page, and press Ctrl+C."""
    lines = []
    pages = []

    def read_and_stop(_seconds):
        with urlopen(lines[0]) as response:
            pages.append(response.read().decode())
        raise KeyboardInterrupt

    with (
        mock.patch("reportgen.cli.serve.print", lambda line, **_: lines.append(line), create=True),
        mock.patch("reportgen.cli.serve.time", SimpleNamespace(sleep=read_and_stop)),
    ):
        answer_to(arguments)
    return pages[0]


def track_change(path, old, new, saved_as):
    """Replace some words of a Word file, as Word does with Track Changes on."""
    import docx
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn

    document = docx.Document(path)
    (run,) = [run for run in document.element.body.iter(qn("w:r")) if old in run.text]
    before, _, after = run.text.partition(old)
    for number, (words, change) in enumerate([(before, ""), (old, "w:del"), (new, "w:ins")], start=9000):
        piece = copy.deepcopy(run)
        piece.text = words
        if change == "w:del":
            piece.find(qn("w:t")).tag = qn("w:delText")
        if change:
            mark = OxmlElement(change, {qn("w:id"): str(number), qn("w:author"): "Legal"})
            mark.append(piece)
            piece = mark
        run.addprevious(piece)
    run.text = after
    document.save(saved_as)
