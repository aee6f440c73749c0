"""The links in the descriptions, along which queries walk from a work to its copies.

The engine takes longer to plan a path with alternatives than to follow it. So each link is stored
under the name of every walk that may take it, and plain editions and copies are left out of walks.
"""

from collections.abc import Iterator
from operator import attrgetter

from wemi.description.facts import Neighbourhood
from wemi.description.stacks import Entity
from wemi.description.text import is_node
from wemi.ntriples import XSD

# Each takes the links of those before it.
_WALKS = ("down", "downOrSame", "downSameOrTranslated", "downOrAcross")
_DOWN, _SAME, _TRANSLATED, _CLUSTERED = (_WALKS[n:] for n in range(len(_WALKS)))

# A subject, a term's local name, and an object.
_Link = tuple[str, str, str]
_is_plain_copy = attrgetter("is_plain_copy")


def mark_plain_copies(entities: list[Entity]) -> None:
    """They come top down, and have their descriptions."""
    titled_editions: set[Entity] = set()
    for entity in entities:
        if entity.is_copy:
            is_of_editions = titled_editions.issuperset(entity.above)
            entity.is_plain_copy = is_of_editions and _adds_nothing(entity)
        elif entity.levels[:1] == ["Manifestation"] and entity.description.titles:
            titled_editions.add(entity)


def _adds_nothing(entity: Entity) -> bool:
    """Most resources are copies that add nothing to an edition but where they are."""
    own = entity.own
    return (
        bool(entity.above)
        and not (entity.below or entity.is_linked)
        and not (own.titles or own.creators or own.contributors or own.publishers)
        and not (own.date or own.languages)
    )


def _is_plain_edition(entity: Entity) -> bool:
    """Nothing but copies lies beyond most editions, so a walk need not look."""
    return (
        entity.levels == ["Manifestation"]
        and not (entity.is_linked or entity.is_translation)
        and all(map(_is_plain_copy, entity.below))
    )


def of_entity(around: Neighbourhood, entity: Entity) -> Iterator[_Link]:
    for member in entity.members:
        for fullest in around[member].get("fullestForm", ()):
            yield member, "samePerson", fullest
    if entity.is_plain_copy:
        for member, parent, _ in entity.links:
            yield member, "copyOf", parent
        return
    if _is_plain_edition(entity):
        for member, parent, _ in entity.links:
            yield parent, "gives", member
    else:
        yield from _from_above(around, entity)
    if entity.is_linked:
        yield from _across(around, entity)
    if "Manifestation" in entity.levels or "Item" in entity.levels:
        yield from _of_holdings(entity)


def _from_above(around: Neighbourhood, entity: Entity) -> Iterator[_Link]:
    for member, parent, upper in entity.links:
        is_translation = entity.is_translation and upper.is_work and not entity.is_copy
        for walk in _TRANSLATED if is_translation else _DOWN:
            yield parent, walk, member
        if is_translation and "translationOf" not in around[member]:
            yield member, "translates", parent
    for member in entity.members if entity.is_translation else ():
        yield from ((member, "languageAsGiven", o) for o in around[member].get("language", ()))


def _across(around: Neighbourhood, entity: Entity) -> Iterator[_Link]:
    for member in entity.members:
        if member != entity.same_as:
            yield member, "sameAs", entity.same_as
            for walk in _SAME:
                yield from ((member, walk, entity.same_as), (entity.same_as, walk, member))
        originals = list(filter(is_node, around[member].get("translationOf", ())))
        yield from ((member, "translationOf", original) for original in originals)
        for other in (*originals, *around[member].get("translation", ())):
            yield from ((member, walk, other) for walk in _TRANSLATED)
    if entity.cluster and entity.cluster != entity.node:
        yield from ((entity.cluster, walk, entity.node) for walk in _CLUSTERED)
        # An anthology's cluster may be that of any work in it, so no walk goes on from there.
        if not entity.is_shared:
            yield from ((entity.node, walk, entity.cluster) for walk in _CLUSTERED)


def _of_holdings(entity: Entity) -> Iterator[_Link]:
    is_edition = "Manifestation" in entity.levels
    for member in entity.members:
        yield member, "gives", member
        if "Item" in entity.levels:
            yield entity.node, "copyOf", member
        if is_edition:
            yield member, "edition", entity.edition.node
        elif upper := next((u for u in entity.above if "Manifestation" in u.levels), None):
            yield member, "inEdition", upper.edition.node
    if is_edition:
        records = (entity.edition is entity and entity.same_editions) or [entity]
        copies = sum(["Item" in each.levels for one in records for each in (one, *one.below)])
        yield entity.node, "copies", f'"{copies}"^^<{XSD}integer>'
