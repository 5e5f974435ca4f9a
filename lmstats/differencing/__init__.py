"""Fractional differencing as a transformation of the user's data."""
