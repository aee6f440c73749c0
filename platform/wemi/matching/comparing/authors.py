"""Who made two works."""

from collections.abc import Sequence

from wemi.matching import names
from wemi.matching.counting import Counts
from wemi.matching.evidence import Evidence, evidence
from wemi.matching.profiles import Person, Profile


def is_one(one: Person, other: Person) -> bool:
    if one.node == other.node:
        return True
    return any(names.may_be_one(mine, theirs) for mine in one.names for theirs in other.names)


def are_spellings_of_one(one: Person, other: Person) -> bool:
    return bool(one.name and other.name and names.are_spellings_of_one(one.name, other.name))


def _common(some: Sequence[Person], others: Sequence[Person]) -> list[Person]:
    return [person for person in some for other in others if is_one(person, other)]


def compared(one: Profile, other: Profile, counts: Counts) -> list[Evidence]:
    if one.is_film:
        # Catalogues agree on nobody as a film's creator.
        shared = _common(*([*each.contributors, *each.creators] for each in (one, other)))
        is_enough = len({p.node for p in shared}) > 1 or any(p.is_leading for p in shared)
        return [evidence("same director or cast")] * is_enough
    if shared := _common(one.creators, other.creators):
        return [_by_frequency(shared, "same author", "same body", counts)]
    mine, theirs = (
        _common(one.creators, other.contributors),
        _common(other.creators, one.contributors),
    )
    if one.creators and other.creators:
        return _of_other_creators(one, other, mine, theirs, counts)
    if credited := mine + theirs:
        how = "the author of one is credited in the other"
    else:
        credited, how = _common(one.contributors, other.contributors), "same contributors"
        # The author of one may have been left out of the other, but not its editor too.
        credited = [p for p in credited if p.is_body or not (one.creators or other.creators)]
    return [_by_frequency(credited, how, "a body is credited in both", counts)] if credited else []


def _by_frequency(
    shared: list[Person], of_a_person: str, of_a_body: str, counts: Counts
) -> Evidence:
    found = (evidence(of_a_body if p.is_body else of_a_person, counts.titles_by(p)) for p in shared)
    return max(found, key=lambda each: each.weight)


def _of_other_creators(
    one: Profile, other: Profile, mine: list[Person], theirs: list[Person], counts: Counts
) -> list[Evidence]:
    """`mine` are the creators of one who contribute to the other, and `theirs` the reverse."""
    pairs = [(a, b) for a in one.creators for b in other.creators]
    if any(a.paired and a.paired == b.paired for a, b in pairs):
        return [evidence("their authors are one on other works")]
    if any(are_spellings_of_one(a, b) for a, b in pairs):
        return [evidence("one name in two spellings, with the same dates")]
    if one.is_anonymous or other.is_anonymous:
        # A catalogue has one IRI for each of its authors.
        known = (
            w.sources.union(*(p.paired.sources for p in w.creators if p.paired))
            for w in (one, other)
        )
        return [
            evidence("but other authors" if next(known) & next(known) else "authors without names")
        ]
    if one.is_personal and other.is_personal:
        return [
            evidence("same authors in another order" if mine and theirs else "but other authors")
        ]
    # Catalogues enter one publication under its author, or under any of the bodies behind it.
    if credited := mine + theirs:
        how = "the author of one is credited in the other"
        return [_by_frequency(credited, how, "a body is credited in both", counts)]
    return [evidence("but other bodies")]
