"""Work on many estimators or many series."""
