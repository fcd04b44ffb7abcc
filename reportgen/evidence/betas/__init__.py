"""Estimators of beta, over fixed and rolling windows."""
