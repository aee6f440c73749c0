"""MARC-8 and ISO 5426, in which an accent comes before its letter.

The MARC-8 tables are pymarc's. Its own decoder turns a byte that it does not know into a space.
Here such a byte becomes a lone surrogate, so that it can be reported.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import cache

from wemi.formats.entries.meanings import built_in
from wemi.formats.marc.record import DELIMITER, unescaped

_ASCII, _ANSEL, _EAST_ASIAN = "B", "E", "1"
_SWITCH = re.compile(r"(\x1b\$?[(,)-]?!?[0-~]|\x1f.?)", re.S)
WITHOUT_ESCAPES = re.compile(r"(?<!\x1b)\$1((?:[!-~]{3})+?)\(B")
# Some systems store a delimiter as |, which in the Cyrillic set is the letter Э.
_LOST_LETTER = re.compile(r"(\x1b\(N)\x1f(?!.\x1b)|(\x1b\(N[^\x1b\x1f]*)\x1f(?=[@-Z\[-_])")


@cache
def _set(final: str) -> dict[int, str]:
    from pymarc.marc8_mapping import CODESETS, ODD_MAP

    found = {code: chr(point) for code, (point, _) in CODESETS.get(ord(final), {}).items()}
    if final == _EAST_ASIAN:
        return {code: chr(point) for code, point in ODD_MAP.items()} | found
    # A set can be switched into either half of a byte.
    return {code & 0x7F: char for code, char in found.items() if code & 0x7F > 0x20}


def _table(characters: dict[int, str]) -> dict[int, str]:
    unknown = {code: chr(0xDC00 + code) for code in range(0x21, 0x100)}
    return unknown | {0x88: "\x98", 0x89: "\x9c"} | characters


@cache
def _marc8_table(low: str, high: str) -> dict[int, str]:
    upper = {code | 0x80: char for code, char in _set(high).items()}
    return _table({0x8D: "\u200d", 0x8E: "\u200c"} | _set(low) | upper)


@cache
def _iso_5426_table() -> dict[int, str]:
    rows = built_in("marc-text")["iso 5426"].items()
    points = {int(start, 16) + n: p for start, row in rows for n, p in enumerate(row.split())}
    upper = {code: chr(int(point, 16)) for code, point in points.items() if point != "-"}
    return _table({code: chr(code) for code in range(0x21, 0x7F)} | upper)


@cache
def _marks_and_letter() -> re.Pattern[str]:
    from pymarc.marc8_mapping import CODESETS

    sets = (codes for final, codes in CODESETS.items() if chr(final) != _EAST_ASIAN)
    found = {chr(point) for codes in sets for point, is_mark in codes.values() if is_mark}
    marks = "".join(found | set(filter(unicodedata.combining, _iso_5426_table().values())))
    return re.compile(f"([{marks}]+)(&#x[0-9A-Fa-f]+;|[^{DELIMITER}]?)")


def _marks_after_letters(text: str) -> str:
    return _marks_and_letter().sub(lambda found: (found[2] or " ") + found[1], text)


def iso_5426(data: bytes) -> str:
    return _marks_after_letters(data.decode("latin-1").translate(_iso_5426_table()))


def marc8(data: bytes) -> str:
    """One field. Each subfield starts in ASCII and ANSEL."""
    text = data.decode("latin-1")
    if "$1" in text:
        text = _with_escapes_restored(text)
    if "\x1b" not in text:
        return _marks_after_letters(text.translate(_marc8_table(_ASCII, _ANSEL)))
    pieces, low, high = [], _ASCII, _ANSEL
    for piece in _SWITCH.split(_LOST_LETTER.sub(r"\1\2|", _without_entities(text))):
        if piece.startswith(DELIMITER):
            pieces.append(piece)
            low, high = _ASCII, _ANSEL
        elif not _SWITCH.fullmatch(piece):
            is_wide = low == _EAST_ASIAN
            pieces.append(
                _east_asian(piece) if is_wide else piece.translate(_marc8_table(low, high))
            )
        elif ")" in piece or "-" in piece:
            high = piece[-1]
        else:
            low = _ASCII if piece == "\x1bs" else piece[-1]
    return _marks_after_letters("".join(pieces))


def _without_entities(text: str) -> str:
    """A trip through XML also escapes the bytes of other sets that look like its own signs."""
    return re.sub(r"&(amp|lt|gt|quot|apos);", lambda found: unescaped(found[0]), text)


def _east_asian(text: str) -> str:
    def character(found: re.Match[str]) -> str:
        code = int.from_bytes(found[0].encode("latin-1"))
        return _set(_EAST_ASIAN).get(code) or chr(0xDC00 + ord(found[0][0]))

    return re.sub(r"[^ ].{0,2}", character, text, flags=re.S)


def _with_escapes_restored(text: str) -> str:
    """XML cannot hold the escape character, so a trip through it leaves East Asian text bare."""

    def restored(found: re.Match[str]) -> str:
        is_text = _east_asian(found[1]).replace("\u3000", " ").isprintable()
        return f"\x1b$1{found[1]}\x1b(B" if is_text else found[0]

    whole = WITHOUT_ESCAPES.sub(restored, _without_entities(text))
    return whole if "\x1b" in whole else text


DECODERS: dict[str, Callable[[bytes], str]] = {"MARC-8": marc8, "ISO 5426": iso_5426}


def called(name: str | None) -> str | None:
    """Which of these a user's --encoding names."""
    bare = re.sub(r"\W|_", "", name or "").lower()
    return {"marc8": "MARC-8", "ansel": "MARC-8", "iso5426": "ISO 5426"}.get(bare)
