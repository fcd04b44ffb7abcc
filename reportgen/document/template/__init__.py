"""Runs a Jinja template, and gives it the scenario's values, tables and charts to print."""
