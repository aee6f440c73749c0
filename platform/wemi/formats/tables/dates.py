"""Years and days as spreadsheets spell them, in ISO 8601."""

import re
from datetime import date, timedelta
from functools import cache

_YEAR = re.compile(r"(-?\d{1,4}|\d[,. '\u00a0\u202f]\d{3})(?:[.,]0{1,2})?")
_TIME = r"(?:[T ,]+\d\d?:\d\d.*)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/. ]+(\d\d?)(?:[-/. ]+(\d\d?)\.?)?{_TIME}")
_COMPACT = re.compile(r"([12]\d{3})([01]\d)([0-3]\d)")
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)[-/.] ?(\d{{4}}){_TIME}")
_MONTH_AND_YEAR = re.compile(r"(\d\d?)[-/.](\d{4})")
_DAY_COUNT = re.compile(r"[1-5]\d{4}([.,]\d+)?")
_DAY_ZERO = date(1899, 12, 30)
_NAMING_LANGUAGES = ("nl", "sv", "pt", "it", "es", "de", "fr", "en")

AMBIGUOUS = "it is not clear which is the day and which the month, so only the year is read"
COUNTED = "is read as a spreadsheet's count of days since 1900"
NO_YEAR = "has no year of four digits, so it is not read as a date"


def day_comes_first(text: str) -> bool | None:
    """None where the text does not tell."""
    found = _YEAR_LAST.fullmatch(text)
    if not found or (int(found[1]) > 12) == (int(found[3]) > 12):
        return None
    return int(found[1]) > 12


def read(text: str, is_day_first: bool | None) -> tuple[str, str]:
    """The date, which is empty if there is none, and what is doubtful about it."""
    if found := _YEAR.fullmatch(text):
        year = int(re.sub(r"[^\d-]", "", found[1]))
        # Catalogues write 0 for a year that is not known, and two digits leave the century open.
        if 0 < year < 100 or year > 2200:
            return "", NO_YEAR
        return f"{year:0{4 + (year < 0)}}" * bool(year), ""
    if _DAY_COUNT.fullmatch(text):
        return (_DAY_ZERO + timedelta(int(text[:5]))).isoformat(), COUNTED
    if found := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
        return _iso(*found.groups()) or text, ""
    if found := _MONTH_AND_YEAR.fullmatch(text):
        return _iso(found[2], found[1], None) or text, ""
    if found := _YEAR_LAST.fullmatch(text):
        one, mark, other, year_text = found.groups()
        order = day_comes_first(text)
        order = (mark == "." or int(one) == int(other) or is_day_first) if order is None else order
        if order is None:
            return year_text, AMBIGUOUS
        return _iso(year_text, *((other, one) if order else (one, other))) or year_text, ""
    if not re.search(r"(?<!\d)\d{4}(?!\d)|\d{3}[-?]|\d ?B\.? ?C", text):
        return "", NO_YEAR
    return _in_words(text) or text, ""


def _iso(year: str, month: str, day: str | None) -> str:
    try:
        return date(int(year), int(month), int(day or 1)).isoformat()[: 10 if day else 7]
    except ValueError:
        return ""


def _in_words(text: str) -> str:
    bare = re.sub(rf"(?<=\d)(st|nd|rd|th|er)\b|\bde\b|\bof\b|{_TIME}$", "", text.casefold())
    words = re.findall(r"[^\W\d]+", bare)
    numbers = sorted(re.findall(r"\d+", bare), key=len, reverse=True)
    months = [_months()[word] for word in words if word in _months()]
    if not months or len(words) > 2 or len(numbers) > 2 or len(numbers[0]) != 4:
        return ""
    return _iso(numbers[0], months[-1], numbers[1] if numbers[1:] else None)


@cache
def _months() -> dict[str, str]:
    from babel.dates import get_month_names

    return {
        name.casefold().rstrip("."): str(number)
        for language in _NAMING_LANGUAGES
        for width in ("wide", "abbreviated")
        for number, name in get_month_names(width, locale=language).items()
    }
