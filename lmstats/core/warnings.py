"""Named warnings. Each one that an estimator gives is also a line in its summary."""

import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeAlias

_PACKAGE_DIRECTORY = os.path.dirname(os.path.dirname(__file__)) + os.sep
_is_silenced = ContextVar("lmstats_is_silenced", default=False)


class LongMemoryWarning(UserWarning):
    """Base class of every warning that lmstats gives."""


class BoundaryWarning(LongMemoryWarning):
    """The estimate lies on a bound of the search."""


class RangeWarning(LongMemoryWarning):
    """The estimate lies outside the range of d in which the method is valid."""


class ConvergenceWarning(LongMemoryWarning):
    """The search stopped before it converged."""


class BandwidthWarning(LongMemoryWarning):
    """A bandwidth rule asked for frequencies that the series does not have."""


class MultipleModesWarning(LongMemoryWarning):
    """Quite different parameter values fit almost as well."""


class BiasWarning(LongMemoryWarning):
    """The estimate is biased or weakly identified here, so its interval is too short."""


class MisfitWarning(LongMemoryWarning):
    """The data go against an assumption of the model, as correlated residuals do."""


class SeasonalityWarning(LongMemoryWarning):
    """The spectrum has a seasonal or cyclical peak."""


class SpuriousMemoryWarning(LongMemoryWarning):
    """Level shifts or a trend may be posing as long memory."""


class DataWarning(LongMemoryWarning):
    """The dates have gaps, or rows of a file were skipped, filled or reordered."""


@contextmanager
def silenced() -> Iterator[None]:
    """Hold back this package's warnings in this thread, leaving the process's filters alone."""
    token = _is_silenced.set(True)
    try:
        yield
    finally:
        _is_silenced.reset(token)


def warn(message: str, category: type[LongMemoryWarning]) -> None:
    """Warn, pointing at the first caller outside this package."""
    if _is_silenced.get():
        return
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE_DIRECTORY):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


Remark: TypeAlias = tuple[type[LongMemoryWarning], str]
"""A warning that has not been given yet."""


def give(remarks: Iterable[Remark]) -> tuple[str, ...]:
    """Give the warnings, and return their texts for the result to keep."""
    found = list(remarks)
    for category, message in found:
        warn(message, category)
    return tuple(message for _, message in found)
