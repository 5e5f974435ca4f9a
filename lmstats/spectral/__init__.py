"""Periodograms, tapers, epochs and the fractional filter."""
