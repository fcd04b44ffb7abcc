import datetime

import pytest


@pytest.mark.parametrize(
    ("typed", "text"),
    [
        ("2031/32", "2031/32"),
        ("1999-00", "1999-00"),
        ("2031–32", "2031–32"),
        ("2031/2032", "2031/2032"),
        ("2031-04", "April 2031"),
        ("04/2031", "April 2031"),
        ("2031/04/30", "30 April 2031"),
        ("2031-04-30", "30 April 2031"),
        ("1/4", "0.25"),
        ("2024 - 2020", "4.00"),
        ("2024-2020", "4.00"),
        ("=2031-32", "1,999.00"),
        ("=2000/12", "166.67"),
    ],
)
def test_a_label_typed_alone_is_not_arithmetic(calc, typed, text):
    stated = calc(f"cases: [a, b]\ncalculations:\n  x: {{a: '{typed}', b: '{typed}'}}")
    changed = calc("calculations: {x: 1}\ndocument: {headline: [x]}", set={"x": typed})
    assert stated.text("x", "b") == changed.text("x") == text
    assert not stated.warnings
    assert not changed.warnings


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("2026-31", 1995),
        ("2000/10", 200),
        ("24/25", 0.96),
        ("2 * 2031-32", 4030),
        ("2031 - 32", 1999),
        ("30-04-27", -1),
    ],
)
def test_two_fair_readings_keep_the_arithmetic_and_warn(calc, typed, value):
    results = calc(f"calculations:\n  x: {typed}")
    assert results.value("x") == value
    assert "is worked out as arithmetic" in results.warnings[0].cause


YEARS = "data: {plan: {rows: [[year, capex], [2030/31, 4], [2031/32, 7]]}}\n"


def test_a_label_is_read_inside_a_formula_and_a_template(calc, prose):
    results = calc(YEARS + "calculations:\n  x: plan.capex[2031/32] + sum(plan.capex[plan.year <= 2030/31])")
    assert results.value("x") == 11
    assert not results.warnings
    assert "7 in 2031/32" in prose("# T\n\n{{ plan.capex[2031/32] }} in {{ 2031/32 }}", YEARS)


def test_a_month_among_days_is_reported(calc):
    results = calc("""
        data: {t: {rows: [[date, x], [2031-03-31, 1], [2031-04-15, 2]]}}
        calculations:
          end: 2031-04
          total: sum(t.x[t.date <= end])
        """)
    assert results.value("end") == datetime.date(2031, 4, 1)
    assert "taken as its first day" in results.warnings[0].cause


def test_a_month_that_stands_for_a_day_is_reported_and_two_months_are_not(calc):
    results = calc("""
        data: {cpi: {rows: [[date, x], [2031-03, 1], [2031-04, 2]]}}
        calculations:
          term: years_between(2031-03, 2032-03-31)
          in_time: 2031-03-15 <= 2031-03
          months_apart: years_between(2031-03, 2032-03)
          is_current: last(cpi.date) >= 2031-04-01
        """)
    assert results.value("term") == pytest.approx(396 / 365.25)
    assert sorted(warning.cause.split(":")[0] for warning in results.warnings) == ["in_time", "term"]


def test_a_product_of_real_factors_is_real(refusal):
    assert "is real and" in refusal("""
        assumptions: {r: {value: 2%, basis: real}, n: {value: 5%, basis: nominal}}
        calculations:
          x: (1 + r) * (1 + r) - 1 + n
        """)


def test_a_likely_percentage_added_to_money_is_reported(calc):
    results = calc(
        "assumptions: {beta: 0.8, premium: 5%, opex: {value: 9, unit: £m}}\ncalculations: {x: beta * premium + opex}"
    )
    assert "looks like a percentage" in results.warnings[0].cause
