"""What a public build withholds, and what it may print instead."""

import pytest

from reportgen.engine.disclosure.audience import disclose
from reportgen.faults import Faults, InputError


def test_a_secret_is_followed_into_a_name_that_was_first_worked_out_before_it(calc):
    # The low case is worked out first and reads no secret, so each name comes before the one that gives it away.
    results = calc("""
        cases: [low, high]
        calculations:
          wacc: {low: 4%, high: cost_of_debt + 1%}
          cost_of_debt: {low: 3%, high: coupon + 0.1%}
          coupon: {value: 5%, confidential: true}
          tax_rate: 30%
    """)
    public, _ = disclose(results, Faults())
    assert public.withheld == {"coupon", "cost_of_debt", "wacc"}


def test_a_public_range_must_hold_the_value_in_every_case(calc):
    results = calc("""
        cases: [low, high]
        preferred: low
        assumptions:
          coupon: {value: {low: 5%, high: 7%}, confidential: true, public_range: [4%, 6%]}
    """)
    with pytest.raises(InputError) as caught:
        disclose(results, Faults())
    assert [error.cause for error in caught.value.faults] == ["coupon lies outside its public range, 4% to 6%"]
