"""Match a whole catalogue."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from wemi.matching import candidates, oeuvre
from wemi.matching.clustering import Clusters
from wemi.matching.comparing import SURE
from wemi.matching.editions import same_editions
from wemi.matching.gathering import Gathered, Pair
from wemi.matching.people import same_people
from wemi.matching.profiles import Link, Profile
from wemi.matching.profiling import Profiler
from wemi.progress import Progress
from wemi.store.snapshot import State

ACCEPTED = "accepted by a person"
_MOST_DOUBTS_A_CLUSTER = 5
_IN_DOUBT = 0.7
# What is made from a work, is about it or is a part of it, is another work.
_SETTING_APART = ("edm:isDerivativeOf", "dct:subject", "dct:hasPart")


@dataclass
class Findings:
    works: list[Link] = field(default_factory=list)
    doubtful: list[Link] = field(default_factory=list)
    editions: list[Link] = field(default_factory=list)
    people: list[Link] = field(default_factory=list)
    compared: int = 0
    clusters: int = 0
    # Pairs that a person accepted, and that would join two that a person rejected.
    overruled: list[Pair] = field(default_factory=list)
    # Pairs that a person rejected, and that the data itself joins.
    stated: list[Pair] = field(default_factory=list)


def find(state: State, progress: Progress) -> Findings:
    progress("Matching: reading the descriptions")
    known = Gathered(state)
    profiler = Profiler(known)
    works = list(profiler.profiles())
    profiles = {node: work for work in works for node in (work.node, *work.twins)}

    def between_works(pairs: Iterable[Pair]) -> list[Pair]:
        """A decision counts on any work, even one that has no profile."""
        return sorted(
            (profiles[a].node if a in profiles else a, profiles[b].node if b in profiles else b)
            for a, b in pairs
        )

    related = {pair for name in _SETTING_APART for pair in known.pairs(name)}
    related = {(a, b) for a, b in related if a in profiles and b in profiles}
    related -= set(known.pairs("wemi:translationOf"))
    accepted = [p for p in known.pairs("wemi:acceptedMatch") if all(known.is_loaded(n) for n in p)]
    rejected = between_works(known.pairs("wemi:rejectedMatch"))
    joining = _Joining(profiles, rejected, between_works(related))
    joining.take_as_given(known.stated_links)
    joining.findings.stated = [p for p in rejected if len({*map(joining.clusters.first, p)}) == 1]
    joining.accept(between_works(accepted))
    links = list(_declared_the_same(known.pairs("owl:sameAs"), profiles))
    people = list(profiler.people.values())
    del known, profiler
    progress(f"Matching: comparing {len(works):,} works")
    joining.weigh([*links, *_links(works)])

    found = joining.findings
    found.compared = len(works)
    groups = [
        [profiles[n] for n in nodes if n in profiles and profiles[n].node == n]
        for nodes in joining.clusters.groups()
    ]
    groups = [sorted(group, key=lambda work: work.node) for group in groups if len(group) > 1]
    found.clusters = len({joining.clusters.first(link.one) for link in found.works})
    joined = {work.node for group in groups for work in group}
    for work in works:
        if work.node in joined:
            found.works += (
                Link(1.0, t, work.node, "both are the work of one version") for t in work.twins
            )
    for group in (*groups, *([work] for work in works if work.node not in joined)):
        found.editions += same_editions(group)
    found.people = list(same_people(people, groups))
    return found


def _declared_the_same(pairs: Iterable[Pair], profiles: dict[str, Profile]) -> Iterator[Link]:
    """Works that owl:sameAs joins, directly or through something that is not loaded."""
    around = defaultdict(list)
    for one, other in sorted(pairs):
        if one in profiles and other in profiles:
            yield Link(1.0, profiles[one].node, profiles[other].node, "stated to be the same")
        elif one in profiles or other in profiles:
            work, outside = (one, other) if one in profiles else (other, one)
            around[outside].append(profiles[work].node)
    for outside, (first, *others) in around.items():
        yield from (Link(1.0, node, first, f"both stated to be {outside}") for node in others)


def _links(works: list[Profile]) -> Iterator[Link]:
    word_uses = candidates.word_uses(works)
    for by_one_author in oeuvre.by_author(works):
        oeuvre.Oeuvre(by_one_author, word_uses).mark_omnibuses()
    links, outvoted = list[Link](), set[str]()
    for by_one_author in oeuvre.by_author(works):
        author = oeuvre.Oeuvre(by_one_author, word_uses)
        outvoted.update(work.node for work in author.outvoted())
        links += author.links()
    for source in (
        candidates.by_titles,
        candidates.by_standard_numbers,
        candidates.by_music_numbers,
    ):
        links += source(works)
    for link in links:
        if link.score >= SURE and not outvoted.isdisjoint((link.one, link.other)):
            why = f"{link.evidence}; but other records give that edition's title to another work"
            link = link._replace(score=_IN_DOUBT, evidence=why)
        yield link


class _Joining:
    def __init__(
        self, profiles: dict[str, Profile], rejected: list[Pair], related: list[Pair]
    ) -> None:
        self.findings = Findings()
        self.clusters = Clusters(profiles, rejected)
        self._related = related

    def take_as_given(self, pairs: Iterable[Pair]) -> None:
        for one, other in sorted(pairs):
            self.clusters.join(one, other)

    def accept(self, pairs: Iterable[Pair]) -> None:
        clusters = self.clusters
        for one, other in pairs:
            if clusters.are_opposed(one, other):
                self.findings.overruled.append((one, other))
            elif clusters.first(one) != clusters.first(other):
                clusters.join(one, other)
                self.findings.works.append(Link(1.0, one, other, ACCEPTED))
        # A person's word outranks what the data says of how two works are related.
        clusters.oppose(pair for pair in self._related if len({*map(clusters.first, pair)}) > 1)

    def weigh(self, links: list[Link]) -> None:
        clusters, doubtful = self.clusters, []
        links.sort(key=lambda link: (-link.score, link.other, link.one, link.evidence))
        for link in links:
            if link.score < SURE:
                doubtful.append(link)
            elif self._is_open(link):
                if clusters.is_too_large_for(link):
                    why = f"{link.evidence}; but that alone would join two groups of records"
                    doubtful.append(link._replace(score=_IN_DOUBT, evidence=why))
                else:
                    clusters.join(link.one, link.other)
                    self.findings.works.append(link)
        asked, counts = set(), Counter[str]()
        for link in doubtful:
            pair = frozenset(map(clusters.first, (link.one, link.other)))
            is_wanted = min(counts[first] for first in pair) < _MOST_DOUBTS_A_CLUSTER
            if pair not in asked and is_wanted and self._is_open(link):
                self.findings.doubtful.append(link)
                counts.update(pair)
            asked.add(pair)

    def _is_open(self, link: Link) -> bool:
        clusters, one, other = self.clusters, link.one, link.other
        if clusters.first(one) == clusters.first(other) or clusters.are_opposed(one, other):
            return False
        return link.score == 1 or not clusters.are_in_conflict(one, other)
