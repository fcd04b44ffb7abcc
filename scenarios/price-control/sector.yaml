# Applied over scenario.yaml for each sector, whose row then gives its beta, gearing and cost of borrowing.
document:
  template: sector.md
  title: Allowed return by sector

data: {since_draft: null, incentives: null}
