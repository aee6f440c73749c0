"""Authors whose names do not show that they are one, and whose works do."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from wemi.disjoint_sets import DisjointSets
from wemi.matching.comparing.authors import is_one
from wemi.matching.evidence import SURE, Link
from wemi.matching.profiles import Pairing, Person, Profile

_Author = tuple[str, frozenset[str]]


class Vote(NamedTuple):
    """A sure link between the works of two people."""

    one: _Author
    other: _Author
    title: str
    titles_needed: int


def votes_in(links: Iterable[Link], of: Mapping[str, Profile]) -> Iterator[Vote]:
    for link in links:
        one, other = of[link.one], of[link.other]
        if link.weight >= SURE and _are_by_two_people(one, other):
            mine, theirs = ((work.creators[0].node, work.sources) for work in (one, other))
            title = min(t.key for t in one.titles + other.titles) if one.titles else link.one
            yield Vote(mine, theirs, title, _titles_needed(one.creators[0], other.creators[0]))


def paired(given: Iterable[Vote]) -> dict[str, Pairing]:
    """By each author's node."""
    titles: defaultdict[tuple[_Author, _Author], set[str]] = defaultdict(set)
    needed = {}
    for vote in given:
        for pair in ((vote.one, vote.other), (vote.other, vote.one)):
            titles[pair].add(vote.title)
            needed[pair] = vote.titles_needed
    votes = Counter[tuple[_Author, frozenset[str]]]()
    for (mine, (_, sources)), keys in titles.items():
        votes[mine, sources] += len(keys)
    authors = DisjointSets[str]()
    sources_of: defaultdict[str, set[str]] = defaultdict(set)
    for (mine, theirs), keys in titles.items():
        most = max(votes[mine, theirs[1]], votes[theirs, mine[1]])
        if len(keys) >= needed[mine, theirs] and 2 * len(keys) > most:
            authors.join(mine[0], theirs[0])
            for node, sources in (mine, theirs):
                sources_of[node] |= sources
    pairing: dict[str, Pairing] = {}
    for group in authors.groups():
        sources = frozenset(source for node in group for source in sources_of[node])
        pairing.update(dict.fromkeys(group, Pairing(min(group), sources)))
    return pairing


def marked(works: Sequence[Profile], pairing: Mapping[str, Pairing]) -> list[Profile]:
    """Marks the authors on their works. It gives the works that this may say something new of."""
    if not any(person.node in pairing for work in works for person in work.creators):
        return []
    changed = [w for w in works if any(p.node in pairing or not p.name for p in w.creators)]
    for work in changed:
        work.creators = tuple(p._replace(paired=pairing.get(p.node)) for p in work.creators)
    return changed


def _are_by_two_people(one: Profile, other: Profile) -> bool:
    is_single = len(one.creators) == len(other.creators) == 1
    if not (is_single and one.is_personal and other.is_personal) or one.is_film:
        return False
    mine, theirs = one.creators[0], other.creators[0]
    are_co_authors = any(is_one(mine, p) for p in other.contributors) and any(
        is_one(theirs, p) for p in one.contributors
    )
    return not (are_co_authors or is_one(mine, theirs))


def _titles_needed(one: Person, other: Person) -> int:
    """One book under two names may be an adaptation that a library entered under the original's."""
    if not (one.name and other.name):
        return 1
    return 1 if one.name.born and one.name.born == other.name.born else 2
