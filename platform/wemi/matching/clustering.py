"""Join works by the best links first, and refuse any that would put two different ones together."""

from collections.abc import Hashable, Iterable, Mapping

from wemi.matching.comparing import conflict
from wemi.matching.profiles import Link, Profile

_MOST_TRAITS = 24


class _Cluster:
    __slots__ = ("examples", "members", "opponents")

    def __init__(self, node: str, profile: Profile | None) -> None:
        self.members = [node]
        # A work for each different set of traits.
        self.examples: dict[Hashable, Profile] = {profile.traits: profile} if profile else {}
        self.opponents: list[str] = []


class Clusters:
    def __init__(self, profiles: Mapping[str, Profile], apart: Iterable[tuple[str, str]]) -> None:
        self._profiles = profiles
        self._of: dict[str, _Cluster] = {}
        self.oppose(apart)

    def oppose(self, pairs: Iterable[tuple[str, str]]) -> None:
        for one, other in pairs:
            self._cluster(one).opponents.append(other)
            self._cluster(other).opponents.append(one)

    def _cluster(self, node: str) -> _Cluster:
        if node not in self._of:
            self._of[node] = _Cluster(node, self._profiles.get(node))
        return self._of[node]

    def first(self, node: str) -> str:
        return self._of[node].members[0] if node in self._of else node

    def groups(self) -> Iterable[list[str]]:
        return {id(cluster): cluster.members for cluster in self._of.values()}.values()

    def are_opposed(self, one: str, other: str) -> bool:
        mine, theirs = sorted(map(self._cluster, (one, other)), key=lambda c: len(c.opponents))
        return any(self._of[node] is theirs for node in mine.opponents)

    def are_in_conflict(self, one: str, other: str) -> bool:
        mine, theirs = (self._cluster(node).examples for node in (one, other))
        return any(
            conflict(a, b)
            for traits, a in mine.items()
            if traits not in theirs
            for b in theirs.values()
        ) or any(
            conflict(a, b)
            for traits, b in theirs.items()
            if traits not in mine
            for a in mine.values()
        )

    def is_too_large_for(self, link: Link) -> bool:
        sizes = (len(self._cluster(node).members) for node in (link.one, link.other))
        return link.most is not None and min(sizes) > link.most

    def join(self, one: str, other: str) -> None:
        small, large = sorted(map(self._cluster, (one, other)), key=lambda c: len(c.members))
        if small is not large:
            large.members += small.members
            large.opponents += small.opponents
            for traits, profile in small.examples.items():
                if len(large.examples) < _MOST_TRAITS:
                    large.examples.setdefault(traits, profile)
            self._of.update(dict.fromkeys(small.members, large))
