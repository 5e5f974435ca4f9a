"""Estimators of d that leave the short-run dynamics unspecified."""
