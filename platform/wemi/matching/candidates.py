"""Which works are compared. Each shares a title or a number with the other, or nearly so."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import combinations
from typing import TypeVar

from wemi.matching import comparing, titles
from wemi.matching.lexicon import FILM
from wemi.matching.profiles import Edition, Link, Profile
from wemi.matching.titles import Title

_Member = TypeVar("_Member")
_MOST_COMPARED_WITH_ALL = 12
_NEIGHBOURS = 3
# More works than this under one number show that it is a placeholder, or a whole series'.
_MOST_TITLES_A_NUMBER = 20

Titled = tuple[Profile, Title]


def pairs_in(
    block: Sequence[_Member], signature: Callable[[_Member], Hashable]
) -> Iterator[tuple[_Member, _Member]]:
    """In a large block, members that look alike meet their first, and it meets a few others."""
    if len(block) <= _MOST_COMPARED_WITH_ALL:
        yield from ((later, earlier) for earlier, later in combinations(block, 2))
        return
    alike = defaultdict(list)
    for member in block:
        alike[signature(member)].append(member)
    for first, *others in alike.values():
        yield from ((other, first) for other in others)
    firsts = [group[0] for group in sorted(alike.values(), key=len, reverse=True)]
    for place, member in enumerate(firsts):
        near = range(max(0, place - _NEIGHBOURS), place)
        yield from (
            (member, firsts[n]) for n in {*range(min(place, _MOST_COMPARED_WITH_ALL)), *near}
        )


def _signature(member: Titled) -> Hashable:
    profile, title = member
    # Where a title alone is too little, only those with the same imprint are alike.
    is_weak = title.is_generic or profile.is_anonymous
    imprint = (profile.editions[0][3:5] if profile.editions else profile.year) if is_weak else None
    return profile.traits, title.subtitle, title.is_omnibus, profile.year, imprint


def by_titles(profiles: Iterable[Profile]) -> Iterator[Link]:
    blocks: defaultdict[str, list[Titled]] = defaultdict(list)
    for profile in profiles:
        for key, title in {
            k: t for t in profile.titles[::-1] for k in (t.whole_key, t.key)
        }.items():
            blocks[key].append((profile, title))
    for key, block in blocks.items():
        if len(block) > 1:
            yield from _within(key, block)


def _within(key: str, block: list[Titled]) -> Iterator[Link]:
    compared: set[tuple[str, str]] = set()
    for group in _by_person(block):
        is_of_a_set = _has_several_subtitles(group)
        is_shared = _is_a_shared_title(key, group)
        for (one, mine), (other, theirs) in pairs_in(group, _signature):
            is_main = key in (mine.key, theirs.key)
            if is_main and (one.node, other.node) not in compared:
                compared.add((one.node, other.node))
                mine = mine._replace(is_generic=mine.is_generic or is_shared)
                how = _how(one, other)
                if link := comparing.by_title(one, mine, other, theirs, how, is_of_a_set):
                    yield link


def _how(one: Profile, other: Profile) -> str:
    bases = [each.basis for each in (one, other) if each.aliases]
    if "original title" in bases:
        return "original title in a note"
    return "uniform title" if "uniform title" in bases else "same title"


def _by_person(block: list[Titled]) -> Iterator[list[Titled]]:
    groups: defaultdict[str, list[Titled]] = defaultdict(list)
    for member in block:
        profile = member[0]
        people = profile.creators + profile.contributors * (
            not profile.creators or profile.kind == FILM
        )
        words = {word for p in people for word in (p.name.surnames if p.name else [p.node])}
        for word in sorted(words):
            groups[word].append(member)
    yield from (group for group in groups.values() if len(group) > 1)
    if any(profile.is_anonymous for profile, _ in block):
        yield block


def _has_several_subtitles(group: list[Titled]) -> bool:
    firsts: dict[Hashable, Title] = {}
    for profile, title in group:
        if title.subtitle:
            first = firsts.setdefault((profile.languages, profile.kind), title)
            if not titles.subtitles_agree(first, title):
                return True
    return False


def _is_a_shared_title(key: str, group: list[Titled]) -> bool:
    """One catalogue may list a set's title on each of its works, beside their own."""
    firsts: dict[frozenset[str], set[str]] = {}
    for profile, _ in group:
        own = {t.key for t in profile.titles if t.key != key and not t.is_generic}
        if own and firsts.setdefault(profile.sources, own).isdisjoint(own):
            return True
    return False


def by_standard_numbers(profiles: Iterable[Profile]) -> Iterator[Link]:
    blocks: defaultdict[tuple[str, str], list[tuple[Profile, Edition | None]]] = defaultdict(list)
    for profile in profiles:
        carriers = {n: edition for edition in profile.editions for n in edition.numbers}
        for number in sorted({*carriers, *profile.identifiers}):
            blocks[number].append((profile, carriers.get(number)))
    for (scheme, _), block in blocks.items():
        if len(block) > 1 and len({p.titles[:1] for p, _ in block}) <= _MOST_TITLES_A_NUMBER:
            for one, other in pairs_in(block, lambda member: (member[0].traits, member[0].titles)):
                if link := comparing.by_number(*one, *other, scheme):
                    yield link


def by_music_numbers(profiles: Iterable[Profile]) -> Iterator[Link]:
    blocks: defaultdict[Hashable, list[Profile]] = defaultdict(list)
    for profile in profiles:
        numbers = profile.numbers
        composers = [p.name.key if p.name else p.node for p in profile.creators[:2]]
        # Where composers have no names, any other catalogue's may be the same.
        composers += [
            *sorted(numbers.order | numbers.within_opus),
            *sorted(numbers.keys),
        ] * profile.is_anonymous
        for number in sorted(numbers.catalogued):
            blocks[number].append(profile)
        for opus in sorted(numbers.opus):
            for composer in composers:
                blocks[opus, composer].append(profile)
        for order in sorted(numbers.order):
            for person in profile.creators[:2]:
                blocks[person.name.key if person.name else person.node, "no.", order].append(
                    profile
                )
    for block in blocks.values():
        for one, other in pairs_in(block, lambda profile: (profile.traits, profile.titles)):
            if link := comparing.by_numbers(one, other):
                yield link


def word_uses(profiles: Iterable[Profile]) -> Counter[str]:
    """In how many different titles each word is."""
    distinct = {title.words for p in profiles for title in (*p.titles, *p.aliases)}
    return Counter(word for words in distinct for word in set(words))
