import json

import pandas as pd
import pytest


@pytest.fixture(scope="session")
def peers(root):
    """By data set: the series, and the numbers of R's packages and of literal formulas."""
    datasets = json.loads((root / "tests/data/multivariate_reference.json").read_text())["datasets"]
    return {name: each | {"frame": pd.DataFrame(each["data"])} for name, each in datasets.items()}
