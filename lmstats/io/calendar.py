"""Dates as economists write them."""

import datetime
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from lmstats.core.types import Array

# English, German, French, Spanish and Italian names, by how they start.
_MONTHS = (
    "jan|j\u00e4n|ene|gen",
    "feb|f[e\u00e9]v",
    "mar|m\u00e4r|mrz",
    "apr|avr|abr",
    "may|mai|mag",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|ao[u\u00fb]|ago",
    "sep|set",
    "oct|okt|ott",
    "nov",
    "d[e\u00e9]c|dez|dic",
)
_NAME = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,7}}\.?"
_YEAR, _SHORT_YEAR, _GAP = r"(?P<y>\d{3,4})", r"'?(?P<y>\d{4}|\d\d)", r"[-/:._ ]?"
_TIME = r"(?:,?[ T]+(?P<time>\d\d?:\d\d.*))?"
_ZONE_NAME = re.compile(r"\s+(?!UTC|GMT)[A-Z]{3,5}$")
MONTHS, _QUARTERS, _MOST_WEEKS, _CENTURY = 12, 4, 53, 100
_FORMS = [
    (unit, re.compile(pattern, re.IGNORECASE))
    for unit, pattern in (
        ("Q", rf"{_YEAR}{_GAP}Q(?P<p>[1-4])"),
        ("Q", rf"Q(?P<p>[1-4]){_GAP}{_SHORT_YEAR}"),
        ("Q", rf"(?P<p>[1-4])Q{_GAP}{_SHORT_YEAR}"),
        ("H", rf"{_YEAR}{_GAP}[HS](?P<p>[12])"),
        ("Y", r"(?P<y>\d{4})[-/](?P<p>\d{4})"),
        ("M", rf"(?P<y>\d\d)-(?P<p>{_NAME})"),
        ("M", rf"{_YEAR}(?:{_GAP}M|[-/])(?P<p>\d\d?)"),
        ("M", r"(?P<p>\d\d?)[-/](?P<y>\d{4})"),
        ("M", rf"{_YEAR}{_GAP}(?P<p>{_NAME})"),
        ("M", rf"(?P<p>{_NAME}),?{_GAP}{_SHORT_YEAR}"),
        ("Q or M", r"(?P<y>\d{4}):(?P<p>\d\d?)"),
        ("W", rf"{_YEAR}{_GAP}W(?P<p>\d\d?)"),
        ("D", rf"{_YEAR}[-/.](?P<p>\d\d?)[-/.](?P<d>\d\d?){_TIME}"),
        ("D", rf"(?P<d>\d\d?)(?:st|nd|rd|th|\.)?{_GAP}(?P<p>{_NAME}),?{_GAP}{_SHORT_YEAR}{_TIME}"),
        ("D", rf"(?:[a-z]+, )?(?P<p>{_NAME}) (?P<d>\d\d?)(?:st|nd|rd|th)?,? {_YEAR}{_TIME}"),
        ("D", rf"(?P<d>\d\d?)\. ?(?P<p>\d\d?)\. ?(?P<y>\d{{4}}|\d\d){_TIME}"),
        ("D or swapped", rf"(?P<d>\d\d?)[-/](?P<p>\d\d?)[-/](?P<y>\d{{2,4}}){_TIME}"),
    )
]


def looks_dated(cell: Any) -> bool:
    """Whether a cell is a date, a month, a quarter or a week; a bare year is a number."""
    return isinstance(cell, str) and any(form.fullmatch(cell) for _, form in _FORMS)


def month_number(cell: Any) -> int | None:
    """The number of a month that is written by name, or of a quarter written as Q1."""
    text = str(cell).lower()
    if re.fullmatch(_NAME, text):
        return next(i + 1 for i, start in enumerate(_MONTHS) if re.match(start, text))
    numbered = re.fullmatch(r"q(?:tr)?([1-4])|m(\d\d?)", text)
    return int(numbered[1] or numbered[2]) if numbered else None


def periods(years: Array, positions: Array, unit: str) -> pd.PeriodIndex:
    """Quarters ("Q") or months ("M") from their years and their numbers within the year."""
    ordinals = (years - 1970) * (4 if unit == "Q" else 12) + positions - 1
    return pd.PeriodIndex.from_ordinals(ordinals.astype(np.int64), freq=unit)


def days(years: Array, months: Array, days_of_month: Array) -> Array:
    """Dates as datetime64, with NaT for any that the calendar does not have."""
    starts = ((years - 1970) * 12 + months - 1).astype(np.int64).astype("datetime64[M]")
    dates = starts.astype("datetime64[D]") + (days_of_month - 1).astype(np.int64)
    exists = (months >= 1) & (months <= MONTHS) & (dates.astype("datetime64[M]") == starts)
    return np.where(exists, dates, np.datetime64("NaT")).astype("datetime64[us]")


def parse_dates(cells: Sequence[Any], lines: Sequence[int], dayfirst: bool | None) -> pd.Index:
    """A column of written dates as an index; all must be of one kind."""
    units: list[str] = []
    fields, (unit, form) = [], _FORMS[0]
    for cell, line in zip(cells, lines, strict=True):
        if not (match := form.fullmatch(str(cell))):
            found = next((pair for pair in _FORMS if pair[1].fullmatch(str(cell))), None)
            if found is None or (units and found[0][0] != units[0][0]):
                raise ValueError(
                    f"line {line}: {cell!r} is not a date like the others in its column"
                )
            unit, form = found
            match = form.fullmatch(str(cell))
        assert match is not None
        units.append(unit)
        fields.append(match.groupdict())
    years = _full_years(np.array([int(field["y"]) for field in fields]))
    positions = np.array(
        [int(f["p"]) if f["p"].isdigit() else month_number(f["p"]) for f in fields]
    )

    def require(valid: Array) -> None:
        for row in np.flatnonzero(~valid)[:1]:
            raise ValueError(f"line {lines[row]}: the calendar has no {cells[row]!r}")

    # A fiscal year, 2019/20, is followed by the next year where a month would have its number.
    if unit == "Y" or (unit == "M" and len(years) > 2 and (positions == (years + 1) % 100).all()):
        return pd.Index(years)
    if unit == "H":
        return periods(years, 2 * positions, "Q")
    if unit == "W":
        require((positions >= 1) & (positions <= _MOST_WEEKS))
        return pd.PeriodIndex(_mondays(years, positions), freq="W")
    if not unit.startswith("D"):
        require((positions >= 1) & (positions <= MONTHS))
        return periods(
            years, positions, "Q" if unit[0] == "Q" and positions.max() <= _QUARTERS else "M"
        )
    others, swappable = (
        np.array([int(field["d"]) for field in fields]),
        np.array(units) == "D or swapped",
    )
    dates = days(years, positions, others)
    if swappable.any():
        swapped = np.where(swappable, days(years, others, positions), dates)
        dates = _day_or_month_first(dates, swapped, dayfirst, cells[int(swappable.argmax())])
    require(~np.isnat(dates))
    return pd.DatetimeIndex(dates + _times_of_day([field["time"] for field in fields]))


def _mondays(years: Array, weeks: Array) -> pd.DatetimeIndex:
    """ISO weeks; Stata's 52 a year get the same order."""
    fourth = pd.DatetimeIndex(days(years, np.ones_like(years), np.full_like(years, 4)))
    return fourth + pd.to_timedelta(7 * (weeks - 1) - fourth.day_of_week, unit="D")


def _times_of_day(times: list[str | None]) -> Array:
    # Daily data stamps each date with one local time, whose offset moves it to the day before.
    local = [re.sub(r"\s*[-+]\d\d:?\d\d$", "", time or "00:00") for time in times]
    written = local if len(set(local)) == 1 else [time or "00:00" for time in times]
    codes, distinct = pd.factorize(np.array(written, dtype=object))
    # pandas warns of a zone's abbreviation, which it cannot use; one column has one zone.
    clocks = [_ZONE_NAME.sub("", time) for time in distinct]
    try:
        stamps = pd.to_datetime([f"2000-01-01 {time}" for time in clocks], format="mixed", utc=True)
    except ValueError as error:
        raise ValueError(f"a time of day cannot be read: {error}") from None
    return (
        (stamps - pd.Timestamp("2000-01-01", tz="UTC")).to_numpy()[codes].astype("timedelta64[us]")
    )


def _full_years(years: Array) -> Array:
    """Put two-digit years in the one stretch of a century that has its widest gap at the end."""
    if years.max() >= _CENTURY:
        return years
    distinct = np.unique(years)
    last = distinct[np.diff(distinct, append=distinct[0] + 100).argmax()]
    return (
        last
        + (2000 if 2000 + last <= datetime.date.today().year + 10 else 1900)
        - (last - years) % 100
    )


def _day_or_month_first(
    day_first: Array, month_first: Array, dayfirst: bool | None, example: str
) -> Array:
    if dayfirst is not None:
        return day_first if dayfirst else month_first
    faults = [np.isnat(dates).sum() for dates in (day_first, month_first)]
    if any(faults):
        return day_first if faults[0] <= faults[1] else month_first
    steps = [np.diff(dates).astype(float) for dates in (day_first, month_first)]
    ordered = [bool((step >= 0).all() or (step <= 0).all()) for step in steps]
    if ordered[0] != ordered[1]:
        return day_first if ordered[0] else month_first
    if ordered[0]:
        # Both readings keep the order, so the estimate is the same; take the evener calendar.
        return day_first if steps[0].std() <= steps[1].std() else month_first
    raise ValueError(
        f"dates such as {example!r} could be day first or month first; settle it with "
        "--dayfirst or --no-dayfirst (dayfirst=)"
    )
