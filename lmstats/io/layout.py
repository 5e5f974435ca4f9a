"""Find the header and the data among the title, blank and footnote rows of a grid."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from lmstats.core.types import Array
from lmstats.io.numbers import is_missing, looks_numeric
from lmstats.io.text import WHITESPACE, Grid, is_value

_SAMPLE = 200  # rows: enough to get past any title
_SHORTEST_ROW_SERIES = 10  # no estimator takes fewer values
_MOST_LISTED = 8  # line numbers: a note stays on one line


class Column(NamedTuple):
    """A column's name ("" if it has none) and its cells; typed files give an array.

    ``aliases`` are its cells in the other lines of a header that has several.
    """

    name: str
    cells: Sequence[Any] | Array
    aliases: tuple[str, ...] = ()


class Sheet(NamedTuple):
    """The data's columns, the line number of each row, and what was skipped to get there."""

    columns: list[Column]
    lines: Sequence[int]
    delimiter: str | None = None
    notes: tuple[str, ...] = ()


def from_frame(frame: pd.DataFrame) -> Sheet:
    """A table whose header and types the file itself declares."""
    if not isinstance(frame.index, pd.RangeIndex) or frame.index.name:
        frame = frame.reset_index(allow_duplicates=True)
    columns = []
    for name, values in frame.items():
        if values.dtype.kind in "fiu":
            columns.append(Column(str(name), values.to_numpy(dtype=float, na_value=float("nan"))))
        else:
            columns.append(Column(str(name), values.astype(str).where(values.notna(), "").tolist()))
    return Sheet(columns, range(1, len(frame) + 1))


def _is_text(cell: Any) -> bool:
    return not is_missing(cell) and not is_value(cell)


def _is_blank(row: list[Any]) -> bool:
    return all(cell == "" for cell in row)


def _is_comment(row: list[Any]) -> bool:
    return bool(row) and str(row[0]).startswith(("#", "//")) and not is_missing(row[0])


def _typed_columns(rows: list[list[Any]]) -> tuple[list[int], int]:
    """The columns that are mostly numbers or dates, and the usual width of a row."""
    sample = [
        row
        for row in rows[:_SAMPLE] + rows[_SAMPLE :: max(len(rows) // _SAMPLE, 1)]
        if any(map(is_value, row))
    ]
    if not sample:
        raise ValueError("the file holds no numbers; if it should, try --delimiter or --encoding")
    width = Counter(map(len, sample)).most_common(1)[0][0]
    cells = [[row[i] for row in sample if i < len(row)] for i in range(width)]
    return [
        i for i in range(width) if sum(map(is_value, cells[i])) > sum(map(_is_text, cells[i]))
    ], width


def find_table(grid: Grid) -> Sheet:
    """Cut the table out of a grid. Every skipped line that holds anything gets a note."""
    rows = [[] if _is_comment(row) else row for row in grid.rows]
    typed, width = _typed_columns(rows)
    if not typed:
        raise ValueError("no column of the file holds mostly numbers")

    def cells_of(row: list[Any]) -> list[Any]:
        return [row[i] if i < len(row) else "" for i in typed]

    def is_data(row: list[Any]) -> bool:
        # Beside other columns, text in the first marks a title, a header or a total.
        first, *rest = cells_of(row)
        if is_value(first):
            return len(row) > 1 or width == 1 or not rest
        return any(map(looks_numeric, rest)) and (
            bool(re.match(r"\d", str(first))) or (first != "" and is_missing(first))
        )

    filled = [i for i, row in enumerate(rows) if not _is_blank(row) or (width == 1 and row)]
    start, last = (
        next((i for i in order if is_data(rows[i])), -1) for order in (filled, reversed(filled))
    )
    if start < 0:
        raise ValueError("no row of the file looks like data")
    # A line such as "2020,12" above the header belongs to the title.
    for i in [i for i in filled if i > start][:5] if len(typed) > 1 else []:
        if (
            all(map(_is_text, cells_of(rows[i])))
            and i < last
            and not any(rows[j] == rows[i] for j in range(start))
        ):
            start = next(j for j in filled if j > i and is_data(rows[j]))
            break
    start, last = _with_incomplete_ends(rows, filled, start, last, typed)
    header = _header_line(grid, [i for i in filled if i < start], start, width)
    if header is not None and width == 1 and re.search(r"\d[.,]\d+\W*$", str(grid.rows[header][0])):
        raise ValueError(
            f"line {grid.lines[header]}: {grid.rows[header][0]!r} is neither a number nor a name"
        )
    body = [i for i in filled if start <= i <= last]
    if grid.delimiter is None and len(typed) == 1:
        body = list(range(start, last + 1))  # a spreadsheet's empty cell is a missing value
    for i in (i for i in filled if i > last):
        if re.fullmatch(r"[-+]?\d\S*", str(cells_of(rows[i])[0])) and len(typed) == 1:
            raise ValueError(f"line {grid.lines[i]}: {cells_of(rows[i])[0]!r} is not a number")
    notes = grid.notes + _skipped_notes(grid, {*body, header}, start, last)
    names = _names([] if header is None else grid.rows[header], width, grid.delimiter)
    if len(body) == 1 and len(typed) >= _SHORTEST_ROW_SERIES:
        return Sheet(
            [Column("", cells_of(rows[start]))],
            [grid.lines[start]] * len(typed),
            grid.delimiter,
            notes,
        )
    width = max(width, len(names))
    for i in body:
        extra, short = (
            not _is_blank(rows[i][width:]),
            grid.delimiter == WHITESPACE and 2 < width > len(rows[i]),
        )
        if short or (extra and any(map(looks_numeric, rows[i][width:]))):
            raise ValueError(
                f"line {grid.lines[i]} has {len(rows[i])} fields where the others have {width}"
            )
    names += [""] * (width - len(names))
    above = [rows[i] for i in filled if i < start and len(rows[i]) >= width > 1]
    columns = []
    for k, name in enumerate(names):
        aliases = tuple(str(row[k]) for row in above if row[k] != "")
        name = name or next((alias for alias in aliases if k and _is_text(alias)), "")
        columns.append(
            Column(name, [rows[i][k] if k < len(rows[i]) else "" for i in body], aliases)
        )
    return Sheet(columns, [grid.lines[i] for i in body], grid.delimiter, notes)


def _with_incomplete_ends(
    rows: list[list[Any]], filled: list[int], start: int, last: int, typed: list[int]
) -> tuple[int, int]:
    """Take in the adjoining rows that hold only missing marks, or that lack just the first cell."""

    def belongs(i: int) -> bool:
        cells = [rows[i][k] for k in typed if k < len(rows[i])]
        return bool(cells) and not any(map(_is_text, cells)) and not any(map(_is_text, rows[i][:1]))

    known = set(filled)
    # The first line may be the header that pandas writes for an unnamed series, ",0"; and
    # beside other columns, a line with no number at all holds units, not an observation.
    while start - 1 in known and belongs(start - 1):
        if len(typed) > 1 and (
            start - 1 == filled[0] or not any(map(looks_numeric, rows[start - 1]))
        ):
            break
        start -= 1
    while last + 1 in known and belongs(last + 1):
        last += 1
    return start, last


def _header_line(grid: Grid, above: list[int], start: int, width: int) -> int | None:
    """The nearest line above the data that names its columns, past any rule or line of units."""
    if (
        start
        and _is_comment(grid.rows[start - 1])
        and not above
        and len(grid.rows[start - 1]) == width > 1
    ):
        return start - 1
    named = [i for i in above if any(re.search(r"\w", str(cell)) for cell in grid.rows[i])]
    if len(named) > 1 and all(
        re.fullmatch(r"|[(\[].*[)\]]", str(cell)) for cell in grid.rows[named[-1]]
    ):
        named.pop()
    return named[-1] if named else None


def _names(header: list[Any], width: int, delimiter: str | None) -> list[str]:
    names = [" ".join(str(cell).lstrip("#").split()) for cell in header]
    if delimiter == WHITESPACE and len(names) > width:
        return []
    if names and len(names) < width - 1:
        return []
    if names and len(names) == width - 1:
        # R's write.table leaves the row names without a heading.
        return ["", *names]
    return names


def _skipped_notes(grid: Grid, used: set[int | None], start: int, last: int) -> tuple[str, ...]:
    unused = [i for i in range(len(grid.rows)) if i not in used]
    groups = {
        "line(s) of text outside the data": [i for i in unused if not _is_blank(grid.rows[i])],
        "blank line(s) inside the data": [
            i for i in unused if _is_blank(grid.rows[i]) and start < i < last
        ],
    }
    notes = []
    for what, found in groups.items():
        listed = ", ".join(str(grid.lines[i]) for i in found[:_MOST_LISTED]) + ", ..." * (
            len(found) > _MOST_LISTED
        )
        notes += [f"Skipped {len(found)} {what}: line {listed}."] if found else []
    return tuple(notes)
