"""What an entry says of its table is applied to the right columns."""


def test_a_tables_basis_goes_to_its_rates_and_money_and_not_to_plain_numbers(calc):
    results = calc("""
        data:
          plan:
            rows: [[name, rate, capex, beta], [Alder, 3%, 100, 0.8]]
            units: {capex: £m}
            basis: real
    """)
    assert results.evaluate("plan.rate").unit.basis == "real"
    assert results.evaluate("plan.capex").unit.basis == "real"
    assert results.evaluate("plan.beta").unit.basis is None
