"""Text as the index holds it: without case, accents or punctuation, and in its other spellings."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import Any

_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05c7\u0640\u064b-\u065f\u0670\ufe20-\ufe2f]")
# Letters that Unicode does not take apart, and apostrophes that romanisation counts as letters.
_PLAIN = dict(zip("øłđðħıþæœʻʼʹʺʿʾ", [*"olddhi", "th", "ae", "oe", *[""] * 6], strict=True))
_APOSTROPHES = re.compile("['’‘`´′׳״]")
_UMLAUTS = re.compile("[äöüåøÄÖÜÅØ\u0308\u030a]")
_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"})
# Scripts that are written without spaces, and Hangul, whose words take endings.
_UNSPACED = re.compile(
    "([\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
    "\U00020000-\U0003ffff]+)"
)
_DASHES = "\u2010-\u2015-"
_ISBN = re.compile(
    rf"(?i)(?:ISBN(?:-1[03])?:? ?)?(?<![\dx])"
    rf"((?:97[89][ {_DASHES}]?)?\d(?:[ {_DASHES}]?\d){{8}}[ {_DASHES}]?[\dx])(?![\dx])",
    re.A,
)
_LONGEST_WORD = 40

# The ways to read one stretch of a search. In one of them, every word has to match.
Readings = list[list[str]]


class _Letters(dict[int, str]):
    def __missing__(self, code: int) -> str:
        character = chr(code)
        category = unicodedata.category(character)
        kept = character if category[0] in "LNM" else "" if category == "Cf" else " "
        if unicodedata.name(character, "").startswith("CJK UNIFIED"):
            # One character at a time, so that a search and a title come out alike in any context.
            kept = _chinese().convert(_chinese().convert(character))
        self[code] = _PLAIN.get(character, kept)
        return self[code]


_LETTERS = _Letters()
_ASCII_LETTERS = "".join(_LETTERS[code].lower() for code in range(128)).encode().ljust(256)


@cache
def _chinese() -> Any:
    from opencc import OpenCC

    return OpenCC("t2s")


@lru_cache(maxsize=1024)
def folded(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold())
        text = unicodedata.normalize("NFC", _ACCENTS.sub("", text))
    if text.isascii():
        return text.encode().translate(_ASCII_LETTERS).decode()
    return text.lower().translate(_LETTERS)


def words(text: str, indexing: bool = False) -> list[str]:
    """Unspaced scripts go in as single characters and pairs, and are looked up by pairs."""
    text, found = folded(text), []
    if text.isascii():
        found = text.split()
        return found if len(text) <= _LONGEST_WORD else [word[:_LONGEST_WORD] for word in found]
    for number, piece in enumerate(_UNSPACED.split(text)):
        if number % 2 == 0:
            found += [word[:_LONGEST_WORD] for word in piece.split()]
        else:
            found += [piece[n : n + 2] for n in range(len(piece) - 1)]
            found += piece if indexing or len(piece) == 1 else ()
    return found


def is_unspaced(word: str) -> bool:
    return bool(_UNSPACED.match(word))


def _spellings(text: str) -> list[str]:
    """With and without apostrophes, and with ü as u and as ue."""
    found = [text]
    if not text.isascii() and _UMLAUTS.search(text):
        found.append(unicodedata.normalize("NFC", text).lower().translate(_SPELLED_OUT))
    if _APOSTROPHES.search(text):
        found += [_APOSTROPHES.sub("", spelling) for spelling in found]
    return found


def indexed(text: str) -> list[str]:
    return _in_any(_spellings(text))


def indexed_title(text: str) -> tuple[str, list[str]]:
    """Its words, and its `whole_titles`."""
    spellings = _spellings(text)
    wholes = whole_titles(text) if "&" in text else list(map(_whole, spellings[:2]))
    return " ".join(_in_any(spellings)), wholes


def _in_any(spellings: list[str]) -> list[str]:
    found = words(spellings[0], indexing=True)
    for spelling in spellings[1:]:
        known = set(found)
        found += [word for word in words(spelling, indexing=True) if word not in known]
    return found


def indexed_code(code: str) -> list[str]:
    """An identifier or a shelfmark: in pieces, in one piece, and as the ISBN that it may be."""
    found = words(code, indexing=True)
    if len(found) > 1:
        found.append("".join(found)[:_LONGEST_WORD])
    if len(code) > 9:
        found += [
            form for number in _ISBN.findall(code) for form in (_digits(number), _isbn(number))
        ]
    return found


def whole_titles(text: str) -> list[str]:
    """The forms in which a search may equal a title."""
    return list(map(_whole, _spellings(text.replace("&", " and "))[:2]))


def _whole(spelling: str) -> str:
    return folded(spelling).replace(" ", "")[:200]


def readings(text: str) -> list[Readings]:
    """`&` and "and" ask for nothing where there are other words, so either finds the other."""
    text = _ISBN.sub(lambda n: f" {_digits(n[1])} " if _is_isbn(n[1]) else n[0], text)
    found = []
    for stretch in dict.fromkeys(text.replace("&", " ").split()):
        ways = [pieces for spelling in _spellings(stretch) if (pieces := words(spelling))]
        if ways and not any(map(is_unspaced, ways[0])):
            ways.append(["".join(ways[0])[:_LONGEST_WORD]])
        if _ISBN.fullmatch(stretch):
            ways.append([_isbn(stretch)])
        if ways:
            found.append([way for number, way in enumerate(ways) if way not in ways[:number]])
    return [ways for ways in found if ways != [["and"]]] or found


def _digits(number: str) -> str:
    return re.sub("[^0-9x]", "", number.lower())


def _is_isbn(number: str) -> bool:
    from stdnum import isbn

    return bool(isbn.is_valid(_digits(number)))


def _isbn(number: str) -> str:
    """The form with 13 digits, if its check digit is right."""
    from stdnum import isbn

    return str(isbn.to_isbn13(_digits(number).upper())) if _is_isbn(number) else _digits(number)
