"""Estimators on market series: yields, spreads, debt premia, volatility and historical returns."""
