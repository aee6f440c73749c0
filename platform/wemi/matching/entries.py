"""Profiles as entries of the memo, which is also how they pass between processes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from wemi.matching import keys, memo
from wemi.matching.finding import Wide, find
from wemi.matching.keys import hashed
from wemi.matching.memo import Entry
from wemi.matching.people import in_any_order
from wemi.matching.profiles import Person, Profile
from wemi.matching.profiling import Profiled

PERSON = "person "
_JOINING = ("w:commonWork", "owl:sameAs", "wemi:acceptedMatch")
# Any other pair matters only where its subject is a work.
_OF_ANYTHING = ("w:commonWork", "wemi:acceptedMatch", "wemi:rejectedMatch")

_Said = list[tuple[str, str, str]]


def of(known: Profiled) -> Iterator[Entry]:
    """One for each work, with the pairs that start from it, and one for each named person."""
    works = {work.node: work for work in known.works}
    own = {node: work.node for work in known.works for node in (work.node, *work.twins)}
    said: defaultdict[str, _Said] = defaultdict(list)
    for name, pairs in sorted(known.pairs.items()):
        for one, other in sorted(pairs):
            if one in own or name in _OF_ANYTHING or (name in _JOINING and other in own):
                said[own.get(one, one)].append((name, one, other))
    people: dict[str, Person] = {}
    for node in {**works, **said}:
        named = [person for person in known.people.get(node, ()) if person.name and node in works]
        people.update((person.node, person) for person in named)
        yield _of_work(node, works.get(node), said[node], named)
    for node, person in people.items():
        assert person.name
        joins = (term(PERSON + node), hashed((PERSON, in_any_order(person.name))))
        value = memo.packed(person._replace(is_leading=False))
        yield Entry(PERSON + node, value, joins, is_plain=True)


def term(key: str) -> str:
    """Words are by far the commonest, and need no hashing."""
    return key if key.isalpha() and len(key) < 50 else hashed(key)


def _of_work(node: str, work: Profile | None, said: _Said, people: list[Person]) -> Entry:
    nodes = {node, *(other for name, _, other in said if name in _JOINING)}
    shared: set[object] = set()
    tallies, marks = None, list[str]()
    if work:
        nodes.update(work.twins, (edition.node for edition in work.editions))
        shared, tallies = set(keys.joining(work)), keys.tallies(work)
        tallies |= {hashed((PERSON, p.node)): (PERSON + p.node,) for p in people}
        marks = [*tallies, *(term(keys.AUTHOR + person.node) for person in work.creators)]
    joins, value = tuple(map(hashed, shared | nodes)), memo.packed((work, said))
    is_plain = not (said or (work and work.editions[1:]))
    return Entry(node, value, joins, " ".join(marks), tuple(nodes), tallies, is_plain)


def _profiles_in(packed: Iterable[bytes]) -> Profiled:
    known = Profiled()
    for work, said in map(memo.unpacked, packed):
        known.works += [work] if work else []
        for name, one, other in said:
            known.pairs[name].add((one, other))
    return known


def compared(wide: Wide, neighbourhoods: list[list[bytes]]) -> list[bytes]:
    """Gives the findings of each, packed."""
    return [memo.packed(vars(find(_profiles_in(each), wide))) for each in neighbourhoods]
