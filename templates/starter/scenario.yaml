# yaml-language-server: $schema=scenario.schema.json
# Every number is stated here once. Build with: reportgen build FOLDER
# The figures in this starter project are synthetic: replace them with your own.
format: 1
extends: [wacc-real]            # CAPM and WACC in real terms; or wacc-nominal

document:
  template: report.md           # or a built-in one: determination, annex, expert-report
  title: Allowed return on capital
  organisation: Example Utilities Regulator
  status: Draft determination   # every page is marked while this says "draft"
  date: 2027-03-01
  respond: {by: 2027-04-30, to: consultations@regulator.example}

cases: [low, central, high]
preferred: central              # the case that the text quotes

data:
  comparators:                  # to see how a file is read: reportgen data FILE
    file: data/comparators.csv
    label: Comparator betas
    source: Synthetic data
    derive:                     # added columns
      asset_beta: equity_beta * (1 - gearing)

assumptions:                    # the judgements; each gets a footnote and a row in the register
  risk_free_rate:
    value: {low: 1.5%, central: 2.0%, high: 2.5%}
    source: Yields on index-linked government bonds (synthetic)
  equity_risk_premium:
    value: {low: 4.5%, central: 5.0%, high: 5.5%}
    source: Long-run returns on equities (synthetic)
    note: We place most weight on the longest series.
  asset_beta: mean(comparators.asset_beta)
  gearing: {value: 55%, source: Our judgement of an efficient structure}
  debt_premium: {value: 125bp, source: Spreads on utility bonds (synthetic)}
  tax_rate: {value: 25%, source: The statutory rate}

calculations:                   # what follows from them
  equity_beta: {round: 2}       # keeps the built-in formula, and rounds before use

claims:                         # the build stops if one of these stops being true
  - cost_of_equity > cost_of_debt
