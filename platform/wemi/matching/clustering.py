"""Clusters of works, and whether two of them can be one as wholes."""

from collections.abc import Callable, Hashable, Iterable, Mapping

from wemi.matching.evidence import Link
from wemi.matching.profiles import Profile

_MOST_TRAITS = 60


class _Cluster:
    __slots__ = ("examples", "members", "opponents")

    def __init__(self, node: str, profile: Profile | None) -> None:
        self.members = [node]
        # A work for each different set of traits.
        self.examples: dict[Hashable, Profile] = {profile.traits: profile} if profile else {}
        self.opponents: list[str] = []


class Clusters:
    def __init__(
        self, profiles: Mapping[str, Profile], differ: Callable[[Profile, Profile], bool]
    ) -> None:
        self._profiles, self._differ = profiles, differ
        self._of: dict[str, _Cluster] = {}
        # Clusters only grow, so two that hold works known to differ always will.
        self._in_conflict: set[tuple[_Cluster, _Cluster]] = set()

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

    def are_one(self, one: str, other: str) -> bool:
        return self.first(one) == self.first(other)

    def size(self, node: str) -> int:
        return len(self._of[node].members) if node in self._of else 1

    def groups(self) -> Iterable[list[str]]:
        return {id(cluster): cluster.members for cluster in self._of.values()}.values()

    def are_opposed(self, one: str, other: str) -> bool:
        mine, theirs = sorted(map(self._cluster, (one, other)), key=lambda c: len(c.opponents))
        return any(self._of[node] is theirs for node in mine.opponents)

    def are_in_conflict(self, one: str, other: str) -> bool:
        mine, theirs = self._cluster(one), self._cluster(other)
        if (mine, theirs) in self._in_conflict:
            return True
        some = [work for traits, work in mine.examples.items() if traits not in theirs.examples]
        others = [work for traits, work in theirs.examples.items() if traits not in mine.examples]
        if found := any(self._differ(a, b) for a in some for b in others):
            self._in_conflict.update([(mine, theirs), (theirs, mine)])
        return found

    def is_too_large_for(self, link: Link) -> bool:
        return link.most is not None and min(map(self.size, (link.one, link.other))) > link.most

    def join(self, one: str, other: str) -> None:
        small, large = sorted(map(self._cluster, (one, other)), key=lambda c: len(c.members))
        if small is not large:
            large.members += small.members
            large.opponents += small.opponents
            for traits, profile in small.examples.items():
                if len(large.examples) < _MOST_TRAITS:
                    large.examples.setdefault(traits, profile)
            self._of.update(dict.fromkeys(small.members, large))
