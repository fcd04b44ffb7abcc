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


def test_typed_rows_give_the_warnings_that_a_file_would(calc):
    typed = calc("data: {t: {rows: [[name, x], [A, 4], [B, 5*], [C, 6]]}}").warnings
    read = calc("data: {t: t.csv}", {"t.csv": "name,x\nA,4\nB,5*\nC,6\n"}).warnings
    assert len(typed) == len(read) == 1
    assert typed[0].remedy == read[0].remedy


def test_a_chain_of_copied_tables_may_be_long(calc):
    links = "".join(f"  t{n}: {{from: t{n - 1}, derive: {{x: x + 1}}}}\n" for n in range(400, 0, -1))
    results = calc(f"data:\n{links}  t0: {{rows: [[name, x], [A, 0]]}}")
    assert list(results.table("t400").x) == [400]
