"""Read a series from the files that people really save."""
