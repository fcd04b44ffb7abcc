"""Cost-of-capital determinations from a scenario."""
