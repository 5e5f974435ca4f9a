"""Several series: joint memory and fractional cointegration."""
