"""Tell the columns that say when from the columns that say how much."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from lmstats.core.types import Array
from lmstats.io.calendar import days, looks_dated, month_number, parse_dates, periods
from lmstats.io.layout import Column, Sheet
from lmstats.io.numbers import is_missing, looks_numeric, parse_numbers

_NAMES = {
    "year": r"years?|yr|yyyy|jahr|ann[e\u00e9]e|anno|a[n\u00f1]o|\u0433\u043e\u0434",
    "month": r"month|mon|mo|mm|monat|mois|mes",
    "quarter": r"quarter|qtr|quartal|trimestre",
    "day": r"day|dd|tag|jour",
    "time": r"date|datum|fecha|time|timestamp|datetime|period|t|week|caldt|yyyymm(dd)?",
    "row": (
        r"|unnamed:? ?\d*|index|idx|row( ?(names?|number))?|rownames|obs|observation|id|no\.?|"
        r"nr\.?|#|\.\.\.1"
    ),
}
_SAMPLE = 400


def _share(cells: Sequence[Any], test: Any) -> float:
    present = [cell for cell in cells[:: max(len(cells) // _SAMPLE, 1)] if not is_missing(cell)]
    return sum(bool(test(cell)) for cell in present) / len(present) if present else 0.0


def _named_role(name: str) -> str | None:
    bare = re.sub(r"\s*[(\[].*", "", name.strip().lower())
    return next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, bare)), None)


def _numbers(column: Column, sheet: Sheet) -> Array | None:
    try:
        return parse_numbers(column.cells, sheet.lines, None, sheet.delimiter)
    except ValueError:
        return None


def role_of(column: Column, sheet: Sheet) -> str:
    """ "date", a key of ``_NAMES``, "value" or "text"."""
    named, cells = _named_role(column.name), column.cells
    if not isinstance(cells, np.ndarray):
        if _share(cells, looks_dated) > 0.5:
            return "date"
        if _share(cells, month_number) > 0.5:
            return "quarter" if str(cells[0]).lower().startswith("q") else "month"
        if _share(cells, looks_numeric) <= 0.5:
            return "text"
    head = Column(column.name, cells[: 5 * _SAMPLE])
    values = _numbers(head, sheet)
    if values is None or len(values := values[np.isfinite(values)]) < 3:
        return (
            "text"
            if isinstance(cells, np.ndarray) and np.isnan(cells).all()
            else named
            if named == "year"
            else "value"
        )
    return _numeric_role(values, named, bool(column.name))


def _numeric_role(values: Array, named: str | None, has_name: bool) -> str:
    steps, whole = np.diff(values), bool((values % 1 == 0).all())
    steps = -steps if values[0] > values[-1] else steps
    in_order = bool((steps >= 0).mean() > 0.98 and steps.any())
    typical = np.median(steps)
    # Printed fractions of a year are rounded, so their steps are only nearly equal.
    even = (
        in_order
        and typical > 0
        and np.mean(abs(steps - typical) <= (0 if whole else 0.3 * typical)) > 0.9
    )
    like_years = values.min() >= 500 and values.max() <= 2200
    if named in ("year", "month", "quarter", "day") and whole:
        return named
    if in_order and (named in ("year", "time") or _compact_dates(values) is not None):
        return "year" if whole and like_years and (steps > 0).all() else "time"
    if (
        whole
        and like_years
        and in_order
        and (
            even
            or (
                np.isin(steps, (0, 1)).all()
                and len(set(np.unique(values, return_counts=True)[1][1:-1])) == 1
            )
        )
    ):
        return "year"
    if even and (whole or like_years):
        return "row" if whole else "time"
    if (
        named == "row"
        and has_name
        and whole
        and len(set(values)) == len(values)
        and np.ptp(values) < 2 * len(values)
    ):
        return "row"
    for role, cycle in (("quarter", 4), ("month", 12)):
        if whole and values.min() >= 1 and values.max() == cycle and len(set(steps % cycle)) == 1:
            return role
    return "value"


def _compact_dates(values: Array) -> pd.Index | None:
    """Dates written as 199001 or 19900131."""
    if (values % 1).any() or np.isnan(values).any():
        return None
    if (
        values.min() >= 150_001
        and values.max() <= 220_012
        and ((values % 100 - 1) % 100 < 12).all()
    ):
        return periods(values // 100, values % 100, "M")
    if values.min() >= 15_000_101 and values.max() <= 22_001_231:
        dates = days(values // 10_000, values // 100 % 100, values % 100)
        return None if np.isnat(dates).any() else pd.DatetimeIndex(dates)
    return None


def time_index(sheet: Sheet, roles: list[str], dayfirst: bool | None) -> pd.Index | None:
    """The index that the time columns give; None if there are none."""
    first = {role: sheet.columns[i] for i, role in reversed(list(enumerate(roles)))}

    def numbers(role: str) -> Array:
        cells = first[role].cells
        if not isinstance(cells, np.ndarray) and role in ("month", "quarter"):
            cells = [month_number(cell) or cell for cell in cells]
        values = parse_numbers(cells, sheet.lines, None, sheet.delimiter)
        for row in np.flatnonzero(~np.isfinite(values))[:1]:
            raise ValueError(f"line {sheet.lines[row]} has no {first[role].name or role}")
        return values

    if "date" in first:
        cells = list(first["date"].cells)
        clocks = [
            c.cells
            for c in sheet.columns
            if re.fullmatch(r"\d\d?:\d\d(:[\d.]+)?( ?[AP]M)?", str(c.cells[0]))
        ]
        if clocks:
            cells = [
                f"{str(day).partition('T')[0]} {time}"
                for day, time in zip(cells, clocks[0], strict=True)
            ]
        return parse_dates(cells, sheet.lines, dayfirst).rename(first["date"].name or "date")
    if "year" in first:
        years = numbers("year")
        if "month" in first and "day" in first:
            return pd.DatetimeIndex(days(years, numbers("month"), numbers("day")), name="date")
        for role, unit in (("month", "M"), ("quarter", "Q")):
            if role in first:
                return periods(years, numbers(role), unit).rename(role)
        return pd.Index(years.astype(np.int64), name="year")
    for role in ("time", "row"):
        if role in first:
            values = numbers(role)
            index = _compact_dates(values)
            if index is None:
                index = pd.Index(values if (values % 1).any() else values.astype(np.int64))
            return index.rename(first[role].name or None)
    return None
