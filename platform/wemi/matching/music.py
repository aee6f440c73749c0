"""The numbers and the key that tell a piece of music from the composer's others."""

import operator
import re
from collections.abc import Iterable, Iterator
from string import ascii_lowercase
from typing import NamedTuple

from wemi.folding import folded
from wemi.matching.lexicon import Lexicon

_NUMBER = r"(?:no?s?|nr|num|#)\s?[.°º]?\s?(\d+)"
_OPUS = re.compile(rf"\b(?:op|opus)\.? ?(\d+[a-z]?)\b(?:,? ?{_NUMBER}|[./] ?(\d+))?", re.I)
_ORDER = re.compile(rf"(?<!\w){_NUMBER}\b", re.I)
_CITED = re.compile(
    r"\b([A-Z][A-Za-z]{0,4})\.? ?((?:[IVX]+[a-z]?[:/. ] ?)?\d+[a-z]?(?:[:/]\d+)?)\b"
)
_RANGE = re.compile(r"\b([A-Za-z]+)\.? ?\d+ ?(?:[-–]|[aà]|to|bis) ?\d", re.I)
_KEY = re.compile(r"\b(?:(?:in|en) )?([^\W\d]{1,5})(?: ?([♭♯#])|[ -](\w+))?[ -](\w+)\b", re.I)


class Numbers(NamedTuple):
    # Each catalogue's name with a number in it.
    catalogued: frozenset[tuple[str, str]] = frozenset()
    opus: frozenset[str] = frozenset()
    within_opus: frozenset[str] = frozenset()
    order: frozenset[str] = frozenset()
    # Words and IRIs cannot be compared, so each key says which it is.
    keys: frozenset[tuple[str, str]] = frozenset()

    def __bool__(self) -> bool:
        return any(self)

    def __or__(self, other: "Numbers") -> "Numbers":
        return Numbers._make(map(operator.or_, self, other))


NONE = Numbers()


def taken_from(text: str, lexicon: Lexicon) -> tuple[str, Numbers]:
    """The text without its numbers and key, and those."""
    catalogued, opus, within, keys = set(), set(), set[str](), set()

    def cited(found: re.Match[str]) -> str:
        if name := lexicon.catalogues.get(found[1].lower()):
            catalogued.add((name, _plain(found[2])))
        return " " if name else found[0]

    def numbered(found: re.Match[str]) -> str:
        opus.add(found[1].lower())
        within.update(filter(None, found.groups()[1:]))
        return " "

    text = _CITED.sub(cited, _OPUS.sub(numbered, text))
    for start in (found.start() for found in re.finditer(r"\b\w", text)):
        if (found := _KEY.match(text, start)) and (key := _key(found, lexicon)):
            keys.add(("words", key[0]))
            text = f"{text[:start]} {text[key[1] :]}"
            break
    order = set(_ORDER.findall(text))
    numbers = Numbers(
        frozenset(catalogued), frozenset(opus), frozenset(within), frozenset(order), frozenset(keys)
    )
    return _ORDER.sub(" ", text), numbers


def _key(found: re.Match[str], lexicon: Lexicon) -> tuple[str, int] | None:
    """With where it ends."""
    note, sign, between, last = (folded(part or "").strip() for part in found.groups())
    end = found.end()
    if between in lexicon.modes:
        between, last, end = "", between, found.end(3)
    sign = {"♭": "flat", "♯": "sharp", "#": "sharp"}.get(found[2] or "", "")
    if last not in lexicon.modes or (between and between not in lexicon.accidentals):
        return None
    if note not in lexicon.notes:
        note, between = note[0], note[1:]
    if note not in lexicon.notes or (between and between not in lexicon.accidentals):
        return None
    # In German, B is B flat.
    is_flat = note == "b" and last in ("dur", "moll")
    sign = sign or lexicon.accidentals.get(between, "flat" * is_flat)
    return " ".join(
        filter(None, ["CDEFGAB"[lexicon.notes[note] - 1], sign, lexicon.modes[last]])
    ), end


def _plain(number: str) -> str:
    return ":".join(re.findall(r"[^\W_]+", number.lower()))


def catalogued(names: Iterable[str], numbers: Iterable[str], lexicon: Lexicon) -> Numbers:
    """A number without a digit is only the group that the piece is in."""
    known = [lexicon.catalogues.get(name := _plain(given), name) for given in names]
    plain = [_plain(number) for number in numbers if re.search(r"\d", number)]
    return Numbers(frozenset((name, number) for name in known for number in plain))


def cites_a_range(text: str, lexicon: Lexicon) -> bool:
    """As in `BWV 439-507`."""
    return any(name.lower() in lexicon.catalogues for name in _RANGE.findall(text))


def completed(stated: Numbers, from_a_title: Numbers) -> Numbers:
    """A title may be that of the set which the piece is in, so it only fills gaps."""
    cited = stated.catalogued | from_a_title.catalogued
    filled = (mine or theirs for mine, theirs in zip(stated[1:4], from_a_title[1:4], strict=True))
    return Numbers._make([cited, *filled, stated.keys | from_a_title.keys])


def _numberings(numbers: Numbers) -> frozenset[tuple[str, str]]:
    """A revised catalogue gives a piece a new number with a letter, and both stay in use."""
    return frozenset((name + "+" * n[-1].isalpha(), n) for name, n in numbers.catalogued if n)


def differ(one: Numbers, other: Numbers) -> bool:
    is_cited_alike = bool(one.catalogued & other.catalogued)
    for mine, theirs in ((_numberings(one), _numberings(other)), (one.keys, other.keys)):
        if mine.isdisjoint(theirs) and not dict(mine).keys().isdisjoint(dict(theirs)):
            return True
    # Publishers gave one piece several opus numbers, so its catalogue number outranks them.
    first = 3 if is_cited_alike else 1
    pairs = zip(one[first:4], other[first:4], strict=True)
    return any(mine and theirs and mine.isdisjoint(theirs) for mine, theirs in pairs)


def without_letters(numbers: Numbers) -> set[tuple[str, str]]:
    return {(name, number.rstrip(ascii_lowercase)) for name, number in numbers.catalogued}


def shared(one: Numbers, other: Numbers) -> Iterator[tuple[str, str]]:
    """What two pieces have in common: each row of the table of evidence, with the number."""
    if both := one.catalogued & other.catalogued:
        yield "same catalogue number", " ".join(min(both)).upper()
    elif near := without_letters(one) & without_letters(other):
        yield "same catalogue number but for a letter", " ".join(min(near)).upper()
    if opus := one.opus & other.opus:
        yield "same opus number", min(opus)
    if order := (one.within_opus | one.order) & (other.within_opus | other.order):
        yield "same order number", min(order)
    if one.keys & other.keys:
        yield "same key", ""
