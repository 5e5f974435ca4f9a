"""Time order, gaps and continuation of a series' index."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lmstats.core.types import Array

_WEEKLY = pd.Timedelta(days=6)  # the least mean step of a weekly calendar with moved holidays
_HOLE = 1.6  # usual steps: above any month's length over the median, below two steps
_STEP_TOLERANCE = 0.02  # printed fractions of a year are rounded
_MOST = 0.9  # the share of steps that must agree for a calendar with holes to count as regular
_UNBROKEN = 0.99  # of the steps: each hole shifts a season that is counted by position
_SATURDAY, _DAYS_PER_WEEK, _WEEKS_PER_YEAR, _MINUTES_PER_DAY = 5, 7, 52, 1440


def _clock(index: pd.Index) -> Array | None:
    """Integers that order a dated index; None if the index does not hold dates."""
    if index.dtype == object and index.inferred_type in ("date", "datetime"):
        index = pd.to_datetime(index, utc=True)
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex):
        if index.hasnans:
            raise ValueError(f"the date at position {index.isna().argmax()} is missing")
        return index.asi8
    if index.dtype.kind in "iu" and str(index.name).lower() == "year":
        return index.to_numpy(dtype=np.int64)
    return None


def is_dated(index: pd.Index | None) -> bool:
    """Whether the labels are dates or years."""
    return index is not None and index.dtype.kind != "m" and _clock(index) is not None


def format_label(label: object) -> str:
    """A label as text, without a time of midnight."""
    return str(label).removesuffix(" 00:00:00")


def time_order(index: pd.Index) -> Array | None:
    """The permutation that sorts a dated index; None if it is in order or not dated."""
    clock = _clock(index)
    if clock is None or (clock[1:] > clock[:-1]).all():
        return None
    order = np.argsort(clock, kind="stable")
    repeated = np.flatnonzero(np.diff(clock[order]) == 0)
    if len(repeated):
        raise ValueError(
            f"the series has duplicate dates, first {index[order[repeated[0]]]}; keep one value "
            "per date, or give each series of a stacked table its own column"
        )
    return order


def gap_note(index: pd.Index) -> str | None:
    """A line about holes in a weekly or slower calendar; trading days are irregular anyway."""
    if isinstance(index, pd.PeriodIndex):
        if index.freqstr[0] not in "WMQY":
            return None
        steps = np.diff(index.asi8)
    elif isinstance(index, pd.DatetimeIndex):
        if len(index) <= 2 or index[-1] - index[0] < _WEEKLY * (len(index) - 1):
            return None
        steps = np.diff(index.asi8)
    elif (clock := _clock(index)) is not None and index.dtype.kind in "iu":
        steps = np.diff(clock)
    else:
        return None
    holes = np.flatnonzero(steps > _HOLE * np.median(steps)) if len(steps) else steps
    if not len(holes):
        return None
    return (
        f"The dates have {len(holes)} gap(s), the first after {index[holes[0]]}; "
        "the observations were treated as equally spaced."
    )


def continue_index(index: pd.Index, steps: int) -> pd.Index | None:
    """The ``steps`` labels after ``index``; None if it has no regular step."""
    ahead = np.arange(1, steps + 1)
    if index.dtype == object and index.inferred_type in ("date", "datetime"):
        index = pd.to_datetime(index)
    if isinstance(index, pd.PeriodIndex):
        ordinals = index.asi8[-1] + int(np.median(np.diff(index.asi8))) * ahead
        return pd.PeriodIndex.from_ordinals(ordinals, freq=index.freq, name=index.name)
    if isinstance(index, pd.DatetimeIndex) and (frequency := _calendar_step(index)) is not None:
        return pd.date_range(index[-1], periods=steps + 1, freq=frequency, name=index.name)[1:]
    if index.dtype.kind not in "iufmM":
        return None
    gaps = pd.Series(index[1:] - index[:-1])
    step = gaps.mean() if index.dtype.kind == "f" else gaps.mode()[0]
    if not step > step * 0 or (abs(gaps - step) <= step * _STEP_TOLERANCE).mean() < _MOST:
        return None
    return pd.Index([index[-1] + step * int(h) for h in ahead], name=index.name)


def full_calendar(index: pd.Index) -> pd.Index | None:
    """Every date from the first to the last, if the index is a regular calendar with holes."""
    clock = _clock(index)
    if clock is None or len(clock) <= 2 or index.dtype == object:
        return None
    if not isinstance(index, pd.DatetimeIndex):
        whole = (
            np.arange(clock[0], clock[-1] + 1, np.gcd.reduce(np.diff(clock)))
            if _is_dense(clock)
            else clock
        )
        if isinstance(index, pd.PeriodIndex):
            calendar = pd.PeriodIndex.from_ordinals(whole, freq=index.freq, name=index.name)
        else:
            calendar = pd.Index(whole.astype(index.dtype), name=index.name)
    elif (step := _calendar_step(index, share=0.5)) is not None:
        calendar = pd.date_range(index[0], index[-1], freq=step, name=index.name, unit=index.unit)
    elif _is_dense(clock):
        step = (index[1:] - index[:-1]).min()
        calendar = pd.date_range(index[0], index[-1], freq=step, name=index.name, unit=index.unit)
    else:
        return None
    return calendar if len(calendar) > len(index) and index.isin(calendar).all() else None


def _is_dense(clock: Array) -> bool:
    """Whether the common step is that of most neighbours, so that the others are holes."""
    steps = np.diff(clock)
    return bool((steps == np.gcd.reduce(steps)).mean() > 0.5)


class Season(NamedTuple):
    """The observations in one cycle of the calendar, and the place of the first in it, from 0."""

    period: int
    first: int


def season_of(index: pd.Index | None) -> Season | None:
    """The shortest cycle of a regular calendar: a day, a week or a year."""
    if index is None or len(index) <= 2 or _clock(index) is None or index.dtype.kind in "ium":
        return None
    if isinstance(index, pd.PeriodIndex):
        if index.freqstr[0] == "Y":
            return None
        fields = index.asfreq("D", "end") if index.freqstr[0] in "QMW" else index
    else:
        fields = pd.DatetimeIndex(pd.to_datetime(index, utc=index.dtype == object))
    months, weekdays = np.asarray(fields.month) - 1, np.asarray(fields.day_of_week)
    minutes = np.asarray(fields.hour) * 60 + np.asarray(fields.minute)
    days = np.asarray(fields.day_of_year)
    cycles = [(minutes, _MINUTES_PER_DAY)] if minutes.min() < minutes.max() else []
    cycles += (
        [(months, 12)]
        if np.median(np.diff(months) % 12)
        else [(weekdays, _DAYS_PER_WEEK if weekdays.max() >= _SATURDAY else _SATURDAY)]
    )
    for places, length in cycles:
        steps = np.diff(places) % length
        step = int(np.median(steps))
        if step and length % step == 0 and (steps == step).mean() > _UNBROKEN:
            return Season(length // step, int(places[0]) // step)
    if (np.diff(days) == _DAYS_PER_WEEK).mean() > _MOST:
        return Season(_WEEKS_PER_YEAR, min(int(days[0]) // _DAYS_PER_WEEK, _WEEKS_PER_YEAR - 1))
    return None


def _calendar_step(index: pd.DatetimeIndex, share: float = _MOST) -> pd.DateOffset | str | None:
    """The step of a calendar, also one with holes, mid-month dates or holidays."""
    if (frequency := index.freq or pd.DatetimeIndex(index, freq="infer").freq) is not None:
        return frequency
    months = np.diff(index.year * 12 + index.month)
    if (typical := int(np.median(months))) > 0 and (months == typical).mean() > share:
        return (
            pd.offsets.MonthEnd(typical)
            if index.is_month_end.all()
            else pd.DateOffset(months=typical)
        )
    days = np.diff(index.tz_localize(None).to_numpy(dtype="datetime64[D]")).astype(int)
    return "B" if np.median(days) == 1 and (index.day_of_week < _SATURDAY).all() else None
