"""The catalogue's triples that descriptions rest on, grouped by the node that they tell of.

The alignments put each model's terms below these, so no model's own term appears here.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import combinations, filterfalse, repeat
from operator import itemgetter
from sys import intern
from typing import Protocol

from wemi.bundled_files import term
from wemi.description.text import is_node
from wemi.levels import LEVELS
from wemi.ntriples import TYPE, ByProperty, Triple

# For each aspect, its values in N-Triples form. They may repeat.
Facts = dict[str, list[str]]

# These can lead to a go-between node, whose own facts then count.
_FOLLOWED = frozenset(
    "title preferredTitle otherTitle subtitle partNumber partName name text standsFor creator "
    "contributor publisher publication carriedOutBy role date otherDate language editionStatement "
    "format identifier holder location shelfmark classification address otherAddress "
    "namedAfter genre series contents contentType issuance within".split()
)
FOLLOWED = _FOLLOWED | {"subject", "summary"}
_PLAIN = (
    "nonSortingLength givenName familyName code codeEnding reservation keyword originalTitle "
    "lifeDates adaptationOf controlNumber"
).split()
_UPWARD = ("w:expresses", "w:manifests", "w:instantiates")
_BOTH_WAYS = {
    "owl:sameAs": "same",
    "w:commonWork": "common",
    "w:commonManifestation": "commonEdition",
}
_FROM_SUBJECT = {
    **{f"wemi:{name}": name for name in (*_FOLLOWED, *_PLAIN, "describes", "translationOf")},
    **{f"edm:{name}": name for name in ("occurredAt", "hasType", "incorporates")},
    **{"wemi:samePerson": "fullestForm", "dct:hasPart": "hasPart", "dc:description": "note"},
    **{"dct:subject": "subject", "dc:subject": "subject", "dct:abstract": "summary"},
    **{"wemi:genreTerm": "genre", "wemi:inSeries": "series", "dct:relation": "relatedTitle"},
    **{"dct:tableOfContents": "contents", "dct:type": "contentType", "dc:type": "contentType"},
    **dict.fromkeys(_UPWARD, "above"),
    **_BOTH_WAYS,
}
_FROM_OBJECT = {
    **{f"wemi:{name}": f"{name}In" for name in ("created", "realised", "produced", "published")},
    **{"wemi:describes": "record", "wemi:translationOf": "translation"},
    "wemi:samePerson": "otherForm",
    **dict.fromkeys(_UPWARD, "below"),
    **_BOTH_WAYS,
}
_MARKERS = (
    "OtherTitle Person PrimaryContribution OtherProvision Identifier Shelfmark File Series "
    "StandIn CreatorRole PublisherRole HolderRole ShelfmarkRole"
).split()

# Interned words stay single objects on their way through a file.
SUBJECT_ASPECTS = {str(term(name)): intern(aspect) for name, aspect in _FROM_SUBJECT.items()}
OBJECT_ASPECTS = {str(term(name)): intern(aspect) for name, aspect in _FROM_OBJECT.items()}
CLASS_MARKS = {
    **{str(term(f"w:{name}")): intern(name) for name in (*LEVELS, "Endeavor")},
    **{str(term(f"wemi:{name}")): name for name in _MARKERS},
}
ENDEAVOR = str(term("w:Endeavor"))
TERMS = frozenset({*SUBJECT_ASPECTS, *OBJECT_ASPECTS, *CLASS_MARKS})
EVENTS = ("createdIn", "realisedIn", "producedIn", "publishedIn")
# Resources that these join are described together.
JOINING = frozenset(
    "above below same common commonEdition translationOf translation fullestForm otherForm".split()
)
_WITHIN_A_STACK = JOINING - {"common"}
# Matching's doubts and people's decisions name works, and do not describe them.
ASIDES = frozenset(
    str(term(f"wemi:{name}")) for name in "acceptedMatch rejectedMatch matchOf matchWith".split()
)
_LEADING = FOLLOWED | {"occurredAt", "hasType", "incorporates", "record", "same", *EVENTS}
_ANY_LEVEL = frozenset(LEVELS)
_LEVEL_LISTS = {
    frozenset(some): list(some) for n in range(len(LEVELS) + 1) for some in combinations(LEVELS, n)
}
_OF_A_SHELF = frozenset(
    "is above source class holder location shelfmark classification identifier address "
    "otherAddress format note".split()
)
_DEEPEST = 4
_LONGEST_NOTE = 300


class FactSource(Protocol):
    def facts_of(self, nodes: Collection[str]) -> dict[str, Facts]: ...


def grouped(
    triples: ByProperty, into: defaultdict[str, Facts] | None = None
) -> defaultdict[str, Facts]:
    found: defaultdict[str, Facts] = defaultdict(dict) if into is None else into
    for p, pairs in triples.items():
        if p == TYPE:
            add(found, "is", [(s, CLASS_MARKS[o]) for s, o in pairs if o in CLASS_MARKS])
        if (aspect := SUBJECT_ASPECTS.get(p)) == "note":
            add(found, aspect, [(s, o) for s, o in pairs if len(o) <= _LONGEST_NOTE])
        elif aspect == "relatedTitle":
            add(found, aspect, [(s, o) for s, o in pairs if not is_node(o)])
        elif aspect in ("above", "same", "commonEdition", "fullestForm"):
            add(found, aspect, [(s, o) for s, o in pairs if is_node(o)])
        elif aspect:
            add(found, aspect, pairs)
        if aspect := OBJECT_ASPECTS.get(p):
            # Two resources whose common work is the same string are in one cluster.
            add(found, aspect, [(o, s) for s, o in pairs if aspect == "common" or is_node(o)])
    return found


def of_a_source(
    graph: str, asserted: ByProperty, catalogue: ByProperty, into: defaultdict[str, Facts]
) -> None:
    """From a piece of a source, and what that gives the catalogue."""
    grouped(catalogue, into)
    told_of = {s for s, o in catalogue.get(TYPE, ()) if o == ENDEAVOR}
    told_of.update(*(map(itemgetter(0), some) for p, some in asserted.items() if p not in ASIDES))
    add(into, "source", zip(told_of, repeat(intern(graph))))
    add(into, "class", [(s, intern(o)) for s, o in asserted.get(TYPE, ())])


def add(found: defaultdict[str, Facts], aspect: str, pairs: Iterable[tuple[str, str]]) -> None:
    for node, value in pairs:
        known = found[node]
        if aspect in known:
            known[aspect].append(value)
        else:
            known[aspect] = [value]


def levels_among(marks: Collection[str]) -> list[str]:
    """The list is shared, and must not be changed."""
    return _LEVEL_LISTS[_ANY_LEVEL.intersection(marks)]


def is_listed(facts: Facts) -> bool:
    """Whether search finds the node and reports count it: an endeavor, or anything with a title."""
    return (
        "Endeavor" in facts.get("is", ())
        or "below" in facts
        or "record" in facts
        or ("title" in facts and "describes" not in facts)
    )


def is_in_a_stack(facts: Facts) -> bool:
    return "Endeavor" in facts.get("is", ()) or "below" in facts


def is_described(facts: Facts) -> bool:
    """Whether its description is stored. Any other node's is worked out when a page needs it."""
    return is_listed(facts) or not JOINING.isdisjoint(facts)


def tells_of_more_than_a_shelf(facts: Facts) -> bool:
    """Most copies say only where they are, and so change nothing of what is above them."""
    is_copy = _ANY_LEVEL.intersection(facts.get("is", ())) == {"Item"}
    return not (is_copy and _OF_A_SHELF.issuperset(facts)) and is_described(facts)


def _is_a_plain_work(facts: Facts) -> bool:
    """It is the top of its stack, and its only other links are to a cluster."""
    return "Work" in facts.get("is", ()) and JOINING.intersection(facts) <= {"below", "common"}


def _is_a_plain_member(node: str, facts: Facts) -> bool:
    return _is_a_plain_work(facts) and any(is_node(n) and n != node for n in facts["common"])


def relinked_and_others(touched: Collection[Triple]) -> tuple[set[str], list[Triple]]:
    """The ends of the common-work links, and the triples that are neither those nor their like."""
    pairs = {frozenset((s, o)) for s, p, o in touched if SUBJECT_ASPECTS.get(p) == "common"}
    others = [
        (s, p, o)
        for s, p, o in touched
        if frozenset((s, o)) not in pairs
        or (p in TERMS and SUBJECT_ASPECTS.get(p) != "common")
        or p == TYPE
    ]
    return set[str]().union(*pairs), others


def merge(into: Facts, more: Facts) -> None:
    for aspect, values in more.items():
        into.setdefault(aspect, []).extend(values)


class TooManyJoinedError(Exception):
    pass


class Neighbourhood(dict[str, Facts]):
    """The facts read so far. Any node can be looked up, but reading many at once costs less."""

    def __init__(self, source: FactSource) -> None:
        self._source = source

    def __missing__(self, node: str) -> Facts:
        self.read([node])
        return self[node]

    def read(self, nodes: Iterable[str]) -> None:
        if wanted := set(filterfalse(self.__contains__, nodes)):
            found = self._source.facts_of(wanted)
            for node in wanted:
                self[node] = found.get(node) or {}

    def joined_to(
        self, seeds: Iterable[str], aspects: Collection[str] = JOINING, most: int | None = None
    ) -> set[str]:
        reached = frontier = set(seeds)
        while frontier:
            if most is not None and len(reached) > most:
                raise TooManyJoinedError
            self.read(frontier)
            frontier = {
                other
                for node in frontier
                for aspect, values in self[node].items()
                if aspect in aspects
                for other in values
                if other not in reached
            }
            reached |= frontier
        return reached

    def changed_by(
        self, seeds: Iterable[str], relinked: Collection[str], most: int | None
    ) -> set[str]:
        """The seeds' stacks. Joining or leaving a cluster changes nothing below a plain work."""
        self.read(relinked)
        plain = {node for node in relinked if _is_a_plain_work(self[node])}
        return plain | self.joined_to({*seeds, *(set(relinked) - plain)}, _WITHIN_A_STACK, most)

    def clusters_around(self, changed: set[str], most: int | None) -> tuple[set[str], set[str]]:
        """The stacks of their clusters, and the works in those whose own clusters are left out.

        Anthologies would lead on from cluster to cluster, through all of an author's works.
        """
        nodes, followed = set(changed), set[str]()
        wanted = {node for node in changed if "common" in self[node]}
        while True:
            followed |= self.joined_to(wanted, ["common"], most)
            nodes = self.joined_to(nodes | followed, _WITHIN_A_STACK, most)
            left = {node for node in nodes - followed if "common" in self[node]}
            if not (wanted := {node for node in left if not _is_a_plain_member(node, self[node])}):
                return nodes, left

    def read_go_betweens(self, nodes: Collection[str]) -> None:
        events: set[str] = set()
        for _ in range(_DEEPEST):
            following = []
            for node in nodes:
                for aspect, values in self[node].items():
                    if aspect in _LEADING or (aspect == "hasPart" and node in events):
                        following += values
                        if aspect in EVENTS:
                            events.update(values)
            # Most are literals, which take long to hash.
            cells = {cell for cell in following if cell[0] != '"'}
            nodes = [cell for cell in cells if cell not in self and is_node(cell)]
            self.read(nodes)
