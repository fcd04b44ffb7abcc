"""``diff``: what changed between two editions of a scenario, and the bridge that says why each result moved."""
