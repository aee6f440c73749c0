"""From facts to finished descriptions, a group of joined resources at a time."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cached_property, lru_cache
from itertools import filterfalse
from typing import NamedTuple

from wemi.description import borrowing, facts, links, stacks
from wemi.description.credits import credited
from wemi.description.facts import Facts, FactSource, Neighbourhood
from wemi.description.reading import Reader
from wemi.description.record import Agent, Description
from wemi.description.stacks import Entity
from wemi.description.text import is_node
from wemi.store.ledger import is_built_in

# An anthology's copies count for each of its works, until that would take this many pairs.
_MOST_PAIRS = 10_000
_MOST_WORKS_ABOVE_A_WORK = 8
MOST_LINKS_IN_PLACE = 1000


class Clustering(NamedTuple):
    """What a small write knows of the clusters."""

    # The nodes of which nothing has changed but a link to a cluster.
    relinked: Collection[str]
    # Names a work's cluster as it is stored.
    cluster_of: Callable[[str], str]


class Batch:
    """Some resources, with all that the links in `facts.JOINING` join to them.

    With `clustering`, it stops at the clusters that the write leaves as they are. Their works here
    are `outlying`, and only serve to describe the anthologies that they are in.
    """

    def __init__(
        self,
        source: FactSource,
        seeds: Iterable[str],
        most: int | None = None,
        clustering: Clustering | None = None,
        is_wanted: Callable[[Facts], bool] = facts.is_described,
    ) -> None:
        self.source = source
        self.around = around = Neighbourhood(source)
        self.outlying: dict[str, str] = {}
        if clustering:
            self.changed = around.changed_by(seeds, clustering.relinked, most)
            self.nodes, left = around.clusters_around(self.changed, most)
            for node in left:
                self.outlying[node] = clustering.cluster_of(node)
                del around[node]["common"]
        else:
            self.nodes = self.changed = around.joined_to(seeds, most=most)
        described = [node for node in self.nodes if is_wanted(around[node])]
        around.read_go_betweens(described)
        self.reader = Reader(around)
        self.entities = stacks.arranged(around, described, self.outlying)
        borrowing.complete(self.reader, self.entities)
        links.mark_plain_copies(self.entities)
        self.descriptions: dict[str, Description] = {}
        self.listed: set[Entity] = set()
        for entity in self.entities:
            self._describe_members(entity)
        linked = stacks.components(around, described, "common")
        self.clusters = [members for members in linked if len(members) > 1]

    @cached_property
    def heads(self) -> dict[Entity, list[Entity]]:
        return _heads([entity for entity in self.entities if entity in self.listed])

    @cached_property
    def credits(self) -> list[tuple[Entity, str, Agent]]:
        return list(credited(self.entities, self.heads))

    def restated(self) -> set[str]:
        """The nodes whose stored triples may be outdated: the changed, and what clusters affect."""
        around, found = self.around, set(self.changed)
        for entity in self.entities:
            if any("commonEdition" in around[node] for node in entity.members):
                found.update(node for each in (entity, *entity.below) for node in each.members)
            if entity.is_linked:
                found.update(entity.members)
        return set(filter(is_node, found)) - self.outlying.keys()

    def crowded(self) -> Iterator[str]:
        """The resources from which a walk may meet more links than a web process should follow."""
        around, seen = self.around, set[str]()
        for start in filterfalse(seen.__contains__, self.nodes):
            count, group = 0, [start]
            seen.add(start)
            for node in group:
                others = set()
                for aspect, values in around[node].items():
                    if aspect in facts.JOINING:
                        others.update(values)
                count += len(others)
                if new := others - seen:
                    group += new
                    seen |= new
            if count > 2 * MOST_LINKS_IN_PLACE:
                yield from filter(is_node, group)

    def release(self) -> None:
        """Entities refer to each other, so without this only the cycle collector frees them."""
        for entity in self.entities:
            entity.below.clear()
            entity.links.clear()
            entity.same_editions.clear()
        # Whoever made the batch may hold on to it while the next is made.
        vars(self).clear()

    def _describe_members(self, entity: Entity) -> None:
        for member in entity.members:
            found = entity.description
            if member != entity.node:
                found = borrowing.filled_from(self.reader.own(member), found)
            known = self.around[member]
            if facts.is_listed(known):
                self.listed.add(entity)
                found.sources = _users_own(*known.get("source", ()))
                found.is_orphan = bool(found.levels) and not ("above" in known or "below" in known)
                if "Work" in found.levels and "titles" in found.borrowed:
                    found.classes = sorted(filter(is_node, set(known.get("class", ()))))[:2]
                found.lacks_work = not entity.has_work
            self.descriptions[member] = found


@lru_cache(maxsize=1024)
def _users_own(*sources: str) -> list[str]:
    return sorted(filterfalse(is_built_in, set(sources)))


def _heads(entities: list[Entity]) -> dict[Entity, list[Entity]]:
    """Each work, and the top of each stack that has none, with itself and what is below it."""
    members: defaultdict[Entity, list[Entity]] = defaultdict(list)
    handed_down: dict[Entity, list[Entity]] = {}
    for entity in entities:
        if len(entity.above) == 1:
            heads = handed_down.get(entity.above[0], [])
        else:
            heads = list({h: None for upper in entity.above for h in handed_down.get(upper, ())})
        is_crowded = len(heads) > 1 and bool(entity.below) and len(heads) > _most_heads(entity)
        if entity.is_work or not heads or is_crowded:
            heads = [*heads, entity]
        for head in heads:
            members[head].append(entity)
        if entity.below:
            handed_down[entity] = [entity] if is_crowded else heads
    return dict(members)


def _most_heads(entity: Entity) -> int:
    return _MOST_WORKS_ABOVE_A_WORK if entity.is_work else _MOST_PAIRS // (len(entity.below) + 1)


def labels(source: FactSource, nodes: Collection[str]) -> dict[str, Description]:
    """What nodes say of themselves, with nothing borrowed."""
    around = Neighbourhood(source)
    around.read(nodes)
    around.read_go_betweens(nodes)
    reader = Reader(around)
    return {node: reader.label(node) for node in nodes}
