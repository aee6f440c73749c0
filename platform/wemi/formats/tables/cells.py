"""Read a column's cells by its meaning, undoing what spreadsheet programs do to them."""

import re
import unicodedata
from collections.abc import Callable
from functools import cached_property

from stdnum import isbn

from wemi.formats.entries import identifiers
from wemi.formats.entries.meanings import terms
from wemi.formats.tables import dates
from wemi.languages import language_tags

_AS_FORMULA = re.compile(r'="(.*)"', re.S)
_ERROR = re.compile(r"#(N/A|VALUE!|REF!|NAME\?|DIV/0!|NUM!|NULL!)")
_NOTHING = re.compile(r"n/?a|n\.a\.|n\. ?d\.?|none|null|nan|unknown|[-–—?]+|\[\]", re.I)
_ROUNDED = re.compile(r"\d([.,]\d+)?e\+\d+|\d[.,]\d+e\d+", re.I)
_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0{1,2}|(\d{1,3}(?:,\d{3}){2,})")
_SUFFIX = re.compile(r"(jr|sr|ii|iii|iv|ph\.? ?d|m\.? ?d|inc|ltd|llc)\.?", re.I)
_FEWEST_ISBN_DIGITS = 7

# A meaning, or None for the column's own plain property, and a text.
Read = list[tuple[str | None, str]]
Remark = Callable[[str, str], None]


def tidied(cell: str) -> str:
    text = cell.strip()
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", re.sub(r"\r\n?", "\n", text))
        text = re.sub("[\0\u200b\ufeff]", "", text.replace("\xa0", " ")).strip()
    if text[:1] in ("=", "#"):
        return found[1] if (found := _AS_FORMULA.fullmatch(text)) else _ERROR.sub("", text)
    return text


class CellReader:
    """`sample` is the column's first cells, which settle what one cell alone leaves open."""

    def __init__(self, meaning: str, kind: str, sample: list[str], remark: Remark) -> None:
        self._meaning, self._sample, self._remark = meaning, sample, remark
        readers: dict[str, Callable[[str], Read]] = {
            "isbn": self._isbns,
            "date": self._date,
            "language": self._languages,
            "name": self._names,
            "imprint": self._imprint,
            "prose": lambda text: [(meaning, text)],
            **dict.fromkeys(("code", "lccn", "oclc"), self._code),
        }
        self._kind = kind
        self.read = readers.get(kind, self._text)

    def _text(self, text: str) -> Read:
        if self._meaning in ("subject", "genre"):
            return [(self._meaning, part) for part in _split(text, "[;|\n]")]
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
        code = identifiers.READERS.get(self._kind, str)(_without_decimals(text))
        return [(self._meaning, code)] * bool(code)

    def _isbns(self, text: str) -> Read:
        if _NOTHING.fullmatch(text) or self._is_rounded(text):
            return []
        bare = _without_decimals(re.sub(r"(?i)^isbn(-?1[03])?:?|\(.*?\)", "", text).strip(" []'"))
        parts = [bare] if isbn.is_valid(bare) else _split(bare, r"[;,|/\s]")
        return [found for part in parts if re.search("[1-9]", part) for found in self._isbn(part)]

    def _isbn(self, text: str) -> Read:
        digits = re.sub(r"[\s\u2010-\u2015-]", "", text).upper()
        whole = digits.zfill(10) if len(digits) >= _FEWEST_ISBN_DIGITS else digits
        if not isbn.is_valid(whole):
            self._remark("is no valid ISBN, so it is kept only as an invalid identifier", text)
            return [("invalid isbn", text)]
        if whole != digits:
            self._remark("lost zeros are restored, since the check digit agrees", text)
        return [(self._meaning, whole)]

    def _date(self, text: str) -> Read:
        if _NOTHING.fullmatch(text):
            return []
        value, loss = dates.read(text, self._is_day_first)
        if loss:
            self._remark(loss, text)
        found: Read = [(self._meaning, value)] * bool(value)
        return [*found, (None, text)] if loss and loss != dates.COUNTED else found

    @cached_property
    def _is_day_first(self) -> bool | None:
        orders = set(map(dates.day_comes_first, self._sample)) - {None}
        return orders.pop() if len(orders) == 1 else None

    def _languages(self, text: str) -> Read:
        tags = language_tags(terms("language").get(text.lower(), text))
        if not tags and not _NOTHING.fullmatch(text):
            tags = language_tags(re.sub(r"\(.*?\)", "", text))
            if not tags:
                self._remark("is no language that wemi knows, so it is kept as text", text)
                return [(None, text)]
        return [(self._meaning, tag) for tag in tags]

    def _imprint(self, text: str) -> Read:
        """LibraryThing writes `Penguin (2003), Paperback`."""
        found = re.match(r"(.+?) \((\d{4})\)", text)
        return [(None, text), *([("publisher", found[1]), ("date", found[2])] if found else [])]

    def _names(self, text: str) -> Read:
        names = _split(text, "[;|\n]")
        if len(names) == 1 and "," in text and self._lists_with_commas and "&" not in text:
            names = _at_commas(names[0])
            if len(names) > 1:
                self._remark("the commas are read as separating people", text)
        return [(self._meaning, name) for name in names]

    @cached_property
    def _lists_with_commas(self) -> bool:
        """Among names like `Jane Austen` a comma parts two people; among `Austen, Jane` not."""
        natural = sum("," not in cell and " " in cell for cell in self._sample)
        listed = sum(all(" " in p.strip() for p in c.split(",")) for c in self._sample if "," in c)
        inverted = sum(map(_is_inverted, self._sample))
        is_clear = natural > 4 * inverted and natural + listed > 1 and natural > 0
        return is_clear and self._meaning != "artist"


def _split(text: str, pattern: str) -> list[str]:
    return [" ".join(part.split()) for part in re.split(pattern, text) if part.strip()]


def _without_decimals(text: str) -> str:
    found = _WHOLE_NUMBER.fullmatch(text)
    return (found[1] or found[2].replace(",", "")) if found else text


def _is_inverted(name: str) -> bool:
    parts = [part.strip() for part in name.split(",")]
    if len(parts) != 2 or _SUFFIX.fullmatch(parts[1]):
        return False
    return " " not in parts[1] or parts[1].endswith(".")


def _at_commas(text: str) -> list[str]:
    names: list[str] = []
    for part in [text] if _is_inverted(text) else _split(text, ","):
        if names and _SUFFIX.fullmatch(part):
            names[-1] += f", {part}"
        else:
            names.append(part)
    return names
