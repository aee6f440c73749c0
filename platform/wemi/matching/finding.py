"""Match one neighbourhood: count, weigh the pairs, join them, and find the same editions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from wemi.matching import candidates, oeuvre, pairing
from wemi.matching.comparing import weighing
from wemi.matching.counting import Counts
from wemi.matching.editions import same_editions
from wemi.matching.evidence import Link
from wemi.matching.gathering import Pair
from wemi.matching.joining import ACCEPTED, Joining
from wemi.matching.pairing import Vote
from wemi.matching.people import forms_in
from wemi.matching.profiles import Pairing, Profile
from wemi.matching.profiling import Profiled

# What is made from a work, is about it or is a part of it, is another work.
_SETTING_APART = ("edm:isDerivativeOf", "dct:subject", "dct:hasPart")


class Wide(NamedTuple):
    """What a neighbourhood is told of the rest of the catalogue."""

    counts: Mapping[str, float]
    pairing: Mapping[str, Pairing]


@dataclass
class Findings:
    works: list[Link] = field(default_factory=list)
    doubtful: list[Link] = field(default_factory=list)
    editions: list[Link] = field(default_factory=list)
    clusters: int = 0
    # Pairs that a person accepted, and that would join two that a person rejected.
    overruled: list[Pair] = field(default_factory=list)
    # Pairs that a person rejected, and that the data itself joins.
    stated: list[Pair] = field(default_factory=list)
    # What it tells the rest of the catalogue: of authors, and of the forms of their names.
    votes: list[Vote] = field(default_factory=list)
    forms: list[Pair] = field(default_factory=list)
    authors: set[str] = field(default_factory=set)
    counts_read: set[str] = field(default_factory=set)


def find(known: Profiled, wide: Wide, stored: Iterable[Link] = ()) -> Findings:
    """It marks the profiles, which so serve once. `stored` links hold unless they are rejected."""
    works = sorted(known.works, key=lambda work: work.node)
    profiles = {node: work for work in works for node in (work.node, *work.twins)}
    counts, found = Counts(works, wide.counts), Findings()
    joining = Joining(profiles, counts)
    _join_what_is_said(known, profiles, joining, found)
    joining.take_unless_opposed(stored)
    links = _weighed(works, counts)
    found.votes = list(pairing.votes_in(links, profiles))
    if again := pairing.marked(works, wide.pairing):
        nodes = {work.node for work in again}
        links = [k for k in links if not nodes.issuperset((k.one, k.other))] + _links(again, counts)
    found.doubtful, found.works = joining.weigh(links), joining.taken
    found.clusters = len({joining.clusters.first(link.one) for link in found.works})
    groups = [
        [profiles[n] for n in sorted(nodes) if n in profiles and profiles[n].node == n]
        for nodes in joining.clusters.groups()
    ]
    groups = [group for group in groups if len(group) > 1]
    joined = {work.node for group in groups for work in group}
    why = "both are the work of one version"
    found.works += (Link.given(t, w.node, why) for w in works if w.node in joined for t in w.twins)
    for group in (*groups, *([w] for w in works if w.editions[1:] and w.node not in joined)):
        found.editions += same_editions(group)
    found.forms = list(forms_in(groups))
    found.authors = {person.node for work in works for person in work.creators}
    found.counts_read = counts.read
    return found


def _join_what_is_said(
    known: Profiled, profiles: dict[str, Profile], joining: Joining, found: Findings
) -> None:
    """The data's own links come first, and a person's word outranks the rest of what it says."""

    def between_works(pairs: Iterable[Pair]) -> list[Pair]:
        """A decision counts on any work, even one that has no profile."""
        return sorted(
            (profiles[a].node if a in profiles else a, profiles[b].node if b in profiles else b)
            for a, b in pairs
        )

    clusters, rejected = joining.clusters, between_works(known.pairs["wemi:rejectedMatch"])
    clusters.oppose(rejected)
    joining.take_as_given(sorted(known.pairs["w:commonWork"]))
    found.stated = [pair for pair in rejected if clusters.are_one(*pair)]
    found.overruled = joining.take_unless_opposed(
        Link.given(*pair, ACCEPTED) for pair in between_works(known.pairs["wemi:acceptedMatch"])
    )
    related = {p for name in _SETTING_APART for p in known.pairs[name] if profiles.keys() >= {*p}}
    related -= known.pairs["wemi:translationOf"]
    clusters.oppose(pair for pair in between_works(related) if not clusters.are_one(*pair))
    joining.take_unless_opposed(_declared_the_same(known.pairs["owl:sameAs"], profiles))


def _declared_the_same(pairs: Iterable[Pair], profiles: dict[str, Profile]) -> Iterator[Link]:
    """Works that owl:sameAs joins, directly or through something that is not loaded."""
    around = defaultdict(list)
    for one, other in sorted(pairs):
        if one in profiles and other in profiles:
            yield Link.given(profiles[one].node, profiles[other].node, "stated to be the same")
        elif one in profiles or other in profiles:
            work, outside = (one, other) if one in profiles else (other, one)
            around[outside].append(profiles[work].node)
    for outside, (first, *others) in around.items():
        yield from (Link.given(node, first, f"both stated to be {outside}") for node in others)


def _weighed(works: list[Profile], counts: Counts) -> list[Link]:
    by_author = list(oeuvre.by_author(works))
    for of_one_author in by_author:
        oeuvre.Oeuvre(of_one_author).mark_omnibuses()
    for of_one_author in by_author:
        oeuvre.Oeuvre(of_one_author).mark_outvoted()
    return _links(works, counts)


def _links(works: list[Profile], counts: Counts) -> list[Link]:
    plain = ((one, other, None) for one, other in candidates.of(works))
    of_authors = (p for each in oeuvre.by_author(works) for p in oeuvre.Oeuvre(each).proposals())
    found = (weighing.link(a, b, counts, bridge) for a, b, bridge in chain(plain, of_authors))
    return list(filter(None, found))
