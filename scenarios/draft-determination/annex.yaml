# Applied over scenario.yaml for each licensee, whose row then gives its asset base, customers and current revenue.
document:
  template: annex.md
  title: Company annex

data:
  decisions: null
  actual_debt:
    file: data/synthetic-actual-debt.csv
    label: Actual cost of debt
    basis: real
    source: The licensees’ private returns (synthetic)
    confidential: true          # build with --public to withhold it, and all that derives from it
    owner: Licensee             # or with --for "Metro Electricity" to show one company its own row

evidence: {precedents: null, swings: null, draws: null}

calculations:
  actual_cost_of_debt:
    formula: actual_debt.cost[licensee]
    label: Actual cost of debt
    public_range: [1%, 4%]
