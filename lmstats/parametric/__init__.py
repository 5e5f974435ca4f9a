"""ARFIMA, fractional Gaussian noise and their forecasts."""
