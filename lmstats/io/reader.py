"""``read_series``."""

import os
from collections.abc import Sequence
from typing import IO, Literal

import numpy as np
import pandas as pd

from lmstats.averaging.knowledge import Seasonal
from lmstats.core.arguments import check_choice
from lmstats.core.series import NOTES_ATTRIBUTE
from lmstats.core.types import Array
from lmstats.core.warnings import DataWarning, warn
from lmstats.io.cleaning import MissingRule, Transform, prepare
from lmstats.io.files import load
from lmstats.io.layout import Column, Sheet, find_table, from_frame
from lmstats.io.numbers import looks_numeric, parse_numbers
from lmstats.io.roles import role_of, time_index, unread_dates
from lmstats.io.wide import dates_across, stack_seasons

_MOST_LISTED = 30  # column names: an error stays a few lines long
_FEWEST_FOR_RANGE = 3  # real values needed to call another one far from them
_SENTINELS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, 9999, 99999)


def read_series(
    path: str | os.PathLike[str] | IO[str] | IO[bytes],
    column: str | int | None = None,
    *,
    date_column: str | int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    dayfirst: bool | None = None,
    na: Sequence[str] | str = (),
    missing: MissingRule | None = None,
    transform: Transform | None = None,
    seasonal: Seasonal = False,
) -> pd.Series:
    """Read one series from a text, Excel, Parquet or Stata file.

    The format, encoding, delimiter, decimal mark, header and dates are worked out from the
    contents. Where the file is ambiguous, the error names the option that settles it. Skipped
    lines and reordered rows give a ``DataWarning`` and a line in each summary.

    Parameters
    ----------
    path : path, open file or "-"
        "-" is standard input.
    column : str or int, optional
        A name, or a position counted from 1. It is needed when several columns hold values;
        dates, years and row numbers do not count as such.
    date_column : str or int, optional
        The column that dates the rows, if several could.
    sheet : str or int, optional
    encoding : str, optional
    delimiter : str, optional
        One character, "tab", "space" or "none".
    decimal : {".", ","}, optional
    dayfirst : bool, optional
        Whether 01/02/2024 is the first of February.
    na : str or sequence of str
        Further marks for a missing value, such as "-999".
    missing, transform, seasonal : optional
        See ``prepare``. By default missing values stay NaN.

    Returns
    -------
    pandas.Series
        In time order, indexed by the file's dates if it has any.

    Examples
    --------
    >>> import io
    >>> series = lm.read_series(io.StringIO("quarter;gdp\\n1990Q1;1.234,5\\n1990Q2;1.240,0"))
    >>> series.tolist(), str(series.index[0])
    ([1234.5, 1240.0], '1990Q1')
    """
    check_choice("decimal", decimal, (None, ".", ","))
    loaded = load(path, sheet, encoding, delimiter, decimal)
    marks = [str(mark) for mark in ([na] if isinstance(na, str | int | float) else na)]
    if isinstance(loaded, pd.DataFrame):
        table = from_frame(loaded)
    else:
        rows = (
            [["NA" if cell in marks else cell for cell in row] for row in loaded.rows]
            if marks
            else loaded.rows
        )
        grid = loaded._replace(rows=rows)
        table = dates_across(grid) or find_table(grid)
    if not len(table.lines):
        raise ValueError("the file has no rows")
    table = table if column is not None else stack_seasons(table)
    roles = [role_of(each, table) for each in table.columns]
    if date_column is not None:
        roles = _dated_by(_find_column(table.columns, date_column), roles)
    position = (
        _only_value_column(table.columns, roles)
        if column is None
        else _find_column(table.columns, column)
    )
    roles[position], chosen = "value", table.columns[position]
    values = parse_numbers(chosen.cells, table.lines, decimal, table.delimiter)
    values[
        np.isin(values, [float(mark) for mark in marks if looks_numeric(mark) and "," not in mark])
    ] = np.nan
    index = time_index(table, roles, dayfirst)
    series, notes = _in_time_order(pd.Series(values, index, name=chosen.name or None), table)
    notes = [*table.notes, *notes, *_sentinel_notes(values)]
    notes += unread_dates(table, roles) if index is None else []
    for note in notes:
        warn(note, DataWarning)
    if notes:
        series.attrs[NOTES_ATTRIBUTE] = tuple(notes)
    return prepare(series, missing=missing, transform=transform, seasonal=seasonal)


def _listed(columns: list[Column], positions: Sequence[int]) -> str:
    labels = [
        repr(columns[i].name) if columns[i].name else str(i + 1) for i in positions[:_MOST_LISTED]
    ]
    return ", ".join(labels) + ", ..." * (len(positions) > _MOST_LISTED)


def _only_value_column(columns: list[Column], roles: list[str]) -> int:
    candidates = [i for i, role in enumerate(roles) if role == "value"]
    if len(candidates) > 1:
        raise ValueError(
            f"several columns hold values: {_listed(columns, candidates)}; choose one with "
            "--column (column=)"
        )
    if not candidates:
        raise ValueError(
            f"no column holds values: each of {_listed(columns, range(len(columns)))} is dates, "
            "years, "
            "row numbers, text or empty. To use one all the same, name it with --column (column=)"
        )
    return candidates[0]


def _find_column(columns: list[Column], wanted: str | int) -> int:
    """By exact name, then by name in any case, then by position, then by another header line."""
    folded = " ".join(str(wanted).casefold().split())
    for matches in (
        [i for i, column in enumerate(columns) if column.name == str(wanted)],
        [i for i, column in enumerate(columns) if column.name.casefold() == folded],
        [i for i in range(len(columns)) if str(i + 1) == folded],
        [i for i, column in enumerate(columns) if folded in map(str.casefold, column.aliases)],
    ):
        if len(matches) > 1:
            raise ValueError(
                f"columns {[i + 1 for i in matches]} are all named {wanted!r}; give a position "
                "instead"
            )
        if matches:
            return matches[0]
    raise ValueError(
        f"there is no column {wanted!r}; the columns are {_listed(columns, range(len(columns)))}"
    )


def _dated_by(position: int, roles: list[str]) -> list[str]:
    """The roles when the user has said which column dates the rows."""
    own = {"date": "date", "text": "date", "year": "year"}.get(roles[position], "time")
    others = ["label" if role in ("date", "year", "time", "row") else role for role in roles]
    return [*others[:position], own, *others[position + 1 :]]


def _in_time_order(series: pd.Series, table: Sheet) -> tuple[pd.Series, list[str]]:
    index = series.index
    for row in np.flatnonzero(index.isna())[:1]:
        raise ValueError(f"line {table.lines[row]} has no valid date")
    for row in np.flatnonzero(index.duplicated())[:1]:
        raise ValueError(
            f"line {table.lines[row]} has a duplicate date or number, {index[row]}; keep one row "
            "per "
            "date, or give each series its own column"
        )
    if index.is_monotonic_increasing:
        return series, []
    found = "newest first" if index.is_monotonic_decreasing else "out of order"
    return series.sort_index(), [f"The rows were {found} and were put in time order."]


def _sentinel_notes(values: Array) -> list[str]:
    """Point out a code such as -999 that lies far outside all real values."""
    suspect = np.isin(values, _SENTINELS)
    others = values[~suspect & np.isfinite(values)]
    if len(others) < _FEWEST_FOR_RANGE:
        return []
    far = values[suspect & (abs(values - np.median(others)) > 2 * np.ptp(others))]
    return [
        f"The value {code:g} was kept, but looks like a code for missing; if so, use --na={code:g}."
        for code in np.unique(far)
    ]
