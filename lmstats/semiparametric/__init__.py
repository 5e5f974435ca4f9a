"""Estimators that model the spectrum only in part, a file per method."""
