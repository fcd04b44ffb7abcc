"""Dividend growth models, the panels made from them, and imputation."""
