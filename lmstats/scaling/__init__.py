"""Estimators from how a statistic grows with the length of its window."""
