"""Makes tables and charts from a scenario's results. Nothing here knows an output format."""
