"""Which names are one person's."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from wemi.matching import names
from wemi.matching.names import Name
from wemi.matching.profiles import Link, Person, Profile

_MOST_COMPARED = 20


def same_people(everyone: Iterable[Person], clusters: Iterable[list[Profile]]) -> Iterator[Link]:
    """Each form of a name is linked to the fullest."""
    name_of = {person.node: person.name for person in everyone if person.name}
    group_of = {node: [node] for node in name_of}
    evidence: dict[str, str] = {}
    proposed = [*_of_one_work(clusters), *_with_one_name(name_of)]
    for one, other, why in proposed:
        small, large = sorted((group_of[one], group_of[other]), key=len)
        forms = [
            list({name_of[node]: None for node in group})[:_MOST_COMPARED]
            for group in (small, large)
            if small is not large
        ]
        if forms and all(names.may_be_one(a, b) for a in forms[0] for b in forms[1]):
            large += small
            group_of.update(dict.fromkeys(small, large))
            for node in (one, other):
                evidence.setdefault(node, why)
    for group in {id(group): group for group in group_of.values()}.values():
        fullest, *others = sorted(group, key=lambda node: _rank(node, name_of[node]))
        yield from (Link(0.9, node, fullest, evidence[node]) for node in others)


def _rank(node: str, name: Name) -> tuple[object, ...]:
    return not name.born, node.startswith("<urn:wemi:"), -len("".join(name.words)), node


def _of_one_work(clusters: Iterable[list[Profile]]) -> Iterator[tuple[str, str, str]]:
    for works in clusters:
        firsts: list[Person] = []
        for person in {p.node: p for work in works for p in work.creators if p.name}.values():
            alike = (
                f
                for f in firsts
                if f.name and person.name and names.may_be_one(f.name, person.name)
            )
            if first := next(alike, None):
                yield person.node, first.node, "forms of one name, on the same work"
            elif len(firsts) < _MOST_COMPARED:
                firsts.append(person)


def _with_one_name(name_of: dict[str, Name]) -> Iterator[tuple[str, str, str]]:
    """The same full name in any order, unless dates or qualifiers show that several bear it."""
    bearers = defaultdict(list)
    for node, name in sorted(name_of.items()):
        if sum(len(word) > 1 for word in name.words) > 1 or name.born or len(name.words) > 2:
            bearers[tuple(sorted(name.words))].append(node)
    for nodes in bearers.values():
        by_mark = defaultdict(list)
        for node in nodes:
            by_mark[name_of[node].born, name_of[node].qualifier].append(node)
        is_one_person = len(by_mark.keys() - {("", "")}) < 2
        for (born, _), (first, *others) in (
            [(("", ""), nodes)] if is_one_person else by_mark.items()
        ):
            if is_one_person or born:
                yield from ((node, first, "same full name") for node in others)
