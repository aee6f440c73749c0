"""From links to clusters, and to the doubts between those."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import partial

from wemi.matching.clustering import Clusters
from wemi.matching.comparing.weighing import are_known_to_differ
from wemi.matching.counting import Counts
from wemi.matching.evidence import SURE, Link, evidence
from wemi.matching.gathering import Pair
from wemi.matching.profiles import Profile

ACCEPTED = "accepted by a person"
_MOST_DOUBTS_A_CLUSTER = 5


class Joining:
    def __init__(self, profiles: Mapping[str, Profile], counts: Counts) -> None:
        self.clusters = Clusters(profiles, partial(are_known_to_differ, counts=counts))
        self.taken: list[Link] = []

    def take_as_given(self, pairs: Iterable[Pair]) -> None:
        for one, other in sorted(pairs):
            self.clusters.join(one, other)

    def take_unless_opposed(self, links: Iterable[Link]) -> list[Pair]:
        """Gives the pairs that would have joined two works that have to stay apart."""
        refused = []
        for link in sorted(links, key=best_first):
            if self.clusters.are_opposed(link.one, link.other):
                refused.append((link.one, link.other))
            elif not self.clusters.are_one(link.one, link.other):
                self._take(link)
        return refused

    def weigh(self, links: Iterable[Link]) -> list[Link]:
        """Gives the doubts. The best links go first, so a chain is cut where it is weakest."""
        doubtful = []
        for link in sorted(links, key=best_first):
            if link.weight < SURE:
                doubtful.append(link)
            elif self._is_open(link):
                if self.clusters.is_too_large_for(link):
                    why = evidence("but that alone would join two groups of records")
                    doubtful.append(link.despite(why))
                else:
                    self._take(link)
        return list(self._between_clusters(sorted(doubtful, key=best_first)))

    def _take(self, link: Link) -> None:
        self.clusters.join(link.one, link.other)
        self.taken.append(link)

    def _between_clusters(self, doubtful: list[Link]) -> Iterator[Link]:
        clusters, asked, counts = self.clusters, set(), Counter[str]()
        for link in doubtful:
            pair = frozenset(map(clusters.first, (link.one, link.other)))
            is_wanted = min(counts[first] for first in pair) < _MOST_DOUBTS_A_CLUSTER
            if pair not in asked and is_wanted and self._is_open(link):
                yield link._replace(records=sum(map(clusters.size, pair)))
                counts.update(pair)
            asked.add(pair)

    def _is_open(self, link: Link) -> bool:
        clusters, one, other = self.clusters, link.one, link.other
        if clusters.are_one(one, other) or clusters.are_opposed(one, other):
            return False
        return not clusters.are_in_conflict(one, other)


def best_first(link: Link) -> tuple[object, ...]:
    return -link.records, -link.weight, link.other, link.one, link.evidence
