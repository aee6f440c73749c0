"""Which works are compared. Each shares a title or a number with the other, or nearly so."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import chain, combinations
from typing import TypeVar

from wemi.matching import music
from wemi.matching.counting import grouped
from wemi.matching.profiles import Profile

_Member = TypeVar("_Member")
_MOST_COMPARED_WITH_ALL = 12
_COMMONEST, _NEIGHBOURS = 5, 3
# More titles than this under one number show that it is a placeholder, or a whole series'.
_MOST_TITLES_A_NUMBER = 20
_LETTERS_AT_AN_END = 12

Candidate = tuple[Profile, Profile]


def pairs_in(
    block: Sequence[_Member], signature: Callable[[_Member], Hashable]
) -> Iterator[tuple[_Member, _Member]]:
    """In a large block, members that look alike meet their first, and it meets a few others."""
    if len(block) <= _MOST_COMPARED_WITH_ALL:
        yield from ((later, earlier) for earlier, later in combinations(block, 2))
        return
    alike = list(grouped(block, signature).values())
    commonest = sorted(range(len(alike)), key=lambda place: -len(alike[place]))[:_COMMONEST]
    for place, (first, *others) in enumerate(alike):
        yield from ((other, first) for other in others)
        met = {*commonest, *range(max(0, place - _NEIGHBOURS), place)} - {place}
        yield from ((first, alike[n][0]) for n in sorted(met))


def of(works: Iterable[Profile]) -> Iterator[Candidate]:
    """Each pair once. A work's place among the others rests on what it says, and not on a load."""
    ordered = sorted(works, key=_order)
    place = {work: number for number, work in enumerate(ordered)}
    met: set[int] = set()
    every = chain(_by_titles(ordered), _by_numbers(ordered), _by_their_own_marks(ordered))
    for block in every:
        for one, other in pairs_in(block, _signature):
            earlier, later = sorted((place[one], place[other]))
            if (pair := earlier * len(ordered) + later) not in met and earlier != later:
                met.add(pair)
                yield one, other


def _order(work: Profile) -> tuple[object, ...]:
    edition = work.edition
    issue = (edition.year or 0, edition.pages or 0) if edition else (work.year or 0, 0)
    return work.titles[0].whole_key if work.titles else "", work.author, *issue, work.node


def _signature(work: Profile) -> Hashable:
    edition = work.edition
    imprint = (edition.year, edition.pages) if edition and not work.is_reprinted else None
    return work.traits, work.languages, work.is_outvoted, work.is_oddly_titled, imprint


def blocks(
    works: Iterable[Profile], keys: Callable[[Profile], Iterable[Hashable]]
) -> Iterator[list[Profile]]:
    """The works under each key that several have."""
    found = defaultdict(list)
    for work in works:
        for key in dict.fromkeys(keys(work)):
            found[key].append(work)
    return (block for block in found.values() if len(block) > 1)


def _by_titles(works: list[Profile]) -> Iterator[list[Profile]]:
    for block in blocks(works, lambda w: (k for t in w.titles for k in (t.key, t.whole_key))):
        if len(block) > _MOST_COMPARED_WITH_ALL:
            yield from blocks(block, _within_a_title)
        else:
            yield block
    yield from blocks(works, near_titles)


def _within_a_title(work: Profile) -> Iterator[Hashable]:
    """Among many of one title, a pair needs something more in common."""
    people = work.creators + work.contributors * (not work.creators or work.is_film)
    for person in people:
        yield person.key
        for name in person.names:
            yield from name.surnames
            yield from [name.born] * bool(name.born)
    for edition in work.editions[:10]:
        yield from ((edition.year, mark) for mark in (edition.pages, edition.publisher) if mark)
        yield from [edition.area] * bool(edition.area)
    yield from [(work.year,)] * bool(work.year)
    yield from (title.whole_key for title in work.titles if title.subtitle)


def near_titles(work: Profile) -> Iterator[Hashable]:
    """Titles that are not quite the same need a year, and a length or a number in a series."""
    edition = work.edition
    if edition and edition.year and work.titles:
        key = work.titles[0].whole_key
        for mark in filter(None, (edition.pages, *(each.number for each in edition.series))):
            yield edition.year, mark, key[:_LETTERS_AT_AN_END]
            yield edition.year, mark, key[-_LETTERS_AT_AN_END:]


def _by_numbers(works: list[Profile]) -> Iterator[list[Profile]]:
    for block in blocks(works, lambda work: sorted(work.standard_numbers | work.other_formats)):
        if len({work.titles[:1] for work in block}) <= _MOST_TITLES_A_NUMBER:
            yield block


def _by_their_own_marks(works: list[Profile]) -> Iterator[list[Profile]]:
    return blocks((work for work in works if work.numbers or work.year), own_marks)


def own_marks(work: Profile) -> Iterator[Hashable]:
    numbers, composers = work.numbers, [person.key for person in work.creators[:2]]
    yield from sorted(music.without_letters(numbers))
    yield from ((composer, work.year) for composer in composers if work.year)
    yield from ((composer, "no.", n) for n in sorted(numbers.order) for composer in composers)
    # Where composers have no names, any other catalogue's may be the same.
    others = [*sorted(numbers.order | numbers.within_opus), *sorted(numbers.keys), work.year]
    for opus in sorted(numbers.opus):
        yield from ((opus, mark) for mark in composers + others if mark)
