"""How two titles that are nearly alike differ."""

from collections.abc import Callable, Sequence
from enum import Enum

from rapidfuzz.distance import OSA

from wemi.matching.titles import key_of

SHORTEST_WITH_A_SLIP = 5
MOST_USES_OF_A_SLIP = 2
_MOST_SLIPS = 3
# A cataloguer leaves out whole phrases, and not a word or two.
_MOST_WORDS_ADDED = 3


class Contrast(Enum):
    SAME = "the same words"
    SLIP = "the same but for a slip"
    ONE_SIDED = "only one has any words"
    SHORTENED = "one goes on, or the other leaves out a phrase"
    ADDED = "one has a word or two more"
    NUMBERED = "each has a number or a letter that the other lacks"
    OTHER = "other words"


def contrast(mine: Sequence[str], theirs: Sequence[str], uses: Callable[[str], float]) -> Contrast:
    """`uses` says how many of the catalogue's titles have each word."""
    if mine == theirs:
        return Contrast.SAME
    if not (mine and theirs):
        return Contrast.ONE_SIDED
    if key_of(mine) == key_of(theirs):
        return Contrast.SAME
    short, long = sorted((mine, theirs), key=len)
    lacking, added = _lacking_in(long, short), _lacking_in(short, long)
    if any(map(is_a_mark, lacking)) and any(map(is_a_mark, added)):
        return Contrast.NUMBERED
    if len(lacking) > _MOST_SLIPS:
        return Contrast.OTHER
    near = ((a, b) for a in lacking for b in added[: 4 * _MOST_SLIPS])
    is_long = len(short) > _MOST_WORDS_ADDED
    slips = [(a, b) for a, b in near if _is_a_slip(a, b, uses) or (is_long and _is_a_plural(a, b))]
    if len(dict(slips)) < len(lacking):
        return Contrast.OTHER
    if not (added := _lacking_in([b for _, b in slips], added)):
        is_reordered = [*filter(is_a_mark, short)] != [*filter(is_a_mark, long)]
        return Contrast.NUMBERED if is_reordered else Contrast.SLIP if slips else Contrast.SAME
    goes_on = list(long[-len(added) :]) == added
    return Contrast.SHORTENED if goes_on or len(added) > _MOST_WORDS_ADDED else Contrast.ADDED


def _lacking_in(words: Sequence[str], others: Sequence[str]) -> list[str]:
    """A word that is there twice counts twice, as in Virginia and West Virginia."""
    left, lacking = list(words), []
    for word in others:
        if word in left:
            left.remove(word)
        else:
            lacking.append(word)
    return lacking


def is_a_mark(word: str) -> bool:
    """A number or a letter. In a script without spaces, one character is a word."""
    return not word.isalpha() or (len(word) == 1 and word < "\u0e00")


def _is_a_plural(one: str, other: str) -> bool:
    return one.removesuffix("s") == other.removesuffix("s") and len(one) > 2


def _is_a_slip(one: str, other: str, uses: Callable[[str], float]) -> bool:
    """One wrong letter in a long word that does not make it a word in use."""
    if OSA.distance(one, other, score_cutoff=1) != 1 or is_a_mark(one) or is_a_mark(other):
        return False
    is_inside = one[0] == other[0] and one[-1] == other[-1]
    is_long = max(len(one), len(other)) >= SHORTEST_WITH_A_SLIP
    return is_inside and is_long and min(uses(one), uses(other)) <= MOST_USES_OF_A_SLIP
