"""``Fits`` as version 0.1 offered it to estimators written outside the package."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from lmstats.core import estimates
from lmstats.core.types import Array, Bounds


class Fits(estimates.Fits):
    """Takes a result's own fields as ``details``: by name, with a value per row."""

    def __init__(
        self,
        d: Array,
        se: estimates.PerRow,
        se_asymptotic: estimates.PerRow,
        m: int | Array | None = None,
        bandwidth_rule: str | None = None,
        tuning: dict[str, Any] | None = None,
        details: Mapping[str, Sequence[object]] | None = None,
        cautions: list[estimates.Caution] | None = None,
        notes: list[str] | None = None,
        valid: Bounds | None = None,
        posterior: estimates.NormalMixture | None = None,
    ) -> None:
        super().__init__(
            d,
            se,
            se_asymptotic,
            m,
            bandwidth_rule,
            tuning or {},
            cautions or [],
            notes or [],
            valid,
            posterior,
        )
        self.details = dict(details or {})

    def result(self, result_type: Callable[..., object], common: estimates.CommonFields) -> object:
        """The result of the first row."""
        return result_type(**common, **{name: rows[0] for name, rows in self.details.items()})
