"""Autocovariances, spectral densities, Toeplitz algebra and simulation."""
