"""The default estimator, which averages over explanations of the series."""
