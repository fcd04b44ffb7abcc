"""Each message that the troubleshooting page quotes is what the product says when that mistake is made."""

import re
import sys
from pathlib import Path
from textwrap import indent

import pytest

import reportgen
from reportgen.cli.terminal import print_faults
from reportgen.publish.pdf.engines import fallback_notice

PAGE = (Path(__file__).parents[1] / "docs/how-to/troubleshooting.md").read_text(encoding="utf-8")
QUOTED = re.findall(r"(?m)^> (.*)", PAGE)
SCENARIO, CHAPTER, DATA = "scenario.yaml", "chapters/comparators.md", "data/comparators.csv"
# Some words of a quoted message, and the edit to the starter project that earns it.
MISTAKES = {
    "a tab": (SCENARIO, "  tax_rate:", "\ttax_rate:"),
    "does not fit": (SCENARIO, "  tax_rate:", "   tax_rate:"),
    "a colon": (SCENARIO, "title: ", "title: Water: "),
    "a comma": (SCENARIO, "The statutory rate", "Finance Act, section 2"),
    "not a key": (SCENARIO, "  tax_rate:", "tax_rate:"),
    "twice": (SCENARIO, "  tax_rate:", "  gearing: 60%\n  tax_rate:"),
    "5,500%": (SCENARIO, "value: 55%", "value: 55"),
    "no value for the case": (SCENARIO, "central: 2.0%, ", ""),
    "does not state": (SCENARIO, "debt_premium:", "debt_premum:"),
    "circular": (SCENARIO, "mean(comparators.asset_beta)", "equity_beta * 0.5"),
    "plain number": (SCENARIO, "{round: 2}", "{round: 2}\n  odd: risk_free_rate + asset_beta"),
    "is nominal": (
        SCENARIO,
        "{round: 2}",
        "{round: 2}\n  coupon: {value: 5%, basis: nominal}\n  spread: coupon - risk_free_rate",
    ),
    "the claim": (SCENARIO, "125bp", "900bp"),
    "no file": (SCENARIO, DATA, "data/peers.csv"),
    "working folder": (SCENARIO, DATA, "../../peers.csv"),
    "tbc": (DATA, "0.81", "tbc"),
    "ambiguous": (DATA, None, "Date,Equity beta,Gearing\n03/04/2025,0.7,50%\n03/05/2025,0.8,55%\n"),
    "a summary": (DATA, "0.75,50%", "0.75,50%\nAverage,0.768,51.2%"),
    "not defined": (CHAPTER, "{{ asset_beta }}", "{{ asset_bta }}"),
    "unexpected": (CHAPTER, "{{ asset_beta }}", "{{ asset_beta }"),
    "refers to nothing": (CHAPTER, "@tbl-comparators removes", "@tbl-peers removes"),
    "any block": ("report.md", "{% endblock %}", "{% endblock %}\nMore words."),
    "typed into the prose": (CHAPTER, "{{ gearing }}", "55%"),
}
TESTED_ALONE = ["optional extra", "made with Typst", "already there"]


def quoted(words):
    (message,) = [message for message in QUOTED if words in message]
    return message


@pytest.fixture
def starter(tmp_path, monkeypatch):
    """The starter project, with only its own chapter and no chart, which keeps each check quick."""
    monkeypatch.chdir(tmp_path)
    reportgen.new("review")
    Path("review/short.md").write_text("{% block evidence %}{% endblock %}", encoding="utf-8")
    edit("report.md", '"determination"', '"short.md"')
    chapter = Path("review", CHAPTER)
    chapter.write_text(chapter.read_text(encoding="utf-8").split("@fig-")[0].replace("[^listed]", ""), encoding="utf-8")


def edit(file, old, new):
    """Replace some of a project file's text or, if ``old`` is None, all of it."""
    path = Path("review", file)
    text = path.read_text(encoding="utf-8")
    path.write_text(text.replace(old or text, new, 1), encoding="utf-8")


def test_every_quoted_message_is_tested():
    assert sorted(QUOTED) == sorted(map(quoted, [*MISTAKES, *TESTED_ALONE]))


@pytest.mark.parametrize("words", MISTAKES)
def test_a_mistake_earns_the_quoted_message(words, starter, capsys):
    edit(*MISTAKES[words])
    print_faults(reportgen.check("review"))
    assert quoted(words) in capsys.readouterr().err


def test_the_message_that_is_shown_whole_is_real(starter, capsys):
    edit(*MISTAKES["5,500%"])
    print_faults(reportgen.check("review")[:1])
    shown = capsys.readouterr().err.replace("\\", "/")
    assert "5,500%" in shown
    assert indent(shown, "    ") in PAGE


def test_a_missing_extra_earns_the_quoted_message(starter, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypandoc", None)
    with pytest.raises(reportgen.InputError, match=quoted("optional extra")):
        reportgen.build("review", formats="docx")


def test_a_file_in_the_way_earns_the_quoted_message(starter):
    Path("output/review").mkdir(parents=True)
    Path("output/review/review.html").write_text("Mine", encoding="utf-8")
    with pytest.raises(reportgen.InputError, match=quoted("already there")):
        reportgen.build("review", formats="html")


def test_the_notice_of_the_other_engine_is_quoted():
    assert fallback_notice().startswith(quoted("made with Typst"))
