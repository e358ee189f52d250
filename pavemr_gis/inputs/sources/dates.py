"""Survey dates, as years with a fraction that puts the surveys of one year in order."""

import datetime as dt
import re

import numpy as np
import pandas as pd

from pavemr_gis.model import Flags, Floats

from ..cells import as_text, distinct

YEARS = range(1950, 2101)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d\d?)\2(\d\d?)(?:\D|$)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)(?:\D|$)")
_MONTH_AND_YEAR = re.compile(r"(\d\d?)(?:[-/.] ?(\d{4})|[-/](\d\d))")
_YEAR_AND_MONTH = re.compile(r"(\d{4})(?:[-/](\d\d?)|(\d\d))")
_MONTH_NAME = re.compile("|".join(_MONTHS))
_SPREADSHEET_DAYS = range(20_000, 73_000)
_EPOCH_MILLISECONDS = range(10**11, 4 * 10**12)
# Days on which programs start counting, and so write for a date that is not known.
_EPOCHS = ((1969, 12, 31), (1970, 1, 1), (1980, 1, 1))
_LONG_BEFORE, _TOO_LONG_BEFORE = 10, 30  # Years before the column's newer dates.


def survey_times(cells: pd.Series) -> Floats:
    """NaN where a cell is no year or date.

    Where no cell shows whether the day or the month comes first, only the year is read.
    """
    codes, values = distinct(cells)
    words = [(as_text(value) or "").lower() for value in values]
    dates = [match for word in words if (match := _YEAR_LAST.match(word))]
    day_at = {place for match in dates for place in (1, 2) if int(match[place]) > 12}
    day = day_at.pop() if len(day_at) == 1 else None
    if any(re.fullmatch(r"\d\d?[-/]\d|(1[3-9]|[23]\d)[-/]\d\d", word) for word in words):
        # Beside 6/3 or 24/06, a cell such as 6/24 is a day with no year.
        words = [re.sub(r"^\d\d?[-/]\d\d$", "", word) for word in words]
    return np.array([*(_time(word, day) for word in words), np.nan])[codes]


def believable(times: Floats, latest: float) -> Flags:
    """Which of a column's dates can be a survey's: not to come, a placeholder, or long before."""
    good = (times <= latest) & ~np.isin(times, [_fraction(*day) for day in _EPOCHS])
    if not good.any():
        return good
    age = np.quantile(times[good], 0.75, method="higher") - times
    on_new_year = np.isclose(times % 1, _fraction(2000, 1, 1) % 1, rtol=0, atol=1e-6)
    stands_out = on_new_year & (age > _LONG_BEFORE) & (good & ~on_new_year).any()
    return good & ~stands_out & (age <= _TOO_LONG_BEFORE)


def as_time(date: dt.date) -> float:
    return _fraction(date.year, date.month, date.day)


def _time(text: str, day_at: int | None) -> float:
    if match := _MONTH_AND_YEAR.fullmatch(text):
        return _date(_full_year(match[2] or match[3]), int(match[1]))
    if (match := _YEAR_AND_MONTH.fullmatch(text)) and int(match[2] or match[3]) <= 12:
        return _date(int(match[1]), int(match[2] or match[3]))
    if number := re.fullmatch(r"(\d+)(?:[.,]\d+)?", text):
        whole = int(number[1])
        if whole in YEARS:
            return float(whole)
        if whole in _SPREADSHEET_DAYS:
            return _after(dt.date(1899, 12, 30), whole)
        if whole in _EPOCH_MILLISECONDS:  # As ArcGIS services write dates.
            return _after(dt.date(1970, 1, 1), whole // 86_400_000)
        if len(number[1]) != 8:
            return np.nan
    if match := _YEAR_FIRST.match(text):
        return _date(int(match[1]), int(match[3]), int(match[4]))
    if match := _YEAR_LAST.match(text):
        year, parts = _full_year(match[3]), (int(match[1]), int(match[2]))
        if day_at is not None:
            return _date(year, parts[2 - day_at], parts[day_at - 1])
        either = _date(year, min(parts), max(parts))
        return either if parts[0] == parts[1] == 1 else np.floor(either)
    return _in_words(text)


def _in_words(text: str) -> float:
    """As `5 March 2024`, `05-Mar-24`, `Mar-24` or `FY2024`."""
    figures = re.findall(r"\d+", re.sub(r"\d+:[\d:]+", "", text))
    years = [figure for figure in figures if len(figure) == 4]
    name = _MONTH_NAME.search(text)
    if not name:
        return _fraction(int(years[0])) if years else np.nan
    if not years and len(figures) == 1 and text[0].isdigit():
        return np.nan  # As 24-Jun, which has no year.
    if not years and (len(figures) not in (1, 2) or len(figures[-1]) != 2):
        return np.nan
    year = years[0] if years else figures[-1]
    figures.remove(year)
    day = int(figures[0]) if figures else None
    return _date(_full_year(year), _MONTHS.index(name[0]) + 1, day)


def _full_year(digits: str) -> int:
    year = int(digits)
    return year if year >= 100 else year + (1900 if year >= 70 else 2000)


def _after(start: dt.date, days: int) -> float:
    return as_time(start + dt.timedelta(days=days))


def _date(year: int, month: int, day: int | None = None) -> float:
    """NaN for a date that the calendar lacks, as 30 February."""
    try:
        dt.date(year, month, 1 if day is None else day)
    except ValueError:
        return np.nan
    return _fraction(year, month, day or 0)


def _fraction(year: int, month: int = 0, day: int = 0) -> float:
    return year + (32 * month + day) / 500 if year in YEARS else np.nan
