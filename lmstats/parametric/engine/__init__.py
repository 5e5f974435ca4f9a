"""The models, likelihoods and searches behind ``arfima`` and ``fgn``."""
