"""Tell the columns that say when from the columns that say how much."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from lmstats.core.types import Array
from lmstats.io.calendar import MONTHS, days, looks_dated, month_number, parse_dates, periods
from lmstats.io.layout import Column, Sheet
from lmstats.io.numbers import is_missing, looks_numeric, parse_numbers

_NAMES = {
    "year": r"years?|yr|yyyy|jahr|ann[e\u00e9]e|anno|a[n\u00f1]o|\u0433\u043e\u0434",
    "month": r"month|mon|mo|mm|monat|mois|mes",
    "quarter": r"quarter|qtr|quartal|trimestre",
    "day": r"day|dd|tag|jour",
    "hour": r"hour|hr|hh|stunde|heure",
    "time": r"date|datum|fecha|time|timestamp|datetime|period|t|week|caldt|unix|epoch|yyyymm(dd)?",
    "row": (
        r"|unnamed:? ?\d*|index|idx|row( ?(names?|number))?|rownames|obs|observation|id|no\.?|"
        r"nr\.?|#|\.\.\.1"
    ),
}
_RANGES = {"quarter": (1, 4), "month": (1, 12), "day": (1, 31), "hour": (0, 24)}
_PERIODS_PER_YEAR = np.array([2, 4, 12, 52, 252, 365])
_SAMPLE = 400  # cells: enough to tell a column's kind
_FEWEST_FOR_PATTERN = 3  # two numbers are always in order and evenly spaced
_IN_ORDER = 0.98  # of the steps: allows a few misplaced rows, which no real series would match
_MOST = 0.9  # of the steps or cells: allows for holes and totals
_YEARS = (500, 2200)  # from the Nile's records to long projections
_COMPACT_MONTHS, _COMPACT_DAYS = (150_001, 220_012), (15_000_101, 22_001_231)
_YEAR_TOLERANCE = 0.02  # a year's steps add up to one, within the rounding of printed fractions


def _share(cells: Sequence[Any] | Array, test: Any) -> float:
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
    """One of "date", a key of ``_NAMES``, "value" or "text"."""
    named, cells = _named_role(column.name), column.cells
    if not isinstance(cells, np.ndarray):
        if _share(cells, looks_dated) > 0.5:
            return "date"
        if _share(cells, month_number) > 0.5:
            return "quarter" if str(cells[0]).lower().startswith("q") else "month"
        if _share(cells, looks_numeric) <= 0.5:
            return "text"
    elif np.isnan(cells).all():
        return "text"
    values = _numbers(Column(column.name, cells[: 5 * _SAMPLE]), sheet)
    if values is None or len(values := values[np.isfinite(values)]) < _FEWEST_FOR_PATTERN:
        return "year" if named == "year" else "value"
    return _numeric_role(values, named, any(other.name for other in sheet.columns))


def _numeric_role(values: Array, named: str | None, has_header: bool) -> str:
    """A column's role from its name where the values bear that out, else from their pattern."""
    lowest, highest, whole = values.min(), values.max(), bool((values % 1 == 0).all())
    steps = np.diff(values) * (-1 if values[0] > values[-1] else 1)
    in_order, typical = (steps >= 0).mean() > _IN_ORDER and steps.any(), np.median(steps)
    # Printed fractions of a year are rounded, so their steps are only nearly equal.
    slack = 0 if whole else 0.3 * typical
    even = in_order and typical > 0 and np.mean(abs(steps - typical) <= slack) > _MOST
    like_years = _YEARS[0] <= lowest <= highest <= _YEARS[1]

    if whole and named == "year":
        return named
    if whole and named in _RANGES and _RANGES[named][0] <= lowest <= highest <= _RANGES[named][1]:
        return named
    if in_order and (named in ("year", "time", *_RANGES) or _compact_dates(values) is not None):
        return "year" if whole and like_years and (steps > 0).all() else "time"
    if not whole:
        in_years = (
            even
            and like_years
            and abs(steps.mean() * _PERIODS_PER_YEAR - 1).min() < _YEAR_TOLERANCE
        )
        return "time" if in_years else "value"
    repeats = np.unique(values, return_counts=True)[1]
    repeated_years = np.isin(steps, (0, 1)).all() and len(set(repeats[1:-1])) == 1
    if like_years and (even or repeated_years):
        return "year"
    like_row_names = repeats.max() == 1 and (in_order or highest - lowest < 2 * len(values))
    if even or (named == "row" and has_header and like_row_names):
        return "row"
    for role in ("quarter", "month"):
        if (lowest, highest) == _RANGES[role] and len(set(steps % highest)) == 1:
            return role
    return "value"


def _compact_dates(values: Array) -> pd.Index | None:
    """Dates written as 199001 or 19900131."""
    if (values % 1).any() or np.isnan(values).any():
        return None
    if (
        values.min() >= _COMPACT_MONTHS[0]
        and values.max() <= _COMPACT_MONTHS[1]
        and ((values % 100 - 1) % 100 < MONTHS).all()
    ):
        return periods(values // 100, values % 100, "M")
    if values.min() >= _COMPACT_DAYS[0] and values.max() <= _COMPACT_DAYS[1]:
        dates = days(values // 10_000, values // 100 % 100, values % 100)
        return None if np.isnat(dates).any() else pd.DatetimeIndex(dates)
    return None


def _readings(
    sheet: Sheet, roles: list[str], dayfirst: bool | None
) -> Iterator[tuple[Column, Callable[[], pd.Index]]]:
    """Each column that could date the rows, and how to read the index that it gives."""
    first = {role: sheet.columns[i] for i, role in reversed(list(enumerate(roles)))}

    def numbers(column: Column, *, repeated: bool = False) -> Array:
        cells = column.cells
        if not isinstance(cells, np.ndarray):
            cells = (
                [month_number(cell) or cell for cell in cells]
                if _share(cells, month_number)
                else cells
            )
        values = parse_numbers(cells, sheet.lines, None, sheet.delimiter)
        values = pd.Series(values).ffill().to_numpy() if repeated else values
        for row in np.flatnonzero(~np.isfinite(values))[:1]:
            raise ValueError(f"line {sheet.lines[row]} has no {column.name or 'date'}")
        return values

    def dates(column: Column) -> pd.Index:
        cells = list(column.cells)
        for other in sheet.columns:
            if re.fullmatch(r"\d\d?:\d\d(:[\d.]+)?( ?[AP]M)?", str(other.cells[0])):
                cells = [
                    f"{str(day).partition('T')[0]} {time}"
                    for day, time in zip(cells, other.cells, strict=True)
                ]
                break
        return parse_dates(cells, sheet.lines, dayfirst).rename(column.name or "date")

    def calendar(column: Column) -> pd.Index:
        unit = next((role for role in ("month", "quarter") if role in first), None)
        # Printed tables give the year only on its first row.
        years = numbers(column, repeated=unit is not None)
        if unit == "month" and "day" in first:
            stamps = pd.DatetimeIndex(
                days(years, numbers(first["month"]), numbers(first["day"])), name="date"
            )
            return (
                stamps + pd.to_timedelta(numbers(first["hour"]), unit="h")
                if "hour" in first
                else stamps
            )
        if unit is not None:
            return periods(years, numbers(first[unit]), unit[0].upper()).rename(unit)
        return pd.Index(years.astype(np.int64), name="year")

    def counter(column: Column) -> pd.Index:
        values = numbers(column)
        index = _compact_dates(values)
        if index is None:
            index = pd.Index(values if (values % 1).any() else values.astype(np.int64))
        return index.rename(column.name or None)

    for role, read in (("date", dates), ("year", calendar), ("time", counter), ("row", counter)):
        if role != "row" or not {"date", "year", "time"} & set(roles):
            yield from (
                (c, partial(read, c))
                for c, own in zip(sheet.columns, roles, strict=True)
                if own == role
            )


def time_index(sheet: Sheet, roles: list[str], dayfirst: bool | None) -> pd.Index | None:
    """The index that the time columns give; None if there are none.

    Of several, one without repeats is taken, provided that all such agree on the order.
    """
    indexes, errors = [], []
    for column, read in _readings(sheet, roles, dayfirst):
        try:
            indexes.append((column, read()))
        except ValueError as error:
            errors.append(error)
    distinct = [(column, index) for column, index in indexes if index.is_unique]
    if not distinct and errors:
        raise errors[0]
    if not distinct:
        return indexes[0][1] if indexes else None
    if any((index.argsort() != distinct[0][1].argsort()).any() for _, index in distinct[1:]):
        raise ValueError(
            f"the columns {[column.name for column, _ in distinct]} put the rows in different "
            "orders; "
            "choose one with --date-column (date_column=)"
        )
    return distinct[0][1]


def unread_dates(sheet: Sheet, roles: list[str]) -> list[str]:
    """A note for a text column that seems to date the rows, in a form that is not understood."""
    return [
        f"The column {column.name or position + 1!r} was not understood as dates, so the file's "
        "order was kept; "
        "check that it is oldest first."
        for position, (column, role) in enumerate(zip(sheet.columns, roles, strict=True))
        if role == "text"
        and _share(column.cells, lambda cell: re.search(r"\d\d", str(cell))) > _MOST
        and len(set(column.cells)) > 1
    ]
