"""The formula language: its syntax, its evaluator, its unit rules and its functions."""
