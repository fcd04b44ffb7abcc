# The finance annex to a final determination: three sectors, five years, and debt that is indexed each year.
# It states only what changed after the draft. The regulator, the sectors' figures and all the data are made up.
format: 1
extends: [draft.yaml]

related:
  draft: draft.yaml             # once it is published, name its build folder, which cannot change

document:
  template: report.md
  status: Final determination
  date: 2027-12
  reference: ENR/27/21

annexes: {overlay: sector.yaml}

data:
  forecasts:
    source: Synthetic data
    rows:
      - [Year, Gilts, Bonds]
      - [2028/29, 2.02%, 3.72%]
      - [2029/30, 2.08%, 3.78%]
      - [2030/31, 2.13%, 3.83%]
      - [2031/32, 2.17%, 3.87%]
      - [2032/33, 2.20%, 3.90%]
  incentives:
    label: Returns at stake
    source: Our modelling of the incentives (synthetic)
    rows:
      - [Sector, Spending up, Outputs up, Spending down, Outputs down]
      - [Electricity transmission, 0.9%, 0.5%, -0.9%, -0.7%]
      - [Gas transmission, 0.8%, 0.3%, -0.8%, -0.4%]
      - [Gas distribution, 1.1%, 0.3%, -1.1%, -0.6%]
    derive:
      base: annexes.period_cost_of_equity[sector]
  since_draft:
    from: sectors
    label: The allowed return, from draft to final
    source: The annexes to this document and to the draft
    derive:
      draft_wacc: {formula: 'draft.annexes.period_wacc[sector]', label: Draft determination}
      final_wacc: {formula: 'annexes.period_wacc[sector]', label: Final determination}
      change: {formula: final_wacc - draft_wacc, unit: bp}

assumptions:
  cut_off: {value: 2027-10-31, source: Our timetable}
  total_market_return: {value: 6.90%, source: "Long-run equity returns, with a further year of data (synthetic)"}

claims:
  - period_cost_of_equity > period_cost_of_debt
