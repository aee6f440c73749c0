"""What a work shares with others: the keys that bring it to be compared, and the wide counts.

Works are compared within a neighbourhood, which is all that these keys chain together. Nothing
outside it has a say, but for the counts of a word and of a name, and which authors are one.
"""

import math
from collections.abc import Hashable, Iterator
from hashlib import blake2b

from wemi.matching import candidates, oeuvre
from wemi.matching.contrasting import MOST_USES_OF_A_SLIP, SHORTEST_WITH_A_SLIP
from wemi.matching.counting import NAME
from wemi.matching.profiles import Profile

AUTHOR = "author "
_NOT_DIGITS = dict.fromkeys(set(range(128)) - set(b"0123456789"))


def hashed(key: Hashable) -> str:
    """The same in every process, so a key must hold no set."""
    return blake2b(str(key).encode(errors="surrogatepass"), digest_size=8).hexdigest()


def joining(work: Profile) -> Iterator[Hashable]:
    for title in (*work.titles, *work.aliases, *work.transcribed):
        yield from (title.key, title.whole_key)
    if len(work.variants) == 1 and not work.variants[0].is_generic:
        yield work.variants[0].key
    for title in work.titles:
        if title.subtitle and (work.is_personal or work.is_film):
            yield title.subtitle_alone().key
        if not title.is_generic:
            yield from _despite_a_slip(title.key, oeuvre.authors_of(work))
    yield from (*work.standard_numbers, *work.other_formats, *candidates.near_titles(work))
    if work.edition:
        yield from (series.as_number for series in work.edition.series if series.number)
    if work.numbers or work.year:
        yield from candidates.own_marks(work)
    if work.year:
        yield work.author, work.year


def _despite_a_slip(key: str, authors: list[str]) -> Iterator[str]:
    """Each leaves out a third of the title. A letter may be wrong there, added or swapped."""
    digits = key.translate(_NOT_DIGITS) if key.isascii() else ""
    for length in (len(key), len(key) + 1) if authors else ():
        third = max(length // 3, 1)
        for head, tail in ((0, length - third - 1), (third, third - 1), (length - third, 0)):
            rest = f"{digits} {length} {key[:head]} {key[len(key) - tail :]}"
            yield from (f"{author} {rest}" for author in authors[:2])


def _could_be_a_slip(word: str) -> bool:
    return len(word) >= SHORTEST_WITH_A_SLIP - 1 and word.isalpha()


def tallies(work: Profile) -> dict[str, tuple[str, ...]]:
    """For each thing that counts once, however many works have it, the counts that it adds to."""
    found = {
        hashed(title.wording): tuple(filter(_could_be_a_slip, dict.fromkeys(title.wording)))
        for title in (*work.titles, *work.aliases)
    }
    for person in (*work.creators, *work.contributors) if work.titles else ():
        found[hashed(f"{person.key} {work.titles[0].key}")] = (NAME + person.key,)
    return found


def as_read(key: str, count: int) -> float:
    """A count only as exact as it need be, so that most new records change no other's match."""
    if key.startswith(NAME):
        return 2 ** (round(2 * math.log2(count)) / 2) if count > 1 else 0
    return MOST_USES_OF_A_SLIP + 1 if count > MOST_USES_OF_A_SLIP else 0
