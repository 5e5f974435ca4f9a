"""What a comparison is: one call in R, and what lmstats expects of its answer."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

ROUNDING = 1e-9, "the same formula: rounding only"


class Expectation(NamedTuple):
    """Our values for one entry of R's answer.

    ``tolerance`` may be a function of that answer, or None where R's value is known to be wrong.
    """

    quantity: str
    key: str
    ours: Any
    tolerance: Any
    reason: str


class Check(NamedTuple):
    """A function of ``peers.R``, its arguments, and the expectations that lmstats has.

    ``unfit`` says why the two sides are not comparable on this series, if they are not.
    """

    package: str
    function: str
    arguments: tuple[Any, ...]
    expectations: Callable[[], list[Expectation]]
    unfit: str = ""

    @property
    def signature(self) -> str:
        """The call without its vectors, under which R's answer is recorded."""
        scalars = ", ".join(str(argument) for argument in self.arguments if np.ndim(argument) == 0)
        return f"{self.package}::{self.function}({scalars})"


def relative(quantity: str, key: str, ours: Any, share: float, reason: str) -> Expectation:
    """An expectation whose tolerance is a share of each value."""
    return Expectation(quantity, key, ours, share * np.abs(ours), reason)
