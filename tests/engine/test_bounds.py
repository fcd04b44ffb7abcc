"""Whether a value may stand at the very end of its valid range."""

import pytest


@pytest.mark.parametrize("bound", ["above", "below"])
def test_a_strict_bound_refuses_the_limit_itself(refusal, bound):
    message = refusal(f"calculations:\n  share: {{value: 50%, {bound}: 50%}}")
    assert f"must be {bound} 50%" in message


@pytest.mark.parametrize("bound", ["minimum", "maximum"])
def test_an_inclusive_bound_allows_the_limit_itself(calc, bound):
    results = calc(f"calculations:\n  share: {{value: 50%, {bound}: 50%}}")
    assert results.value("share") == 0.5
