"""The likelihood, search and covariance behind ``fcvar``."""
