"""Plots, and the report as HTML or LaTeX."""
