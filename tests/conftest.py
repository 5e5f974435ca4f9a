import json
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def reference():
    """Other programs' figures for the Nile; each block names its source."""
    return json.loads((Path(__file__).parent / "data" / "nile_reference.json").read_text())


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parent.parent
