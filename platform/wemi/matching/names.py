"""Names. A person's compare in any order and with or without initials, and a body's whole."""

import re
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz.distance import OSA, Indel

from wemi.folding import folded
from wemi.matching.lexicon import Lexicon
from wemi.search.words import is_unspaced

_ASIDE = re.compile(r"\([^()]*\)|\[[^][]*\]")
_YEAR = re.compile(r"(?<![\d-])(?<!- )\d{4}")
_RUN_TOGETHER = re.compile(r"\b[A-Z]{2,3}\b")
_DEATH = re.compile(r"\d{4}\??\s?[-–]\D{0,14}(\d{4})")
# A unit below another, or more words in a row than a person has.
_OF_A_BODY = re.compile(r"[^,]*[^\W\d]{5}\. \w{3,}\.? \w|([^\W\d]{2,} ){5}")
_SHORTEST_WITH_A_SLIP = 6
# The letters that one system of romanisation puts for another's, and those that some leave out.
_SOUNDS = [
    (re.compile(letters), sound)
    for letters, sound in (
        ("ph|ff|[vw]", "f"),
        ("d[zj]h?|t?s?ch|[kszg]h|t[sz]|[cgkqsxz]", "s"),
        ("(?<!^)h|[aeiouyj]|^h", ""),
        ("d", "t"),
        ("b", "p"),
        (r"(.)\1+", r"\1"),
    )
]
_SAME_SOUNDS = 0.8


class Name(NamedTuple):
    words: tuple[str, ...]
    # The words that may be the family name, likeliest first.
    surnames: tuple[str, ...]
    born: str
    # Such as (Singer), by which a catalogue tells namesakes apart.
    qualifier: str
    # The same for most forms of one name.
    key: str
    died: str = ""
    is_body: bool = False


def _of_a_body(text: str, lexicon: Lexicon) -> Name | None:
    given = folded(text.replace("&", " ")).split()
    words = tuple(lexicon.in_full.get(word, word) for word in given if word not in lexicon.small)
    key = "".join(words)
    return Name(words, (key,), "", "", key, is_body=True) if words else None


def parsed(text: str, dates: str, lexicon: Lexicon, is_body: bool = False) -> Name | None:
    if is_body or (not dates and _OF_A_BODY.match(text)):
        return _of_a_body(text, lexicon)
    born, died = _YEAR.search(dates or text), _DEATH.search(dates or text)
    asides = [folded(aside).split() for aside in _ASIDE.findall(text)]
    bare = re.sub(r"\S*\d\S*", "", _ASIDE.sub("", text))
    bare = bare if bare.isupper() else _RUN_TOGETHER.sub(lambda found: " ".join(found[0]), bare)
    parts = [
        [
            word
            for word in folded(re.sub("['’]", "", part)).split()
            if word not in lexicon.honorifics
        ]
        for part in bare.split(",")
    ]
    if not (parts := list(filter(None, parts))):
        return None
    family, given = parts[0], parts[1] if parts[1:] else []
    if is_unspaced(family[0]):
        family, given = ["".join(family + given)], []
    words = (*given, *family)
    surnames = [word for word in (family[::-1] if given else (family[-1], family[0])) if word[1:]]
    initials = {word[0] for word in given}
    qualifiers = [" ".join(a) for a in asides if a and a[0].isalpha() and a[0][0] not in initials]
    surnames = list(dict.fromkeys(surnames or family))
    initial = next((word[0] for word in words if word != surnames[0]), "")
    return Name(
        words,
        tuple(surnames),
        born[0] if born else "",
        " ".join(qualifiers),
        f"{surnames[0]} {initial}",
        died[1] if died else "",
    )


@lru_cache(maxsize=1 << 16)
def may_be_one(one: Name, other: Name) -> bool:
    """Each word of the shorter has to be in the longer, in full or as an initial."""
    if one.is_body or other.is_body:
        return "".join(one.words) == "".join(other.words)
    if one.born and other.born and abs(int(one.born) - int(other.born)) > 1:
        return False
    if (
        one.qualifier != other.qualifier
        and (one.qualifier or one.born)
        and (other.qualifier or other.born)
    ):
        return one.born == other.born != ""
    fewer, more = sorted((one, other), key=lambda name: len(name.words))
    rest, is_surname_shared = list(more.words), False
    for word in sorted(fewer.words, key=len, reverse=True):
        fitting = (each for each in sorted(rest, key=len, reverse=True) if _fits(word, each))
        if not (found := word if word in rest else next(fitting, "")):
            return False
        rest.remove(found)
        is_whole = len(word) > 1 and len(found) > 1
        is_surname_shared |= is_whole and word in fewer.surnames and found in more.surnames
    return is_surname_shared or sorted(one.words) == sorted(other.words)


@lru_cache(maxsize=1 << 14)
def are_spellings_of_one(one: Name, other: Name) -> bool:
    """Two romanisations of a name sound alike. Only the dates can tell across scripts."""
    if not one.born or one.born != other.born or "" != one.died != other.died != "":
        return False
    has_both_dates = bool(one.died and other.died)
    if one.words[0].isascii() != other.words[0].isascii():
        return has_both_dates
    mine, theirs = (
        [_sounds(w) for w in name.words if w not in name.surnames] for name in (one, other)
    )
    if mine and theirs and mine[0][:1] != theirs[0][:1]:
        return False
    sounds = (_sounds("".join(name.surnames[::-1])) for name in (one, other))
    return Indel.normalized_similarity(*sounds) >= (_SAME_SOUNDS if has_both_dates else 1)


def _sounds(word: str) -> str:
    for letters, sound in _SOUNDS:
        word = letters.sub(sound, word)
    return word


def _fits(word: str, other: str) -> bool:
    if len(word) == 1 or len(other) == 1:
        return word[0] == other[0]
    is_long = min(len(word), len(other)) >= _SHORTEST_WITH_A_SLIP
    # Two given names often differ just at their ends, as Daniel and Daniela do.
    return is_long and word[-1] == other[-1] and OSA.distance(word, other, score_cutoff=1) < 2
