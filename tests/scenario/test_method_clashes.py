import itertools

import pytest

from reportgen.scenario.loader import load_scenario, method_names

FILES = {
    "mine.yaml": "calculations: {equity_beta: asset_beta * 2}",
    "amended.yaml": "extends: [hamada]\ncalculations: {equity_beta: asset_beta * 2}",
    "base.yaml": "extends: [hamada]\nassumptions: {gearing: 50%}",
    "variant.yaml": "assumptions: {gearing: 60%}\ncalculations: {equity_beta: asset_beta * 3}",
}


@pytest.fixture
def warnings(project):
    return lambda text: [fault.cause for fault in load_scenario(project(text, FILES)).warnings]


def test_only_methods_that_disagree_are_reported(warnings):
    pairs = itertools.permutations(method_names(), 2)
    reported = {frozenset(pair) for pair in pairs if warnings(f"extends: [{', '.join(pair)}]")}
    assert reported == {frozenset(["hamada", "conine"]), frozenset(["wacc-real", "wacc-nominal"])}


@pytest.mark.parametrize(
    ("extends", "both", "winner"),
    [
        ("conine, wacc-real, hamada", "conine and hamada", "hamada"),
        ("conine, base.yaml", "conine and hamada", "hamada"),
        ("mine.yaml, conine", "mine.yaml and conine", "conine"),
    ],
)
def test_the_warning_names_both_and_the_winner(warnings, extends, both, winner):
    assert warnings(f"extends: [{extends}]") == [
        f"{both} both define equity_beta, and {winner} wins because it comes later"
    ]


@pytest.mark.parametrize(
    "text",
    [
        "extends: [wacc-real, mine.yaml]",
        "extends: [amended.yaml]",
        "extends: [base.yaml, variant.yaml]",
        "extends: [hamada, conine]\nassumptions: {equity_beta: 0.9}",
    ],
)
def test_an_overlay_is_not_a_clash(warnings, text):
    assert not warnings(text)
