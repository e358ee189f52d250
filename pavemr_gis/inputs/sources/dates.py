"""Survey dates, as years with a fraction that puts the surveys of one year in order."""

import datetime as dt
import re

import numpy as np
import pandas as pd

from pavemr_gis.model import Floats

from ..cells import as_text, distinct

YEARS = range(1950, 2101)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d\d?)\2(\d\d?)(?:\D|$)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)(?:\D|$)")
_MONTH_NAME = re.compile("|".join(_MONTHS))
_SPREADSHEET_DAYS = range(20_000, 73_000)
_EPOCH_MILLISECONDS = range(10**11, 4 * 10**12)


def survey_times(cells: pd.Series) -> Floats:
    """NaN where a cell is no year or date.

    Where no cell shows whether the day or the month comes first, only the year is read.
    """
    codes, values = distinct(cells)
    words = [(as_text(value) or "").lower() for value in values]
    dates = [match for word in words if (match := _YEAR_LAST.match(word))]
    day_at = {place for match in dates for place in (1, 2) if int(match[place]) > 12}
    day = day_at.pop() if len(day_at) == 1 else None
    return np.array([*(_time(word, day) for word in words), np.nan])[codes]


def _time(text: str, day_at: int | None) -> float:
    if number := re.fullmatch(r"(\d+)(?:[.,]\d+)?", text):
        whole = int(number[1])
        if whole in YEARS:
            return float(whole)
        if whole in _SPREADSHEET_DAYS:
            return _after(dt.date(1899, 12, 30), whole)
        if whole in _EPOCH_MILLISECONDS:  # As ArcGIS services write dates.
            return _after(dt.date(1970, 1, 1), whole // 86_400_000)
        if len(number[1]) != 8 and not re.fullmatch(r"\d\d?\.\d{4}", text):
            return np.nan
    if match := _YEAR_FIRST.match(text):
        return _fraction(int(match[1]), int(match[3]), int(match[4]))
    if match := _YEAR_LAST.match(text):
        if day_at is None:
            return _fraction(_full_year(match[3]))
        return _fraction(_full_year(match[3]), int(match[3 - day_at]), int(match[day_at]))
    return _in_words(text)


def _in_words(text: str) -> float:
    """As `5 March 2024`, `05-Mar-24` or `FY2024`."""
    figures = re.findall(r"\d+", re.sub(r"\d+:[\d:]+", "", text))
    years = [figure for figure in figures if len(figure) == 4]
    name = _MONTH_NAME.search(text)
    if not name:
        return _fraction(int(years[0])) if years else np.nan
    if not years and len(figures) != 2:
        return np.nan
    year = years[0] if years else figures[-1]
    figures.remove(year)
    day = int(figures[0]) if figures else 0
    return _fraction(_full_year(year), _MONTHS.index(name[0]) + 1, day)


def _full_year(digits: str) -> int:
    year = int(digits)
    return year if year >= 100 else year + (1900 if year >= 70 else 2000)


def _after(start: dt.date, days: int) -> float:
    date = start + dt.timedelta(days=days)
    return _fraction(date.year, date.month, date.day)


def _fraction(year: int, month: int = 0, day: int = 0) -> float:
    return year + (32 * month + day) / 500 if year in YEARS and month < 13 and day < 32 else np.nan
