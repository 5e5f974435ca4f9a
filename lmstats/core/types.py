"""Type aliases shared by all layers."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Bandwidth: TypeAlias = int | float | str | None
Bounds: TypeAlias = tuple[float, float]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None
