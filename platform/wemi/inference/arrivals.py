"""The nodes that a write in place brings into the catalogue, and all that it says of them.

Most of a night's records are new. Nothing need be looked up about those, which is far the slowest
part of working in place.
"""

from collections.abc import Iterable

from wemi.ntriples import ByProperty, Triple, is_resource
from wemi.store.database import Database


class Arrivals:
    def __init__(self) -> None:
        self.nodes: set[str] = set()
        # Those of them that the store does not have yet.
        self.latest: set[str] = set()
        self._lost: set[str] = set()
        # Each graph with what it gained, and what that gives the catalogue.
        self.pieces: list[tuple[str, ByProperty, ByProperty]] = []

    def meet(self, coming: Iterable[Triple], data: Database, is_plain: bool) -> None:
        """Before they are stored. Unless the change `is_plain`, it alters the schema too."""
        ends = {end for s, _, o in coming for end in (s, o)} if is_plain else set()
        unmet = set(filter(is_resource, ends - self.nodes - self._lost))
        self.latest = unmet - data.mentioned(unmet)
        self.nodes = self.nodes | self.latest if is_plain else set()

    def lose(self, going: Iterable[Triple]) -> None:
        """A node that goes and comes back still has its stored description."""
        self._lost.update(end for s, _, o in going for end in (s, o))
        self.nodes -= self._lost
