"""The built-in series, and the file of R's recorded answers on them."""

import json
from importlib.resources import files
from typing import Any

import numpy as np

import lmstats as lm
from lmstats.core.types import Array

RECORDING = files(__package__).joinpath("recorded.json")


def load_recording() -> dict[str, Any]:
    """The simulated series, R's answers by series and call, and the packages' versions."""
    return json.loads(RECORDING.read_text())


def simulate_series() -> dict[str, list[float]]:
    """Fresh draws to record. They are stored, because NumPy may change what a seed gives."""
    rng = np.random.default_rng(1995)
    paths = {
        "d 0.3, n 1024": lm.simulate.arfima(1024, 0.3, rng=rng),
        "d 0.2, prime n 997": lm.simulate.arfima(997, 0.2, mean=10, rng=rng),
        "d -0.3, odd n 625": lm.simulate.arfima(625, -0.3, rng=rng),
        "d 0.25, ar -0.4, n 1200": lm.simulate.arfima(1200, 0.25, ar=-0.4, rng=rng),
        "d 0.3, t5, prime n 751": lm.simulate.arfima(751, 0.3, innovations="t5", rng=rng),
        "fGn H 0.8, n 800": lm.simulate.fgn(800, 0.8, rng=rng),
        "white noise, n 128": lm.simulate.arfima(128, 0.0, rng=rng),
    }
    return {name: path.round(4).tolist() for name, path in paths.items()}


def all_series(simulated: dict[str, list[float]]) -> dict[str, Array]:
    """The real series, then the simulated ones."""
    real = {
        "Nile": lm.datasets.load_nile().to_numpy(),
        "US inflation": lm.datasets.load_inflation().to_numpy(),
    }
    return real | {name: np.array(values) for name, values in simulated.items()}
