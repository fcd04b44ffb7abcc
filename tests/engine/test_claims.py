"""A claim stops the build when it stops being true."""


def test_a_claim_about_a_column_is_false_if_one_row_breaks_it(refusal):
    message = refusal("""
        data:
          firms: {rows: [[name, beta], [Alder, 0.6], [Birch, 1.2], [Cedar, 0.8]]}
        claims: [firms.beta < 1]
    """)
    assert 'the claim "firms.beta < 1" is false for Birch' in message
