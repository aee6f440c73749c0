"""Read a column's cells by its meaning, undoing what spreadsheet programs do to them."""

import re
from collections.abc import Callable
from datetime import date, timedelta
from typing import NamedTuple

from stdnum import isbn, issn

from wemi.formats.entries import identifiers
from wemi.formats.entries.meanings import terms
from wemi.formats.tables import dates
from wemi.formats.tables.names import NameReader, split
from wemi.formats.tables.sheet import Cell
from wemi.languages import language_tags

_NOTHING = re.compile(r"n/?a|n\.a\.|n\. ?d\.?|none|null|nan|unknown|[-–—?]+|\[\]", re.I)
_ROUNDED = re.compile(r"\d([.,]\d+)?e\+\d+|\d[.,]\d+e\d+", re.I)
_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0{1,2}|(\d{1,3}(?:,\d{3}){2,})")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.'’ \u202f])\d{3}(\1\d{3})+")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_AMOUNT = re.compile(r"[^\w(]*([1-9]\d{0,2}(?:[,.'’ \u202f]\d{3})+|[1-9]\d*)(?:[.,]0+)?\W*")
_LIKELY_YEARS = range(1450, 2100)
_FEWEST_ISBN_DIGITS = 7
_ZEROS = "lost zeros are restored, since the check digit agrees"

# A meaning, or None for the column's own plain property, and a text.
Read = list[tuple[str | None, str]]
Remark = Callable[[str, str], None]


class Conventions(NamedTuple):
    """Those of the program that wrote a table."""

    day_zero: date
    is_calibre: bool


class Habits(NamedTuple):
    """What a column's first cells settle, and one cell alone leaves open."""

    is_day_first: bool | None = None
    lists_with_commas: bool = False

    @classmethod
    def of(cls, sample: list[str], is_calibre: bool) -> "Habits":
        orders = {dates.day_comes_first(c) for c in sample if not isinstance(c, Cell)} - {None}
        names = NameReader(False, is_calibre, lambda *_: None)
        return cls(orders.pop() if len(orders) == 1 else None, names.finds_lists_in(sample))


class CellReader:
    def __init__(
        self, meaning: str, kind: str, habits: Habits, conventions: Conventions, remark: Remark
    ) -> None:
        self._meaning, self._is_day_first, self._remark = meaning, habits.is_day_first, remark
        self._day_zero = conventions.day_zero
        has_lists = habits.lists_with_commas and meaning != "artist"
        names = NameReader(has_lists, conventions.is_calibre, remark)
        readers: dict[str, Callable[[str], Read]] = {
            "isbn": self._isbns,
            "date": self._date,
            "language": self._languages,
            "name": lambda text: [(meaning, name) for name in names.read(text)],
            "imprint": self._imprint,
            "prose": lambda text: [(meaning, text)],
            **dict.fromkeys(("code", "lccn", "oclc"), self._code),
        }
        self._kind = kind
        self.read = readers.get(kind, self._text)

    def _text(self, text: str) -> Read:
        if self._meaning in ("subject", "genre"):
            return [(self._meaning, part) for part in split(text, "[;|\n]")]
        if self._meaning == "shelfmark" and self._is_rounded(text):
            return []
        return [(self._meaning, " ".join(text.split()))]

    def _is_rounded(self, text: str) -> bool:
        if is_rounded := bool(_ROUNDED.fullmatch(text)):
            self._remark("a spreadsheet program has rounded the number, so it is left out", text)
        return is_rounded

    def _code(self, text: str) -> Read:
        if _NOTHING.fullmatch(text) or self._is_rounded(text):
            return []
        code = _without_decimals(_as_code(text))
        # Other codes, such as a record's catalogue number, may have such points of their own.
        if self._meaning in ("barcode", "oclc") and _GROUPED.fullmatch(code):
            code = re.sub(r"\D", "", code)
        code = identifiers.READERS.get(self._kind, str)(code)
        is_short_issn = self._meaning.endswith("issn") and re.fullmatch(r"\d{5,7}", code)
        if is_short_issn and issn.is_valid(code.zfill(8)):
            self._remark(_ZEROS, text)
            code = issn.format(code.zfill(8))
        return [(self._meaning, code)] * bool(code)

    def _isbns(self, text: str) -> Read:
        if _NOTHING.fullmatch(text) or self._is_rounded(text):
            return []
        if isinstance(text, Cell) and not isbn.is_valid(text):
            text = text.number
        text = re.sub(r"\D", "", text) if _GROUPED.fullmatch(text) else _as_code(text)
        bare = _without_decimals(re.sub(r"(?i)^isbn(-?1[03])?:?|\(.*?\)", "", text).strip(" []'"))
        parts = [bare] if isbn.is_valid(bare) else split(bare, r"[;,|/\s]")
        return [found for part in parts if re.search("[1-9]", part) for found in self._isbn(part)]

    def _isbn(self, text: str) -> Read:
        digits = re.sub(r"[\s\u2010-\u2015-]", "", text).upper()
        whole = digits.zfill(10) if len(digits) >= _FEWEST_ISBN_DIGITS else digits
        if not isbn.is_valid(whole):
            self._remark("is no valid ISBN, so it is kept only as an invalid identifier", text)
            return [("invalid isbn", text)]
        if whole != digits:
            self._remark(_ZEROS, text)
        return [(self._meaning, whole)]

    def _date(self, text: str) -> Read:
        if isinstance(text, Cell) and text.date:
            if text.number.isdecimal() and int(text.number) in _LIKELY_YEARS:
                doubt = "is read as shown, but may be a year typed into a cell formatted for dates"
                self._remark(doubt, f"{text.date} or {text.number}")
            text = text.date
        text = _as_code(text)
        if _NOTHING.fullmatch(text):
            return []
        # A work may be from the year 101, though no edition is.
        if dates.is_undefined(text) and (self._meaning != "original date" or text[:3] != "101"):
            self._remark("is Calibre's mark for no date, so it is left out", text)
            return []
        if day := dates.counted(text, self._day_zero):
            since = (self._day_zero + timedelta(2)).year
            self._remark(f"is read as a spreadsheet's count of days since {since}", text)
            return [(self._meaning, day)]
        value, loss = dates.read(text, self._is_day_first)
        if loss:
            self._remark(loss, text)
        found: Read = [(self._meaning, value)] * bool(value)
        return [*found, (None, text)] if loss else found

    def _languages(self, text: str) -> Read:
        tags = language_tags(terms("language").get(text.lower(), text))
        if not tags and not _NOTHING.fullmatch(text):
            tags = language_tags(re.sub(r"\(.*?\)|\.$", "", _as_code(text)))
            if not tags:
                self._remark("is no language that wemi knows, so it is kept as text", text)
                return [(None, text)]
        return [(self._meaning, tag) for tag in tags]

    def _imprint(self, text: str) -> Read:
        """LibraryThing writes `Penguin (2003), Paperback`."""
        found = re.match(r"(.+?) \((\d{4})\)", text)
        return [(None, text), *([("publisher", found[1]), ("date", found[2])] if found else [])]


def _as_code(text: str) -> str:
    """A code or a year is no amount, so 12,345.00 is 12345. A mask such as 0000-0000 stays."""
    if isinstance(text, Cell) and (found := _AMOUNT.fullmatch(text)):
        return text.number if re.sub(r"\D", "", found[1]) == text.number else text
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def _without_decimals(text: str) -> str:
    found = _WHOLE_NUMBER.fullmatch(text)
    return (found[1] or found[2].replace(",", "")) if found else text
