"""The default estimator, and work on many estimators or many series."""
