"""Estimators that choose and summarise comparators, and set a proposal beside precedents and cross-checks."""
