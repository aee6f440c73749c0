"""The shape of a group of joined resources: which are the same, and which stand above which."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Mapping
from operator import attrgetter

from wemi.description.facts import Facts, Neighbourhood, levels_among
from wemi.description.record import Description
from wemi.description.text import is_node
from wemi.levels import LEVELS

_ACROSS = frozenset({"same", "common", "translationOf", "translation"})
_MOST_PARENTS_COMPARED = 20


class Entity:
    """One resource, or several that owl:sameAs makes one. The first member stands for them all."""

    __slots__ = (
        "above",
        "below",
        "cluster",
        "description",
        "has_work",
        "is_content",
        "is_copy",
        "is_gathering",
        "is_linked",
        "is_plain_copy",
        "is_shared",
        "is_translation",
        "is_work",
        "levels",
        "links",
        "members",
        "node",
        "own",
        "same_as",
        "same_editions",
    )
    # What its members say themselves, and that with all that it borrows.
    own: Description
    description: Description

    def __init__(self, members: list[str], marks: Collection[str]) -> None:
        self.members, self.node = members, members[0]
        self.levels = levels_among(marks)
        self.is_work, self.is_copy = "Work" in marks, self.levels == ["Item"]
        self.is_content = self.is_work or "Expression" in marks
        self.above: list[Entity] = []
        self.below: list[Entity] = []
        # The links up as the data has them, less shortcuts: a member, its parent, and that entity.
        self.links: list[tuple[str, str, Entity]] = []
        # The node that walks across owl:sameAs pass through.
        self.same_as = self.node
        # Where one edition has several records, all of them. The first stands for the rest.
        self.same_editions: list[Entity] = []
        # The first member of its common-work cluster.
        self.cluster = ""
        self.has_work = self.is_work
        # Whether links other than the stack's lead to it or from it.
        self.is_linked = False
        # An anthology or a bound volume gathers several. What is below one is shared as well.
        self.is_gathering = self.is_shared = self.is_translation = False
        self.is_plain_copy = False

    @property
    def edition(self) -> "Entity":
        return self.same_editions[0] if self.same_editions else self


def components(around: Neighbourhood, nodes: Iterable[str], aspect: str) -> Iterator[list[str]]:
    """The groups that links of one kind join. Strings join them, and are no members."""
    seen: set[str] = set()
    for node in nodes:
        if aspect in around[node] and node not in seen:
            group = around.joined_to([node], [aspect])
            seen |= group
            yield sorted(filter(is_node, group), key=lambda member: member.removesuffix(">"))


def arranged(
    around: Neighbourhood, nodes: Collection[str], clusters: Mapping[str, str]
) -> list[Entity]:
    """The entities of nodes that nothing else is joined to, each after all that are above it.

    `clusters` names those of the nodes whose fellow members are not among them.
    """
    entity_of: dict[str, Entity] = {}
    for members in components(around, nodes, "same"):
        for entity in _by_level(around, members):
            entity_of.update(dict.fromkeys(entity.members, entity))
    entities = list(dict.fromkeys(entity_of.values()))
    for node in nodes:
        if node not in entity_of and is_node(node):
            entity_of[node] = entity = Entity([node], around[node].get("is", ()))
            entities.append(entity)
    entities.sort(key=attrgetter("node"))
    for entity in entities:
        links = entity.links
        for member in entity.members:
            known = around[member]
            entity.is_linked = entity.is_linked or not _ACROSS.isdisjoint(known)
            for parent in known.get("above", ()):
                links.append((member, parent, entity_of[parent]))
        if len(links) == 1:
            entity.above = [links[0][2]]
        elif links:
            entity.links = sorted(set(links))
            entity.above = list({upper: None for _, _, upper in entity.links})
    ordered = _top_down(entities)
    for entity in ordered:
        if len(entity.above) > 1:
            _drop_shortcuts(entity)
            is_many = len(entity.above) > 1 and not entity.is_content
            entity.is_shared = entity.is_gathering = is_many and _gathers(entity)
        for upper in entity.above:
            entity.is_shared = entity.is_shared or upper.is_shared
            upper.below.append(entity)
            entity.has_work = entity.has_work or upper.has_work
    _mark_clusters(around, nodes, entity_of)
    for node, cluster in clusters.items():
        entity_of[node].cluster = cluster
    for members in components(around, nodes, "commonEdition"):
        _mark_same_editions({entity_of[member] for member in members})
    return ordered


def _by_level(around: Neighbourhood, members: list[str]) -> list[Entity]:
    """Catalogues call a work and its version the same as one record. They still differ."""
    parts: list[tuple[set[str], list[str]]] = []
    for member in sorted(members, key=lambda member: _standing(member, around[member])):
        levels = set(LEVELS).intersection(around[member].get("is", ()))
        part = next((part for part in parts if not levels or levels & part[0]), None)
        if part is None:
            parts.append(part := (set(), []))
        part[0].update(levels)
        part[1].append(member)
    entities = [Entity(same, levels) for levels, same in parts]
    for entity in entities:
        entity.same_as = entities[0].node
    return entities


def _standing(node: str, facts: Facts) -> tuple[object, ...]:
    """The member that the data places and describes best comes first."""
    marks = facts.get("is", ())
    depth = max((n for n, level in enumerate(LEVELS) if level in marks), default=-1)
    is_called = "title" in facts or "name" in facts
    return -depth, "above" not in facts, not is_called, node[0] == "_", node


def _top_down(entities: list[Entity]) -> list[Entity]:
    """A cycle is cut where the walk comes round to its start."""
    ordered: list[Entity] = []
    is_done: dict[Entity, bool] = {}
    for start in entities:
        if start in is_done:
            continue
        if all(map(is_done.get, start.above)):
            is_done[start] = True
            ordered.append(start)
            continue
        is_done[start], path = False, [(start, deque(start.above))]
        while path:
            entity, waiting = path[-1]
            if not waiting:
                entity.above = [upper for upper in entity.above if is_done[upper]]
                is_done[entity] = True
                ordered.append(path.pop()[0])
            elif (upper := waiting.popleft()) not in is_done:
                is_done[upper] = False
                path.append((upper, deque(upper.above)))
    return ordered


def _drop_shortcuts(entity: Entity) -> None:
    """A link to a work says nothing new beside one to its version. The nearest comes first."""
    parents = [up for upper in entity.above for up in upper.above[:_MOST_PARENTS_COMPARED]]
    higher = {*parents, *(u for up in parents for u in up.above[:_MOST_PARENTS_COMPARED])}
    entity.above = [upper for upper in entity.above if upper not in higher]
    entity.links = [link for link in entity.links if link[2] not in higher]
    entity.above.sort(key=lambda upper: -_depth(upper))


def _depth(entity: Entity) -> int:
    return LEVELS.index(entity.levels[-1]) if entity.levels else -1


def _gathers(entity: Entity) -> bool:
    """A copy that names both its edition and its version is still of one thing."""
    editions = sum("Manifestation" in upper.levels for upper in entity.above)
    return editions != 1 or not entity.is_copy


def _mark_clusters(
    around: Neighbourhood, nodes: Collection[str], entity_of: dict[str, Entity]
) -> None:
    seen: set[str] = set()
    for node in nodes:
        if "common" in around[node] and node not in seen:
            seen |= (group := around.joined_to([node], ["common", "same"]))
            members = {entity_of[member] for member in group if is_node(member)}
            # Walks pass through it, so it must not be an anthology while any member is not.
            first = min(members, key=lambda member: (member.is_shared, member.node))
            for member in members if len(members) > 1 else ():
                member.cluster = first.node


def _mark_same_editions(linked: set[Entity]) -> None:
    """Only within one work's cluster, so that a list of its editions counts its own copies."""
    by_works = defaultdict(list)
    for entity in sorted(linked, key=lambda entity: entity.node):
        if "Manifestation" in entity.levels:
            versions = entity.above[:_MOST_PARENTS_COMPARED]
            higher = [entity, *versions, *(work for v in versions for work in v.above[:3])]
            tops = [each for each in higher if each.is_work] or [entity]
            by_works[frozenset(top.cluster or top.node for top in tops)].append(entity)
    for group in by_works.values():
        for entity in group if len(group) > 1 else ():
            entity.same_editions = group
