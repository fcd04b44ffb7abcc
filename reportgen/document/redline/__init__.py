"""``build --against``: marks a document against an earlier version of itself."""
