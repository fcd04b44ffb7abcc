# The same paper, with low and high cases and a sensitivity. The workbook is recalculated, which needs the extra `excel`.
# Build with: reportgen build scenarios/excel-model/what-if.yaml
extends: [scenario.yaml]

cases: {low: Low, proposed: Proposed, high: High}
preferred: proposed

assumptions:                    # a case that is not given keeps the workbook's value
  total_market_return:
    value: {low: 6.30%, high: 7.10%}
    source: Long-run returns on equities (synthetic)
  asset_beta:
    value: {low: 0.33, high: 0.39}
    source: Listed water companies (synthetic)

evidence:
  by_run_off:
    method: sensitivity
    result: average_bill
    vary: {run_off_rate: ±0.4%}
    also: [closing_rab]
