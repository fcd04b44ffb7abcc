"""A table that is worked out wholly from public and released figures is live in the public workbook."""

import pytest

from reportgen.engine.disclosure.audience import disclose
from reportgen.faults import Faults

SCENARIO = """
years: [2031, 2032, 2033]
cases: [low, high]
assumptions:
  lease: {{value: {lease}, confidential: true}}
  staff: {{value: {staff}, confidential: true}}
  rate: {rate}
  uplift: {uplift}
calculations:
  running_cost: {{formula: lease + staff, confidential: false}}
  cost: {{formula: {cost}}}
  total: sum(allowed.revenue)
data:
  plan:
    rows: [[year, capex], [2031, {capex}], [2032, 70], [2033, 95]]
    derive: {{opex: cost * uplift, capex: capex * uplift}}
  later: {{from: plan, where: year > 2031, derive: {{totex: capex + opex}}}}
  bids:
    rows: [[year, capex, opex, price], [2031, 5, 3, {lease}], [2032, 6, 4, {staff}], [2033, 7, 2, 1]]
    confidential: [price]
evidence:
  allowed: {{method: revenue, plan: plan, opening_rab: 900, rate: rate, asset_life: 20}}
  small: {{method: revenue, plan: bids, opening_rab: 80, rate: rate, asset_life: 10}}
"""
STATED = {"lease": 0.1, "staff": 40.2, "rate": "5%", "uplift": 1.1, "capex": 60, "cost": "running_cost"}


def scenario(**changes):
    return SCENARIO.format(**STATED | changes)


@pytest.mark.parametrize("cost", ["running_cost", "{low: 35, high: running_cost}"])
def test_it_recalculates_as_the_engine_does_before_and_after_a_change(book, calc, cost):
    made = book(scenario(cost=cost), public=True)
    made.assert_formulas()
    made.assert_values(calc(scenario(cost=cost)), ["total"])
    assert not {"Plan", "Allowed", "Small"} & made.stopped().keys()
    assert made.cell_of("running_cost", "low").data_type == "n"

    for case in ("low", "high"):
        made.change(made.cell_of("rate", case), 0.08)
        made.change(made.cell_of("uplift", case), 1.3)
    made.change(next(cell for cell in made.cells() if cell.parent.title == "Plan" and cell.value == 60), 75)
    changed = scenario(cost=cost, rate="8%", uplift=1.3, capex=75)
    made.assert_values(calc(changed), ["total"])
    stored = book(changed, public=True)
    for tab in ("Allowed", "Small", "Later"):
        formulas = [cell for cell in made.formulas() if cell.parent.title == tab]
        assert formulas
        for cell in formulas:
            assert made.value(cell) == pytest.approx(stored.value(stored.sheets[tab][cell.coordinate]))


def test_other_secrets_with_the_same_released_figure_give_the_same_bytes(book):
    assert 0.1 + 40.2 != 10.175 + 30.125  # they differ in the last binary digit
    assert book(scenario(), public=True).content == book(scenario(lease=10.175, staff=30.125), public=True).content


def test_only_a_table_that_has_lost_something_is_said_to_be_partly_confidential(book, calc):
    made = book(scenario(), public=True)
    assert [tab for tab in made.sheets.sheetnames[1:] if "Some of it is confidential" in made.text(tab)] == ["Bids"]
    assert not disclose(calc(scenario()), Faults())[0].has_steps("bids")
