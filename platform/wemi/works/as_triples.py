"""Works as triples among the descriptions. docs/works.md lists the terms."""

from collections.abc import Iterable, Iterator

from orjson import dumps

from wemi.bundled_files import prefixes
from wemi.description.describing import Batch
from wemi.description.record import joined, names_of
from wemi.description.stacks import Entity
from wemi.description.text import literal
from wemi.ntriples import XSD
from wemi.store.database import Database
from wemi.store.ledger import library_key
from wemi.works.assembling import Assembly
from wemi.works.record import WORK_ID, address_of
from wemi.works.summarising import Summarised
from wemi.works.topics import heading_key, main_heading, number_key

_NAMESPACE = prefixes()["desc"]
WORK, _KNOWN_AS, _EDITION = (f"<{_NAMESPACE}{name}>" for name in ("work", "knownAs", "edition"))
_WORKS_A_PIECE = 500


def _text(subject: str, name: str, text: str) -> str:
    # A string in JSON is also one in N-Triples.
    return f"{subject} <{_NAMESPACE}{name}> {dumps(text).decode()} .\n" if text else ""


def in_pieces(assembly: Assembly) -> Iterator[str]:
    works = [each for each in assembly.works if each.work.brief.key]
    for start in range(0, len(works), _WORKS_A_PIECE):
        some = works[start : start + _WORKS_A_PIECE]
        yield "".join([line for each in some for line in (*_links(each), *_facts(each))])
    names = (_text(node, "knownAs", name) for node, name in assembly.blank_names.items())
    yield "".join([*names, *_libraries(assembly), *_records(assembly.batch)])


def of_moves(moves: Iterable[tuple[str, str]]) -> str:
    return "".join(
        f"{address_of(old)} <{_NAMESPACE}movedTo> {address_of(new)} .\n" for old, new in moves
    )


def of_record(id: str, record: str) -> str:
    """For another store, which has no index to keep it in."""
    name = "workRecord" if id.startswith(WORK_ID) else "moreEditions"
    return _text(address_of(id.partition(" ")[2]), name, record)


def members(each: Summarised) -> Iterator[str]:
    """The nodes that name the work's address."""
    linked = (entity for entity in each.group.linked if not entity.is_shared)
    return (node for entity in {*each.group.heads, *linked} for node in entity.members)


def _links(each: Summarised) -> Iterator[str]:
    address, first = address_of(each.work.brief.key), each.first
    yield from (f"{node} {WORK} {address} .\n" for node in members(each))
    # A walk from the first record has to reach the whole work.
    for head in each.group.heads:
        if (
            head is not first
            and not head.above
            and (head.cluster != first.cluster or not head.cluster)
        ):
            yield f"{first.node} <{_NAMESPACE}downOrAcross> {head.node} .\n"


def _facts(each: Summarised) -> Iterator[str]:
    work, brief, topics = each.work, each.work.brief, each.topics
    address = address_of(brief.key)
    yield _text(address, "workTitle", brief.titles[0].text if brief.titles else "")
    yield _text(address, "workCreator", joined(names_of(work.creators) or brief.byline))
    yield _text(address, "workYear", str(brief.year or ""))
    yield _text(address, "workLanguage", ", ".join(brief.original_languages))
    for name, number in (("editions", brief.editions), ("libraries", brief.libraries)):
        yield f'{address} <{_NAMESPACE}{name}> "{number}"^^<{XSD}integer> .\n'
    yield from (_text(address, "subject", key) for key in subject_keys(each))
    yield from (_text(address, "series", key) for key in _series_keys(each))
    for name, place in topics.series:
        yield _text(
            address, "seriesPlace", place and f"{heading_key(name)} ; {number_key(place)} ; {place}"
        )
    for key in filter(None, map(library_key, each.sources)):
        yield _text(address, "onlyIn" if len(each.sources) == 1 else "sharedBy", key)
    if "Work" not in brief.levels:
        yield _text(address, "lacksWork", "true")


def subject_keys(each: Summarised) -> set[str]:
    """A work on `Bees -- Wales` is on bees."""
    keys = set(map(heading_key, each.topics.subjects))
    return keys.union([heading_key(main_heading(key)) for key in keys], each.topics.subject_iris)


def _series_keys(each: Summarised) -> set[str]:
    return {heading_key(name) for name, _ in each.topics.series}.union(each.topics.series_iris)


def _libraries(assembly: Assembly) -> Iterator[str]:
    """Most copies have their edition's, and say nothing."""
    reader = assembly.editions
    said: dict[Entity, str] = {}
    for entity in assembly.batch.entities:
        if "Manifestation" in entity.levels:
            is_first = entity.edition is entity
            names = reader.libraries((is_first and entity.same_editions) or [entity])
            said[entity] = "; ".join(names)
            yield from (_text(node, "library", said[entity]) for node in entity.members)
        elif entity.is_copy:
            own = "; ".join(reader.names(reader.sources([entity])))
            if not entity.is_plain_copy or any(said[upper] != own for upper in entity.above):
                yield _text(entity.node, "library", own)


def _records(batch: Batch) -> Iterator[str]:
    """What the queries for libraries need of each edition that one of them has a record of."""
    for entity in batch.entities:
        for node in entity.members if "Manifestation" in entity.levels else ():
            facts, keys = batch.around[node], _keys(batch, [node])
            if keys and "StandIn" not in facts.get("is", ()):
                yield from (_text(node, "recordIn", key) for key in keys)
                yield _text(node, "number", literal(min(facts.get("controlNumber", ['""'])))[0])
                yield f"{node} <{_NAMESPACE}ownWork> {_own_work(entity).node} .\n"
        if "Manifestation" in entity.levels and entity.edition is entity:
            records = entity.same_editions or [entity]
            keys = _keys(batch, (node for record in records for node in record.members))
            yield from (_text(entity.node, "editionSharedBy", key) for key in keys if len(keys) > 1)


def _keys(batch: Batch, nodes: Iterable[str]) -> set[str]:
    return {library_key(graph) for node in nodes for graph in batch.descriptions[node].sources} - {
        ""
    }


def _own_work(edition: Entity) -> Entity:
    """An anthology is under several. A record names its own version as it does its edition."""
    key, entity = edition.node.rpartition("/")[2], edition
    while entity.above and not entity.is_work:
        entity = min(entity.above, key=lambda upper: not upper.node.endswith(f"/{key}"))
    return entity


def is_name_taken(descriptions: Database, name: str, but_by: set[str]) -> bool:
    holders = descriptions.match(None, _KNOWN_AS, dumps(name).decode())
    return any(node not in but_by for node, _, _ in holders)


def stored_records(descriptions: Database, edition: str) -> set[str]:
    """All the records of the same edition."""
    firsts = descriptions.values(edition, _EDITION)
    return {node for first in firsts for node, _, _ in descriptions.match(None, _EDITION, first)}
