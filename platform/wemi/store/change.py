"""One step of a write, in terms of the sources alone."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from wemi.ntriples import Triple
from wemi.store.incoming_triples import Statements


@dataclass
class Change:
    """Applied in the order of its fields. A graph both dropped and added is replaced."""

    dropped: set[str] = field(default_factory=set)
    removed: dict[str, set[Triple]] = field(default_factory=dict)
    added: dict[str, Statements] = field(default_factory=dict)

    def __or__(self, other: "Change") -> "Change":
        """Both at once. Neither may depend on the other."""
        both = Change(self.dropped | other.dropped)
        for change in (self, other):
            for graph, triples in change.removed.items():
                both.removed.setdefault(graph, set()).update(triples)
            for graph, statements in change.added.items():
                both.added.setdefault(graph, Statements()).extend(statements)
        return both

    @property
    def graphs(self) -> set[str]:
        return self.dropped | self.removed.keys() | self.added.keys()

    @property
    def staying(self) -> set[str]:
        """Those of its graphs that exist after it."""
        return self.graphs - self.dropped | self.added.keys()

    @property
    def triples_added(self) -> int:
        return sum(given.count for given in self.added.values())

    def pieces(self) -> Iterator[tuple[str, bytes]]:
        """What it adds, in pieces of N-Triples, each after its graph."""
        return ((graph, text) for graph, given in self.added.items() for text in given.encoded())
