"""Cross-validate lmstats against R's fracdiff, longmemo, arfima, forecast and FCVAR packages."""

from r_compare.bridge import RUnavailableError, to_r
from r_compare.runner import compare, record

__all__ = ["RUnavailableError", "compare", "record", "to_r"]
