"""Name a table's columns from the lines above its data."""

import re
from typing import Any

from lmstats.io.numbers import is_missing
from lmstats.io.roles import named_role
from lmstats.io.sheet import Column
from lmstats.io.text import WHITESPACE, Grid, is_value

# A unit in brackets, or a field's width and type as the US Geological Survey writes them.
_NO_NAME = re.compile(r"|[(\[].*[)\]]|\d+[sdn]")
_PROPERTY = re.compile(
    r"units?\b|.*multiplier|last update|decimals|source|frequency|currency|comment", re.I
)


def is_text(cell: Any) -> bool:
    """Whether a cell is neither a number, a date nor a mark for missing."""
    return not is_value(cell) and not is_missing(cell)


def is_comment(row: list[Any]) -> bool:
    """Whether a row starts as a comment does."""
    return bool(row) and str(row[0]).startswith(("#", "//")) and not is_missing(row[0])


def _names_in(row: list[Any], delimiter: str | None) -> list[str]:
    names = [" ".join(str(cell).lstrip("#").split()) for cell in row]
    return names[1:] if delimiter == WHITESPACE and names[:1] == [""] else names


def header_line(grid: Grid, above: list[int], start: int, width: int) -> int | None:
    """The nearest line above the data that names its columns, past rules, units and properties."""
    if start and not above and is_comment(grid.rows[start - 1]):
        names = _names_in(grid.rows[start - 1], grid.delimiter)
        # A sentence can have a word for each column, but does not start as a header does.
        is_header = named_role(names[0]) if names and names[0] else False
        is_list = grid.delimiter != WHITESPACE and all(
            re.fullmatch(r"[^\s:]*[^\s:.]", name) for name in names
        )
        return start - 1 if len(names) == width > 1 and (is_header or is_list) else None
    named = [i for i in above if any(re.search(r"\w", str(cell)) for cell in grid.rows[i])]
    rows = grid.rows
    while len(named) > 1 and all(_NO_NAME.fullmatch(str(cell)) for cell in rows[named[-1]]):
        named.pop()
    if (
        named
        and len(rows[named[-1]]) >= width > 1
        and _PROPERTY.match(str(rows[named[-1]][0]))
        and len(named) > 1
        and len(rows[named[-2]]) >= width
    ):
        # Each series' properties are listed under its name.
        return next((i for i in named if len(rows[i]) >= width and rows[i][1] != ""), None)
    return named[-1] if named else None


def named_columns(grid: Grid, header: int | None, above: list[int], width: int) -> list[Column]:
    """Columns without cells. A header that does not fit the table's width gives no names."""
    names = [] if header is None else _names_in(grid.rows[header], grid.delimiter)
    if len(names) < width - 1 or (grid.delimiter == WHITESPACE and len(names) > width):
        names = []
    elif names and len(names) == width - 1:
        names = ["", *names]  # R's write.table leaves the row names without a heading
    others = [
        grid.rows[i]
        for i in above
        if len(grid.rows[i]) >= max(width, len(names)) > 1 and grid.delimiter != WHITESPACE
    ]
    columns = []
    for k, name in enumerate(names + [""] * (width - len(names))):
        aliases = tuple(str(row[k]) for row in others if row[k] != "")
        columns.append(
            Column(
                name or next((alias for alias in aliases if k and is_text(alias)), ""), [], aliases
            )
        )
    return columns
