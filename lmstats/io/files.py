"""Open a file of any supported format as rows of cells, or as a typed table."""

import datetime
import gzip
import io
import os
import sys
from pathlib import Path
from typing import Any

import pandas as pd

from lmstats.io.numbers import looks_numeric
from lmstats.io.text import Grid, decode, split_text

_ROWS_SAMPLED = 200  # enough to get past any title
_FEWEST_NUMBERS = 5  # a sheet of notes may hold a number or two, but not a series
_EXCEL_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def load(
    source: Any,
    sheet: str | int | None,
    encoding: str | None,
    delimiter: str | None,
    decimal: str | None,
) -> Grid | pd.DataFrame:
    """The contents of a path, an open file, or standard input for "-"."""
    content = _content(source)
    if isinstance(content, str):
        return split_text(content, delimiter, decimal)
    if content.startswith(b"\x1f\x8b"):
        content = _parse("gzip", gzip.decompress, content)
    if content.startswith(_EXCEL_SIGNATURES):
        options = {"sheet_name": None, "header": None, "dtype": object, "na_filter": False}
        return _pick_sheet(_parse("Excel", pd.read_excel, io.BytesIO(content), **options), sheet)
    if sheet is not None:
        raise ValueError("--sheet (sheet=) applies only to Excel workbooks")
    if content.startswith(b"PAR1"):
        return _parse("Parquet", pd.read_parquet, io.BytesIO(content))
    if content.startswith(b"<stata_dta>") or (
        content[:1] in b"nopqrs" and content[1:3] in (b"\1\1", b"\2\1")
    ):
        return _parse("Stata", pd.read_stata, io.BytesIO(content), convert_categoricals=False)
    text, notes = decode(content, encoding)
    return split_text(text, delimiter, decimal)._replace(notes=notes)


def _content(source: Any) -> bytes | str:
    if isinstance(source, str) and source == "-":
        source = getattr(sys.stdin, "buffer", sys.stdin)
    if hasattr(source, "read"):
        return source.read()
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"expected a path, an open file or '-'; got {type(source).__name__}")
    return Path(source).expanduser().read_bytes()


def _parse(kind: str, reader: Any, content: Any, **options: Any) -> Any:
    try:
        return reader(content, **options)
    except Exception as error:  # each library has its own errors for a damaged file
        raise ValueError(
            f"the file starts like {kind} but cannot be read as such: {error}"
        ) from error


def _cell(value: Any) -> Any:
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return value if type(value) in (int, float) else str(value).strip()


def _pick_sheet(sheets: dict[str, pd.DataFrame], wanted: str | int | None) -> Grid:
    names = list(sheets)
    if wanted is None:
        filled = [
            name
            for name in names
            if sheets[name].head(_ROWS_SAMPLED).map(looks_numeric).to_numpy().sum()
            >= _FEWEST_NUMBERS
        ]
        if len(filled) > 1:
            raise ValueError(
                f"several sheets hold numbers: {filled}; choose one with --sheet (sheet=)"
            )
        wanted = (filled or names)[0]
    elif wanted not in names:
        if not str(wanted).isdigit() or not 1 <= int(wanted) <= len(names):
            raise ValueError(f"there is no sheet {wanted!r}; the sheets are {names}")
        wanted = names[int(wanted) - 1]
    rows = [[_cell(value) for value in row] for row in sheets[str(wanted)].to_numpy()]
    return Grid(rows, list(range(1, len(rows) + 1)), None)
