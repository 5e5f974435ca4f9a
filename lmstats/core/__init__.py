"""Input checks, bandwidths, warnings and result classes."""
