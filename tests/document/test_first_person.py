"""A sole expert says "I" in every fixed phrase, and nowhere else."""

import ast
import re
from pathlib import Path

import reportgen
from reportgen.document.template.translation import translate_template
from reportgen.files import TEMPLATES
from reportgen.first_person import Spoken
from reportgen.notation import Notation

PLURAL = re.compile(r"\b(?:[Ww]e|[Oo]ur|us|ourselves)\b")
WRONG = re.compile(rf"{PLURAL.pattern}|\bI (?:\w+ly |also |therefore )?(?:are|were|both|each|all)\b|\b[Aa]re I\b")
SINGULAR = "document: {first_person: singular%s}\n"


def phrases_in_code():
    """Yield each string that says "we" where evidence or a redline is described, and whether it is marked as ours."""
    package = Path(reportgen.__file__).parent
    for path in [*package.glob("evidence/**/*.py"), *package.glob("document/redline/*.py")]:
        source = path.read_text(encoding="utf-8")
        if not PLURAL.search(source):
            continue
        for parent in ast.walk(ast.parse(source)):
            if isinstance(parent, ast.Expr | ast.keyword):  # a docstring, or an option's description
                continue
            for node in ast.iter_child_nodes(parent):
                if isinstance(node, ast.Constant) and PLURAL.search(str(node.value)) and " " in node.value:
                    yield node.value, isinstance(parent, ast.Call) and ast.unparse(parent.func) == "Spoken"


def test_every_fixed_phrase_has_a_singular_with_the_right_verb():
    notation = Notation(is_singular=True)
    for path in [*TEMPLATES.glob("*.md"), *TEMPLATES.glob("sections/*.md")]:
        translate_template(path.read_text(encoding="utf-8"), notation)
    for phrase, is_marked in phrases_in_code():
        assert is_marked, phrase
        notation.say(Spoken(phrase))
    singulars = [notation.wording(phrase) for phrase in notation.said]
    assert [phrase for phrase in singulars if WRONG.search(phrase)] == []
    assert {"How sure I am", "I treat the assumptions as independent.", "My estimate"} <= set(singulars)


def test_words_lists_each_phrase_with_its_singular(report):
    words = reportgen.words(report("", SINGULAR % ", template: expert-report"))
    assert words["We have been asked to address the following:"] == "I have been asked to address the following:"
    assert [wording for wording in words.values() if WRONG.search(wording)] == []


def test_the_users_text_labels_and_replacements_stay_as_typed(prose):
    template = '{% include "sections/instructions.md" %}\n\nWe agree: {{ life.label }}, {{ say("our view") }}.'
    overlay = SINGULAR % ', words: {"We have been asked for the estimates in this report.": We were asked.}'
    text = prose(template, overlay + "assumptions: {life: {value: 35, label: Our life, source: Synthetic}}")
    for words in (
        "We were asked.",
        "My opinion rests on the assumptions that I state",
        "We agree: Our life, our view.",
    ):
        assert words in text
