"""Settings shared by the tests and the docstring examples."""

import functools
import os

# Parallel test workers would otherwise fight over the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

import lmstats as lm

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _example_names(doctest_namespace):
    doctest_namespace.update(lm=lm, np=np, pd=pd, functools=functools)


@pytest.fixture(scope="session")
def nile():
    return lm.datasets.load_nile()
