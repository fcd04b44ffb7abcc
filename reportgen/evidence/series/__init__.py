"""What the estimators of dated series share: windows, returns, and the check that a series covers a window."""
