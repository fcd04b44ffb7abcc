"""Whatever is typed, only our own errors may come out."""

import os
import random
from contextlib import suppress

import pytest

import reportgen
from reportgen.engine.formula.functions import BUILT_IN
from reportgen.files import TEMPLATES

SEEDS = range(int(os.environ.get("REPORTGEN_FUZZ_SEEDS", 2)))
ATOMS = [
    "1",
    "0",
    "2.5",
    "5%",
    "-100%",
    "1e308",
    "3bp",
    "a",
    "r",
    "t",
    "t.x",
    "t.name",
    "t.day",
    't.x["A"]',
    '"A"',
    "true",
]
ATOMS += ["2003-04-30", "t.x > 1", 'a["base"]', "t.x[t.x > 9]", "t.gap"]
TABLE = """
data:
  t:
    rows: [[name, x, day, gap], [A, 1, 2001-01-01, null], [B, 2, 2002-01-01, 3%]]
"""


def formula(draw, depth=0):
    kind = draw.random()
    if depth > 2 or kind < 0.3:
        return draw.choice(ATOMS)
    if kind < 0.6:
        sign = draw.choice(["+", "-", "*", "/", "^", "<", "=", "<>", " and "])
        return f"({formula(draw, depth + 1)}{sign}{formula(draw, depth + 1)})"
    if kind < 0.65:
        return f"{formula(draw, depth + 1)}[{formula(draw, depth + 1)}]"
    function = BUILT_IN[draw.choice(sorted(BUILT_IN))]
    return f"{function.name}({', '.join(formula(draw, depth + 1) for _ in function.parameters)})"


def mutated(draw, text):
    for _ in range(draw.randint(1, 3)):
        at = draw.randrange(len(text) + 1)
        noise = draw.choice(
            [*"{}[]():,#&*!|>'\"%@-.\n\t\\\x00é", "null", ": ", "\n  ", "{{", "{%", "$$", ":::", "[^", ""]
        )
        text = text[:at] + noise + text[at + draw.choice([0, 1, 4, 30]) :]
    return text


@pytest.mark.parametrize("seed", SEEDS)
def test_formulas(calc, seed):
    draw = random.Random(seed)
    results = calc(TABLE + "assumptions: {a: 2, r: {value: 3%, basis: real}}")
    worked = 0
    for _ in range(1500):
        text = formula(draw) if draw.random() < 0.8 else mutated(draw, formula(draw))
        with suppress(reportgen.InputError):
            worked += results.evaluate(text) is not None
    assert worked > 100


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.sampled(1)
def test_scenarios_and_templates(project, seed):
    draw, starter = random.Random(seed), TEMPLATES / "starter"
    names = ["scenario.yaml", "chapters/comparators.md", "report.md", "data/comparators.csv"]
    files = {name: (starter / name).read_text(encoding="utf-8").encode() for name in names}
    refused = 0
    for _ in range(25):
        name = draw.choice(names[:2])
        path = project("", files | {name: mutated(draw, files[name].decode()).encode()})
        try:
            reportgen.calc(path) if name == names[0] else reportgen.build(path, formats="html")
        except reportgen.InputError as error:
            refused += 1
            assert all(fault.remedy for fault in error.faults)
    assert refused
