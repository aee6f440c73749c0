"""Which names are one person's."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from wemi.disjoint_sets import DisjointSets
from wemi.matching.comparing.authors import are_spellings_of_one, is_one
from wemi.matching.evidence import Link, evidence
from wemi.matching.names import Name
from wemi.matching.profiles import Person, Profile

_MOST_COMPARED = 20


def same_people(everyone: Iterable[Person], forms: Iterable[tuple[str, str]]) -> Iterator[Link]:
    """Each form of a name is linked to the fullest."""
    person_at = {person.node: person for person in everyone if person.name}
    name_of = {node: person.name for node, person in person_at.items() if person.name}
    people = DisjointSets(name_of)
    reasons: dict[str, str] = {}
    on_one_work = ((*pair, "forms of one name, on the same work") for pair in sorted(set(forms)))
    proposed = [*on_one_work, *_with_one_name(name_of)]
    for one, other, why in proposed:
        small, large = sorted((people.members(one), people.members(other)), key=len)
        kinds = [
            list({person_at[node].names: person_at[node] for node in group}.values())[
                :_MOST_COMPARED
            ]
            for group in (small, large)
            if small[0] != large[0]
        ]
        if kinds and all(_may_be_one(a, b) for a in kinds[0] for b in kinds[1]):
            people.join(one, other)
            for node in (one, other):
                reasons.setdefault(node, why)
    for group in sorted(people.groups(), key=min):
        fullest, *others = sorted(group, key=lambda node: _rank(node, name_of[node]))
        yield from (Link.of(node, fullest, [evidence(reasons[node])]) for node in others)


def _may_be_one(one: Person, other: Person) -> bool:
    return is_one(one, other) or are_spellings_of_one(one, other)


def _rank(node: str, name: Name) -> tuple[object, ...]:
    return not name.born, node.startswith("<urn:wemi:"), -len("".join(name.words)), node


def forms_in(clusters: Iterable[list[Profile]]) -> Iterator[tuple[str, str]]:
    for works in clusters:
        firsts: list[Person] = []
        for person in {p.node: p for work in works for p in work.creators if p.name}.values():
            if first := next((each for each in firsts if _may_be_one(each, person)), None):
                yield person.node, first.node
            elif len(firsts) < _MOST_COMPARED:
                firsts.append(person)


def in_any_order(name: Name) -> tuple[str, ...]:
    return name.words if name.is_body else tuple(sorted(name.words))


def _with_one_name(name_of: dict[str, Name]) -> Iterator[tuple[str, str, str]]:
    """The same full name in any order, unless dates or qualifiers show that several bear it."""
    bearers = defaultdict(list)
    for node, name in sorted(name_of.items()):
        if sum(len(word) > 1 for word in name.words) > 1 or name.born or len(name.words) > 2:
            bearers[in_any_order(name)].append(node)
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
