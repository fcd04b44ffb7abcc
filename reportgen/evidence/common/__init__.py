"""What estimators of every subject share. ``base`` has their base class."""
