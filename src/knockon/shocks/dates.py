"""Calendar dates: their spellings, and their place among the days of a run."""

import re
from calendar import month_name
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime
from numbers import Real
from typing import Annotated, Any

import numpy as np
from dateutil import parser
from pydantic import PlainSerializer, PlainValidator

from knockon.support.errors import InputError

MAX_DAYS = 36_500

_TIME = re.compile(r"[T ]+\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([AP]M)? ?(Z|UTC|[+-]\d\d:?\d\d)?$", re.IGNORECASE)
_YEAR_LAST = re.compile(r"(\d{1,2})[-/. ]+(\d{1,2})[-/. ]+(\d{4})", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ]+(\d{1,2})[-/. ]+(\d{1,2})|(\d{4})(\d\d)(\d\d)", re.ASCII)
_DAY_NUMBER = re.compile(r"[+-]?\d{1,7}(\.0*)?", re.ASCII)


def to_date(given: Any, day_first: bool | None = None) -> date:
    """A date from any spelling with one meaning. `day_first` settles those such as 03/04/2011."""
    if isinstance(given, np.datetime64):
        given = given.astype("datetime64[D]").item()
    if isinstance(given, date) and given == given:  # pandas' missing date differs from itself
        return given.date() if isinstance(given, datetime) else given
    text = _TIME.sub("", str(given).strip())
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in found.groups() if part)
    elif found := _YEAR_LAST.fullmatch(text):
        day, month, year = map(int, found.groups())
        if day_first is None and day != month and 0 < min(day, month) <= max(day, month) <= 12:
            raise ValueError(
                f"{text!r} can be {day} {month_name[month]} or {month} {month_name[day]}. "
                f"Write {year}-{month:02}-{day:02} or {year}-{day:02}-{month:02}"
            )
        if month > 12 or day_first is False:
            day, month = month, day
    else:
        year, month, day = _with_month_name(text)
    try:
        return date(year, month, day)
    except ValueError:
        raise ValueError(f"{text!r} is not a day of the calendar") from None


def _with_month_name(text: str) -> tuple[int, int, int]:
    """The parser fills in what a text lacks, so a whole date is one that two different fillings agree on."""
    if re.search(r"\b\d{4}\b", text) and re.search(r"[^\W\d]{3}", text):
        with suppress(ValueError, OverflowError):
            one, other = (
                parser.parse(text, default=datetime(2000 + 4 * n, n, n), ignoretz=True) for n in (1, 3)
            )
            if one == other:
                return one.year, one.month, one.day
    raise ValueError(f"cannot read {text!r:.60} as a date. Write it as year-month-day, such as 2011-03-11")


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """The order that dates such as 25/03/2011 show for their whole file; None if none shows it."""
    shown = {}
    for text in texts:
        if found := _YEAR_LAST.fullmatch(_TIME.sub("", text)):
            first, second = int(found[1]), int(found[2])
            if max(first, second) > 12 >= min(first, second):
                shown[first > 12] = text
    if len(shown) > 1:
        raise ValueError(
            f"{shown[True]!r} has the day first and {shown[False]!r} the month. Write dates as year-month-day"
        )
    return next(iter(shown), None)


def to_moment(given: Any, day_first: bool | None = None) -> int | date:
    """A day number or a date."""
    if not isinstance(given, Real) and not _DAY_NUMBER.fullmatch(str(given).strip()):
        if not re.fullmatch(r"[+-]?\d*\.\d+", str(given).strip()):
            return to_date(given, day_first)
    elif float(given) >= 1e7:
        return to_date(given)
    if isinstance(given, bool) or float(given) < 0 or not float(given).is_integer():
        raise ValueError(f"should be a whole day number from 0, or a date, not {given!r}")
    if float(given) > MAX_DAYS:
        raise ValueError(
            f"day {given} is beyond the longest run, {MAX_DAYS:,} days. If it is a spreadsheet's number for a "
            "date, format the cell as a date"
        )
    return int(float(given))


_AS_TEXT = PlainSerializer(lambda at: at.isoformat() if isinstance(at, date) else at, when_used="json")
Date = Annotated[date, PlainValidator(lambda given: to_date(given)), _AS_TEXT]
Moment = Annotated[int | date, PlainValidator(lambda given: to_moment(given)), _AS_TEXT]


def day_of_run(given: Any, days: int, start_date: date | None) -> int:
    """The number of a day that the user asks about."""
    try:
        day = to_moment(given)
    except ValueError as error:
        raise InputError(f"day: {error}.") from None
    if isinstance(day, date):
        if start_date is None:
            raise InputError("day: this run has no dates. Give a day number.")
        day = (day - start_date).days
    if not 0 <= day < days:
        since = f", from {start_date}" if start_date else ""
        raise InputError(f"day: {given} is outside the run, which has the days 0 to {days - 1}{since}.")
    return day


def date_coordinate(start_date: date | None, days: int) -> dict[str, Any]:
    """The `date` of each day, as a dataset's coordinate; nothing for a run with no calendar."""
    if start_date is None:
        return {}
    dates = np.datetime64(start_date, "D") + np.arange(days)
    return {"date": ("day", dates.astype("datetime64[s]"), {"long_name": "calendar date"})}
