"""People's names, compared in any order and with or without initials."""

import re
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz.distance import OSA

from wemi.matching.lexicon import Lexicon
from wemi.search.words import folded, is_unspaced

_ASIDE = re.compile(r"\([^()]*\)|\[[^][]*\]")
_YEAR = re.compile(r"(?<![\d-])(?<!- )\d{4}")
_RUN_TOGETHER = re.compile(r"\b[A-Z]{2,3}\b")
_SHORTEST_WITH_A_SLIP = 6


class Name(NamedTuple):
    words: tuple[str, ...]
    # The words that may be the family name, likeliest first.
    surnames: tuple[str, ...]
    born: str
    # Such as (Singer), by which a catalogue tells namesakes apart.
    qualifier: str

    @property
    def key(self) -> tuple[str, str]:
        """The same for most forms of one name."""
        others = [word for word in self.words if word not in self.surnames[:1]]
        return self.surnames[0], others[0][0] if others else ""


def parsed(text: str, dates: str, lexicon: Lexicon) -> Name | None:
    born = _YEAR.search(dates or text)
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
    return Name(
        words,
        tuple(dict.fromkeys(surnames or family)),
        born[0] if born else "",
        " ".join(qualifiers),
    )


@lru_cache(maxsize=1 << 16)
def may_be_one(one: Name, other: Name) -> bool:
    """Each word of the shorter has to be in the longer, in full or as an initial."""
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


def _fits(word: str, other: str) -> bool:
    if len(word) == 1 or len(other) == 1:
        return word[0] == other[0]
    is_long = min(len(word), len(other)) >= _SHORTEST_WITH_A_SLIP
    # Two given names often differ just at their ends, as Daniel and Daniela do.
    return is_long and word[-1] == other[-1] and OSA.distance(word, other, score_cutoff=1) < 2
