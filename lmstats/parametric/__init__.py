"""ARFIMA, fractional Gaussian noise, HAR and their forecasts."""
