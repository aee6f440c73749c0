"""Descriptions as triples, for named queries. docs/descriptions.md lists the terms.

Every triple has the described resource as its subject, so a write replaces them by subject.
"""

import hashlib
from collections.abc import Iterator

from wemi.bundled_files import prefixes
from wemi.description.describing import Batch
from wemi.description.record import Description, joined, names_of
from wemi.description.stacks import Entity
from wemi.description.text import is_node

_NAMESPACE = prefixes()["desc"]
CREDITS = tuple(f"<{_NAMESPACE}{name}By>" for name in ("created", "contributed", "published"))
RECORD = f"<{_NAMESPACE}record>"


def as_text(batch: Batch) -> str:
    lines = []
    for entity in batch.entities:
        is_plain = _is_plain_copy(entity)
        for member in entity.members:
            description = batch.descriptions[member]
            texts = [*_columns(description, is_plain), ("record", description.as_json())]
            lines += [f"{member} <{_NAMESPACE}{p}> {_quoted(o)} .\n" for p, o in texts if o]
        lines += [f"{s} <{_NAMESPACE}{p}> {o} .\n" for s, p, o in _links(batch, entity, is_plain)]
    for entity, name, agent in batch.credits:
        lines += [f"{entity.node} <{_NAMESPACE}{name}> {o} .\n" for o in {agent.node, agent.key}]
    return "".join(lines)


def _quoted(text: str) -> str:
    """Descriptions hold no line ends."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _is_plain_copy(entity: Entity) -> bool:
    """Most resources are copies of an edition. Queries read what those borrow from the edition."""
    return (
        entity.is_copy
        and len(entity.members) == 1
        and not (entity.below or entity.cluster or entity.is_translation or entity.own.languages)
        and bool(entity.above)
        and all(upper.levels[:1] == ["Manifestation"] for upper in entity.above)
    )


def _columns(found: Description, only_own: bool) -> list[tuple[str, str]]:
    left_out = found.borrowed if only_own else ()
    texts = []
    if found.titles and "titles" not in left_out:
        texts.append(("title", found.titles[0].text))
    if found.year and "date" not in left_out:
        texts.append(("year", str(found.year)))
    if found.languages and "languages" not in left_out:
        texts.append(("language", ", ".join(found.languages)))
    if "creators" not in left_out and "contributors" not in left_out:
        texts.append(("creator", joined(found.byline)))
    if found.publishers and "publishers" not in left_out:
        texts.append(("publisher", joined(names_of(found.publishers))))
    if found.holders and "holders" not in left_out:
        texts.append(("holder", joined(names_of(found.holders))))
    if found.shelfmarks and "shelfmarks" not in left_out:
        texts.append(("shelfmark", joined(found.shelfmarks)))
    if "Manifestation" in found.levels:
        texts.append(("identifier", joined(found.identifiers)))
        texts += [("editionStatement", found.edition_statement), ("format", found.format)]
    if found.names:
        texts.append(("name", found.names[0].text))
    texts.append(("address", found.address))
    return texts


def _links(batch: Batch, entity: Entity, is_plain: bool) -> Iterator[tuple[str, str, str]]:
    node, is_item = entity.node, "Item" in entity.levels
    if is_plain:
        for member, parent, upper in entity.links:
            yield member, "copyOf" if upper is entity.above[0] else "alsoCopyOf", parent
        return
    for member, parent, upper in entity.links:
        is_translation = entity.is_translation and upper.is_work and not entity.is_copy
        yield member, "translates" if is_translation else "under", parent
    for member in entity.members:
        facts = batch.around[member]
        if member != entity.same_as:
            yield member, "sameAs", entity.same_as
        if is_item:
            yield node, "alsoCopyOf", member
        if "Manifestation" in entity.levels:
            yield member, "edition", node
        yield from ((member, "translationOf", o) for o in facts.get("translationOf", ()))
        if entity.is_translation:
            given = (o for o in facts.get("language", ()) if is_node(o) or o[0] == '"')
            yield from ((member, "languageAsGiven", o) for o in given)
    if "Manifestation" in entity.levels:
        copies = is_item + sum(["Item" in lower.levels for lower in entity.below])
        yield node, "copies", f'"{copies}"^^<{prefixes()["xsd"]}integer>'
    if is_item:
        editions = [each for each in (entity, *entity.above) if "Manifestation" in each.levels]
        if editions and editions[0] is not entity:
            yield from ((member, "inEdition", editions[0].node) for member in entity.members)
    if entity.cluster:
        # An anthology's cluster may be that of any work in it, so no walk goes on from there.
        name = hashlib.sha256(entity.cluster.encode()).hexdigest()[:32]
        yield (
            node,
            "alsoInCluster" if entity.is_shared else "inCluster",
            f"<urn:wemi:cluster:{name}>",
        )
