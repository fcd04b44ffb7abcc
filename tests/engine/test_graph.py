"""A graph with some values replaced gives what a scenario that stated them would."""

import pytest

from reportgen.data.table import Quantity
from reportgen.engine.nodes import NodeId


def test_a_varied_value_is_rounded_as_its_entry_asks(calc):
    results = calc("""
        assumptions:
          beta: {value: 0.8, round: 1}
        calculations:
          premium: beta * 5%
    """)
    varied = results.graph.with_changes({NodeId("beta", "base"): Quantity.of(0.94)})
    premium = varied.node(NodeId("premium", "base")).content
    assert premium.item() == pytest.approx(0.9 * 0.05)
