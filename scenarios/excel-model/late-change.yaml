# Two inputs change the night before publication. The workbook is recalculated in memory, and its file is left as audited.
# To see what moves, and why: reportgen diff scenarios/excel-model scenarios/excel-model/late-change.yaml
# This needs the extra `excel`.
extends: [scenario.yaml]

assumptions:
  risk_free_rate:
    value: 2.10%
    source: Yields on index-linked government bonds, with one more month of data (synthetic)
  planned_capex:
    by_year: {2030/31: 432}
    source: The company’s business plan, with a further treatment works (synthetic)
