format: 1
document: {template: report.md, title: A plugin at work}
data:
  yields:
    source: Synthetic data
    rows: [[year, yield], [2023, 4.0%], [2024, 4.4%], [2025, 4.1%], [2026, 4.6%]]
evidence:
  recent: {method: decaying-average, label: Weighted average yield, series: yields, decay: 50%}
calculations:
  annual_yield: annualised(recent.mean["Yields"])
